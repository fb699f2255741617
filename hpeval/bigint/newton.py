"""Quotients and roots in fixed point by Newton's iteration, each within ERROR of the true real number.

A step takes a value x with h = n/2 + g bits after the point to n bits, for a guard g >= 16. A unit is 2^-n, and d is
the error of x in its own last place, so |d| < 2 by induction. Each routine shows that all its errors but the last
rounding come to less than 2^-10 units, and that rounding costs less than one. The residual of a step is known to be
small, so its product wraps around. A quotient or square root needs only half-length reciprocals, which the last step
takes in (Karp and Markstein, 1997). The numbers may be whole or in blocks. Each step forms its product before it
lengthens x, which lowers the peak of memory.
"""

from typing import Any

import gmpy2
from gmpy2 import mpz

from hpeval.bigint.ahead import Steps, step, taken_ahead
from hpeval.bigint.blocks.space import whole
from hpeval.bigint.integers import in_one_job, multiply, residual, shifted

ERROR = 2

_GUARD = 16
_SPARE_BITS = 2**12
_LEAST_DIVISION_BITS = 100_000  # Below these, GMP's own are faster.
_LEAST_ROOT_BITS = 60_000
_ONE = mpz(1)


def _leading(x: mpz, bits: int) -> mpz:
    """The first bits of x, padded with zeros if it is shorter."""
    return shifted(x, bits - x.bit_length())


def _reciprocal(b: mpz, n: int) -> mpz:
    """2^n / B, for B = b / 2^len(b) in [1/2, 1). With e = 1 - B x, the step is x + x e.

    Cutting B to n + g bits moves the result by under 2^(2-g) units. Then |e| = B |d| 2^-h < 2^(1-h), and
    x + x e = (1 - e^2)/B errs by under 2^(n+3-2h) <= 2^(4-2g) units. Cutting e to n + g bits costs x 2^-g more.
    """
    m, h = n + _GUARD, n // 2 + _GUARD
    b = _leading(b, m)
    if n < _LEAST_DIVISION_BITS // 2:
        return (_ONE << n + m) // whole(b)
    x = in_one_job(_reciprocal, h, _leading(b, h + _GUARD), h)
    e = residual(_ONE, m + h, b, x, m + 3) >> h
    return (multiply(x, e) >> h + _GUARD) + shifted(x, n - h)


def _half_reciprocal(b: mpz, n: int) -> tuple[Any, ...]:
    """The call with which a quotient of n bits begins."""
    h = n // 2 + _GUARD
    return in_one_job, _reciprocal, h, _leading(b, h + _GUARD), h


def quotient_ahead(b: mpz, n: int) -> Steps:
    """The step of a quotient of n bits that needs only its divisor."""
    return taken_ahead(*_half_reciprocal(abs(b), n)) if min(n, b.bit_length()) >= _LEAST_DIVISION_BITS else {}


def quotient(a: mpz, b: mpz, shift: int) -> mpz:
    """a * 2^shift / b, which is 2^(n-1) A/B for A and B in [1/2, 1).

    Cutting both to n + g bits costs under 2^(3-g) units. `high` is 2^(h-1) A/B + r with |r| < 3: under 1 from d, 1
    from its rounding, and little from cutting A. So the remainder is -r B, and what is missing is 2^(n-h) times the
    remainder over B. Taking x for 1/B there costs 2^(n-h) |r d| 2^-h < 2^(4-2g), and cutting the remainder x 2^-g.
    """
    n = a.bit_length() + shift - b.bit_length() + 1
    if min(n, b.bit_length()) < _LEAST_DIVISION_BITS:
        return shifted(a, shift) // b
    if a < 0 or b < 0:
        return quotient(abs(a), abs(b), shift) * (1 if (a < 0) == (b < 0) else -1)
    m, h = n + _GUARD, n // 2 + _GUARD
    x = step(*_half_reciprocal(b, n))
    high = multiply(_leading(a, h + _GUARD), x) >> h + _GUARD + 1
    # An operand of about that length serves whole, which saves a copy.
    a, b = (y if abs(y.bit_length() - m) <= _SPARE_BITS else _leading(y, m) for y in (a, b))
    excess, m = a.bit_length() - b.bit_length(), b.bit_length()
    rest = residual(a, h - 1 - excess, high, b, m + 3) >> m - (n - h) - _GUARD
    return (multiply(rest, x) >> h + _GUARD) + shifted(high, n - h)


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

    With k the degree, Y the true value in (1, 2], and e = 1 - A y^k, the step is y + y e/k. The guard has 2^g > 2^16 k.
    For y = Y (1 + r), |r| < 2^(1-h), so |e| < k 2^(2-h), and the step errs by under Y (k + 1) r^2 < 2^(-12-g) units.
    Each cut to n + g bits has a relative error below 2^(1-n-g), and with their powers A y^k has under 2k + 2 of these.
    They cost under 2^(4-g) units, and the two roundings of e/k under 2^(2-g).
    """
    guard = _GUARD + degree.bit_length()
    m, h = n + guard, n // 2 + guard
    a, point = _cut(a, point, m)
    if n * degree < _LEAST_ROOT_BITS or n < 4 * guard:
        return gmpy2.iroot((_ONE << degree * n + point) // whole(a), degree)[0]
    y = in_one_job(_inverse_root, h, *_cut(a, point, h + guard), degree, h)
    (left, left_point), (right, right_point) = _cut(multiply(a, y), point + h, m), _power(y, h, degree - 1, m)
    place = left_point + right_point
    e = shifted(residual(_ONE, place, left, right, place - h + guard), m - place)
    return (multiply(y, e // degree) >> h + guard) + shifted(y, n - h)


def inverse_root(a: mpz, degree: int, shift: int) -> mpz:
    """2^shift / a^(1/degree), for a > 0 and degree >= 2."""
    scale = -(-a.bit_length() // degree)
    return _inverse_root(a, scale * degree, degree, shift - scale) if shift >= scale else mpz(0)


def root(a: mpz, degree: int, shift: int) -> mpz:
    """2^shift * a^(1/degree), for a > 0 and degree >= 2. That is 2^n A^(1/k), for A in [2^-k, 1).

    For k > 2 it is A y^(k-1), where y has n + g bits. The errors of y and of the cuts come to under 3k times the
    relative error 2^(1-n-g), and g = 16 + 2k. For k = 2, s = A y is sqrt(A) + t with |t| < 2^(2-h), and the step is
    s + y (A - s^2)/2. The residual is below 2^(4-h), and the step errs by under t^2 + 2 |t d| 2^-h < 2^(5-2h).
    """
    scale = -(-a.bit_length() // degree)
    n, guard = shift + scale, _GUARD + 2 * degree
    if n * degree < 4 * _LEAST_ROOT_BITS:
        return gmpy2.iroot(whole(shifted(a, degree * shift)), degree)[0]
    a, point = _cut(a, scale * degree, n + guard)
    if degree > 2:
        factor, place = _power(_inverse_root(a, point, degree, n + guard), n + guard, degree - 1, n + guard)
        return multiply(a, factor) >> point + place - n
    h = n // 2 + guard
    y = _inverse_root(a, point, 2, h)
    short, place = _cut(a, point, h + guard)
    s = multiply(short, y) >> place
    return (multiply(y, residual(a, 2 * h - point, s, s, h + 4)) >> 3 * h + 1 - n) + shifted(s, n - h)
