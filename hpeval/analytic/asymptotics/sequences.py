"""The expansion of a P-recursive sequence: the dominant formal solutions of its recurrence, each times a constant.

The constants are exact if the coefficients are constant, or if the sequence is a quotient of gamma values. Otherwise
each is enclosed to any precision from the terms far out.
"""

from __future__ import annotations

from contextlib import suppress
from functools import cached_property, partial
from math import factorial
from typing import Any

from hpeval.analytic.asymptotics.basis import Basis, Key
from hpeval.analytic.asymptotics.connection import Connection
from hpeval.analytic.asymptotics.expansions import Expansion, Ring
from hpeval.analytic.asymptotics.exponential_sums import exponential_sum
from hpeval.analytic.asymptotics.extrapolation import Extrapolation
from hpeval.analytic.asymptotics.numeric import numeric
from hpeval.analytic.asymptotics.periodic import sequence_of
from hpeval.analytic.asymptotics.scales import Scales
from hpeval.analytic.asymptotics.steps import dot, steps
from hpeval.analytic.evaluator import Evaluator
from hpeval.analytic.scalars.decisions import is_apart, is_real, may_be_nonzero, principal_power
from hpeval.analytic.scalars.forms import NOUGHT, UNITY, Scalar
from hpeval.bigint.arb import from_arb
from hpeval.bigint.ball import Enclosure
from hpeval.core.errors import Unknown, brief
from hpeval.core.fields.polynomials import factors
from hpeval.core.formulas.constants import Constant, constant_expr, integer_zeros, plain
from hpeval.core.holonomic.precursive import PRecursive
from hpeval.errors import UnsupportedError
from hpeval.splitting import arithmetic
from hpeval.splitting.tasks import Task
from hpeval.splitting.tree import Product
from hpeval.syntax import ZERO, Expr, Symbol, call

_SHARED_BITS = 64  # Precisions are rounded up to this, so that the constants of a sequence share their work.
_FARTHEST_SHIFT, _COMPARED_TERMS = 4, 3


def _rounded_up(precision: int) -> int:
    return -(-precision // _SHARED_BITS) * _SHARED_BITS


def connected(
    weights: tuple[Enclosure, ...],
    product: Product,
    window: tuple[Enclosure, ...],
    is_real: bool,
    precision: int,
) -> Enclosure:
    far = tuple(dot(row, window, 2 * precision) for row in product.matrix)
    value = dot(weights, far, 2 * precision).div(product.denominator, precision)
    return value.real if is_real else value


class Solution:
    """The sequence obeys `operator` from `start` on, where the first and last coefficients have no more zeros.

    `origin` is the formula that it came from, if any.
    """

    def __init__(self, scales: Scales, sequence: PRecursive, origin: Expr | None = None) -> None:
        self.scales, self.constants, self.sequence, self.origin = scales, scales.constants, sequence, origin
        coefficients, name = sequence.operator.normalize().coefficients(), sequence.variable
        absent = next(j for j, c in enumerate(coefficients) if c)
        coefficients = [c.shift(name, -absent) for c in coefficients[absent:]]
        self.operator = sequence.operator.algebra(coefficients)
        zeros = integer_zeros(coefficients[0] * coefficients[-1], name)
        self.start = max([sequence.regular_from + absent, *(n + 1 for n in zeros)])
        values = (sequence.value(self.start + j) for j in range(self.operator.order()))
        self.window = [self.constants.read(constant_expr(value)) for value in values]

    @cached_property
    def basis(self) -> Basis:
        return Basis(self.scales, self.operator)

    def expansion(self, ring: Ring) -> Expansion:
        if self._is_zero:
            return ring.constant(0)
        if self.operator.degree() == 0:
            return exponential_sum(ring, self.basis, self.start, self.window)
        if self.constants.trusts_digits and self._doubtful:
            constants = self._seemingly_present
        else:
            self._require_dominant_part()
            constants = self._constants
        terms, errors = [], []
        for place in sorted({place for place, _ in constants}):
            branch = self.basis.branches[place]
            length = branch.places[-1][0] + branch.ramification * ring.order
            errors.append(self.basis.scale(place, length, len(branch.places) - 1))
            for i, series in enumerate(branch.series(length)):
                terms += [
                    (
                        self.basis.scale(place, m, k),
                        constants.get((place, i), NOUGHT) * self.constants.read(c / factorial(k)),
                    )
                    for m, logs in enumerate(series)
                    for k, c in enumerate(logs)
                    if c != ZERO
                ]
        return Expansion(ring, terms, errors)

    @cached_property
    def _constants(self) -> dict[Key, Scalar]:
        if self.operator.order() == 1 and (constant := self._by_gamma_values()):
            return {(0, 0): constant}
        return {key: self.constants.opaque(numeric(partial(self._enclose, key))) for key in self.basis.keys}

    @cached_property
    def _seemingly_present(self) -> dict[Key, Scalar]:
        """The constants that digits tell from zero, among the largest solutions that have any."""
        basis, constants = self.basis, self._constants
        rest = [place for place in range(len(basis.branches)) if place not in basis.dominant]
        while not (present := {key: c for key, c in constants.items() if is_apart(c)}):
            if not rest:
                raise Unknown("no constant of the recurrence's solutions can be told from zero.")
            largest = self.scales.largest(basis.growths[place] for place in rest)
            places = [place for place in rest if basis.growths[place] in largest]
            rest = [place for place in rest if place not in places]
            guess = Extrapolation(basis, places, self.start, self.window)
            constants = {
                (place, i): self.constants.opaque(numeric(partial(self._extrapolated, guess, (place, i))))
                for place in places
                for i in range(len(basis.branches[place].places))
            }
        return present

    def _extrapolated(self, guess: Extrapolation, key: Key, _: Evaluator, precision: int) -> Task[Any]:
        value = guess.constants(_rounded_up(precision))[key]
        return arithmetic.constant(from_arb(value.real if self._is_real(key) else value))

    def _is_real(self, key: Key) -> bool:
        return self.basis.is_real(key[0]) and all(map(is_real, self.window))

    @cached_property
    def _connection(self) -> Connection:
        return Connection(self.basis, self.start)

    def _enclose(self, key: Key, evaluator: Evaluator, precision: int) -> Task[Any]:
        bits = _rounded_up(precision)
        forms = self._connection.forms(evaluator, bits)
        product = steps(evaluator, self.operator, self.start, forms.index, bits)
        window = tuple(evaluator.enclose(value.expr, bits) for value in self.window)
        real = self._is_real(key)
        return Task(connected, forms.weights[key], product, window, real, bits, bits=bits, parts=2 - real)

    @cached_property
    def _doubtful(self) -> list[Key]:
        """The dominant solutions whose constants have no formula, and may be zero."""
        if self._is_zero or self.operator.degree() == 0 or self.operator.order() == 1:
            return []
        doubtful = [key for key, c in self._constants.items() if c.rough.contains(0)]
        self.constants.has_doubts |= bool(doubtful)
        return doubtful

    @cached_property
    def shortest(self) -> Solution:
        """The same sequence with its least recurrence, if a constant may be zero."""
        if self._doubtful:
            with suppress(UnsupportedError):
                other = Solution(self.scales, self.sequence.minimal(proven=False), self.origin)
                return other if other.operator.order() < self.operator.order() else self
        return self

    @cached_property
    def _is_zero(self) -> bool:
        return not any(map(may_be_nonzero, self.window))

    @property
    def may_lack_largest(self) -> bool:
        if not self._doubtful:
            return False
        largest = self.scales.largest(map(self.basis.leading_scale, self.basis.keys))
        return all(
            key in self._doubtful for key in self.basis.keys if self.basis.leading_scale(key) in largest
        )

    def _require_dominant_part(self) -> None:
        constants = self._constants.values()
        if all(c.rough.contains(0) for c in constants) and not any(map(is_apart, constants)):
            growth = self.basis.leading_scale(self.basis.keys[0]).expr(Symbol(self.sequence.variable))
            raise Unknown(
                f"the recurrence's dominant solution, of growth {brief(growth)}, seems to be absent. No shorter "
                "recurrence proves that, and its digits cannot."
            )

    def _by_gamma_values(self) -> Scalar | None:
        """A factor n + a of u(n + 1)/u(n) is a factor gamma(n + a) of u, which is about n! n^(a - 1)."""
        name, (first, last) = self.sequence.variable, self.operator.coefficients()
        if any(factor.degree(name) > 1 for factor, _ in factors(first / last, name)):
            return None
        constant = self.window[0] * principal_power(self.basis.growths[0].rho, Scalar.of(-self.start))
        for factor, multiplicity in factors(first / last, name):
            offset, slope = factor.coefficients(name)
            constant *= (
                self.constants.read(call("gamma", (offset / slope + self.start).to_expr())) ** -multiplicity
            )
        return constant


class Sequences:
    """The P-recursive parts of one formula. Those that are shifts or multiples of another share its constants."""

    def __init__(self, scales: Scales, variable: str) -> None:
        self.scales, self.variable = scales, variable
        self._found: dict[Expr, tuple[Solution, int, Scalar] | UnsupportedError] = {}
        self._solutions: list[Solution] = []

    def find(self, expr: Expr, sequence: PRecursive | None = None) -> tuple[Solution, int, Scalar]:
        """u, j and c such that the formula is c u(n + j) for large n. `sequence` may give its values."""
        if expr not in self._found:
            try:
                if sequence is None:
                    sequence = sequence_of(expr, self.variable)
                self._found[expr] = self._related(Solution(self.scales, sequence, expr))
            except UnsupportedError as error:
                self._found[expr] = error
        if isinstance(found := self._found[expr], UnsupportedError):
            raise found
        return found

    def _related(self, new: Solution) -> tuple[Solution, int, Scalar]:
        for old in self._solutions:
            first = max(old.start, new.start) + _FARTHEST_SHIFT
            for j in sorted(range(-_FARTHEST_SHIFT, _FARTHEST_SHIFT + 1), key=abs):
                if (ratio := _ratio(new.sequence, old.sequence, first, j)) is not None:
                    return old, j, self.scales.constants.read(constant_expr(ratio))
        self._solutions.append(new)
        return new, 0, UNITY


def _ratio(new: PRecursive, old: PRecursive, first: int, j: int) -> Constant | None:
    """The c with new(n) = c old(n + j) from `first` on. A few terms choose it, and a recurrence proves it."""
    pairs = [(new.value(n), old.value(n + j)) for n in range(first, first + _COMPARED_TERMS)]
    ratio = next((plain(a / b) for a, b in pairs if b), None)
    if not ratio or any(plain(a - ratio * b) for a, b in pairs):
        return None
    with suppress(UnsupportedError):
        offset = first - min(new.start, old.start)
        if new.shift(offset) == old.shift(offset + j) * constant_expr(ratio):
            return ratio
    return None
