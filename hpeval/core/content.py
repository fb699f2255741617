"""Vectors of rational functions up to a common factor: denominators cleared, and the content divided out."""

from collections.abc import Iterable
from typing import Any

from hpeval.core.field import RationalFunction, common_field


def primitive(values: Iterable[RationalFunction]) -> list[RationalFunction]:
    """The multiple of a vector whose entries are polynomials over Z with no common factor.

    The last nonzero entry gets a positive leading coefficient.
    """
    field = common_field(values := list(values))
    values = list(map(field, values))
    multiple = field.one.numerator
    for value in values:
        if not value.denominator.is_one():
            multiple *= value.denominator / multiple.gcd(value.denominator)
    polynomials = without_content([value.numerator * (multiple / value.denominator) for value in values])
    is_negative = next((entry.leading_coefficient() < 0 for entry in reversed(polynomials) if entry), False)
    return [field.polynomial(-entry if is_negative else entry) for entry in polynomials]


def without_content(polynomials: list[Any]) -> list[Any]:
    """FLINT polynomials divided by their gcd."""
    content = None
    for polynomial in sorted(filter(None, polynomials), key=len):
        content = polynomial if content is None else content.gcd(polynomial)
        if content.is_one():
            return polynomials
    return polynomials if content is None else [polynomial / content for polynomial in polynomials]
