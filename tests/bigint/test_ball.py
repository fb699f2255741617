"""Each result must contain the exact one for every choice of points in the operands, and be narrow."""

import operator
import random

import pytest
from flint import arb, ctx
from gmpy2 import mpq, mpz

from hpeval.bigint.arb import arb_precision, from_arb, to_arb
from hpeval.bigint.ball import ONE, Ball, ComplexBall, Indeterminate, dots, integer_power


def ends(ball):
    return [(ball.mid + sign * ball.rad) * mpq(2) ** ball.exp for sign in (-1, 1)]


def contains(ball, value):
    low, high = ends(ball)
    return low <= value <= high


def random_ball(rng):
    mid = rng.choice([0, 1, rng.getrandbits(20), rng.getrandbits(300), rng.getrandbits(6000), 2**200 - 1])
    rad = rng.choice([0, 0, 1, rng.getrandbits(10), rng.getrandbits(70)])
    return Ball(mpz(mid) * rng.choice([-1, 1]), mpz(rad), rng.randint(-400, 400))


@pytest.mark.parametrize(
    ("method", "exact"),
    [
        (Ball.add, operator.add),
        (Ball.sub, operator.sub),
        (Ball.mul, operator.mul),
        (Ball.div, operator.truediv),
    ],
)
def test_arithmetic_encloses(method, exact):
    rng = random.Random(method.__name__)
    for _ in range(1500):
        a, b, precision = random_ball(rng), random_ball(rng), rng.choice([2, 30, 64, 250, 7000])
        try:
            result = method(a, b, precision)
        except Indeterminate:
            assert abs(b.mid) <= 2 * b.rad
            continue
        assert all(contains(result, exact(x, y)) for x in ends(a) for y in ends(b))
        if not (a.rad or b.rad) and method in (Ball.mul, Ball.div):
            assert result.rad << precision <= 16 * abs(result.mid)


def test_dots_enclose():
    rng = random.Random(3)
    for _ in range(500):
        balls = [random_ball(rng) for _ in range(4)]
        points = {id(ball): rng.choice(ends(ball)) for ball in balls}
        sums = [[(rng.choice([1, -1, 2]), *rng.choices(balls, k=2)) for _ in range(3)] for _ in range(2)]
        for terms, result in zip(sums, dots(sums, [rng.choice([None, 10, 100, 1000]) for _ in sums])):
            assert contains(result, sum(c * points[id(a)] * points[id(b)] for c, a, b in terms))


@pytest.mark.parametrize("inverse", [False, True])
def test_roots_enclose(inverse):
    rng = random.Random(4)
    for _ in range(400):
        x, degree, precision = random_ball(rng), rng.choice([2, 3, 7]), rng.choice([10, 100, 3000])
        if x.mid > 2 * x.rad:
            result = x.root(degree, precision, inverse)
            low, high = (max(end, 0) ** degree for end in ends(result))
            assert all(low <= (1 / end if inverse else end) <= high for end in ends(x))
            assert x.rad or result.rad << precision <= result.mid
    with pytest.raises(Indeterminate):
        Ball(mpz(1), mpz(1)).root(2, 10)


def test_widening_and_far_apart_exponents():
    rng = random.Random(5)
    for _ in range(500):
        ball, error = random_ball(rng), random_ball(rng)
        assert all(contains(ball.widened(error), x + y) for x in ends(ball) for y in ends(error))
    almost_one = ONE.add(ONE.shifted(-(10**30)), 100)
    assert contains(almost_one, 1 + mpq(1, 2**200)) and not contains(almost_one, 1 + mpq(1, 2**90))


def test_complex_power_and_quotient():
    z = ComplexBall(Ball.of(mpq(1, 3), 200), Ball.of(-2))
    result = integer_power(z, -2, 200)  # 1/(-35/9 - 4i/3)
    assert contains(result.real, mpq(-315, 1369)) and contains(result.imag, mpq(108, 1369))
    assert result.real.error().magnitude < -190


def test_conversions_ignore_and_restore_arbs_precision():
    with arb_precision(1000):
        third = arb(1) / 3
    assert ctx.prec == 53
    ball = from_arb(third)
    assert contains(ball, mpq(1, 3))
    assert to_arb(ball).contains(third) and to_arb(ball).rel_accuracy_bits() > 990
