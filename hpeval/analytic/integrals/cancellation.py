"""A narrow ball for a sum whose terms cancel, as those of T - sin(T) do near 0.

Let g be analytic and at most M on the disk of radius R about c, and let q = r/R. The discrete Fourier transform of its
values at N points on the circle of radius r gives a[j], the sum of its Taylor terms g[n] r^n with n = j mod N. By
Cauchy's estimate those with n >= N add up to at most E = M q^N/(1 - q). So within r of c,

    |g - a[0]| <= |a[1]| + ... + |a[N - 1]| + 2 E.
"""

from collections.abc import Callable, Mapping
from typing import Any

from flint import acb, fmpq

from hpeval.analytic.integrals.integrand import T, varies
from hpeval.bigint.arb import disc
from hpeval.syntax import Add, Symbol

Function = Callable[[Mapping[str, acb], bool], Any]

_POINTS = 12
_WIDER = 8  # A ball must be so much wider than the value at its centre. Else a few halvings will do.
_RADIUS = fmpq(1, 4)


def may_cancel(expr: Add) -> bool:
    """Whether it is a function of T alone, with a call or several terms that vary."""
    if {name for name in expr.free_symbols if varies(Symbol(name))} != {T.name}:
        return False
    return sum(map(varies, expr.terms)) > 1 or any(map(varies, expr.calls()))


def narrowed(function: Function, principal: Callable[[acb, bool], acb]) -> Function:
    """The same function, with a second attempt at a ball that holds 0. `principal` takes a complex argument."""

    def value(values: Mapping[str, acb], analytic: bool) -> acb:
        ball, z = function(values, analytic), values[T.name]
        if not (ball.is_finite() and ball.contains(0) and 0 < z.rad() < _RADIUS / 8):
            return ball
        if not abs(function({T.name: (centre := z.mid())}, False)) < ball.rad() / _WIDER:
            return ball
        if not (bound := principal(centre + disc(_RADIUS), True)).is_finite():
            return ball
        radius = (z - centre).abs_upper()
        turns = (acb(fmpq(2 * k, _POINTS)).exp_pi_i() for k in range(_POINTS))
        first, *others = acb.dft([principal(centre + radius * turn, False) / _POINTS for turn in turns])
        ratio = radius / _RADIUS
        closer = first + disc(sum(map(abs, others)) + 2 * bound.abs_upper() * ratio**_POINTS / (1 - ratio))
        if closer.contains(0):
            return ball
        return acb(closer.real) if ball.imag.is_zero() else closer

    return value
