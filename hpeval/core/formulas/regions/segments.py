"""The real roots of a polynomial between two ends, and the values of the parameters at which their number changes."""

from collections.abc import Callable, Sequence
from contextlib import suppress

from flint import arb

from hpeval.bigint.arb import arb_precision
from hpeval.core.errors import Unknown
from hpeval.core.fields.field import RationalFunction
from hpeval.core.fields.indices import is_linear
from hpeval.core.fields.polynomials import leading
from hpeval.core.formulas.conditions import Condition
from hpeval.core.formulas.regions.atoms import (
    Point,
    ball,
    meaning,
    parts,
    primes_of,
    resultant,
    variables,
    without_roots,
)
from hpeval.core.formulas.regions.cells import PRECISIONS, real_roots, usual_point
from hpeval.core.formulas.regions.inequalities import inequality
from hpeval.core.formulas.regions.intervals import LINE, Box, bounds
from hpeval.syntax import INFINITY, Add, Call, Expr, Mul, Number, Pow
from hpeval.syntax.binders import is_infinite


class Segment:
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

    def borders(self, polynomials: Sequence[RationalFunction], counts_pairs: bool) -> list[RationalFunction]:
        """Polynomials in the parameters that vanish where a root enters the range, or two roots meet.

        Roots of two different polynomials count only if `counts_pairs`.
        """
        t = self.name
        moving = [p for p in polynomials if t in p.symbols()]
        found = [self.at_end(p, end) for p in moving for end in self.ends]
        found += (resultant(p, p.derivative(t), t) / leading(p, t) for p in moving if p.degree(t) > 1)
        if counts_pairs:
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

    def is_spurious(self, border: RationalFunction, polynomials: Sequence[RationalFunction]) -> bool:
        """Whether it is x = c for a number c, and the closed range has no root there."""
        if len(border.symbols()) != 1 or not is_linear(border):
            return False
        low, high = border.coefficients(name := min(border.symbols()))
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
        """With a value for each variable on which no border depends."""
        names = {x for value in [*values, *filter(None, self.ends)] for x in variables(value)} - {self.name}
        return {**usual_point(sorted(names), 3), **point}


def real_where(expr: Expr) -> list[Condition] | None:
    """Conditions that make it real, by keeping the arguments of its roots and logarithms positive."""
    if bounds(expr, {}) or is_infinite(expr):
        return []
    inner = [real_where(child) for child in expr.children]
    if not inner or None in inner or expr.is_constant:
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


def precisely(question: Callable[[], bool]) -> bool:
    for bits in PRECISIONS:
        with arb_precision(bits), suppress(Unknown, ZeroDivisionError):
            return question()
    raise Unknown("a singular point could not be told from an end of the range.")
