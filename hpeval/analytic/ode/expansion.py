"""The task that sums one family's series and turns the moments into values and derivatives.

With x d/dx acting on the n-th term as exponent + g (n + S), the d-th derivative over d! is x^-d times the
binomial coefficient of that operator, applied to the series: a polynomial in n, so a combination of moments.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import reduce
from math import ceil
from typing import Any, TypeAlias

from flint import acb, acb_mat, acb_poly, arb, fmpz

from hpeval.analytic.algebraic.numbers import Gaussian, Numeric, as_ball, as_quotient, integer_of
from hpeval.analytic.ode.bounds import Majorant
from hpeval.analytic.ode.direct import GUARD_BITS, Summation
from hpeval.analytic.ode.fixed_point import run_in_fixed_point
from hpeval.analytic.ode.series import Centre, Family, Recurrence, padded
from hpeval.analytic.ode.split import Layout, jump
from hpeval.bigint.arb import arb_precision, from_arb, log_size, to_acb
from hpeval.bigint.ball import Enclosure, Indeterminate
from hpeval.splitting.tasks import Task, moved_from
from hpeval.splitting.tree import Product

Matrix: TypeAlias = tuple[tuple[Enclosure, ...], ...]

_LOW_BITS = 128


def as_matrix(matrix: acb_mat) -> Matrix:
    return tuple(tuple(map(from_arb, row)) for row in matrix.tolist())


def as_acb_mat(matrix: Matrix) -> acb_mat:
    return acb_mat([list(map(to_acb, row)) for row in matrix])


def entry_of(column: Task[Matrix], row: int, is_real: bool, precision: int) -> Task[Any]:
    """One entry of a column, without the imaginary part that rounding gives it although it `is_real`."""
    return Task(_entry, column, row, is_real, bits=precision, parts=1 if is_real else 2)


@moved_from("hpeval.analytic.ode.solution")
def _entry(matrix: Matrix, row: int, is_real: bool) -> Enclosure:
    return matrix[row][0].real if is_real else matrix[row][0]


@dataclass(frozen=True)
class Expansion:
    """The first `rows` Taylor coefficients of a family's solutions, at these offsets from the centre."""

    centre: Centre
    family: Family
    offsets: tuple[Numeric, ...]
    side: int
    rows: int
    precision: int

    def offset_bits(self) -> list[float]:
        with arb_precision(_LOW_BITS):
            return [log_size(as_ball(offset)) for offset in self.offsets]

    @property
    def accuracy(self) -> int:
        """The bits after the point that the moments need. A small offset divides them, and so does a derivative."""
        family, rows = self.family, self.rows
        power = max(rows - 1, family.stride * max(n for n, _ in family.columns))
        small = min(max(0, -min(self.offset_bits())) * power, self.precision * power)
        return self.precision + ceil(small) + (rows - 1) * (rows * self.precision // 2).bit_length()

    def arguments(self) -> list[Numeric]:
        """t for each offset."""
        stride = self.family.stride
        with arb_precision(self.accuracy + GUARD_BITS):
            return [
                reduce(Gaussian.__mul__, [x] * stride)
                if isinstance(x, Gaussian)
                else from_arb(to_acb(x) ** stride)
                for x in self.offsets
            ]

    def recurrence(self, form: list[acb_poly] | None = None) -> Recurrence:
        precision = self.accuracy + GUARD_BITS
        return Recurrence(self.centre, form or self.centre.euler_form(precision), self.family, precision)

    def majorant(self, recurrence: Recurrence) -> Majorant:
        """Its radius is a little larger than every |t|, which leaves room for the powers of n."""
        arguments = self.arguments()
        with arb_precision(_LOW_BITS):
            size = max(abs(as_ball(t)).upper() for t in arguments)
            radius = (size * (1 + arb(1) / self.precision) if size else arb(2) ** -self.accuracy).upper()
        return Majorant(recurrence, radius)

    def summation(self, terms: int) -> Summation:
        recurrence, arguments = self.recurrence(), self.arguments()
        with arb_precision(_LOW_BITS):
            points: list[tuple[acb, fmpz]] = [as_quotient(t) for t in arguments]
        return Summation(recurrence, self.majorant(recurrence), points, self.rows, terms)


# The logarithm of an offset and its power by the exponent, where the engine has computed them.
Factors: TypeAlias = tuple[Enclosure | None, Enclosure | None]


def sum_directly(expansion: Expansion, terms: int, factors: tuple[Factors, ...]) -> tuple[Matrix, ...]:
    summation, accuracy = expansion.summation(terms), expansion.accuracy
    summation.run_head(accuracy)
    run_in_fixed_point(summation, accuracy)
    return _values(expansion, summation.finish(accuracy), factors, summation.total_bits)


def sum_by_product(
    expansion: Expansion,
    product: Product,
    layout: Layout,
    stop: int,
    precision: int,
    factors: tuple[Factors, ...],
) -> tuple[Matrix, ...]:
    """`product` has the steps from the family's first regular index to `stop`."""
    summation, accuracy = expansion.summation(stop // 16), expansion.accuracy
    summation.run_until(expansion.family.first_regular, precision)
    jump(summation, product, layout, stop, accuracy)
    return _values(expansion, summation.finish(accuracy), factors, precision)


def _values(
    expansion: Expansion, moments: list[acb_mat], factors: tuple[Factors, ...], precision: int
) -> tuple[Matrix, ...]:
    with arb_precision(precision):
        return tuple(
            as_matrix(_derivatives(expansion, *each)) for each in zip(expansion.offsets, moments, factors)
        )


def _logarithm(x: acb, side: int) -> acb:
    """Principal, but continued a little across the cut from the given side."""
    if x.contains(0):
        raise Indeterminate("a point cannot be told from a singular point")
    return x.log() if x.real.mid() >= 0 else (-x).log() + acb(-1).log() * side


def _derivatives(expansion: Expansion, offset: Numeric, moments: acb_mat, factors: Factors) -> acb_mat:
    family, rows, (numerator, denominator) = expansion.family, expansion.rows, as_quotient(offset)
    logs, width, integer = family.logs, len(family.columns), integer_of(family.exponent)
    logarithm: Any
    logarithm, power = (None if factor is None else to_acb(factor) for factor in factors)
    if logarithm is None and (logs > 1 or (integer is None and power is None)):
        logarithm = _logarithm(numerator / denominator, expansion.side)
    exponent = as_ball(family.exponent)
    if integer is not None:
        power = numerator**integer / acb(denominator) ** integer
    elif power is None:
        power = (exponent * logarithm).exp()
    table = moments.tolist()
    components = [acb_mat([row[k * width : (k + 1) * width] for row in table]) for k in range(logs)]
    binomials = [acb_poly([1])]
    for d in range(1, rows):
        binomials.append(binomials[-1] * acb_poly([exponent - d + 1, family.stride]))
    total = acb_mat(rows, width)
    for shift in range(logs):
        series = components[-1]
        for k in range(logs - 1 - shift, 0, -1):
            series = components[shift + k - 1] + series * (logarithm * family.stride / k)
        total += acb_mat([padded(polynomial.coeffs(), rows) for polynomial in binomials]) * series
        binomials = [polynomial.derivative() * (acb(1) / (shift + 1)) for polynomial in binomials]
    result = []
    for d, row in enumerate(total.tolist()):
        power = power * denominator / (numerator * d) if d else power
        result.append([value * power / family.stride**k for value, (_, k) in zip(row, family.columns)])
    return acb_mat(result)
