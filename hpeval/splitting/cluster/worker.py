"""What a worker does: a whole task, the move of its result into blocks, or a job on blocks."""

import pickle
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from io import BytesIO
from time import perf_counter
from typing import Any

from distributed import get_worker

from hpeval.bigint.blocks.space import is_blocked, working_in
from hpeval.bigint.product import use_threads
from hpeval.errors import ResourceError
from hpeval.splitting.build import build
from hpeval.splitting.cluster.connection import other_build, worker_title
from hpeval.splitting.cluster.parcel import Parcel
from hpeval.splitting.cluster.tuning import tuned
from hpeval.splitting.cluster.worker_blocks import WorkerSpace
from hpeval.splitting.codec import field_values, gathered, in_blocks, is_record, record
from hpeval.splitting.tasks import Task

TIMINGS = "hpeval-seconds"  # The topic of the events, each a list of (key, seconds).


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


@contextmanager
def _working(client_build: str) -> Iterator[None]:
    worker = get_worker()
    title = worker_title(worker.name, worker.address)
    if client_build != build():  # It joined after the client looked.
        raise other_build(title, f"hpeval {build()}", client_build)
    try:
        with tuned(worker), use_threads(worker.state.nthreads):
            yield
    except MemoryError:
        raise ResourceError(f"memory ran out on {title}. Ask for less, or use larger workers.") from None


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
