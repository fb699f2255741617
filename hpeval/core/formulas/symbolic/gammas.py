"""Factorials, their q-analogues and harmonic numbers, in normal form.

An argument loses its integer part: gamma(n + 3) = (n + 1)(n + 2) gamma(n + 1), as meromorphic functions. They
agree with the grammar's values at the integers unless a gamma in a numerator is at a pole, so each such gamma
records that its argument must be positive. In the same way (c; p)_(L+1) = (1 - c p^L) (c; p)_L, where
(p; p)_L has the part of L!.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from hpeval.core.fields.field import RationalFunction
from hpeval.core.fields.indices import constant, finite_rising, floor_part, steps
from hpeval.core.formulas.symbolic.powers import integer_power
from hpeval.core.formulas.symbolic.term import Term
from hpeval.errors import UnsupportedError
from hpeval.syntax import INFINITY, PI, Call, Expr, call

if TYPE_CHECKING:
    from hpeval.core.formulas.symbolic.ring import Ring

Q_SYMBOLS = ("qpochhammer", "qbinomial")


def _require_natural(ring: Ring, value: RationalFunction, expr: Expr) -> None:
    if ring.is_negative(value):
        raise ring.undefined(expr)
    if ring.is_integer(value):
        ring.domain.require(value)


def gamma(ring: Ring, argument: RationalFunction, exponent: int) -> Term:
    context = ring.context
    if exponent > 0 and ring.is_integer(argument):
        ring.domain.require(argument - 1)
    shift = context.offset("gamma", argument, -floor_part(-argument) - 1, is_rational_step=True)
    base = argument - shift
    if base == 1:
        atom = context.one
    elif 2 * base == 1:
        atom = ring.convert(call("sqrt", PI), exponent)
    else:
        atom = context.call(call("gamma", context.to_expr(base)), exponent, base)
    return atom * finite_rising(base, shift) ** exponent


def harmonic(ring: Ring, expr: Call) -> Term:
    base, rest = _harmonic_steps(ring, expr, ring.rational(expr.args[0], "the argument of harmonic"), 1)
    return rest + ring.context.call(call("harmonic", ring.context.to_expr(base))) if base else rest


def hurwitz(ring: Ring, expr: Call, s: int) -> Term:
    """zeta(s, x + 1) for an integer s > 1 is zeta(s) less the harmonic number of x of the order s."""
    base, rest = _harmonic_steps(
        ring, expr, ring.rational(expr.args[1] - 1, "the second argument of zeta"), s
    )
    if not base:
        return ring.convert(call("zeta", s)) - rest
    if 2 * base == 1:
        return ring.convert((2**s - 1) * call("zeta", s) - 2**s) - rest
    return ring.context.call(call("zeta", s, ring.context.to_expr(base + 1))) - rest


def _harmonic_steps(ring: Ring, expr: Call, x: RationalFunction, order: int) -> tuple[RationalFunction, Term]:
    """The b that x is reduced to, and the sum of 1/t^order for t = b + 1, b + 2, ..., x."""
    _require_natural(ring, x, expr)
    shift = ring.context.offset(expr.name, x, floor_part(x), is_rational_step=order == 1)
    base = x - shift
    return base, ring.context.scalar(sum(sign / (base + j + 1) ** order for j, sign in steps(shift)))


def q_symbol(ring: Ring, expr: Call, exponent: int) -> Term:
    """The normal form of expr^exponent."""
    if expr.name == "qpochhammer":
        return _q_pochhammer(ring, *expr.args, exponent=exponent)
    n, k, q = expr.args
    top, left, right = (call("qpochhammer", q, q, length) for length in (n, k, n - k))
    return ring.convert(top / left / right, exponent)


def _q_exponent(ring: Ring, value: RationalFunction) -> tuple[RationalFunction, RationalFunction]:
    """(c, e) with value = c * q^e, and c free of powers of q."""
    context, exponent = ring.context, ring.field(0)
    meanings = {ring.field.gen(name): ring.field.gen(index) for index, name in context.q_powers.items()}
    if context.q is not None:
        meanings[ring.field.gen(context.q)] = ring.field(1)
    for factor, times in value.factor()[1]:
        if factor in meanings:
            value, exponent = value / factor**times, exponent + times * meanings[factor]
    return value, exponent


def _q_pochhammer(ring: Ring, start: Expr, nome: Expr, count: Expr, *, exponent: int) -> Term:
    """With start = c * p^lead, the symbol is (c; p)_(lead + count) / (c; p)_lead."""
    context, role = ring.context, "an argument of qpochhammer"
    a, p = ring.rational(start, role), ring.rational(nome, role)
    length = None if count == INFINITY else ring.rational(count, role)
    if (number := constant(length)) is not None and number.q == 1:
        return _q_rising(ring, a, p, int(number.p), exponent)
    unit, degree = _q_exponent(ring, p)
    step = constant(degree)
    if not a:
        return context.one
    if unit != 1 or step is None or step <= 0:
        raise UnsupportedError(
            f"the base of a q-symbol must be a letter or a power of it, not {nome}. Write q."
        )
    c, power = _q_exponent(ring, a)
    remainder = (floor_part(power) - 1) % int(step.p) + 1
    c, lead = c * ring.field(context.q) ** remainder, (power - remainder) / step
    if not ring.domain.is_integer(lead):
        raise ring.not_finite(call("qpochhammer", start, nome, count))
    if c == p and length is not None and ring.is_negative(lead):
        sign = (-start) ** count * nome ** (count * (count - 1) / 2)
        top = _q_factorial(ring, c, p, -lead - 1, exponent)
        return ring.convert(sign, exponent) * top * _q_factorial(ring, c, p, -lead - 1 - length, -exponent)
    if length is None:
        top = context.call(call("qpochhammer", context.to_expr(c), context.to_expr(p), INFINITY), exponent)
    else:
        top = _q_factorial(ring, c, p, lead + length, exponent)
    return top * _q_factorial(ring, c, p, lead, -exponent)


def _q_factorial(
    ring: Ring, c: RationalFunction, p: RationalFunction, length: RationalFunction, exponent: int
) -> Term:
    context = ring.context
    start, nome = context.to_expr(c), context.to_expr(p)
    if c == p and exponent > 0:
        _require_natural(ring, length, call("qpochhammer", start, nome, context.to_expr(length)))
    elif c == p and ring.is_negative(length):
        return context.zero
    shift = floor_part(length)
    base = context.to_expr(length - shift)
    atom = context.call(call("qpochhammer", start, nome, base), exponent) if length != shift else context.one
    following = c * ring.rational(nome**base, "the length of qpochhammer, as a power of q,")
    for step, sign in steps(shift):
        atom *= (1 - following * p**step) ** (sign * exponent)
    return atom


def _q_rising(ring: Ring, a: RationalFunction, p: RationalFunction, length: int, exponent: int) -> Term:
    result = ring.context.one
    for step, sign in steps(length):
        result *= integer_power(ring, ring.context.scalar(1 - a * p**step), sign * exponent)
    return result
