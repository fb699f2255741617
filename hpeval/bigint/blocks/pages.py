"""Memory straight from the system. A thread keeps its own from job to job, since new pages must first be cleared."""

from contextlib import suppress
from itertools import accumulate
from threading import get_ident

_workspaces: dict[int, memoryview] = {}


def new_pages(size: int) -> memoryview:
    """New zeros, aligned for any vector, that go back to the system when they are dropped."""
    import mmap

    try:
        memory = mmap.mmap(-1, max(size, 1), flags=mmap.MAP_PRIVATE | mmap.MAP_ANONYMOUS)
    except OSError:
        raise MemoryError from None
    with suppress(AttributeError, OSError):
        memory.madvise(mmap.MADV_HUGEPAGE)
    return memoryview(memory)[:size]


def workspace(*sizes: int) -> list[memoryview]:
    """Aligned buffers with any contents, which serve until this thread's next call."""
    *starts, total = accumulate((-(-size // 64) * 64 for size in sizes), initial=0)
    if len(memory := _workspaces.pop(get_ident(), memoryview(b""))) < total:
        del memory
        memory = new_pages(total)
    _workspaces[get_ident()] = memory
    return [memory[start : start + size] for start, size in zip(starts, sizes)]


def release_workspaces() -> None:
    _workspaces.clear()


def cleared(buffer: memoryview) -> memoryview:
    import ctypes

    if buffer:
        ctypes.memset(ctypes.addressof(ctypes.c_char.from_buffer(buffer)), 0, len(buffer))
    return buffer
