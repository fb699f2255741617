"""An integer as bytes, least significant first, in place. GMP's own export and import go byte by byte."""

import ctypes
from collections.abc import Callable
from functools import cache
from typing import Any

from gmpy2 import f_mod_2exp, mp_limbsize, mpz

_LIMB_BYTES = mp_limbsize() // 8
_AnyMemory = ctypes.c_char * (2**40 if ctypes.sizeof(ctypes.c_void_p) > 4 else 2**30)


class _GmpInteger(ctypes.Structure):
    """GMP's mpz_t. In gmpy2's C interface it follows the object's header."""

    _fields_ = (("allocated", ctypes.c_int), ("signed_size", ctypes.c_int), ("limbs", ctypes.c_void_p))


def _inside(number: mpz) -> Any:
    return _GmpInteger.from_address(id(number) + object.__basicsize__)


def _memory(number: mpz) -> memoryview:
    integer = _inside(number)
    limbs: Any = _AnyMemory.from_address(integer.limbs)
    limbs.owner = number
    return memoryview(limbs).cast("B")[: abs(integer.signed_size) * _LIMB_BYTES]


@cache
def _limbs_are_bytes() -> bool:
    """Whether this platform lays out an integer as `_memory` expects."""
    data = bytes(range(1, 4 * _LIMB_BYTES + 1))
    number = -mpz.from_bytes(data, "little")
    return _inside(number).signed_size == -4 and _memory(number) == data


def limbs(number: mpz) -> memoryview:
    """The bytes of |number|, with fewer than a limb of zeros at the end."""
    if _limbs_are_bytes():
        return _memory(number).toreadonly()
    return memoryview(abs(number).to_bytes(-(-number.bit_length() // 8), "little"))


def filled_integer(size: int, fill: Callable[[memoryview], object]) -> mpz:
    """The number >= 0 whose bytes `fill` writes into a buffer of `size` zeros."""
    if not (size and _limbs_are_bytes()):
        fill(memoryview(data := bytearray(size)))
        return mpz.from_bytes(bytes(data), "little")
    length = -(-size // _LIMB_BYTES) * _LIMB_BYTES
    number = (
        mpz(1) << 8 * length
    )  # A new object, which nothing else has seen. Its last limb is dropped again.
    memory = _memory(number)
    fill(memory[:size])
    if not any(memory[length - _LIMB_BYTES : length]):
        return f_mod_2exp(number, 8 * length)
    _inside(number).signed_size -= 1
    return number


def from_limbs(data: Any) -> mpz:
    """The number >= 0 with these bytes."""
    return filled_integer(len(data), lambda memory: memory.__setitem__(slice(None), data))
