"""The differential equation of the diagonal of a rational function, by creative telescoping."""

from math import prod
from typing import Any

from hpeval.core.algebra.public import OreAlgebra
from hpeval.core.fields.field import Field, rational
from hpeval.core.operators.algebra import name_list
from hpeval.core.operators.operator import Operator
from hpeval.core.solving.groebner.ideal import Ideal
from hpeval.errors import InputError


def diagonal(function: Any, variables: str | None = None) -> Operator:
    """A differential operator that annihilates the sum of c(n, ..., n) x^n, for the series c of a rational function.

    The diagonal of f(x, y, z) is the residue of f(x/(y*z), y, z)/(y*z) in y and z, and the residue of a derivative
    is zero. `variables` are by default all the symbols; the first is the variable of the result.

    >>> diagonal("1/(1 - x - y)")  # For the sum of binomial(2n, n) x^n.
    (4*x-1)*Dx + 2
    """
    value = rational(function)
    names = name_list(variables) if variables else sorted(value.symbols())
    if not names or not value.denom().substitute(dict.fromkeys(names, 0)):
        raise InputError(
            f"{value} is no power series in its variables. Its denominator needs a constant term."
        )
    field = Field(names) | value.field
    others = prod(map(field.gen, names[1:]), start=field.one)
    integrand = value.substitute({names[0]: field.gen(names[0]) / others}) / others
    algebra = OreAlgebra(*("D" + name for name in names), parameters=field.names)
    operators = algebra.annihilator(integrand.to_expr()).generators
    while len(algebra.names) > 1:
        operators = tuple(Ideal(algebra, operators).ct(algebra.names[-1])[0])
        algebra = OreAlgebra(*algebra.names[:-1], parameters=[n for n in field.names if n not in names])
        operators = tuple(map(algebra, operators))
    return operators[0].normalize()
