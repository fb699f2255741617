"""From the equation of a definite sum or integral to the object that evaluates it."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import pairwise
from typing import TYPE_CHECKING, Any

from hpeval.api.dfinite import DFinite
from hpeval.api.precursive import PRecursive
from hpeval.core.formulas.conditions import listed
from hpeval.core.formulas.regions.inequalities import all_hold
from hpeval.core.summation import Result
from hpeval.core.summation.paths import holds_along
from hpeval.errors import InputError
from hpeval.syntax import parse_count

if TYPE_CHECKING:
    from hpeval.api.ode import Evaluation
    from hpeval.splitting.runner import Runner


def _check_point(result: Result, point: Any) -> None:
    own = [condition for condition in result.conditions if condition.symbols == {result.variable}]
    if not all_hold([condition.at({result.variable: point}) for condition in own], {}):
        raise InputError(
            f"the result is proven for {listed(own)}, and not at {result.variable} = {point}. "
            "Choose another region with assume=."
        )


class _InRange(PRecursive):
    """The sequence of a result, at the indices that meet its conditions. Sequences made from it go further."""

    result: Result | None = None

    def _check(self, *indices: int) -> None:
        if self.result is not None and self.result.conditions:
            for index in indices:
                _check_point(self.result, index)

    def term_on(self, runner: Runner, index: Any, mod: Any = None, *, keep_blocks: bool = False) -> Any:
        self._check(parse_count(index, "the index", signed=True))
        return super().term_on(runner, index, mod, keep_blocks=keep_blocks)

    def __getitem__(self, index: Any) -> Any:
        found = super().__getitem__(index)
        if isinstance(index, slice):
            first, step = (
                default if part is None else parse_count(part, "an index", signed=True)
                for part, default in ((index.start, self.start), (index.step, 1))
            )
            self._check(*range(first, first + step * len(found), step))
        return found

    def __iter__(self) -> Iterator[Any]:
        for index, term in enumerate(super().__iter__(), self.start):
            self._check(index)
            yield term


class _InRegion(DFinite):
    """The solution of a result's equation, as far as it is the sum or integral. Functions made from it go further."""

    result: Result | None = None

    def _along(self, at: Any, path: Any, finite_part: bool = False) -> Evaluation:
        evaluation, result = super()._along(at, path, finite_part), self.result
        segments = [pair for pair in pairwise(evaluation.path) if pair[0] != pair[1]]
        if not segments and result is not None and len(result.coefficients) == 1:
            _check_point(result, evaluation.path[0])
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

    It is the sum or integral under the result's assumptions. It refuses a point or an index outside its region.

    >>> from hpeval.core.summation import summation
    >>> solution_of(summation("binomial(n,k)^3", "k", 0, "n"))[:5]
    [1, 2, 10, 56, 346]
    """
    solution = _solution(result, ini)
    solution.result = result
    return solution


def _solution(result: Result, ini: str | None) -> _InRange | _InRegion:
    name, equation = result.unknown, f"{result.left_side()} = {result.rhs}"
    if len(result.coefficients) == 1:
        formula = result.rhs / result.coefficients[0]
        if result.differential:
            return _InRegion.from_expression(formula, result.variable)
        return _InRange.from_expression(formula, result.variable, result.valid_from)
    if result.differential:
        values = (name + "'" * order + f"(0) = {value}" for order, value in result.initial_values)
    else:
        values = (f"{name}({index}) = {value}" for index, value in result.initial_values)
    if not (ini := ini or ", ".join(values)):
        raise InputError(f'no initial values are known for {equation}. Give them, as in ini="{name}(1) = 2".')
    return (_InRegion if result.differential else _InRange)(equation, ini=ini)
