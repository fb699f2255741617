"""Polynomials in some roots, modulo their minimal polynomials, as a vector space over the other symbols."""

import itertools
from collections.abc import Mapping, Sequence
from functools import partial

from hpeval.core.fields.field import RationalFunction, rational
from hpeval.core.fields.linear import Row, dot, nullspace
from hpeval.core.fields.polynomials import monomial, remainder, terms_in
from hpeval.core.fields.vectors import Vector, first_relation
from hpeval.errors import UnsupportedError


class Roots:
    """`moduli` has the minimal polynomial of each root. `monomials` is the basis, by exponents, and starts with 1.

    >>> Roots({"z": rational("z^2 - 2")}).coordinates(rational("z^3 + x"))
    {(0,): x, (1,): 2}
    """

    def __init__(self, moduli: Mapping[str, RationalFunction]) -> None:
        self._moduli = moduli
        box = itertools.product(*(range(modulus.degree(name)) for name, modulus in moduli.items()))
        self.monomials = {powers: monomial(moduli, powers) for powers in box}

    def coordinates(self, value: RationalFunction) -> Vector:
        """Of a value with no root in its denominator."""
        for name, modulus in self._moduli.items():
            value = remainder(value, modulus, name)
        return terms_in(value, self._moduli)

    def value(self, vector: Vector) -> RationalFunction:
        return dot(list(vector.values()), [self.monomials[powers] for powers in vector])

    def times(self, factor: RationalFunction, vector: Vector) -> Vector:
        return self.coordinates(factor * self.value(vector))

    def powers(self, value: RationalFunction) -> tuple[list[Vector], Row]:
        """Its powers while they are independent, and the coefficients of its minimal polynomial."""
        return first_relation(self.coordinates(rational(1)), partial(self.times, value))

    def nullspace(self, rows: Sequence[Sequence[RationalFunction]], columns: int) -> list[Row]:
        """`nullspace` over the extension: each unknown is replaced by its coordinates.

        Over a field, the coordinates of an unknown are all free, or none is. Related roots, such as i, sqrt(3) and
        (-1)^(1/3), give a product of fields. If only some coordinates are free, the kernel differs between those.
        """
        basis, size = list(self.monomials.values()), len(self.monomials)
        products = [[self.coordinates(entry * element) for entry in row for element in basis] for row in rows]
        expanded = [[entry.get(powers, 0) for entry in row] for row in products for powers in self.monomials]
        kernel = nullspace(expanded, columns * size)
        free = {max(j for j, entry in enumerate(vector) if entry) // size for vector in kernel}
        if len(kernel) != len(free) * size:
            raise UnsupportedError("the roots in the solutions are related. Write the constants in one form.")
        return [
            [dot(vector[j * size : (j + 1) * size], basis) for j in range(columns)]
            for vector in kernel[::size]
        ]
