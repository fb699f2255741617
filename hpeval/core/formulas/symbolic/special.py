"""The special functions in normal form, by the relations in their records, and their derivatives."""

from __future__ import annotations

from math import inf, nan
from typing import TYPE_CHECKING

from hpeval.core.errors import Undefined
from hpeval.core.fields.field import RationalFunction
from hpeval.core.fields.indices import constant, floor_part, is_integer_valued, steps, summands
from hpeval.core.formulas.functions.definitions import definition_of
from hpeval.core.formulas.functions.values import known_value, origin_shift, sine_and_cosine
from hpeval.core.formulas.symbolic import contiguity, gammas, powers, reductions
from hpeval.core.formulas.symbolic.printing import as_formula
from hpeval.core.formulas.symbolic.term import Term
from hpeval.errors import InputError
from hpeval.functions import Function
from hpeval.syntax import FUNCTIONS, INFINITY, ONE, PI, ZERO, Call, Expr, Mul, Number, call, instance
from hpeval.syntax.printer import split_sign

if TYPE_CHECKING:
    from hpeval.core.formulas.symbolic.ring import Ring

_ENDS = {INFINITY: inf, -INFINITY: -inf}


def convert(ring: Ring, expr: Call) -> Term:
    name, record = expr.name, expr.record
    if name not in FUNCTIONS and not record.is_internal:
        raise InputError(f"{name} is not a known function. For a product, write {name}*(...).")
    if text := record.value(_ENDS.get(expr.args[-1], nan)):
        return ring.convert(instance(text, expr))
    if name in reductions.NAMES and (reduced := reductions.convert(ring, expr)) is not None:
        return reduced
    if name in contiguity.NAMES:
        return contiguity.convert(ring, expr)
    if not (record.derivative or record.recurrence):
        if isinstance(z := expr.args[-1], Number) and record.has_variable and not record.cuts:
            if z.value in record.infinite_at:
                raise ring.undefined(expr)
            if z.value.q == 1 and (text := record.value(int(z.value.p))):
                return ring.convert(instance(text, expr))
        if (equal := definition_of(expr, ring.context.integers)) is not None:
            return ring.convert(equal)
    if name == "harmonic":
        return gammas.harmonic(ring, expr)
    argument = ring.convert(expr.args[-1])
    if name == "log":
        return powers.logarithm(ring, argument)
    if name in ("sin", "cos"):
        return _sine_and_cosine(ring, argument)[name == "cos"]
    expr = Call(name, tuple(as_formula(ring.convert(arg)) for arg in expr.args))
    if (value := _known_value(ring, expr)) is not None:
        return ring.convert(value)
    if record.recurrence:
        return _member(ring, record, expr)
    return ring.context.call(expr) if record.derivative else ring.opaque(expr)


def _known_value(ring: Ring, expr: Call) -> Expr | None:
    record = expr.record
    if record.reflection and isinstance(first := expr.args[0], Number):
        mirrored = instance(record.reflection, expr)
        if ring.field(mirrored.children[0]).as_number() > first.value:
            return mirrored
    match expr:
        case Call(_, (order, z)) if record.is_like_power and z == ZERO:
            is_whole = ring.domain.is_integer(ring.rational(order, "an order"))
            return call("binomial", 0, order) if is_whole else ZERO**order
        case Call("atan", (Mul() as z,)) if split_sign(z)[0]:
            return -call("atan", -z)
        case Call("laguerre", (Number(degree), a, z)) if degree < 0 and degree.q == 1 and a == ZERO:
            return call("exp", z) * call("laguerre", -degree - 1, 0, -z)
        case Call(_, (degree, *_, z)) if record.as_polynomial and z == -ONE:
            return _at_minus_one(ring, expr, ring.rational(degree, "a degree"))
        case Call(_, (degree, *_)) if (shift := origin_shift(expr)) is not None and not shift.is_constant:
            if ring.is_integer(value := ring.rational(degree, "a degree")):
                ring.domain.require(value)
    return known_value(expr)


def _at_minus_one(ring: Ring, expr: Call, degree: RationalFunction) -> Expr:
    """T(n, -1) = cos(n*pi) for every n. The others are finite only as polynomials, and P(-n - 1) = P(n)."""
    if expr.name == "chebyshevt":
        return call("cos", PI * expr.args[0])
    if not ring.domain.is_integer(degree):
        raise ring.undecided(degree) if ring.hides_integer(degree) else ring.undefined(expr)
    if (record := expr.record).reflection and ring.domain.sign(degree) < 0:
        return instance(record.reflection, expr)
    ring.domain.require(degree)
    return instance(record.values[-1], expr)


def _member(ring: Ring, family: Function, expr: Call) -> Term:
    """Walk each index to its fractional part, so that a few members of the family span all the others."""
    indices = [ring.rational(arg, f"an index of {expr.name}") for arg in expr.args[: 1 + len(family.steps)]]
    is_polynomial = bool(family.start) and ring.domain.is_integer(indices[0])
    number = constant(indices[0])
    if is_polynomial and number is not None and number < 0 and family.steps:
        raise ring.undefined(expr)
    if is_polynomial and number in (0, 1):
        return ring.convert(instance(family.start[int(number == 1)], expr))
    try:
        for index, (down, up) in zip(indices[1:], family.steps):
            if (shift := floor_part(index)) and (number is None or not family.start):
                steps(shift)
                return ring.convert(instance(down if shift > 0 else up, expr))
        return _by_recurrence(
            ring, family, expr, ring.context.offset(expr.name, indices[0], floor_part(indices[0]))
        )
    except Undefined:
        return ring.context.call(expr)


def _by_recurrence(ring: Ring, family: Function, expr: Call, shift: int) -> Term:
    order = len(family.recurrence) - 1
    if 0 <= shift < order:
        return ring.context.call(expr)

    def member(offset: int) -> Call:
        return Call(expr.name, (expr.args[0] + (offset - shift), *expr.args[1:]))

    members = {offset: ring.convert(member(offset)) for offset in range(order)}
    for step, sign in steps(shift - order + 1 if shift > 0 else shift):
        weights = [instance(text, member(step)) for text in family.recurrence]
        new = order if sign > 0 else 0
        known = (ring.convert(weights[j]) * members[step + j] for j in range(order + 1) if j != new)
        side = ring.convert(instance(family.inhomogeneity, member(step)))
        members[step + new] = (side - sum(known, ring.context.zero)) * ring.convert(weights[new], -1)
    return members[shift]


def _sine_and_cosine(ring: Ring, angle: Term) -> tuple[Term, Term]:
    """By the addition formulas, over the summands of the angle that a shift or a bound may change."""
    sine, cosine = ring.context.zero, ring.context.one
    for monomial, coefficient in angle.monomials():
        for part in summands(coefficient):
            other_sine, other_cosine = _simple_angle(ring, ring.single(monomial) * part)
            sine, cosine = (
                sine * other_cosine + cosine * other_sine,
                cosine * other_cosine - sine * other_sine,
            )
    return sine, cosine


def _simple_angle(ring: Ring, angle: Term) -> tuple[Term, Term]:
    context = ring.context
    turns = (angle * (1 / ring.field.gen("pi"))).rational()
    if turns is not None and ring.domain.is_integer(turns):
        return context.zero, ring.convert((-ONE) ** context.to_expr(turns))
    if turns is not None and is_integer_valued(turns, context.integers):  # As k*n is.
        is_even = is_integer_valued(turns / 2, context.integers)
        return context.zero, context.one if is_even else context.call(call("cos", as_formula(angle)))
    if known := sine_and_cosine(constant(turns)):
        return ring.convert(known[0]), ring.convert(known[1])
    sign = 1 if next(iter(angle.parts.values())).factor()[0] > 0 else -1
    calls = [call(name, as_formula(angle * sign)) for name in ("sin", "cos")]
    if ring.is_constant(angle) and ring.active & context.integers:
        first, second = (context.scalar(context.constant(item)) for item in calls)
    else:
        first, second = map(context.call, calls)
    return first * sign, second


def derivative(ring: Ring, expr: Call, name: str) -> Term:
    """Of an atom, by the chain rule."""
    if any(name in index.free_symbols for index in expr.args[:-1]):
        raise ring.not_finite(expr)
    if expr.name == "exp":
        outer = ring.context.call(expr)
    elif expr.name in contiguity.NAMES:
        outer = ring.convert(contiguity.derivative(expr))
    elif text := expr.record.derivative:
        outer = ring.convert(instance(text, expr))
    else:
        raise ring.not_finite(expr)
    return outer * ring.derivative(ring.convert(expr.args[-1]), name)
