"""Evaluate a function from its record alone: by a formula, by continuing its equation, or by Arb."""

from collections.abc import Mapping
from math import factorial
from typing import Any

from hpeval.analytic.algebraic.numbers import ORIGIN
from hpeval.analytic.algebraic.recognition import simplified
from hpeval.analytic.by_arb import in_arb
from hpeval.analytic.elementary.arguments import rough_value
from hpeval.analytic.evaluator import Evaluator
from hpeval.analytic.handlers import Result, by_formula
from hpeval.analytic.ode.equation import shared_equation
from hpeval.analytic.ode.exponents import local_basis
from hpeval.analytic.ode.solution import Continuation
from hpeval.analytic.special.arguments import are_real, imaginary_sign
from hpeval.core.fields.field import rational
from hpeval.core.formulas.functions.equations import without_power
from hpeval.enclosures import arb_function
from hpeval.errors import InputError, UnsupportedError
from hpeval.functions import record
from hpeval.splitting import arithmetic
from hpeval.splitting.tasks import Task
from hpeval.syntax import IMAGINARY_UNIT, ZERO, Call, Expr, Symbol, formula, instance


def path_beside_cut(evaluator: Evaluator, z: Expr, precision: int, cut_side: int = -1) -> tuple[Expr, ...]:
    """From 0 to z in the plane cut from 1 to infinity. The cut itself is reached from `cut_side`."""
    rough = rough_value(evaluator, z, precision)
    beyond = rough_value(evaluator, simplified(z - 1), precision).real.sign
    if beyond <= 0 or (rough.imag.sign and rough.imag.magnitude > rough.real.magnitude):
        return ZERO, z
    side = imaginary_sign(evaluator, z, precision) or cut_side
    return ZERO, (1 + side * IMAGINARY_UNIT) * 3 / 4, z


def tabulated(
    evaluator: Evaluator,
    function: record.Equation,
    parameters: Mapping[str, Expr],
    path: tuple[Expr, ...],
    precision: int,
    is_real: bool = False,
    is_reflected: bool = False,
) -> Task[Any]:
    """The function at the end of a path in z - point, from 0; if `is_reflected`, at w/(w - 1) for that end w."""

    def read(text: str) -> Expr:
        return formula(text).substitute({**parameters, "z": Symbol("x") + function.point})

    equation = shared_equation(tuple(map(read, function.coefficients)))
    equation = equation.reflected if is_reflected else equation
    start = [read(value) / factorial(k) for k, value in enumerate(function.values)]
    if function.local:
        given = {
            (evaluator.exact(read(exponent)), log): read(value) for exponent, log, value in function.local
        }
        elements = local_basis(evaluator, equation, ORIGIN).elements
        start = [given.get((element.exponent.integer, element.log), ZERO) for element in elements]
    return Continuation(equation, path).value(evaluator, start, precision, is_real=is_real)


def from_record(evaluator: Evaluator, expr: Call, precision: int) -> Result:
    """For a call that no handler has taken."""
    known, expr = expr.record, Call(expr.name, tuple(map(simplified, expr.args)))
    if len(expr.args) == 1 and (point := evaluator.integer(expr.args[0])) is not None:
        if point in known.infinite_at:
            raise InputError(f"{expr.name}({point}) is infinite.")
        if text := known.value(point):
            return instance(text, expr)
    if equal := by_formula(expr):
        if known.cuts and expr.args[-1] == ZERO:
            try:
                evaluator.exact(equal)
            except InputError:
                raise InputError(f"{expr} is infinite or undefined.") from None
        return equal
    if known.equation and (known.equation.values or known.equation.local):
        return _continued(evaluator, expr, known.equation, precision)
    if arb_function(known) is None:
        raise UnsupportedError(f"hpeval cannot compute the digits of {expr.name}(...) with these arguments.")
    return in_arb(evaluator, expr, precision)


def _continued(evaluator: Evaluator, expr: Call, equation: record.Equation, precision: int) -> Result:
    """Along a line, or round a real singular point. A power t^s is taken out first, unless s is a fixed integer."""
    known, t = expr.record, simplified(expr.args[-1] - equation.point)
    exponent, equation = without_power(equation)
    scale = t ** instance(exponent, expr)
    if t == ZERO and equation.values:
        return instance(equation.values[0], expr)
    if exponent != "0" and evaluator.value(instance(equation.local[0][2], expr), 64).is_zero:
        raise UnsupportedError(f"the series of {expr} has no first term, and hpeval knows no other.")
    if t == ZERO:
        order, logarithms, value = equation.local[0]
        power = instance(f"{exponent} + {order}", expr)
        is_constant = not logarithms and evaluator.exact(power) == 0
        if not is_constant and rough_value(evaluator, power, precision).real.sign <= 0:
            raise InputError(f"{expr} is infinite or undefined.")
        return t**power * instance(value, expr)
    path: tuple[Expr, ...] = (ZERO, t)
    for point in rational(equation.coefficients[-1]).integer_roots("z"):
        gap = point - equation.point
        if gap and len(beside := path_beside_cut(evaluator, simplified(t / gap), precision)) > 2:
            path = (ZERO, gap * beside[1], t)
    is_real = known.real_on == record.LINE and exponent == "0" and are_real(evaluator, expr.args, precision)
    task = tabulated(evaluator, equation, dict(zip(known.parameters, expr.args)), path, precision, is_real)
    return (
        task if exponent == "0" else arithmetic.multiply(evaluator.enclose(scale, precision), task, precision)
    )
