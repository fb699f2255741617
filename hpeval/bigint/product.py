"""Products of large integers: by the C kernel where it is built, else by GMP."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import gmpy2
from gmpy2 import mpz

from hpeval.bigint.native import description, kernel

_LEAST_KERNEL_BITS = 10_000


def active_path() -> str:
    return description


@contextmanager
def use_threads(count: int) -> Iterator[None]:
    """Let this thread's products use idle cores, up to `count` busy ones in all, and release the GIL.

    >>> with use_threads(2):
    ...     multiply(mpz(6), mpz(7))
    mpz(42)
    """
    if kernel is None:
        with gmpy2.context(allow_release_gil=True):
            yield
        return
    before = kernel.set_threads(count)
    try:
        yield
    finally:
        kernel.set_threads(before)


def release_scratch() -> None:
    """Give back the pages that scratch and long integers under `use_threads` have left for the next ones."""
    if kernel:
        kernel.release_scratch()


def multiply(a: mpz, b: mpz) -> mpz:
    """The exact product, by the kernel if the operands are long enough, and else by GMP.

    >>> multiply(mpz(3) ** 10_000, mpz(5) ** 10_000) == mpz(15) ** 10_000
    True
    """
    if kernel is None or max(a.bit_length(), b.bit_length()) < _LEAST_KERNEL_BITS:
        return a * b
    return sums_of_products([[(a, b)]])[0]


def sums_of_products(sums: Sequence[Sequence[tuple[mpz, mpz]]]) -> list[mpz]:
    """Each sum of products. An object that is an operand several times is transformed once.

    >>> a, b = mpz(3), mpz(4)
    >>> sums_of_products([[(a, a), (b, b)], [(a, b)]])
    [mpz(25), mpz(12)]
    """
    if kernel is None:
        return [sum((a * b for a, b in terms), mpz(0)) for terms in sums]
    triples = tuple((index, mpz(a), mpz(b)) for index, terms in enumerate(sums) for a, b in terms)
    return kernel.sums_of_products(len(sums), triples)


def wrapped_product(a: mpz, b: mpz, bits: int) -> tuple[mpz, int, int]:
    """(r, n, sign), where r is congruent to ab modulo 2^n + sign, and n is just past `bits` and both operands.

    Neither operand is negative. If ab = low + 2^n high, then r = low - sign high + t (2^n + sign), with |t| < 2^256.
    """
    if kernel is None or bits < _LEAST_KERNEL_BITS:
        return a * b, max(bits, a.bit_length() + b.bit_length() + 1), -1
    (result,), n, sign = kernel.wrapped_product(a, b, bits)
    return result, n, sign
