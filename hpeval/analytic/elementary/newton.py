"""The logarithm and the argument of a computed number, by one high-order Newton step on the exponential.

Let y be the answer to an eighth of the precision, taken as exact. With t small enough for a few terms,

    log(x) = y + 2 atanh(t),  t = (x - exp(y))/(x + exp(y));
    arg(z) = y + atan(t),     t = Im(w)/Re(w),  w = z exp(-iy).

The second holds on the principal branch because y comes from a narrow enclosure of arg(z).
"""

from itertools import count
from typing import Any

from gmpy2 import mpz

from hpeval.analytic.elementary import bit_burst
from hpeval.analytic.evaluator import Evaluator
from hpeval.bigint.ball import Ball, ComplexBall, Enclosure, Indeterminate
from hpeval.splitting.tasks import Task, product_seconds

_ORDER = 8
_GUARD_BITS = 16
_NARROW_BITS = 8
_PRODUCTS_PER_STEP = 8


def logarithm(evaluator: Evaluator, x: Task[Ball], magnitude: int, precision: int) -> Task[Ball]:
    """log(x) for a real x > 0 with |log(x)| < 2^magnitude."""
    if precision <= bit_burst.ARB_BITS:
        return Task(bit_burst.by_arb, "log", x, precision + magnitude, bits=precision)
    guess = _guess(logarithm(evaluator, x, magnitude, precision // _ORDER), precision)
    precision += _GUARD_BITS
    growth = bit_burst.exp(evaluator, guess, magnitude, precision)
    return _step(_corrected_logarithm, x, guess, growth, precision)


def argument(evaluator: Evaluator, z: Task[Any], precision: int) -> Task[Ball]:
    """The principal argument, in (-pi, pi]."""
    if precision <= bit_burst.ARB_BITS:
        return Task(_argument_by_arb, z, precision, bits=precision)
    guess = _guess(argument(evaluator, z, precision // _ORDER), precision)
    precision += _GUARD_BITS
    return _step(_corrected_argument, z, guess, bit_burst.rotation(evaluator, guess, 2, precision), precision)


def _argument_by_arb(z: Enclosure, precision: int) -> Ball:
    if z.real.sign <= 0 and not (z.imag.sign or z.imag.is_zero):
        raise Indeterminate("an argument cannot be told from a point on a branch cut")
    return bit_burst.by_arb("arg", ComplexBall(z.real, z.imag), precision)


def _guess(rough: Task[Ball], precision: int) -> Task[Ball]:
    return Task(_midpoint, rough, bits=precision // _ORDER)


def _midpoint(value: Ball) -> Ball:
    if value.rad and value.error().magnitude > -_NARROW_BITS:
        raise Indeterminate("the argument of a logarithm cannot be told from zero")
    return Ball(value.mid, mpz(0), value.exp)


def _step(correct: Any, value: Task[Any], guess: Task[Ball], image: Task[Any], precision: int) -> Task[Ball]:
    cost = _PRODUCTS_PER_STEP * product_seconds(precision)
    return Task(correct, value, guess, image, precision, cost=cost, bits=precision)


def _corrected_logarithm(x: Ball, guess: Ball, growth: Ball, precision: int) -> Ball:
    t = x.sub(growth, precision).div(x.add(growth, precision), precision)
    return guess.add(_odd_series(t, 1, precision).shifted(1), precision + max(guess.magnitude, 0))


def _corrected_argument(z: Enclosure, guess: Ball, rotation: ComplexBall, precision: int) -> Ball:
    w = rotation.conjugate().mul(z, precision)
    return guess.add(_odd_series(w.imag.div(w.real, precision), -1, precision), precision)


def _odd_series(t: Ball, sign: int, precision: int) -> Ball:
    """The sum of sign^k t^(2k+1)/(2k+1). For |t| < 1/2, the terms from k = 1 or later on are below |t|^(2k+1)."""
    if t.is_zero:
        return t
    if t.magnitude > -2:
        raise Indeterminate("the argument of a logarithm cannot be told from zero")
    floor = max(-precision, t.error().magnitude) if t.rad else -precision
    square = t.mul(t if sign > 0 else -t, precision)
    total = power = t
    for k in count(1):
        bits = max(power.magnitude + square.magnitude - floor, 0) + _GUARD_BITS
        power = power.mul(square, bits)
        if power.magnitude <= floor:
            break
        total = total.add(power.div(Ball.of(2 * k + 1), bits), precision)
    return total.widened(power)
