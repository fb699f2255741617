"""Results whose blocks lie on workers, and that are computed again if a worker is lost before they have been read.

A reader of digits goes on at the place where it was interrupted. Old and new parts then meet, as a radius and a
midpoint may, so the new result must agree with the old in all that the client holds of both.
"""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import count
from threading import Lock
from typing import Any, TypeVar

from hpeval.bigint.blocks.integer import BlockedInteger
from hpeval.bigint.blocks.space import BlocksLost, Space, is_blocked
from hpeval.bigint.blocks.text import BlockedText
from hpeval.long_text import chunks_of
from hpeval.splitting.codec import leaves, mapped

T = TypeVar("T")

MOST_ATTEMPTS = 5


def _agree(new: Any, old: Any) -> bool:
    """Of what is in blocks, only the length of a text is compared."""
    if is_blocked(new) or is_blocked(old):
        return not hasattr(old, "__len__") or len(new) == len(old)
    return bool(new == old)


class _Renewal:
    """Shared by the parts of one result. `run` computes it again, and is told which space has lost blocks."""

    def __init__(self, value: Any, run: Callable[[Space], Any]) -> None:
        self.run, self.lock = run, Lock()
        self.first = leaves(value)
        self.parts: list[Any] = []
        self.lost: list[Space] = []

    def part(self, place: int, lost: Space) -> Any:
        with self.lock:
            if lost not in self.lost:
                if len(self.lost) >= MOST_ATTEMPTS:
                    raise BlocksLost
                parts = leaves(self.run(lost))
                if len(parts) != len(self.first) or not all(map(_agree, parts, self.first)):
                    raise BlocksLost
                self.parts, self.lost = parts, [*self.lost, lost]
            return self.parts[place]


class _Text(BlockedText):
    """The part at `place` of its result, from the byte `start` on."""

    def __init__(self, text: BlockedText, renewal: _Renewal, place: int, start: int = 0) -> None:
        super().__init__(text.space, text.bits)
        self.renewal, self.place, self.start = renewal, place, start

    def __reduce__(self) -> tuple[Any, ...]:
        return BlockedText, (self.space, self.bits)

    def __getitem__(self, part: slice) -> BlockedText:
        start = self.start + part.indices(len(self))[0]
        return _Text(super().__getitem__(part), self.renewal, self.place, start)

    def whole(self) -> bytearray:
        data = bytearray()
        for chunk in self.chunks():
            data += chunk
        return data

    def chunks(self) -> Iterator[Any]:
        text: Any = BlockedText(self.space, self.bits)
        start, stop = self.start, self.start + len(self)
        while True:
            try:
                for chunk in chunks_of([text]):
                    start += len(chunk)
                    yield chunk
                return
            except BlocksLost:
                text = self.renewal.part(self.place, text.space)[start:stop]


class _Integer(BlockedInteger):
    def __init__(self, number: BlockedInteger, renewal: _Renewal, place: int) -> None:
        super().__init__(number.space, number.bits)
        self.renewal, self.place = renewal, place

    def __reduce__(self) -> tuple[Any, ...]:
        return BlockedInteger, (self.space, self.bits)


def renewable(value: T, run: Callable[[Space], T]) -> T:
    """The same value. Its text in blocks outlasts a loss, and `surviving` can renew its integers."""
    renewal, places = _Renewal(value, run), count()

    def marked(item: Any) -> Any:
        place = next(places)
        if isinstance(item, BlockedText):
            return _Text(item, renewal, place)
        return _Integer(item, renewal, place) if isinstance(item, BlockedInteger) else item

    return mapped(value, marked)


def surviving(read: Callable[[Any], T], item: Any, lost: Space | None = None) -> T:
    """read(item), for a number or a text. If that finds blocks lost, it is called again with a new copy.

    `lost` is a space that is already known to have lost blocks.
    """
    copy = item.renewal.part(item.place, lost) if lost else item
    while True:
        try:
            return read(copy)
        except BlocksLost:
            if not isinstance(item, _Integer):
                raise
            copy = item.renewal.part(item.place, copy.space)


def derived(make: Callable[[Any], T], number: Any) -> T:
    """make(number), outside any graph. If the number can be renewed, so can this result."""
    result = surviving(make, number)
    return renewable(result, partial(surviving, make, number)) if isinstance(number, _Integer) else result
