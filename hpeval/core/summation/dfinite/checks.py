"""Results against the sum or integral itself: exactly where its values are known, and else numerically.

A failed check refuses the result. A passed one proves nothing. A result that assumes a `BareClaim` is refused unless
the check could be computed and passed; the claim is still listed among its assumptions.
"""

from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from functools import cache
from itertools import product
from math import comb

from flint import fmpq

from hpeval.core.errors import Undefined
from hpeval.core.fields.indices import constant_part, slopes
from hpeval.core.formulas.assumptions import (
    MEAN_VALUE,
    BareClaim,
    Crossing,
    Fact,
    assumptions_in,
    conditions_in,
)
from hpeval.core.formulas.functions.conventions import integer_symbols
from hpeval.core.formulas.regions.given import given, given_integers, naturals
from hpeval.core.formulas.regions.inequalities import implies, is_impossible
from hpeval.core.formulas.regions.jumps import integer_jumps
from hpeval.core.formulas.symbolic.printing import to_grammar
from hpeval.core.formulas.symbols import is_certainly_nonzero
from hpeval.core.formulas.terms import value_at
from hpeval.core.summation.dfinite.setting import ring_for
from hpeval.core.summation.limits.numeric import vanishes
from hpeval.core.summation.result import Result
from hpeval.core.summation.support import linear_form
from hpeval.errors import HpevalError, UnsupportedError
from hpeval.syntax import ONE, ZERO, Add, Expr, Number, Symbol, add
from hpeval.syntax.binders import is_elementary

# The equation is checked at so many indices from the one where its proof starts; at more if it rests on conditions.
CHECKED_TERMS = 3
DOUBTED_TERMS = 10

MAX_CROSSING_INDEX = 200

_GRID, _MOST_INTEGERS = 5, 2
_STEP = fmpq(1, 2**18)


def exact_value(expr: Expr, facts: dict[Fact, None]) -> Expr | None:
    """A formula for a constant with nothing left to sum or integrate; checked numerically.

    Symbols are parameters. What the formula rests on joins `facts`.
    """
    known = _generic_value(expr)
    if known is not None and not known.has_call("sin", "cos"):
        return known
    with suppress(UnsupportedError):
        ring = ring_for(expr)
        if is_elementary(value := to_grammar(ring.convert(known or expr))):
            own, size = ring.domain.facts(), ONE if value == ZERO else ZERO
            if known is None:
                confirm(vanishes([expr, -value], ring.context.integers, size, own), own)
            facts |= dict.fromkeys(own)
            return value
    return known


def _generic_value(expr: Expr) -> Expr | None:
    """That of a finite formula for generic symbols, unless it may differ where some of them are integers."""
    integers = expr.free_symbols & {*integer_symbols(expr), *given_integers()}
    if not is_elementary(expr) or (integers and integer_jumps(expr, integers, expr.free_variables)):
        return None
    try:
        return value_at(expr, {}).to_expr()
    except Undefined:  # As binomial(-1, m) is, for a generic m.
        if not integers:
            raise
    return None


class Values:
    """The values of an expression at the integers, and whether formulas for them hold."""

    def __init__(self, expr: Expr, variable: str, integers: frozenset[str], facts: Sequence[Fact]) -> None:
        self.expr, self.variable, self.integers, self.facts = expr, variable, integers, facts
        self.assumed: dict[int, dict[Fact, None]] = defaultdict(dict)  # For the value at each index.
        self.exact = cache(lambda index: exact_value(self.at(self.expr, index), self.assumed[index]))

    def at(self, expr: Expr, index: int) -> Expr:
        return expr.substitute({self.variable: index})

    def obey(self, result: Result) -> bool | None:
        """Whether the first values, and some past a crossing, satisfy the recurrence; None if unknown."""
        count = DOUBTED_TERMS if self.facts and is_elementary(self.expr) else CHECKED_TERMS
        steps = [*range(count)]
        if crossings := [fact for fact in self.facts if isinstance(fact, Crossing)]:
            if (far := _last_crossing(self.expr, self.integers)) > MAX_CROSSING_INDEX:
                raise UnsupportedError(
                    f"to check that {crossings[0]}, values near {self.variable} = {far:,} are needed, past the limit "
                    f"of {MAX_CROSSING_INDEX}. Split the sum at that line."
                )
            steps += (far + j for j in (_GRID, _GRID + 1) if far >= _GRID)
        verdicts = [
            self.holds(result.coefficients, result.rhs, (result.valid_from or 0) + j)[0] for j in steps
        ]
        return False if False in verdicts else any(verdicts) or None

    def holds(self, coefficients: Sequence[Expr], rhs: Expr, index: int) -> tuple[bool | None, bool]:
        """Whether an equation holds at the index, or None if that cannot be told; and whether that is proven."""
        values = [self.exact(index + j) for j in range(len(coefficients))]
        terms = [
            self.at(c, index) * (value or self.at(self.expr, index + j))
            for j, (c, value) in enumerate(zip(coefficients, values))
        ]
        terms.append(-self.at(rhs, index))
        if None not in values and (rest := exact_value(add(*terms), self.assumed[index])) is not None:
            needs: tuple[Fact, ...] = ()
            if not isinstance(rest, Number):
                # The ring takes m as large, even in harmonic(1 - m).
                with suppress(UnsupportedError, Undefined):
                    ring = ring_for(rest)
                    rest, needs = to_grammar(ring.convert(rest)), ring.domain.facts()
            if isinstance(rest, Number):
                return rest.value == 0, self._grants(needs, index)
        facts = [fact.at({self.variable: index + j}) for fact in self.facts for j in range(len(coefficients))]
        return vanishes(terms, self.integers, self.at(_size(self.expr), index), facts), False

    def _grants(self, needs: Sequence[Fact], index: int) -> bool:
        """Whether they follow from the facts at this index."""
        facts = [*(fact.at({self.variable: index}) for fact in self.facts), *self.assumed[index]]
        known = [*given(), *conditions_in(facts), *naturals(self.integers - {self.variable})]
        is_implied = all(implies(known, condition) for condition in conditions_in(needs))
        return is_implied and set(assumptions_in(needs)) <= set(assumptions_in(facts))


def equation_holds(expr: Expr, result: Result, integers: frozenset[str]) -> bool | None:
    """A differential equation, with central differences for the derivatives."""
    if MEAN_VALUE in result.facts:  # The differences of a quadrature rule diverge, as the derivatives do.
        return None
    x = result.variable

    def difference(order: int) -> Expr:
        shifts = (Number((j - fmpq(order, 2)) * _STEP) for j in range(order + 1))
        values = (expr.substitute({x: shift + Symbol(x)}) for shift in shifts)
        return (
            add(*((-1) ** (order - j) * comb(order, j) * value for j, value in enumerate(values)))
            / _STEP**order
        )

    terms = [c * difference(order) for order, c in enumerate(result.coefficients)]
    return vanishes([*terms, -result.rhs], integers, result.coefficients[-1] * _size(expr), result.facts)


def _size(expr: Expr) -> Expr:
    """What errors are measured against. A difference may well be 0, so one of its terms."""
    return expr.terms[0]


def confirm(verdict: bool | None, facts: Sequence[Fact]) -> None:
    """Refuse a result that failed its check, or one that rests on a bare claim and could not be checked."""
    assumptions = assumptions_in(facts)
    doubts = f" It assumed that {'; '.join(assumptions)}." if assumptions else ""
    if verdict is False:
        raise UnsupportedError(
            f"the equation that telescoping gives disagrees with directly computed values.{doubts} "
            "Try narrower bounds, or split the range."
        )
    if verdict is None and (
        claims := [sentence for sentence in assumptions if isinstance(sentence, BareClaim)]
    ):
        raise UnsupportedError(
            f"it could be neither proven nor checked numerically that {claims[0]}. Try a finite range, whose "
            "equation shows each boundary term."
        )


def confirm_at_integers(expr: Expr, result: Result, integers: frozenset[str]) -> None:
    """Refuse the recurrence of a finite formula if it rests on an assumption, and exact values refute it."""
    if result.assumptions and is_elementary(expr) and holds_at_integers(expr, result, integers) is False:
        confirm(False, result.facts)


def holds_at_integers(expr: Expr, result: Result, integers: frozenset[str]) -> bool | None:
    """False if exact values refute a result at some values of its integers that meet its conditions; else None.

    A relation that is only assumed may hold for generic parameters, and fail where they are integers inside the range.
    It may also fail only at large values: a factor binomial(k, 20) hides all that happens at smaller k.
    """
    n, start = result.variable, result.valid_from or 0
    others = sorted(integers & expr.free_symbols - {n})[:_MOST_INTEGERS]
    equations = [
        (result.coefficients, result.rhs),
        *([((ONE,), result.closed_form)] if result.closed_form else []),
    ]
    exact = cache(lambda *point: value_at(expr, dict(zip([n, *others], point))))
    points = [*product(range(start, start + _GRID), *[range(_GRID)] * len(others))]
    if _GRID <= (far := _last_crossing(expr, integers)) <= MAX_CROSSING_INDEX:
        far += _GRID
        points += product((start + far, start + far + 1), *[(1, far // 2, far, 2 * far)] * len(others))
    for j, *values in points:
        point = dict(zip([n, *others], (j, *values)))
        if not is_impossible([condition.at(point) for condition in result.conditions]):
            for coefficients, rhs in equations:
                with suppress(HpevalError):
                    terms = (value_at(c, point) * exact(j + h, *values) for h, c in enumerate(coefficients))
                    if (error := sum(terms, -value_at(rhs, point))) and is_certainly_nonzero(error):
                        return False
    return None


def _last_crossing(expr: Expr, integers: frozenset[str]) -> int:
    """An estimate of how far out the lines cross on which the linear arguments, bounds and factors vanish."""
    arguments = [arg for node in expr.calls() for arg in node.args]
    arguments += [node for node in expr.walk() if isinstance(node, Add) and node not in arguments]
    real = expr.free_symbols - integers
    forms = [form for form in map(linear_form, arguments) if form is not None and not form.symbols() & real]
    offsets = sorted(abs(constant_part(form)) for form in forms)
    steepest = max((abs(rate) for form in forms for rate in slopes(form).values()), default=fmpq(1))
    return int((steepest * sum(offsets[-2:])).ceil())
