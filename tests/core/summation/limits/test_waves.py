"""Oscillating sums and integrals: what diverges has no value, and what converges is not said to diverge."""

from fractions import Fraction

import pytest
from mpmath import mp

from hpeval.core.errors import Divergent
from hpeval.core.summation import definite_integral, summation
from hpeval.errors import UnsupportedError
from hpeval.syntax import Call, Symbol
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
            return expr.map_children(with_roots_named)
        polynomial, z, near = expr.args
        point[str(expr)] = mp.findroot(lambda root: value(polynomial, {str(z): root}), value(near, {}))
        return Symbol(str(expr))

    closed = with_roots_named(summation("fibonacci(k)*binomial(n,2*k)", "k", 0, "n").closed_form)
    assert abs(value(closed, point) - sum(mp.fib(k) * mp.binomial(9, 2 * k) for k in range(5))) < 1e-8


@pytest.mark.parametrize(
    ("find", "term", "first"),
    [
        (summation, "(-1)^k*legendre(k,1/2)", 0),  # 1/sqrt(3), by the generating function.
        (summation, "(-1)^(k*(k+1)/2)/k", 1),  # The signs have the period 4 and the mean 0.
        (summation, "sin(sqrt(k))/k", 1),
        (summation, "(chebyshevt(k,1/3)^2 - 1/2)/k", 1),  # It is cos(2*k*acos(1/3))/(2*k).
        (definite_integral, "sqrt(t)*besselj(0,t) - sqrt(2/pi)*cos(t-pi/4)", 1),
    ],
)
def test_waves_below_their_bounds_are_not_said_to_diverge(find, term, first):
    with pytest.raises(UnsupportedError):
        find(term, "k" if find is summation else "t", first, "oo")


@pytest.mark.parametrize(
    ("find", "term"),
    [
        (summation, "sin(k+1)*n"),
        (summation, "(-1)^k*(harmonic(k)+n)"),
        (summation, "(-1)^k*sin(k)*n"),
        (definite_integral, "n*sin(k)^2"),
        (definite_integral, "n*cos(k)^2/k"),
        (definite_integral, "sin(k) + n*sin(2*k)"),
        (definite_integral, "sin(k) + n*cos(k)"),
        (definite_integral, "sin(n*k+1)*(1+log(k))"),
    ],
)
def test_a_sum_of_waves_that_do_not_cancel_diverges(find, term):
    with pytest.raises(Divergent):
        find(term, "k", 1, "oo")


def test_a_wave_times_a_small_difference_converges():
    """The difference is 1/(5*t^5) + O(1/t^7)."""
    result = definite_integral("sin(x*t)*t^4*(atan(1/t) - 1/t + 1/(3*t^3))", "t", 1, "oo", "x")
    assert not any("converges" in sentence for sentence in result.assumptions)


def test_a_coefficient_that_is_zero_by_a_relation_proves_no_divergence():
    result = definite_integral("(cos(2*t+2) - 2*cos(1)^2 + 1)*exp(-x*t)/t", "t", 0, "oo", "x")

    def true(x):  # Frullani's integral.
        return mp.re(mp.exp(2j) * mp.log(x / (x - 2j)))

    assert residual(result, true, {"x": Fraction(2, 3)}) < 1e-9


@pytest.mark.parametrize(
    "term", ["t*besselj(0,t)*besselj(1,t)", "besselj(n,t)^2", "n*airyai(-t)^2", "n*t*ci(t)^2"]
)
def test_a_product_of_special_waves_diverges(term):
    """They behave as -cos(2*t)/pi, and in the mean as 1/(pi*t), n/(2*pi*sqrt(t)) and n/(2*t)."""
    with pytest.raises(Divergent):
        definite_integral(term, "t", 0, "oo")


def test_a_product_of_special_waves_with_the_mean_zero_converges():
    """It is the derivative of -besselj(0,t)^2/2."""
    result = definite_integral("besselj(0,t)*besselj(1,t)", "t", 0, "oo")
    assert str(result.closed_form) == "1/2" and not result.assumptions


def test_a_coefficient_that_is_zero_for_odd_n_proves_no_divergence():
    with pytest.raises(UnsupportedError):
        summation("(1+(-1)^n)*harmonic(k)", "k", 1, "oo")


def test_a_special_wave_less_its_first_term_converges():
    """The integrand is -sin(t)/t + O(1/t^2)."""
    result = definite_integral("t*(si(t) - pi/2 + cos(t)/t)", "t", 1, "oo")
    true = mp.quadosc(lambda t: t * (mp.si(t) - mp.pi / 2) + mp.cos(t), [1, mp.inf], omega=1)
    assert not result.assumptions and abs(value(result.closed_form, {}) - true) < 1e-8


def test_a_series_that_converges_for_odd_n_is_not_said_to_diverge_for_all_large_n():
    with pytest.raises(Divergent, match="for some whole n"):  # It is -log(2) for each odd n.
        summation("(-1)^(k*n)/k", "k", 1, "oo")
