"""What is known of an argument before its digits are computed: its size, its sign, whether it is real.

That decides the shape of the task graph. It comes from an enclosure, so it is proven, and it holds at every
precision: a part that is exactly zero in a rough ball is exactly zero.
"""

from math import inf
from typing import Any

from flint import fmpq

from hpeval.analytic.evaluator import Evaluator
from hpeval.bigint.arb import arb_precision, to_acb
from hpeval.bigint.ball import Ball, ComplexBall, Enclosure, Indeterminate, bound_product, total
from hpeval.splitting.tasks import Task
from hpeval.syntax import Expr

ROUGH_PRECISION = 128


def rough_value(evaluator: Evaluator, expr: Expr, precision: int) -> Enclosure:
    """A short enclosure that is zero or excludes zero, if `precision` can give one; else a small one."""
    known = evaluator.remembered.setdefault("rough values", {})
    if expr not in known and (exact := evaluator.exact(expr)) is not None:
        known[expr] = Ball.of(exact, ROUGH_PRECISION).rounded(ROUGH_PRECISION)
    bits = ROUGH_PRECISION
    while expr not in known:
        try:
            value = simplest(evaluator.value(expr, bits).rounded(ROUGH_PRECISION))
        except Indeterminate:
            if bits >= precision:
                raise
        else:
            if value.is_zero or not value.contains_zero:
                known[expr] = value
            elif bits >= precision:
                if value.magnitude > 0:
                    raise Indeterminate("an argument cannot be narrowed down")
                return value
        bits = min(8 * bits, precision)
    return known[expr]


def require_no_hidden_integer(evaluator: Evaluator, expr: Expr, precision: int, highest: float = inf) -> None:
    """Raises Indeterminate if it may be an integer up to `highest`, although it is not known to be one.

    That is for a convention that jumps at integers, which no ball around log(8)/log(2) can decide.
    """

    def may_be(value: Enclosure) -> bool:
        with arb_precision(precision):
            ball = to_acb(value)
            return bool(ball.contains_integer() and not ball.real > highest)

    is_doubtful = evaluator.exact(expr) is None and may_be(rough_value(evaluator, expr, precision))
    if is_doubtful and may_be(evaluator.value(expr, precision)):
        raise Indeterminate("a parameter cannot be told from an integer")


def real_sign(value: Enclosure) -> int:
    """1 or -1 if the value is real with that sign; otherwise 0."""
    return value.real.sign if value.imag.is_zero else 0


def simplest(value: Enclosure) -> Enclosure:
    return value.real if value.imag.is_zero else value


def real_part(value: Enclosure) -> Ball:
    return value.real


def imaginary_part(value: Enclosure) -> Ball:
    return value.imag


def squared_modulus(value: Enclosure, precision: int) -> Ball:
    return total([part.mul(part, precision) for part in (value.real, value.imag)], precision)


def rational_multiple(evaluator: Evaluator, expr: Expr, *units: Expr) -> fmpq | None:
    """The rational r, if the expression is written as r times the product of the units."""
    rest = expr.without_factors(*units)
    return None if rest is None else evaluator.exact(rest)


def near_zero(evaluator: Evaluator, z: Expr, precision: int) -> tuple[Task[Any] | None, int]:
    """For an odd function f with real coefficients and |f(z) - z| <= |z|^3 on |z| < 1/4.

    The task for f(z), if z is so small that this bound is enough. Otherwise None, and the precision that
    makes up for f(z) being small beside the numbers near 1 that it is computed from.
    """
    lost = max(0, -rough_value(evaluator, z, precision).magnitude)
    if 2 * lost > precision + 4:
        return Task(_with_cubic_error, evaluator.enclose(z, precision), bits=precision), precision
    return None, precision + lost


def _with_cubic_error(z: Enclosure) -> Enclosure:
    size = total([z.real.bound(), z.imag.bound()], ROUGH_PRECISION)
    error = bound_product(size, bound_product(size, size))
    return simplest(
        ComplexBall(*(part if part.is_zero else part.widened(error) for part in (z.real, z.imag)))
    )
