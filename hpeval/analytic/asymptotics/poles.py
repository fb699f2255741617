"""The poles and the zeros of a term at the integers k >= start. An expansion of its partial sums does not see them.

A term can be undefined only where one of its parts is zero, or is an integer at which gamma has a pole. A rational
part gives its integer roots. For another, an expansion with a proven rest shows that this does not happen from some k
on, and bisection in balls searches the range before that. The term is then evaluated at the indices that are left.
"""

from collections.abc import Callable, Iterable
from contextlib import suppress

from flint import acb

from hpeval.analytic.asymptotics.constants import Constants
from hpeval.analytic.exact import undefined_term
from hpeval.analytic.scalars.decisions import is_apart, is_positive, is_positive_ball, is_zero
from hpeval.analytic.scalars.forms import DECISION_BITS
from hpeval.analytic.summation.tails.expander import Reader, is_known, opaque_constants
from hpeval.analytic.summation.tails.expansions import Expansion, NoExpansion
from hpeval.analytic.summation.tails.handlers import by_zeta
from hpeval.analytic.summation.tails.models import TooNear, Window
from hpeval.analytic.summation.tails.points import at_points
from hpeval.analytic.summation.tails.totals import SHORT_BITS, tail_starts
from hpeval.bigint.arb import arb_precision, span
from hpeval.bigint.ball import Indeterminate
from hpeval.core.errors import Unknown, brief
from hpeval.core.fields.field import RationalFunction
from hpeval.core.formulas.constants import exact, integer_zeros
from hpeval.core.formulas.functions.cuts import is_natural, is_whole
from hpeval.errors import HpevalError, InputError, UnsupportedError
from hpeval.syntax import INFINITY, Add, Call, Expr, Mul, Number, Pow, Symbol, instance, to_expr

MOST_SUSPECTS, MOST_PIECES = 1000, 20_000

_FINITE = ("sqrt", "abs", "re", "im", "floor", "asin", "acos", "asinh", "acosh")  # Also at branch points.
_TERMS = 12


def as_rational(term: Expr, index: str) -> RationalFunction | None:
    """If it is a rational function of the index, with any constants."""
    if any(index in node.free_symbols for node in term.calls()):
        return None
    with suppress(HpevalError):
        value = exact(term)
        if all(name == index or index not in to_expr(name).free_symbols for name in value.symbols()):
            return value
    return None


class Range:
    """The integers from `start` on, as values of the index."""

    def __init__(self, constants: Constants, index: str, start: int) -> None:
        self.constants, self.index, self.start = constants, index, start

    def require_defined(self, term: Expr) -> None:
        """A proof that the term has a value at each; or an InputError with an index where it has none; or Unknown."""
        self._is_zero_at(term, self.start, decides=False)
        for k in sorted(self._poles(term)):
            self._is_zero_at(term, k, decides=False)

    def has_zero(self, term: Expr) -> bool:
        """A decision, or Unknown. It also requires the term to be defined."""
        self.require_defined(term)
        return self._is_zero_at(term, self.start) or any(
            self._is_zero_at(term, k) for k in sorted(self._zeros(term))
        )

    def not_positive(self, term: Expr) -> set[int]:
        """Finitely many indices, outside which it is proven to be positive; or Unknown."""
        if self._varies(term):
            return self._search(term, "not positive", _is_positive, lambda ball: not is_positive_ball(ball))
        if not is_positive(self.constants.read(term)):
            raise self._unknown(term, "not positive")
        return set()

    def _is_zero_at(self, term: Expr, k: int, decides: bool = True) -> bool:
        try:
            number = term.substitute({self.index: k})
            for bits in DECISION_BITS:
                with suppress(Indeterminate):
                    value = self.constants.evaluator.value(number, bits)
                    return decides and value.contains_zero and is_zero(self.constants.read(number))
                self.constants.read(number)  # Exact arithmetic may show the pole.
        except InputError as error:
            raise undefined_term(self.index, k, str(error)) from None
        raise Unknown(f"hpeval cannot show that the term is defined at {self.index} = {k}.")

    def _varies(self, *parts: Expr) -> bool:
        return any(self.index in part.free_symbols for part in parts)

    def _poles(self, expr: Expr) -> set[int]:
        """Indices among which are all where it is undefined."""
        if not self._varies(expr):
            return set()
        if expr.bound_parts:
            self._require_inner_terms(expr)
            return _union(map(self._poles, expr.children[-2:]))
        found = _union(map(self._poles, expr.children))
        match expr:
            case Pow(base, exponent) if (
                self._varies(exponent) or not self.constants.read(exponent).rough.real > 0
            ):
                return found | self._zeros(base)
            case Call(name) if name not in _FINITE:
                return found | self._poles_of_function(expr)
        return found

    def _poles_of_function(self, expr: Call) -> set[int]:
        record = expr.record
        match expr.name, expr.args:
            case "binomial", (x, count):
                return set() if is_whole(count, [self.index]) else self._gamma_poles(x + 1)
            case "pochhammer", (x, count):
                return self._gamma_poles(count + 1 if is_whole(count, [self.index]) else x + count)
            case "zeta", (s,):
                return self._roots(s, 1)
            case _ if record.known_cuts is None:
                if not record.definition:
                    raise self._unknown(expr, "undefined")
                return self._poles(instance(record.definition, expr))
        found: set[int] = set()
        if record.has_variable and self._varies(*expr.args[:-1]):  # The cuts leave out poles in the indices.
            if self._varies(*expr.args[1:-1]) or not (
                record.start or (record.recurrence and len(expr.args) == 2)
            ):
                raise self._unknown(expr, "undefined")
            found = self._gamma_poles(expr.args[0] + 1)
        for text, cut in (record.known_cuts or {}).items():
            found |= _union(self._roots(instance(text, expr), point) for point in cut.points)
        return found

    def _require_inner_terms(self, expr: Expr) -> None:
        """Those of a sum or a product in the term, at all indices that its range can hold."""
        match expr:
            case Call("sum" | "product", (term, Symbol(letter), first, last)):
                is_plain = letter == self.index or not self._varies(term)
                if (is_plain or last != INFINITY) and _is_entire(term, [self.index, letter]):
                    return
                if is_plain and (lowest := self._least(first)) is not None:
                    with suppress(InputError):
                        return Range(self.constants, letter, lowest).require_defined(term)
        raise self._unknown(expr, "undefined")

    def _least(self, bound: Expr) -> int | None:
        """Its value at the start, if it plainly never falls."""
        value = self.constants.evaluator.integer(bound.substitute({self.index: self.start}))
        later = bound.substitute({self.index: Symbol(self.index) + self.start})
        return value if value is not None and is_natural(later - value, [self.index]) else None

    def _zeros(self, expr: Expr) -> set[int]:
        """Indices among which are all where it is zero. Poles of gamma count, since they may stand in a divisor."""
        if not self._varies(expr):
            if not is_apart(self.constants.read(expr)):
                raise self._unknown(expr, "zero")
            return set()
        match expr:
            case Mul(factors):
                return _union(map(self._zeros, factors))
            case Pow(base, _):
                return self._zeros(base)
            case Call("exp"):
                return set()
            case Call("gamma", (x,)):
                return self._gamma_poles(x)
            case Call("factorial", (x,)):
                return self._gamma_poles(x + 1)
            case Call("binomial", (x, count)):
                return _union(map(self._gamma_poles, (x + 1, count + 1, x - count + 1)))
            case Call("pochhammer", (x, count)):
                return self._gamma_poles(x) | self._gamma_poles(x + count)
            case Call(_, (x,)) if (point := expr.record.only_zero) is not None:
                return self._roots(x, point)
            case Add() | Symbol() if fraction := as_rational(expr, self.index):
                with suppress(UnsupportedError):
                    return {k for k in integer_zeros(fraction, self.index) if k >= self.start}
        return self._search(expr, "zero", _is_never_zero, lambda ball: ball.contains(0))

    def _roots(self, x: Expr, point: int) -> set[int]:
        return self._zeros(x - point if point else x)

    def _gamma_poles(self, x: Expr) -> set[int]:
        """Indices among which are all where x is 0, -1, -2, ..."""
        if (fraction := as_rational(x, self.index)) is not None and fraction.is_polynomial(self.index):
            offset = fraction.substitute({self.index: 0})
            ball = self.constants.read(offset.to_expr()).rough
            if not _may_be_integer(ball) and is_whole((fraction - offset).to_expr(), [self.index]):
                return set()
            x = fraction.to_expr()
        return self._search(
            x,
            "at a pole of gamma",
            _is_never_negative,
            lambda ball: _may_be_integer(ball) and not ball.real > 0,
        )

    def _search(
        self, x: Expr, what: str, is_clear: Callable[[Expansion], bool], is_suspect: Callable[[acb], bool]
    ) -> set[int]:
        plain = by_zeta(x, self.index, self.start)
        if is_known(plain, self.index):
            constants = [*opaque_constants(plain, self.index)]
            balls = {c: self.constants.read(c).enclosure(DECISION_BITS[-1]) for c in constants}
            with arb_precision(DECISION_BITS[-1]), suppress(NoExpansion, Indeterminate, UnsupportedError):
                reader = Reader(self.index, balls)
                for stop in tail_starts(None):
                    with suppress(TooNear):
                        if is_clear(reader.expansion(plain, Window(stop, _TERMS, SHORT_BITS))):
                            function = at_points(plain, self.index, reader.ball)
                            if (found := _bisected(function, is_suspect, self.start, stop)) is not None:
                                return found
                            break
        raise self._unknown(x, what)

    def _unknown(self, expr: Expr, what: str) -> Unknown:
        return Unknown(
            f"hpeval cannot tell at which {self.index} from {self.start} on {brief(expr)} is {what}."
        )


def _union(sets: Iterable[set[int]]) -> set[int]:
    return set().union(*sets)


def _may_be_integer(ball: acb) -> bool:
    return bool(ball.imag.contains(0) and ball.real.contains_integer())


def _is_never_zero(x: Expansion) -> bool:
    return not x.values(x.scale()).contains(0)


def _is_positive(x: Expansion) -> bool:
    values = x.values(scale := x.scale())
    if not scale.is_real or values.real < 0 or not values.imag.is_zero():
        raise NoExpansion("it is not positive")
    return is_positive_ball(values)


def _is_never_negative(x: Expansion) -> bool:
    """Nor zero."""
    values = x.values(scale := x.scale())
    if not scale.is_real or (values.real < 0 and values.imag.is_zero() and scale.trend > 0):
        raise NoExpansion("it does not keep to the right")
    if not scale.trend and not _may_be_integer(values):
        return True
    return bool(values.real > 0 or not values.imag.contains(0))


def _bisected(
    function: Callable[[acb], acb], is_suspect: Callable[[acb], bool], start: int, stop: int
) -> set[int] | None:
    """The indices that balls do not clear; None past the limits."""
    found, pending = set[int](), [(start, stop - 1)] if start < stop else []
    for _ in range(MOST_PIECES):
        if not pending or len(found) > MOST_SUSPECTS:
            break
        low, high = pending.pop()
        ball = function(acb(low) if low == high else span(low, high))
        if ball.is_finite() and not is_suspect(ball):
            continue
        if low == high:
            found.add(low)
        else:
            pending += [(low, (low + high) // 2), ((low + high) // 2 + 1, high)]
    return None if pending else found


def _is_entire(term: Expr, indices: list[str]) -> bool:
    """Whether its form shows that it is defined at all integers."""
    match term:
        case _ if term.is_constant:
            return True
        case Pow(base, Number(times)):
            return times > 0 and _is_entire(base, indices)
        case Pow(Number(base), exponent):
            return base != 0 and _is_entire(exponent, indices)
        case Call("binomial", (x, count)):
            return is_whole(count, indices) and _is_entire(x, indices)
        case Call(name, (x,)):
            return (name in _FINITE or term.record.known_cuts == {}) and _is_entire(x, indices)
    return isinstance(term, Add | Mul | Symbol) and all(_is_entire(part, indices) for part in term.children)
