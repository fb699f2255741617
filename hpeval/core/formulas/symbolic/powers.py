"""Powers, exponentials and logarithms of terms. Branches are principal.

(a*b)^s = a^s * b^s is used only where it holds on every branch: for an integer s, or a positive a.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

from flint import fmpq

from hpeval.core.fields.field import RationalFunction
from hpeval.core.fields.indices import MAX_EXPANSION, constant, floor_part, is_integer_valued, summands
from hpeval.core.fields.polynomials import product
from hpeval.core.fields.radicals import prime_factors
from hpeval.core.formulas.conditions import compared
from hpeval.core.formulas.functions.enclosures import is_apart, real_sign
from hpeval.core.formulas.functions.values import sine_and_cosine
from hpeval.core.formulas.regions.atoms import formula_of, parts
from hpeval.core.formulas.regions.inequalities import positive
from hpeval.core.formulas.regions.intervals import bounds
from hpeval.core.formulas.symbolic.printing import as_formula
from hpeval.core.formulas.symbolic.term import Monomial, Term
from hpeval.core.formulas.symbols import check_divisor
from hpeval.errors import UnsupportedError
from hpeval.syntax import IMAGINARY_UNIT, MINUS_ONE, ONE, PI, ZERO, Call, Expr, call

if TYPE_CHECKING:
    from hpeval.core.formulas.symbolic.ring import Ring

_POSITIVE = ("pi", "e")
_FIRST_ORDER = ("gamma", "exp", "qpochhammer", "product")


def integer_power(ring: Ring, base: Term, exponent: int) -> Term:
    if abs(exponent) > MAX_EXPANSION:
        raise UnsupportedError(
            f"the exponent {exponent} is past the limit of {MAX_EXPANSION}. Write a letter for it."
        )
    if exponent >= 0:
        return base**exponent
    if not base:
        raise ring.undefined(ZERO**exponent)
    if len(base.parts) > 1:
        return _inverse_of_sum(ring, base) ** -exponent
    ((monomial, coefficient),) = base.parts.items()
    for atom, _ in monomial:
        if isinstance(atom.expr, Call) and atom.expr.name not in _FIRST_ORDER and atom.names & ring.active:
            raise ring.not_finite(1 / atom.expr)
    ring.domain.require_nonzero(coefficient)
    return base**exponent


def _inverse_of_sum(ring: Ring, base: Term) -> Term:
    """Clear a square root by its conjugate; or else take the constants into the field."""
    for atom in base.atoms():
        exponents = {dict(monomial).get(atom, 0) for monomial in base.parts}
        if atom.base is not None and {2 * exponent == 1 for exponent in exponents if exponent} == {True}:
            conjugate = Term(ring.context, {m: -c if atom in dict(m) else c for m, c in base.parts.items()})
            if (norm := base * conjugate) and not _seems_zero(norm):
                return conjugate * integer_power(ring, norm, -1)
    context = ring.context
    if ring.is_constant(base):
        check_divisor(divisor := as_formula(base))
        return context.scalar(1 / context.constant(divisor))
    if not all(ring.is_constant(ring.single(monomial)) for monomial in base.parts):
        raise ring.not_finite(1 / as_formula(base))
    parts = (c * context.constant(as_formula(ring.single(m))) if m else c for m, c in base.parts.items())
    ring.domain.require_nonzero(total := sum(parts, ring.field.zero))
    return context.scalar(1 / total)


def _seems_zero(term: Term) -> bool:
    """By a relation among its atoms, as 4*golden^2 - 4*golden - 4 is."""
    return len(term.parts) > 1 and not is_apart(as_formula(term))


def power(ring: Ring, base: Term, exponent: Term) -> Term:
    context = ring.context
    if not base:
        return _power_of_zero(ring, exponent)
    if (value := exponent.rational()) is None:
        return exponential(ring, exponent * logarithm(ring, base))
    monomial, coefficient = next(iter(base.parts.items()))
    whole = is_integer_valued(value, context.integers)
    is_plain = all(a.base is not None and (whole or _is_positive(a.base)) for a, _ in monomial)
    if len(base.parts) > 1 or not is_plain or not (whole or _is_principal(ring, monomial, coefficient)):
        if not ring.is_constant(base):
            return _algebraic_power(ring, base, value)
        monomial, coefficient = (), context.constant(as_formula(base))
    result = context.one
    for atom, inner in monomial:
        assert atom.base is not None
        result *= _simple_power(ring, atom.base, inner * value)
    for factor, times in _split(ring, coefficient, fully=whole):
        result *= _simple_power(ring, factor, times * value)
    return result


def _algebraic_power(ring: Ring, base: Term, exponent: RationalFunction) -> Term:
    """Such as (x + sqrt(x^2 - 1))^n, which is kept as an exponential."""
    show, whole = ring.context.to_expr, floor_part(exponent)
    if not all(
        atom.base is not None and power.is_number() for monomial in base.parts for atom, power in monomial
    ):
        raise ring.not_finite(as_formula(base) ** show(exponent))
    return integer_power(ring, base, whole) * ring.context.call(
        call("exp", show(exponent - whole) * call("log", as_formula(base)))
    )


def _power_of_zero(ring: Ring, exponent: Term) -> Term:
    if (value := exponent.rational()) is None:
        if real_sign(shown := as_formula(exponent)) == -1:
            raise ring.undefined(ZERO**shown)
        ring.domain.assume(positive(shown))
    elif not value or ((value.is_number() or ring.domain.is_integer(value)) and ring.domain.sign(value) < 0):
        raise ring.undefined(ZERO ** value.to_expr())
    elif not value.is_number():
        ring.domain.assume_positive(value)
    return ring.context.zero


def _simple_power(ring: Ring, base: RationalFunction, exponent: RationalFunction) -> Term:
    """In base^(k*a), with k an integer variable, the constant base^a must be in the field to be shifted."""
    context, domain, result = ring.context, ring.domain, ring.context.one
    if abs(floor_part(exponent)) > 100 * MAX_EXPANSION:
        raise UnsupportedError(f"the exponent {exponent.to_expr()} is too large. Write a letter for it.")
    for part in summands(exponent):
        if (rate := _rate(ring, base, part)) is not None:
            unit = context.constant(context.to_expr(base) ** context.to_expr(rate))
            # Only in a finite sum: the methods that an infinite one falls back on find more closed forms.
            if domain.first is not None and domain.last is not None:
                context.add_unit(unit, base, rate)
            result, exponent = result * context.power(unit, part / rate), exponent - part
    return result * context.power(base, exponent)


def _rate(ring: Ring, base: RationalFunction, exponent: RationalFunction) -> RationalFunction | None:
    """A constant a that is no number, such that base^exponent = (base^a)^m with integer variables in m.

    That holds if m is an integer, or if a*log(base) is real.
    """
    context = ring.context
    indices = context.integers & ring.active & exponent.symbols()
    if not indices or not all(map(exponent.is_polynomial, indices)):
        return None
    rate = exponent.substitute(dict.fromkeys(indices, 1))
    if rate.is_number() or (context.names(rate) | context.names(base)) & ring.active:
        return None
    rate /= rate.factor()[0]
    if _is_positive(base) and bounds(context.to_expr(rate), {}):
        return rate
    count = exponent / rate
    return rate / count.denom() if count.symbols() <= indices else None


def _is_positive(value: RationalFunction) -> bool:
    number = constant(value)
    return number > 0 if number is not None else any(value == value.field.gen(name) for name in _POSITIVE)


def _is_principal(ring: Ring, monomial: Monomial, coefficient: RationalFunction) -> bool:
    """For powers of positive bases: whether the logarithm of their product is the sum of exponent*log(base).

    It is if the exponents are real. Along a complex segment, a linear exponent of e must keep its imaginary part
    between -pi and pi, which becomes a condition at the two ends.
    """
    names = {name for _, exponent in monomial for name in exponent.symbols()}
    if any(name in names and not bounds(value, {}) for value, name in ring.context.constants.items()):
        return False
    segments = [domain for domain in ring.domain.complex_segments() if domain.index in names]
    if not segments:
        return True
    (atom, exponent), *others = monomial
    t, ends, outer = segments[0].index, segments[0].interval or (), segments[0].outer
    is_linear = exponent.is_polynomial(t) and exponent.degree(t) == 1 and atom.base == ring.field.gen("e")
    if others or len(segments) > 1 or not is_linear or not _is_positive(coefficient) or outer is None:
        return False
    angles = (parts(ring.context.to_expr(exponent).substitute({t: end}))[1] for end in ends)
    conditions = [compared(call("abs", formula_of(angle)), "<", PI) for angle in angles if angle]
    if not all(map(outer.is_possible, conditions)):
        return False
    for condition in conditions:
        outer.assume(condition)
    return True


def _split(ring: Ring, value: RationalFunction, fully: bool) -> list[tuple[RationalFunction, int]]:
    """Factors and their multiplicities: all of them, or the positive ones and the rest."""
    content, primes = value.factor()
    found = [(ring.field(prime), times) for prime, times in prime_factors(content)]
    found += [(part, times) for part, times in primes if fully or _is_positive(part)]
    for part, times in found:
        value /= part**times
    return found if value == 1 else [*found, (value, 1)]


def _counts(ring: Ring, value: RationalFunction) -> Iterator[tuple[RationalFunction, int]]:
    """The factors that are positive integers in the domain, which then must keep them so."""
    for part, times in [] if ring.generic else value.factor()[1]:
        if ring.domain.is_integer(part) and part.symbols() & ring.active and (sign := ring.domain.sign(part)):
            ring.domain.require(sign * part - 1)
            yield sign * part, times


def logarithm(ring: Ring, argument: Term) -> Term:
    context = ring.context
    if not argument:
        raise ring.undefined(call("log", 0))
    monomial, coefficient = next(iter(argument.parts.items()))
    is_plain = len(argument.parts) == 1 and all(
        a.base is not None and _is_positive(a.base) for a, _ in monomial
    )
    if not is_plain or not _is_principal(ring, monomial, coefficient):
        return context.call(call("log", as_formula(argument)))
    result, counts = context.zero, list(_counts(ring, coefficient))
    for base, times in [
        *_split(ring, coefficient / product(form**times for form, times in counts), fully=False),
        *counts,
        *((a.base, e) for a, e in monomial if a.base),
    ]:
        if base == ring.field.gen("e") or base == -1:
            result += ring.convert(PI * IMAGINARY_UNIT if base == -1 else ONE) * times
        else:
            result += context.call(call("log", context.to_expr(base))) * times
    return result


def exponential(ring: Ring, argument: Term) -> Term:
    context, result = ring.context, ring.context.one
    for monomial, coefficient in argument.parts.items():
        match [(atom.expr, exponent) for atom, exponent in monomial]:
            case []:
                result *= _simple_power(ring, ring.field.gen("e"), coefficient)
            case [(base, half)] if base == MINUS_ONE and 2 * half == 1 and (turn := _turn(ring, coefficient)):
                result *= ring.convert(turn)
            case [(Call("log", (inner,)), 1)]:
                result *= ring.convert(inner ** context.to_expr(coefficient))
            case _:
                content = coefficient.factor()[0]
                unit = ring.single(monomial) * (coefficient / fmpq(content.p))
                result *= context.call(call("exp", as_formula(unit)), int(content.p))
    return result


def _turn(ring: Ring, angle: RationalFunction) -> Expr | None:
    """exp(i*angle), where it is algebraic in a simple way."""
    turns = angle / ring.field.gen("pi")
    if ring.domain.is_integer(turns):
        return MINUS_ONE ** turns.to_expr()
    pair = sine_and_cosine(constant(turns))
    return pair and pair[1] + IMAGINARY_UNIT * pair[0]


def logarithmic_derivative(ring: Ring, base: RationalFunction, exponent: RationalFunction, name: str) -> Term:
    """Of base^exponent."""
    rate = ring.context.scalar(exponent * base.derivative(name) / base)
    if name in exponent.symbols():
        factor = logarithm(ring, ring.context.scalar(base))
        if factor.rational() is None and ring.is_constant(factor):
            factor = ring.context.scalar(ring.context.constant(as_formula(factor)))
        rate += factor * exponent.derivative(name)
    return rate
