"""The expansion of a function of its last argument, from what its record states.

Where the argument tends to a point off the cuts, it is the Taylor series. At a singular point, oo or -oo, it is the
record's expansion or estimate there, in which within(h) is O(h) and wave(z) is O(1). And small(h) is O(h s^(1/8)),
where s is |z|, or the reciprocal of the distance from the point.
"""

from collections.abc import Callable
from functools import lru_cache
from math import factorial, inf

from flint import fmpq

from hpeval.analytic.asymptotics.expansions import Expansion
from hpeval.analytic.scalars.decisions import is_positive, is_real
from hpeval.analytic.scalars.forms import DECISION_BITS, Scalar
from hpeval.bigint.arb import arb_precision, touches
from hpeval.core.errors import Unknown
from hpeval.core.formulas.constants import constant_expr
from hpeval.core.formulas.functions.cuts import cuts_of
from hpeval.core.holonomic.taylor import taylor_source
from hpeval.core.summation.dfinite.equations import derivative_of
from hpeval.syntax import ONE, ZERO, Call, Expr, List, Symbol, call, instance

Z = Symbol("z")
_SLACK = fmpq(1, 8)  # This power of z exceeds the logarithms that small(h) leaves out.


@lru_cache(maxsize=256)
def _derivative(function: Expr, order: int) -> Expr:
    return derivative_of(_derivative(function, order - 1), Z.name) if order else function


def by_taylor(function: Call, point: Scalar, small: Expansion) -> Expansion:
    """For a function of Z that is analytic at the point. At 0 its derivatives may be quotients 0/0, as for si."""
    read = small.constants.read
    if not point:
        source = taylor_source(function, Z.name, fmpq(0))
        return small.series(lambda k: read(constant_expr(source(k))))
    return small.series(
        lambda k: read(_derivative(function, k).substitute({Z.name: point.expr}) / factorial(k))
    )


def by_record(expr: Call, expand: Callable[[Expr], Expansion]) -> Expansion:
    """For constant indices. Raises Unknown if the record says nothing where the argument tends."""
    x = expand(expr.args[-1])
    if x.is_large:
        return expand(_at_infinity(expr, x))
    point, small = x.finite_limit(expr.name)
    function = Call(expr.name, (*expr.args[:-1], Z))
    for argument, cut in cuts_of(function, ()):
        ball = x.constants.read(argument.substitute({Z.name: point.expr})).rough
        with arb_precision(DECISION_BITS[0]):
            is_singular = touches(ball, cut)
        if is_singular:
            return expand(_at_singular_point(expr, point, small))
    return by_taylor(function, point, small)


def _is_real(x: Expansion) -> bool:
    return not x.error and all(x.scales.is_positive(s) and is_real(c) for s, c in x.terms.items())


def _with_bounds(text: str, expr: Call, order: int, slack: Expr) -> Expr:
    def changed(part: Expr) -> Expr:
        match part := part.map_children(changed):
            case Call("small", (size,)):
                return call("within", size * slack**_SLACK)
            case Call("wave"):
                return call("within", ONE)
        return part

    return changed(instance(text, expr, N=order))


def _at_singular_point(expr: Call, point: Scalar, small: Expansion) -> Expr:
    record, place, text = expr.record, point.integer, None
    if place is not None and small.terms and _is_real(small):
        order = small.constants.evaluator.integer(expr.args[0]) if record.logarithmic and not place else None
        text = record.expansion(place) if order is None else record.logarithmic.get(order)
    if not text:
        raise Unknown(f"the argument of {expr.name} tends to a singular point, or to a cut.")
    return _with_bounds(text, expr, small.ring.order, 1 / call("abs", expr.args[-1] - point.expr))


def _at_infinity(expr: Call, x: Expansion) -> Expr:
    record, z = expr.record, expr.args[-1]
    sign = next((sign for sign in (1, -1) if (x * sign).tends_to_infinity()), 0)
    is_on_axis = _is_real(x)
    is_in_sector = sign > 0 and record.sector and is_real(x.leading()[0][0][1])
    text = record.expansion(sign * inf) if sign and not (record.start or record.as_polynomial) else None
    if text and "N" not in text and is_on_axis and _has_plain_indices(expr, x):
        estimate = record.estimates.get((sign * inf,), text)
        text = estimate if len(expr.args) == 1 or "N" in estimate else text
    if not text or not (is_on_axis or (is_in_sector and "wave" not in text)):
        raise Unknown(f"hpeval has no expansion of {expr.name} where its argument tends.")
    return _with_bounds(text, expr, x.ring.order, sign * z)


def _has_plain_indices(expr: Call, x: Expansion) -> bool:
    """Whether they are real and not negative, as estimates need."""
    return all(
        not isinstance(index, List) and (index == ZERO or is_positive(x.constants.read(index)))
        for index in expr.args[:-1]
    )
