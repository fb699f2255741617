"""From an enclosure to digits, truncated toward zero. A digit is given only if the whole ball has it."""

from dataclasses import dataclass
from math import ceil, log2
from typing import Any

from flint import arb
from gmpy2 import mpz

from hpeval.bigint.arb import arb_precision
from hpeval.bigint.ball import Ball, integer_power
from hpeval.bigint.blocks.space import is_blocked
from hpeval.bigint.integers import base_power, low_bits, multiply
from hpeval.bigint.newton import floor_quotient
from hpeval.bigint.radix import fraction_digits, integer_digits
from hpeval.errors import InputError, UnsupportedError

MAX_DIGITS = 10**12

_LEAST_UNCOPIED_DIGITS = 2**20
_GUARD_BITS = 48  # Beyond the last digit, for the fast conversion.


@dataclass(frozen=True)
class Format:
    digits: int = 50
    base: int = 10
    significant: bool = False

    def __post_init__(self) -> None:
        if self.base not in (10, 16):
            raise InputError(f"the base must be 10 or 16, not {self.base!r}.")
        if self.digits < int(self.significant):
            raise InputError("a number needs at least 1 significant digit. Ask for more digits.")
        if self.digits > MAX_DIGITS:
            raise UnsupportedError(
                f"the limit is {MAX_DIGITS:,} digits, where the longest transform ends. Ask for fewer."
            )

    @property
    def bits(self) -> int:
        return ceil(self.digits * log2(self.base))

    def spare_bits(self, ball: Ball) -> int | None:
        """How far the ball's accuracy goes past the last digit; None if it is exact."""
        if not ball.rad:
            return None
        accuracy = ball.mid.bit_length() - 4 if self.significant else -ball.exp
        return accuracy - ball.rad.bit_length() - self.bits


@dataclass(frozen=True)
class Numeral:
    """The text of a real number without its sign, in pieces of ASCII. A long piece may be in blocks.

    If `within` is given, the digits are a boundary that the value is only proven to be within 10^within of.
    """

    is_negative: bool
    pieces: tuple[Any, ...]
    is_zero: bool = False
    within: int | None = None


def rational_numeral(numerator: mpz, bottom: mpz, form: Format) -> Numeral:
    top, exponent = abs(numerator), None
    if form.significant and top:
        exponent = ceil((top.bit_length() - bottom.bit_length() + 1) / log2(form.base))
        top = multiply(top, base_power(form.base, max(-exponent, 0)))
        bottom = multiply(bottom, base_power(form.base, max(exponent, 0)))
        while top < bottom:
            top, exponent = top * form.base, exponent - 1
    scaled = multiply(top, base_power(form.base, form.digits - form.significant))
    return _numeral(numerator < 0, floor_quotient(scaled, bottom), form, exponent)


def ball_numeral(ball: Ball, form: Format, accept_boundary: bool = False) -> Numeral | None:
    """The digits, or None if the ball does not decide them and a boundary will not do."""
    if ball.is_zero or (ball.magnitude < -form.bits and not form.significant):
        return _numeral(False, mpz(0), form, None)
    if not ball.sign:
        within = _decimal_exponent(ball.magnitude)
        return _numeral(False, mpz(0), form, None, within) if accept_boundary else None
    require_printable(ball, form)
    is_negative, exponent = ball.sign < 0, None
    x = -ball if is_negative else ball
    if form.significant:
        x, exponent = _normalised(x, form)
    x, places = x.at_exponent(min(x.exp, 0)), form.digits - form.significant
    bits = -x.exp
    whole = (x.mid - x.rad) >> bits
    is_narrow = x.rad and bits - x.rad.bit_length() > form.bits + _GUARD_BITS
    if places and is_narrow and whole == (x.mid + x.rad) >> bits:
        fraction = fraction_digits(low_bits(x.mid, bits), x.rad, bits, places, form.base)
        if fraction is not None and (whole or x.magnitude > 8 - form.bits):
            pieces = integer_digits(whole, form.base), b".", fraction, _suffix(form, exponent)
            return Numeral(is_negative, pieces)
    scale = base_power(form.base, places)
    mid, rad = multiply(x.mid, scale), x.rad * scale
    low, high = (mid - rad) >> bits, (mid + rad) >> bits
    if low == high:
        return _numeral(is_negative, high, form, exponent)
    if not accept_boundary or high - low > 1:
        return None
    width, shift = x.rad.bit_length() + 1 + x.exp, exponent or 0
    within = _decimal_exponent(width) + shift if form.base == 10 else _decimal_exponent(width + 4 * shift)
    return _numeral(is_negative, high, form, exponent, within)


def require_printable(ball: Ball, form: Format) -> None:
    if not form.significant and ball.sign and ball.magnitude > MAX_DIGITS * 3:
        raise UnsupportedError(
            f"the integer part is longer than the limit of {MAX_DIGITS:,} digits. Use --significant."
        )


def _decimal_exponent(bits: int) -> int:
    """An n with 2^bits <= 10^n."""
    return -(-bits * (30103 if bits > 0 else 30102) // 100_000)


def _normalised(x: Ball, form: Format) -> tuple[Ball, int]:
    """x / base^exponent with its upper end in [1, base), and that exponent."""
    with arb_precision(x.magnitude.bit_length() + 64):
        exponent = int((x.magnitude / arb(form.base).log_base(2)).upper().ceil().unique_fmpz()) + 1
    precision = max(x.mid.bit_length(), form.bits) + 128
    scale = integer_power(Ball.of(form.base), abs(exponent), precision)
    x = x.div(scale, precision) if exponent > 0 else x.mul(scale, precision)
    while (x.mid + x.rad).bit_length() + x.exp <= 0:
        x, exponent = Ball(x.mid * form.base, x.rad * form.base, x.exp), exponent - 1
    return x, exponent


def _suffix(form: Format, exponent: int | None) -> bytes:
    if exponent is None:
        return b""
    return f"e{mpz(exponent)}".encode() if form.base == 10 else f"p{mpz(4 * exponent)}".encode()


def _numeral(
    is_negative: bool, scaled: mpz, form: Format, exponent: int | None, within: int | None = None
) -> Numeral:
    """From the digits as one integer."""
    places = form.digits - form.significant
    text = integer_digits(scaled, form.base).rjust(places + 1, b"0")
    text = text if is_blocked(text) else memoryview(text)
    parts = (text[:-places], b".", text[-places:]) if places else (text,)
    pieces = (bytes(part) if len(part) < _LEAST_UNCOPIED_DIGITS else part for part in parts)
    return Numeral(is_negative and bool(scaled), (*pieces, _suffix(form, exponent)), not scaled, within)
