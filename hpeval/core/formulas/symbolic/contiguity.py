"""Contiguous hypergeometric series: those whose parameters differ by integers span one module.

With T = z d/dz, (T + a)/a raises an upper parameter a of F, and (T + b - 1)/(b - 1) lowers a lower one b. Two
contiguous series are linked to a third one by such steps, so each is a combination of the other's derivatives.
F satisfies T (T + b1 - 1) ... F = z (T + a1) ... F, which keeps the derivatives below its order.
"""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from typing import TYPE_CHECKING

from hpeval.core.errors import Undefined
from hpeval.core.fields.field import RationalFunction
from hpeval.core.fields.indices import constant, steps
from hpeval.core.fields.linear import Row, dot, solve
from hpeval.core.formulas.functions.enclosures import real_sign
from hpeval.core.formulas.functions.equations import hypergeometric_operator
from hpeval.core.formulas.functions.hypergeometric import (
    derivative_at_zero,
    last_index,
    series_parts,
    series_term,
)
from hpeval.core.formulas.symbolic.printing import as_formula
from hpeval.core.formulas.symbolic.term import FORMAL, Term
from hpeval.syntax import ONE, ZERO, Call, Expr, List, add, call, mul

if TYPE_CHECKING:
    from hpeval.core.formulas.symbolic.ring import Ring

_NAMED = {(0, 1): "hyp0f1", (1, 1): "hyp1f1", (2, 1): "hyp2f1"}
NAMES = frozenset({"hyper", *_NAMED.values()})

Parameters = tuple[Row, Row]

# The most series with one argument that may have no relation. Degenerate parameters can give ever more.
_MOST_ORIGINS = 12


def _series(upper: Sequence[Expr], lower: Sequence[Expr], z: Expr) -> Call:
    name = _NAMED.get((len(upper), len(lower)))
    return call(name, *upper, *lower, z) if name else call("hyper", List(tuple(upper)), List(tuple(lower)), z)


def excess(expr: Call) -> Expr | None:
    """The s such that a series with the radius 1 is singular at 1 as (1 - z)^s is; None for any other series."""
    upper, lower, _ = series_parts(expr)
    return add(*lower) - add(*upper) if len(upper) == len(lower) + 1 else None


def near_one(expr: Call, s: Expr) -> Expr:
    """Its leading term there and the size of the rest, for the excess s. The n-th term is asymptotic to c/n^(s + 1)."""
    upper, lower, z = series_parts(expr)
    if (sign := real_sign(s)) == 1:
        return _series(upper, lower, ONE) + call("small", 1 - z) + call("small", (1 - z) ** s)
    if sign != -1:
        return call("small", 1) + call("small", (1 - z) ** s)
    c = mul(*(call("gamma", b) for b in lower), *(1 / call("gamma", a) for a in upper))
    return c * call("gamma", -s) * (1 - z) ** s + call("small", 1) + call("small", (1 - z) ** (s + 1))


def _raised(ring: Ring, expr: Call, order: int) -> Call:
    upper, lower = ([ring.context.to_expr(value + order) for value in row] for row in _parameters(ring, expr))
    return _series(upper, lower, expr.args[-1])


def derivative(expr: Call) -> Expr:
    upper, lower, z = series_parts(expr)
    return derivative_at_zero(expr, 1) * _series([a + 1 for a in upper], [b + 1 for b in lower], z)


def _parameters(ring: Ring, expr: Call) -> Parameters:
    upper, lower = ([ring.rational(item, "a parameter") for item in row] for row in series_parts(expr)[:2])
    return upper, lower


def convert(ring: Ring, expr: Call) -> Term:
    upper, lower = _parameters(ring, expr)
    expr = _raised(ring, Call(expr.name, (*expr.args[:-1], as_formula(ring.convert(expr.args[-1])))), 0)
    if (last := last_index(upper)) is not None or expr.args[-1] == ZERO:
        return ring.convert(add(*(series_term(expr, j) for j, _ in steps((last or 0) + 1))))
    for b in lower:  # At a pole, the series jumps or has no value.
        ring.check_gamma(b, 1)
    order = max(len(upper), len(lower) + 1)
    if any(expr == _raised(ring, origin, j) for origin in ring.origins for j in range(order)):
        return ring.context.call(expr)
    for origin in ring.origins:
        if origin.args[-1] == expr.args[-1] and (term := _from_origin(ring, expr, origin)) is not None:
            return term
    if sum(origin.args[-1] == expr.args[-1] for origin in ring.origins) >= _MOST_ORIGINS:
        raise ring.not_finite(expr)
    ring.origins.append(expr)
    return ring.context.call(expr)


def _from_origin(ring: Ring, expr: Call, origin: Call) -> Term | None:
    here, there = _parameters(ring, expr), _parameters(ring, origin)
    if [len(row) for row in here] != [len(row) for row in there]:
        return None
    gaps = [constant(x - y) for mine, theirs in zip(here, there) for x, y in zip(mine, theirs)]
    if any(gap is None or gap.q != 1 for gap in gaps):
        return None
    basis = [_raised(ring, origin, j) for j in range(max(len(here[0]), len(here[1]) + 1))]
    distances = [int(gap.p) for gap in gaps if gap is not None]
    z = ring.field.gen(FORMAL)
    try:
        if set(distances) == {len(basis)}:  # The derivative of the last of the basis.
            scale = ring.rational(derivative_at_zero(origin, len(basis)), "a parameter")
            vector: Row | None = [entry / scale for entry in _stepped(z, *there, [])[-1]]
        else:
            vector = _through_ancestor(z, here, there, distances) or _through_descendant(
                z, here, there, distances
            )
        if vector is None:
            return None
        factors = (ring.context.to_expr(c) * derivative_at_zero(origin, j) for j, c in enumerate(vector))
        scalars = [ring.convert(factor.substitute({FORMAL: expr.args[-1]})) for factor in factors]
    except (ZeroDivisionError, Undefined):
        return None
    return sum((c * ring.context.call(item) for c, item in zip(scalars, basis)), ring.context.zero)


def _through_ancestor(
    z: RationalFunction, here: Parameters, there: Parameters, distances: list[int]
) -> Row | None:
    """By the series from which both are reached."""
    count = len(here[0])
    upper = [a + min(far, 0) for a, far in zip(there[0], distances)]
    lower = [b + max(far, 0) for b, far in zip(there[1], distances[count:])]
    with suppress(ZeroDivisionError):
        origin, series = (_stepped(z, upper, lower, [sign * far for far in distances]) for sign in (-1, 1))
        return solve(list(zip(*origin[:-1])), series[0])
    return None


def _through_descendant(
    z: RationalFunction, here: Parameters, there: Parameters, distances: list[int]
) -> Row | None:
    """By the series that both reach."""
    series, origin = _stepped(z, *here, [-far for far in distances]), _stepped(z, *there, distances)
    weights = solve(list(zip(*series[:-1])), [int(j == 0) for j in range(len(series) - 1)])
    return weights and [dot(weights, column) for column in zip(*origin)]


def _stepped(z: RationalFunction, upper: Row, lower: Row, distances: list[int]) -> list[Row]:
    """The derivatives, in those of this series, of the one that is as far along the distances as steps go."""
    zero = z.field(0)

    equation = hypergeometric_operator(upper, lower, z)
    order = len(equation) - 1

    def next_derivative(vector: Row) -> Row:
        *rest, top = (a.derivative(FORMAL) + b for a, b in zip([*vector, zero], [zero, *vector]))
        return [a - top * b / equation[-1] for a, b in zip(rest, equation)]

    shifts = [a + j for a, far in zip(upper, distances) for j, _ in steps(max(far, 0))]
    shifts += [b + j for b, far in zip(lower, distances[len(upper) :]) for j, _ in steps(min(far, 0))]
    rows = [[z.field(int(j == 0)) for j in range(order)]]
    for shift in shifts:
        rows[0] = [z * a / shift + b for a, b in zip(next_derivative(rows[0]), rows[0])]
    while len(rows) <= order:
        rows.append(next_derivative(rows[-1]))
    return rows
