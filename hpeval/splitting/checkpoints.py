"""Keep finished tasks in a folder, and resume from them.

A file is named for its task's key, so it serves any run that needs that task, wherever it runs. It holds a
line that names the format, a line of JSON (the key, the build, the result's skeleton, its buffers' sizes),
the buffers, and the SHA-256 of all that.

A task is kept when the work beneath it that no file covers takes _WORK_OVER_WRITING times as long as writing
its result. So writing takes a bounded share of the run.

Another build of hpeval may round otherwise, or leave another common factor in a product. Its results are as
valid as ours, but a numerator of its own must not meet a denominator of ours. So where it has left files, only
self-contained results are used: those of tasks that share nothing beneath them with the rest of the run.
"""

import json
import logging
import os
from collections import deque
from collections.abc import Callable, Container, Iterator, Mapping, Sequence
from contextlib import suppress
from hashlib import sha256
from pathlib import Path
from time import time
from typing import Any

from hpeval.atomic import require_folder, write_atomically
from hpeval.bigint.blocks.space import BlocksUnreadable
from hpeval.bigint.integers import space_for
from hpeval.errors import HpevalError, ResourceError
from hpeval.long_text import chunks_of
from hpeval.splitting.build import build
from hpeval.splitting.codec import decode, encode
from hpeval.splitting.tasks import Task, in_order

FORMAT_LINE = b"hpeval checkpoint 1\n"

_SUFFIX = ".checkpoint"
_WRITE_BYTES_PER_SECOND, _SECONDS_PER_FILE = 3e8, 0.002
_WORK_OVER_WRITING = 10
_STEPS = 32  # In a run, at the most; but work is kept at least this often, in seconds:
_LONGEST_STEP = 120
_ABANDONED_SECONDS = 600
_CHECKSUM_BYTES = 32
_CHUNK_BYTES = 2**23
_LONGEST_HEADER = 2**28

_log = logging.getLogger("hpeval")


class Checkpoints(Mapping[str, Any]):
    """The results on disk that have been found sound, by key. Each is read when it is asked for."""

    def __init__(self, folder: str | os.PathLike[str]) -> None:
        self.folder = Path(folder)
        self._sound: set[str] = set()
        self._has_warned = False
        require_folder(folder, "checkpoint")
        for scratch in self.folder.glob(f".*{_SUFFIX}.*.part"):
            with suppress(OSError):
                if scratch.stat().st_mtime < time() - _ABANDONED_SECONDS:
                    scratch.unlink()

    def __contains__(self, key: object) -> bool:
        """Whether a sound file has this result. An unsound one is reported and removed."""
        if key not in self._sound and isinstance(key, str) and self._path(key).exists():
            try:
                self._read(key, lambda _, chunks: deque(chunks, 0))
                self._sound.add(key)
            except ValueError as fault:
                _log.warning("Warning: %s %s. Its part is computed again.", self._path(key), fault)
                with suppress(OSError):
                    self._path(key).unlink()
        return key in self._sound

    def __getitem__(self, key: str) -> Any:
        if key not in self._sound:
            raise KeyError(key)
        try:
            return decode(*self._read(key, _buffer))
        except ValueError as fault:
            raise ResourceError(
                f"{self._path(key)} changed during the run, and now {fault}. Run the same command again."
            ) from None

    def __iter__(self) -> Iterator[str]:
        return iter(self._sound)

    def __len__(self) -> int:
        return len(self._sound)

    @property
    def key(self) -> str:
        """Its identity as an argument of a task."""
        return str(self.folder)

    def size(self) -> int:
        """The bytes of all the folder's checkpoints."""
        total = 0
        for path in self.folder.glob(f"*{_SUFFIX}"):
            with suppress(OSError):
                total += path.stat().st_size
        return total

    def drop_entangled(self, tasks: Sequence[Task], wanted: Container[str]) -> None:
        """If another build has kept any of these tasks, remove the files that are not self-contained."""
        kept = [task for task in tasks if self._path(task.key).exists()]
        if all(self._is_ours(task.key) for task in kept):
            return
        for task in kept:
            if not _is_self_contained(task, tasks, wanted):
                self._sound.discard(task.key)
                self._path(task.key).unlink(missing_ok=True)

    def _is_ours(self, key: str) -> bool:
        """A file that cannot be read counts as ours here; reading it in full reports it."""
        try:
            with self._path(key).open("rb") as file:
                return file.readline() != FORMAT_LINE or json.loads(file.readline())["build"] == build()
        except (OSError, ValueError, LookupError, TypeError):
            return True

    def with_saves(self, tasks: Sequence[Task], wanted: Container[str]) -> list[Task]:
        """The tasks, with a `save` after each that is worth keeping."""
        step = min(sum(task.cost for task in tasks) / _STEPS, _LONGEST_STEP)
        at_risk: dict[str, float] = {}
        result = []
        for task in tasks:
            result.append(task)
            work = task.cost + sum(at_risk.pop(needed.key, 0) for needed in task.dependencies)
            writing = task.bits / 8 / _WRITE_BYTES_PER_SECOND + _SECONDS_PER_FILE
            if task.key in wanted or work >= max(step, _WORK_OVER_WRITING * writing):
                result.append(Task(save, self, task.key, task, cost=writing, stage="checkpoints"))
            else:
                at_risk[task.key] = work
        return result

    def write(self, key: str, value: Any) -> None:
        """Keep a result. If the disk refuses, say so once; the run itself can still succeed."""
        try:
            skeleton, buffers = encode(value)
        except TypeError:
            return
        header = {"key": key, "build": build(), "sizes": list(map(len, buffers)), "value": skeleton}

        def chunks() -> Iterator[Any]:
            digest = sha256()
            for chunk in chunks_of([FORMAT_LINE, json.dumps(header).encode(), b"\n", *buffers]):
                digest.update(chunk)
                yield chunk
            yield digest.digest()

        try:
            write_atomically(self._path(key), chunks())
        except BlocksUnreadable:
            raise
        except HpevalError as error:
            if not self._has_warned:
                _log.warning("Warning: going on without some checkpoints: %s", error)
            self._has_warned = True

    def _path(self, key: str) -> Path:
        return self.folder / f"{key}{_SUFFIX}"

    def _read(self, key: str, take: Callable[[int, Iterator[bytes]], Any]) -> tuple[Any, list[Any]]:
        """The skeleton, and take(size, chunks) for each buffer; or a ValueError that says what is wrong."""
        try:
            with self._path(key).open("rb") as file:
                if file.readline(len(FORMAT_LINE)) != FORMAT_LINE:
                    raise ValueError("is damaged, or not a checkpoint of this format")
                digest = sha256(FORMAT_LINE + (line := file.readline(_LONGEST_HEADER)))
                named, sizes, skeleton = _header(line, os.fstat(file.fileno()).st_size - file.tell())

                def chunks(size: int) -> Iterator[bytes]:
                    for start in range(0, size, _CHUNK_BYTES):
                        digest.update(chunk := file.read(min(size - start, _CHUNK_BYTES)))
                        yield chunk

                buffers = [take(size, chunks(size)) for size in sizes]
                if digest.digest() != file.read(_CHECKSUM_BYTES):
                    raise ValueError("is damaged")
        except OSError as error:
            raise ValueError(f"cannot be read ({error.strerror})") from None
        if named != key:
            raise ValueError("belongs to another computation")
        return skeleton, buffers


def _header(line: bytes, bytes_left: int) -> tuple[str, list[int], Any]:
    with suppress(ValueError, RecursionError):
        match json.loads(line):
            case {"key": str(key), "sizes": list(sizes), "value": skeleton} if (
                all(type(size) is int and size >= 0 for size in sizes)
                and sum(sizes) + _CHECKSUM_BYTES == bytes_left
            ):
                return key, sizes, skeleton
    raise ValueError("is damaged")


def _buffer(size: int, chunks: Iterator[bytes]) -> Any:
    """A long one goes into blocks, if a space is active."""
    if (space := space_for(8 * size)) is not None:
        from hpeval.bigint.blocks.text import BlockedText

        return BlockedText.of(space, chunks)
    data = bytearray()
    for chunk in chunks:
        data += chunk
    return data


def _is_self_contained(task: Task, tasks: Sequence[Task], wanted: Container[str]) -> bool:
    beneath = {each.key for each in in_order(task.dependencies) if each.cost or each.dependencies}
    elsewhere = (each for each in tasks if each.key not in beneath and each.key != task.key)
    is_shared = any(needed.key in beneath for each in elsewhere for needed in each.dependencies)
    # What is not among the tasks is known from an earlier run, and others may have used it.
    return not is_shared and beneath <= {each.key for each in tasks if each.key not in wanted}


def save(checkpoints: Checkpoints, key: str, value: Any) -> None:
    """The one kind of task that runs in the client's process, even on a cluster: the folder is there."""
    checkpoints.write(key, value)
