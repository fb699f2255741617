"""Exact reasons for which a solution lacks the terms that have no limit, which digits could not show.

It may be a rational function, such as a Legendre polynomial, or solve a right factor of the equation.
"""

from collections.abc import Sequence
from math import factorial

from hpeval.analytic.evaluator import Evaluator
from hpeval.analytic.ode.equation import Equation
from hpeval.analytic.ode.exponents import series_places
from hpeval.core.fields.linear import dot, solve
from hpeval.core.formulas.constants import constant_expr, exact, plain
from hpeval.core.holonomic.dfinite import DFinite
from hpeval.core.holonomic.reading.equation import LinearEquation
from hpeval.core.solving.rational import rational_solutions
from hpeval.errors import HpevalError
from hpeval.syntax import ONE, ZERO, Expr


def _linear(equation: Equation) -> LinearEquation:
    return LinearEquation("D", "y", "x", equation.expressions())


def rational_value(equation: Equation, start: Expr, taylor: Sequence[Expr], end: Expr) -> Expr | None:
    """The value at the end, if the solution with these coefficients at an ordinary point is seen to be rational."""
    try:
        basis = rational_solutions(_linear(equation).operator())
        rows, derivatives = [], basis
        for order in range(equation.order):
            rows.append([each.substitute({"x": exact(start)}) / factorial(order) for each in derivatives])
            derivatives = [each.derivative("x") for each in derivatives]
        weights = solve(rows, list(map(exact, taylor))) if basis else None
        return dot(basis, weights).to_expr().substitute({"x": end}) if weights else None
    except (HpevalError, ZeroDivisionError):
        return None


def smaller_problem(
    evaluator: Evaluator, equation: Equation, point: Expr, start: Sequence[Expr]
) -> tuple[Equation, list[Expr]] | None:
    """An equation of lower order for the solution, and its coefficients there; if it is a power series that has one."""
    pairs = list(zip(series_places(evaluator, equation, point), start))
    if equation.order == 1 or any(n is None and evaluator.exact(value) != 0 for n, value in pairs):
        return None
    try:
        derivatives = {n: value * factorial(n) for n, value in pairs if n is not None}
        function = DFinite.local_solution(_linear(equation), plain(exact(point)), derivatives).minimal(
            proven=False
        )
        if not function.operator.order():
            return Equation.of([ZERO, ONE]), [ZERO]
        smaller = Equation.of([c.to_expr() for c in function.operator.coefficients()])
        places = series_places(evaluator, smaller, point)
        values = [ZERO if n is None else constant_expr(function.taylor(n + 1)[n]) for n in places]
    except (HpevalError, ZeroDivisionError):
        return None
    return (smaller, values) if smaller.order < equation.order else None
