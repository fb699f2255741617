"""What the normal form asks of rational functions: their integer parts, slopes and factors."""

from collections.abc import Collection, Iterator
from itertools import product

from flint import fmpq, fmpz

from hpeval.core.field import RationalFunction
from hpeval.errors import UnsupportedError

# The largest exponent, the longest shift of an index and the longest finite sum that are written out.
MAX_EXPANSION = 400

_SMOOTH_BITS = 32


def constant(value: RationalFunction | None) -> fmpq | None:
    """The value as a rational number, if it is one."""
    return value.as_number() if value is not None and value.is_number() else None


def _coefficient(value: RationalFunction, name: str | None) -> fmpq:
    if not value.denominator.is_constant():
        return fmpq(0)
    exponents = tuple(int(other == name) for other in value.field.names)
    return fmpq(value.numerator[exponents]) / value.denominator.leading_coefficient()


def floor_part(value: RationalFunction) -> int:
    """The floor of the constant term of a polynomial; 0 for any other rational function."""
    return int(_coefficient(value, None).floor())


def slope(value: RationalFunction, name: str) -> fmpq:
    """The coefficient of the variable itself in a polynomial."""
    return _coefficient(value, name) if name in value.field.names else fmpq(0)


def linear_form(value: RationalFunction) -> dict[str, fmpq] | None:
    """The coefficients of a polynomial of degree at most 1; its constant term is under the empty name."""
    if not value.denominator.is_constant() or value.numerator.total_degree() > 1:
        return None
    return {"": _coefficient(value, None)} | {name: slope(value, name) for name in value.symbols()}


def is_integer_valued(value: RationalFunction, integers: Collection[str]) -> bool:
    """Whether it is a polynomial in these variables that maps integers to integers, as k(k+1)/2 does."""
    names = list(value.symbols())
    if not value.denominator.is_constant() or not all(name in integers for name in names):
        return False
    if value.denominator.is_one():
        return True
    points = product(range(int(value.numerator.total_degree()) + 1), repeat=len(names))
    return all(_coefficient(value.substitute(dict(zip(names, point))), None).q == 1 for point in points)


def summands(value: RationalFunction) -> list[RationalFunction]:
    """The terms of a polynomial; any other rational function is kept whole."""
    if not value.denominator.is_constant():
        return [value]
    field = value.field
    terms = (field.context.term(coefficient, exponents) for exponents, coefficient in value.numerator.terms())
    return [field.fraction(term, value.denominator) for term in terms]


def prime_factors(value: fmpq) -> list[tuple[fmpz, int]]:
    """Of a positive number. A factor with no small divisors is left whole."""
    sides = ((1, value.p), (-1, value.q))
    return [
        (prime, sign * times) for sign, side in sides for prime, times in side.factor_smooth(_SMOOTH_BITS)
    ]


def steps(length: int) -> Iterator[tuple[int, int]]:
    """(j, 1) for 0 <= j < length; or (j, -1) for 0 > j >= length."""
    if abs(length) > MAX_EXPANSION:
        raise UnsupportedError(
            f"an index of {length} is past the limit of {MAX_EXPANSION}. Write a letter for it."
        )
    return ((j, 1) for j in range(length)) if length >= 0 else ((j, -1) for j in range(-1, length - 1, -1))
