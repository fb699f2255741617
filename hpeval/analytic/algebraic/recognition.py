"""Recognise an algebraic number from how it is written. Resultants give a polynomial, and enclosures the root."""

from __future__ import annotations

from collections.abc import Callable
from functools import lru_cache, reduce
from typing import Any

from flint import acb, fmpq, fmpq_mpoly_ctx, fmpq_poly

from hpeval.analytic.algebraic.numbers import (
    ORIGIN,
    Algebraic,
    Exact,
    Gaussian,
    Point,
    polynomial_at,
    roots,
    univariate,
)
from hpeval.analytic.exact import as_integer, exact_value
from hpeval.bigint.arb import arb_precision
from hpeval.syntax import IMAGINARY_UNIT, PI, Add, Call, Expr, Mul, Pow, Symbol, call

MAX_ALGEBRAIC_DEGREE = 256

_FIRST_BITS = 64
_PLANE = fmpq_mpoly_ctx.get(("u", "v"))


class _NotAlgebraic(Exception):
    """The number is not seen to be algebraic, or its degree is past the limit."""


def root_near(polynomial: fmpq_poly, enclosure: Callable[[], acb]) -> Exact:
    """The root that `enclosure` contains at every precision."""
    candidates, bits = roots(polynomial), _FIRST_BITS
    while len(candidates) > 1:
        with arb_precision(bits):
            value = enclosure()
            candidates = [candidate for candidate in candidates if candidate.ball().overlaps(value)]
        bits *= 2
    return candidates[0]


def _eliminated(first: Exact, relation: Any) -> fmpq_poly:
    """A polynomial for the v with relation(first, v) = 0."""
    if (len(first.polynomial) - 1) * relation.degrees()[1] > MAX_ALGEBRAIC_DEGREE:
        raise _NotAlgebraic
    return univariate(polynomial_at(first.polynomial, _PLANE.gen(0)).resultant(relation, "u"), 1)


def _sum(a: Exact, b: Exact) -> Exact:
    if isinstance(a, Gaussian) and isinstance(b, Gaussian):
        return a + b
    u, v = _PLANE.gens()
    return root_near(_eliminated(a, polynomial_at(b.polynomial, v - u)), lambda: a.ball() + b.ball())


def _product(a: Exact, b: Exact) -> Exact:
    if isinstance(a, Gaussian) and isinstance(b, Gaussian):
        return a * b
    if ORIGIN in (a, b):
        return ORIGIN
    degree = len(b.polynomial) - 1
    relation = _PLANE.from_dict({(degree - j, j): c for j, c in enumerate(b.polynomial)})
    return root_near(_eliminated(a, relation), lambda: a.ball() * b.ball())


def _power(base: Exact, exponent: fmpq) -> Exact:
    """The principal power."""
    if max(abs(exponent.p), exponent.q) > MAX_ALGEBRAIC_DEGREE or (base == ORIGIN and exponent < 0):
        raise _NotAlgebraic
    if base == ORIGIN and exponent > 0:
        return base
    (u, v), p, q = _PLANE.gens(), int(exponent.p), int(exponent.q)
    relation = v**q - u**p if p >= 0 else v**q * u**-p - 1
    return root_near(_eliminated(base, relation), lambda: base.ball().root(q) ** p)


def _turns(angle: Expr) -> fmpq:
    """The rational r with angle = r pi."""
    if (rest := angle.without_factors(PI)) is None:
        raise _NotAlgebraic
    value = _algebraic(rest)
    if not isinstance(value, Gaussian) or value.imag:
        raise _NotAlgebraic
    return value.real


@lru_cache(maxsize=256)
def _root_of(polynomial: Expr, variable: Symbol, near: Expr) -> Exact:
    from hpeval.analytic.algebraic.nearest import Expanded, nearest

    expanded, target = Expanded(polynomial, variable), _algebraic(near)
    if not (candidates := expanded.exact_roots(list(map(_algebraic, expanded.constants)))):
        raise _NotAlgebraic

    def position(bits: int) -> acb:
        with arb_precision(bits):
            return target.ball()

    return nearest(candidates, near, position)


def _algebraic(expr: Expr) -> Exact:
    if (value := exact_value(expr)) is not None:
        return Gaussian.of(value)
    match expr:
        case Symbol("i"):
            return Gaussian.of(0, 1)
        case Symbol("golden"):
            return _algebraic((1 + call("sqrt", 5)) / 2)
        case Add(terms):
            return reduce(_sum, map(_algebraic, terms))
        case Mul(factors):
            return reduce(_product, map(_algebraic, factors))
        case Call("exp", (argument,)) | Pow(Symbol("e"), argument):
            return _power(Gaussian.of(-1), _turns(-IMAGINARY_UNIT * argument))
        case Pow(base, exponent) if (times := exact_value(exponent)) is not None:
            return _power(_algebraic(base), times)
        case Call("sqrt", (radicand,)):
            return _power(_algebraic(radicand), fmpq(1, 2))
        case Call("cos", (angle,)):
            return _algebraic(
                (call("exp", IMAGINARY_UNIT * angle) + call("exp", -IMAGINARY_UNIT * angle)) / 2
            )
        case Call("sin", (angle,)):
            return _algebraic(call("cos", (fmpq(1, 2) - _turns(angle)) * PI))
        case Call("rootof", (polynomial, Symbol() as variable, near)):
            return _root_of(polynomial, variable, near)
        case Call("algebraic", (coefficients, place)):
            *integers, last = (as_integer(exact_value(each)) or 0 for each in (*coefficients.children, place))
            return Algebraic(tuple(integers), last)
    raise _NotAlgebraic


def as_point(expr: Expr) -> Point:
    """The number exactly, if it is built from rationals by radicals, roots of unity and rootof; else as it came."""
    try:
        return _algebraic(expr)
    except _NotAlgebraic:
        return expr


def exactly(point: Point) -> Point:
    """`as_point`, for what may be exact already."""
    return as_point(point) if isinstance(point, Expr) else point


def simplified(expr: Expr) -> Expr:
    """A Gaussian rational in its plain form, whatever it was written as; anything else unchanged."""
    point = as_point(expr)
    return point.expr if isinstance(point, Gaussian) else expr


def difference(a: Point, b: Point) -> Exact | None:
    """a - b, if it can be had exactly."""
    if isinstance(a, Expr) or isinstance(b, Expr):
        return None
    try:
        return _sum(a, _product(b, Gaussian.of(-1)))
    except _NotAlgebraic:
        return None


def squared_modulus(a: Point) -> Exact | None:
    """|a|^2, if it can be had exactly."""
    if isinstance(a, Expr):
        return None
    try:
        return _product(a, root_near(fmpq_poly(list(a.polynomial)), lambda: a.ball().conjugate()))
    except _NotAlgebraic:
        return None
