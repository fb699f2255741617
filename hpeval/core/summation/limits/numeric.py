"""Approximate values of sums and integrals, for checks. Nothing here is printed or proven.

Integrals use the tanh-sinh rule with a fixed step. Its error is a smooth function of the parameters, so
differences of nearby values still approximate derivatives.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from math import prod

from flint import acb, arb, fmpq

from hpeval.bigint.arb import arb_precision
from hpeval.core.formulas.assumptions import Fact, conditions_in
from hpeval.core.formulas.regions.given import given, naturals
from hpeval.core.formulas.regions.inequalities import all_hold, witness
from hpeval.enclosures import enclose
from hpeval.functions.record import NoValue, integer_in
from hpeval.syntax import BINDERS, INFINITY, Call, Expr, add, call

PRECISION = 192
_MAX_TERMS = 400
_NEGLIGIBLE = arb(2) ** -130
_REACH = 3.5  # Of the rule's own variable; the last nodes are about 1e-23 from the ends.

# The sizes at which parameters are tried, since a sum or integral may converge only for small or large ones.
_SIZES = (fmpq(1, 7), fmpq(9, 4), fmpq(1, 60), fmpq(13, 2))


def approximate(expr: Expr, values: Mapping[str, acb], density: int = 8) -> acb:
    """Call it inside arb_precision(PRECISION). `density` is the number of nodes in a unit of the rule."""

    def endless(node: Call, values: Mapping[str, acb]) -> acb:
        if node.name == "qpochhammer":
            return approximate(call(node.name, *node.args[:2], _MAX_TERMS), values, density)
        if node.name not in BINDERS:
            raise NoValue
        body, index, *bounds = node.args

        def term(point: acb) -> acb:
            return approximate(body, {**values, str(index): point}, density)

        a, b = (None if end in (INFINITY, -INFINITY) else approximate(end, values, density) for end in bounds)
        return _integral(term, a, b, density) if node.name == "integral" else _series(node.name, term, a, b)

    return enclose(expr, values, endless)


def _series(name: str, term: Callable[[acb], acb], first: acb | None, last: acb | None) -> acb:
    if first is not None and last is not None:
        if not integer_in(last) - integer_in(first) < 10 * _MAX_TERMS:
            raise NoValue
        terms = (term(acb(k)) for k in range(integer_in(first), integer_in(last) + 1))
        return sum(terms, acb(0)) if name == "sum" else prod(terms, start=acb(1))
    if name != "sum":
        raise NoValue
    if first is None:
        start = acb(0) if last is None else -last
        return _series(name, lambda k: term(-k), start, None) + (
            0 if last is not None else _series(name, term, acb(1), None)
        )
    total, largest, quiet = acb(0), arb(0), 0
    for k in range(_MAX_TERMS):
        total += (latest := term(first + k))
        largest = largest.max(abs(latest))
        if k > _MAX_TERMS // 8 and not abs(latest) <= largest * 1e-4:
            break
        quiet = quiet + 1 if abs(latest) <= _NEGLIGIBLE * abs(total) and k > 12 else 0
        if quiet > 4:
            return total
    raise NoValue


def _nodes(first: acb | None, last: acb | None, density: int, far: bool) -> Iterator[tuple[acb, acb | arb]]:
    """Nodes and weights. Toward an infinite end they spread slowly, or if `far` fast enough for a power."""
    reach = int(_REACH * density)
    for j in range(-reach, reach + 1):
        u = arb(j) / density
        grow, rate = (arb.pi() * u.sinh()).exp(), arb.pi() * u.cosh() / density
        if first is not None and last is not None:
            yield first + (last - first) * grow / (1 + grow), (last - first) * rate * grow / (1 + grow) ** 2
            continue
        if not far:
            decay = (-u).exp()
            grow, rate = (u - decay).exp() * (1 + 1 / decay), (1 + decay + 1 / (1 + decay)) / density
        if last is None:
            yield grow + (0 if first is None else first), rate * grow
        if first is None:
            yield -grow + (0 if last is None else last), rate * grow


def _integral(term: Callable[[acb], acb], first: acb | None, last: acb | None, density: int) -> acb:
    """Raises NoValue unless the integrand is small at the outermost nodes, since the rule leaves out what is beyond."""
    for far in (False, True):
        terms = [acb(term(acb(point))) * weight for point, weight in _nodes(first, last, density, far)]
        size = sum(abs(item) for item in terms)
        if all(abs(item) <= size * 1e-5 for item in (terms[0], terms[-1])):
            return sum(terms, acb(0))
    raise NoValue


def _samples(
    names: Sequence[str], integers: frozenset[str], facts: Iterable[Fact]
) -> Iterator[Mapping[str, acb]]:
    """Points that meet the conditions."""
    conditions = [c for c in (*given(), *conditions_in(facts)) if c.symbols and c.symbols.issubset(names)]
    conditions += naturals(integers.intersection(names)) if conditions else ()
    points = [
        {
            name: fmpq(5 + 2 * j) if name in integers else size * fmpq(11 + 3 * j, 11 + j)
            for j, name in enumerate(names)
        }
        for size in (_SIZES if set(names) - integers else _SIZES[:1])
    ]
    allowed = [point for point in points if all_hold(conditions, point)]
    if len(allowed) < len(points) and (inside := witness(conditions)) is not None:
        allowed.append(points[0] | inside)
    return ({name: acb(value) for name, value in point.items()} for point in allowed)


def vanishes(
    terms: Sequence[Expr], integers: frozenset[str], size: Expr, facts: Iterable[Fact]
) -> bool | None:
    """Whether the terms add up to 0, next to themselves and to `size`, for some values of the parameters.

    None if they could be computed for none. The difference between a coarse and a fine rule estimates the error.
    """
    verdict = None
    with arb_precision(PRECISION):
        for values in _samples(sorted(add(size, *terms).free_variables), integers, facts):
            with suppress(NoValue):
                *fine, extra = (approximate(term, values, 8) for term in (*terms, size))
                total, scale = sum(fine), sum((abs(term) for term in fine), abs(extra))
                if abs(total) <= scale * 1e-5:
                    return True
                coarse = sum(approximate(term, values, 5) for term in terms)
                if abs(total) > 100 * abs(total - coarse) + scale * arb(1e-3):
                    verdict = False
    return verdict
