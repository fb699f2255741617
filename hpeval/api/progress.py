"""How far a long call has come, and a line on standard error that says so in a terminal or a notebook."""

import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, nullcontext, suppress
from threading import Event, Lock, Thread
from time import monotonic

from hpeval.splitting.runner import Observer, Placement, Runner
from hpeval.splitting.tasks import Task

_SILENT_SECONDS = 1.0
_REFRESH_SECONDS = 0.5
_EARLIEST_ESTIMATE = 0.03  # The share of the work that must be done first.


class Estimate(Observer):
    """It measures estimated work, so its time remaining holds across unequal stages."""

    def __init__(self) -> None:
        super().__init__()
        self.total = self.done = self.started = self.expected_end = 0.0

    def planned(self, tasks: Sequence[Task]) -> None:
        self.total, self.done = sum(task.cost for task in tasks), 0
        self.started, self.expected_end = monotonic(), 0

    def finished(self, task: Task, seconds: float) -> None:
        super().finished(task, seconds)
        self.done += task.cost
        if self.done > _EARLIEST_ESTIMATE * self.total:
            self.expected_end = self.started + (monotonic() - self.started) * self.total / self.done

    def __str__(self) -> str:
        """The time remaining."""
        left = round(self.expected_end - monotonic())
        return f"about {left // 60}:{left % 60:02} left" if left > 0 else ""


class _Line(Estimate):
    """It is rewritten after a carriage return, the one control character that notebooks obey too."""

    def __init__(self) -> None:
        super().__init__()
        self.step, self.opened, self.width, self.lock = "working", monotonic(), 0, Lock()

    def show(self, step: str = "") -> None:
        self.step, total = step or self.step, self.total
        if (seconds := monotonic() - self.opened) > _SILENT_SECONDS:
            state = f"{self.done / total:.0%} done" if total else self.step
            self.write(", ".join(filter(None, (state, f"after {seconds:.0f} s", str(self)))))

    def write(self, text: str) -> None:
        with self.lock, suppress(OSError):
            if sys.stderr and (text or self.width):
                print(f"\r{text:{self.width}}", end="" if text else "\r", file=sys.stderr, flush=True)
            self.width = len(text)


@contextmanager
def _shown() -> Iterator[_Line]:
    line, ended = _Line(), Event()

    def refresh() -> None:
        while not ended.wait(_REFRESH_SECONDS):
            line.show()

    (thread := Thread(target=refresh, daemon=True)).start()
    try:
        yield line
    finally:
        ended.set()
        thread.join()
        line.write("")


@contextmanager
def running(placement: Placement, progress: bool) -> Iterator[Runner]:
    """The runner. With `progress`, the share of its work that is done is shown."""
    with _shown() if progress else nullcontext() as line, placement.open(line) as runner:
        yield runner


@contextmanager
def searching(progress: bool) -> Iterator[None]:
    """With `progress`, the step that a search has reached is shown."""
    from hpeval.core.progress import listening

    if not progress:
        yield
        return
    with _shown() as line, listening(line.show):
        yield
