"""Run a task graph on a Dask cluster.

The client holds a future for each task until it ends, and so follows the progress without seeing a result.
Only the wanted results come back, and checkpoints, one at a time. Dask computes again what a dead worker
held. It cannot do so for an input that the client sent, so then the run starts again from its checkpoints.
"""

from collections.abc import Callable, Mapping
from concurrent.futures import CancelledError
from functools import partial
from queue import Empty, SimpleQueue
from time import perf_counter
from typing import Any
from uuid import uuid4

from dask.task_spec import Task as DaskTask
from dask.task_spec import TaskRef
from distributed import Client, Future, KilledWorker

from hpeval.errors import HpevalError, ResourceError
from hpeval.splitting.build import build
from hpeval.splitting.checkpoints import save
from hpeval.splitting.cluster.connection import RESUME, require_same_build, workers_of
from hpeval.splitting.cluster.parcel import Parcel
from hpeval.splitting.cluster.watch import POLL_SECONDS, Watch
from hpeval.splitting.cluster.worker import TIMINGS, instructions, perform
from hpeval.splitting.codec import size_in_bytes
from hpeval.splitting.resources import available_memory, format_bytes, require_memory
from hpeval.splitting.runner import Observer, Runner, is_tiny, peak_memory
from hpeval.splitting.tasks import Task, fingerprint
from hpeval.splitting.threads import ThreadRunner

_LARGEST_INPUT_IN_A_GRAPH = 2**16  # Bytes. Larger ones are sent to a worker beforehand.
_MOST_ATTEMPTS = 5
_MOST_TIMINGS = 2**16
_COPIES_IN_TRANSIT = 1.5  # How much more memory workers on one machine take than threads do.

_timings: dict[str, float] = {}  # A client has one handler for a topic, whichever runs it serves.


def _note_timing(event: tuple[float, tuple[str, float]]) -> None:
    if len(_timings) > _MOST_TIMINGS:  # They are other clients'.
        _timings.clear()
    _timings.update([event[1]])


class ClusterRunner(Runner):
    """`client` is called whenever a graph needs the cluster, which may start only then."""

    def __init__(
        self, client: Callable[[], Client], is_local: bool, observer: Observer | None = None
    ) -> None:
        super().__init__(observer)
        self.client, self.is_local = client, is_local

    def capacity(self) -> tuple[int, float]:
        limits = self._memory_limits()
        return max(len(limits), 1), available_memory() / _COPIES_IN_TRANSIT if self.is_local else sum(limits)

    def run(self, *roots: Task, known: Mapping[str, Any] | None = None) -> tuple[Any, ...]:
        for _ in range(_MOST_ATTEMPTS):
            try:
                return super().run(*roots, known=known)
            except (CancelledError, OSError):
                continue
            except KilledWorker as error:
                raise ResourceError(
                    f"workers kept dying on the task {error.task}, most likely for want of memory.\n"
                    f"Use fewer and larger workers. {RESUME}"
                ) from None
        raise ResourceError(f"the cluster kept losing this job's data. Look at its workers' logs. {RESUME}")

    def execute(self, tasks: list[Task], wanted: set[str], known: Mapping[str, Any]) -> Mapping[str, Any]:
        if is_tiny(tasks):
            return ThreadRunner(1, self.observer).execute(tasks, wanted, known)
        self._require_room(peak_memory(tasks))
        client = self.client()
        require_same_build(client)
        self.observer.planned(tasks)
        run = _Run(client, self.observer)
        try:
            run.submit([task for task in tasks if task.function is not save], known)
            return run.follow(tasks, wanted)
        except (HpevalError, ArithmeticError):
            raise
        except Exception:
            require_same_build(client)  # The cause may be a lost scheduler, or a new worker with no hpeval.
            raise
        finally:
            run.release()

    def _memory_limits(self) -> list[float]:
        return [worker["memory_limit"] or float("inf") for worker in workers_of(self.client()).values()]

    def _require_room(self, needed: float) -> None:
        """The root of a tree must fit into one worker, however many there are."""
        if self.is_local:
            require_memory(_COPIES_IN_TRANSIT * needed)
        elif needed > (largest := max(self._memory_limits(), default=needed)):
            raise ResourceError(
                f"this needs a worker with about {format_bytes(needed)} of memory, and the largest has "
                f"{format_bytes(largest)}.\nAsk for less, or use fewer and larger workers."
            )


class _Run:
    def __init__(self, client: Client, observer: Observer) -> None:
        self.client, self.observer, self.watch = client, observer, Watch(client)
        self.futures: dict[str, Future] = {}
        self.ended: SimpleQueue[Task] = SimpleQueue()

    def submit(self, tasks: list[Task], known: Mapping[str, Any]) -> None:
        """Equal tasks of equal builds are one task to the scheduler, whichever clients ask for them."""
        suffix = fingerprint(build())[:8]
        graph, inputs = {}, dict[str, Any]()
        for task in tasks:
            for needed in task.dependencies:
                if needed.key not in inputs:
                    inputs[needed.key] = self._supplied(known[needed.key])
            key, sources = f"{task.key}-{suffix}", [inputs[needed.key] for needed in task.dependencies]
            graph[key] = DaskTask(key, perform, build(), instructions(task), *sources)
            inputs[task.key] = TaskRef(key)
        self.client.subscribe_topic(TIMINGS, _note_timing)
        futures = self.client.get(graph, list(graph), sync=False)
        self.futures |= zip((task.key for task in tasks), futures)
        for task, future in zip(tasks, futures):
            future.add_done_callback(partial(self._report, task))

    def _report(self, task: Task, _: Future) -> None:
        self.ended.put(task)

    def _supplied(self, value: Any) -> Parcel | TaskRef:
        if size_in_bytes(value) <= _LARGEST_INPUT_IN_A_GRAPH:
            return Parcel(value)
        self.watch.wait_for_workers()
        key = f"input-{uuid4().hex}"
        self.futures |= self.watch.wait(self.client.scatter, {key: Parcel(value)})
        return TaskRef(key)

    def follow(self, tasks: list[Task], wanted: set[str]) -> dict[str, Any]:
        saves = {task.dependencies[0].key: task for task in tasks if task.function is save}
        results = {}
        for _ in range(len(tasks) - len(saves)):
            task = self._next_ended()
            future = self.futures[task.key]
            if task.key in wanted or task.key in saves or future.status in ("error", "cancelled"):
                value = self.watch.wait(self.client.gather, future).value
                if task.key in wanted:
                    results[task.key] = value
                if saving := saves.get(task.key):
                    started = perf_counter()
                    save(*saving.arguments({task.key: value}))
                    self.observer.finished(saving, perf_counter() - started)
                del value
            self.futures.pop(task.key).release()
            self.observer.finished(task, _timings.pop(task.key, 0))
        return results

    def _next_ended(self) -> Task:
        while True:
            try:
                return self.ended.get(timeout=POLL_SECONDS)
            except Empty:
                self.watch.check()

    def release(self) -> None:
        """With no future left, the scheduler forgets the graph and the workers drop its data."""
        while self.futures:
            self.futures.popitem()[1].release()
