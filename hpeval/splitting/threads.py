"""Run a task graph in this process: inline when it is small, else on threads, and within the memory.

Dask's own threaded scheduler takes longer to import than a million digits take to compute. The calling thread only
waits, so it answers Ctrl-C at once.
"""

import os
from collections.abc import Collection, Mapping, Sequence
from functools import partial
from queue import SimpleQueue
from time import perf_counter
from typing import Any

from hpeval.bigint.blocks.space import Space, active_space, working_in
from hpeval.bigint.product import release_scratch, use_threads
from hpeval.errors import ResourceError
from hpeval.splitting import pool
from hpeval.splitting.footprint import THREAD_BYTES
from hpeval.splitting.layout import Layout, limits_for, on_host
from hpeval.splitting.resources import (
    ALWAYS_FITS,
    Host,
    free_disk,
    give_back_memory,
    memory_limited,
    resident_memory,
    this_host,
)
from hpeval.splitting.runner import Observer, Runner
from hpeval.splitting.schedule import Schedule
from hpeval.splitting.tasks import Task, inner_graphs_run_by

_INLINE_SECONDS = 0.002

Outcome = tuple[int, Any, float]  # The task's place, its result or its error, and its seconds.


class ThreadRunner(Runner):
    """`memory` limits the resident size of this process, and `swap` is the folder for what does not fit."""

    def __init__(
        self,
        threads: int = 1,
        observer: Observer | None = None,
        memory: int | None = None,
        swap: str | os.PathLike[str] | None = None,
    ) -> None:
        super().__init__(observer)
        self.threads, self.memory = threads, memory
        self.space: Any = None
        if swap is not None:
            from hpeval.splitting.swap import SwapSpace

            self.space = SwapSpace(swap, limits_for(0, 0, threads))

    def host(self) -> Host:
        disk = self.space and free_disk(self.space.store.folder) + self.space.store.file_bytes()
        return this_host(self.threads, self.memory, disk)

    def capacity(self) -> tuple[int, float]:
        return 1, self.host().limit

    def layout(self, tasks: Sequence[Task], wanted: Collection[str]) -> Layout:
        return on_host(tasks, wanted, self.host())

    def space_for(self, tasks: Sequence[Task], wanted: Collection[str]) -> Space | None:
        if self.space is None or not (layout := self.layout(tasks, wanted)).disk:
            return None
        self.space.limits = layout.limits
        return self.space

    def execute(self, tasks: list[Task], wanted: set[str], known: Mapping[str, Any]) -> Mapping[str, Any]:
        is_small = self.threads * sum(task.product_bits for task in tasks) < ALWAYS_FITS / 4
        if is_small and self.memory is None and self.space is None:
            layout = Layout(0, self.threads, limits_for(0, 0, self.threads), {})
            room = limit = float("inf")
        else:
            if not is_small:
                give_back_memory()
            layout = on_host(tasks, wanted, host := self.host()).require_fit()
            room, limit = layout.memory - host.resident - layout.threads * THREAD_BYTES, host.limit
        if layout.disk and not active_space():
            self.space.limits, self.space.is_stopped = layout.limits, False
        self.observer.planned(tasks)
        try:
            with working_in(self.space if layout.disk else None):
                schedule = Schedule(tasks, wanted, known, layout, room)
            return self._follow(schedule, layout, limit)
        except KeyboardInterrupt:
            if layout.disk:
                self.space.is_stopped = True
            raise
        finally:
            release_scratch()

    def _follow(self, schedule: Schedule, layout: Layout, limit: float) -> Mapping[str, Any]:
        inline = sum(task.cost for task in schedule.tasks) < _INLINE_SECONDS
        outcomes: SimpleQueue[Outcome] = SimpleQueue()
        while schedule.ready or schedule.running:
            while len(schedule.running) < (1 if inline else layout.threads) and schedule.can_start():
                place, arguments, is_swapped = schedule.take()
                task, outcome = schedule.tasks[place], list[Any]()
                if _is_crowded(schedule.running, place, layout.memory, limit):
                    give_back_memory()
                work = partial(self._work, task, arguments, layout, is_swapped, outcome)
                done = partial(_report, outcomes, place, outcome)
                if inline or (task.cost < _INLINE_SECONDS / 50 and task.bits < 2**20):
                    work()
                    done()
                else:
                    pool.start(work, done)
            place, result, seconds = outcomes.get()
            if isinstance(result, MemoryError):
                raise ResourceError("memory ran out. Ask for less, or use fewer threads.") from result
            if isinstance(result, BaseException):
                raise result
            schedule.finish(place, result)
            del result
            self.observer.finished(schedule.tasks[place], seconds)
        return schedule.results

    def _work(
        self, task: Task, arguments: list[Any], layout: Layout, is_swapped: bool, outcome: list[Any]
    ) -> None:
        """Run one task. The list of arguments is emptied, so that nothing else keeps them alive."""
        started = perf_counter()
        try:
            if task.key in layout.shares:
                inner = ThreadRunner(layout.threads, memory=self.memory)
                inner.space = self.space
                with memory_limited(self.memory):
                    result = perform_on_blocks(task, arguments, self.space, 1, inner)
            else:
                with use_threads(layout.threads):
                    result = _perform_whole(task, arguments, self.space, is_swapped)
        except BaseException as error:
            result = error
        arguments.clear()
        outcome += result, perf_counter() - started


def _is_crowded(running: Mapping[int, float], place: int, estimate: float, limit: float) -> bool:
    """Whether the memory that earlier tasks left with the kernel and the C library must go before this one starts.

    Against the limit, the other running tasks count as if they had taken nothing yet.
    """
    if limit == float("inf") or running[place] < ALWAYS_FITS / 4:
        return False
    resident = resident_memory()
    return resident + running[place] > estimate or resident + sum(running.values()) > limit


def _report(outcomes: SimpleQueue[Outcome], place: int, outcome: list[Any]) -> None:
    outcomes.put((place, outcome.pop(0), outcome.pop()))


def _perform_whole(task: Task, arguments: list[Any], space: Space | None, is_swapped: bool) -> Any:
    with working_in(None), inner_graphs_run_by(None):
        if space is None:
            return task.function(*arguments)
        from hpeval.splitting.codec import gathered, in_blocks

        result = task.function(*gathered(arguments))
        arguments.clear()
        return in_blocks(result, space) if is_swapped else result


def perform_on_blocks(task: Task, arguments: list[Any], space: Space, workers: float, inner: Runner) -> Any:
    """Run a task in this thread, and its long operations as jobs. `inner` runs any graph that it builds."""
    from hpeval.splitting.codec import in_blocks

    with working_in(space, workers), inner_graphs_run_by(inner.run):
        arguments[:] = in_blocks(arguments, space)
        return task.function(*arguments)
