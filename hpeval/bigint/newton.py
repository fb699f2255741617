"""Quotients and roots in fixed point by Newton's iteration, each within ERROR of the true real number.

A step takes h = n/2 + GUARD correct bits to n. Its quadratic term and each of its truncations cost under
2^-6 units, and the last rounding costs one, so the error stays under 2. The residual of a step is known to be
small, so its product wraps around. A quotient or square root needs only half-length reciprocals, which the
last step takes in (Karp and Markstein, 1997).
"""

import gmpy2
from gmpy2 import mpz

from hpeval.bigint.blocks.space import whole
from hpeval.bigint.integers import multiply, residual, shifted

ERROR = 2

_GUARD = 16
_LEAST_DIVISION_BITS = 100_000  # Below these, GMP's own are faster.
_LEAST_ROOT_BITS = 60_000
_ONE = mpz(1)


def _leading(x: mpz, bits: int) -> mpz:
    """The first bits of x, padded with zeros if it is shorter."""
    return shifted(x, bits - x.bit_length())


def _reciprocal(b: mpz, n: int) -> mpz:
    """2^n / B, for B = b / 2^len(b) in [1/2, 1). With e = 1 - B x, the step is x + x e."""
    m, h = n + _GUARD, n // 2 + _GUARD
    b = _leading(b, m)
    if n < _LEAST_DIVISION_BITS // 2:
        return (_ONE << n + m) // whole(b)
    x = _reciprocal(b, h)
    e = residual(_ONE, m + h, b, x, m + 3) >> h
    return shifted(x, n - h) + (multiply(x, e) >> h + _GUARD)


def quotient(a: mpz, b: mpz, shift: int) -> mpz:
    """a * 2^shift / b."""
    n = a.bit_length() + shift - b.bit_length() + 1
    if min(n, b.bit_length()) < _LEAST_DIVISION_BITS:
        return shifted(a, shift) // b
    if a < 0 or b < 0:
        return quotient(abs(a), abs(b), shift) * (1 if (a < 0) == (b < 0) else -1)
    m, h = n + _GUARD, n // 2 + _GUARD
    x = _reciprocal(b, h)
    # With a and b cut to m bits, the quotient is a 2^(n-1) / b: h bits by x, and the rest from the remainder.
    high = multiply(_leading(a, h + _GUARD), x) >> h + _GUARD + 1
    rest = residual(_leading(a, m), h - 1, high, _leading(b, m), m + 3) >> m - (n - h) - _GUARD
    return shifted(high, n - h) + (multiply(rest, x) >> h + _GUARD)


def floor_quotient(a: mpz, b: mpz) -> mpz:
    """a // b, exactly."""
    if b.bit_length() < _LEAST_DIVISION_BITS:
        return a // b
    estimate = quotient(a, b, 0)
    return estimate + (a - multiply(estimate, b)) // b


def _cut(x: mpz, point: int, kept: int) -> tuple[mpz, int]:
    """x / 2^point with at most `kept` bits, in the same form."""
    excess = max(x.bit_length() - kept, 0)
    return shifted(x, -excess), point - excess


def _power(x: mpz, point: int, exponent: int, kept: int) -> tuple[mpz, int]:
    result, place = x, point
    for bit in f"{exponent:b}"[1:]:
        result, place = _cut(multiply(result, result), 2 * place, kept)
        if bit == "1":
            result, place = _cut(multiply(result, x), place + point, kept)
    return result, place


def _inverse_root(a: mpz, point: int, degree: int, n: int) -> mpz:
    """2^n / A^(1/degree), for A = a / 2^point in [2^-degree, 1).

    With e = 1 - A y^degree, the step is y + y e/degree.
    """
    guard = _GUARD + degree.bit_length()
    m, h = n + guard, n // 2 + guard
    a, point = _cut(a, point, m)
    if n * degree < _LEAST_ROOT_BITS or n < 4 * guard:
        return gmpy2.iroot((_ONE << degree * n + point) // whole(a), degree)[0]
    y = _inverse_root(a, point, degree, h)
    (left, left_point), (right, right_point) = _cut(multiply(a, y), point + h, m), _power(y, h, degree - 1, m)
    place = left_point + right_point
    e = shifted(residual(_ONE, place, left, right, place - h + guard), m - place)
    return shifted(y, n - h) + (multiply(y, e // degree) >> h + guard)


def inverse_root(a: mpz, degree: int, shift: int) -> mpz:
    """2^shift / a^(1/degree), for a > 0 and degree >= 2."""
    scale = -(-a.bit_length() // degree)
    return _inverse_root(a, scale * degree, degree, shift - scale) if shift >= scale else mpz(0)


def root(a: mpz, degree: int, shift: int) -> mpz:
    """2^shift * a^(1/degree), for a > 0 and degree >= 2."""
    scale = -(-a.bit_length() // degree)
    n, guard = shift + scale, _GUARD + 2 * degree
    if n * degree < 4 * _LEAST_ROOT_BITS:
        return gmpy2.iroot(whole(shifted(a, degree * shift)), degree)[0]
    a, point = _cut(a, scale * degree, n + guard)
    if degree > 2:  # A y^(degree - 1)
        factor, place = _power(_inverse_root(a, point, degree, n + guard), n + guard, degree - 1, n + guard)
        return multiply(a, factor) >> point + place - n
    h = n // 2 + guard  # With s = A y, the root is s + y (A - s^2)/2.
    y = _inverse_root(a, point, 2, h)
    short, place = _cut(a, point, h + guard)
    s = multiply(short, y) >> place
    return shifted(s, n - h) + (multiply(y, residual(a, 2 * h - point, s, s, h + 4)) >> 3 * h + 1 - n)
