"""Series solutions x^e (1 + ...) with any exponents and logarithms, where all variables tend to 0 (Nilsson series).

Weights w order the monomials: x^m is small if w.m > 0. A rational function is bounded if its numerator's greatest
monomial is not greater than its denominator's. The system is regular for w if the images of 1 under Euler's derivatives
T_i = x_i D_i span, with bounded coefficients, a module with a finite basis. On that basis T_i Y = A_i Y, where A_i is a
constant matrix C_i plus small terms, and the C_i commute.

The exponents e are their joint eigenvalues. With Y the sum of the x^(e + m) Y_m, for vectors Y_m of polynomials in
the l_i = log(x_i), each (e_i + m_i + d/dl_i - C_i) Y_m is known from the greater terms. On a joint eigenspace for which
some e_i + m_i is not the eigenvalue, that determines Y_m. On the others it does up to a constant, taken as 0.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from heapq import heappop, heappush
from itertools import product
from typing import TYPE_CHECKING, Any

from flint import fmpq

from hpeval.core.fields.field import RationalFunction, rational
from hpeval.core.fields.linear import Row, dot, identity, inverse
from hpeval.core.fields.polynomials import (
    common_denominator,
    factors,
    monomial,
    polynomial_in,
    symbol,
    terms_in,
)
from hpeval.core.fields.radicals import radical_nullspace, reduced, roots
from hpeval.core.fields.vectors import Vector, combination, combined, first_relation, weights_of
from hpeval.errors import InputError, UnsupportedError
from hpeval.syntax import Expr, Symbol, add, mul

if TYPE_CHECKING:
    from hpeval.core.solving.groebner.ideal import Ideal

MAX_NILSSON_TERMS = 5000

_EIGENVALUE = "_e"
_WEIGHT_RATIO = fmpq(101, 50)  # Not quite 2, so that no short monomial has the weight 0.

Powers = tuple[int, ...]
Matrix = list[Row]


@dataclass(frozen=True)
class NilssonSeries:
    """The product of the variables to their `exponents`, times the `series`."""

    exponents: Mapping[str, RationalFunction]
    series: Expr

    @property
    def formula(self) -> Expr:
        return mul(*_powers(self.exponents, self.exponents.values()), self.series)

    def __repr__(self) -> str:
        return str(self.formula)


class _Monomials:
    """The monomials in some variables, ordered by weight, and at equal weight lexicographically."""

    def __init__(self, names: Sequence[str], weights: Mapping[str, Any] | None) -> None:
        if weights is not None and (not isinstance(weights, Mapping) or set(weights) != set(names)):
            raise InputError(f"the weights are a dictionary with a number for each of {', '.join(names)}.")
        self.names = names
        self._weights = [
            _WEIGHT_RATIO ** (len(names) - 1 - j) if weights is None else rational(weights[x]).as_number()
            for j, x in enumerate(names)
        ]

    def key(self, powers: Powers) -> tuple[fmpq, Powers]:
        return sum((w * k for w, k in zip(self._weights, powers)), fmpq(0)), powers

    def greatest(self, polynomial: RationalFunction) -> tuple[Powers, RationalFunction]:
        return min(terms_in(polynomial, self.names).items(), key=lambda term: self.key(term[0]))

    def valuation(self, value: RationalFunction) -> tuple[fmpq, Powers]:
        top, bottom = (self.greatest(part)[0] for part in (value.numer(), value.denom()))
        return self.key(tuple(a - b for a, b in zip(top, bottom)))


def nilsson_series(ideal: Ideal, order: int, weights: Mapping[str, Any] | None) -> list[NilssonSeries]:
    """Each is cut at `order` times the weight of the greatest small monomial in the system."""
    if any(generator.kind not in ("D", "T") for generator in ideal.algebra.generators) or order < 1:
        raise InputError("series solutions need derivatives as generators, and an order of 1 or more.")
    monomials = _Monomials(ideal.algebra.variables, weights)

    def euler(i: int, vector: Vector) -> Vector:
        generator = ideal.algebra.generators[i]
        return combination([symbol(generator.variable) / generator.slope], [ideal.actions[i](vector)])

    if not ideal.actions or not (one := ideal.coordinates(1)):
        return []
    basis = _bounded_basis(one, euler, monomials, int(ideal.vector_space_dimension()))
    matrices = [[weights_of(basis, euler(i, b)) or [] for b in basis] for i in range(len(monomials.names))]
    return list(_System(matrices, monomials).solutions(order))


def _bounded_basis(
    one: Vector, euler: Callable[[int, Vector], Vector], monomials: _Monomials, rank: int
) -> list[Vector]:
    """It starts with 1. If the system is regular, derivatives of an order below the rank suffice (Nakayama's lemma)."""
    basis, unit = [one], monomials.key((0,) * len(monomials.names))

    def greatest_weight(vector: Vector) -> tuple[tuple[fmpq, Powers], int] | None:
        if (weights := weights_of(basis, vector)) is None:
            return None
        return min(((monomials.valuation(w), j) for j, w in enumerate(weights) if w), default=(unit, 0))

    for _ in range(rank):
        before = list(basis)
        for image in (euler(i, vector) for vector in before for i in range(len(monomials.names))):
            if (found := greatest_weight(image)) is None:
                basis.append(image)
            elif found[0] < unit:
                basis[found[1]] = image
        if basis == before:
            del basis[(greatest_weight(one) or (unit, 0))[1]]
            return [one, *basis]
    raise UnsupportedError(
        "the system is irregular for these weights: its solutions there have exponential factors. Choose other "
        "weights; a negative one lets its variable tend to infinity."
    )


class _System:
    """q T_i Y = M_i Y, where q is 1 plus small terms, on a basis of joint generalised eigenvectors of the C_i."""

    def __init__(self, matrices: list[Matrix], monomials: _Monomials) -> None:
        self._monomials, self._zero = monomials, (0,) * len(monomials.names)
        self._logs = [f"log({x})" for x in monomials.names]
        q = common_denominator(entry for matrix in matrices for row in matrix for entry in row)
        shift, scale = monomials.greatest(q)

        def terms(value: RationalFunction) -> dict[Powers, RationalFunction]:
            return {_moved(m, shift, -1): c / scale for m, c in terms_in(value * q, monomials.names).items()}

        self._q = terms(rational(1))
        expanded = [[list(map(terms, row)) for row in matrix] for matrix in matrices]
        steps = {m for matrix in expanded for row in matrix for entry in row for m in entry} | set(self._q)
        self._steps = sorted(steps - {self._zero}, key=monomials.key)
        if self._steps and not monomials.key(self._steps[0])[0]:
            raise InputError(
                f"{monomial(monomials.names, self._steps[0])} has the weight 0. Choose other weights."
            )
        layers = {
            m: [[[entry.get(m, rational(0)) for entry in row] for row in matrix] for matrix in expanded]
            for m in (self._zero, *self._steps)
        }
        self._exponents, vectors = zip(*_eigenvectors(layers[self._zero]))
        self._first = [vector[0] for vector in vectors]
        duals = inverse(list(zip(*vectors)), reduced)
        self._layers = {
            m: [
                [[reduced(dot(left, _times(matrix, v))) for v in vectors] for left in duals]
                for matrix in layer
            ]
            for m, layer in layers.items()
        }

    def solutions(self, order: int) -> Iterator[NilssonSeries]:
        size, monomials = len(self._first), self._monomials
        span = order * (monomials.key(self._steps[0])[0] if self._steps else 1)
        for place, exponents in enumerate(self._exponents):
            found: dict[Powers, Row] = {}
            parts: list[tuple[Powers, RationalFunction]] = []
            waiting = [monomials.key(self._zero)]
            while waiting:
                weight, m = heappop(waiting)
                if parts and weight >= monomials.key(parts[0][0])[0] + span:
                    break
                if m not in found:
                    start = [rational(int(j == place and not found)) for j in range(size)]
                    found[m] = self._coefficient(exponents, m, found, start)
                    parts += [(m, c)] if (c := reduced(dot(self._first, found[m]))) else []
                    for step in self._steps if any(found[m]) else ():
                        heappush(waiting, monomials.key(_moved(m, step)))
                if len(found) > MAX_NILSSON_TERMS:
                    raise UnsupportedError(
                        f"a series is past the limit of {MAX_NILSSON_TERMS:,} terms. Lower the order."
                    )
            yield self._written(exponents, parts)

    def _coefficient(self, exponents: Row, m: Powers, found: Mapping[Powers, Row], start: Row) -> Row:
        sides = [[rational(0)] * len(start) for _ in exponents]
        for step, (i, log) in product(self._steps, enumerate(self._logs)):
            if (earlier := found.get(before := _moved(m, step, -1))) is not None:
                own = (
                    self._q.get(step, 0) * ((exponents[i] + before[i]) * y + y.derivative(log))
                    for y in earlier
                )
                sides[i] = [
                    s + a - b for s, a, b in zip(sides[i], _times(self._layers[step][i], earlier), own)
                ]
        vector = start
        while (
            better := self._improved(vector, [e + k for e, k in zip(exponents, m)], sides, start)
        ) != vector:
            vector = better
        return vector

    def _improved(self, vector: Row, exponents: Row, sides: list[Row], start: Row) -> Row:
        """One round of an iteration that ends, since the d/dl_i and the C_i less their eigenvalues are nilpotent."""
        images, better = [_times(matrix, vector) for matrix in self._layers[self._zero]], []
        for j, (own, y) in enumerate(zip(self._exponents, vector)):
            slopes = [side[j] + image[j] - e * y for side, image, e in zip(sides, images, own)]
            if (i := next((i for i, e in enumerate(own) if e != exponents[i]), None)) is not None:
                better.append(reduced((slopes[i] - y.derivative(self._logs[i])) / (exponents[i] - own[i])))
            else:  # Euler's formula gives a polynomial from its gradient, degree by degree.
                radial = terms_in(reduced(dot(slopes, list(map(symbol, self._logs)))), self._logs)
                better.append(start[j] + sum(c * monomial(self._logs, k) / sum(k) for k, c in radial.items()))
        return better

    def _written(self, exponents: Row, parts: list[tuple[Powers, RationalFunction]]) -> NilssonSeries:
        """From its first term, in which the highest power of the logarithms gets the coefficient 1."""
        logs, names, (first, top) = _Monomials(self._logs, None), self._monomials.names, parts[0]
        scale = max(terms_in(top, self._logs).items(), key=lambda term: logs.key(term[0]))[1]
        series = (
            mul(reduced(part / scale).to_expr(factored=True), *_powers(names, _moved(m, first, -1)))
            for m, part in parts
        )
        return NilssonSeries({x: e + k for x, e, k in zip(names, exponents, first)}, add(*series))


def _powers(names: Iterable[str], exponents: Iterable[Any]) -> list[Expr]:
    powers = [(Symbol(x), rational(e)) for x, e in zip(names, exponents) if e]
    powers.sort(key=lambda power: power[1].is_number() and power[1].as_number() < 0)
    return [x ** e.to_expr() for x, e in powers]


def _moved(powers: Powers, step: Powers, sign: int = 1) -> Powers:
    return tuple(a + sign * b for a, b in zip(powers, step))


def _times(matrix: Matrix, vector: Row) -> Row:
    return [dot(row, vector) for row in matrix]


def _eigenvectors(matrices: list[Matrix], conditions: Sequence[Row] = ()) -> Iterator[tuple[Row, Row]]:
    """Joint eigenvalues of commuting matrices, each with every vector of a basis of its generalised eigenspace."""
    matrix, *others = matrices
    size = len(matrix)
    for value in _eigenvalues(matrix):
        rows = identity(size)
        for _ in range(size):
            rows = [
                [reduced(dot(row, column) - value * c) for c, column in zip(row, zip(*matrix))]
                for row in rows
            ]
        if kernel := radical_nullspace([*conditions, *rows], size):
            later = (
                _eigenvectors(others, [*conditions, *rows]) if others else (([], vector) for vector in kernel)
            )
            yield from (([value, *values], vector) for values, vector in later)


def _eigenvalues(matrix: Matrix) -> list[RationalFunction]:
    """1 generates the module, so the powers of a matrix have the relation of their first rows."""
    rows = [combined(enumerate(row)) for row in matrix]
    relation = first_relation({0: rational(1)}, lambda v: combination(v.values(), (rows[j] for j in v)))[1]
    found = []
    for prime, _ in factors(polynomial_in(_EIGENVALUE, relation), _EIGENVALUE):
        if (zeros := roots(prime, _EIGENVALUE)) is None:
            shown = prime.substitute({_EIGENVALUE: symbol("z")})
            raise UnsupportedError(f"the exponents are the roots of {shown}, which hpeval cannot write.")
        found += zeros
    return found
