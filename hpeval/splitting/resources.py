"""The cores and memory that this process may use, with the limits of its control group and rlimits."""

import math
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path
from typing import NamedTuple

from hpeval.bigint.product import release_scratch
from hpeval.errors import InputError, ResourceError

_CGROUP_ROOT = Path("/sys/fs/cgroup")
ALWAYS_FITS = 32 * 2**20
_SIZE = re.compile(r"(\+?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:e[+-]?[0-9]+)?)?\s*(?:([kmgtp])(i)?)?b?")
_SEPARATOR = re.compile(r"(?<=[0-9])(?:_(?=[0-9])| (?=[0-9]{3}(?![0-9])))")
_LIMIT: ContextVar[int | None] = ContextVar("memory_limit", default=None)


def _read(path: Path) -> str:
    try:
        return path.read_text()
    except OSError:
        return ""


def _table(path: Path) -> dict[str, int]:
    """The first number on each line of a file like meminfo, by the line's name."""
    rows = (line.split() for line in _read(path).splitlines())
    return {row[0].rstrip(":"): int(row[1]) for row in rows if len(row) > 1 and row[1].isdigit()}


def _control_groups(controller: str) -> Iterator[Path]:
    """The folders of this process's control group and of its ancestors, in either version of cgroups."""
    for line in _read(Path("/proc/self/cgroup")).splitlines():
        _, controllers, group = line.split(":", 2)
        if not controllers or controller in controllers.split(","):
            relative = Path(group.lstrip("/"))
            yield from (_CGROUP_ROOT / controllers / folder for folder in (relative, *relative.parents))


def usable_cores() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    for folder in _control_groups("cpu"):
        names = "cpu.max", "cpu.cfs_quota_us", "cpu.cfs_period_us"  # A version has the first or the others.
        text = " ".join(_read(folder / name) for name in names)
        if len(words := text.split()) == 2 and words[0].isdigit():
            cores = min(cores, math.ceil(int(words[0]) / int(words[1])))
    return cores


def _memory_bounds() -> Iterator[int]:
    if available := _table(Path("/proc/meminfo")).get("MemAvailable"):
        yield available * 1024
    else:
        import psutil  # Comes with distributed.

        yield psutil.virtual_memory().available
    for folder in _control_groups("memory"):
        # Past memory.high, a process is not killed, but is slowed almost to a halt.
        for name in ("memory.max", "memory.high", "memory.limit_in_bytes"):
            if (limit := _read(folder / name).strip()).isdigit():
                held = _table(folder / "memory.stat")
                yield int(limit) - held.get("anon", held.get("total_rss", 0))
    if os.name == "posix":
        import resource

        status = _table(Path("/proc/self/status"))
        for kind, in_use in ((resource.RLIMIT_AS, "VmSize"), (resource.RLIMIT_DATA, "VmData")):
            if (cap := resource.getrlimit(kind)[0]) != resource.RLIM_INFINITY:
                yield cap - status.get(in_use, 0) * 1024


def available_memory() -> int:
    """The bytes that this process can still take."""
    return max(0, min(_memory_bounds()))


def resident_memory() -> int:
    """The bytes that this process holds now."""
    if kilobytes := _table(Path("/proc/self/status")).get("VmRSS"):
        return kilobytes * 1024
    import psutil

    return psutil.Process().memory_info().rss


class Host(NamedTuple):
    """One process. It holds `resident` bytes now, and may come to `limit`. `free_disk` is None with no swap."""

    resident: float
    limit: float
    threads: int
    free_disk: float | None
    cache: float  # The memory that the system may use to cache the swap file.


def this_host(threads: int, memory: int | None, free_disk: float | None) -> Host:
    resident, available = resident_memory(), available_memory()
    return Host(
        resident, min(resident + available, memory or resident + available), threads, free_disk, available
    )


def free_disk(folder: str | os.PathLike[str]) -> int:
    """On the disk where this folder is, or would be made."""
    import shutil

    path = Path(folder).absolute()
    return shutil.disk_usage(next(filter(os.path.exists, (path, *path.parents)))).free


def give_back_memory() -> None:
    """Return to the system what the kernel and the C library keep for their next use."""
    import ctypes

    release_scratch()
    with suppress(AttributeError, OSError, TypeError):  # Only glibc keeps much, and has this function.
        ctypes.CDLL(None).malloc_trim(0)


def parse_bytes(size: object, name: str) -> int:
    """A number of bytes, or text such as 700MB, 1.5 GB or 2GiB. Dask's spellings serve too."""
    text = str(size).strip().lower() if type(size) is not bool and isinstance(size, int | float | str) else ""
    match = _SIZE.fullmatch(_SEPARATOR.sub("", text))
    if match and (match[1] or match[2]) and math.isfinite(count := float(match[1] or 1)):
        count *= (1024 if match[3] else 1000) ** " kmgtp".index(match[2] or " ")
        if 1 <= count < 2**70:
            return int(count)
    raise InputError(f"{name} must be a size such as 700MB or 1.5GB, not {size!r}.")


def format_bytes(count: float) -> str:
    units = ("kB", "MB", "GB", "TB", "PB")
    place = min(max(int(math.log10(max(count, 1))) // 3, 1), len(units))
    return f"{count / 1000**place:.3g} {units[place - 1]}"


@contextmanager
def memory_limited(limit: int | None) -> Iterator[None]:
    """Let `require_memory`, in this thread, hold the process to this resident size."""
    token = _LIMIT.set(limit)
    try:
        yield
    finally:
        _LIMIT.reset(token)


def require_memory(needed: float) -> None:
    """Refuse work that is done whole and cannot fit, since GMP and FLINT abort the process when memory runs out."""
    if needed > ALWAYS_FITS and needed > (available := available_memory()):
        raise ResourceError(
            f"this needs about {format_bytes(needed)} of memory, and {format_bytes(available)} is available.\n"
            "Ask for less."
        )
    if (limit := _LIMIT.get()) is not None and (total := needed + resident_memory()) > limit:
        raise ResourceError(
            f"this needs about {format_bytes(total)} of memory for a step that cannot use --swap, and "
            f"{format_bytes(limit)} is allowed.\nRaise --memory, or ask for less."
        )
