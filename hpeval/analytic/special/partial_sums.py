"""The first terms of a hypergeometric series: a polynomial, or the useful part of an asymptotic series."""

from collections.abc import Sequence
from math import isqrt, prod
from typing import Any

from flint import acb, fmpq, fmpq_poly

from hpeval.analytic.algebraic.numbers import Numeric, as_quotient, numeric
from hpeval.analytic.algebraic.recognition import as_point
from hpeval.analytic.evaluator import Evaluator
from hpeval.analytic.series import Series
from hpeval.bigint.arb import arb_precision, from_arb, to_acb
from hpeval.bigint.ball import Enclosure
from hpeval.errors import UnsupportedError
from hpeval.splitting.recurrence import as_polynomial
from hpeval.splitting.tasks import Task, product_seconds
from hpeval.syntax import Expr, Operand, Symbol, call, mul

MAX_IRRATIONAL_TERMS = 10**7

_EXACT_TERMS = 32


def series(upper: Sequence[Expr], lower: Sequence[Expr], z: Expr, last: Operand) -> Expr:
    """The sum up to this index, as an expression. The arguments hold no free k."""
    k = Symbol("k")
    factors = [*(call("pochhammer", a, k) for a in upper), *(1 / call("pochhammer", b, k) for b in lower)]
    return call("sum", mul(*factors, z**k, 1 / call("factorial", k)), k, 0, last)


def are_rational(evaluator: Evaluator, exprs: Sequence[Expr]) -> bool:
    return all(evaluator.exact(expr) is not None for expr in exprs)


def partial_sum(
    evaluator: Evaluator, upper: Sequence[Expr], lower: Sequence[Expr], z: Expr, count: int, precision: int
) -> Task[Any]:
    """The sum of the first `count` terms. Rational data go to the engine."""
    if are_rational(evaluator, [*upper, *lower, z]):
        if count <= _EXACT_TERMS:
            return evaluator.enclose(series(upper, lower, z, count - 1), precision)
        p = prod((fmpq_poly([evaluator.exact(a), 1]) for a in upper), start=fmpq_poly([evaluator.exact(z)]))
        q = prod((fmpq_poly([evaluator.exact(b), 1]) for b in lower), start=fmpq_poly([1, 1]))
        ratio = as_polynomial(p.numer() * q.denom()), as_polynomial(q.numer() * p.denom())
        return evaluator.enclose(Series((1,), (1,), *ratio, 0, count), precision)
    if count > MAX_IRRATIONAL_TERMS:
        raise UnsupportedError(
            f"a polynomial at an irrational point may have at most {MAX_IRRATIONAL_TERMS:,} terms. Lower the degree."
        )
    precision += 4 * count.bit_length()
    if count > _EXACT_TERMS and isinstance(as_point(z), Expr) and are_rational(evaluator, [*upper, *lower]):
        precision += 2 * isqrt(count)
        a, b = (tuple(str(evaluator.exact(x)) for x in row) for row in (upper, lower))
        ball, cost = evaluator.enclose(z, precision), 8 * isqrt(count) * product_seconds(precision)
        return Task(_sum_in_blocks, a, b, ball, count, precision, cost=cost, bits=precision, is_whole=True)
    above, below, (point,) = (
        tuple(numeric(evaluator, as_point(expr), precision) for expr in group)
        for group in (upper, lower, [z])
    )
    cost = count * (1e-5 + product_seconds(precision))
    return Task(
        _sum_in_arb,
        above,
        below,
        point,
        count,
        precision,
        cost=cost,
        bits=precision,
        stage="series",
        is_whole=True,
    )


def _sum_in_blocks(
    upper: tuple[str, ...], lower: tuple[str, ...], z: Enclosure, count: int, precision: int
) -> Any:
    """By Horner's rule in z^m, for m = sqrt(count), so that all but 2m products have one short factor."""
    above, below, m = [*map(fmpq, upper)], [*map(fmpq, lower), fmpq(1)], isqrt(count)
    with arb_precision(precision):
        point, powers, total = to_acb(z), [acb(1)], acb(0)
        for j in range(1, m + 1):
            powers.append(powers[-1] * point if j % 2 else powers[j // 2] ** 2)
        for k in reversed(range(count)):
            if k < count - 1:
                ratio = prod(a + k for a in above) / prod(b + k for b in below)
                total = (total * powers[m] if k % m == m - 1 else total) * ratio.p / ratio.q
            total += powers[k % m]
        return from_arb(total)


def _sum_in_arb(
    upper: tuple[Numeric, ...], lower: tuple[Numeric, ...], z: Numeric, count: int, precision: int
) -> Any:
    """By halves, which keeps exact numbers short, and complex balls from turning and growing at each term."""

    def split(start: int, stop: int) -> tuple[acb, acb, acb]:
        if stop - start == 1:
            ratio = top * prod(a + start * q for a, q in above)
            return ratio, acb(bottom * (start + 1) * prod(b + start * q for b, q in below)), ratio
        p, q, t = split(start, middle := (start + stop) // 2)
        later_p, later_q, later_t = split(middle, stop)
        return p * later_p, q * later_q, t * later_q + p * later_t

    with arb_precision(precision):
        above, below = list(map(as_quotient, upper)), list(map(as_quotient, lower))
        top, bottom = as_quotient(z)
        top, bottom = top * prod(q for _, q in below), bottom * prod(q for _, q in above)
        _, denominator, numerator = split(0, count - 1) if count > 1 else (0, acb(1), acb(0))
        return from_arb(1 + numerator / denominator)
