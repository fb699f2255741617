"""The service's jobs and results on disk.

store.json         the format's version
ID/job.json        the request, its state, and once it is done its report, with the digits' SHA-256
ID/digits.txt      the text that `compute` prints
ID/checkpoints/    until the job is done
hpeval-scratch/    what workers spill, while the service is up
"""

import fcntl
import json
import logging
import os
import shutil
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import asdict, dataclass, field, replace
from functools import partial
from pathlib import Path
from time import time
from typing import Any

from hpeval.analytic.numerals import Format
from hpeval.api.problem import Problem
from hpeval.atomic import is_full_disk, require_writable, write_atomically
from hpeval.errors import InputError, ResourceError, UnsupportedError
from hpeval.jobs.identity import checksum, job_id
from hpeval.splitting.codec import decode, encode
from hpeval.syntax import Expr

STORE_VERSION = 1
ACTIVE_STATES = ("queued", "running")  # The others are done, failed and cancelled.

_log = logging.getLogger("hpeval")


@dataclass
class Record:
    """A job. `expression` is its tree in the codec's form, with the user's recipes written out.

    If it is to be verified, `check` is the formula for that, in the same form, if its recipe has one.
    """

    id: str
    input: str
    expression: Any
    digits: int
    base: int
    significant: bool
    memory: float
    submitted: float = field(default_factory=time)
    state: str = "queued"
    progress: float = 0
    report: dict[str, Any] = field(default_factory=dict)
    error: str | None = None
    exit_status: int | None = None
    version: int = STORE_VERSION
    verify: bool = False
    check: Any = None

    @staticmethod
    def of(problem: Problem, form: Format, memory: float, verify: bool = False) -> "Record":
        check = _encoded(problem.check()) if verify and problem.check else None
        request = job_id(problem.expr, form), problem.title, _encoded(problem.expr)
        return Record(*request, **asdict(form), memory=memory, verify=verify, check=check)

    @staticmethod
    def from_json(text: str | bytes) -> "Record":
        """Raises ValueError unless the text is a record of this version, whose id fits its request."""
        try:
            record = Record(**json.loads(text))
            if record.version == STORE_VERSION and record.id == job_id(record.problem.expr, record.form):
                return record
        except (TypeError, UnsupportedError):
            pass
        raise ValueError("not a job of this version")

    def to_json(self) -> str:
        return json.dumps(vars(self))

    @property
    def form(self) -> Format:
        return Format(self.digits, self.base, self.significant)

    @property
    def problem(self) -> Problem:
        check = self.check and partial(_decoded, self.check)
        return replace(Problem.of_expression(_decoded(self.expression)), title=self.input, check=check)

    @property
    def is_proven(self) -> bool:
        return self.state == "done" and self.report["proven"]

    def is_checked_enough(self, request: "Record") -> bool:
        """Whether this job is or will be verified as the request asks."""
        return not request.verify or (self.verify and self.check == request.check)

    def extends(self, other: "Record") -> bool:
        """Whether this job's digits are proven, and begin with the other's."""
        same = all(getattr(self, key) == getattr(other, key) for key in ("expression", "base", "significant"))
        return same and self.is_proven and self.is_checked_enough(other) and self.digits > other.digits


def _encoded(expr: Expr | None) -> list[Any]:
    skeleton, buffers = encode(expr)
    return [skeleton, [buffer.hex() for buffer in buffers]]


def _decoded(stored: list[Any]) -> Expr:
    skeleton, buffers = stored
    return decode(skeleton, list(map(bytes.fromhex, buffers)))


def _files_in(folder: Path) -> dict[Path, os.stat_result]:
    files = {}
    for path in folder.rglob("*"):
        with suppress(OSError):  # A running job may remove one meanwhile.
            if path.is_file():
                files[path] = path.stat()
    return files


@dataclass(frozen=True)
class Store:
    folder: Path

    @contextmanager
    def locked(self) -> Iterator[None]:
        """Make the store if it is new, and keep any other service out of it."""
        marker = self.folder / "store.json"
        try:
            self.folder.mkdir(parents=True, exist_ok=True)
            if not marker.exists():
                write_atomically(marker, [json.dumps({"version": STORE_VERSION}).encode(), b"\n"])
            version = json.loads(marker.read_bytes())["version"]
            lock = (self.folder / "lock").open("a")
        except (OSError, ValueError, KeyError, TypeError) as error:
            raise InputError(
                f"cannot use {self.folder} as a store ({error}). Choose another --store."
            ) from None
        with lock:
            if version != STORE_VERSION:
                raise UnsupportedError(
                    f"the store {self.folder} has version {version}, and this hpeval reads {STORE_VERSION}. "
                    "Upgrade hpeval, or choose another --store."
                )
            try:
                fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                raise ResourceError(
                    f"another service is using the store {self.folder}. Stop it, or choose another --store."
                ) from None
            yield

    def records(self) -> Iterator[Record]:
        for path in self.folder.glob("*/job.json"):
            try:
                yield Record.from_json(path.read_bytes())
            except (OSError, ValueError):
                _log.warning("Warning: %s is damaged, and is passed over. Submit its job again.", path)

    def read(self, job: str) -> Record:
        return Record.from_json((self.folder / job / "job.json").read_bytes())

    def write(self, record: Record) -> None:
        line = [record.to_json().encode(), b"\n"]
        self.making_room(record.id, lambda: write_atomically(self.folder / record.id / "job.json", line))

    def making_room(self, job: str, write: Callable[[], None]) -> None:
        """Write into a job's folder. While the disk is full, checkpoints are removed and it is tried again."""
        expendable = self._expendable(job)
        while True:
            try:
                (self.folder / job).mkdir(exist_ok=True)
                return write()
            except (ResourceError, OSError) as failure:
                if not is_full_disk(failure) or not (files := next(filter(None, expendable), None)):
                    raise
                for file in files:
                    file.unlink(missing_ok=True)

    def _expendable(self, job: str) -> Iterator[list[Path]]:
        """The older half of the job's own checkpoints, the rest, and then those of the jobs that have stopped."""
        own = sorted(_files_in(self.checkpoints(job)).items(), key=lambda item: item[1].st_mtime)
        yield [path for path, _ in own[: len(own) // 2]]
        yield [path for path, _ in own[len(own) // 2 :]]
        for folder in self.folder.glob("*/checkpoints"):
            with suppress(OSError, ValueError):
                if self.read(folder.parent.name).state not in ACTIVE_STATES:
                    yield list(_files_in(folder))

    def require_room(self, record: Record) -> None:
        """Fail before the work, if the digits would not fit even in place of checkpoints."""

        def check() -> None:
            own = sum(status.st_size for status in _files_in(self.checkpoints(record.id)).values())
            require_writable(self.digits(record.id), max(record.digits - own, 0))

        self.making_room(record.id, check)

    def drop_checkpoints(self, job: str) -> None:
        shutil.rmtree(self.checkpoints(job), ignore_errors=True)

    @property
    def scratch(self) -> Path:
        """It is removed whole, so its name is one that nothing else in the user's folder has."""
        return self.folder / "hpeval-scratch"

    def digits(self, job: str) -> Path:
        return self.folder / job / "digits.txt"

    def checkpoints(self, job: str) -> Path:
        return self.folder / job / "checkpoints"

    def has_digits(self, record: Record) -> bool:
        """Whether the job is done, and its digits are still those that were written."""
        return record.state == "done" and checksum(self.digits(record.id)) == record.report["sha256"]
