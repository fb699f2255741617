"""Exact division and inverse square roots of FLINT integers, and conversion to and from GMP's.

gmpy2 and python-flint each carry their own GMP, and Python's int is a slow way between them. So FLINT's own
functions are asked to copy the limbs, once the layout of both kinds of object has been seen to be as expected.
"""

import sys
from collections.abc import Callable
from functools import cache

from flint import fmpz
from gmpy2 import mpz

from hpeval.bigint.blocks.space import whole
from hpeval.bigint.newton import floor_quotient, inverse_root
from hpeval.bigint.product import multiply
from hpeval.errors import InputError

_LEAST_COPIED_BITS = 20_000
_MPZ_OFFSET = object.__basicsize__
_FMPZ_OFFSET = fmpz.__basicsize__ - 8

_Copy = Callable[[int, int], None]


@cache
def _copiers() -> tuple[_Copy, _Copy] | None:
    """FLINT's fmpz_set_mpz and fmpz_get_mpz, which take the addresses of the target and the source."""
    import ctypes

    if sys.implementation.name != "cpython" or ctypes.sizeof(ctypes.c_long) != 8:
        return None
    small, large = fmpz(-123456789), mpz(-1) << 1000
    word = ctypes.c_long.from_address(id(small) + _FMPZ_OFFSET).value
    limbs = ctypes.c_int.from_address(id(large) + _MPZ_OFFSET + 4).value
    if (word, limbs) != (-123456789, -16):
        return None
    signature = ctypes.PYFUNCTYPE(None, ctypes.c_void_p, ctypes.c_void_p)
    try:
        library = ctypes.PyDLL(sys.modules[fmpz.__module__].__file__)
        return signature(("fmpz_set_mpz", library)), signature(("fmpz_get_mpz", library))
    except (OSError, AttributeError):
        return None


def to_fmpz(n: mpz) -> fmpz:
    n = whole(n)
    if type(n) is not mpz or n.bit_length() < _LEAST_COPIED_BITS or not (copiers := _copiers()):
        return fmpz(int(n))
    result = fmpz()
    copiers[0](id(result) + _FMPZ_OFFSET, id(n) + _MPZ_OFFSET)
    return result


def to_mpz(n: fmpz) -> mpz:
    if type(n) is not fmpz or n.bit_length() < _LEAST_COPIED_BITS or not (copiers := _copiers()):
        return mpz(int(n))
    result = mpz(1) << int(n.bit_length())  # Long enough, so that one GMP never resizes the other's memory.
    copiers[1](id(result) + _MPZ_OFFSET, id(n) + _FMPZ_OFFSET)
    return result


def floor_divide(dividend: fmpz, divisor: fmpz) -> fmpz:
    """dividend // divisor, exactly.

    >>> floor_divide(fmpz(-22), fmpz(7))
    -4
    """
    a, b = to_mpz(dividend), to_mpz(divisor)
    if not b:
        raise InputError("division by zero.")
    return to_fmpz(floor_quotient(a, b))


def inverse_square_root(number: fmpz, shift: int) -> fmpz:
    """The floor of 2^shift / sqrt(number), exactly: the greatest y with number y^2 <= 4^shift.

    >>> inverse_square_root(fmpz(2), 10)
    724
    """
    a = to_mpz(number)
    if a <= 0 or shift < 0:
        raise InputError("an inverse square root needs a positive number, and a shift of at least 0.")
    y = inverse_root(a, 2, shift)
    scaled = multiply(a, y)
    rest = (mpz(1) << 2 * shift) - multiply(scaled, y)
    while rest < 0:
        y, scaled, rest = y - 1, scaled - a, rest + 2 * scaled - a
    while rest >= 2 * scaled + a:
        y, scaled, rest = y + 1, scaled + a, rest - 2 * scaled - a
    return to_fmpz(y)
