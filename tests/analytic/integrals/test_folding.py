"""Periodic functions times powers or rational functions, on the way to infinity."""

import pytest

import hpeval
from hpeval.errors import InputError, UnsupportedError
from tests.analytic.integrals.test_values import cases


@cases("""
    abs(sin(t))^3/t^2                   | -oo | oo | 2
    exp(cos(t))*sin(sin(t))/t           | 0   | oo | pi/2*(e - 1)
    sin(t)/(t*sqrt(1 - sin(t)^2/2))     | 0   | oo | ellipk(1/2)
    t*sin(t)/((1 + t^2)*(5 - 4*cos(t))) | 0   | oo | pi/(8*e - 4)
    sign(sin(t))/t                      | pi  | oo | -log(pi/2)
    floor(t)/t^(5/2)                    | 1   | oo | 2*zeta(3/2)/3
    (t - floor(t) - 1/2)/t              | 1   | oo | log(2*pi)/2 - 1
    (t - floor(t) - 1/2)/sqrt(t)        | 0   | oo | 2*zeta(-1/2)
    (1/t - floor(1/t))^2                | 0   | 1  | log(2*pi) - euler - 1
""")
def test_values(check, row):
    check(*row)


@cases("""
    floor(t)/t^2                | 1 | oo
    exp(sin(t))/t               | 1 | oo
    abs(sin(t))*cos(2*t)/t      | 1 | oo
    (t - floor(t))/t            | 1 | oo
    sign(sin(t))                | 0 | oo
    tan(t)*(t - pi/2)/t^3       | 1 | oo
""")
def test_a_mean_or_a_pole_that_diverges_gets_no_value(row):
    with pytest.raises((InputError, UnsupportedError), match=r"diverges|could not be bounded"):
        hpeval.compute("integral({}, t, {}, {})".format(*row), 10)
