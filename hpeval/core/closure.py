"""Closure properties: the one algorithm for functions and sequences.

A polynomial in solutions f, g, ... and their images under the generator G stays, when G is applied again and
again, in a space of finite dimension over the rational functions. The first linear relation among its images is
its annihilator. On a product, G(f g) = Gf Gg if delta is zero, and otherwise Gf g + f Gg + c Gf Gg, where
c = (sigma(x) - x)/delta(x).
"""

from __future__ import annotations

import random
from collections.abc import Callable, Iterable, Mapping, Sequence
from math import comb
from typing import TYPE_CHECKING, Any

from hpeval.core.field import RationalFunction
from hpeval.core.linear import Dependence, nullspace, solve
from hpeval.errors import InputError, UnsupportedError

if TYPE_CHECKING:
    from hpeval.core.algebra import OreAlgebra
    from hpeval.core.operator import Operator

MAX_DIMENSION = 500

Vector = Mapping[Any, RationalFunction]
Monomial = tuple[tuple[int, int], ...]  # Sorted pairs (i, j), each for G^j applied to the i-th function.


def annihilator(algebra: OreAlgebra, start: Vector, step: Callable[[Vector], Vector]) -> Operator:
    """The least operator that annihilates a vector, on which the generator acts by `step`."""
    dependence, vector = Dependence(), start
    while (relation := dependence.add(vector)) is None:
        vector = step(vector)
    return algebra.with_parameters(name for entry in relation for name in sorted(entry.symbols()))(
        relation
    ).normalize()


def combined(terms: Iterable[tuple[Any, RationalFunction]]) -> Vector:
    """The sparse vector with the sum of the values given for each key."""
    total: dict[Any, RationalFunction] = {}
    for key, value in terms:
        total[key] = total[key] + value if key in total else value
    return {key: value for key, value in total.items() if value}


def action(algebra: OreAlgebra, image: Callable[[Any], Vector]) -> Callable[[Vector], Vector]:
    """How the generator acts on vectors, given the image of each element of the basis."""

    def terms(key: Any, coefficient: RationalFunction) -> list[tuple[Any, RationalFunction]]:
        moved, rest = algebra.generator.commute(coefficient)
        return [(key, rest), *((other, moved * value) for other, value in image(key).items())]

    return lambda vector: combined(term for item in vector.items() for term in terms(*item))


def companion_matrix(operator: Operator) -> list[list[RationalFunction]]:
    if not operator:
        raise InputError("the zero operator annihilates everything. Give an equation.")
    *lower, leading = operator.coefficients()
    field, order = operator.algebra.field, len(lower)
    rows = [[field(int(j == i + 1)) for j in range(order)] for i in range(order - 1)]
    return [*rows, [-value / leading for value in lower]] if lower else []


def scalar_equation(algebra: OreAlgebra, matrix: Sequence[Sequence[Any]]) -> tuple[Operator, list[Operator]]:
    """Turn the system G Y = matrix Y into one equation L f = 0, by a cyclic vector.

    Returns L and operators P with Y[i] = P[i](f). The first unknown is f if that is possible.
    """
    size, field = len(matrix), algebra.field
    if not size or any(len(row) != size for row in matrix):
        raise InputError("a system needs a square matrix, as a list of rows.")
    rows = [dict(enumerate(map(field, row))) for row in matrix]
    step, x = action(algebra, rows.__getitem__), field.gen(algebra.generator.variable)
    choice = random.Random(size)
    for attempt in range(2 * size + 2):
        guesses = (sum(choice.randint(-9, 9) * x**k for k in range((attempt + 1) // 2)) for _ in rows)
        vectors: list[Vector] = [dict(enumerate(map(field, guesses))) if attempt else {0: field.one}]
        for _ in range(size):
            vectors.append(step(vectors[-1]))
        columns = [[vector.get(i, field.zero) for vector in vectors[:-1]] for i in range(size)]
        if not nullspace(columns):
            targets = [[vectors[-1].get(i, field.zero) for i in range(size)]]
            targets += [[field(int(i == j)) for i in range(size)] for j in range(size)]
            last, *others = (algebra(solve(columns, target)) for target in targets)
            return (algebra.gen() ** size - last).normalize(), others
    raise UnsupportedError(
        "the system has no cyclic vector. Leave out the unknowns that the others determine."
    )


def _product(left: Vector, right: Vector) -> Vector:
    return combined((tuple(sorted(a + b)), x * y) for a, x in left.items() for b, y in right.items())


def _of_polynomial(operators: Sequence[Operator], start: Vector, dimension: int) -> Operator:
    if dimension > MAX_DIMENSION:
        raise UnsupportedError(f"the order of the result could pass the limit of {MAX_DIMENSION}.")
    algebra = operators[0].algebra
    generator, one = algebra.generator, algebra.field.one
    matrices = [companion_matrix(operator) for operator in operators]
    step = generator.image - algebra.field.gen(generator.variable)
    images: dict[Monomial, Vector] = {(): {} if generator.slope else {(): one}}

    def image(monomial: Monomial) -> Vector:
        if monomial not in images:
            (i, j), rest = monomial[0], monomial[1:]
            head = {((i, k),): value for k, value in enumerate(matrices[i][j]) if value}
            result = _product(head, image(rest))
            if generator.slope:
                leibniz = [
                    *_product(head, {rest: one}).items(),
                    *_product({((i, j),): one}, image(rest)).items(),
                ]
                result = combined(
                    [*leibniz, *((key, c * step / generator.slope) for key, c in result.items() if step)]
                )
            images[monomial] = result
        return images[monomial]

    nonzero = {key: value for key, value in start.items() if all(matrices[i] for i, _ in key)}
    return annihilator(algebra, nonzero, action(algebra, image))


def of_sum(left: Operator, right: Operator) -> Operator:
    if not left or not right:
        return left.algebra(0)
    one = left.algebra.field.one
    return _of_polynomial([left, right], {((0, 0),): one, ((1, 0),): one}, left.order() + right.order())


def of_product(left: Operator, right: Operator) -> Operator:
    return _of_polynomial(
        [left, right], {((0, 0), (1, 0)): left.algebra.field.one}, left.order() * right.order()
    )


def of_power(operator: Operator, exponent: int) -> Operator:
    dimension = (
        exponent if exponent > MAX_DIMENSION else comb(max(operator.order(), 1) + exponent - 1, exponent)
    )
    start = {((0, 0),) * min(exponent, MAX_DIMENSION): operator.algebra.field.one}
    return _of_polynomial([operator], start, dimension)


def of_image(operator: Operator, applied: Operator) -> Operator:
    start = {((0, j),): value for j, value in enumerate((applied % operator).coefficients()) if value}
    return _of_polynomial([operator], start, operator.order())
