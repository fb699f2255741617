"""Rational functions as polynomials in one of their symbols, and lists of them up to a common factor."""

from collections.abc import Iterable, Sequence
from itertools import zip_longest
from typing import Any

from hpeval.core.fields.field import Field, RationalFunction, common_field
from hpeval.core.fields.multivariate import without_content
from hpeval.syntax import Expr


def symbol(name: str) -> RationalFunction:
    return Field([name]).gen(name)


def symbol_for(expr: Expr) -> RationalFunction:
    """The symbol that stands for a formula. Its name is the formula's text, which `to_expr` reads back.

    >>> from hpeval.syntax import parse
    >>> symbol_for(parse("sqrt(a + 1)")) ** 2
    sqrt(a+1)^2
    """
    return symbol(str(expr).replace(" ", ""))


def canonical(value: RationalFunction) -> RationalFunction:
    """In the field of its own symbols in alphabetical order, so that equal values print and factor alike."""
    return Field(sorted(value.symbols()))(value)


def product(factors: Iterable[RationalFunction]) -> RationalFunction:
    result = Field().one
    for factor in factors:
        result = factor * result
    return result


def monomial(names: Iterable[str], powers: Iterable[int]) -> RationalFunction:
    return product(symbol(name) ** k for name, k in zip(names, powers))


def falling(top: RationalFunction, count: int) -> RationalFunction:
    return product(top - j for j in range(count))


def coefficient(polynomial: RationalFunction, name: str, degree: int) -> RationalFunction:
    field = polynomial.field
    if degree < 0 or name not in field.names:
        return polynomial if degree == 0 else field.zero
    quotient = polynomial.numerator // field.gen(name).numerator ** degree
    return field.fraction(quotient.subs({name: 0}), polynomial.denominator)


def terms_in(polynomial: RationalFunction, names: Iterable[str]) -> dict[tuple[int, ...], RationalFunction]:
    """The nonzero coefficients of a polynomial in these symbols, by their exponents."""
    terms: dict[tuple[int, ...], RationalFunction] = {(): polynomial} if polynomial else {}
    for name in names:
        terms = {(*m, k): c for m, part in terms.items() for k, c in enumerate(part.coefficients(name)) if c}
    return terms


def coefficient_rows(polynomials: Iterable[RationalFunction], name: str) -> list[Sequence[RationalFunction]]:
    """The matrix with the coefficients of each polynomial in a column, from the constant terms down the rows."""
    return list(zip_longest(*(each.coefficients(name) for each in polynomials), fillvalue=Field().zero))


def leading(value: RationalFunction, name: str) -> RationalFunction:
    """The c with value ~ c * name^degree at infinity."""
    top, bottom = (coefficient(part, name, part.degree(name)) for part in (value.numer(), value.denom()))
    return top / bottom


def remainder(polynomial: RationalFunction, modulus: RationalFunction, name: str) -> RationalFunction:
    monic = modulus / leading(modulus, name)
    while (excess := polynomial.degree(name) - modulus.degree(name)) >= 0:
        polynomial -= leading(polynomial, name) * symbol(name) ** excess * monic
    return polynomial


def trace_modulo(value: RationalFunction, modulus: RationalFunction, name: str) -> RationalFunction:
    """The sum of a polynomial's values at the roots of a squarefree modulus, by Euler's formula.

    >>> trace_modulo(symbol("z") ** 2, symbol("z") ** 2 - 3, "z")
    6
    """
    rest = remainder(value * modulus.derivative(name), modulus, name)
    return coefficient(rest, name, modulus.degree(name) - 1) / leading(modulus, name)


def factors(value: RationalFunction, name: str) -> list[tuple[RationalFunction, int]]:
    """The irreducible factors in which the symbol occurs; those of the denominator count negative."""
    return [(factor, count) for factor, count in value.factor()[1] if factor.degree(name) > 0]


def rational_roots(polynomial: RationalFunction, name: str) -> list[RationalFunction]:
    """The distinct roots that are rational functions of the other symbols."""
    linear = (prime.coefficients(name) for prime, _ in factors(polynomial, name) if prime.degree(name) == 1)
    return [-constant / slope for constant, slope in linear]


def valuation(value: RationalFunction, prime: RationalFunction) -> int:
    """The exponent of an irreducible polynomial in a nonzero rational function."""
    field = value.field | prime.field
    value, divisor, count = field(value), field(prime).numerator, 0
    for part, step in ((value.numerator, 1), (value.denominator, -1)):
        while not (division := divmod(part, divisor))[1]:
            part, count = division[0], count + step
    return count


def shift_between(first: RationalFunction, second: RationalFunction, name: str, step: Any = 1) -> int | None:
    """For monic polynomials, the integer h with first(x + h step) = second(x), if there is one.

    >>> shift_between(symbol("x") ** 2, (symbol("x") - 6) ** 2, "x", 2)
    -3
    """
    degree = first.degree(name)
    h = (coefficient(second - first, name, degree - 1) / (degree * step)).as_integer()
    return h if h is not None and first.shift(name, h * step) == second else None


def polynomial_in(name: str, coefficients: Iterable[Any]) -> RationalFunction:
    """With these coefficients, from the constant term up."""
    return sum((c * symbol(name) ** k for k, c in enumerate(coefficients)), Field().zero)


def common_denominator(values: Iterable[RationalFunction]) -> RationalFunction:
    field = common_field(values := list(values))
    multiple = field.one.numerator
    for value in map(field, values):
        if not value.denominator.is_one():
            multiple *= value.denominator / multiple.gcd(value.denominator)
    return field.polynomial(multiple)


def primitive(values: Iterable[RationalFunction]) -> list[RationalFunction]:
    """The multiple of a vector whose entries are polynomials over Z with no common factor.

    The last nonzero entry gets a positive leading coefficient.
    """
    multiple = common_denominator(values := list(values))
    field = multiple.field
    polynomials = without_content(
        [v.numerator * (multiple.numerator / v.denominator) for v in map(field, values)]
    )
    is_negative = next((entry.leading_coefficient() < 0 for entry in reversed(polynomials) if entry), False)
    return [field.polynomial(-entry if is_negative else entry) for entry in polynomials]
