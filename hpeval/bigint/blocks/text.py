"""Bytes in blocks, with the few methods of `bytes` that digits need."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import Any

from hpeval.bigint.blocks.bits import READ_BYTES, Bits, joined, read_bits, stored_bytes
from hpeval.bigint.blocks.integer import BlockedInteger, Integer, bits_of, integer
from hpeval.bigint.blocks.space import Space


class BlockedText:
    __slots__ = ("bits", "space")

    def __init__(self, space: Space, bits: Bits) -> None:
        self.space, self.bits = space, bits

    @staticmethod
    def of(space: Space, chunks: Iterable[Any]) -> BlockedText:
        return BlockedText(space, joined(stored_bytes(space, chunk) for chunk in chunks))

    @staticmethod
    def of_integer(number: BlockedInteger) -> BlockedText:
        """The limbs of its absolute value."""
        return BlockedText(number.space, bits_of(abs(number)).window(0, -(-number.bit_length() // 64) * 64))

    def as_integer(self) -> Integer:
        return integer(self.space, self.bits)

    def __len__(self) -> int:
        return self.bits.width // 8

    def __getitem__(self, part: slice) -> BlockedText:
        start, stop, _ = part.indices(len(self))
        return BlockedText(self.space, self.bits.window(8 * start, 8 * stop))

    def whole(self) -> bytearray:
        read_bits(self.space, self.bits, memoryview(data := bytearray(len(self))))
        return data

    def __bytes__(self) -> bytes:
        return bytes(self.whole())

    def chunks(self) -> Iterator[bytearray]:
        parts = (self[start : start + READ_BYTES] for start in range(0, len(self), READ_BYTES))
        return self.space.prefetched(BlockedText.whole, parts)

    def lstrip(self, characters: bytes) -> BlockedText:
        text = self
        while (head := text[:64].whole()) and (count := len(head) - len(head.lstrip(characters))):
            text = text[count:]
        return text

    def rjust(self, width: int, character: bytes) -> BlockedText:
        """One block of the character serves for all the padding."""
        missing = max(width - len(self), 0)
        padding = stored_bytes(self.space, character * min(missing, READ_BYTES))
        parts = (padding.window(0, 8 * min(left, READ_BYTES)) for left in range(missing, 0, -READ_BYTES))
        return BlockedText(self.space, joined([*parts, self.bits]))
