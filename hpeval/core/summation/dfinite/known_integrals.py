"""Integrals of rational functions, and of Euler's gamma and beta kinds, which give recurrences their initial values.

With u = t^p, t^(s-1)*exp(-b*t^p), t^(s-1)*(c - t^p)^(r-1) and t^(s-1)*(c + t^p)^(-r) are Euler's integrands.
They are used where no variable is active, as a closed form in a variable need not be hypergeometric.
"""

from contextlib import suppress

from hpeval.core.errors import Undefined, Unknown
from hpeval.core.fields.field import RationalFunction
from hpeval.core.fields.polynomials import factors, valuation
from hpeval.core.formulas.conditions import compared
from hpeval.core.formulas.functions.enclosures import real_sign
from hpeval.core.formulas.regions.description import Region
from hpeval.core.formulas.regions.inequalities import implies
from hpeval.core.formulas.regions.intervals import bounds
from hpeval.core.formulas.regions.ranges import regular_inside
from hpeval.core.formulas.regions.segments import real_where
from hpeval.core.formulas.symbolic.printing import as_formula
from hpeval.core.formulas.symbolic.ring import Ring
from hpeval.core.formulas.symbolic.term import Monomial, Term
from hpeval.core.operators.algebra import OreAlgebra
from hpeval.core.solving import parametrised_solutions
from hpeval.core.summation.dfinite.mellin import NoKnownForm, mellin_integral
from hpeval.core.summation.limits.ends import End
from hpeval.errors import UnsupportedError
from hpeval.syntax import INFINITY, ONE, ZERO, Call, Expr, add, call
from hpeval.syntax.binders import is_infinite


def known_integral(outer: Ring, inner: Ring, expr: Call, ends: tuple[End, End]) -> Term | None:
    body, index, first, last = expr.args
    if expr.free_symbols & outer.active:
        return None
    t = str(index)
    if (value := inner.convert(body).rational()) is not None and (primitive := _primitive(inner, t, value)):
        if not _is_continuous(primitive, expr):
            return None
        with suppress(UnsupportedError):
            term = inner.convert(primitive)
            return ends[1].limit(term) - ends[0].limit(term)
    if (on_circle := _on_half_circle(inner, expr)) is not None:
        lower, upper = on_circle.args[2:]
        return known_integral(outer, inner, on_circle, (End(outer, t, lower, 1), End(outer, t, upper, -1)))
    if last == INFINITY and first in (ZERO, -INFINITY):
        halves = [body] if first == ZERO else [body, body.substitute({t: -index})]
        with suppress(NoKnownForm, Undefined):
            return outer.convert(add(*(mellin_integral(inner, t, half) for half in halves)))
    # Each way to write the range as pieces that start at 0: the point, the direction and the length.
    centre = _vertex(inner, t, body) if is_infinite(first) and is_infinite(last) else ZERO
    has_zero_inside = all(real_sign(end) == 1 and real_where(end) == [] for end in (-first, last))
    ways = [[(centre, 1, last), (centre, -1, -first)]] if has_zero_inside else []
    if last == INFINITY and not is_infinite(first):
        ways.append([(first, 1, last)])
    elif not (is_infinite(first) or is_infinite(last)) and isinstance(ends[0].side, int):
        ways.append([(first, 1, last - first) if ends[0].side > 0 else (first, -1, first - last)])
    for way in ways:
        try:
            pieces = [
                (inner.convert(body.substitute({t: point + side * index})), end) for point, side, end in way
            ]
            values = [_monomial(inner, t, *part, end) for term, end in pieces for part in term.monomials()]
            return outer.convert(sum(values, ZERO) * (way[0][1] if len(way) == 1 else 1))
        except (NoKnownForm, Undefined):
            continue
    return None


def _is_continuous(primitive: Expr, expr: Call) -> bool:
    """Off the real axis, its logarithms and arctangents may meet their cuts."""
    _, t, first, last = expr.args
    if real_where(first) is not None and real_where(last) is not None:
        return True
    with suppress(Unknown):
        return regular_inside(
            call("integral", primitive, t, first, last), (), (), lambda *_: False
        ) == Region([])
    return False


def _on_half_circle(ring: Ring, expr: Call) -> Call | None:
    """With t = (1 - s^2)/(1 + s^2), a rational function over sqrt(1 - t^2) becomes a rational function of s."""
    body, t, first, last = expr.args
    places = {-ONE: INFINITY, ZERO: ONE, ONE: ZERO}
    if (first, last) not in ((-ONE, ONE), (-ONE, ZERO), (ZERO, ONE)):
        return None
    if (value := ring.convert(body * call("sqrt", 1 - t**2)).rational()) is None:
        return None
    integrand = ring.context.to_expr(value).substitute({str(t): (1 - t**2) / (1 + t**2)}) * 2 / (1 + t**2)
    if _primitive(ring, str(t), ring.rational(integrand, "the integrand")) is None:
        return None
    return call("integral", integrand, t, places[last], places[first])


def _vertex(ring: Ring, t: str, body: Expr) -> Expr:
    """Where a Gaussian factor has its peak; else 0."""
    for monomial in ring.convert(body).parts:
        for atom, exponent in monomial:
            if atom.base is not None and exponent.is_polynomial(t) and exponent.degree(t) == 2:
                _, b, a = exponent.coefficients(t)
                return ring.context.to_expr(-b / (2 * a))
    return ZERO


def _primitive(ring: Ring, t: str, value: RationalFunction) -> Expr | None:
    """An antiderivative, if the denominator has only real factors p of degree 1 or 2, whose discriminants keep a sign.

    It is continuous on each interval that is free of poles.
    """
    show = ring.context.to_expr
    parts: list[tuple[RationalFunction, Expr]] = []
    for p, _ in factors(value.denom(), t):
        if p.degree(t) > 2 or not bounds(show(p), {}) or p.symbols() & ring.context.integers:
            return None
        parts.append((p.derivative(t) / p, call("log", show(p) ** 2) / 2))
        if p.degree(t) == 2:
            c, b, a = p.coefficients(t)
            gap, rate = 4 * a * c - b**2, show(p.derivative(t))
            if (root := _root(ring, gap)) is not None:
                parts.append((1 / p, 2 * call("atan", rate / root) / root))
            elif (root := _root(ring, -gap)) is not None:
                logarithms = call("log", (rate - root) ** 2) - call("log", (rate + root) ** 2)
                parts.append((1 / p, logarithms / (2 * root)))
            else:
                return None
    derivative = OreAlgebra("D" + t, parameters=ring.field.names).gen()
    u, (*weights, last) = parametrised_solutions(derivative, [*(side for side, _ in parts), value])[-1]
    return sum((show(-w / last) * known for w, (_, known) in zip(weights, parts)), show(u / last))


def _root(ring: Ring, square: RationalFunction) -> Expr | None:
    """The square root of what is known not to be negative, with the factors of known sign taken out."""
    known, show, outside = ring.domain.known(), ring.context.to_expr, ring.field.one
    if not implies(known, compared(show(square), ">=")):
        return None
    for prime, count in square.factor()[1]:
        for factor in (prime, -prime) if count > 1 else ():
            if implies(known, compared(show(factor), ">=")):
                outside *= factor ** (count // 2)
                break
    return show(outside) * call("sqrt", show(square / outside**2))


def _monomial(ring: Ring, t: str, monomial: Monomial, coefficient: RationalFunction, end: Expr) -> Expr:
    """The integral from 0 to `end`."""
    variable, show = ring.field.gen(t), ring.context.to_expr
    power, kernels, outside = ring.field.zero, [], []
    for atom, exponent in monomial:
        if t not in ring.single(((atom, exponent),)).names():
            outside.append((atom, exponent))
        elif atom.base is None:
            raise NoKnownForm
        elif atom.base == variable:
            power += exponent
        else:  # A power of t is positive, so it may leave the base.
            times = 0 if t in exponent.symbols() else valuation(atom.base, variable)
            power += times * exponent
            kernels.append((atom.base / variable**times, exponent))
    pole = valuation(coefficient.denom(), variable)
    power, coefficient = power - pole, coefficient * variable**pole
    kernels = kernels or [(factor, ring.field.zero) for factor, _ in factors(coefficient.denom(), t)]
    if len(kernels) != 1:
        raise NoKnownForm
    base, exponent = kernels[0]
    for _ in range(coefficient.denom().degree(t)):
        if not coefficient.is_polynomial(t):
            exponent, coefficient = exponent - 1, coefficient * base
    if not coefficient.is_polynomial(t):
        raise NoKnownForm
    terms = (
        show(c) * _euler(ring, t, show(power + j + 1), base, exponent, end)
        for j, c in enumerate(coefficient.coefficients(t))
        if c
    )
    return as_formula(ring.single(tuple(outside))) * sum(terms, ZERO)


def _binomial(ring: Ring, t: str, value: RationalFunction) -> tuple[Expr, Expr, int]:
    """(c, b, p) with value = c + b*t^p."""
    if not value.is_polynomial(t) or value.degree(t) < 1:
        raise NoKnownForm
    c, *middle, b = value.coefficients(t)
    if any(middle):
        raise NoKnownForm
    return ring.context.to_expr(c), ring.context.to_expr(b), value.degree(t)


def _require_positive(ring: Ring, *values: Expr) -> None:
    for value in values:
        if (sign := real_sign(value)) is None:
            ring.domain.assume_positive(ring.rational(value, "a parameter"))
        elif sign <= 0:
            raise NoKnownForm


def _euler(
    ring: Ring, t: str, s: Expr, base: RationalFunction, exponent: RationalFunction, end: Expr
) -> Expr:
    if t in exponent.symbols():
        c, b, p = _binomial(ring, t, exponent)
        if base != ring.field.gen("e") or end != INFINITY:
            raise NoKnownForm
        _require_positive(ring, s, -b)
        return call("exp", c) * call("gamma", s / p) / (p * (-b) ** (s / p))
    (c, b, p), r = _binomial(ring, t, base), ring.context.to_expr(exponent)
    if end == INFINITY:
        other, scale = -r - s / p, c / b
    elif not ring.convert(c + b * end**p):
        other, scale = r + 1, end**p
        _require_positive(ring, end)
    else:
        raise NoKnownForm
    _require_positive(ring, s, other, scale)
    beta = call("gamma", s / p) * call("gamma", other) / call("gamma", s / p + other)
    return c**r * scale ** (s / p) * beta / p
