"""A formula that has more than one sum, or terms beside its sum, as in 1 + Sum_{k=1..n} k!.

It is a sum of one term, so that `summation` finds its closed form with the conditions. If there is none, the
equation comes from the closure properties.
"""

from contextlib import suppress
from typing import Any

from hpeval.core.formulas.constants import exact, plain
from hpeval.core.summation import solve_recurrence, summation
from hpeval.core.summation.dfinite.equations import equation_of
from hpeval.core.summation.result import Result, concluded
from hpeval.errors import HpevalError
from hpeval.syntax import ZERO, Expr
from hpeval.syntax.indices import fresh_index, with_plain_indices


def summed_whole(expr: Expr, variable: str | None, assume: Any) -> Result:
    """The result that `summation` gives for a single sum.

    >>> from hpeval.syntax import parse
    >>> print(summed_whole(parse("1 + sum(k*k!, k, 1, n)"), None, None).closed_form)
    (n+1)!
    """
    expr = with_plain_indices(expr)
    index = fresh_index({variable or "n", *expr.symbol_names})
    result = summation(expr, index, 0, 0, variable, assume)
    if result.closed_form is None and len(result.coefficients) == 1:
        with suppress(HpevalError):
            return concluded(lambda: _by_closure(expr, result.variable, result.differential), expr, assume)
    return result


def _by_closure(expr: Expr, n: str, is_differential: bool) -> Result:
    found = equation_of(expr, n, not is_differential)
    if is_differential:
        return found
    start = found.valid_from or 0
    solved = solve_recurrence(n, found.coefficients, ZERO, lambda j: plain(exact(expr, {n: j})), start, start)
    return solved.resting_on(found.facts)
