"""Every instruction set of this machine against GMP. test_builds.py runs these under other builds too."""

import os
from concurrent.futures import ThreadPoolExecutor

import gmpy2
import pytest
from gmpy2 import mpz

from hpeval.bigint.integers import residual
from hpeval.bigint.product import multiply, release_scratch, sums_of_products, use_threads


@pytest.fixture
def most_bits(variant):
    return 300_000 if variant == "portable" else 3_000_000


def test_random_and_unbalanced_sizes(numbers, most_bits):
    for _ in range(60):
        a, b = (numbers.signed(numbers.size(8000, most_bits)) for _ in "ab")
        assert multiply(a, b) == a * b


def test_short_operands(numbers, variant):
    """Every length about the blocks of the quadratic method and the start of the transforms."""
    for limbs in range(1, 280):
        for other in (limbs, numbers.randint(1, limbs), numbers.size(limbs, 20_000)):
            a, b = numbers.signed(64 * limbs - numbers.choice([0, 0, 12, 63])), numbers.signed(64 * other)
            assert sums_of_products([[(a, b)], [(a, a), (b, -a)]]) == [a * b, a * (a - b)]
            assert sums_of_products([[(gmpy2.bit_mask(64 * limbs), b)]]) == [(b << 64 * limbs) - b]


def test_very_unbalanced_sizes(numbers, variant):
    for _ in range(8):
        a, b = numbers.signed(numbers.size(10**6, 10**7)), numbers.signed(numbers.size(16_000, 120_000))
        assert sums_of_products([[(b, b), (b, a)], [(a, b)]]) == [b * (b + a), a * b]


def test_squares(numbers, most_bits):
    for _ in range(20):
        a = numbers.signed(numbers.size(8000, most_bits))
        assert multiply(a, a) == a * a


def check_all_ones(limbs, other_limbs):
    """These give the largest coefficients that the primes must hold, and the longest carries."""
    m, n = 64 * limbs, 64 * other_limbs
    one = mpz(1)
    assert multiply(gmpy2.bit_mask(m), gmpy2.bit_mask(n)) == (one << m + n) - (one << m) - (one << n) + 1


def boundaries(least_limbs, most_limbs):
    """The sizes of product that just fill a transform, for each length and each plausible size of coefficient."""
    lengths = [odd << twos for odd in (4, 5, 6, 7) for twos in range(7, 22)]
    sizes = {length * bits // 64 for length in lengths for bits in range(11, 22)}
    sizes |= {(1 << twos) * bits // 64 for twos in range(8, 26) for bits in range(84, 95, 2)}
    return [size for size in sorted(sizes) if least_limbs <= size < most_limbs]


def check_boundary(numbers, size):
    for total in (size - 1, size, size + 1):
        a, b = numbers.plain(64 * (total // 2)), numbers.plain(64 * (total - total // 2))
        assert multiply(a, b) == a * b
        check_all_ones(total // 2, total - total // 2)


def test_transform_length_boundaries(numbers, variant):
    for size in boundaries(2800, 3200) if variant == "portable" else boundaries(200, 12_000):
        check_boundary(numbers, size)


@pytest.mark.slow
def test_long_transform_length_boundaries(numbers, variant):
    for size in boundaries(3200, 20_000) if variant == "portable" else boundaries(12_000, 300_000):
        check_boundary(numbers, size)


def test_every_truncation_of_a_transform(numbers, variant):
    first = 3000 if variant == "portable" else 23_000
    for total in range(first, 2 * first, first // 33):
        a, b = numbers.plain(32 * total), numbers.plain(32 * total)
        assert multiply(a, b) == a * b


@pytest.mark.slow
@pytest.mark.parametrize("limbs", [300_000, 700_000, 1_500_000, 6_000_000, 25_000_000])
def test_huge_products(numbers, kernel, limbs):
    with use_threads(2):
        check_all_ones(limbs, limbs - 1)
        a, b = numbers.plain(64 * limbs), numbers.plain(50 * limbs)
        modulus = gmpy2.next_prime(numbers.plain(200))
        assert multiply(a, b) % modulus == (a % modulus) * (b % modulus) % modulus
    release_scratch()


@pytest.mark.parametrize("bits", range(14, 22))
def test_digits_too_large_for_the_complex_transform(numbers, variant, bits):
    """Every signed digit is as large as can be. For the right `bits`, the error bound must turn the product away."""
    for count in (1500, 7000, 15_000):
        a = numbers.loud(count, bits)
        assert multiply(a, a) == a * a
        assert residual(a * a + 5, 0, a, a, bits * count) == 5


def test_sums_that_share_operands(numbers, most_bits):
    for _ in range(12):
        size = numbers.size(20_000, most_bits // 4)
        pool = [mpz(0), *(numbers.signed(numbers.choice([size, numbers.size(1, size)])) for _ in range(6))]
        sums = [[numbers.choices(pool, k=2) for _ in range(numbers.randrange(5))] for _ in range(5)]
        assert sums_of_products(sums) == [sum(a * b for a, b in terms) for terms in sums]


def test_sums_that_cancel(numbers, variant):
    a, b = numbers.plain(900_000), numbers.plain(200_000)
    assert sums_of_products([[(a, b), (-b, a)], [(a, b), (-b, a + 1)]]) == [0, -b]


def test_a_sum_longer_than_a_batch(numbers, kernel):
    pool = [numbers.signed(30_000) for _ in range(40)]
    terms = [numbers.choices(pool, k=2) for _ in range(1200)]
    assert sums_of_products([terms]) == [sum(a * b for a, b in terms)]


def test_residuals_by_wrapped_products(numbers, most_bits):
    for _ in range(30):
        bits = numbers.size(20_000, most_bits)
        a, b = numbers.awkward(bits), numbers.awkward(numbers.size(bits // 3, bits))
        shift = numbers.randrange(bits - 2)
        target = (a * b >> shift) + numbers.randrange(2)
        assert residual(target, shift, a, b, bits) == (target << shift) - a * b


def test_threads_that_share_the_cores(numbers):
    def square(a):
        with use_threads(3):
            return multiply(a, a)

    operands = [numbers.awkward(numbers.size(10**6, 2 * 10**7)) for _ in range(6)]
    with ThreadPoolExecutor(2) as pool:
        assert list(pool.map(square, operands)) == [a * a for a in operands]


@pytest.mark.filterwarnings("ignore:.*fork")
def test_products_after_a_fork(numbers):
    a = numbers.plain(10**7)
    with use_threads(2):
        square = multiply(a, a)
        if not (child := os.fork()):
            try:
                os._exit(int(multiply(a, a) != square))
            finally:
                os._exit(2)
    assert os.waitpid(child, 0)[1] == 0


def test_the_gmpy2_context_is_left_alone():
    with gmpy2.context(precision=77) as context:
        with use_threads(2):
            pass
        assert gmpy2.get_context() is context
        assert (context.precision, context.allow_release_gil) == (77, False)
