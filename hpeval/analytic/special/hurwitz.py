"""Hurwitz's zeta function: the sum of (a + k)^-s over k >= 0, continued in s.

Euler-Maclaurin summation from w = a + n with m Bernoulli numbers leaves an integral as its rest. Since
|B_2m(t)|/(2m)! <= 4/(2 pi)^2m and |arg w| < pi/2, that is at most

    4 |(s)_2m| (2 pi)^-2m exp(pi |Im s|/2) (Re w)^(1 - e)/(e - 1),   if e = Re s + 2m > 1.
"""

from typing import Any

from flint import acb, arb, fmpq

from hpeval.analytic.elementary.arguments import rough_value
from hpeval.analytic.evaluator import Evaluator
from hpeval.bigint.arb import arb_precision, from_arb, to_acb
from hpeval.bigint.ball import Enclosure, Indeterminate
from hpeval.errors import UnsupportedError
from hpeval.splitting.tasks import Task, product_seconds
from hpeval.syntax import Expr

MAX_HURWITZ_BITS = 2**15
MAX_HURWITZ_ORDER = 2**12


def hurwitz(evaluator: Evaluator, args: tuple[Expr, ...], precision: int) -> Task[Any]:
    """zeta(s, a), for Re a >= 0."""
    size = 2 ** max(0, min(rough_value(evaluator, args[0], precision).magnitude, 64))
    if precision > MAX_HURWITZ_BITS or size > MAX_HURWITZ_ORDER:
        raise UnsupportedError(
            f"polylog at such a point is limited to about {MAX_HURWITZ_BITS * 3 // 10:,} digits and to orders "
            f"below {MAX_HURWITZ_ORDER // 2:,}, unless the order is a small integer. Ask for less."
        )
    n = precision // 4 + 2 * size + 4
    inner = precision + size * n.bit_length()  # The first terms cancel if Re s is negative.
    s, a = (evaluator.enclose(argument, inner) for argument in args)
    cost = 50 * n * product_seconds(inner)
    return Task(_euler_maclaurin, s, a, n, inner, cost=cost, bits=inner, stage="series", is_whole=True)


def _euler_maclaurin(order: Enclosure, shift: Enclosure, n: int, precision: int) -> Enclosure:
    with arb_precision(precision + n):
        s, a = to_acb(order), to_acb(shift)
        w, rising = a + n, s
        factor, tail = 1 / (2 * w), w / (s - 1) + fmpq(1, 2)
        for m in range(1, 3 * n):
            tail += fmpq.bernoulli(2 * m, cache=True) * rising * factor
            rising *= s + (2 * m - 1)
            if m % 8 == 0 and (rest := _rest(s, w, m, rising)) < arb(2) ** -precision:
                total = sum((a + k) ** -s for k in range(n)) + tail * w**-s
                return from_arb(total).widened(from_arb(arb(0, rest)))
            rising, factor = rising * (s + 2 * m), factor / ((2 * m + 1) * (2 * m + 2) * w * w)
    raise Indeterminate("an argument cannot be narrowed down")


def _rest(s: acb, w: acb, m: int, rising: acb) -> arb:
    with arb_precision(64):
        excess = s.real + 2 * m - 1  # Below, 6 < 2 pi and 2 > pi/2.
        bound = 4 * abs(rising) / arb(6) ** (2 * m) * (2 * abs(s.imag)).exp() * w.real**-excess / excess
        return bound if excess > 0 else arb("inf")
