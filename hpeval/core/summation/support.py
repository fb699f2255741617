"""A definite sum, and its support: the indices at which its term does not vanish.

A factor such as binomial(a, b) or 1/b! is 0 where a linear form in the index is a negative integer, in some cases
only if a second form, the guard, is a natural number. Each such form bounds the support on one side, if its guard is
natural throughout the range. A linear form is least at an end of the range, so that is where the guard is tested.
"""

from collections.abc import Collection, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import product

from hpeval.core.errors import Undefined
from hpeval.core.fields.field import NotRational, RationalFunction, rational
from hpeval.core.fields.indices import is_linear, slope
from hpeval.core.fields.polynomials import symbol
from hpeval.core.formulas.functions.conventions import INTEGER_LETTERS
from hpeval.core.formulas.functions.zeros import factors_of, vanishing
from hpeval.core.formulas.symbolic.domain import Domain
from hpeval.core.formulas.terms.reader import Reader
from hpeval.core.formulas.terms.region import Region
from hpeval.syntax import INFINITY, ZERO, Call, Expr, Symbol, call, mul
from hpeval.syntax.binders import finite_bounds, is_infinite

_STEEP = 10**9  # Steeper than any line of a term.

Bound = Expr | None
Linear = RationalFunction | None


@dataclass(frozen=True)
class Sum:
    """The sum of the term for first <= index <= last. A bound that is None is infinite."""

    term: Expr
    index: str
    first: Bound
    last: Bound

    @staticmethod
    def of(expr: Call) -> "Sum":
        return Sum(expr.args[0], str(expr.args[1]), *finite_bounds(*expr.args[2:]))

    def to_expr(self) -> Call:
        return call("sum", self.term, Symbol(self.index), self.first or -INFINITY, self.last or INFINITY)


def linear_form(expr: Bound) -> RationalFunction | None:
    try:
        form = None if expr is None else rational(expr)
    except NotRational:
        return None
    return form if form is not None and is_linear(form) else None


def integer_form(expr: Expr, integers: Collection[str]) -> Linear:
    """As a linear form in these symbols with integer coefficients, if it is one.

    >>> integer_form(Symbol("k") / 2, "k"), integer_form(2 * Symbol("k"), "k")
    (None, 2*k)
    """
    form = linear_form(expr)
    return (
        form if form is not None and form.denominator.is_one() and form.symbols() <= set(integers) else None
    )


def is_plain(bound: Bound, variable: str) -> bool:
    """Whether it is infinite, or linear in the variable alone."""
    return bound is None or ((form := linear_form(bound)) is not None and form.symbols() <= {variable})


def is_natural(form: RationalFunction) -> bool:
    """Whether the form is at least 0 when its symbols are."""
    return min(form.numerator.coeffs(), default=0) >= 0


def _edges(term: Expr, index: str) -> Iterator[tuple[int, RationalFunction, RationalFunction]]:
    """(c, r, guard): the term vanishes where c*index + r is a negative integer, if the guard is natural."""
    for form, guard in (map(linear_form, pair) for pair in vanishing(term)):
        if form and guard is not None and form.denominator.is_one() and (rate := slope(form, index)):
            yield int(rate), form.substitute({index: 0}), guard


def least_value(form: RationalFunction, index: str, first: Linear, last: Linear) -> Linear:
    """Of a linear form, for first <= index <= last. None if it has no lower bound there.

    >>> least_value(rational("n - 2*k"), "k", None, rational("m"))
    n - 2*m
    """
    if not (rate := slope(form, index)):
        return form
    return None if (end := first if rate > 0 else last) is None else form.substitute({index: end})


def combinatorial_bounds(term: Expr, index: str, variable: str) -> tuple[Bound, Bound]:
    """Bounds at which a binomial's top turns negative, on the sides where the term has no other end."""
    ends: dict[int, Expr] = {}
    for _, proviso in vanishing(term):
        top = linear_form(proviso)
        if top is None or not top.symbols() <= {index, variable} or not (rate := slope(top, index)):
            continue
        side = -1 if rate > 0 else 1
        region = Region(index, variable, ray={variable: 1, index: side * _STEEP})
        with suppress(Undefined):
            if not Reader(region, natural=True).form(term):
                continue
        ends.setdefault(side, (symbol(index) - top / rate).to_expr())
    return ends.get(-1), ends.get(1)


def support(given: Sum, variable: str, is_loose: bool = False) -> tuple[Sum, set[str]]:
    """The sum over its support if its parameters are natural numbers, and those that must be for that.

    If it `is_loose`, 0 <= 2*k <= N gives the upper bound N.
    """
    ends, used = {1: given.first, -1: given.last}, set[str]()
    # The parameter of a rising factorial stays generic, as in Gauss's sum.
    term = mul(
        *(factor**sign for factor, sign in factors_of(given.term) if not factor.has_call("pochhammer"))
    )
    for rate, rest, guard in sorted(_edges(term, given.index), key=lambda edge: bool(edge[2])):
        side = -1 if is_loose and rate < 0 and ends[1] == ZERO else rate
        least = least_value(guard, given.index, *map(linear_form, ends.values()))
        if side in ends and least is not None and is_natural(least):
            edge, old = -side * rest, linear_form(ends[side])
            if ends[side] is None or (old is not None and is_natural((edge - old) * side)):
                ends[side] = edge.to_expr()
                used |= (edge.symbols() | least.symbols() | (old or edge).symbols()) - {variable}
    return replace(given, first=ends[1], last=ends[-1]), used


def natural_bounds(outer: Domain, term: Expr, index: str, bounds: list[Expr]) -> list[Expr]:
    """The same bounds, with infinite ones made finite where the term allows that throughout the outer domain."""
    ends, edges = dict(zip((1, -1), bounds)), list(_edges(term, index))
    for side, (rate, rest, guard) in product((1, -1, 1), edges):
        if is_infinite(ends[side]) and side * rate > 0 and outer.is_integer(rest):
            known = (None if is_infinite(end) else linear_form(end) for end in ends.values())
            if _is_natural_in(outer, least_value(guard, index, *known)):
                if abs(rate) == 1 or _is_natural_in(outer, rest):
                    ends[side] = (-side * rest).to_expr()
                elif _is_natural_in(outer, -rest):
                    ends[side] = ZERO
    return list(ends.values())


def _is_natural_in(domain: Domain, form: RationalFunction | None) -> bool:
    """Whether it is so throughout the domain, at the cost of conditions on the outermost variables alone."""
    if form is None or not domain.is_integer(form) or domain.sign(form) <= 0:
        return False
    if domain.outer and not _is_natural_in(
        domain.outer, least_value(form, domain.index, domain.first, domain.last)
    ):
        return False
    domain.require(domain.context.field(form))  # The true bounds may lie further out than the domain's.
    return True


def _cutoffs(term: Expr, index: str, variable: str) -> Iterator[RationalFunction]:
    """Linear forms f such that the term is 0 where f < 0, although its relations do not show that."""
    for factor in factors_of(term):
        match factor:
            case Call("sum", (_, _, first, last)), 1 if length := linear_form(last - first):
                yield length
            case Call("binomial", (top, bottom)), 1 if variable in INTEGER_LETTERS:
                a, b = linear_form(top), integer_form(bottom, (index, variable))
                if a and b and len(b.symbols()) == 2 and (a - b).is_number():
                    yield b


def within_inner_ranges(given: Sum, variable: str) -> Sum:
    """The same sum, without the indices at which a factor is an empty sum, or a binomial(b + c, b) with b < 0."""
    ends = {1: given.first, -1: given.last}
    for length in _cutoffs(given.term, given.index, variable):
        if not (rate := slope(length, given.index)):
            continue
        side, edge = 1 if rate > 0 else -1, symbol(given.index) - length / rate
        if ends[side] is None:
            is_cut = edge.denominator.is_one()
        elif (old := linear_form(ends[side])) is None or not is_natural((edge - old) * side):
            is_cut = False
        elif (edge.symbols() | old.symbols()) <= {variable}:
            is_cut = slope(edge - old, variable) * side > 0
        else:  # The symbols of an inner bound are natural numbers, as they are in an outer one.
            is_cut = edge.denominator.is_one() and old.symbols() <= {variable} and side > 0
        if is_cut:
            ends[side] = edge.to_expr()
    return replace(given, first=ends[1], last=ends[-1])
