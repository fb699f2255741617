"""Products of large integers: by the C kernel where it is built, else by GMP."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import gmpy2
from gmpy2 import mpz

from hpeval.bigint.delegation import delegable
from hpeval.bigint.native import description, kernel
from hpeval.errors import ResourceError

_LEAST_KERNEL_BITS = 10_000


def active_path() -> str:
    return description


@contextmanager
def use_threads(count: int) -> Iterator[None]:
    """Let this thread's products use idle cores, up to `count` busy ones in all, and release the GIL."""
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
    """Give back the large scratch memory that products under `use_threads` keep for the next one."""
    if kernel:
        kernel.release_scratch()


def multiply(a: mpz, b: mpz) -> mpz:
    if kernel is None or max(a.bit_length(), b.bit_length()) < _LEAST_KERNEL_BITS:
        return a * b
    return sums_of_products([[(a, b)]])[0]


@delegable
def sums_of_products(sums: Sequence[Sequence[tuple[mpz, mpz]]]) -> list[mpz]:
    """Each sum of products. An object that is an operand several times is transformed once."""
    if kernel is None:
        return [sum((a * b for a, b in terms), mpz(0)) for terms in sums]
    triples = tuple((index, mpz(a), mpz(b)) for index, terms in enumerate(sums) for a, b in terms)
    return kernel.sums_of_products(len(sums), triples)


@delegable
def residual(target: mpz, shift: int, a: mpz, b: mpz, bits: int) -> mpz:
    """target * 2^shift - a * b, which must be below 2^bits in size. Nothing given is negative.

    It is found modulo 2^n + 1 or 2^n - 1, for an n just past `bits`, by a product that wraps around.
    """
    if kernel is None or bits < _LEAST_KERNEL_BITS:
        return (target << shift) - a * b
    (product,), n, sign = kernel.wrapped_product(a, b, bits + 2)
    turns, shift = divmod(shift, n)
    result = (target << shift) - product if sign < 0 or turns % 2 == 0 else -((target << shift) + product)
    del product
    while result.bit_length() > n:
        low, high = gmpy2.f_mod_2exp(result, n), result >> n
        result = low + high if sign < 0 else low - high
    if result.bit_length() == n:
        result -= gmpy2.sign(result) * ((mpz(1) << n) + sign)
    if result.bit_length() > bits:
        raise ResourceError("a Newton step failed its check, so the hardware may be faulty. Run again.")
    return result
