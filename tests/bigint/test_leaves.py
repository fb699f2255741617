"""The kernel's leaves against plain products in GMP, with the common factor that checkpoints rely on."""

from array import array
from itertools import accumulate, pairwise
from math import prod
from pathlib import Path

import gmpy2
import pytest
from gmpy2 import mpz

from hpeval.errors import ResourceError

HAS_IFMA = any("avx512ifma" in path.read_text() for path in Path("/proc").glob("cpuinfo"))
SERIES = [(0, 1, 0, 0), (1, 1, 1, 1), (2, 1, 0, 2), (2, 1, 2, 1)]  # Q, P and T: entry, sign, later, earlier.
GAUSSIAN = [(0, 1, 0, 0), (1, 1, 1, 1), (1, -1, 2, 2), (2, 1, 1, 2), (2, 1, 2, 1)]
MATRIX = [(3 * i + j, 1, 3 * i + k, 3 * k + j) for i in range(3) for j in range(3) for k in range(3)]


def words(values):
    return array("q", values).tobytes()


def differences(entry, count):
    row = [mpz(entry(n)) for n in range(count)]
    while row:
        yield row[0]
        row = [after - before for before, after in pairwise(row)]


def by_kernel(kernel, rules, entries, degree, steps, log_run, lines=(), cancelled=0):
    values, twos = kernel.leaf(
        steps,
        tuple(x for entry in entries for x in differences(entry, degree + 1)),
        words(accumulate([degree + 1] * len(entries), initial=0)),
        words(word for rule in rules for word in rule),
        words(word for line in lines for word in line),
        log_run,
        1,
        cancelled,
        0,
    )
    return [value << shift for value, shift in zip(values, array("Q", twos))]


def merged(rules, earlier, later):
    result = [mpz(0)] * len(earlier)
    for entry, sign, i, j in rules:
        result[entry] += sign * later[i] * earlier[j]
    return result


def plain_product(rules, entries, start, stop):
    if stop - start == 1:
        return [mpz(entry(start)) for entry in entries]
    middle = (start + stop) // 2
    return merged(
        rules, plain_product(rules, entries, start, middle), plain_product(rules, entries, middle, stop)
    )


def polynomial(coefficients):
    return lambda n: sum(c * n**j for j, c in enumerate(coefficients))


@pytest.mark.parametrize("rules", [SERIES, GAUSSIAN, MATRIX], ids=["series", "gaussian", "matrix"])
def test_runs_of_any_length(kernel, variant, numbers, rules):
    for _ in range(25):
        degree, bits, log_run = numbers.choice([0, 1, 2, 9]), numbers.size(1, 1500), numbers.randrange(6)
        steps = numbers.randint(1, 20 << log_run if bits < 300 else 80)
        entries = [
            polynomial(
                [numbers.signed(numbers.size(1, bits)) * (numbers.random() < 0.8) for _ in range(degree + 1)]
            )
            for _ in range(rules[-1][0] + 1)
        ]
        assert by_kernel(kernel, rules, entries, degree, steps, log_run) == plain_product(
            rules, entries, 0, steps
        )


@pytest.mark.parametrize("digit_bits", range(20, 25))
def test_runs_whose_columns_are_as_large_as_can_be(kernel, variant, numbers, digit_bits):
    """About the length at which the lanes must take shorter digits."""
    most = 2 ** (53 - 2 * digit_bits) // 3
    for digits in (most - 3, most - 2, most - 1, most, most + 1, 2 * most, 5 * most)[
        : 7 if most < 200 else 3
    ]:
        entries = [polynomial([numbers.loud(digits, digit_bits)])] * 9
        assert by_kernel(kernel, MATRIX, entries, 0, 8, 1) == plain_product(MATRIX, entries, 0, 8)


def cancelled_product(entries, lines, steps, log_run, cancelled):
    """Halve the runs. Where a range is short enough, cancel the sieved parts of the earlier P and the later Q."""
    limit = 4 * min(steps, cancelled)
    sieved = gmpy2.remove(gmpy2.lcm(*range(1, limit + 1)), 2)[0]

    def part(a, b, n):
        if not a:
            return b if b <= limit else 1
        found = gmpy2.gcd(a * n + b, sieved)
        return found // gmpy2.gcd(found, a**20)

    def node(first, end):
        start, stop = first << log_run, min(end << log_run, steps)
        if end - first == 1:
            parts = [
                prod(
                    part(a, b, n) ** count
                    for own, a, b, count in lines
                    if own == side
                    for n in range(start, stop)
                )
                for side in (0, 1)
            ]
            return plain_product(SERIES, entries, start, stop), *parts
        (earlier, p1, q1), (later, p2, q2) = node(first, (first + end) // 2), node((first + end) // 2, end)
        common = gmpy2.gcd(p1, q2) if stop - start <= cancelled else 1
        earlier[1], later[0] = gmpy2.divexact(earlier[1], common), gmpy2.divexact(later[0], common)
        return merged(SERIES, earlier, later), p1 // common * p2, q2 // common * q1

    return node(0, -(-steps >> log_run))[0]


def check_cancelling(kernel, lines, cofactors, steps, log_run, cancelled):
    def side(which):
        return lambda n: (
            cofactors[which] * prod((a * n + b) ** count for own, a, b, count in lines if own == which)
        )

    p, q = side(0), side(1)
    entries = [q, p, lambda n: (3 * n - 7) * p(n)]
    degree = 1 + sum(count for _, a, _, count in lines if a)
    result = by_kernel(kernel, SERIES, entries, degree, steps, log_run, lines, cancelled)
    assert result == cancelled_product(entries, lines, steps, log_run, cancelled)


def test_the_factor_that_is_cancelled(kernel, variant, numbers):
    for _ in range(12):
        lines = [
            (side, numbers.choice([1, 2, 6, 10, -9]), numbers.randint(-30, 10**6), numbers.choice([1, 1, 3]))
            for side in (0, 1)
            for _ in range(numbers.randint(1, 3))
        ]
        lines += [(numbers.randrange(2), 0, 3, 2), (0, 1, numbers.choice([5, 5, 5, -90]), 1)]  # P may vanish.
        steps = numbers.size(2, 1000)
        cofactors = numbers.signed(numbers.size(1, 200)), numbers.signed(numbers.size(1, 200))
        check_cancelling(
            kernel, lines, cofactors, steps, numbers.randrange(6), numbers.choice([steps, steps // 3 + 1])
        )


def test_divisors_of_any_length(kernel, variant, numbers):
    """Two steps, whose P and Q share a power of 7."""
    for limbs in [*range(1, 60), *range(97, 420, 9), 800, 1300, 3000]:
        for most in (1, 64 * limbs, 300 * limbs, 2000 * limbs):
            lines = [(side, 0, 7, int(64 * limbs / 2.80736)) for side in (0, 1)]
            cofactors = numbers.signed(numbers.randint(1, most)), numbers.signed(numbers.size(1, most))
            check_cancelling(kernel, lines, cofactors, 2, 0, 2)


@pytest.mark.parametrize("limbs", [20, 1300])
def test_a_division_that_is_not_exact_is_an_error(kernel, variant, numbers, limbs):
    """The sieve is told of factors that are not there. Only GMP, which takes short divisors, would not notice."""
    if limbs < 100 and not (variant == "avx512" and HAS_IFMA):
        pytest.skip("GMP divides")
    entries = [polynomial([numbers.plain(400 * limbs) | 1]) for _ in range(3)]
    with pytest.raises(ResourceError):
        by_kernel(kernel, SERIES, entries, 0, 2, 0, [(side, 0, 7, 23 * limbs) for side in (0, 1)], 2)
