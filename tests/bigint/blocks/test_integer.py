"""Every operation on integers in blocks, against GMP on whole ones."""

import operator
import os
from array import array

import gmpy2
import pytest
from gmpy2 import f_mod_2exp, mpz

from hpeval import ResourceError
from hpeval.bigint import newton
from hpeval.bigint.blocks import products, tiles
from hpeval.bigint.blocks.space import is_blocked, whole, working_in
from hpeval.bigint.integers import low_bits, multiply, residual, shifted, sums_of_products, wrapped_products
from hpeval.bigint.radix import fraction_digits, integer_digits


def ragged(numbers, blocked, value):
    """The value in blocks, by a way that leaves runs at odd places."""
    shift = numbers.randrange(200)
    way = numbers.randrange(3)
    if way == 0:
        return blocked((value << shift) + numbers.getrandbits(shift)) >> shift
    return -blocked(-value) if way == 1 else blocked(value)


def test_linear_operations(numbers, blocked, space):
    for _ in range(300):
        a, b = numbers.signed(numbers.size(3000, 60_000)), numbers.signed(numbers.size(1, 60_000))
        if numbers.random() < 0.3:  # Nearly all cancels.
            b += a * numbers.choice([1, -1])
        b <<= numbers.choice([0, 0, numbers.randrange(20_000)])
        x, y, count = ragged(numbers, blocked, a), ragged(numbers, blocked, b), numbers.randrange(70_000)
        for operation in (operator.add, operator.sub, operator.lt, operator.eq, operator.ge):
            assert whole(operation(x, y)) == operation(a, b)
            assert whole(operation(y, x)) == operation(b, a)
        assert (x.bit_length(), x.bit_scan1(), int(x)) == (a.bit_length(), a.bit_scan1(), a)
        assert list(map(whole, (-x, abs(x), x >> count, x << count))) == [-a, abs(a), a >> count, a << count]
        assert whole(low_bits(x, count)) == f_mod_2exp(a, count)
        short = numbers.signed(numbers.size(1, 4000))
        assert whole(short * x) == short * a
        assert tuple(map(whole, divmod(x, short))) == divmod(a, short)
        if b:
            assert tuple(map(whole, divmod(x, y))) == divmod(a, b)
    del x, y
    assert len(space.store) == 0


def test_numbers_that_hardly_overlap_are_added_in_their_lists(numbers, blocked, space, monkeypatch):
    for _ in range(100):
        low, high = (numbers.signed(numbers.size(10_000, 60_000)) for _ in range(2))
        shift = low.bit_length() + numbers.choice([0, numbers.randrange(-3000, 3000)])
        x, y = ragged(numbers, blocked, low), ragged(numbers, blocked, high) << shift
        with monkeypatch.context() as patch:
            patch.setattr(space, "map", None)
            results = x + y, y + x, x - y, y - x
        high <<= shift
        assert list(map(whole, results)) == [low + high, low + high, low - high, high - low]


def test_a_cancellation_in_a_product_is_found_without_reading_it(
    kernel, numbers, blocked, space, monkeypatch
):
    a, read = numbers.plain(10**6), []
    b = (mpz(1) << 3 * 10**6) // a
    product, reading = multiply(blocked(a), blocked(b)), space.reading
    monkeypatch.setattr(space, "reading", lambda ranges: read.extend(ranges) or reading(ranges))
    rest = shifted(mpz(1), 3 * 10**6) - product
    assert sum(size for _, _, size in read) < 3 * 10**5 or not tiles.variant
    assert whole(rest) == (1 << 3 * 10**6) - a * b


def test_long_results_go_into_blocks_and_short_ones_come_back(space):
    long = shifted(mpz(-3), 10**12)
    assert is_blocked(long)
    assert (long.bit_length(), (long + 1).bit_length(), (long - 1) >> 10**12) == (10**12 + 2, 10**12 + 2, -4)
    assert space.store.file_bytes() == 0


@pytest.mark.parametrize("has_transform", [True, False])
def test_sums_of_products(numbers, blocked, space, monkeypatch, has_transform):
    if not has_transform:
        monkeypatch.setattr(tiles, "variant", "")
        monkeypatch.setattr(products, "variant", "")
    for _ in range(40 if has_transform else 10):
        space.limits = space.limits._replace(
            tile_bytes=numbers.choice([0, 2**19, 2**30]), slots=numbers.randint(1, 5)
        )
        size = numbers.size(5000, 10**6 if has_transform else 10**5)
        values = [numbers.signed(numbers.choice([size, size, numbers.size(1, size)])) for _ in range(4)] + [
            mpz(0)
        ]
        operands = [ragged(numbers, blocked, value) for value in values]
        sums = [[numbers.choices(range(5), k=2) for _ in range(numbers.randrange(5))] for _ in range(3)]
        with working_in(space, numbers.choice([1, 8])):
            results = sums_of_products([[(operands[i], operands[j]) for i, j in pairs] for pairs in sums])
        assert list(map(whole, results)) == [sum(values[i] * values[j] for i, j in pairs) for pairs in sums]


def test_wrapped_products(numbers, blocked):
    for _ in range(60):
        a, b = (numbers.awkward(numbers.size(20_000, 10**6)) for _ in range(2))
        shift = numbers.randrange(min(a.bit_length(), b.bit_length()))
        target, bits = (a * b >> shift) + numbers.randrange(-1, 2), shift + 2
        assert (
            whole(residual(blocked(target), shift, blocked(a), blocked(b), bits)) == (target << shift) - a * b
        )


def test_rows_of_the_longest_transform(kernel):
    """Row j of n columns is a product modulo x^n - c. The c of the last rows must have the order of their number."""
    shape, prime = (4, 1, 2**14, 2**23), 0x1FE0000000001
    if not tiles.variant:
        pytest.skip("the kernel has no transform here")
    data, other = (array("d", bytes(8 * 2**23)) for _ in range(2))
    data[-1] = other[1] = 1  # x^(n-1) times x
    kernel.multiply_row(shape, 0, 2**14 - 1, bytes([0, 0, 1, 0]), [data, other])
    c = int(data[0]) * pow(2**23, -1, prime)
    assert pow(c, 2**13, prime) == prime - 1
    assert not any(int(value) % prime for value in data[1::4099])


def test_newton_iterations_give_the_same_bits(numbers, blocked):
    for _ in range(6):
        a, b = (numbers.awkward(numbers.size(150_000, 600_000)) for _ in range(2))
        shift, degree = b.bit_length(), numbers.choice([2, 2, 3, 5])
        exact = (a << shift) // b, gmpy2.iroot(a << degree * shift, degree)[0]
        results = newton.quotient(blocked(a), blocked(b), shift), newton.root(blocked(a), degree, shift)
        assert all(is_blocked(x) and abs(whole(x) - y) <= newton.ERROR for x, y in zip(results, exact))
        assert whole(newton.floor_quotient(blocked(-a << shift), blocked(b))) == (-a << shift) // b
        with working_in(None):
            assert list(map(whole, results)) == [newton.quotient(a, b, shift), newton.root(a, degree, shift)]


@pytest.mark.parametrize("base", [10, 16])
def test_digits(numbers, blocked, base):
    top = "9" if base == 10 else "f"
    for _ in range(25):
        runs = (
            numbers.choice(["0", top, "1234567"]) * numbers.size(1, 9000)
            for _ in range(numbers.randint(3, 9))
        )
        text = "7" + "".join(runs)[:40_000] + "5" * 1500
        assert whole(integer_digits(blocked(mpz(text, base)), base)) == text.encode()
        bits, count = 4 * len(text) + 200, len(text) - 10
        fraction = blocked((mpz(text[1:], base) << bits) // mpz(base) ** (len(text) - 1))
        assert whole(fraction_digits(fraction, mpz(2), bits, count, base)) == text[1 : count + 1].encode()


def flip_a_bit(space, address):
    descriptor = space.store._file.fileno()
    os.pwrite(descriptor, bytes([os.pread(descriptor, 1, address)[0] ^ 16]), address)


def test_a_damaged_block_is_found(numbers, blocked, space):
    x = blocked(numbers.plain(10**6))
    flip_a_bit(space, 70_000)
    with pytest.raises(ResourceError, match="damaged"):
        x * 3


@pytest.mark.parametrize("round_of_jobs", [1, 2])
@pytest.mark.parametrize("is_wrapped", [False, True])
def test_a_damaged_tile_is_found(kernel, numbers, blocked, space, monkeypatch, round_of_jobs, is_wrapped):
    space.limits = space.limits._replace(tile_bytes=2**30)
    a, b = numbers.plain(10**6), numbers.plain(10**6)
    x, y, rounds, run = blocked(a), blocked(b), [], space.map

    def damaging(function, jobs, whole=False):
        results = run(function, jobs, whole)
        rounds.append(function)
        if len(rounds) == round_of_jobs:
            flip_a_bit(space, list(space.store._extents.values())[-1][0][0] + 4)
        return results

    monkeypatch.setattr(space, "map", damaging)
    with pytest.raises(ResourceError, match="product in blocks failed its check"):
        residual(a * b, 0, x, y, 10) if is_wrapped else multiply(x, y)


@pytest.mark.parametrize("place", [0, 5, 100])
def test_a_fault_before_the_checksum_of_a_wrapped_row_is_found(kernel, numbers, blocked, monkeypatch, place):
    """Its errors cancel across the rows, modulo any word that divides the modulus."""
    x, y = blocked(numbers.plain(10**6)), blocked(numbers.plain(10**6))
    multiply_row = kernel.multiply_row

    def faulty(shape, prime, row, terms, data):
        multiply_row(shape, prime, row, terms, data)
        data[0].cast("d")[place] += prime == row == 1

    monkeypatch.setattr(kernel, "multiply_row", faulty)
    with pytest.raises(ResourceError, match="product in blocks failed its check"):
        wrapped_products([x], y, 10**6)
