"""The process that runs jobs of the service, one at a time. It is an ordinary client, with checkpoints in the store.

So a job that crashes or is cancelled takes nothing else with it. The process reads a job's id from each line of
its input, and writes lines of JSON with the fields of that job's record that have changed. It ends after a job
that needed the cluster, which gives back its memory; and at once when its input closes.
"""

import json
import os
import sys
from collections.abc import Mapping, Sequence
from pathlib import Path
from queue import SimpleQueue
from threading import Thread
from typing import Any

from hpeval.api.compute import solve
from hpeval.api.report import report
from hpeval.atomic import rescuing
from hpeval.errors import as_error
from hpeval.jobs.store import Record, Store
from hpeval.splitting.cluster.security import Tls
from hpeval.splitting.runner import Observer, Placement, Runner, is_tiny
from hpeval.splitting.tasks import Task
from hpeval.splitting.threads import ThreadRunner

_PATIENCE_SECONDS = 10**7  # Workers may be long in coming, and this process ends with the scheduler's.
_SMALL_SECONDS = 0.25  # Less work is done sooner here than by the cluster, and is not worth keeping.
_SMALL_DIGITS = 10**6


def _announce(**fields: Any) -> None:
    print(json.dumps(fields), flush=True)


class _Progress(Observer):
    total = done = 0.0

    def planned(self, tasks: Sequence[Task]) -> None:
        self.total, self.done = 0 if is_tiny(tasks) else sum(task.cost for task in tasks), 0

    def finished(self, task: Task, seconds: float) -> None:
        super().finished(task, seconds)
        self.done += task.cost
        if self.total:
            _announce(progress=round(self.done / self.total, 3))


class _NotSmall(Exception):
    """The job is one for the cluster."""


class _SmallJobRunner(ThreadRunner):
    def execute(self, tasks: list[Task], wanted: set[str], known: Mapping[str, Any]) -> Mapping[str, Any]:
        if sum(task.cost for task in tasks) > _SMALL_SECONDS:
            raise _NotSmall
        return super().execute(tasks, wanted, known)


def drive(store: Store, job: str, address: str, tls: Tls) -> bool:
    """Run a job. The result says whether the process is fit for another."""
    is_small = True
    try:
        record = store.read(job)
        store.require_room(record)
        try:
            if record.digits > _SMALL_DIGITS:
                raise _NotSmall
            fields = _computed(store, record, _SmallJobRunner())
        except _NotSmall:
            from hpeval.splitting.cluster.connection import PATIENCE_VARIABLE

            is_small, os.environ[PATIENCE_VARIABLE] = False, str(_PATIENCE_SECONDS)
            placement = Placement(scheduler=address, checkpoint=store.checkpoints(job), tls=tls)
            with placement.open(_Progress()) as runner:
                fields = _computed(store, record, runner)
        _announce(state="done", progress=1, report=fields, is_last=not is_small)
    except Exception as failure:
        error = as_error(failure)
        _announce(state="failed", error=str(error), exit_status=error.exit_status, is_last=not is_small)
    return is_small


def _computed(store: Store, record: Record, runner: Runner) -> dict[str, Any]:
    """The report, once the digits are in the store."""
    value, check = solve(record.problem, record.form, runner, record.verify)
    with rescuing(value.passing_line()):
        store.making_room(record.id, lambda: value.write(store.digits(record.id)))
    return report(record.problem, value, check)


def _serve(store: Store, address: str, tls: Tls) -> None:
    jobs: SimpleQueue[str] = SimpleQueue()

    def listen() -> None:
        with open(sys.stdin.fileno(), "rb", buffering=0, closefd=False) as lines:
            for line in lines:
                jobs.put(line.decode().strip())
        os._exit(1)

    Thread(target=listen, daemon=True).start()
    while drive(store, jobs.get(), address, tls):
        pass


if __name__ == "__main__":
    _serve(Store(Path(sys.argv[1])), sys.argv[2], Tls(*(name or None for name in sys.argv[3:])))
