"""Rational functions times exponentials on infinite ranges, by the formula in exponential integrals."""

import random

import mpmath
import pytest
from flint import arb

import hpeval
from tests.analytic.integrals.test_values import cases

pytestmark = pytest.mark.with_arb


@cases("""
    sin(t)/(4 + t^2)            | 0   | oo | (ei(2)/e^2 - e^2*ei(-2))/4
    cos(t)/(1 + t^4)            | -oo | oo | pi*exp(-sqrt(1/2))*sin(sqrt(1/2) + pi/4)
    cos(sqrt(2)*t)/(pi + t^2)   | -oo | 0  | sqrt(pi)/2*exp(-sqrt(2*pi))
    exp(i*t)/(t - i)            | -oo | oo | 2*pi*i/e
    (exp(-t) - cos(2*t))/t      | 0   | oo | log(2)
    (sin(t) - t*cos(t))^2/t^6   | 0   | oo | pi/15
    exp(-t)/t - 1/(t*(1 + t))   | 0   | oo | -euler
    sinh(t)*exp(-2*t)/t         | 0   | oo | log(3)/2
    cos(pi*t/2)/(1 - t^2)       | 0   | oo | pi/2
    exp(-t)*t^5/(t^3 + t + 1)   | 1   | oo | quad(lambda t: exp(-t)*t^5/(t^3 + t + 1), [1, 10, inf])
    sinc(t)*sinc(t/2)*sinc(t/4)*sinc(t/8)*sinc(t/16) | 0 | oo | pi/2
""")
def test_values(check, row):
    check(*row)


@pytest.mark.parametrize("seed", range(12))
def test_poles_on_every_side_of_the_range(check, by_mpmath, seed):
    rng = random.Random(seed)
    x, y, start = rng.randint(-3, 3), rng.choice([-2, -1, 1, 2]), rng.randint(-3, 3)
    integrand = f"exp(({rng.randint(-3, 3)}*i - 2)*t)*t^2/(t - {x} - {y}*i)^{rng.randint(1, 3)}"
    points = mpmath.linspace(start, 35, 20)
    check(integrand, start, "oo", mpmath.quad(by_mpmath(integrand, "t"), points, method="gauss-legendre"))


def test_many_digits_with_an_irrational_frequency(truncated):
    value = hpeval.compute("integral(t*sin(pi*t)/(4 + t^2), t, 0, oo)", 5000)
    assert str(value) == truncated(lambda: arb.pi() / 2 * (-2 * arb.pi()).exp(), 5000)
