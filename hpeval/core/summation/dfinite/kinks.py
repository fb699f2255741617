"""Integrals with abs or sign, split at the points where their real arguments change sign.

Between two neighbouring zeros or singular points, an argument has one sign. The order of those points, and the signs
of the factors that are free of the variable, are found at one value of the parameters and become conditions.
They fix the sign of a rational argument. Any other keeps its sign only while the region is connected: sqrt(t) - x has
the same points for x and -x. So the region is split by the signs of the parameters, or else by that of the argument.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import partial
from itertools import pairwise
from typing import NamedTuple

from flint import fmpq

from hpeval.core.errors import Unknown, brief
from hpeval.core.fields.field import RationalFunction
from hpeval.core.fields.polynomials import symbol
from hpeval.core.formulas.conditions import Condition, compared
from hpeval.core.formulas.functions.enclosures import real_sign
from hpeval.core.formulas.regions.atoms import formula_of, meaning, parts, primes_of, variables
from hpeval.core.formulas.regions.description import Region
from hpeval.core.formulas.regions.given import given
from hpeval.core.formulas.regions.inequalities import (
    all_signs,
    cells,
    implies,
    is_impossible,
    widened,
    witness,
)
from hpeval.core.formulas.regions.intervals import bounds
from hpeval.core.formulas.regions.ranges import throughout
from hpeval.core.formulas.regions.segments import Segment, real_where
from hpeval.core.formulas.regions.singular_set import SingularSet
from hpeval.core.formulas.regions.singularities import Singularity, singularities
from hpeval.errors import UnsupportedError
from hpeval.functions.record import POLE
from hpeval.syntax import INFINITY, ONE, ZERO, Call, Expr, Mul, Pow, Symbol, as_expr, call
from hpeval.syntax.binders import is_infinite

MAX_MOVING_POINTS = 4
_KINKS = ("abs", "sign")


class Split(NamedTuple):
    """Under the conditions, the integral is the sum of the pieces."""

    pieces: list[Call]
    conditions: list[Condition]


class _Order(NamedTuple):
    """A region of the parameters, the ends of the pieces there, and a point in it."""

    conditions: list[Condition]
    ends: list[Expr]
    point: dict[str, Expr]


class _NeedsSign(Exception):
    """The number of real roots, or the sign between them, depends on the sign of a formula in the parameters."""


def has_kinks(expr: Expr) -> bool:
    return isinstance(expr, Call) and expr.name == "integral" and expr.args[0].has_call(*_KINKS)


def splits(integral: Call, known: Sequence[Condition] = ()) -> Iterator[Split]:
    """One for each region of the parameters that meets what is given; first those with the most points inside."""
    body, index, first, last = integral.args
    kinks = list(body.calls(*_KINKS))
    if not kinks:
        yield Split([integral], list(known))
        return
    argument = kinks[-1].args[0]  # It has no other one inside it.
    if (
        real_where(first) != []
        or real_where(last) != []
        or argument.free_symbols - integral.free_symbols - {str(index)}
    ):
        raise UnsupportedError("abs and sign need real bounds, and may not hold the index of an inner sum.")
    try:
        places, factors = _places(argument, integral, [*given(), *known])
        regions = _orders(integral, places, factors, known)
        if _hides_parameters(argument, str(index)):
            regions = [part for region in regions for part in _with_one_sign(integral, argument, region)]
    except _NeedsSign as need:
        for signs in _sign_patterns([need.args[0]], [*given(), *known]):
            yield from splits(integral, [*known, *signs])
        return
    if not regions:
        raise Unknown("no values of the parameters were found at which to split the integral.")
    for conditions, ends, point in regions:
        pieces = []
        for low, high in pairwise(ends):
            sign = real_sign(argument.substitute({str(index): _between(low, high)}).substitute(point))
            if not sign:
                raise Unknown(f"the sign of {brief(argument)} between {low} and {high} is not known.")
            values: dict[Expr, Expr] = {
                call("abs", argument): sign * argument,
                call("sign", argument): sign * ONE,
            }
            pieces.append(call("integral", body.replace_parts(values), index, low, high))
        yield from _all_split(pieces, conditions)


def _all_split(pieces: list[Call], known: list[Condition]) -> Iterator[Split]:
    if not pieces:
        yield Split([], known)
        return
    for head in splits(pieces[0], known):
        for tail in _all_split(pieces[1:], head.conditions):
            yield Split([*head.pieces, *tail.pieces], tail.conditions)


def _between(low: Expr, high: Expr) -> Expr:
    if is_infinite(low) and is_infinite(high):
        return ZERO
    if is_infinite(low) or is_infinite(high):
        end, far = (high, low) if is_infinite(low) else (low, high)
        return end + (1 if far == INFINITY else -1)
    return (low + high) / 2


def _places(argument: Expr, integral: Call, known: list[Condition]) -> tuple[list[Expr], list[Expr]]:
    """The points at which it may change sign, and formulas in the parameters at whose zeros it may."""
    t, first, last = str(integral.args[1]), *integral.args[2:]
    box = Segment(t, first, last).box()
    if bounds(argument, box) is None:
        raise Unknown(f"{brief(argument)} is not known to be real in the range. Write its modulus with sqrt.")
    singular = SingularSet(argument.free_variables, box)
    found = [
        p for each in (Singularity(argument, POLE), *singularities(argument, ())) for p in singular.of(each)
    ]
    if any(throughout(condition, t, first, last, given()) != Region([]) for condition in singular.window):
        raise Unknown(f"{brief(argument)} may change sign too often in the range. Split the integral.")
    places, factors = list[Expr](), list[Expr]()
    for p in primes_of(found):
        *_, top = p.coefficients(t)
        factors += map(formula_of, primes_of([top]))
        if t in p.symbols():
            places += _roots(p, t, known)
    return list(dict.fromkeys(places)), [z for z in dict.fromkeys(factors) if not z.is_constant]


def _roots(polynomial: RationalFunction, t: str, known: list[Condition]) -> list[Expr]:
    """All real roots of a polynomial a*(t - centre)^p + c."""
    *_, b, a = polynomial.coefficients(t)
    centre = -b / (a * (p := polynomial.degree(t)))
    if p == 1:
        return [formula_of(centre)]
    c, *middle, _ = polynomial.substitute({t: symbol(t) + centre}).coefficients(t)
    if any(middle):
        raise Unknown(f"the real roots of {brief(formula_of(polynomial))} are not known. Split the integral.")
    power = formula_of(-c / a)
    for sign in (1, -1):
        condition = compared(power, ">" if sign > 0 else "<")
        if condition in known or implies(known, condition):
            root = call("sqrt", sign * power) if p == 2 else (sign * power) ** fmpq(1, p)
            return [formula_of(centre) + side * root for side in (-1, 1) if side**p == sign]
    if power.is_constant:
        raise Unknown(f"the sign of {brief(power)} is not known.")
    raise _NeedsSign(power)


def _orders(
    integral: Call, places: list[Expr], factors: list[Expr], known: Sequence[Condition]
) -> list[_Order]:
    first, last = integral.args[2:]
    ends = [end for end in (first, last) if not is_infinite(end)]
    gaps = [
        *(a - b for j, a in enumerate(places) for b in (*ends, *places[:j])),
        *([last - first] if len(ends) == 2 else []),
    ]
    values = [z for z in dict.fromkeys(_signless(z) for z in (*factors, *gaps)) if not z.is_constant]
    if len(values) > 3 * MAX_MOVING_POINTS:
        raise UnsupportedError(f"more than {MAX_MOVING_POINTS} points of the range move with the parameters.")
    regions = []
    for signs in _sign_patterns(values, [*given(), *known]):
        if (point := _point(integral, [*known, *signs])) is None:
            continue
        side = partial(_side, point)
        way = side(last, first)
        inside = [z for z in places if side(z, first) == way == side(last, z)]
        ordered = sorted(inside, key=lambda z: sum(side(z, other) == way for other in inside))
        regions.append(_Order([*known, *signs], [first, *ordered, last], point))
    return sorted(regions, key=lambda region: -len(region.ends))


def _point(integral: Call, conditions: list[Condition]) -> dict[str, Expr] | None:
    if (found := witness([*given(), *conditions])) is None:
        return None
    return {name: as_expr(found.get(name, 1)) for name in integral.free_variables}


def _hides_parameters(argument: Expr, t: str) -> bool:
    """Whether a factor that is not rational has a parameter."""
    if isinstance(argument, Mul):
        return any(_hides_parameters(factor, t) for factor in argument.factors)
    calls = (node for node in argument.walk() if isinstance(node, Call | Pow) and not node.is_constant)
    return bool(argument.free_variables - {t}) and not all(
        isinstance(node, Pow) and node.exponent.as_integer() is not None for node in calls
    )


def _is_connected(conditions: list[Condition]) -> bool:
    """True is a proof: the region lies in the closure of one cell."""
    with suppress(Unknown):
        signs = widened(all_signs(conditions), keeps_regular=True)
        if all(isinstance(meaning(name), Symbol) for sign in signs for name in variables(sign.value)):
            return len(cells(signs)[1]) == 1
    return False


def _with_one_sign(integral: Call, argument: Expr, region: _Order) -> Iterator[_Order]:
    """The parts of the region in each of which the argument has one sign on each piece."""
    t, known = str(integral.args[1]), [*given(), *region.conditions]
    if _is_connected(known):
        yield region
        return
    for x in map(Symbol, sorted(argument.free_variables - {t})):
        if not any(implies(known, compared(x, relation)) for relation in (">", "<", ">=", "<=")):
            raise _NeedsSign(x)
    middles = (argument.substitute({t: _between(*piece)}) for piece in pairwise(region.ends))
    for signs in _sign_patterns([z for z in middles if not z.is_constant], known):
        if (point := _point(integral, conditions := [*region.conditions, *signs])) is not None:
            yield _Order(conditions, region.ends, point)


def _signless(expr: Expr) -> Expr:
    """It or its negative, so that the first region has positive parameters."""
    value = parts(expr)[0]
    return formula_of(value if not value or value.numerator.leading_coefficient() > 0 else -value)


def _side(point: dict[str, Expr], a: Expr, b: Expr) -> int:
    """The sign of a - b there."""
    if is_infinite(a) or is_infinite(b):
        return 1 if a == INFINITY or b == -INFINITY else -1
    if not parts(a - b)[0]:
        return 0
    if not (sign := real_sign((a - b).substitute(point))):
        raise Unknown(f"{a} and {b} could not be told apart.")
    return sign


def _sign_patterns(values: list[Expr], known: list[Condition]) -> Iterator[list[Condition]]:
    if not values:
        yield []
        return
    for relation in "><":
        if not is_impossible([*known, condition := compared(values[0], relation)]):
            yield from ([condition, *rest] for rest in _sign_patterns(values[1:], [*known, condition]))
