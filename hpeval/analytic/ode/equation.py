"""A homogeneous linear equation whose coefficients are polynomials in x, with any constants in them.

The coefficients are kept as polynomials over the rationals in x, i, and a symbol for each other constant. What
is zero as such a polynomial is zero; what is not must be shown to be nonzero by an enclosure before it divides.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, reduce
from math import lcm, prod
from typing import Any

from flint import acb, acb_mat, acb_poly, fmpq, fmpq_mpoly_ctx

from hpeval.analytic.evaluator import Evaluator
from hpeval.analytic.exact import exact_value
from hpeval.analytic.ode.numbers import Exact, approximately, roots, univariate
from hpeval.analytic.ode.series import Operator
from hpeval.bigint.arb import arb_precision, from_arb, to_acb
from hpeval.bigint.ball import Indeterminate
from hpeval.errors import InputError, UnsupportedError
from hpeval.syntax import IMAGINARY_UNIT, Add, Expr, Mul, Number, Pow, Symbol, children, free_symbols

MAX_ORDER = 200
MAX_DEGREE = 2000

# The ring's first variables: x, an exponent s, an algebraic centre t, and i. The constants follow.
X, S, T, I = range(4)

Polynomial = Any  # An fmpq_mpoly.


def _integer_exponent(expr: Expr) -> int | None:
    value = exact_value(expr.exponent) if isinstance(expr, Pow) else None
    return int(value.p) if value is not None and value.q == 1 else None


class _Reader:
    """Turns expressions into quotients of polynomials."""

    def __init__(self, exprs: Sequence[Expr], variable: str) -> None:
        self.variable = Symbol(variable)
        self.constants = tuple(dict.fromkeys(atom for expr in exprs for atom in self._atoms(expr)))
        self.ring = fmpq_mpoly_ctx.get(("x", "s", "t", "i", *(f"c{j}" for j in range(len(self.constants)))))
        x, _, _, i, *others = self.ring.gens()
        self.symbols = {IMAGINARY_UNIT: i, self.variable: x} | dict(zip(self.constants, others))

    def _is_compound(self, expr: Expr) -> bool:
        if isinstance(expr, Pow) and (times := _integer_exponent(expr)) is not None:
            return abs(times) <= MAX_DEGREE
        return isinstance(expr, Add | Mul)

    def _atoms(self, expr: Expr) -> list[Expr]:
        if isinstance(expr, Number) or expr in (self.variable, IMAGINARY_UNIT):
            return []
        if self._is_compound(expr):
            return [atom for child in children(expr) for atom in self._atoms(child)]
        if self.variable.name in free_symbols(expr):
            raise UnsupportedError(
                f"{expr} is not a polynomial in {self.variable} of degree up to {MAX_DEGREE}."
            )
        return [] if exact_value(expr) is not None else [expr]

    def quotient(self, expr: Expr) -> tuple[Polynomial, Polynomial]:
        one = self.ring.constant(1)
        if isinstance(expr, Number):
            return expr.value * one, one
        if not self._is_compound(expr):
            return self.symbols[expr] if expr in self.symbols else exact_value(expr) * one, one
        if isinstance(expr, Pow):
            (top, bottom), times = self.quotient(expr.base), _integer_exponent(expr) or 0
            if times < 0 and top.is_zero():
                raise InputError("division by zero.")
            return (top**times, bottom**times) if times >= 0 else (bottom**-times, top**-times)
        parts = [self.quotient(child) for child in children(expr)]
        if isinstance(expr, Mul):
            return prod(part[0] for part in parts), prod(part[1] for part in parts)
        common = _common_multiple([bottom for _, bottom in parts])
        return sum(top * (common / bottom) for top, bottom in parts), common


def _common_multiple(polynomials: Sequence[Polynomial]) -> Polynomial:
    return reduce(lambda a, b: a if a == b else a * (b / a.gcd(b)), polynomials)


def by_powers(polynomial: Polynomial, variable: int) -> list[Polynomial]:
    """The coefficients of the powers of one variable."""
    groups: list[dict] = [{} for _ in range(polynomial.degrees()[variable] + 1)]
    for powers, coefficient in polynomial.terms():
        groups[powers[variable]][(*powers[:variable], 0, *powers[variable + 1 :])] = coefficient
    return [polynomial.context().from_dict(group) for group in groups]


def enclosed(polynomial: Polynomial, variable: int, constants: Sequence[acb], t: acb | int = 0) -> acb_poly:
    """The polynomial in one variable, x or s, with balls in place of t, i and the constants."""
    coefficients = [acb(0)] * (polynomial.degrees()[variable] + 1)
    values = [t, acb(0, 1), *constants]
    for powers, coefficient in polynomial.terms():
        term = prod(value ** int(power) for value, power in zip(values, powers[T:]) if power)
        coefficients[powers[variable]] += acb(coefficient) * term
    return acb_poly(coefficients)


def has_constants(polynomial: Polynomial) -> bool:
    return any(degree > 0 for degree in polynomial.degrees()[I + 1 :])


def norm(polynomial: Polynomial) -> Polynomial:
    """A multiple in which i does not occur."""
    i = polynomial.context().gen(I)
    return polynomial.resultant(i**2 + 1, "i") if polynomial.degrees()[I] > 0 else polynomial


@dataclass(frozen=True)
class Singularity:
    """A root of the leading coefficient. One that depends on the constants is only approximated."""

    position: acb
    exact: Exact | None

    def __str__(self) -> str:
        return str(self.exact or approximately(self.position))


class Equation:
    """The sum of coefficients[k] times the k-th derivative is zero. `memo` keeps what is derived from it."""

    def __init__(self, coefficients: Sequence[Expr], variable: str = "x") -> None:
        reader = _Reader(coefficients, variable)
        self.ring, self.constants = reader.ring, reader.constants
        quotients = [reader.quotient(coefficient) for coefficient in coefficients]
        common, relation = _common_multiple([bottom for _, bottom in quotients]), self.ring.gen(I) ** 2 + 1
        polynomials = [top * (common / bottom) % relation for top, bottom in quotients]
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
        self.memo: dict[Any, Any] = {}

    def constant_balls(self, evaluator: Evaluator, precision: int) -> list[acb]:
        values = [evaluator.value(constant, precision) for constant in self.constants]
        with arb_precision(precision):
            return [to_acb(value) for value in values]

    def is_real(self, evaluator: Evaluator) -> bool:
        has_i = any(polynomial.degrees()[I] > 0 for polynomial in self.coefficients)
        return not has_i and all(value.imag.is_zero() for value in self.constant_balls(evaluator, 64))

    @cached_property
    def _integer_operator(self) -> Operator | None:
        if any(degree > 0 for polynomial in self.coefficients for degree in polynomial.degrees()[I:]):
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
        return Operator(coefficients, is_exact=not any(map(has_constants, self.coefficients)))

    @cached_property
    def _leading_factors(self) -> list[tuple[Polynomial, list[Exact]]]:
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
            for factor, candidates in self._leading_factors:
                polynomial = enclosed(factor, X, constants)
                if not candidates:
                    found += (Singularity(root, None) for root in _approximate_roots(polynomial))
                found += (Singularity(c.ball(), c) for c in candidates if polynomial(c.ball()).contains(0))
        return found


def _approximate_roots(polynomial: acb_poly) -> list[acb]:
    """They only guide the path: each step proves for itself that its disk holds no singular point."""
    *lower, leading = polynomial.coeffs()
    if leading.contains(0):
        raise Indeterminate("the equation's leading coefficient cannot be told from zero")
    size = len(lower)
    rows = [[int(j == k + 1) for j in range(size)] for k in range(size - 1)]
    return [root.mid() for root in acb_mat([*rows, [-c / leading for c in lower]]).eig(algorithm="approx")]
