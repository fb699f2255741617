"""Singular points of an integrand inside its range, across which its antiderivative could jump.

`regions` finds where there are none. Here a pole is left out if the integrand's series shows that it cancels.
"""

from contextlib import suppress

from flint import fmpq

from hpeval.core.errors import Unknown
from hpeval.core.fields.field import NotRational, RationalFunction, rational
from hpeval.core.formulas.assumptions import BareClaim
from hpeval.core.formulas.functions.members import MEMBERS
from hpeval.core.formulas.regions.atoms import formula_of
from hpeval.core.formulas.regions.ranges import Obstacle, linear_roots, regular_inside
from hpeval.core.formulas.regions.singularities import Singularity
from hpeval.core.formulas.symbolic.domain import Domain
from hpeval.core.formulas.symbolic.ring import Ring
from hpeval.core.formulas.terms import value_at
from hpeval.core.summation.limits.ends import End
from hpeval.errors import HpevalError, UnsupportedError
from hpeval.syntax import BINDERS, Call, Expr, Number, Pow, call


def _with_natural_powers_dropped(domain: Domain, expr: Expr) -> Expr:
    """A formula with the same singular points, where its growing integer exponents are natural."""
    if isinstance(expr, Call) and expr.name in BINDERS:
        return expr
    if isinstance(expr, Pow) and not isinstance(expr.exponent, Number):
        with suppress(NotRational):
            if domain.is_integer(times := domain.context.field(expr.exponent)) and domain.sign(times) > 0:
                domain.require(times)
                return Pow(_with_natural_powers_dropped(domain, expr.base), Number(fmpq(2)))
    return expr.map_children(lambda child: _with_natural_powers_dropped(domain, child))


def _with_polynomials_written_out(expr: Expr) -> Expr:
    """The zeros of legendre(2, t) or binomial(t, 2) are then those of a polynomial."""
    if isinstance(expr, Call) and expr.name in BINDERS:
        return expr
    expr = expr.map_children(_with_polynomials_written_out)
    if isinstance(expr, Call) and expr.name in (*MEMBERS, "binomial", "pochhammer"):
        with suppress(HpevalError, NotRational):
            if all(rational(z).symbols() <= z.free_symbols for z in expr.args):
                value = value_at(expr).to_expr()
                return expr if value.has_call() else value
    return expr


def check_inside(outer: Ring, inner: Ring, integral: Call) -> bool:
    """Refuse a singular point that is certainly inside, and make it a condition that no other is.

    False if they could not be found, so that this is only assumed.
    """
    body, index, first, last = integral.args
    t, term, domain = str(index), inner.convert(body), outer.domain

    def cancels(singularity: Singularity, polynomial: RationalFunction) -> bool:
        if (
            singularity.cut.segments
            or singularity.is_inner
            or (root := next(linear_roots([polynomial], t), None)) is None
        ):
            return False
        rings = (Ring(Domain(outer.context), outer.active) for _ in range(2))
        return all(End(ring, t, root, side).is_smooth(term) for ring, side in zip(rings, (1, -1)))

    body = _with_polynomials_written_out(_with_natural_powers_dropped(domain, body))
    plain = call("integral", body, index, first, last)
    try:
        found = regular_inside(plain, outer.context.integers, domain.known(), cancels)
    except Unknown:
        domain.assume(
            BareClaim("the integrand has no singular point and meets no cut in the range of {}", index)
        )
        return False
    if isinstance(found, Obstacle):
        for root in linear_roots([found.polynomial], t):
            for side in (1, -1):
                End(outer, t, root, side).check_convergence(term, "integral")
        raise UnsupportedError(
            f"the integrand is singular or meets a cut inside the range, where {formula_of(found.polynomial)} = 0. "
            "Split the integral there."
        )
    for fact in found.facts():
        domain.assume(fact)
    return True
