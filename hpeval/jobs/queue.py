"""The service's jobs: queued, admitted by memory, run each by a driver process, and kept in the store."""

import json
import logging
import mmap
import shutil
import subprocess
from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from threading import RLock, Thread

from hpeval.api.report import report
from hpeval.api.value import Value
from hpeval.bigint.ball import ZERO
from hpeval.errors import HpevalError, InputError, ResourceError, as_error
from hpeval.jobs.admission import is_admitted
from hpeval.jobs.prefix import shortened
from hpeval.jobs.store import ACTIVE_STATES, Record, Store

_MOST_CRASHES = 3

_log = logging.getLogger("hpeval")

Driver = subprocess.Popen[bytes]


class JobQueue:
    """`launch` starts a job's driver. `capacity` gives the number of workers and their bytes. Thread-safe."""

    def __init__(
        self, store: Store, launch: Callable[[str], Driver], capacity: Callable[[], tuple[int, float]]
    ) -> None:
        self.store, self._launch, self._capacity = store, launch, capacity
        self._records = {record.id: record for record in store.records()}
        self._drivers: dict[str, Driver] = {}
        self._crashes: Counter[str] = Counter()
        self._lock = RLock()
        self._is_closed = False
        for record in self._records.values():
            if record.state == "running":
                record.state = "queued"

    def records(self) -> list[Record]:
        with self._lock:
            return sorted(self._records.values(), key=lambda record: record.submitted)

    def find(self, job: str) -> Record:
        """By its id, or by the start of it."""
        matches = [record for record in self.records() if job and record.id.startswith(job)]
        if len(matches) != 1:
            cause = "several jobs have an id that starts with" if matches else "no job has the id"
            raise InputError(f'{cause} {job!r}. "hpeval cluster status" lists the jobs.')
        return matches[0]

    def submit(self, request: Record) -> Record:
        """A job that is under way or proven stays as it is. One that a longer result covers is done at once."""
        if (earlier := self._serving(request)) and earlier.is_proven and self.store.has_digits(earlier):
            return earlier
        longer = sorted(
            (other for other in self.records() if other.extends(request)), key=lambda other: other.digits
        )
        if source := next(filter(self.store.has_digits, longer), None):
            request = self._cut_from(source, request)
        with self._lock:
            if (earlier := self._serving(request)) and earlier.state in ACTIVE_STATES and not source:
                return earlier
            self.store.write(request)
            self._stop(request.id)
            self._records[request.id] = request
            self._crashes.pop(request.id, None)
        self.admit()
        return request

    def _serving(self, request: Record) -> Record | None:
        earlier = self._records.get(request.id)
        return earlier if earlier and earlier.is_checked_enough(request) else None

    def checked(self, job: str) -> Record:
        """The record. If its digits have been damaged, they are computed again."""
        record = self.find(job)
        if record.state != "done" or self.store.has_digits(record):
            return record
        _log.warning("Warning: %s is damaged. It is computed again.", self.store.digits(record.id))
        return self.submit(replace(record, state="queued", progress=0, report={}))

    def cancel(self, job: str) -> Record:
        """Its checkpoints stay, so that submitting it again resumes it."""
        with self._lock:
            if (record := self.find(job)).state in ACTIVE_STATES:
                self._stop(record.id)
                self._update(record, state="cancelled")
            return record

    def admit(self) -> None:
        """Start queued jobs, in the order in which they came, for as long as they fit."""
        with self._lock:
            workers, memory = self._capacity()
            for record in (record for record in self.records() if record.state == "queued"):
                running = [self._records[job].memory for job in self._drivers]
                if self._is_closed or not (workers and is_admitted(record.memory, running, workers, memory)):
                    return
                try:
                    self._drivers[record.id] = driver = self._launch(record.id)
                except OSError as failure:
                    self._fail(record, as_error(failure))
                    continue
                record.state = "running"
                Thread(target=self._follow, args=(record, driver), daemon=True).start()

    def close(self) -> None:
        """Stop the drivers. On disk their jobs are still queued, so they resume when the service is back."""
        with self._lock:
            self._is_closed = True
            for job in list(self._drivers):
                self._stop(job)

    def _stop(self, job: str) -> None:
        if driver := self._drivers.pop(job, None):
            driver.kill()
            driver.wait()

    def _follow(self, record: Record, driver: Driver) -> None:
        ending = None
        with driver:
            for fields in (json.loads(line) for line in driver.stdout or () if line.endswith(b"\n")):
                if "state" in fields:
                    ending = fields
                    break
                record.progress = fields["progress"]
        with self._lock:
            if self._drivers.get(record.id) is not driver:
                return
            del self._drivers[record.id]
            self._crashes[record.id] += ending is None
            if ending:
                self._update(record, **ending)
            elif self._crashes[record.id] < _MOST_CRASHES:
                record.state = "queued"
            else:
                cause = f"the job's process died {_MOST_CRASHES} times, most likely for want of memory"
                self._fail(record, ResourceError(f"{cause} on the scheduler's machine. Ask for less."))
        self.admit()

    def _fail(self, record: Record, error: HpevalError) -> None:
        self._update(record, state="failed", error=str(error), exit_status=error.exit_status)

    def _update(self, record: Record, **fields: object) -> None:
        vars(record).update(fields)
        if record.state == "done":
            shutil.rmtree(self.store.checkpoints(record.id), ignore_errors=True)
        try:
            self.store.write(record)
        except (HpevalError, OSError) as error:
            _log.warning(
                "Warning: job %s is %s, but the store cannot say so: %s", record.id, record.state, error
            )

    def _cut_from(self, source: Record, request: Record) -> Record:
        with self.store.digits(source.id).open("rb") as file:
            text = mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)
        # Only the text is used, so the enclosure is a stand-in.
        value = Value(ZERO, shortened(text, source.form, request.form), request.form, source.report["exact"])
        self.store.digits(request.id).parent.mkdir(exist_ok=True)
        value.write(self.store.digits(request.id))
        fields = report(request.problem, value) | {"checks": source.report["checks"]}
        return replace(request, state="done", progress=1, report=fields)
