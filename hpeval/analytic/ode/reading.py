"""From the text of a differential equation or system, and of its conditions, to the problem that they pose."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from hpeval.analytic.ode.boundary import BoundaryProblem, EquationSolutions, SystemSolutions
from hpeval.analytic.ode.initial import InitialValueProblem, LocalProblem
from hpeval.analytic.ode.irregular.rays import is_infinite
from hpeval.core.holonomic.reading.conditions import Condition, boundary_conditions, read_conditions
from hpeval.core.holonomic.reading.equation import LinearEquation, from_operator, read_equation
from hpeval.core.holonomic.reading.initial import joined_values, read_initial
from hpeval.core.holonomic.reading.system import is_system, read_system
from hpeval.core.operators.operator import Operator
from hpeval.errors import InputError
from hpeval.syntax import INFINITY, ZERO, Expr, Symbol, parse_list, to_expr

Resolve = Callable[[Expr], Expr]  # Writes out the names of constants, or refuses them.


_PARAMETER_LETTERS = tuple("abckmn")


def _as_written(expr: Expr) -> Expr:
    return expr


def differential_equation(source: Any, resolve: Resolve) -> LinearEquation:
    if is_system(source):
        raise InputError(
            "a system has no local basis or transition matrix here. Give one equation, or use --ini."
        )
    equation = (
        from_operator(source)
        if isinstance(source, Operator)
        else read_equation(source, "D", parameters=False)
    )
    if equation.kind != "D":
        raise InputError(f'{source} is a recurrence, not a differential operator such as "Dx^2 + x".')
    # y' = a*y is not meant as an equation in a.
    if isinstance(source, str) and equation.variable in _PARAMETER_LETTERS:
        equation = read_equation(source, "D")

    def resolved(expr: Expr) -> Expr:
        names = sorted(expr.free_symbols - {equation.variable})
        return expr.substitute({name: resolve(Symbol(name)) for name in names})

    return replace(
        equation, coefficients=tuple(map(resolved, equation.coefficients)), rhs=resolved(equation.rhs)
    )


def _conditions(
    text: str, unknowns: list[str], variable: str, resolve: Resolve
) -> tuple[list[Condition], list[Expr]]:
    """The conditions, and their finite points; or 0, if they are at the two ends of the real line."""
    conditions = []
    for each in read_conditions(text, unknowns, variable):
        samples = (replace(s, weight=resolve(s.weight), point=resolve(s.point)) for s in each.samples)
        conditions.append(replace(each, samples=tuple(samples), value=resolve(each.value)))
    ends = [sample.point for each in conditions for sample in each.samples]
    points = [point for point in ends if not is_infinite(point)]
    if set(ends) == {INFINITY, -INFINITY}:
        return conditions, [ZERO]
    if not points:
        raise InputError(f'one condition must be at a finite point, as in "{unknowns[0]}(0)=1".')
    return conditions, points


def _read_system(text: str, ini: Any, resolve: Resolve) -> BoundaryProblem:
    system = read_system(text, resolve)
    if not isinstance(ini := joined_values(system.ini, ini), str) or "=" not in ini:
        raise InputError(
            f'a system takes the values of its unknowns by name, as in --ini "{system.example}".'
        )
    conditions, points = _conditions(ini, system.unknowns, system.variable, resolve)
    return BoundaryProblem(SystemSolutions(system, points[0]), conditions)


def _read_boundary(equation: LinearEquation, ini: Any, resolve: Resolve) -> BoundaryProblem | None:
    """None for plain values at one finite point, and for what is no list of conditions."""
    if boundary_conditions(equation, ini) is None:
        return None
    conditions, points = _conditions(
        joined_values(equation.ini, ini), [equation.unknown], equation.variable, resolve
    )
    ends = [sample.point for each in conditions for sample in each.samples if is_infinite(sample.point)]
    return BoundaryProblem(EquationSolutions(equation, points, ends), conditions)


def read_problem(
    source: Any, ini: Any, resolve: Resolve = _as_written
) -> InitialValueProblem | BoundaryProblem:
    if is_system(source):
        return _read_system(source, ini, resolve)
    equation = differential_equation(source, resolve)
    if boundary := _read_boundary(equation, ini, resolve):
        return boundary
    initial = read_initial(ini, equation)
    given = {order: resolve(value) for order, value in initial.values.items()}
    return InitialValueProblem(equation, resolve(initial.point), given)


def read_local_problem(source: Any, local: Any, point: Expr, resolve: Resolve = _as_written) -> LocalProblem:
    values = parse_list(local) if isinstance(local, str) else list(map(to_expr, local))
    return LocalProblem(differential_equation(source, resolve), point, list(map(resolve, values)))
