"""The dual z of one formal solution. For 1 + ..., the constant term of y is the limit of the concomitant [z, y].

The series z diverges as a rule. It is cut near its least term, at a T so small that this term is negligible, and
the engine sums it. With a_k for the operator's coefficients and D = t d/dt,

    [z, y] = sum of b_k D^k y,   where b_(r-1) = a_r z and b_(k-1) = a_k z - D b_k.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from math import ceil, factorial
from typing import Any, TypeAlias

from flint import acb, acb_mat, acb_poly, arb, fmpq

from hpeval.analytic.algebraic.numbers import Algebraic, Gaussian
from hpeval.analytic.evaluator import Evaluator
from hpeval.analytic.ode.costs import MAX_TERMS, largest_root_bits
from hpeval.analytic.ode.embeddings import BITS, Values
from hpeval.analytic.ode.expansion import Matrix, as_matrix
from hpeval.analytic.ode.irregular.ends import Term
from hpeval.analytic.ode.irregular.rays import depth_of
from hpeval.analytic.ode.irregular.terms import Recursion, Vector, enclosed_head
from hpeval.analytic.ode.split import ExactSeries, Layout, action_of, in_series_ring
from hpeval.bigint.arb import arb_precision, from_arb, log_size, to_acb
from hpeval.bigint.ball import Enclosure
from hpeval.core.solving.formal_fields import A, S, T
from hpeval.splitting.tasks import Task, product_seconds
from hpeval.splitting.tree import Product, matrix_product
from hpeval.syntax import call

_GUARD_BITS = 64
_FEWEST_ENGINE_TERMS = 400
_PROBED_TERMS = 200
_SECONDS_PER_PRODUCT = 2e-6

# The moments, sum of n^e c[n][k] w^n, with a row for each e; and the last terms c[n] w^stop, the oldest first.
Sums: TypeAlias = tuple[Matrix, Matrix]


def _stored(rows: Sequence[Sequence[acb]]) -> Matrix:
    return tuple(tuple(map(from_arb, row)) for row in rows)


def _balls(matrix: Matrix) -> list[Vector]:
    return [list(map(to_acb, row)) for row in matrix]


@dataclass(frozen=True)
class DualSeries:
    """z = stride t^-valuation w^-first sum of w^n c[n][k] log(w)^k / k!, for n < stop, at t = point.

    The factor exp(-Q) t^-exponent is scaled to 1 at the point. `twist` is its series in h, where t = point exp(h).
    """

    coefficients: Matrix
    polynomials: Matrix
    head: Matrix
    twist: Matrix
    stride: int
    valuation: int
    first: int
    stop: int
    point: Gaussian
    precision: int

    @property
    def order(self) -> int:
        return len(self.coefficients) - 1

    def recursion(self) -> Recursion:
        return Recursion(list(map(acb_poly, _balls(self.polynomials))), len(self.head[0]))

    def sums(self, stop: int) -> tuple[list[Vector], list[Vector]]:
        """Term by term. The terms carry the power of w, which so costs only short products."""
        w, logs = self.point.real**self.stride, len(self.head[0])
        polynomials = [
            acb_poly(row) * acb(w.p**j * w.q ** (len(self.polynomials) - j))
            for j, row in enumerate(_balls(self.polynomials))
        ]
        head = [[c * acb(w**n) for c in term] for n, term in enumerate(_balls(self.head))]
        recursion, moments = Recursion(polynomials, logs), [[acb(0)] * logs for _ in range(self.order)]
        window = deque([[acb(0)] * logs] * recursion.length, recursion.length)
        for n, term in enumerate(islice(recursion.continued(head), stop)):
            window.append(term)
            for e, row in enumerate(moments):
                row[:] = [total + c * n**e for total, c in zip(row, term)]
        return moments, [[c * acb(w ** (len(window) - j)) for c in term] for j, term in enumerate(window)]


def _sum_term_by_term(series: DualSeries) -> Sums:
    with arb_precision(series.precision):
        moments, last = series.sums(series.stop)
        return _stored(moments), _stored(last)


def _sum_by_product(series: DualSeries, product: Product, layout: Layout) -> Sums:
    applied, length = action_of(product, layout, series.precision), layout.length
    with arb_precision(series.precision):
        moments, last = series.sums(len(series.head))
        state = acb_mat([[c] for term in last for c in term])
        rows = [applied(row, state).entries() for row in range(length + len(moments))]
        return as_matrix(acb_mat(moments) + acb_mat(rows[length:])), _stored(rows[:length])


def _exponential(slope: int, length: int) -> acb_poly:
    return acb_poly([acb(fmpq(slope**e, factorial(e))) for e in range(length)])


def _concomitant(series: DualSeries, sums: Sums, logarithm: Enclosure | None) -> tuple[Matrix, Enclosure]:
    """The b_k at T, and the norm of L* z. Functions of t = T exp(h) are written as series in h, so D is d/dh."""
    order, stride, t = series.order, series.stride, series.point.real
    with arb_precision(series.precision):
        moments, last = map(_balls, sums)
        z, power = acb_poly(), acb_poly([1])
        for k, column in enumerate(zip(*moments)):
            if k and logarithm is not None:
                power *= acb_poly([to_acb(logarithm), 1]) * (acb(stride) / k)
            z += power * acb_poly([m * stride**e / factorial(e) for e, m in enumerate(column)])
        shift = -series.valuation - stride * series.first
        z *= acb_poly(*_balls(series.twist))
        z = (z * _exponential(shift, order)).truncate(order) * acb(stride * t**shift)
        row, b = list[acb](), acb_poly()
        for coefficients in _balls(series.coefficients)[:0:-1]:
            a = sum(
                (_exponential(j, order) * (c * acb(t**j)) for j, c in enumerate(coefficients)), acb_poly()
            )
            b = (a * z).truncate(order) - b.derivative()
            row.insert(0, b[0])
        weights = _stored([row])
    with arb_precision(2 * _GUARD_BITS):
        recursion, w, norm = series.recursion(), arb(t) ** stride, arb(0)
        for j in range(recursion.length):
            residual = recursion.earlier(series.stop + j, reversed(last), j)
            logs = stride * (1 + abs(arb(t).log()))
            norm += sum(c.abs_upper() * logs**k for k, c in enumerate(residual)) * w ** (j - series.first)
        return weights, from_arb((norm * stride).upper())


class Dual:
    """Plans the sum. Its estimates prove nothing: a bad one leaves a large residual, and so a wide ball."""

    def __init__(self, term: Term) -> None:
        self.term, self.family, self.first = term, term.family, term.family.top - term.index
        self.length = len(self.family.form) - 1
        self.head = term.dual_head(self.length + 1)
        self.is_finite = not any(self.head[len(self.head) - self.length :])
        with arb_precision(BITS):
            self._polynomials = [
                term.embedding.rough.polynomial(p, S) for p in self.family.adjoint.polynomials
            ]

    def _sizes(self, skipped: int, is_majorant: bool = False) -> Iterator[tuple[int, float]]:
        """Indices n that rise by a sixteenth, with about log2 |c[n]|; or of the radius that it has as a ball."""
        with arb_precision(BITS):
            n = len(self.head)
            last = (c for term in self.head[-self.length :] for c in term)
            size = max(log_size(self.term.embedding.rough(c)) for c in last)
        while n < MAX_TERMS:
            step = n // 16 + 1
            with arb_precision(_GUARD_BITS):
                values = [p(n + step // 2) for p in self._polynomials]
                if is_majorant:
                    values = [acb(abs(values[0])), *(acb(-abs(c.real) - abs(c.imag)) for c in values[1:])]
                size += step * max(largest_root_bits(values, skipped), -_GUARD_BITS * self.length)
            n += step
            yield n, size

    @cached_property
    def _skipped(self) -> int:
        """How many of the recurrence's fastest solutions the series lacks, as its first terms show.

        A Q of degree p makes p/stride of them, which grow as (stride n/p)!. The series has none for exp(-x) in the
        integral of exp(-x) erf(x), and so it serves much farther from the end.
        """
        degrees = [len(term.family.exponential) for term in self.term.end.terms if term.family.exponential]
        counts = {sum(p for p in degrees if p < level) // self.family.stride for level in degrees} - {0}
        if not counts or self.family.exponential:
            return 0
        n, fastest = next(pair for pair in self._sizes(0) if pair[0] > len(self.head) + _PROBED_TERMS)
        with arb_precision(BITS):
            head = enclosed_head(self.term.embedding.rough, self.head)
            terms = islice(Recursion(self._polynomials, len(head[0])).continued(head), n - self.length, n)
            size = max(log_size(c) for term in terms for c in term)
        for count in sorted(counts, reverse=True):
            if size < min(
                next(s for m, s in self._sizes(count) if m == n) + _GUARD_BITS, fastest - 2 * _GUARD_BITS
            ):
                return count
        return 0

    def depth(self, accuracy: int, least: float) -> float:
        """The least log2(1/T), from `least` on, at which some term is below 2^-accuracy."""
        best = float("inf")
        for n, size in () if self.is_finite else self._sizes(self._skipped):
            depth = (accuracy + size) / ((n - self.first) * self.family.stride)
            if best <= least or (depth > best and n > 4 * len(self.head) + accuracy // 8):
                break
            best = min(best, depth)
        return least if self.is_finite else max(best + 1 / 32, least)

    def _extent(self, t: fmpq, accuracy: int, fewest: int, is_exact: bool) -> tuple[int, int]:
        """Where to stop, and how many bits the largest term or radius has."""
        if self.is_finite:
            return max(len(self.head), fewest), 0
        gain, peak, least = depth_of(t) * self.family.stride, 0.0, (float("inf"), 0)
        for (n, size), (_, radius) in zip(self._sizes(self._skipped), self._sizes(0, not is_exact)):
            peak = max(peak, radius - (n - self.first) * gain)
            if n >= fewest:
                least = min(least, (size - (n - self.first) * gain, n))
                if least[0] < -accuracy or n > 2 * least[1] + accuracy:
                    break
        return least[1], ceil(peak)

    def task(
        self, evaluator: Evaluator, t: fmpq, accuracy: int, order: int, at: fmpq
    ) -> Task[tuple[Matrix, Enclosure]]:
        """The b_k `at` a point, and the norm there of the residual, which is O(t^order). The cut suits t."""
        family, end, fewest = self.family, self.term.end, self.first + ceil(order / self.family.stride)
        exact = self._exact_series(at)
        stop, peak = self._extent(t, accuracy, fewest, exact is not None)
        if exact and (self.is_finite or stop < _FEWEST_ENGINE_TERMS):
            exact, peak = None, self._extent(t, accuracy, fewest, False)[1]
        precision = accuracy + peak + _GUARD_BITS + len(end.terms) * stop.bit_length()
        own, values = (each.embedding.values(evaluator, precision * 3 // 2) for each in (end, self.term))
        with arb_precision(precision):
            series = DualSeries(
                _stored([own.polynomial(a, T).coeffs() for a in end.coefficients]),
                _stored([values.polynomial(p, S).coeffs() for p in family.adjoint.polynomials]),
                _stored(enclosed_head(values, self.head)),
                _stored([self._twist(values, at)]),
                *(family.stride, family.valuation, self.first, stop, Gaussian.of(at), precision),
            )
        logs = len(series.head[0])
        bits, seconds = precision * series.order * logs, product_seconds(precision)
        work: tuple[Any, ...]
        if exact:
            product = matrix_product(
                exact.matrix_recurrence(), len(self.head), stop, precision, exact.layout.wanted()
            )
            work = (_sum_by_product, series, product, exact.layout)
            cost = seconds * (self.length + series.order) * self.length * logs
        else:
            work = (_sum_term_by_term, series)
            cost = stop * (self.length + 1) * logs**2 * max(seconds / 8, _SECONDS_PER_PRODUCT)
        sums = Task(*work, cost=cost, bits=bits, stage="series", is_whole=True)
        logarithm = evaluator.enclose(call("log", at), precision) if logs > 1 else None
        cost = seconds * series.order**2
        return Task(
            _concomitant, series, sums, logarithm, cost=cost, bits=bits, stage="continuation", is_whole=True
        )

    def _twist(self, values: Values, t: fmpq) -> Vector:
        """exp(f) for f = -exponent h - Q(t exp(h)) + Q(t), by exp(f)' = f' exp(f)."""
        order = len(self.term.end.terms)
        slope = acb_poly([-values(self.term.exact_exponent)])
        for k, c in enumerate(self.family.exponential, 1):
            slope += _exponential(-k, order) * (values(c) * acb(k / t**k))
        series = [acb(1)]
        for n in range(1, order):
            series.append((slope * acb_poly(series))[n - 1] / n)
        return series

    def _exact_series(self, t: fmpq) -> ExactSeries | None:
        """For the engine, unless the recurrence has a constant that is not algebraic."""
        polynomials, root = self.family.adjoint.polynomials, self.term.embedding.root
        field = self.family.field
        scale = field.inverse(polynomials[0].coefficients(S)[-1])
        polynomials = tuple(field.reduce(p * scale) for p in polynomials)
        names = frozenset().union(*(p.symbols() for p in polynomials))
        generator = root if A in names and isinstance(root, Algebraic) else None
        if not names <= ({A, S} if generator else {S}):
            return None
        rows = [
            in_series_ring({(n, a): c for (a, n, *_), c in p.numerator.terms()}) / p.denominator.coeffs()[0]
            for p in polynomials
        ]
        layout = Layout(self.length, len(self.term.end.terms), max(map(len, self.head)), False, generator)
        return ExactSeries(rows, in_series_ring({(0, 0): t**self.family.stride}), layout)
