"""From binary to proven decimal or hexadecimal digits, as ASCII."""

import gmpy2
from gmpy2 import mpz

from hpeval.bigint.delegation import delegable
from hpeval.bigint.native import kernel
from hpeval.bigint.newton import quotient
from hpeval.bigint.product import multiply

_LEAST_TREE_DIGITS = 200_000  # For an integer; below, GMP's own conversion is faster.
_EXTRA_DIGITS = 24


def base_power(base: int, exponent: int) -> mpz:
    twos = mpz(base).bit_scan1()
    result = mpz(1)
    for bit in f"{exponent:b}":
        result = multiply(result, result)
        if bit == "1":
            result *= base >> twos
    return result << twos * exponent


def integer_digits(n: mpz, base: int) -> bytes | bytearray:
    """The digits of n >= 0. A long one is converted as the fraction (n + 1/2)/10^count."""
    count = gmpy2.num_digits(n, base)
    if kernel is None or base != 10 or count < _LEAST_TREE_DIGITS:
        return n.digits(base).encode()
    bits = n.bit_length() + 64
    text = kernel.decimals(quotient(2 * n + 1, base_power(5, count), bits - count - 1), bits, count + 4)
    del text[count:]
    return text.lstrip(b"0")


@delegable
def fraction_digits(mid: mpz, rad: mpz, bits: int, count: int, base: int) -> bytes | bytearray | None:
    """The first digits after the point of every number in (mid +- rad)/2^bits, or None if they may differ."""
    if kernel is None or base != 10:
        scale = base_power(base, count)
        scaled, spread = (
            (multiply(mid, scale), rad * scale) if base == 10 else (mid << 4 * count, rad << 4 * count)
        )
        low = (scaled - spread) >> bits
        return integer_digits(low, base).rjust(count, b"0") if low == (scaled + spread) >> bits else None
    text = kernel.decimals(mid, bits, count + _EXTRA_DIGITS)
    extra = int(text[count : count + _EXTRA_DIGITS])
    del text[count:]
    # In units of the last extra digit: the radius, with 10 < 2^3.32192809489, and the tree's own error.
    excess = rad.bit_length() - bits - (-(count + _EXTRA_DIGITS) * 332192809489 // 10**11)
    error = (1 << min(max(excess, 0), 4 * _EXTRA_DIGITS)) + 3
    return text if error <= extra < 10**_EXTRA_DIGITS - error else None
