"""Powers of FLINT polynomials. The size is estimated first, since FLINT aborts when memory runs out."""

from math import prod

from flint import fmpz, fmpz_mpoly

from hpeval.errors import UnsupportedError

MAX_DEGREE = 10_000
MAX_TERMS = 2_000_000
MAX_POWER_BITS = 2**24


def bounded_power(polynomial: fmpz_mpoly, exponent: int) -> fmpz_mpoly:
    if not polynomial or polynomial.is_one() or (-polynomial).is_one():
        return polynomial ** (exponent and 2 - exponent % 2)
    if exponent > 4:
        terms = min(
            fmpz.bin_uiui(len(polynomial) + min(exponent, MAX_DEGREE) - 1, len(polynomial) - 1),
            prod(exponent * degree + 1 for degree in polynomial.degrees()),
        )
        bits = exponent * (sum(map(abs, polynomial.coeffs())).bit_length() - 1)
        if exponent * polynomial.total_degree() > MAX_DEGREE or terms > MAX_TERMS or bits > MAX_POWER_BITS:
            raise UnsupportedError(
                f"a power is past the limit of degree {MAX_DEGREE:,}, {MAX_TERMS:,} terms or {MAX_POWER_BITS:,} bits."
            )
    return polynomial**exponent
