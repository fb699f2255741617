"""A finite point that is so far out that the formal solutions at infinity reach it sooner than Taylor series do.

No formal solution may grow exponentially. With s = T'/T, each v_j = Z_j y of `remainders` then obeys

    |v_j(T') - exp(Q_j(T') - Q_j(T)) s^exponent_j v_j(T)| <= e_j Y / s^m,

so the derivatives at T give those at T', by solving with the matrix Z there. A short step leads on to the point.
"""

from collections.abc import Sequence
from dataclasses import replace
from math import ceil
from typing import Any

from flint import acb, acb_mat, arb, fmpq

from hpeval.analytic.algebraic.numbers import Gaussian, Numeric, Point, as_formula, numeric
from hpeval.analytic.evaluator import Evaluator
from hpeval.analytic.ode.expansion import Matrix, as_acb_mat, as_matrix
from hpeval.analytic.ode.irregular.approach import Approach
from hpeval.analytic.ode.irregular.dual import Dual
from hpeval.analytic.ode.irregular.limits import euler_matrix, size_bound
from hpeval.analytic.ode.irregular.rays import depth_of
from hpeval.analytic.ode.irregular.remainders import order_of_growth
from hpeval.bigint.arb import arb_precision, disc, from_arb, log_size, to_acb, to_arb
from hpeval.bigint.ball import Enclosure
from hpeval.splitting.tasks import Task, product_seconds
from hpeval.syntax import ONE, ZERO, Expr

_LEAST_GAIN = 6  # The factor by which |Q| at the point must exceed |Q(T)|.
_BITS = 64

Rows = tuple[tuple[Matrix, Enclosure], ...]  # For each j: Z_j, and e_j.


def _parameter(evaluator: Evaluator, approach: Approach, point: Point) -> fmpq | None:
    """A short t with x so near a point of the ray that Q hardly changes between them; None if behind the base."""
    ray, end = approach.ray, approach.end
    distance = (as_formula(point) - as_formula(ray.base)) / as_formula(ray.direction)
    with arb_precision(_BITS):
        rough = to_acb(evaluator.value(distance, _BITS)).real
    if not rough > 0:
        return None
    depth = log_size(rough) / end.ramification
    bits = max(end.exponential_bits(ray.parameter(depth))[2].bit_length(), 4) + 8
    value = evaluator.value(distance, bits + _BITS)
    with arb_precision(bits + _BITS):
        root, grid = to_acb(value).real.root(end.ramification), ceil(depth) - bits
        return 1 / (Gaussian.near(acb(root), grid).real + fmpq(2) ** grid)  # Never the point itself.


def far_value(
    evaluator: Evaluator,
    approach: Approach,
    point: Point,
    start: Sequence[Expr],
    precision: int,
    is_real: bool,
) -> Task[Any] | None:
    """The value at a point of the approach's ray; None if this is not the quicker way, or a solution grows."""
    end, limits = approach.end, approach.limits
    if any(term.growth > 0 for term in end.terms) or not (far := _parameter(evaluator, approach, point)):
        return None
    duals, accuracy = list(map(Dual, end.terms)), precision + 2 * limits.slack(depth_of(far))
    depth = max(dual.depth(accuracy, end.singular_depth) for dual in duals)
    first, *others = approach.ray.before
    near = None if others else _parameter(evaluator, approach, first)
    bound = limits.bound_at(evaluator, near) if near and depth_of(near) > depth else None
    starts_far = bound is not None
    if near is None or bound is None:
        near, bound = limits.matching(evaluator, max(depth, end.least_depth))
    if far >= near or end.exponential_bits(far)[2] < _LEAST_GAIN * (
        0 if starts_far else end.exponential_bits(near)[2]
    ):
        return None
    carry = approach.carry(evaluator, start)
    if starts_far:
        derivatives = limits.from_taylor(evaluator, carry(end.point(near), accuracy, 0), near, accuracy)
    else:
        derivatives = limits.derivatives(evaluator, carry, near, accuracy)
    m, order = order_of_growth(end), len(end.terms)
    here, there = (
        tuple(dual.task(evaluator, near, accuracy, m + 3, t) for dual in duals) for t in (near, far)
    )
    last = replace(approach.continuation, path=(end.point(far), point))
    identity = [[ONE if i == j else ZERO for j in range(order)] for i in range(order)]
    return Task(
        _jumped,
        derivatives,
        (here, there),
        _logarithms(evaluator, approach, near, far, accuracy),
        (tuple(map(from_arb, bound.weights)), Gaussian.of((near / far) ** m)),
        (numeric(evaluator, approach.ray.offset(far, end.ramification), accuracy), end.power),
        last.applied(evaluator, identity, 1, accuracy),
        accuracy,
        is_real,
        cost=(order**3 + 100 * order) * product_seconds(accuracy),
        bits=precision,
        parts=1 if is_real else 2,
        stage="continuation",
        is_whole=True,
    )


def _logarithms(
    evaluator: Evaluator, approach: Approach, near: fmpq, far: fmpq, accuracy: int
) -> tuple[Enclosure, ...]:
    """Of the factors by which the v_j change."""
    precision, found = accuracy + approach.end.exponential_bits(far)[2].bit_length() + _BITS, []
    for term in approach.end.terms:
        values = term.embedding.values(evaluator, precision * 3 // 2)
        with arb_precision(precision):
            parts = (values(c) * acb(far**-k - near**-k) for k, c in enumerate(term.family.exponential, 1))
            found.append(from_arb(sum(parts, values(term.exact_exponent) * arb(far / near).log())))
    return tuple(found)


def _jumped(
    column: Matrix,
    rows: tuple[Rows, Rows],
    logarithms: tuple[Enclosure, ...],
    bound: tuple[tuple[Enclosure, ...], Gaussian],
    place: tuple[Numeric, int],
    last: Matrix,
    precision: int,
    is_real: bool,
) -> Enclosure:
    (here, there), (weights, stretch) = rows, bound
    with arb_precision(precision):
        derivatives, moved = as_acb_mat(column), []
        size = size_bound(list(map(to_arb, weights)), derivatives.entries()) * stretch.real
        for (row, residual), logarithm in zip(here, logarithms):
            value = (as_acb_mat(row) * derivatives)[0, 0] * to_acb(logarithm).exp()
            moved.append([value + disc(size * to_arb(residual))])
        system = as_acb_mat(tuple(row for (row,), _ in there)) * euler_matrix(*place, len(here))
        ((value,),) = as_matrix(as_acb_mat(last[:1]) * system.solve(acb_mat(moved), nonstop=True))
    return value.real if is_real else value
