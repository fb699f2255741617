"""What every place that runs tasks has in common, and the choice between those places."""

from __future__ import annotations

import os
from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from hpeval.errors import InputError
from hpeval.splitting.resources import usable_cores
from hpeval.splitting.tasks import Task, in_order

MAX_THREADS = 1024

# Peak memory over the size of the largest result: its operands, the transforms and the results that wait.
_PEAK_OVER_LARGEST_RESULT = 10


class Observer:
    """Hears of the work as it is done, in the thread that asked for it, and keeps the time by stage."""

    def __init__(self) -> None:
        self.seconds: dict[str, float] = defaultdict(float)

    def planned(self, tasks: Sequence[Task]) -> None:
        """These tasks are about to run."""

    def finished(self, task: Task, seconds: float) -> None:
        self.seconds[task.stage] += seconds


def peak_memory(tasks: Sequence[Task]) -> float:
    """The estimated bytes that running these tasks in one process takes."""
    return _PEAK_OVER_LARGEST_RESULT * max((task.bits for task in tasks), default=0) / 8


class Runner(ABC):
    is_local = True  # Whether the tasks use this machine's memory.

    def __init__(self, observer: Observer | None = None) -> None:
        self.observer = observer or Observer()

    def run(self, *roots: Task, known: Mapping[str, Any] | None = None) -> tuple[Any, ...]:
        """The results of the roots. `known` has results that need not be computed again, by key."""
        known = known or {}
        tasks = in_order(roots, known)
        results = self.execute(tasks, {root.key for root in roots}, known) if tasks else {}
        return tuple(known[root.key] if root.key in known else results[root.key] for root in roots)

    @abstractmethod
    def execute(self, tasks: list[Task], wanted: set[str], known: Mapping[str, Any]) -> Mapping[str, Any]:
        """Run the tasks, which come in a valid order, and return the results with the wanted keys."""


@dataclass(frozen=True)
class Placement:
    """Where to run: on this process's threads, on `workers` local processes, or on an existing cluster."""

    threads: int | None = None
    workers: int | None = None
    scheduler: str | None = None
    client: Any = None
    checkpoint: str | os.PathLike[str] | None = None

    def __post_init__(self) -> None:
        for name, count in (("threads", self.threads), ("workers", self.workers)):
            if count is not None and not (type(count) is int and 1 <= count <= MAX_THREADS):
                raise InputError(f"{name} must be a whole number from 1 to {MAX_THREADS}, not {count!r}.")
        if sum(place is not None for place in (self.workers, self.scheduler, self.client)) > 1:
            raise InputError("workers, scheduler and client each name a cluster. Give only one of them.")

    @contextmanager
    def open(self, observer: Observer | None = None) -> Iterator[Runner]:
        from hpeval.splitting.threads import ThreadRunner

        yield ThreadRunner(self.threads or usable_cores(), observer)
