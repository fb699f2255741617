"""The points over K of a projective variety that is given by quadrics.

In the chart where the first nonzero coordinate is 1, a Groebner basis shows the dimension. If it is zero, a coordinate
can only be a root of its minimal polynomial. If it is greater, a few values are tried, and finding no point proves
nothing. The polynomials are operators with constant coefficients.
"""

from collections.abc import Iterator, Sequence

from hpeval.core.fields.field import Field, RationalFunction, rational
from hpeval.core.fields.linear import Row
from hpeval.core.fields.polynomials import polynomial_in, rational_roots, symbol
from hpeval.core.fields.vectors import Vector, first_relation
from hpeval.core.operators.algebra import OreAlgebra
from hpeval.core.operators.generator import Generator
from hpeval.core.operators.operator import Operator
from hpeval.core.solving.groebner.ideal import Ideal

_TRIED = (0, 1)
_ROOT = "_c"


class Points:
    """Iterate to get points. After the last, `is_complete` says whether there are no others.

    A quadric maps (i, j) to the coefficient of c_i c_j, and a linear form lists its coefficients.
    """

    def __init__(
        self, field: Field, size: int, quadrics: Sequence[Vector], forms: Sequence[Row] = ()
    ) -> None:
        generators = (Generator(f"_D{i}", f"_c{i}", symbol(f"_c{i}"), rational(1), "D") for i in range(size))
        algebra = self._algebra = OreAlgebra(*generators, parameters=field.names)
        c = self._coordinates = algebra.gens()
        self._equations = [
            *(sum((c[i] * c[j] * a for (i, j), a in quadric.items()), algebra(0)) for quadric in quadrics),
            *(sum((coordinate * a for coordinate, a in zip(c, form)), algebra(0)) for form in forms),
        ]
        self.is_complete = True

    def __iter__(self) -> Iterator[Row]:
        for first, coordinate in enumerate(self._coordinates):
            equations = [*self._equations, *self._coordinates[:first], coordinate - 1]
            yield from self._extended(equations, [*[rational(0)] * first, rational(1)])

    def _extended(self, equations: list[Operator], known: Row) -> Iterator[Row]:
        if (ideal := Ideal(self._algebra, equations)).dimension() < 0:
            return
        if len(known) == len(self._coordinates):
            yield known
            return
        for value in self._values(ideal, len(known)):
            equation = self._coordinates[len(known)] - value
            yield from self._extended([*ideal.groebner_basis(), equation], [*known, value])

    def _values(self, ideal: Ideal, place: int) -> list[RationalFunction]:
        if ideal.dimension() > 0:
            self.is_complete = False
            return list(map(rational, _TRIED))
        minimal = polynomial_in(_ROOT, first_relation(ideal.coordinates(1), ideal.actions[place])[1])
        return rational_roots(minimal, _ROOT)
