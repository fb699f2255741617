"""Sums with floors, by residue classes of the index and of the variable.

With n = P*m + r, the sum is free of floors for each r, and has a recurrence in m. Read in n, that recurrence has only
shifts by multiples of P, and annihilates the sequence that is the sum on this class and 0 elsewhere. A common left
multiple of these annihilates the sum. Its order is then lowered where the values allow.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import cache
from itertools import chain
from typing import NamedTuple

from flint import fmpq

from hpeval.core.errors import Divergent, NotHypergeometric, Undefined
from hpeval.core.fields.field import NotRational
from hpeval.core.fields.polynomials import product, symbol
from hpeval.core.formulas.assumptions import Fact, conditions_in
from hpeval.core.formulas.rounding import by_classes, in_class, split_range, without_floors
from hpeval.core.formulas.terms import Form, Reader, Region, to_formula, value_at
from hpeval.core.operators.operator import Operator
from hpeval.core.solving.recurrences import common_multiple, recurrence
from hpeval.core.summation.closed_forms.fitting import Known, lowered, read_recurrence, settle
from hpeval.core.summation.closed_forms.shorter import shortened
from hpeval.core.summation.closed_forms.terms import annihilator
from hpeval.core.summation.dfinite.checks import exact_value
from hpeval.core.summation.dfinite.equations import equation_of
from hpeval.core.summation.hypergeometric.bands import HypergeometricSum
from hpeval.core.summation.hypergeometric.series import Series
from hpeval.core.summation.result import Result
from hpeval.core.summation.support import Sum
from hpeval.errors import UnsupportedError
from hpeval.syntax import IMAGINARY_UNIT, ZERO, Expr, Symbol, add, as_expr, call

_LONGEST_FORMULA = 250  # Nodes. A longer one says less than the recurrence.
_SEARCHED_SIZES = (24, 600)  # Values of n, and lengths of a series, in which a pole is looked for.
_RESIDUE = "_r"  # No user can type it.


class _Class(NamedTuple):
    """The sum at the n of one residue class, as a total of sequences in m."""

    parts: list[Known]
    facts: list[Sequence[Fact]]  # Of each part. They grow as its values are computed.


@contextmanager
def naming_the_pole(given: Sum, n: str) -> Iterator[None]:
    """The error of a residue class counts in that class. So the pole is looked for in the sum as it was typed."""
    try:
        yield
    except Divergent:
        raise
    except Undefined:
        for size in _SEARCHED_SIZES:
            first = given.first or as_expr(-size)
            part = Series(replace(given, first=first, last=given.last or first + 2 * size))
            try:
                with suppress(UnsupportedError, NotRational):
                    part.at({n: size})
            except Undefined as error:
                where = f"for {n} = {size}, " if n in given.term.free_symbols else ""
                raise Undefined(f"{where}{error}\nChoose other bounds.") from None
        raise Undefined("the term is undefined somewhere in the range. Choose other bounds.") from None


def rounded_sum(given: Sum, n: str) -> Result:
    """The recurrence in n of a sum with floors or with fractional bounds, and its closed form if one is found."""
    expr = given.to_expr()
    if not all((bound or ZERO).free_symbols <= {n} for bound in (given.first, given.last)):
        raise UnsupportedError(
            f"a sum with floors may have only {n} in its bounds. Put numbers for the others."
        )

    def hypergeometric(modulus: int, residue: int) -> list[Sum]:
        moved = call("sum", *(in_class(part, n, modulus, residue) for part in expr.args))
        # Whole bounds take more classes. They cost little if the term is free of n, and give closed forms with floors.
        return list(map(Sum.of, split_range(moved, [n], n not in given.term.free_symbols)))

    try:
        classes = [_hypergeometric(sums, n) for sums in by_classes(n, hypergeometric)]
    except NotHypergeometric:
        formulas = by_classes(n, lambda *place: without_floors(in_class(expr, n, *place), [n]))
        classes = [_general(formula, n) for formula in formulas]
    facts = [own for each in classes for own in each.facts]
    if moving := [condition for condition in conditions_in(chain(*facts)) if n in condition.symbols]:
        raise UnsupportedError(
            f"a residue class of the sum needs {moving[0]}. Put numbers for the parameters."
        )
    known = _interlaced(classes, n)
    result = settle(shortened(known))[0]
    with suppress(UnsupportedError, Undefined):
        result = _with_floors(result, classes, known.value)
    return result.resting_on(chain(*facts))


def _hypergeometric(sums: list[Sum], n: str) -> _Class:
    parts = [HypergeometricSum(each, n) for each in sums]
    return _Class([part.known for part in parts], [part.facts for part in parts])


def _general(formula: Expr, n: str) -> _Class:
    equation = equation_of(formula, n, discrete=True)
    operator, rhs, start = read_recurrence(equation)

    def value(index: int) -> Form:
        needs: dict[Fact, None] = {}
        if (found := exact_value(formula.substitute({n: index}), needs)) is None or needs:
            raise UnsupportedError(
                "the first values of the sum are not known exactly. Give it finite bounds."
            )
        return value_at(found)

    return _Class([Known(operator, rhs, value, start)], [equation.facts])


def _interlaced(classes: list[_Class], n: str) -> Known:
    period, start = len(classes), 0

    def moved(operator: Operator, residue: int) -> Operator:
        """In n/period."""
        place = {n: symbol(n) - fmpq(residue, period)}
        return recurrence(n, [c.substitute(place) for c in operator.coefficients()])

    operators = []
    for residue, each in enumerate(classes):
        for part in each.parts:
            operators.append(moved(annihilator(part.rhs, n) * part.operator, residue))
            start = max(start, period * part.proven_from + residue)
    common, region, scale = common_multiple(n, operators), Region.beyond(n), {n: symbol(n) / period}
    for operator in operators:
        for c in common.quo_rem(operator)[0].coefficients():
            region.avoid_zeros(c.denom().substitute(scale))
    spread = [entry for c in common.coefficients() for entry in (c.substitute(scale), *[0] * (period - 1))]

    def value(index: int) -> Form:
        return sum((part.value(index // period) for part in classes[index % period].parts), Form())

    return Known(recurrence(n, spread).normalize(), Form(), cache(value), max(start, region.horizon(n)))


def _with_floors(result: Result, classes: list[_Class], value: Callable[[int], Form]) -> Result:
    """With a closed form in m = floor(n/P), if that is the plainer one. It interpolates the classes in n - P*m."""
    n, period, total, start = result.variable, len(classes), Form(), 0
    if period == 1:
        return result
    for residue, each in enumerate(classes):
        others = (other for other in range(period) if other != residue)
        weight = product((symbol(_RESIDUE) - other) / (residue - other) for other in others)
        for part in each.parts:
            if (own := settle(part)[0]).closed_form is None:
                return result
            total += Reader(region := Region.beyond(n)).form(own.closed_form) * weight
            start = max(start, own.valid_from or 0, region.horizon(n))
    total = Form(
        (kernel, c.substitute({_RESIDUE: symbol(_RESIDUE) - period * symbol(n)})) for kernel, c in total
    )
    closed = to_formula(total, n).substitute({n: call("floor", Symbol(n) / period), _RESIDUE: Symbol(n)})
    first = result.valid_from or 0
    if lowered(period * (start + 1), first, lambda j: not value_at(closed, {n: j}) - value(j)) > first:
        return result
    if _length(closed) >= (_LONGEST_FORMULA if result.closed_form is None else _length(result.closed_form)):
        return result
    return replace(result, closed_form=closed, remarks=())


def _length(formula: Expr) -> int:
    """Complex numbers count as long."""
    return sum(20 if node == IMAGINARY_UNIT else 1 for node in formula.walk())


def grouped_series(given: Sum, n: str, summed: Callable[[Sum], Result]) -> Result:
    """A sum to infinity whose floors are free of n. Its terms are taken in groups, one from each residue class."""
    k, first = given.index, -without_floors(call("floor", -(given.first or ZERO)), [n])
    moved = Sum(given.term.substitute({k: Symbol(k) + first}), k, ZERO, None)
    parts = list(map(Sum.of, split_range(moved.to_expr(), [n], True)))
    try:
        facts = [fact for part in parts for fact in summed(part).facts]
    except Divergent:
        raise UnsupportedError(
            f"the sum over one residue class of {k} diverges, so the whole does not converge absolutely. "
            "Add the terms of neighbouring indices first."
        ) from None
    return summed(replace(moved, term=add(*(part.term for part in parts)))).resting_on(facts)
