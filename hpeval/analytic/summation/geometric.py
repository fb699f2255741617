"""Write a term as a sum of parts u(k) z^k, with every power, exponential, sine and cosine of k moved into z^k.

The recurrence of u then has no irrational numbers from them, and z is merely a point to evaluate at.
"""

from functools import reduce
from itertools import product

from flint import fmpq

from hpeval.analytic.elementary.arguments import ROUGH_PRECISION, rough_value
from hpeval.analytic.evaluator import Evaluator
from hpeval.analytic.exact import exact_value
from hpeval.analytic.special.arguments import are_real
from hpeval.core.fields.vectors import combined
from hpeval.functions.record import LINE
from hpeval.syntax import (
    IMAGINARY_UNIT,
    MINUS_ONE,
    ONE,
    ZERO,
    Add,
    Call,
    Expr,
    Mul,
    Number,
    Pow,
    Symbol,
    add,
    call,
    mul,
)

_E = Symbol("e")
_HIGHEST_EXPANDED_POWER = 16

Ratio = frozenset[tuple[tuple[Expr, Expr], fmpq]]  # The product of base^(count * unit), by (base, unit).
Parts = dict[Ratio, Expr]

_UNIT: Ratio = frozenset()


def ratio_expr(ratio: Ratio) -> Expr:
    powers = sorted(((base, count * unit) for (base, unit), count in ratio), key=str)
    exponents = [exponent for base, exponent in powers if base == _E]
    others = (base**exponent for base, exponent in powers if base != _E)
    return mul(*others, call("exp", add(*exponents)) if exponents else 1)


def slope(expr: Expr, index: str) -> Expr | None:
    """a, if the expression is a * index + b."""
    if index not in expr.free_symbols:
        return ZERO
    match expr:
        case Symbol():
            return ONE
        case Add(terms):
            slopes = [slope(term, index) for term in terms]
            return None if None in slopes else add(*filter(None, slopes))
        case Mul(factors):
            moving = [factor for factor in factors if index in factor.free_symbols]
            inner = slope(moving[0], index) if len(moving) == 1 else None
            return inner and mul(*(inner if factor is moving[0] else factor for factor in factors))
    return None


def _power(base: Expr, exponent: Expr, index: str) -> Parts | None:
    if index in base.free_symbols or (rate := slope(exponent, index)) is None or exact_value(base) == 0:
        return None
    count = fmpq(1)
    if isinstance(rate, Number):
        count, rate = rate.value, ONE
    elif isinstance(rate, Mul) and isinstance(first := rate.factors[0], Number):
        count, rate = first.value, mul(*rate.factors[1:])
    constant = exponent.substitute({index: 0})
    is_zero = constant == ZERO or (isinstance(constant, Mul) and constant.factors[0] == ZERO)
    return {frozenset({((base, rate), count)}): ONE if is_zero else base**constant}


def _product(first: Parts, second: Parts) -> Parts:
    pairs = product(first.items(), second.items())
    return combined((frozenset(combined([*a, *b]).items()), u * v) for (a, u), (b, v) in pairs)


def by_exponentials(name: str, angle: Expr) -> Expr:
    """sin, cos, sinh or cosh of the angle, by Euler's formulas."""
    unit = ONE if name.endswith("h") else IMAGINARY_UNIT
    rising, falling = call("exp", unit * angle), call("exp", -unit * angle)
    return (rising + falling) / 2 if name.startswith("cos") else (rising - falling) / (2 * unit)


def geometric_parts(term: Expr, index: str) -> Parts:
    match term:
        case _ if index not in term.free_symbols:
            pass
        case Add(terms):
            return combined(pair for each in terms for pair in geometric_parts(each, index).items())
        case Mul(factors):
            return reduce(_product, (geometric_parts(factor, index) for factor in factors))
        case Call("exp", (argument,)) if parts := _power(_E, argument, index):
            return parts
        case Call("sin" | "cos" | "sinh" | "cosh" as name, (angle,)) if slope(angle, index):
            return geometric_parts(by_exponentials(name, angle), index)
        case Pow(base, exponent) if parts := _power(base, exponent, index):
            return parts
        case Pow(base, Number(times)) if times.q == 1:
            parts = geometric_parts(base, index)
            if len(parts) == 1:
                ((ratio, rest),) = parts.items()
                return {frozenset((key, count * times) for key, count in ratio if times): rest**times}
            if 0 < times <= _HIGHEST_EXPANDED_POWER:
                return reduce(_product, [parts] * int(times.p))
    return {_UNIT: term}


def is_on_unit_circle(evaluator: Evaluator, ratio: Ratio) -> bool:
    """Whether the ratio is plainly of size 1: each factor is a real power of -1 or an imaginary one of e."""
    return all(
        base in (_E, MINUS_ONE)
        and are_real(evaluator, [unit * IMAGINARY_UNIT if base == _E else unit], ROUGH_PRECISION)
        for (base, unit), _ in ratio
    )


def is_real_term(evaluator: Evaluator, term: Expr, index: str) -> bool:
    """Whether the term is plainly real at every integer."""
    match term:
        case _ if index not in term.free_symbols:
            return are_real(evaluator, [term], ROUGH_PRECISION)
        case Pow(base, exponent):
            is_integer = exponent == Symbol(index) or evaluator.integer(exponent) is not None
            is_positive = (
                index not in base.free_symbols and rough_value(evaluator, base, ROUGH_PRECISION).real.sign > 0
            )
            if not (is_integer or is_positive):
                return False
        case Call() if term.record.real_on != LINE:
            return False
    return all(is_real_term(evaluator, child, index) for child in term.children)
