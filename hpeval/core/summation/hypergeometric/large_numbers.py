"""Finite sums with large numbers in their binomials, as special cases of sums with parameters.

The canonical form writes binomial(200, n - k) or (n + 60)! with polynomials of those degrees, which are slow and hide
the closed form. But binomial(a, b) and pochhammer(a, b) are polynomials in a for each natural b. So a letter may take
the place of a number in a. The result for generic values holds at that number wherever it is defined and continuous.
"""

import itertools
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

from flint import fmpq

from hpeval.core.errors import Undefined
from hpeval.core.fields.indices import constant_part
from hpeval.core.formulas.functions.zeros import divisors
from hpeval.core.formulas.regions.given import naturals
from hpeval.core.formulas.regions.inequalities import implies
from hpeval.core.formulas.regions.jumps import jumps_excluded
from hpeval.core.formulas.terms import Reader, Region, value_at
from hpeval.core.summation.closed_forms.fitting import NONE_FOUND, check_index
from hpeval.core.summation.hypergeometric.bands import HypergeometricSum
from hpeval.core.summation.hypergeometric.series import Series
from hpeval.core.summation.result import Result
from hpeval.core.summation.support import Sum, integer_form, is_plain, linear_form, support
from hpeval.errors import UnsupportedError
from hpeval.syntax import ZERO, Call, Expr, Mul, Number, Pow, Symbol, add, call

LARGE = 12
_TOO_LARGE = 25  # From here on, no closed form is looked for that holds only at this number.
_MOST_FACTORS = 3  # With more, a closed form is rare, and parameters make the search long.


def with_letters(given: Sum, n: str) -> tuple[Sum, dict[str, fmpq]] | None:
    """The sum with letters for its large numbers, and their values; None if it has none or is not of this kind."""
    letters: dict[fmpq, str] = {}
    count, variables = 0, {given.index, n}
    unused = (name for j in itertools.count() if Symbol(name := f"a{j}") not in given.to_expr().walk())

    def changed(expr: Expr, times: int) -> Expr:
        nonlocal count
        match expr:
            case Mul():
                return expr.map_children(lambda factor: changed(factor, times))
            case Pow(base, Number(power)) if power.q == 1 and power > 0:
                return changed(base, times * int(power.p)) ** power
            case Call("binomial" | "pochhammer" as name, (top, bottom)):
                count += times
                a, b = linear_form(top), integer_form(bottom, variables)
                is_polynomial = name == "binomial" or (bottom == Symbol(given.index) and given.first == ZERO)
                if a and b and is_polynomial and not b.is_number() and abs(size := constant_part(a)) >= LARGE:
                    letter = letters.setdefault(size, next(unused))
                    return call(name, (a - size).to_expr() + Symbol(letter), bottom)
        return expr

    term = changed(given.term, 1)
    # A pole of the term at the numbers would not show in the sum with letters.
    has_poles = any(
        z.free_symbols for z in divisors(term) if not (isinstance(z, Call) and z.name == "factorial")
    )
    if letters and given.first is given.last is None:
        # Only the other factors end the range for every letter.
        others = term.substitute(dict.fromkeys(letters.values(), fmpq(1, 2)))
        narrow, parameters = support(replace(given, term=others), n)
        given = given if parameters else narrow
    is_finite = all(bound is not None and is_plain(bound, n) for bound in (given.first, given.last))
    if not letters or count > _MOST_FACTORS or has_poles or not is_finite:
        return None
    return replace(given, term=term), {letter: size for size, letter in letters.items()}


def as_special_case(given: Sum, n: str, tidy: Callable[[Expr], Expr]) -> Result | None:
    """The result of the sum with letters, if it holds at the numbers for all n >= 0."""
    if (found := with_letters(given, n)) is None:
        return None
    generic, values = found

    def special(expr: Expr) -> Expr:
        return tidy(expr.substitute(values))

    with suppress(UnsupportedError, Undefined):
        result = HypergeometricSum(generic, n).result()
        if (
            result.assumptions
            or result.valid_from
            or (result.closed_form is None and max(map(abs, values.values())) < _TOO_LARGE)
        ):
            return None
        printed = add(result.closed_form or ZERO, result.rhs)
        needs = [*result.conditions, *jumps_excluded(generic.to_expr() + printed, frozenset({n}), [])]
        coefficients = tuple(map(special, result.coefficients))
        order, top = len(coefficients) - 1, value_at(coefficients[-1]).as_rational()
        if not top or not all(implies(naturals([n]), condition.at(values)) for condition in needs):
            return None
        _check_defined(special(printed), n)
        needed = [*range(order), *(root + order for root in top.integer_roots(n) if root >= 0)]
        check_index(max(needed, default=0))
        return Result(
            n,
            coefficients,
            special(result.rhs),
            closed_form=result.closed_form and special(result.closed_form),
            valid_from=0,
            initial_values=tuple((j, Series(given).at({n: j}).to_expr()) for j in needed),
            certificate=special(result.certificate) if isinstance(result.certificate, Expr) else None,
            remarks=(NONE_FOUND,) if result.closed_form is None else (),
        )
    return None


def _check_defined(formula: Expr, n: str) -> None:
    """Raises Undefined unless it is defined for all n >= 0."""
    Reader(region := Region.beyond(n)).form(formula)
    check_index(horizon := region.horizon(n))
    for j in range(horizon):
        value_at(formula, {n: j})
