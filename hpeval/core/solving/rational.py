"""Rational solutions of L u = c1 f1 + ... + cm fm: a multiple of every denominator, then polynomial numerators.

Abramov, for shifts and q-shifts: of the poles in one orbit, the first is a zero of the trailing coefficient
and the last one of the leading coefficient. Liouville, for derivatives and for 0 under a q-shift: the order of
a pole is a root of the indicial polynomial there, unless the right side decides it. With roots in a differential
operator, a pole may lie at just one of two conjugate points, as for (x^2 + 1) D - 2 i. The operator's norm shows it.
"""

from collections import Counter
from collections.abc import Sequence
from typing import Any

from hpeval.core.fields.field import RationalFunction, rational
from hpeval.core.fields.polynomials import common_denominator, factors, primitive, product, symbol, valuation
from hpeval.core.fields.quotients import Roots
from hpeval.core.fields.radicals import moduli_of, radicals_in, rationalised, reduced
from hpeval.core.operators.generator import Generator
from hpeval.core.operators.operator import Operator
from hpeval.core.solving.indicial import indicial_at, integer_exponents, standard_form
from hpeval.core.solving.norms import norm
from hpeval.core.solving.orbits import orbits
from hpeval.core.solving.polynomial import Solution, parametrised_polynomial_solutions, without_constant


def rational_solutions(operator: Operator) -> list[RationalFunction]:
    """A basis of the rational functions that the operator annihilates, with all symbols taken to be independent."""
    x = operator.variable
    return [without_constant(u, x) for u, _ in parametrised_solutions(operator, [])]


def parametrised_solutions(
    operator: Operator, right_sides: Sequence[Any], radicals: bool = False
) -> list[Solution]:
    """A basis of the pairs (u, c) with u rational. It is in echelon form: those with c = 0 come first.

    With `radicals`, the symbols i and sqrt(d) obey their relations.

    >>> from hpeval.core import OreAlgebra
    >>> parametrised_solutions(OreAlgebra("Dx")("Dx + 1"), ["1/x - 1/x^2"])  # u' + u = c (1/x - 1/x^2)
    [(1/x, [1])]
    """
    operator, sides = standard_form(operator), list(map(rational, right_sides))
    denominator = denominator_bound(operator, sides, radicals)
    solutions = parametrised_polynomial_solutions(operator / denominator, sides, radicals)
    is_short = len(solutions) < operator.order() + len(sides)
    if is_short and radicals and operator.kind == "D" and radicals_in(*operator.coefficients()):
        field = Roots(moduli_of([*operator.coefficients(), *sides]))
        norms = (norm(field, operator, side) for side in sides or [rational(0)])
        denominator = common_denominator(1 / denominator_bound(each, []) for each in norms)
        solutions = parametrised_polynomial_solutions(operator / denominator, sides, radicals)
    return [(numerator / denominator, constants) for numerator, constants in solutions]


def denominator_bound(
    operator: Operator, sides: Sequence[RationalFunction], radicals: bool = False
) -> RationalFunction:
    """A multiple of the denominator of every solution, for an operator in `standard_form`.

    >>> from hpeval.core import OreAlgebra
    >>> denominator_bound(OreAlgebra("Dx")("x*Dx + 2"), [])
    x^2
    """
    generator = operator.algebra.generator
    coefficients = primitive(operator.coefficients())
    scaled = [side * coefficients[-1] / operator.leading_coefficient() for side in sides]
    scaled = list(map(reduced, scaled)) if radicals else scaled
    poles = common_denominator(scaled)
    if generator.kind == "D":
        primes = [prime for prime, _ in factors(coefficients[-1] * poles, generator.variable)]
        denominator = product(_pole(prime, coefficients, scaled, generator) for prime in primes)
    else:
        denominator = shift_denominator(
            [rationalised(c) if radicals else c for c in coefficients], generator, poles
        )
        if generator.kind == "Q":
            denominator *= _pole(symbol(generator.variable), coefficients, scaled, generator)
    return denominator


def _pole(
    prime: RationalFunction,
    coefficients: list[RationalFunction],
    sides: list[RationalFunction],
    generator: Generator,
) -> RationalFunction:
    indicial, growth = indicial_at(coefficients, generator, prime)
    forced = [valuation(side, prime) - growth for side in sides if side]
    return prime ** -min([0, *integer_exponents(indicial, generator), *forced])


def pole_ends(
    coefficients: list[RationalFunction], generator: Generator, poles: Any
) -> list[RationalFunction]:
    """Four polynomials. A run of poles of a solution starts at a root of one of the first two, and stops at one of the
    last two.

    >>> pole_ends([rational("n"), rational("n + 3")], Generator.named("Sn"), 1)
    [n, 1, n + 2, 1]
    """
    present = [k for k, c in enumerate(coefficients) if c]
    return [
        generator.sigma(value, -k)
        for k in (present[0], present[-1])
        for value in (coefficients[k], rational(poles))
    ]


def shift_denominator(
    coefficients: list[RationalFunction], generator: Generator, poles: Any = 1
) -> RationalFunction:
    """A multiple of the denominators of solutions, for polynomial coefficients and right sides over `poles`."""
    denominator = coefficients[-1].field.one
    for orbit in orbits(pole_ends(coefficients, generator, poles), generator):
        trailing, trailing_poles, leading, leading_poles = orbit.counts
        if (starts := trailing | trailing_poles) and (stops := leading | leading_poles):
            places = orbit.span(min(starts), max(stops))
            before, after = (
                _orders(places, trailing, trailing_poles),
                _orders(places[::-1], leading, leading_poles),
            )
            denominator *= product(
                generator.sigma(orbit.prime, h) ** min(before[h], after[h]) for h in places
            )
    return denominator


def _orders(places: range, zeros: Counter[int], poles: Counter[int]) -> dict[int, int]:
    """Solving for one end of the equation: a pole is inherited or the right side's, and grows by that end's zero."""
    orders, order = {}, 0
    for h in places:
        orders[h] = order = max(order, poles[h]) + zeros[h]
    return orders
