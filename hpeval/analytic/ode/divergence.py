"""Which solutions have a limit at a singular or infinite end, where k of the terms there have none.

Those solutions are a subspace of codimension k. Fix k others, the pivots p_i, that span a complement. Each solution is
then y = r_1 p_1 + ... + r_k p_k + w, for numbers r_i and a w that has a limit. So y has one if all r_i are 0.

At a regular singular point, the r_i come from the coefficients of those k terms in the local basis. At another end the
concomitants v_j with their duals take that place, and docs/bounds.md bounds the error.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product
from typing import Any

from flint import acb_mat, arb

from hpeval.analytic.evaluator import Evaluator
from hpeval.analytic.ode.expansion import Matrix, as_acb_mat, as_matrix, entry_of
from hpeval.analytic.ode.irregular.limits import concomitant, size_bound
from hpeval.analytic.ode.irregular.remainders import least_cut
from hpeval.analytic.ode.solution import Continuation, is_constant, lacks_limit
from hpeval.bigint.arb import arb_precision, disc, from_arb, log_size, to_arb
from hpeval.bigint.ball import ONE, ZERO, Enclosure, Indeterminate
from hpeval.splitting.tasks import Task
from hpeval.syntax import Expr

Start = tuple[Expr, ...]  # A solution, by its coefficients at the path's first point.
Form = tuple[Matrix, Enclosure]  # The row of a v_j, and e_j.

_BITS = 128


@dataclass(frozen=True)
class Divergence:
    """The places of the terms without a limit at the end of a path, and that of the term 1 + ... if there is one."""

    continuation: Continuation
    divergent: list[int]
    constant: list[int]

    @staticmethod
    def at_end(evaluator: Evaluator, continuation: Continuation) -> "Divergence | None":
        """None if it cannot be told of some term whether it has a limit."""
        if approach := continuation.approach(evaluator):
            approach.shortened(evaluator)
            terms = approach.end.terms
            if any(term.has_limit is None or term.may_hide_a_constant for term in terms):
                return None
            lacking, constant = [not term.has_limit for term in terms], [term.is_constant for term in terms]
        else:
            basis = continuation.basis(evaluator, continuation.route(evaluator, _BITS).vertices[-1])
            assert basis
            if any(
                e.compare_real_part(0) is None or (not e.exact and e.box.contains(0)) for e in basis.exponents
            ):
                return None
            lacking, constant = list(map(lacks_limit, basis.elements)), list(map(is_constant, basis.elements))
        places = range(continuation.equation.order)
        return Divergence(continuation, [j for j in places if lacking[j]], [j for j in places if constant[j]])

    def pivots(self, evaluator: Evaluator, starts: Sequence[Start]) -> list[Start] | None:
        """Those of these solutions that are proven to be pivots, or None.

        If there is a term 1 + ..., one of the others must also be proven to have a w that does not tend to 0.
        """
        try:
            inputs = self._inputs(evaluator, starts, _BITS)
            return [starts[j] for j in evaluator.force(Task(_proven_pivots, *inputs, is_whole=True))]
        except Indeterminate:
            return None

    def part(self, evaluator: Evaluator, starts: Sequence[Start], place: int, precision: int) -> Task[Any]:
        """For the pivots and one more solution: its r_i at this place, or after the last of them the limit of its w.

        With a real equation, path and solutions, the subspace is its own conjugate, and so these numbers are real.
        """
        parts = Task(
            _parts, *self._inputs(evaluator, starts, precision), bits=precision * len(starts), is_whole=True
        )
        approach = self.continuation.approach(evaluator)
        way = approach.shortened(evaluator) if approach else self.continuation
        return entry_of(
            parts, place, all(way.stays_real(evaluator, start, precision) for start in starts), precision
        )

    def _inputs(self, evaluator: Evaluator, starts: Sequence[Start], precision: int) -> tuple[Any, ...]:
        """For `_parts`: the forms of the k terms and of the constant one, and the solutions as columns."""
        places, order = self.divergent + self.constant, self.continuation.equation.order
        if (approach := self.continuation.approach(evaluator)) is None:
            units = tuple(((tuple(ONE if i == j else ZERO for i in range(order)),), ZERO) for j in places)
            columns = (
                self.continuation.applied(evaluator, [[value] for value in start], order, precision)
                for start in starts
            )
            return units, tuple(columns), (), len(self.divergent), precision
        end, limits = approach.end, approach.limits
        terms = [end.terms[j] for j in places]
        t, bound, accuracy = limits.matching_for(evaluator, terms, precision)
        if len(terms) > 1:  # The largest term hides the others in the columns, and again in z.
            accuracy += 2 * end.exponential_bits(t)[0]
        forms = tuple(limits.dual(term).task(evaluator, t, accuracy, least_cut(end), t) for term in terms)
        columns = (
            limits.derivatives(evaluator, approach.carry(evaluator, start), t, accuracy) for start in starts
        )
        return forms, tuple(columns), tuple(map(from_arb, bound.weights)), len(self.divergent), accuracy


def _rows(forms: Sequence[Form]) -> acb_mat:
    return as_acb_mat(tuple(row for (row,), _ in forms))


def _joined(columns: Sequence[Matrix]) -> acb_mat:
    return as_acb_mat(tuple(sum(row, ()) for row in zip(*columns)))


def _proven_pivots(
    forms: Sequence[Form], columns: Sequence[Matrix], weights: Sequence[Enclosure], k: int, precision: int
) -> tuple[int, ...]:
    """Gaussian elimination with complete pivoting chooses their places, and only `_parts` approves them."""
    places: list[int] = []
    with arb_precision(precision):
        matrix = _rows(forms[:k]) * _joined(columns)
        for _ in range(k):
            i, j = max(product(range(k), range(len(columns))), key=lambda cell: log_size(matrix[cell].mid()))
            if j in places or matrix[i, j].contains(0):
                raise Indeterminate("the terms without a limit cannot be told apart")
            places.append(j)
            rows = matrix.tolist()
            matrix -= acb_mat([[row[j]] for row in rows]) * acb_mat([rows[i]]) / matrix[i, j]
    found = [
        _parts(forms, [*(columns[j] for j in places), column], weights, k, precision) for column in columns
    ]
    if len(forms) > k and all(parts[k][0].contains_zero for parts in found):
        raise Indeterminate("the limit cannot be shown to depend on the solution")
    return tuple(places)


def _parts(
    forms: Sequence[Form], columns: Sequence[Matrix], weights: Sequence[Enclosure], k: int, precision: int
) -> Matrix:
    """The column of the r_i and the limit of w, for the last of the solutions. docs/bounds.md has the same letters."""

    def norm(matrix: acb_mat) -> arb:
        return sum(size_bound(list(map(to_arb, weights)), column) for column in matrix.transpose().tolist())

    with arb_precision(precision):
        v, pivots, y = _rows(forms[:k]), _joined(columns[:k]), as_acb_mat(columns[k])
        inverse, e = (v * pivots).inv(nonstop=True), max(to_arb(e).upper() for _, e in forms[:k])
        b, centre = pivots * inverse, (v * pivots).solve(v * y, nonstop=True)  # Narrower than by the inverse.
        if not e * norm(b) < 0.5:
            raise Indeterminate("the terms without a limit cannot be told apart")
        z = y - pivots * centre
        u = acb_mat(k, 1, [disc(2 * e * norm(z))] * k)
        limit = [[concomitant(form, z + b * u, weights)] for form in forms[k:]]
        return as_matrix(acb_mat((centre - inverse * u).tolist() + limit))
