"""What a worker does: a whole task, the move of its result into blocks, or a job on blocks."""

import ctypes
import pickle
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import cache
from io import BytesIO
from time import perf_counter
from typing import Any

from distributed import Worker, get_worker

from hpeval.bigint.blocks.space import is_blocked, working_in
from hpeval.bigint.product import use_threads
from hpeval.errors import ResourceError
from hpeval.splitting.build import build
from hpeval.splitting.cluster.connection import other_build, worker_title
from hpeval.splitting.cluster.parcel import Parcel
from hpeval.splitting.cluster.worker_blocks import WorkerSpace
from hpeval.splitting.codec import field_values, gathered, in_blocks, is_record, record
from hpeval.splitting.resources import give_back_memory, resident_memory
from hpeval.splitting.tasks import Task

TIMINGS = "hpeval-seconds"  # The topic of the events, each a list of (key, seconds).

_IDLE_SECONDS = 10  # How long a worker keeps its free memory for the next task.
_CROWDED_BEFORE, _CROWDED_AFTER = (
    0.35,
    0.65,
)  # Past these shares of its limit, it keeps none: as a task starts or ends.
_M_TRIM_THRESHOLD, _M_MMAP_THRESHOLD = -1, -3  # glibc's names.
_HEAP_BYTES = 2**25

_last_end: list[float] = []  # When the last task of this process ended.


@dataclass(frozen=True)
class _Input:
    key: str


class _Pickler(pickle.Pickler):
    space: Any = None

    def reducer_override(self, item: Any) -> Any:
        """A record goes as its fields, without what it has cached: FLINT's polynomials do not pickle."""
        if is_blocked(item):
            self.space = item.space
        if not is_record(kind := type(item)):
            return NotImplemented
        return record, (kind.__module__, kind.__name__, field_values(item))


Packed = tuple[bytes, bytes]


def packed(value: Any) -> Packed:
    """The lease of its blocks, if it has any, and the value. As bytes, only a process of this build opens them."""
    (pickler := _Pickler(stream := BytesIO())).dump(value)
    return pickler.space.lease() if pickler.space else b"", stream.getvalue()


def _whole(value: Packed) -> Any:
    lease, data = value
    return gathered(_opened(WorkerSpace(pickle.loads(lease)), data)) if lease else pickle.loads(data)


def instructions(tasks: Sequence[Task], inputs: Sequence[str]) -> Packed:
    """The keys of the inputs, and each task's function and plain arguments. Only one task uses each value."""
    marks = {needed.key: _Input(needed.key) for task in tasks for needed in task.dependencies}
    uses = [[needed.key for needed in task.dependencies] for task in tasks]
    return packed(
        (inputs, [(task.key, task.function, task.arguments(marks), used) for task, used in zip(tasks, uses)])
    )


@cache
def _use_the_heap() -> None:
    """Dask's nanny tunes glibc so that each long integer is a new mapping, with a fault for every page."""
    with suppress(AttributeError, OSError, TypeError):
        for option, value in ((_M_MMAP_THRESHOLD, _HEAP_BYTES), (_M_TRIM_THRESHOLD, 4 * _HEAP_BYTES)):
            ctypes.CDLL(None).mallopt(option, value)


@contextmanager
def _working(client_build: str) -> Iterator[None]:
    worker = get_worker()
    title = worker_title(worker.name, worker.address)
    if client_build != build():  # It joined after the client looked.
        raise other_build(title, f"hpeval {build()}", client_build)
    _use_the_heap()
    _give_back_past(worker, _CROWDED_BEFORE)
    try:
        with use_threads(worker.state.nthreads):
            yield
    except MemoryError:
        raise ResourceError(f"memory ran out on {title}. Ask for less, or use larger workers.") from None
    finally:
        _give_back_past(worker, _CROWDED_AFTER)
        _last_end[:] = [ended := perf_counter()]
        worker.loop.add_callback(worker.loop.call_later, _IDLE_SECONDS, _rest, worker, ended)


def _give_back_past(worker: Worker, share: float) -> None:
    if (limit := worker.memory_manager.memory_limit) and resident_memory() > share * limit:
        give_back_memory()


def _rest(worker: Worker, ended: float) -> None:
    if _last_end == [ended] and not worker.state.executing_count:
        give_back_memory()


def _opened(space: WorkerSpace, data: bytes) -> Any:
    with working_in(space):
        return pickle.loads(data)


def perform(client_build: str, instructions: Packed, *inputs: Parcel | Packed) -> Parcel:
    def filled(value: Any) -> Any:
        if isinstance(value, _Input):
            return values[value.key]
        return tuple(map(filled, value)) if type(value) is tuple else value

    with _working(client_build):
        (keys, steps), timings = _whole(instructions), []
        values = {
            key: each.value if isinstance(each, Parcel) else _whole(each) for key, each in zip(keys, inputs)
        }
        for key, function, arguments, used in steps:
            started = perf_counter()
            values[key] = function(*filled(arguments))
            for needed in used:
                del values[needed]
            timings.append((key, perf_counter() - started))
    get_worker().log_event(TIMINGS, timings)
    return Parcel(values.pop(key))


def export(client_build: str, lease: bytes, result: Parcel) -> bytes:
    """The result with its long numbers in this worker's blocks, and those blocks."""
    with _working(client_build):
        space = WorkerSpace(pickle.loads(lease))
        return pickle.dumps((in_blocks(result.value, space), space.made))


def run_job(client_build: str, lease: bytes, job: bytes) -> bytes:
    with _working(client_build):
        space = WorkerSpace(pickle.loads(lease))
        function, arguments = _opened(space, job)
        return pickle.dumps((function(space, *arguments), space.made))
