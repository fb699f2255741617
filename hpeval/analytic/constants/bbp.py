"""Far hexadecimal digits of pi without the ones before them (Bailey, Borwein and Plouffe, 1997).

    pi = sum over k >= 0 of 16^-k (4/(8k+1) - 2/(8k+4) - 1/(8k+5) - 1/(8k+6)).

In 16^d pi modulo 1, the term 16^(d-k)/m may be replaced by (16^(d-k) mod m)/m. Nothing here shares code with
the product tree or the multiplication kernel, which is what makes it a check on them.
"""

from itertools import count, pairwise
from typing import Any

from hpeval.errors import UnsupportedError
from hpeval.splitting.runner import Runner
from hpeval.splitting.tasks import Task

MAX_BBP_POSITION = 10**12

_TERMS = ((4, 1), (-2, 4), (-1, 5), (-1, 6))  # weight/(8k + offset)
_LIMB_BITS = 19  # A modulus is below 2^43, so a remainder times 2^19 fits 63 bits.
_VECTOR_LENGTH = 2**13
_FEWEST_TERMS_IN_A_TASK = 2**16
_MOST_TASKS = 2**12
_SECONDS_PER_TERM = 1e-6


def hexadecimal_digits(position: int, length: int, runner: Runner) -> str:
    """`length` proven digits of pi from `position` on, where position 1 is the first after the point."""
    if position > MAX_BBP_POSITION:
        raise UnsupportedError(f"the position is past the limit of {MAX_BBP_POSITION:,} for the BBP formula.")
    skipped = position - 1
    step = max(_FEWEST_TERMS_IN_A_TASK, skipped // _MOST_TASKS)
    ranges = list(pairwise([*range(0, skipped, step), skipped]))
    for spare_limbs in count(2, 2):
        limbs = (4 * length + skipped.bit_length()) // _LIMB_BITS + spare_limbs
        bits = limbs * _LIMB_BITS
        parts = [
            Task(_head, skipped, a, b, limbs, cost=(b - a) * _SECONDS_PER_TERM, stage="BBP", is_whole=True)
            for a, b in ranges
        ]
        total = sum(runner.run(*parts)) + _tail(skipped, bits)
        # Each quotient is short by less than 1, the weights of one k add up to 8, and the rest is below 8.
        error = 8 * (skipped + bits // 4 + 2)
        low, high = ((total + sign * error) >> (bits - 4 * length) for sign in (-1, 1))
        if low == high:
            break
    return f"{low % 16**length:0{length}x}"


def _tail(skipped: int, bits: int) -> int:
    """The terms from k = d on, in units of 2^-bits."""
    return sum(
        weight * ((1 << (bits - 4 * ahead)) // (8 * (skipped + ahead) + offset))
        for ahead in range(bits // 4 + 1)
        for weight, offset in _TERMS
    )


def _head(skipped: int, start: int, stop: int, limbs: int) -> int:
    """The terms start <= k < stop <= d modulo 1, in units of 2^-(19 limbs)."""
    import numpy

    total = 0
    for first in range(start, stop, _VECTOR_LENGTH):
        k = numpy.arange(first, min(first + _VECTOR_LENGTH, stop), dtype=numpy.int64)
        moduli = 8 * k + numpy.array([[offset] for _, offset in _TERMS])
        remainders = _powers_of_sixteen(skipped - k, moduli)
        fraction = 0
        for _ in range(limbs):
            quotients, remainders = numpy.divmod(remainders << _LIMB_BITS, moduli)
            limb = sum(weight * int(row.sum()) for (weight, _), row in zip(_TERMS, quotients))
            fraction = (fraction << _LIMB_BITS) + limb
        total += fraction
    return total


def _powers_of_sixteen(exponents: Any, moduli: Any) -> Any:
    """16^exponents modulo the moduli, for falling exponents.

    Floats only guess the quotient q of x^2 by m. With |x| < 4m < 2^45 the guess is off by less than 2,
    and since x^2 - q m then fits a word, arithmetic modulo 2^64 gives it exactly.
    """
    import numpy

    inverses = 1.0 / moduli
    x = numpy.ones_like(moduli)
    for bit in reversed(range(int(exponents[0]).bit_length() + 2)):
        rough = x.astype(numpy.float64)
        x = x * x - (rough * rough * inverses).astype(numpy.int64) * moduli
        x <<= (4 * exponents >> bit) & 1
    return x % moduli
