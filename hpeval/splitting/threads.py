"""Run a task graph in this process: inline when it is small, else on threads, and within the memory.

Dask's own threaded scheduler takes longer to import than a million digits take to compute. Tasks start in
depth-first order, so few results wait at a time, and each is dropped after its last use. The calling thread
only waits, so it answers Ctrl-C at once.

The estimate of the memory is for the tasks one by one, in that order. A task starts before its turn only if it
fits now, and if its result leaves room for every task that it passes.
"""

import heapq
import os
from collections import Counter, defaultdict
from collections.abc import Collection, Mapping, Sequence
from functools import partial
from queue import SimpleQueue
from time import perf_counter
from typing import Any

from hpeval.bigint.blocks.space import Space, active_space, working_in
from hpeval.bigint.product import release_scratch, use_threads
from hpeval.errors import ResourceError
from hpeval.splitting import pool
from hpeval.splitting.footprint import THREAD_BYTES, bytes_in_turn, input_bytes, result_bytes, working_bytes
from hpeval.splitting.layout import HELD_SHARE, Layout, limits_for, on_host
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
from hpeval.splitting.tasks import Task, inner_graphs_run_by

_INLINE_SECONDS = 0.005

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
                schedule = _Schedule(tasks, wanted, known, layout, room)
            return self._follow(schedule, layout, limit)
        except KeyboardInterrupt:
            if layout.disk:
                self.space.is_stopped = True
            raise
        finally:
            release_scratch()

    def _follow(self, schedule: "_Schedule", layout: Layout, limit: float) -> Mapping[str, Any]:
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


class _Schedule:
    """Which tasks can start, and which results are still needed. `room` is the bytes for both."""

    def __init__(
        self, tasks: list[Task], wanted: set[str], known: Mapping[str, Any], layout: Layout, room: float
    ) -> None:
        self.tasks, self.layout, self.room = tasks, layout, room
        self.results: dict[str, Any] = {}
        self.uses = Counter(wanted)
        self.dependents: dict[str, list[int]] = defaultdict(list)
        self.missing = [0] * len(tasks)
        self.running: dict[int, float] = {}  # The bytes of each, by its place.
        self.held: dict[
            str, tuple[int, float]
        ] = {}  # The place and bytes of each result in memory, now or soon.
        self.is_done, self.first = [False] * (len(tasks) + 1), 0  # The first task that is not done.
        for place, task in enumerate(tasks):
            for dependency in task.dependencies:
                self.uses[dependency.key] += 1
                if dependency.key not in known:
                    self.dependents[dependency.key].append(place)
                    self.missing[place] += 1
                elif dependency.key not in self.results:
                    self.results[dependency.key] = known[dependency.key]
                    self.held[dependency.key] = -1, 0 if layout.disk else result_bytes(dependency)
        self.ready = [place for place, count in enumerate(self.missing) if not count]
        self.in_turn = [] if layout.disk else bytes_in_turn(tasks, wanted)

    def _bytes(self, task: Task) -> float:
        """A task on blocks has all the room. Any other may have to read its inputs from blocks."""
        if task.key in self.layout.shares:
            return self.room
        return working_bytes(task) + input_bytes(task) * bool(self.layout.disk)

    def can_start(self) -> bool:
        if not (self.ready and self.running):
            return bool(self.ready)
        place, task = self.ready[0], self.tasks[self.ready[0]]
        waiting = sum(size for at, size in self.held.values() if at not in self.running)
        if waiting + sum(self.running.values()) + self._bytes(task) > self.room:
            return False
        early = sum(size for at, size in self.held.values() if at > self.first) + result_bytes(task)
        return max(self.in_turn[self.first : place], default=0) + early <= self.room

    def take(self) -> tuple[int, list[Any], bool]:
        """A task's place and arguments, and whether its result must go to the swap file."""
        task = self.tasks[place := heapq.heappop(self.ready)]
        arguments, self.running[place] = list(task.arguments(self.results)), self._bytes(task)
        for dependency in task.dependencies:
            self.uses[dependency.key] -= 1
            if not self.uses[dependency.key]:
                del self.results[dependency.key]
                self.running[place] += self.held.pop(dependency.key)[1] * (not self.layout.disk)
        is_swapped = bool(self.layout.disk) and (
            task.key in self.layout.shares
            or sum(size for _, size in self.held.values()) + result_bytes(task) > HELD_SHARE * self.room
        )
        self.held[task.key] = place, 0 if is_swapped or not self.uses[task.key] else result_bytes(task)
        return place, arguments, is_swapped

    def finish(self, place: int, result: Any) -> None:
        key = self.tasks[place].key
        self.results[key], self.is_done[place] = result, True
        del self.running[place]
        while self.is_done[self.first]:
            self.first += 1
        for dependent in self.dependents[key]:
            self.missing[dependent] -= 1
            if not self.missing[dependent]:
                heapq.heappush(self.ready, dependent)
