"""Products of large integers."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import gmpy2
from gmpy2 import mpz


def active_path() -> str:
    return "GMP"


@contextmanager
def use_threads(count: int) -> Iterator[None]:
    with gmpy2.context(allow_release_gil=True):
        yield


def multiply(a: mpz, b: mpz) -> mpz:
    return a * b


def sums_of_products(sums: Sequence[Sequence[tuple[mpz, mpz]]]) -> list[mpz]:
    return [sum((a * b for a, b in terms), mpz(0)) for terms in sums]
