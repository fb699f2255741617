"""The local basis at a point: exponents, their multiplicities, and the powers of the logarithm that occur.

The exponents are the roots of the indicial polynomial. Its norm has no algebraic numbers in it, so it can be
factored; enclosures then bound the multiplicity of each candidate from above, until the bounds add up to the
order. Two exponents differ by an integer only if their irreducible polynomials are shifts of each other.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property, cmp_to_key, reduce
from math import prod

from flint import acb

from hpeval.analytic.algebraic.numbers import (
    Exact,
    Gaussian,
    Numeric,
    Point,
    isolated_roots,
    multiplicity_bound,
    polynomial_at,
    roots,
    univariate,
)
from hpeval.analytic.algebraic.recognition import exactly
from hpeval.analytic.evaluator import Evaluator
from hpeval.analytic.ode.elements import Element, Exponent, compare
from hpeval.analytic.ode.equation import Equation
from hpeval.analytic.ode.polynomials import (
    I,
    Polynomial,
    S,
    T,
    X,
    by_powers,
    eliminated,
    enclosed,
    has_constants,
    norm,
    shifted,
)
from hpeval.analytic.ode.series import Family
from hpeval.bigint.arb import arb_precision, from_arb
from hpeval.bigint.ball import Indeterminate
from hpeval.errors import UnsupportedError
from hpeval.syntax import Expr

MAX_APPARENT_GAP = 1000  # Between the exponents of a point that is found to be apparent.

_PRECISIONS = (256, 2048, 16384)
_WIDEST_EXACT_GAP = 100  # Between exponents farther apart, a logarithm is assumed rather than looked for.


class IrregularPoint(UnsupportedError):
    """There is no basis of convergent series at the point."""


class _Unclear(Exception):
    """The enclosures are too wide."""


class LocalBasis:
    """The basis at an exact point, ordinary or regular singular, in the order of `--local`."""

    def __init__(self, evaluator: Evaluator, equation: Equation, point: Exact) -> None:
        self.equation, self.point, ring = equation, point, equation.ring
        x, s, t, i, *_ = ring.gens()
        is_gaussian = isinstance(point, Gaussian)
        self.relations = [i**2 + 1] if is_gaussian else [polynomial_at(point.polynomial, t), i**2 + 1]
        centre = point.real + point.imag * i if isinstance(point, Gaussian) else t
        moved = [self._reduced(shifted(p, X, centre)) for p in equation.coefficients]
        order = equation.order
        self.valuation = int(moved[-1].term_content().degrees()[X])
        form = by_powers(
            sum(p * x ** (order - k) * prod(s - j for j in range(k)) for k, p in enumerate(moved)), X
        )
        if any(not polynomial.is_zero() for polynomial in form[: self.valuation]):
            raise IrregularPoint(
                f"{point} is an irregular singular point, where the solutions have no convergent series. "
                "Start the path at a point near it."
            )
        self.form = form[self.valuation :]
        self.exponents, self._gaps = self._solve(evaluator)
        elements = [Element(exponent, k) for exponent in self.exponents for k in range(exponent.multiplicity)]
        with arb_precision(_PRECISIONS[-1]):
            self.elements = sorted(elements, key=cmp_to_key(compare))
        self._logs: dict[tuple[Exponent, int], int] = {}

    def _reduced(self, polynomial: Polynomial) -> Polynomial:
        for relation in self.relations:
            polynomial %= relation
        return polynomial

    def _without_centre(self) -> Polynomial:
        """A polynomial free of t, with the exponents among its roots.

        Only what is left after the factors free of t goes into the resultant. At an apparent point that is nothing.
        """
        indicial = self.form[0]
        content = reduce(lambda a, b: a.gcd(b), by_powers(indicial, T))
        rest = indicial / content
        return content * eliminated(rest, self.relations[0]) if rest.degrees()[S] > 0 else content

    def _solve(self, evaluator: Evaluator) -> tuple[list[Exponent], dict[tuple[Exponent, Exponent], int]]:
        factors = [
            factor for factor, _ in norm(self._without_centre()).factor()[1] if factor.degrees()[S] > 0
        ]
        for bits in _PRECISIONS:
            constants = self.equation.constant_balls(evaluator, 2 * bits)
            try:
                with arb_precision(2 * bits):
                    exponents = self._exponents(factors, constants, bits)
                    gaps = {(a, b): self._gap(a, b) for a in exponents for b in exponents}
                    return exponents, {pair: gap for pair, gap in gaps.items() if gap is not None}
            except _Unclear:
                continue
        raise UnsupportedError(
            f"the exponents at the singular point {self.point} cannot be told apart, perhaps because the "
            "equation's constants are related. Write those in their simplest form, or avoid the point."
        )

    def _exponents(
        self, factors: Sequence[Polynomial], constants: Sequence[acb], bits: int
    ) -> list[Exponent]:
        indicial = enclosed(self.form[0], S, constants, self.point.ball())
        if indicial[self.equation.order].contains(0):
            raise _Unclear
        exponents = []
        for factor in factors:
            candidates: list[tuple[acb, Exact | None]]
            if not has_constants(factor):
                candidates = [(root.ball(), root) for root in roots(univariate(factor, S))]
            elif boxes := isolated_roots(enclosed(factor, S, constants), bits, 4 * bits):
                candidates = [(box, None) for box in boxes]
            else:
                raise _Unclear
            for box, exact in candidates:
                if multiplicity := multiplicity_bound(indicial, box):
                    exponents.append(Exponent(factor, box, exact, multiplicity))
        if sum(exponent.multiplicity for exponent in exponents) != self.equation.order:
            raise _Unclear
        return exponents

    def _gap(self, a: Exponent, b: Exponent) -> int | None:
        """b - a, if that is an integer."""
        if a is b or not (b.box - a.box).contains_integer():
            return 0 if a is b else None
        gap = (b.box - a.box).unique_fmpz()
        if gap is None or gap == 0:
            raise _Unclear
        # Then a + gap is a root of b's factor, whose other roots are much farther from b than the boxes are wide.
        moved = shifted(b.factor, S, gap)
        if moved * a.factor.leading_coefficient() != a.factor * moved.leading_coefficient():
            raise _Unclear
        return int(gap)

    def logs(self, first: Exponent, log: int | None = None) -> int:
        """How many powers of the logarithm occur from the element (first, log) on; by default from the first.

        Frobenius: the series x^(first + e) (1 + ...) has coefficients N(e)/D(e), and a pole of order m at e = 0
        gives m more powers.
        """
        count = first.multiplicity if log is None else log + 1
        if self.is_apparent:
            return 1
        if (first, count) not in self._logs:
            later = {gap: b for (a, b), gap in self._gaps.items() if a is first and gap > 0}
            bound = count + sum(exponent.multiplicity for exponent in later.values())
            if later and max(later) <= _WIDEST_EXACT_GAP and isinstance(first.exact, Gaussian):
                poles = self._poles(first.exact, {gap: b.multiplicity for gap, b in later.items()})
                bound = max(count + poles, self.logs(later[min(later)]))
            self._logs[first, count] = bound
        return self._logs[first, count]

    def _poles(self, exponent: Gaussian, multiplicities: dict[int, int]) -> int:
        ring, form = self.equation.ring, self.form
        start, cut = exponent.real + exponent.imag * ring.gen(I), ring.gen(S) ** sum(multiplicities.values())
        numerators, vanishing, poles = [ring.constant(1)], 0, 0
        for n in range(1, max(multiplicities) + 1):
            pairs = enumerate(zip(form[1:], reversed(numerators)), 1)
            term = -sum((shifted(p, S, start + n - j) * earlier for j, (p, earlier) in pairs), 0 * cut)
            divisor = shifted(form[0], S, start + n)
            numerators = [
                self._reduced(c % cut) for c in (*(c * divisor for c in numerators[-len(form) :]), term)
            ]
            vanishing += multiplicities.get(n, 0)
            if not numerators[-1].is_zero():
                poles = max(poles, vanishing - int(numerators[-1].term_content().degrees()[S]))
        return poles

    @cached_property
    def is_apparent(self) -> bool:
        """Whether every solution is analytic: the exponents are distinct natural numbers, and no logarithm occurs.

        The indicial polynomial is then u times the product of the s - n. With x scaled by u, no step divides by u.
        """
        integers = sorted(n for exponent in self.exponents if (n := exponent.integer) is not None and n >= 0)
        if len(integers) < self.equation.order or integers[-1] - integers[0] > MAX_APPARENT_GAP:
            return False
        unit = by_powers(self.form[0], S)[-1]
        power, scaled = unit**0, []
        for polynomial in self.form[1 : integers[-1] - integers[0] + 1]:
            scaled.append(self._reduced(polynomial * power))
            power = self._reduced(power * unit)
        for first in reversed(integers):
            terms = [unit**0]
            for n in range(first + 1, integers[-1] + 1):
                pairs = enumerate(zip(scaled, reversed(terms)), 1)
                rest = self._reduced(sum((p.subs({"s": n - j}) * c for j, (p, c) in pairs), 0 * unit))
                if n in integers and not rest.is_zero():
                    return False
                terms.append(rest if n in integers else -rest / prod(n - m for m in integers))
        return True

    def _value(self, evaluator: Evaluator, exponent: Exponent, precision: int) -> Numeric:
        if isinstance(exponent.exact, Gaussian):
            return exponent.exact
        constants = self.equation.constant_balls(evaluator, precision + 64)
        with arb_precision(precision + 64):
            if exponent.exact:
                return from_arb(exponent.exact.ball())
            boxes = isolated_roots(enclosed(exponent.factor, S, constants), precision, 4 * precision) or []
            if len(found := [box for box in boxes if box.overlaps(exponent.box)]) != 1:
                raise Indeterminate("two exponents cannot be told apart")
            return from_arb(found[0])

    def families(
        self, evaluator: Evaluator, wanted: Sequence[int], stride: int, precision: int
    ) -> list[tuple[Family, list[int]]]:
        """The wanted elements, grouped into families; each comes with their places in the basis."""
        families, left = [], sorted(wanted)
        while left:
            first = self.elements[left[0]].exponent
            gaps = {b: gap for (a, b), gap in self._gaps.items() if a is first}
            indices = {b: gap // stride for b, gap in gaps.items() if gap >= 0 and gap % stride == 0}
            places = [place for place in left if self.elements[place].exponent in indices]
            left = [place for place in left if place not in places]
            with arb_precision(_PRECISIONS[0]):
                ceilings = {b: ((b.box - first.box).real / stride).upper().ceil() for b in self.exponents}
            family = Family(
                self._value(evaluator, first, precision),
                stride,
                min(self.logs(first, self.elements[places[0]].log), sum(b.multiplicity for b in indices)),
                tuple(sorted((n, b.multiplicity) for b, n in indices.items())),
                tuple((indices[self.elements[place].exponent], self.elements[place].log) for place in places),
                tuple(
                    indices.get(e.exponent, int(ceilings[e.exponent].unique_fmpz())) for e in self.elements
                ),
            )
            families.append((family, places))
        return families


def local_basis(evaluator: Evaluator, equation: Equation, point: Exact) -> LocalBasis:
    return equation.remembered(point, lambda: LocalBasis(evaluator, equation, point))


def series_places(evaluator: Evaluator, equation: Equation, point: Point) -> list[int | None]:
    """For each element of the basis at a point, the Taylor coefficient that it stands for in a power series."""
    if isinstance(point := exactly(point), Expr) or point not in equation.exact_singularities(evaluator):
        return list(range(equation.order))
    elements = local_basis(evaluator, equation, point).elements
    powers = [None if element.log else element.exponent.integer for element in elements]
    return [None if n is None or n < 0 else n for n in powers]


def is_irregular(evaluator: Evaluator, equation: Equation, point: Point) -> bool:
    if not isinstance(point, Expr) and point in equation.exact_singularities(evaluator):
        try:
            local_basis(evaluator, equation, point)
        except IrregularPoint:
            return True
    return False


def ordinary_families(order: int, wanted: Sequence[int], stride: int) -> list[tuple[Family, list[int]]]:
    """The same at an ordinary point, where the exponents are 0, 1, ..., order - 1 and nothing needs solving."""
    families = []
    for residue in range(stride):
        if places := [place for place in wanted if place % stride == residue]:
            first = min(places)
            family = Family(
                Gaussian.of(first),
                stride,
                1,
                tuple((n, 1) for n in range(len(range(first, order, stride)))),
                tuple(((place - first) // stride, 0) for place in places),
                tuple(max(0, -((first - exponent) // stride)) for exponent in range(order)),
            )
            families.append((family, places))
    return families
