"""Riemann sums, whose range is a n + alpha <= k <= b n + beta, and whose term is n^d F(h, x) for h = 1/n and x = k/n.

If F is analytic at h = 0 for a <= x <= b, take its Taylor series in h. By Euler and Maclaurin, a coefficient g sums to
n times its integral, plus the sum over m > 0 of h^(m-1) (B_m(beta + 1) g^(m-1)(b) - B_m(alpha) g^(m-1)(a)) / m!.

If F is free of h and only bounded, as sqrt(1 - x^2) is, the integral alone has an error of O(1). For an elementary
function all of whose parts are bounded is monotonic on finitely many pieces.
"""

from contextlib import suppress
from itertools import pairwise
from math import factorial

from flint import acb, fmpq, fmpq_poly

from hpeval.analytic.exact import exact_value
from hpeval.bigint.arb import arb_precision, span, touches
from hpeval.core.fields.field import Field, NotRational, rational
from hpeval.core.fields.indices import constant_part, is_linear, slope
from hpeval.core.formulas.functions.cuts import cuts_of
from hpeval.enclosures import enclose
from hpeval.errors import UnsupportedError
from hpeval.functions.record import NoValue
from hpeval.syntax import ONE, ZERO, Add, Call, Expr, Mul, Pow, Symbol, add, call, instance, mul

MOST_ELEMENTARY_TERMS = 5  # The derivatives of a term that is not rational soon grow long.

_ELEMENTARY = ("exp", "sin", "cos", "tan", "sinh", "cosh", "tanh", "log", "sqrt", "atan", "asinh", "abs")
_PIECES = 64


class _Unsuited(Exception):
    """The sum is not of this kind."""


def riemann_sum(expr: Expr, name: str, count: int) -> tuple[Expr, Expr] | None:
    """Up to `count` terms in powers of n, and the size of the error.

    In F, the name stands for h and the index for x.
    """
    match expr:
        case Call("sum", (term, Symbol(index), first, last)) if index != name:
            with suppress(_Unsuited, NotRational):
                (alpha, a), (beta, b) = _line(first, name), _line(last, name)
                degree, profile = _rescaled(term, name, index)
                margin = (b - a) / _PIECES**2
                ends = a - margin * int(alpha < 0), b + margin * int(beta > 0)
                if a < b and _is_finite_on(profile, name, index, a, b, analytic=True):
                    count = count if _is_rational(profile) else min(count, MOST_ELEMENTARY_TERMS)
                elif (
                    a < b and name not in profile.free_symbols and _is_finite_on(profile, name, index, *ends)
                ):
                    count = 1
                else:
                    return None
                terms = _terms(profile, name, index, ((a, alpha), (b, beta + 1)), count)
                n = Symbol(name)
                return add(*(c * n ** (degree + 1 - j) for j, c in terms)), n ** (degree + 1 - count)
    return None


def _terms(
    profile: Expr, h: str, x: str, ends: tuple[tuple[fmpq, fmpq], tuple[fmpq, fmpq]], count: int
) -> list[tuple[int, Expr]]:
    """Pairs (j, c) for the terms c h^(j - 1)."""
    found = []
    for j in range(count):
        profile = _derivative(profile, h) / j if j else profile
        g = _pruned(profile.substitute({h: 0}))
        found.append((j, _integral(g, x, ends[0][0], ends[1][0])))
        for m in range(1, count - j):
            g = _derivative(g, x) if m > 1 else g
            for sign, (point, offset) in zip((-1, 1), ends):
                weight = sign * fmpq_poly.bernoulli_poly(m)(offset) / factorial(m)
                found.append((j + m, weight * g.substitute({x: point})))
    return found


def _integral(g: Expr, x: str, a: fmpq, b: fmpq) -> Expr:
    if x not in g.free_symbols:
        return g * (b - a)
    with suppress(NotRational):
        antiderivative = fmpq_poly([c.as_number() for c in Field([x])(g).coefficients(x)]).integral()
        return add(antiderivative(b) - antiderivative(a))
    return call("integral", g, Symbol(x), a, b)


def _line(bound: Expr, name: str) -> tuple[fmpq, fmpq]:
    """Its constant term and its slope."""
    if not is_linear(line := Field([name])(bound)):
        raise _Unsuited
    return constant_part(line), slope(line, name)


def _rescaled(expr: Expr, name: str, index: str) -> tuple[fmpq, Expr]:
    """d and F."""

    def at_degree(part: tuple[fmpq, Expr], degree: fmpq) -> Expr:
        if (gap := degree - part[0]).q != 1 or gap < 0:
            raise _Unsuited
        return Symbol(name) ** gap * part[1] if gap else part[1]

    def bounded(part: Expr) -> Expr:
        return at_degree(_rescaled(part, name, index), fmpq(0))

    match expr:
        case _ if not {name, index} & expr.free_symbols:
            return fmpq(0), expr
        case Symbol(letter):
            return fmpq(1), expr if letter == index else ONE
        case Add(terms):
            parts = [_rescaled(term, name, index) for term in terms]
            top = max(degree for degree, _ in parts)
            return top, add(*(at_degree(part, top) for part in parts))
        case Mul(factors):
            parts = [_rescaled(factor, name, index) for factor in factors]
            return sum((degree for degree, _ in parts), fmpq(0)), mul(*(profile for _, profile in parts))
        case Call("sqrt", (base,)):
            return _rescaled(Pow(base, ONE / 2), name, index)
        case Pow(base, exponent) if (times := exact_value(exponent)) is not None:
            degree, profile = _rescaled(base, name, index)
            return degree * times, call("sqrt", profile) ** (2 * times) if times.q == 2 else profile**times
        case Pow(base, exponent):
            return fmpq(0), call("exp", bounded(exponent) * call("log", bounded(base)))
        case Call(function, (argument,)) if function in _ELEMENTARY:
            return fmpq(0), call(function, bounded(argument))
    raise _Unsuited


def _is_finite_on(profile: Expr, h: str, x: str, low: fmpq, high: fmpq, analytic: bool = False) -> bool:
    """Whether each part is finite at h = 0 on the interval, and `analytic` too if that is asked."""
    points = [low + (high - low) * j / _PIECES for j in range(_PIECES + 1)]
    with arb_precision(64), suppress(NoValue, KeyError):
        pieces = [{h: acb(0), x: span(a, b)} for a, b in pairwise(points)]
        parts = [part for part in profile.walk() if {h, x} & part.free_symbols]
        return all(
            enclose(part, piece).is_finite() and (not analytic or _is_analytic(part, piece))
            for part in parts
            for piece in pieces
        )
    return False


def _is_analytic(part: Expr, piece: dict[str, acb]) -> bool:
    with suppress(UnsupportedError):
        return not any(touches(enclose(argument, piece), cut) for argument, cut in cuts_of(part, ()))
    return False


def _is_rational(expr: Expr) -> bool:
    with suppress(NotRational):
        return rational(expr) is not None
    return False


def _derivative(expr: Expr, name: str) -> Expr:
    """By the chain rule. The core's `derivative_of` takes D-finite formulas only, and tan(x) is none."""
    if name not in expr.free_symbols:
        return ZERO
    if _is_rational(expr):
        return rational(expr).derivative(name).to_expr(factored=True)
    match expr:
        case Add(terms):
            result = add(*(_derivative(term, name) for term in terms))
        case Mul(parts):
            result = add(
                *(mul(*parts[:j], _derivative(part, name), *parts[j + 1 :]) for j, part in enumerate(parts))
            )
        case Pow(base, exponent):
            result = exponent * base ** (exponent - 1) * _derivative(base, name)
        case Call("exp", (argument,)):
            result = expr * _derivative(argument, name)
        case Call(_, (argument,)) if text := expr.record.derivative:
            result = instance(text, expr) * _derivative(argument, name)
        case Call():
            result = _derivative(instance(expr.record.definition, expr), name)
    return _pruned(result)


def _pruned(expr: Expr) -> Expr:
    """Without the products that have a factor 0."""
    expr = expr.map_children(_pruned)
    return ZERO if isinstance(expr, Mul) and ZERO in expr.factors else expr
