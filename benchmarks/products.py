"""Products, quotients, roots and decimal conversion on one thread beside gmpy2, and on all threads beside one."""

from collections.abc import Callable, Iterator
from math import log2

import gmpy2
from gmpy2 import mpz

from benchmarks.harness import Row, timed
from hpeval.bigint.newton import quotient, root
from hpeval.bigint.product import multiply, release_scratch, use_threads
from hpeval.bigint.radix import fraction_digits
from hpeval.splitting.resources import usable_cores


def _best(work: Callable[[], object], exponent: int, threads: int = 1) -> float:
    with use_threads(threads):
        return min(timed(work)[0] for _ in range(2 + 3 * 10**7 // 10**exponent // 20))


def _rows_at(exponent: int) -> Iterator[Row]:
    state, digits = gmpy2.random_state(exponent), 10**exponent
    bits, cores = int(digits * log2(10)) + 100, usable_cores()
    a, b = (gmpy2.mpz_urandomb(state, bits) for _ in "ab")
    works = {"product": (lambda: multiply(a, b), lambda: a * b)}
    if exponent in (6, 7):
        works["quotient"] = (lambda: quotient(a, b, bits), lambda: (a << bits) // b)
        works["square root"] = (lambda: root(a, 2, bits // 2), lambda: gmpy2.isqrt(a << bits))
        works["conversion"] = (lambda: fraction_digits(a, mpz(1), bits, digits, 10), a.digits)
    for name, (ours, theirs) in works.items():
        title, seconds = f"{name}, 10^{exponent} digits", _best(ours, exponent)
        yield Row(title, seconds, "gmpy2", _best(theirs, exponent))
        if cores > 1 and exponent >= 7:
            yield Row(f"{title}, {cores} threads", _best(ours, exponent, cores), "one thread", seconds)
    release_scratch()


def rows() -> Iterator[Row]:
    for exponent in range(4, 9):
        yield from _rows_at(exponent)
