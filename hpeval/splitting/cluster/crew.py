"""A team of Dask workers: a task hands shares of its large operations, as further tasks, to idle workers.

The task owns the work throughout. A share that fails or is late is simply done by the task itself, so a
helper's death cannot stop it, and workers that wait for each other cannot do so for long.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from time import monotonic
from typing import Any
from uuid import uuid4

import dask.config
from dask.utils import parse_bytes, parse_timedelta
from distributed import Future, Worker, get_client, get_worker, wait

from hpeval.bigint.delegation import delegated_to
from hpeval.bigint.product import release_scratch, use_threads
from hpeval.errors import ResourceError
from hpeval.splitting.build import build
from hpeval.splitting.cluster.connection import other_build, worker_title
from hpeval.splitting.cluster.parcel import Parcel
from hpeval.splitting.cluster.spreading import Costs, Share, Team
from hpeval.splitting.codec import size_in_bytes

SHARE_PREFIX = "share"

_BANDWIDTH, _LATENCY = "400MB", "40ms"  # Unless Dask's configuration has hpeval.bandwidth or hpeval.latency.
_PRIORITY = 100
_SCRATCH_SECONDS = 2  # How long the kernel keeps its memory for the next task.
_GRACE_SECONDS, _GRACE_TRANSFERS = 2, 10


@contextmanager
def working(client_build: str, helpers: Sequence[str] | None = None) -> Iterator[None]:
    """The setting of any task on a worker. With no `helpers`, each large operation looks for idle ones."""
    worker = get_worker()
    title = worker_title(worker.name, worker.address)
    if client_build != build():  # It joined after the client looked.
        raise other_build(title, f"hpeval {build()}", client_build)
    try:
        with use_threads(worker.state.nthreads), delegated_to(_Crew(helpers)):
            yield
    except MemoryError:
        raise ResourceError(f"memory ran out on {title}. Ask for less, or use larger workers.") from None
    finally:
        worker.loop.add_callback(worker.loop.call_later, _SCRATCH_SECONDS, _release_if_idle, worker)


def _release_if_idle(worker: Worker) -> None:
    if not worker.state.executing_count:
        release_scratch()


def assist(owner_build: str, helpers: Sequence[str], function: Callable[..., Any], args: Parcel) -> Parcel:
    with working(owner_build, helpers):
        return Parcel(function(*args.value))


class _Crew(Team):
    def __init__(self, helpers: Sequence[str] | None) -> None:
        self.helpers, self.is_fixed = helpers or (), helpers is not None
        self.costs = Costs(
            get_worker().state.nthreads,
            parse_bytes(dask.config.get("hpeval.bandwidth", _BANDWIDTH)),
            parse_timedelta(dask.config.get("hpeval.latency", _LATENCY)),
        )

    def gather(self) -> int:
        if not self.is_fixed:
            self.helpers = _idle_workers()
        return 1 + len(self.helpers)

    def together(self, shares: Sequence[Share]) -> list[Any]:
        free, started = iter(self.helpers), monotonic()
        own_helpers = [next(free) for _ in range(shares[0].workers - 1)]
        futures = [_hand_out(share, [next(free) for _ in range(share.workers)]) for share in shares[1:]]
        with delegated_to(_Crew(own_helpers)):
            results = [shares[0].function(*shares[0].args)]
        transfers = self.costs.transfer(8 * size_in_bytes([share.args for share in shares[1:]]))
        deadline = 2 * monotonic() - started + _GRACE_SECONDS + _GRACE_TRANSFERS * transfers
        return results + [_collect(futures.pop(0), share, deadline) for share in shares[1:]]


def _idle_workers() -> list[str]:
    """This worker's part of the idle ones. Each that has a task of its own gets a different part."""
    address = get_worker().address
    try:
        processing = get_client().processing()
    except OSError:
        return []
    idle = sorted(worker for worker, keys in processing.items() if not keys and worker != address)
    owners = {
        worker
        for worker, keys in processing.items()
        if any(not str(key).startswith(SHARE_PREFIX) for key in keys)
    }
    ranks = sorted(owners | {address})
    return idle[ranks.index(address) :: len(ranks)]


def _hand_out(share: Share, workers: list[str]) -> Future | None:
    """The arguments are published on this worker, and the helper fetches them from here."""
    with suppress(OSError):
        client, key = get_client(), f"{SHARE_PREFIX}-{uuid4().hex}"
        args = client.scatter(Parcel(share.args), hash=False)
        return client.submit(
            assist,
            build(),
            workers[1:],
            share.function,
            args,
            key=key,
            workers=workers[:1],
            priority=_PRIORITY,
        )
    return None


def _collect(future: Future | None, share: Share, deadline: float) -> Any:
    if future is not None:
        try:
            with suppress(Exception):
                wait(future, timeout=max(deadline - monotonic(), 0.1))
                return future.result(timeout=max(deadline - monotonic(), _GRACE_SECONDS) * 2).value
        finally:
            future.release()
    return share.function(*share.args)
