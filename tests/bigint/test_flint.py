import pytest
from flint import fmpz

from hpeval.bigint.flint import floor_divide, inverse_square_root, to_fmpz, to_mpz
from hpeval.errors import InputError


def test_conversions(numbers):
    for bits in (1, 62, 63, 64, 65, 19_999, 20_000, 64_000, 10**6):
        for _ in range(6):
            n = numbers.signed(bits)
            assert to_fmpz(n) == fmpz(int(n))
            assert to_mpz(fmpz(int(n))) == n
            assert hash(to_mpz(fmpz(int(n)))) == hash(n)


def test_floor_division(numbers):
    for _ in range(30):
        b, q = (fmpz(int(numbers.signed(numbers.size(20_000, 600_000)))) for _ in "bq")
        for a in (q * b - 1, q * b, q * b + 1, q, fmpz(0)):
            assert floor_divide(a, b) == a // b


def test_inverse_square_roots(numbers):
    for _ in range(60):
        a, shift = fmpz(int(numbers.awkward(numbers.size(1, 300_000)))), numbers.size(1, 300_000)
        assert inverse_square_root(a, shift) == (fmpz(4) ** shift // a).isqrt()


def test_bad_input():
    with pytest.raises(InputError, match="zero"):
        floor_divide(fmpz(1), fmpz(0))
    with pytest.raises(InputError, match="positive"):
        inverse_square_root(fmpz(0), 5)
