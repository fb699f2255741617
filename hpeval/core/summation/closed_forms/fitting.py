"""From a recurrence and the terms of a sequence to a checked result, with its closed form if it has one.

In a sum of dissimilar hypergeometric terms that solves L u = f, each term solves L u = 0 or gives one term of f.
So the closed form is a particular solution plus a combination of Petkovsek's. It is the sequence as soon as both
agree at `order` indices in a row beyond every singularity. Below those, direct values decide `valid_from`.
"""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache
from typing import Any

from hpeval.core.errors import NotHypergeometric, Undefined
from hpeval.core.fields.field import RationalFunction, rational, symbols_of
from hpeval.core.fields.polynomials import product, symbol
from hpeval.core.fields.radicals import radical_nullspace
from hpeval.core.formulas.conditions import Condition, compared
from hpeval.core.formulas.functions.zeros import divisors
from hpeval.core.formulas.symbols import is_certainly_nonzero, is_decisive
from hpeval.core.formulas.terms import Form, Reader, Region, factored, to_formula, value_at
from hpeval.core.formulas.terms.form import term_ratio
from hpeval.core.operators.operator import Operator
from hpeval.core.solving.petkovsek import find_solutions
from hpeval.core.solving.recurrences import recurrence
from hpeval.core.summation.closed_forms.conjugates import Conjugates
from hpeval.core.summation.closed_forms.terms import as_form, conjugate_families, particular_solution
from hpeval.core.summation.result import Result
from hpeval.errors import InputError, UnsupportedError
from hpeval.syntax import Expr, Pow, add

MAX_CHECKED_INDEX = 1200
_SPARE_CHECKS = 2
_MOST_REPAIRS = 4

NO_CLOSED_FORM = "There is no closed form: this is not a linear combination of hypergeometric terms."
NONE_FOUND = "No closed form was found."


@dataclass(frozen=True)
class Known:
    """A sequence with operator(u) = rhs from `proven_from` on. `value` may raise Undefined at small indices."""

    operator: Operator
    rhs: Form
    value: Callable[[int], Any]
    proven_from: int


def solve_recurrence(
    variable: str,
    coefficients: Sequence[Expr],
    rhs: Expr,
    value: Callable[[int], Any],
    proven_from: int,
    first: int = 0,
) -> Result:
    """The result for a sequence whose terms `value` gives from `first` on, as forms or numbers.

    >>> from hpeval.syntax import ZERO, parse_list
    >>> print(solve_recurrence("n", parse_list("-2, 1"), ZERO, lambda n: 2**n, 0).closed_form)
    2^n
    """
    result = Result(variable, tuple(coefficients), rhs, valid_from=proven_from, remarks=(NONE_FOUND,))
    try:
        operator, form, start = read_recurrence(result)
    except NotHypergeometric:
        return replace(result, valid_from=lowered(proven_from, first, lambda n: _holds(result, value, n)))
    return settle(Known(operator, form, value, start), first)[0]


def read_recurrence(result: Result) -> tuple[Operator, Form, int]:
    """Its operator and right side, and an index from which they hold. Raises NotHypergeometric for others."""
    n, reader = result.variable, Reader(Region.beyond(result.variable))
    operator = recurrence(n, [reader.form(c).as_rational() for c in result.coefficients])
    return operator, reader.form(result.rhs), max(result.valid_from or 0, reader.region.horizon(n))


def as_result(operator: Operator, rhs: Form, first: int = 0) -> Result:
    """The equation operator(u) = rhs in formulas, with no pole of a factorial from `first` on."""
    n = operator.variable
    return Result(n, tuple(map(factored, operator.coefficients())), to_formula(rhs, n, first))


def settle(known: Known, first: int = 0) -> tuple[Result, RationalFunction]:
    """The result, and the polynomial by which its equation was multiplied to hold at more indices."""
    n, value = known.operator.variable, cache(known.value)
    known = replace(known, value=value, proven_from=max(known.proven_from, first, 0))
    check_index(known.proven_from)
    try:
        fit = _fit(known, first)
    except UnsupportedError as error:
        fit = _Fit(remarks=(f"No closed form was found: {error}",))
    closed, expected = fit.formula, fit.value or value
    start = lowered(max(fit.start, known.proven_from), first, lambda j: not expected(j) - value(j))
    result, multiplier, start = _repaired(known, start)
    order = known.operator.order()
    singular = (known.operator.leading_coefficient() * multiplier).integer_roots(n)
    needed = [*range(start, start + order), *(j + order for j in singular if start <= j <= MAX_CHECKED_INDEX)]
    initial = tuple((j, Form.of(value(j)).to_expr()) for j in needed)
    conditions = _conditions(result.rhs if closed is None else closed, n)
    result = replace(result, closed_form=closed, valid_from=start, initial_values=initial)
    return replace(result, conditions=conditions, remarks=fit.remarks), multiplier


def _repaired(known: Known, first: int) -> tuple[Result, RationalFunction, int]:
    """The equation, times n - j for the few j at which it fails; that multiplier; and the index from which it holds."""
    n, multiplier = known.operator.variable, rational(1)
    result = as_result(known.operator, known.rhs, first)
    for j in range(known.proven_from, known.proven_from + _SPARE_CHECKS):
        if (error := _residual(result, known.value, j)) and is_decisive(error):
            raise AssertionError(f"a recurrence failed its check at {n} = {j}")
    for j in range(known.proven_from - 1, first - 1, -1):
        trial, repaired = multiplier, result
        while not _holds(repaired, known.value, j):
            if (trial := trial * (symbol(n) - j)).degree(n) > _MOST_REPAIRS:
                return result, multiplier, j + 1
            repaired = as_result(recurrence(n, [trial]) * known.operator, known.rhs * trial, first)
        multiplier, result = trial, repaired
    return result, multiplier, first


def check_index(index: int) -> None:
    if index > MAX_CHECKED_INDEX:
        raise UnsupportedError(
            f"the terms up to index {index:,} would have to be checked one by one, past the limit of "
            f"{MAX_CHECKED_INDEX:,}. Put a parameter in place of the large number."
        )


def _residual(result: Result, value: Callable[[int], Any], index: int) -> Form:
    point = {result.variable: index}
    terms = (value_at(c, point) * value(index + j) for j, c in enumerate(result.coefficients))
    return sum(terms, -value_at(result.rhs, point))


def _holds(result: Result, value: Callable[[int], Any], index: int) -> bool:
    try:
        return not _residual(result, value, index)
    except Undefined:
        return False


def lowered(start: int, first: int, holds: Callable[[int], bool]) -> int:
    """The least index from which on the statement is defined and true, given that it is from `start` on."""
    with suppress(InputError):
        while start > first and holds(start - 1):
            start -= 1
    return start


@dataclass(frozen=True)
class _Fit:
    """A closed form with its exact values, proven from `start` on; or else a remark on why there is none."""

    formula: Expr | None = None
    value: Callable[[int], Form] | None = None
    start: int = 0
    remarks: tuple[str, ...] = ()


def _fit(known: Known, first: int) -> _Fit:
    n, order = known.operator.variable, known.operator.order()
    if (particular := particular_solution(known.operator, known.rhs)) is None:
        return _none(known, is_sure=True)
    solutions, region = find_solutions(known.operator), Region.beyond(n)
    terms, families = [as_form(term, n) for term in solutions.terms], conjugate_families(solutions, n)
    region.avoid_poles(particular, *terms)
    for family in families:
        region.avoid_zeros(family.factor.denom())
    singular = known.operator.leading_coefficient().integer_roots(n)
    start = max(known.proven_from, region.horizon(n), *(j + 1 for j in singular))
    check_index(start)
    points = range(start, start + order)
    if (weights := _weights(terms, families, particular, known, points)) is None:
        is_exact = all(is_decisive(Form.of(known.value(j))) for j in points)
        return _none(known, is_exact and not solutions.obstacles)
    formula = to_formula(sum((term * weights.pop(0) for term in terms), particular), n, first)
    weighted = [(family, [weights.pop(0) for _ in range(family.degree)]) for family in families]

    def value(j: int) -> Form:
        traces = (trace * weight for family, own in weighted for trace, weight in zip(family.traces(j), own))
        return sum(traces, value_at(formula, {n: j}))

    for j in range(start, start + order + _SPARE_CHECKS):
        if (error := value(j) - known.value(j)) and is_decisive(error):
            raise AssertionError(f"a closed form failed its check at {n} = {j}")
    whole = add(formula, *(term for family, own in weighted for term in family.formulas(own)))
    return _Fit(remarks=(NONE_FOUND,)) if whole.has_call("sum") else _Fit(whole, value, start)


def _none(known: Known, is_sure: bool) -> _Fit:
    """That there is no closed form is proven only if the constants of the equation have no hidden relation."""
    n = known.operator.variable
    values = [*known.operator.coefficients(), *(term_ratio(*term, n) for term in known.rhs)]
    is_sure = is_sure and is_decisive(product(map(symbol, symbols_of(values))))
    is_sure = is_sure and all(is_certainly_nonzero(value) for _, value in known.rhs)
    return _Fit(remarks=(NO_CLOSED_FORM if is_sure else NONE_FOUND,))


def for_generic_parameters(result: Result, formulas: Expr) -> Result:
    """A proof that there is no closed form is one for generic values of the parameters of the formulas. Say so.

    >>> from hpeval.core.summation import summation
    >>> summation("binomial(n,k)^2*x^k", "k", 0, "n").remarks[-1]
    'That is for generic x: at special values there may be one.'
    """
    names = ", ".join(sorted(formulas.free_variables - {result.variable}))
    if not names or NO_CLOSED_FORM not in result.remarks:
        return result
    remark = f"That is for generic {names}: at special values there may be one."
    return replace(result, remarks=(*result.remarks, remark))


def _weights(
    terms: list[Form], families: list[Conjugates], particular: Form, known: Known, points: range
) -> list[RationalFunction] | None:
    n, rows = known.operator.variable, []
    for j in points:
        row = [term.substitute({n: j}) for term in terms]
        row += [trace for family in families for trace in family.traces(j)]
        rows.append([entry.as_rational() for entry in (*row, particular.substitute({n: j}) - known.value(j))])
    kernel = radical_nullspace(rows, len(terms) + sum(family.degree for family in families) + 1)
    return [entry / kernel[-1][-1] for entry in kernel[-1][:-1]] if kernel and kernel[-1][-1] else None


def _conditions(formula: Expr, variable: str) -> tuple[Condition, ...]:
    """That the divisors with parameters are not zero."""
    plain = (d for d in divisors(formula) if not d.has_call())
    bases = (d.base if isinstance(d, Pow) else d for d in plain if d.free_symbols <= formula.free_symbols)
    return tuple(dict.fromkeys(compared(base, "!=") for base in bases if base.free_variables - {variable}))
