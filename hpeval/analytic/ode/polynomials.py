"""Polynomials whose coefficients hold any constants, kept over the rationals with a symbol for each constant.

What is zero as such a polynomial is zero; what is not must be shown nonzero by an enclosure before it divides.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import reduce
from itertools import pairwise
from math import prod
from typing import Any

from flint import acb, acb_poly, fmpq_mpoly_ctx

from hpeval.analytic.algebraic.numbers import univariate
from hpeval.analytic.exact import as_integer, exact_value
from hpeval.core.fields.multivariate import bounded_power
from hpeval.errors import InputError, UnsupportedError
from hpeval.syntax import IMAGINARY_UNIT, ZERO, Add, Expr, Mul, Number, Pow, Symbol, add, mul

MAX_DEGREE = 2000

# The ring's first variables: x, an exponent s, an algebraic centre t, and i. The constants follow.
X, S, T, I = range(4)

Polynomial = Any  # An fmpq_mpoly.


class NotRational(UnsupportedError):
    """An expression is no quotient of polynomials in the variable."""


def _integer_exponent(expr: Expr) -> int | None:
    return as_integer(exact_value(expr.exponent)) if isinstance(expr, Pow) else None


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
            return [atom for child in expr.children for atom in self._atoms(child)]
        if self.variable.name in expr.free_symbols:
            if _integer_exponent(expr) is not None:
                raise UnsupportedError(f"{expr} is past the limit of degree {MAX_DEGREE}.")
            raise NotRational(f"{expr} is not a polynomial in {self.variable} of degree up to {MAX_DEGREE}.")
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
            if max(top.degrees()[X], bottom.degrees()[X]) * abs(times) > MAX_DEGREE:
                raise UnsupportedError(
                    f"a power of {self.variable} is past the limit of degree {MAX_DEGREE}."
                )
            top, bottom = bounded_power(top, abs(times)), bounded_power(bottom, abs(times))
            return (top, bottom) if times >= 0 else (bottom, top)
        parts = [self.quotient(child) for child in expr.children]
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


def eliminated(polynomial: Polynomial, relation: Polynomial) -> Polynomial:
    """The resultant in t, up to a constant. If s is the only other symbol, it is interpolated from integer ones.

    Those take FLINT's modular algorithm, which at degree 100 is far quicker than its multivariate one.
    """
    degrees, s = polynomial.degrees(), polynomial.context().gen(S)
    if degrees[T] <= 0 or any(degree > 0 for degree in degrees[I:]):
        return polynomial.resultant(relation, "t") if degrees[T] > 0 else polynomial
    modulus = univariate(relation, T)
    modulus /= modulus.leading_coefficient()
    points = range(degrees[S] * modulus.degree() + 1)
    values = [modulus.resultant(univariate(polynomial.subs({"s": n}), T)) for n in points]
    total, falling = 0 * s, s**0
    for n in points:
        total, falling = total + values[0] * falling, falling * (s - n) / (n + 1)
        values = [b - a for a, b in pairwise(values)]
    return total


def as_polynomials(exprs: Sequence[Expr], variable: str) -> tuple[list[Polynomial], tuple[Expr, ...]]:
    """Rational functions times their common denominator, with x for the variable; and the constants in them."""
    reader = _Reader(exprs, variable)
    quotients = [reader.quotient(expr) for expr in exprs]
    common, relation = _common_multiple([bottom for _, bottom in quotients]), reader.ring.gen(I) ** 2 + 1
    return [top * (common / bottom) % relation for top, bottom in quotients], reader.constants


def shifted(polynomial: Polynomial, variable: int, shift: object) -> Polynomial:
    symbols = list(polynomial.context().gens())
    symbols[variable] += shift
    return polynomial.compose(*symbols)


def as_expression(polynomial: Polynomial, x: Expr, constants: Sequence[Expr]) -> Expr:
    """The polynomial with this in place of x."""
    symbols = [x, ZERO, ZERO, IMAGINARY_UNIT, *constants]
    terms = polynomial.terms()
    return add(*(mul(c, *(base ** int(n) for base, n in zip(symbols, powers) if n)) for powers, c in terms))


def operator_product(left: Sequence[Polynomial], right: Sequence[Polynomial]) -> list[Polynomial]:
    """Of two differential operators."""
    zero = right[0] * 0
    total, moved = [zero] * (len(left) + len(right) - 1), list(right)
    for coefficient in left:
        total = [a + coefficient * b for a, b in zip(total, moved)] + total[len(moved) :]
        moved = [a.derivative(X) + b for a, b in zip([*moved, zero], [zero, *moved])]
    return total
