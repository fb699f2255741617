"""`hpeval.function`: a formula that is read once, and evaluated at many points."""

import sys
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from hpeval.analytic.numerals import Format
from hpeval.api.compute import evaluate
from hpeval.api.messages import library_call
from hpeval.api.problem import Problem
from hpeval.api.value import Value
from hpeval.errors import HpevalError, InputError
from hpeval.registry.lookup import Registry
from hpeval.syntax import Expr, Symbol, parse_count, parse_name, to_expr
from hpeval.syntax.values import as_text


@dataclass(frozen=True, repr=False)
class Function:
    """Made by `function`. Call it with one point for each variable, and any options of `compute`.

    >>> function("x^2", "x")("1/3", digits=3)
    0.111
    """

    formula: Expr
    variables: tuple[str, ...]
    options: Mapping[str, Any]
    registry: Registry

    def __repr__(self) -> str:
        return f"function({str(self.formula)!r}, {', '.join(map(repr, self.variables))})"

    @library_call()
    def __call__(self, *points: Any, **options: Any) -> Any:
        if len(points) != len(self.variables):
            raise InputError(f"{self!r} takes one point for each variable, not {len(points)} in all.")
        return self._over(points, {**self.options, **options})

    def _over(self, points: tuple[Any, ...], options: dict[str, Any]) -> Any:
        numpy: Any = sys.modules.get("numpy")
        if numpy and any(isinstance(point, numpy.ndarray) for point in points):
            try:
                grid = numpy.broadcast(*(numpy.asarray(point, dtype=object) for point in points))
            except ValueError as error:
                raise InputError(f"the arrays of points do not fit together: {error}") from None
            values = numpy.empty(grid.shape, dtype=object)
            values.flat = [self._at(point, options) for point in grid]
            return values
        lengths = {len(point) for point in points if isinstance(point, list | tuple | range)}
        if len(lengths) > 1:
            raise InputError(f"the lists of points must be equally long, not {sorted(lengths)}.")
        if not lengths:
            return self._at(points, options)
        columns = (
            point if isinstance(point, list | tuple | range) else [point] * min(lengths) for point in points
        )
        return [self._over(row, options) for row in zip(*columns)]

    def _at(self, point: tuple[Any, ...], options: dict[str, Any]) -> Value:
        values = list(map(to_expr, point))
        try:
            expr = self.formula.substitute(dict(zip(self.variables, values)))
            return evaluate(Problem.of_expression(self.registry.resolve(expr)), **options)
        except HpevalError as error:
            place = ", ".join(f"{name} = {str(value)[:40]}" for name, value in zip(self.variables, values))
            error.args = (f"at {place}: {error}",)
            raise


@library_call()
def function(formula: object, *variables: object, digits: int | str = 50, **options: Any) -> Function:
    """A formula as a function of these variables, whose values have proven digits as those of `compute` do.

    A point is an exact number or a constant expression. Lists of points give a list of values, and numpy arrays an
    array of them, with numpy's broadcasting. The options of `compute` may be given here or in a call.

    >>> bessel = function("besseli(0, x)", "x", digits=10)
    >>> bessel([1, "5/2", "pi"])
    [1.2660658777, 3.2898391440, 5.4778449719]
    >>> function("x^y", "x", "y")(2, "1/3", digits=5)
    1.25992
    """
    names = tuple(map(parse_name, variables))
    if not names or len(set(names)) < len(names):
        raise InputError('name each variable once, as in function("erf(x)", "x").')
    form = Format(parse_count(digits, "digits"), options.get("base", 10), options.get("significant", False))
    expr, registry = to_expr(as_text(formula, names)), Registry()
    registry.resolve(expr.substitute(dict.fromkeys(names, Symbol("i"))))  # Any other name is an error now.
    return Function(expr, names, {**options, "digits": form.digits}, registry)
