"""Binary to decimal or hexadecimal."""

from gmpy2 import mpz


def integer_digits(n: mpz, base: int) -> bytes:
    return n.digits(base).encode()


def fraction_digits(mid: mpz, rad: mpz, bits: int, count: int, base: int) -> bytes | None:
    scale = mpz(base) ** count
    low = (mid - rad) * scale >> bits
    return integer_digits(low, base).rjust(count, b"0") if low == (mid + rad) * scale >> bits else None
