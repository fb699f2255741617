"""Interval arithmetic on the extended real line: the range of a real formula over a box of its symbols."""

from collections.abc import Mapping
from contextlib import suppress
from fractions import Fraction
from functools import reduce
from math import inf

from flint import acb, arb, fmpq

from hpeval.bigint.arb import arb_precision
from hpeval.core.formulas.functions.enclosures import enclosure
from hpeval.enclosures import enclose
from hpeval.functions.record import NoValue
from hpeval.syntax import Add, Call, Expr, Mul, Number, Pow, Symbol, call

End = Fraction | float  # A float is infinite.
Interval = tuple[End, End]
Box = Mapping[str, Interval]

LINE: Interval = (-inf, inf)
_ZERO, _ONE = Fraction(0), Fraction(1)
_HALF_LINE: Interval = (_ZERO, inf)
_LARGEST = 2**64


def to_fraction(value: fmpq) -> Fraction:
    return Fraction(int(value.p), int(value.q))


def to_fmpq(end: End) -> fmpq:
    return fmpq(*end.as_integer_ratio())


def is_finite(end: End) -> bool:
    return isinstance(end, Fraction)


def _around(ball: acb | None) -> Interval | None:
    if ball is None or not ball.imag.is_zero() or not ball.is_finite():
        return None
    size: arb = abs(ball.real)
    if not size < arb(2) ** 4096 or not (size > arb(2) ** -4096 or size.is_zero()):
        return _HALF_LINE if ball.real > 0 else (-inf, _ZERO) if ball.real < 0 else LINE
    middle, radius = (to_fraction(part.fmpq()) for part in (ball.real.mid(), ball.real.rad()))
    return middle - radius, middle + radius


def _plus(left: Interval, right: Interval) -> Interval:
    low, high = (
        a + b if is_finite(a) and is_finite(b) else side for a, b, side in zip(left, right, LINE, strict=True)
    )
    return low, high


def _product(a: End, b: End) -> End:
    if is_finite(a) and is_finite(b):
        return a * b
    return _ZERO if not a or not b else inf if (a > 0) == (b > 0) else -inf


def _times(left: Interval, right: Interval) -> Interval:
    products = [_product(a, b) for a in left for b in right]
    return min(products), max(products)


def _power(base: Interval, exponent: int) -> Interval:
    low, high = base
    if exponent < 0:
        low, high = _power(base, -exponent)
        if low < 0 < high:
            return LINE
        inverses = [
            (inf if high > 0 else -inf) if not end else 1 / end if is_finite(end) else _ZERO
            for end in (high, low)
        ]
        return min(inverses), max(inverses)
    if exponent > 64:
        return _HALF_LINE if exponent % 2 == 0 or low >= 0 else LINE
    powers: list[End] = [low**exponent, high**exponent] if exponent else [_ONE, _ONE]
    return _ZERO if exponent and exponent % 2 == 0 and base[0] < 0 < base[1] else min(powers), max(powers)


def _image(name: str, argument: Interval, values: Interval) -> Interval:
    """Under an increasing function, whose values have these bounds."""
    ends = list(values)
    for side, end in enumerate(argument):
        if -_LARGEST < end < _LARGEST:
            with arb_precision(64), suppress(NoValue):
                if value := _around(enclose(call(name, to_fmpq(end)), {})):
                    ends[side] = (min if side else max)(ends[side], value[side])
    return ends[0], ends[1]


def bounds(expr: Expr, box: Box) -> Interval | None:
    """Closed bounds on its values, wherever it is defined in the box. None unless it is certainly real there."""
    match expr:
        case Number(value):
            return to_fraction(value), to_fraction(value)
        case _ if expr.is_constant:
            return _around(enclosure(expr))
        case Symbol(name):
            return box.get(name, LINE)
        case Add(parts) | Mul(parts):
            ranges = [found for part in parts if (found := bounds(part, box))]
            return (
                reduce(_plus if isinstance(expr, Add) else _times, ranges)
                if len(ranges) == len(parts)
                else None
            )
        case Pow(base, Number(exponent)) if exponent.q == 1:
            return (inner := bounds(base, box)) and _power(inner, int(exponent.p))
        case Pow(base, exponent):
            return bounds(call("exp", exponent * call("log", base)), box)
        case Call("abs" | "re" | "im" as name, (z,)):
            is_root = name == "re" and isinstance(z, Call) and z.name == "sqrt"
            return _HALF_LINE if name == "abs" or is_root else LINE
        case Call(name, (*indices, argument)) if domain := (record := expr.record).real_on:
            (low, high), inner = domain, bounds(argument, box)
            least, most = (end if abs(end) == inf else Fraction(str(end)) for end in record.bounds)
            if (
                inner
                and low <= inner[0]
                and inner[1] <= high
                and all(bounds(index, box) for index in indices)
            ):
                return _image(name, inner, (least, most)) if record.is_increasing else (least, most)
    return None


def is_nonzero(expr: Expr, box: Box) -> bool:
    """True is a proof that it has no zero in the box."""
    if (found := bounds(expr, box)) and (found[0] > 0 or found[1] < 0):
        return True
    match expr:
        case Call("exp" | "gamma" | "factorial"):
            return True
        case Pow(Call("gamma" | "factorial", (z,)), _):
            return bool((inner := bounds(z, box)) and inner[0] > 0)
        case Pow(base, _) | Call("sqrt" | "abs", (base,)):
            return is_nonzero(base, box)
        case Mul(factors):
            return all(is_nonzero(factor, box) for factor in factors)
        case Add(terms):
            return has_one_sign(terms, box) and any(is_nonzero(term, box) for term in terms)
    return False


def has_one_sign(terms: tuple[Expr, ...], box: Box) -> bool:
    """Whether all are at least 0, or all at most 0."""
    ranges = [bounds(term, box) or LINE for term in terms]
    return all(low >= 0 for low, _ in ranges) or all(high <= 0 for _, high in ranges)
