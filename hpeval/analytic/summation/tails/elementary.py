"""The elementary functions of an expansion. All come from exp, log and powers, with principal branches.

For x = c M (1 + h), log(x) = log(c) + log(M) + log(1 + h), provided that M is positive and c (1 + h) keeps off the cut
or stays on it. exp(x) takes the terms of x that do not tend to zero into a monomial. Where x has no such form, a bound
on its values may still give a bound on the function.
"""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from math import factorial
from operator import mul

from flint import acb_series, arb, fmpq

from hpeval.analytic.scalars.decisions import is_positive_ball, logarithm, principal_power, real_sign
from hpeval.analytic.scalars.forms import HALF, HALF_TURN, IMAGINARY, NOUGHT, Scalar, by_squaring
from hpeval.analytic.scalars.series import binomial
from hpeval.analytic.summation.tails.expansions import Expansion, NoExpansion, Part
from hpeval.analytic.summation.tails.models import Analytic, TooNear
from hpeval.analytic.summation.tails.scales import UNIT, Monomial, Scale
from hpeval.bigint.arb import as_fraction

_CONSTANT: Scale = (fmpq(0), 0)
_LOGARITHMIC: Scale = (fmpq(0), 1)
_MINORANT_POWERS = (fmpq(2), fmpq(1), HALF, fmpq(1, 4))

_EXP = Analytic(acb_series.exp, lambda n: Scalar.of(fmpq(1, factorial(n))), arb(2), arb(8))
_LOG = Analytic(
    lambda h: (1 + h).log(), lambda n: Scalar.of(fmpq(-((-1) ** n), n) if n else 0), arb(0.75), arb(1.5)
)


def _binomial_series(s: Scalar) -> Analytic:
    """(1 + h)^s. On |h| <= 3/(4 max(1, |s|)), |s log(1 + h)| <= log(4)."""
    return Analytic(
        lambda h: (1 + h).inv() if s.rational == -1 else (1 + h) ** s.ball,
        partial(binomial, s),
        (0.75 / s.ball.abs_upper().max(1)).lower(),
        arb(4),
    )


def separated(x: Expansion) -> tuple[dict[Scale, Scalar], Expansion]:
    """The coefficients of the terms k^a log(k)^m of x that do not tend to zero, and the rest of x."""
    large, small = {}, []
    for part in x.parts:
        while not part.model.is_zero and part.leading.trend >= 0:
            if not part.starts_with_zero():
                large[_scale(part)] = part.coefficient
            part = part.without_first()
        small.append(part)
    return large, Expansion.of(x.window, small, False)


def _scale(part: Part) -> Scale:
    monomial = part.leading
    a, m = monomial.power.rational, monomial.logs
    if not part.model.has_coefficient or monomial.growth or a is None or m.q != 1 or m < 0:
        raise NoExpansion("an argument in it does not grow like a sum of rational powers and logarithms")
    return a, int(m.p)


def limit(x: Expansion) -> tuple[Scalar, Expansion]:
    """The limit c of x, and x - c."""
    large, small = separated(x)
    if set(large) - {_CONSTANT}:
        raise NoExpansion("an argument in it grows")
    return large.get(_CONSTANT, NOUGHT), small


def exp(x: Expansion) -> Expansion:
    """exp(x)."""
    try:
        large, small = separated(x)
    except NoExpansion:
        return _bound_on_exp(x)
    c, power = (large.pop(scale, NOUGHT) for scale in (_CONSTANT, _LOGARITHMIC))
    result = (small.inside(_EXP) * c.exp()).times(Monomial.of(large.items(), power)).known_real(x.is_real)
    return replace(result, logarithm=x if x.is_real else None)


def _bound_on_exp(x: Expansion) -> Expansion:
    """For an x that is bounded, or whose real part is below -c k^a."""
    scale = x.scale()
    if scale.trend <= 0:
        return Expansion.bounded(x.window, x.values().real.upper().exp(), UNIT, x.is_real)
    c, _, _ = x.factored()
    a = next((a for a in _MINORANT_POWERS if Monomial.of(power=Scalar.of(a)).compare(scale) <= 0), None)
    if a is None or not scale.is_real or real_sign(c) >= 0:
        raise NoExpansion("an exponent in it does not grow like a sum of rational powers and logarithms")
    rate = least_real_part(x * -1, Monomial.of(power=Scalar.of(a)))
    whole = fmpq((as_fraction(rate.min(2**20).lower()) * 2**20).floor(), 2**20)
    return Expansion.bounded(x.window, arb(1), Monomial.of([((a, 0), Scalar.of(-whole))]), x.is_real)


def least_real_part(x: Expansion, unit: Monomial = UNIT) -> arb:
    """A positive lower bound on the real part of x over a real monomial that is no larger than x."""
    scale = x.scale()
    if not scale.is_real or real_sign(x.factored()[0]) <= 0:
        raise NoExpansion("an argument in it does not grow to the right")
    least = x.values(scale).real / (unit * scale**-1).highest(x.window.start)
    if not least > 0:
        raise TooNear
    return least.lower()


def _off_the_cut(x: Expansion) -> tuple[Scalar, Monomial, Expansion, bool]:
    """c, M and h with log(x) = log(c) + log(M) + log(1 + h), and whether x is positive."""
    c, monomial, h = x.factored()
    if not monomial.is_real:
        raise NoExpansion("the argument of a logarithm or a power in it has an oscillating phase")
    if x.is_real:
        return c, monomial, h, real_sign(c) > 0
    if not c.ball.real > 0 and c.ball.imag.contains(0):
        raise NoExpansion("the argument of a logarithm or a power in it approaches the cut")
    values = c.ball * (1 + h.values())
    if not values.real > 0 and values.imag.contains(0):
        raise TooNear
    return c, monomial, h, False


def _side_of_cut(x: Expansion) -> int:
    """1 or -1 if x approaches the negative axis from above or below, by the leading term of h; else 0."""
    with suppress(NoExpansion):
        c, monomial, h = x.factored()
        if x.is_real or not (monomial.is_real and is_positive_ball(-c.ball)):
            return 0
        first, scale, _ = h.factored()
        if scale.is_real and not first.ball.imag.contains(0):
            if h.values(scale).imag.contains(0):
                raise TooNear
            return 1 if first.ball.imag < 0 else -1
    return 0


def log(x: Expansion) -> Expansion:
    """log(x)."""
    if x.logarithm:
        return x.logarithm
    if side := _side_of_cut(x):
        return log(x * -1) + HALF_TURN * side
    window = x.window
    try:
        c, monomial, h, is_real = _off_the_cut(x)
        small = h.inside(_LOG) + logarithm(c)
    except NoExpansion:
        monomial = x.scale()
        values = x.values(monomial)
        if not monomial.is_real or values.contains(0):
            raise
        is_real = x.is_real and values.real > 0
        small = Expansion.bounded(window, values.log().abs_upper())
    if monomial.logs:
        raise NoExpansion("it holds the logarithm of a logarithm")
    for (a, m), c in (*monomial.growth, (_LOGARITHMIC, monomial.power)):
        small += Expansion.term(window, c, Monomial.of(power=Scalar.of(a), logs=m))
    return replace(small, is_real=False).known_real(is_real)


def _inverse(x: Expansion) -> Expansion:
    try:
        c, monomial, h = x.factored()
    except NoExpansion:
        monomial = x.scale()
        if (values := x.values(monomial)).contains(0):
            raise NoExpansion("a divisor in it cannot be kept away from zero") from None
        return Expansion.bounded(x.window, 1 / values.abs_lower(), monomial**-1, x.is_real)
    return (h.inside(_binomial_series(Scalar.of(-1))) * c**-1).times(monomial**-1).known_real(x.is_real)


def power(x: Expansion, s: Scalar | int | fmpq) -> Expansion:
    """x^s."""
    s = Scalar.of(s)
    times = s.rational
    if x.logarithm and len(x.parts) > 1:
        return exp(x.logarithm * s)
    if times is not None and times.q == 1:
        return by_squaring(
            mul, Expansion.term(x.window, 1), x if times >= 0 else _inverse(x), abs(int(times.p))
        )
    try:
        c, monomial, h, is_real = _off_the_cut(x)
    except NoExpansion:
        if times is not None and times > 0 and not _side_of_cut(x) and (scale := x.scale()).is_real:
            is_real = x.is_real and x.values(scale).real >= 0
            return Expansion.bounded(x.window, x.values(scale).abs_upper() ** times, scale**times, is_real)
        return exp(log(x) * s)
    if times is None and monomial.logs:
        raise NoExpansion("it holds an irrational power of a logarithm")
    raised = Monomial.of(
        ((scale, c * s) for scale, c in monomial.growth), monomial.power * s, monomial.logs * (times or 0)
    )
    result = (h.inside(_binomial_series(s)) * principal_power(c, s)).times(raised)
    return replace(result, is_real=False).known_real(is_real and s.ball.imag.is_zero())


def _wave(x: Expansion, sign: int) -> Expansion:
    """cos(x), or sin(x) with the sign -1."""
    try:
        total = exp(x * IMAGINARY) + exp(x * -IMAGINARY) * sign
        return (total * (HALF if sign > 0 else IMAGINARY * -HALF)).known_real(x.is_real)
    except NoExpansion:
        if not x.is_real:
            raise
        return Expansion.bounded(x.window, arb(1), UNIT, True)


def sin(x: Expansion) -> Expansion:
    """sin(x)."""
    return _wave(x, -1)


def _atan(x: Expansion) -> Expansion:
    difference = log(x * IMAGINARY + 1) - log(x * -IMAGINARY + 1)
    return (difference * (IMAGINARY * -HALF)).known_real(x.is_real)


def _asinh(x: Expansion) -> Expansion:
    if x.is_real and x.scale().trend > 0 and real_sign(x.factored()[0]) < 0:
        return _asinh(x * -1) * -1
    return log(x + power(x * x + 1, HALF)).known_real(x.is_real)


def _asin(x: Expansion) -> Expansion:
    root = power(x * x * -1 + 1, HALF)
    return (log(x * IMAGINARY + root) * -IMAGINARY).known_real(x.is_real and root.is_real)


def _abs(x: Expansion) -> Expansion:
    try:
        c, monomial, h = x.factored()
    except NoExpansion:
        return x.bound().known_real()
    if not (x.is_real and monomial.is_real):
        return x.bound().known_real()
    if not h.values().abs_upper() < 1:
        raise TooNear
    return x * real_sign(c)


def _rounded(x: Expansion) -> Expansion:
    return x + Expansion.bounded(x.window, arb(1 if x.is_real else 2), UNIT, x.is_real)


# The other elementary functions go by the definitions in their records.
ELEMENTARY: dict[str, Callable[[Expansion], Expansion]] = {
    "exp": exp,
    "log": log,
    "sin": sin,
    "cos": lambda x: _wave(x, 1),
    "tanh": lambda x: power(exp(x * 2) + 1, -1) * -2 + 1,
    "atan": _atan,
    "asinh": _asinh,
    "asin": _asin,
    "abs": _abs,
    "floor": _rounded,
}
