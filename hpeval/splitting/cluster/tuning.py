"""What hpeval changes on a plain Dask worker that runs its tasks: the use of memory, and the rate of the profiler."""

import ctypes
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from threading import Lock
from time import perf_counter

from distributed import Worker

from hpeval.splitting.resources import give_back_memory, resident_memory

_IDLE_SECONDS = 10  # How long a worker keeps its free memory for the next task.
# Past these shares of its limit, it keeps none: as a task starts or ends.
_CROWDED_BEFORE, _CROWDED_AFTER = 0.35, 0.65
_M_TRIM_THRESHOLD, _M_MMAP_THRESHOLD = -1, -3  # glibc's names.
_HEAP_BYTES = 2**25
_SAMPLE_MILLISECONDS = 250

_last_end: list[float] = []  # When the last task of this process ended.
_busy_threads: Counter[str] = Counter()  # Those with hpeval's tasks, by the worker's id.
_lock = Lock()


@contextmanager
def tuned(worker: Worker) -> Iterator[None]:
    """For the time of one task."""
    _use_the_heap()
    _give_back_past(worker, _CROWDED_BEFORE)
    _count_threads(worker, 1)
    try:
        yield
    finally:
        _count_threads(worker, -1)
        _give_back_past(worker, _CROWDED_AFTER)
        _last_end[:] = [ended := perf_counter()]
        worker.loop.add_callback(worker.loop.call_later, _IDLE_SECONDS, _rest, worker, ended)


@cache
def _use_the_heap() -> None:
    """Dask's nanny tunes glibc so that each long integer is a new mapping, with a fault for every page."""
    with suppress(AttributeError, OSError, TypeError):
        for option, value in ((_M_MMAP_THRESHOLD, _HEAP_BYTES), (_M_TRIM_THRESHOLD, 4 * _HEAP_BYTES)):
            ctypes.CDLL(None).mallopt(option, value)


def _give_back_past(worker: Worker, share: float) -> None:
    if (limit := worker.memory_manager.memory_limit) and resident_memory() > share * limit:
        give_back_memory()


def _rest(worker: Worker, ended: float) -> None:
    if _last_end == [ended] and not worker.state.executing_count:
        give_back_memory()


def _count_threads(worker: Worker, change: int) -> None:
    """While all the threads run hpeval's tasks, the profiler takes fewer samples.

    Dask takes 100 a second, which costs some percent of a core, and nearly all would show one call of the C kernel.
    """
    if (profiler := worker.periodic_callbacks.get("profile")) is None:
        return
    with _lock:
        _busy_threads[worker.id] += change
        usual = vars(profiler).setdefault("usual_time", profiler.callback_time)
        is_ours = _busy_threads[worker.id] >= worker.state.nthreads
        profiler.callback_time = max(usual, _SAMPLE_MILLISECONDS) if is_ours else usual
