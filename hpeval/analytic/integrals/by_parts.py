"""Integrals of polynomials, and of their products with exponentials, sines and cosines of linear functions.

A product g of those functions has an equation p[0] g + p[1] g' + ... = 0 with constant coefficients. If p[0] is not 0,
then -(p[1] g + p[2] g' + ...)/p[0] is an antiderivative, with the same equation. Integration by parts does the rest.
"""

from contextlib import suppress

from flint import fmpq

from hpeval.analytic.integrals.closure import Module, Monomial, NoEquation
from hpeval.analytic.integrals.constants import Constants
from hpeval.analytic.integrals.ends import is_below
from hpeval.analytic.integrals.integrand import Piece, T, equation, varies
from hpeval.core.fields.field import RationalFunction
from hpeval.core.fields.vectors import Vector, combination
from hpeval.syntax import Call, Expr, Number, Pow, add
from hpeval.syntax.binders import is_infinite

_HIGHEST_DEGREE = 200


def closed_form(constants: Constants, piece: Piece) -> Expr | None:
    """The integral as a formula, if the integrand is of this kind."""
    if not all(_may_occur(node) for node in piece.integrand.walk() if varies(node)):
        return None
    module, terms = Module(constants), []
    with suppress(NoEquation):
        for key, polynomial in module.element(piece.integrand).items():
            if (antiderivative := _antiderivative(module, key, polynomial)) is None:
                return None
            for end, side in piece.ends:
                if not is_infinite(end):
                    terms.append(-side * antiderivative.substitute({T.name: end}))
                elif not is_below(constants, antiderivative, end, side, fmpq(0)):
                    return None
        return add(*terms)
    return None


def _may_occur(node: Expr) -> bool:
    match node:
        case Pow(base, Number(times)):
            return bool(times.q == 1 and (times >= 0 or (isinstance(base, Call) and base.name == "exp")))
        case Call():
            return (coefficients := equation(node)) is not None and not any(map(varies, coefficients))
    return not isinstance(node, Pow)


def _antiderivative(module: Module, key: Monomial, polynomial: RationalFunction) -> Expr | None:
    constants = module.constants
    if not key:
        coefficients = enumerate(polynomial.coefficients(T.name), 1)
        return add(*(constants.expr(c / n) * T**n for n, c in coefficients if c))
    integral: Vector = {key: polynomial.field.one}
    first, *others = module.equation(integral)[0]
    if any(T.name in c.symbols() for c in (first, *others)) or constants.ball(first).contains(0):
        return None
    if polynomial.degree(T.name) > _HIGHEST_DEGREE:
        return None
    total: Vector = {}
    while polynomial:
        derivatives = [integral]
        while len(derivatives) < len(others):
            derivatives.append(module.derivative(derivatives[-1]))
        integral = combination([-c / first for c in others], derivatives)
        total = combination([1, polynomial], [total, integral])
        polynomial = -polynomial.derivative(T.name)
    return module.formula(total)
