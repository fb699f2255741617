"""Run the jobs of a batch on one runner, the longest first and as many at once as fit; or fetch them."""

import json
from collections.abc import Iterator, Sequence
from contextvars import copy_context
from copy import copy
from dataclasses import dataclass, field
from functools import partial
from queue import SimpleQueue
from typing import TYPE_CHECKING, Any

from hpeval.api.compute import solve
from hpeval.api.report import report, report_path, write_report
from hpeval.atomic import require_writable, rescuing, write_atomically
from hpeval.errors import HpevalError, InputError
from hpeval.jobs.admission import estimated_memory, is_admitted
from hpeval.jobs.batch_file import Job
from hpeval.jobs.identity import checksum, job_id
from hpeval.jobs.sharing import SharedParts
from hpeval.splitting import pool
from hpeval.splitting.runner import Observer, Runner

if TYPE_CHECKING:
    from hpeval.jobs.remote import RemoteService

_DETAILS = ("last_digits", "proven", "boundary", "seconds", "sha256")


@dataclass(frozen=True)
class Outcome:
    """`status` is done, skipped or failed. `details` come from the job's report."""

    job: Job
    status: str
    details: dict[str, Any] = field(default_factory=dict)
    error: Exception | None = None


def run_batch(jobs: Sequence[Job], runner: Runner, force: bool = False) -> Iterator[Outcome]:
    """Each job's outcome, as it ends. Only the loss of the cluster itself stops the batch."""
    waiting: list[tuple[Job, float]] = []
    for job in sorted(jobs, key=lambda job: -job.form.bits):
        if not force and (details := _earlier_details(job)):
            yield Outcome(job, "skipped", details)
            continue
        try:
            waiting.append((job, estimated_memory(job.problem, job.form)))
        except Exception as error:
            yield Outcome(job, "failed", error=error)
    shared = SharedParts([job for job, _ in waiting])
    running: dict[int, float] = {}
    outcomes: SimpleQueue[Outcome] = SimpleQueue()

    def work(job: Job) -> None:
        try:
            outcomes.put(Outcome(job, "done", _run(job, runner, shared)))
        except Exception as error:
            outcomes.put(Outcome(job, "failed", error=error.with_traceback(None)))

    while waiting or running:
        capacity = runner.capacity()
        while waiting and is_admitted(waiting[0][1], running.values(), *capacity):
            job, running[id(job)] = waiting.pop(0)
            pool.start(partial(copy_context().run, work, job))  # The context has the limit on memory.
        outcome = outcomes.get()
        del running[id(outcome.job)]
        if outcome.error:
            runner.capacity()  # This raises if the cause was the scheduler.
        yield outcome


def fetch_batch(jobs: Sequence[Job], service: "RemoteService") -> Iterator[Outcome]:
    """The outcome of each job that the service has been given, in turn. Outputs are written as `run_batch` does."""
    for job in jobs:
        if details := _earlier_details(job):
            yield Outcome(job, "skipped", details)
            continue
        try:
            yield Outcome(job, "done", _fetched(job, service))
        except HpevalError as error:
            service.records()  # This raises if the cause was the scheduler.
            yield Outcome(job, "failed", error=error)


def _fetched(job: Job, service: "RemoteService") -> dict[str, Any]:
    if job.output:
        require_writable(job.output, job.form.digits)
    record = service.finished(job_id(job.problem.expr, job.form))
    if job.verify and not record.report["checks"]:
        raise InputError(f"job {record.id} was computed without verify. Submit the batch again.")
    details = {key: record.report[key] for key in _DETAILS}
    if not job.output:
        return details | {"value": b"".join(service.chunks(record))[:-1].decode()}
    write_atomically(job.output, service.chunks(record))
    write_report(job.output, record.report | {"job": record.id})
    return details


def _run(job: Job, runner: Runner, shared: SharedParts) -> dict[str, Any]:
    if job.output:
        require_writable(job.output, job.form.digits)
    runner = copy(runner)
    runner.observer = Observer()
    value, check = solve(shared.applied_to(job.problem), job.form, runner, job.verify)
    record = report(job.problem, value, check) | {"job": job_id(job.problem.expr, job.form)}
    details = {key: record[key] for key in _DETAILS}
    if not job.output:
        return details | {"value": str(value)}
    with rescuing(value.passing_line()):
        value.write(job.output)
    write_report(job.output, record)
    return details


def _earlier_details(job: Job) -> dict[str, Any] | None:
    """Those of the report beside the output, if it is of this very job and the output is proven and intact."""
    if not job.output:
        return None
    try:
        record = json.loads(report_path(job.output).read_bytes())
        is_same = record["job"] == job_id(job.problem.expr, job.form) and (record["checks"] or not job.verify)
        if is_same and record["proven"] and record["sha256"] == checksum(job.output):
            return {key: record[key] for key in _DETAILS}
    except (OSError, ValueError, KeyError, TypeError):
        pass
    return None
