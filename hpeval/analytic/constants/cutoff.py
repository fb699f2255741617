"""For formulas that hold up to an error exp(-c x), where the cutoff x is ours to choose."""

from typing import Any

from gmpy2 import mpz

from hpeval.bigint.ball import Ball
from hpeval.splitting import arithmetic
from hpeval.splitting.tasks import Task

_KEPT_BITS = 5


def cutoff(precision: int, rate: int) -> int:
    """An x with exp(-rate x) <= 2^-precision. It ends in zero bits, so its powers cost the engine little."""
    least = precision * 6932 // (10_000 * rate) + 1
    zeros = max(0, least.bit_length() - _KEPT_BITS)
    return -(-least >> zeros) << zeros


def with_error(value: Task[Any], precision: int) -> Task[Any]:
    """The value, give or take 2^-precision."""
    return arithmetic.add([value, Ball(mpz(0), mpz(1), -precision)], precision)
