"""Hypergeometric series and products as matrix recurrences for the engine.

With h(k) = H(k)/d(k), whose ratio is P(k)/Q(k), and S(k) the sum of the terms up to k:

    (h, S)(k+1) = [[P(k), 0], [a(k+1) P(k), Q(k)]] (h, S)(k) / Q(k).

Both nodes yield a numerator and a denominator, so that a formula needs only one division.
"""

from dataclasses import dataclass
from math import log2
from typing import Any

from flint import fmpz_poly

from hpeval.analytic.tail import TermSizes
from hpeval.bigint.arb import from_arb
from hpeval.bigint.ball import Ball, bound_product
from hpeval.splitting.recurrence import MatrixRecurrence, Polynomial
from hpeval.splitting.tasks import Task
from hpeval.splitting.tree import Product, matrix_product
from hpeval.syntax import Expr

Quotient = tuple[Task[Any], Task[Any]]


@dataclass(frozen=True)
class Series(Expr):
    """The sum of a(k)/d(k) * H(k) over start <= k < stop, where H(start) = 1 and H(k+1)/H(k) = p(k)/q(k).

    d has no zero in the range, nor p and q before its last index. With no `stop`, |p/q| tends to less than 1.
    """

    a: Polynomial
    d: Polynomial
    p: Polynomial
    q: Polynomial
    start: int
    stop: int | None = None

    def __str__(self) -> str:
        return "a series"

    def quotient(self, precision: int) -> Quotient:
        sizes = TermSizes(self.a, self.d, self.p, self.q, self.start, self.stop)
        stop, tail = sizes.cut(precision)
        following = fmpz_poly([1, 1])
        p, q = sizes.p * sizes.d, sizes.q * sizes.d(following)
        common = p.gcd(q)
        p, q = p // common, q // common
        recurrence = MatrixRecurrence([[p, ()], [sizes.a(following) * p, q]], q)
        reach = max(abs(self.start), abs(stop))
        highest = sizes.peak(self.start) - log2(sum(abs(c) * reach**i for i, c in enumerate(self.a)))
        product = matrix_product(
            recurrence, self.start, stop - 1, precision, [(1, 0)], lambda n: max(0, highest - sizes.peak(n))
        )
        first, divisor = Ball.of(sizes.a(self.start)), Ball.of(sizes.d(self.start))
        bits = min(precision, product.bits)
        error = from_arb(tail)
        numerator = Task(_sum_numerator, product, first, divisor, error, precision, bits=bits, stage="series")
        return numerator, Task(_denominator, product, divisor, bits=bits, stage="series")


@dataclass(frozen=True)
class RatioProduct(Expr):
    """The product of p(k)/q(k) over start <= k < stop."""

    p: Polynomial
    q: Polynomial
    start: int
    stop: int

    def __str__(self) -> str:
        return "a product"

    def quotient(self, precision: int) -> Quotient:
        product = matrix_product(MatrixRecurrence([[self.p]], self.q), self.start, self.stop, precision)
        bits = min(precision, product.bits)
        return Task(_corner, product, bits=bits), Task(_denominator, product, Ball.of(1), bits=bits)


def _sum_numerator(product: Product, first: Ball, divisor: Ball, tail: Ball, precision: int) -> Ball:
    numerator = first.mul(product.denominator, None).add(product.matrix[1][0], precision)
    error = bound_product(tail, bound_product(product.denominator, divisor))
    return numerator.add(error, precision)


def _denominator(product: Product, divisor: Ball) -> Ball:
    return product.denominator if divisor.mid == 1 else product.denominator.mul(divisor, None)


def _corner(product: Product) -> Ball:
    return product.matrix[0][0]
