"""Ranges of blocks, straight from one process's memory to another's.

A channel begins as one of Dask's connections, so it needs no port of its own and has Dask's TLS. Its socket is then
taken out of the event loop, whose work for each piece costs more than the copy, and is served by a thread.

A reader asks each worker once for all the ranges that it needs from there, and takes them in its own order. The
workers send ahead as far as the sockets' buffers allow, so the transfer overlaps the reader's arithmetic.
"""

import asyncio
import json
import socket
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError, wait
from contextlib import contextmanager, suppress
from threading import Lock, Thread
from typing import Any

from hpeval.bigint.blocks.space import BlocksLost, Range
from hpeval.bigint.blocks.store import Store
from hpeval.errors import HpevalError

OPEN = "hpeval_channel"  # The name of the request.

_PIECE_BYTES = 2**20  # The most that a worker reads from its disk at a time, for one reader.
_LENGTH_BYTES = 8
_POLL_SECONDS = 1.0


def has_sockets(address: str) -> bool:
    """Whether a channel can lead to this worker."""
    return address.startswith(("tcp:", "tls:"))


def _taken_from(comm: Any) -> socket.socket:
    """In the event loop. The connection is closed for Dask, with another socket in the place of its own."""
    stream = comm.stream
    stream.io_loop.remove_handler(channel := stream.socket)
    stream.socket = socket.socket()
    comm.abort()
    if hasattr(socket, "TCP_USER_TIMEOUT"):  # A reader may rightly leave data unread for long.
        channel.setsockopt(socket.IPPROTO_TCP, socket.TCP_USER_TIMEOUT, 0)
    return channel


def _move(call: Callable[[memoryview], int], data: memoryview, check: Callable[[], object] = bool) -> None:
    """All the data, by a socket's `send` or `recv_into`. `check` is called whenever that has waited too long."""
    while data:
        try:
            if not (count := call(data)):
                raise ConnectionResetError
            data = data[count:]
        except TimeoutError as error:
            if error.errno:  # The system has given up the connection.
                raise
            check()


async def accept(comm: Any, store: Store) -> None:
    """A worker's answer to OPEN."""
    await comm.write(True)
    Thread(target=_serve, args=(_taken_from(comm), store), daemon=True, name="hpeval-channel").start()


def _serve(channel: socket.socket, store: Store) -> None:
    """Until the reader closes the channel. If a block is unknown or unreadable, the reader sees it close."""
    channel.settimeout(None)
    with channel, suppress(OSError, KeyError, HpevalError):
        while True:
            _move(channel.recv_into, memoryview(length := bytearray(_LENGTH_BYTES)))
            _move(channel.recv_into, memoryview(text := bytearray(int.from_bytes(length, "little"))))
            for key, start, size in json.loads(text):
                for first in range(start, start + size, _PIECE_BYTES):
                    channel.sendall(store.view(tuple(key), first, min(start + size - first, _PIECE_BYTES)))


class Channels:
    """One process's channels for one space. `pool` is Dask's pool of connections, which lives in `loop`."""

    def __init__(self, pool: Any, loop: asyncio.AbstractEventLoop) -> None:
        self.pool, self.loop, self.is_closed = pool, loop, False
        self._idle: dict[str, list[socket.socket]] = defaultdict(list)
        self._lock = Lock()

    def close(self) -> None:
        """Those in use are closed when their readers next wait, or end."""
        self.is_closed = True
        self._give_back({})

    @contextmanager
    def reading(
        self, ranges: Sequence[Range], check: Callable[[], object] = bool
    ) -> Iterator[Callable[[memoryview], object]]:
        """As `Space.reading`. During a long wait, `check` is called now and then, and may raise."""
        wanted: dict[str, list[tuple[Any, int, int]]] = defaultdict(list)
        for block, start, size in ranges:
            wanted[block.home].append((block.key, start, size))
        homes, channels = [block.home for block, _, _ in reversed(ranges)], dict[str, socket.socket]()

        def require() -> None:
            if self.is_closed:
                raise BlocksLost
            check()

        def read(buffer: memoryview) -> None:
            with _losses():
                _move(channels[homes[-1]].recv_into, buffer, require)
            homes.pop()

        try:
            with _losses():
                self._take(channels, list(wanted), require)
                for home, channel in channels.items():
                    text = json.dumps(wanted[home]).encode()
                    _move(
                        channel.send, memoryview(len(text).to_bytes(_LENGTH_BYTES, "little") + text), require
                    )
            yield read
        finally:
            for home in channels.keys() & homes:  # Unread bytes are on their way.
                channels.pop(home).close()
            self._give_back(channels)

    def _take(self, channels: dict[str, socket.socket], homes: list[str], check: Callable[[], None]) -> None:
        with self._lock:
            channels |= {home: self._idle[home].pop() for home in homes if self._idle[home]}
        opening = {
            home: asyncio.run_coroutine_threadsafe(self._opened(home), self.loop)
            for home in homes
            if home not in channels
        }
        try:
            for home, future in opening.items():
                while not wait([future], _POLL_SECONDS).done and not future.cancelled():
                    check()
                channels[home] = future.result()
        finally:
            for home, future in opening.items():
                if home not in channels and not future.cancel() and not future.exception():
                    future.result().close()

    async def _opened(self, home: str) -> socket.socket:
        comm = await self.pool.connect(home)
        try:
            await comm.write({"op": OPEN})
            if await comm.read() is not True:
                raise BlocksLost
            (channel := _taken_from(comm)).settimeout(_POLL_SECONDS)
            return channel
        finally:
            comm.abort()
            self.pool.reuse(home, comm)

    def _give_back(self, channels: dict[str, socket.socket]) -> None:
        with self._lock:
            for home, channel in channels.items():
                self._idle[home].append(channel)
            while self.is_closed and self._idle:
                for channel in self._idle.popitem()[1]:
                    channel.close()


@contextmanager
def _losses() -> Iterator[None]:
    try:
        yield
    except (OSError, CancelledError):  # Dask cancels a connection to a worker that it has lost.
        raise BlocksLost from None
