"""Run a task graph in this process: inline when it is small, else on threads.

Dask's own threaded scheduler takes longer to import than a million digits take to compute. Tasks start in
depth-first order, so few results wait at a time, and each is dropped after its last use. The calling thread
only waits, so it answers Ctrl-C at once.
"""

import heapq
from collections import Counter, defaultdict
from collections.abc import Mapping
from queue import SimpleQueue
from threading import Thread
from time import perf_counter
from typing import Any

from hpeval.bigint.product import release_scratch, use_threads
from hpeval.errors import ResourceError
from hpeval.splitting.resources import require_memory
from hpeval.splitting.runner import Observer, Runner, peak_memory
from hpeval.splitting.tasks import Task

_INLINE_SECONDS = 0.005


class ThreadRunner(Runner):
    def __init__(self, threads: int = 1, observer: Observer | None = None) -> None:
        super().__init__(observer)
        self.threads = threads

    def execute(self, tasks: list[Task], wanted: set[str], known: Mapping[str, Any]) -> Mapping[str, Any]:
        require_memory(peak_memory(tasks))
        self.observer.planned(tasks)
        try:
            return self._follow(_Schedule(tasks, wanted, known))
        finally:
            release_scratch()

    def _follow(self, schedule: "_Schedule") -> Mapping[str, Any]:
        inline = sum(task.cost for task in schedule.tasks) < _INLINE_SECONDS
        outcomes: SimpleQueue[tuple[Task, Any, float]] = SimpleQueue()
        running = 0
        while schedule.ready or running:
            while schedule.ready and running < (1 if inline else self.threads):
                job: list[Any] = [*schedule.take(), outcomes]
                if inline or (job[0].cost < _INLINE_SECONDS / 50 and job[0].bits < 2**20):
                    self._work(job)
                else:
                    self._start(job)
                running += 1
            task, result, seconds = outcomes.get()
            running -= 1
            if isinstance(result, MemoryError):
                raise ResourceError("memory ran out. Ask for less, or use fewer threads.") from result
            if isinstance(result, BaseException):
                raise result
            schedule.finish(task, result)
            del result
            self.observer.finished(task, seconds)
        return schedule.results

    def _start(self, job: list[Any]) -> None:
        try:
            Thread(target=self._work, args=(job,), daemon=True).start()
        except RuntimeError:  # The system has no more threads to give.
            self._work(job)

    def _work(self, job: list[Any]) -> None:
        """Run one task. The job is emptied, so that nothing else keeps its arguments alive."""
        task, arguments, outcomes = job
        job.clear()
        started = perf_counter()
        try:
            with use_threads(self.threads):
                result = task.function(*arguments)
        except BaseException as error:
            result = error
        del arguments
        outcomes.put((task, result, perf_counter() - started))


class _Schedule:
    """Which tasks can start, and which results are still needed."""

    def __init__(self, tasks: list[Task], wanted: set[str], known: Mapping[str, Any]) -> None:
        self.tasks = tasks
        self.results: dict[str, Any] = {}
        self.uses = Counter(wanted)
        self.dependents: dict[str, list[int]] = defaultdict(list)
        self.missing = [0] * len(tasks)
        for place, task in enumerate(tasks):
            for dependency in task.dependencies:
                self.uses[dependency.key] += 1
                if dependency.key in known:
                    self.results[dependency.key] = known[dependency.key]
                else:
                    self.dependents[dependency.key].append(place)
                    self.missing[place] += 1
        self.ready = [place for place, count in enumerate(self.missing) if not count]

    def take(self) -> tuple[Task, tuple[Any, ...]]:
        task = self.tasks[heapq.heappop(self.ready)]
        arguments = task.arguments(self.results)
        for dependency in task.dependencies:
            self.uses[dependency.key] -= 1
            if not self.uses[dependency.key]:
                del self.results[dependency.key]
        return task, arguments

    def finish(self, task: Task, result: Any) -> None:
        self.results[task.key] = result
        for place in self.dependents[task.key]:
            self.missing[place] -= 1
            if not self.missing[place]:
                heapq.heappush(self.ready, place)
