"""Arithmetic on either kind of integer: an mpz, or one in blocks, which has the same operators.

These functions are the ones whose result can be much longer than their arguments. Where a space is active, they put
a long result into blocks. The modules for blocks are imported only then.
"""

from collections.abc import Callable, Sequence
from typing import Any

from gmpy2 import f_mod_2exp, mpz

from hpeval.bigint import product
from hpeval.bigint.blocks.space import Space, active_space, is_blocked
from hpeval.errors import ResourceError

_LEAST_SQUARED_EXPONENT = 2**10


def space_for(length: int, *operands: Any) -> Space | None:
    """The space in which to compute a result of this many bits, or None if it is computed whole."""
    space = active_space()
    if space is not None and length > space.limits.short_bits:
        return space
    return next((operand.space for operand in operands if is_blocked(operand)), None)


def shifted(x: mpz, bits: int) -> mpz:
    """The floor of x 2^bits."""
    if bits <= 0:
        return x >> -bits if bits else x
    if not x or is_blocked(x) or (space := space_for(x.bit_length() + bits)) is None:
        return x << bits
    from hpeval.bigint.blocks.integer import bits_of, integer

    return integer(space, bits_of(x).shifted(bits))


def low_bits(x: mpz, count: int) -> mpz:
    """x modulo 2^count."""
    if (space := space_for(count * (x < 0), x)) is None:
        return f_mod_2exp(x, count)
    from hpeval.bigint.blocks.integer import bits_of, integer

    return integer(space, bits_of(x).window(0, count))


def multiply(a: mpz, b: mpz) -> mpz:
    if type(a) is type(b) is mpz and active_space() is None:
        return product.multiply(a, b)
    return sums_of_products([[(a, b)]])[0]


def sums_of_products(sums: Sequence[Sequence[tuple[mpz, mpz]]]) -> list[mpz]:
    """Each sum of products. An object that is an operand several times is transformed once."""
    operands = [factor for pairs in sums for pair in pairs for factor in pair]
    length = max((factor.bit_length() for factor in operands), default=0) if active_space() else 0
    if (space := space_for(length, *operands)) is None:
        return product.sums_of_products(sums)
    from hpeval.bigint.blocks import products

    return products.sums_of_products(space, sums)


def wrapped_products(factors: Sequence[mpz], common: mpz, bits: int) -> list[tuple[mpz, int, int]]:
    """`product.wrapped_product` of each factor with a common one."""
    if (space := space_for(max(x.bit_length() for x in (common, *factors)), common, *factors)) is None:
        return [product.wrapped_product(factor, common, bits) for factor in factors]
    from hpeval.bigint.blocks import products

    return products.wrapped_products(space, factors, common, bits)


def in_one_job(function: Callable[..., mpz], length: int, *args: Any) -> mpz:
    """function(*args), which takes many products of up to `length` bits. A short such chain is not worth dividing."""
    if (space := space_for(length, *args)) is None:
        return function(*args)
    from hpeval.bigint.blocks import products

    return products.in_one_job(space, function, length, args)


def base_power(base: int, exponent: int) -> mpz:
    twos = mpz(base).bit_scan1()
    odd, half = base >> twos, exponent // 2
    if odd == 1 or exponent < _LEAST_SQUARED_EXPONENT:
        return shifted(mpz(odd**exponent), twos * exponent)
    root = in_one_job(base_power, half * odd.bit_length(), odd, half)
    square = multiply(root, root)
    return shifted(square * odd if exponent % 2 else square, twos * exponent)


def residual(target: mpz, shift: int, a: mpz, b: mpz, bits: int) -> mpz:
    """target * 2^shift - a * b, which must be below 2^bits in size. Nothing given is negative.

    It is found modulo 2^n + 1 or 2^n - 1, for an n just past `bits`, by a product that wraps around.
    """
    ((result, n, sign),) = wrapped_products([a], b, bits + 2)
    turns, shift = divmod(shift, n)
    # 2^n is -sign. The target is folded before it is shifted, to save memory.
    low, high = shifted(low_bits(target, n - shift), shift), target >> n - shift
    folded = low + high if sign < 0 else low - high
    del low, high
    result = -(folded + result) if sign > 0 and turns % 2 else folded - result
    del folded
    while result.bit_length() > n:
        low, high = low_bits(result, n), result >> n
        result = low + high if sign < 0 else low - high
    if result.bit_length() == n:
        turn = mpz(1 if result > 0 else -1)
        result = result - shifted(turn, n) - turn * sign
    if result.bit_length() > bits:
        raise ResourceError("a Newton step failed its check, so the hardware may be faulty. Run again.")
    return result
