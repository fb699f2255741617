"""Conditions on the parameters under which something holds along a whole range of one variable.

The answer can change only where a singular point enters the range or two of them meet, which is at the zeros of some
polynomials in the parameters. So it is found at one rational point of each cell on which these keep their signs.
"""

from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import suppress
from fractions import Fraction
from math import inf
from typing import NamedTuple

from flint import acb

from hpeval.core.errors import Unknown, brief
from hpeval.core.fields.field import RationalFunction
from hpeval.core.fields.polynomials import symbol
from hpeval.core.formulas.conditions import Condition
from hpeval.core.formulas.regions.atoms import (
    Point,
    ball,
    formula_of,
    is_rational_in,
    parts,
    primes_of,
    without_roots,
)
from hpeval.core.formulas.regions.cells import sign_at
from hpeval.core.formulas.regions.description import Region, describe
from hpeval.core.formulas.regions.inequalities import all_signs, linked, signs_of
from hpeval.core.formulas.regions.intervals import bounds
from hpeval.core.formulas.regions.segments import Segment, precisely, real_where
from hpeval.core.formulas.regions.singular_set import SingularSet, is_avoided
from hpeval.core.formulas.regions.singularities import Singularity, singularities
from hpeval.syntax import INFINITY, Add, Call, Expr, Mul, Pow, Symbol, call
from hpeval.syntax.binders import is_infinite


def _abstracted(expr: Expr, name: str) -> Expr:
    """With atoms for the parts that `SingularSet` makes atoms of, so that it has a value at a point of their cells."""
    match expr:
        case Add() | Mul() | Call("sqrt") | Symbol():
            pass
        case Pow(_, exponent) if not exponent.free_symbols:
            pass
        case Call() | Pow() if name not in expr.free_symbols:
            real, imaginary = parts(expr)
            return real.to_expr() + imaginary.to_expr() * Symbol("i") if imaginary else real.to_expr()
    return expr.map_children(lambda child: _abstracted(child, name))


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
        if is_infinite(first) or is_infinite(last):  # The ray is parallel to the real axis.
            start, far = (last, first) if is_infinite(first) else (first, last)
            line = call("integral", body.substitute({t: start + index}), index, 0, far)
        else:
            line = call("integral", body.substitute({t: first + (last - first) * index}), index, 0, 1)
        return regular_inside(line, integers, given, lambda *_: False)
    provisos = [*first_real, *last_real]
    if not (found := [s for s in singularities(body, integers) if t in s.argument.free_symbols]):
        return Region([])
    span = Segment(t, first, last)
    box, places = span.box(), {}
    for singularity in (s for s in found if s.is_repeated):
        counts = dict.fromkeys(singularity.argument.free_symbols - body.free_symbols, (Fraction(0), inf))
        singular = SingularSet(frozenset({t, *counts}), {**box, **counts})
        if singular.of(singularity) or singular.window:
            raise Unknown("the singular points move with the index of a sum.")
    found = [singularity for singularity in found if not singularity.is_repeated]
    for singularity in found:
        singular = SingularSet(frozenset({t}), box)
        with suppress(Unknown):
            polynomials = singular.of(singularity)
            windows = [throughout(condition, t, first, last, given) for condition in singular.window]
            if None not in windows:
                provisos += (condition for region in windows if region for condition in region.conditions)
                places[singularity] = [
                    p for p in polynomials if not (span.may_meet(p) and is_harmless(singularity, p))
                ]
                continue
        if not is_avoided(singularity, box):
            raise Unknown(f"the zeros of {brief(singularity.argument)} could not be found.")
    is_plain = {s: _is_plain(s, t) for s in places}
    arguments = {s: _abstracted(s.argument, t) for s in places}
    values = [p for polynomials in places.values() for p in polynomials]
    borders = [p for s, polynomials in places.items() for p in span.borders(polynomials, not is_plain[s])]
    spurious = [p for p in borders if span.is_spurious(p, values)]
    borders = [p for p in borders if p not in spurious]
    obstacles: list[RationalFunction] = []

    def is_regular(point: Point) -> bool:
        for singularity, polynomials in places.items():
            z, is_real = arguments[singularity], bounds(singularity.argument, box) is not None
            names = [symbol(x) for x in z.free_variables]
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
        borders, lambda point: precisely(lambda: is_regular(point)), [*given, *provisos], others=spurious
    )
    if region is None:
        if not obstacles:
            raise Unknown("no values of the parameters were found.")
        return Obstacle(obstacles[0])
    return Region([*provisos, *region.conditions], region.has_others)


def _is_plain(singularity: Singularity, name: str) -> bool:
    """Whether it is met at every root of its polynomials, as it is by a real rational function."""
    real, imaginary = parts(singularity.argument)
    return not imaginary and is_rational_in(real, name)


def throughout(
    condition: Condition, name: str, first: Expr, last: Expr, given: Sequence[Condition]
) -> Region | None:
    """Where it holds for all real values of the variable strictly between the ends; None if nowhere."""
    span, signs = Segment(name, first, last), signs_of(condition)
    values = [sign.value for sign in signs]
    is_real = real_where(first) == real_where(last) == []
    if not signs or not is_real or not all(is_rational_in(value, name) for value in values):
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
        span.borders(polynomials, False), lambda point: precisely(lambda: holds_along(point)), given
    )


def is_unobstructed(singular: SingularSet, name: str, start: RationalFunction, point: Point) -> bool:
    """Whether no point of the singular set lies strictly between the start and the point, along this variable."""
    span = Segment(name, formula_of(start.substitute(point)), formula_of(symbol(name).substitute(point)))
    others = {x: value for x, value in point.items() if x != name}
    moving = [p for p in singular.polynomials if name in p.symbols()]
    return precisely(lambda: not any(span.roots(p, others)[0] for p in moving))


def reach(
    singular: SingularSet, name: str, start: Expr, conditions: Sequence[Condition], given: Sequence[Condition]
) -> Region | None:
    """The points that meet the conditions, and are joined to name = start by a segment outside the singular set.

    If the start lies in that set, only those above it count.
    """
    origin = parts(start)[0]
    moving = [p for p in singular.polynomials if name in p.symbols()]
    signs = all_signs([*linked(conditions, [name]), *singular.window])
    is_one_sided = lies_in(singular, name, start)

    def is_reached(point: Point) -> bool:
        if not all(sign.holds(point) for sign in signs):
            return False
        if is_one_sided and sign_at(symbol(name) - origin, point) < 0:
            return False
        return is_unobstructed(singular, name, origin, point)

    borders = [*moving, *filter(None, (p.substitute({name: origin}) for p in moving))]
    others = [symbol(name) - origin, *(sign.value for sign in signs)]
    return describe(borders, is_reached, [*given, *conditions], others=others, last=name)


def lies_in(singular: SingularSet, name: str, place: Expr) -> bool:
    value = parts(place)[0]
    return any(not without_roots(p.substitute({name: value}).numer()) for p in singular.polynomials)


def linear_roots(polynomials: Sequence[RationalFunction], name: str) -> Iterator[Expr]:
    for polynomial in polynomials:
        if polynomial.degree(name) == 1:
            low, high = polynomial.coefficients(name)
            yield formula_of(-low / high)
