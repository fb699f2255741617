"""The last segment of a path, on which x = base + direction t^power as t > 0 tends to 0."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from math import floor

from flint import acb, arb, fmpq

from hpeval.analytic.algebraic.numbers import ORIGIN, Gaussian, Point, as_formula, ball_of
from hpeval.analytic.algebraic.recognition import as_point, difference, exactly
from hpeval.analytic.evaluator import Evaluator
from hpeval.analytic.ode.elements import bracketed
from hpeval.bigint.arb import arb_precision, log_size
from hpeval.errors import InputError
from hpeval.syntax import INFINITY, ONE, Add, Expr, Mul, Pow, add, mul

_BITS = 256
_MANTISSA_BITS = 5


def is_infinite(vertex: Point) -> bool:
    """Whether it does arithmetic with oo. As the end of a sum or an integral, oo is part of a finite number."""
    return vertex == INFINITY or (
        isinstance(vertex, Add | Mul | Pow) and any(map(is_infinite, vertex.children))
    )


def split_infinity(vertex: Expr) -> tuple[Expr | None, Expr]:
    """a, if there is one, and d in a + d*oo."""
    finite, infinite = ([z for z in vertex.terms if is_infinite(z) == kind] for kind in (False, True))
    factors = infinite[0].factors
    others = [factor for factor in factors if not is_infinite(factor)]
    if len(infinite) > 1 or INFINITY not in factors or len(others) != len(factors) - 1:
        raise InputError(f"{vertex} names no direction. Write oo, -oo, i*oo, or a multiple such as (1+i)*oo.")
    return add(*finite) if finite else None, mul(ONE, *others)


def _plain_direction(direction: Point, ball: acb) -> Point:
    """A positive multiple of about size 1, and with few bits if that is seen."""
    if isinstance(direction, Gaussian):
        size = max(abs(direction.real), abs(direction.imag))
        return Gaussian(direction.real / size, direction.imag / size)
    if ball.imag.is_zero() or ball.real.is_zero():
        return Gaussian.of(*((part > 0) - (part < 0) for part in (ball.real, ball.imag)))
    return as_point(as_formula(direction) / fmpq(2) ** round(log_size(ball)))


@dataclass(frozen=True)
class Ray:
    """`before` has the finite vertices that lead to it. `sign` is -1 at infinity, and 1 at a finite end."""

    before: tuple[Point, ...]
    base: Point
    direction: Point
    sign: int
    name: str

    @staticmethod
    def of(evaluator: Evaluator, before: Sequence[Point], vertex: Point) -> Ray:
        if isinstance(vertex, Expr) and is_infinite(vertex):
            return Ray._to_infinity(evaluator, before, vertex)
        return Ray._to_point(evaluator, before, vertex)

    @staticmethod
    def _to_infinity(evaluator: Evaluator, before: Sequence[Point], vertex: Expr) -> Ray:
        """Its base is the point of the line that is nearest to 0, where that is plain to see."""
        corner, written = split_infinity(vertex)
        before = [*before, corner] if corner else before
        if (ball := ball_of(evaluator, direction := as_point(written), _BITS)).contains(0):
            raise InputError(f"{vertex} names no direction, since {written} cannot be told from 0.")
        direction, base = _plain_direction(direction, ball), exactly(before[-1])
        if isinstance(base, Gaussian) and isinstance(direction, Gaussian):
            a, b = direction.real, direction.imag
            base -= direction * Gaussian.of((base.real * a + base.imag * b) / (a * a + b * b))
        elif (ball_of(evaluator, base, _BITS) * ball.conjugate()).imag.is_zero():
            base = ORIGIN
        return Ray(tuple(before), base, direction, -1, str(vertex)[:60])

    @staticmethod
    def _to_point(evaluator: Evaluator, before: Sequence[Point], vertex: Point) -> Ray:
        base, last = exactly(vertex), exactly(before[-1])
        direction = difference(last, base) or as_formula(last) - as_formula(base)
        if (ball := ball_of(evaluator, direction, _BITS)).contains(0):
            raise InputError(f"{before[-1]} and {vertex} cannot be told apart. Leave one out of the path.")
        return Ray(tuple(before), base, _plain_direction(direction, ball), 1, str(vertex)[:60])

    def nearness(self, evaluator: Evaluator, positions: Sequence[acb]) -> float:
        """The greatest log2(1/t) at which |x - base| is the distance of one of these points."""
        base, direction = ball_of(evaluator, self.base, _BITS), ball_of(evaluator, self.direction, _BITS)
        with arb_precision(_BITS):
            offsets = [(position - base) / direction for position in positions]
            return max((-self.sign * log_size(z) for z in offsets if not z.contains(0)), default=0)

    def log_length(self, evaluator: Evaluator, precision: int) -> arb:
        """log |direction|."""
        direction = ball_of(evaluator, self.direction, precision)
        with arb_precision(precision):
            return abs(direction).log()

    def last_position(self, evaluator: Evaluator) -> acb:
        return ball_of(evaluator, self.before[-1], _BITS)

    def parameter(self, depth: float) -> fmpq:
        """A t near 2^-depth, at which x has few bits."""
        exponent = floor(-self.sign * depth) - _MANTISSA_BITS
        return (round(2 ** (-self.sign * depth - exponent)) * fmpq(2) ** exponent) ** self.sign

    def offset(self, t: fmpq, ramification: int) -> Gaussian | Expr:
        """x - base."""
        distance = t ** (self.sign * ramification)
        if isinstance(self.direction, Gaussian):
            return self.direction * Gaussian.of(distance)
        return as_formula(self.direction) * distance

    def point(self, t: fmpq, ramification: int) -> Point:
        offset = self.offset(t, ramification)
        if isinstance(offset, Gaussian) and isinstance(self.base, Gaussian):
            return self.base + offset
        return as_formula(self.base) + as_formula(offset)

    def distance_text(self) -> str:
        """t^sign, for a message."""
        moved = "x" if self.base == ORIGIN else f"x - {bracketed(self.base)}"
        if self.direction == Gaussian.of(1):
            return moved
        if self.direction == Gaussian.of(-1):
            return f"-{bracketed(moved)}"
        return f"{bracketed(moved)}/{bracketed(self.direction)}"


def depth_of(t: fmpq) -> float:
    with arb_precision(64):
        return -log_size(arb(t))
