"""The exact coefficients of the series that several kinds of expansion use. Each bounds the rest in its own way.

>>> [stirling_coefficient(k) for k in range(4)], hurwitz_coefficient(Scalar.of(3), 2)
([0, 1/12, 0, -1/360], 1/4)
"""

from math import factorial, prod

from flint import fmpq

from hpeval.analytic.scalars.decisions import is_zero
from hpeval.analytic.scalars.forms import Scalar
from hpeval.core.errors import Undefined


def binomial(s: Scalar, k: int) -> Scalar:
    """That of x^k in (1 + x)^s."""
    return prod((s - j for j in range(k)), start=Scalar.of(fmpq(1, factorial(k))))


def stirling_coefficient(k: int) -> fmpq:
    """That of x^-k in loggamma(x) - (x - 1/2) log(x) + x - log(2 pi)/2, at infinity."""
    return fmpq.bernoulli(k + 1) / (k * (k + 1)) if k else fmpq(0)


def digamma_coefficient(k: int) -> fmpq:
    """That of x^-k in digamma(x) - log(x), at infinity."""
    return fmpq.bernoulli(k) * fmpq((-1) ** (k + 1), k) if k else fmpq(0)


def require_hurwitz_order(s: Scalar) -> None:
    """Refuse the pole of zeta(s, a) in s."""
    if is_zero(s - 1):
        raise Undefined("zeta(s, a) has a pole at s = 1.")


def hurwitz_coefficient(s: Scalar, k: int) -> Scalar:
    """That of x^(1 - s - k) in zeta(s, x), at infinity."""
    return binomial(-s, k - 1) * (-fmpq.bernoulli(k) / k) if k else (s - 1).inverse()
