"""A worker's side of the blocks: its store, the requests that it answers, and the space in which its jobs run.

A job reads ranges of blocks straight from the workers that hold them, over channels. As results of
Dask tasks, the tiles of a product would need a task each, and the scheduler would take longer than the product.
What does not fit the worker's memory goes to its Dask spill folder.
"""

import asyncio
import pickle
import secrets
from collections import defaultdict, deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from itertools import count
from threading import Lock
from typing import Any, NamedTuple, TypeVar

from distributed import Worker, get_worker
from distributed.comm import Comm
from distributed.core import Status
from distributed.protocol import to_serialize

from hpeval.bigint.blocks.space import Block, BlocksLost, Limits, Range, Reader, Space
from hpeval.bigint.blocks.store import Store
from hpeval.splitting.cluster.channels import OPEN, Channels, accept, has_sockets

T = TypeVar("T")

READ, DROP = "hpeval_read", "hpeval_drop"  # The names of the requests.

_MESSAGE_BYTES = 2**23
_MOST_CLOSED = 1000
_LEASE_SECONDS = 5  # How often a worker asks whether the clients whose blocks it holds are still there.

_lock = Lock()
_closed: deque[str] = deque(maxlen=_MOST_CLOSED)  # Spaces, whose late jobs must leave nothing.
_keys = count(secrets.randbits(62))  # So that a worker that starts again on the same port repeats none.


class Lease(NamedTuple):
    """What a worker needs to know to keep blocks for one space of one client."""

    client: str
    space: str
    store_bytes: int
    limits: Limits


class _Holder:
    """The blocks on one worker. A block's key is (client, space, number)."""

    def __init__(self, worker: Worker, store_bytes: int) -> None:
        self.worker, self.store = worker, Store(store_bytes, worker.local_directory)
        self.clients: set[str] = set()
        self.channels: dict[tuple[str, str], Channels] = {}  # By client and space.
        worker.handlers |= {OPEN: self.open, READ: self.read, DROP: self.drop}
        asyncio.run_coroutine_threadsafe(self.watch_clients(), worker.loop.asyncio_loop)

    async def open(self, comm: Comm) -> Status:
        await accept(comm, self.store)
        return Status.dont_reply

    def read(self, ranges: Sequence[tuple[Any, int, int]]) -> list[Any] | None:
        """The bytes from each key, start and size. None if a block is unknown."""
        if not all(tuple(key) in self.store for key, _, _ in ranges):
            return None
        return [to_serialize(self.store.view(tuple(key), start, size)) for key, start, size in ranges]

    def drop(self, keys: Sequence[Any]) -> None:
        self.store.drop_all(set(map(tuple, keys)).__contains__)

    def drop_all(self, is_chosen: Callable[[Any], bool]) -> None:
        self.store.drop_all(is_chosen)
        for key in filter(is_chosen, list(self.channels)):
            self.channels.pop(key).close()

    async def watch_clients(self) -> None:
        """A client that is killed cannot say that its blocks may go."""
        while True:
            await asyncio.sleep(_LEASE_SECONDS)
            if clients := set(self.clients):
                with suppress(OSError):
                    reply = await self.worker.scheduler.run_function(
                        function=pickle.dumps(_connected_clients)
                    )
                    gone = clients - set(reply.get("result", clients))
                    self.clients -= gone
                    self.drop_all(lambda key, gone=gone: key[0] in gone)  # type: ignore[misc]


def drop_space(name: str, dask_worker: Worker) -> None:
    """A worker that has had no blocks notes the name too, since its first job may still be on its way."""
    _closed.append(name)
    if holder := dask_worker.extensions.get("hpeval"):
        holder.drop_all(lambda key: key[1] == name)


def _connected_clients(dask_scheduler: Any) -> list[str]:
    return list(dask_scheduler.clients)


class WorkerSpace(Space):
    """For one job. `made` lists its blocks, which the client takes over."""

    def __init__(self, lease: Lease) -> None:
        self.lease, self.limits, self.worker = lease, lease.limits, get_worker()
        self.made: list[Block] = []
        with _lock:
            if "hpeval" not in self.worker.extensions:
                self.worker.extensions["hpeval"] = _Holder(self.worker, lease.store_bytes)
        holder = self.worker.extensions["hpeval"]
        holder.clients.add(lease.client)
        self.store = holder.store
        self.store.room, self.loop = lease.store_bytes, self.worker.loop.asyncio_loop
        self.channels = holder.channels.setdefault(lease[:2], Channels(self.worker.rpc, self.loop))
        if lease.space in _closed:
            holder.channels.pop(lease[:2], None)
            raise BlocksLost

    def put(self, data: memoryview, is_given: bool = False) -> Block:
        block = Block(self.worker.address, (self.lease.client, self.lease.space, next(_keys)), len(data))
        self.store.put(block.key, data, is_given)
        if self.lease.space in _closed:
            self.store.drop(block.key)
            raise BlocksLost
        self.made.append(block)
        return block

    @contextmanager
    def reading(self, ranges: Sequence[Range]) -> Iterator[Reader]:
        here, later = self.worker.address, iter(ranges)
        remote = [each for each in ranges if each[0].home != here]

        def fetched(batch: Sequence[Range]) -> list[Any]:
            return asyncio.run_coroutine_threadsafe(fetch(batch, self.worker.rpc), self.loop).result()

        def read(buffer: memoryview) -> None:
            block, start, _ = next(later)
            try:
                self.store.read(block.key, start, buffer) if block.home == here else read_remote(buffer)
            except KeyError:
                raise BlocksLost from None

        with (
            self.channels.reading(remote)
            if has_sockets(here)
            else in_messages(remote, fetched) as read_remote
        ):
            yield read

    def map(
        self, function: Callable[..., T], jobs: Sequence[tuple[Any, ...]], whole: bool = False
    ) -> list[T]:
        return [function(self, *job) for job in jobs]


async def request(pool: Any, scheduler: Any, home: str, name: str, **arguments: Any) -> Any:
    """A worker's answer, by Dask's pool of connections; or through the scheduler, if that is not None."""
    if scheduler is None:
        return await getattr(pool(home), name)(**arguments)
    return await scheduler.proxy(msg={"op": name, **arguments}, worker=home)


async def fetch(ranges: Sequence[Range], pool: Any, scheduler: Any = None) -> list[Any]:
    """The bytes of each range, in one message from each worker."""
    by_home: dict[str, list[tuple[Any, int, int]]] = defaultdict(list)
    for block, start, size in ranges:
        by_home[block.home].append((block.key, start, size))
    try:
        replies = await asyncio.gather(
            *(request(pool, scheduler, home, READ, ranges=wanted) for home, wanted in by_home.items())
        )
    except (OSError, asyncio.CancelledError):  # Dask cancels a connection to a worker that it has lost.
        raise BlocksLost from None
    if None in replies:
        raise BlocksLost
    parts = dict(zip(by_home, map(iter, replies)))
    return [next(parts[block.home]) for block, _, _ in ranges]


@contextmanager
def in_messages(ranges: Sequence[Range], fetched: Callable[[Sequence[Range]], list[Any]]) -> Iterator[Reader]:
    """As `Space.reading`, where there is no channel. `fetched` gives the bytes of a few ranges."""

    def parts() -> Iterator[Any]:
        first = total = 0
        for stop, (_, _, size) in enumerate(ranges, 1):
            if (total := total + size) >= _MESSAGE_BYTES or stop == len(ranges):
                yield from fetched(ranges[first:stop])
                first, total = stop, 0

    later = parts()
    yield lambda buffer: buffer.__setitem__(slice(None), next(later))
