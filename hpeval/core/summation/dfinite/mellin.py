"""Integrals over t > 0 of sums of terms t^(s-1) f(b t^p), from the Mellin transforms M of the functions f.

Such a term gives b^(-s/p) M(s/p)/|p|, and a mere power gives 0. The terms may diverge as long as their sum converges,
as in (1 - cos(t))/t^2: with a factor t^epsilon, the integrals of each term over (0, 1) and over (1, oo) continue to
meromorphic functions of epsilon, and the whole is analytic at epsilon = 0. So the values add up if none is a pole.
"""

from collections.abc import Iterator

from hpeval.core.fields.field import RationalFunction
from hpeval.core.fields.indices import constant
from hpeval.core.fields.polynomials import valuation
from hpeval.core.formulas.regions.inequalities import nonzero, positive
from hpeval.core.formulas.regions.intervals import bounds
from hpeval.core.formulas.symbolic.printing import as_formula
from hpeval.core.formulas.symbolic.ring import Ring
from hpeval.core.formulas.waves import linearised
from hpeval.syntax import ONE, Add, Call, Expr, add, call, instance, mul


class NoKnownForm(Exception):
    """An integrand is not of the kind that was tried."""


def mellin_integral(ring: Ring, t: str, body: Expr) -> Expr:
    """The integral from 0 to oo, which must be known to converge. The ring is that of the integrand."""
    if not any(_is_kernel(node, t) for node in body.walk()):
        raise NoKnownForm
    values: list[Expr] = []
    for term in _terms(linearised(body, t), t):
        kernels = [z for z in term if _is_kernel(z, t) and t in ring.convert(z).names()]
        powers = list(_powers(ring, t, mul(*(factor for factor in term if factor not in kernels))))
        match kernels:
            case [Call() as kernel]:
                values += (c * _transform(ring, t, kernel, exponent + 1) for c, exponent in powers)
            case [_, *_]:
                raise NoKnownForm
    return add(*values)


def _is_kernel(node: Expr, t: str) -> bool:
    is_known = isinstance(node, Call) and (node.name == "exp" or node.record.mellin)
    return bool(is_known) and t in node.free_symbols


def _terms(expr: Expr, t: str) -> Iterator[list[Expr]]:
    """The factors of each term, once the sums that have such functions are multiplied out."""
    factors = list(expr.factors)
    for place, factor in enumerate(factors):
        if isinstance(factor, Add) and any(_is_kernel(node, t) for node in factor.walk()):
            for part in factor.terms:
                yield from _terms(mul(*factors[:place], part, *factors[place + 1 :]), t)
            return
    yield factors


def _powers(ring: Ring, t: str, expr: Expr) -> Iterator[tuple[Expr, RationalFunction]]:
    """The pairs (c, e) of a formula that is a sum of terms c*t^e."""
    variable = ring.field.gen(t)
    for monomial, coefficient in ring.convert(expr).monomials():
        rest = ring.single(tuple(part for part in monomial if part[0].base != variable))
        least = valuation(coefficient, variable)
        exponent = sum((e for atom, e in monomial if atom.base == variable), ring.field(least))
        if t in rest.names() | exponent.symbols() or not (top := coefficient / variable**least).is_polynomial(
            t
        ):
            raise NoKnownForm
        yield from ((as_formula(rest * c), exponent + j) for j, c in enumerate(top.coefficients(t)) if c)


def _transform(ring: Ring, t: str, kernel: Call, s: RationalFunction) -> Expr:
    *indices, argument = kernel.args
    parts = list(_powers(ring, t, -argument if kernel.name == "exp" else argument))
    rates, b = {exponent for _, exponent in parts}, add(*(c for c, _ in parts))
    if (
        len(rates) != 1
        or not (p := constant(rates.pop()))
        or not bounds(b, {})
        or t in add(*indices).free_symbols
    ):
        raise NoKnownForm
    signs = [sign for sign in (1, -1) if ring.domain.is_possible(positive(sign * b))]
    if kernel.name in ("sin", "cos") and signs:
        size = signs[0] * b if len(signs) == 1 else call("sqrt", b**2)
        ring.domain.assume(nonzero(b))
    elif 1 in signs:
        size = ring.domain.choose_sign(b) * b
    else:
        raise NoKnownForm
    place = ring.context.to_expr(s / p)
    value = call("gamma", place) if kernel.name == "exp" else instance(kernel.record.mellin, kernel, s=place)
    return value * size**-place * (b / size if kernel.name == "sin" else ONE) / abs(p)
