"""An integer in blocks, with the operators of an mpz that balls and Newton's iterations use.

Every operation is exact, so results have the same bits wherever they are computed. A result that is short is an
mpz again. The product of two long numbers is in `products`.
"""

from __future__ import annotations

from functools import total_ordering
from itertools import takewhile
from typing import Any, TypeAlias

from gmpy2 import mpz

from hpeval.bigint.blocks.bits import Bits, joined, value_of
from hpeval.bigint.blocks.space import Space, whole
from hpeval.bigint.blocks.sums import combination, divided, first_place, plus_short, trimmed

_ONE = mpz(1)
_GUARD_BITS = 8


def integer(space: Space, bits: Bits) -> Integer:
    if bits.width > space.limits.short_bits:
        bits = trimmed(space, bits)
    return BlockedInteger(space, bits) if bits.width > space.limits.short_bits else value_of(space, bits)


def bits_of(number: Integer | int) -> Bits:
    return number.bits if isinstance(number, BlockedInteger) else Bits.of(number)


@total_ordering
class BlockedInteger:
    """Made by `integer`. It is never zero."""

    __slots__ = ("bits", "space")

    def __init__(self, space: Space, bits: Bits) -> None:
        self.space, self.bits = space, bits

    def __repr__(self) -> str:
        return f"<an integer of {self.bit_length():,} bits, in blocks>"

    def whole(self) -> mpz:
        return value_of(self.space, self.bits)

    def __int__(self) -> int:
        return int(self.whole())

    def bit_length(self) -> int:
        """Of the absolute value. The leading bits nearly always show that a negative one is no power of two."""
        bits = self.bits
        if not bits.is_negative or first_place(self.space, bits, bits.width - 64, True) != bits.width:
            return bits.width
        return bits.width + (self.bit_scan1() == bits.width)

    def bit_scan1(self) -> int:
        place = first_place(self.space, self.bits, 0, True)
        assert place is not None
        return place

    def __lshift__(self, count: int) -> BlockedInteger:
        return BlockedInteger(self.space, self.bits.shifted(count))

    def __rshift__(self, count: int) -> Integer:
        return integer(self.space, self.bits.above(count))

    def __neg__(self) -> Integer:
        return integer(self.space, plus_short(self.space, ~self.bits, _ONE))

    def __abs__(self) -> Integer:
        return -self if self.bits.is_negative else self

    def _plus(self, sign: int, other: Integer | int) -> Integer:
        """Only the bits from `start` up to `stop`, where both overlap, are added. The others stay in their blocks."""
        space, ours, theirs = self.space, self.bits, bits_of(other)
        start, stop = _low_zeros(theirs), theirs.width
        if stop - start <= space.limits.short_bits:
            return integer(space, plus_short(space, ours, sign * value_of(space, theirs.above(start)), start))
        if stop > ours.width:
            return (
                BlockedInteger(space, theirs) + self if sign > 0 else -(BlockedInteger(space, theirs) - self)
            )
        low = ours
        if (zeros := _low_zeros(ours)) > start:
            low = theirs = theirs if sign > 0 else plus_short(space, ~theirs, _ONE)
            sign, start = 1, min(zeros, stop)
        middle, added = ours.window(start, stop), theirs.above(start)
        if stop - start <= space.limits.short_bits:
            middle = plus_short(space, middle, sign * value_of(space, added))
        else:
            middle = combination(space, [(_ONE, middle), (mpz(sign), added)])
        high = plus_short(space, ours.above(stop), value_of(space, middle.above(stop - start)))
        return integer(space, joined([low.window(0, start), middle.window(0, stop - start), high]))

    def __add__(self, other: Integer | int) -> Integer:
        return self._plus(1, other)

    def __sub__(self, other: Integer | int) -> Integer:
        return self._plus(-1, other)

    def __rsub__(self, other: mpz | int) -> Integer:
        return -(self - other)

    def __mul__(self, short: mpz | int) -> Integer:
        if isinstance(short, BlockedInteger):
            return NotImplemented
        if (twos := mpz(short).bit_scan1()) is None:
            return mpz(0)
        if abs(short) >> twos == 1:
            return (self if short > 0 else -self) << twos
        return integer(self.space, combination(self.space, [(mpz(short), self.bits)]))

    __radd__, __rmul__ = __add__, __mul__

    def __divmod__(self, divisor: Integer | int) -> tuple[Integer, Integer]:
        """For a divisor or a quotient that is short. Where both are long, `newton.quotient` serves."""
        divisor = divisor if isinstance(divisor, BlockedInteger) else mpz(divisor)
        if divisor < 0:
            quotient, remainder = divmod(-self, -divisor)
            return quotient, -remainder
        length = divisor.bit_length()
        if divisor.bit_scan1() == length - 1:
            return self >> length - 1, integer(self.space, self.bits.window(0, length - 1))
        if (cut := length - max(self.bits.width - length, 0) - _GUARD_BITS) <= 0:
            bits, remainder = divided(self.space, self.bits, whole(divisor))
            return integer(self.space, bits), remainder
        quotient = whole(self >> cut) // whole(divisor >> cut)  # Within one of the true quotient.
        remainder = self - divisor * quotient
        while remainder < 0:
            quotient, remainder = quotient - 1, remainder + divisor
        while remainder >= divisor:
            quotient, remainder = quotient + 1, remainder - divisor
        return quotient, remainder

    def __rdivmod__(self, dividend: mpz | int) -> tuple[Integer, Integer]:
        return BlockedInteger(self.space, Bits.of(dividend)).__divmod__(self)

    def __floordiv__(self, divisor: Integer | int) -> Integer:
        return divmod(self, divisor)[0]

    def __rfloordiv__(self, dividend: mpz | int) -> Integer:
        return self.__rdivmod__(dividend)[0]

    def _compared(self, other: Integer | int) -> int:
        """The sign of the difference. The leading bits decide, unless they are equal."""
        theirs = bits_of(other)
        start = max(max(self.bits.width, theirs.width) - 64, 0)
        difference = value_of(self.space, self.bits.above(start)) - value_of(self.space, theirs.above(start))
        difference = difference or self - other
        if isinstance(difference, BlockedInteger):
            return -1 if difference.bits.is_negative else 1
        return (difference > 0) - (difference < 0)

    def __lt__(self, other: Integer | int) -> bool:
        return self._compared(other) < 0

    def __eq__(self, other: Any) -> bool:
        return isinstance(other, BlockedInteger | mpz | int) and not self._compared(other)


Integer: TypeAlias = mpz | BlockedInteger


def _low_zeros(bits: Bits) -> int:
    """So many of the first bits are zeros, by the list alone."""
    return sum(run.width for run in takewhile(lambda run: run.is_all(False), bits.runs))
