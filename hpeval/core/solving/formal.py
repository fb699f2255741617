"""Formal solutions of a differential equation at any point, by the Newton polygon.

In a local variable t, write the operator as the sum of a_k(t) s^k, where s stands for t d/dt. A side of slope p > 0 of
the lower hull of the points (k, valuation of a_k) gives solutions with the factor exp(-c t^-p / p), where c is a root
of the side's polynomial. Putting s + c t^-p for s removes that factor, and leaves sides of lower slope. A slope that
is no integer calls for a root of t. The side of slope 0 gives Frobenius's series, so that every solution is

    exp(Q(1/t)) t^exponent * sum over n of w^n * sum over k of c[n][k] log(w)^k / k!,   with w = t^stride.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from math import gcd

from hpeval.core.fields.field import RationalFunction
from hpeval.core.fields.linear import inverse
from hpeval.core.fields.polynomials import coefficient, falling
from hpeval.core.solving.formal_fields import Extension, S, T
from hpeval.core.solving.frobenius import Frobenius, Logs, Place, taylor_at
from hpeval.core.solving.newton import sides
from hpeval.errors import UnsupportedError

MAX_POLE_ORDER = 2000


@dataclass(frozen=True)
class FormalFamily:
    """Solutions with one exponential part, whose exponents differ by multiples of the stride.

    Each conjugate of `field` over the equation's own gives another such family. Here t^ramification is the local
    variable of the equation, and Q is the sum of exponential[k - 1] t^-k. With the factor exp(Q) t^exponent taken
    out, the operator is t^valuation times the sum of w^j form[j](w d/dw).
    """

    field: Extension
    ramification: int
    exponential: tuple[RationalFunction, ...]
    exponent: RationalFunction
    stride: int
    valuation: int
    form: tuple[RationalFunction, ...]

    @property
    def top(self) -> int:
        return max(self.series.free)

    @cached_property
    def series(self) -> Frobenius:
        return Frobenius([p.shift(S, -j) for j, p in enumerate(self.form)], self.field.reduce)

    def constant_terms(self, place: Place) -> Logs:
        """The coefficients of t^0 log(w)^k / k! in one solution of the basis; none if it has an exponential part."""
        exponent = None if self.exponential else self.exponent.as_integer()
        if exponent is None or exponent % self.stride or (n := -exponent // self.stride) < place[0]:
            return []
        if n > place[0] and len(self.form) == 1:
            return []
        if n > MAX_POLE_ORDER:
            raise UnsupportedError(f"the constant term lies past the limit of {MAX_POLE_ORDER:,} terms.")
        return self.series.solution(place, n + 1)[n]

    @cached_property
    def adjoint(self) -> Frobenius:
        """For the solutions z = sum of c[n] w^(n - top) of the adjoint, which is the sum of form[j](-w d/dw) w^j."""
        return Frobenius([p.substitute({S: self.top - self.field.s}) for p in self.form], self.field.reduce)

    @cached_property
    def duals(self) -> list[dict[Place, RationalFunction]]:
        """For each solution y of the basis, the free entries of the z with [z, y] = 1, and 0 for the others."""
        solutions, adjoints = (each.basis(self.top + 1) for each in (self.series, self.adjoint))
        matrix = [[self._concomitant(z, y) for y in solutions] for z in adjoints]
        return [dict(zip(self.adjoint.places, row)) for row in inverse(matrix, self.field.reduce)]

    def _concomitant(self, z: Sequence[Logs], y: Sequence[Logs]) -> RationalFunction:
        """Lagrange's [z, y], with w d/dw [z, y] = z M y - y M* z. It is constant, so only its term in 1 is computed.

        For a term w^j P(w d/dw) of M, it is the divided difference of P, acting on y and, with the other sign, on z.
        """
        total = self.field.ring.zero
        for n, logs in enumerate(y):
            for polynomial, others in zip(self.form, z[self.top - n :: -1]):
                if logs and others:
                    taylor = taylor_at(polynomial, n, len(logs) + len(others))
                    for i, a in enumerate(logs):
                        total += a * sum((-1) ** k * b * taylor[i + k + 1] for k, b in enumerate(others))
        return self.field.reduce(total)


def euler_form(
    field: Extension,
    coefficients: Sequence[Sequence[RationalFunction]],
    base: RationalFunction,
    direction: RationalFunction,
    power: int,
) -> RationalFunction:
    """A multiple of an operator, as a polynomial in t and s = t d/dt, where x = base + direction t^power.

    coefficients[k][j] multiplies x^j times the k-th derivative. In the result, t stands to the left of s.
    """
    order, total = len(coefficients) - 1, field.ring.zero
    distance = direction * field.t
    for k, row in enumerate(coefficients):
        moved = field.evaluate(row, base + distance)
        total += field.reduce(moved * distance ** (order - k)) * falling(field.s / power, k)
    lifted = field.t ** (total.degree(T) * max(-power, 0))
    return _without_t(total.substitute({T: field.t**power}) * lifted)[0]


def _valuation(polynomial: RationalFunction) -> int:
    return int(polynomial.numerator.term_content().degrees()[polynomial.field.names.index(T)])


def _without_t(form: RationalFunction) -> tuple[RationalFunction, int]:
    valuation = _valuation(form)
    return form / form.field.gen(T) ** valuation, valuation


@dataclass(frozen=True)
class _Branch:
    """With exp(Q) taken out, the operator is t^valuation times `form`. Only slopes below `bound` are its own."""

    field: Extension
    form: RationalFunction
    ramification: int = 1
    exponential: tuple[RationalFunction, ...] = ()
    valuation: int = 0
    bound: int | None = None

    def over(self, field: Extension) -> _Branch:
        form, *exponential = (field.lift(value, self.field) for value in (self.form, *self.exponential))
        return replace(self, field=field, form=form, exponential=tuple(exponential))

    def ramified(self, index: int) -> _Branch:
        field = self.field
        form = self.form.substitute({T: field.t**index, S: field.s / index})
        exponential = tuple(c for last in self.exponential for c in (*[field.ring.zero] * (index - 1), last))
        return _Branch(field, form, self.ramification * index, exponential, self.valuation * index)

    def twisted(self, root: RationalFunction, slope: int) -> _Branch:
        """With s + root t^-slope for s. Its k-th power is t^(-k slope) times `power`."""
        field, coefficients = self.field, self.form.coefficients(S)
        t, order = field.t, len(coefficients) - 1
        total, power = field.ring.zero, field.ring.one
        for k, a in enumerate(coefficients):
            total += a * power * t ** ((order - k) * slope)
            power = field.reduce(
                t**slope * ((field.s - k * slope) * power + t * power.derivative(T)) + root * power
            )
        form, valuation = _without_t(field.reduce(total))
        exponential = list(self.exponential or [field.ring.zero] * slope)
        exponential[slope - 1] = -root / slope
        valuation += self.valuation - order * slope
        return _Branch(field, form, self.ramification, tuple(exponential), valuation, slope)

    def families(self) -> Iterator[FormalFamily]:
        yield from self._regular_families()
        coefficients = self.form.coefficients(S)
        heights = {k: _valuation(a) for k, a in enumerate(coefficients) if a}
        for slope, side in sides(heights):
            if slope <= 0 or (self.bound is not None and slope >= self.bound):
                continue
            ramified, leads = (
                self.ramified(int(slope.q)),
                {k: coefficient(coefficients[k], T, heights[k]) for k in side},
            )
            for field, root, _ in self.field.nonzero_roots(leads):
                yield from ramified.over(field).twisted(root * slope.q, int(slope.p)).families()

    def _regular_families(self) -> Iterator[FormalFamily]:
        rows = self.form.coefficients(T)
        stride = gcd(*(j for j, row in enumerate(rows) if row)) or 1
        for field, root, _ in self.field.root_classes(rows[0], stride):
            branch = self.over(field)
            moved = field.reduce(branch.form.substitute({S: root + stride * field.s}))
            form = tuple(moved.coefficients(T)[::stride])
            yield FormalFamily(
                field, self.ramification, branch.exponential, root, stride, self.valuation, form
            )


def formal_families(field: Extension, form: RationalFunction) -> list[FormalFamily]:
    """The formal solutions at t = 0 of an operator in `euler_form`, up to conjugates.

    Here are those of Airy's equation at infinity, with the factors exp(-2/3 t^-3) and exp(2/3 t^-3) for x = t^-2:

    >>> field = Extension.rationals()
    >>> zero, one = field.ring.zero, field.ring.one
    >>> found = formal_families(field, euler_form(field, [[zero, -one], [], [one]], zero, one, -1))
    >>> sorted((each.exponential[-1].as_number(), each.ramification, each.exponent) for each in found)
    [(-2/3, 2, 1/2), (2/3, 2, 1/2)]
    """
    return list(_Branch(field, form).families())
