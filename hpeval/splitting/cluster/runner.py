"""Run task graphs on a Dask cluster: lay each out for the workers that are there, and start again after a loss.

Dask computes again the whole results that a dead worker held. It cannot do so for blocks, nor for an input that
the client sent, so then the run starts again from its checkpoints.
"""

from collections import Counter
from collections.abc import Callable, Collection, Mapping, Sequence
from concurrent.futures import CancelledError
from copy import copy
from threading import Lock
from typing import Any

from distributed import Client, KilledWorker

from hpeval.bigint.blocks.space import BlocksLost, Space, active_space
from hpeval.errors import HpevalError, ResourceError
from hpeval.splitting.cluster.client_blocks import ClusterSpace
from hpeval.splitting.cluster.connection import RESUME, ask, require_same_build, workers_of
from hpeval.splitting.cluster.renewal import MOST_ATTEMPTS, renewable
from hpeval.splitting.cluster.run import Run
from hpeval.splitting.cluster.watch import Watch
from hpeval.splitting.codec import blocked_parts
from hpeval.splitting.footprint import result_bytes
from hpeval.splitting.layout import Cluster, Layout, on_cluster
from hpeval.splitting.resources import available_memory, free_disk, resident_memory
from hpeval.splitting.runner import KEPT_BYTES, Observer, Runner, is_tiny
from hpeval.splitting.tasks import Task
from hpeval.splitting.threads import ThreadRunner

_SURVEYED_BITS = 2**25  # For a graph with shorter products, the workers are not asked what they have free.
_AMPLE_BYTES = 2**33


class ClusterRunner(Runner):
    """`client` is called whenever a graph needs the cluster, which may start only then.

    `shape` describes a cluster that hpeval starts itself. Any other is asked.
    """

    def __init__(
        self, client: Callable[[], Client], shape: Cluster | None = None, observer: Observer | None = None
    ) -> None:
        super().__init__(observer)
        self.client, self.shape, self.is_local = client, shape, False
        self._spaces: list[ClusterSpace] = []  # Copies of this runner share them. Only the last may be open.
        self._lock = Lock()

    def capacity(self) -> tuple[int, float]:
        limits = [worker["memory_limit"] or float("inf") for worker in workers_of(self.client()).values()]
        return max(len(limits), 1), self.shape.workers * self.shape.memory if self.shape else sum(limits)

    def close(self) -> None:
        with self._lock:
            if self._spaces and not self._spaces[-1].is_closed:
                self._spaces[-1].close()

    def run(self, *roots: Task, known: Mapping[str, Any] | None = None) -> tuple[Any, ...]:
        results = self._attempted(roots, known or {})
        if active_space() or not blocked_parts(results):
            return results
        whole = {key: value for key, value in (known or {}).items() if not blocked_parts(value)}

        def again(lost: Space) -> tuple[Any, ...]:
            if not lost.is_closed:
                self.close()
            (runner := copy(self)).observer = Observer()
            return runner._attempted(roots, whole)

        return renewable(results, again)

    def _attempted(self, roots: Sequence[Task], known: Mapping[str, Any]) -> tuple[Any, ...]:
        for _ in range(MOST_ATTEMPTS):
            place = sum(space.is_closed for space in self._spaces)  # Of the space that this attempt uses.
            try:
                return super().run(*roots, known={k: v for k, v in known.items() if not _is_lost(v)})
            except (CancelledError, OSError):
                continue
            except BlocksLost:
                if active_space():  # This graph belongs to a task whose own blocks are lost too.
                    raise
                with self._lock:  # Another job of a batch may have opened the next space already.
                    for space in self._spaces[place : place + 1]:
                        space.close()
            except KilledWorker as error:
                raise ResourceError(
                    f"workers kept dying on the task {error.task}, most likely for want of memory.\n"
                    f"Use fewer and larger workers. {RESUME}"
                ) from None
        raise ResourceError(f"the cluster kept losing this job's data. Look at its workers' logs. {RESUME}")

    def layout(self, tasks: Sequence[Task], wanted: Collection[str]) -> Layout:
        is_small = max(task.product_bits for task in tasks) < _SURVEYED_BITS
        return on_cluster(tasks, wanted, self.shape or _surveyed(self.client(), is_small))

    def space_for(self, tasks: Sequence[Task], wanted: Collection[str]) -> ClusterSpace | None:
        if sum(result_bytes(task) for task in tasks if task.key in wanted) <= KEPT_BYTES:
            return None
        return self._open_space(layout) if (layout := self.layout(tasks, wanted)).shares else None

    def _open_space(self, layout: Layout) -> ClusterSpace:
        client = self.client()
        with self._lock:
            if all(space.is_closed for space in self._spaces):
                self._spaces.append(ClusterSpace(client, layout.limits, layout.store_bytes))
            space = self._spaces[-1]
        if not active_space():
            space.limits, space.store_bytes = layout.limits, layout.store_bytes
        return space

    def execute(self, tasks: list[Task], wanted: set[str], known: Mapping[str, Any]) -> Mapping[str, Any]:
        if is_tiny(tasks):
            return ThreadRunner(1, self.observer).execute(tasks, wanted, known)
        if not self.shape:
            require_same_build(self.client())
        layout = self.layout(tasks, wanted).require_fit()
        space, inner = self._open_space(layout), copy(self)
        inner.observer, inner.checkpoints = Observer(), None
        self.observer.planned(tasks)
        try:
            return Run(tasks, wanted, known, layout.shares, space, inner, self.observer).follow()
        except (HpevalError, ArithmeticError):
            raise
        except Exception:
            # The cause may be a lost scheduler, or a new worker with no hpeval.
            require_same_build(space.client)
            raise


def _is_lost(value: Any) -> bool:
    return any(part.space.is_closed for part in blocked_parts(value))


def _what_is_free(dask_worker: Any) -> tuple[int, int]:
    return available_memory() + resident_memory(), free_disk(dask_worker.local_directory)


def _surveyed(client: Client, is_small: bool) -> Cluster:
    """Workers on one host share its memory and its disk."""
    if not (workers := workers_of(client)):
        Watch(client).wait_for_workers()
        return _surveyed(client, is_small)
    free = {} if is_small else ask(client, client.run, _what_is_free, on_error="ignore")
    neighbours = Counter(worker["host"] for worker in workers.values())
    counted_on, limits, disks = [], [], []
    for address, worker in workers.items():
        count = neighbours[worker["host"]]
        memory, disk = free.get(address, (count * (worker["memory_limit"] or _AMPLE_BYTES), float("inf")))
        counted_on.append(min(worker["memory_limit"] or memory, memory / count))
        limits.append(worker["memory_limit"] or memory)
        disks.append(disk / count)
    threads = max(worker["nthreads"] for worker in workers.values())
    return Cluster(len(workers), threads, min(counted_on), max(limits), min(disks))
