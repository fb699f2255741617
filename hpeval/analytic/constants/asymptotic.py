"""gamma, harmonic and zeta at points that the engine cannot take, by Euler-Maclaurin sums in ball arithmetic.

With B the Bernoulli numbers and sums over 1 <= j < m,

    log gamma(w) = (w - 1/2) log(w) - w + log(2 pi)/2 + sum B(2j)/(2j (2j - 1) w^(2j - 1)) + rest,
    digamma(w) = log(w) - 1/(2w) - sum B(2j)/(2j w^(2j)) + rest,
    zeta(s) = sum over k < n of k^-s + n^-s (n/(s - 1) + 1/2 + sum B(2j) (s)_(2j-1)/((2j)! n^(2j-1))) + rest.

The first two rests are at most the term j = m times sec(arg(w)/2)^(2m + 1) (Stieltjes). The third is at most
the term j = m times |s + 2m - 1|/(Re s + 2m - 1), if that divisor is positive (Backlund).
"""

from collections.abc import Iterator
from itertools import count
from math import isqrt
from typing import Any

from flint import acb, arb, fmpq

from hpeval.bigint.arb import arb_precision, from_arb, to_acb, to_arb
from hpeval.bigint.ball import Ball, Enclosure, Indeterminate
from hpeval.errors import UnsupportedError
from hpeval.splitting.tasks import Task, product_seconds

MAX_ASYMPTOTIC_BITS = 2**17
MAX_ZETA_WORK = 2**32  # The number of powers k^-s, times their bits.

_SHORTEST_POWER_BITS = 2**10


def _task(function: Any, *arguments: Any, precision: int) -> Task[Any]:
    if precision > MAX_ASYMPTOTIC_BITS:
        raise _too_precise(function.__name__.strip("_"))
    cost = precision * product_seconds(precision)
    return Task(
        function,
        *arguments,
        precision,
        cost=cost,
        bits=64 * precision,
        product_bits=max(128 * precision, precision**2 / 48),  # For FLINT's table of Bernoulli numbers.
        stage="series",
        is_whole=True,
    )


def _too_precise(name: str) -> UnsupportedError:
    return UnsupportedError(
        f"at this point {name} has no quick series, and its limit is about "
        f"{MAX_ASYMPTOTIC_BITS * 3 // 10_000 * 1000:,} digits. Ask for fewer, or use --significant."
    )


def gamma(z: Task[Any], pi: Task[Ball], precision: int) -> Task[Any]:
    """For Re z > -1."""
    return _task(_gamma, z, pi, precision=precision)


def harmonic(z: Task[Any], euler: Task[Ball], precision: int) -> Task[Any]:
    """For Re z > -2."""
    return _task(_harmonic, z, euler, precision=precision)


def zeta(s: Task[Any], rough: Enclosure, precision: int) -> Task[Any]:
    """For Re s > -1."""
    with arb_precision(64):
        point = to_acb(rough)
        powers = abs(point) / 3 + precision // 6 + 4
        plain_sum = 2 ** ((precision + rough.magnitude) / (point.real - 1)) + 1
        if point.real > 2 and plain_sum < powers:
            powers = plain_sum
        elif precision > MAX_ASYMPTOTIC_BITS:
            raise _too_precise("zeta")
        if not powers * max(precision, _SHORTEST_POWER_BITS) < MAX_ZETA_WORK:
            raise UnsupportedError(
                "zeta needs more terms here than its limit. Ask for fewer digits, or nearer to the real axis."
            )
        n = int(powers.upper().ceil().unique_fmpz())
    cost = 8 * n * product_seconds(precision)
    return Task(_zeta, s, n, precision, cost=cost, bits=n * precision / 16, stage="series", is_whole=True)


def _bernoulli(j: int) -> fmpq:
    """B(2j). FLINT computes them far quicker in runs, so its table is extended ahead of need."""
    fmpq.bernoulli(2 * j + j // 4 if j % (j // 8 + 1) == 0 else 2 * j, cache=True)
    return fmpq.bernoulli(2 * j)


def _summed(terms: Iterator[tuple[acb, arb]], is_real: bool, precision: int) -> acb:
    """Add terms, each given with a bound on the rest if it is the first left out, while that bound matters."""
    total, small = acb(0), arb((1, -precision))
    for _, (term, rest) in zip(range(precision), terms):
        if rest < small.max(total.rad()):
            error = arb(0, rest.upper())
            return total + acb(error, 0 if is_real else error)
        total += term
    raise Indeterminate("an argument cannot be narrowed down")


def _shift(z: acb, precision: int) -> int:
    """How far to move right, so that the series falls below 2^-precision well before it turns."""
    return 2 if abs(z) > precision else precision // 2 + 8


def _stirling_sum(w: acb, is_logarithm: bool, precision: int) -> acb:
    def terms() -> Iterator[tuple[acb, arb]]:
        inverse_square = 1 / (w * w)
        power, secant = 1 / w if is_logarithm else inverse_square, 1 / (w.arg() / 2).cos()
        factor, step = secant, secant * secant
        for j in count(1):
            term = power * (_bernoulli(j) / (2 * j * (2 * j - 1 if is_logarithm else 1)))
            factor = (factor * step).abs_upper()
            yield term, term.abs_upper() * factor
            power *= inverse_square

    if not w.real > 0:
        raise Indeterminate("an argument cannot be narrowed down")
    return _summed(terms(), w.imag.is_zero(), precision)


def _gamma(point: Enclosure, pi: Ball, precision: int) -> Enclosure:
    with arb_precision(precision):
        z = to_acb(point)
        shift = _shift(z, precision)
        w = z + shift
        logarithm = (w - fmpq(1, 2)) * w.log() - w + _stirling_sum(w, True, precision)
        return from_arb(logarithm.exp() * (2 * to_arb(pi)).sqrt() / z.rising(shift))


def _harmonic(point: Enclosure, euler: Ball, precision: int) -> Enclosure:
    with arb_precision(precision):
        z = to_acb(point) + 1
        shift = _shift(z, precision)
        w = z + shift
        product, derivative = z.rising2(shift)
        digamma = w.log() - 1 / (2 * w) - _stirling_sum(w, False, precision) - derivative / product
        return from_arb(digamma + to_arb(euler))


def _power_sum(s: acb, n: int) -> acb:
    """The sum of k^-s for k < n. Only the primes need an exponential."""
    divisors = [0] * n
    for d in range(2, isqrt(n) + 1):
        divisors[d * d :: d] = [d] * len(range(d * d, n, d))
    powers, total = [acb(0), acb(1)], acb(1)
    for k in range(2, n):
        power = powers[divisors[k]] * powers[k // divisors[k]] if divisors[k] else acb(k) ** -s
        total += power
        if 2 * k < n:
            powers.append(power)
    return total


def _zeta(point: Enclosure, n: int, precision: int) -> Enclosure:
    def terms(s: acb, factor: acb) -> Iterator[tuple[acb, arb]]:
        for j in count(1):
            term, last = factor * _bernoulli(j), s + (2 * j - 1)
            yield term, term.abs_upper() * last.abs_upper() / last.real.lower()
            factor *= last * (last + 1) / ((2 * j + 1) * (2 * j + 2) * n * n)

    with arb_precision(precision):
        s = to_acb(point)
        if not s.real > -1:
            raise Indeterminate("an argument cannot be narrowed down")
        last_power = acb(n) ** -s
        tail = last_power * (n / (s - 1) + fmpq(1, 2))
        tail += _summed(terms(s, last_power * s / (2 * n)), s.imag.is_zero(), precision)
        return from_arb(_power_sum(s, n) + tail)
