"""Indicial polynomials: what an operator does to the dominant term of a function.

At infinity, L(x^s) = indicial(s) x^(s + growth) + lower terms; for a q-shift the polynomial is in q^s. So a
solution's degree is a root, unless the right side decides it. The same holds for valuations at a point.
"""

from math import comb
from typing import Any

from gmpy2 import remove

from hpeval.core.fields.field import RationalFunction, rational
from hpeval.core.fields.polynomials import (
    falling,
    leading,
    polynomial_in,
    primitive,
    rational_roots,
    remainder,
    symbol,
    valuation,
)
from hpeval.core.fields.radicals import is_root_of_unity, reduced
from hpeval.core.operators.generator import Generator
from hpeval.core.operators.morphisms import polynomial_at
from hpeval.core.operators.operator import Operator
from hpeval.core.solving.formal_fields import S
from hpeval.errors import InputError, UnsupportedError
from hpeval.syntax.indices import fresh_index

EXPONENT = S  # The variable of indicial polynomials, which no user can type.


def standard_form(operator: Operator) -> Operator:
    """The same map on functions, written with a derivative D, a shift S or a q-shift Q."""
    old = operator.algebra.generator
    if not operator:
        raise InputError("every function solves the zero operator. Give a nonzero one.")
    if old.kind in ("D", "S"):
        return operator
    x = symbol(old.variable)
    if old.is_derivation:
        new, scale = Generator.named(f"D{old.variable}"), old.slope
    elif old.step == 1:
        new, scale = Generator.named(f"S{old.variable}"), old.slope
    elif old.variable not in (q := old.image / x).symbols():
        if not reduced(q) or is_root_of_unity(q):
            raise UnsupportedError(
                f"equations in {old.name} cannot be solved for q = {q}. Take a q that is not 0 or a root of unity."
            )
        new, scale = Generator.named(f"Q{old.variable}", q=q), old.slope / old.step
    else:
        raise UnsupportedError(f"equations in {old.name} cannot be solved. Use a derivative or a (q-)shift.")
    algebra = type(operator.algebra)(new, parameters=operator.algebra.parameters)
    step = algebra.gen() if not old.slope else algebra(scale) * (algebra.gen() - int(not old.is_derivation))
    return polynomial_at(operator.coefficients(), step)


def q_of(generator: Generator) -> RationalFunction:
    return generator.image / symbol(generator.variable)


def logarithm(value: RationalFunction, q: RationalFunction) -> int | None:
    """The integer s with value = q^s, if there is one."""
    if not value:
        return None
    if q.is_number():
        number = q.as_number()
        prime = rational((number.p if abs(number.p) > 1 else number.q).factor()[0][0])
    else:
        prime = q.factor()[1][0][0]
    exponent = _order(value, prime) // _order(q, prime)
    return exponent if q**exponent == value else None


def _order(value: RationalFunction, prime: RationalFunction) -> int:
    if not prime.is_number():
        return valuation(value, prime)
    content, p = value.factor()[0], prime.as_integer()
    return int(remove(int(content.p), p)[1] - remove(int(content.q), p)[1])


def integer_exponents(indicial: RationalFunction, generator: Generator) -> list[int]:
    """The integers s at which an indicial polynomial vanishes, in increasing order."""
    if generator.kind != "Q":
        return indicial.integer_roots(EXPONENT)
    found = (logarithm(root, q_of(generator)) for root in rational_roots(indicial, EXPONENT))
    return sorted(exponent for exponent in found if exponent is not None)


def indicial_at_infinity(operator: Operator) -> tuple[RationalFunction, int]:
    """The indicial polynomial and the growth of the degree."""
    operator = standard_form(operator)
    generator, coefficients, s = operator.algebra.generator, operator.coefficients(), symbol(EXPONENT)
    x, zero = generator.variable, operator.algebra.field.zero
    if generator.kind == "S":  # In powers of the difference, which lowers degrees as a derivative does.
        coefficients = [
            sum((comb(j, k) * c for j, c in enumerate(coefficients) if j >= k), zero)
            for k in range(len(coefficients))
        ]
    is_q = generator.kind == "Q"
    growths = {k: c.degree(x) - (0 if is_q else k) for k, c in enumerate(coefficients) if c}
    growth = max(growths.values())
    dominant = (k for k in growths if growths[k] == growth)
    return sum(
        (leading(coefficients[k], x) * (s**k if is_q else falling(s, k)) for k in dominant), zero
    ), growth


def indicial_at(
    coefficients: list[RationalFunction], generator: Generator, prime: RationalFunction
) -> tuple[RationalFunction, int]:
    """At the roots of an irreducible polynomial, with the growth of the valuation. For a q-shift, at 0 only."""
    x, s, is_q = generator.variable, symbol(EXPONENT), generator.kind == "Q"
    orders = {k: valuation(c, prime) for k, c in enumerate(coefficients) if c}
    growth = min(order - (0 if is_q else k) for k, order in orders.items())
    indicial = prime.field.zero
    for k, order in orders.items():
        if order - (0 if is_q else k) == growth:
            unit = remainder(coefficients[k] / prime**order * prime.derivative(x) ** k, prime, x)
            indicial += unit * (s**k if is_q else falling(s, k))
    return indicial, growth


def indicial_polynomial(operator: Operator, point: Any = 0) -> RationalFunction:
    """The polynomial in `exponent` whose roots are the exponents of series solutions at the point, or at "oo".

    Series of a recurrence lie at infinity, and those of a q-recurrence at 0 or infinity.

    >>> from hpeval.core import OreAlgebra
    >>> indicial_polynomial(OreAlgebra("Dx")("x^2*Dx^2 + x*Dx + x^2 - 9"))
    exponent^2 - 9
    """
    return shown(indicial_of(operator, point))


def shown(indicial: RationalFunction) -> RationalFunction:
    """In a letter for the user."""
    name = "exponent" if "exponent" not in indicial.symbols() else fresh_index(indicial.symbols())
    return indicial.substitute({EXPONENT: symbol(name)})


def indicial_of(operator: Operator, point: Any) -> RationalFunction:
    """In `EXPONENT`. The point is moved to 0 first, so that a coefficient x^2 - 2 is seen to vanish at sqrt(2)."""
    operator = standard_form(operator)
    generator = operator.algebra.generator
    if point == "oo" or generator.kind == "S":
        indicial = indicial_at_infinity(operator)[0]
    elif generator.kind == "Q" and rational(point):
        raise InputError('a q-recurrence has series at 0 and at infinity only. Give the point 0 or "oo".')
    else:
        x = generator.variable
        moved = [reduced(c.shift(x, rational(point))) for c in primitive(operator.coefficients())]
        indicial = indicial_at(moved, generator, symbol(x))[0]
    return polynomial_in(EXPONENT, primitive(indicial.coefficients(EXPONENT)))
