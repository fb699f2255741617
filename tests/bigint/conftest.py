import random

import gmpy2
import pytest

from hpeval.bigint import native


class Numbers(random.Random):
    """Seeded integers of the kinds that break arithmetic."""

    def __init__(self):
        super().__init__(1)
        self.state = gmpy2.random_state(1)

    def size(self, least, most):
        return int(least * (most / least) ** self.random())

    def plain(self, bits):
        return gmpy2.mpz_urandomb(self.state, bits).bit_set(bits - 1)

    def awkward(self, bits):
        """Random bits, long runs of equal bits, all ones, or a power of two."""
        runs = gmpy2.mpz_rrandomb(self.state, bits)
        return self.choice([self.plain(bits), runs, gmpy2.bit_mask(bits), gmpy2.mpz(1) << bits - 1])

    @staticmethod
    def loud(count, bits):
        """So many signed digits of this length, each as large as can be."""
        return gmpy2.bit_mask(bits * count) // gmpy2.bit_mask(bits) * ((1 << bits - 1) - 1)

    def signed(self, bits):
        return self.awkward(bits) * self.choice([1, -1])


@pytest.fixture
def numbers():
    return Numbers()


@pytest.fixture
def kernel():
    if native.kernel is None:
        pytest.skip("the C kernel is not in use")
    return native.kernel


@pytest.fixture(params=["avx512", "avx512-ntt", "avx2", "avx2-ntt", "portable"])
def variant(request, kernel):
    if request.param not in kernel.variants():
        pytest.skip(f"this processor lacks {request.param}")
    assert kernel.select(request.param), "the self-test failed"
    yield request.param
    kernel.select(native.variant)
