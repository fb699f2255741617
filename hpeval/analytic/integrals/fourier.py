"""Fourier and Laplace integrals of rational functions, as formulas in the exponential integral.

The integrand is a sum of terms exp(c T) R(T), on a range from a to infinity. In partial fractions, a pole r of R of
order m gives exp(c r) I_m, where I_m is the integral of exp(c u)/u^m from w = a - r on. By parts,

    I_m = (exp(c w) w^(1 - m) + c I_(m-1))/(m - 1),   and   I_1 = Ein(-c w) - euler - log(-c) - log(w),

which is E_1(-c w) up to a multiple of 2 pi i. For c = 0 it is -log(w). The whole integral must be known to converge.
Then its terms that diverge at a or at infinity cancel, so each I_m may be replaced by its constant term there.
"""

from collections.abc import Iterator
from functools import reduce
from itertools import product
from math import factorial

from flint import acb, arb, fmpq

from hpeval.analytic.integrals.closure import VARIABLE, as_rational, coefficients_of
from hpeval.analytic.integrals.constants import Constants
from hpeval.analytic.integrals.integrand import Piece, T, definition
from hpeval.analytic.integrals.partial_fractions import HIGHEST_ORDER, Unsuited, poles
from hpeval.analytic.summation.geometric import by_exponentials
from hpeval.core.fields.field import RationalFunction
from hpeval.core.fields.polynomials import remainder
from hpeval.core.fields.vectors import combined
from hpeval.core.formulas.constants import Constant, plain
from hpeval.syntax import (
    IMAGINARY_UNIT,
    INFINITY,
    PI,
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
)
from hpeval.syntax.formulas import formula

Terms = dict[Constant, RationalFunction]  # R by c.

MAX_RATES = 1024

_ENTIRE_PART = "z*hyper([1, 1], [2, 2], -z) - euler"


def fourier_integral(constants: Constants, piece: Piece) -> Expr | None:
    """A formula for a convergent integral with an infinite end, if the integrand is of this kind."""
    if piece.upper == INFINITY:
        integrand, start = piece.integrand, piece.lower
    elif piece.lower == -INFINITY:
        integrand, start = piece.integrand.substitute({T.name: -T}), -piece.upper
    else:
        return None
    try:
        terms = _terms(constants, integrand)
        if not any(terms):
            return None
        parts = [part for term in terms.items() for part in _parts(constants, *term, start)]
    except (Unsuited, ZeroDivisionError):
        return None
    return add(*parts)


def _terms(constants: Constants, expr: Expr) -> Terms:
    if (rational := as_rational(constants, expr)) is not None:
        return combined([(fmpq(0), rational)])
    match expr:
        case Add(parts):
            return combined(term for part in parts for term in _terms(constants, part).items())
        case Mul(parts):
            return reduce(_product, (_terms(constants, part) for part in parts))
        case Pow(base, Number(times)) if times.q == 1 and 0 < abs(times) <= HIGHEST_ORDER:
            terms = _terms(constants, base)
            if times > 0:
                return reduce(_product, [terms] * int(times))
            if isinstance(base, Call) and base.name == "exp":
                return {plain(c * times): r ** int(times) for c, r in terms.items()}
        case Call("exp", (z,)) if line := coefficients_of(constants, z, 1):
            start, slope = line
            return {slope: VARIABLE**0 * constants.exact(call("exp", constants.expr(start)))}
        case Call("sin" | "cos" | "sinh" | "cosh" as name, (z,)):
            return _terms(constants, by_exponentials(name, z))
        case Call("sinc") if other := definition(expr):
            return _terms(constants, other)
    raise Unsuited


def _product(left: Terms, right: Terms) -> Terms:
    if len(left) * len(right) > 4 * MAX_RATES:
        raise Unsuited
    terms = combined((plain(c + d), r * s) for (c, r), (d, s) in product(left.items(), right.items()))
    if len(terms) > MAX_RATES:
        raise Unsuited
    return terms


def _parts(constants: Constants, rate: Constant, rational: RationalFunction, start: Expr) -> Iterator[Expr]:
    """They add up to the constant term of the integral of exp(c T) R(T)."""
    c, ball = constants.expr(rate), constants.ball(rate)
    if rate and (ball.contains(0) or not ball.real <= 0):
        raise Unsuited
    top, bottom = rational.numer(), rational.denom()
    polynomial, order = (top - remainder(top, bottom, T.name)) / bottom, 1
    while polynomial:
        if not rate or order > HIGHEST_ORDER:
            raise Unsuited
        yield call("exp", c * start) * constants.expr(polynomial).substitute({T.name: start}) / (-c) ** order
        polynomial, order = polynomial.derivative(T.name), order + 1
    for pole, weights in poles(constants, rational):
        integrals = _pole_integrals(constants, c, constants.simplified(start - pole))
        yield from (w * call("exp", c * pole) * each for w, each in zip(weights, integrals) if w != ZERO)


def _pole_integrals(constants: Constants, c: Expr, w: Expr) -> Iterator[Expr]:
    """I_1, I_2, ..."""
    ball = constants.ball(w)
    if w != ZERO and ball.imag.contains(0) and not ball.real > 0:
        raise Unsuited
    logarithms = [call("log", each) for each in (-c, w) if each != ZERO]
    if c == ZERO:
        integral = ZERO if w == ZERO else -call("log", w)
    elif w == ZERO:
        integral = -Symbol("euler") - add(*logarithms)
    else:
        z = constants.simplified(-c * w)
        turns = constants.ball(call("log", z) - add(*logarithms)) / acb(0, 2 * arb.pi())
        if (whole := turns.unique_fmpz()) is not None:
            integral = call("e1", z) + 2 * whole * PI * IMAGINARY_UNIT
        else:  # Balls do not show on which side of the cut z lies.
            integral = formula(_ENTIRE_PART).substitute({"z": z}) - add(*logarithms)
    for m in range(1, HIGHEST_ORDER + 1):
        yield integral
        at_start = c**m / factorial(m) if w == ZERO else call("exp", c * w) / w**m
        integral = (at_start + c * integral) / m
