"""Arb's balls around formulas, by the enclosures in the records of their functions."""

from collections.abc import Callable, Mapping
from math import prod

from flint import acb, arb

from hpeval.functions.record import Function, NoValue
from hpeval.syntax import INFINITY, VARIABLE_PLACES, Add, Call, Expr, List, Mul, Number, Pow, Symbol, instance

# The value of a call that has no enclosure here, such as a sum, at the values of its symbols.
Fallback = Callable[[Call, Mapping[str, acb]], acb]


ARB_CONSTANTS: dict[str, Callable[[], acb | arb]] = {
    "pi": arb.pi,
    "e": arb.const_e,
    "i": lambda: acb(0, 1),
    "oo": arb.pos_inf,
    "euler": arb.const_euler,
    "catalan": arb.const_catalan,
    "golden": lambda: (1 + arb(5).sqrt()) / 2,
    "gauss": lambda: 1 / arb(2).sqrt().agm(arb(1)),
    "varpi": lambda: arb.pi() * ARB_CONSTANTS["gauss"](),
    "lemniscate": lambda: 2 * ARB_CONSTANTS["varpi"](),
    "glaisher": arb.const_glaisher,
    "khinchin": arb.const_khinchin,
}


def arb_function(record: Function) -> Callable[..., acb] | None:
    """The record's enclosure, as a function of the call's arguments."""
    if callable(record.arb):
        return record.arb
    method = getattr(acb, record.arb or record.name, None)
    return method and (lambda *args: method(args[-1], *args[:-1]))


def enclose(expr: Expr, values: Mapping[str, acb], fallback: Fallback | None = None) -> acb:
    """Call it inside `arb_precision`. Without a fallback, the ball is proven to hold the value.

    It is then finite only if every part is, although Arb takes x^0 for 1 and im(x) for 0 at an undefined real x.
    With a fallback, a zero factor hides an undefined one, as it does outside the natural range of a sum.
    """
    is_defined = True

    def value(part: Expr) -> acb:
        nonlocal is_defined
        ball = enclose(part, values, fallback)
        is_defined = is_defined and _is_finite(ball)
        return ball

    result = _combined(expr, value, values, fallback)
    return result if is_defined or fallback else acb(arb.nan(), arb.nan())


def _is_finite(ball: acb | list[acb]) -> bool:
    return all(map(_is_finite, ball)) if isinstance(ball, list) else bool(acb(ball).is_finite())


def _combined(
    expr: Expr, value: Callable[[Expr], acb], values: Mapping[str, acb], fallback: Fallback | None
) -> acb:
    """From the `value` of each part."""
    match expr:
        case Number(number):
            return acb(number)
        case Symbol(name):
            return values[name] if name in values else acb(ARB_CONSTANTS[name]())
        case Add(parts):
            return sum(map(value, parts), acb(0))
        case Mul(parts):
            factors = [value(part) for part in parts]
            is_void = fallback is not None and any(factor.is_zero() for factor in factors)
            return acb(0) if is_void else prod(factors, start=acb(1))
        case Pow(Call("factorial" | "gamma" as name, (z,)), Number(times)) if times < 0 and times.q == 1:
            return (value(z) + int(name == "factorial")).rgamma() ** acb(-times)
        case Pow(base, exponent):
            return value(base) ** value(exponent)
        case Call(name, args) if name in VARIABLE_PLACES or (name == "qpochhammer" and args[2] == INFINITY):
            if fallback is not None:
                return fallback(expr, values)
        case List(items):
            return [enclose(item, values, fallback) for item in items]
        case Call(_, args) if function := arb_function(expr.record):
            return function(*map(value, args))
        case Call() if text := expr.record.definition:
            return value(instance(text, expr))
    raise NoValue
