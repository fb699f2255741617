"""What the exponents of a differential operator allow for the Wronskians of a right factor.

In the local variable t, a formal solution is exp(Q) t^e times a series with logarithms. A right factor of order d
over K(x) has d of these pairs (Q, e), and with each all its conjugates. So the sums of its Q and of its e are sums of
traces, which lie in the field of the point.

Let s be the greatest slope, so that t Q' = O(t^-s). A derivative changes a valuation by at least g, which is -1 - s at
a finite point and 1 - s at infinity. So the determinant of the derivatives of orders i_1 < ... < i_d of the factor's
solutions is exp(sum of Q) times a function of valuation at least (sum of e) + g (i_1 + ... + i_d). The true valuation
differs from the sum of e by a multiple of 1/q, where q is the ramification.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product
from math import comb, lcm

from flint import fmpq

from hpeval.core.fields.field import RationalFunction
from hpeval.core.fields.indices import excess
from hpeval.core.fields.polynomials import factors, remainder, trace_modulo
from hpeval.core.fields.radicals import inverse_modulo
from hpeval.core.operators.operator import Operator
from hpeval.core.solving.factoring.types import Part, Type, subset_totals
from hpeval.core.solving.formal import FormalFamily, euler_form, formal_families
from hpeval.core.solving.formal_fields import A, Extension

# Sums over conjugate solutions at all points of a place: of dQ/dx; of e/(x - point), or 0 at infinity; and of e.
Traces = tuple[RationalFunction, RationalFunction, RationalFunction]


@dataclass(frozen=True)
class _Place:
    """The roots of one irreducible polynomial p, or infinity. `unit` is p'/p, or 0 at infinity.

    `groups` has the number of conjugate solutions at one root, with their traces.
    """

    unit: RationalFunction
    degree: int
    groups: list[tuple[int, Traces]]
    slope: fmpq
    ramification: int
    residue: int | None = (
        None  # At a simple root: the one nonzero eigenvalue of the system's residue, if an integer.
    )

    def parts(self, n: int, d: int) -> list[Part]:
        zero, q = 0 * self.unit, self.ramification
        gain = (-1 if self.unit else 1) - self.slope
        first = (gain * comb(d, 2) * q).ceil()
        lowest = gain * comb(d, 2) + min(gain, 0) * d * (n - d)
        least: dict[Traces, int] = {}
        for polar, poles, total in subset_totals(self.groups, d, (zero, zero, zero), _added):
            for offset in (fmpq(first + j, q) for j in range(q)):
                whole = excess(total / self.degree + offset)
                key = (polar, poles + (offset - whole) * self.unit, total + (offset - whole) * self.degree)
                least[key] = min(whole, least.get(key, whole))
        slack = int((fmpq(first + q - 1, q) - lowest).floor())
        return [
            Part(
                polar + poles + (whole - slack) * self.unit, -total - whole * self.degree, slack * self.degree
            )
            for (polar, poles, total), whole in least.items()
        ]

    def endomorphism_pole(self, n: int) -> int:
        """A bound on the order of the poles of Y C Y^-1, for a fundamental matrix Y and a constant C."""
        if self.residue is not None:
            return abs(self.residue)
        means = [(polar / size, total / (size * self.degree)) for size, (polar, _, total) in self.groups]
        gaps = (
            ((e - f) * self.ramification).as_integer() for (p, e), (q, f) in product(means, means) if p == q
        )
        gap = fmpq(max(gap for gap in gaps if gap is not None), self.ramification)
        return int((gap + (1 + self.slope) * (n - 1) + self.slope * comb(n, 2)).floor())


def _added(first: Traces, second: Traces) -> Traces:
    return first[0] + second[0], first[1] + second[1], first[2] + second[2]


class Exponents:
    """The `LocalData` of a normalised operator in D."""

    def __init__(self, operator: Operator) -> None:
        self._operator, self._x, self._field = operator, operator.variable, operator.algebra.field
        self._base = Extension.rationals(operator.algebra.parameters)
        self._primes = factors(operator.leading_coefficient(), self._x)
        self._finite = [
            self._simple(prime) if count == 1 else self._place(prime) for prime, count in self._primes
        ]
        self._infinity = self._place(None)

    def places(self, order: int) -> list[list[Part]]:
        """Where the residue has no eigenvalues but natural numbers, no solution of an exterior power has a pole."""
        singular = [place for place in self._finite if place.residue is None or place.residue < 0]
        return [place.parts(self._operator.order(), order) for place in (*singular, self._infinity)]

    def endomorphism_type(self) -> Type:
        n, rate = self._operator.order(), self._field.zero
        degree = self._infinity.endomorphism_pole(n)
        for place in self._finite:
            pole = place.endomorphism_pole(n)
            rate, degree = rate - pole * place.unit, degree + pole * place.degree
        return Type(rate, degree)

    def _simple(self, prime: RationalFunction) -> _Place:
        """At a simple root of the leading coefficient, the exponents are 0, ..., n - 2 and one more."""
        x, (*lower, top) = self._x, self._operator.coefficients()
        degree, unit = prime.degree(x), prime.derivative(x) / prime
        above, below = remainder(-lower[-1], prime, x), remainder(top.derivative(x), prime, x)
        if x in (value := above / below).symbols():
            value = remainder(above * inverse_modulo(below, prime, x), prime, x)
        groups = []
        for exponent in (*range(len(lower) - 1), value + len(lower) - 1):
            poles = remainder(exponent * prime.derivative(x), prime, x) / prime
            groups.append((1, (self._field.zero, poles, trace_modulo(self._field(exponent), prime, x))))
        return _Place(unit, degree, groups, fmpq(0), 1, value.as_integer())

    def _place(self, prime: RationalFunction | None) -> _Place:
        base, x = self._base, self._x
        field, point = base, base.ring.zero
        if prime is not None:
            field, point = base.adjoin(base.monic(base.ring(prime.substitute({x: base.s}))))
        rows = [list(map(base.ring, c.coefficients(x))) for c in self._operator.coefficients()]
        form = euler_form(field, rows, point, base.ring.one, -1 if prime is None else 1)
        families = formal_families(field, form)
        return _Place(
            self._field.zero if prime is None else prime.derivative(x) / prime,
            field.degree,
            [
                (family.field.degree // field.degree, traces)
                for family in families
                for traces in self._traces(family, prime, family.field.lift(point, field))
            ],
            max(fmpq(len(family.exponential), family.ramification) for family in families),
            lcm(*(family.ramification for family in families)),
        )

    def _traces(
        self, family: FormalFamily, prime: RationalFunction | None, point: RationalFunction
    ) -> Iterator[Traces]:
        """Fractional powers are left out, as they cancel among the solutions of a factor."""
        field, q, x = family.field, family.ramification, self._field.gen(self._x)

        def poles(value: RationalFunction) -> RationalFunction:
            """The trace of value/(x - point). Times p it is the polynomial part of its series at infinity."""
            total = self._field.zero
            if prime is None:
                return total
            for j in range(prime.degree(self._x)):
                quotient = self._field.polynomial(prime.numerator // (x ** (j + 1)).numerator)
                total += self._field(trace(field, value)) * quotient
                value = field.reduce(value * point)
            return total / prime

        polar = self._field.zero
        for k, c in enumerate(family.exponential[q - 1 :: q], 1):
            term = self._field(trace(field, c)) * x**k if prime is None else poles(c)
            for j in range(1, 1 if prime is None else k):
                term = -term.derivative(self._x) / j
            polar += term.derivative(self._x)
        for n, _ in family.series.places:
            exponent = (family.exponent + n * family.stride) / q
            yield polar, poles(exponent), self._field(trace(field, exponent))


def trace(field: Extension, value: RationalFunction) -> RationalFunction:
    """The sum of the conjugates over K."""
    return field.ring(trace_modulo(value, field.modulus, A))
