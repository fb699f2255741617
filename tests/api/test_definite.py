from math import comb

import pytest
from flint import acb, arb

from hpeval.api.definite import solution_of
from hpeval.bigint.arb import arb_precision
from hpeval.core.telescoping import definite_integral, definite_sum
from hpeval.errors import InputError


def test_a_nested_sum_gives_its_far_terms():
    result = definite_sum("binomial(n,k)*binomial(n+k,k)*sum(binomial(k,j)^3, j, 0, k)", "k", 0, "n")
    assert solution_of(result)[500] == sum((comb(500, k) * comb(500 + k, k)) ** 2 for k in range(501))


def test_a_closed_form_gives_its_terms():
    assert solution_of(definite_sum("fibonacci(k)", "k", 0, "n"))[:6] == [0, 1, 2, 4, 7, 12]


@pytest.mark.parametrize(
    ("integrand", "first", "last", "expected"),
    [
        ("exp(x*cos(t))", 0, "pi", lambda: arb.pi() * arb(2).bessel_i(0)),
        ("exp(-t^2)", 0, "x", lambda: arb.pi().sqrt() * arb(2).erf() / 2),
    ],
)
def test_an_integral_gives_its_digits(integrand, first, last, expected):
    value = solution_of(definite_integral(integrand, "t", first, last, "x")).evaluate(2, digits=300)
    with arb_precision(1200):
        assert abs(value.ball - expected()) < arb(10) ** -300


def test_missing_initial_values_are_asked_for():
    result = definite_integral("t*exp(-x*t)*besselj(0,t)", "t", 0, "oo", "x")  # x/(1 + x^2)^(3/2)
    with pytest.raises(InputError, match="ini="):
        solution_of(result)
    assert str(solution_of(result, ini="y(3/4) = 48/125").evaluate("12/5", digits=6)) == "0.136549"


def test_values_on_the_border_start_a_solution():
    result = definite_integral("exp(-x*t)*besselj(0,t)", "t", 0, "oo", "x")
    assert str(solution_of(result).evaluate("12/5", digits=6)) == "0.384615"  # 5/13


@pytest.mark.parametrize(
    ("integrand", "first", "last", "point"),
    [
        ("log(1-2*x*cos(t)+x^2)", 0, "pi", 2),
        (
            "1/(1+(x-t)^2)",
            -1,
            1,
            "2*i",
        ),  # The poles cross the range at x = i, which is no singular point of y.
        ("sqrt(t^2)*exp(t)", 1, "x+1", -3),
        ("exp(-x*t)*besselj(0,t)", 0, "oo", -1),
    ],
)
def test_a_point_outside_the_region_is_refused(integrand, first, last, point):
    result = definite_integral(integrand, "t", first, last, "x")
    ini = None if result.initial_values else "y(3/4) = 4/5" if last == "oo" else "y(0) = 1"
    with pytest.raises(InputError, match="leaves the region"):
        solution_of(result, ini).evaluate(point, digits=10)


def test_a_complex_point_inside_the_region_gives_its_digits():
    value = solution_of(definite_integral("1/(1+(x-t)^2)", "t", -1, 1, "x")).evaluate("i/2", digits=30)
    with arb_precision(200):
        assert abs(value.ball - (acb(1, 0.5).atan() - acb(-1, 0.5).atan())) < arb(10) ** -29


def test_a_right_side_with_a_branch_point_at_the_start_gives_no_power_series():
    with pytest.raises(InputError, match="not built from power series"):
        solution_of(definite_integral("sin((x-7)*t)/sqrt(t)", "t", 0, "x", "x"))


def test_an_index_outside_the_conditions_is_refused():
    """At n = 6 the pole is inside the range, and the formula gives -4."""
    u = solution_of(definite_integral("1/(t-n+11/2)^2", "t", 0, 1))
    assert (str(u[5]), len(u[:6])) == ("4/3", 6)
    for terms in (lambda: u[6], lambda: u[4:7], lambda: list(u)):
        with pytest.raises(InputError, match="not at n = 6"):
            terms()


def test_a_formula_is_refused_at_zero_outside_its_conditions():
    """The integral is 1, but at x = 0."""
    y = solution_of(definite_integral("x^2/(1+x^2*t)^2", "t", 0, "oo", "x"))
    with pytest.raises(InputError, match="not at x = 0"):
        y.evaluate(0)
