"""The constants of a sequence as scalars. The evaluator encloses those that have no exact form."""

from collections.abc import Callable
from contextlib import suppress
from fractions import Fraction
from functools import cache, lru_cache, partial

from flint import acb, fmpq

from hpeval.analytic.algebraic.numbers import Gaussian
from hpeval.analytic.algebraic.recognition import as_point
from hpeval.analytic.asymptotics.numeric import has_numeric
from hpeval.analytic.evaluator import Evaluator
from hpeval.analytic.scalars.decisions import may_be_nonzero
from hpeval.analytic.scalars.forms import DECISION_BITS, NOUGHT, UNITY, Scalar, Source, algebraic_root, opaque
from hpeval.analytic.scalars.formulas import is_structural, structural
from hpeval.bigint.arb import NOT_FINITE, to_acb
from hpeval.bigint.ball import Indeterminate
from hpeval.core.errors import Unknown, brief
from hpeval.core.formulas.constants import exact
from hpeval.core.summation import definite_integral, summation
from hpeval.errors import HpevalError
from hpeval.syntax import INFINITY, VARIABLE_PLACES, Call, Expr, instance

_LARGEST_FRACTION = 2**12


class Constants:
    """If it `trusts_digits`, a formal solution counts as absent where no digits tell its constant from zero."""

    def __init__(self, evaluator: Evaluator, trusts_digits: bool = False) -> None:
        self.evaluator, self.trusts_digits = evaluator, trusts_digits
        self.has_doubts = False  # Whether such a constant has been met.
        self.read: Callable[[Expr], Scalar] = cache(self._read)
        self.canonical: Callable[[Scalar], Scalar] = cache(self._canonical)
        self._enclose = cache(self._new_ball)
        self._representatives = [NOUGHT, UNITY, -UNITY]

    def _read(self, expr: Expr) -> Scalar:
        if (value := self.evaluator.exact(expr)) is not None:
            return Scalar.of(value)
        if is_structural(expr):
            return structural(expr, self.read)
        match expr:
            case Call("rootof"):
                if isinstance(point := as_point(expr), Gaussian):
                    return self.read(point.expr)
                return algebraic_root(expr) or self.opaque(expr)
            case Call(name) if name not in VARIABLE_PLACES:
                with suppress(HpevalError):
                    if expr not in (simpler := exact(expr).to_expr()).walk():
                        return self.read(simpler)
        return self.opaque(expr)

    def typed(self, expr: Expr) -> Scalar:
        """A constant of the user's formula. It must have a value, even if the answer does not depend on it."""
        value = self.read(expr)
        if not any(value.enclosure(bits).is_finite() for bits in DECISION_BITS):
            raise Unknown(f"hpeval cannot show that {brief(expr)} is defined.")
        return value

    def opaque(self, expr: Expr) -> Scalar:
        """As a single atom."""
        return opaque(expr, Source(partial(self._enclose, expr), self._closed))

    def _new_ball(self, expr: Expr, bits: int) -> acb:
        try:
            return to_acb(self.evaluator.value(expr, bits))
        except Indeterminate:
            return NOT_FINITE

    def _closed(self, value: Scalar) -> Scalar:
        """With a few functions written out, and closed forms for its integrals and infinite sums, if proven."""
        formula = _closed_form(value.expr)
        return value if formula == value.expr else self.read(formula)

    def _canonical(self, value: Scalar) -> Scalar:
        """The first form that was met of the same number, so far as that can be proven."""
        if value.rational is None and not has_numeric(value.expr):
            value = _as_fraction(value)
        if value.rational is None:
            for other in self._representatives:
                if other.rough.overlaps(value.rough) and not may_be_nonzero(value - other):
                    return other
        if value.rational is None or value.rational.height_bits() < 16:
            self._representatives.append(value)
        return value


def _as_fraction(value: Scalar) -> Scalar:
    """A rational number with a small denominator in its place, if it is proven to be one."""
    ball = value.rough
    if not (ball.is_finite() and ball.imag.contains(0) and abs(ball) < _LARGEST_FRACTION):
        return value
    near = Fraction(float(ball.real)).limit_denominator(_LARGEST_FRACTION)
    guess = Scalar.of(fmpq(near.numerator, near.denominator))
    return value if may_be_nonzero(value - guess) else guess


@lru_cache(maxsize=64)
def _closed_form(expr: Expr) -> Expr:
    match expr:
        case Call("tan" | "sinh" | "cosh" | "tanh"):
            # Their expansions hold the functions of their definitions.
            expr = instance(expr.record.definition, expr)
        case Call("sum" | "integral" as name, (term, index, first, last)) if (
            name == "integral" or last == INFINITY
        ):
            with suppress(HpevalError):
                result = (summation if name == "sum" else definite_integral)(term, str(index), first, last)
                if result.closed_form is not None and not result.facts:
                    return result.closed_form
    return expr if expr.bound_parts else expr.map_children(_closed_form)
