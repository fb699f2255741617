"""The condition that a solution tends to 0 at an end where one term has no limit and all the others tend to 0.

The solutions that meet it are the kernel of one linear form f, which is unique up to a factor. So the ratios
f(y)/f(y_0) for a fixed y_0 are numbers. At a regular singular point, f is that term's coefficient in the local basis.

At an irregular or infinite end, |v_j(T)| <= e_j Y on the kernel, by the theorem in docs/bounds.md. Since Y is at most a
norm of the derivatives at T, the theorem of Hahn and Banach extends v_j(T) from the kernel to a form that is that small
on all solutions. Its difference from v_j(T) is a multiple of f. So for one T, the balls v_j(T) +- e_j Y hold one
multiple of f at all solutions, and a quotient of two such balls holds their ratio.
"""

from collections.abc import Sequence
from typing import Any

from hpeval.analytic.evaluator import Evaluator
from hpeval.analytic.ode.expansion import Matrix
from hpeval.analytic.ode.irregular.approach import Approach
from hpeval.analytic.ode.irregular.dual import Dual
from hpeval.analytic.ode.irregular.limits import paired
from hpeval.analytic.ode.irregular.rays import depth_of
from hpeval.analytic.ode.irregular.remainders import least_cut
from hpeval.analytic.ode.solution import Continuation, is_constant, lacks_limit
from hpeval.bigint import ball
from hpeval.bigint.arb import from_arb
from hpeval.bigint.ball import Enclosure
from hpeval.splitting import arithmetic
from hpeval.splitting.tasks import Task
from hpeval.syntax import Expr


def excluded_place(evaluator: Evaluator, continuation: Continuation) -> int | None:
    """The place of that one term among those at the path's end; None if the end is not of this kind."""
    if approach := continuation.approach(evaluator):
        approach.shortened(evaluator)
        terms = approach.end.terms
        if any(term.is_constant or term.has_limit is None or term.may_hide_a_constant for term in terms):
            return None
        places = [j for j, term in enumerate(terms) if not term.has_limit]
    elif basis := continuation.basis(evaluator, continuation.route(evaluator, 128).vertices[-1]):
        if any(is_constant(e) or e.exponent.compare_real_part(0) is None for e in basis.elements):
            return None
        places = [j for j, element in enumerate(basis.elements) if lacks_limit(element)]
    else:
        return None
    return places[0] if len(places) == 1 else None


def form_values(
    evaluator: Evaluator, continuation: Continuation, starts: Sequence[Sequence[Expr]], precision: int
) -> list[Task[Any]]:
    """One multiple of f at the solutions with these first coefficients. The factor depends on the precision."""
    place = excluded_place(evaluator, continuation)
    assert place is not None
    if approach := continuation.approach(evaluator):
        return _concomitants(evaluator, approach, place, starts, precision)
    matrix = continuation.applied(evaluator, list(zip(*starts)), continuation.equation.order, precision)
    return [Task(_entry, matrix, place, j, bits=precision, parts=2) for j in range(len(starts))]


def ratio(
    evaluator: Evaluator, continuation: Continuation, starts: Sequence[Sequence[Expr]], precision: int
) -> Task[Any]:
    """f of the first of two solutions over f of the second.

    With a real equation, path and solutions, the kernel is its own conjugate, and so the ratio is real.
    """
    top, bottom = form_values(evaluator, continuation, starts, precision)
    quotient = arithmetic.divide(top, bottom, precision)
    way = approach.shortened(evaluator) if (approach := continuation.approach(evaluator)) else continuation
    if all(way.stays_real(evaluator, start, precision) for start in starts):
        return Task(_real, quotient, bits=precision)
    return quotient


def _concomitants(
    evaluator: Evaluator, approach: Approach, place: int, starts: Sequence[Sequence[Expr]], precision: int
) -> list[Task[Any]]:
    end, limits, dual = approach.end, approach.limits, Dual(approach.end.terms[place])
    accuracy = precision + limits.slack(dual.depth(precision, end.least_depth))
    t, bound = limits.matching(evaluator, dual.depth(accuracy, end.least_depth))
    limits.require_reach(t, precision)
    accuracy = max(accuracy, precision + limits.slack(depth_of(t)))
    row, weights = dual.task(evaluator, t, accuracy, least_cut(end), t), tuple(map(from_arb, bound.weights))
    columns = (
        limits.derivatives(evaluator, approach.carry(evaluator, start), t, accuracy) for start in starts
    )
    return [
        Task(paired, row, column, weights, ball.ONE, accuracy, False, bits=precision, parts=2, is_whole=True)
        for column in columns
    ]


def _entry(matrix: Matrix, row: int, column: int) -> Enclosure:
    return matrix[row][column]


def _real(value: Enclosure) -> Enclosure:
    return value.real
