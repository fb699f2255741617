"""From the recurrence of a sum or integral to its result: where it starts, its check and its closed form."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

from hpeval.core.field import RationalFunction
from hpeval.core.summation.result import Result
from hpeval.core.symbolic.printing import to_expr
from hpeval.core.symbolic.term import Term
from hpeval.core.telescoping.checks import Values, confirm, is_elementary
from hpeval.core.telescoping.nesting import NestingRing
from hpeval.core.terms import Form, value_at
from hpeval.errors import HpevalError, InputError, UnsupportedError
from hpeval.syntax import Call, Expr, map_children, walk

# The equation is checked at so many indices from the one where its proof starts.
CHECKED_TERMS = 3


def has_binders(expr: Expr) -> bool:
    return any(isinstance(node, Call) and node.name in ("sum", "integral") for node in walk(expr))


def with_sums_closed(ring: NestingRing, term: Term, variable: str) -> Term:
    """The sums that the boundary leaves, in closed form where they have one."""
    from hpeval.core.summation import summation

    def closed(expr: Expr) -> Expr:
        if (
            isinstance(expr, Call)
            and expr.name == "sum"
            and is_elementary(expr)
            and not has_binders(expr.args[0])
        ):
            with suppress(HpevalError):
                inner = summation(expr.args[0], str(expr.args[1]), *expr.args[2:], variable)
                if inner.closed_form is not None and not inner.assumptions:
                    ring.convert(inner.closed_form)
                    ring.region.require(ring.field.gen(variable) - (inner.valid_from or 0))
                    return inner.closed_form
        return expr if isinstance(expr, Call) else map_children(expr, closed)

    return ring.convert(closed(to_expr(term)))


def finished(
    ring: NestingRing, expr: Call, result: Result, weights: Sequence[RationalFunction], rhs: Term
) -> Result:
    variable, order = result.variable, len(weights) - 1
    values = Values(expr, variable, ring.context.integers)
    start = ring.region.start(variable)
    assumptions = ring.region.sentences(variable)
    verdicts = [values.holds(result.coefficients, result.rhs, start + j)[0] for j in range(CHECKED_TERMS)]
    confirm(False if False in verdicts else any(verdicts) or None, assumptions)
    with suppress(InputError):
        while start > 0 and values.holds(result.coefficients, result.rhs, start - 1) == (True, True):
            start -= 1
    result = replace(result, valid_from=start)
    if order == 0:
        result = replace(result, closed_form=None if has_binders(result.rhs) else result.rhs)
    else:
        last = max([start + order - 1, *(root + order for root in weights[-1].integer_roots(variable))])
        initial = [(j, values.exact(j) or values.at(expr, j)) for j in range(start, last + 1)]
        result = _with_closed_form(ring, replace(result, initial_values=tuple(initial)), values, weights, rhs)
    return replace(result, assumptions=tuple(dict.fromkeys((*assumptions, *values.assumptions))))


def _with_closed_form(
    ring: NestingRing, result: Result, values: Values, weights: Sequence[RationalFunction], rhs: Term
) -> Result:
    from hpeval.core.summation import solve_recurrence

    def value(index: int) -> Form:
        if (known := values.exact(index)) is None:
            raise UnsupportedError("a value is not known.")
        return value_at(known, {})

    start = result.valid_from or 0
    with suppress(UnsupportedError):
        solved = solve_recurrence(result.variable, result.coefficients, result.rhs, value, start, first=start)
        if solved.closed_form is not None:
            return replace(
                result, closed_form=solved.closed_form, valid_from=max(start, solved.valid_from or 0)
            )
    return result
