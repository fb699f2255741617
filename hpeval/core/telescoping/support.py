"""Finite bounds for an infinite sum whose term has a factor that vanishes outside them."""

from collections.abc import Iterator

from hpeval.core.field import NotRational, RationalFunction
from hpeval.core.symbolic.rational import slope
from hpeval.core.symbolic.region import Region
from hpeval.core.telescoping.limits import is_infinite
from hpeval.syntax import ZERO, Call, Expr, Mul, Number, Pow


def factors_of(expr: Expr, sign: int = 1) -> Iterator[tuple[Expr, int]]:
    match expr:
        case Mul(parts):
            for part in parts:
                yield from factors_of(part, sign)
        case Pow(base, Number(times)) if times.q == 1 and times:
            yield from factors_of(base, sign if times > 0 else -sign)
        case _:
            yield expr, sign


def _is_zero(expr: Expr) -> bool:
    return any(factor == (ZERO, 1) for factor in factors_of(expr))


def _needs(term: Expr) -> Iterator[tuple[Expr, Expr]]:
    """Pairs (a, b): the term is zero if a is a negative integer, provided that b is a natural number."""
    for factor in factors_of(term):
        match factor:
            case Call("binomial" | "qbinomial", (n, k, *_)), 1:
                yield from ((k, ZERO), (n - k, n))
            case Call("besselj" | "besseli", (order, z)), 1 if _is_zero(z):
                yield from ((order, ZERO), (-order, ZERO))
            case Pow(base, exponent), 1 if _is_zero(base):
                yield -exponent, ZERO
            case Call("pochhammer", (a, k)), 1:
                yield -a - k, -a
            case Call("factorial" | "gamma" as name, (z,)), -1:
                yield z - int(name == "gamma"), ZERO
            case Call("qpochhammer", (a, q, length)), -1 if a == q:
                yield length, ZERO


def natural_bounds(outer: Region, term: Expr, index: str, bounds: list[Expr]) -> list[Expr]:
    """The same bounds, with infinite ones made finite where the term allows."""
    field, bounds = outer.context.field, list(bounds)
    for place in (0, 1, 0):
        ends = (None if is_infinite(bound) else field(bound) for bound in bounds)
        region, side = Region(outer.context, outer, index, *ends), 1 - 2 * place
        for need in _needs(term) if is_infinite(bounds[place]) else ():
            try:
                form, proviso = map(field, need)
            except NotRational:
                continue
            if side * slope(form, index) > 0 and region.is_integer(form) and _is_natural(region, proviso):
                rest = form.substitute({index: 0})
                if abs(slope(form, index)) == 1 or _is_natural(outer, rest):
                    bounds[place] = (-side * rest).to_expr()
                    break
                if _is_natural(outer, -rest):
                    bounds[place] = field.zero.to_expr()
                    break
    return bounds


def _is_natural(region: Region, form: RationalFunction) -> bool:
    """Whether it is so throughout the region, at the cost of conditions on the outermost variables alone."""
    if not region.is_integer(form) or region.sign(form) <= 0:
        return False
    if region.outer is None:
        region.require(form)
        return True
    rate = slope(form, region.index)
    end = region.first if rate > 0 else region.last
    if rate and end is None:
        return False
    return _is_natural(region.outer, form.substitute({region.index: end}) if rate else form)
