import gmpy2
import pytest
from gmpy2 import mpz

from hpeval.bigint.newton import ERROR, inverse_root, quotient, root


def test_quotients(numbers):
    for _ in range(150):
        a, b = numbers.signed(numbers.size(1000, 10**6)), numbers.signed(numbers.size(30_000, 10**6))
        shift = numbers.size(30_000, 10**6) + b.bit_length() - a.bit_length()
        up, down = max(shift, 0), max(-shift, 0)
        assert abs((quotient(a, b, shift) * b << down) - (a << up)) < ERROR * abs(b) << down


def cases(numbers, degree):
    for _ in range(60 if degree < 4 else 10):
        a = numbers.awkward(numbers.choice([numbers.size(1, 200), numbers.size(10_000, 10**6)]))
        yield a, numbers.size(20_000, 10**6) // degree


@pytest.mark.parametrize("degree", [2, 3, 4, 7, 30])
def test_roots(numbers, degree):
    for a, bits in cases(numbers, degree):
        shift = bits - a.bit_length() // degree
        y, up, down = root(a, degree, shift), max(shift, 0), max(-shift, 0)
        assert (y - ERROR << down) ** degree < a << up * degree < (y + ERROR << down) ** degree


@pytest.mark.parametrize("degree", [2, 3, 4, 7, 30])
def test_inverse_roots(numbers, degree):
    for a, bits in cases(numbers, degree):
        shift = bits + a.bit_length() // degree
        y = inverse_root(a, degree, shift)
        assert a * (y - ERROR) ** degree < mpz(1) << shift * degree < a * (y + ERROR) ** degree


def test_results_of_a_few_bits():
    for a in map(mpz, [1, 2, 3, 4, 255, 256, 10005, 10**30]):
        for shift in range(-3, 60):
            with gmpy2.context(precision=300):
                scale = gmpy2.exp2(shift)
                assert abs(root(a, 2, shift) - scale * gmpy2.sqrt(a)) < ERROR
                assert abs(inverse_root(a, 3, shift) - scale / gmpy2.cbrt(a)) < ERROR
                assert abs(quotient(mpz(-7), a, shift) + 7 * scale / a) < ERROR
