"""Bit-burst: reach a point with many bits through approximations with twice as many bits each time.

The step from b bits to 2b has a series that gains b bits with each term, and terms with about b bits, so all
steps cost about the same. The last, to the point itself, has so few terms that they are summed directly.
"""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from math import floor

from flint import acb

from hpeval.analytic.algebraic.numbers import Gaussian, Point, ball_of
from hpeval.analytic.evaluator import Evaluator
from hpeval.analytic.ode.path import Step, is_short
from hpeval.bigint.arb import arb_precision, log_size

_LEAST_PRECISION = 6000  # Below this, multiplying by the whole point is quicker.
_FIRST_BITS = 16
_LAST_TERMS = 48


def _approximations(point: Point, position: acb, scale_bits: int, precision: int) -> list[Point]:
    """From a short number to the point. None of the others is the point, which may be short without showing it."""
    points: list[Point] = []
    bits = _FIRST_BITS
    while not points or bits * _LAST_TERMS < 2 * precision:
        if isinstance(point, Gaussian) and points and point.denominator_bits <= bits - scale_bits:
            break
        near = Gaussian.near(position, scale_bits - bits)
        if (position - near.ball()).contains(0):
            near += Gaussian.near(acb(2) ** (scale_bits - bits), scale_bits - bits)
        points += [near] * (near not in points[-1:])
        bits *= 2
    return [*points, point]


def _burst(evaluator: Evaluator, step: Step, point: Point, precision: int) -> tuple[list[Point], float]:
    """The way from a point of the step's disk to `point`, and the log2 of a radius of convergence on it."""
    ball, centre = ball_of(evaluator, point, precision), ball_of(evaluator, step.centre, precision)
    with arb_precision(precision):
        distance_bits = log_size(ball - centre)
        radius_bits = min(step.radius_bits - 1, distance_bits) if step.is_singular else step.radius_bits - 1
        scale_bits = floor(min(distance_bits, radius_bits, 0))
        if is_short(point, scale_bits) or scale_bits * _LAST_TERMS < -precision:
            return [point], radius_bits
        return _approximations(point, ball, scale_bits, precision), radius_bits


def with_bursts(evaluator: Evaluator, steps: Sequence[Step], precision: int) -> list[Step]:
    """The steps, with short points in place of long ones at the two ends, and more steps to make up for it."""
    result = list(steps)
    if precision < _LEAST_PRECISION or not steps:
        return result
    if (last := result[-1]).exit is not None:
        points, radius_bits = _burst(evaluator, last, last.exit, precision)
        result[-1:] = [
            replace(last, exit=points[0]),
            *(_step(a, None, b, radius_bits) for a, b in pairwise(points)),
        ]
    if (first := result[0]).entry is not None:
        points, radius_bits = _burst(evaluator, first, first.entry, precision)
        inward = [_step(a, b, None, radius_bits) for a, b in pairwise(points)]
        result[:1] = [*reversed(inward), replace(first, entry=points[0])]
    return result


def _step(centre: Point, entry: Point | None, exit: Point | None, radius_bits: float) -> Step:
    assert isinstance(centre, Gaussian)
    return Step(centre, entry, exit, radius_bits)
