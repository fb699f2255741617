"""A local series as a matrix recurrence for the engine, whose product carries a summation far ahead.

The state at n is the last s coefficients times t^n, and the moments so far. Entries are polynomials in S, with
S^logs = 0, over the rationals with i and one algebraic number adjoined; each is written as the block by which it
multiplies. The denominator Q_0(n + S) lies in that ring too, and the product shows it on the moments' diagonal.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property, reduce
from math import ceil, lcm
from typing import Any

from flint import acb, acb_mat, acb_poly, fmpq, fmpq_mpoly_ctx, fmpq_poly, fmpz_poly

from hpeval.analytic.algebraic.numbers import Algebraic, Exact, Gaussian, polynomial_at
from hpeval.analytic.ode.direct import GUARD_BITS, Summation
from hpeval.analytic.ode.exponents import LocalBasis
from hpeval.analytic.ode.polynomials import I, Polynomial, S, T
from hpeval.analytic.ode.series import Recurrence, integer_parts
from hpeval.bigint.arb import arb_precision, log_size, to_arb
from hpeval.splitting.recurrence import MatrixRecurrence
from hpeval.splitting.tree import Product

_RING = fmpq_mpoly_ctx.get(("x", "s", "t", "i"))  # Here s is the index n, and t the algebraic number.


@dataclass(frozen=True)
class Layout:
    """The state has `length` coefficients and `rows` moments."""

    length: int
    rows: int
    logs: int
    is_complex: bool
    generator: Algebraic | None = None

    @cached_property
    def units(self) -> list[tuple[int, int]]:
        """The basis of the numbers over the rationals, as powers of the generator and of i."""
        degree = len(self.generator.polynomial) - 1 if self.generator else 1
        return [(a, b) for a in range(degree) for b in range(1 + self.is_complex)]

    @property
    def block(self) -> int:
        return self.logs * len(self.units)

    def cells(self, row: int, column: int, k: int) -> list[tuple[int, int]]:
        """Where the coordinates of one entry's coefficient of S^k stand."""
        left = column * self.block + k * len(self.units)
        return [(row * self.block + unit, left) for unit in range(len(self.units))]

    def entries(self) -> list[tuple[int, int]]:
        """Those of a product that are used."""
        rows = range(self.length + self.rows)
        return [*((row, column) for row in rows for column in range(self.length)), (self.length, self.length)]

    def wanted(self) -> list[tuple[int, int]]:
        return [cell for entry in self.entries() for k in range(self.logs) for cell in self.cells(*entry, k)]


def in_series_ring(terms: dict[tuple[int, int], fmpq]) -> Polynomial:
    """From the coefficients of the products of a power of the index and one of the algebraic number."""
    return _RING.from_dict({(0, n, a, 0): c for (n, a), c in terms.items()})


def _element(number: Exact) -> Polynomial:
    return number.real + number.imag * _RING.gen(I) if isinstance(number, Gaussian) else _RING.gen(T)


@dataclass(frozen=True)
class ExactSeries:
    """The polynomials Q_j and the argument t, exactly."""

    polynomials: list[Polynomial]
    argument: Polynomial
    layout: Layout

    @staticmethod
    def of(
        recurrence: Recurrence, basis: LocalBasis | None, centre: Exact, exponent: Any, end: Any, rows: int
    ) -> ExactSeries | None:
        """None if the series holds other irrational numbers than one algebraic centre or exponent."""
        family, generators = recurrence.family, [x for x in (centre, exponent) if not isinstance(x, Gaussian)]
        if not isinstance(end, Gaussian) or end == centre or len(generators) > 1 or exponent is None:
            return None
        if recurrence.is_exact:
            polynomials = list(map(_integer_polynomial, recurrence.polynomials))
        elif basis and not basis.equation.constants:
            point = _element(exponent) + family.stride * _RING.gen(S)
            polynomials = [
                q.compose(_RING.gen(0), point - family.stride * j, *_RING.gens()[T:], ctx=_RING)
                for j, q in enumerate(basis.form[:: family.stride])
            ]
            polynomials += [_RING.constant(0)] * (recurrence.length + 1 - len(polynomials))
        else:
            return None
        argument = (_element(end) - _element(centre)) ** family.stride
        is_complex = any(p.degrees()[I] > 0 for p in (*polynomials, argument % (_RING.gen(I) ** 2 + 1)))
        layout = Layout(len(polynomials) - 1, rows, family.logs, is_complex, *generators)
        return ExactSeries(polynomials, argument, layout) if layout.length == recurrence.length else None

    @property
    def has_plain_denominator(self) -> bool:
        """Whether Q_0 is rational. Only then does the engine keep it exact while it shortens the later steps."""
        return self.layout.logs == 1 and max(self.polynomials[0].degrees()[T:]) <= 0

    def _entries(self) -> dict[tuple[int, int], tuple[Polynomial, Polynomial]]:
        """Each as a factor, and the polynomial that is taken at n + S."""
        (leading, *others), length, n = self.polynomials, self.layout.length, _RING.gen(S)
        entries = {(place, place + 1): (self.argument, leading) for place in range(length - 1)}
        for place, polynomial in enumerate(reversed(others)):
            entries[length - 1, place] = -self.argument, polynomial
            entries |= {(length + e, place): (-(n**e), polynomial) for e in range(self.layout.rows)}
        return entries | {(length + e, length + e): (n**0, leading) for e in range(self.layout.rows)}

    def _block(self, element: Polynomial) -> dict[tuple[int, int], fmpq_poly]:
        """The nonzero entries of the matrix by which a number multiplies."""
        units, generator, (*_, t, i) = self.layout.units, self.layout.generator, _RING.gens()
        block: dict[tuple[int, int], fmpq_poly] = {}
        for column, (a, b) in enumerate(units):
            product = element * t**a * i**b % (i**2 + 1)
            if generator:
                product %= polynomial_at(generator.polynomial, t)
            for powers, c in product.terms():
                cell = units.index(tuple(powers[T:])), column
                block[cell] = block.get(cell, 0) + fmpq_poly([0] * powers[S] + [c])
        return block

    def matrix_recurrence(self) -> MatrixRecurrence:
        layout, cells = self.layout, {}
        for (row, column), (factor, polynomial) in self._entries().items():
            for k in range(layout.logs):
                for (i, j), value in self._block(factor * polynomial).items():
                    for shift in range(layout.logs - k):
                        top, left = (row * layout.logs + shift, column * layout.logs + shift + k)
                        cells[top * len(layout.units) + i, left * len(layout.units) + j] = value
                polynomial = polynomial.derivative(S) / (k + 1)
        scale = lcm(*(int(value.denom()) for value in cells.values()))
        integers = {cell: (value * scale).numer() for cell, value in cells.items()}
        common = reduce(fmpz_poly.gcd, integers.values())  # It divides Q_0, and so vanishes at no step.
        places = range((layout.length + layout.rows) * layout.block)
        matrix = [[integers.get((i, j), fmpz_poly()) // common for j in places] for i in places]
        return MatrixRecurrence(matrix, matrix[-1][-1] if self.has_plain_denominator else (1,))


def _integer_polynomial(polynomial: acb_poly) -> Polynomial:
    real, imag = (polynomial_at(part.coeffs(), _RING.gen(S)) for part in integer_parts(polynomial))
    return real + imag * _RING.gen(I)


def action_of(product: Product, layout: Layout, precision: int) -> Callable[[int, acb_mat], acb_mat]:
    """From a place in the state, and the last terms one below the other, to what the product's steps put there.

    For a moment, that is its gain. The function works at Arb's current precision.
    """
    if layout.generator:  # Coordinates are as large as the largest conjugate, so their sum can cancel.
        precision += max(product.matrix[i][j].mid.bit_length() for i, j in layout.wanted())
    with arb_precision(precision):
        generator, step = layout.generator.ball() if layout.generator else 0, 1 + layout.is_complex

        def number(row: int, column: int, k: int) -> acb:
            parts = [to_arb(product.matrix[i][j]) for i, j in layout.cells(row, column, k)]
            return polynomial_at([acb(*parts[j : j + step]) for j in range(0, len(parts), step)], generator)

        jets = {entry: [number(*entry, k) for k in range(layout.logs)] for entry in layout.entries()}

    def block_row(row: int, columns: Sequence[int]) -> acb_mat:
        entries, places = [jets[row, column] for column in columns], range(layout.logs)
        return acb_mat([[jet[m - k] if m >= k else 0 for jet in entries for m in places] for k in places])

    def applied(row: int, state: acb_mat) -> acb_mat:
        denominator = block_row(layout.length, [layout.length])
        return denominator.solve(block_row(row, range(layout.length)) * state, nonstop=True, algorithm="lu")

    return applied


def jump(summation: Summation, product: Product, layout: Layout, stop: int, accuracy: int) -> None:
    """Carry a summation at one point from its index to `stop`, by the product of the steps between."""
    (argument,), length, logs, width = summation.arguments, layout.length, layout.logs, summation.width
    applied = action_of(product, layout, summation.total_bits)
    with arb_precision(summation.total_bits):
        state = acb_mat(length * logs, width, summation.last_terms().entries()) * argument.power
        argument.moments += acb_mat([applied(length + e, state).entries() for e in range(layout.rows)])
    # The last terms are tiny, and a few bits of them are enough unless the step was cut short.
    with arb_precision(2 * GUARD_BITS):
        size = max(log_size(value) for place in range(length) for value in applied(place, state).entries())
        size += length * max(0, -log_size(argument.numerator / argument.denominator))
    with arb_precision(max(0, ceil(size) + accuracy) + 4 * (GUARD_BITS + length + stop.bit_length())):
        argument.power = (argument.numerator / argument.denominator) ** stop
        summation.index = stop
        summation.set_last_terms(
            [value for place in range(length) for value in (applied(place, state) / argument.power).entries()]
        )
