"""The solution of a typed equation with initial values.

A recurrence gets its hypergeometric closed form. A differential equation gets a d'Alembertian one, if its
integrals can be done. So does each unknown of a differential system, by its own equation.
"""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from math import factorial
from typing import Any

from hpeval.core.fields.field import rational
from hpeval.core.fields.linear import dot
from hpeval.core.formulas.constants import Constant, constant_expr, exact, integer_zeros, plain
from hpeval.core.formulas.regions.intervals import bounds
from hpeval.core.formulas.terms import factored
from hpeval.core.holonomic.dfinite import DFinite
from hpeval.core.holonomic.precursive import PRecursive
from hpeval.core.holonomic.reading.conditions import boundary_conditions, initial_state
from hpeval.core.holonomic.reading.equation import LinearEquation, read_equation
from hpeval.core.holonomic.reading.initial import InitialValues, read_initial
from hpeval.core.holonomic.reading.system import LinearSystem, SystemSeries, is_system, read_system
from hpeval.core.holonomic.recurrence import Recurrence, derivative_name
from hpeval.core.holonomic.solutions.boundary_values import completed_terms, initial_derivatives
from hpeval.core.holonomic.solutions.differential import ClosedForms, before_branch_points, without_rootof
from hpeval.core.holonomic.solutions.nested_sums import as_nested_sums
from hpeval.core.holonomic.solutions.validity import keeping_branch, off_negative_axis
from hpeval.core.summation.closed_forms.fitting import (
    NONE_FOUND,
    check_index,
    for_generic_parameters,
    solve_recurrence,
)
from hpeval.core.summation.definite import summation
from hpeval.core.summation.result import Result, concluded
from hpeval.errors import UnsupportedError
from hpeval.syntax import ZERO, Expr, Symbol, add
from hpeval.syntax.indices import fresh_index


def solve_initial_value(text: str, ini: str | None, assume: Any = None) -> Result:
    if is_system(text):
        return _system(read_system(text), ini, assume)
    equation = read_equation(text)
    if equation.kind == "S":
        initial, unique = completed_terms(equation, read_initial(ini, equation))
    elif conditions := boundary_conditions(equation, ini):
        initial, unique = initial_derivatives(equation, conditions, _function)
    else:
        initial, unique = read_initial(ini, equation), []
    solve = _function if equation.kind == "D" else _sequence
    first_step = {} if equation.kind == "D" else {equation.variable: min(initial.values, default=0)}
    subject = add(
        Symbol(equation.variable),
        equation.rhs,
        equation.rhs.substitute(first_step),  # A condition on the right side must hold from the start.
        initial.point,
        *equation.coefficients,
        *initial.values.values(),
        *(condition.left for condition in unique),
    )
    result = concluded(lambda: solve(equation, initial).resting_on(unique), subject, assume)
    return replace(result, name=initial.unknown)


def _sequence(equation: LinearEquation, initial: InitialValues) -> Result:
    rule = Recurrence.typed(equation, initial)[0]
    term, first = rule.value, rule.first
    check_index(last := max([first + len(equation.coefficients), *initial.values]))
    check_index(-first)
    term(last)  # Names a missing or contradictory value.
    result = solve_recurrence(equation.variable, equation.coefficients, equation.rhs, term, rule.start, first)
    if result.remarks == (NONE_FOUND,):
        with suppress(UnsupportedError):
            other = _by_summation(equation, rule) or _by_closure(equation, initial, term)
            if other.closed_form is not None:
                start = max(rule.start, other.valid_from or 0, result.valid_from or 0)
                result = replace(result, closed_form=other.closed_form, valid_from=start, remarks=())
                return result.resting_on(other.facts)
    if result.closed_form is None and (remark := as_nested_sums(result, term, rule.start)):
        return replace(result, remarks=(*result.remarks, remark))
    return for_generic_parameters(result, add(equation.rhs, *equation.coefficients, *initial.values.values()))


def _by_summation(equation: LinearEquation, rule: Recurrence) -> Result | None:
    """For u(n+1) - u(n) = f(n), which may have a closed form in the functions of f.

    The sum starts at the last term that a zero or a pole of the equation leaves free.
    """
    n, coefficients = Symbol(equation.variable), equation.operator().coefficients()
    if len(coefficients) != 2 or coefficients[0] + (scale := coefficients[1]):
        return None
    free = [j + 1 for j in integer_zeros(scale.numer() * scale.denom(), n.name)]
    free += (j for j in rule.given if j > rule.start and rule.right(j - 1) is None)
    if (first := max([rule.start, *free])) < 0:
        return None
    check_index(first)
    value, step = factored(rational(rule.value(first))), equation.rhs / scale.to_expr()
    index = fresh_index(step.free_symbols | {n.name})
    result = summation(step.substitute({n.name: Symbol(index)}), index, first, n - 1, n.name)
    if result.closed_form is None:
        return None
    return replace(
        result, closed_form=result.closed_form + value, valid_from=max(first, result.valid_from or 0)
    )


def _by_closure(equation: LinearEquation, initial: InitialValues, term: Callable[[int], Constant]) -> Result:
    """From a homogeneous recurrence of higher order."""
    sequence = PRecursive(replace(equation, ini=""), initial.values)
    coefficients = [c.to_expr() for c in sequence.operator.coefficients()]
    return solve_recurrence(equation.variable, coefficients, ZERO, term, sequence.valid_from, sequence.start)


def _function(equation: LinearEquation, initial: InitialValues) -> Result:
    stated = (
        f"{derivative_name(initial.unknown, j, initial.point)} = {value}"
        for j, value in initial.values.items()
    )
    return _described(equation, initial, DFinite(replace(equation, ini=""), ", ".join(stated)), equation.rhs)


def _described(equation: LinearEquation, initial: InitialValues, function: DFinite, forcing: Expr) -> Result:
    """The closed form holds as far as it, and the functions in `forcing`, keep their branches."""
    x, typed = equation.variable, equation.operator().coefficients()
    values = tuple(sorted(initial.values.items())) if initial.point == ZERO else ()
    closed = _closed_form(function)
    conditions = None if closed is None else before_branch_points(closed + forcing, x, initial.point)
    if closed is not None and conditions is not None and not bounds(initial.point, {}):
        # The argument of a logarithm or a root in the closed form is 1 at the start, but that of an arctangent is not.
        more = keeping_branch(add(forcing, *closed.calls("atan")), x, initial.point)
        lines = off_negative_axis(without_rootof(closed), x)
        conditions = None if more is None else [*conditions, *more, *lines]
    result = Result(x, tuple(map(factored, typed)), equation.rhs, True, initial_values=values)
    if conditions is None:
        return replace(result, remarks=(NONE_FOUND,))
    return replace(result, closed_form=closed).resting_on(conditions)


def _system(system: LinearSystem, ini: str | None, assume: Any) -> Result:
    """The result for the first unknown. The closed forms of the others are remarks."""
    point, state = initial_state(system, ini)
    series, x = SystemSeries(system, point), system.variable
    if series.constraints:
        raise UnsupportedError(f"the system is singular at {point}. Give the values at another point.")
    vector, results = [*map(exact, state), rational(1)], []
    for name in system.unknowns:
        place, equation = system.state.index((name, 0)), system.equation_of(name)
        function = DFinite.assemble(
            equation.operator(),
            plain(exact(point)),
            lambda n, place=place: dot(series.coefficient(n)[place], vector),  # type: ignore[misc]
        )
        taylor = function.taylor(equation.operator().order())
        values = {j: constant_expr(c * factorial(j)) for j, c in enumerate(taylor)}
        results.append(
            _described(equation, InitialValues(name, values, point), function, add(*system.forcing))
        )
    first, *others = results
    known = {name: each for name, each in zip(system.unknowns[1:], others) if each.closed_form is not None}
    remarks = (f"{name}({x}) = {each.closed_form}" for name, each in known.items())
    first = replace(first, name=system.unknowns[0], remarks=(*first.remarks, *remarks))
    facts = [fact for each in known.values() for fact in each.facts]
    entries = (entry.to_expr() for row in system.matrix for entry in row)
    subject = add(Symbol(x), point, *state, *system.forcing, *entries)
    return concluded(lambda: first.resting_on(facts), subject, assume)


def _closed_form(function: DFinite) -> Expr | None:
    """One without an integral sign."""
    with suppress(UnsupportedError):
        if (closed := ClosedForms(function.operator).formula(function)) is not None:
            return None if closed.has_call("integral") else closed
    return None
