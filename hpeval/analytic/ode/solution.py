"""Transition matrices and values along a path.

The coefficients of a solution at an ordinary point are its Taylor coefficients y, y', y''/2, ...; at a singular
point they are those in the local basis. A transition matrix maps the coefficients at one end to the other's.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from hpeval.analytic.algebraic.numbers import Exact, Point
from hpeval.analytic.evaluator import Evaluator
from hpeval.analytic.ode.burst import with_bursts
from hpeval.analytic.ode.elements import Element
from hpeval.analytic.ode.equation import Equation
from hpeval.analytic.ode.expansion import Matrix, as_acb_mat, as_matrix
from hpeval.analytic.ode.exponents import LocalBasis, local_basis
from hpeval.analytic.ode.path import Route, find_route
from hpeval.analytic.ode.steps import Method, Stepper
from hpeval.analytic.ode.vertices import Vertex
from hpeval.bigint import ball
from hpeval.bigint.arb import arb_precision
from hpeval.bigint.ball import Ball, Enclosure, Indeterminate
from hpeval.errors import InputError, UnsupportedError
from hpeval.splitting import arithmetic
from hpeval.splitting.tasks import Task, product_seconds
from hpeval.syntax import Expr

DECISION_BITS = 1024  # A coefficient that cannot be told from zero at this precision is given up on.


def anywhere(point: Exact) -> bool:
    return True


def _nowhere(point: Exact) -> bool:
    return False


@dataclass(frozen=True)
class Continuation:
    """An equation and a path. The path may cross a singular point that `may_pass`, if it is only apparent."""

    equation: Equation
    path: tuple[Point, ...]
    may_pass: Callable[[Exact], bool] = _nowhere
    method: Method = None

    def route(self, evaluator: Evaluator, precision: int) -> Route:
        return self.equation.remembered(
            self.path, lambda: find_route(evaluator, self.equation, self.path, precision, self.may_pass)
        )

    def basis(self, evaluator: Evaluator, vertex: Vertex) -> LocalBasis | None:
        """The local basis at a singular vertex."""
        if not vertex.is_singular:
            return None
        assert not isinstance(vertex.point, Expr)
        return local_basis(evaluator, self.equation, vertex.point)

    def applied(
        self, evaluator: Evaluator, start: Sequence[Sequence[Expr]], rows: int, precision: int
    ) -> Task[Matrix]:
        """The transition matrix times `start`. At an ordinary end only the first `rows` rows are sure to be there."""
        route, order = self.route(evaluator, precision), self.equation.order
        for vertex in route.vertices:
            self.basis(evaluator, vertex)
        precision += len(route.steps) * (order + 1) * order.bit_length() // 2
        steps = with_bursts(evaluator, route.steps, precision)
        columns = list(range(order))
        if steps and steps[0].entry is None:
            columns = [j for j in columns if any(evaluator.exact(value) != 0 for value in start[j])] or [0]
        stepper = Stepper(evaluator, self.equation, precision, self.method)
        matrices = tuple(
            stepper.matrix(
                step, columns if place == 0 else range(order), rows if place == len(steps) - 1 else order
            )
            for place, step in enumerate(steps)
        )
        values = tuple(tuple(evaluator.enclose(value, precision) for value in start[j]) for j in columns)
        size = order * len(start[0])
        cost = len(steps) * order * size * product_seconds(precision)
        return Task(
            _chained,
            matrices,
            values,
            precision,
            cost=cost,
            bits=size * precision,
            stage="continuation",
            is_whole=True,
        )

    def coefficients(self, evaluator: Evaluator, start: Sequence[Expr], precision: int) -> list[Enclosure]:
        """One solution's coefficients at the end, now."""
        task = self.applied(evaluator, [[value] for value in start], self.equation.order, precision)
        return [row[0] for row in evaluator.force(task)]

    def value(
        self,
        evaluator: Evaluator,
        start: Sequence[Expr],
        precision: int,
        finite_part: bool = False,
        is_real: bool = False,
    ) -> Task[Any]:
        """The value at the end, or the limit if that is singular.

        `finite_part` takes the coefficient of 1 in the local basis, whether or not the limit exists.
        `is_real` is the caller's knowledge that the value is real.
        """
        route = self.route(evaluator, precision)
        task = self.applied(evaluator, [[value] for value in start], 1, precision)
        row: int | None = 0
        if basis := self.basis(evaluator, route.vertices[-1]):
            row = next((j for j, element in enumerate(basis.elements) if is_constant(element)), None)
            if not finite_part and any(map(lacks_limit, basis.elements)):
                coefficients = [each[0] for each in evaluator.force(task)]
                if doubt := _doubtful_term(basis, coefficients, route.vertices[-1]):
                    return self._exact_limit(evaluator, start, doubt, precision)
        if row is None:
            return arithmetic.constant(ball.ZERO)
        if route.is_real and not (basis and finite_part) and self.equation.is_real(evaluator):
            is_real = is_real or all(isinstance(evaluator.value(value, 64), Ball) for value in start)
        return Task(_entry, task, row, is_real, bits=precision, parts=1 if is_real else 2)

    def _exact_limit(
        self, evaluator: Evaluator, start: Sequence[Expr], doubt: str, precision: int
    ) -> Task[Any]:
        from hpeval.analytic.ode.rational import rational_value

        if precision < DECISION_BITS:
            raise Indeterminate("a coefficient cannot be told from zero")
        first, last, value = self.path[0], self.path[-1], None
        vertices = self.route(evaluator, precision).vertices
        if isinstance(first, Expr) and isinstance(last, Expr) and not vertices[0].is_singular:
            value = rational_value(self.equation, first, start, last)
        if value:
            return evaluator.enclose(value, precision)
        raise UnsupportedError(
            f"the solution has a limit at the singular point {vertices[-1].name} only if its term in {doubt} "
            "is zero, and digits cannot prove that it is.\nIf you know so, --finite-part gives the limit."
        )


def is_constant(element: Element) -> bool:
    return element.exponent.integer == 0 and element.log == 0


def lacks_limit(element: Element) -> bool:
    """Whether the element may fail to have a limit at its point."""
    return element.exponent.compare_real_part(0) != 1 and not is_constant(element)


def _doubtful_term(basis: LocalBasis, coefficients: Sequence[Enclosure], end: Vertex) -> str | None:
    """A term without a limit that may be in the solution. One that surely is raises an error."""
    suspects = [(e, c) for e, c in zip(basis.elements, coefficients) if lacks_limit(e) and not c.is_zero]
    for element, coefficient in suspects:
        if not coefficient.contains_zero and element.exponent.compare_real_part(0) is not None:
            raise InputError(
                f"the solution diverges at the singular point {end.name}: it has a term in "
                f"{element.text(end.offset())}.\n"
                "End the path near that point, or get the constant term with --finite-part."
            )
    return suspects[0][0].text(end.offset()) if suspects else None


def _chained(matrices: tuple[Matrix, ...], start: Matrix, precision: int) -> Matrix:
    with arb_precision(precision):
        result = as_acb_mat(start)
        for matrix in matrices:
            result = as_acb_mat(matrix) * result
        return as_matrix(result)


def _entry(matrix: Matrix, row: int, is_real: bool) -> Enclosure:
    return matrix[row][0].real if is_real else matrix[row][0]
