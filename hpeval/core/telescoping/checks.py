"""Results against the sum or integral itself: exactly where its values are known, and else numerically."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from functools import cache
from math import comb

from flint import acb, arb, fmpq

from hpeval.bigint.arb import arb_precision
from hpeval.core.summation.result import Result
from hpeval.core.symbolic.printing import to_grammar
from hpeval.core.telescoping.limits import UNSUPPORTED_CLAIM, is_infinite
from hpeval.core.telescoping.numeric import PRECISION, NoValue, approximate
from hpeval.core.telescoping.setting import ring_for
from hpeval.core.terms import value_at
from hpeval.errors import UnsupportedError
from hpeval.syntax import (
    BINDERS,
    CONSTANTS,
    ONE,
    ZERO,
    Call,
    Expr,
    Number,
    Symbol,
    add,
    free_symbols,
    substitute,
    walk,
)

# The sizes at which parameters are tried, since a sum or integral may converge only for small or large ones.
_SIZES = (fmpq(1, 7), fmpq(9, 4), fmpq(1, 60), fmpq(13, 2))
_STEP = fmpq(1, 2**18)


def is_elementary(expr: Expr) -> bool:
    """Whether it has no integral and no infinite sum or product."""
    binders = (node for node in walk(expr) if isinstance(node, Call) and node.name in BINDERS)
    return not any(node.name == "integral" or any(map(is_infinite, node.args[2:])) for node in binders)


def exact_value(expr: Expr, assumptions: dict[str, None]) -> Expr | None:
    """A formula for a constant with nothing left to sum or integrate; what that assumes joins `assumptions`."""
    if is_elementary(expr):
        return value_at(expr, {}).to_expr()
    with suppress(UnsupportedError):
        ring = ring_for(expr)
        if is_elementary(value := to_grammar(ring.convert(expr))):
            assumptions |= dict.fromkeys(ring.region.sentences())
            return value
    return None


def checked_value(expr: Expr, integers: frozenset[str], assumptions: dict[str, None]) -> Expr | None:
    """The exact value with every symbol for a parameter, if there is one that the numbers do not contradict."""
    found: dict[str, None] = {}
    if (value := exact_value(expr, found)) is not None:
        confirm(vanishes([expr, -value], integers, ZERO if value != ZERO else ONE), tuple(found))
        assumptions |= found
    return value


class Values:
    """The values of an expression at the integers, and whether formulas for them hold."""

    def __init__(self, expr: Expr, variable: str, integers: frozenset[str]) -> None:
        self.expr, self.variable, self.integers = expr, variable, integers
        self.assumptions: dict[str, None] = {}
        self.exact = cache(lambda index: exact_value(self.at(self.expr, index), self.assumptions))

    def at(self, expr: Expr, index: int) -> Expr:
        return substitute(expr, {self.variable: index})

    def holds(self, coefficients: Sequence[Expr], rhs: Expr, index: int) -> tuple[bool | None, bool]:
        """Whether an equation holds at the index, or None if that cannot be told; and whether that is proven."""
        values = [self.exact(index + j) for j in range(len(coefficients))]
        terms = [
            self.at(c, index) * (value or self.at(self.expr, index + j))
            for j, (c, value) in enumerate(zip(coefficients, values))
        ]
        terms.append(-self.at(rhs, index))
        if None not in values and (rest := exact_value(add(*terms), self.assumptions)) is not None:
            if not isinstance(rest, Number):
                with suppress(UnsupportedError):
                    rest = to_grammar(ring_for(rest).convert(rest))
            if isinstance(rest, Number):
                return rest.value == 0, True
        return vanishes(terms, self.integers, values[0] or self.at(self.expr, index)), False


def equation_holds(expr: Expr, result: Result, integers: frozenset[str]) -> bool | None:
    """A differential equation, with central differences for the derivatives."""
    x = result.variable

    def difference(order: int) -> Expr:
        shifts = (Number((j - fmpq(order, 2)) * _STEP) for j in range(order + 1))
        values = (substitute(expr, {x: shift + Symbol(x)}) for shift in shifts)
        return (
            add(*((-1) ** (order - j) * comb(order, j) * value for j, value in enumerate(values)))
            / _STEP**order
        )

    terms = [c * difference(order) for order, c in enumerate(result.coefficients)]
    return vanishes([*terms, -result.rhs], integers, result.coefficients[-1] * expr)


def _samples(names: Sequence[str], integers: frozenset[str]) -> Iterator[Mapping[str, acb]]:
    for size in _SIZES if set(names) - integers else _SIZES[:1]:
        yield {
            name: acb(5 + 2 * j if name in integers else size * fmpq(11 + 3 * j, 11 + j))
            for j, name in enumerate(names)
        }


def vanishes(terms: Sequence[Expr], integers: frozenset[str], size: Expr) -> bool | None:
    """Whether the terms add up to 0, next to themselves and to `size`, for some values of the parameters.

    None if they could be computed for none. The result of a coarser rule shows how far to trust that of a finer.
    """
    verdict = None
    with arb_precision(PRECISION):
        for values in _samples(sorted(free_symbols(add(*terms)) - CONSTANTS), integers):
            with suppress(NoValue):
                *fine, extra = (approximate(term, values, 8) for term in (*terms, size))
                total, scale = sum(fine), sum((abs(term) for term in fine), abs(extra))
                if abs(total) <= scale * 1e-5:
                    return True
                coarse = sum(approximate(term, values, 5) for term in terms)
                if abs(total) > 100 * abs(total - coarse) + scale * arb(1e-3):
                    verdict = False
    return verdict


def confirm(verdict: bool | None, assumptions: Sequence[str]) -> None:
    """Refuse a result that failed its check, or one that rests on a bare claim and could not be checked."""
    doubts = f" It assumed that {'; '.join(assumptions)}." if assumptions else ""
    if verdict is False:
        raise UnsupportedError(
            f"the equation that telescoping gives disagrees with directly computed values.{doubts} "
            "Try narrower bounds, or split the range."
        )
    if verdict is None and any(sentence.startswith(UNSUPPORTED_CLAIM) for sentence in assumptions):
        raise UnsupportedError(
            "a boundary term could be neither computed nor checked numerically. Try a finite range, whose "
            "equation shows that term."
        )
