"""Memory for blocks and for the jobs on them.

The system must clear each new page, which can cost more than the arithmetic on it. So a long buffer takes the pages
that the kernel's integers and scratch have left, and leaves its own to them.
"""

from hpeval.bigint.native import kernel

_HUGE_PAGE = 2**21


def new_buffer(size: int) -> memoryview:
    """So many bytes with any contents. With the kernel, they are aligned for any vector."""
    return memoryview(kernel.Buffer(size) if kernel else bytearray(size))


def buffer_bytes(size: int) -> int:
    """The memory that such a buffer takes."""
    return size if size < _HUGE_PAGE else -(-size // _HUGE_PAGE) * _HUGE_PAGE


def cleared(buffer: memoryview) -> memoryview:
    import ctypes

    if buffer:
        ctypes.memset(ctypes.addressof(ctypes.c_char.from_buffer(buffer)), 0, len(buffer))
    return buffer
