"""Frobenius's method: the solutions sum of w^n c[n][k] log(w)^k / k! of an operator at a regular singular point.

Let the operator map w^s to the sum of P_j(s + j) w^(s + j). A factor log(w) is a derivative in s, so on c[n] the
polynomial P acts as P(n + d), where (d c)[k] = c[k + 1]. Each c[n] follows from the earlier ones by inverting
P_0(n + d). At a root n of multiplicity m, the c[n][k] with k < m are free, and the power of the logarithm rises by m.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from flint import fmpq

from hpeval.core.fields.field import RationalFunction
from hpeval.core.fields.polynomials import symbol, valuation
from hpeval.core.solving.formal_fields import S

Logs = list[RationalFunction]  # The coefficients of log(w)^k / k!.
Place = tuple[int, int]  # (n, k)


@dataclass(frozen=True)
class Frobenius:
    """The recurrence with the `polynomials` P_j in `S`. `reduce` gives the normal form of a constant.

    >>> from hpeval.core.fields.field import rational
    >>> Frobenius([symbol(S) ** 2, rational(-1)], rational).basis(3)  # For (w d/dw)^2 - w.
    [[[1], [1], [1/4]], [[0, 1], [-2, 1], [-3/4, 1/4]]]
    """

    polynomials: Sequence[RationalFunction]
    reduce: Callable[[RationalFunction], RationalFunction]

    @cached_property
    def free(self) -> dict[int, int]:
        """The integer roots of P_0 in increasing order, with their multiplicities."""
        first = self.polynomials[0]
        return {n: valuation(first, symbol(S) - n) for n in first.integer_roots(S)}

    @property
    def places(self) -> list[Place]:
        return [(n, k) for n, multiplicity in self.free.items() for k in range(multiplicity)]

    def terms(
        self, initial: Mapping[Place, RationalFunction], count: int, source: Sequence[RationalFunction] = ()
    ) -> list[Logs]:
        """The first c[n] of the solution with these free entries, and 0 for the others. None ends with a zero.

        The right side of the equation is the sum of source[n] w^n.
        """
        zero, found = self.polynomials[0].field.zero, list[Logs]()
        for n in range(count):
            right = dict(enumerate(source[n : n + 1]))
            for polynomial, logs in zip(self.polynomials[1:], reversed(found)):
                if logs and polynomial:
                    taylor = taylor_at(polynomial, n, len(logs))
                    for k in range(len(logs)):
                        right[k] = right.get(k, zero) - sum(a * b for a, b in zip(taylor, logs[k:]))
            multiplicity, term = self.free.get(n, 0), list[RationalFunction]()
            if right:
                first, *others = taylor_at(self.polynomials[0], n, multiplicity + len(right))[multiplicity:]
                inverse = self.reduce(1 / first)
                for value in reversed(right.values()):
                    term.insert(0, self.reduce((value - sum(a * b for a, b in zip(others, term))) * inverse))
            term[:0] = [initial.get((n, k), zero) for k in range(multiplicity)]
            while term and not term[-1]:
                term.pop()
            found.append(term)
        return found

    def solution(self, place: Place, count: int, step: int | fmpq = 1) -> list[Logs]:
        """The first terms of the one that has 1 in this free place. With w = x^step, its logarithms are those of x."""
        return in_logs_of_x(
            self.terms({place: self.polynomials[0].field(fmpq(step) ** -place[1])}, count), step
        )

    def basis(self, count: int) -> list[list[Logs]]:
        return [self.solution(place, count) for place in self.places]


def in_logs_of_x(terms: list[Logs], step: int | fmpq) -> list[Logs]:
    """The coefficients of log(x)^k / k!, where w = x^step."""
    return [[c * step**k for k, c in enumerate(logs)] for logs in terms]


def taylor_at(polynomial: RationalFunction, n: int, count: int) -> Logs:
    """The first coefficients of P(n + d)."""
    found = []
    for k in range(count):
        found.append(polynomial.substitute({S: n}))
        polynomial = polynomial.derivative(S) / (k + 1) if k + 1 < count else polynomial
    return found
