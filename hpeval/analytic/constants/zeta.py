"""Riemann's zeta function.

At even integers it is a Bernoulli number times a power of pi. At odd ones, Chebyshev polynomials accelerate
the alternating series (P. Borwein, "An efficient algorithm for the Riemann zeta function", 1995). Let t(k) be
the coefficients of T_n(1 + 2x), and e(k) = t(k) + ... + t(n), so that e(0) = T_n(3) > (3 + sqrt(8))^n/2. Then

    (1 - 2^(1 - s)) zeta(s) = (e(1)/1^s - e(2)/2^s + ... +- e(n)/n^s)/e(0),   to within 1/e(0),
    t(k - 1)/t(k) = k (2k - 1)/(2 (n + k - 1)(n - k + 1)).

The engine runs this from k = n down to 1. Points that are not integers go to an Euler-Maclaurin sum.
"""

from flint import fmpq, fmpz_poly

from hpeval.analytic.constants import asymptotic
from hpeval.analytic.constants.cutoff import with_error
from hpeval.analytic.elementary.arguments import rough_value
from hpeval.analytic.evaluator import Evaluator
from hpeval.analytic.handlers import Result
from hpeval.bigint.ball import Ball
from hpeval.errors import InputError
from hpeval.splitting import arithmetic
from hpeval.splitting.recurrence import MatrixRecurrence
from hpeval.splitting.tasks import Task, product_seconds
from hpeval.splitting.tree import Product, matrix_product
from hpeval.syntax import PI, ZERO, Expr, as_expr, call

MAX_ENGINE_ORDER = 1001

_QUICK_ENGINE_ORDER = 31  # Above this, the Euler-Maclaurin sum is quicker while it is within its limit.
_QUICK_BERNOULLI_INDEX = 2000
_GUARD_BITS = 32


def zeta(evaluator: Evaluator, args: tuple[Expr, ...], precision: int) -> Result:
    (s,) = args
    if (n := evaluator.integer(s)) is not None and (value := _at_integer(evaluator, n, precision)):
        return value
    if rough_value(evaluator, 2 * s + 1, precision).real.sign < 0:
        return (2 * PI) ** s / PI * call("sin", PI * s / 2) * call("gamma", 1 - s) * call("zeta", 1 - s)
    rough = rough_value(evaluator, s, precision)
    precision += 2 * precision.bit_length() + _GUARD_BITS
    return asymptotic.zeta(evaluator.enclose(s, precision), rough, precision)


def altzeta(evaluator: Evaluator, args: tuple[Expr, ...], precision: int) -> Expr | None:
    (s,) = args
    return None if evaluator.exact(s) == 1 else (1 - 2 ** (1 - s)) * call("zeta", s)


def _at_integer(evaluator: Evaluator, s: int, precision: int) -> Result | None:
    if s == 1:
        raise InputError("zeta has a pole at 1.")
    has_quick_bernoulli = abs(s) <= max(_QUICK_BERNOULLI_INDEX, precision // 8)
    if s < 0 and s % 2 == 0:
        return ZERO
    if s <= 0:
        return as_expr((-1) ** -s * fmpq.bernoulli(1 - s) / (1 - s)) if has_quick_bernoulli else None
    if s % 2 == 0:
        return (
            abs(fmpq.bernoulli(s)) / 2 * (2 * PI) ** s / call("factorial", s) if has_quick_bernoulli else None
        )
    if s > (MAX_ENGINE_ORDER if precision > asymptotic.MAX_ASYMPTOTIC_BITS else _QUICK_ENGINE_ORDER):
        return None
    working = precision + _GUARD_BITS
    alternating = with_error(_alternating_sum(s, 100 * working // 254 + 2, working), working)
    return arithmetic.multiply(
        alternating, evaluator.enclose(as_expr(1 / (1 - fmpq(2) ** (1 - s))), working), working
    )


def _alternating_sum(s: int, n: int, precision: int) -> Task[Ball]:
    """The state before the step k is t(k), e(k + 1), and e(k + 1)/(k + 1)^s - e(k + 2)/(k + 2)^s + ..."""
    k = fmpz_poly([0, -1])  # The engine counts upward, from -n.
    p, q = k * (2 * k - 1), 2 * (n + k - 1) * (n - k + 1)
    common = q * k**s
    steps = MatrixRecurrence([[p * k**s, (), ()], [common, common, ()], [q, q, -common]], common)
    product = matrix_product(steps, -n, 0, precision, [(0, 0), (1, 0), (2, 0)])
    cost = 2.5 * product_seconds(precision)
    return Task(_ratio, product, precision, cost=cost, bits=precision, stage="division", is_whole=True)


def _ratio(product: Product, precision: int) -> Ball:
    first_weight, other_weights, weighted_sum = (row[0] for row in product.matrix)
    return weighted_sum.div(first_weight.add(other_weights, precision), precision)
