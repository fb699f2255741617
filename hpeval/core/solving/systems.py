"""Rational solutions of first-order systems, in the form that telescoping needs.

A generator G acts on a module. With Delta = G for a derivative and G - 1 for a shift, we look for a vector g and
constants w with Delta(g) = w_1*p_1 + ... + w_m*p_m. The action is block triangular. Each block is uncoupled by a
cyclic vector, which leaves one scalar equation. This is the core of Chyzak's algorithm.
"""

from collections.abc import Callable, Hashable, Iterable, Sequence
from typing import Any, NamedTuple

from hpeval.core.fields.field import Field, RationalFunction
from hpeval.core.fields.linear import dot, inverse, nullspace
from hpeval.core.fields.polynomials import common_denominator, primitive
from hpeval.core.fields.vectors import Vector, combination, combined, constant_relations
from hpeval.core.operators.action import Action, Block, restricted
from hpeval.core.operators.algebra import OreAlgebra
from hpeval.core.operators.generator import Generator
from hpeval.core.solving.rational import parametrised_solutions
from hpeval.errors import InputError, UnsupportedError

# A differential block that is larger is not uncoupled, as its scalar equation would be huge. Its solutions are
# sought among those with the poles of the data and few more terms, so some may be missed.
MAX_UNCOUPLED = 6
_SPARE_DEGREE = 4


class Solution(NamedTuple):
    weights: list[RationalFunction]
    vector: Vector


class System(Action):
    """An action whose equations Delta(g) = p can be solved."""

    def __init__(self, generator: Generator, field: Field, image: Callable[[Any], Vector]) -> None:
        super().__init__(generator, field, image)
        self._cycles: dict[Block, _Cycle] = {}

    def difference(self, vector: Vector) -> Vector:
        return self(vector) if self.generator.slope else combination([1, -1], [self(vector), vector])

    def antidifferences(self, targets: Sequence[Vector], others: Iterable[Hashable] = ()) -> list[Solution]:
        """A basis of the solutions, in the span of the keys that the targets and `others` lead to."""
        units = [[self.field(int(i == j)) for j in range(len(targets))] for i in range(len(targets))]
        solutions, remainders = [Solution(unit, {}) for unit in units], list(targets)
        for block in self.blocks([*(key for target in targets for key in target), *others]):
            found = self._in_block(block, [restricted(remainder, block) for remainder in remainders])
            remainders = [combination([*w, -1], [*remainders, self.difference(g)]) for w, g in found]
            columns = [[solution.weights[j] for solution in solutions] for j in range(len(targets))]
            vectors = [solution.vector for solution in solutions]
            solutions = [
                Solution(
                    [self.field(dot(w, column)) for column in columns], combination([*w, 1], [*vectors, g])
                )
                for w, g in found
            ]
        return solutions

    def relation(self, targets: Sequence[Vector]) -> Solution | None:
        """A solution with primitive weights, of which the last is not zero; checked by reduction."""
        found = [solution for solution in self.antidifferences(targets) if solution.weights[-1]]
        if not found:
            return None
        weights, vector = min(
            found, key=lambda solution: sum(len(c.numerator) for c in solution.vector.values())
        )
        scaled = [self.field(weight) for weight in primitive(weights)]
        vector = {key: self.field(entry * scaled[-1] / weights[-1]) for key, entry in vector.items()}
        if self.difference(vector) != combination(scaled, targets):
            raise UnsupportedError(
                "a certificate failed its check. This is a fault of hpeval: please report it."
            )
        return Solution(scaled, vector)

    def _in_block(self, block: Block, targets: list[Vector]) -> list[Solution]:
        if self.generator.slope and len(block) > MAX_UNCOUPLED:
            return self._by_ansatz(block, targets)
        if block not in self._cycles:
            self._cycles[block] = _Cycle(self, block)
        return self._cycles[block].solve(targets)

    def _by_ansatz(self, block: Block, targets: list[Vector]) -> list[Solution]:
        name, x = self.generator.variable, self.field.gen(self.generator.variable)
        entries = [
            entry
            for vector in [*targets, *map(self.image, block)]
            for entry in restricted(vector, block).values()
        ]
        multiple = common_denominator(entries)
        denominator = self.field.one
        for factor, times in multiple.factor()[1]:
            denominator *= factor ** (times + 1) if name in factor.symbols() else 1
        degree = denominator.degree(name) + max(0, *(entry.degree(name) for entry in entries)) + _SPARE_DEGREE
        trials = [{key: x**j / denominator} for j in range(degree + 1) for key in block]
        basis = constant_relations(
            [*(restricted(self.difference(trial), block) for trial in trials), *targets], name
        )
        return [
            Solution([-w for w in vector[len(trials) :]], combination(vector, trials)) for vector in basis
        ]


class _Cycle:
    """A basis v_j = G^j(v_0) of a block, with G(v_(d-1)) = a_0*v_0 + ... + a_(d-1)*v_(d-1).

    For g = u_0*v_0 + ..., the coordinate j of Delta(g) is sigma(u_(j-1)) + Delta(u_j) + a_j*sigma(u), where u is
    the last of the u_j and Delta(u_j) is delta(u_j) or -u_j. All but one of these give the u_j in terms of u.
    """

    def __init__(self, action: Action, block: Block) -> None:
        self.generator, self.field, self.block = action.generator, action.field, block
        self.basis, relation = action.cyclic_basis(block)
        self.last_image = [self.field(-entry / relation[-1]) for entry in relation[:-1]]
        algebra = OreAlgebra(self.generator, parameters=self.field.names)
        step, self.operator = algebra.gen(), algebra(0)
        for a in reversed(self.last_image) if self.generator.slope else self.last_image:
            earlier = step * self.operator
            self.operator = algebra(a) - earlier if self.generator.slope else earlier + algebra(a) * step
        order = len(block)
        self.operator += -((-step) ** order) if self.generator.slope else -1

    def _coordinates(self, targets: list[Vector]) -> list[list[RationalFunction]]:
        size = len(self.block)
        rows = [[vector.get(key, 0) for vector in [*self.basis, *targets]] for key in self.block]
        return [[self.field(-c / v[size + i]) for c in v[:size]] for i, v in enumerate(nullspace(rows))]

    def _unwound(self, u: RationalFunction, target: list[RationalFunction]) -> list[RationalFunction]:
        """The u_j in the order in which they are found, and then what the last equation leaves."""
        found = [u] if self.generator.slope else [self.field.zero]
        pairs = list(zip(self.last_image, target))
        for a, p in reversed(pairs) if self.generator.slope else pairs:
            if self.generator.slope:
                found.append(p - self.generator.delta(found[-1]) - a * u)
            else:
                found.append(self.generator.sigma(found[-1]) + a * self.generator.sigma(u) - p)
        return found

    def solve(self, targets: list[Vector]) -> list[Solution]:

        coordinates = self._coordinates(targets)
        sign = 1 if self.generator.slope else -1
        sides = [sign * self._unwound(self.field.zero, target)[-1] for target in coordinates]
        solutions = []
        for u, constants in parametrised_solutions(self.operator, sides):
            weights = [self.field(constant) for constant in constants]
            target = [dot(weights, [each[j] for each in coordinates]) for j in range(len(self.block))]
            found = self._unwound(self.field(u), target)
            solutions.append(
                Solution(weights, combination(found[-2::-1] if sign > 0 else found[1:], self.basis))
            )
        return solutions


def system_solutions(
    algebra: OreAlgebra, matrix: Sequence[Sequence[Any]], right_sides: Sequence[Sequence[Any]] = ()
) -> list[tuple[list[RationalFunction], list[RationalFunction]]]:
    """A basis of the rational Y and constants c with G(Y) = matrix*Y + c_1*right_sides[0] + ...

    G is the algebra's generator: a derivative, a shift or a q-shift. For a shift the matrix must be invertible.

    >>> from hpeval.core import OreAlgebra
    >>> system_solutions(OreAlgebra("Dx"), [["2/x", 0], [0, 1]])
    [([x^2, 0], [])]
    """
    generator, size = algebra.generator, len(matrix)
    rows, sides = (
        [[algebra.field(entry) for entry in row] for row in part] for part in (matrix, right_sides)
    )
    if not size or any(len(row) != size for row in (*rows, *sides)) or generator.kind not in ("D", "S", "Q"):
        raise InputError(
            "a system needs a square matrix, right sides of its size, and a generator D, S or Q."
        )
    if generator.slope:
        images = [{i: -row[j] for i, row in enumerate(rows) if row[j]} for j in range(size)]
        targets = [combination([1], [dict(enumerate(side))]) for side in sides]
    else:
        if nullspace(rows):
            raise InputError("the matrix of a recurrence must be invertible. Remove its dependent unknowns.")
        images = [combined(enumerate(column)) for column in zip(*inverse(rows))]
        targets = [combination(side, images) for side in sides]
    solutions = System(generator, algebra.field, images.__getitem__).antidifferences(targets, range(size))
    return [
        ([vector.get(j, algebra.field.zero) for j in range(size)], weights) for weights, vector in solutions
    ]
