"""A local series as a matrix recurrence for the engine, whose product carries a summation far ahead.

The state at n is the last s coefficients times t^n, and the moments so far. Entries lie in the ring of
polynomials in S, with S^logs = 0, over the Gaussian integers; each is written as a block of integers. The
denominator Q_0(n + S) lies in that ring too, and the product shows it on the moments' diagonal.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce
from math import ceil, factorial

from flint import acb, acb_mat, fmpz_poly

from hpeval.analytic.ode.direct import GUARD_BITS, Summation
from hpeval.analytic.ode.numbers import Gaussian, log2
from hpeval.analytic.ode.series import Recurrence
from hpeval.bigint.arb import arb_precision, to_arb
from hpeval.splitting.recurrence import MatrixRecurrence
from hpeval.splitting.tree import Product

Element = list[
    tuple[fmpz_poly, fmpz_poly]
]  # The real and imaginary parts of the coefficients of S^0, S^1, ...


@dataclass(frozen=True)
class Layout:
    """The state has `length` coefficients and `rows` moments; `parts` is 1 for real entries and 2 for complex."""

    length: int
    rows: int
    logs: int
    parts: int

    @property
    def block(self) -> int:
        return self.logs * self.parts

    def cells(self, row: int, column: int) -> list[tuple[int, int]]:
        """Where the integers of one entry stand, by power of S and then by part."""
        top, left = row * self.block, column * self.block
        return [(top + part, left + k * self.parts) for k in range(self.logs) for part in range(self.parts)]

    def wanted(self) -> list[tuple[int, int]]:
        entries = [(row, column) for row in range(self.length + self.rows) for column in range(self.length)]
        return [cell for entry in [*entries, (self.length, self.length)] for cell in self.cells(*entry)]


def layout_of(recurrence: Recurrence, t: Gaussian, rows: int) -> Layout:
    return Layout(
        recurrence.length, rows, recurrence.family.logs, 1 if recurrence.is_real and not t.imag else 2
    )


def has_plain_denominator(recurrence: Recurrence) -> bool:
    """Whether Q_0 is an integer. Only then does the engine keep it exact while it shortens the later steps."""
    return recurrence.family.logs == 1 and all(c.imag.is_zero() for c in recurrence.polynomials[0].coeffs())


def _jet(polynomial: fmpz_poly, count: int) -> list[fmpz_poly]:
    derivatives = [polynomial]
    while len(derivatives) < count:
        derivatives.append(derivatives[-1].derivative())
    return [derivative // factorial(k) for k, derivative in enumerate(derivatives)]


def _scaled(element: Element, a: object, b: object = 0) -> Element:
    return [(real * a - imag * b, real * b + imag * a) for real, imag in element]


def matrix_recurrence(recurrence: Recurrence, t: Gaussian, layout: Layout) -> MatrixRecurrence:
    length, (a, b, q) = layout.length, t.integers()
    jets = [
        list(zip(*(_jet(part, layout.logs) for part in pair))) for pair in recurrence.integer_polynomials()
    ]
    entries = {(place, place + 1): _scaled(jets[0], a, b) for place in range(length - 1)}
    for place in range(length):
        entries[length - 1, place] = _scaled(jets[length - place], -a, -b)
        for e in range(layout.rows):
            entries[length + e, place] = _scaled(jets[length - place], fmpz_poly([0] * e + [-q]))
    entries |= {(length + e, length + e): _scaled(jets[0], q) for e in range(layout.rows)}
    # A common factor divides Q_0, so it has no root among the steps.
    common = reduce(
        fmpz_poly.gcd, (part for element in entries.values() for pair in element for part in pair)
    )
    size = (length + layout.rows) * layout.block
    matrix = [[fmpz_poly()] * size for _ in range(size)]
    for (row, column), element in entries.items():
        for k, (real, imag) in enumerate(element):
            real, imag = real // common, imag // common
            for shift in range(layout.logs - k):
                i, j = (
                    row * layout.block + shift * layout.parts,
                    column * layout.block + (shift + k) * layout.parts,
                )
                matrix[i][j] = real
                if layout.parts == 2:
                    matrix[i][j + 1], matrix[i + 1][j], matrix[i + 1][j + 1] = -imag, imag, real
    return MatrixRecurrence(matrix, matrix[-1][-1] if has_plain_denominator(recurrence) else (1,))


def _blocks(product: Product, layout: Layout, row: int, columns: Sequence[int]) -> acb_mat:
    """Entries of one row of the product side by side, each as the matrix by which it acts on a term."""
    rows: list[list] = [[] for _ in range(layout.logs)]
    for column in columns:
        parts = [to_arb(product.matrix[i][j]) for i, j in layout.cells(row, column)]
        jet = [acb(*parts[k : k + layout.parts]) for k in range(0, layout.block, layout.parts)]
        for shift, values in enumerate(rows):
            values += [0] * shift + jet[: layout.logs - shift]
    return acb_mat(rows)


def jump(summation: Summation, product: Product, layout: Layout, stop: int, accuracy: int) -> None:
    """Carry a summation at one point from its index to `stop`, by the product of the steps between."""
    (argument,), length, logs, width = summation.arguments, layout.length, layout.logs, summation.width

    def applied(row: int) -> acb_mat:
        return denominator.solve(
            _blocks(product, layout, row, range(length)) * state, nonstop=True, algorithm="lu"
        )

    with arb_precision(summation.total_bits):
        denominator = _blocks(product, layout, length, [length])
        state = acb_mat(length * logs, width, summation.last_terms().entries()) * argument.power
        argument.moments += acb_mat([applied(length + e).entries() for e in range(layout.rows)])
    # The last terms are tiny, and a few bits of them are enough unless the step was cut short.
    with arb_precision(2 * GUARD_BITS):
        size = max(log2(value) for place in range(length) for value in applied(place).entries())
        size += length * max(0, -log2(argument.numerator / argument.denominator))
    with arb_precision(max(0, ceil(size) + accuracy) + 4 * (GUARD_BITS + length + stop.bit_length())):
        argument.power = (argument.numerator / argument.denominator) ** stop
        for place in range(length):
            for position, value in enumerate((applied(place) / argument.power).entries()):
                summation.window[(stop + place) % length * logs + position // width, position % width] = value
    summation.index = stop
