"""A closed form for real values of the variable, where its equation is out of reach or its large values diverge.

The variable a of t^(a-1)/(1+t) is that of a recurrence, but the integral converges only for 0 < a < 1. The sum of
exp(-x*k) has no differential equation in x with rational coefficients. Either has a value with the variable as a
parameter.
"""

from collections.abc import Callable

from hpeval.core.errors import Divergent
from hpeval.core.formulas.functions.conventions import INTEGER_LETTERS, integer_symbols, is_discrete
from hpeval.core.formulas.regions.given import given, given_integers, naturals, settled
from hpeval.core.formulas.regions.jumps import jumps_excluded
from hpeval.core.summation.result import Result
from hpeval.errors import HpevalError, UnsupportedError
from hpeval.syntax import Call
from hpeval.syntax.binders import is_elementary
from hpeval.syntax.indices import fresh_index


def in_variable(find: Callable[[str], Result], expr: Call, variable: str) -> Result:
    """`find` gives the result for the sum or integral in a variable, which may also be one that does not occur."""
    try:
        return find(variable)
    except (Divergent, UnsupportedError) as error:
        if is_elementary(expr) or variable not in expr.free_symbols.difference(integer_symbols(expr)):
            raise
        unused = fresh_index(expr.symbol_names)
        try:
            return _renamed(find(unused), expr, variable)
        except HpevalError as other:
            if not (isinstance(error, Divergent) and is_discrete(expr, variable)):
                raise error from None
            if isinstance(other, Divergent):  # A few first values may still converge, as where a series ends.
                raise Divergent(f"for large whole {variable}, {error}") from None
            raise Divergent(
                f"the {expr.name} diverges for some whole {variable}, and no closed form was found for other "
                f"values. Put a number in place of {variable}, or name another variable with --in."
            ) from None


def _renamed(constant: Result, expr: Call, variable: str) -> Result:
    if constant.closed_form is None:
        raise UnsupportedError("no closed form was found.")
    is_sequence = variable in INTEGER_LETTERS or variable in given_integers()
    result = Result.of_value(variable, constant.closed_form, not is_sequence).resting_on(constant.facts)
    if is_sequence:  # It was generic.
        others = frozenset(integer_symbols(expr)) | given_integers() - {variable}
        result = result.resting_on(jumps_excluded(expr + constant.closed_form, others, result.conditions))
    settled(result.conditions, given(), naturals([variable] * is_sequence))
    return result
