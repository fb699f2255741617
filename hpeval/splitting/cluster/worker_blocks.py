"""A worker's side of the blocks: its store, the requests that it answers, and the space in which its jobs run.

A job reads ranges of blocks straight from the workers that hold them, over Dask's own connections. As results of
Dask tasks, the tiles of a product would need a task each, and the scheduler would take longer than the product.
What does not fit the worker's memory goes to its Dask spill folder.
"""

import asyncio
import pickle
from collections import defaultdict
from collections.abc import Awaitable, Callable, Iterator, Sequence
from contextlib import suppress
from itertools import count
from threading import Lock
from typing import Any, NamedTuple, TypeVar

from distributed import Worker, get_worker
from distributed.protocol import to_serialize

from hpeval.bigint.blocks.space import Block, BlocksUnreadable, Limits, Request, Space
from hpeval.bigint.blocks.store import Store

T = TypeVar("T")

READ, DROP = "hpeval_read", "hpeval_drop"  # The names of the requests.

_MESSAGE_BYTES = 2**22
_MESSAGES_AT_ONCE = 4
_LEASE_SECONDS = 5  # How often a worker asks whether the clients whose blocks it holds are still there.

_lock = Lock()
_keys = count()


class BlocksLost(BlocksUnreadable):
    def __init__(
        self, message: str = "a worker was lost with its blocks. Run the same command again."
    ) -> None:
        super().__init__(message)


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
        worker.handlers |= {READ: self.read, DROP: self.drop}
        asyncio.run_coroutine_threadsafe(self.watch_clients(), worker.loop.asyncio_loop)

    def read(self, ranges: Sequence[tuple[Any, int, int]]) -> list[Any] | None:
        try:
            return [to_serialize(self.store.view(tuple(key), start, size)) for key, start, size in ranges]
        except KeyError:
            return None

    def drop(self, keys: Sequence[Any] = (), space: str = "") -> None:
        for key in keys:
            self.store.drop(tuple(key))
        self.store.drop_all(lambda key: key[1] == space)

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
                    self.store.drop_all(lambda key, gone=gone: key[0] in gone)  # type: ignore[misc]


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
        self.store.resize_if_empty(lease.store_bytes)

    def put(self, data: memoryview) -> Block:
        block = Block(self.worker.address, (self.lease.client, self.lease.space, next(_keys)), len(data))
        self.store.put(block.key, data)
        self.made.append(block)
        return block

    def read(self, requests: Sequence[Request]) -> None:
        async def ask(home: str, ranges: list[Any]) -> Any:
            return await getattr(self.worker.rpc(home), READ)(ranges=ranges)

        here = self.worker.address
        remote = [request for request in requests if request[0].home != here]
        arrival = remote and asyncio.run_coroutine_threadsafe(
            fetch(remote, ask, here), self.worker.loop.asyncio_loop
        )
        try:
            for block, start, buffer in requests:
                if block.home == here:
                    self.store.read(block.key, start, buffer)
        except KeyError:
            raise BlocksLost from None
        if arrival:
            arrival.result()

    def map(
        self, function: Callable[..., T], jobs: Sequence[tuple[Any, ...]], whole: bool = False
    ) -> list[T]:
        return [function(self, *job) for job in jobs]


def _messages(requests: Sequence[Request]) -> Iterator[list[Request]]:
    message: list[Request] = []
    size = 0
    for block, start, buffer in requests:
        for done in range(0, len(buffer), _MESSAGE_BYTES):
            part = buffer[done : done + _MESSAGE_BYTES]
            if message and size + len(part) > _MESSAGE_BYTES:
                yield message
                message, size = [], 0
            message.append((block, start + done, part))
            size += len(part)
    yield message


async def fetch(
    requests: Sequence[Request], ask: Callable[[str, list[Any]], Awaitable[Any]], here: str = ""
) -> None:
    """Fill the buffers, a few messages at a time. Each worker begins with another peer, so that none is crowded."""
    by_home: dict[str, list[Request]] = defaultdict(list)
    for request in requests:
        by_home[request[0].home].append(request)
    homes = sorted(by_home, key=lambda home: (home < here, home))
    waiting = ((home, message) for home in homes for message in _messages(by_home[home]))

    async def carry() -> None:
        for home, message in waiting:
            try:
                reply = await ask(home, [(block.key, start, len(buffer)) for block, start, buffer in message])
            except (
                OSError,
                asyncio.CancelledError,
            ):  # Dask cancels a connection to a worker that it has lost.
                raise BlocksLost from None
            if reply is None:
                raise BlocksLost
            for (_, _, buffer), data in zip(message, reply, strict=True):
                buffer[:] = data

    await asyncio.gather(*(carry() for _ in range(_MESSAGES_AT_ONCE)))
