import random

import numpy
import pytest
from flint import arb, ctx

from hpeval import UnsupportedError
from hpeval.analytic.constants import bbp
from hpeval.splitting.threads import ThreadRunner


def test_digits_agree_with_arb():
    count = 150_000
    with ctx.workprec(4 * count + 100):
        digits = f"{int((arb.pi() * arb(16) ** count).floor().unique_fmpz()):x}"
    for position in (1, 2, 3, 17, 8192, 8193, 8194, 65_537, 140_001):
        assert bbp.hexadecimal_digits(position, 24, ThreadRunner(2)) == digits[position : position + 24]


def test_powers_are_exact_up_to_the_largest_modulus():
    generator = random.Random(3)
    exponents = sorted((generator.randint(1, bbp.MAX_BBP_POSITION) for _ in range(2000)), reverse=True)
    moduli = [
        8 * generator.randint(0, bbp.MAX_BBP_POSITION >> generator.choice([0, 9, 38])) + 5 for _ in exponents
    ]
    powers = bbp._powers_of_sixteen(numpy.array(exponents), numpy.array(moduli))
    assert list(powers) == [pow(16, exponent, modulus) for exponent, modulus in zip(exponents, moduli)]


def test_the_limit_is_stated():
    with pytest.raises(UnsupportedError, match="limit"):
        bbp.hexadecimal_digits(bbp.MAX_BBP_POSITION + 1, 8, ThreadRunner())
