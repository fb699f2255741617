"""The annihilator of a vector of a module, by the algorithm of Faugere, Gianni, Lazard and Mora.

Monomials are applied to the vector in increasing order. One whose image depends on the earlier images gives an
element of the Groebner basis, and its multiples are skipped. Change of order, the closure properties and
creative telescoping differ only in the module and in what counts as a dependence.
"""

from collections.abc import Callable, Sequence
from itertools import product

from hpeval.core.algebra import OreAlgebra
from hpeval.core.field import RationalFunction
from hpeval.core.ideals.groebner import Order, divides, moved, order_key
from hpeval.core.linear import Dependence
from hpeval.core.operator import Exponents, Operator
from hpeval.core.solving.systems import MAX_DIMENSION, Action, Vector, combination
from hpeval.errors import UnsupportedError

# Given a monomial and its image: the weights of a relation with the earlier images, or None to keep it.
Test = Callable[[Exponents, Vector], Sequence[RationalFunction] | None]


def annihilating_basis(
    algebra: OreAlgebra,
    actions: Sequence[Callable[[Vector], Vector]],
    start: Vector,
    order: Order = "degrevlex",
    test: Test | None = None,
) -> list[Operator]:
    """`actions` are those of the algebra's generators."""
    key, dependence = order_key(order, algebra.names), Dependence()
    kept: dict[Exponents, Vector] = {}
    basis: dict[Exponents, Operator] = {}
    waiting: dict[Exponents, tuple[int, Exponents] | None] = {(0,) * len(actions): None}
    while waiting:
        source = waiting.pop(exponents := min(waiting, key=key))
        if any(divides(lead, exponents) for lead in basis):
            continue
        vector = start if source is None else actions[source[0]](kept[source[1]])
        if (weights := test(exponents, vector) if test else dependence.add(vector)) is not None:
            field_algebra = algebra.with_parameters(sorted({name for w in weights for name in w.symbols()}))
            basis[exponents] = field_algebra.from_terms(dict(zip([*kept, exponents], weights)))
            continue
        kept[exponents] = vector
        if len(kept) > MAX_DIMENSION:
            raise UnsupportedError(
                f"the annihilator's dimension is past the limit of {MAX_DIMENSION}, or infinite."
            )
        waiting |= {moved(exponents, place, 1): (place, exponents) for place in range(len(actions))}
    return list(basis.values())


def direct_sum(left: Action, right: Action) -> Action:
    """Keys are (0, key) and (1, key)."""

    def image(key: tuple[int, object]) -> Vector:
        return {(key[0], other): value for other, value in (left, right)[key[0]].image(key[1]).items()}

    return Action(left.generator, left.field, image)


def tensor(left: Vector, right: Vector) -> Vector:
    return {(a, b): left[a] * right[b] for a, b in product(left, right)}


def tensor_product(left: Action, right: Action) -> Action:
    """G(f*g) = sigma(f)*G(g) + delta(f)*g, where sigma(f) = f + (sigma(x) - x)/delta(x)*delta(f) if G is delta."""
    generator, field = left.generator, left.field

    def image(key: tuple[object, object]) -> Vector:
        f, g = ({part: field.one} for part in key)
        first, second = left.image(key[0]), right.image(key[1])
        if not generator.slope:
            return tensor(first, second)
        rate = (generator.image - field.gen(generator.variable)) / generator.slope
        return combination(
            [1, 1, rate], [tensor(first, g), tensor(f, second), tensor(first, second) if rate else {}]
        )

    return Action(generator, field, image)
