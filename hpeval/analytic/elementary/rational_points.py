"""Elementary functions at short rational points, each as one hypergeometric series.

exp, sin and cos are their Taylor series. For the inverse functions there is a quicker one (Zuniga).
With u = x^2 it gives atanh(x), and with u = -x^2 it gives atan(x):

    x/(8 u^3) * sum over n >= 1 of (2 (3 - 4u)(3 - u) n + 5u - 3) / (n (2n - 1)) * H(n),
    H(n) = rho^n n! (1/2)_n / ((1/6)_n (5/6)_n),   rho = 4 u^3 / (27 (1 - u)^2).

A function here returns None where the bit-burst method is quicker.
"""

from math import log2

from flint import fmpq

from hpeval.analytic.series import Series
from hpeval.syntax import PI, ZERO, Expr, call

_LARGEST_POINT = 64
_LONGEST_POINT_BITS = 128
_LONGEST_TERM_OVER_GAIN = 24


def _is_short(x: fmpq) -> bool:
    return abs(x) <= _LARGEST_POINT and x.height_bits() <= _LONGEST_POINT_BITS


def exp(x: fmpq) -> Expr | None:
    if not _is_short(x):
        return None
    series = Series((1,), (1,), (abs(int(x.p)),), (int(x.q), int(x.q)), 0)
    return series if x > 0 else 1 / series


def sine(x: fmpq, sign: int) -> Expr | None:
    """sin(x) for the sign -1, sinh(x) for 1."""
    return x * _even_series(x, sign, (6, 10, 4)) if _is_short(x) else None


def cosine(x: fmpq, sign: int) -> Expr | None:
    """cos(x) for the sign -1, cosh(x) for 1."""
    return _even_series(x, sign, (2, 6, 4)) if _is_short(x) else None


def _even_series(x: fmpq, sign: int, divisor: tuple[int, ...]) -> Expr:
    return Series((1,), (1,), (sign * int(x.p) ** 2,), tuple(c * int(x.q) ** 2 for c in divisor), 0)


def atan(x: fmpq) -> Expr | None:
    if abs(x) == 1:
        return x * PI / 4
    if abs(x) < 1:
        return _arctangent_series(x, -x * x)
    reflected = atan(1 / x)
    return reflected and (1 if x > 0 else -1) * PI / 2 - reflected


def log(x: fmpq) -> Expr | None:
    """For x > 0: a multiple of log(2), and the logarithm of what is left between 1/sqrt(2) and sqrt(2)."""
    twos = round(log2(int(x.p)) - log2(int(x.q)))
    rest = x / fmpq(2) ** twos
    t = (rest - 1) / (rest + 1)
    if (series := _arctangent_series(t, t * t) if t else ZERO) is None:
        return None
    return twos * call("log", 2) + 2 * series if twos else 2 * series


def _arctangent_series(x: fmpq, u: fmpq) -> Expr | None:
    if x.height_bits() > _LONGEST_POINT_BITS * _LONGEST_TERM_OVER_GAIN:
        return None
    rho = 4 * u**3 / (27 * (1 - u) ** 2)
    top, bottom = int(rho.p), int(rho.q)
    if log2(abs(top) * bottom) > _LONGEST_TERM_OVER_GAIN * (log2(bottom) - log2(abs(top))):
        return None
    scale = u.q**2
    weights = int(((5 * u - 3) * scale).p), int((2 * (3 - 4 * u) * (3 - u) * scale).p)
    # H(n+1)/H(n) = 18 rho (n + 1)(2n + 1)/((6n + 1)(6n + 5)), and H(1) = 18 rho/5.
    series = Series(
        weights, (0, -1, 2), (18 * top, 54 * top, 36 * top), (5 * bottom, 36 * bottom, 36 * bottom), 1
    )
    return x / (8 * u**3 * scale) * 18 * rho / 5 * series
