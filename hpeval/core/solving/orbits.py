"""Irreducible polynomials sorted into orbits p, sigma(p), sigma^2(p), ... of a shift or a q-shift."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from hpeval.core.fields.field import RationalFunction
from hpeval.core.fields.polynomials import coefficient, factors, leading, shift_between
from hpeval.core.operators.generator import Generator
from hpeval.core.solving.indicial import logarithm, q_of
from hpeval.errors import UnsupportedError

MAX_DISPERSION = 2000


@dataclass(frozen=True)
class Orbit:
    """counts[j][h] is the exponent of sigma^h(prime) in the j-th of the values that were factored."""

    prime: RationalFunction
    counts: tuple[Counter[int], ...]

    def span(self, first: int, last: int) -> range:
        if last - first > MAX_DISPERSION:
            raise UnsupportedError(
                f"two factors lie {last - first:,} shifts apart, past the limit of {MAX_DISPERSION:,}. "
                "Put a parameter in place of the large number."
            )
        return range(first, last + 1)


def distance(prime: RationalFunction, other: RationalFunction, generator: Generator) -> int | None:
    """The h for which sigma^h(prime) is `other` up to a constant, if there is one."""
    x = generator.variable
    if (degree := prime.degree(x)) != other.degree(x):
        return None
    p, r = prime / leading(prime, x), other / leading(other, x)
    if generator.kind != "Q":
        return shift_between(p, r, x)
    if not coefficient(r, x, 0):
        return None
    steps = logarithm(coefficient(p, x, 0) / coefficient(r, x, 0), q_of(generator) ** degree)
    return steps if steps is not None and x not in (generator.sigma(p, steps) / r).symbols() else None


def orbits(values: Sequence[RationalFunction], generator: Generator) -> list[Orbit]:
    """The factors of the values. A q-shift fixes the variable itself, which is left out."""
    found: list[Orbit] = []
    for place, value in enumerate(values):
        for prime, count in factors(value, generator.variable):
            if generator.kind == "Q" and not coefficient(prime, generator.variable, 0):
                continue
            for orbit in found:
                if (steps := distance(orbit.prime, prime, generator)) is not None:
                    break
            else:
                found.append(orbit := Orbit(prime, tuple(Counter() for _ in values)))
                steps = 0
            orbit.counts[place][steps] += count
    return found
