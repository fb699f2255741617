"""A product by the number-theoretic transform, in rounds of jobs that each see a small part of it.

The coefficients of a number fill a matrix row by row (D. Bailey, "FFTs in external or hierarchical memory").

1. A job transforms one group of columns of each operand.
2. A job takes some rows, each a tile from every group. It transforms them, multiplies, and transforms back.
3. A job transforms one group of columns back, and turns each of its rows into a piece of the result.

Round 2 of a long product runs in waves of a few primes, so that the next wave's rows take the place of this one's
tiles. If room is short, round 1 too takes fewer primes at a time. Rounds 1 and 3 also find the residues of the
operands and the results modulo a word, and these must agree. For a cyclic product that word divides 2^64 - 1, so all
rows have the same weight, and the errors from one damaged tile may cancel. Its tiles therefore carry checksums,
and none of its coefficients may be negative, since each of its sums is one product.
"""

from array import array
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import product
from math import ceil

from hpeval.bigint.blocks.bits import Bits, checksum, joined, read_bits, stored_pieces
from hpeval.bigint.blocks.pages import cleared, new_buffer
from hpeval.bigint.blocks.space import Block, BlocksUnreadable, Space
from hpeval.bigint.blocks.sums import carried
from hpeval.bigint.native import kernel, variant
from hpeval.errors import ResourceError

MOST_OPERANDS = 32
BYTES_PER_BIT = 0.41  # Of a transform, for each bit of the product: four doubles hold at least 78 bits.

_PRIME_COUNTS = (4, 5, 6)
_MOST_COEFFICIENTS = 2**37
_ROWS, _MOST_ROWS = 32, 2**14  # The usual number makes the truncation of the last rows fine enough.
_LEAST_COLUMNS, _LEAST_WIDTH = 256, 64
_PADDING = 72  # Doubles after each row of a group, so that its columns spread over the cache.
_SLACK_BYTES = 32  # By which a piece of the result passes its coefficients.
_USUAL_JOB_BYTES = 2**27  # Larger jobs save nothing, unless the tiles would be shorter than this:
_LEAST_TILE_DOUBLES = 2**16
_LEAST_WAVE_BYTES = (
    3 * 2**23
)  # Of each transform, for a job of round 2. Fewer do not repay the wait for the last job.
_WAVE_SHARE = 0.75  # Of `tile_bytes`: two operands and one prime of their product, of three transforms.
_CHECK_PRIME, _CHECK_DIVISOR = 2**61 - 1, (2**64 - 1) // 5  # The second divides every 2^(64 k) - 1.

Term = tuple[int, int, int, bool]  # The number of a sum, those of two operands, and whether it is subtracted.


@dataclass(frozen=True)
class Tiling:
    """A matrix of coefficients of `bits` bits. Only `used` rows are kept, and a group has `width` columns."""

    primes: int
    overlap: int
    rows: int
    columns: int
    bits: int
    used: int
    width: int
    is_cyclic: bool

    @property
    def shape(self) -> tuple[int, int, int, int]:
        return self.primes, self.overlap, self.rows, self.columns

    @property
    def stride(self) -> int:
        return self.width + _PADDING

    @property
    def groups(self) -> int:
        return self.columns // self.width

    @property
    def transform_bytes(self) -> int:
        return 8 * self.primes * self.used * self.columns

    @property
    def modulus_bits(self) -> int:
        """A cyclic product is found modulo 2^n - 1, for this n."""
        return self.rows * self.columns * self.bits

    def position(self, row: int, group: int) -> int:
        return (row * self.columns + group * self.width) * self.bits

    def residue(self, piece: memoryview, row: int, group: int, is_negative: bool = False) -> int:
        """Of some limbs at their place in the number. Negative ones are in two's complement."""
        value = kernel.residue(piece, self.check) - is_negative * pow(2, 8 * len(piece), self.check)
        return value * pow(2, self.position(row, group), self.check)

    @property
    def check(self) -> int:
        return _CHECK_DIVISOR if self.is_cyclic else _CHECK_PRIME


def _power_of_two(least: float) -> int:
    return 1 << max(ceil(least) - 1, 0).bit_length()


def _coefficient_bits(primes: int, overlap: int) -> int:
    return kernel.coefficient_bits((primes, overlap, 1, _LEAST_COLUMNS))


def tiling(space: Space, length: int, overlap: int, operands: int, cycle: int = 0) -> Tiling | None:
    """For products of `length` bits, in which the shorter operands of a sum have `overlap` bits in all.

    With `cycle`, it is cyclic if that is cheaper, with a modulus of at least so many bits. None if this kernel
    cannot do it.
    """
    if not variant or length > 64 * 2 * _MOST_COEFFICIENTS:
        return None
    overlap = overlap // 64 + MOST_OPERANDS
    bits = _coefficient_bits(_PRIME_COUNTS[0], overlap)
    choices = [(_PRIME_COUNTS[0], length // bits + 2, overlap, False)]
    for primes in _PRIME_COUNTS if cycle else ():
        count = max(_power_of_two(cycle / (25 * primes)), _LEAST_COLUMNS)
        while count * _coefficient_bits(primes, count) < cycle:
            count *= 2
        choices.append((primes, count, count, True))
    primes, count, overlap, is_cyclic = min(choices, key=lambda choice: choice[0] * choice[1])
    if (size := max(_power_of_two(count), _LEAST_COLUMNS)) > _MOST_COEFFICIENTS:
        return None
    job_bytes, slots = space.limits.job_bytes, space.limits.slots
    rows = min(max(_power_of_two(8 * operands * size / job_bytes), _ROWS), _MOST_ROWS, size // _LEAST_COLUMNS)
    columns, job_total = size // rows, 14 * primes * count  # The bytes that round 3 holds, over all its jobs.
    usual = min(job_total / _USUAL_JOB_BYTES, columns / _LEAST_TILE_DOUBLES)
    groups = _power_of_two(max(job_total / job_bytes, usual, slots if slots.bit_count() == 1 else 2 * slots))
    bits, width = _coefficient_bits(primes, overlap), max(columns // groups, _LEAST_WIDTH)
    return Tiling(primes, overlap, rows, columns, bits, -(-count // columns), width, is_cyclic)


def tiled_sums(space: Space, plan: Tiling, operands: Sequence[Bits], terms: Sequence[Term]) -> list[Bits]:
    """Sums of products of operands >= 0. Terms are sorted by their sum, whose first is not subtracted."""
    count, groups = terms[-1][0] + 1, range(plan.groups)
    room = space.limits.tile_bytes / plan.transform_bytes - count  # In transforms, beside those of the sums.
    step = max(int(room * plan.primes / len(operands)), 1)
    parts = [[_group_of(plan, operand, group) for operand in operands] for group in groups]
    rows: list[list[Block]] = []  # For each prime and row, a block for each sum.
    residues: list[int] = []
    for primes in _parted(range(plan.primes), step):
        made = space.map(_forward, [(plan, primes, group, parts[group]) for group in groups])
        residues = residues or list(map(sum, zip(*(found for _, found in made))))
        tiles = {prime: [blocks[prime] for blocks, _ in made] for prime in primes}
        del made
        for wave in _parted(primes, _primes_in_a_wave(space, plan, len(operands), count)):
            rows += _rows(space, plan, {prime: tiles.pop(prime) for prime in wave}, terms)
    last_jobs = [(plan, group, [row[place] for row in rows]) for place in range(count) for group in groups]
    pieces, results = space.map(_inverse, last_jobs), []
    for place in range(count):
        own = pieces[place * plan.groups : (place + 1) * plan.groups]
        expected = sum((-1) ** minus * residues[a] * residues[b] for k, a, b, minus in terms if k == place)
        if (expected - sum(residue for _, residue in own)) % plan.check:
            raise _damaged()
        in_order = [group[row] for row in range(plan.used) for group, _ in own]
        results.append(carried(space, in_order, plan.width * plan.bits))
    return results


def _primes_in_a_wave(space: Space, plan: Tiling, operands: int, sums: int) -> int:
    """Few only for the products that set the peak of memory."""
    room = _WAVE_SHARE * space.limits.tile_bytes / plan.transform_bytes - operands
    least = _LEAST_WAVE_BYTES * space.limits.slots / plan.transform_bytes
    return ceil(plan.primes * max(room / sums, least))


def _parted(primes: range, step: int) -> list[range]:
    return [primes[first : first + step] for first in range(0, len(primes), step)]


def _rows(
    space: Space, plan: Tiling, tiles: dict[int, list[list[Block]]], terms: Sequence[Term]
) -> list[list[Block]]:
    """Round 2 for some primes, with equally many rows in each job."""
    units, jobs = list(product(tiles, range(plan.used))), []
    packed = bytes(number for term in terms for number in term)
    for job in range(shares := min(space.limits.slots, len(units))):
        share = units[job * len(units) // shares : (job + 1) * len(units) // shares]
        jobs.append((plan, share, {prime: tiles[prime] for prime, _ in share}, packed, terms[-1][0] + 1))
    return [row for job_rows in space.map(_multiply, jobs) for row in job_rows]


def _group_of(plan: Tiling, operand: Bits, group: int) -> Bits:
    """The coefficients in a group of columns, row after row."""
    starts = range(plan.position(0, group), operand.width, plan.position(1, 0))
    return joined(operand.window(start, start + plan.width * plan.bits) for start in starts)


def _require_kernel() -> None:
    if not variant:
        raise ResourceError(
            "a worker cannot use the C kernel. Install it there, or run with HPEVAL_KERNEL=gmp."
        )


def _put_tiles(space: Space, plan: Tiling, data: memoryview, stride: int) -> Block:
    """The block takes over the buffer, in which the tiles lie `stride` doubles apart."""
    starts = range(0, len(data) * plan.is_cyclic, 8 * stride)
    checks = array("Q", (checksum(data[start : start + 8 * plan.width]) for start in starts)) or ()
    block = space.put(data, is_given=True)
    block.checks = checks
    return block


@contextmanager
def _reading_tiles(
    space: Space, plan: Tiling, stride: int, tiles: list[tuple[Block, int]]
) -> Iterator[Callable[[memoryview], None]]:
    """Each is given by its block and its number there. The function reads the next into the start of a buffer."""
    later, size = iter(tiles), 8 * plan.width

    def read_tile(buffer: memoryview) -> None:
        block, number = next(later)
        read(tile := buffer[:size])
        if block.checks and block.checks[number] != checksum(tile):
            raise _damaged()

    with space.reading([(block, 8 * stride * number, size) for block, number in tiles]) as read:
        yield read_tile


def _damaged() -> BlocksUnreadable:
    return BlocksUnreadable(
        "a product in blocks failed its check, so a disk, the network or the memory may be faulty. Run again."
    )


def _forward(
    space: Space, plan: Tiling, primes: range, group: int, operands: list[Bits]
) -> tuple[dict[int, list[Block]], list[int]]:
    """For each prime, the group of each operand; and with the first prime, their residues."""
    _require_kernel()
    limbs = new_buffer(max(operand.width for operand in operands) // 8)
    size = plan.width * plan.bits // 8
    blocks: dict[int, list[Block]] = {prime: [] for prime in primes}
    residues = []
    for operand in operands:
        read_bits(space, operand, data := cleared(limbs[: operand.width // 8]))
        if 0 in primes:
            pieces = (data[start : start + size] for start in range(0, len(data), size))
            residues.append(sum(plan.residue(piece, row, group) for row, piece in enumerate(pieces)))
        for prime in primes:
            matrix = new_buffer(8 * plan.used * plan.stride)
            kernel.forward_columns(plan.shape, prime, plan.width, plan.stride, data, matrix)
            blocks[prime].append(_put_tiles(space, plan, matrix, plan.stride))
            del matrix
    return blocks, residues


def _multiply(
    space: Space,
    plan: Tiling,
    units: list[tuple[int, int]],
    tiles: dict[int, list[list[Block]]],
    terms: bytes,
    sums: int,
) -> list[list[Block]]:
    """For each (prime, row), that row of each sum. tiles[prime][group][operand] is from round 1."""
    _require_kernel()
    operands, size, results = len(tiles[units[0][0]][0]), 8 * plan.columns, []
    wanted = [(block, row) for prime, row in units for blocks in tiles[prime] for block in blocks]
    others = [new_buffer(size) for _ in range(operands - sums)]
    with _reading_tiles(space, plan, plan.stride, wanted) as read:
        for prime, row in units:
            rows = [new_buffer(size) for _ in range(sums)] + others
            for group, place in product(range(plan.groups), range(operands)):
                read(rows[place][8 * group * plan.width :])
            kernel.multiply_row(plan.shape, prime, row, terms, rows)
            results.append([_put_tiles(space, plan, data, plan.width) for data in rows[:sums]])
            del rows
    return results


def _inverse(space: Space, plan: Tiling, group: int, rows: list[Block]) -> tuple[list[Bits], int]:
    """The value of each row of a group, and their residue. `rows` are those of each prime in turn."""
    _require_kernel()
    size = plan.width * plan.bits // 8 + _SLACK_BYTES
    matrices, data = new_buffer(8 * len(rows) * plan.stride), new_buffer(plan.used * size)
    with _reading_tiles(space, plan, plan.width, [(row, group) for row in rows]) as read:
        for start in range(0, len(matrices), 8 * plan.stride):
            read(matrices[start:])
    has_negative = kernel.inverse_columns(plan.shape, plan.width, plan.stride, matrices, data)
    if has_negative and plan.is_cyclic:
        raise _damaged()
    del matrices
    pieces, residue = [], 0
    for row, bits in enumerate(stored_pieces(space, data, size)):
        piece = data[row * size : (row + 1) * size]
        is_negative = piece[-1] >= 0x80
        pieces.append(Bits(bits.runs, is_negative))
        residue += plan.residue(piece, row, group, is_negative)
    return pieces, residue
