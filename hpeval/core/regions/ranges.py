"""Conditions on the parameters under which something holds along a whole range of one variable.

The answer is the same throughout each cell that the walls leave, so it is found at one rational point of each.
The cells in which it is yes are then described by the signs of a few polynomials.
"""

from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import suppress
from typing import NamedTuple

from flint import acb, arb

from hpeval.bigint.arb import arb_precision
from hpeval.core.assumptions import OTHER_REGIONS, Fact
from hpeval.core.conditions import Condition
from hpeval.core.errors import Unknown, brief
from hpeval.core.field import RationalFunction
from hpeval.core.functions.enclosures import is_constant
from hpeval.core.indices import is_linear
from hpeval.core.polynomials import leading, symbol
from hpeval.core.regions.atoms import (
    Point,
    ball,
    formula_of,
    meaning,
    parts,
    primes_of,
    resultant,
    variables,
    without_roots,
)
from hpeval.core.regions.cells import PRECISIONS, real_roots, sign_at, usual_value
from hpeval.core.regions.inequalities import (
    all_signs,
    cells,
    condition_at,
    inequality,
    linked,
    signs_of,
    simplified,
    widened,
)
from hpeval.core.regions.intervals import LINE, Box, bounds
from hpeval.core.regions.singularities import Singularity, Walls, is_avoided, singularities
from hpeval.syntax import (
    CONSTANTS,
    INFINITY,
    Add,
    Call,
    Expr,
    Mul,
    Number,
    Pow,
    Symbol,
    call,
    children,
    free_symbols,
    map_children,
    substitute,
)
from hpeval.syntax.binders import is_infinite

_MOST_REFINEMENTS = 3


class Region(NamedTuple):
    """`has_others` says that the conditions leave out a cell in which the answer is yes too."""

    conditions: list[Condition]
    has_others: bool = False

    def facts(self) -> list[Fact]:
        return [*self.conditions, *[OTHER_REGIONS] * self.has_others]


def describe(
    walls: Sequence[RationalFunction],
    is_good: Callable[[Point], bool],
    given: Sequence[Condition],
    is_relative: bool = False,
    others: Sequence[RationalFunction] = (),
    last: str | None = None,
) -> Region | None:
    """Conditions that only good cells meet, one of which meets the given ones; None if there is no such cell.

    Being good changes only at the walls, which the conditions leave out, and at the zeros of the `others`.
    With `is_relative`, only the cells that meet the given conditions count.
    """
    polynomials = [p for p in primes_of([*walls, *others]) if variables(p)]
    names = {x for p in polynomials for name in variables(p) for x in free_symbols(meaning(name))}
    known = widened(all_signs(linked(given, names)), keeps_regular=True)
    for _ in range(_MOST_REFINEMENTS):
        extra = () if is_relative else tuple(sign.value for sign in known)
        points = cells(known if is_relative else [], [*polynomials, *extra], last)[1]
        verdicts = [is_good(point) for point in points]
        allowed = [j for j, point in enumerate(points) if all(sign.holds(point) for sign in known)]
        if (seed := next((j for j in allowed if verdicts[j]), None)) is None:
            return None
        candidates = list(dict.fromkeys([*polynomials, *cells([], polynomials, last)[0]]))
        candidates = [p for p in candidates if variables(p)]
        signs = {p: [sign_at(p, point) for point in points] for p in candidates}

        agree = {p: {j for j, sign in enumerate(row) if sign == row[seed]} for p, row in signs.items()}
        good, everywhere = {j for j, verdict in enumerate(verdicts) if verdict}, set(range(len(points)))
        if everywhere.intersection(*agree.values()) <= good:
            _drop_needless(agree, good, everywhere, walls)
            found = [condition_at(p, points[seed]) for p in agree]
            found += (inequality(p, "!=") for p in primes_of(walls) if variables(p))
            left_out = good.intersection(allowed) - everywhere.intersection(*agree.values())
            return Region(simplified(found, given if is_relative else ()), bool(left_out))
        polynomials = primes_of([*polynomials, *(p.derivative(x) for p in polynomials for x in variables(p))])
    raise Unknown("the region of the parameters could not be described.")


def _drop_needless(
    agree: dict[RationalFunction, set[int]],
    good: set[int],
    everywhere: set[int],
    walls: Sequence[RationalFunction],
) -> None:
    """While the cells that agree with all the signs stay good: first the sign whose loss adds the most of them."""
    while True:
        covers = {p: everywhere.intersection(*(row for q, row in agree.items() if q is not p)) for p in agree}
        if not (needless := [p for p, cover in covers.items() if cover <= good]):
            return
        del agree[
            max(needless, key=lambda p: (len(covers[p]), p not in walls, int(p.numerator.total_degree())))
        ]


class _Range:
    """The open range of `name` between two real ends, either of which may be infinite."""

    def __init__(self, name: str, first: Expr, last: Expr) -> None:
        self.name, self.formulas = name, (first, last)
        self.ends = [None if is_infinite(end) else real_value(end) for end in self.formulas]

    def box(self) -> Box:
        ranges = [
            (LINE[end == INFINITY],) * 2 if is_infinite(end) else bounds(end, {}) or LINE
            for end in self.formulas
        ]
        return {self.name: (min(low for low, _ in ranges), max(high for _, high in ranges))}

    def at_end(self, polynomial: RationalFunction, end: RationalFunction | None) -> RationalFunction:
        value = leading(polynomial, self.name) if end is None else polynomial.substitute({self.name: end})
        return value if without_roots(value.numer()) else value * 0

    def may_meet(self, polynomial: RationalFunction) -> bool:
        """False if its only root stays at an end, which the other end never comes to."""
        values = [self.at_end(polynomial, end) for end in self.ends]
        return polynomial.degree(self.name) > 1 or all(values) or any(map(variables, values))

    def walls(self, polynomials: Sequence[RationalFunction], is_guarded: bool) -> list[RationalFunction]:
        """Where a root enters the range, or two meet. Those of two polynomials count only if `is_guarded`."""
        t = self.name
        moving = [p for p in polynomials if t in p.symbols()]
        found = [self.at_end(p, end) for p in moving for end in self.ends]
        found += (resultant(p, p.derivative(t), t) / leading(p, t) for p in moving if p.degree(t) > 1)
        if is_guarded:
            found += (resultant(p, q, t) for j, p in enumerate(moving) for q in moving[:j])
        return primes_of([*found, *(p for p in polynomials if p not in moving)])

    def roots(self, polynomial: RationalFunction, point: Point) -> tuple[list[arb], list[arb]]:
        """Those inside, and those at an end. Call it inside `arb_precision`."""
        roots, at_ends = real_roots(polynomial, self.name, point), list[arb]()
        places = [
            (arb.pos_inf() if formula == INFINITY else arb.neg_inf())
            if end is None
            else ball(end.to_expr(), point).real
            for end, formula in zip(self.ends, self.formulas)
        ]
        for end, place in zip(self.ends, places):
            near = [root for root in roots if end is not None and root.overlaps(place)]
            if len(near) > 1 or (
                near and self.at_end(polynomial.substitute(point), end and end.substitute(point))
            ):
                raise Unknown("a singular point could not be told from an end of the range.")
            roots, at_ends = [root for root in roots if not any(root is x for x in near)], at_ends + near
        if not all(place.is_finite() or end is None for end, place in zip(self.ends, places)):
            raise Unknown("an end of the range has no value.")
        return [root for root in roots if (root > places[0]) != (root > places[1])], at_ends

    def is_spurious(self, wall: RationalFunction, polynomials: Sequence[RationalFunction]) -> bool:
        """Whether it is x = c for a number c, and the closed range has no root there."""
        if len(wall.symbols()) != 1 or not is_linear(wall):
            return False
        low, high = wall.coefficients(name := min(wall.symbols()))
        point = {name: (-low / high).as_number()}
        if any(variables(value) - {name, self.name} for value in [*polynomials, *filter(None, self.ends)]):
            return False
        with arb_precision(PRECISIONS[0]), suppress(Unknown, ZeroDivisionError):
            others = (p for p in polynomials if all(self.at_end(p, end) for end in self.ends))
            at_ends = (self.at_end(p, end) for p in polynomials for end in self.ends)
            return all(value.substitute(point) for value in at_ends if value) and not any(
                self.roots(p, point)[0] for p in others
            )
        return False

    def completed(self, point: Point, values: Sequence[RationalFunction]) -> Point:
        """With a value for each variable on which no wall depends."""
        names = {x for value in [*values, *filter(None, self.ends)] for x in variables(value)} - {self.name}
        return {**{x: usual_value(j + 3) for j, x in enumerate(sorted(names))}, **point}


def real_where(expr: Expr) -> list[Condition] | None:
    """Conditions that make it real, by keeping the arguments of its roots and logarithms positive."""
    if bounds(expr, {}) or is_infinite(expr):
        return []
    inner = [real_where(child) for child in children(expr)]
    if not inner or None in inner or is_constant(expr):
        return None
    found = [condition for conditions in inner for condition in conditions or ()]
    match expr:
        case Add() | Mul():
            return found
        case Pow(_, Number(exponent)) if exponent.q == 1:
            return found
        case Call("sqrt" | "log", (z,)) | Pow(z, _):
            return [*found, inequality(real_value(z), ">")]
    return None


def real_value(expr: Expr) -> RationalFunction:
    """Of a formula that is real along with all its parts."""
    real = parts(expr)[0]
    atoms = {name: meaning(name) for name in real.symbols()}
    return real.substitute({name: 0 for name, z in atoms.items() if isinstance(z, Call) and z.name == "im"})


def _precisely(question: Callable[[], bool]) -> bool:
    for bits in PRECISIONS:
        with arb_precision(bits), suppress(Unknown, ZeroDivisionError):
            return question()
    raise Unknown("a singular point could not be told from an end of the range.")


def _abstracted(expr: Expr, name: str) -> Expr:
    """With atoms for the parts that `Walls` makes atoms of, so that it has a value at a point of their cells."""
    match expr:
        case Add() | Mul() | Call("sqrt") | Symbol():
            pass
        case Pow(_, exponent) if not free_symbols(exponent):
            pass
        case Call() | Pow() if name not in free_symbols(expr):
            real, imaginary = parts(expr)
            return real.to_expr() + imaginary.to_expr() * Symbol("i") if imaginary else real.to_expr()
    return map_children(expr, lambda child: _abstracted(child, name))


class Obstacle(NamedTuple):
    """A singular point inside the range for all values of the parameters, at a root of the polynomial."""

    polynomial: RationalFunction


def regular_inside(
    integral: Call,
    integers: Collection[str],
    given: Sequence[Condition],
    is_harmless: Callable[[Singularity, RationalFunction], bool],
) -> Region | Obstacle:
    """Where the integrand is analytic inside the range, and no singular point moves through an end.

    `is_harmless` may prove that a pole at the roots of a polynomial cancels.
    """
    body, index, first, last = integral.args
    t = str(index)
    first_real, last_real = real_where(first), real_where(last)
    if first_real is None or last_real is None:
        if is_infinite(first) or is_infinite(last):
            raise Unknown("a bound is not real.")
        line = substitute(body, {t: first + (last - first) * index})
        return regular_inside(call("integral", line, index, 0, 1), integers, given, lambda *_: False)
    provisos = [*first_real, *last_real]
    if not (found := [s for s in singularities(body, integers) if t in free_symbols(s.argument)]):
        return Region([])
    if any(singularity.is_repeated for singularity in found):
        raise Unknown("the singular points move with the index of a sum.")
    span = _Range(t, first, last)
    span = _Range(t, first, last)
    box, places = span.box(), {}
    for singularity in found:
        walls = Walls(frozenset({t}), box)
        with suppress(Unknown):
            polynomials = walls.of(singularity)
            if not walls.window:
                places[singularity] = [
                    p for p in polynomials if not (span.may_meet(p) and is_harmless(singularity, p))
                ]
                continue
        if not is_avoided(singularity, box):
            raise Unknown(f"the zeros of {brief(singularity.argument)} could not be found.")
    is_plain = {s: _is_plain(s, t, box) for s in places}
    arguments = {s: _abstracted(s.argument, t) for s in places}
    values = [p for polynomials in places.values() for p in polynomials]
    borders = [p for s, polynomials in places.items() for p in span.walls(polynomials, not is_plain[s])]
    spurious = [wall for wall in borders if span.is_spurious(wall, values)]
    borders = [wall for wall in borders if wall not in spurious]
    obstacles: list[RationalFunction] = []

    def is_regular(point: Point) -> bool:
        for singularity, polynomials in places.items():
            z, is_real = arguments[singularity], bounds(singularity.argument, box) is not None
            names = [symbol(x) for x in free_symbols(z) - CONSTANTS]
            there = span.completed(point, [*values, *names])
            for polynomial in (p for p in polynomials if t in p.symbols()):
                inside, at_ends = span.roots(polynomial, there)
                for root in inside if is_real else [*inside, *at_ends]:
                    value = ball(z, {**there, t: acb(root)})
                    is_end = any(root is x for x in at_ends)
                    if is_end and (not value.is_finite() or any(map(value.contains, singularity.cut.points))):
                        continue
                    if not singularity.is_avoided_by(value, is_real):
                        obstacles.append(polynomial)
                        return False
        return True

    region = describe(
        borders, lambda point: _precisely(lambda: is_regular(point)), [*given, *provisos], others=spurious
    )
    if region is None:
        if not obstacles:
            raise Unknown("no values of the parameters were found.")
        return Obstacle(obstacles[0])
    return Region([*provisos, *region.conditions], region.has_others)


def _is_plain(singularity: Singularity, name: str, box: Box) -> bool:
    """Whether it is met at every root of its polynomials, as it is by a real rational function."""
    real, imaginary = parts(singularity.argument)
    atoms = (meaning(x) for x in real.symbols() if x != name)
    return not imaginary and all(name not in free_symbols(atom) for atom in atoms)


def throughout(
    condition: Condition, name: str, first: Expr, last: Expr, given: Sequence[Condition]
) -> Region | None:
    """Where it holds for all real values of the variable strictly between the ends; None if nowhere."""
    span, signs = _Range(name, first, last), signs_of(condition)
    values = [sign.value for sign in signs]
    atoms = (meaning(x) for value in values for x in value.symbols() if x != name)
    if (
        not signs
        or real_where(first) != []
        or real_where(last) != []
        or any(name in free_symbols(atom) for atom in atoms)
    ):
        raise Unknown(f"it is not known where {condition} holds for all {name}.")
    polynomials = primes_of(values)
    ends = [end for end in span.ends if end is not None]

    def holds_along(point: Point) -> bool:
        there = span.completed(point, values)
        if any(span.roots(p, there)[0] for p in polynomials if name in p.symbols()):
            return False
        if len(ends) == 2:
            middle = (ends[0] + ends[1]) / 2
        else:
            middle = sum(ends, symbol(name) * 0) + (1 if INFINITY in span.formulas else -1)
        return all(sign._replace(value=sign.value.substitute({name: middle})).holds(there) for sign in signs)

    return describe(
        span.walls(polynomials, False), lambda point: _precisely(lambda: holds_along(point)), given
    )


def is_unobstructed(walls: Walls, name: str, start: RationalFunction, point: Point) -> bool:
    """Whether no wall lies strictly between the start and the point, along this variable."""
    span = _Range(name, formula_of(start.substitute(point)), formula_of(symbol(name).substitute(point)))
    others = {x: value for x, value in point.items() if x != name}
    moving = [p for p in walls.polynomials if name in p.symbols()]
    return _precisely(lambda: not any(span.roots(p, others)[0] for p in moving))


def reach(
    walls: Walls, name: str, start: Expr, conditions: Sequence[Condition], given: Sequence[Condition]
) -> Region | None:
    """The points that meet the conditions, and are joined to name = start by a segment that crosses no wall.

    If the start lies on a wall, only those above it count.
    """
    origin = parts(start)[0]
    moving = [p for p in walls.polynomials if name in p.symbols()]
    signs = all_signs([*linked(conditions, [name]), *walls.window])
    is_one_sided = lies_on_wall(walls, name, start)

    def is_reached(point: Point) -> bool:
        if not all(sign.holds(point) for sign in signs):
            return False
        if is_one_sided and sign_at(symbol(name) - origin, point) < 0:
            return False
        return is_unobstructed(walls, name, origin, point)

    borders = [*moving, *filter(None, (p.substitute({name: origin}) for p in moving))]
    others = [symbol(name) - origin, *(sign.value for sign in signs)]
    return describe(borders, is_reached, [*given, *conditions], others=others, last=name)


def lies_on_wall(walls: Walls, name: str, place: Expr) -> bool:
    value = parts(place)[0]
    return any(not without_roots(p.substitute({name: value}).numer()) for p in walls.polynomials)


def linear_roots(polynomials: Sequence[RationalFunction], name: str) -> Iterator[Expr]:
    for polynomial in polynomials:
        if polynomial.degree(name) == 1:
            low, high = polynomial.coefficients(name)
            yield formula_of(-low / high)
