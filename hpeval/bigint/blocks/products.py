"""Products of integers in blocks, divided as coarsely as fits the memory and keeps the workers busy.

A product with a short factor is a linear pass. Of the others, a whole sum is one job if there are sums enough, and
else each product is one. Only a product that is too long for a job, or that would leave workers idle, is cut into
tiles. Without the kernel's transform, Karatsuba's method halves it until it fits.
"""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

from gmpy2 import mpz

from hpeval.bigint import product
from hpeval.bigint.blocks.bits import Bits, stored, value_of
from hpeval.bigint.blocks.integer import Integer, bits_of, integer
from hpeval.bigint.blocks.space import Space, active_workers, whole
from hpeval.bigint.blocks.sums import combination
from hpeval.bigint.blocks.tiles import BYTES_PER_BIT, MOST_OPERANDS, Term, tiled_sums, tiling
from hpeval.bigint.native import variant

_TILES_OVER_WHOLE = 1.8  # The work of a product in tiles on a cluster, over that of one job for all of it.
_LEAST_TILED_OVER_SHORT = 16  # The rounds of a shorter product take longer to schedule than they save.
_ONE = mpz(1)

Pair = tuple[Integer, Integer]


def _length(pair: Pair) -> int:
    return pair[0].bit_length() + pair[1].bit_length()


def _is_kept_whole(space: Space, length: int, jobs: int) -> bool:
    """For one of so many products."""
    is_wide = active_workers() > _TILES_OVER_WHOLE * jobs and bool(variant)
    is_long = length > _LEAST_TILED_OVER_SHORT * space.limits.short_bits
    return length <= space.limits.whole_bits and not (is_wide and is_long)


def sums_of_products(space: Space, sums: Sequence[Sequence[Pair]]) -> list[Integer]:
    terms: list[list[tuple[mpz, Bits]]] = [[] for _ in sums]
    long: list[tuple[int, Pair]] = []
    for index, pairs in enumerate(sums):
        for pair in pairs:
            shorter, longer = sorted(pair, key=lambda factor: factor.bit_length())
            if shorter.bit_length() > space.limits.short_bits:
                long.append((index, pair))
            elif shorter:
                terms[index].append((whole(shorter), bits_of(longer)))
    jobs: list[tuple[int, list[Pair]]] = []
    tiled: dict[int, list[Pair]] = {}
    has_sums_enough = len(dict(long)) >= active_workers()
    for index, pair in long:
        if not _is_kept_whole(space, _length(pair), len(long)):
            tiled.setdefault(index, []).append(pair)
        elif has_sums_enough and jobs and jobs[-1][0] == index and _fit_together(space, [*jobs[-1][1], pair]):
            jobs[-1][1].append(pair)
        else:
            jobs.append((index, [pair]))
    for batch in _batches(space, tiled):
        for (index, _), part in zip(batch, _in_tiles(space, [pairs for _, pairs in batch])):
            terms[index].append(part)
    results = space.map(_whole_sum, [(pairs,) for _, pairs in jobs], whole=True) if jobs else []
    for index, _ in jobs:
        terms[index].append((_ONE, results.pop(0)))
    return [_total(space, terms.pop(0)) for _ in sums]


def _total(space: Space, terms: list[tuple[mpz, Bits]]) -> Integer:
    if len(terms) == 1:
        return integer(space, terms[0][1]) * terms[0][0]
    return integer(space, combination(space, terms)) if terms else mpz(0)


def _fit_together(space: Space, pairs: list[Pair]) -> bool:
    return sum(map(_length, pairs)) <= space.limits.whole_bits


def _whole_sum(space: Space, pairs: list[Pair]) -> Bits:
    factors = {id(factor): factor for pair in pairs for factor in pair}
    factors = {key: whole(factor) for key, factor in factors.items()}
    (result,) = product.sums_of_products([[(factors[id(a)], factors[id(b)]) for a, b in pairs]])
    factors.clear()
    return stored(space, result)


def _most_transforms(space: Space, length: int) -> int:
    """In one batch. Those of a sum of two products always may be."""
    return min(max(int(space.limits.tile_bytes / (BYTES_PER_BIT * length)), 5), MOST_OPERANDS)


def _batches(space: Space, sums: dict[int, list[Pair]]) -> Iterator[list[tuple[int, list[Pair]]]]:
    """Parts of sums, in batches that share their operands' transforms. A batch has products of similar length."""
    pairs = [(index, pair) for index, each in sums.items() for pair in each]
    pairs.sort(key=lambda item: -max(map(_length, sums[item[0]])))
    while pairs:
        batch: dict[int, list[Pair]] = {}
        longest, factors = max(map(_length, sums[pairs[0][0]])), set[int]()
        while pairs:
            index, pair = pairs[0]
            factors |= set(map(id, pair))
            transforms = len(factors) + len(batch.keys() | {index})
            is_full = transforms > _most_transforms(space, longest) or sum(map(len, batch.values())) >= 64
            is_another = index not in batch and (
                4 * max(map(_length, sums[index])) < 3 * longest
                or transforms * BYTES_PER_BIT * longest > space.limits.tile_bytes
            )
            if batch and (is_full or is_another):
                break
            batch.setdefault(index, []).append(pairs.pop(0)[1])
        yield list(batch.items())


def _in_tiles(space: Space, sums: list[list[Pair]]) -> list[tuple[mpz, Bits]]:
    """Each sum, as a sign and a number."""
    factors = {id(factor): factor for pairs in sums for pair in pairs for factor in pair}
    places = {key: place for place, key in enumerate(factors)}
    length = max(_length(pair) for pairs in sums for pair in pairs)
    overlap = max(sum(min(a.bit_length(), b.bit_length()) for a, b in pairs) for pairs in sums)
    if (plan := tiling(space, length, overlap, max(len(factors), len(sums)))) is None:
        return [(_ONE, bits_of(sum(_by_halves(space, *pair) for pair in pairs))) for pairs in sums]
    signs, terms = [], list[Term]()
    for index, pairs in enumerate(sums):
        are_negative = [(a < 0) != (b < 0) for a, b in pairs]
        signs.append(mpz(-1 if are_negative[0] else 1))
        terms += (
            (index, places[id(a)], places[id(b)], is_negative != are_negative[0])
            for (a, b), is_negative in zip(pairs, are_negative)
        )
    return list(zip(signs, tiled_sums(space, plan, [bits_of(abs(x)) for x in factors.values()], terms)))


def _by_halves(space: Space, a: Integer, b: Integer) -> Integer:
    """With a = a0 + a1 X and b likewise, ab = a0 b0 + ((a0 + a1)(b0 + b1) - a0 b0 - a1 b1) X + a1 b1 X^2."""
    half = max(a.bit_length(), b.bit_length()) // 2
    (a0, a1), (b0, b1) = ((integer(space, bits_of(x).window(0, half)), x >> half) for x in (a, b))
    if not (a1 and b1) or -1 in (a1, b1):
        (x0, x1), other = ((a0, a1), b) if a.bit_length() > b.bit_length() else ((b0, b1), a)
        low, high = sums_of_products(space, [[(x0, other)], [(x1, other)]])
        parts = [(1, low, 0), (1, high, half)]
    else:
        low, high, both = sums_of_products(space, [[(a0, b0)], [(a1, b1)], [(a0 + a1, b0 + b1)]])
        parts = [(1, low, 0), (1, both, half), (-1, low, half), (-1, high, half), (1, high, 2 * half)]
    return _total(space, [(mpz(sign), bits_of(x).shifted(shift)) for sign, x, shift in parts])


def wrapped_products(
    space: Space, factors: Sequence[Integer], common: Integer, bits: int
) -> list[tuple[Integer, int, int]]:
    """`product.wrapped_product` of each factor with a common one."""
    longest = max(factor.bit_length() for factor in factors)
    shorter, length = min(longest, common.bit_length()), longest + common.bit_length()
    cycle = max(bits, longest, common.bit_length())
    if variant and shorter > space.limits.short_bits:
        if _is_kept_whole(space, min(length, 4 * cycle // 3), len(factors)):
            jobs = [(bits_of(factor), bits_of(common), bits) for factor in factors]
            return [
                (integer(space, x), n, sign) for x, n, sign in space.map(_whole_wrapped, jobs, whole=True)
            ]
        step = max((_most_transforms(space, cycle) - 1) // 2 * (len(factors) > 1), 1)
        if (plan := tiling(space, length, shorter, step + 1, cycle)) and plan.is_cyclic:
            results = []
            for first in range(0, len(factors), step):
                operands = [bits_of(x) for x in (common, *factors[first : first + step])]
                terms = [(place, 0, place + 1, False) for place in range(len(operands) - 1)]
                results += tiled_sums(space, plan, operands, terms)
            return [(integer(space, result), plan.modulus_bits, -1) for result in results]
    return [(x, max(bits, length + 1), -1) for x in sums_of_products(space, [[(x, common)] for x in factors])]


def in_one_job(space: Space, function: Callable[..., Integer], length: int, args: Sequence[Any]) -> Integer:
    """Where that fits, and is short enough that many rounds of jobs would take longer; else in this thread."""
    limits = space.limits
    if length > min(limits.whole_bits // 2, _LEAST_TILED_OVER_SHORT * limits.short_bits):
        return function(*args)
    return integer(space, *space.map(_whole_call, [(function, args)], whole=True))


def _whole_call(space: Space, function: Callable[..., mpz], args: Sequence[Any]) -> Bits:
    return stored(space, function(*map(whole, args)))


def _whole_wrapped(space: Space, a: Bits, b: Bits, bits: int) -> tuple[Bits, int, int]:
    result, modulus_bits, sign = product.wrapped_product(value_of(space, a), value_of(space, b), bits)
    return stored(space, result), modulus_bits, sign
