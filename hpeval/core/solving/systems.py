"""Rational solutions of first-order systems, in the form that telescoping needs.

A generator G acts on the basis of a module, and on its vectors by G(c*b) = sigma(c)*G(b) + delta(c)*b. With
Delta = G for a derivative and G - 1 for a shift, we look for a vector g and constants w with
Delta(g) = w_1*p_1 + ... + w_m*p_m. The action is block triangular. Each block is uncoupled by a cyclic vector,
which leaves one scalar equation (F. Chyzak, "An extension of Zeilberger's fast algorithm to general holonomic
functions").
"""

from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from functools import cache
from typing import Any, NamedTuple

from hpeval.core.algebra import OreAlgebra
from hpeval.core.content import primitive
from hpeval.core.field import Field, RationalFunction
from hpeval.core.generator import Generator
from hpeval.core.linear import Dependence, dot, nullspace
from hpeval.errors import InputError, UnsupportedError

Vector = dict[Any, RationalFunction]

MAX_DIMENSION = 120

# A differential block that is larger is not uncoupled, as its scalar equation would be huge. Its solutions are
# sought among those with the poles of the data and few more terms, so some may be missed.
MAX_UNCOUPLED = 6
_SPARE_DEGREE = 4


class Solution(NamedTuple):
    weights: list[RationalFunction]
    vector: Vector


def combination(weights: Iterable[Any], vectors: Iterable[Mapping[Any, RationalFunction]]) -> Vector:
    total: Vector = {}
    for weight, vector in zip(weights, vectors):
        for key, entry in vector.items() if weight else ():
            total[key] = total[key] + entry * weight if key in total else entry * weight
    return {key: entry for key, entry in total.items() if entry}


def constant_relations(vectors: Sequence[Vector], name: str) -> list[list[RationalFunction]]:
    """A basis of the linear relations whose weights are free of this variable."""
    rows, zero = [], Field().zero
    for key in dict.fromkeys(key for vector in vectors for key in vector):
        cleared = [
            entry.coefficients(name) for entry in primitive(vector.get(key, zero) for vector in vectors)
        ]
        rows += [
            [entry[j] if j < len(entry) else 0 for entry in cleared] for j in range(max(map(len, cleared)))
        ]
    return nullspace(rows, len(vectors))


class Action:
    """A generator on a module. `image` gives the image of a basis element, which is any hashable key."""

    def __init__(self, generator: Generator, field: Field, image: Callable[[Any], Vector]) -> None:
        self.generator, self.field, self.image = generator, field, cache(image)
        self._cycles: dict[tuple[Hashable, ...], _Cycle] = {}

    def __call__(self, vector: Vector) -> Vector:
        pairs = [self.generator.commute(entry) for entry in vector.values()]
        rest = {key: pair[1] for key, pair in zip(vector, pairs)}
        return combination([*(pair[0] for pair in pairs), 1], [*map(self.image, vector), rest])

    def difference(self, vector: Vector) -> Vector:
        return self(vector) if self.generator.slope else combination([1, -1], [self(vector), vector])

    def blocks(self, keys: Iterable[Hashable]) -> list[tuple[Hashable, ...]]:
        """The keys that these lead to, in classes that lead to each other; none leads to an earlier class."""
        found = list(dict.fromkeys(keys))
        for key in found:
            found += [other for other in self.image(key) if other not in found]
            if len(found) > MAX_DIMENSION:
                raise UnsupportedError(
                    f"the term spans more than {MAX_DIMENSION} dimensions in {self.generator.variable}, so it may "
                    "satisfy no linear equation. Split it, or change the variable."
                )
        places = {key: place for place, key in enumerate(found)}
        reach = [{place, *(places[other] for other in self.image(key))} for place, key in enumerate(found)]
        for middle, beyond in enumerate(reach):
            for reached in reach:
                if middle in reached:
                    reached |= beyond
        classes: dict[frozenset[int], list[Hashable]] = {}
        for key, reached in zip(found, reach):
            classes.setdefault(frozenset(reached), []).append(key)
        return [tuple(classes[reached]) for reached in sorted(classes, key=len, reverse=True)]

    def antidifferences(self, targets: Sequence[Vector], others: Iterable[Hashable] = ()) -> list[Solution]:
        """A basis of the solutions, in the span of the keys that the targets and `others` lead to."""
        units = [[self.field(int(i == j)) for j in range(len(targets))] for i in range(len(targets))]
        solutions, remainders = [Solution(unit, {}) for unit in units], list(targets)
        for block in self.blocks([*(key for target in targets for key in target), *others]):
            found = self._in_block(block, [_part(remainder, block) for remainder in remainders])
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

    def _in_block(self, block: tuple[Hashable, ...], targets: list[Vector]) -> list[Solution]:
        if self.generator.slope and len(block) > MAX_UNCOUPLED:
            return self._by_ansatz(block, targets)
        if block not in self._cycles:
            self._cycles[block] = _Cycle(self, block)
        return self._cycles[block].solve(targets)

    def _by_ansatz(self, block: tuple[Hashable, ...], targets: list[Vector]) -> list[Solution]:
        name, x = self.generator.variable, self.field.gen(self.generator.variable)
        entries = [
            entry for vector in [*targets, *map(self.image, block)] for entry in _part(vector, block).values()
        ]
        multiple = primitive([*entries, self.field.one])[-1]
        denominator = self.field.one
        for factor, times in multiple.factor()[1]:
            denominator *= factor ** (times + 1) if name in factor.symbols() else 1
        degree = denominator.degree(name) + max(0, *(entry.degree(name) for entry in entries)) + _SPARE_DEGREE
        trials = [{key: x**j / denominator} for j in range(degree + 1) for key in block]
        basis = constant_relations(
            [*(_part(self.difference(trial), block) for trial in trials), *targets], name
        )
        return [
            Solution([-w for w in vector[len(trials) :]], combination(vector, trials)) for vector in basis
        ]


def _part(vector: Vector, block: Sequence[Hashable]) -> Vector:
    return {key: vector[key] for key in block if key in vector}


class _Cycle:
    """A basis v_j = G^j(v_0) of a block, with G(v_(d-1)) = a_0*v_0 + ... + a_(d-1)*v_(d-1).

    For g = u_0*v_0 + ..., the coordinate j of Delta(g) is sigma(u_(j-1)) + Delta(u_j) + a_j*sigma(u), where u is
    the last of the u_j and Delta(u_j) is delta(u_j) or -u_j. All but one of these give the u_j in terms of u.
    """

    def __init__(self, action: Action, block: tuple[Hashable, ...]) -> None:
        self.generator, self.field, self.block = action.generator, action.field, block
        for start in self._candidates():
            dependence, self.basis = Dependence(), [start]
            while (relation := dependence.add(self.basis[-1])) is None:
                self.basis.append(_part(action(self.basis[-1]), block))
            if len(relation) > len(block):
                break
        else:
            raise UnsupportedError("the system could not be uncoupled. Simplify the term.")
        self.basis.pop()
        self.last_image = [self.field(-entry / relation[-1]) for entry in relation[:-1]]
        algebra = OreAlgebra(self.generator, parameters=self.field.names)
        step, self.operator = algebra.gen(), algebra(0)
        for a in reversed(self.last_image) if self.generator.slope else self.last_image:
            earlier = step * self.operator
            self.operator = algebra(a) - earlier if self.generator.slope else earlier + algebra(a) * step
        order = len(block)
        self.operator += -((-step) ** order) if self.generator.slope else -1

    def _candidates(self) -> Iterator[Vector]:
        x = self.field.gen(self.generator.variable)
        yield from ({key: self.field.one} for key in self.block)
        for degree in range(len(self.block) + 1):
            yield {key: x ** (j * degree) + j for j, key in enumerate(self.block)}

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
        from hpeval.core.solving import parametrised_solutions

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
        inverse = nullspace([[*row, *(int(i == j) for j in range(size))] for i, row in enumerate(rows)])
        images = [{i: -c / v[size + j] for i, c in enumerate(v[:size]) if c} for j, v in enumerate(inverse)]
        targets = [combination(side, images) for side in sides]
    solutions = Action(generator, algebra.field, images.__getitem__).antidifferences(targets, range(size))
    return [
        ([vector.get(j, algebra.field.zero) for j in range(size)], weights) for weights, vector in solutions
    ]
