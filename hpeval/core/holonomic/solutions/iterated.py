"""Sums of u h I(w): u is rational, h'/h is a rational rate, and I(w) is an iterated integral of such u h.

The word w lists the integrands from the outermost on, so that I(w)' = w[0] I(w[1:]) and I(()) = 1. These sums are
closed under derivatives and, by parts, under integrals. They are the d'Alembertian functions.
"""

from typing import NamedTuple

from hpeval.core.fields.field import RationalFunction, rational
from hpeval.core.fields.polynomials import factors, leading, symbol, valuation
from hpeval.core.fields.radicals import radicals_in, reduced
from hpeval.core.fields.vectors import combined
from hpeval.core.operators.algebra import OreAlgebra
from hpeval.core.solving.factoring.hyperexponential import multiplier_for
from hpeval.core.solving.partial_fractions import hermite_reduction
from hpeval.core.solving.polynomial import without_constant
from hpeval.core.solving.rational import parametrised_solutions


class Term(NamedTuple):
    """factor * h, for the h with this rate."""

    rate: RationalFunction
    factor: RationalFunction


Word = tuple[Term, ...]
Sum = dict[tuple[RationalFunction, Word], RationalFunction]  # The u of each rate and word.


def times(total: Sum, term: Term) -> Sum:
    return {(rate + term.rate, word): reduced(u * term.factor) for (rate, word), u in total.items()}


def added(*totals: Sum) -> Sum:
    return combined(item for total in totals for item in total.items())


def scaled(total: Sum, factor: RationalFunction) -> Sum:
    return added(times(total, Term(rational(0), factor)))


def derivative(total: Sum, x: str) -> Sum:
    outer = {(rate, word): reduced(u.derivative(x) + rate * u) for (rate, word), u in total.items()}
    return added(outer, *(times({(rate, word[1:]): u}, word[0]) for (rate, word), u in total.items() if word))


def integral(total: Sum, x: str) -> Sum:
    """Write u h = (v h)' + g h. Then the integral of u h I(w) is v h I(w) + I(g h, w), less that of v h I(w)'."""
    parts: list[Sum] = []
    for (rate, word), u in total.items():
        v, remaining = _reduction(Term(rate, u), x)
        parts.append({(rate, word): v})
        if v and word:
            parts.append(integral(times({(rate, word[1:]): -v}, word[0]), x))
        for g in remaining:
            constant = reduced(g / (plain := without_factor(g, x)))
            parts.append({(rational(0), (Term(rate, plain), *word)): constant})
    return added(*parts)


def _reduction(term: Term, x: str) -> tuple[RationalFunction, list[RationalFunction]]:
    """v and some g, as simple as can be found, such that the term is (v h)' plus the sum of the g h."""
    rate, u = term
    if not rate:
        v, numerators = hermite_reduction(u, x)
        return v, [top / prime for prime, top in numerators.items()]
    derivation = OreAlgebra("D" + x).gen()
    arc = arc_factor(rate, x)
    if radicals_in(rate, u) or not (arc or rate.is_polynomial(x)):
        found = multiplier_for(derivation, rate, u)
        return (rational(0), [u]) if found is None else (found, [])
    primes = [prime for prime, _ in factors(u.denom(), x) if not arc or not valuation(rate, prime)]
    simple = [arc] if arc else [symbol(x) ** j for j in range(rate.degree(x))]
    simple += [symbol(x) ** j / prime for prime in primes for j in range(prime.degree(x))]
    for v, (*weights, own) in parametrised_solutions(derivation + rate, [*simple, u]):
        if own:
            return v / own, [-w * g / own for w, g in zip(weights, simple) if w]
    return rational(0), [u]


def arc_factor(rate: RationalFunction, x: str) -> RationalFunction | None:
    """If h is an odd power of the square root of a quadratic with distinct roots: the u for which u h is 1 over that.

    >>> arc_factor(rational("x/(x^2 - 1)"), "x")
    1/(x^2-1)
    """
    quadratic = rate.denom()
    times = (
        (2 * rate * quadratic / quadratic.derivative(x)).as_integer() if quadratic.degree(x) == 2 else None
    )
    return quadratic ** (-(times + 1) // 2) if times and times % 2 else None


def without_factor(u: RationalFunction, x: str) -> RationalFunction:
    """A constant multiple with small coefficients."""
    return without_constant(reduced(u / leading(u, x)) if radicals_in(u) else u, x)


def conjugate(total: Sum) -> Sum:
    """With -i for i, and all other symbols kept. It is no complex conjugate if one of those is not real.

    But it respects sums, products and derivatives. So it maps the solutions of an equation free of i to solutions.
    """

    def mirrored(value: RationalFunction) -> RationalFunction:
        return value.substitute({"i": -symbol("i")})

    return {
        (mirrored(rate), tuple(Term(*map(mirrored, term)) for term in word)): mirrored(u)
        for (rate, word), u in total.items()
    }
