"""exp(x) and exp(ix) at a computed real x, by Brent's bit-burst method.

Halve x until it is below 2^-r, and cut its bits into chunks u_0 + u_1 + ..., where u_j is below 2^-(r 2^j)
and has r 2^j bits. A long chunk is small and a large one is short, so each series costs the engine about the
same. The chunks are independent tasks. Their product is squared once for each halving.

For |u| < 1/2, each term of exp(u) or sin(u) is less than half the one before, so all that follows a term is
less than that term. For a radius rho < 1, |exp(rho) - 1| <= 2 rho and |exp(i rho) - 1| <= rho.
"""

from bisect import bisect_left
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from math import lgamma, log, log2
from typing import Any

from gmpy2 import mpz

from hpeval.analytic.evaluator import Evaluator
from hpeval.bigint.arb import arb_precision, from_arb, to_arb
from hpeval.bigint.ball import ONE, ZERO, Ball, ComplexBall, Enclosure, Indeterminate, bound_product, dots
from hpeval.bigint.blocks.space import is_blocked
from hpeval.bigint.integers import low_bits
from hpeval.errors import UnsupportedError
from hpeval.splitting import arithmetic
from hpeval.splitting.arithmetic import Lazy
from hpeval.splitting.recurrence import MatrixRecurrence
from hpeval.splitting.tasks import Task, product_seconds, result_now
from hpeval.splitting.tree import matrix_product
from hpeval.syntax import PI, Expr, call

MAX_EXP_ARGUMENT_BITS = 2**14
MAX_ANGLE_BITS = 2**30

ARB_BITS = 2**15  # Up to this precision, a task graph takes longer to build than Arb takes to answer.

_EXP_REDUCTION_BITS = 32
_ROTATION_REDUCTION_BITS = 16
_HALVED_EXP_BITS = 64  # Larger arguments are reduced modulo log(2).
_HALVED_ANGLE_BITS = 8  # Larger angles are reduced modulo 2 pi.
_GUARD_BITS = 32
_PRODUCTS_PER_LEVEL = 1.5
_FEW_TERMS, _LONG_RATIO_BITS = 2**12, 2**15  # As a recurrence, such a series only fills the leaves' caches.

Fraction = tuple[Ball, Ball]


def require_moderate(magnitude: int, is_angle: bool) -> None:
    limit, what = (MAX_ANGLE_BITS, "an angle") if is_angle else (MAX_EXP_ARGUMENT_BITS, "an exponent")
    if magnitude > limit:
        raise UnsupportedError(f"{what} is past the limit of 2^{limit:,} in size. Use a smaller argument.")


def exp(evaluator: Evaluator, x: Lazy, magnitude: int, precision: int) -> Task[Ball]:
    """exp(x) for a real x with |x| < 2^magnitude."""
    magnitude = max(magnitude, 0)
    if precision + magnitude <= ARB_BITS:
        return Task(by_arb, "exp", x, precision + magnitude, bits=precision)
    if magnitude > _HALVED_EXP_BITS:
        division = _modulo(evaluator, x, call("log", 2), magnitude, precision)
        reduced = exp(evaluator, Task(_remainder, division), 1, precision)
        return Task(_doubled, reduced, division, bits=precision)
    precision += magnitude + _EXP_REDUCTION_BITS + _GUARD_BITS
    halved = Task(_halved, x, magnitude, _EXP_REDUCTION_BITS, precision, bits=precision)
    chunks = _chunks(_exp_of_chunk, halved, _EXP_REDUCTION_BITS, precision)
    numerator, denominator = (
        _product([Task(_item, chunk, place, bits=precision) for chunk in chunks], precision)
        for place in (0, 1)
    )
    return _squared_back(arithmetic.divide(numerator, denominator, precision), halved, precision)


def rotation(evaluator: Evaluator, x: Lazy, magnitude: int, precision: int) -> Task[ComplexBall]:
    """exp(ix) for a real x with |x| < 2^magnitude."""
    magnitude = max(magnitude, 0)
    if precision + magnitude <= ARB_BITS:
        return Task(_rotation_by_arb, x, precision + magnitude, bits=2 * precision)
    if magnitude > _HALVED_ANGLE_BITS:
        division = _modulo(evaluator, x, 2 * PI, magnitude, precision)
        return rotation(evaluator, Task(_remainder, division), 3, precision)
    precision += 2 * (magnitude + _ROTATION_REDUCTION_BITS) + _GUARD_BITS
    halved = Task(_halved, x, magnitude, _ROTATION_REDUCTION_BITS, precision, bits=precision)
    chunks = _chunks(_rotation_by_chunk, halved, _ROTATION_REDUCTION_BITS, precision)
    return _squared_back(_product(chunks, precision), halved, precision)


def by_arb(method: str, x: Enclosure, precision: int) -> Any:
    with arb_precision(precision):
        return from_arb(getattr(to_arb(x.rounded(precision + _GUARD_BITS)), method)()).rounded(precision)


def _rotation_by_arb(x: Ball, precision: int) -> ComplexBall:
    with arb_precision(precision):
        sine, cosine = to_arb(x.rounded(precision + _GUARD_BITS)).sin_cos()
        return ComplexBall(from_arb(cosine), from_arb(sine)).rounded(precision)


def _modulo(evaluator: Evaluator, x: Lazy, period: Expr, magnitude: int, precision: int) -> Task[Any]:
    working = precision + magnitude + 4
    divisor = evaluator.enclose(period, working)
    return Task(_divided, x, divisor, magnitude, working, cost=4 * product_seconds(working), bits=working)


def _divided(x: Ball, period: Ball, magnitude: int, precision: int) -> tuple[int, Ball]:
    """An integer n near x/period, and x - n*period."""
    if x.error().magnitude > 0 and x.rad:
        raise Indeterminate("a large argument cannot be narrowed down")
    count = (x.div(period, magnitude + _GUARD_BITS).at_exponent(-1).mid + 1) >> 1
    return int(count), x.sub(period.mul(Ball(count), precision), precision)


def _remainder(division: tuple[int, Ball]) -> Ball:
    return division[1]


def _doubled(value: Ball, division: tuple[int, Ball]) -> Ball:
    return value.shifted(division[0])


@dataclass(frozen=True)
class _Halved:
    """x/2^halvings, in units of 2^-precision."""

    fixed: Ball
    halvings: int

    def chunk(self, start: int, stop: int) -> Ball:
        """The bits after the `start`-th past the point, up to the `stop`-th, with the sign of the whole."""
        bits = low_bits(abs(self.fixed.mid) >> (-self.fixed.exp - stop), stop - start)
        twos = bits.bit_scan1() or 0
        return Ball((bits if self.fixed.mid > 0 else -bits) >> twos, mpz(0), twos - stop)


def _halved(x: Ball, magnitude: int, reduction: int, precision: int) -> _Halved:
    if x.is_zero:
        return _Halved(x.at_exponent(-precision), 0)
    if x.magnitude > magnitude + 2:
        raise Indeterminate("an argument cannot be narrowed down")
    halvings = max(0, x.magnitude + reduction)
    return _Halved(x.shifted(-halvings).at_exponent(-precision), halvings)


def _chunks(
    function: Callable[..., Any], halved: Task[_Halved], reduction: int, precision: int
) -> list[Task]:
    """The first chunk starts one bit early, since rounding down may carry a negative x to -2^-reduction."""
    tasks, start, stop = [], reduction - 1, 2 * reduction
    while start < precision:
        cost = _PRODUCTS_PER_LEVEL * product_seconds(precision) * log2(4 * precision / start)
        arguments = halved, start, min(stop, precision), precision
        parts = 2 if function is _rotation_by_chunk else 1  # The other gives a fraction, which is as long.
        bits = 2 * precision // parts
        tasks.append(
            Task(
                function,
                *arguments,
                cost=cost,
                bits=bits,
                product_bits=4 * precision,
                parts=parts,
                stage="series",
            )
        )
        start, stop = stop, 2 * stop
    return tasks


def _exp_of_chunk(halved: _Halved, start: int, stop: int, precision: int) -> Fraction:
    u = halved.chunk(start, stop)
    if u.is_zero:
        return ONE, ONE
    return _taylor_sum(u, (1, 1), -u.magnitude, 1, precision)


def _rotation_by_chunk(halved: _Halved, start: int, stop: int, precision: int) -> ComplexBall:
    u = halved.chunk(start, stop)
    if u.is_zero:
        return ComplexBall(ONE, ZERO)
    divisor = 6, 10, 4  # (2k + 2)(2k + 3)
    numerator, denominator = _taylor_sum(-u.mul(u, None), divisor, -u.magnitude, 2, precision)
    sine = u.mul(numerator, precision).div(denominator, precision)
    return ComplexBall(ONE.sub(sine.mul(sine, precision), precision).root(2, precision), sine)


def _decay(gain: int, stride: int, k: int) -> int:
    """Term k is about 2^-(gain n)/n!, for n = stride k."""
    return gain * stride * k + int(lgamma(stride * k + 1) / log(2))


def _term_count(gain: int, stride: int, precision: int) -> int:
    return bisect_left(range(precision), precision, key=partial(_decay, gain, stride))


def _taylor_sum(x: Ball, divisor: tuple[int, ...], gain: int, stride: int, precision: int) -> Fraction:
    """1 + x/d(0) + x^2/(d(0) d(1)) + ... as a fraction, for an exact x below 1 and the polynomial d."""
    terms, decay = _term_count(gain, stride, precision), partial(_decay, gain, stride)
    if is_blocked(x.mid) or (terms <= _FEW_TERMS and x.mid.bit_length() > _LONG_RATIO_BITS):
        return _taylor_sum_of_long(x, divisor, gain, stride, precision)
    p, q = int(x.mid), tuple(coefficient << -x.exp for coefficient in divisor)
    recurrence = MatrixRecurrence([[(p,), ()], [(p,), q]], q)
    product = result_now(matrix_product(recurrence, 0, terms, precision, [(0, 0), (1, 0)], decay))
    (last_term, _), (partial_sum, _) = product.matrix
    return product.denominator.add(partial_sum, precision).widened(last_term), product.denominator


def _taylor_sum_of_long(
    x: Ball, divisor: tuple[int, ...], gain: int, stride: int, precision: int
) -> Fraction:
    """The same for the ratio x/divisor(k), where x is too long for a recurrence. So there are few terms."""

    def split(start: int, stop: int) -> Sequence[Ball]:
        """P, Q and T of these terms."""
        if stop - start == 1:
            return x, Ball.of(sum(c * start**i for i, c in enumerate(divisor))), x
        p, q, t = split(start, middle := (start + stop) // 2)
        later_p, later_q, later_t = split(middle, stop)
        bits = [max(precision - _decay(gain, stride, k), 0) + _GUARD_BITS for k in (stop, start)]
        sums = [[(1, p, later_p)], [(1, q, later_q)], [(1, t, later_q), (1, p, later_t)]]
        return dots(sums, [bits[0], None, bits[1]])

    last_term, denominator, partial_sum = split(0, _term_count(gain, stride, precision))
    return denominator.add(partial_sum, precision).widened(last_term), denominator


def _item(pair: tuple[Ball, Ball], place: int) -> Ball:
    return pair[place]


def _product(factors: list[Task[Any]], precision: int) -> Task[Any]:
    if len(factors) == 1:
        return factors[0]
    half = len(factors) // 2
    return arithmetic.multiply(
        _product(factors[:half], precision), _product(factors[half:], precision), precision
    )


def _squared_back(value: Task[Any], halved: Task[_Halved], precision: int) -> Task[Any]:
    cost = _EXP_REDUCTION_BITS * product_seconds(precision)
    return Task(_squared, value, halved, precision, cost=cost, bits=value.bits)


def _squared(value: Enclosure, halved: _Halved, precision: int) -> Enclosure:
    value = value.widened(bound_product(Ball(mpz(4)), halved.fixed.error()))
    for _ in range(halved.halvings):
        value = value.mul(value, precision)
    return value
