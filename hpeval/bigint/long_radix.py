"""The digits of a number in blocks: the top of the scaled remainder tree, down to leaves that fit one job.

A node is a fraction y, cut to _GUARD_BITS more than its 2h digits and a seam need. Its first h digits are those of y
cut shorter, and the others are those of the fractional part of y 10^h. That needs only the middle of the product
y 5^h, so the product may wrap around. Each level errs by a few units of the guard's last place.

A leaf computes _SEAM_DIGITS past its own. They must nearly equal the first digits of the next leaf, which come by
other products. If the two lie on different sides of a run of nines, the leaf is corrected by one.
"""

from gmpy2 import mpz

from hpeval.bigint import product
from hpeval.bigint.ahead import Steps, step, taken_ahead
from hpeval.bigint.blocks.bits import Bits, joined, stored_bytes, value_of
from hpeval.bigint.blocks.integer import BlockedInteger, bits_of
from hpeval.bigint.blocks.space import Space, active_workers, working_in
from hpeval.bigint.blocks.sums import cell_width, map_cells
from hpeval.bigint.blocks.text import BlockedText
from hpeval.bigint.integers import base_power, in_one_job, low_bits, multiply, shifted, wrapped_products
from hpeval.bigint.native import kernel
from hpeval.errors import ResourceError

_GUARD_BITS = 64
_SEAM_DIGITS = 24
_SEAM_ERROR = 8  # Each side is within 4 of the truth.
_LEAST_LEAF_DIGITS = 256  # So that what a wrapped product adds lies below the bits that are kept.
_WHOLE_OVER_LEAF = 3  # A leaf takes the memory of a product that is so much longer.


def _length(digits: int) -> int:
    return (digits + _SEAM_DIGITS) * 3321928094888 // 10**12 + _GUARD_BITS


def _height(space: Space, count: int) -> int:
    height = 0
    while count >> height >= 2 * _LEAST_LEAF_DIGITS:
        length = _length(count >> height)
        is_too_few = 1 << height < active_workers() and length > 2 * space.limits.short_bits
        if not (is_too_few or _WHOLE_OVER_LEAF * length > space.limits.whole_bits):
            break
        height += 1
    return height


def _shape(space: Space, count: int) -> tuple[int, int]:
    """The digits in a leaf, and the height of the tree."""
    height = _height(space, count)
    return max(-(-count >> height), _SEAM_DIGITS), height


def _powers(leaf: int, height: int) -> list[mpz]:
    powers = [in_one_job(base_power, _length(leaf), 5, leaf)] if height else []
    while len(powers) < height:
        powers.append(multiply(powers[-1], powers[-1]))
    return powers


def decimals_ahead(space: Space, count: int) -> Steps:
    """The powers of five. They are in no hurry, so each product is one job if it fits."""
    shape = _shape(space, count)
    with working_in(space):
        return taken_ahead(_powers, *shape)


def decimals(space: Space, fraction: mpz, bits: int, count: int) -> BlockedText:
    """As the kernel's `decimals`."""
    leaf, height = _shape(space, count)
    powers = step(_powers, leaf, height)
    nodes = [low_bits(shifted(fraction, _length(leaf << height) - bits), _length(leaf << height))]
    while powers:
        half = leaf << len(powers) - 1
        nodes = _halves(nodes, half, powers.pop())
    leaves = space.map(_leaf, [(bits_of(node), leaf) for node in nodes], whole=True)
    texts, following = [], leaves[-1][1]
    for text, seam in reversed(leaves):
        gap = (following - seam + _SEAM_ERROR) % 10**_SEAM_DIGITS - _SEAM_ERROR
        if gap > _SEAM_ERROR:
            raise ResourceError("the conversion failed its check, so the hardware may be faulty. Run again.")
        if change := (seam + gap) // 10**_SEAM_DIGITS:
            (text,) = space.map(_corrected, [(text, change)], whole=True)
        texts.append(text)
        following = int(BlockedText(space, text)[:_SEAM_DIGITS].whole())
    return BlockedText(space, joined(reversed(texts)))


def _halves(nodes: list[mpz], half: int, power: mpz) -> list[mpz]:
    """The two children of each node. `power` is 5^half."""
    point = _length(2 * half) - half
    products = wrapped_products([low_bits(node, point) for node in nodes], power, point + 8)
    return [
        child
        for node, (scaled, _, _) in zip(nodes, products)
        for child in (
            node >> _length(2 * half) - _length(half),
            low_bits(scaled, point) >> point - _length(half),
        )
    ]


def _leaf(space: Space, node: Bits, count: int) -> tuple[Bits, int]:
    """The digits, and those of the seam as a number."""
    fraction, bits, total = value_of(space, node), _length(count), count + _SEAM_DIGITS
    if kernel:
        text = kernel.decimals(fraction, bits, total)
    else:
        text = (product.multiply(fraction, mpz(10) ** total) >> bits).digits().rjust(total, "0").encode()
    return stored_bytes(space, memoryview(text)[:count]), int(text[count:total])


def _corrected(space: Space, bits: Bits, change: int) -> Bits:
    """The digits plus 1 or -1, modulo their length."""
    text, (old, new) = BlockedText(space, bits).whole(), (b"9", b"0")[::change]
    kept = len(text.rstrip(old))
    text[kept:] = new * (len(text) - kept)
    if kept:
        text[kept - 1] += change
    return stored_bytes(space, text)


def hexadecimals(number: BlockedInteger, count: int) -> BlockedText:
    """The last `count` digits."""
    space = number.space
    cell = cell_width(space, 4 * count)
    starts = reversed(range(0, 4 * count, cell))
    jobs = [(number.bits.window(start, min(start + cell, 4 * count)),) for start in starts]
    return BlockedText(space, joined(map_cells(space, _hexadecimal_cell, jobs)))


def _hexadecimal_cell(space: Space, bits: Bits) -> Bits:
    return stored_bytes(space, value_of(space, bits).digits(16).rjust(bits.width // 4, "0").encode())
