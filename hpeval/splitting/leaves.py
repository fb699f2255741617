"""The leaves of the product tree: exact products over a range of steps, computed outside the interpreter."""

from collections.abc import Sequence
from typing import Any

from flint import fmpz_poly
from gmpy2 import mpz

from hpeval.bigint.ball import Ball
from hpeval.splitting.recurrence import Shape

_LONGEST_BLOCK = 32
_LARGEST_BLOCK_DEGREE = 100


def leaf(shape: Shape, start: int, stop: int) -> list[Ball]:
    """The entries of the product for the steps start <= n < stop, up to a common factor."""
    return [_without_twos(entry) for entry in _by_blocks(shape, start, stop)]


def _without_twos(entry: mpz) -> Ball:
    twos = entry.bit_scan1() or 0
    return Ball(entry >> twos, mpz(0), twos)


def _combine(shape: Shape, later: Sequence[Any], earlier: Sequence[Any], zero: Any) -> list[Any]:
    return [
        sum((later[i] * earlier[j] if c == 1 else c * later[i] * earlier[j] for c, i, j in form), zero)
        for form in shape.rule
    ]


def _by_blocks(shape: Shape, start: int, stop: int) -> list[mpz]:
    """Multiply a few steps once, as polynomials in n, so that FLINT evaluates a whole block in one call."""
    blocks = {1: [fmpz_poly(list(polynomial)) for polynomial in shape.polynomials]}
    degree, size = max(map(len, shape.polynomials)) - 1, 1
    while size < _LONGEST_BLOCK and 2 * size * degree <= _LARGEST_BLOCK_DEGREE and 64 * size < stop - start:
        shifted = [entry(fmpz_poly([size, 1])) for entry in blocks[size]]
        blocks[2 * size] = _combine(shape, shifted, blocks[size], fmpz_poly())
        size *= 2

    def product(first: int, count: int) -> list[mpz]:
        if count in blocks:
            return [mpz(int(entry(first))) for entry in blocks[count]]
        half = (count // size + 1) // 2 * size if count > size else 1 << (count.bit_length() - 1)
        return _combine(shape, product(first + half, count - half), product(first, half), mpz(0))

    return product(start, stop - start)
