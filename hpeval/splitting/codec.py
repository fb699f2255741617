"""Results as a JSON skeleton and raw buffers, for the wire and the disk.

An integer's buffer is its limbs, least significant first. Decoding builds only numbers, text, bytes, tuples,
lists and hpeval's own dataclasses, and calls no code of theirs, so a file cannot run anything.
"""

import ctypes
import dataclasses
import sys
from collections.abc import Sequence
from importlib import import_module
from typing import Any

from flint import fmpq, fmpz
from gmpy2 import mpz, xmpz

_LEAST_BUFFER_BITS = 2**12
_SEQUENCES = {"tuple": tuple, "list": list}
_INTEGERS = {"int": int, "mpz": mpz, "fmpz": lambda number: fmpz(int(number))}
_LIMBS_ARE_BYTES = sys.byteorder == "little"


def encode(value: Any) -> tuple[Any, list[memoryview]]:
    """The skeleton and the buffers. A value of any other type raises TypeError."""
    buffers: list[memoryview] = []

    def kept(buffer: Any) -> int:
        buffers.append(memoryview(buffer).cast("B"))
        return len(buffers) - 1

    def skeleton(item: Any) -> Any:
        kind = type(item)
        if item is None or kind in (bool, float, str):
            return item
        if kind in (int, mpz, fmpz):
            number = item if kind is mpz else mpz(int(item))
            if number.bit_length() < _LEAST_BUFFER_BITS:
                return [kind.__name__, number.digits(16)]
            return [kind.__name__, number < 0, kept(_limbs(number))]
        if kind in (bytes, bytearray, memoryview):
            return ["bytes", kept(item)]
        if kind is fmpq:
            return ["fmpq", skeleton(item.p), skeleton(item.q)]
        if kind in (tuple, list):
            return [kind.__name__, *map(skeleton, item)]
        if is_record(kind):
            return ["record", kind.__module__, kind.__qualname__, *map(skeleton, field_values(item))]
        raise TypeError(f"a {kind.__name__} cannot be encoded")

    return skeleton(value), buffers


def decode(skeleton: Any, buffers: Sequence[Any]) -> Any:
    """The value. Anything that `encode` did not make raises ValueError."""
    match skeleton:
        case None | bool() | float() | str():
            return skeleton
        case [str(kind), str(digits)] if kind in _INTEGERS:
            return _INTEGERS[kind](mpz(digits, 16))
        case [str(kind), bool(is_negative), int(place)] if kind in _INTEGERS and 0 <= place < len(buffers):
            return _INTEGERS[kind](_from_limbs(memoryview(buffers[place]), is_negative))
        case ["bytes", int(place)] if 0 <= place < len(buffers):
            return bytes(buffers[place])
        case ["fmpq", ["fmpz", *_] as top, ["fmpz", *_] as bottom] if divisor := decode(bottom, buffers):
            return fmpq(decode(top, buffers), divisor)
        case [str(kind), *items] if kind in _SEQUENCES:
            return _SEQUENCES[kind](decode(item, buffers) for item in items)
        case ["record", str(module), str(name), *items]:
            return record(module, name, [decode(item, buffers) for item in items])
    raise ValueError("not an encoded value")


def size_in_bytes(value: Any) -> int:
    """The memory that a value's numbers and text take."""
    if isinstance(value, int | mpz | fmpz):
        return 32 + value.bit_length() // 8
    if isinstance(value, bytes | bytearray | memoryview | str):
        return 32 + len(value)
    if isinstance(value, tuple | list):
        return 32 + sum(map(size_in_bytes, value))
    if is_record(type(value)):
        return size_in_bytes(field_values(value))
    return sys.getsizeof(value)


def is_record(kind: Any) -> bool:
    return isinstance(kind, type) and dataclasses.is_dataclass(kind) and kind.__module__.startswith("hpeval.")


def field_values(item: Any) -> list[Any]:
    return [getattr(item, field.name) for field in dataclasses.fields(item)]


def record(module: str, name: str, values: list[Any]) -> Any:
    try:
        kind: Any = getattr(import_module(module), name) if module.startswith("hpeval.") else None
    except (ImportError, AttributeError):
        kind = None
    if not is_record(kind):
        raise ValueError(f"{module}.{name} is not a record of hpeval's")
    result = object.__new__(kind)
    for field, value in zip(dataclasses.fields(kind), values, strict=True):
        object.__setattr__(result, field.name, value)
    return result


def _limbs(number: mpz) -> Any:
    """The bytes of |number|. GMP's own export goes byte by byte, and takes several times as long as a copy."""
    if not _LIMBS_ARE_BYTES:
        return abs(number).to_bytes(-(-number.bit_length() // 8), "little")
    copy = xmpz(number)
    limbs: Any = (ctypes.c_char * (copy.num_limbs() * copy.limb_size)).from_address(copy.limbs_read())
    limbs.owner = copy
    return limbs


def _from_limbs(buffer: memoryview, is_negative: bool) -> mpz:
    number = xmpz(0)
    count, rest = divmod(buffer.nbytes, number.limb_size)
    if rest or not count or not _LIMBS_ARE_BYTES:
        return mpz.from_bytes(bytes(buffer), "little") * (-1 if is_negative else 1)
    limbs = (ctypes.c_char * buffer.nbytes).from_address(number.limbs_write(count))
    memoryview(limbs).cast("B")[:] = buffer.cast("B")
    number.limbs_finish(-count if is_negative else count)
    return mpz(number)
