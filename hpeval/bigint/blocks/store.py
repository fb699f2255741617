"""The bytes of one process's blocks: in memory while there is room, and past that in one file.

In the file, a block takes the lowest free addresses. So the system's cache of the file is used again, which is several
times faster than touching new pages. The file has no name, so the system removes it however the process ends.
"""

import os
import tempfile
from bisect import bisect
from collections import deque
from collections.abc import Callable, Hashable, Iterator
from threading import Lock
from typing import IO, Any

from hpeval.bigint.blocks.pages import buffer_bytes, new_buffer
from hpeval.errors import ResourceError, reason

_END = 2**62
_ALIGNMENT = 4096  # The system reads a page of the file before it overwrites a part of it.

Extent = tuple[int, int]  # Addresses in the file, from the first up to the second.


class Store:
    """Thread-safe. `room` is the bytes of memory. The file goes in `folder`, or among the temporary files."""

    def __init__(self, room: int, folder: str | os.PathLike[str] | None) -> None:
        self.room, self.folder = room, folder
        self._buffers: dict[Hashable, memoryview] = {}
        self._held = 0  # The memory that they take.
        self._file: IO[bytes] | None = None
        self._extents: dict[Hashable, list[Extent]] = {}
        self._free: list[Extent] = [(0, _END)]
        self._dropped: deque[Hashable] = deque()
        self._writing: set[Hashable] = set()  # Even if dropped, these keep their addresses.
        self._lock = Lock()

    def file_bytes(self) -> int:
        return os.fstat(self._file.fileno()).st_size if self._file else 0

    def __contains__(self, key: Hashable) -> bool:
        return key in self._buffers or key in self._extents

    def __len__(self) -> int:
        with self._lock:
            self._reclaim()
            return len(self._buffers) + len(self._extents)

    def __del__(self) -> None:
        if self._file:
            self._file.close()

    def put(self, key: Hashable, data: memoryview, is_given: bool = False) -> None:
        """With `is_given`, the data is a whole buffer that nothing else will change, so it need not be copied."""
        with self._lock:
            self._reclaim()
            if self._held + buffer_bytes(len(data)) <= self.room:
                self._buffers[key] = buffer = data if is_given else new_buffer(len(data))
                self._held += buffer_bytes(len(data))
            else:
                buffer = None
        if buffer is None:
            self._write(key, data)
        elif not is_given:
            buffer[:] = data

    def _write(self, key: Hashable, data: memoryview) -> None:
        try:
            with self._lock:
                self._extents[key] = self._taken(-(-len(data) // _ALIGNMENT) * _ALIGNMENT)
                self._writing.add(key)
            for address, part in self._parts(key, 0, data):
                self._transfer(os.pwritev, address, part)
        except OSError as error:
            self.drop(key)
            raise ResourceError(
                f"cannot write to the swap file in {self.folder or tempfile.gettempdir()}: {reason(error)}. "
                "Free some space, or choose another place."
            ) from None
        finally:
            self._writing.discard(key)

    def read(self, key: Hashable, start: int, buffer: memoryview) -> None:
        """Fill the buffer with a block's bytes from `start` on. An unknown block is a KeyError."""
        if (data := self._buffers.get(key)) is not None:
            buffer[:] = data[start : start + len(buffer)]
            return
        try:
            for address, part in self._parts(key, start, buffer):
                self._transfer(os.preadv, address, part)
        except OSError as error:
            raise ResourceError(f"cannot read the swap file: {reason(error)}. Test the disk.") from None

    def view(self, key: Hashable, start: int, size: int) -> memoryview:
        """The same bytes, without a copy if they are in memory."""
        if (data := self._buffers.get(key)) is not None:
            return data[start : start + size]
        self.read(key, start, buffer := new_buffer(size))
        return buffer

    def drop(self, key: Hashable) -> None:
        """This takes no lock, so that a finalizer may call it at any moment."""
        self._dropped.append(key)

    def drop_all(self, is_chosen: Callable[[Any], bool]) -> None:
        """Drop these blocks. If no other is left, give back the file."""
        with self._lock:
            self._dropped.extend(filter(is_chosen, [*self._buffers, *self._extents]))
            self._reclaim()
            if not (self._buffers or self._extents):
                self.__del__()
                self._file = None

    def _parts(self, key: Hashable, start: int, buffer: memoryview) -> Iterator[tuple[int, memoryview]]:
        for first, stop in self._extents[key]:
            if start < stop - first and buffer:
                count = stop - first - start
                yield first + start, buffer[:count]
                buffer = buffer[count:]
            start = max(start - (stop - first), 0)

    def _transfer(self, call: Callable[..., int], address: int, part: memoryview) -> None:
        while part:
            if not (self._file and (count := call(self._file.fileno(), [part], address))):
                raise OSError("it is shorter than what was written")
            address, part = address + count, part[count:]

    def _taken(self, size: int) -> list[Extent]:
        if self._file is None:
            self._file = tempfile.TemporaryFile(dir=self.folder, prefix="hpeval-", buffering=0)  # noqa: SIM115
        extents = []
        while size:
            first, stop = self._free[0]
            end = min(stop, first + size)
            self._free[:1] = [(end, stop)] * (end < stop)
            extents.append((first, end))
            size -= end - first
        return extents

    def _reclaim(self) -> None:
        for _ in range(len(self._dropped)):
            if (key := self._dropped.popleft()) in self._writing:
                self._dropped.append(key)
                continue
            self._held -= buffer_bytes(len(self._buffers.pop(key, b"")))
            for first, stop in self._extents.pop(key, ()):
                low = high = bisect(self._free, (first, stop))
                if low and self._free[low - 1][1] == first:
                    low, first = low - 1, self._free[low - 1][0]
                if self._free[high][0] == stop:
                    high, stop = high + 1, self._free[high][1]
                self._free[low:high] = [(first, stop)]
