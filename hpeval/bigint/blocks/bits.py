"""A string of bits, least significant first, as a list of runs, each a range of a block or of a few bytes.

As an integer it is in two's complement: all later bits are ones if `is_negative`, and zeros otherwise. Cutting,
shifting, joining and inverting change only the list. The two ends of each stored result stay in the list as bytes,
so carries, signs and lengths seldom need a block to be read.
"""

from __future__ import annotations

from array import array
from bisect import bisect_right
from collections.abc import Iterable, Iterator
from itertools import accumulate
from operator import itemgetter
from typing import Any, NamedTuple

from gmpy2 import bit_mask, mpz
from xxhash import xxh3_64_intdigest as checksum

from hpeval.bigint.blocks.pages import new_buffer
from hpeval.bigint.blocks.space import Block, BlocksUnreadable, Range, Space
from hpeval.bigint.limbs import filled_integer, from_limbs, limbs

READ_BYTES = 2**22  # Read from blocks at a time.

_PAGE_BYTES = 2**15
_BLOCK_BYTES = 2**22
_COPIED_BYTES = 2**18  # At a time, so that they are checked and shifted in the cache.
_END_BYTES = 64
_JOINED_BITS = 2**12  # Neighbouring runs of bytes are made one up to this length.


class Run(NamedTuple):
    """`width` bits of `source` from its bit `offset` on. A source of None is all zeros."""

    width: int
    source: Block | bytes | None
    offset: int = 0
    is_inverted: bool = False

    @staticmethod
    def of(value: int, width: int) -> Run:
        """The low bits of a short value."""
        return Run(width, (value & (1 << width) - 1).to_bytes((width + 7) // 8, "little"))

    def cut(self, start: int, stop: int) -> Run:
        source, offset = self.source, self.offset + start
        if isinstance(source, bytes):
            source, offset = source[offset // 8 : (self.offset + stop + 7) // 8], offset % 8
        return Run(stop - start, source, offset, self.is_inverted)

    def is_all(self, bit: bool) -> bool:
        """Whether the list alone shows that all its bits are this one."""
        if isinstance(self.source, bytes):
            return self.short_value() == (bit << self.width) - bit
        return self.source is None and self.is_inverted == bit

    def short_value(self) -> int:
        """Of a run that is not in a block."""
        value = int.from_bytes(self.source, "little") >> self.offset if isinstance(self.source, bytes) else 0
        return (~value if self.is_inverted else value) & (1 << self.width) - 1


class Bits:
    __slots__ = ("ends", "is_negative", "runs", "width")

    def __init__(self, runs: Iterable[Run] = (), is_negative: bool = False) -> None:
        self.runs, self.is_negative = tuple(runs), is_negative
        self.ends = list(accumulate(map(itemgetter(0), self.runs)))
        self.width = self.ends[-1] if self.ends else 0

    def __reduce__(self) -> tuple[Any, ...]:
        return _rebuilt, (list(map(tuple, self.runs)), self.is_negative)

    @staticmethod
    def of_bytes(data: Any) -> Bits:
        return Bits([Run(8 * len(data), bytes(data))] if data else ())

    @staticmethod
    def of(value: mpz | int) -> Bits:
        """An integer, held in the list itself."""
        if value < 0:
            return ~Bits.of(~value)
        return Bits([Run(value.bit_length(), bytes(limbs(mpz(value))))] if value else ())

    def __invert__(self) -> Bits:
        return Bits((Run(*run[:3], not run.is_inverted) for run in self.runs), not self.is_negative)

    def window(self, start: int, stop: int) -> Bits:
        """The bits from `start` up to `stop`, as a number >= 0 of exactly that width."""
        return Bits(self._runs(start, stop))

    def above(self, start: int) -> Bits:
        """The floor of the quotient by 2^start."""
        return Bits(self._runs(start, self.width), self.is_negative)

    def shifted(self, count: int) -> Bits:
        """The product with 2^count."""
        return Bits((Run(count, None), *self.runs), self.is_negative) if count else self

    def _runs(self, start: int, stop: int) -> Iterator[Run]:
        place = bisect_right(self.ends, start)
        while start < min(stop, self.width):
            run, end = self.runs[place], self.ends[place]
            first = end - run.width
            yield run if start == first and end <= stop else run.cut(start - first, min(stop, end) - first)
            start, place = end, place + 1
        if start < stop:
            yield Run(stop - start, None, 0, self.is_negative)


def _rebuilt(runs: list[tuple[Any, ...]], is_negative: bool) -> Bits:
    return Bits(map(Run._make, runs), is_negative)


def joined(parts: Iterable[Bits]) -> Bits:
    """One after the other, with the sign of the last."""
    runs: list[Run] = []
    is_negative = False
    for part in parts:
        later, is_negative = part.runs, part.is_negative
        if runs and later and (width := runs[-1].width + later[0].width) <= _JOINED_BITS:
            low, high = runs[-1], later[0]
            if not (isinstance(low.source, Block) or isinstance(high.source, Block)):
                value = low.short_value() | high.short_value() << low.width
                runs[-1], later = Run.of(value, width), later[1:]
        runs += later
    return Bits(runs, is_negative)


def _constant_run(data: memoryview) -> Run | None:
    """If all the bits are equal. Such a run needs no block, and shows a cancellation without being read."""
    page = bytes(data[:1]) * _PAGE_BYTES if data[0] in (0, 0xFF) else b""
    if all(page.startswith(data[start : start + _PAGE_BYTES]) for start in range(0, len(data), _PAGE_BYTES)):
        return Run(8 * len(data), None, 0, bool(data[0]))
    return None


def stored_bytes(space: Space, data: Any) -> Bits:
    data = memoryview(data)
    if len(data) <= 4 * _END_BYTES:
        return Bits.of_bytes(data)
    runs, body = [Run(8 * _END_BYTES, bytes(data[:_END_BYTES]))], data[_END_BYTES:-_END_BYTES]
    for start in range(0, len(body), _BLOCK_BYTES):
        if not (run := _constant_run(part := body[start : start + _BLOCK_BYTES])):
            run = Run(8 * len(part), block := space.put(part))
            block.checks = _checks(part)
        runs.append(run)
    return Bits([*runs, Run(8 * _END_BYTES, bytes(data[-_END_BYTES:]))])


def stored_pieces(space: Space, data: memoryview, size: int) -> list[Bits]:
    """As `stored_bytes` for each piece of this size, but they share their blocks."""
    if size <= 4 * _END_BYTES:
        return [Bits.of_bytes(data[start : start + size]) for start in range(0, len(data), size)]
    bits, pieces = stored_bytes(space, data), []
    for start in range(0, len(data), size):
        first, last = start + _END_BYTES, start + size - _END_BYTES
        low, high = Bits.of_bytes(data[start:first]), Bits.of_bytes(data[last : start + size])
        run = _constant_run(data[first:last])
        pieces.append(
            Bits([*low.runs, *([run] if run else bits.window(8 * first, 8 * last).runs), *high.runs])
        )
    return pieces


def stored(space: Space, value: mpz) -> Bits:
    return ~stored(space, ~value) if value < 0 else stored_bytes(space, limbs(value))


def _checks(pages: memoryview) -> array[int]:
    return array(
        "Q", (checksum(pages[start : start + _PAGE_BYTES]) for start in range(0, len(pages), _PAGE_BYTES))
    )


def value_of(space: Space, bits: Bits) -> mpz:
    if bits.width <= _JOINED_BITS and not any(isinstance(run.source, Block) for run in bits.runs):
        parts = (run.short_value() << end - run.width for run, end in zip(bits.runs, bits.ends))
        return mpz(sum(parts) - (bits.is_negative << bits.width))
    if bits.is_negative:
        return ~value_of(space, ~bits)
    return filled_integer((bits.width + 7) // 8, lambda memory: read_bits(space, bits, memory))


def read_bits(space: Space, bits: Bits, zeros: memoryview) -> None:
    """Write the runs into a buffer of zeros. What comes from a block is checked."""
    parts = [
        (end - run.width + start, run.cut(start, min(start + 8 * _COPIED_BYTES, run.width)))
        for run, end in zip(bits.runs, bits.ends)
        for start in range(0, run.width if run.source or run.is_inverted else 0, 8 * _COPIED_BYTES)
    ]
    ranges = [_pages(run.source, run.offset, run.width) for _, run in parts if isinstance(run.source, Block)]
    buffer, later = new_buffer(max((size for _, _, size in ranges), default=0)), iter(ranges)
    with space.reading(ranges) as read:
        for position, run in parts:
            if not isinstance(run.source, Block):
                _copy(memoryview(run.source or b""), run.offset, run, zeros, position)
                continue
            block, start, size = next(later)
            read(pages := buffer[:size])
            if _checks(pages) != block.checks[start // _PAGE_BYTES : -(-(start + size) // _PAGE_BYTES)]:
                raise BlocksUnreadable(
                    "a block came back damaged, so a disk, the network or the memory may be faulty. Run again."
                )
            _copy(pages, run.offset - 8 * start, run, zeros, position)


def _pages(block: Block, offset: int, width: int) -> Range:
    """The whole pages that hold these bits."""
    start = offset // 8 // _PAGE_BYTES * _PAGE_BYTES
    return block, start, min(-(-(offset + width) // (8 * _PAGE_BYTES)) * _PAGE_BYTES, block.size) - start


def _copy(source: memoryview, offset: int, run: Run, target: memoryview, position: int) -> None:
    """Set a run's bits in the target, which has only zeros from `position` on."""
    first, skipped = divmod(position, 8)
    size, shift = (skipped + run.width + 7) // 8, skipped - offset % 8
    data = source[offset // 8 : (offset + run.width + 7) // 8]
    if shift or run.is_inverted:
        value = from_limbs(data)
        value = value << shift if shift > 0 else value >> -shift if shift else value
        data = limbs(value ^ bit_mask(8 * size) if run.is_inverted else value)[:size]
    earlier = target[first]
    target[first : first + len(data)] = data
    target[first] = earlier | target[first] >> skipped << skipped
    target[first + size - 1] &= 0xFF >> -(skipped + run.width) % 8
