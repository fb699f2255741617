"""Solutions that are given by linear conditions at several points, or by a system.

The power series at one point form a family p + w_1 y_1 + ... + w_m y_m. Each condition is linear in the weights w,
with values of p and the y_j for its coefficients. If the determinant is proven not to be zero, the weights are
constants like any other, and the solution is that of an initial value problem.

A value at a singular or infinite end is a limit. That it exists is one more equation for each term there that has none.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cache
from itertools import chain
from math import factorial
from typing import Any, NamedTuple

from flint import acb_mat

from hpeval.analytic.algebraic.recognition import exactly, simplified
from hpeval.analytic.evaluator import Evaluator
from hpeval.analytic.ode.equation import shared_equation
from hpeval.analytic.ode.errors import NoLimit, UndecidedLimit
from hpeval.analytic.ode.expansion import Matrix, as_acb_mat
from hpeval.analytic.ode.exponents import IrregularPoint, series_places
from hpeval.analytic.ode.initial import InitialValueProblem, SeriesProblem, is_met
from hpeval.analytic.ode.irregular.rays import is_infinite, split_infinity
from hpeval.analytic.ode.polynomials import as_expression
from hpeval.analytic.ode.solution import DECISION_BITS, Continuation
from hpeval.analytic.ode.vertices import BlockedPath
from hpeval.bigint.arb import arb_precision, from_arb, log_size
from hpeval.bigint.ball import Enclosure, Indeterminate
from hpeval.core.fields.field import RationalFunction
from hpeval.core.holonomic.reading.conditions import Condition, Sample
from hpeval.core.holonomic.reading.equation import LinearEquation
from hpeval.core.holonomic.reading.system import LinearSystem, SystemSeries
from hpeval.errors import HpevalError, InputError, UnsupportedError
from hpeval.splitting.tasks import Task, product_seconds
from hpeval.syntax import ONE, ZERO, Call, Expr, List, add, as_expr

_PRECISIONS = (128, DECISION_BITS, 4 * DECISION_BITS)


def _units(size: int) -> list[list[Expr]]:
    return [[ONE if i == j else ZERO for j in range(size)] for i in range(size)]


def _towards(point: Expr, end: Expr) -> Expr:
    """A point of the first segment from this one to an infinite end."""
    corner, direction = split_infinity(end)
    return simplified(point + direction if corner in (None, point) else (point + corner) / 2)


class EquationSolutions:
    """The weights are the derivatives that the equation leaves free. The point is a singular one, if there is one."""

    def __init__(self, equation: LinearEquation, points: Sequence[Expr], ends: Sequence[Expr] = ()) -> None:
        self.equation, self.unknown = equation, equation.unknown
        self._own = own = InitialValueProblem(equation, points[0], {}).own
        self._singular = [
            p for p in points if simplified(as_expression(own.coefficients[-1], p, own.constants)) == ZERO
        ]
        self.point, self._points, self._ends = (self._singular or points)[0], points, ends
        self._orders: list[int] = []
        self._family: list[list[Expr]] = []  # The derivatives of those orders, for each y_j and then for p.

    def moved(self) -> EquationSolutions | None:
        """If these are at a singular point, the power series at an ordinary one, or else on the way to another end."""
        if self._is_ordinary(self.point):
            return None
        others = [point for point in self._points if point != self.point]
        ordinary = filter(self._is_ordinary, others)
        between = (simplified((self.point + point) / 2) for point in others)
        beyond = (_towards(self.point, end) for end in self._ends)
        point = next(chain(ordinary, between, beyond), None)
        return None if point is None else EquationSolutions(self.equation, [point])

    def _is_ordinary(self, point: Expr) -> bool:
        """For the right side too."""
        return point not in self._singular and InitialValueProblem(self.equation, point, {}).has_series_side()

    def size(self, evaluator: Evaluator) -> int:
        """A solution that goes on with a logarithm is no power series. Each place where one begins takes a weight."""
        self._orders = [n for n in series_places(evaluator, self._own, self.point) if n is not None]
        self._family = [*_units(len(self._orders)), [ZERO] * len(self._orders)]
        for n in self._orders:
            values = [
                each.obstruction(evaluator, n) for each in _members(self, self.unknown, len(self._family) - 1)
            ]
            condition = f"the equation at {self.point}"
            if places := [
                j for j, value in enumerate(values[:-1]) if not is_met(evaluator, value, condition)
            ]:
                pivot, divisor = self._family.pop(places[-1]), values.pop(places[-1])
                self._family = [
                    [
                        simplified(a - value / divisor * b) if ZERO not in (value, b) else a
                        for a, b in zip(row, pivot)
                    ]
                    for row, value in zip(self._family, values)
                ]
        return len(self._family) - 1

    def member(self, name: str, weights: Sequence[Expr], is_forced: bool = True) -> InitialValueProblem:
        vector = [*weights, ONE if is_forced else ZERO]
        given = {
            n: add(*(c * weight for c, weight in zip(column, vector) if ZERO not in (c, weight)))
            for n, column in zip(self._orders, zip(*self._family))
        }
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


# The power series at `point`, by their weights. A `member` is one unknown; unless it `is_forced`, with no right side.
Solutions = EquationSolutions | SystemSolutions


def _members(solutions: Solutions, name: str, size: int) -> list[InitialValueProblem]:
    """The y_j, and then p."""
    members = [*((unit, False) for unit in _units(size)), ([ZERO] * size, True)]
    return [solutions.member(name, *member) for member in members]


def _dot(row: Sequence[RationalFunction], vector: Sequence[Expr]) -> Expr:
    return simplified(add(*(c.to_expr() * value for c, value in zip(row, vector) if c and value != ZERO)))


class _Values(NamedTuple):
    """One sample's value at each y_j and at p. Those at an end hold where the rows of `divergence` give 0."""

    values: Sequence[Expr]
    divergence: Sequence[Sequence[Expr]] = ()
    is_counted: bool = True  # If not, the sample may stand for more equations than one, or for none.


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

    def _values(self, evaluator: Evaluator, sample: Sample, size: int) -> _Values:
        """Those of the y_j and p, for a sample whose weight is left out."""
        problems = _members(self.solutions, sample.name, size)
        scale, path = factorial(sample.order), (self.solutions.point, sample.point)
        if not is_infinite(sample.point) and (path[0] == path[1] or simplified(path[1] - path[0]) == ZERO):
            return _Values([scale * each.coefficient(evaluator, sample.order) for each in problems])
        values = []
        for each in problems:
            start = each.start(evaluator, Continuation(each.equation, path), DECISION_BITS)
            lists = map(List, (each.equation.expressions(), path, tuple(start)))
            is_zero = all(value == ZERO for value in start)
            values.append(ZERO if is_zero else scale * Call("continued", (*lists, as_expr(sample.order))))
        singular = problems[-1].equation.exact_singularities(evaluator)
        if not (is_infinite(sample.point) or exactly(sample.point) in singular):
            return _Values(values)
        limits = None if sample.order else _limits(evaluator, problems, path, values)
        return limits or _Values(values, is_counted=False)

    def _rows(self, evaluator: Evaluator, found: Mapping[Sample, _Values]) -> list[list[Expr]]:
        """The coefficients of the weights and the right side, for each equation that says something."""
        rows = [[*row, -known] for each in found.values() for *row, known in each.divergence]
        for condition in self.conditions:
            terms = (
                [each.weight * value for value in found[_unweighted(each)].values]
                for each in condition.samples
            )
            *row, known = (add(*column) for column in zip(*terms))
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
        samples = dict.fromkeys(
            _unweighted(each) for condition in self.conditions for each in condition.samples
        )
        try:
            size = self.solutions.size(evaluator)
            found = {sample: self._values(evaluator, sample, size) for sample in samples}
            rows = self._rows(evaluator, found)
        except BlockedPath:
            raise
        except (InputError, IrregularPoint):
            if other is None or any(sample.order and sample.point == self.point for sample in samples):
                raise
            rows, size = [], -1
        if other and len(rows) > size:
            self.solutions = other
            return self._weights(evaluator)
        if len(rows) != size:
            raise _miscounted(size, len(rows), found)
        try:
            loss = _loss(evaluator, rows) if rows else 0
        except (NoLimit, UndecidedLimit) as error:
            raise UnsupportedError(
                f"a solution may have a term in {error.term}, and so no limit at {error.point}. It cannot be told "
                "what the condition there asks of the others. Give it at an ordinary point."
            ) from None
        except InputError:
            if other is None:
                raise
            self.solutions = other
            return self._weights(evaluator)
        matrix = List(tuple(List(tuple(row)) for row in rows))
        return [Call("linear_solution", (matrix, as_expr(j), as_expr(loss))) for j in range(size)]


def _unweighted(sample: Sample) -> Sample:
    return replace(sample, weight=ONE)


def _limits(
    evaluator: Evaluator, problems: Sequence[InitialValueProblem], path: tuple[Expr, Expr], plain: list[Expr]
) -> _Values | None:
    """At a singular or infinite end, unless that cannot be proven. The `plain` values serve if all have a limit."""
    from hpeval.analytic.ode.divergence import Divergence

    coefficients = problems[-1].equation.expressions()
    equation = shared_equation(coefficients)
    if (end := Divergence.at_end(evaluator, Continuation(equation, path))) is None:
        return None
    zeros = [ZERO] * len(problems)
    if not end.divergent:
        if not end.constant:
            return _Values(zeros)
        # The term 1 + ... may come from a right side, or lie outside the family. The limit then restricts nothing.
        return _Values(plain, is_counted=any(_is_nonzero(evaluator, value) for value in plain[:-1]))
    places = series_places(evaluator, equation, path[0])
    starts = [tuple(each.coefficient(evaluator, n) for n in places) for each in problems]
    if len(starts) <= len(end.divergent) or (pivots := end.pivots(evaluator, starts[:-1])) is None:
        return None

    def part(place: int, start: tuple[Expr, ...]) -> Expr:
        if start in pivots or set(start) == {ZERO}:
            return as_expr(int(start in pivots[place : place + 1]))
        lists = map(List, (coefficients, path, tuple(map(List, (*pivots, start)))))
        return Call("divergent_part", (*lists, as_expr(place)))

    *divergence, limits = ([part(place, start) for start in starts] for place in range(len(pivots) + 1))
    return _Values(limits if end.constant else zeros, divergence)


def _is_nonzero(evaluator: Evaluator, value: Expr) -> bool:
    """Whether a short enclosure proves it."""
    try:
        return not evaluator.value(value, _PRECISIONS[0]).contains_zero
    except Indeterminate:
        return False


def _miscounted(size: int, count: int, found: Mapping[Sample, _Values]) -> HpevalError:
    needed = f"it takes {size} condition{'s' * (size != 1)} to single out a solution"
    if doubtful := next((sample for sample, each in found.items() if not each.is_counted), None):
        return UnsupportedError(
            f"{needed}, and it cannot be told how many those at {doubtful.point} amount to. "
            "Give them at an ordinary point."
        )
    limited = [sample.point for sample, each in found.items() if each.divergence]
    if count > size and (shared := next((end for end in limited if limited.count(end) > 1), None)):
        return UnsupportedError(
            f"{needed}, and it cannot be told how far the limit of one unknown at {shared} follows from that of "
            "another. Leave out a limit that does."
        )
    remedy = "Add what is missing to --ini." if count < size else "Leave out the others."
    ends = ((sample, len(each.divergence)) for sample, each in found.items())
    if limits := " and ".join(f"{k} for {end.name} to have a limit at {end.point}" for end, k in ends if k):
        return InputError(f"{needed}, and those given amount to {count}, with {limits}. {remedy}")
    return InputError(f"{needed}, and {count} of those given restrict{'s' * (count == 1)} it. {remedy}")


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


def continued(evaluator: Evaluator, args: tuple[Expr, ...], precision: int) -> Task[Any]:
    """For lists of an equation's coefficients, vertices and first coefficients, and k: the end's Taylor coefficient."""
    coefficients, path, start = (each.children for each in args[:3])
    continuation = Continuation(shared_equation(tuple(coefficients)), tuple(path))
    return continuation.taylor_coefficient(evaluator, start, evaluator.integer(args[3]) or 0, precision)


def divergent_part(evaluator: Evaluator, args: tuple[Expr, ...], precision: int) -> Task[Any]:
    """The same with a list of solutions in place of one: their `Divergence.part` at the place k."""
    from hpeval.analytic.ode.divergence import Divergence

    coefficients, path, starts = (each.children for each in args[:3])
    end = Divergence.at_end(evaluator, Continuation(shared_equation(tuple(coefficients)), tuple(path)))
    assert end
    return end.part(
        evaluator, [tuple(each.children) for each in starts], evaluator.integer(args[3]) or 0, precision
    )


def linear_solution(evaluator: Evaluator, args: tuple[Expr, ...], precision: int) -> Task[Any]:
    """For a list of rows, each with its right side, a place and the bits that are lost: that entry of the solution."""
    place, loss = (evaluator.integer(each) or 0 for each in args[1:])
    inner = precision + loss
    rows = tuple(tuple(evaluator.enclose(entry, inner) for entry in row.children) for row in args[0].children)
    cost = len(rows) ** 3 * product_seconds(inner)
    return Task(_solved, rows, place, inner, cost=cost, bits=precision, stage="continuation", is_whole=True)


def _solved(rows: Matrix, place: int, precision: int) -> Enclosure:
    with arb_precision(precision):
        left: acb_mat = as_acb_mat(tuple(row[:-1] for row in rows))
        return from_arb(left.solve(as_acb_mat(tuple(row[-1:] for row in rows)), nonstop=True)[place, 0])
