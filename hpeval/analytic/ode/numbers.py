"""Exact complex numbers, for points of a path and for exponents: Gaussian rationals and algebraic numbers."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import lru_cache, reduce
from typing import Any, TypeAlias

from flint import acb, arb, ctx, fmpq, fmpq_mpoly_ctx, fmpq_poly, fmpz, fmpz_poly

from hpeval.analytic.evaluator import Evaluator
from hpeval.analytic.exact import exact_value
from hpeval.bigint.arb import arb_precision, from_arb, to_acb
from hpeval.bigint.ball import Enclosure
from hpeval.syntax import IMAGINARY_UNIT, PI, Add, Call, Expr, Mul, Pow, Symbol, as_expr, call

MAX_ALGEBRAIC_DEGREE = 256

_FIRST_BITS = 64
_PLANE = fmpq_mpoly_ctx.get(("u", "v"))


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

    def ball(self) -> acb:
        """An enclosure at Arb's current precision. It has no imaginary part if the number is real."""
        box, bits = _isolated(self.polynomial, _FIRST_BITS)[self.place], max(ctx.prec, _FIRST_BITS)
        while len(found := [root for root in _isolated(self.polynomial, bits) if root.overlaps(box)]) > 1:
            bits *= 2
        return found[0]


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


def as_quotient(value: Numeric) -> tuple[acb, fmpz]:
    """A ball over an integer. For a Gaussian rational the ball is exact, so products with it stay short."""
    if isinstance(value, Gaussian):
        real, imag, denominator = value.integers()
        return acb(real, imag), denominator
    return to_acb(value), fmpz(1)


def as_ball(value: Numeric) -> acb:
    return value.ball() if isinstance(value, Gaussian) else to_acb(value)


def numeric(evaluator: Evaluator, point: Point, precision: int) -> Numeric:
    if isinstance(point, Algebraic):
        with arb_precision(precision):
            return from_arb(point.ball())
    return point if isinstance(point, Gaussian) else evaluator.value(point, precision)


def log2(value: Any) -> float:
    """About log2 of the largest size in a ball; very negative for zero."""
    mantissa, exponent = value.abs_upper().man_exp()
    excess = max(mantissa.bit_length() - 30, 0)
    return (
        float(arb(mantissa >> excess).log()) * 1.4426950408889634 + int(exponent) + excess
        if mantissa
        else -1e18
    )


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


def univariate(polynomial: Any, variable: int) -> fmpq_poly:
    """A multivariate polynomial in which only this variable occurs."""
    coefficients = [fmpq(0)] * (polynomial.degrees()[variable] + 1)
    for powers, coefficient in polynomial.terms():
        coefficients[powers[variable]] = coefficient
    return fmpq_poly(coefficients)


def polynomial_at(coefficients: Sequence[Any], x: Any) -> Any:
    return reduce(lambda value, coefficient: value * x + coefficient, reversed(coefficients), 0 * x)


class _NotAlgebraic(Exception):
    """The number is not seen to be algebraic, or its degree is past the limit."""


def _root_near(polynomial: fmpq_poly, enclosure: Callable[[], acb]) -> Exact:
    """The root that `enclosure` contains at every precision."""
    candidates, bits = roots(polynomial), _FIRST_BITS
    while len(candidates) > 1:
        with arb_precision(bits):
            value = enclosure()
            candidates = [candidate for candidate in candidates if candidate.ball().overlaps(value)]
        bits *= 2
    return candidates[0]


def _eliminated(first: Exact, relation: Any) -> fmpq_poly:
    """A polynomial for the v with relation(first, v) = 0."""
    if (len(first.polynomial) - 1) * relation.degrees()[1] > MAX_ALGEBRAIC_DEGREE:
        raise _NotAlgebraic
    return univariate(polynomial_at(first.polynomial, _PLANE.gen(0)).resultant(relation, "u"), 1)


def _sum(a: Exact, b: Exact) -> Exact:
    if isinstance(a, Gaussian) and isinstance(b, Gaussian):
        return a + b
    u, v = _PLANE.gens()
    return _root_near(_eliminated(a, polynomial_at(b.polynomial, v - u)), lambda: a.ball() + b.ball())


def _product(a: Exact, b: Exact) -> Exact:
    if isinstance(a, Gaussian) and isinstance(b, Gaussian):
        return a * b
    if ORIGIN in (a, b):
        return ORIGIN
    degree = len(b.polynomial) - 1
    relation = _PLANE.from_dict({(degree - j, j): c for j, c in enumerate(b.polynomial)})
    return _root_near(_eliminated(a, relation), lambda: a.ball() * b.ball())


def _power(base: Exact, exponent: fmpq) -> Exact:
    """The principal power."""
    if max(abs(exponent.p), exponent.q) > MAX_ALGEBRAIC_DEGREE or (base == ORIGIN and exponent < 0):
        raise _NotAlgebraic
    if base == ORIGIN and exponent > 0:
        return base
    (u, v), p, q = _PLANE.gens(), int(exponent.p), int(exponent.q)
    relation = v**q - u**p if p >= 0 else v**q * u**-p - 1
    return _root_near(_eliminated(base, relation), lambda: base.ball().root(q) ** p)


def _turns(angle: Expr) -> fmpq:
    """The rational r with angle = r pi."""
    factors = list(angle.factors) if isinstance(angle, Mul) else [angle]
    if PI not in factors:
        raise _NotAlgebraic
    factors.remove(PI)
    value = _algebraic(Mul((as_expr(1), *factors)))
    if not isinstance(value, Gaussian) or value.imag:
        raise _NotAlgebraic
    return value.real


def _algebraic(expr: Expr) -> Exact:
    if (value := exact_value(expr)) is not None:
        return Gaussian.of(value)
    match expr:
        case Symbol("i"):
            return Gaussian.of(0, 1)
        case Symbol("golden"):
            return _algebraic((1 + call("sqrt", 5)) / 2)
        case Add(terms):
            return reduce(_sum, map(_algebraic, terms))
        case Mul(factors):
            return reduce(_product, map(_algebraic, factors))
        case Call("exp", (argument,)) | Pow(Symbol("e"), argument):
            return _power(Gaussian.of(-1), _turns(-IMAGINARY_UNIT * argument))
        case Pow(base, exponent) if (times := exact_value(exponent)) is not None:
            return _power(_algebraic(base), times)
        case Call("sqrt", (radicand,)):
            return _power(_algebraic(radicand), fmpq(1, 2))
        case Call("cos", (angle,)):
            return _algebraic(
                (call("exp", IMAGINARY_UNIT * angle) + call("exp", -IMAGINARY_UNIT * angle)) / 2
            )
        case Call("sin", (angle,)):
            return _algebraic(call("cos", (fmpq(1, 2) - _turns(angle)) * PI))
    raise _NotAlgebraic


def as_point(expr: Expr) -> Point:
    """The number exactly, if it is built from rationals by radicals and roots of unity; else as it came."""
    try:
        return _algebraic(expr)
    except _NotAlgebraic:
        return expr


def simplified(expr: Expr) -> Expr:
    """A Gaussian rational in its plain form, whatever it was written as; anything else unchanged."""
    point = as_point(expr)
    return point.expr if isinstance(point, Gaussian) else expr


def difference(a: Point, b: Point) -> Exact | None:
    """a - b, if it can be had exactly."""
    if isinstance(a, Expr) or isinstance(b, Expr):
        return None
    try:
        return _sum(a, _product(b, Gaussian.of(-1)))
    except _NotAlgebraic:
        return None


def squared_modulus(a: Point) -> Exact | None:
    """|a|^2, if it can be had exactly."""
    if isinstance(a, Expr):
        return None
    try:
        return _product(a, _root_near(fmpq_poly(list(a.polynomial)), lambda: a.ball().conjugate()))
    except _NotAlgebraic:
        return None
