"""Gamma, zeta, the error function and q-Pochhammer symbols of an expansion.

For |arg x| <= 2 pi/3, the rests of Stirling's series for log gamma(x) and for psi(x) are at most 4^n and 2 * 4^n times
the first term left out, which has the Bernoulli number B(2n): F. Olver's bounds, with sec(arg(x)/2) <= 2. Farther left,
gamma is reflected. At an argument with a finite limit, a function is composed with its Taylor series there.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from math import prod

from flint import acb, acb_series, arb, ctx, fmpq

from hpeval.analytic.scalars.decisions import is_zero, logarithm, real_sign
from hpeval.analytic.scalars.forms import EULER, EXACT_PI, HALF, NOUGHT, Scalar, named_ball
from hpeval.analytic.scalars.series import (
    digamma_coefficient,
    hurwitz_coefficient,
    require_hurwitz_order,
    stirling_coefficient,
)
from hpeval.analytic.special.q_functions import MAX_Q_TERMS
from hpeval.analytic.summation.tails.elementary import exp, least_real_part, limit, log, power, sin
from hpeval.analytic.summation.tails.expansions import Expansion, NoExpansion
from hpeval.analytic.summation.tails.models import Analytic, TooNear, norm
from hpeval.analytic.summation.tails.scales import UNIT
from hpeval.bigint.arb import disc, series_length
from hpeval.syntax import INFINITY, call

_MOST_SHIFTS = 64
_RADII = [arb(2) ** -n for n in range(1, 40, 2)]


def _grows(x: Expansion) -> bool:
    return x.scale().trend > 0


def _at_limit(x: Expansion, name: str) -> Expansion:
    """By Arb's function of this name, which is meromorphic."""
    c, h = limit(x)
    bounds = ((radius, getattr(c.ball + disc(radius), name)()) for radius in _RADII)
    radius, values = next(
        ((radius, values) for radius, values in bounds if values.is_finite()), (None, acb())
    )
    if radius is None:
        raise NoExpansion(f"an argument of {name} in it tends to a pole")

    def series(h: acb_series) -> acb_series:
        return getattr(h + c.ball, name)()

    def coefficient(n: int) -> Scalar:
        with series_length(n + 1):
            ball = series(acb_series([0, 1], prec=n + 1))[n]
        return named_ball(call(f"{name}_coefficient", c.expr, n) if n else call(name, c.expr), ball)

    return h.inside(Analytic(series, coefficient, radius, values.abs_upper())).known_real(x.is_real)


def _is_left(x: Expansion) -> bool:
    """Whether a growing x is to be reflected. If not, |arg x| <= 2 pi/3."""
    c, monomial, _ = x.factored()
    if not monomial.is_real:
        raise NoExpansion("an argument of gamma in it has an oscillating phase")
    if real_sign(c) < 0:
        return True
    values = x.values(monomial)
    if not (values.real > 0 or abs(values.imag) > 2 * abs(values.real)):
        raise TooNear
    return False


def _asymptotic(x: Expansion, balls: Sequence[acb], exact: Callable[[int], Scalar], rest: arb) -> Expansion:
    """The sum of c(j)/x^j over the n given coefficients, and a rest of at most rest/|x|^n."""
    h, count = power(x, -1), len(balls)
    radius = (8 / arb(count)).upper()  # Within that, the terms fall up to the last.
    polynomial = Analytic(
        lambda h: acb_series(list(balls), prec=h.prec)(h),
        lambda n: exact(n) if n < count else NOUGHT,
        radius,
        norm(balls, radius),
    )
    return h.inside(polynomial) + h.bound(count) * Expansion.bounded(x.window, rest)


def _stirling(x: Expansion, coefficient: Callable[[int], fmpq], count: int, excess: int) -> Expansion:
    """The same for so many terms, where the rest is at most `excess` times the next one."""
    kept, rest = [*map(coefficient, range(count))], arb(abs(coefficient(count)) * excess)
    return _asymptotic(x, [*map(acb, kept)], lambda n: Scalar.of(kept[n]), rest)


def _log_gamma(x: Expansion) -> Expansion:
    n = x.window.terms // 2 + 1
    main = (x - HALF) * log(x) - x + logarithm(EXACT_PI * 2) * HALF
    return (main + _stirling(x, stirling_coefficient, 2 * n - 1, 4**n)).known_real(x.is_real)


def gamma(x: Expansion, sign: int = 1) -> Expansion:
    """gamma(x), or its reciprocal with the sign -1."""
    if not _grows(x):
        c = limit(x)[0].rational
        if c is not None and c.q == 1 and -_MOST_SHIFTS < c <= 0:
            count = 1 - int(c.p)
            return gamma(x + count, sign) * power(prod((x + j for j in range(1, count)), start=x), -sign)
        return _at_limit(x, "gamma" if sign > 0 else "rgamma")
    if _is_left(x):
        return power(sin(x * EXACT_PI) * EXACT_PI**-1, -sign) * gamma(x * -1 + 1, -sign)
    return exp(_log_gamma(x) * sign)


def _loggamma(x: Expansion) -> Expansion:
    if _grows(x) and not _is_left(x):
        return _log_gamma(x)
    if not x.is_real or not x.values().real > 0:
        raise NoExpansion("an argument of loggamma in it is not positive")
    return log(gamma(x))


def _digamma(x: Expansion) -> Expansion:
    if not _grows(x) or _is_left(x):
        raise NoExpansion("an argument of harmonic or digamma in it does not grow to the right")
    n = x.window.terms // 2 + 1
    return (log(x) + _stirling(x, digamma_coefficient, 2 * n, 2 * 4**n)).known_real(x.is_real)


def _zeta(x: Expansion) -> Expansion:
    """For s = Re x >= 2, the terms from the fourth on add up to at most 4^-s (1 + 4/(s - 1)) <= 5 * 4^-s."""
    if not _grows(x):
        return _at_limit(x, "zeta")
    if not least_real_part(x) > 2:
        raise TooNear
    second, third, fourth = (exp(x * logarithm(Scalar.of(n)) * -1) for n in (2, 3, 4))
    return (second + third + fourth.bound() * 5 + 1).known_real(x.is_real)


def hurwitz(s: Scalar, x: Expansion) -> Expansion:
    """zeta(s, x) for a real x that grows, by the formula of Euler and Maclaurin.

    It is x^(1-s) times 1/(s - 1) + 1/(2x) + the sum of B(j) (s)_(j-1)/(j! x^j) over 2 <= j <= 2n. Since the Bernoulli
    polynomial has |B(2n, t)|/(2n)! <= 4/6^(2n), the rest of that is at most 4 |(s)_2n|/((6x)^(2n) (Re s + 2n - 1)).
    """
    require_hurwitz_order(s)
    if not (x.is_real and _grows(x)):
        raise NoExpansion("the second argument of zeta or psi in it is not real and growing")
    least_real_part(x)
    n = x.window.terms // 2 + 2 + int((-s.ball.real).max(0).upper().ceil().unique_fmpz())
    balls, rising = [1 / (s.ball - 1), acb(HALF)], acb(1)
    for j in range(2, 2 * n + 1):
        rising *= (s.ball + j - 2) / j
        balls.append(rising * fmpq.bernoulli(j))

    rest = abs(balls.pop()) + 4 * abs(s.ball.rising(2 * n)) / arb(6) ** (2 * n) / (s.ball.real + 2 * n - 1)
    series = _asymptotic(x, balls, partial(hurwitz_coefficient, s), rest)
    return (power(x, s * -1 + 1) * series).known_real(s.ball.imag.is_zero())


def q_pochhammer(a: Scalar, q: Scalar, n: Expansion) -> Expansion:
    """(a; q)_n = (a; q)_oo/(x; q)_oo with x = a q^n, for |q| < 1 and a growing integer n.

    If y = |x|/(1 - |q|) <= 1/4, then |log (x; q)_oo| <= 4y/3, so (x; q)_oo and its reciprocal are within 2y of 1.
    """
    if not (abs(q.ball) < 1 and _grows(n)) or is_zero(q):
        raise NoExpansion("a q-Pochhammer symbol in it has no limit")
    least_real_part(n)
    gap = 1 - abs(q.ball)
    y = (exp(n * logarithm(q)) * a).bound() * Expansion.bounded(n.window, 1 / gap)
    if not y.values().abs_upper() < 0.25:
        raise TooNear
    whole, x = acb(1), a.ball
    for j in range(1, MAX_Q_TERMS):
        if abs(x) / gap < arb(2) ** -ctx.prec:
            whole *= 1 + disc(2 * abs(x) / gap)
            is_real = a.ball.imag.is_zero() and q.ball.imag.is_zero()
            name = call("qpochhammer", a.expr, q.expr, INFINITY)
            return ((y * 2 + 1) * named_ball(name, acb(whole.real) if is_real else whole)).known_real(is_real)
        whole, x = whole * (1 - x), a.ball * q.ball**j
    raise NoExpansion(f"a q-Pochhammer symbol in it needs more than the limit of {MAX_Q_TERMS:,} factors")


def _erfc(x: Expansion) -> Expansion:
    """For x >= 0, erfc(x) <= exp(-x^2)."""
    if not _grows(x):
        return _at_limit(x, "erf") * -1 + 1
    if not x.is_real:
        raise NoExpansion("an argument of the error function in it is large and not real")
    if real_sign(x.factored()[0]) < 0:
        return _erfc(x * -1) * -1 + 2
    least_real_part(x, UNIT)
    return replace(exp(x * x * -1).bound(), is_real=True)


STIRLING = frozenset({"gamma", "loggamma", "digamma", "harmonic", "zeta"})  # Their series diverge.
SPECIAL: dict[str, Callable[[Expansion], Expansion]] = {
    "gamma": gamma,
    "loggamma": _loggamma,
    "digamma": _digamma,
    "harmonic": lambda x: _digamma(x + 1) + EULER,
    "zeta": _zeta,
    "erf": lambda x: _erfc(x) * -1 + 1,
    "erfc": _erfc,
    "erfi": lambda x: _at_limit(x, "erfi"),
    "si": lambda x: _at_limit(x, "si"),
}
