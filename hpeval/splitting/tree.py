"""Binary splitting: the product M(stop-1) ... M(start) of a matrix recurrence, as a graph of tasks.

The tree depends on the recurrence, the range and the precision alone, never on where it runs. Its upper
levels are cut to the precision that they still contribute. A product matters only up to a common factor,
so the error of a cut denominator is moved to the other entries, and denominators are always exact.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cache
from math import log2
from typing import Any, TypeAlias

from gmpy2 import mpz

from hpeval.bigint.ball import ONE, ZERO, Ball, bound_product, dots
from hpeval.errors import UnsupportedError
from hpeval.splitting.leaves import leaf, leaf_method
from hpeval.splitting.recurrence import MatrixRecurrence, Shape
from hpeval.splitting.tasks import Task, product_seconds

MAX_TREE_BITS = 2**46

_SMALLEST_LEAF_BITS = 2**20
_LARGEST_LEAF_BITS = 2**24
_FEWEST_LEAVES = 16
_MOST_LEAVES = 2**14
_GUARD_BITS = 32
_SHARED_TRANSFORMS = 0.65  # What a product costs in a merge, where operands recur and some are short.
_LEVELS_IN_A_LEAF = 8  # A leaf costs about as much as this many merges of its size.

Entries: TypeAlias = tuple[Any, ...]  # Balls, and None for each entry that nobody needs.
Precisions: TypeAlias = tuple[int | None, ...]


@dataclass(frozen=True)
class Product:
    """v(stop) = matrix v(start) / denominator. Entries that were not wanted are None."""

    matrix: tuple[tuple[Ball, ...], ...]
    denominator: Ball


def matrix_product(
    recurrence: MatrixRecurrence,
    start: int,
    stop: int,
    precision: int | None = None,
    wanted: Iterable[tuple[int, int]] | None = None,
    decay: Callable[[int], float] | None = None,
) -> Task[Product]:
    """The product of the steps start <= n < stop; the denominator must not vanish at any of them.

    With no `precision` it is exact, though powers of two may sit in the balls' exponents. `wanted` lists the
    positions (row, column) to compute. `decay(n)` estimates how many bits less of precision the steps from n
    on need; a wrong estimate gives wider balls, never wrong ones.
    """
    shape, order = recurrence.shape, range(len(recurrence.matrix))
    if stop <= start:
        return Task(_identity, len(order))
    cells = [(i, j) for i in order for j in order] if wanted is None else wanted
    entries = frozenset(abs(shape.layout[i][j]) - 1 for i, j in cells if shape.layout[i][j]) | {0}
    root = _Tree(shape, start, stop, precision, decay).node(start, stop, entries)
    return Task(
        laid_out, shape, start, stop, root, bits=root.bits, product_bits=root.product_bits, stage="series"
    )


def range_bits(shape: Shape, start: int, stop: int) -> float:
    """The estimated length of the longest entry of an exact product."""
    if stop - start > MAX_TREE_BITS:
        return float("inf")
    quarter = (stop - start) // 4
    return (stop - start) * (shape.bits_per_step(start + quarter) + shape.bits_per_step(stop - quarter)) / 2


class _Tree:
    def __init__(
        self, shape: Shape, start: int, stop: int, precision: int | None, decay: Callable[[int], float] | None
    ) -> None:
        self.shape, self.precision, self.decay = shape, precision, decay and cache(decay)
        bits = range_bits(shape, start, stop)
        if bits > MAX_TREE_BITS:
            raise UnsupportedError(
                f"the recurrence needs about 10^{len(mpz(stop - start).digits()) - 1} steps, which is past the "
                f"limit of 2^{MAX_TREE_BITS.bit_length() - 1} bits in one product tree. Ask for less."
            )
        # Leaves are limited by their work, which is a series' when the rule has four terms.
        weight = max(1, sum(map(len, shape.rule)) / 4)
        leaf_bits = min(max(bits / _FEWEST_LEAVES, _SMALLEST_LEAF_BITS / weight), _LARGEST_LEAF_BITS / weight)
        if precision is not None:
            leaf_bits = min(leaf_bits, max(4 * precision, _SMALLEST_LEAF_BITS / weight))
        self.leaf_bits = max(leaf_bits, bits / _MOST_LEAVES)

    def precision_from(self, n: int) -> int | None:
        if self.precision is None:
            return None
        return max(self.precision - int(self.decay(n) if self.decay else 0), 0) + _GUARD_BITS

    def node(self, start: int, stop: int, entries: frozenset[int]) -> Task[Entries]:
        shape, precision = self.shape, self.precision_from(start)
        exact_bits = range_bits(shape, start, stop)
        precisions = [precision if precision and precision < 2 * exact_bits else None] * len(shape.rule)
        if shape.numerator and self.decay and precision:
            precisions[shape.numerator] = self.precision_from(stop)  # P only scales the terms after it.
        bits = min(exact_bits, precision or exact_bits)
        products = sum(len(shape.rule[entry]) for entry in entries)
        cost = _SHARED_TRANSFORMS * products * product_seconds(min(exact_bits / 2, bits))
        work: tuple[Any, ...]  # A leaf computes every entry, in batches, whichever are wanted.
        if is_leaf := exact_bits <= self.leaf_bits or stop - start == 1:
            cost *= _LEVELS_IN_A_LEAF * min(1, log2(stop - start + 1) / 8)
            work, longest = (
                (leaf_entries, leaf_method(), shape, start, stop),
                exact_bits * len(shape.rule) / 2,
            )
        else:
            middle = self.middle(start, stop)
            later, earlier = shape.operands(entries)
            work = (merge, shape, self.node(start, middle, earlier), self.node(middle, stop, later))
            longest = min(exact_bits, bits + min(self.precision_from(middle) or bits, bits))
        return Task(
            *work,
            entries,
            tuple(precisions),
            cost=cost,
            bits=sum(min(exact_bits, precisions[entry] or exact_bits) for entry in entries),
            product_bits=longest,
            stage="series",
            is_whole=is_leaf,
        )

    def middle(self, start: int, stop: int) -> int:
        """Where the two halves come out equally long."""
        quarter = (stop - start) // 4
        early, late = self.shape.bits_per_step(start + quarter), self.shape.bits_per_step(stop - quarter)
        return min(max(start + round((stop - start) * late / (early + late)), start + 1), stop - 1)


def leaf_entries(
    method: str, shape: Shape, start: int, stop: int, entries: frozenset[int], precisions: Precisions
) -> Entries:
    exact = leaf(method, shape, start, stop)
    return with_exact_denominator(
        shape, {entry: exact[entry].rounded(precisions[entry]) for entry in entries}
    )


def merge(
    shape: Shape, earlier: Entries, later: Entries, entries: frozenset[int], precisions: Precisions
) -> Entries:
    chosen = sorted(entries)
    if not shape.numerator:
        earlier, later = _aligned(earlier), _aligned(later)
    sums = [[(c, later[i], earlier[j]) for c, i, j in shape.rule[entry]] for entry in chosen]
    values = dots(sums, [precisions[entry] for entry in chosen])
    return with_exact_denominator(shape, dict(zip(chosen, values)))


def _aligned(entries: Entries) -> Entries:
    """Give entries with nearby exponents the same one, so that their products are summed as transforms."""
    result, common = list(entries), None
    places = [place for place, ball in enumerate(entries) if ball and not ball.is_zero]
    for place in sorted(places, key=lambda place: entries[place].exp):
        ball = entries[place]
        if common is None or ball.exp - common > ball.mid.bit_length() // 32:
            common = ball.exp
        result[place] = ball.at_exponent(common)
    return tuple(result)


def with_exact_denominator(shape: Shape, values: dict[int, Ball]) -> Entries:
    """Scale a product by mid(Q)/Q, which makes its denominator Q exact."""
    denominator = values[0]
    if denominator.rad:
        error = denominator.relative_error()
        values = {
            entry: value.widened(bound_product(value, error)) for entry, value in values.items() if entry
        }
        values[0] = Ball(denominator.mid, mpz(0), denominator.exp)
    return tuple(map(values.get, range(len(shape.rule))))


def laid_out(shape: Shape, start: int, stop: int, entries: Entries) -> Product:
    """The root of a tree. The range is here for `--plan` to read."""

    def entry(label: int) -> Ball:
        value = entries[abs(label) - 1] if label else ZERO
        return -value if value and label < 0 else value

    return Product(tuple(tuple(map(entry, row)) for row in shape.layout), entry(1))


def _identity(order: int) -> Product:
    return Product(tuple(tuple(ONE if i == j else ZERO for j in range(order)) for i in range(order)), ONE)
