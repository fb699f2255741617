"""Systems of equations in several unknowns: left submodules of a free module."""

from collections.abc import Sequence
from typing import Any

from hpeval.core.operators.algebra import OreAlgebra
from hpeval.core.operators.operator import Operator
from hpeval.core.solving.groebner.basis import Basis, Order
from hpeval.core.solving.groebner.ideal import Ideal
from hpeval.errors import InputError


def module_basis(
    algebra: OreAlgebra, rows: Sequence[Sequence[Any]], order: Order = "degrevlex"
) -> list[list[Operator]]:
    """The reduced Groebner basis of the rows, each an equation row[0] y_0 + row[1] y_1 + ... = 0.

    Earlier unknowns are greater, so the result is triangular: its first rows have only the last unknown.

    >>> from hpeval.core import OreAlgebra
    >>> module_basis(OreAlgebra("Dx"), [["Dx", -1], [1, "Dx"]])
    [[0, Dx^2 + 1], [1, Dx]]
    """
    if not rows or any(isinstance(row, str) or len(row) != len(rows[0]) or not row for row in rows):
        raise InputError('a system is a list of rows of one length, such as [["Dx", -1], [1, "Dx"]].')
    return Basis(algebra, [list(map(algebra, row)) for row in rows], order).rows(len(rows[0]))


def uncouple(algebra: OreAlgebra, rows: Sequence[Sequence[Any]]) -> list[Ideal]:
    """For each unknown, the ideal of the equations that it satisfies alone.

    >>> from hpeval.core import OreAlgebra
    >>> [ideal.groebner_basis() for ideal in uncouple(OreAlgebra("Dx"), [["Dx", -1], [1, "Dx"]])]
    [[Dx^2 + 1], [Dx^2 + 1]]
    """
    triangular = module_basis(algebra, rows)
    ideals = []
    for j in range(len(rows[0])):
        basis = module_basis(algebra, [[*row[:j], *row[j + 1 :], row[j]] for row in triangular or rows])
        ideals.append(Ideal(algebra, [row[-1] for row in basis if not any(row[:-1])]))
    return ideals
