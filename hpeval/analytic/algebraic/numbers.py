"""Gaussian rationals, and algebraic numbers as roots of their polynomials."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache, reduce
from typing import Any, TypeAlias

from flint import acb, acb_poly, arb, ctx, fmpq, fmpq_poly, fmpz, fmpz_poly

from hpeval.analytic.evaluator import Evaluator
from hpeval.analytic.exact import as_integer
from hpeval.bigint.arb import arb_precision, from_arb, to_acb
from hpeval.bigint.ball import Enclosure
from hpeval.syntax import IMAGINARY_UNIT, Expr, List, as_expr, call

_FIRST_BITS = 64
_NEWTON_BITS = 1024  # Past here, one root is refined and not all of them.


@dataclass(frozen=True)
class Gaussian:
    real: fmpq
    imag: fmpq

    @staticmethod
    def of(real: Any, imag: Any = 0) -> Gaussian:
        return Gaussian(fmpq(real), fmpq(imag))

    @staticmethod
    def near(value: acb, exponent: int) -> Gaussian:
        """The multiple of 2^exponent that is nearest to the ball's midpoint."""

        def nearest(part: arb) -> fmpq:
            mantissa, place = part.mid().man_exp()
            shift = int(place) - exponent
            if shift < -mantissa.bit_length() - 1:
                return fmpq(0)
            count = mantissa << shift if shift >= 0 else ((mantissa >> (-shift - 1)) + 1) >> 1
            return count * fmpq(2) ** exponent

        return Gaussian(nearest(value.real), nearest(value.imag))

    def __add__(self, other: Gaussian) -> Gaussian:
        return Gaussian(self.real + other.real, self.imag + other.imag)

    def __sub__(self, other: Gaussian) -> Gaussian:
        return Gaussian(self.real - other.real, self.imag - other.imag)

    def __mul__(self, other: Gaussian) -> Gaussian:
        a, b, c, d = self.real, self.imag, other.real, other.imag
        return Gaussian(a * c - b * d, a * d + b * c)

    def __str__(self) -> str:
        return str(self.expr)

    @property
    def expr(self) -> Expr:
        return as_expr(self.real) + self.imag * IMAGINARY_UNIT if self.imag else as_expr(self.real)

    @property
    def denominator_bits(self) -> int:
        return max(self.real.q.bit_length(), self.imag.q.bit_length())

    @property
    def height_bits(self) -> int:
        return max(self.real.height_bits(), self.imag.height_bits())

    @property
    def key(self) -> str:
        """What identifies the number among a task's arguments."""
        return " ".join(f"{int(part.p):x}/{int(part.q):x}" for part in (self.real, self.imag))

    def integers(self) -> tuple[fmpz, fmpz, fmpz]:
        """a, b and q of (a + b i)/q."""
        common = self.real.q.lcm(self.imag.q)
        return (self.real * common).p, (self.imag * common).p, common

    def ball(self) -> acb:
        return acb(arb(self.real), arb(self.imag))

    @property
    def polynomial(self) -> tuple[int, ...]:
        coefficients = [self.real**2 + self.imag**2, -2 * self.real, 1] if self.imag else [-self.real, 1]
        return tuple(map(int, fmpq_poly(coefficients).numer().coeffs()))


@dataclass(frozen=True)
class Algebraic:
    """A root of an irreducible integer polynomial, by its place among those that FLINT first isolates."""

    polynomial: tuple[int, ...]
    place: int

    def __str__(self) -> str:
        with arb_precision(_FIRST_BITS):
            return approximately(self.ball())

    @property
    def expr(self) -> Expr:
        return call("algebraic", List(tuple(map(as_expr, self.polynomial))), self.place)

    def enclosure(self, precision: int) -> Enclosure:
        with arb_precision(precision):
            return from_arb(self.ball())

    def ball(self) -> acb:
        """An enclosure at Arb's current precision. It has no imaginary part if the number is real."""
        box, bits = _isolated(self.polynomial, _FIRST_BITS)[self.place], min(ctx.prec, _NEWTON_BITS)
        while True:
            boxes = _isolated(self.polynomial, bits)
            if len(found := [root for root in boxes if root.overlaps(box)]) == 1:
                value = found[0] if bits >= ctx.prec else _refined(self.polynomial, found[0], bits)
                if value.overlaps(found[0]) and sum(map(value.overlaps, boxes)) == 1:
                    return acb(value.real) if found[0].imag.is_zero() else value
            bits *= 2


def _refined(polynomial: tuple[int, ...], root: acb, bits: int) -> acb:
    """Newton's method. Some root is within the degree times the last correction."""
    function, goal = acb_poly(list(polynomial)), ctx.prec
    slope, root = function.derivative(), root.mid()
    for level in reversed(range((goal // bits).bit_length() + 1)):
        with arb_precision((goal >> level) + _NEWTON_BITS):
            root = (root - function(root) / slope(root)).mid()
    with arb_precision(goal + _NEWTON_BITS):
        error = arb(0, function.degree() * abs(function(root) / slope(root)))
        return root + acb(error, error)


Exact: TypeAlias = Gaussian | Algebraic
Point: TypeAlias = Gaussian | Algebraic | Expr
Numeric: TypeAlias = Gaussian | Enclosure  # A number as a task takes it.

ORIGIN = Gaussian.of(0)


def approximately(value: acb) -> str:
    """A few digits of a ball, for a message."""
    real, imag = (part.mid().str(8, radius=False) for part in (value.real, abs(value.imag)))
    if value.imag.contains(0):
        return real
    sign = "+" if value.imag > 0 else "-"
    return f"{sign.strip('+')}{imag}*i" if value.real.contains(0) else f"{real} {sign} {imag}*i"


def integer_of(number: object) -> int | None:
    """The number, if it is exact and an integer."""
    return as_integer(number.real) if isinstance(number, Gaussian) and not number.imag else None


def as_quotient(value: Numeric) -> tuple[acb, fmpz]:
    """A ball over an integer. For a Gaussian rational the ball is exact, so products with it stay short."""
    if isinstance(value, Gaussian):
        real, imag, denominator = value.integers()
        return acb(real, imag), denominator
    return to_acb(value), fmpz(1)


def as_formula(point: Point) -> Expr:
    return point if isinstance(point, Expr) else point.expr


def as_ball(value: Numeric) -> acb:
    return value.ball() if isinstance(value, Gaussian) else to_acb(value)


def numeric(evaluator: Evaluator, point: Point, precision: int) -> Numeric:
    if isinstance(point, Algebraic):
        return point.enclosure(precision)
    return point if isinstance(point, Gaussian) else evaluator.defined_value(point, precision)


def ball_of(evaluator: Evaluator, point: Point, precision: int) -> acb:
    value = numeric(evaluator, point, precision)
    with arb_precision(precision):
        return as_ball(value)


@lru_cache(maxsize=64)
def _isolated(polynomial: tuple[int, ...], bits: int) -> list[acb]:
    with arb_precision(bits):
        return [root for root, _ in fmpz_poly(list(polynomial)).complex_roots()]


def roots(polynomial: fmpq_poly) -> list[Exact]:
    """The distinct complex roots."""
    found: list[Exact] = []
    for factor, _ in polynomial.numer().factor()[1]:
        c = factor.coeffs()
        gap = 4 * c[0] * c[2] - c[1] ** 2 if len(c) == 3 else fmpz(-1)
        if len(c) == 2:
            found.append(Gaussian.of(fmpq(-c[0], c[1])))
        elif gap > 0 and gap.is_square():
            found += (Gaussian(fmpq(-c[1], 2 * c[2]), fmpq(sign * gap.isqrt(), 2 * c[2])) for sign in (1, -1))
        else:
            found += (Algebraic(tuple(map(int, c)), place) for place in range(len(c) - 1))
    return found


def isolated_roots(polynomial: acb_poly, bits: int, most_bits: int) -> list[acb] | None:
    """A ball for each root, to so many bits after the point; None if `most_bits` of precision do not part them."""
    if polynomial.degree() < 2:
        return [-polynomial[0] / polynomial[1]] if polynomial.degree() == 1 else []
    try:
        return polynomial.roots(arb(2) ** -bits, maxprec=most_bits)
    except ValueError:
        return None


def multiplicity_bound(polynomial: acb_poly, box: acb) -> int:
    """At least the multiplicity of any root in the box."""
    count = 0
    while polynomial.degree() >= 0 and polynomial(box).contains(0):
        count, polynomial = count + 1, polynomial.derivative()
    return count


def univariate(polynomial: Any, variable: int) -> fmpq_poly:
    """A multivariate polynomial in which only this variable occurs."""
    coefficients = [fmpq(0)] * (polynomial.degrees()[variable] + 1)
    for powers, coefficient in polynomial.terms():
        coefficients[powers[variable]] = coefficient
    return fmpq_poly(coefficients)


def polynomial_at(coefficients: Sequence[Any], x: Any) -> Any:
    return reduce(lambda value, coefficient: value * x + coefficient, reversed(coefficients), 0 * x)
