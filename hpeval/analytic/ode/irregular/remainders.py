"""A bound for a solution y on the ray 0 < t <= T, from its derivatives at T; docs/bounds.md has the proof.

Cut the formal solutions F_k and their duals z_j after N powers of t. The concomitant u_j = [z_j, y] is a row Z_j times
the vector of the (t d/dt)^i y, and t d/dt u_j = -y L* z_j. With the factors exp(Q) t^exponent taken out, the F_k give
a matrix H with Z H = 1 + E, and L* z_j leaves a residual of norm e_j. If y is not exponentially large, then

    Y = sup (t/T)^(m+1) |y|  <=  eta max |Z_j y(T)| / (1 - eta max e_j),   with eta = |H_0| / (1 - |E|).

The norm of a series in t and log(t) is the sum of its coefficients' sizes times T^n (1 + |log T|)^k.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import islice
from math import factorial

from flint import acb, acb_poly, arb, arb_poly, fmpq

from hpeval.analytic.evaluator import Evaluator
from hpeval.analytic.ode.embeddings import Values, related
from hpeval.analytic.ode.irregular.ends import End, Term
from hpeval.analytic.ode.irregular.terms import Recursion, enclosed_head
from hpeval.bigint.arb import arb_precision, majorant
from hpeval.core.solving.formal_fields import S, T
from hpeval.core.solving.frobenius import Frobenius, Logs
from hpeval.errors import UnsupportedError

MAX_CUT = 5000

BOUND_BITS = 64
_FIRST_BITS, _WRAPPING_BITS = 256, 3  # The second is for each term.

Series = list[acb_poly]  # The coefficients of log(t)^k / k!.


def _ceiling(value: arb) -> int:
    with arb_precision(BOUND_BITS):
        return int(value.upper().ceil().unique_fmpz())


def order_of_growth(end: End) -> int:
    """m: a solution that is not exponentially large is O(t^-(m+1))."""
    return max(
        [0, *(_ceiling(-term.exponent.real * end.ramification) for term in end.terms if term.growth <= 0)]
    )


def least_cut(end: End) -> int:
    """The least N for which the proof holds."""
    exponents = [_ceiling(term.exponent.real * end.ramification) for term in end.terms if term.growth >= 0]
    shift = max(term.family.valuation for term in end.terms) + (len(end.terms) - 1) * end.rank
    return max(order_of_growth(end) + max([0, *exponents]), shift) + 3


def _series(
    values: Values, frobenius: Frobenius, head: list[Logs], first: int, stride: int, cut: int
) -> Series:
    """The series over w^first, in t and log(t), cut before t^cut."""
    balls = enclosed_head(values, head)
    recursion = Recursion([values.polynomial(p, S) for p in frobenius.polynomials], len(balls[0]))
    columns = [[acb(0)] * cut for _ in balls[0]]
    for n, term in zip(range(0, cut, stride), islice(recursion.continued(balls), first, None)):
        for k, c in enumerate(term):
            if not c.is_finite():
                raise related()
            columns[k][n] = c * stride**k
    return list(map(acb_poly, columns))


def _derived(series: Series, exponent: acb, slope: acb_poly, rank: int) -> Series:
    """t d/dt of exp(Q) t^exponent series, over exp(Q) t^(exponent - rank). `slope` is t^(rank+1) Q'."""
    return [
        (p.derivative().left_shift(1) + p * exponent + higher).left_shift(rank) + slope * p
        for p, higher in zip(series, [*series[1:], acb_poly()])
    ]


def _sizes(series: Series) -> arb_poly:
    return sum((majorant(p.coeffs()) for p in series), arb_poly())


class _Pair:
    """One formal solution and its dual. H_i is column[i] t^(-i rank), and Z_i is row[i] t^-shifts[i]."""

    def __init__(self, term: Term, values: Values, coefficients: Sequence[acb_poly], cut: int) -> None:
        family, rank, order = term.family, term.end.rank, len(coefficients) - 1
        exponent, stride = values(term.exact_exponent), family.stride
        parts = [-k * values(c) for k, c in enumerate(family.exponential, 1)]
        slope = acb_poly(parts[::-1]).left_shift(rank - len(parts))
        column = [_series(values, family.series, term.head(), term.index, stride, cut)]
        for i in range(order - 1):
            column.append(_derived(column[-1], exponent - i * rank, slope, rank))
        dual = _series(values, family.adjoint, term.dual_head(), family.top - term.index, stride, cut)
        self.shifts = [family.valuation + (order - 1 - i) * rank for i in range(order)]
        rows = [[coefficients[-1] * p * stride for p in dual]]
        for i in reversed(range(order)):
            derivative = _derived(rows[0], -exponent - self.shifts[i], -slope, rank)
            factor = coefficients[i].left_shift((order - i) * rank) * stride
            rows.insert(0, [factor * p - q for p, q in zip(dual, derivative)])
        residual, *self.row = rows
        self.logs = max(len(dual), len(column[0]))
        self.column_sizes, self.row_sizes = list(map(_sizes, column)), list(map(_sizes, self.row))
        self.residual_sizes = _sizes([p.right_shift(cut + self.shifts[0] + rank) for p in residual])


@dataclass(frozen=True)
class Bound:
    """At one T: Y <= the sum of weights[i] |(t d/dt)^i y(T)|, and the norms e_j of the residuals."""

    weights: list[arb]
    residuals: list[arb]


class Remainders:
    """The series of all formal solutions at an end, cut before t^cut. `bits` of them are kept for `rows`."""

    def __init__(self, evaluator: Evaluator, end: End, cut: int, bits: int = 0) -> None:
        if cut > MAX_CUT:
            raise UnsupportedError(
                f"the exponents at {end.ray.name} are so large that a bound takes more than the limit of "
                f"{MAX_CUT:,} terms."
            )
        self.end, self.cut, self.precision = end, cut, _FIRST_BITS + bits + _WRAPPING_BITS * cut
        own = end.embedding.values(evaluator, self.precision)
        others = [term.embedding.values(evaluator, self.precision) for term in end.terms]
        with arb_precision(self.precision):
            coefficients = [own.polynomial(a, T) for a in end.coefficients]
            self.pairs = [_Pair(term, values, coefficients, cut) for term, values in zip(end.terms, others)]
        with arb_precision(BOUND_BITS):
            self._columns = [
                sum(sizes, arb_poly()) for sizes in zip(*(pair.column_sizes for pair in self.pairs))
            ]
            products = (
                sum((z * h for z, h in zip(pair.row_sizes, self._columns)), arb_poly()) for pair in self.pairs
            )
            self._defects = [arb_poly(product.coeffs()[cut:]) for product in products]

    def bound(self, point: fmpq) -> Bound | None:
        """None if T is not yet small enough."""
        with arb_precision(BOUND_BITS):
            t = arb(point)
            if not all(_is_monotonic(term.real_parts, t) for term in self.end.terms):
                return None
            logs = (1 + abs(t.log())) ** (max(pair.logs for pair in self.pairs) - 1)
            defects = (
                logs**2 * sizes(t) * t ** (self.cut - pair.shifts[0])
                for pair, sizes in zip(self.pairs, self._defects)
            )
            if not (defect := max(each.upper() for each in defects)) < 0.5:
                return None
            eta = logs * self._columns[0](t) / (1 - defect)
            residuals = [(logs * pair.residual_sizes(t) * t**self.cut).upper() for pair in self.pairs]
            if not eta * max(residuals) < 0.5:
                return None
            rows = [
                [(logs * sizes(t) / t**shift).upper() for sizes, shift in zip(pair.row_sizes, pair.shifts)]
                for pair in self.pairs
            ]
            factor = eta / (1 - eta * max(residuals))
            return Bound([(factor * max(column)).upper() for column in zip(*rows)], residuals)

    def rows(self, point: fmpq) -> list[list[acb]]:
        """The matrix Z at T."""
        with arb_precision(self.precision):
            t = acb(point)
            logarithm = t.log()
            return [
                [
                    sum(p(t) * logarithm**k / factorial(k) for k, p in enumerate(series)) / t**shift
                    for series, shift in zip(pair.row, pair.shifts)
                ]
                for pair in self.pairs
            ]


def _is_monotonic(real_parts: Sequence[arb], t: arb) -> bool:
    """Whether Re Q is monotonic on (0, t]: in its derivative, the first term outweighs all that oppose it."""
    if not real_parts:
        return True
    *lower, first = (k * c * real_parts[-1].sgn() / t**k for k, c in enumerate(real_parts, 1))
    return first + sum(min(c.lower(), arb(0)) for c in lower) > 0
