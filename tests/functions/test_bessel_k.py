"""The balls of K_n(z), where Arb's power series cancel."""

import random

import mpmath
import pytest
from flint import acb, arb

import hpeval
from hpeval.bigint.arb import arb_precision
from hpeval.enclosures import enclose
from hpeval.syntax import to_expr


def ball_of(n, z):
    return enclose(to_expr("besselk(n, z)"), {"n": n, "z": z})


def as_ball(value):
    return acb(*(arb(mpmath.nstr(part, mpmath.mp.dps)) for part in (value.real, value.imag)))


@pytest.mark.parametrize("seed", range(40))
def test_a_ball_holds_the_values_at_its_points(seed):
    draw = random.Random(seed)
    n = draw.choice([0, 1, -2, 0.5, 0.375, 7, 1.5 + 2j])
    z, radius = complex(draw.uniform(2, 90), draw.choice([0, 0, 3, -70])), draw.choice([0, 0, 2**-9, 2**-3])
    with arb_precision(128):
        ball = ball_of(acb(n), acb(arb(z.real, radius), arb(z.imag, radius * bool(z.imag))))
    with arb_precision(256), mpmath.workdps(60):
        assert ball.is_finite()
        for shift in (-radius, radius):
            assert ball.contains(as_ball(mpmath.besselk(n, mpmath.mpc(z) + shift)))


@pytest.mark.parametrize("z", [160, 192, 200, 256])
def test_half_the_precision_is_kept_before_the_asymptotic_series_has_it_all(z):
    with arb_precision(884), mpmath.workdps(50):
        ball = ball_of(acb(1), acb(z))
        assert ball.rel_accuracy_bits() > 400 and abs(ball / as_ball(mpmath.besselk(1, z)) - 1) < 1e-45


def test_its_logarithm_is_integrated_to_infinity():
    value = hpeval.compute("integral(log(besselk(0, t))*exp(-t), t, 1, oo)", digits=10)
    expected = mpmath.quad(
        lambda t: mpmath.log(mpmath.besselk(0, t)) * mpmath.exp(-t), [1, 5, 50], maxdegree=4
    )
    assert abs(float(value) - expected) < 1e-9
