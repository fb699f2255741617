"""From the equation of a definite sum or integral to the object that evaluates it."""

from __future__ import annotations

from itertools import pairwise
from typing import TYPE_CHECKING, Any

from hpeval.api.dfinite import DFinite
from hpeval.api.precursive import PRecursive
from hpeval.core.conditions import listed
from hpeval.core.summation import Result
from hpeval.core.telescoping.paths import holds_along
from hpeval.errors import InputError

if TYPE_CHECKING:
    from hpeval.api.ode import Evaluation


class _InRegion(DFinite):
    """The solution of a result's equation, as far as it is the sum or integral. Functions made from it go further."""

    result: Result | None = None

    def _along(self, at: Any, path: Any, finite_part: bool = False) -> Evaluation:
        evaluation, result = super()._along(at, path, finite_part), self.result
        segments = (pair for pair in pairwise(evaluation.path) if pair[0] != pair[1])
        for count, (start, stop) in enumerate(segments):
            if result is not None and not holds_along(result, start, stop, is_first=not count):
                region = f" Its conditions are {listed(result.conditions)}." if result.conditions else ""
                raise InputError(
                    f"the segment from {start} to {stop} leaves the region in which the result is proven.{region} "
                    "Choose another region with assume=; or, to continue the solution, give its equation to DFinite."
                )
        return evaluation


def solution_of(result: Result, ini: str | None = None) -> PRecursive | DFinite:
    """The sequence or function with the result's equation, and with its initial values or else with `ini`.

    It is the sum or integral under the result's assumptions. A function refuses a point outside its region.
    """
    solution = _solution(result, ini)
    if isinstance(solution, _InRegion):
        solution.result = result
    return solution


def _solution(result: Result, ini: str | None) -> PRecursive | DFinite:
    name, equation = result.unknown, f"{result.left_side()} = {result.rhs}"
    if len(result.coefficients) == 1:
        formula = result.rhs / result.coefficients[0]
        if result.differential:
            return _InRegion.from_expression(formula, result.variable)
        return PRecursive.from_expression(formula, result.variable, result.valid_from)
    if result.differential:
        values = (name + "'" * order + f"(0) = {value}" for order, value in result.initial_values)
    else:
        values = (f"{name}({index}) = {value}" for index, value in result.initial_values)
    if not (ini := ini or ", ".join(values)):
        raise InputError(f'no initial values are known for {equation}. Give them, as in ini="{name}(1) = 2".')
    return (_InRegion if result.differential else PRecursive)(equation, ini=ini)
