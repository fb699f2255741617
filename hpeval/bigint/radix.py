"""From binary to proven decimal or hexadecimal digits, as ASCII. The digits of a number in blocks are in blocks."""

from math import ceil, log2
from typing import Any

from gmpy2 import mpz

from hpeval.bigint.ahead import Steps
from hpeval.bigint.blocks.space import is_blocked
from hpeval.bigint.integers import base_power, multiply, shifted, space_for
from hpeval.bigint.native import kernel
from hpeval.bigint.newton import quotient

HASH_PRIME = 2**61 - 1

_LEAST_TREE_DIGITS = 200_000  # For an integer; below, GMP's own conversion is faster.
_EXTRA_DIGITS = 24
_HASHED_DIGITS = 2**12  # At a time, without the kernel.


def _decimals(fraction: mpz, bits: int, count: int) -> Any:
    """At least `count` decimals of fraction/2^bits. Modulo 1, the first `count` err by under 3 in their last place."""
    if (space := space_for(4 * count, fraction)) is None:
        return kernel.decimals(fraction, bits, count)
    from hpeval.bigint.long_radix import decimals

    return decimals(space, fraction, bits, count)


def _first(text: Any, count: int) -> Any:
    if is_blocked(text):
        return text[:count]
    del text[count:]
    return text


def integer_digits(n: mpz, base: int) -> Any:
    """The digits of n >= 0. A long one is converted as the fraction (n + 1/2)/10^count."""
    count = ceil(n.bit_length() / log2(base)) + 1
    if not is_blocked(n) and (kernel is None or base != 10 or count < _LEAST_TREE_DIGITS):
        return n.digits(base).encode()
    if base != 10:
        from hpeval.bigint.long_radix import hexadecimals

        return hexadecimals(n, count).lstrip(b"0")
    bits = n.bit_length() + 64
    text = _decimals(quotient(2 * n + 1, base_power(5, count), bits - count - 1), bits, count + 4)
    return _first(text, count).lstrip(b"0")


def fraction_digits(mid: mpz, rad: mpz, bits: int, count: int, base: int) -> Any:
    """The first digits after the point of every number in (mid +- rad)/2^bits, or None if they may differ."""
    if base == 16:
        low, high = (shifted(mid + error, 4 * count - bits) for error in (-rad, rad))
        return integer_digits(low, base).rjust(count, b"0") if low == high else None
    if kernel is None and not is_blocked(mid):
        scale = base_power(base, count)
        scaled, spread = multiply(mid, scale), rad * scale
        low = (scaled - spread) >> bits
        return integer_digits(low, base).rjust(count, b"0") if low == (scaled + spread) >> bits else None
    text = _decimals(mid, bits, count + _EXTRA_DIGITS)
    extra = int(bytes(text[count : count + _EXTRA_DIGITS]))
    # In units of the last extra digit: the radius, with 10 < 2^3.32192809489, and the tree's own error.
    excess = rad.bit_length() - bits - (-(count + _EXTRA_DIGITS) * 332192809489 // 10**11)
    error = (1 << min(max(excess, 0), 4 * _EXTRA_DIGITS)) + 3
    return _first(text, count) if error <= extra < 10**_EXTRA_DIGITS - error else None


def fraction_digits_ahead(count: int, base: int) -> Steps:
    """The step of `fraction_digits` in blocks that does not need the number."""
    if base != 10 or (space := space_for(4 * count)) is None:
        return {}
    from hpeval.bigint.long_radix import decimals_ahead

    return decimals_ahead(space, count + _EXTRA_DIGITS)


def appended_residue(residue: int, digits: Any, base: int) -> int:
    """Modulo HASH_PRIME, the number that results when these digits follow those of one with this residue."""
    if kernel and base == 10:
        return kernel.decimal_residue(digits, residue)
    for start in range(0, len(digits), _HASHED_DIGITS):
        part = bytes(digits[start : start + _HASHED_DIGITS])
        residue = int((residue * pow(base, len(part), HASH_PRIME) + mpz(part, base)) % HASH_PRIME)
    return residue
