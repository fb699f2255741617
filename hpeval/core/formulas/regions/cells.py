"""A rational point in each of the open cells into which polynomials cut the space of their real variables.

This is the part of Collins's cylindrical decomposition that has full dimension. Over a connected set on which the
leading coefficients, discriminants and pairwise resultants in the last variable have no zero, the real roots are
continuous and keep their order. So those polynomials decompose the other variables first, and each of their points
is lifted to one between each two roots.
"""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from functools import lru_cache
from itertools import combinations, pairwise
from math import prod

from flint import acb_poly, arb, fmpq, fmpq_mpoly

from hpeval.bigint.arb import arb_precision
from hpeval.core.errors import Unknown
from hpeval.core.fields.field import RationalFunction
from hpeval.core.fields.polynomials import leading
from hpeval.core.formulas.functions.conventions import preference
from hpeval.core.formulas.regions.atoms import Point, ball, primes_of, resultant, variables, without_roots

MAX_CELLS = 4000
PRECISIONS = (128, 1024, 8192)

_MOST_POLYNOMIALS = 120
_DENOMINATORS = (3, 7, 11, 13, 17, 19, 23, 29)


def usual_value(place: int) -> fmpq:
    """Small and positive, and with no simple relation to those of the other places."""
    return fmpq(place % 8 + 1, _DENOMINATORS[place % 8] + 30 * (place // 8))


def usual_point(names: Iterable[str], start: int = 0) -> dict[str, fmpq]:
    """The usual values of the places from `start` on, for these names in turn."""
    return {name: usual_value(place) for place, name in enumerate(names, start)}


def sign_at(value: RationalFunction, point: Point) -> int:
    """At a point with a value for each variable."""
    if value.symbols() <= point.keys():
        places = [point.get(name, fmpq(0)) for name in value.field.names]
        number = prod(fmpq_mpoly(part)(*places) for part in (value.numerator, value.denominator))
        return int(number > 0) - int(number < 0)
    top = (value.numer() * value.denom()).substitute(point)
    if top.is_number():
        return int(top.as_number() > 0) - int(top.as_number() < 0)
    for bits in PRECISIONS:
        with arb_precision(bits):
            if (size := ball(top.to_expr(), {}).real) > 0 or size < 0:
                return 1 if size > 0 else -1
    raise Unknown("the sign of a constant could not be decided.")


def real_roots(polynomial: RationalFunction, name: str, point: Point) -> list[arb]:
    """Balls around all of them, and perhaps around a root that is nearly real. Call it inside `arb_precision`."""
    if not (polynomial := polynomial.substitute(point).numer()):
        raise Unknown("a polynomial vanishes along a whole line.")
    if polynomial.symbols() <= {name}:
        roots = [root for root, _ in polynomial.as_fmpz_poly(name).complex_roots()]
    else:
        coefficients = [ball(c.to_expr(), {}) for c in polynomial.coefficients(name)]
        roots = [-coefficients[0] / coefficients[1]] if len(coefficients) == 2 else []
        with suppress(ValueError):
            roots = roots or acb_poly(coefficients).roots(tol=arb(2) ** -100)
        if len(roots) != len(coefficients) - 1 or not all(root.is_finite() for root in roots):
            raise Unknown("the roots of a polynomial could not be isolated.")
    return [root.real for root in roots if root.imag.contains(0)]


def projection(polynomials: Iterable[RationalFunction], name: str) -> list[RationalFunction]:
    """Those that are free of the variable, and those at whose zeros the roots of the others meet or escape."""
    polynomials = list(polynomials)
    moving = [p for p in polynomials if name in p.symbols()]
    return primes_of(
        [
            *(p for p in polynomials if name not in p.symbols()),
            *(leading(p, name) for p in moving),
            *(resultant(p, p.derivative(name), name) for p in moving if p.degree(name) > 1),
            *(resultant(p, q, name) for p, q in combinations(moving, 2)),
        ]
    )


def decomposition(
    polynomials: Iterable[RationalFunction], last: str | None = None
) -> tuple[list[RationalFunction], list[Point]]:
    """The polynomials with all their projections, and the points, the plainest first. `last` is lifted last."""
    return _decomposition(tuple(primes_of(map(without_roots, primes_of(polynomials)))), last)


@lru_cache(maxsize=512)
def _decomposition(
    polynomials: Sequence[RationalFunction], last: str | None
) -> tuple[list[RationalFunction], list[Point]]:
    names = sorted({name for p in polynomials for name in variables(p)}, key=preference)
    order = sorted(names, key=lambda name: name == last)
    levels, rest = {}, list(polynomials)
    for name in reversed(order):
        levels[name] = [p for p in rest if name in p.symbols()]
        if len(rest) > _MOST_POLYNOMIALS:
            raise Unknown("the parameters have too many regions.")
        rest = projection(rest, name) if name != order[0] else []
    points: list[Point] = [{}]
    for name in order:
        usual = usual_value(names.index(name))
        points = [{**point, name: x} for point in points for x in _between(levels[name], name, point, usual)]
        if len(points) > MAX_CELLS:
            raise Unknown("the parameters have too many regions.")
    return list(dict.fromkeys([*polynomials, *(p for level in levels.values() for p in level)])), points


def _between(polynomials: list[RationalFunction], name: str, point: Point, usual: fmpq) -> list[fmpq]:
    for bits in PRECISIONS:
        with arb_precision(bits):
            roots = [root for p in polynomials for root in real_roots(p, name, point)]
            ends = sorted((root.lower().fmpq(), root.upper().fmpq()) for root in roots)
        if all(left[1] < right[0] for left, right in pairwise(ends)):
            return sorted(_samples(ends, usual), key=lambda x: (x != usual, x < 0, abs(x)))
    raise Unknown("two singular points could not be told apart.")


def _samples(roots: list[tuple[fmpq, fmpq]], usual: fmpq) -> Iterator[fmpq]:
    """For roots that are given by their bounds."""
    offset = usual if usual != usual_value(0) else 0
    for low, high in zip([None, *(root[1] for root in roots)], [*(root[0] for root in roots), None]):
        if inside := [x for x in (usual, -usual) if (low is None or low < x) and (high is None or x < high)]:
            yield inside[0]
        elif low is None:
            yield fmpq(high.ceil() - 2) - offset
        elif high is None:
            yield fmpq(low.floor() + 2) + offset
        else:
            scale = (3 / (high - low)).ceil()
            yield (((low + high) / 2 * scale).floor() + usual) / scale
