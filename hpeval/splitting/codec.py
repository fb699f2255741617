"""Results as a JSON skeleton and raw buffers, for the wire and the disk.

An integer's buffer is its limbs, least significant first. Decoding builds only numbers, text, bytes, tuples,
lists and hpeval's own dataclasses, and calls no code of theirs, so a file cannot run anything.
"""

import ctypes
import dataclasses
import sys
from collections.abc import Sequence
from functools import cache
from importlib import import_module
from typing import Any

from flint import fmpq, fmpz
from gmpy2 import mp_limbsize, mpz

_LEAST_BUFFER_BITS = 2**12
_LEAST_UNCOPIED_BYTES = 2**20  # Longer text comes back as a view of its buffer.
_SEQUENCES = {"tuple": tuple, "list": list}
_INTEGERS = {"int": int, "mpz": mpz, "fmpz": lambda number: fmpz(int(number))}
_LIMB_BYTES = mp_limbsize() // 8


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
            return _INTEGERS[kind](_from_limbs(memoryview(buffers[place]).cast("B"), is_negative))
        case ["bytes", int(place)] if 0 <= place < len(buffers):
            view = memoryview(buffers[place])
            return bytes(view) if view.nbytes < _LEAST_UNCOPIED_BYTES else view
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


class _GmpInteger(ctypes.Structure):
    """GMP's mpz_t. In gmpy2's C interface it follows the object's header."""

    _fields_ = (("allocated", ctypes.c_int), ("signed_size", ctypes.c_int), ("limbs", ctypes.c_void_p))


def _memory(number: mpz) -> memoryview:
    """The number's own limbs. GMP's export and import go byte by byte, and would be most of a transfer's cost."""
    integer = _GmpInteger.from_address(id(number) + object.__basicsize__)
    limbs: Any = (ctypes.c_char * (abs(integer.signed_size) * _LIMB_BYTES)).from_address(integer.limbs)
    limbs.owner = number
    return memoryview(limbs).cast("B")


@cache
def _limbs_are_bytes() -> bool:
    """Whether this platform lays out an integer as `_memory` expects, least significant byte first."""
    data = bytes(range(1, 4 * _LIMB_BYTES + 1))
    number = -mpz.from_bytes(data, "little")
    return (
        _GmpInteger.from_address(id(number) + object.__basicsize__).signed_size == -4
        and _memory(number) == data
    )


def _limbs(number: mpz) -> Any:
    if _limbs_are_bytes():
        return _memory(number).toreadonly()
    return abs(number).to_bytes(-(-number.bit_length() // 8), "little")


def _from_limbs(buffer: memoryview, is_negative: bool) -> mpz:
    sign = mpz(-1 if is_negative else 1)
    if len(buffer) % _LIMB_BYTES or not any(buffer[-_LIMB_BYTES:]) or not _limbs_are_bytes():
        return sign * mpz.from_bytes(bytes(buffer), "little")
    number = sign << 8 * len(buffer) - 1  # A new object of the right length, which nothing else has seen.
    _memory(number)[:] = buffer
    return number
