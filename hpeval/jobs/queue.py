"""The service's jobs: queued, admitted by memory, run by driver processes, and kept in the store."""

import json
import logging
from collections import Counter, defaultdict
from collections.abc import Callable
from dataclasses import replace
from threading import RLock, Thread

from hpeval.api.report import report
from hpeval.api.value import Value
from hpeval.atomic import remove_unfinished
from hpeval.bigint.ball import ZERO
from hpeval.errors import HpevalError, InputError, ResourceError, as_error
from hpeval.jobs.admission import is_admitted
from hpeval.jobs.driver_pool import Driver, DriverPool, Process
from hpeval.jobs.prefix import shortened
from hpeval.jobs.store import ACTIVE_STATES, Record, Store
from hpeval.long_text import FileSpan, LongText

_MOST_CRASHES = 3

_log = logging.getLogger("hpeval")


class JobQueue:
    """`launch` starts a driver. `capacity` gives the number of workers and their bytes. Thread-safe."""

    def __init__(
        self, store: Store, launch: Callable[[], Process], capacity: Callable[[], tuple[int, float]]
    ) -> None:
        self.store, self._pool, self._capacity = store, DriverPool(launch), capacity
        self._records: dict[str, Record] = {}
        self._active: dict[str, Record] = {}  # In the order in which they came.
        self._by_formula: dict[str, dict[str, Record]] = defaultdict(dict)
        self._drivers: dict[str, Driver] = {}
        self._crashes: Counter[str] = Counter()
        self._lock = RLock()
        self._is_closed = False
        for record in sorted(store.records(), key=lambda record: record.submitted):
            if record.state == "running":
                record.state = "queued"
            remove_unfinished(store.digits(record.id).parent)
            self._add(record)

    def _add(self, record: Record) -> None:
        self._records[record.id] = self._by_formula[json.dumps(record.expression)][record.id] = record
        self._active.pop(record.id, None)
        if record.state in ACTIVE_STATES:
            self._active[record.id] = record

    def records(self) -> list[Record]:
        with self._lock:
            return sorted(self._records.values(), key=lambda record: record.submitted)

    def find(self, job: str) -> Record:
        """By its id, or by the start of it."""
        if job in self._records:
            return self._records[job]
        matches = [record for record in self.records() if job and record.id.startswith(job)]
        if len(matches) != 1:
            cause = "several jobs have an id that starts with" if matches else "no job has the id"
            raise InputError(f'{cause} {job!r}. "hpeval cluster status" lists the jobs.')
        return matches[0]

    def submit(self, request: Record) -> Record:
        """A job that is under way or proven stays as it is. One that a longer result covers is done at once."""
        if (earlier := self._serving(request)) and earlier.is_proven and self.store.has_digits(earlier):
            return earlier
        with self._lock:
            longer = [
                each
                for each in self._by_formula[json.dumps(request.expression)].values()
                if each.extends(request)
            ]
        if source := next(filter(self.store.has_digits, sorted(longer, key=lambda each: each.digits)), None):
            request = self._cut_from(source, request)
        with self._lock:
            if (earlier := self._serving(request)) and earlier.state in ACTIVE_STATES and not source:
                return earlier
            self.store.write(request)
            self._stop(request.id)
            self._add(request)
            self._crashes.pop(request.id, None)
            if source:
                self.store.drop_checkpoints(request.id)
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
                self._end(record, state="cancelled")
            return record

    def admit(self) -> None:
        """Start queued jobs, in the order in which they came, for as long as they fit."""
        with self._lock:
            workers, memory = self._capacity()
            while record := next((each for each in self._active.values() if each.state == "queued"), None):
                running = [self._records[job].memory for job in self._drivers]
                if self._is_closed or not (workers and is_admitted(record.memory, running, workers, memory)):
                    return
                try:
                    self._drivers[record.id] = driver = self._pool.take()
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
            self._pool.close()

    def _stop(self, job: str) -> None:
        if driver := self._drivers.pop(job, None):
            driver.kill()
            remove_unfinished(self.store.digits(job).parent)

    def _follow(self, record: Record, driver: Driver) -> None:
        ending = None
        for fields in driver.run(record.id):
            if "state" in fields:
                ending = fields
            else:
                record.progress = fields["progress"]
        with self._lock:
            if self._drivers.get(record.id) is not driver:
                driver.close()
                return
            if ending:
                self._pool.give_back(self._drivers.pop(record.id))
                self._end(record, **ending)
            else:
                self._stop(record.id)
                driver.close()
                self._after_crash(record)
        self.admit()

    def _after_crash(self, record: Record) -> None:
        self._crashes[record.id] += 1
        if self._crashes[record.id] < _MOST_CRASHES:
            record.state = "queued"
        else:
            cause = f"the job's process died {_MOST_CRASHES} times, most likely for want of memory"
            self._fail(record, ResourceError(f"{cause} on the scheduler's machine. Ask for less."))

    def _fail(self, record: Record, error: HpevalError) -> None:
        self._end(record, state="failed", error=str(error), exit_status=error.exit_status)

    def _end(self, record: Record, **fields: object) -> None:
        vars(record).update(fields)
        del self._active[record.id]
        if record.state == "done":
            self.store.drop_checkpoints(record.id)
        try:
            self.store.write(record)
        except (HpevalError, OSError) as error:
            _log.warning(
                "Warning: job %s is %s, but the store cannot say so: %s", record.id, record.state, error
            )

    def _cut_from(self, source: Record, request: Record) -> Record:
        with self.store.digits(source.id).open("rb") as file:
            numerals = shortened(LongText(FileSpan.of(file)), source.form, request.form)
            # Only the text is used, so the enclosure is a stand-in.
            value = Value(ZERO, numerals, request.form, source.report["exact"])
            self.store.making_room(request.id, lambda: value.write(self.store.digits(request.id)))
            fields = report(request.problem, value) | {"checks": source.report["checks"]}
        return replace(request, state="done", progress=1, report=fields)
