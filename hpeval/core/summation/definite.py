"""Definite sums and integrals: from what was typed to a result with its conditions.

A sum of hypergeometric terms takes the fast path, `hypergeometric`, which also proves that there is no closed form.
Every other sum, and every integral, goes to the general method, `dfinite`.
"""

from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

from hpeval.bigint.arb import arb_precision
from hpeval.core.errors import NotHypergeometric, Undefined
from hpeval.core.formulas.assumptions import Fact
from hpeval.core.formulas.constants import exact
from hpeval.core.formulas.functions.conventions import CONTINUOUS_LETTERS
from hpeval.core.formulas.functions.enclosures import enclosure
from hpeval.core.formulas.regions.given import naturals
from hpeval.core.formulas.rounding import NeedsClasses, has_fractional_bound, is_rounded, plain_bound
from hpeval.core.formulas.terms import Reader, Region, value_at
from hpeval.core.formulas.waves import as_exponentials, linearised
from hpeval.core.summation.closed_forms.fitting import MAX_CHECKED_INDEX, NONE_FOUND, for_generic_parameters
from hpeval.core.summation.hypergeometric.parameters import with_parameters
from hpeval.core.summation.hypergeometric.series import series_value
from hpeval.core.summation.limits.numeric import PRECISION
from hpeval.core.summation.real_variable import in_variable
from hpeval.core.summation.result import Result, concluded
from hpeval.core.summation.support import Sum, within_inner_ranges
from hpeval.errors import InputError, UnsupportedError
from hpeval.syntax import (
    CONSTANTS,
    INFINITY,
    ZERO,
    Call,
    Expr,
    Number,
    Symbol,
    as_expr,
    call,
    free_symbols,
    to_expr,
    to_term,
)
from hpeval.syntax.binders import is_closed, is_elementary
from hpeval.syntax.indices import fresh_index, with_plain_index, with_plain_indices


def summation(
    term: Any,
    index: str,
    first: Any = None,
    last: Any = None,
    variable: str | None = None,
    assume: Any = None,
) -> Result:
    """The sum of the term for first <= index <= last, where None is no bound, as a sequence or a function.

    `assume` has conditions on the symbols, such as "x > 1", which choose among their regions.

    >>> print(summation("binomial(n,k)^2", "k", 0, "n").closed_form)
    binomial(2*n,n)
    """
    expr = _typed("sum", term, index, first, last, variable)
    return for_generic_parameters(concluded(lambda: _summed(Sum.of(expr), variable), expr, assume), expr)


def definite_sum(
    term: Any, index: str, first: Any = None, last: Any = None, variable: str = "n", assume: Any = None
) -> Result:
    """As `summation`, by the general method alone. The term and the bounds are text or trees.

    >>> print(definite_sum("harmonic(k)", "k", 1, "n").closed_form)
    (n+1)*harmonic(n) - n
    """
    expr = _typed("sum", term, index, first, last, variable)
    return for_generic_parameters(concluded(lambda: _in_general(expr, variable), expr, assume), expr)


def definite_integral(
    term: Any, index: str, first: Any = None, last: Any = None, variable: str = "n", assume: Any = None
) -> Result:
    """As `definite_sum`, for the integral along the straight line between the bounds.

    >>> print(definite_integral("t^n*exp(-t)", "t", 0, "oo").closed_form)
    n!
    """
    expr = _typed("integral", term, index, first, last, variable)
    return for_generic_parameters(
        concluded(lambda: in_variable(partial(_in_general, expr), expr, variable), expr, assume), expr
    )


def _typed(name: str, term: Any, index: str, first: Any, last: Any, variable: str | None) -> Call:
    term, index = to_term(term, index)
    bounds = -INFINITY if first is None else to_expr(first), INFINITY if last is None else to_expr(last)
    expr = call(name, term, Symbol(index), *bounds)
    if index == variable or index in expr.free_symbols:
        raise InputError(f"the index {index} is also in a bound, or is the variable. Give it another letter.")
    return expr


def _in_general(expr: Call, variable: str) -> Result:
    from hpeval.core.summation.dfinite.telescoping import (
        telescoped,  # The fast path starts sooner without it.
    )

    return telescoped(expr, variable, summation)


def _summed(typed: Sum, variable: str | None) -> Result:
    bounds = [bound for bound in (typed.first, typed.last) if bound is not None]
    if any(INFINITY in bound.walk() for bound in bounds):
        raise InputError(
            f"a range runs upwards, from -oo or to oo. Type, for example, --over {typed.index}=0..oo."
        )
    in_bounds = free_symbols(*bounds)
    if constants := CONSTANTS & {variable} or in_bounds & {"i"}:
        raise InputError(
            f"{min(constants)} is a constant, so it cannot be a variable. Choose another letter."
        )
    symbols, in_bounds = typed.to_expr().free_variables, in_bounds - CONSTANTS
    first, last = typed.first and _plain(typed.first, False), typed.last and _plain(typed.last, True)
    given = Sum(*with_plain_index(with_plain_indices(typed.term), typed.index, symbols), first, last)
    if variable is None and bounds and not in_bounds and symbols.isdisjoint(("n", *CONTINUOUS_LETTERS)):
        with suppress(UnsupportedError):
            if (result := _constant(given, "n")).closed_form is not None:
                return result
    variable = variable or _default_variable(given.index, symbols, in_bounds)
    term, facts = _with_constants_closed(given, variable) if given.term.has_call("sum") else (given.term, [])
    if term != given.term:
        return _summed(replace(given, term=term), variable).resting_on(facts)
    result = in_variable(partial(_by_some_method, given), given.to_expr(), variable)
    starts = free_symbols(*(inner.args[2] for inner in given.term.calls("sum", "product")))
    return result.resting_on(naturals((starts & symbols) - {variable}))


def _plain(bound: Expr, is_upper: bool) -> Expr:
    """With the same integers in the range. A constant is rounded."""
    if not bound.is_constant:
        return plain_bound(bound, is_upper)
    if (value := exact(bound)).is_number():
        return as_expr(value.as_number().floor() if is_upper else value.as_number().ceil())
    if (ball := enclosure(bound)) is not None:
        if not ball.imag.contains(0):
            raise InputError(f"the bound {bound} is not real. Put an integer in its place.")
        with arb_precision(PRECISION):
            if (whole := (ball.real.floor() if is_upper else ball.real.ceil()).unique_fmpz()) is not None:
                return as_expr(whole)
    raise UnsupportedError(f"cannot decide how to round the bound {bound}. Put an integer in its place.")


def _by_some_method(given: Sum, variable: str) -> Result:
    symbols = given.to_expr().free_variables
    in_bounds = symbols & free_symbols(given.first or ZERO, given.last or ZERO)
    is_sequence = variable in in_bounds or (variable in symbols and variable not in CONTINUOUS_LETTERS)
    if is_rounded(given.to_expr(), [variable]) and (found := _rounded(given, variable, is_sequence)):
        return found
    with suppress(NotHypergeometric):
        if variable not in symbols and not in_bounds:
            return _constant(given, variable)
        if variable in in_bounds or variable not in CONTINUOUS_LETTERS or _is_discrete(given, variable):
            return with_parameters(given, variable)
    given = within_inner_ranges(given, variable)
    if has_fractional_bound(given.to_expr()) and (found := _rounded(given, variable, is_sequence)):
        return found
    try:
        return _in_general(replace(given, term=linearised(given.term, given.index)).to_expr(), variable)
    except UnsupportedError:
        from hpeval.core.summation.dfinite.differences import sum_of_differences

        found = sum_of_differences(given, variable, is_sequence, summation)
        if (found := found or _fourier_series(given, variable)) is None:
            raise
        return found


def _fourier_series(given: Sum, variable: str) -> Result | None:
    """A series that is free of the variable, if it is a classical one with exponentials for its sines and cosines."""
    expr = given.to_expr()
    if given.term.has_call("sin", "cos") and not is_elementary(expr) and variable not in expr.free_symbols:
        with suppress(UnsupportedError, Undefined):
            result = _constant(replace(given, term=as_exponentials(given.term, [given.index])), variable)
            return result if result.closed_form is not None else None
    return None


def _with_constants_closed(given: Sum, variable: str) -> tuple[Expr, list[Fact]]:
    """The term, with closed forms for its sums that are free of the index and the variable; and what they rest on."""
    facts: list[Fact] = []

    def closed(expr: Expr) -> Expr:
        if not isinstance(expr, Call):
            return expr.map_children(closed)
        if expr.name == "sum" and expr.free_symbols.isdisjoint((given.index, variable)):
            with suppress(UnsupportedError):
                inner = _summed(Sum.of(expr), None)
                if inner.closed_form is not None and not inner.valid_from and not inner.assumptions:
                    facts.extend([*inner.conditions, *inner.unlisted_conditions(expr)])
                    return inner.closed_form
        return expr

    return closed(given.term), facts


def _rounded(given: Sum, variable: str, is_sequence: bool) -> Result | None:
    from hpeval.core.summation.residues import (  # It loads the general method.
        grouped_series,
        naming_the_pole,
        rounded_sum,
    )

    def summed(part: Sum) -> Result:
        if is_rounded(part.to_expr(), [variable]):
            raise UnsupportedError(
                "a floor must be that of a polynomial in the integer variables, such as k/2."
            )
        return _summed(part, variable)

    if given.first is not None and given.last is None:
        with suppress(NeedsClasses), naming_the_pole(given, variable):
            found = grouped_series(given, variable, summed)
            if found.differential and variable in free_symbols(*given.term.calls("floor")):
                raise UnsupportedError(
                    f"a floor depends on the real variable {variable}. Put a number in its place."
                )
            return found
    with naming_the_pole(given, variable):
        return rounded_sum(given, variable) if is_sequence else None


def _default_variable(index: str, symbols: frozenset[str], in_bounds: frozenset[str]) -> str:
    """n, or else the letter that the user has put in its place."""
    if "n" in symbols or not symbols:
        return "m" if index == "n" else "n"
    continuous = [name for name in CONTINUOUS_LETTERS if name in symbols]
    return max(in_bounds) if in_bounds else continuous[0] if continuous else max(symbols)


def _is_discrete(given: Sum, variable: str) -> bool:
    form = Reader(Region(given.index, variable)).form(given.term)
    return any(kernel.ratio(variable) != 1 for kernel, _ in form)


def _constant(given: Sum, variable: str) -> Result:
    """A sum that is free of the variable. A long one is taken from the closed form for any length, if there is one."""
    first, last = given.first, given.last
    if (
        isinstance(first, Number)
        and isinstance(last, Number)
        and last.value - first.value > MAX_CHECKED_INDEX
    ):
        start, n = first.value.ceil(), fresh_index(given.to_expr().symbol_names, "n")
        point = {n: last.value.floor() - start}
        with suppress(Undefined, UnsupportedError):  # A pole may lie past the last index.
            general = summation(given.term, given.index, start, Symbol(n) + start, n)
            if general.closed_form is not None and point[n] >= (general.valid_from or 0):
                result = Result.of_value(variable, value_at(general.closed_form, point).to_expr())
                return result.resting_on(fact.at(point) for fact in general.facts)
    value, facts = series_value(given)
    result = Result.of_value(variable, value).resting_on(facts)
    return result if is_closed(value) else replace(result, remarks=(NONE_FOUND,))
