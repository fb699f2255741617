"""Real and complex balls on GMP integers: (mid +- rad) * 2^exp contains the true value.

Arb has the same idea, but holds the GIL, has one precision for the whole process, and does not use our
products. Here precision is an argument: the bits to keep, relative to the largest operand. None keeps all.
A long midpoint may be kept in blocks. A ball with mid = 0 doubles as an upper bound, which is how errors are carried.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

from gmpy2 import mpz

from hpeval.bigint.ahead import Steps
from hpeval.bigint.integers import multiply, shifted, sums_of_products
from hpeval.bigint.newton import ERROR, inverse_root, quotient, quotient_ahead, root

_RADIUS_BITS = 32
_GUARD_BITS = 8
_SHORT_DIVISOR_BITS = 4096  # Up to here, long division beats Newton's, and shows when a quotient is exact.
_LONGEST_PADDING = 2**24  # Zero bits that an exact midpoint may gain, to show a small error.
_LONG_BITS, _SPARE_BITS = 2**22, 2**11
_NIL = mpz(0)


class Indeterminate(ArithmeticError):
    """A ball is too wide for the operation. More precision may help."""


@dataclass(frozen=True, slots=True)
class Ball:
    mid: mpz
    rad: mpz = _NIL
    exp: int = 0

    @staticmethod
    def of(number: Any, precision: int | None = None) -> Ball:
        """An integer, exactly; or a fraction, to `precision` bits. Python, gmpy2 and FLINT types all serve."""
        top, bottom = (Ball(mpz(int(part))) for part in (number.numerator, number.denominator))
        if bottom.mid == 1:
            return top
        assert precision is not None, "a fraction needs a precision"
        return top._over(bottom, precision)

    @property
    def real(self) -> Ball:
        return self

    @property
    def imag(self) -> Ball:
        return ZERO

    @property
    def is_zero(self) -> bool:
        return not (self.mid or self.rad)

    @property
    def contains_zero(self) -> bool:
        return not self.sign

    @property
    def sign(self) -> int:
        """1 or -1 if the whole ball has that sign; 0 if it contains zero."""
        return 1 if self.mid > self.rad else -1 if self.mid < -self.rad else 0

    @property
    def magnitude(self) -> int:
        """An m with |x| < 2^m throughout the ball."""
        return self.exp + max(self.mid.bit_length(), self.rad.bit_length()) + bool(self.rad)

    def bound(self) -> Ball:
        """A short ball about zero that contains this one."""
        short = self.rounded(_RADIUS_BITS)
        return Ball(_NIL, abs(short.mid) + short.rad, short.exp)

    def error(self) -> Ball:
        """The ball about zero with this one's radius."""
        return Ball(_NIL, self.rad, self.exp)

    def relative_error(self) -> Ball:
        """A ball about zero that contains (x - mid)/y for all x and y in this one."""
        return _bound_over(self.error(), self)

    def widened(self, error: Ball) -> Ball:
        """This ball, grown by every number in `error`."""
        error = error.bound()
        if error.is_zero or self.is_zero:
            return self if error.is_zero else error
        exp = error.exp + error.rad.bit_length() - _RADIUS_BITS
        exp = max(exp, self.exp if self.rad else self.exp - _LONGEST_PADDING)
        ball = self.at_exponent(exp)
        return Ball(ball.mid, ball.rad + error.at_exponent(exp).rad, exp)

    def shifted(self, bits: int) -> Ball:
        """The ball times 2^bits."""
        return Ball(self.mid, self.rad, self.exp + bits)

    def at_exponent(self, exp: int) -> Ball:
        """A ball that contains this one, in units of 2^exp."""
        shift = exp - self.exp
        if shift == 0 or self.is_zero:
            return Ball(self.mid, self.rad, exp)
        if shift < 0:
            return Ball(shifted(self.mid, -shift), self.rad << -shift, exp)
        if exp >= self.magnitude:
            return Ball(_NIL, mpz(1), exp)
        inexact = bool(self.mid) and self.mid.bit_scan1() < shift
        return Ball(self.mid >> shift, -(-self.rad >> shift) + inexact, exp)

    def rounded(self, precision: int | None) -> Ball:
        """Drop the bits past `precision`, and those that the radius swamps."""
        shift = self.rad.bit_length() - _RADIUS_BITS
        if precision is not None:
            shift = max(shift, self.mid.bit_length() - precision)
        return self.at_exponent(self.exp + shift) if shift > 0 else self

    def _near(self, precision: int | None) -> Ball:
        """As `rounded`, but a long midpoint is not copied for the sake of a few bits."""
        spare = (
            self.rad.bit_length()
            if precision is None
            else max(self.mid.bit_length() - precision, self.rad.bit_length())
        )
        return self if self.mid.bit_length() > _LONG_BITS and spare < _SPARE_BITS else self.rounded(precision)

    def __neg__(self) -> Ball:
        return Ball(-self.mid, self.rad, self.exp)

    def add(self, other: Enclosure, precision: int | None) -> Any:
        return total((self, other), precision)

    def sub(self, other: Enclosure, precision: int | None) -> Any:
        return total((self, -other), precision)

    def mul(self, other: Enclosure, precision: int | None) -> Any:
        if isinstance(other, ComplexBall):
            return other.mul(self, precision)
        kept = None if precision is None else precision + _GUARD_BITS
        a = self._near(kept)
        b = a if other is self else other._near(kept)
        return _real_total(
            [Ball(multiply(a.mid, b.mid), _NIL, a.exp + b.exp), *_product_errors(a, b)], precision
        )

    def div(self, other: Enclosure, precision: int) -> Any:
        if isinstance(other, ComplexBall):
            return ComplexBall(self, ZERO).div(other, precision)
        return self._over(other, precision)

    def _over(self, other: Ball, precision: int) -> Ball:
        """|a/b - mid(a)/mid(b)| <= (rad(a) + |mid(a)/mid(b)| rad(b)) / |b|."""
        a, b = self._near(precision + _GUARD_BITS), other._near(precision + _GUARD_BITS)
        if not b.sign:
            raise Indeterminate("a divisor cannot be told from zero")
        shift = max(0, precision + b.mid.bit_length() - a.mid.bit_length() + 2)
        if b.mid.bit_length() <= _SHORT_DIVISOR_BITS or not a.mid:
            mid, remainder = divmod(shifted(a.mid, shift), b.mid)
            result = Ball(mid, mpz(bool(remainder)), a.exp - b.exp - shift)
        else:
            result = Ball(quotient(a.mid, b.mid, shift), mpz(ERROR), a.exp - b.exp - shift)
        spread = _real_total([a.error(), bound_product(result, b.error())], _RADIUS_BITS)
        return result.widened(_bound_over(spread, b))

    def root(self, degree: int, precision: int, inverse: bool = False) -> Ball:
        """The positive x^(1/degree), or its inverse. Either has at most the relative error of x."""
        x = self.rounded(precision + _GUARD_BITS)
        if x.sign <= 0:
            raise Indeterminate("the number under a root cannot be shown to be positive")
        x = x.at_exponent(x.exp - x.exp % degree)
        sign, method = (-1, inverse_root) if inverse else (1, root)
        shift = precision + _GUARD_BITS - sign * (x.mid.bit_length() // degree)
        result = Ball(method(x.mid, degree, shift), mpz(ERROR), sign * x.exp // degree - shift)
        return result.widened(bound_product(result, x.relative_error()))


@dataclass(frozen=True, slots=True)
class ComplexBall:
    real: Ball
    imag: Ball

    @property
    def is_zero(self) -> bool:
        return self.real.is_zero and self.imag.is_zero

    @property
    def contains_zero(self) -> bool:
        return self.real.contains_zero and self.imag.contains_zero

    @property
    def magnitude(self) -> int:
        """An m with |x| < 2^m throughout the ball."""
        return max((part.magnitude for part in (self.real, self.imag) if not part.is_zero), default=0) + 1

    def widened(self, error: Ball) -> ComplexBall:
        return ComplexBall(self.real.widened(error), self.imag.widened(error))

    def shifted(self, bits: int) -> ComplexBall:
        return ComplexBall(self.real.shifted(bits), self.imag.shifted(bits))

    def rounded(self, precision: int | None) -> ComplexBall:
        return ComplexBall(self.real.rounded(precision), self.imag.rounded(precision))

    def conjugate(self) -> ComplexBall:
        return ComplexBall(self.real, -self.imag)

    def __neg__(self) -> ComplexBall:
        return ComplexBall(-self.real, -self.imag)

    def add(self, other: Enclosure, precision: int | None) -> Any:
        return total((self, other), precision)

    def sub(self, other: Enclosure, precision: int | None) -> Any:
        return total((self, -other), precision)

    def mul(self, other: Enclosure, precision: int | None) -> ComplexBall:
        a, b, c, d = self.real, self.imag, other.real, other.imag
        return ComplexBall(*dots([[(1, a, c), (-1, b, d)], [(1, a, d), (1, b, c)]], [precision] * 2))

    def div(self, other: Enclosure, precision: int) -> ComplexBall:
        if isinstance(other, Ball):
            return ComplexBall(self.real.div(other, precision), self.imag.div(other, precision))
        (norm,) = dots([[(1, other.real, other.real), (1, other.imag, other.imag)]], [precision])
        return self.mul(other.conjugate(), precision).div(norm, precision)


Enclosure: TypeAlias = Ball | ComplexBall

ZERO, ONE = Ball(_NIL), Ball(mpz(1))
IMAGINARY_UNIT = ComplexBall(ZERO, ONE)


def total(values: Iterable[Enclosure], precision: int | None) -> Any:
    """The sum; a real ball if every term is one."""
    values = list(values)
    real = _real_total([value.real for value in values], precision)
    if all(isinstance(value, Ball) for value in values):
        return real
    return ComplexBall(real, _real_total([value.imag for value in values], precision))


def integer_power(base: Enclosure, exponent: int, precision: int) -> Any:
    """base^exponent by repeated squaring."""
    precision += 2 * exponent.bit_length()
    result: Enclosure = ONE
    for bit in f"{abs(exponent):b}":
        result = result.mul(result, precision)
        if bit == "1":
            result = result.mul(base, precision)
    return result if exponent >= 0 else ONE.div(result, precision)


def dots(sums: Sequence[Sequence[tuple[int, Ball, Ball]]], precisions: Sequence[int | None]) -> list[Ball]:
    """Sums of coefficient * a * b, each to its own precision, sharing the transforms of common operands.

    The operands of a term that is smaller than the largest of its sum are cut shorter.
    """
    operands: dict[tuple[int, int, int | None], Ball] = {}

    def operand(coefficient: int, ball: Ball, bits: int | None) -> Ball:
        """Similar requests get the same object, and so one transform."""
        if bits is not None:
            step = 1 << max(6, bits.bit_length() - 10)
            bits = (bits // step + 1) * step if ball.mid.bit_length() > bits + bits // 64 else None
        if (key := (coefficient, id(ball), bits)) not in operands:
            ball = ball.rounded(bits)
            if coefficient != 1:
                ball = Ball(coefficient * ball.mid, abs(coefficient) * ball.rad, ball.exp)
            operands[key] = ball
        return operands[key]

    groups: dict[tuple[int, int], list[tuple[mpz, mpz]]] = {}
    parts: list[list[Ball]] = [[] for _ in sums]
    for index, (terms, precision) in enumerate(zip(sums, precisions)):
        terms = [(c, a, b) for c, a, b in terms if not (a.is_zero or b.is_zero)]
        largest = max((a.magnitude + b.magnitude for _, a, b in terms), default=0)
        for c, a, b in terms:
            slack = largest - a.magnitude - b.magnitude
            bits = None if precision is None else max(precision - slack, 0) + _RADIUS_BITS
            a, b = operand(c, a, bits), operand(1, b, bits)
            groups.setdefault((index, a.exp + b.exp), []).append((a.mid, b.mid))
            parts[index] += _product_errors(a, b)
    for (index, exp), mid in zip(groups, sums_of_products(list(groups.values()))):
        parts[index].append(Ball(mid, _NIL, exp))
    groups.clear()
    operands.clear()
    return [_real_total(parts.pop(0), precision) for precision in precisions]


def division_ahead(divisor: Enclosure, precision: int) -> Steps:
    """The step of `div` that needs only a real divisor."""
    if isinstance(divisor, ComplexBall):
        return {}
    return quotient_ahead(divisor._near(precision + _GUARD_BITS).mid, precision + 3)


def bound_product(a: Ball, b: Ball) -> Ball:
    """A short ball about zero that contains the product."""
    if a.is_zero or b.is_zero:
        return ZERO
    a, b = a.bound(), b.bound()
    return Ball(_NIL, a.rad * b.rad, a.exp + b.exp)


def _bound_over(bound: Ball, divisor: Ball) -> Ball:
    if bound.is_zero:
        return ZERO
    bound, short = bound.bound(), divisor.rounded(2 * _RADIUS_BITS)
    least = abs(short.mid) - short.rad
    if least <= 0:
        raise Indeterminate("a divisor cannot be told from zero")
    return Ball(_NIL, (bound.rad << 128) // least + 1, bound.exp - short.exp - 128)


def _product_errors(a: Ball, b: Ball) -> list[Ball]:
    """|xy - mid(a) mid(b)| <= |x| rad(b) + |mid(b)| rad(a)."""
    return [bound_product(x, y.error()) for x, y in ((a, b), (b, a)) if y.rad]


def _real_total(balls: list[Ball], precision: int | None) -> Ball:
    balls = [ball for ball in balls if not ball.is_zero]
    if not balls:
        return ZERO
    floors = [min(ball.exp for ball in balls)]
    floors += [ball.exp + ball.rad.bit_length() - _RADIUS_BITS for ball in balls if ball.rad]
    if precision is not None:
        floors.append(max(ball.magnitude for ball in balls) - precision - _GUARD_BITS)
    exp, mid, rad = max(floors), _NIL, _NIL
    while balls:
        ball = balls.pop().at_exponent(exp)
        mid = mid + ball.mid if mid and ball.mid else mid or ball.mid
        rad += ball.rad
    return Ball(mid, rad, exp)
