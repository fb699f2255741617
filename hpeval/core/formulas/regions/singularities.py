"""The singular points and cuts of a formula: each argument in it, with the values that it must avoid."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace
from math import inf

from flint import acb

from hpeval.core.fields.indices import MAX_EXPANSION
from hpeval.core.formulas.functions.cuts import cuts_of
from hpeval.core.formulas.regions.atoms import Point, parts
from hpeval.core.formulas.regions.cells import sign_at
from hpeval.functions.record import Cut
from hpeval.syntax import BINDERS, Call, Expr, Number, Symbol
from hpeval.syntax.binders import is_infinite

_OTHER_SIDES = ("agm", "ei", "elliprc")  # On their cuts, these follow no rule of a side.


@dataclass(frozen=True)
class Singularity:
    """The argument must avoid the cut. `is_inner` says whether it stands inside a function that has branches, as an
    integral has.

    It `is_repeated` if it depends on the index of a sum or product, so that it stands for any number of them.
    """

    argument: Expr
    cut: Cut
    is_inner: bool = False
    is_repeated: bool = False

    def is_avoided_by(self, value: acb, is_real: bool = False) -> bool:
        """Whether every value in the ball is regular. One that is known to stay real may lie on the cut."""
        if not value.is_finite() or any(value.contains(point) for point in self.cut.points):
            return False
        return (
            is_real
            or not value.imag.contains(0)
            or all(value.real < low or value.real > high for low, high in self.cut.segments)
        )


def singularities(expr: Expr, integers: Collection[str]) -> list[Singularity]:
    """Without those that move with the variable of an integral inside it, which are that integral's concern."""
    return list(dict.fromkeys(_singularities(expr, frozenset(integers), False)))


def _singularities(expr: Expr, integers: frozenset[str], is_inner: bool) -> Iterator[Singularity]:
    own, inner = list(cuts_of(expr, integers)), expr.children
    yield from (Singularity(z, cut, is_inner) for z, cut in own if not z.is_constant)
    is_inner |= any(cut.segments for _, cut in own) or (isinstance(expr, Call) and expr.name == "integral")
    if isinstance(expr, Call) and expr.name in BINDERS:
        yield from _bound_singularities(expr, integers, is_inner)
        inner = inner[2:]
    for child in inner:
        yield from _singularities(child, integers, is_inner)


def _bound_singularities(expr: Call, integers: frozenset[str], is_inner: bool) -> Iterator[Singularity]:
    term, index, first, last = expr.args
    if expr.name == "integral":
        found = _singularities(term, integers - {str(index)}, is_inner)
        yield from (s for s in found if str(index) not in s.argument.free_symbols)
    elif isinstance(first, Number) and isinstance(last, Number) and last.value - first.value <= MAX_EXPANSION:
        for j in range(int(first.value.ceil()), int(last.value.floor()) + 1):
            yield from _singularities(term.substitute({str(index): j}), integers, is_inner)
    else:
        up, down = (f"_{word}{len(integers)}" for word in ("up", "down"))
        place = Symbol(up) - Symbol(down) if is_infinite(first) else first + Symbol(up)
        for found_one in _singularities(
            term.substitute({str(index): place}), integers | {up, down}, is_inner
        ):
            is_repeated = found_one.is_repeated or up in found_one.argument.free_symbols
            yield replace(found_one, is_repeated=is_repeated)


def is_entire(expr: Expr, name: str, integers: Collection[str]) -> bool:
    """True is a proof that it has no finite singular point in this variable."""
    for node in expr.calls(*BINDERS):
        if name in node.free_symbols:
            term, index, *ends = node.args
            if any(map(is_infinite, ends)) or (
                node.name == "integral" and not is_entire(term, str(index), integers)
            ):
                return False
    return not any(name in found.argument.free_symbols for found in singularities(expr, integers))


def branchings(expr: Expr, integers: Collection[str]) -> list[Singularity]:
    """Those at which an identity may stop to hold. It passes a pole, unless that is an inner one."""
    return [s for s in singularities(expr, integers) if s.cut.segments or s.is_inner]


def half_planes(expr: Expr, name: str, point: Point) -> set[int]:
    """The signs of the half-planes of this variable in which it is analytic, with its value at the point as a limit.

    A real fractional linear argument maps each half-plane to a half-plane, in which no function has a cut. A function
    is continuous from above on a cut that runs to -oo, and from below on one that runs to +oo.
    """
    calls = (node for node in expr.calls() if name in node.free_symbols)
    if any(node.name in (*_OTHER_SIDES, *BINDERS) for node in calls):
        return set()
    signs = {1, -1}
    for found in branchings(expr, ()):
        if found.cut.segments and name in found.argument.free_symbols:
            z, imaginary = parts(found.argument)
            is_rational = z.symbols() <= found.argument.free_symbols
            if imaginary or not is_rational or max(z.numer().degree(name), z.denom().degree(name)) != 1:
                return set()
            for low, high in found.cut.segments:
                if (low == -inf or sign_at(z - int(low), point) >= 0) and (
                    high == inf or sign_at(z - int(high), point) <= 0
                ):
                    signs &= {sign_at(z.derivative(name), point) * (1 if low == -inf else -1)}
    return signs
