"""Which task of a graph a process starts next, so that it stays within its memory.

Tasks start in depth-first order, so few results wait at a time, and each is dropped after its last use. The estimate
of the memory is for the tasks one by one, in that order. A task starts before its turn only if it fits now, and if its
result leaves room for every task that it passes.
"""

import heapq
from collections import Counter, defaultdict
from collections.abc import Mapping
from typing import Any

from hpeval.splitting.footprint import bytes_in_turn, input_bytes, result_bytes, working_bytes
from hpeval.splitting.layout import HELD_SHARE, Layout
from hpeval.splitting.tasks import Task


class Schedule:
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
        # The place and bytes of each result in memory, now or soon.
        self.held: dict[str, tuple[int, float]] = {}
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
