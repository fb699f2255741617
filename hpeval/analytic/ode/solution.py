"""Transition matrices and values along a path.

The coefficients of a solution at an ordinary point are its Taylor coefficients y, y', y''/2, ...; at a singular
point they are those in the local basis. A transition matrix maps the coefficients at one end to the other's.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache
from math import log2
from typing import TYPE_CHECKING, Any

from hpeval.analytic.algebraic.numbers import Point, as_formula
from hpeval.analytic.algebraic.recognition import as_point, exactly
from hpeval.analytic.evaluator import Evaluator
from hpeval.analytic.ode.burst import with_bursts
from hpeval.analytic.ode.elements import Element
from hpeval.analytic.ode.equation import Equation
from hpeval.analytic.ode.errors import NoLimit, UndecidedLimit
from hpeval.analytic.ode.expansion import Matrix, as_acb_mat, as_matrix, entry_of
from hpeval.analytic.ode.exponents import LocalBasis, is_irregular, local_basis
from hpeval.analytic.ode.irregular.rays import Ray, is_infinite
from hpeval.analytic.ode.path import Route, find_route
from hpeval.analytic.ode.steps import Method, Stepper
from hpeval.analytic.ode.vertices import Vertex
from hpeval.bigint import ball
from hpeval.bigint.arb import arb_precision
from hpeval.bigint.ball import Ball, Enclosure, Indeterminate
from hpeval.errors import UnsupportedError
from hpeval.splitting import arithmetic
from hpeval.splitting.tasks import Task, product_seconds
from hpeval.syntax import INFINITY, Expr

if TYPE_CHECKING:
    from hpeval.analytic.ode.irregular.approach import Approach
    from hpeval.analytic.ode.irregular.ends import Term

DECISION_BITS = 1024  # A coefficient that cannot be told from zero at this precision is given up on.

_FAR, _FAR_BITS = 8, 500  # An end is far if |Q| there exceeds the first times the precision plus the second.
_SPREAD_RATIO = 0.7  # Each step before it is about a third as long.


@dataclass(frozen=True)
class Continuation:
    """An equation and a path. The path may cross a singular point if it is only apparent."""

    equation: Equation
    path: tuple[Point, ...]
    method: Method = None

    def route(self, evaluator: Evaluator, precision: int) -> Route:
        return self.equation.remembered(
            self.path, lambda: find_route(evaluator, self.equation, self.path, precision)
        )

    def basis(self, evaluator: Evaluator, vertex: Vertex) -> LocalBasis | None:
        """The local basis at a singular vertex."""
        if not vertex.is_singular:
            return None
        assert not isinstance(vertex.point, Expr)
        return local_basis(evaluator, self.equation, vertex.point)

    def applied(
        self,
        evaluator: Evaluator,
        start: Sequence[Sequence[Expr]],
        rows: int,
        precision: int,
        spread: int = 0,
    ) -> Task[Matrix]:
        """The transition matrix times `start`. At an ordinary end only the first `rows` rows are sure to be there.

        `spread` is the number of bits that the last step to invert a matrix loses, on the way to an irregular point.
        """
        route, order = self.route(evaluator, precision), self.equation.order
        for vertex in route.vertices:
            self.basis(evaluator, vertex)
        precision += len(route.steps) * (order + 1) * order.bit_length() // 2
        steps = with_bursts(evaluator, route.steps, precision)
        columns = list(range(order))
        if steps and steps[0].entry is None:
            columns = [j for j in columns if any(evaluator.exact(value) != 0 for value in start[j])] or [0]
        inverted = [place for place, step in enumerate(steps) if step.entry is not None]
        losses = {place: int(spread * _SPREAD_RATIO**j) for j, place in enumerate(reversed(inverted))}
        stepper = cache(lambda loss: Stepper(evaluator, self.equation, precision + loss, self.method))
        matrices = tuple(
            stepper(losses.get(place, 0)).matrix(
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
        """The value at the end, or the limit if that is singular or infinite.

        `finite_part` takes the constant term of the expansion there, whether or not the limit exists.
        `is_real` is the caller's knowledge that the value is real.
        """
        try:
            if approach := self.approach(evaluator):
                return approach.value(evaluator, start, precision, finite_part, is_real)
            return self._regular_value(evaluator, start, precision, finite_part, is_real)
        except UndecidedLimit:
            if task := self._exact_limit(evaluator, start, precision, is_real):
                return task
            raise

    def _regular_value(
        self, evaluator: Evaluator, start: Sequence[Expr], precision: int, finite_part: bool, is_real: bool
    ) -> Task[Any]:
        end = self.route(evaluator, precision).vertices[-1]
        if far := self._far_value(evaluator, start, precision, is_real):
            return far
        task = self.applied(evaluator, [[value] for value in start], 1, precision)
        row: int | None = 0
        if basis := self.basis(evaluator, end):
            row = next((j for j, element in enumerate(basis.elements) if is_constant(element)), None)
            if not finite_part and any(map(lacks_limit, basis.elements)):
                coefficients = [each[0] for each in evaluator.force(task)]
                if doubt := _doubtful_term(basis, coefficients, end):
                    if precision < DECISION_BITS:
                        raise Indeterminate("a coefficient cannot be told from zero")
                    raise UndecidedLimit(end.name, doubt)
            if finite_part:
                _require_plain_exponents(basis)
            if finite_part and row is None and any((e.integer or 0) < 0 for e in basis.exponents):
                from hpeval.analytic.ode.finite_part import constant_terms

                weights, row = constant_terms(evaluator, basis, precision), 0
                task = Task(
                    _chained, (task, weights), ((ball.ONE,),), precision, bits=precision, is_whole=True
                )
        if row is None:
            return arithmetic.constant(ball.ZERO)
        is_real = is_real or (not (basis and finite_part) and self.stays_real(evaluator, start, precision))
        return entry_of(task, row, is_real, precision)

    def _far_value(
        self, evaluator: Evaluator, start: Sequence[Expr], precision: int, is_real: bool
    ) -> Task[Any] | None:
        """By the formal solutions at infinity, if the Taylor series on the way would be very long."""
        *before, end = self.route(evaluator, precision).vertices
        least = log2(_FAR * (precision + _FAR_BITS))
        if not before or end.is_singular or self.equation.stiffness_bits(evaluator, end.position) < least:
            return None
        from hpeval.analytic.ode.irregular.far import far_value

        direction = as_formula(end.point) - as_formula(before[-1].point)
        ray = replace(self, path=(*(vertex.point for vertex in before), direction * INFINITY))
        try:
            approach = ray.approach(evaluator)
            is_real = is_real or self.stays_real(evaluator, start, precision)
            return far_value(evaluator, approach, end.point, start, precision, is_real) if approach else None
        except UnsupportedError:
            return None

    def _exact_limit(
        self, evaluator: Evaluator, start: Sequence[Expr], precision: int, is_real: bool
    ) -> Task[Any] | None:
        from hpeval.analytic.ode.smaller import rational_value, smaller_problem

        equation, first, last = self.equation, as_formula(self.path[0]), as_formula(self.path[-1])
        is_ordinary = as_point(first) not in equation.exact_singularities(evaluator)
        if is_ordinary and not is_infinite(last) and (value := rational_value(equation, first, start, last)):
            return evaluator.enclose(value, precision)
        key = ("smaller", first, tuple(start))
        if found := equation.remembered(key, lambda: smaller_problem(evaluator, equation, first, start)):
            return replace(self, equation=found[0]).value(evaluator, found[1], precision, is_real=is_real)
        return None

    def taylor_coefficient(
        self, evaluator: Evaluator, start: Sequence[Expr], k: int, precision: int
    ) -> Task[Any]:
        """At the end, the k-th derivative over k!."""
        if not k:
            return self.value(evaluator, start, precision)
        last = self.path[-1]
        is_ordinary = not (is_infinite(last) or self.route(evaluator, precision).vertices[-1].is_singular)
        if k >= self.equation.order or not is_ordinary:
            raise UnsupportedError(
                f"a derivative at {last} must be at an ordinary point, and of lower order than the equation."
            )
        task = self.applied(evaluator, [[value] for value in start], k + 1, precision)
        return entry_of(task, k, self.stays_real(evaluator, start, precision), precision)

    def stays_real(self, evaluator: Evaluator, start: Sequence[Expr], precision: int) -> bool:
        is_real = self.route(evaluator, precision).is_real and self.equation.is_real(evaluator)
        return is_real and all(isinstance(evaluator.defined_value(value, 64), Ball) for value in start)

    def approach(self, evaluator: Evaluator) -> "Approach | None":
        """None unless the path ends at infinity or at an irregular singular point."""

        def found() -> "Approach | None":
            *before, last = self.path
            if not is_infinite(last):
                point = exactly(last)
                while before and exactly(before[-1]) == point:
                    before.pop()
                if not before or not is_irregular(evaluator, self.equation, point):
                    return None
            from hpeval.analytic.ode.irregular.approach import Approach

            return Approach(evaluator, self, Ray.of(evaluator, before, last))

        return self.equation.remembered(("end", self.path, self.method), found)

    def end_terms(self, evaluator: Evaluator) -> "list[Term]":
        """The formal solutions at an irregular or infinite end; none at any other end."""
        return approach.end.terms if (approach := self.approach(evaluator)) else []


def is_constant(element: Element) -> bool:
    return element.exponent.integer == 0 and element.log == 0


def lacks_limit(element: Element) -> bool:
    """Whether the element may fail to have a limit at its point."""
    return element.exponent.compare_real_part(0) != 1 and not is_constant(element)


def _require_plain_exponents(basis: LocalBasis) -> None:
    """An exponent that is one of 0, -1, -2, ... only by a relation among constants would hide a constant term."""
    if any(not e.exact and e.box.contains_integer() and not e.box.real > 0 for e in basis.exponents):
        raise UnsupportedError(
            f"an exponent at the singular point {basis.point} cannot be told from an integer, perhaps because the "
            "equation's constants are related. Cancel its common factors, and write those in their simplest form."
        )


def _doubtful_term(basis: LocalBasis, coefficients: Sequence[Enclosure], end: Vertex) -> str | None:
    """A term without a limit that may be in the solution. One that surely is raises an error."""
    suspects = [(e, c) for e, c in zip(basis.elements, coefficients) if lacks_limit(e) and not c.is_zero]
    for element, coefficient in suspects:
        if not coefficient.contains_zero and element.exponent.compare_real_part(0) is not None:
            raise NoLimit(end.name, element.text(end.offset()))
    return suspects[0][0].text(end.offset()) if suspects else None


def _chained(matrices: tuple[Matrix, ...], start: Matrix, precision: int) -> Matrix:
    with arb_precision(precision):
        result = as_acb_mat(start)
        for matrix in matrices:
            result = as_acb_mat(matrix) * result
        return as_matrix(result)
