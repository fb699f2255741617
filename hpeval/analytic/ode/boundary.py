"""Solutions that are given by linear conditions at several points, or by a system.

The power series at one point form a family p + w_1 y_1 + ... + w_m y_m. Each condition is linear in the weights w,
with values of p and the y_j for its coefficients. If the determinant is proven not to be zero, the weights are
constants like any other, and the solution is that of an initial value problem.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import cache, lru_cache
from math import factorial
from typing import Any, Protocol

from flint import acb_mat

from hpeval.analytic.algebraic.recognition import simplified
from hpeval.analytic.evaluator import Evaluator
from hpeval.analytic.ode.equation import Equation
from hpeval.analytic.ode.errors import NoLimit, UndecidedLimit
from hpeval.analytic.ode.expansion import Matrix, as_acb_mat
from hpeval.analytic.ode.exponents import IrregularPoint, series_places
from hpeval.analytic.ode.initial import InitialValueProblem, SeriesProblem, is_met
from hpeval.analytic.ode.irregular.rays import is_infinite
from hpeval.analytic.ode.polynomials import as_expression
from hpeval.analytic.ode.solution import DECISION_BITS, Continuation
from hpeval.bigint.arb import arb_precision, from_arb, log_size
from hpeval.bigint.ball import Enclosure, Indeterminate
from hpeval.core.fields.field import RationalFunction
from hpeval.core.holonomic.reading.conditions import Condition, Sample
from hpeval.core.holonomic.reading.equation import LinearEquation
from hpeval.core.holonomic.reading.system import LinearSystem, SystemSeries
from hpeval.errors import InputError, UnsupportedError
from hpeval.splitting.tasks import Task, product_seconds
from hpeval.syntax import ONE, ZERO, Call, Expr, List, add, as_expr, children

_PRECISIONS = (128, DECISION_BITS, 4 * DECISION_BITS)


class Solutions(Protocol):
    """The power series at `point`, by their weights."""

    unknown: str
    point: Expr

    def size(self, evaluator: Evaluator) -> int: ...

    def member(self, name: str, weights: Sequence[Expr], is_forced: bool = True) -> InitialValueProblem:
        """One of its unknowns. Unless it `is_forced`, the right side is left out."""


def _units(size: int) -> list[list[Expr]]:
    return [[ONE if i == j else ZERO for j in range(size)] for i in range(size)]


class EquationSolutions:
    """The weights are the derivatives that the equation leaves free. The point is a singular one, if there is one."""

    def __init__(self, equation: LinearEquation, points: Sequence[Expr]) -> None:
        self.equation, self.unknown = equation, equation.unknown
        self._own = own = InitialValueProblem(equation, points[0], {}).own
        singular = [
            p for p in points if simplified(as_expression(own.coefficients[-1], p, own.constants)) == ZERO
        ]
        self.point = (singular or points)[0]
        ordinary = [point for point in points if point not in singular]
        between = [simplified((self.point + point) / 2) for point in singular if point != self.point]
        self._ordinary = (ordinary or between)[:1] if singular else []
        self._orders = self._free = list(range(own.order))

    def moved(self) -> EquationSolutions | None:
        """If these are at a singular point, the power series at an ordinary one, or else between two singular ones."""
        return EquationSolutions(self.equation, self._ordinary) if self._ordinary else None

    def size(self, evaluator: Evaluator) -> int:
        """A solution that goes on with a logarithm is no power series."""
        self._orders = self._free = [
            n for n in series_places(evaluator, self._own, self.point) if n is not None
        ]
        members = [self.member(self.unknown, unit, False) for unit in _units(len(self._orders))]
        self._free = [
            n for n, each in zip(self._orders, members) if each.is_series(evaluator, max(self._orders))
        ]
        return len(self._free)

    def member(self, name: str, weights: Sequence[Expr], is_forced: bool = True) -> InitialValueProblem:
        given = dict.fromkeys(self._orders, ZERO) | dict(zip(self._free, weights))
        return InitialValueProblem(
            self.equation if is_forced else replace(self.equation, rhs=ZERO), self.point, given
        )


class SystemSolutions:
    """The weights are the values of the system's vector."""

    def __init__(self, system: LinearSystem, point: Expr) -> None:
        self.system, self.point, self.unknown = system, point, system.unknowns[0]
        self.series, self._equation_of = SystemSeries(system, point), cache(system.equation_of)

    def size(self, evaluator: Evaluator) -> int:
        return len(self.system.state)

    def member(self, name: str, weights: Sequence[Expr], is_forced: bool = True) -> InitialValueProblem:
        place, vector = self.system.state.index((name, 0)), [*weights, ONE if is_forced else ZERO]
        return SeriesProblem(
            self._equation_of(name), self.point, lambda n: _dot(self.series.coefficient(n)[place], vector)
        )

    def check(self, evaluator: Evaluator, weights: Sequence[Expr] | None) -> None:
        """At a singular point, all weights must be given, and be those of a power series."""
        for row in self.series.constraints:
            condition = f"the system at its singular point {self.point}"
            if weights is None or not is_met(evaluator, _dot(row, [*weights, ONE]), condition):
                raise InputError(
                    f"the system is singular at {self.point}, and these are not the values of a power series that "
                    "solves it there. Give all values at another point."
                )


def _dot(row: Sequence[RationalFunction], vector: Sequence[Expr]) -> Expr:
    return simplified(add(*(c.to_expr() * value for c, value in zip(row, vector) if c and value != ZERO)))


class BoundaryProblem:
    """It stands for an initial value problem, which it finds when it is first asked for a path."""

    def __init__(self, solutions: Solutions, conditions: Sequence[Condition]) -> None:
        self.solutions, self.conditions = solutions, conditions
        self.unknown, self.point = solutions.unknown, solutions.point
        self._problem: InitialValueProblem | None = None

    def continuation(self, evaluator: Evaluator, path: Sequence[Expr]) -> Continuation:
        problem = self._solved(evaluator)
        return problem.continuation(
            evaluator, path if problem.point == path[0] else (problem.point, *(path[1:] or path))
        )

    def start(self, evaluator: Evaluator, continuation: Continuation, precision: int) -> list[Expr]:
        return self._solved(evaluator).start(evaluator, continuation, precision)

    def _solved(self, evaluator: Evaluator) -> InitialValueProblem:
        if self._problem is None:
            weights = None
            if isinstance(self.solutions, SystemSolutions):
                self.solutions.check(evaluator, weights := self._given_state(self.solutions.system))
            weights = weights or self._weights(evaluator)
            self._problem = self.solutions.member(self.unknown, weights)
        return self._problem

    def _given_state(self, system: LinearSystem) -> list[Expr] | None:
        """The system's vector at the point, if the conditions are just its entries."""
        plain = [(each.samples[0], each.value) for each in self.conditions if each.is_plain]
        given = {(sample.name, sample.order): value for sample, value in plain if sample.point == self.point}
        is_whole = len(self.conditions) == len(system.state) and set(given) == set(system.state)
        return [given[key] for key in system.state] if is_whole else None

    def _sampled(
        self, evaluator: Evaluator, sample: Sample, weights: Sequence[Expr], is_forced: bool
    ) -> Expr:
        problem, scale = self.solutions.member(sample.name, weights, is_forced), factorial(sample.order)
        if not is_infinite(sample.point) and (
            sample.point == problem.point or simplified(sample.point - problem.point) == ZERO
        ):
            return sample.weight * scale * problem.coefficient(evaluator, sample.order)
        equation, path = problem.equation, (problem.point, sample.point)
        start = problem.start(evaluator, Continuation(equation, path), DECISION_BITS)
        if all(value == ZERO for value in start):
            return ZERO
        value = Call(
            "continued", (List(equation.expressions()), List(path), List(tuple(start)), as_expr(sample.order))
        )
        return sample.weight * scale * value

    def _decay_row(self, evaluator: Evaluator, condition: Condition, size: int) -> list[Expr] | None:
        """For the value 0 at an end where just one term does not tend to 0: that the solution lacks this term."""
        from hpeval.analytic.ode import decay

        sample, zero = condition.samples[0], [ZERO] * size
        if not condition.is_plain or sample.order or condition.value != ZERO:
            return None
        members = [self.solutions.member(sample.name, unit, False) for unit in _units(size)]
        forced = self.solutions.member(sample.name, zero)
        continuation = Continuation(forced.equation, path := (forced.point, sample.point))
        if sample.point == forced.point or decay.excluded_place(evaluator, continuation) is None:
            return None
        places = series_places(evaluator, forced.equation, forced.point)
        starts = [tuple(each.coefficient(evaluator, n) for n in places) for each in (*members, forced)]
        values = map(evaluator.force, decay.form_values(evaluator, continuation, starts[:-1], _PRECISIONS[0]))
        if (
            pivot := next((start for start, value in zip(starts, values) if not value.contains_zero), None)
        ) is None:
            return None

        def ratio(start: tuple[Expr, ...]) -> Expr:
            if start == pivot or set(start) == {ZERO}:
                return as_expr(int(start == pivot))
            return Call("continued", tuple(map(List, (forced.equation.expressions(), path, start, pivot))))

        return [*map(ratio, starts[:-1]), -ratio(starts[-1])]

    def _rows(self, evaluator: Evaluator, size: int, may_exclude: bool = False) -> list[list[Expr]]:
        """The coefficients of the weights and the right side, for each condition that says something."""
        rows = []
        for condition in self.conditions:
            if may_exclude and (decaying := self._decay_row(evaluator, condition, size)):
                rows.append(decaying)
                continue
            members = [*((unit, False) for unit in _units(size)), ([ZERO] * size, True)]
            *row, known = (
                add(*(self._sampled(evaluator, each, *member) for each in condition.samples))
                for member in members
            )
            *row, value = map(simplified, (*row, condition.value - known))
            if any(entry != ZERO for entry in row):
                rows.append([*row, value])
            elif not is_met(evaluator, value, condition.text):
                raise InputError(
                    f"no solution meets the condition {condition.text} and is a power series at "
                    f"{self.solutions.point}. Correct it, or leave it out."
                )
        return rows

    def _weights(self, evaluator: Evaluator) -> list[Expr]:
        """Where no power series at a singular point meets the conditions, a solution with a limit there may."""
        other = self.solutions.moved() if isinstance(self.solutions, EquationSolutions) else None
        try:
            rows = self._rows(evaluator, size := self.solutions.size(evaluator))
        except (InputError, IrregularPoint):
            samples = (sample for condition in self.conditions for sample in condition.samples)
            if other is None or any(sample.order and sample.point == self.point for sample in samples):
                raise
            rows, size = [], -1
        if other and len(rows) > size:
            self.solutions = other
            return self._weights(evaluator)
        if len(rows) != size:
            raise InputError(
                f"it takes {size} condition{'s' * (size != 1)} to single out a solution, and "
                f"{len(rows)} of those given restrict{'s' * (len(rows) == 1)} it. "
                + ("Add what is missing to --ini." if len(rows) < size else "Leave out the others.")
            )
        try:
            loss = _loss(evaluator, rows) if rows else 0
        except (NoLimit, UndecidedLimit) as error:
            try:
                loss = _loss(evaluator, rows := self._rows(evaluator, size, may_exclude=True))
            except (NoLimit, UndecidedLimit):
                raise UnsupportedError(
                    f"some solutions have a term in {error.term}, and no limit at {error.point}. The condition there "
                    "can then only be the value 0, if all other terms tend to 0. Give it at an ordinary point."
                ) from None
        matrix = List(tuple(List(tuple(row)) for row in rows))
        return [Call("linear_solution", (matrix, as_expr(j), as_expr(loss))) for j in range(size)]


def _loss(evaluator: Evaluator, rows: Sequence[Sequence[Expr]]) -> int:
    """The bits that solving loses. Raises an error unless there is proven to be exactly one solution."""
    is_inconsistent = False
    for precision in _PRECISIONS:
        try:
            values = tuple(tuple(evaluator.value(entry, precision) for entry in row) for row in rows)
        except Indeterminate:
            continue
        with arb_precision(precision):
            determinant, *minors = (
                as_acb_mat(tuple(row[:j] + row[j + 1 :] for row in values)).det()
                for j in range(len(rows), -1, -1)
            )
            if determinant.rel_accuracy_bits() > 16 and not determinant.is_zero():
                return max(0, precision + round(log_size(determinant.rad()) - log_size(determinant)))
            is_inconsistent = any(not minor.contains(0) for minor in minors)
            if determinant.is_zero():
                outcome = (
                    "no solution meets them" if is_inconsistent else "they do not single out one solution"
                )
                raise InputError(f"the conditions are not independent, and {outcome}. Change one of them.")
    raise UnsupportedError(
        f"the determinant of the conditions is zero to {_PRECISIONS[-1] * 3 // 10:,} digits. If it is exactly zero, "
        f"there {'is no solution' if is_inconsistent else 'are many solutions or none'}. Change a point or a condition."
    )


@lru_cache(maxsize=16)
def _equation(coefficients: tuple[Expr, ...]) -> Equation:
    return Equation.of(coefficients)


def continued(evaluator: Evaluator, args: tuple[Expr, ...], precision: int) -> Task[Any]:
    """For lists of an equation's coefficients, vertices and first coefficients, and k: the end's Taylor coefficient.

    With the first coefficients of a second solution in place of k, it is their `decay.ratio`.
    """
    coefficients, path, start = map(children, args[:3])
    continuation = Continuation(_equation(tuple(coefficients)), tuple(path))
    if isinstance(args[3], List):
        from hpeval.analytic.ode.decay import ratio

        return ratio(evaluator, continuation, [start, args[3].items], precision)
    return continuation.taylor_coefficient(evaluator, start, evaluator.integer(args[3]) or 0, precision)


def linear_solution(evaluator: Evaluator, args: tuple[Expr, ...], precision: int) -> Task[Any]:
    """For a list of rows, each with its right side, a place and the bits that are lost: that entry of the solution."""
    place, loss = (evaluator.integer(each) or 0 for each in args[1:])
    inner = precision + loss
    rows = tuple(
        tuple(evaluator.enclose(entry, inner) for entry in children(row)) for row in children(args[0])
    )
    cost = len(rows) ** 3 * product_seconds(inner)
    return Task(_solved, rows, place, inner, cost=cost, bits=precision, stage="continuation", is_whole=True)


def _solved(rows: Matrix, place: int, precision: int) -> Enclosure:
    with arb_precision(precision):
        left: acb_mat = as_acb_mat(tuple(row[:-1] for row in rows))
        return from_arb(left.solve(as_acb_mat(tuple(row[-1:] for row in rows)), nonstop=True)[place, 0])
