"""How many derivatives at a point single out a solution of a differential equation.

At an ordinary or regular singular point, a nonzero solution behaves as x^s log(x)^k for a root s of the indicial
polynomial. So one that is o(x^m), with m at least every root's real part, is zero.
"""

from contextlib import suppress

from flint import acb_poly

from hpeval.bigint.arb import arb_precision
from hpeval.core.fields.polynomials import factors, symbol, valuation
from hpeval.core.formulas.constants import exact
from hpeval.core.formulas.regions.atoms import Point, ball
from hpeval.core.formulas.terms import Reader, Region
from hpeval.core.operators.algebra import operator_from
from hpeval.core.solving.indicial import EXPONENT, indicial_of
from hpeval.core.summation.result import Result
from hpeval.syntax import Expr

MAX_DERIVATIVES = 60


def derivatives_needed(equation: Result, place: Expr, point: Point) -> int | None:
    """For parameters near the point. None at an irregular singular point, or if a parameter has no value."""
    x = equation.variable
    operator = operator_from(
        "D" + x, (Reader(Region(x)).form(c).as_rational() for c in equation.coefficients)
    )
    indicial, reach = indicial_of(operator, exact(place)), 0
    if indicial.degree(EXPONENT) < operator.order():
        return None
    distance, top = symbol(x) - exact(place), operator.leading_coefficient()
    top = (top / distance ** valuation(top, distance.numer())).substitute({x: exact(place)})
    with arb_precision(128), suppress(ValueError):
        if ball(top.to_expr(), point).contains(0):
            return None
        for prime, _ in factors(indicial, EXPONENT):
            values = [ball(c.to_expr(), point) for c in prime.coefficients(EXPONENT)]
            for root in [-values[0] / values[1]] if len(values) == 2 else acb_poly(values).roots(tol=1e-9):
                if not root.real < MAX_DERIVATIVES:
                    return None
                margin = int(prime.symbols() != {EXPONENT} and root.is_exact())
                reach = max(reach, int(root.real.upper().fmpq().ceil()) + margin)
        return reach + 1
    return None
