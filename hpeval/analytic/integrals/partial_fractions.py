"""The poles of a rational function of T, with their principal parts, as formulas."""

from collections.abc import Iterator

from flint import fmpq_poly

from hpeval.analytic.algebraic.numbers import roots
from hpeval.analytic.integrals.closure import VARIABLE
from hpeval.analytic.integrals.constants import Constants
from hpeval.analytic.integrals.integrand import T
from hpeval.core.fields.field import RationalFunction
from hpeval.core.fields.polynomials import coefficient, factors, symbol
from hpeval.core.formulas.constants import plain
from hpeval.syntax import Expr, call

HIGHEST_ORDER = 64

_HIGHEST_DEGREE = 8  # Of an irreducible factor.
_POLE = "_pole"


class Unsuited(Exception):
    """The integrand is not of the kind that a method takes, or a constant in it cannot be told from zero."""


def poles(constants: Constants, rational: RationalFunction) -> Iterator[tuple[Expr, list[Expr]]]:
    """Each pole r, with the coefficients of 1/(T - r), 1/(T - r)^2, ..."""
    for factor, order in factors(rational.denom(), T.name):
        part = list(map(constants.expr, _principal_part(rational, factor, order)))
        for pole in _roots(constants, factor):
            weights = [weight.substitute({_POLE: pole}) for weight in part]
            if not all(constants.ball(weight).is_finite() for weight in weights):  # Two factors share a root.
                raise Unsuited
            yield pole, weights


def _principal_part(
    rational: RationalFunction, factor: RationalFunction, order: int
) -> list[RationalFunction]:
    """The coefficients of 1/(T - r), 1/(T - r)^2, ... at a root r of the factor, as functions of r."""
    if order > HIGHEST_ORDER:
        raise Unsuited
    pole = symbol(_POLE)
    cofactor = (factor - factor.substitute({T.name: pole})) / (VARIABLE - pole)
    regular, found = rational * (factor / cofactor) ** order, []
    for j in range(1, order + 1):
        found.append(regular.substitute({T.name: pole}))
        regular = regular.derivative(T.name) / j
    return found[::-1]


def _roots(constants: Constants, factor: RationalFunction) -> list[Expr]:
    degree = factor.degree(T.name)
    if degree > 2:
        if degree > _HIGHEST_DEGREE or factor.symbols() != {T.name}:
            raise Unsuited
        return [root.expr for root in roots(fmpq_poly(factor.as_fmpz_poly(T.name)))]
    c, b, a = (coefficient(factor, T.name, j) for j in range(3))
    if constants.ball(plain(a or b)).contains(0):
        raise Unsuited
    if not a:
        return [constants.expr(plain(-c / b))]
    middle = -b / (2 * a)
    radical = call("sqrt", constants.expr(plain(middle**2 - c / a)))
    return [constants.simplified(constants.expr(plain(middle)) + sign * radical) for sign in (1, -1)]
