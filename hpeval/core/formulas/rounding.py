"""Floors of polynomials in integer variables, removed by splitting the variables into residue classes.

If p - c is an integer wherever its variables are, for a number c, then floor(p) = p - c + floor(c). Any polynomial over
Q gets that form when each variable k is replaced by Q*k + s, for a suitable modulus Q and each residue s. A sum over k
then becomes Q sums. The grammar writes ceil(p) as -floor(-p).
"""

from collections.abc import Callable, Collection, Sequence
from contextlib import suppress
from typing import TypeVar

from flint import fmpq

from hpeval.core.fields.field import NotRational, RationalFunction, rational
from hpeval.core.fields.indices import constant_part, is_integer_valued, is_linear, slope, summands
from hpeval.core.fields.polynomials import symbol
from hpeval.errors import UnsupportedError
from hpeval.syntax import Call, Expr, Symbol, add, call, free_symbols, mul
from hpeval.syntax.binders import is_infinite

MAX_MODULUS = 12

Found = TypeVar("Found")


class NeedsClasses(UnsupportedError):
    """A floor depends on the residue of this variable modulo the factor."""

    def __init__(self, name: str, factor: int) -> None:
        super().__init__(
            f"a floor or a bound depends on {name} modulo {factor}. Put {factor}*{name} and the other residues "
            f"in place of {name}, one at a time."
        )
        self.name, self.factor = name, factor


def is_rounded(expr: Expr, names: Collection[str]) -> bool:
    """Whether a floor depends on one of these symbols, or on the index of a sum."""
    indices = {parts[1] for node in expr.walk() if (parts := node.bound_parts)}
    return not free_symbols(*expr.calls("floor")).isdisjoint({*names, *indices})


def has_fractional_bound(expr: Expr) -> bool:
    """Whether a sum in it has a bound such as n/2."""
    sums = expr.calls("sum", "product")
    ends = (_polynomial(end, end.free_variables) for node in sums for end in node.args[2:])
    return any(end is not None and not is_integer_valued(end, end.symbols()) for end in ends)


def _polynomial(expr: Expr, integers: Collection[str]) -> RationalFunction | None:
    with suppress(NotRational):
        if (value := rational(expr)).denominator.is_constant() and value.symbols() <= set(integers):
            return value
    return None


def _floor(argument: Expr, integers: Sequence[str]) -> Expr:
    if (value := _polynomial(argument, integers)) is None:
        return call("floor", argument)
    if is_integer_valued(whole := value - constant_part(value), integers):
        return (whole + constant_part(value).floor()).to_expr()
    fractions = [part for part in summands(whole) if not part.denominator.is_one()]
    name, part = next((name, part) for name in integers for part in fractions if name in part.symbols())
    raise NeedsClasses(name, int(part.denom().as_number().p.factor()[0][0]))


def plain_bound(bound: Expr, is_upper: bool) -> Expr:
    """A bound without its floor, where that leaves the same integers in the range. Its symbols are integers.

    >>> from hpeval.syntax import parse
    >>> print(plain_bound(parse("n - floor(n/2)"), is_upper=True))
    (n+1)/2
    """
    floors = set(bound.calls("floor"))
    if len(floors) != 1:
        return bound
    node, integers = floors.pop(), {*bound.free_variables, "_floor"}

    named = bound.replace_parts({node: Symbol("_floor")})
    outer, inner = _polynomial(named, integers), _polynomial(node.args[0], integers)
    if outer is None or inner is None or not (is_linear(outer) and outer.denominator.is_one()):
        return bound
    if abs(sign := slope(outer, "_floor")) != 1:
        return bound
    gap = 1 - fmpq(1) / inner.denom().as_number()  # floor(p) = ceil(p - gap)
    moved = 0 if is_upper == (sign > 0) else gap
    return (outer + sign * (inner - moved - symbol("_floor"))).to_expr()


def by_classes(name: str, find: Callable[[int, int], Found]) -> list[Found]:
    """find(modulus, residue) for each residue, with the least modulus that the floors need of this variable."""
    modulus = 1
    while True:
        try:
            return [find(modulus, residue) for residue in range(modulus)]
        except NeedsClasses as need:
            if need.name != name:
                raise
            modulus *= need.factor
        if modulus > MAX_MODULUS:
            raise UnsupportedError(
                f"the floors split {name} into more residue classes than the limit of {MAX_MODULUS}."
            )


def in_class(expr: Expr, name: str, modulus: int, residue: int) -> Expr:
    """With modulus*name + residue in place of the name."""
    return expr.substitute({name: modulus * Symbol(name) + residue})


def without_floors(expr: Expr, integers: Sequence[str], whole_bounds: bool = True) -> Expr:
    """An equal formula, wherever these symbols are integers. Raises NeedsClasses if one of them must be split first.

    A floor of anything but a polynomial in them stays. Without `whole_bounds`, an outermost sum may get a bound such
    as n/2.

    >>> from hpeval.syntax import parse
    >>> print(without_floors(parse("sum(floor(k/2), k, 0, 2*n)"), ["n"]))
    sum(k,k,0,n) + sum(k,k,0,n-1)
    """
    match expr:
        case Call("sum"):
            return add(*split_range(expr, integers, whole_bounds))
        case Call("product"):
            return mul(*split_range(expr, integers, True))
        case Call("floor", (argument,)):
            return _floor(without_floors(argument, integers), integers)
    if parts := expr.bound_parts:
        integers, whole_bounds = [name for name in integers if name != parts[1]], True
    return expr.map_children(lambda child: without_floors(child, integers, whole_bounds))


def split_range(expr: Call, integers: Sequence[str], whole_bounds: bool) -> list[Call]:
    """A sum or a product as several without floors, one for each residue class of its index."""
    term, index, first, last = expr.args
    k = str(index)

    def end(bound: Expr, sign: int, modulus: int, residue: int) -> Expr:
        if is_infinite(bound):
            return bound
        bound = (without_floors(plain_bound(bound, sign > 0), integers) - residue) / modulus
        if (value := _polynomial(bound, integers)) is None:
            return bound
        try:
            return (sign * rational(_floor(sign * bound, integers))).to_expr()
        except NeedsClasses:
            if whole_bounds:
                raise
        return value.to_expr()

    def part(modulus: int, residue: int) -> Call:
        body = without_floors(in_class(term, k, modulus, residue), [k, *integers])
        return call(expr.name, body, index, end(first, -1, modulus, residue), end(last, 1, modulus, residue))

    return by_classes(k, part)
