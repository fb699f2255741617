"""The polylogarithm: the sum of z^k/k^s over k >= 1, continued to the plane cut from 1 to infinity.

It is D-finite only for an integer s. Another order is summed term by term near 0, or goes by Hurwitz's zeta function.
"""

from flint import acb, arb, fmpq, fmpq_poly, fmpz

from hpeval.analytic.algebraic.recognition import simplified
from hpeval.analytic.elementary.arguments import real_part, rough_value
from hpeval.analytic.evaluator import Evaluator
from hpeval.analytic.handlers import Result
from hpeval.analytic.special.arguments import are_real, real
from hpeval.analytic.special.hurwitz import MAX_HURWITZ_BITS
from hpeval.analytic.special.jonquiere import by_jonquiere, near_unit_circle
from hpeval.analytic.special.tabulated import path_beside_cut, tabulated
from hpeval.bigint.arb import arb_precision, from_arb, to_acb
from hpeval.bigint.ball import Ball, Enclosure
from hpeval.core.formulas.functions.equations import polylogarithm
from hpeval.core.formulas.functions.values import elementary_polylog
from hpeval.errors import InputError, UnsupportedError
from hpeval.splitting.tasks import Task, product_seconds
from hpeval.syntax import IMAGINARY_UNIT, INFINITY, ONE, PI, Expr, Symbol, add, call, instance

MAX_POLYLOG_ORDER = 199
MAX_DIRICHLET_TERMS = 10**6

_HIGHEST_QUICK_ORDER = 8  # For the equation, near the unit circle.
_PLAIN_TERMS_PER_ORDER = 60  # So few terms are quicker than an equation of that order.


def polylog(evaluator: Evaluator, args: tuple[Expr, ...], precision: int) -> Result:
    s, z = map(simplified, args)
    order, k = evaluator.integer(s), Symbol("k")
    if z == ONE and rough_value(evaluator, s - 1, precision).real.sign <= 0:
        raise InputError(f"polylog({s}, 1) diverges. Its continuation in the order is zeta({s}).")
    if order is not None and -MAX_POLYLOG_ORDER <= order <= 1:
        return elementary_polylog(order, z)
    expr = call("polylog", s, z)
    if (at := evaluator.integer(z)) is not None and (text := expr.record.value(at)):
        return instance(text, expr)
    if order is not None and (point := evaluator.exact(z)) is not None and 4 * abs(point) <= 3:
        return call("sum", z**k / k**s, k, 1, INFINITY)
    is_real = (
        are_real(evaluator, [s, z], precision) and rough_value(evaluator, 1 - z, precision).real.sign > 0
    )
    result = _in_general(evaluator, s, z, precision)
    if isinstance(result, Expr):
        return real(result, is_real)
    return Task(real_part, result, bits=precision) if is_real else result


def _in_general(evaluator: Evaluator, s: Expr, z: Expr, precision: int) -> Result:
    order, rough = evaluator.integer(s), rough_value(evaluator, z, precision)
    cut = _cut(rough_value(evaluator, s, precision), rough, precision)
    with arb_precision(64):
        is_far, is_near = 8 * abs(to_acb(rough)) > 9, 2 * abs(to_acb(rough)) > 1
    if order is None or order < 0:
        if cut is None or cut[0] > 2 * precision:
            return by_jonquiere(s, z)
    elif order <= MAX_POLYLOG_ORDER and is_far:
        return _inverted(order, z)
    elif order <= MAX_POLYLOG_ORDER and not (cut and cut[0] < _PLAIN_TERMS_PER_ORDER * order):
        if order > _HIGHEST_QUICK_ORDER and is_near and precision < MAX_HURWITZ_BITS:
            return near_unit_circle(evaluator, order, z, precision)
        path = path_beside_cut(evaluator, z, precision)
        return tabulated(evaluator, polylogarithm(order), {}, path, precision)
    if cut is None:
        raise UnsupportedError(
            f"polylog of an order above {MAX_POLYLOG_ORDER} is summed term by term, which needs |z| <= 1 and at "
            f"most {MAX_DIRICHLET_TERMS:,} terms. Take a smaller z, or fewer digits."
        )
    inner = precision + 2 * cut[0].bit_length()
    values = evaluator.enclose(s, inner), evaluator.enclose(z, inner)
    cost = 50 * cut[0] * product_seconds(inner)
    return Task(_dirichlet_sum, *values, *cut, inner, cost=cost, bits=inner, is_whole=True)


def _inverted(order: int, z: Expr) -> Expr:
    """The value at 1/z differs by a Bernoulli polynomial in log(-z)."""
    turn = 2 * PI * IMAGINARY_UNIT
    bernoulli = fmpq_poly.bernoulli_poly(order)(fmpq_poly([fmpq(1, 2), 1])) / fmpz.fac_ui(order)
    terms = (c * call("log", -z) ** j * turn ** (order - j) for j, c in enumerate(bernoulli.coeffs()) if c)
    return -((-1) ** order) * call("polylog", order, 1 / z) - add(*terms)


def _cut(order: Enclosure, point: Enclosure, precision: int) -> tuple[int, Ball] | None:
    """An n such that the terms from n on are negligible, and a bound for them: geometric, or an integral."""
    with arb_precision(96):
        s, size, n = to_acb(order).real, abs(to_acb(point)), 2
        while n <= MAX_DIRICHLET_TERMS:
            term, ratio = size**n * arb(n) ** -s, size * (1 + arb(1) / n) ** (-s).max(arb(0))
            rest = (
                term / (1 - ratio) if ratio < 1 else term * (1 + n / (s - 1)) if size <= 1 and s > 1 else None
            )
            if rest is not None and rest < size * arb(2) ** -precision:
                return n, from_arb(arb(0, rest))
            n += n // 16 + 1
    return None


def _dirichlet_sum(order: Enclosure, point: Enclosure, stop: int, rest: Ball, precision: int) -> Enclosure:
    with arb_precision(precision):
        s, z = to_acb(order), to_acb(point)
        return from_arb(sum(z**k * acb(k) ** -s for k in range(1, stop))).widened(rest)
