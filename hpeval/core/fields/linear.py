"""Linear algebra over rational functions, without fractions and without swell.

Rows are cleared of denominators, combined by cofactors of gcds, and divided by their content after each
step. A look at one point modulo a prime first shows the rank from below: a matrix of full rank costs nothing
more, and rows that look redundant are left out of the elimination and only checked afterwards.
"""

import random
from collections.abc import Callable, Iterable, Sequence
from operator import not_
from typing import Any

from flint import fmpz_mat, fmpz_poly, nmod_mat, nmod_mpoly_ctx

from hpeval.core.fields.field import Field, RationalFunction, common_field, rational, symbols_of
from hpeval.core.fields.multivariate import without_content
from hpeval.core.fields.polynomials import primitive

Row = list[RationalFunction]

PRIME = 2**61 - 1


def nullspace(rows: Sequence[Sequence[Any]], columns: int | None = None) -> list[Row]:
    """A basis of the vectors v with rows * v = 0, as primitive polynomial vectors.

    The basis is in echelon form: the last nonzero entries of its vectors stand in different columns, in
    increasing order, so the first vector is the relation among the fewest leading columns.
    """
    columns = len(rows[0]) if columns is None else columns
    field = common_field(entry for row in rows for entry in row)
    matrix = [list(map(field, primitive(map(field, row)))) for row in rows if any(row)]
    chosen = _independent_rows(matrix, field)
    if len(chosen) == columns:
        return []
    basis = _kernel([matrix[place] for place in chosen], columns, field)
    others = [row for place, row in enumerate(matrix) if place not in chosen]
    if any(dot(row, vector) for row in others for vector in basis):
        return _kernel(matrix, columns, field)  # The point was unlucky.
    return basis


def integer_nullspace(rows: Sequence[Sequence[Any]], columns: int) -> list[Row]:
    """`nullspace` for many rows of long integers. Only those that are independent modulo a prime are eliminated."""
    matrix = fmpz_mat(len(rows), columns, [entry for row in rows for entry in row])
    chosen = [rows[i] for i in pivot_columns(nmod_mat(matrix, PRIME).transpose())]
    basis = nullspace(chosen, columns)
    vectors = fmpz_mat(len(basis), columns, [entry.as_integer() for vector in basis for entry in vector])
    return nullspace(rows, columns) if any((matrix * vectors.transpose()).entries()) else basis


def solve(rows: Sequence[Sequence[Any]], right: Sequence[Any]) -> Row | None:
    """One v with rows * v = right, or None. Later unknowns are zero where they can be."""
    basis = nullspace([[*row, entry] for row, entry in zip(rows, right)])
    if not basis or not (last := basis[-1][-1]):
        return None
    return [-entry / last for entry in basis[-1][:-1]]


def gauss_jordan(
    augmented: Iterable[Sequence[Any]],
    reduce: Callable[[RationalFunction], RationalFunction] = rational,
    is_zero: Callable[[RationalFunction], bool] = not_,
) -> tuple[RationalFunction, list[Row]] | None:
    """From the rows of a square A followed by any columns B: det(A) up to its sign, and A^-1 B; None if A is singular.

    It serves where symbols obey relations: `reduce` gives the normal form, in which the entries of A must be.

    >>> gauss_jordan([["a", 1, 1], [0, 2, 4]])
    (2*a, [[-1/a], [2]])
    """
    rows, determinant = [list(map(rational, row)) for row in augmented], rational(1)
    for j in range(len(rows)):
        if (place := next((i for i in range(j, len(rows)) if not is_zero(rows[i][0])), None)) is None:
            return None
        rows[j], rows[place] = rows[place], rows[j]
        first, *others = rows.pop(j)
        determinant, pivot = reduce(determinant * first), [reduce(c / first) for c in others]
        rows = [[reduce(c - row[0] * d) for c, d in zip(row[1:], pivot)] for row in rows]
        rows.insert(j, pivot)
    return determinant, rows


def inverse(
    matrix: Sequence[Sequence[Any]], reduce: Callable[[RationalFunction], RationalFunction] = rational
) -> list[Row]:
    """A singular matrix is a ZeroDivisionError."""
    if (
        found := gauss_jordan(([*row, *unit] for row, unit in zip(matrix, identity(len(matrix)))), reduce)
    ) is None:
        raise ZeroDivisionError("the matrix is singular")
    return found[1]


def identity(size: int) -> list[Row]:
    return [[Field()(int(i == j)) for j in range(size)] for i in range(size)]


def pivot_columns(matrix: nmod_mat) -> list[int]:
    """The columns that are independent of those before them."""
    (echelon, rank), columns = matrix.rref(), iter(range(matrix.ncols()))
    return [next(j for j in columns if echelon[i, j]) for i in range(rank)]


def dot(row: Sequence[RationalFunction], vector: Sequence[RationalFunction]) -> RationalFunction:
    return sum((a * b for a, b in zip(row, vector) if a and b), Field().zero)


def _independent_rows(matrix: list[Row], field: Field) -> list[int]:
    """Rows that are certainly independent, and almost certainly span the others. Short ones are preferred."""
    if not matrix:
        return []
    choice = random.Random(len(matrix))
    point = [choice.randrange(PRIME) for _ in field.names]
    context = nmod_mpoly_ctx.get(field.names, modulus=PRIME)

    def residue(entry: RationalFunction) -> Any:
        if entry.is_number():
            return entry.numerator.leading_coefficient()
        return context.from_dict({powers: c % PRIME for powers, c in entry.numerator.terms()})(*point)

    order = sorted(range(len(matrix)), key=lambda place: sum(len(entry.numerator) for entry in matrix[place]))
    residues = nmod_mat([list(map(residue, matrix[place])) for place in order], PRIME)
    return [order[j] for j in pivot_columns(residues.transpose())]


def _kernel(matrix: list[Row], columns: int, field: Field) -> list[Row]:
    symbols = symbols_of(entry for row in matrix for entry in row)
    rows: list[list[Any]]
    if not symbols:
        rows = [[entry.numerator.leading_coefficient() for entry in row] for row in matrix]
        echelon, _, rank = fmpz_mat(len(rows), columns, [entry for row in rows for entry in row]).rref()
        rows = [list(map(field, row)) for row in echelon.tolist()[:rank]]
    elif len(symbols) == 1:
        (name,) = symbols
        rows = _eliminated([[entry.as_fmpz_poly(name) for entry in row] for row in matrix], columns)
        rows = [[field.univariate(entry, name) for entry in row] for row in rows]
    else:
        rows = _eliminated([[entry.numerator for entry in row] for row in matrix], columns)
        rows = [list(map(field.polynomial, row)) for row in rows]
    pivots = {next(j for j, entry in enumerate(row) if entry): row for row in rows}
    basis = []
    for free in (column for column in range(columns) if column not in pivots):
        vector = [field.one if column == free else field.zero for column in range(columns)]
        for column in sorted((column for column in pivots if column < free), reverse=True):
            value = -dot(pivots[column], vector) / pivots[column][column]
            if not value.denominator.is_one():
                vector = [entry * value.denom() for entry in vector]
            vector[column] = value.numer()
        basis.append(list(map(field, primitive(vector))))
    return basis


def _size(polynomial: Any) -> int:
    return len(polynomial) * (64 + polynomial.height_bits() if isinstance(polynomial, fmpz_poly) else 1)


def _eliminated(rows: list[list[Any]], columns: int) -> list[list[Any]]:
    """A row echelon form. The pivot of each column comes from its smallest row."""
    echelon = []
    for column in range(columns):
        active = [row for row in rows if row[column]]
        if not active:
            continue
        pivot = min(active, key=lambda row: _size(row[column]) * len(row) + sum(map(_size, row)))
        rows = [row for row in rows if not row[column]]
        for row in active:
            if row is not pivot:
                common = row[column].gcd(pivot[column])
                a, b = pivot[column] / common, row[column] / common
                rows.append(without_content([a * x - b * y if y else a * x for x, y in zip(row, pivot)]))
        echelon.append(pivot)
    return echelon
