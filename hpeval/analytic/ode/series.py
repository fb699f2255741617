"""The recurrence of a local series, at an ordinary or a regular singular point.

With x the distance from the centre, a stride g and t = x^g, the solutions of one family are

    y = x^exponent * sum over n of t^n * sum over k < logs of c[n][k] * log(t)^k / k!.

The equation, written as the sum of Q_j(t d/dt) t^j, turns into: sum of Q_j(n + S) c[n - j] = 0, where S shifts
a vector by (S c)[k] = c[k + 1]. Where n is a root of Q_0 of multiplicity m, the first m entries of c[n] are free.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from math import gcd

from flint import acb, acb_mat, acb_poly, fmpz_mat, fmpz_poly

from hpeval.analytic.algebraic.numbers import Gaussian, Numeric, as_quotient
from hpeval.bigint.arb import arb_precision, to_acb
from hpeval.bigint.ball import Enclosure
from hpeval.splitting.tasks import fingerprint


@dataclass(frozen=True)
class Operator:
    """coefficients[k][j] multiplies x^j times the k-th derivative. They are Gaussian integers if `is_exact`."""

    coefficients: tuple[tuple[int | Enclosure, ...], ...]
    is_exact: bool

    @cached_property
    def key(self) -> str:
        return fingerprint(self.coefficients)

    @property
    def order(self) -> int:
        return len(self.coefficients) - 1

    @property
    def degree(self) -> int:
        return max(map(len, self.coefficients)) - 1

    @cached_property
    def height_bits(self) -> int:
        return max(
            c.bit_length() if isinstance(c, int) else c.magnitude for row in self.coefficients for c in row
        )


@dataclass(frozen=True)
class Centre:
    """A point to expand at, and the order to which the leading coefficient vanishes there."""

    operator: Operator
    point: Numeric
    valuation: int

    @property
    def is_exact(self) -> bool:
        return self.operator.is_exact and isinstance(self.point, Gaussian)

    def exact_bits(self, exponent_bits: int = 0) -> int:
        """A precision at which nothing about an exact centre is rounded."""
        assert isinstance(self.point, Gaussian)
        order, degree = self.operator.order, self.operator.degree
        per_order = 3 * exponent_bits + 3 * (order + degree).bit_length() + 4
        return self.operator.height_bits + degree * (3 * self.point.height_bits + 4) + order * per_order + 64

    def euler_form(self, precision: int) -> list[acb_poly]:
        """R with: the operator is a multiple of the sum of x^j R[j](x d/dx)."""
        order, degree = self.operator.order, self.operator.degree
        with arb_precision(self.exact_bits() if self.is_exact else precision):
            numerator, denominator = as_quotient(self.point)
            scales = [denominator ** (degree - j) for j in range(degree + 1)]
            moved, rows = acb_poly([numerator, denominator]), []
            for k, row in enumerate(self.operator.coefficients):
                polynomial = acb_poly(
                    [(c if isinstance(c, int) else to_acb(c)) * s for c, s in zip(row, scales)]
                )
                shifted = polynomial(moved).left_shift(order - k).right_shift(self.valuation)
                rows.append(padded(shifted.coeffs(), degree + order + 1))
            table = acb_mat(rows).transpose() * _falling_factorials(order)
            form = [acb_poly(row) for row in table.tolist()]
        while len(form) > 2 and form[-1].length() == 0:
            form.pop()
        return form


def padded(values: list, length: int) -> list:
    return values + [0] * (length - len(values))


def integer_parts(polynomial: acb_poly) -> list[fmpz_poly]:
    """The real and the imaginary part of a polynomial whose coefficients are Gaussian integers."""
    coefficients = [(c.real.unique_fmpz(), c.imag.unique_fmpz()) for c in polynomial.coeffs()]
    return [fmpz_poly([c[part] for c in coefficients]) for part in range(2)]


def _falling_factorials(order: int) -> acb_mat:
    rows, polynomial = [], fmpz_poly([1])
    for k in range(order + 1):
        rows.append(padded(polynomial.coeffs(), order + 1))
        polynomial *= fmpz_poly([-k, 1])
    return acb_mat(fmpz_mat(rows))


def stride_of(form: list[acb_poly]) -> int:
    """The greatest g such that the operator is a polynomial in x^g."""
    return gcd(*(j for j, polynomial in enumerate(form) if polynomial.length())) or 1


@dataclass(frozen=True)
class Family:
    """Solutions whose exponents differ by multiples of the stride.

    `free` lists the roots n >= 0 of Q_0 with their multiplicities, and `columns` the free entries (n, k) that
    are 1 in the wanted solutions, one each. `reach` bounds the real parts of all roots of Q_0 from above.
    """

    exponent: Numeric
    stride: int
    logs: int
    free: tuple[tuple[int, int], ...]
    columns: tuple[tuple[int, int], ...]
    reach: tuple[int, ...]

    @property
    def first_regular(self) -> int:
        """From this index on, the recurrence determines every term."""
        return self.free[-1][0] + 1


class Recurrence:
    """The polynomials Q_j of one family. They have Gaussian integer coefficients if `is_exact`."""

    def __init__(self, centre: Centre, form: list[acb_poly], family: Family, precision: int) -> None:
        self.family, self.order = family, centre.operator.order
        exponent, stride = family.exponent, family.stride
        self.is_exact = centre.is_exact and isinstance(exponent, Gaussian)
        if self.is_exact:
            assert isinstance(exponent, Gaussian)
            precision = centre.exact_bits(exponent.height_bits)
        with arb_precision(precision):
            numerator, denominator = as_quotient(exponent)
            scales = [denominator ** (self.order - k) for k in range(self.order + 1)]
            step = denominator * stride
            if denominator != 1:
                form = [acb_poly([c * scale for c, scale in zip(row.coeffs(), scales)]) for row in form]
            self.polynomials = [
                row(acb_poly([numerator - j * step, step])) for j, row in enumerate(form[::stride])
            ]
        self.length = len(self.polynomials) - 1
        self.table = [padded(polynomial.coeffs(), self.order + 1) for polynomial in self.polynomials]
        self.is_real = all(acb(c).imag.is_zero() for row in self.table for c in row)
