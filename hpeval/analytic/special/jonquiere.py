"""The polylogarithm where its equation is missing or slow, by Jonquiere's formula and Hurwitz's zeta function.

polylog(1 - s, z) = gamma(s)/(2 pi)^s * sum over both signs of i^(+-s) zeta(s, 1/2 +- log(-z)/(2 pi i))
"""

from typing import Any

from flint import acb, arb, fmpq

from hpeval.analytic.evaluator import Evaluator
from hpeval.bigint.arb import arb_precision, from_arb, to_acb
from hpeval.bigint.ball import Enclosure, Indeterminate
from hpeval.splitting.tasks import Task, moved_from, product_seconds
from hpeval.syntax import IMAGINARY_UNIT as I
from hpeval.syntax import PI, Call, Expr, call


def by_jonquiere(order: Expr, z: Expr) -> Expr:
    s, offset = 1 - order, call("log", -z) / (2 * PI * I)
    above, below = (
        call("exp", sign * I * PI * s / 2) * Call("hurwitz", (s, sign * offset + fmpq(1, 2)))
        for sign in (1, -1)
    )
    return call("gamma", s) * (above + below) / (2 * PI) ** s


def near_unit_circle(evaluator: Evaluator, order: int, z: Expr, precision: int) -> Task[Any]:
    """The limit of that formula at an integer order n, as a series in u = log(z), for |u| < 4:

        u^(n-1) (harmonic(n - 1) - log(-u))/(n - 1)! + sum over k != n - 1 of zeta(n - k) u^k/k!.

    Since |zeta(-m)| <= 4 m!/(2 pi)^(m + 1), the term k = n + m is at most |u|^n (|u|/6)^m.
    """
    precision += 2 * order
    u = call("log", z)
    weights = [
        *(call("zeta", order - k) for k in range(order - 1)),
        call("harmonic", order - 1) - call("log", -u),
    ]
    known = tuple(evaluator.enclose(weight, precision) for weight in weights)
    logarithm, cost = evaluator.enclose(u, precision), 4 * precision * product_seconds(precision)
    return Task(_zeta_series, known, logarithm, precision, cost=cost, bits=precision, is_whole=True)


@moved_from("hpeval.analytic.special.hurwitz")
def _zeta_series(known: tuple[Enclosure, ...], logarithm: Enclosure, precision: int) -> Enclosure:
    with arb_precision(2 * precision):  # A complex ball grows as it is turned.
        u, total, power, order = to_acb(logarithm), acb(0), acb(1), len(known)
        if not abs(u) < 4:
            raise Indeterminate("an argument cannot be narrowed down")
        k, rest = 0, 3 * abs(u) ** order
        while k < order or not rest < arb(2) ** -precision:
            if (m := k - order) >= 0:
                rest *= abs(u) / 6
            weight = to_acb(known[k]) if m < 0 else (-1) ** m * fmpq.bernoulli(m + 1, cache=True) / (m + 1)
            k += 1
            total, power = total + weight * power, power * u / k
        return from_arb(total).widened(from_arb(arb(0, rest)))
