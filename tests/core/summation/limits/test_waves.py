"""Oscillating sums and integrals: what diverges has no value, and what converges is not said to diverge."""

from fractions import Fraction

import pytest
from mpmath import mp

from hpeval.core.errors import Divergent
from hpeval.core.summation import definite_integral, summation
from hpeval.syntax import Call, Symbol, map_children
from tests.core.formulas.regions.oracle import meets, value


def residual(result, function, point):
    """Of the differential equation, for mpmath's derivatives of the true function."""
    derivatives = mp.diffs(function, mp.mpf(point["x"].numerator) / point["x"].denominator)
    left = sum(value(c, point) * d for c, d in zip(result.coefficients, derivatives))
    return abs(left - value(result.rhs, point))


@pytest.mark.parametrize("term", ["sin(t)*sin(2*t)", "sin(x*t)*sin(t)", "t*besselj(0,x*t)*besselj(0,t)"])
def test_a_product_of_waves_that_do_not_decay_diverges(term):
    with pytest.raises(Divergent):
        definite_integral(term, "t", 0, "oo", "x")


def test_an_upper_bound_does_not_prove_divergence():
    """1F1(3; 2; -t) is exp(-t)*(1 - t/2), so the integral is a sum of two Laplace transforms."""
    result = definite_integral("sin(x*t)*hyp1f1(3,2,-t)*t^3", "t", 0, "oo", "x")
    point = {"x": Fraction(2, 3)}
    assert residual(result, lambda x: mp.im(6 / (1 - 1j * x) ** 4 - 12 / (1 - 1j * x) ** 5), point) < 1e-9


def test_a_wave_needs_no_condition_on_the_exponent_of_its_certificate():
    """The values are the Weber-Schafheitlin integral's, DLMF 10.22.56."""
    result = definite_integral("cos(x*t)*besselj(0,t)*t^(-a)", "t", 0, "oo", "x")
    point, a = {"x": Fraction(1, 3), "a": Fraction(1, 4)}, mp.mpf(1) / 4

    def true(x):
        return (
            mp.gamma((1 - a) / 2) / (2**a * mp.gamma((1 + a) / 2)) * mp.hyp2f1(*[(1 - a) / 2] * 2, 0.5, x**2)
        )

    assert not result.assumptions and all(meets(c, point) for c in result.conditions)
    assert residual(result, true, point) < 1e-9
    assert abs(value(result.initial_values[0][1], point) - true(0)) < 1e-12


@pytest.mark.parametrize("term", ["sin(pi*k*n)", "(1 - cos(2*pi*k*n))/k"])
def test_a_wave_at_a_product_of_integers_is_zero(term):
    assert str(summation(term, "k", 1, "oo").closed_form) == "0"


def test_a_series_that_ends_for_small_n_diverges_only_for_large_n():
    with pytest.raises(Divergent, match="for large whole n"):
        summation("binomial(3-n,k)*2^k", "k", 0, "oo")


@pytest.mark.parametrize("find", [summation, definite_integral])
def test_acot_is_not_odd_at_zero(find):
    result = find("k*acot(x) + k*acot(-x)", "k", 1, 2, "x")
    assert mp.acot(0) != 0 and not all(meets(c, {"x": Fraction(0)}) for c in result.conditions)


def test_acot_is_not_odd_at_zero_for_one_index():
    assert mp.acot(0) + mp.acot(-0) != 0
    assumption = summation("acot(x-k) + acot(k-x)", "k", 0, "n").assumptions[0]
    assert "!= 0 throughout the range" in assumption


def test_a_closed_form_with_the_roots_of_a_quartic():
    point = {"n": Fraction(9)}

    def with_roots_named(expr):
        if not isinstance(expr, Call) or expr.name != "rootof":
            return map_children(expr, with_roots_named)
        polynomial, z, near = expr.args
        point[str(expr)] = mp.findroot(lambda root: value(polynomial, {str(z): root}), value(near, {}))
        return Symbol(str(expr))

    closed = with_roots_named(summation("fibonacci(k)*binomial(n,2*k)", "k", 0, "n").closed_form)
    assert abs(value(closed, point) - sum(mp.fib(k) * mp.binomial(9, 2 * k) for k in range(5))) < 1e-8
