"""The service's side of its driver processes. One that has run a small job is kept for the next."""

import json
import subprocess
from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import Any

_MOST_JOBS = 1000  # For one process, whose caches grow.

Process = subprocess.Popen[bytes]


class Driver:
    def __init__(self, process: Process) -> None:
        self.process, self.jobs_left = process, _MOST_JOBS

    def run(self, job: str) -> Iterator[dict[str, Any]]:
        """The fields of the job's record as they change. The last have its state, unless the process dies."""
        assert self.process.stdin and self.process.stdout
        left, self.jobs_left = self.jobs_left, 0
        with suppress(BrokenPipeError):
            self.process.stdin.write(f"{job}\n".encode())
            self.process.stdin.flush()
        for fields in (json.loads(line) for line in self.process.stdout if line.endswith(b"\n")):
            if "state" in fields:
                self.jobs_left = 0 if fields.pop("is_last") else left - 1
                yield fields
                return
            yield fields

    def kill(self) -> None:
        """Any thread may call it."""
        self.jobs_left = 0
        self.process.kill()
        self.process.wait()

    def close(self) -> None:
        """Once `run` has ended."""
        self.kill()
        with suppress(BrokenPipeError), self.process:
            pass


class DriverPool:
    """`launch` starts a process. The caller lets in one thread at a time."""

    def __init__(self, launch: Callable[[], Process]) -> None:
        self._launch = launch
        self._idle: list[Driver] = []

    def take(self) -> Driver:
        while self._idle:
            if (driver := self._idle.pop()).process.poll() is None:
                return driver
            driver.close()
        return Driver(self._launch())

    def give_back(self, driver: Driver) -> None:
        if driver.jobs_left:
            self._idle.append(driver)
        else:
            driver.close()

    def close(self) -> None:
        while self._idle:
            self._idle.pop().close()
