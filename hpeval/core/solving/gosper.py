"""Gosper's algorithm: sums of hypergeometric terms that telescope.

Write t(k+1)/t(k) = a(k) c(k+1)/(b(k) c(k)) with a(k) prime to every b(k+h), h >= 0. If p(k) t(k), for a polynomial
p, is the difference of a hypergeometric term, that term is b(k-1) x(k) t(k)/c(k) for a polynomial x with
a(k) x(k+1) - b(k-1) x(k) = c(k) p(k).
"""

from collections.abc import Sequence
from typing import Any

from hpeval.core.fields.field import RationalFunction, rational
from hpeval.core.fields.polynomials import common_denominator, leading, product
from hpeval.core.fields.radicals import radicals_in, reduced
from hpeval.core.solving.orbits import orbits
from hpeval.core.solving.polynomial import Solution, parametrised_polynomial_solutions
from hpeval.core.solving.rational import parametrised_solutions
from hpeval.core.solving.recurrences import recurrence, shift_generator


def gosper_form(ratio: Any, index: str) -> tuple[RationalFunction, RationalFunction, RationalFunction]:
    """The Gosper-Petkovsek form (a, b, c), in which also a(k) is prime to c(k), and b(k) to c(k+1).

    >>> gosper_form("(k+1)^2/k", "k")  # The ratio of k*k!.
    (k + 1, 1, k)
    """
    ratio, c = rational(ratio), rational(1)
    for orbit in orbits([ratio.numer(), ratio.denom()], shift_generator(index)):
        above, below = orbit.counts
        for gap, j in sorted((h - j, j) for h in above for j in below if h > j):
            if count := min(above[j + gap], below[j]):
                above[j + gap] -= count
                below[j] -= count
                c *= product(orbit.prime.shift(index, h) for h in orbit.span(j, j + gap - 1)) ** count
    rest = ratio * c / c.shift(index)
    return rest.numer(), rest.denom(), c


def parametrised_gosper(ratio: Any, factors: Sequence[Any], index: str) -> list[Solution]:
    """A basis of the (R, c) with (c1 f1 + ... + cm fm) t = R(k+1) t(k+1) - R(k) t(k) and c not zero.

    The term t is given by its ratio, and the f are rational. Each solution is checked.

    >>> parametrised_gosper("k + 1", ["k"], "k")  # k*k! = (k+1)! - k!
    [(1, [1])]
    """
    ratio, factors = rational(ratio), list(map(rational, factors))
    solutions = [solution for solution in _certificates(ratio, factors, index) if any(solution[1])]
    for certificate, constants in solutions:
        combination = sum(constant * factor for constant, factor in zip(constants, factors))
        if reduced(certificate.shift(index) * ratio - certificate - combination):
            raise AssertionError("a certificate failed its check")
    return solutions


def _certificates(ratio: RationalFunction, factors: list[RationalFunction], index: str) -> list[Solution]:
    if radicals_in(ratio / leading(ratio, index)):
        # Factoring over Q would miss some shifts between the roots.
        return parametrised_solutions(recurrence(index, [-1, ratio]), factors, radicals=True)
    denominator = common_denominator(factors)
    a, b, c = gosper_form(ratio * denominator / denominator.shift(index), index)
    operator = recurrence(index, [-b.shift(index, -1), a])
    sides = [factor * denominator * c for factor in factors]
    scale = b.shift(index, -1) / (c * denominator)
    return [
        (x * scale, constants) for x, constants in parametrised_polynomial_solutions(operator, sides, True)
    ]
