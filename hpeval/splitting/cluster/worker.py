"""What a worker does for each task."""

import pickle
from dataclasses import dataclass
from io import BytesIO
from time import perf_counter
from typing import Any

from distributed import get_worker

from hpeval.bigint.product import release_scratch, use_threads
from hpeval.errors import ResourceError
from hpeval.splitting.build import build
from hpeval.splitting.cluster.connection import other_build, worker_title
from hpeval.splitting.cluster.parcel import Parcel
from hpeval.splitting.codec import field_values, is_record, record
from hpeval.splitting.tasks import Task

TIMINGS = "hpeval-seconds"  # The topic of the events (key, seconds).


@dataclass(frozen=True)
class _Input:
    place: int


class _Pickler(pickle.Pickler):
    def reducer_override(self, item: Any) -> Any:
        """A record goes as its fields, without what it has cached: FLINT's polynomials do not pickle."""
        kind = type(item)
        return (
            (record, (kind.__module__, kind.__name__, field_values(item)))
            if is_record(kind)
            else NotImplemented
        )


def instructions(task: Task) -> bytes:
    """The function and its plain arguments. As bytes, they are opened by nobody but a worker of this build."""
    inputs = {needed.key: _Input(place) for place, needed in enumerate(task.dependencies)}
    _Pickler(stream := BytesIO()).dump((task.key, task.function, task.arguments(inputs)))
    return stream.getvalue()


def perform(client_build: str, instructions: bytes, *inputs: Parcel) -> Parcel:
    worker = get_worker()
    if client_build != build():  # It joined after the client looked.
        raise other_build(worker_title(worker.name, worker.address), f"hpeval {build()}", client_build)

    def filled(value: Any) -> Any:
        if isinstance(value, _Input):
            return inputs[value.place].value
        return tuple(map(filled, value)) if type(value) is tuple else value

    key, function, arguments = pickle.loads(instructions)
    started = perf_counter()
    try:
        with use_threads(worker.state.nthreads):
            result = function(*filled(arguments))
    except MemoryError:
        raise ResourceError(
            f"memory ran out on {worker_title(worker.name, worker.address)}. Ask for less, or use larger workers."
        ) from None
    finally:
        release_scratch()
    worker.log_event(TIMINGS, (key, perf_counter() - started))
    return Parcel(result)
