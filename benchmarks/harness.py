"""What every suite uses: a row of the table, a timer, and the yardstick."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from time import perf_counter
from typing import TypeVar

import gmpy2

T = TypeVar("T")


@dataclass(frozen=True)
class Row:
    work: str
    seconds: float
    peer: str
    peer_seconds: float
    remark: str = ""

    def __str__(self) -> str:
        ratio = self.peer_seconds / self.seconds
        cells = (
            self.work,
            f"{self.seconds:.3g}",
            self.peer,
            f"{self.peer_seconds:.3g}",
            f"{ratio:.2f}",
            self.remark,
        )
        return f"| {' | '.join(cells)} |"


def timed(work: Callable[[], T]) -> tuple[float, T]:
    started = perf_counter()
    result = work()
    return perf_counter() - started, result


@cache
def yardstick() -> float:
    """The seconds for 60 products of 2^22-bit integers in gmpy2. Peers that are not installed are timed in it."""
    state = gmpy2.random_state(1)
    a, b = gmpy2.mpz_urandomb(state, 2**22), gmpy2.mpz_urandomb(state, 2**22)
    return min(timed(lambda: [(a * b).bit_length() for _ in range(20)])[0] for _ in range(3)) * 3
