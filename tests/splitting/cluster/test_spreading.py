import random

import pytest
from gmpy2 import mpz

from hpeval.bigint import newton
from hpeval.bigint.delegation import delegated_to
from hpeval.bigint.product import sums_of_products
from hpeval.bigint.radix import fraction_digits
from hpeval.splitting.cluster.spreading import Costs, Team, decimals_between

FREE_TRANSFERS = Costs(threads=1, bandwidth=1e30, latency=0)


class TeamOfOne(Team):
    """Does every share itself, and counts them."""

    def __init__(self, workers, costs=FREE_TRANSFERS):
        self.workers, self.costs, self.shares = workers, costs, 0

    def gather(self):
        return self.workers

    def together(self, shares):
        assert sum(share.workers for share in shares) <= self.workers
        self.shares += len(shares)
        results = []
        for share in shares:
            with delegated_to(TeamOfOne(share.workers, self.costs)):
                results.append(share.function(*share.args))
        return results


@pytest.mark.parametrize("workers", [2, 3, 8, 64])
def test_sums_of_products(workers):
    rng, team = random.Random(workers), TeamOfOne(workers)
    for _ in range(15):
        lengths = (0, 1, 5000, 60_000, 100_000, 100_001)
        numbers = [rng.choice((1, -1)) * mpz(rng.getrandbits(rng.choice(lengths))) for _ in range(4)]
        numbers.append(-(mpz(1) << 90_000))
        sums = [[rng.choices(numbers, k=2) for _ in range(rng.randrange(3))] for _ in range(rng.randrange(4))]
        with delegated_to(team):
            assert sums_of_products(sums) == [sum(a * b for a, b in terms) for terms in sums]
    assert team.shares


def test_newton_steps_give_the_same_bits():
    rng = random.Random(1)
    a, b = (mpz(rng.getrandbits(600_000)) for _ in range(2))

    def results():
        return newton.quotient(-a, b, 600_000), newton.root(a, 2, 300_000), newton.inverse_root(a, 3, 800_000)

    with delegated_to(team := TeamOfOne(16)):
        spread = results()
    assert team.shares > 20
    assert spread == results()


@pytest.mark.parametrize("workers", [2, 3, 7, 64])
def test_decimals(workers):
    count, bits = 30_000, 99_800
    mid = mpz(random.Random(workers).getrandbits(bits))
    with delegated_to(team := TeamOfOne(workers)):
        digits = fraction_digits(mid, mpz(1000), bits, count, 10)
    assert team.shares == 2
    assert digits.decode() == (mid * mpz(10) ** count >> bits).digits().rjust(count, "0")


def test_a_run_of_zeros_across_the_split_is_left_to_the_whole_conversion():
    count, bits = 30_000, 99_800
    mid = (mpz(1) << bits) // 8 + random.Random(1).getrandbits(2000)
    with delegated_to(TeamOfOne(4)):
        digits = fraction_digits(mid, mpz(1), bits, count, 10)
    assert digits.decode() == (mid * mpz(10) ** count >> bits).digits()
    assert digits[3:29_000] == b"0" * 28_997


def test_decimals_between_holds_for_the_whole_ball():
    rng, decided = random.Random(2), 0
    for _ in range(2000):
        start, length = rng.randrange(30), rng.randrange(1, 4)
        bits = int(3.33 * (start + length)) + rng.randrange(12)
        mid, rad = rng.getrandbits(bits), rng.randrange(4)
        if (digits := decimals_between(mpz(mid), mpz(rad), bits, start, start + length)) is not None:
            decided += 1
            for end in (mid - rad, mid + rad):
                assert (end * 10 ** (start + length) >> bits) % 10**length == int(digits)
    assert 500 < decided < 1900


def test_nothing_is_split_over_a_slow_link():
    a = mpz(3) ** 300_000
    with delegated_to(team := TeamOfOne(8, Costs(threads=1, bandwidth=1e6, latency=0))):
        assert sums_of_products([[(a, a)], [(a, -a)]]) == [a * a, -a * a]
        assert fraction_digits(a, mpz(1), a.bit_length(), 140_000, 10)
    assert not team.shares
