"""What the field needs of FLINT's polynomials beyond their own methods."""

from math import prod
from typing import Any

from flint import fmpq, fmpq_mpoly, fmpq_mpoly_ctx, fmpz, fmpz_mpoly, fmpz_mpoly_ctx

from hpeval.errors import UnsupportedError

MAX_DEGREE = 10_000
MAX_TERMS = 2_000_000
MAX_POWER_BITS = 2**24

_MANY_ROOTS = 10
_FAR = (1009, 2003)  # Past the roots that factorials give.


def bounded_power(polynomial: fmpz_mpoly | fmpq_mpoly, exponent: int) -> Any:
    """The size is estimated first, since FLINT aborts when memory runs out."""
    if not polynomial or polynomial.is_one() or (-polynomial).is_one():
        return polynomial ** (exponent and 2 - exponent % 2)
    if exponent > 4:
        terms = min(
            fmpz.bin_uiui(len(polynomial) + min(exponent, MAX_DEGREE) - 1, len(polynomial) - 1),
            prod(exponent * degree + 1 for degree in polynomial.degrees()),
        )
        bits = exponent * (fmpq(sum(map(abs, polynomial.coeffs()))).height_bits() - 1)
        if exponent * polynomial.total_degree() > MAX_DEGREE or terms > MAX_TERMS or bits > MAX_POWER_BITS:
            raise UnsupportedError(
                f"a power is past the limit of degree {MAX_DEGREE:,}, {MAX_TERMS:,} terms or {MAX_POWER_BITS:,} bits."
            )
    return polynomial**exponent


def factorisation(polynomial: fmpz_mpoly) -> tuple[fmpq, list[tuple[fmpz_mpoly, int]]]:
    """In two variables, FLINT puts a small integer for one, and tries subsets of the factors of that image.

    That takes exponential time for x(x + 1)...(x + d) - y(y + 1)...(y + d). So such a polynomial is shifted first.
    """
    context = polynomial.context()
    degrees = {name: degree for name, degree in zip(context.names(), polynomial.degrees()) if degree > 0}
    images = (polynomial.subs({name: j}) for name in degrees for j in (0, 1, -1))
    if len(degrees) != 2 or min(degrees.values()) < _MANY_ROOTS or not any(map(_has_many_roots, images)):
        return _factors(polynomial)
    steps = dict(zip(degrees, _FAR))
    there, back = (
        [x + sign * steps.get(name, 0) for name, x in zip(context.names(), context.gens())]
        for sign in (1, -1)
    )
    content, factors = _factors(polynomial.compose(*there))
    return content, [(factor.compose(*back), count) for factor, count in factors]


def _has_many_roots(polynomial: fmpz_mpoly) -> bool:
    return sum(factor.total_degree() == 1 for factor, _ in _factors(polynomial)[1]) >= _MANY_ROOTS


def _factors(polynomial: fmpz_mpoly) -> tuple[fmpq, list[tuple[fmpz_mpoly, int]]]:
    """Over Q where need be: python-flint 0.9 overflows as it sorts factors over Z with large coefficients."""
    try:
        content, factors = polynomial.factor()
    except OverflowError:
        context = polynomial.context()
        content, factors = fmpq_mpoly_ctx.get(context.names(), "lex").from_dict(polynomial.to_dict()).factor()
        factors = [
            (context.from_dict({k: c.p for k, c in factor.terms()}), count) for factor, count in factors
        ]
    return fmpq(content), factors


def at_fractions(
    polynomial: fmpz_mpoly, fractions: list[tuple[fmpz_mpoly, fmpz_mpoly]], degrees: list[int]
) -> fmpz_mpoly:
    """The polynomial at these quotients, times each denominator to the given degree."""
    tops, bottoms = zip(*fractions)
    places = [place for place, bottom in enumerate(bottoms) if not bottom.is_one()]
    if places:
        context = fmpz_mpoly_ctx.get(("v", len(tops) + len(places)), "lex")
        polynomial = context.from_dict(
            {
                (*powers, *(degrees[place] - powers[place] for place in places)): c
                for powers, c in polynomial.terms()
            }
        )
    return polynomial.compose(*tops, *(bottoms[place] for place in places), ctx=tops[0].context())


def without_content(polynomials: list[Any]) -> list[Any]:
    """FLINT polynomials divided by their gcd."""
    content = None
    for polynomial in sorted(filter(None, polynomials), key=len):
        content = polynomial if content is None else content.gcd(polynomial)
        if content.is_one():
            return polynomials
    return polynomials if content is None else [polynomial / content for polynomial in polynomials]
