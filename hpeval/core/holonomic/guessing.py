"""Equations that fit the first terms of a sequence, by linear algebra modulo a prime.

An equation of order r and degree d is a relation among the (r + 1)(d + 1) lists n^i u(n + j); or among the series
x^i f^(j), or x^i f^j. For each order, one elimination modulo a prime with the largest degree that the data allow
shows the least degree, as its first column without a pivot. Only the best shape is then solved exactly. A guess
is accepted if some equations beyond those that determine it hold as well, and none of those is trivial.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from math import perm
from typing import Any

from flint import fmpq, fmpq_mat, fmpq_poly, fmpz, nmod_mat, nmod_poly

from hpeval.core.algebra import OreAlgebra
from hpeval.core.fields.field import RationalFunction, rational, symbols_of
from hpeval.core.fields.linear import PRIME, nullspace, pivot_columns
from hpeval.core.fields.polynomials import polynomial_in, primitive
from hpeval.core.formulas.constants import Constant, read_constant
from hpeval.core.holonomic.power_series import series_product
from hpeval.core.operators.operator import Operator
from hpeval.errors import UnsupportedError

MAX_UNKNOWNS = 800
MAX_GUESSED_ORDER = 40
SPARE_EQUATIONS = 2

KINDS = {"S": "recurrence", "D": "differential"}
_EXTRA_ROWS = 20
_FEW_UNKNOWNS = 160  # Small equations are sought first, at every order.
_SAMPLED_ORDERS = (1, 2, 4, 6, 9, 13, 19, 28, MAX_GUESSED_ORDER)


@dataclass(frozen=True)
class Relation:
    """`polynomials[j]` multiplies the j-th shift, derivative or power. `spare` equations only confirmed it."""

    polynomials: list[RationalFunction]
    spare: int


class _Data:
    """The terms, as numbers of one kind, and the columns that they give."""

    def __init__(
        self, terms: Sequence[Any], kind: str, first: int, product: Callable[..., list[Any]]
    ) -> None:
        self.terms, self.kind, self.first, self.product = list(terms), kind, first, product
        self._powers = [[1] + [0] * (len(terms) - 1), self.terms]

    def length(self, order: int) -> int:
        return len(self.terms) - (0 if self.kind == "algebraic" else order)

    def base(self, j: int) -> list[Any]:
        if self.kind == "recurrence":
            return self.terms[j:]
        if self.kind == "differential":
            return [value * perm(n, j) for n, value in enumerate(self.terms) if n >= j]
        while len(self._powers) <= j:
            self._powers.append(self.product(self._powers[-1], self.terms))
        return self._powers[j]

    def columns(self, order: int, degree: int, rows: int) -> Iterator[list[Any]]:
        """By degree, and then by order."""
        level = [self.base(j)[:rows] for j in range(order + 1)]
        for _ in range(degree + 1):
            yield from level
            if self.kind == "recurrence":
                level = [[value * n for n, value in enumerate(column, self.first)] for column in level]
            else:
                level = [[0, *column[:-1]] for column in level]


def _flint_product(ring: Callable[[list[Any]], Any]) -> Callable[..., list[Any]]:
    def product(left: list[Any], right: list[Any]) -> list[Any]:
        values = (ring(left) * ring(right)).coeffs()[: len(left)]
        return [*values, *[0] * (len(left) - len(values))]

    return product


def _residues(terms: Sequence[Constant], kind: str, first: int) -> _Data:
    names = sorted(symbols_of(terms))
    point = {name: pow(7 + k, 1001, PRIME) for k, name in enumerate(names)}
    numbers = [t.substitute(point).as_number() if isinstance(t, RationalFunction) else fmpq(t) for t in terms]
    prime = PRIME
    while any(number.q % prime == 0 for number in numbers):
        prime = next(p for p in range(prime - 2, 2, -2) if fmpz(p).is_prime())
    one = nmod_poly([1], prime)[0]
    residues = [one * (number.p % prime) / (number.q % prime) for number in numbers]
    return _Data(residues, kind, first, _flint_product(lambda values: nmod_poly(values, prime)))


def _least_columns(data: _Data, order: int, most: int) -> tuple[int, int] | None:
    """The number of columns up to the first that depends on earlier ones, and the number of spare equations."""
    rows = data.length(order)
    if (count := min(rows + 1 - SPARE_EQUATIONS, most)) < order + 1:
        return None
    used, modulus = min(rows, count + count // 4 + _EXTRA_ROWS), data.terms[0].modulus()
    columns = list(data.columns(order, (count - 1) // (order + 1), used))[:count]
    echelon, rank = nmod_mat(columns, modulus).transpose().rref()
    if (free := next((k for k in range(count) if k >= rank or not echelon[k, k]), None)) is None:
        return None
    involved = [columns[k] for k in range(free) if echelon[k, free]] + [columns[free]]
    telling = [k for k, row in enumerate(zip(*involved)) if any(row)]
    checks = len(telling) + rows - used - (len(involved) - 1)
    if 2 * max(telling, default=0) < used:
        # It says that the terms end, and a long run of zeros confirms that.
        checks += used - max(telling, default=-1) - 1
    return (free + 1, min(checks, rows - free)) if checks >= SPARE_EQUATIONS else None


def find_relation(
    terms: Sequence[Constant], kind: str, variable: str, first: int = 0, thorough: bool = True
) -> Relation | None:
    """A "recurrence", or a "differential" or "algebraic" equation, of the least order that the data confirm."""
    if not terms:
        return None
    residues = _residues(terms, kind, first)
    is_numeric = not any(isinstance(term, RationalFunction) for term in terms)
    data = _Data(terms, kind, first, _flint_product(fmpq_poly) if is_numeric else series_product)
    for order, (count, spare) in _shapes(residues, thorough):
        polynomials = _solved(data, order, count, variable, is_numeric)
        indices = range(first, first + data.length(order))
        if polynomials and (kind != "recurrence" or _is_confirmed(polynomials, variable, indices)):
            return Relation(polynomials, spare)
    return None


def _shapes(residues: _Data, thorough: bool) -> Iterator[tuple[int, tuple[int, int]]]:
    """An equation shows at higher orders too, so a large one is sought at some orders only, and then below."""
    has_more = thorough and len(residues.terms) > _FEW_UNKNOWNS
    searches = [(order, _FEW_UNKNOWNS) for order in range(1, MAX_GUESSED_ORDER + 1)]
    for order, most in searches + [(order, MAX_UNKNOWNS) for order in _SAMPLED_ORDERS if has_more]:
        if found := _least_columns(residues, order, most):
            is_large = has_more and found[0] > _FEW_UNKNOWNS // 4
            while is_large and order > 1 and (lower := _least_columns(residues, order - 1, MAX_UNKNOWNS)):
                order, found = order - 1, lower
            yield order, found
            if is_large:
                return


def _is_confirmed(polynomials: list[RationalFunction], variable: str, indices: range) -> bool:
    """A recurrence says nothing where all its coefficients vanish, so half of the terms must come after that."""
    zeros = set(indices).intersection(*(value.integer_roots(variable) for value in polynomials if value))
    return not zeros or max(zeros) < indices[len(indices) // 2]


def _solved(
    data: _Data, order: int, count: int, variable: str, is_numeric: bool
) -> list[RationalFunction] | None:
    """The exact relation among the first columns, if it holds for all the terms."""
    rows = data.length(order)
    columns = list(data.columns(order, (count - 1) // (order + 1), rows))[:count]
    vector = _numeric_relation(columns) if is_numeric else next(iter(nullspace(list(zip(*columns)))), None)
    if vector is None:
        return None
    weights = primitive(map(rational, vector))
    polynomials = [polynomial_in(variable, weights[j :: order + 1]) for j in range(order + 1)]
    if not polynomials[-1]:
        return None  # It has a lower order, at which it failed on the last terms.
    is_negative = polynomials[-1].numerator.leading_coefficient() < 0
    return [-value if is_negative else value for value in polynomials]


def _numeric_relation(columns: list[list[Any]]) -> list[fmpq] | None:
    """Solved on the first rows that determine it, by Dixon's lifting, whose cost follows the size of the answer."""
    *others, last = columns
    if not others:
        return None if any(last) else [fmpq(1)]
    used = min(len(last), 2 * len(columns) + _EXTRA_ROWS)
    numerators, _ = fmpq_mat([column[:used] for column in others]).numer_denom()
    if len(rows := pivot_columns(nmod_mat(numerators, PRIME))) < len(others):
        return None
    square = fmpq_mat([[column[k] for column in others] for k in rows])
    vector = [*square.solve(fmpq_mat([[-last[k]] for k in rows]), algorithm="dixon").entries(), fmpq(1)]
    return None if any((fmpq_mat([vector]) * fmpq_mat(columns)).entries()) else vector


def algebraic_relation(series: Sequence[Constant], variable: str, unknown: str) -> RationalFunction | None:
    relation = find_relation(series, "algebraic", variable, thorough=False)
    return polynomial_in(unknown, relation.polynomials) if relation else None


def relation_of_shape(
    terms: Sequence[Constant], kind: str, variable: str, first: int, order: int, degree: int
) -> list[RationalFunction] | None:
    """The polynomials of an equation of this order and at most this degree that fits the terms.

    None proves that there is none of this or a lower order. An empty list says that the terms do not tell,
    or that they have symbols, which are taken to be independent.
    """
    residues = _residues(terms, kind, first)
    columns = list(residues.columns(order, degree, residues.length(order)))
    pivots = pivot_columns(nmod_mat(columns, residues.terms[0].modulus()).transpose())
    if len(pivots) == len(columns):
        return None
    if symbols_of(terms):
        return []
    count = min(set(range(len(columns))).difference(pivots)) + 1
    return _solved(_Data(terms, kind, first, series_product), order, count, variable, True) or []


def guess(terms: Sequence[Any], algebra: OreAlgebra | str = "Sn", first: int = 0) -> Operator:
    """An operator that fits the terms (for a shift), or their generating function (for a derivative).

    `first` is the index of the first term. It is a guess that fits with some terms to spare, and not a proof.

    >>> guess([1, 1, 2, 6, 24, 120, 720, 5040]) == OreAlgebra("Sn")("Sn - n - 1")
    True
    """
    algebra = OreAlgebra(algebra) if isinstance(algebra, str) else algebra
    generator = algebra.generator
    if generator.kind not in KINDS:
        raise UnsupportedError(f"hpeval guesses in shifts and derivatives, and {generator.name} is neither.")
    values = list(map(read_constant, terms))
    data = values if generator.kind == "S" else [0] * first + values
    if (relation := find_relation(data, KINDS[generator.kind], generator.variable, first)) is None:
        raise UnsupportedError(
            f"no equation fits these {len(values)} terms with some to spare. Give more terms."
        )
    operator = algebra.with_symbols_of(relation.polynomials)(relation.polynomials)
    if generator.kind == "D" and first < 0:  # It was found for the series without its pole.
        return (operator * algebra.field.gen(generator.variable) ** -first).normalize()
    return operator
