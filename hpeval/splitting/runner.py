"""What every place that runs tasks has in common, and the choice between those places."""

from __future__ import annotations

import os
from abc import ABC, abstractmethod
from collections import ChainMap, defaultdict
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING, Any, TypeVar

from hpeval.atomic import require_folder
from hpeval.bigint.blocks.space import Space, whole, working_in
from hpeval.errors import InputError
from hpeval.splitting.layout import Cluster, Layout, limits_for, on_cluster, on_host
from hpeval.splitting.resources import (
    available_memory,
    free_disk,
    memory_limited,
    parse_bytes,
    this_host,
    usable_cores,
)
from hpeval.splitting.tasks import Task, in_order

if TYPE_CHECKING:
    from hpeval.splitting.checkpoints import Checkpoints
    from hpeval.splitting.cluster.security import Tls

T = TypeVar("T")

MAX_THREADS = 1024
KEPT_BYTES = 2**26  # Of a result from a cluster, in memory.

_TINY_BITS, _TINY_SECONDS = 2**13 - 2**10, 0.02


class Observer:
    """Hears of the work as it is done, in the thread that asked for it, and keeps the time by stage."""

    def __init__(self) -> None:
        self.seconds: dict[str, float] = defaultdict(float)

    def planned(self, tasks: Sequence[Task]) -> None:
        """These tasks are about to run."""

    def finished(self, task: Task, seconds: float) -> None:
        self.seconds[task.stage] += seconds

    def close(self) -> None:
        """No more tasks follow, and the result is about to be printed."""


def is_tiny(tasks: Sequence[Task]) -> bool:
    """Whether the tasks are too small to be worth a message or a file, as the probes at low precision are."""
    return not tasks or (tasks[-1].bits < _TINY_BITS and sum(task.cost for task in tasks) < _TINY_SECONDS)


class Runner(ABC):
    is_local = True  # Whether the tasks run in this process.
    checkpoints: Checkpoints | None = None

    def __init__(self, observer: Observer | None = None) -> None:
        self.observer = observer or Observer()

    def run(self, *roots: Task, known: Mapping[str, Any] | None = None) -> tuple[Any, ...]:
        """The results of the roots. `known` has results that need not be computed again, by key."""
        known = known or {}
        graph, wanted = in_order(roots, known), {root.key for root in roots}
        tasks, at_hand = graph, known
        if self.checkpoints is not None and not is_tiny(graph):
            self.checkpoints.drop_entangled(graph, wanted)
            at_hand = ChainMap[str, Any](known, self.checkpoints)  # type: ignore[arg-type]
            tasks = self.checkpoints.with_saves(in_order(roots, at_hand), wanted)
        results = self.execute(tasks, wanted, at_hand) if tasks else {}
        unread = [root.bits for root in roots if root.key not in results and root.key not in known]
        is_long = unread and max(unread) > limits_for(0, 0, 1).short_bits
        with working_in(self.space_for(graph, wanted) if is_long else None):
            return tuple(results[root.key] if root.key in results else at_hand[root.key] for root in roots)

    def space_for(self, tasks: Sequence[Task], wanted: Collection[str]) -> Space | None:
        """Where these tasks would leave their long results. Those that come from checkpoints go there too."""
        return None

    def capacity(self) -> tuple[int, float]:
        """How many jobs are worth running at once, and the bytes that they may take together."""
        return 1, available_memory()

    def close(self) -> None:  # noqa: B027 (most runners hold nothing)
        """Give up what is held elsewhere. Results whose blocks lie on a cluster are then gone."""

    @abstractmethod
    def layout(self, tasks: Sequence[Task], wanted: Collection[str]) -> Layout:
        """How these tasks would run."""

    @abstractmethod
    def execute(self, tasks: list[Task], wanted: set[str], known: Mapping[str, Any]) -> Mapping[str, Any]:
        """Run the tasks, which come in a valid order, and return the results with the wanted keys."""


@dataclass(frozen=True)
class Placement:
    """Where to run: on this process's threads, on `workers` local processes, or on an existing cluster.

    `memory` limits the resident size of this process, or of each of its workers. `swap` takes what does not fit.
    """

    threads: int | None = None
    workers: int | None = None
    scheduler: str | None = None
    client: Any = None
    checkpoint: str | os.PathLike[str] | None = None
    tls: Tls | None = None
    memory: int | float | str | None = None
    swap: str | os.PathLike[str] | None = None

    def __post_init__(self) -> None:
        for name, count in (("threads", self.threads), ("workers", self.workers)):
            if count is not None and not (type(count) is int and 1 <= count <= MAX_THREADS):
                raise InputError(f"{name} must be a whole number from 1 to {MAX_THREADS}, not {count!r}.")
        if sum(place is not None for place in (self.workers, self.scheduler, self.client)) > 1:
            raise InputError("workers, scheduler and client each name a cluster. Give only one of them.")
        if self.tls is not None and self.scheduler is None:
            raise InputError("the TLS options are for a scheduler. Add --scheduler tls://HOST:PORT.")
        for name, folder in (("checkpoint", self.checkpoint), ("swap", self.swap)):
            if folder is not None and not (isinstance(folder, str | os.PathLike) and folder):
                raise InputError(f"{name} must name a folder, not {folder!r}.")
        if self.memory is not None:
            parse_bytes(self.memory, "memory")

    @contextmanager
    def open(self, observer: Observer | None = None) -> Iterator[Runner]:
        if self.swap is not None:
            require_folder(self.swap, "swap")
        with ExitStack() as stack:
            runner = self._runner(stack, observer)
            stack.callback(runner.close)
            stack.enter_context(memory_limited(None if self.is_cluster else self._memory_bytes))
            if self.checkpoint is not None:
                from hpeval.splitting.checkpoints import Checkpoints

                runner.checkpoints = Checkpoints(self.checkpoint)
            yield runner

    def layout(self, tasks: Sequence[Task], wanted: Collection[str]) -> Layout:
        """How these tasks would run. No worker is started, and no folder made.

        Workers with more memory in all than this machine has stand for a cluster elsewhere, with disks enough.
        """
        if self.workers:
            shape, memory = self._local_shape(self.workers), self._memory_bytes
            if memory and memory > shape.memory:
                shape = Cluster(self.workers, self.threads or 1, memory, memory, float("inf"))
            return on_cluster(tasks, wanted, shape)
        with replace(self, swap=None, checkpoint=None).open() as runner:
            if self.is_cluster or self.swap is None:
                return runner.layout(tasks, wanted)
        host = this_host(self.threads or usable_cores(), self._memory_bytes, free_disk(self.swap))
        return on_host(tasks, wanted, host)

    def kept(self, value: T) -> T:
        """A result that outlasts the runner. A long one moves from a cluster to this machine's disk, in pieces."""
        if not self.is_cluster:
            return value
        from hpeval.splitting.cluster.renewal import surviving
        from hpeval.splitting.codec import blocked_parts, in_blocks, mapped
        from hpeval.splitting.swap import SwapSpace

        moved: Callable[[Any], Any] = whole
        if sum(part.bits.width // 8 for part in blocked_parts(value)) > KEPT_BYTES:
            moved = partial(in_blocks, space=SwapSpace(self.swap, limits_for(KEPT_BYTES, KEPT_BYTES, 1)))
        return mapped(value, partial(surviving, moved))

    @property
    def is_cluster(self) -> bool:
        return any(place is not None for place in (self.workers, self.scheduler, self.client))

    @property
    def _memory_bytes(self) -> int | None:
        return None if self.memory is None else parse_bytes(self.memory, "memory")

    def _local_shape(self, workers: int) -> Cluster:
        """With no limit given, any one worker may take all the memory, for a step that cannot be divided."""
        available, threads = available_memory(), self.threads or max(usable_cores() // workers, 1)
        largest = min(self._memory_bytes or available, available)
        disk = None if self.swap is None else free_disk(self.swap) / workers
        return Cluster(workers, threads, min(largest, available / workers), largest, disk)

    def _runner(self, stack: ExitStack, observer: Observer | None) -> Runner:
        if not self.is_cluster:
            from hpeval.splitting.threads import ThreadRunner

            return ThreadRunner(self.threads or usable_cores(), observer, self._memory_bytes, self.swap)
        from hpeval.splitting.cluster.local import local_cluster
        from hpeval.splitting.cluster.security import Tls

        if self.workers:
            shape = self._local_shape(self.workers)
            local_client = stack.enter_context(
                local_cluster(shape.workers, shape.threads, int(shape.largest), self.swap)
            )
        # Only now, so that the workers boot while Dask is imported here.
        from hpeval.splitting.cluster.connection import connect, require_client
        from hpeval.splitting.cluster.runner import ClusterRunner

        if self.workers:
            return ClusterRunner(local_client, shape, observer)
        if self.scheduler is None:
            client = require_client(self.client)
        else:
            client = stack.enter_context(connect(self.scheduler, self.tls or Tls()))
        return ClusterRunner(lambda: client, None, observer)
