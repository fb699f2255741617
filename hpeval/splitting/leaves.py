"""The leaves of the product tree: exact products over a range of steps, computed outside the interpreter.

A few steps are first multiplied as polynomials in n, so that one evaluation yields a whole block. The C kernel
takes it from there: it multiplies runs of blocks in the lanes of its vectors, and cancels the prime factors that a
series' numerators share with its later denominators. Without the kernel, FLINT evaluates longer blocks and GMP
multiplies them.
"""

from array import array
from collections.abc import Sequence
from functools import lru_cache
from typing import Any

import gmpy2
from flint import fmpz, fmpz_poly
from gmpy2 import mpz

from hpeval.bigint.ball import Ball, dots
from hpeval.bigint.native import kernel
from hpeval.bigint.programs import finite_differences, packed_rules, packed_tables
from hpeval.errors import ResourceError
from hpeval.splitting.recurrence import Shape

_KERNEL_BLOCK_BITS, _FLINT_BLOCK_BITS = 400, 4000
_LEAST_BLOCKS = 64  # Fewer do not repay the polynomial products.
_RUN_BITS = 6000  # Up to this length, blocks are multiplied one after the other.
_LEAST_CANCELLED_STEPS = 256
_ALWAYS_CANCELLED_STEPS = 4096
_UNCANCELLED_LEVELS = 3  # At the top of a longer leaf, exact division costs more than it saves.
_LARGEST_CONSTANT_PRIME = 2**12
_WORD = 2**62


def leaf_method() -> str:
    """The way this process computes leaves, which is part of their tasks' keys.

    Each way leaves another common factor in a product, and entries from two ways must never meet, as they
    could through a checkpoint or on a cluster. A change to that factor needs a new name here.
    """
    return "kernel" if kernel else "flint"


def leaf(method: str, shape: Shape, start: int, stop: int) -> list[Ball]:
    """The entries of the product for the steps start <= n < stop, up to a common factor."""
    if method not in ("flint", leaf_method()):
        raise ResourceError("a worker lacks the C kernel. Install it there, or run with HPEVAL_KERNEL=gmp.")
    multiply, block_bits = (
        (_in_flint, _FLINT_BLOCK_BITS) if method == "flint" else (_in_kernel, _KERNEL_BLOCK_BITS)
    )
    bits, size = shape.bits_per_step(max(abs(start), abs(stop))), 1
    degree = max(map(len, shape.polynomials))
    while 2 * size * max(bits, 4 * degree) <= block_bits and 2 * size * _LEAST_BLOCKS <= stop - start:
        size *= 2
    count, rest = divmod(stop - start, size)
    product = multiply(shape, start, size, count)
    if not rest:
        return product
    later = leaf(method, shape, stop - rest, stop)
    return dots(
        [[(c, later[i], product[j]) for c, i, j in form] for form in shape.rule], [None] * len(product)
    )


def _combined(shape: Shape, later: Sequence[Any], earlier: Sequence[Any], zero: Any) -> list[Any]:
    return [
        sum((later[i] * earlier[j] if c == 1 else c * later[i] * earlier[j] for c, i, j in form), zero)
        for form in shape.rule
    ]


@lru_cache(maxsize=32)
def _block(shape: Shape, size: int) -> list[fmpz_poly]:
    """The product of the steps from n to n + size - 1, for a power of two."""
    if size == 1:
        return [fmpz_poly(list(polynomial)) for polynomial in shape.polynomials]
    half = _block(shape, size // 2)
    return _combined(shape, [entry(fmpz_poly([size // 2, 1])) for entry in half], half, fmpz_poly())


def _in_flint(shape: Shape, start: int, size: int, count: int) -> list[Ball]:
    block = _block(shape, size)

    def product(first: int, count: int) -> list[mpz]:
        if count == 1:
            return [mpz(int(entry(first))) for entry in block]
        half = count // 2
        return _combined(shape, product(first + half * size, count - half), product(first, half), mpz(0))

    entries = product(start, count)
    twos = [entry.bit_scan1() or 0 for entry in entries]
    return [Ball(entry >> shift, mpz(0), shift) for entry, shift in zip(entries, twos)]


def _in_kernel(shape: Shape, start: int, size: int, count: int) -> list[Ball]:
    tables = [finite_differences(entry, start, size, count) for entry in _block(shape, size)]
    lines = _lines(shape, start) if size * count >= _LEAST_CANCELLED_STEPS else []
    run = int(_RUN_BITS / (size * shape.bits_per_step(start + size * count)))
    values, twos = kernel.leaf(
        count,
        *packed_tables(tables),
        _packed_rule(shape),
        array("q", lines).tobytes(),
        max(run.bit_length() - 1, 0),
        shape.numerator or 0,
        max(_ALWAYS_CANCELLED_STEPS // size, (count >> _UNCANCELLED_LEVELS) + run) if lines else 0,
        size.bit_length() - 1,
    )
    return [Ball(value, mpz(0), shift) for value, shift in zip(values, array("Q", twos))]


@lru_cache(maxsize=32)
def _packed_rule(shape: Shape) -> bytes:
    return packed_rules(
        (entry, c // abs(c), later, earlier)
        for entry, form in enumerate(shape.rule)
        for c, later, earlier in form
        for _ in range(abs(c))
    )


def _lines(shape: Shape, start: int) -> list[int]:
    """Side, a, b and multiplicity for each factor a n + b of P(start + n) and of Q(start + n), if both have some."""
    if shape.numerator is None:
        return []
    sides = [
        [(side, a, b + a * start, count) for a, b, count in _linear_factors(shape, entry)]
        for side, entry in enumerate((shape.numerator, 0))
    ]
    lines = [line for side in sides for line in side if max(map(abs, line)) < _WORD]
    return [word for line in lines for word in line] if all(sides) else []


@lru_cache(maxsize=32)
def _linear_factors(shape: Shape, entry: int) -> list[tuple[int, int, int]]:
    """(a, b, multiplicity) for each factor a n + b of an entry, with a = 0 for its small odd prime factors."""
    content, factors = _block(shape, 1)[entry].factor()
    lines = [(int(factor[1]), int(factor[0]), count) for factor, count in factors if factor.degree() == 1]
    small = content.gcd(fmpz.primorial_ui(_LARGEST_CONSTANT_PRIME) // 2) if content else fmpz(1)
    return lines + [(0, int(prime), gmpy2.remove(int(content), int(prime))[1]) for prime, _ in small.factor()]
