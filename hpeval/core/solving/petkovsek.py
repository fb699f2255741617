"""Petkovsek's algorithm, with van Hoeij's local types: all hypergeometric solutions of a recurrence.

A solution is z^n R(n) times a product of rising factorials, one for each class of singularities modulo the
integers. The exponent of a class is bounded by how much the valuation of any solution can grow across it. The
degree of the ratio and z come from the Newton polygon at infinity, where the exponents must fit too (Fuchs's
relation). For each type that is left, R is a rational solution of a twisted recurrence.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import permutations, product
from math import prod
from typing import Any

from hpeval.core.fields.field import RationalFunction, rational
from hpeval.core.fields.indices import excess
from hpeval.core.fields.linear import dot, identity
from hpeval.core.fields.polynomials import (
    coefficient,
    coefficient_rows,
    factors,
    leading,
    polynomial_in,
    primitive,
    remainder,
    symbol,
    valuation,
)
from hpeval.core.fields.quotients import Roots
from hpeval.core.fields.radicals import moduli_of, radicals_in, rationalised, reduced, roots, split
from hpeval.core.operators.operator import Operator
from hpeval.core.solving.indicial import EXPONENT, indicial_at_infinity, standard_form
from hpeval.core.solving.newton import sides
from hpeval.core.solving.orbits import Orbit, orbits
from hpeval.core.solving.polynomial import bounded_degree, without_constant
from hpeval.core.solving.rational import parametrised_solutions, shift_denominator
from hpeval.core.solving.recurrences import first_order, recurrence, twisted
from hpeval.errors import InputError, UnsupportedError

BASE = "_z"  # The name of z, which no user can type.
MAX_TYPES = 200_000
_WIDEST_CLASS = 16  # Across a wider class, multiplying the matrices costs more than the sharper bounds save.

Primes = tuple[tuple[RationalFunction, int], ...]  # Monic irreducible polynomials, with exponents.


@dataclass(frozen=True)
class Hypergeometric:
    """base^n * factor(n) * the product of (p(0) p(1) ... p(n-1))^e over the pairs (p, e) in `primes`.

    With a `modulus`, it stands for one solution for each root of that: base and factor are then in the symbol BASE.
    """

    base: RationalFunction
    primes: Primes
    factor: RationalFunction
    modulus: RationalFunction | None = None

    def ratio(self, n: str) -> RationalFunction:
        return self.base * _ratio(self.primes) * self.factor.shift(n) / self.factor


@dataclass
class Solutions:
    """Independent solutions. If `obstacles` has polynomials, more solutions may need their roots."""

    terms: list[Hypergeometric] = field(default_factory=list)
    conjugates: list[Hypergeometric] = field(default_factory=list)
    obstacles: list[RationalFunction] = field(default_factory=list)

    def dimension(self) -> int:
        return len(self.terms) + sum(term.modulus.degree(BASE) for term in self.conjugates if term.modulus)


def right_factors(operator: Operator) -> list[Operator]:
    """Monic right factors of order 1, one for each member of a basis of the hypergeometric solutions.

    >>> from hpeval.core import OreAlgebra
    >>> right_factors(OreAlgebra("Sn")("(Sn^2 - n*Sn - 1)*(Sn - 2)"))
    [Sn - 2]
    """
    n = operator.variable
    return [first_order(n, term.ratio(n)) for term in find_solutions(operator).terms]


def left_factors(operator: Operator) -> list[Operator]:
    """Monic left factors of order 1: S - r is one if the adjoint has a solution with the ratio 1/r(n+1).

    >>> from hpeval.core import OreAlgebra
    >>> left_factors(OreAlgebra("Sn")("(Sn - 2)*(Sn^2 - n*Sn - 1)"))
    [Sn - 2]
    """
    n, coefficients = operator.variable, standard_form(operator).coefficients()
    adjoint = recurrence(n, [c.shift(n, j) for j, c in enumerate(reversed(coefficients))])
    return [first_order(n, 1 / term.ratio(n).shift(n, -1)) for term in find_solutions(adjoint).terms]


def find_solutions(operator: Operator) -> Solutions:
    """A basis of the span of the hypergeometric solutions, for all large n.

    >>> [term.ratio("n") for term in find_solutions(recurrence("n", ["-n-1", "-n-1", 1])).terms]
    [n + 1]
    """
    operator = standard_form(operator)
    if operator.kind != "S":
        raise InputError(
            "hypergeometric solutions are for recurrences. Ask for rational or series solutions."
        )
    n, coefficients = operator.variable, operator.normalize().coefficients()
    idle = next(j for j, c in enumerate(coefficients) if c)
    operator = recurrence(n, [c.shift(n, -idle) for c in coefficients[idle:]])
    found, edges = Solutions(), list(newton_polygon(operator))
    classes, radicals = _classes(operator, found) if edges else [], radicals_in(*coefficients)
    for degree, characteristic in edges:
        for prime, _ in factors(split(characteristic, BASE, radicals), BASE):
            if (bases := roots(prime, BASE)) is not None:
                found.terms += (
                    term for base in bases for term in _with_base(operator, base, degree, classes)
                )
            elif radicals:
                found.obstacles.append(prime.substitute({BASE: symbol("z")}))
            else:
                _with_modulus(operator, prime, degree, classes, found)
    # The roots of an obstacle bring conjugate solutions, unless roots in the coefficients split it.
    if operator.order() - found.dimension() < (1 if radicals else 2):
        found.obstacles.clear()
    return found


def newton_polygon(operator: Operator) -> Iterator[tuple[int, RationalFunction]]:
    """The degrees d and the polynomials in z for which a ratio z n^d cancels the dominant terms."""
    n, coefficients = operator.variable, operator.coefficients()
    for slope, side in sides({j: -c.degree(n) for j, c in enumerate(coefficients) if c}):
        if slope.q == 1:
            tops = (leading(coefficients[j], n) if j in side else 0 for j in range(side[0], side[-1] + 1))
            yield int(slope), polynomial_in(BASE, tops)


def _classes(operator: Operator, found: Solutions) -> list[list[Primes]]:
    """For each class of singularities, the factors that a solution may have from it."""
    n, coefficients = operator.variable, operator.coefficients()
    classes: list[list[Primes]] = []
    ends = [split(c, n, radicals_in(*coefficients)) for c in (coefficients[0], coefficients[-1])]
    for orbit in orbits(ends, operator.algebra.generator):
        degree, counts = orbit.prime.degree(n), _growths(operator, orbit)
        if list(counts) == [0]:
            continue
        options: list[Primes] = [((_centred(orbit.prime, n), count),) for count in counts]
        if degree > 1 and len(counts) > 1:
            if (zeros := roots(orbit.prime, n)) is None:
                found.obstacles.append(orbit.prime)
            elif len(zeros) == 2:  # The two roots may have different exponents.
                lines = [_centred(symbol(n) - zero, n) for zero in zeros]
                options += (tuple(zip(lines, pair)) for pair in permutations(counts, 2))
        classes.append(options)
    if prod(map(len, classes)) > MAX_TYPES:
        raise UnsupportedError(
            f"the recurrence allows more types of solution than the limit of {MAX_TYPES:,}."
        )
    return classes


def _centred(prime: RationalFunction, n: str) -> RationalFunction:
    """The monic shift that stands for its class. Its roots have a mean in [-1, 0), or past degree 1 in [0, 1)."""
    degree, monic = prime.degree(n), prime / leading(prime, n)
    return monic.shift(n, -excess(coefficient(monic, n, degree - 1) / degree + int(degree > 1)))


def _ratio(primes: Primes) -> RationalFunction:
    return prod((prime**count for prime, count in primes), start=rational(1))


def _growths(operator: Operator, orbit: Orbit) -> range:
    """The exponents that a class may have: between the least valuations of the transition matrix and its inverse."""
    n, coefficients = operator.variable, operator.coefficients()
    trailing, head = orbit.counts
    places = range(-max(trailing | head), -min(trailing | head) + 1)
    if operator.order() == 1:
        return range(trailing.total() - head.total(), trailing.total() - head.total() + 1)
    if orbit.prime.degree(n) == 1 or len(places) > _WIDEST_CLASS:
        return range(-head.total(), trailing.total() + 1)
    steps = [[c.shift(n, j) for c in coefficients] for j in places]
    lowest = _least_valuation(steps, orbit.prime) - head.total()
    return range(lowest, trailing.total() - _least_valuation([s[::-1] for s in steps[::-1]], orbit.prime) + 1)


def _least_valuation(steps: list[list[RationalFunction]], prime: RationalFunction) -> int:
    """In the product of the companion matrices, each times its leading coefficient."""
    columns = identity(len(steps[0]) - 1)
    for *lower, head in steps:
        columns = [[*(head * entry for entry in column[1:]), -dot(lower, column)] for column in columns]
    return min(valuation(entry, prime) for column in columns for entry in column if entry)


def _types(classes: list[list[Primes]], n: str, degree: int) -> Iterator[tuple[Primes, RationalFunction]]:
    """Each choice from the classes whose ratio is n^degree (1 + e/n + ...), with its e."""
    sized = [[(primes, *_size(primes, n)) for primes in options] for options in classes]
    for choice in product(*sized):
        if sum(size for _, size, _ in choice) == degree:
            yield sum((primes for primes, _, _ in choice), ()), sum((e for _, _, e in choice), rational(0))


def _size(primes: Primes, n: str) -> tuple[int, Any]:
    degree = sum(count * p.degree(n) for p, count in primes)
    return degree, sum(count * coefficient(p, n, p.degree(n) - 1) for p, count in primes)


def _with_base(
    operator: Operator, base: RationalFunction, degree: int, classes: list[list[Primes]]
) -> Iterator[Hypergeometric]:
    n = operator.variable
    at_infinity = [reduced(c) for c in twisted(operator, base * symbol(n) ** degree).coefficients()]
    indicial = indicial_at_infinity(recurrence(n, primitive(at_infinity)))[0]
    for primes, exponent in _types(classes, n, degree):
        if reduced(indicial.shift(EXPONENT, exponent)).integer_roots(EXPONENT):
            for value, _ in parametrised_solutions(
                twisted(operator, base * _ratio(primes)), [], radicals=True
            ):
                yield Hypergeometric(
                    base, primes, value if radicals_in(value) else without_constant(value, n)
                )


def _with_modulus(
    operator: Operator, modulus: RationalFunction, degree: int, classes: list[list[Primes]], found: Solutions
) -> None:
    """For a base that is a root of the modulus, which square roots cannot express."""
    n, z = operator.variable, symbol(BASE)
    at_infinity = twisted(operator, z * symbol(n) ** degree).coefficients()
    indicial = indicial_at_infinity(recurrence(n, [remainder(c, modulus, BASE) for c in at_infinity]))[0]
    norm = Roots({BASE: modulus}).powers(indicial)[1][0]  # It vanishes where a conjugate does.
    for primes, exponent in _types(classes, n, degree):
        if degrees := reduced(norm.shift(EXPONENT, exponent)).integer_roots(EXPONENT):
            for value in _factors(twisted(operator, ratio := _ratio(primes)), modulus, degrees[-1]):
                if radicals_in(ratio) and modulus.degree(BASE) % 2 == 0:  # They may split the modulus.
                    found.obstacles.append(modulus.substitute({BASE: symbol("z")}))
                else:
                    found.conjugates.append(Hypergeometric(z, primes, value, modulus))


def _factors(operator: Operator, modulus: RationalFunction, degree: int) -> Iterator[RationalFunction]:
    """A basis over the field of z of the rational R up to this degree with operator(z^n R) = 0."""
    n, coefficients = operator.variable, primitive(map(reduced, operator.coefficients()))
    denominator = shift_denominator(list(map(rationalised, coefficients)), operator.algebra.generator)
    divided = recurrence(n, coefficients) / denominator
    cleared = twisted(recurrence(n, primitive(divided.coefficients())), symbol(BASE))
    monomials = [symbol(n) ** j for j in range(bounded_degree(degree + denominator.degree(n)) + 1)]
    ring = Roots(moduli_of(coefficients) | {BASE: modulus})
    for vector in ring.nullspace(coefficient_rows(map(cleared, monomials), n), len(monomials)):
        yield dot(vector, monomials) / denominator
