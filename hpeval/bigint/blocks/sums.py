"""The operations that take linear time: sums with short coefficients, and division by a short number.

A long number is cut into cells, which are dealt out to jobs. A cell's result may pass its cell by a short carry. The
carries are added afterwards, in the lists of runs: one that runs through many equal bits only inverts them.
"""

from collections.abc import Callable, Iterable, Sequence
from typing import Any, TypeVar

from gmpy2 import mpz, powmod

from hpeval.bigint.blocks.bits import READ_BYTES, Bits, Run, joined, stored, value_of
from hpeval.bigint.blocks.space import Space
from hpeval.bigint.product import multiply

_CARRY_BITS = 256  # A longer coefficient makes a carry that is computed again for the next cell.
_SPARE_BITS = 64
_HEAD_BITS = 256
_LONGEST_CELL_BITS = 2**25  # So that its copies stay in the cache, and need no new pages.
_MOST_CELLS = 256  # In one job.

T = TypeVar("T")
Term = tuple[mpz, Bits]


def first_place(space: Space, bits: Bits, start: int, bit: bool) -> int | None:
    """The lowest place from `start` on that has this bit."""
    step = _SPARE_BITS
    for run, end in zip(bits.runs, bits.ends):
        if run.source is None and start < end:
            if run.is_inverted == bit:
                return start
            start = end
        while start < end:
            stop = min(start + step, end)
            value = value_of(space, bits.window(start, stop))
            if (
                place := value.bit_scan1() if bit else value.bit_scan0()
            ) is not None and start + place < stop:
                return start + place
            start, step = stop, min(64 * step, 8 * READ_BYTES)
    return start if bits.is_negative == bit else None


def trimmed(space: Space, bits: Bits) -> Bits:
    """The same number, in which the last bit differs from the sign, and the leading bits need no reading."""
    step = _HEAD_BITS
    while True:
        runs = list(bits.runs)
        while runs and runs[-1].is_all(bits.is_negative):
            runs.pop()
        bits = Bits(runs, bits.is_negative)
        start = max(bits.width - step, 0)
        head = Bits.of(value_of(space, bits.above(start)))
        kept = max(head.width - _HEAD_BITS, 0)  # The list travels with every job, so it takes only the end.
        bits = joined([bits.window(0, start + kept), head.above(kept)])
        if head.width >= _HEAD_BITS // 2 or not start:
            return bits
        step = min(step * (1 if head.width else 16), 8 * READ_BYTES)


def plus_short(space: Space, bits: Bits, value: mpz, position: int = 0) -> Bits:
    """bits + value 2^position."""
    if not value:
        return bits
    width = value.bit_length() + _SPARE_BITS
    total = value_of(space, bits.window(position, position + width)) + value
    parts, rest = [bits.window(0, position), Bits.of(total).window(0, width)], bits.above(position + width)
    if not (carry := total >> width):
        return joined([*parts, rest])
    if (end := first_place(space, rest, 0, carry < 0)) is None:
        return joined([*parts, ~rest])
    return joined([*parts, ~rest.window(0, end + 1), rest.above(end + 1)])


def carried(space: Space, pieces: Sequence[Bits], width: int) -> Bits:
    """The sum of pieces[k] 2^(k width), where each piece but the last passes that width by little."""
    parts, carry = [], 0
    for piece in pieces[:-1]:
        part, carry = _carried_at_ends(piece, carry, width) or _carried_through(space, piece, carry, width)
        parts.append(part)
    return joined([*parts, plus_short(space, pieces[-1], mpz(carry))])


def _carried_through(space: Space, piece: Bits, carry: int, width: int) -> tuple[Bits, int]:
    piece = plus_short(space, piece, mpz(carry))
    return piece.window(0, width), int(value_of(space, piece.above(width)))


def _carried_at_ends(piece: Bits, carry: int, width: int) -> tuple[Bits, int] | None:
    """The same, far more quickly, in the usual case that only the bytes at the piece's two ends take part."""
    if len(piece.runs) < 2:
        return None
    first, *middle, last = piece.runs
    kept = width - (piece.width - last.width)
    if not (isinstance(first.source, bytes) and isinstance(last.source, bytes) and 0 < kept <= last.width):
        return None
    low, high = first.short_value() + carry, last.short_value() - (piece.is_negative << last.width)
    if low >> first.width:
        return None
    return Bits([Run.of(low, first.width), *middle, Run.of(high, kept)]), high >> kept


def cell_width(space: Space, width: int, least: int = 0) -> int:
    """Cells that fill the slots and fit a job. They are whole limbs."""
    limits = space.limits
    cell = min(-(-width // limits.slots), limits.job_bytes // 2, _LONGEST_CELL_BITS)
    return -(-max(cell, limits.short_bits, least) // 64) * 64


def map_cells(space: Space, function: Callable[..., T], cells: Sequence[tuple[Any, ...]]) -> list[T]:
    """As `space.map`, with equally many cells in each job, and equally many jobs for each slot."""
    slots = space.limits.slots
    count = min(-(-len(cells) // (slots * _MOST_CELLS)) * slots, len(cells))
    jobs = [(function, cells[k * len(cells) // count : (k + 1) * len(cells) // count]) for k in range(count)]
    return [result for results in space.map(_cells_in_turn, jobs) for result in results]


def _cells_in_turn(space: Space, function: Callable[..., T], cells: Sequence[tuple[Any, ...]]) -> list[T]:
    return [function(space, *cell) for cell in cells]


def _cells(bits: Bits, width: int, cell: int) -> Iterable[tuple[int, Bits]]:
    """Each cell's start and bits. The last has the sign."""
    for start in range(0, max(width, 1), cell):
        yield start, bits.window(start, start + cell) if start + cell < width else bits.above(start)


def combination(space: Space, terms: Sequence[Term]) -> Bits:
    """The sum of coefficient * bits.

    With s bits in a coefficient c, and t the last s bits of a cell, floor(c t / 2^s) is within 2 of the carry out
    of that cell. It is taken away there, and is computed again from t for the next cell.
    """
    width = max(bits.width for _, bits in terms)
    cell = cell_width(space, width, 4 * max(coefficient.bit_length() for coefficient, _ in terms))
    jobs: dict[int, list[tuple[mpz, Bits, Bits, Bits]]] = {}
    for coefficient, bits in terms:
        length = coefficient.bit_length() * (coefficient.bit_length() > _CARRY_BITS)
        incoming = Bits()
        for start, part in _cells(bits, width, cell):
            outgoing = part.above(cell - length) if start + cell < width else Bits()
            jobs.setdefault(start, []).append((coefficient, part, incoming, outgoing))
            incoming = outgoing
    return carried(space, map_cells(space, _combine, [(job, cell) for job in jobs.values()]), cell)


def _combine(space: Space, terms: list[tuple[mpz, Bits, Bits, Bits]], cell: int) -> Bits:
    total = mpz(0)
    for coefficient, bits, incoming, outgoing in terms:
        value = value_of(space, bits)
        if abs(coefficient) != 1:
            value = multiply(coefficient, value)
        total = total - value if coefficient == -1 else total + value if total else value
        if incoming.width:
            total += multiply(coefficient, value_of(space, incoming)) >> incoming.width
        if outgoing.width:
            total -= multiply(coefficient, value_of(space, outgoing)) >> outgoing.width << cell
    return stored(space, total)


def divided(space: Space, bits: Bits, divisor: mpz) -> tuple[Bits, mpz]:
    """The floor of the quotient by a short divisor > 0, and the remainder.

    A first round finds each cell's own remainder. These give the remainder that enters each cell from above.
    """
    cell = cell_width(space, bits.width, 4 * divisor.bit_length())
    cells = [part for _, part in _cells(bits, bits.width, cell)]
    weight, remainders = powmod(2, cell, divisor), [mpz(0)]
    for own in reversed(map_cells(space, _remainder, [(part, divisor) for part in cells])):
        remainders.append((remainders[-1] * weight + own) % divisor)
    remainder = remainders.pop()
    jobs = [(part, entering, divisor) for part, entering in zip(cells, reversed(remainders))]
    return carried(space, map_cells(space, _quotient, jobs), cell), remainder


def _remainder(space: Space, bits: Bits, divisor: mpz) -> mpz:
    return value_of(space, bits) % divisor


def _quotient(space: Space, bits: Bits, entering: mpz, divisor: mpz) -> Bits:
    return stored(space, value_of(space, joined([bits, Bits.of(entering)]) if entering else bits) // divisor)
