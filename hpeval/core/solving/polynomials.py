"""Rational functions seen as polynomials in one of their symbols."""

from collections.abc import Iterable

from hpeval.core.field import Field, RationalFunction


def symbol(name: str) -> RationalFunction:
    return Field([name]).gen(name)


def canonical(value: RationalFunction) -> RationalFunction:
    """In the field of its own symbols in alphabetical order, so that equal values print and factor alike."""
    return Field(sorted(value.symbols()))(value)


def product(factors: Iterable[RationalFunction]) -> RationalFunction:
    result = Field().one
    for factor in factors:
        result = factor * result
    return result


def falling(top: RationalFunction, count: int) -> RationalFunction:
    return product(top - j for j in range(count))


def coefficient(polynomial: RationalFunction, name: str, degree: int) -> RationalFunction:
    field = polynomial.field
    if degree < 0 or name not in field.names:
        return polynomial if degree == 0 else field.zero
    quotient = polynomial.numerator // field.gen(name).numerator ** degree
    return field.fraction(quotient.subs({name: 0}), polynomial.denominator)


def leading(value: RationalFunction, name: str) -> RationalFunction:
    """The c with value ~ c * name^degree at infinity."""
    top, bottom = (coefficient(part, name, part.degree(name)) for part in (value.numer(), value.denom()))
    return top / bottom


def remainder(polynomial: RationalFunction, modulus: RationalFunction, name: str) -> RationalFunction:
    monic = modulus / leading(modulus, name)
    while (excess := polynomial.degree(name) - modulus.degree(name)) >= 0:
        polynomial -= leading(polynomial, name) * symbol(name) ** excess * monic
    return polynomial


def factors(value: RationalFunction, name: str) -> list[tuple[RationalFunction, int]]:
    """The irreducible factors in which the symbol occurs; those of the denominator count negative."""
    return [(factor, count) for factor, count in value.factor()[1] if factor.degree(name) > 0]


def common_denominator(values: Iterable[RationalFunction]) -> RationalFunction:
    multiple = Field().one
    for value in values:
        multiple = (multiple / value.denom()).denom() * multiple
    return multiple


def valuation(value: RationalFunction, prime: RationalFunction) -> int:
    """The exponent of an irreducible polynomial in a nonzero rational function."""
    field = value.field | prime.field
    value, divisor, count = field(value), field(prime).numerator, 0
    for part, step in ((value.numerator, 1), (value.denominator, -1)):
        while not (division := divmod(part, divisor))[1]:
            part, count = division[0], count + step
    return count
