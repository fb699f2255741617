"""Chains of operations, in which each result keeps the list of runs that it was made with. GMP is the oracle."""

import operator
import random

import pytest
from gmpy2 import f_mod_2exp, mpz

from hpeval.bigint.blocks import bits, pages, store, tiles
from hpeval.bigint.blocks.space import whole, working_in
from hpeval.bigint.integers import low_bits, multiply, residual, shifted
from hpeval.bigint.radix import appended_residue

SEEDS = range(2)


@pytest.fixture(autouse=True)
def soiled_buffers(monkeypatch):
    """A new buffer may hold anything. These bytes are NaNs as doubles. Blocks are small, so that many are constant."""

    def soiled(size):
        (buffer := pages.new_buffer(size))[:] = b"\xfe\xff" * (size // 2) + b"\xfe" * (size % 2)
        return buffer

    for module in (bits, store, tiles):
        monkeypatch.setattr(module, "new_buffer", soiled)
    monkeypatch.setattr(bits, "_PAGE_BYTES", 64)
    monkeypatch.setattr(bits, "_BLOCK_BYTES", 512)


def striped(chance, length):
    """Long runs of zeros, ones and random bits, which often end near the end of a limb, a cell or a block."""
    value = mpz(0)
    while value.bit_length() < length:
        width = chance.choice([1, 64, 512, 4096, 8192, chance.randrange(1, length)]) + chance.randrange(3) - 1
        value = value << width | chance.choice([0, 0, 1, (1 << width) - 1, chance.getrandbits(width)])
    return value * chance.choice([1, -1])


@pytest.mark.parametrize("seed", SEEDS)
def test_linear_operations_on_earlier_results(space, blocked, seed):
    chance = random.Random(seed)
    space.limits = space.limits._replace(slots=chance.randint(1, 7))
    values = [striped(chance, 30_000) for _ in range(6)]
    pairs = [(value, blocked(value)) for value in values]
    for _ in range(400):
        (a, x), (b, y) = chance.choices(pairs, k=2)
        count = chance.choice([0, 1, 64, b.bit_length(), a.bit_length(), chance.randrange(40_000)])
        short = striped(chance, chance.choice([2, 100, 900]))
        match chance.randrange(9):
            case 0 | 1 | 2:
                operation = chance.choice([operator.add, operator.sub])
                c, z = operation(a, b), operation(x, y)
            case 3:
                c, z = (a << count) - b, shifted(x, count) - y
            case 4:
                c, z = b + (short << count), y + shifted(short, count)
            case 5:
                c, z = -a >> count, -x >> count
            case 6:
                c, z = f_mod_2exp(a, count), low_bits(x, count)
            case 7:
                c, z = a * short, x * short
            case _:
                c, z = a // short, x // short
        assert (whole(z), z.bit_length(), z < x, z == y) == (c, c.bit_length(), c < a, c == b)
        if not 3000 < c.bit_length() < 100_000:
            z = blocked(c := striped(chance, 30_000))
        pairs[chance.randrange(len(pairs))] = c, z


@pytest.mark.parametrize("seed", SEEDS)
def test_products_whose_carries_pass_whole_tiles(space, blocked, seed):
    chance = random.Random(seed)
    for _ in range(6):
        space.limits = space.limits._replace(slots=chance.randint(1, 5), tile_bytes=chance.choice([0, 2**30]))
        a, b = (abs(striped(chance, chance.choice([20_000, 150_000]))) for _ in range(2))
        if chance.random() < 0.4:
            b = (mpz(1) << a.bit_length() + b.bit_length()) // a + chance.randrange(2)
        x, y, shift = blocked(a), blocked(b), chance.randrange(a.bit_length() + b.bit_length())
        target = (a * b >> shift) + chance.randrange(2)
        with working_in(space, chance.choice([1, 8])):
            assert whole(multiply(-x, y) + multiply(x, x)) == a * (a - b)
            assert whole(residual(blocked(target), shift, x, y, shift + 1)) == (target << shift) - a * b


def test_the_residue_of_decimals_of_every_short_length():
    chance, prime = random.Random(0), 2**61 - 1
    for length in range(1, 70):
        for text in ("9" * length, "0" * length, "".join(chance.choices("0123456789", k=length))):
            for residue in (0, prime - 1, chance.randrange(prime)):
                assert (
                    appended_residue(residue, text.encode(), 10) == (residue * 10**length + int(text)) % prime
                )
