"""The norm of a differential operator with roots in its coefficients: a common left multiple of its conjugates.

The derivatives of a solution y lie in the span over K(x) of the first ones and of 1, each times the monomials in the
roots. The first linear relation among them is an equation for y that is free of the roots.
"""

from hpeval.core.fields.field import RationalFunction, rational
from hpeval.core.fields.quotients import Roots
from hpeval.core.fields.radicals import reduced
from hpeval.core.fields.vectors import Vector
from hpeval.core.operators.algebra import OreAlgebra, operator_from
from hpeval.core.operators.closure import least_operator
from hpeval.core.operators.operator import Operator

_ONE = -1  # Stands for the function 1 among the orders of the derivatives.


def norm(field: Roots, operator: Operator, rhs: RationalFunction | None = None) -> Operator:
    """An operator over K(x) that annihilates each y which this one maps to the right side, or to 0.

    >>> norm(Roots({"i": rational("i^2 + 1")}), operator_from("Dx", ["i", 1]))
    Dx^2 + 1
    """
    *lower, top = operator.coefficients()
    last = {j: reduced(-c / top) for j, c in enumerate(lower)} | ({_ONE: reduced(rhs / top)} if rhs else {})

    def image(key: tuple[int, tuple[int, ...]]) -> Vector:
        j, powers = key
        if j + 1 < len(lower) or j == _ONE:
            return {} if j == _ONE else {(j + 1, powers): rational(1)}
        unit = field.monomials[powers]
        return {
            (k, other): c for k, value in last.items() for other, c in field.coordinates(value * unit).items()
        }

    start = {(0, next(iter(field.monomials))): rational(1)} if lower else {}
    found = least_operator(OreAlgebra(operator.algebra.generator), start, image)
    return operator_from(operator.algebra.generator, found.coefficients())
