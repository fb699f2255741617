"""Long series of the formal solutions of a recurrence, in ball arithmetic.

With x = 1/n = t^q, the solutions of a branch are the row E(n) f(t) n^J, where E = n!^kappa rho^n exp(Q) n^alpha, the
matrix J is nilpotent and f has no logarithm. A shift by j turns t into t (1 + j x)^(-1/q), so f solves

    sum over j of a_j(t) f(t (1 + j x)^(-1/q)) (1 + j x)^(alpha + J) = 0.

Exact algebra gives f past the last root of the indicial polynomial. The other coefficients follow by halves: what
one half adds to the equations of the next is a few products of polynomials, since after dividing the coefficient of t^m
by gamma(m/q), the substitution is a product with exp(-j x).

Everything here runs inside `arb_precision`.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from math import factorial

from flint import acb, acb_mat, acb_poly, acb_series, arb, fmpq

from hpeval.bigint.arb import series_length


@dataclass(frozen=True, eq=False)
class Formal:
    """A branch in balls. `start` has the first rows of f, and `logs` is J.

    It is dominant if `gaps` is empty. Otherwise log|E/E_dominant| is the sum of c n^s over its pairs (s, c), where
    s = 2 stands for log(n!), up to a multiple of log(n). The first pair is the largest.
    """

    kappa: fmpq
    rho: acb
    exponential: Sequence[tuple[fmpq, acb]]
    alpha: acb
    ramification: int
    height: int
    start: Sequence[Sequence[acb]]
    logs: acb_mat
    gaps: Sequence[tuple[fmpq, arb]]

    @property
    def dimension(self) -> int:
        return len(self.start[0])

    @cached_property
    def log_powers(self) -> list[acb_mat]:
        """J^k, up to the last that may not be zero."""
        return [self.logs**k for k in range(self.dimension)]

    def log_factor(self, logarithm: arb) -> acb_mat:
        """exp(J logarithm)."""
        parts = (power * (logarithm**k / factorial(k)) for k, power in enumerate(self.log_powers) if k)
        return sum(parts, self.log_powers[0])

    def log_growth(self, n: int) -> acb:
        """A logarithm of E(n)/rho^n."""
        terms = (c * arb(n) ** s for s, c in self.exponential)
        return sum(terms, self.alpha * arb(n).log() + (arb(n + 1).lgamma() * self.kappa if self.kappa else 0))

    def lags(self, polynomials: Sequence[acb_poly]) -> list[fmpq]:
        """The power of x with which each a_j starts."""
        sizes = [p.degree() + self.kappa * j for j, p in enumerate(polynomials)]
        top = max(size for size, p in zip(sizes, polynomials) if p.length())
        return [top - size if p.length() else fmpq(0) for size, p in zip(sizes, polynomials)]


def reversal(polynomial: acb_poly) -> acb_poly:
    return acb_poly(polynomial.coeffs()[::-1])


def tail_series(formal: Formal, polynomials: Sequence[acb_poly], length: int) -> list[acb_poly]:
    """The entries of f, to this many powers of t, or as far as `start` goes."""
    return _Solver(formal, polynomials, max(length, len(formal.start))).solution()


def _low(first: acb_poly, second: acb_poly, length: int) -> acb_poly:
    return (first.truncate(length) * second.truncate(length)).truncate(length)


class _Solver:
    def __init__(self, formal: Formal, polynomials: Sequence[acb_poly], length: int) -> None:
        self.formal, self.length, self.q = formal, length, formal.ramification
        self.stop = stop = length + formal.height
        self.gammas = [arb(1)] * (self.q + 1)
        for m in range(1, stop):
            self.gammas.append(self.gammas[m] * m / self.q)
        self.weights: dict[int, list[acb_poly]] = {}  # a_j (1 + j x)^alpha log(1 + j x)^k / k!
        self.decays: dict[int, acb_poly] = {}  # exp(-j x)
        with series_length(stop + self.q):
            self._twist(polynomials)
        self.rows = [acb_mat([list(row)]) for row in formal.start]
        # Of the rows so far, at t^(m + height).
        self.sums = [acb_mat(1, formal.dimension) for _ in range(length)]
        self.indicial = self._indicial()

    def _twist(self, polynomials: Sequence[acb_poly]) -> None:
        formal, x = self.formal, acb_series([0] * self.q + [1])
        rising = acb_series([0])
        for j, (polynomial, lag) in enumerate(zip(polynomials, formal.lags(polynomials))):
            log = (1 + j * x).log()
            rising += log
            exponent = rising * acb(formal.kappa) + log * formal.alpha
            for s, c in formal.exponential:
                exponent += acb_series(((log * acb(s)).exp() - 1).coeffs()[int(s * self.q) :]) * c
            spread = [each for c in reversal(polynomial).coeffs() for each in (c, *[0] * (self.q - 1))]
            weight = acb_series([0] * int(lag * self.q) + spread) * exponent.exp() * formal.rho**j
            if polynomial.length():
                self.decays[j], self.weights[j] = acb_poly((-j * x).exp().coeffs()), []
                for k in range(formal.dimension):
                    self.weights[j].append(acb_poly(weight.coeffs()))
                    weight = weight * log / (k + 1)

    def _indicial(self) -> list[acb]:
        """The coefficient of t^height in the image of n^(alpha + s), as a polynomial in s."""
        total, binomial, height = acb_poly(), acb_poly([1]), self.formal.height
        for k in range(height // self.q + 1):
            total += binomial * sum(
                weights[0][height - self.q * k] * j**k for j, weights in self.weights.items()
            )
            binomial *= acb_poly([-k, 1]) * acb(fmpq(1, k + 1))
        return list(total.coeffs())

    def solution(self) -> list[acb_poly]:
        self._carry(0, len(self.rows), self.length)
        self._solve(len(self.rows), self.length)
        return [acb_poly([row[0, i] for row in self.rows]) for i in range(self.formal.dimension)]

    def _solve(self, low: int, high: int) -> None:
        if high - low == 1:
            identity = self.formal.log_powers[0]
            point, value = self.formal.logs - identity * acb(fmpq(low, self.q)), identity * 0
            for c in reversed(self.indicial):
                value = value * point + identity * c
            self.rows.append(-self.sums[low] * value.inv(nonstop=True))
        elif high > low:
            middle = (low + high) // 2
            self._solve(low, middle)
            self._carry(low, middle, high)
            self._solve(middle, high)

    def _carry(self, low: int, middle: int, high: int) -> None:
        """Add the rows from `low` up to `middle` to the equations of those from there up to `high`."""
        size, height, gammas = self.formal.dimension, self.formal.height, self.gammas
        count = high - low + height
        images = [[acb_poly() for _ in range(size)] for _ in range(size)]
        for i in range(size):
            block = [self.rows[m][0, i] for m in range(low, middle)]
            scaled = acb_poly([c / gammas[m] if m else 0 for m, c in enumerate(block, low)])
            for j, weights in self.weights.items():
                moved = acb_poly(block)
                if j:
                    product = _low(scaled, self.decays[j], count).coeffs()
                    moved = acb_poly([c * gammas[m] for m, c in enumerate(product, low)]) + (
                        0 if low else block[0]
                    )
                for k, weight in enumerate(weights):
                    images[k][i] += _low(moved, weight, count)
        for m in range(middle, high):
            for image, power in zip(images, self.formal.log_powers):
                self.sums[m] += acb_mat([[entry[m - low + height] for entry in image]]) * power
