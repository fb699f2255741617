"""The root of a polynomial that is nearest to a given number.

The polynomial is expanded over the rationals, with a symbol for each other constant. If those are algebraic, resultants
give a rational multiple, whose roots are the candidates. Enclosures bound the multiplicity of each from above, until
the bounds add up to the degree.
"""

from collections.abc import Callable, Sequence

from flint import acb

from hpeval.analytic.algebraic.numbers import (
    Exact,
    Gaussian,
    approximately,
    multiplicity_bound,
    polynomial_at,
    roots,
    univariate,
)
from hpeval.analytic.ode.polynomials import I, NotRational, X, as_polynomials, enclosed
from hpeval.bigint.arb import arb_precision
from hpeval.errors import InputError, UnsupportedError
from hpeval.syntax import ONE, Expr, Symbol

MAX_ROOT_DEGREE = 400

PRECISIONS = (64, 256, 1024, 8192)


class Expanded:
    """`polynomial` is in x, i and a symbol for each of the `constants`, and has been cleared of its denominator."""

    def __init__(self, expr: Expr, variable: Symbol) -> None:
        try:
            (self.polynomial, self._denominator), self.constants = as_polynomials([expr, ONE], variable.name)
        except NotRational:
            raise InputError(f"rootof takes a polynomial, and {expr} is not one in {variable}.") from None
        self.degree = int(self.polynomial.degrees()[X])
        if self._denominator.is_zero():
            raise InputError("division by zero.")
        if self._denominator.degrees()[X]:
            raise InputError(f"rootof takes a polynomial, and {expr} is not one in {variable}.")
        if self.degree < 1:
            raise InputError(f"{expr} is constant in {variable}, so it has no nearest root.")
        if self.degree > MAX_ROOT_DEGREE:
            raise UnsupportedError(f"the polynomial of rootof is past the limit of degree {MAX_ROOT_DEGREE}.")

    def has_full_degree(self, constants: Sequence[acb]) -> bool:
        """Whether the balls show that neither the leading coefficient nor the denominator is zero."""
        top, bottom = (enclosed(each, X, constants) for each in (self.polynomial, self._denominator))
        return not (top[self.degree].contains(0) or bottom[0].contains(0))

    def exact_roots(self, constants: Sequence[Exact]) -> list[Exact] | None:
        """The distinct roots, for these values of the constants; None if they are not found."""
        norm, ring = self.polynomial, self.polynomial.context()
        for j, constant in enumerate([Gaussian.of(0, 1), *constants], I):
            if norm.degrees()[j] > 0:
                if norm.degrees()[X] * (len(constant.polynomial) - 1) > MAX_ROOT_DEGREE:
                    return None
                norm = norm.resultant(polynomial_at(constant.polynomial, ring.gen(j)), ring.names()[j])
        candidates = roots(univariate(norm, X)) if norm else []
        if not constants and norm is self.polynomial:
            return candidates
        for bits in PRECISIONS:
            with arb_precision(bits):
                balls = [constant.ball() for constant in constants]
                polynomial = enclosed(self.polynomial, X, balls)
                counts = [multiplicity_bound(polynomial, candidate.ball()) for candidate in candidates]
                if sum(counts) == self.degree and self.has_full_degree(balls):
                    return [candidate for candidate, count in zip(candidates, counts) if count]
        return None


def contenders(boxes: Sequence[acb], near: acb) -> list[int]:
    """The places of the balls that may be the nearest."""
    distances = [abs(box - near) for box in boxes]
    least = min(distance.upper() for distance in distances)
    return [place for place, distance in enumerate(distances) if not distance > least]


def tie(first: acb, second: acb, near: Expr) -> InputError:
    return InputError(
        f"the roots {approximately(first)} and {approximately(second)} are equally near to {near}, as far as "
        "digits show. Give a number that is nearer to the one that you mean."
    )


def nearest(candidates: Sequence[Exact], near: Expr, enclose: Callable[[int], acb]) -> Exact:
    """`enclose` gives `near` to a precision."""
    for bits in PRECISIONS:
        position = enclose(bits)
        with arb_precision(bits):
            boxes = [candidate.ball() for candidate in candidates]
            places = contenders(boxes, position)
        if len(candidates := [candidates[place] for place in places]) == 1:
            return candidates[0]
    raise tie(boxes[places[0]], boxes[places[1]], near)
