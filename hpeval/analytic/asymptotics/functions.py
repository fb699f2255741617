"""The functions that have rules of their own for expansions, since their records say less.

These rules hold along complex rays and to every order. Any other function goes by its definition, or by `records`.
"""

from collections.abc import Callable
from functools import partial
from math import factorial, prod

from flint import fmpq, fmpq_poly

from hpeval.analytic.asymptotics.expansions import Expansion
from hpeval.analytic.asymptotics.numeric import stieltjes
from hpeval.analytic.asymptotics.periodic import MAX_PERIOD, periodic
from hpeval.analytic.asymptotics.records import Z, by_taylor
from hpeval.analytic.asymptotics.scales import CONSTANT, LINEAR, Scale
from hpeval.analytic.scalars.decisions import (
    is_apart,
    is_positive,
    is_real,
    is_zero,
    logarithm,
    principal_power,
    real_sign,
)
from hpeval.analytic.scalars.forms import EULER, EXACT_PI, HALF, IMAGINARY, UNITY, Scalar
from hpeval.analytic.scalars.series import (
    binomial,
    digamma_coefficient,
    hurwitz_coefficient,
    require_hurwitz_order,
)
from hpeval.core.errors import Unknown
from hpeval.syntax import Symbol, call

_MOST_SHIFTS = 64  # Of gamma's argument, one at a time.
_HIGHEST_DEGREE = 1000
_MOST_LAMBERT_STEPS = 8


def _value(x: Expansion, name: str, point: Scalar) -> Scalar:
    return x.constants.read(call(name, point.expr))


def _wave(is_sine: bool, x: Expansion) -> Expansion:
    if x.is_only_bounded:
        return x.ring.big_o(CONSTANT)
    large, point, small = x.parts()
    if large:
        up, down = (x * IMAGINARY).exp(), (x * -IMAGINARY).exp()
        return (down - up) * IMAGINARY * HALF if is_sine else (up + down) * HALF
    cosine, sine = _value(x, "cos", point), _value(x, "sin", point)
    derivatives = [cosine, -sine, -cosine, sine]
    return small.series(lambda k: derivatives[(k - is_sine) % 4] * fmpq(1, factorial(k)))


def _atan(x: Expansion) -> Expansion:
    def series(small: Expansion) -> Expansion:
        return small.series(lambda k: fmpq((-1) ** (k // 2), k) if k % 2 else 0)

    for sign in (1, -1):
        if x.is_large and (x * sign).tends_to_infinity():
            return -series(x**-1) + EXACT_PI * fmpq(sign, 2)
    point, small = x.finite_limit("atan")
    if not is_real(point) and real_sign(point) == 0:
        raise Unknown("the argument of atan tends to the imaginary axis, where the cuts are.")
    return series(small / (x * point + 1)) + _value(x, "atan", point)


def _asin(x: Expansion) -> Expansion:
    return _atan(x / ((-x * x + 1) ** HALF + 1)) * 2


def with_own_limit(name: str, x: Expansion, result: Expansion) -> Expansion:
    """The expansion of name(x) from another formula, with a finite limit written as name(c), to cancel against that."""
    if x.is_large or x.parts()[0] or result.parts()[0]:
        return result
    return result.without([CONSTANT]) + _value(x, name, x.parts()[1])


def _asinh(x: Expansion) -> Expansion:
    if x.is_large and (-x).tends_to_infinity():
        return -_asinh(-x)
    return (x + (x * x + 1) ** HALF).log()


def grows(x: Expansion) -> bool:
    return x.is_large and x.tends_to_infinity()


def _gamma(x: Expansion) -> Expansion:
    """Near a finite point it is moved to the right, where log gamma has a Taylor series."""
    shift = x.terms.get(CONSTANT, Scalar()).integer or 0
    if not x.error and x.without([CONSTANT]).terms == {LINEAR: UNITY} and shift in range(1, _MOST_SHIFTS):
        return prod((x - j for j in range(1, shift)), start=x.ring.term(Scale(kappa=UNITY)))
    if grows(x):
        return x.log_gamma().exp()
    point, small = x.finite_limit("gamma")
    if not point.rough.real > 0:
        if not point.rough.real > -_MOST_SHIFTS:
            raise Unknown("the argument of gamma tends to a point far to the left.")
        return _gamma(x + 1) / x
    logarithm = small.series(lambda k: _polygamma(x, k - 1, point) * fmpq(1, factorial(k)) if k else 0)
    return logarithm.exp() * _value(x, "gamma", point)


def _log_gamma(x: Expansion) -> Expansion:
    if grows(x):
        return x.log_gamma()
    if not is_positive(x.finite_limit("loggamma")[0]):
        raise Unknown("the argument of loggamma tends to a point that is not positive.")
    return _gamma(x).log()


def _polygamma(x: Expansion, order: int, point: Scalar) -> Scalar:
    if order == 0:
        return _value(x, "harmonic", point - 1) - EULER
    zeta = call("zeta", order + 1) if point == 1 else call("zeta", order + 1, point.expr)
    return x.constants.read(zeta) * ((-1) ** (order + 1) * factorial(order))


def _digamma(x: Expansion) -> Expansion:
    if grows(x):
        return x.log() + (x**-1).series(digamma_coefficient)
    point, small = x.finite_limit("digamma")
    if not point.rough.real > 0:
        if not point.rough.real > -_MOST_SHIFTS:
            raise Unknown("the argument of digamma tends to a point far to the left.")
        return _digamma(x + 1) - x**-1
    return small.series(lambda k: _polygamma(x, k, point) * fmpq(1, factorial(k)))


def _zeta(x: Expansion) -> Expansion:
    if grows(x):
        *terms, rest = ((x * -logarithm(Scalar.of(k))).exp() for k in range(1, x.ring.order + 3))
        return x.ring.total([*terms, x.ring.big_o(rest.size)])
    point, small = x.finite_limit("zeta")
    if is_zero(point - 1):
        return small**-1 + small.series(
            lambda k: x.constants.read(stieltjes(k)) * fmpq((-1) ** k, factorial(k)) if k else EULER
        )
    return small.series(
        lambda k: (
            x.constants.read(call("zeta", point.expr, 1, k) / factorial(k)) if k else _value(x, "zeta", point)
        )
    )


def hurwitz(s: Scalar, x: Expansion) -> Expansion:
    """zeta(s, x): by the formula of Euler and Maclaurin if x grows, and else by Taylor's."""
    require_hurwitz_order(s)
    if grows(x):
        return x ** (UNITY - s) * (x**-1).series(partial(hurwitz_coefficient, s))
    point, small = x.finite_limit("zeta")
    if not point:
        return x**-s + hurwitz(s, x + 1)
    if not (point.rough.real > 0 and s.rough.real > 0):
        raise Unknown("hpeval has no expansion of zeta(s, a) where a tends.")
    return small.series(lambda k: x.constants.read(call("zeta", (s + k).expr, point.expr)) * binomial(-s, k))


def _barnes(x: Expansion) -> Expansion:
    """By the series of log G(z + 1): DLMF 5.17.5, with Stirling's put in."""
    if not grows(z := x - 1):
        raise Unknown("hpeval expands barnesg only for a growing argument.")
    series = (z**-2).series(lambda k: fmpq.bernoulli(2 * k + 2) / (4 * k * (k + 1)) if k else fmpq(1, 12))
    powers = (z * z * HALF - fmpq(1, 12)) * z.log() - z * z * fmpq(3, 4) + z * logarithm(EXACT_PI * 2) * HALF
    return (powers + series).exp() / x.constants.read(Symbol("glaisher"))


def lambert(x: Expansion) -> Expansion:
    """W(x) for an x that grows. Each use of W = log(x) - log(W) gains a factor log(x)."""
    w = (first := x.log()) + x.ring.big_o(first.log().size)
    for _ in range(min(x.ring.order, _MOST_LAMBERT_STEPS)):
        w = first - w.log()
    return w


def _erfc(x: Expansion) -> Expansion:
    if x.is_large and (-x).tends_to_infinity():
        return -_erfc(-x) + 2
    if not grows(x):
        return by_taylor(call("erfc", Z), *x.finite_limit("erfc"))
    series = (x**-2).series(lambda k: fmpq(factorial(2 * k), factorial(k) * (-4) ** k))
    return (-x * x).exp() * series / (x * principal_power(EXACT_PI, Scalar.of(HALF)))


def _floor(x: Expansion) -> Expansion:
    """Exact for a polynomial with rational coefficients and a short period; otherwise within 1."""
    polynomial = _as_polynomial(x)
    if polynomial is None or (period := int((polynomial - polynomial[0]).denom())) > MAX_PERIOD:
        return x + x.ring.big_o(CONSTANT)
    return x - periodic(x.ring, [polynomial(n) - polynomial(n).floor() for n in range(period)])


def _as_polynomial(x: Expansion) -> fmpq_poly | None:
    polynomial = fmpq_poly()
    for scale, c in x.terms.items():
        degree = scale.power(0).integer
        if (
            c.rational is None
            or degree is None
            or not 0 <= degree <= _HIGHEST_DEGREE
            or scale != Scale.of_powers(degree)
        ):
            return None
        polynomial += fmpq_poly([c.rational]).left_shift(degree)
    return None if x.error else polynomial


def is_whole_polynomial(x: Expansion) -> bool:
    return (polynomial := _as_polynomial(x)) is not None and polynomial.denom() == 1


def _abs(x: Expansion) -> Expansion:
    if not x.terms or (x.ring.is_coarse and len(x.leading()[0]) > 1):
        return x.ring.big_o(x.size)
    return (x * x.conjugate()) ** HALF


def bessel(sign: int, order: Expansion, z: Scalar) -> Expansion:
    """J for the sign -1, and I for 1, as the order grows. The terms of the power series in z then fall."""
    if not grows(order) or not is_apart(z):
        raise Unknown(
            "hpeval expands a Bessel function only for a growing order, and an argument other than 0."
        )
    terms = [(order * logarithm(z * HALF)).exp() / _gamma(order + 1)]
    for k in range(1, order.ring.order + 2):
        terms.append(terms[-1] * (z * z * fmpq(sign, 4 * k)) / (order + k))
    return order.ring.total([*terms[:-1], order.ring.big_o(terms[-1].size)])


FUNCTIONS: dict[str, Callable[[Expansion], Expansion]] = {
    "exp": Expansion.exp,
    "log": Expansion.log,
    "cos": partial(_wave, False),
    "sin": partial(_wave, True),
    "atan": _atan,
    "asin": lambda x: with_own_limit("asin", x, _asin(x)),
    "asinh": lambda x: with_own_limit("asinh", x, _asinh(x)),
    "gamma": _gamma,
    "loggamma": _log_gamma,
    "barnesg": _barnes,
    "digamma": _digamma,
    "harmonic": lambda x: _digamma(x + 1) + EULER,
    "zeta": _zeta,
    "erfc": _erfc,
    "erf": lambda x: -_erfc(x) + 1 if x.is_large else by_taylor(call("erf", Z), *x.finite_limit("erf")),
    "abs": _abs,
    "re": lambda x: (x + x.conjugate()) * HALF,
    "im": lambda x: (x.conjugate() - x) * IMAGINARY * HALF,
    "floor": _floor,
}
