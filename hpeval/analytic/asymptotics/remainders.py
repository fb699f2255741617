"""How far the coordinates of a solution, in a basis of truncated formal solutions, are from their limits.

Write the window (u(n + j) / n^(K j) for j < r) as P(n) y(n), where K is the greatest kappa, the columns of P are the
truncated solutions over their growth, and y = D(n) c(n) with D = E n^J. The truncated solutions miss the recurrence by
O(n^-L), so y(n + 1) = (D(n + 1)/D(n) + R(n)) y(n) with a small R, and the c of each dominant branch converges. Four
steps bound |D(N) c(oo) - y(N)| by a multiple of |y(N)|; docs/asymptotics.md derives them in the same letters.

1. Schwarz's lemma bounds the residuals for n >= N from their size on a larger disk in t.
2. The Casoratian's recurrence bounds det P(n) from below.
3. Cramer's rule and Hadamard's inequality then bound R.
4. Gronwall's inequality bounds y, and with it the sum of all changes of c.

Everything here runs inside `arb_precision`.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import reduce
from math import prod

from flint import acb, acb_mat, acb_poly, arb, arb_poly, fmpq

from hpeval.analytic.asymptotics.formal_series import Formal, reversal, tail_series
from hpeval.bigint.arb import arb_precision, majorant, span

FACTORIAL_GAP = fmpq(2)

_BOUND_BITS = 64


def _most(values: Iterable[arb]) -> arb:
    return reduce(arb.max, values).upper()


def row_norm(matrix: acb_mat) -> arb:
    return _most(sum(map(abs, row), arb(0)) for row in matrix.tolist())


class Exponents:
    """The powers of n that the bound loses, whatever the length of the series."""

    def __init__(self, basis: Sequence[Formal], polynomials: Sequence[acb_poly]) -> None:
        order = len(polynomials) - 1
        self.first, self.last = reversal(polynomials[0]), reversal(polynomials[-1])
        self.kappa = max(formal.kappa for formal in basis)
        self.spread = self.kappa * order - sum(formal.kappa * formal.dimension for formal in basis)
        self.weight = 1 + _most(formal.alpha.real for formal in basis if not formal.gaps)  # B
        self.gamma = _most(1 + self.weight - formal.alpha.real for formal in basis if not formal.gaps)
        self._sum = sum(((f.alpha.real + f.kappa) * f.dimension for f in basis), arb(0))
        self._sum += self.kappa * order * (order - 1) / 2

    def nu(self, x: arb) -> arb:
        """From n = 1/x on, |det P| falls no faster than n^-nu, but for the residuals."""
        points = span(arb(0), x)
        slope = (
            self.last.derivative()(points) / self.last(points)
            - self.first.derivative()(points) / self.first(points)
        ).real
        return _most([self._sum + slope + abs(slope) * x, arb(0)])

    def loss(self) -> arb:
        return self.nu(arb(0)) + self.gamma + self.spread + 2


class Truncation:
    """The formal solutions up to n^-length."""

    def __init__(self, basis: Sequence[Formal], polynomials: Sequence[acb_poly], length: int) -> None:
        self.basis, self.polynomials, self.length = basis, polynomials, length
        self.order, self.exponents = len(polynomials) - 1, Exponents(basis, polynomials)
        self.series = [tail_series(formal, polynomials, length * formal.ramification) for formal in basis]
        with arb_precision(_BOUND_BITS):
            self.majorants = [sum((majorant(p.coeffs()) for p in row), arb_poly()) for row in self.series]
            self.log_bound = _most(row_norm(power) for formal in basis for power in formal.log_powers)  # C

    def size(self, n: int | None) -> arb:
        """A bound on the series at n; or on their exact first terms, which shows whether the others are small."""
        with arb_precision(_BOUND_BITS):
            pairs = zip(self.basis, self.majorants)
            if n is None:
                return _most(sum(bound.coeffs()[: len(formal.start)]) for formal, bound in pairs)
            return _most(bound(1 / arb(n).root(formal.ramification)) for formal, bound in pairs)

    def matrix(self, n: int) -> acb_mat:
        """P(n)."""
        rows: list[list[acb]] = [[] for _ in range(self.order)]
        for formal, entries in zip(self.basis, self.series):
            rising = arb(1)
            for j, row in enumerate(rows):
                rising *= n + j if j else 1
                log, t = arb(fmpq(n + j, n)).log(), 1 / arb(n + j).root(formal.ramification)
                change = sum(
                    (c * (arb(n + j) ** s - arb(n) ** s) for s, c in formal.exponential), formal.alpha * log
                )
                factor = (
                    change.exp() * formal.rho**j * rising**formal.kappa / arb(n) ** (self.exponents.kappa * j)
                )
                row += (
                    acb_mat([[entry(acb(t)) for entry in entries]]) * formal.log_factor(log) * factor
                ).entries()
        return acb_mat(rows)

    def _shifted_bound(self, place: int, j: int, x: arb) -> arb:
        """Of the sum of the moduli in a branch's row at n + j, over D(n) n^(kappa j), on the disk |1/n| <= x."""
        formal, stretch = self.basis[place], 1 / (1 - j * x)
        change = sum((abs(c) * (stretch**s - 1) / x**s for s, c in formal.exponential), arb(0))
        powers = stretch ** (j * abs(formal.kappa) + abs(formal.alpha) + 1) * (self.log_bound if j else 1)
        value = self.majorants[place]((x * stretch).root(formal.ramification))
        return abs(formal.rho) ** j * change.exp() * powers * value

    def _residual(self, place: int, n: int) -> arb:
        """Step 1: a bound at n that falls like n^-length, from the best of the disks |1/n| <= 2^-k."""
        formal, bounds = self.basis[place], []
        lags = formal.lags(self.polynomials)
        vanishing = self.length + fmpq(formal.height, formal.ramification)
        for k in range(self.order.bit_length() + 1, n.bit_length()):
            x = arb(2) ** -k
            parts = (
                x**lag * majorant(p.coeffs()[::-1])(x) * self._shifted_bound(place, j, x)
                for j, (p, lag) in enumerate(zip(self.polynomials, lags))
            )
            bounds.append((sum(parts, arb(0)) / (n * x) ** vanishing).upper())
        return min((bound for bound in bounds if bound.is_finite()), default=arb("inf"))

    def error(self, n: int, determinant: acb) -> arb | None:
        """The multiple of |y(n)|, given det P(n). None if n is too small for a bound."""
        with arb_precision(_BOUND_BITS):
            return self._error(n, determinant.abs_lower() / 2)

    def _error(self, n: int, least: arb) -> arb | None:
        exponents, x, places = self.exponents, 1 / arb(n), range(len(self.basis))
        nu, points = exponents.nu(x), span(arb(0), x)
        if n < 4 * self.order or not all(_is_outgrown(formal, exponents.weight, n) for formal in self.basis):
            return None

        def tail(power: arb) -> arb:
            """The sum of (n/m)^power over m >= n."""
            return 1 + n / (power - 1) if power > 1 else arb("nan")

        residual = sum((self._residual(place, n) for place in places), arb(0))
        rows = [
            sum((self._shifted_bound(place, j, x) for place in places), arb(0)) for j in range(self.order)
        ]
        theta = (
            arb(n) ** exponents.spread * prod(rows[1:]) * residual / (abs(exponents.first(points)) * least)
        )
        if not 2 * theta * tail(self.length - nu - exponents.spread) < 1:
            return None
        top = next(formal for formal in self.basis if not formal.gaps)
        drift = sum((abs(c) * s * x ** (1 - s) for s, c in top.exponential), arb(0))
        eta = prod(rows[:-1]) * residual * drift.exp() / (least * abs(exponents.last(points)) * abs(top.rho))
        eta *= (1 + x) ** (nu + exponents.gamma + abs(exponents.kappa * self.order + exponents.weight))
        total = eta * tail(self.length - nu - exponents.gamma) * self.log_bound
        return (self.log_bound * total * total.exp()).upper() if total < 1 else None


def _is_outgrown(formal: Formal, weight: arb, n: int) -> bool:
    """Whether n |E| over the dominant growth with n^weight for its power never rises from n on."""
    slopes = [
        c * arb(n + 1).log() if s == FACTORIAL_GAP else c * s * arb(n) ** (s - 1) for s, c in formal.gaps
    ]
    slopes.append((formal.alpha.real + 1 - weight) / n)
    return not formal.gaps or bool(sum((slope.max(arb(0)) for slope in slopes[1:]), slopes[0]) < 0)
