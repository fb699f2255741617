"""Euler's constant, by two methods whose parameter grows with the precision.

Brent and McMillan. With H(k) the harmonic numbers, and sums over 0 <= k < N for I and S,

    I = sum n^(2k)/k!^2,   S = sum H(k) n^(2k)/k!^2,   T = 1/(4n) sum over k < 2n of (2k)!^3/(k!^4 (16n)^(2k)).

If N >= 4.970625759545 n + 1, then euler = S/I - T/I^2 - log(n) to within 24 exp(-8n) (Brent and Johansson,
"A bound for the error term in the Brent-McMillan algorithm", 2015).

Put k + x/2 for each factor k of the factorials, and I becomes a function of x whose derivative at 0 is -S.
Over a common denominator it is U/Q, with Q the product of the (k + x/2)^2 = k^2 + kx + ..., and each step is
U -> (k^2 + kx) U + n^(2k). So S/I = Q'/Q - U'/U, from a recurrence of degree 2 with no negative entry.

Sweeney. euler = sum over k >= 1 of (-1)^(k+1) x^k/(k k!) - log(x) - E1(x), where 0 < E1(x) < exp(-x).
"""

from typing import Any

from hpeval.analytic.constants.cutoff import cutoff, with_error
from hpeval.analytic.evaluator import Evaluator
from hpeval.analytic.series import Series
from hpeval.bigint.ball import Ball
from hpeval.splitting import arithmetic
from hpeval.splitting.recurrence import MatrixRecurrence
from hpeval.splitting.tasks import Task, product_seconds
from hpeval.splitting.tree import Product, matrix_product
from hpeval.syntax import Expr, call

_GUARD_BITS = 32


def brent_mcmillan(evaluator: Evaluator, args: tuple[Expr, ...], precision: int) -> Task[Any]:
    n = cutoff(precision + 5, rate=8)
    terms = 4_970_625_760 * n // 10**9 + 2
    working, square, linear, constant = precision + _GUARD_BITS, (0, 0, 1), (0, 1), (n * n,)
    steps = MatrixRecurrence([[constant, (), ()], [constant, square, ()], [(), linear, square]], (1,))
    product = matrix_product(steps, 1, terms, working, [(1, 0), (1, 1), (2, 0), (2, 1)])
    # I is about exp(2n), so T/I^2 needs 4n/log(2) fewer bits.
    fewer = max(working - 23 * n // 4, 0) + _GUARD_BITS
    correction = Series((1,), (4 * n,), (1, 6, 12, 8), (32 * n * n, 32 * n * n), 0, 2 * n)
    cost = 2.5 * product_seconds(working)
    parts = [
        Task(_harmonic_number, product, working, cost=cost, bits=working, stage="division"),
        Task(_logarithmic_derivative, product, working, cost=cost, bits=working, stage="division"),
        Task(_correction, product, evaluator.enclose(-correction, fewer), fewer, cost=cost, bits=fewer),
        evaluator.enclose(-call("log", n), working),
    ]
    return with_error(arithmetic.add(parts, working), precision)


def _harmonic_number(product: Product, precision: int) -> Ball:
    """Q'/Q."""
    return product.matrix[2][1].div(product.matrix[1][1], precision)


def _logarithmic_derivative(product: Product, precision: int) -> Ball:
    """-U'/U. The state (n^(2k), U, U') starts at (1, 1, 0)."""
    u, derivative = (row[0].add(row[1], precision) for row in product.matrix[1:])
    return -derivative.div(u, precision)


def _correction(product: Product, series: Ball, precision: int) -> Ball:
    """The series over I^2."""
    rest, q, _ = product.matrix[1]
    inverse = q.div(q.add(rest, precision), precision)
    return series.mul(inverse.mul(inverse, precision), precision)


def sweeney(evaluator: Evaluator, args: tuple[Expr, ...], precision: int) -> Task[Any]:
    x = cutoff(precision, rate=1)
    working = precision + _GUARD_BITS
    series = x * Series((1,), (0, 1), (-x,), (1, 1), 1)
    cancelled = 3 * x // 2  # The terms rise to nearly exp(x).
    parts = [evaluator.enclose(series, working + cancelled), evaluator.enclose(-call("log", x), working)]
    return with_error(arithmetic.add(parts, working), precision)
