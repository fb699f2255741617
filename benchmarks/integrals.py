"""Definite integrals at 10^4 digits, and beside a quadrature at about the most digits that it reaches in a minute.

The peers get the form of each integral that suits them: Arb's has no singular or infinite end.
"""

from collections.abc import Callable, Iterator
from typing import Any

import mpmath
from flint import acb, ctx

import hpeval
from benchmarks.harness import Row, timed

DIGITS = 10_000
PEER_SECONDS = 60

_GROWTH = 2.6  # The peers' times grow as about this power of the digits.

Peer = Callable[[int], Any]  # From digits to the value.


def _by_arb(integrand: Callable[[acb, bool], acb], upper: Callable[[int], float]) -> Peer:
    def value(digits: int) -> mpmath.mpf:
        with ctx.workdps(digits + 10), mpmath.workdps(digits + 10):
            ball = acb.integral(integrand, 0, upper(digits), eval_limit=10**9).real
            mantissa, exponent = ball.mid().man_exp()
            return mpmath.ldexp(int(mantissa), int(exponent))

    return value


def _by_mpmath(integral: Callable[[], mpmath.mpf]) -> Peer:
    def value(digits: int) -> mpmath.mpf:
        with mpmath.workdps(digits + 10):
            return integral()

    return value


_CASES: tuple[tuple[str, str, str, Peer], ...] = (
    (
        "finite",
        "integral(exp(t)/(1+t^2), t, 0, 1)",
        "acb.integral",
        _by_arb(lambda t, _: t.exp() / (1 + t * t), lambda digits: 1),
    ),
    (
        "singular end",
        "integral(log(t)/(1+t^2), t, 0, 1)",
        "mpmath.quad",
        _by_mpmath(lambda: mpmath.quad(lambda t: mpmath.log(t) / (1 + t * t), [0, 1])),
    ),
    (
        "infinite",
        "integral(exp(-t)/(1+t), t, 0, oo)",
        "acb.integral",
        _by_arb(lambda t, _: (-t).exp() / (1 + t), lambda digits: (digits + 10) * 7 // 3),
    ),
    (
        "oscillating",
        "integral(cos(t)/(1+t^2), t, 0, oo)",
        "mpmath.quadosc",
        _by_mpmath(lambda: mpmath.quadosc(lambda t: mpmath.cos(t) / (1 + t * t), [0, mpmath.inf], omega=1)),
    ),
    (
        "oscillating, by its equation",
        "integral(besselj(0,t)/(1+t^2), t, 0, oo)",
        "mpmath.quadosc",
        _by_mpmath(
            lambda: mpmath.quadosc(lambda t: mpmath.besselj(0, t) / (1 + t * t), [0, mpmath.inf], omega=1)
        ),
    ),
)


def _reach(peer: Peer, limit: float) -> tuple[int, float, mpmath.mpf]:
    """The digits, seconds and value of one run, planned from short ones to take two thirds of the limit."""
    digits = 30
    while (seconds := timed(lambda digits=digits: peer(digits))[0]) < limit / 40 and digits < DIGITS:
        digits = min(2 * digits, DIGITS)
    digits = min(int(digits * (2 * limit / 3 / seconds) ** (1 / _GROWTH)), DIGITS)
    return digits, *timed(lambda: peer(digits))


def rows(limit: float = PEER_SECONDS) -> Iterator[Row]:
    hpeval.compute("integral(exp(-t)/(2+t), t, 0, oo)")  # The imports are not timed.
    for kind, text, name, peer in _CASES:
        digits, peer_seconds, expected = _reach(peer, limit)
        seconds, value = timed(lambda text=text, digits=digits: str(hpeval.compute(text, digits, threads=1)))
        with mpmath.workdps(digits + 10):
            if abs(mpmath.mpf(value[:4000]) - expected) > mpmath.mpf(10) ** (5 - min(digits, 3990)):
                raise AssertionError(f"{name} and hpeval differ on {text}")
        full, _ = timed(lambda text=text: str(hpeval.compute(text, DIGITS, threads=1)))
        yield Row(
            f"{kind}: {text}, {digits:,} digits", seconds, name, peer_seconds, f"{full:.3g} s at {DIGITS:,}"
        )
