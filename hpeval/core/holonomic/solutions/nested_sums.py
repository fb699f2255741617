"""A sequence that has no closed form, as a combination of the nested sums that solve its recurrence.

Past the integer roots of the first and the last coefficient, and the poles of the right side, each solution is defined
and is determined by as many consecutive terms as the order. The weights are fitted there.
"""

from collections.abc import Callable
from contextlib import suppress

from hpeval.core.formulas.constants import Constant, exact, is_zero
from hpeval.core.holonomic.solutions.basis import solutions_of_kind
from hpeval.core.holonomic.solutions.boundary_values import combination_weights
from hpeval.core.summation.closed_forms.fitting import lowered, read_recurrence
from hpeval.core.summation.result import Result
from hpeval.errors import HpevalError
from hpeval.syntax import ZERO, Number, Symbol, add

_LATEST_START = 100


def as_nested_sums(result: Result, term: Callable[[int], Constant], first: int) -> str | None:
    """A sentence with that formula and the index from which it holds, for a recurrence without parameters.

    `term` gives the sequence from the index `first` on.

    >>> from hpeval.syntax import ONE, parse
    >>> result = Result("n", (-ONE, ONE), parse("1/(n+1)"), valid_from=0)
    >>> as_nested_sums(result, lambda n: exact(parse(f"harmonic({n})")), 0)
    'With sums, it is sum(1/(k+1),k,0,n-1) for n >= 0.'
    """
    n = result.variable
    if add(result.rhs, *result.coefficients).free_variables - {n}:
        return None
    with suppress(HpevalError):
        operator, _, horizon = read_recurrence(result)
        found, order = solutions_of_kind(operator, result.rhs, "dalembertian"), operator.order()
        bounds = [c.right for c in found.conditions if (c.left, c.relation) == (Symbol(n), ">=")]
        ends = operator.coefficients()[0] * operator.leading_coefficient()
        starts = [first, horizon, *(int(b.value) for b in bounds if isinstance(b, Number))]
        start = max([*starts, *(root + 1 for root in ends.integer_roots(n))]) + order
        if len(found.basis) < order or found.particular is None or start > _LATEST_START:
            return None
        indices = range(start, start + order)
        columns = [[exact(formula, {n: j}) for j in indices] for formula in found.basis]
        weights = combination_weights(columns, [term(j) - exact(found.particular, {n: j}) for j in indices])[
            0
        ]
        parts = [*(w * each for w, each in zip(weights, found.basis) if w != ZERO), found.particular]
        formula = add(*(part for part in parts if part != ZERO))
        start = lowered(start, first, lambda j: is_zero(exact(formula, {n: j}) - term(j)))
        return f"With sums, it is {formula} for {n} >= {start}."
    return None
