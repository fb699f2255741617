"""Conditions at several points, turned into initial values.

The solution is p + w_1 y_1 + ... + w_m y_m, where the weights w are the initial values that are not given. Each further
condition is linear in them, and they are unique where the determinant of those conditions is not zero.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace

from hpeval.core.fields.field import RationalFunction
from hpeval.core.fields.linear import gauss_jordan
from hpeval.core.fields.radicals import reduced
from hpeval.core.formulas.conditions import Condition
from hpeval.core.formulas.constants import Constant, exact, is_zero
from hpeval.core.formulas.regions.atoms import parts
from hpeval.core.formulas.regions.inequalities import is_impossible, witness
from hpeval.core.formulas.regions.singularities import branchings
from hpeval.core.holonomic.reading import conditions as typed
from hpeval.core.holonomic.reading.equation import LinearEquation
from hpeval.core.holonomic.reading.initial import InitialValues
from hpeval.core.holonomic.recurrence import Recurrence
from hpeval.core.holonomic.solutions.validity import not_zero_function
from hpeval.core.summation.closed_forms.fitting import check_index
from hpeval.core.summation.dfinite.equations import derivative_of
from hpeval.core.summation.result import Result
from hpeval.errors import InputError, UnsupportedError
from hpeval.syntax import ONE, ZERO, Expr, add

Completed = tuple[InitialValues, list[Condition]]


def completed_terms(equation: LinearEquation, initial: InitialValues) -> Completed:
    """With the first terms that are missing, if as many later ones are given; otherwise as they are.

    >>> from hpeval.core.holonomic.reading.equation import read_equation
    >>> given = InitialValues("u", {0: ZERO, 4: ONE})
    >>> print(completed_terms(read_equation("u(n+2) = 2*u(n+1) - u(n)"), given)[0].values[1])
    1/4
    """
    start, order = Recurrence.typed(equation, initial)[0].start, len(equation.coefficients) - 1
    missing = [j for j in range(start, start + order) if j not in initial.values]
    later = sorted(j for j in initial.values if j >= start + order)[: len(missing)]
    if not missing or len(later) < len(missing):
        return initial, []
    check_index(later[-1] - start)

    def samples(rhs: Expr, values: dict[int, Expr]) -> list[Constant]:
        given = dict.fromkeys(range(start, start + order), ZERO) | values
        rule = Recurrence.typed(replace(equation, rhs=rhs), replace(initial, values=given))[0]
        return list(map(rule.value, later))

    try:
        known = samples(equation.rhs, {j: v for j, v in initial.values.items() if start <= j < start + order})
        columns = [samples(ZERO, {j: ONE}) for j in missing]
        weights, conditions = combination_weights(
            columns, [exact(initial.values[j]) - c for j, c in zip(later, known)]
        )
    except (
        InputError
    ):  # The recurrence is singular on the way, or the later terms do not determine the first.
        return initial, []
    return replace(
        initial, values=dict(sorted((initial.values | dict(zip(missing, weights))).items()))
    ), conditions


def initial_derivatives(
    equation: LinearEquation,
    conditions: Sequence[typed.Condition],
    solve: Callable[[LinearEquation, InitialValues], Result],
) -> Completed:
    """The derivatives at the first ordinary point that is named. `solve` gives the closed forms of p and the y_j."""
    x, order, top = equation.variable, len(equation.coefficients) - 1, equation.operator().normalize()
    points = list(dict.fromkeys(sample.point for each in conditions for sample in each.samples))
    if any(
        typed.is_unbounded(p) or is_zero(top.leading_coefficient().substitute({x: exact(p)})) for p in points
    ):
        raise UnsupportedError(
            "solve takes conditions at finite, ordinary points. For digits, use hpeval ode."
        )
    if len(conditions) != order:
        raise InputError(
            f"it takes {order} condition{'s' * (order != 1)} to single out a solution, not {len(conditions)}."
        )
    needed: list[Condition] = []

    def samples(rhs: Expr, unit: int | None) -> list[Constant]:
        values = {j: ONE if j == unit else ZERO for j in range(order)}
        result = solve(replace(equation, rhs=rhs), InitialValues(equation.unknown, values, points[0]))
        there = [condition.at({x: point}) for condition in result.conditions for point in points]
        formula = result.closed_form
        if (
            formula is None
            or is_impossible(there)
            or witness(there) is None
            or not _reaches(formula + rhs, x, points)
        ):
            raise UnsupportedError(
                "no closed form was found that holds at all points of the conditions. For digits, use hpeval ode."
            )
        needed.extend(condition for condition in there if condition.symbols)
        return [_sampled(formula, x, condition) for condition in conditions]

    sides = [exact(each.value) - c for each, c in zip(conditions, samples(equation.rhs, None))]
    weights, regular = combination_weights([samples(ZERO, j) for j in range(order)], sides)
    return InitialValues(equation.unknown, dict(enumerate(weights)), points[0]), [*needed, *regular]


def _reaches(formula: Expr, x: str, points: Sequence[Expr]) -> bool:
    """The conditions of a closed form speak of real x. To reach any other point, it must have no branches."""
    is_real = not any(parts(point)[1] for point in points[1:])
    return is_real or not any(x in found.argument.free_symbols for found in branchings(formula, ()))


def _sampled(formula: Expr, x: str, condition: typed.Condition) -> RationalFunction:
    """The left side of the condition."""
    derivatives = [formula]
    while len(derivatives) <= max(sample.order for sample in condition.samples):
        derivatives.append(derivative_of(derivatives[-1], x))
    return exact(add(*(s.weight * derivatives[s.order].substitute({x: s.point}) for s in condition.samples)))


def combination_weights(
    columns: Sequence[Sequence[Constant]], sides: Sequence[Constant]
) -> tuple[list[Expr], list[Condition]]:
    """The combination of the columns that gives the sides, and where it is the only one.

    >>> (weight,), conditions = combination_weights([["a"]], [2])
    >>> print(weight, conditions)
    2/a [a != 0]
    """
    if (found := gauss_jordan(zip(*columns, sides), reduced, is_zero)) is None:
        raise InputError(
            "the conditions are not independent: no solution meets them, or many do. Change one."
        )
    determinant, weights = found
    return [weight.to_expr(factored=True) for (weight,) in weights], not_zero_function(determinant, "")
