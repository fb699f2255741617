"""A value on a cluster. Dask sees its true size, and its integers travel as raw buffers, outside the pickle.

Dask cuts such buffers into frames of `distributed.comm.shard` bytes, so their length has no limit.
"""

from pickle import PickleBuffer
from typing import Any

from hpeval.splitting.codec import decode, encode, size_in_bytes


class Parcel:
    __slots__ = ("value",)

    def __init__(self, value: Any) -> None:
        self.value = value

    def __sizeof__(self) -> int:
        return size_in_bytes(self.value)

    def __reduce_ex__(self, protocol: Any) -> tuple[Any, ...]:
        try:
            skeleton, buffers = encode(self.value)
        except TypeError:
            return Parcel, (self.value,)
        return _opened, (skeleton, *map(PickleBuffer if protocol >= 5 else bytes, buffers))


def _opened(skeleton: Any, *buffers: Any) -> Parcel:
    return Parcel(decode(skeleton, buffers))
