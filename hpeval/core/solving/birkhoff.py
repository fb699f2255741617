"""The formal solutions of a recurrence at infinity (G. D. Birkhoff and W. J. Trjitzinsky).

The recurrence sum p_j(n) u(n + j) = 0 has a basis of solutions E(n) n^alpha (c_0 + c_1 t + ...), where t = n^(-1/q),
the c_m are polynomials in log(n), and E = n!^kappa rho^n exp(Q) for a sum Q of powers n^s with 0 < s < 1.

1. kappa makes deg p_j + kappa j greatest at two j or more, and those leading coefficients give a polynomial for rho.
2. With u = E v, the recurrence becomes sum a_j(t) S^j = sum b_k(t) (S - 1)^k. On exp(sigma n^s / s), the difference
   S - 1 acts as sigma n^(s - 1). So a side of the Newton polygon of the b_k gives the next term of Q, and so on.
3. On n^s it acts as s/n. What remains of the polygon gives the indicial polynomial, and Frobenius's method the series.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from math import comb, lcm

from flint import fmpq

from hpeval.core.fields.field import RationalFunction
from hpeval.core.fields.polynomials import falling
from hpeval.core.solving.formal_fields import Extension, S, T
from hpeval.core.solving.frobenius import Frobenius, Logs
from hpeval.core.solving.newton import sides

Element = RationalFunction  # Of an extension, or a polynomial in s and t over it.


@dataclass(frozen=True, eq=False)
class Twisted:
    """A recurrence, whose `rows` are the coefficients of each p_j, and a factor E of some of its solutions.

    `exponential` has the terms c n^s of Q, as pairs (s, c) from the largest on.
    """

    field: Extension
    rows: Sequence[Sequence[Element]]
    kappa: fmpq
    rho: Element
    exponential: tuple[tuple[fmpq, Element], ...] = ()

    @cached_property
    def ramification(self) -> int:
        return lcm(int(self.kappa.q), *(int(s.q) for s, _ in self.exponential))

    @cached_property
    def top(self) -> fmpq:
        """The power of n by which the twisted recurrence is divided."""
        return max(len(row) - 1 + self.kappa * j for j, row in enumerate(self.rows) if row)

    def over(self, field: Extension) -> Twisted:
        def lift(value: Element) -> Element:
            return field.lift(value, self.field)

        rows = [list(map(lift, row)) for row in self.rows]
        return Twisted(
            field, rows, self.kappa, lift(self.rho), tuple((s, lift(c)) for s, c in self.exponential)
        )

    def cut(self, series: Element, length: int) -> Element:
        ring, series = self.field.ring, self.field.ring(series)
        return self.field.reduce(
            ring.fraction(series.numerator % (self.field.t**length).numerator, series.denominator)
        )

    def binomial(self, j: int, exponent: Element | fmpq, length: int) -> Element:
        """(1 + j/n)^exponent."""
        total = term = self.field.ring.one
        for k in range((length - 1) // self.ramification if j else 0):
            term = self.field.reduce(term * (exponent - k) * fmpq(j, k + 1) * self.field.t**self.ramification)
            total += term
        return total

    def _exp(self, series: Element, length: int) -> Element:
        total = term = self.field.ring.one
        for k in range(1, length):
            term = self.cut(term * series / k, length)
            total += term
        return total

    def coefficients(self, length: int) -> list[Element]:
        """Each a_j = p_j(n) E(n + j) / (E(n) n^top), to this many powers of t."""
        q, t, one = self.ramification, self.field.t, self.field.ring.one
        found, factor = [], one
        for j, row in enumerate(self.rows):
            if j:
                factor = self.cut(factor * self.rho * self.binomial(j, self.kappa, length), length)
            scaled = sum(
                (c * t ** int(q * (self.top - self.kappa * j - k)) for k, c in enumerate(row)), 0 * one
            )
            change = sum(
                (c * (self.binomial(j, s, length + q) - 1) / t ** int(q * s) for s, c in self.exponential),
                0 * one,
            )
            found.append(self.cut(self.cut(scaled * factor, length) * self._exp(change, length), length))
        return found


@dataclass(frozen=True, eq=False)
class Family:
    """The solutions E n^alpha (...) whose exponents differ by multiples of 1/q; it stands for its conjugates too.

    For each (m, k) of `places` there is one whose coefficient of t^m log(n)^k / k! is 1, and 0 at the other places.
    The twisted recurrence maps n^s to n^s t^height times a series whose first term is the indicial polynomial.
    """

    twisted: Twisted
    alpha: Element
    height: int
    places: tuple[tuple[int, int], ...]

    def series(self, length: int) -> list[list[Logs]]:
        """For each place, the coefficients of t^m log(n)^k / k! in its solution, for m below the length."""
        twisted, field = self.twisted, self.twisted.field
        stop, step = self.height + length, fmpq(-1, twisted.ramification)
        parts = (a * twisted.binomial(j, field.s, stop) for j, a in enumerate(twisted.coefficients(stop)))
        image = twisted.cut(sum(parts, field.ring.zero), stop) / field.t**self.height
        form = field.evaluate(image.coefficients(S), self.alpha + step * field.s).coefficients(T)
        series = Frobenius([p.shift(S, -j) for j, p in enumerate(form)], field.reduce)
        return [series.solution(place, length, step) for place in self.places]


def families(field: Extension, rows: Sequence[Sequence[Element]]) -> Iterator[Family]:
    """All formal solutions of the recurrence whose polynomials have these coefficients, from the constant term up.

    >>> field = Extension.rationals()
    >>> one = field.ring.one
    >>> [(f.twisted.kappa, f.twisted.rho, f.alpha) for f in families(field, [[-one, -2 * one], [one]])]
    [(1, 2, -1/2)]
    """
    for kappa, side in reversed(list(sides({j: 1 - len(row) for j, row in enumerate(rows) if row}))):
        twisted = Twisted(field, rows, kappa, field.ring.one)
        for larger, rho, multiplicity in field.nonzero_roots({j: rows[j][-1] for j in side}):
            yield from _refined(replace(twisted.over(larger), rho=rho), multiplicity, fmpq(0), fmpq(0))


def _refined(twisted: Twisted, dimension: int, passed: fmpq, level: fmpq) -> Iterator[Family]:
    """The `dimension` solutions that are E times a factor on which S - 1 acts as less than n^-passed.

    The side for that power was at `level`, which bounds the valuations that can still matter.
    """
    field, q = twisted.field, twisted.ramification
    a = twisted.coefficients(int((q * (level + dimension * (1 - passed))).floor()) + 1)
    valuations, leads = {}, {}
    for k in range(dimension + 1):
        b = sum((comb(j, k) * each for j, each in enumerate(a)), field.ring.zero)
        if lowest := next(((m, c) for m, c in enumerate(b.coefficients(T)) if c), None):
            valuations[k], leads[k] = fmpq(lowest[0], q), lowest[1]
    for slope, side in reversed(list(sides(valuations))):
        if passed < -slope < 1:
            for larger, sigma, multiplicity in field.nonzero_roots({k: leads[k] for k in side}):
                lifted = twisted.over(larger)
                longer = replace(lifted, exponential=(*lifted.exponential, (1 + slope, sigma / (1 + slope))))
                yield from _refined(longer, multiplicity, -slope, valuations[side[0]] - slope * side[0])
    height = min(v + k for k, v in valuations.items())
    indicial = sum(
        (leads[k] * falling(field.s, k) for k in leads if valuations[k] + k == height), field.ring.zero
    )
    for larger, alpha, counts in field.root_classes(indicial, fmpq(-1, q)):
        places = tuple((m, k) for m in sorted(counts) for k in range(counts[m]))
        yield Family(twisted.over(larger), alpha, int(q * height), places)
