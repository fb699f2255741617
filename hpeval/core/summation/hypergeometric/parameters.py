"""Sums with integer parameters besides the variable: in the bounds, or in the binomials that cut the range.

Parameters are generic at first. If the range then depends on them, or the answer is a poor one for integers, the
index is moved to the start of the support: k = low + j for 0 <= j <= N. That is a sum in N with generic parameters,
and it holds at the integers where it is continuous. The conditions of the move are listed.
"""

from dataclasses import replace
from itertools import product

from hpeval.core.errors import Divergent, NotHypergeometric, Undefined
from hpeval.core.fields.field import NotRational, rational
from hpeval.core.fields.indices import is_linear, slopes
from hpeval.core.formulas.assumptions import Assumption, Fact, conditions_in
from hpeval.core.formulas.conditions import INTEGER, Condition, compared
from hpeval.core.formulas.constants import exact
from hpeval.core.formulas.functions.cuts import is_whole
from hpeval.core.formulas.layout import expanded, factored
from hpeval.core.formulas.regions.given import given as assumed
from hpeval.core.formulas.regions.jumps import jumps_excluded
from hpeval.core.formulas.symbols import is_certainly_nonzero
from hpeval.core.formulas.terms.reader import value_at
from hpeval.core.summation.hypergeometric.bands import HypergeometricSum
from hpeval.core.summation.hypergeometric.large_numbers import as_special_case
from hpeval.core.summation.hypergeometric.series import Series
from hpeval.core.summation.poles import poles_excluded
from hpeval.core.summation.result import Result
from hpeval.core.summation.support import (
    Sum,
    combinatorial_bounds,
    is_natural,
    is_plain,
    linear_form,
    support,
)
from hpeval.errors import HpevalError
from hpeval.syntax import CONSTANTS, ZERO, Add, Call, Expr, Symbol, call, free_symbols

NEGATIVE_TOPS = Assumption("binomials with a negative top count as 0, since the sum would not end otherwise")

_LENGTH = "_N"
_GRID = range(4)


def with_parameters(given: Sum, variable: str) -> Result:
    if given.first is given.last is None and any(
        ends := combinatorial_bounds(given.term, given.index, variable)
    ):
        result = HypergeometricSum(Sum(given.term, given.index, *ends), variable, natural=True).result()
        return result.resting_on([NEGATIVE_TOPS])
    if special := as_special_case(given, variable, _tidy):
        return special
    narrow, naturals = support(given, variable)
    if not _has_plain_bounds(given, variable):
        return _moved_sum(given, narrow, variable, naturals)
    if narrow.first is None or narrow.last is None or _has_plain_bounds(narrow, variable):
        try:
            return HypergeometricSum(given, variable).result()
        except Divergent:
            narrow, naturals = support(given, variable, is_loose=True)
            if narrow.first is None or is_plain(narrow.last, variable):
                raise
        return _moved_sum(given, narrow, variable, naturals)
    try:
        generic = HypergeometricSum(given, variable)
    except (Undefined, NotHypergeometric):
        return _moved_sum(given, narrow, variable, naturals)
    result, is_finite = generic.result(), not generic.facts and not generic.is_infinite
    if is_finite and result.closed_form is not None and not _has_reflected_factorial(result.closed_form):
        return result
    try:
        moved = _moved_sum(given, narrow, variable, naturals)
    except HpevalError:
        return result
    return moved if moved.closed_form is not None or not is_finite else result


def _has_plain_bounds(given: Sum, variable: str) -> bool:
    return is_plain(given.first, variable) and is_plain(given.last, variable)


def _has_reflected_factorial(formula: Expr) -> bool:
    """Whether there is a factorial of minus a parameter, which is at a pole for the usual values."""
    calls = formula.calls("factorial", "gamma")
    return any(
        max(slopes(form).values(), default=1) < 0 for node in calls if (form := linear_form(node.args[0]))
    )


def _moved_sum(given: Sum, narrow: Sum, variable: str, naturals: set[str]) -> Result:
    """`narrow` is the same sum over its support, if the `naturals` are at least 0."""
    k = Symbol(given.index)
    if narrow.first is None and narrow.last is not None:
        given = narrow = Sum(given.term.substitute({k.name: -k}), k.name, -narrow.last, None)
    if (low := narrow.first) is None:
        raise NotHypergeometric("the range has no end.")
    if not is_whole(low, low.free_variables, [variable]):
        raise NotHypergeometric("the range may not start at an integer.")
    moved, own, meaning, is_same_step = _from_zero(narrow, low, variable)
    try:
        inner = HypergeometricSum(moved, own).result()
    except Divergent:
        raise
    except Undefined:
        raise NotHypergeometric("the moved term is not defined for generic parameters.") from None
    integers = sorted((naturals | free_symbols(low, narrow.last or ZERO)) - CONSTANTS - {variable})

    def back(expr: Expr) -> Expr:
        return _mirrored(_tidy(expr.substitute({own: meaning, k.name: k - low})), set(integers) - naturals)

    closed, start = inner.closed_form and back(inner.closed_form), inner.valid_from or 0
    if is_same_step and variable not in low.free_symbols:
        certificate = back(inner.certificate) if isinstance(inner.certificate, Expr) else None
        coefficients = tuple(map(back, inner.coefficients))
        result = Result(variable, coefficients, back(inner.rhs), closed_form=closed, certificate=certificate)
    elif closed is None:
        raise NotHypergeometric(f"there is no closed form, and so no recurrence in {variable}.")
    else:
        result = Result.of_value(variable, closed)
    if closed is not None:
        _check(Series(given), closed, [variable, *integers], meaning - start)
    facts: list[Fact] = [Condition(Symbol(name), INTEGER) for name in integers]
    facts += (compared(Symbol(name), ">=") for name in integers if name in naturals)
    if own != variable:
        facts.append(compared(meaning, ">=", start))
    known = [*conditions_in(facts), compared(Symbol(variable), ">=", start if own == variable else 0)]
    facts += poles_excluded(narrow, [variable, *integers], [*assumed(), *known])
    facts += (fact.at({_LENGTH: meaning}) for fact in inner.facts)
    formulas = replace(moved, term=_tidy(moved.term)).to_expr() + (inner.closed_form or ZERO) + inner.rhs
    known = [*conditions_in(facts), compared(Symbol(variable), ">=")]
    facts += jumps_excluded(formulas, frozenset({own}), known, {own: meaning})
    return replace(result, valid_from=start if own == variable else 0, remarks=inner.remarks).resting_on(
        facts
    )


def _from_zero(given: Sum, low: Expr, variable: str) -> tuple[Sum, str, Expr, bool]:
    """The sum from 0, its own variable, what that stands for, and whether it steps as the given variable does."""
    k, length = given.index, given.last and _tidy(given.last - low)
    term = given.term.substitute({k: Symbol(k) + low})
    if length is None or is_plain(length, variable):
        return Sum(term, k, ZERO, length), variable, Symbol(variable), True
    if not is_whole(length, length.free_variables, [variable]):
        if linear_form(length) and CONSTANTS.isdisjoint(length.free_symbols):
            raise NotHypergeometric("the length of the range depends on residue classes.")
        length = call("floor", length)
    units = [name for name, rate in slopes(linear_form(length) or rational(0)).items() if rate == 1]
    if not units and term.free_symbols & length.free_symbols:
        raise NotHypergeometric("the length of the range is not a variable plus a constant.")
    chosen = variable if variable in units else next(iter(units), "")
    term = term.substitute({chosen: Symbol(chosen) + Symbol(_LENGTH) - length})
    return Sum(term, k, ZERO, Symbol(_LENGTH)), _LENGTH, length, chosen == variable


def _check(series: Series, closed: Expr, names: list[str], margin: Expr) -> None:
    """Compare with the sum at small integers, since binomials with a negative top are not continuous."""
    for values in product(_GRID, repeat=min(len(names), 4)):
        point = dict(zip(names, (values[0] + sum(values[1:]), *values[1:])))
        try:
            if (room := exact(margin, point)).is_number() and room.as_number() >= 0:
                error = value_at(closed, point) - series.at(point)
                if error and is_certainly_nonzero(error):
                    raise NotHypergeometric(f"the generic formula fails at {point}.")
        except (Undefined, NotRational):
            continue


def _tidy(expr: Expr) -> Expr:
    """With like terms gathered in every polynomial."""
    if isinstance(expr, Add):
        try:
            if (value := rational(expr)).denominator.is_constant():
                return expanded(value) if is_linear(value) else factored(value)
        except NotRational:
            pass
    return expr.map_children(_tidy)


def _mirrored(expr: Expr, signed: set[str]) -> Expr:
    """With the plainer of binomial(a, b) and binomial(a, a - b), where a is not negative."""
    match expr := expr.map_children(lambda child: _mirrored(child, signed)):
        case Call("binomial", (top, bottom)) if (
            (a := linear_form(top))
            and (b := linear_form(bottom))
            and is_natural(a)
            and not a.symbols() & signed
        ):
            minus_signs = [sum(c < 0 for c in form.numerator.coeffs()) for form in (a - b, b)]
            return call("binomial", top, expanded(a - b) if minus_signs[0] <= minus_signs[1] else bottom)
    return expr
