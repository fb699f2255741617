"""Where blocks are kept and where the jobs on them run. The arithmetic is the same in every such place.

A task on long numbers runs in the process that asked for it, which holds only lists of blocks. Each operation
becomes one or more rounds of jobs, and a job reads ranges of blocks and writes new blocks.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar
from typing import Any, NamedTuple, TypeVar

from hpeval.errors import ResourceError

T = TypeVar("T")


class BlocksUnreadable(ResourceError):
    """Blocks are damaged, or are lost with the worker that held them."""


class BlocksLost(BlocksUnreadable):
    def __init__(
        self, message: str = "a worker was lost with its blocks. Run the same command again."
    ) -> None:
        super().__init__(message)


class Block:
    """Bytes in the store of the process `home`. They are dropped when the space's last reference to this goes.

    `checks` has a checksum for each page or tile of it. Whoever reads a range compares them.
    """

    __slots__ = ("__weakref__", "checks", "home", "key", "size")

    def __init__(self, home: str, key: Hashable, size: int, checks: Sequence[int] = ()) -> None:
        self.home, self.key, self.size, self.checks = home, key, size, checks

    def __reduce__(self) -> tuple[Any, ...]:
        return Block, (self.home, self.key, self.size, self.checks)


Range = tuple[Block, int, int]  # A start and a size, in bytes.
Reader = Callable[[memoryview], object]


class Limits(NamedTuple):
    short_bits: int  # Longer integers are kept in blocks.
    whole_bits: int  # The longest product that a job computes in one piece.
    job_bytes: int  # The memory of any other job.
    tile_bytes: int  # The transforms that may be stored at once, if they can be taken in smaller groups.
    slots: int  # Jobs that run at once.


class Space(ABC):
    limits: Limits
    is_closed = False  # Once it is, its blocks are gone.

    @abstractmethod
    def put(self, data: memoryview, is_given: bool = False) -> Block:
        """A new block with these bytes. With `is_given`, they are a whole buffer, which the block may keep."""

    @abstractmethod
    def reading(self, ranges: Sequence[Range]) -> AbstractContextManager[Reader]:
        """Gives a function that fills a buffer with the next of these ranges. Later ones may be fetched meanwhile."""

    @abstractmethod
    def map(
        self, function: Callable[..., T], jobs: Sequence[tuple[Any, ...]], whole: bool = False
    ) -> list[T]:
        """function(space, *job) for each job. A result refers to no blocks but those that its job has put.

        With `whole`, each job may take the memory of a product of `whole_bits`.
        """

    def prefetched(self, read: Callable[[Any], T], items: Iterable[Any]) -> Iterator[T]:
        """read(item) for each in turn. A space whose reads are slow to answer starts a few of them early."""
        return map(read, items)

    def __reduce__(self) -> tuple[Any, ...]:
        """Between processes, a space stands for the receiver's own."""
        return active_space, ()


def is_blocked(item: Any) -> bool:
    """Whether an integer or a text is kept in blocks."""
    return hasattr(type(item), "space")


def whole(item: Any) -> Any:
    """An integer or a text in this process's memory."""
    return item.whole() if is_blocked(item) else item


_ACTIVE: ContextVar[tuple[Space | None, float]] = ContextVar("space", default=(None, 1))


def active_space() -> Space | None:
    """The space in which this thread puts long results."""
    return _ACTIVE.get()[0]


def active_workers() -> float:
    """How many workers this thread's operations should try to keep busy."""
    return _ACTIVE.get()[1]


@contextmanager
def working_in(space: Space | None, workers: float = 1) -> Iterator[None]:
    token = _ACTIVE.set((space, workers))
    try:
        yield
    finally:
        _ACTIVE.reset(token)
