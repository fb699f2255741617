"""Blocks on one machine: they lie in a swap file, and their jobs run on this process's threads."""

import os
import weakref
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from itertools import count
from threading import Semaphore
from typing import Any, TypeVar

from hpeval.bigint.blocks.space import Block, Limits, Range, Reader, Space, working_in
from hpeval.bigint.blocks.store import Store
from hpeval.bigint.product import use_threads
from hpeval.errors import ResourceError
from hpeval.splitting import pool
from hpeval.splitting.resources import give_back_memory

T = TypeVar("T")


class SwapSpace(Space):
    """The file lasts as long as anything that has blocks in it."""

    def __init__(self, folder: str | os.PathLike[str] | None, limits: Limits) -> None:
        self.store, self.limits = Store(0, folder), limits
        self.is_stopped = (
            False  # Set when the run is given up, so that a task on blocks ends with its next job.
        )
        self._keys = count()
        self._was_whole = True

    def put(self, data: memoryview, is_given: bool = False) -> Block:
        block = Block("", next(self._keys), len(data))
        self.store.put(block.key, data)
        weakref.finalize(block, self.store.drop, block.key).atexit = False
        return block

    @contextmanager
    def reading(self, ranges: Sequence[Range]) -> Iterator[Reader]:
        starts = ((block.key, start) for block, start, _ in ranges)
        yield lambda buffer: self.store.read(*next(starts), buffer)

    def map(
        self, function: Callable[..., T], jobs: Sequence[tuple[Any, ...]], whole: bool = False
    ) -> list[T]:
        """Whole jobs run one at a time, each on all the threads."""
        if whole or self._was_whole:
            give_back_memory()
        self._was_whole = whole
        results: list[Any] = [None] * len(jobs)
        waiting, failures, ended = iter(enumerate(jobs)), list[BaseException](), Semaphore(0)

        def work() -> None:
            try:
                with use_threads(self.limits.slots), working_in(None):
                    for place, job in waiting:
                        if failures or self.is_stopped:
                            raise ResourceError("the run was stopped.")
                        results[place] = function(self, *job)
            except BaseException as failure:
                failures.append(failure)

        others = 0 if whole else min(self.limits.slots, len(jobs)) - 1
        for _ in range(others):
            pool.start(work, ended.release)
        work()
        for _ in range(others):
            ended.acquire()
        if failures:
            raise failures[0]
        return results
