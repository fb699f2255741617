"""The hyperexponential solutions u h of a differential operator: h'/h is a rational `Rate`, and u is rational.

Over the algebraic closure of K, each solution is a composition factor of order 1. It lies in an irreducible factor over
K, whose solutions are then its conjugates. That factor of order n has an eigenring K(P) of degree n, so D is a
polynomial in P over K(x), and the rate is that polynomial at an eigenvalue of P.

The u solve a twisted operator with algebraic coefficients. Its conjugates have a common multiple over K(x), whose
rational solutions span them.
"""

from collections.abc import Iterator
from dataclasses import dataclass

from hpeval.core.fields.field import RationalFunction, rational, symbols_of
from hpeval.core.fields.indices import excess
from hpeval.core.fields.linear import dot
from hpeval.core.fields.polynomials import (
    coefficient_rows,
    common_denominator,
    factors,
    polynomial_in,
    rational_roots,
    symbol,
)
from hpeval.core.fields.quotients import Roots
from hpeval.core.fields.radicals import inverse_modulo, moduli_of, quartic_roots, radicals_in, reduced, roots
from hpeval.core.fields.vectors import combination, weights_of
from hpeval.core.operators.morphisms import polynomial_at
from hpeval.core.operators.operator import Operator
from hpeval.core.solving.factoring.eigenring import EIGENVALUE
from hpeval.core.solving.factoring.search import Search, factor
from hpeval.core.solving.norms import norm
from hpeval.core.solving.partial_fractions import hermite_reduction
from hpeval.core.solving.rational import rational_solutions

_RESIDUE = "_residue"


@dataclass(frozen=True)
class Rate:
    """Written with square roots; or as a polynomial in `EIGENVALUE`, for each root of a `modulus` of degree over 2."""

    value: RationalFunction
    modulus: RationalFunction | None = None

    @property
    def moduli(self) -> dict[str, RationalFunction]:
        """The minimal polynomial of each root in the value."""
        return moduli_of([self.value]) | ({} if self.modulus is None else {EIGENVALUE: self.modulus})


def rates(operator: Operator) -> list[Rate]:
    """One for each class of composition factors of order 1. No quotient of two of their h is rational."""
    x, found = operator.variable, list[Rate]()
    monic = [reduced(c) for c in operator.monic().coefficients()]
    if x not in symbols_of(monic):
        primes = [prime for prime, _ in factors(polynomial_in(EIGENVALUE, monic), EIGENVALUE)]
        return list(dict.fromkeys(rate for prime in primes for rate in _at_roots(symbol(EIGENVALUE), prime)))
    # The norm would give this rate in other roots, as i*sqrt(a) for sqrt(-a).
    if len(monic) == 2 and radicals_in(*monic):
        return [_least_residues(Rate(-monic[0]), x)]
    for each in reversed(factor(norm(Roots(moduli_of(monic)), operator))):
        if not any(multipliers(each, rate) for rate in found):
            found += [_plain(_least_residues(rate, x), x) for rate in _own_rates(each)]
    return found


def _own_rates(irreducible: Operator) -> list[Rate]:
    if (n := irreducible.order()) == 1:
        return [Rate(-irreducible.coefficients()[0] / irreducible.leading_coefficient())]
    if (generator := Search(irreducible).eigenring.generator()) is None:
        return []
    powers = [irreducible.algebra(1)]
    while len(powers) < n:
        powers.append(generator[0] * powers[-1] % irreducible)
    weights = weights_of([power.terms for power in powers], irreducible.algebra.gen().terms)
    return _at_roots(polynomial_in(EIGENVALUE, weights or ()), generator[1])


def _at_roots(value: RationalFunction, modulus: RationalFunction) -> list[Rate]:
    if zeros := roots(modulus, EIGENVALUE) or quartic_roots(modulus, EIGENVALUE):
        return [Rate(reduced(value.substitute({EIGENVALUE: zero}))) for zero in zeros]
    return [Rate(value, modulus)]


def _plain(rate: Rate, x: str) -> Rate:
    """A constant rate is itself the root that the modulus gives."""
    if rate.modulus is None or x in rate.value.symbols():
        return rate
    return Rate(symbol(EIGENVALUE), polynomial_in(EIGENVALUE, Roots(rate.moduli).powers(rate.value)[1]))


def _least_residues(rate: Rate, x: str) -> Rate:
    """With the residues that lie in K moved by integers into [0, 1), so that h has no rational factor.

    At the roots of p, the residues are the values of a polynomial c. If its minimal polynomial m has the root k, then
    m(c)/(c - k), scaled, is 1 where the residue is k and 0 at the other roots.
    """
    value, own = rate.value, rate.moduli
    for prime, numerator in hermite_reduction(value, x)[1].items():
        ring, slope = Roots({x: prime} | own), prime.derivative(x)
        powers, relation = ring.powers(numerator * inverse_modulo(slope, prime, x))
        minimal = polynomial_in(_RESIDUE, relation)
        for k in rational_roots(minimal, _RESIDUE):
            rest = minimal / (symbol(_RESIDUE) - k)
            indicator = combination((rest / rest.substitute({_RESIDUE: k})).coefficients(_RESIDUE), powers)
            value += (excess(-k) + 1) * ring.value(ring.times(slope, indicator)) / prime
    return Rate(value, rate.modulus)


def multipliers(operator: Operator, rate: Rate) -> list[RationalFunction]:
    """A basis of the rational u for which the operator annihilates u h."""
    return [u for u, _ in _solutions(operator, rate, rational(0))]


def multiplier_for(
    operator: Operator, rate: RationalFunction, rhs: RationalFunction
) -> RationalFunction | None:
    """A rational u for which the operator maps u h to rhs h, if there is one."""
    return next((reduced(u / c) for u, c in _solutions(operator, Rate(rate), rhs) if c), None)


def _solutions(
    operator: Operator, rate: Rate, rhs: RationalFunction
) -> Iterator[tuple[RationalFunction, RationalFunction]]:
    """A basis of the pairs (u, c) for which the operator maps u h to c rhs h."""
    top = operator.leading_coefficient()
    monic, rhs = [reduced(c / top) for c in operator.coefficients()], reduced(rhs / top)
    field = Roots(rate.moduli | moduli_of([*monic, rhs]))
    twisted = polynomial_at(monic, operator.algebra.gen() + rate.value)
    spanning = rational_solutions(norm(field, twisted, rhs)) if twisted.order() else [rhs]
    images = [*map(twisted, spanning), *([-rhs] if rhs else [])]
    multiple = common_denominator(images)
    rows = coefficient_rows((image * multiple for image in images), operator.variable)
    for weights in field.nullspace(rows, len(images)):
        yield reduced(dot(weights, spanning)), weights[-1] if rhs else rhs
