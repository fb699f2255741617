"""Sparse vectors over the rational functions, as dicts with no zero entry, and the relations among them."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

from hpeval.core.fields.field import Field, RationalFunction
from hpeval.core.fields.linear import Row, nullspace, solve
from hpeval.core.fields.polynomials import coefficient_rows, primitive

Vector = dict[Any, RationalFunction]


def accumulate(vector: dict[Any, Any], key: Any, value: Any) -> None:
    """Add to one entry, in place."""
    if total := vector[key] + value if key in vector else value:
        vector[key] = total
    else:
        vector.pop(key, None)


def combined(entries: Iterable[tuple[Any, Any]]) -> dict[Any, Any]:
    """The vector with the sum of the values given for each key."""
    total: dict[Any, Any] = {}
    for key, value in entries:
        total[key] = total[key] + value if key in total else value
    return {key: value for key, value in total.items() if value}


def combination(weights: Iterable[Any], vectors: Iterable[Vector]) -> Vector:
    scaled = ((weight, vector) for weight, vector in zip(weights, vectors) if weight)
    return combined((key, entry * weight) for weight, vector in scaled for key, entry in vector.items())


def weights_of(vectors: Sequence[Vector], target: Vector) -> Row | None:
    """Those of a combination of the vectors that is the target, if there is one."""
    keys = dict.fromkeys(key for vector in (*vectors, target) for key in vector)
    return solve(
        [[vector.get(key, 0) for vector in vectors] for key in keys], [target.get(key, 0) for key in keys]
    )


def constant_relations(vectors: Sequence[Vector], name: str) -> list[list[RationalFunction]]:
    """A basis of the linear relations whose weights are free of this variable."""
    rows, zero = [], Field().zero
    for key in dict.fromkeys(key for vector in vectors for key in vector):
        rows += coefficient_rows(primitive(vector.get(key, zero) for vector in vectors), name)
    return nullspace(rows, len(vectors))


class Dependence:
    """Find the first linear relation in a growing list of sparse vectors."""

    def __init__(self) -> None:
        self.vectors: list[Mapping[Any, RationalFunction]] = []

    def add(self, vector: Mapping[Any, RationalFunction] | Sequence[RationalFunction]) -> Row | None:
        """Keep the vector if it is independent of those kept. If not, return a relation among them and it.

        The relation is a primitive polynomial vector whose last entry, this vector's, is not zero.
        """
        vectors: list[Mapping[Any, RationalFunction]]
        vectors = [*self.vectors, vector if isinstance(vector, Mapping) else dict(enumerate(vector))]
        keys = dict.fromkeys(key for each in vectors for key in each)
        # Each vector is made primitive by itself: one denominator for a row would be their product.
        scaled = [dict(zip(each, primitive(each.values()))) for each in vectors]
        basis = nullspace([[each.get(key, 0) for each in scaled] for key in keys], len(vectors))
        if not basis:
            self.vectors = vectors
            return None
        scales = (
            next((new[key] / old[key] for key in old if old[key]), 1) for old, new in zip(vectors, scaled)
        )
        return primitive(entry * scale for entry, scale in zip(basis[0], scales))


def first_relation(start: Vector, step: Callable[[Vector], Vector]) -> tuple[list[Vector], Row]:
    """start, step(start), ... while they are independent; and the relation among them and the next."""
    dependence, vectors = Dependence(), [start]
    while (relation := dependence.add(vectors[-1])) is None:
        vectors.append(step(vectors[-1]))
    return vectors[:-1], relation
