import pytest
from gmpy2 import mpz

from hpeval.bigint.product import use_threads
from hpeval.bigint.radix import fraction_digits, integer_digits


def enclosure(text, base=10):
    """A narrow ball about 0.text, with half a unit more."""
    bits = (mpz(base) ** len(text)).bit_length() + 100
    return ((2 * mpz(text, base) + 1) << bits - 1) // mpz(base) ** len(text), mpz(1), bits


@pytest.mark.parametrize("base", [10, 16])
def test_random_fractions(numbers, base):
    for _ in range(40):
        count = numbers.size(1, 400_000)
        bits = 4 * count + 100
        mid = numbers.plain(bits) >> numbers.choice([0, 1, bits // 3])
        expected = (mid * mpz(base) ** count >> bits).digits(base).rjust(count, "0")
        with use_threads(2):
            assert bytes(fraction_digits(mid, mpz(3), bits, count, base)).decode() == expected


def test_long_runs_of_nines_and_zeros(numbers):
    for _ in range(60):
        runs = [numbers.choice("0909137") * numbers.size(1, 30_000) for _ in range(numbers.randrange(1, 12))]
        text = "".join(runs)
        assert bytes(fraction_digits(*enclosure(text), len(text), 10)).decode() == text


@pytest.mark.parametrize("base", [10, 16])
@pytest.mark.parametrize("count", [1, 50, 20_000])
def test_a_ball_across_a_boundary_decides_nothing(numbers, base, count):
    bits = 4 * count + 100
    boundary = (mpz("7" * count, base) << bits) // mpz(base) ** count
    assert fraction_digits(boundary, mpz(2), bits, count, base) is None
    mid, _, bits = enclosure("7" * count, base)
    assert fraction_digits(mid, mpz(1) << 100, bits, count, base) is None


@pytest.mark.parametrize("base", [10, 16])
def test_integers(numbers, base):
    power = mpz(10) ** 250_000
    for n in (mpz(0), mpz(9), power - 1, power, power + 1, power * (power - 1), numbers.plain(1_500_000)):
        assert bytes(integer_digits(n, base)).decode() == n.digits(base)
