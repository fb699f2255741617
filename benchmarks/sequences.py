"""Far terms of sequences, exactly and modulo a prime, on one thread."""

from collections.abc import Iterator

import gmpy2
from flint import fmpq, fmpz

from benchmarks.harness import Row, timed, yardstick
from hpeval import PRecursive

_MOTZKIN_YARDSTICKS = 7
_PRIME = 10**8 + 7


def _motzkin_residue(index: int, prime: int) -> int:
    previous, current, denominator = 1, 1, 1
    for n in range(index - 1):
        previous, current = (
            current * (n + 4) % prime,
            ((2 * n + 5) * current + 3 * (n + 1) * previous) % prime,
        )
        denominator = denominator * (n + 4) % prime
    return current * pow(denominator, -1, prime) % prime


def rows() -> Iterator[Row]:
    motzkin = PRecursive("(n+4)*u(n+2) = (2*n+5)*u(n+1) + 3*(n+1)*u(n)", ini="u(0)=1, u(1)=1")
    seconds, value = timed(lambda: motzkin.term(10**6, threads=1))
    assert value % _PRIME == _motzkin_residue(10**6, _PRIME)
    yield Row(
        "Motzkin number 10^6", seconds, "ore_algebra 0.5, in yardsticks", _MOTZKIN_YARDSTICKS * yardstick()
    )

    seconds, value = timed(lambda: motzkin.term(10**7, mod=_PRIME, threads=1))
    peer_seconds, expected = timed(lambda: _motzkin_residue(10**7, _PRIME))
    assert value == expected
    yield Row("Motzkin number 10^7 modulo 10^8 + 7", seconds, "a loop in Python", peer_seconds)

    fibonacci = PRecursive("u(n+2) = u(n+1) + u(n)", ini="u(0)=0, u(1)=1")
    seconds, value = timed(lambda: fibonacci.term(10**8, threads=1))
    peer_seconds, expected = timed(lambda: gmpy2.fib(10**8))
    assert value == expected
    yield Row("Fibonacci number 10^8", seconds, "GMP's mpz_fib_ui", peer_seconds)

    harmonic = PRecursive("u(n+1) = u(n) + 1/(n+1)", ini="u(0)=0")
    seconds, value = timed(lambda: harmonic.term(10**6, threads=1))
    peer_seconds, expected = timed(lambda: fmpq.harmonic(10**6))
    assert fmpz(int(value.numerator)) == expected.p
    yield Row("Harmonic number 10^6", seconds, "FLINT's fmpq_harmonic_ui", peer_seconds)
