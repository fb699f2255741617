"""A client of the service. It needs only the scheduler's address: the digits come over the connection."""

from collections.abc import Iterator
from hashlib import sha256
from time import sleep
from typing import Any

from distributed import Client

from hpeval.analytic.numerals import Format
from hpeval.api.problem import Problem
from hpeval.errors import HpevalError, InputError, ResourceError, with_status
from hpeval.jobs.admission import estimated_memory, least_memory
from hpeval.jobs.batch_file import Job
from hpeval.jobs.service import HANDLER
from hpeval.jobs.store import ACTIVE_STATES, Record
from hpeval.splitting.cluster.connection import ask, ask_while_alive
from hpeval.splitting.cluster.watch import Watch

_POLL_SECONDS = 0.25


class RemoteService:
    def __init__(self, client: Client) -> None:
        # Nested, so that it is sent whole.
        def has_handler(dask_scheduler: Any, name: str = HANDLER) -> bool:
            return name in dask_scheduler.handlers

        if not ask(client, client.run_on_scheduler, has_handler):
            raise InputError(
                "this is a plain Dask scheduler, which keeps no jobs. Start a service with hpeval cluster up, "
                "or use hpeval compute --scheduler."
            )
        self.client = client

    def submit(self, problem: Problem, form: Format, verify: bool = False) -> Record:
        return self._submit(Record.of(problem, form, estimated_memory(problem, form), verify))

    def submit_job(self, job: Job) -> Record:
        """One of a batch. If its mathematics is at fault it is still queued, and fails alone."""
        try:
            memory = estimated_memory(job.problem, job.form)
        except HpevalError:
            memory = least_memory(job.form)
        return self._submit(Record.of(job.problem, job.form, memory, job.verify))

    def _submit(self, request: Record) -> Record:
        return Record.from_json(self._call("submit", request=request.to_json()))

    def records(self) -> list[Record]:
        return list(map(Record.from_json, self._call("list")))

    def record(self, job: str) -> Record:
        return Record.from_json(self._call("find", job=job))

    def cancel(self, job: str) -> Record:
        return Record.from_json(self._call("cancel", job=job))

    def stop(self) -> None:
        self._call("stop")

    def finished(self, job: str) -> Record:
        """Wait until the job is done. If it fails or is cancelled, that is raised."""
        watch, pause = Watch(self.client), _POLL_SECONDS / 16
        while (record := Record.from_json(self._call("checked", job=job))).state in ACTIVE_STATES:
            watch.check()
            sleep(pause := min(2 * pause, _POLL_SECONDS))
        if record.state == "cancelled":
            raise InputError(f"job {record.id} was cancelled. Submit it again, and it resumes.")
        if record.state == "failed":
            raise with_status(record.exit_status)(f"job {record.id} failed: {record.error}")
        return record

    def chunks(self, record: Record) -> Iterator[bytes]:
        """A finished job's text. If its checksum is wrong, the end of the iteration raises."""
        digest, offset = sha256(), 0
        while chunk := self._call("read", job=record.id, offset=offset):
            digest.update(chunk)
            offset += len(chunk)
            yield chunk
        if digest.hexdigest() != record.report["sha256"]:
            raise ResourceError(
                f"the digits were damaged on the way. Type again: hpeval cluster fetch {record.id}"
            )

    def _call(self, action: str, **arguments: Any) -> Any:
        async def request() -> Any:
            return await getattr(self.client.scheduler, HANDLER)(action=action, **arguments)

        reply = ask_while_alive(self.client, request)  # To check or cut stored digits may take long.
        if "refusal" in reply:
            exit_status, message = reply["refusal"]
            raise with_status(exit_status)(message)
        return reply["answer"]
