"""The client's side of the blocks: each job is a Dask task, whose small result lists the blocks that it has made.

Dask chooses the workers, so blocks lie wherever their jobs ran. Every long number depends on blocks of every worker,
so nothing is gained by tracing what a lost worker held: the run starts again, from its checkpoints.

The client reads blocks through the scheduler, until each worker that holds some has answered it directly.
"""

import asyncio
import pickle
import weakref
from collections import defaultdict, deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import CancelledError, ThreadPoolExecutor
from contextlib import AbstractContextManager, suppress
from itertools import count
from typing import Any, TypeVar
from uuid import uuid4

from dask.task_spec import Task as DaskTask
from distributed import Client, Future, KilledWorker

from hpeval.bigint.blocks.space import Block, BlocksLost, Limits, Range, Reader, Space, working_in
from hpeval.errors import HpevalError
from hpeval.splitting.build import build
from hpeval.splitting.cluster.channels import Channels, has_sockets
from hpeval.splitting.cluster.connection import ask, may_reach_workers
from hpeval.splitting.cluster.watch import Watch
from hpeval.splitting.cluster.worker import run_job
from hpeval.splitting.cluster.worker_blocks import DROP, READ, Lease, drop_space, fetch, in_messages, request

T = TypeVar("T")

_PRIORITY = 100  # Over whole tasks, since a job that waits holds up its round.
_READS_AHEAD = 4
_ANSWER_SECONDS = 5  # In which a worker must answer, or it counts as out of reach.


class ClusterSpace(Space):
    def __init__(self, client: Client, limits: Limits, store_bytes: int) -> None:
        self.client, self.limits, self.store_bytes = client, limits, store_bytes
        self.name = uuid4().hex[:12]
        self.homes: set[str] = set()
        self._reached: set[str] = set()
        self._unused: deque[tuple[str, Any]] = deque()
        self._whole_jobs: dict[str, list[Future]] = {}  # Of each round that is under way.
        self._spent: deque[Future] = deque()
        self._rounds = count()
        self._channels = Channels(client.rpc, client.loop.asyncio_loop)

    def lease(self) -> bytes:
        return pickle.dumps(Lease(self.client.id, self.name, self.store_bytes, self.limits))

    def adopted(self, reply: bytes) -> Any:
        """A job's result. Its blocks are dropped once this process no longer refers to them."""
        with working_in(self):
            result, made = pickle.loads(reply)
        for block in made:
            if block.home not in self.homes:
                self.homes.add(block.home)
                asyncio.run_coroutine_threadsafe(self._try_directly(block), self.client.loop.asyncio_loop)
            weakref.finalize(block, self._unused.append, (block.home, block.key)).atexit = False
        return result

    async def _try_directly(self, block: Block) -> None:
        """Only the worker that holds this block can answer, so nothing else at its address is taken for it."""
        with suppress(Exception):
            if not self.client.direct_to_workers and await may_reach_workers(self.client):
                asking = request(self.client.rpc, None, block.home, READ, ranges=[(block.key, 0, 1)])
                if await asyncio.wait_for(asking, _ANSWER_SECONDS):
                    self._reached.add(block.home)

    @property
    def is_direct(self) -> bool:
        """Whether requests go straight to the workers."""
        return bool(self.client.direct_to_workers or (self.homes and self.homes <= self._reached))

    def put(self, data: memoryview, is_given: bool = False) -> Block:
        return self.map(_put, [(bytes(data),)])[0]

    def reading(self, ranges: Sequence[Range]) -> AbstractContextManager[Reader]:
        async def fetched(batch: Sequence[Range], asynchronous: bool) -> list[Any]:
            return await fetch(batch, *self._route)

        if ranges and self.is_direct and has_sockets(ranges[0][0].home):
            return self._channels.reading(ranges, self._watch().check)
        return in_messages(ranges, lambda batch: self._watch().wait(fetched, batch))

    def prefetched(self, read: Callable[[Any], T], items: Iterable[Any]) -> Iterator[T]:
        with ThreadPoolExecutor(_READS_AHEAD) as threads:
            pending: deque[Any] = deque()
            for item in items:
                pending.append(threads.submit(read, item))
                if len(pending) > _READS_AHEAD:
                    yield pending.popleft().result()
            while pending:
                yield pending.popleft().result()

    def map(
        self, function: Callable[..., T], jobs: Sequence[tuple[Any, ...]], whole: bool = False
    ) -> list[T]:
        watch, lease = self._watch(), self.lease()
        name = f"{function.__name__.strip('_')}-{self.name}{next(self._rounds):08x}"
        tasks = [
            DaskTask((name, place), run_job, build(), lease, pickle.dumps((function, job)))
            for place, job in enumerate(jobs)
        ]
        self.drop_unused()
        graph = {task.key: task for task in tasks}
        futures = self.client.get(graph, list(graph), sync=False, priority=_PRIORITY)
        self._whole_jobs[name] = futures if whole else []
        self._release_spent()
        try:
            return list(map(self.adopted, watch.wait(self.client.gather, futures)))
        except (CancelledError, KilledWorker):
            raise BlocksLost from None
        finally:
            del self._whole_jobs[name]
            self._spent += futures
            if self.is_closed or not all(future.done() for future in futures):
                self._release_spent()

    def whole_jobs(self) -> int:
        """How many have yet to end."""
        return sum(not future.done() for futures in list(self._whole_jobs.values()) for future in futures)

    def _release_spent(self) -> None:
        """Only after the next round is submitted. Dask would hold that back for 10 ms after another message."""
        with suppress(IndexError):
            while True:
                self._spent.popleft().release()

    def drop_unused(self) -> None:
        """Tell the workers, and do not wait for them."""
        keys = defaultdict(list)
        with suppress(IndexError):
            while True:
                home, key = self._unused.popleft()
                keys[home].append(key)
        if keys:
            asyncio.run_coroutine_threadsafe(self._drop(keys), self.client.loop.asyncio_loop)

    def close(self) -> None:
        """Drop every block. Tasks that still work on them end with their next job."""
        self.is_closed = True
        self._channels.close()
        self._release_spent()
        with suppress(HpevalError):
            ask(self.client, self._drop_all)

    async def _drop(self, keys: dict[str, list[Any]]) -> None:
        await asyncio.gather(
            *(request(*self._route, home, DROP, keys=keys[home]) for home in keys), return_exceptions=True
        )

    async def _drop_all(self) -> None:
        """On every worker, since a job that was given up may have left blocks that nobody has heard of.

        A worker that is slow to answer still gets the request, and one that has died must not hold up the next attempt.
        """
        with suppress(Exception):
            await asyncio.wait_for(self.client.run(drop_space, self.name, on_error="ignore"), _ANSWER_SECONDS)

    @property
    def _route(self) -> tuple[Any, Any]:
        return self.client.rpc, None if self.is_direct else self.client.scheduler

    def _watch(self) -> Watch:
        def require(workers: Iterable[str]) -> None:
            if self.is_closed or not set(self.homes) <= set(workers):
                raise BlocksLost

        if self.is_closed:
            raise BlocksLost
        return Watch(self.client, require)


def _put(space: Space, data: bytes) -> Block:
    return space.put(memoryview(data))
