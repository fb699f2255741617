"""ASCII text that may be larger than memory. It is a sequence of pieces, and is only ever read in chunks.

A piece is bytes-like, or has a length, slices, and a method `chunks` that yields its bytes-like parts in order.
"""

import os
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import IO, Any

from hpeval.errors import ResourceError

CHUNK_BYTES = 2**20


def chunks_of(pieces: Iterable[Any]) -> Iterator[Any]:
    for piece in pieces:
        yield from piece.chunks() if hasattr(piece, "chunks") else (piece,)


@dataclass(frozen=True)
class FileSpan:
    """A piece that stays in an open file. It is read, not mapped, since mapped pages count as resident."""

    file: IO[bytes]
    start: int
    stop: int

    @staticmethod
    def of(file: IO[bytes]) -> "FileSpan":
        file.flush()
        return FileSpan(file, 0, os.fstat(file.fileno()).st_size)

    def __len__(self) -> int:
        return self.stop - self.start

    def __getitem__(self, span: slice) -> "FileSpan":
        places = range(self.start, self.stop)[span]
        return FileSpan(self.file, places.start, places.start + len(places))

    def chunks(self) -> Iterator[bytes]:
        place = self.start
        while place < self.stop:
            if not (chunk := os.pread(self.file.fileno(), min(CHUNK_BYTES, self.stop - place), place)):
                raise ResourceError(
                    "a file of digits was cut short while it was read. Run the command again."
                )
            place += len(chunk)
            yield chunk


@dataclass(frozen=True)
class Zeros:
    count: int

    def __len__(self) -> int:
        return self.count

    def __getitem__(self, span: slice) -> "Zeros":
        return Zeros(len(range(self.count)[span]))

    def chunks(self) -> Iterator[bytes]:
        for place in range(0, self.count, CHUNK_BYTES):
            yield b"0" * min(CHUNK_BYTES, self.count - place)


class LongText:
    """Slices and sums copy nothing. `str` and `bytes` read all of it, and so are for short slices."""

    def __init__(self, *pieces: Any) -> None:
        nested = (piece.pieces if isinstance(piece, LongText) else (piece,) for piece in pieces)
        self.pieces: tuple[Any, ...] = tuple(piece for some in nested for piece in some if len(piece))

    def __len__(self) -> int:
        return sum(map(len, self.pieces))

    def __getitem__(self, span: slice) -> "LongText":
        start, stop, _ = span.indices(len(self))
        parts = []
        for piece in self.pieces:
            if (first := max(start, 0)) < (last := min(stop, len(piece))):
                parts.append((piece if hasattr(piece, "chunks") else memoryview(piece))[first:last])
            start, stop = start - len(piece), stop - len(piece)
        return LongText(*parts)

    def __add__(self, other: "LongText") -> "LongText":
        return LongText(self, other)

    def __bytes__(self) -> bytes:
        return b"".join(self.chunks())

    def __str__(self) -> str:
        return bytes(self).decode(errors="ignore")

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, LongText | bytes):
            return NotImplemented
        return len(self) == len(other) and self.common_length(LongText(other)) == len(self)

    def chunks(self) -> Iterator[bytes]:
        for chunk in (memoryview(each) for each in chunks_of(self.pieces)):
            for place in range(0, len(chunk), CHUNK_BYTES):
                yield bytes(chunk[place : place + CHUNK_BYTES])

    def find(self, characters: bytes) -> int | None:
        """The place of the first of any of these characters."""
        place = 0
        for chunk in self.chunks():
            if found := [index for character in characters if (index := chunk.find(character)) >= 0]:
                return place + min(found)
            place += len(chunk)
        return None

    def span_of(self, characters: bytes) -> int:
        """The length of the longest prefix that has only these characters."""
        place = 0
        for chunk in self.chunks():
            if others := chunk.translate(None, characters):
                return place + chunk.find(others[0])
            place += len(chunk)
        return place

    def has_only(self, characters: bytes) -> bool:
        return self.span_of(characters) == len(self)

    def partition(self, character: bytes) -> tuple["LongText", bool, "LongText"]:
        """What comes before the character, whether it occurs, and what comes after it."""
        place = self.find(character)
        return (self, False, LongText()) if place is None else (self[:place], True, self[place + 1 :])

    def common_length(self, other: "LongText") -> int:
        """The length of the longest common prefix."""
        ours, theirs = self.chunks(), other.chunks()
        place, a, b = 0, b"", b""
        while (a := a or next(ours, b"")) and (b := b or next(theirs, b"")):
            count = min(len(a), len(b))
            if a[:count] != b[:count]:
                return place + next(index for index in range(count) if a[index] != b[index])
            place, a, b = place + count, a[count:], b[count:]
        return place
