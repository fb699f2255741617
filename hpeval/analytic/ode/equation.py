"""A homogeneous linear differential equation with polynomial coefficients, and its singular points."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache, reduce
from math import lcm, prod
from typing import Any

from flint import acb, acb_mat, acb_poly, fmpq

from hpeval.analytic.algebraic.numbers import Exact, approximately, roots, univariate
from hpeval.analytic.evaluator import Evaluator
from hpeval.analytic.ode.polynomials import (
    MAX_DEGREE,
    I,
    Polynomial,
    X,
    as_expression,
    as_polynomials,
    by_powers,
    enclosed,
    has_constants,
    norm,
    operator_product,
)
from hpeval.analytic.ode.series import Operator
from hpeval.bigint.arb import arb_precision, disc, from_arb, log_size, majorant, to_acb
from hpeval.bigint.ball import Indeterminate
from hpeval.errors import InputError, UnsupportedError
from hpeval.syntax import Expr, Symbol

MAX_ORDER = 200

_MOST_REMEMBERED = 256


@dataclass(frozen=True, eq=False)
class Singularity:
    """A root of the leading coefficient. One that depends on the constants is only enclosed."""

    position: acb
    exact: Exact | None
    factor: int  # Its place among the equation's `leading_factors`.

    @property
    def key(self) -> Exact | int:
        """The same at every precision. The inexact roots of one factor share it."""
        return self.exact or self.factor

    def __str__(self) -> str:
        return str(self.exact or approximately(self.position))


class Equation:
    """The sum of coefficients[k] times the k-th derivative is zero."""

    def __init__(self, coefficients: Sequence[Polynomial], constants: Sequence[Expr]) -> None:
        polynomials, self.ring, self.constants = list(coefficients), coefficients[0].context(), constants
        while polynomials and polynomials[-1].is_zero():
            polynomials.pop()
        if len(polynomials) < 2:
            raise InputError("the equation has no derivative in it. Write one such as y' = y.")
        if len(polynomials) > MAX_ORDER + 1 or max(p.degrees()[X] for p in polynomials) > MAX_DEGREE:
            raise UnsupportedError(
                f"the equation is past the limits of order {MAX_ORDER} and degree {MAX_DEGREE}."
            )
        divisor = reduce(lambda a, b: a.gcd(b), polynomials)
        polynomials = [polynomial / divisor for polynomial in polynomials]
        scale = lcm(*(int(c.q) for polynomial in polynomials for c in polynomial.coeffs()))
        self.coefficients = [polynomial * scale for polynomial in polynomials]
        self.order = len(polynomials) - 1
        self._memo: dict[Hashable, Any] = {}

    def remembered(self, key: Hashable, derive: Callable[[], Any]) -> Any:
        """What is derived from the equation and holds at every precision, such as a local basis or a route."""
        if (value := self._memo.get(key, self)) is self:
            if len(self._memo) > _MOST_REMEMBERED:
                self._memo.clear()
            self._memo[key] = value = derive()
        return value

    @staticmethod
    def of(coefficients: Sequence[Expr], variable: str = "x") -> Equation:
        return Equation(*as_polynomials(coefficients, variable))

    def expressions(self) -> tuple[Expr, ...]:
        """The coefficients, in x."""
        return tuple(as_expression(p, Symbol("x"), self.constants) for p in self.coefficients)

    @cached_property
    def reflected(self) -> Equation:
        """The equation in w, where x = w/(w - 1). This swaps 1 and infinity, and d/dx = -(w - 1)^2 d/dw."""
        w, degree = self.ring.gen(X), max(polynomial.degrees()[X] for polynomial in self.coefficients)
        total, power = [w * 0] * (self.order + 1), [w**0]
        for polynomial in self.coefficients:
            moved = sum(c * w**j * (w - 1) ** (degree - j) for j, c in enumerate(by_powers(polynomial, X)))
            total = [a + moved * b for a, b in zip(total, power)] + total[len(power) :]
            power = operator_product([w * 0, -((w - 1) ** 2)], power)
        return Equation(total, self.constants)

    def constant_balls(self, evaluator: Evaluator, precision: int) -> list[acb]:
        values = [evaluator.defined_value(constant, precision) for constant in self.constants]
        with arb_precision(precision):
            return [to_acb(value) for value in values]

    def is_real(self, evaluator: Evaluator) -> bool:
        has_i = any(polynomial.degrees()[I] > 0 for polynomial in self.coefficients)
        return not has_i and all(value.imag.is_zero() for value in self.constant_balls(evaluator, 64))

    @cached_property
    def is_rational(self) -> bool:
        return not any(degree > 0 for polynomial in self.coefficients for degree in polynomial.degrees()[I:])

    @cached_property
    def _integer_operator(self) -> Operator | None:
        if not self.is_rational:
            return None
        rows = (univariate(polynomial, X).numer().coeffs() for polynomial in self.coefficients)
        return Operator(tuple(tuple(map(int, row)) for row in rows), is_exact=True)

    def operator(self, evaluator: Evaluator, precision: int) -> Operator:
        if self._integer_operator:
            return self._integer_operator
        constants = self.constant_balls(evaluator, precision)
        height = max(fmpq(c).height_bits() for polynomial in self.coefficients for c in polynomial.coeffs())
        with arb_precision(precision + height):
            rows = [enclosed(polynomial, X, constants).coeffs() for polynomial in self.coefficients]
            coefficients = tuple(tuple(map(from_arb, row)) for row in rows)
        if any(c.contains(0) and c.rad() > 1 for row in rows for c in row):
            raise Indeterminate("the terms of a coefficient of the equation cancel")
        return Operator(coefficients, is_exact=not any(map(has_constants, self.coefficients)))

    @cached_property
    def leading_factors(self) -> list[tuple[Polynomial, list[Exact]]]:
        """The irreducible factors of the leading coefficient, each with exact candidates for its roots."""
        factors = [factor for factor, _ in self.coefficients[-1].factor()[1] if factor.degrees()[X] > 0]
        return [
            (factor, [] if has_constants(factor) else roots(univariate(norm(factor), X)))
            for factor in factors
        ]

    def singularities(self, evaluator: Evaluator, precision: int) -> list[Singularity]:
        constants = self.constant_balls(evaluator, precision)
        found: list[Singularity] = []
        with arb_precision(precision):
            for place, (factor, candidates) in enumerate(self.leading_factors):
                polynomial = enclosed(factor, X, constants)
                if not candidates:
                    found += (Singularity(root, None, place) for root in _enclosed_roots(polynomial))
                found += (
                    Singularity(c.ball(), c, place) for c in candidates if polynomial(c.ball()).contains(0)
                )
        return found

    def stiffness_bits(self, evaluator: Evaluator, x: acb) -> float:
        """About log2 of the greatest |x y'/y| of the solutions far out, as the coefficients' first terms give it."""
        *lower, (top, size) = self.remembered("leading terms", lambda: self._leading_terms(evaluator))
        slopes = (
            ((degree - top + self.order - k) * log_size(x) + bits - size) / (self.order - k)
            for k, (degree, bits) in enumerate(lower)
            if degree >= 0 and degree - top + self.order - k > 0
        )
        return max(slopes, default=0)

    def _leading_terms(self, evaluator: Evaluator) -> list[tuple[int, float]]:
        constants = self.constant_balls(evaluator, 64)
        with arb_precision(64):
            polynomials = [enclosed(p, X, constants) for p in self.coefficients]
            return [(p.degree(), log_size(p[max(p.degree(), 0)])) for p in polynomials]

    def exact_singularities(self, evaluator: Evaluator) -> frozenset[Exact | None]:
        return self.remembered(
            "exact", lambda: frozenset(s.exact for s in self.singularities(evaluator, 256))
        )


@lru_cache(maxsize=32)
def shared_equation(coefficients: tuple[Expr, ...]) -> Equation:
    """Kept, because an equation remembers its local bases and routes from one precision to the next."""
    return Equation.of(coefficients)


def _enclosed_roots(polynomial: acb_poly) -> list[acb]:
    """Balls that together hold all n roots of p, taken monic. Their centres z_j are the roots of a polynomial q near p.

    Since p/q = 1 + the sum of w_j/(x - z_j), with w_j = p(z_j)/q'(z_j), each root is within n |w_j| of some z_j. Where
    the z_j all but coincide, it is better that each root r is within |q(r) - p(r)|^(1/n) of one.
    """
    *lower, leading = polynomial.coeffs()
    if leading.contains(0):
        raise Indeterminate("the equation's leading coefficient cannot be told from zero")
    n, p = len(lower), acb_poly([*(c / leading for c in lower), 1])
    rows = [[int(j == k + 1) for j in range(n)] for k in range(n - 1)]
    centres = [z.mid() for z in acb_mat([*rows, [-c for c in p.coeffs()[:n]]]).eig(algorithm="approx")]
    radii = [n * abs(p(z) / prod(z - other for other in centres if other is not z)) for z in centres]
    residual = majorant((acb_poly.from_roots(centres) - p).coeffs())(p.root_bound()).upper()
    common = residual if residual.is_zero() else residual.root(n)  # Arb's root of 0 may be NaN.
    is_apart = all(radius < common for radius in radii)
    return [z + disc(radius if is_apart else common) for z, radius in zip(centres, radii)]
