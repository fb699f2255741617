"""From the equation of a definite sum or integral to the object that evaluates it."""

from hpeval.api.dfinite import DFinite
from hpeval.api.precursive import PRecursive
from hpeval.core.summation import Result
from hpeval.errors import InputError


def solution_of(result: Result, ini: str | None = None) -> PRecursive | DFinite:
    """The sequence or function with the result's equation, and with its initial values or else with `ini`.

    It is the sum or integral under the result's assumptions.
    """
    name, equation = result.unknown, f"{result.left_side()} = {result.rhs}"
    if len(result.coefficients) == 1:
        formula = result.rhs / result.coefficients[0]
        if result.differential:
            return DFinite.from_expression(formula, result.variable)
        return PRecursive.from_expression(formula, result.variable, result.valid_from)
    if result.differential:
        values = (name + "'" * order + f"(0) = {value}" for order, value in result.initial_values)
    else:
        values = (f"{name}({index}) = {value}" for index, value in result.initial_values)
    if not (ini := ini or ", ".join(values)):
        raise InputError(f'no initial values are known for {equation}. Give them, as in ini="{name}(1) = 2".')
    return (DFinite if result.differential else PRecursive)(equation, ini=ini)
