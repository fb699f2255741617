"""Integrals with parameters, against the values in tables and mpmath's quadrature."""

from fractions import Fraction

import pytest
from mpmath import mp

from hpeval.core.errors import Divergent
from hpeval.core.proving import prove
from hpeval.core.summation import definite_integral, summation
from hpeval.errors import UnsupportedError
from hpeval.syntax import parse
from tests.core.formulas.regions.oracle import meets, value

POINTS = [
    {"x": Fraction(x), "a": Fraction(a), "n": Fraction(n)}
    for x in ("-7/2", "-2/3", "-1/5", "1/3", "5/2")
    for a, n in (("-3/4", 0), ("1/4", 3), ("2", 4))
]


def integrated(term, over, variable="x", assume=None):
    return definite_integral(term, "t", *over.split(".."), variable, assume)


def check(result, expected, count):
    """At least `count` of the points must meet the conditions."""
    points = [point for point in POINTS if all(meets(c, point) for c in result.conditions)]
    assert len(points) >= count and not result.assumptions
    with mp.workdps(25):
        for point in points if "integral" not in expected else points[:: len(points) // 2]:
            assert mp.almosteq(value(result.closed_form, point), value(parse(expected), point), 1e-9), point


@pytest.mark.parametrize(
    ("term", "over", "variable", "expected", "count"),
    [
        ("sin(x*t)/t", "0..oo", "x", "pi*sign(x)/2", 15),
        ("sin(x*t)^2/t^2", "-oo..oo", "x", "pi*abs(x)", 15),
        ("(cos(a*t)-cos(x*t))/t^2", "0..oo", "x", "pi*(abs(x)-abs(a))/2", 15),
        ("sin(t)^3/t^3", "0..oo", "x", "3*pi/8", 15),
        ("cos(x*t^2)", "0..oo", "x", "sqrt(pi/(8*abs(x)))", 15),
        ("t^(x-1)*sin(t)", "0..oo", "x", "gamma(x)*sin(pi*x/2)", 9),
        ("t^(x-1)*cos(t)", "0..oo", "x", "gamma(x)*cos(pi*x/2)", 3),
        ("t^(x-1)*(exp(-t)-1)", "0..oo", "x", "gamma(x)", 6),
        ("besselj(n,t)", "0..oo", "n", "1", 15),
        ("besselj(1,x*t)/t", "0..oo", "x", "1", 6),
        ("bessely(1/2,x*t)", "0..oo", "x", "-1/x", 6),
        ("t*besselk(0,x*t)", "0..oo", "x", "1/x^2", 6),
        ("besselj(0,t)*cos(x*t)", "0..oo", "x", "1/sqrt(1-x^2)", 9),
        ("exp(-x*t)*besselj(0,t)", "0..oo", "x", "1/sqrt(1+x^2)", 6),
        ("t^(a-1)/(1+t)", "0..oo", "a", "pi/sin(pi*a)", 5),
        ("tan(t)^x", "0..pi/2", "x", "pi/(2*cos(pi*x/2))", 9),
        ("exp(x*t)/(1+exp(t))", "-oo..oo", "x", "pi/sin(pi*x)", 3),
        ("1/sqrt(x^2-t^2)", "0..x", "x", "pi*sign(x)/2", 15),
        ("sqrt(x-t^2)", "0..sqrt(x)", "x", "pi*x/4", 15),
        ("1/(t^2+2*t*cos(x)+1)", "0..oo", "x", "acos(cos(x))/abs(sin(x))", 15),
        ("1/(x+a*sin(t))", "0..2*pi", "x", "2*pi/sqrt(x^2-a^2)", 4),
    ],
)
def test_values_from_tables(term, over, variable, expected, count):
    check(integrated(term, over, variable), expected, count)


@pytest.mark.parametrize(
    ("term", "over", "variable", "count"),
    [
        ("1/((t^2+a^2)*(t^2+x^2))", "0..oo", "x", 15),
        ("1/(t^2-x^2)", "0..1", "x", 3),
        ("1/(x*t+a)", "0..1", "x", 4),
        ("t^n/(1+t^2)^10", "0..oo", "n", 15),
        ("acosh(i*(t-x))", "0..1", "x", 3),
        ("exp(t*x)/(sqrt(5)+2*golden-1)", "0..1", "x", 15),
        ("x/(t+cos(1))", "0..1", "x", 15),
        ("log(exp(i*t))", "0..x", "x", 12),
    ],
)
def test_values_by_quadrature(term, over, variable, count):
    check(integrated(term, over, variable), f"integral({term}, t, {over.replace('..', ', ')})", count)


@pytest.mark.parametrize(
    ("term", "solution"),
    [("cos(x*t)/(1+t^2)", "exp(-x)"), ("sin(x*t)/(t*(1+t^2))", "1-exp(-x)"), ("cos(t^3/3+x*t)", "airyai(x)")],
)
def test_the_equation_of_an_oscillating_integral_is_proven(term, solution):
    result, x = integrated(term, "0..oo"), mp.mpf(3) / 2
    derivatives = mp.diffs(lambda z: value(parse(solution), {"x": z}), x, len(result.coefficients) - 1)
    terms = [value(c, {"x": x}) * y for c, y in zip(result.coefficients, derivatives)]
    assert not result.assumptions and abs(sum(terms) - value(result.rhs, {"x": x})) < 1e-9


@pytest.mark.parametrize(
    ("term", "resonance"), [("airyai(-t)*cos(x*t^(3/2))/t", Fraction(2, 3)), ("besselj(0,t)^2*cos(x*t)", 2)]
)
def test_a_resonance_is_excluded(term, resonance):
    conditions = integrated(term, "1..oo").conditions
    assert not all(meets(c, {"x": Fraction(resonance)}) for c in conditions)
    assert all(meets(c, {"x": Fraction(1)}) for c in conditions)


def test_abels_test_gives_a_value_on_the_border():
    result = integrated("exp(-x*t)*sin(t)/t", "0..oo")
    assert not result.assumptions and result.initial_values == ((0, parse("pi/2")),)


def test_an_end_that_moves_and_is_singular():
    result, x = integrated("exp(t)/sqrt(x-t)", "0..x"), mp.mpf(2)
    values = mp.diffs(lambda z: mp.sqrt(mp.pi) * mp.exp(z) * mp.erf(mp.sqrt(z)), x, 1)
    left = sum(value(c, {"x": x}) * y for c, y in zip(result.coefficients, values, strict=True))
    assert mp.almosteq(left, value(result.rhs, {"x": x}), 1e-9)


@pytest.mark.parametrize(
    ("term", "over"), [("x/sin(t)", "0..2*pi"), ("x*tan(t) + 1/(2+cos(t))", "-pi/2..pi/2")]
)
def test_halves_that_cancel_must_converge(term, over):
    with pytest.raises(Divergent):
        integrated(term, over)


@pytest.mark.parametrize("term", ["x*acosh(i*t)", "integral(sqrt(t^2*s)*exp(s), s, 1, 2)*exp(x*t)"])
def test_a_jump_or_a_corner_inside_is_refused(term):
    with pytest.raises(UnsupportedError, match="Split"):
        integrated(term, "-1..2")


def test_a_ray_that_is_not_real_needs_no_assumption():
    check(integrated("exp(-t)", "i*x..oo"), "exp(-i*x)", 15)


def test_divergence_for_whole_values_is_not_claimed_for_all_values():
    with pytest.raises(Divergent, match="for some whole a"):
        integrated("t^a*log(1+t)/(1+t^2)", "0..oo", "a")


@pytest.mark.parametrize(
    ("term", "first", "variable", "expected", "count"),
    [
        ("k^a-(k+1)^a", 1, "a", "1", 5),
        ("pochhammer(a,k)*(-1)^k/k!", 0, "a", "2^(-a)", 10),
        ("exp(-x*k)*sin(k)", 0, "x", "sin(1)/(2*(cosh(x)-cos(1)))", 6),
        ("x^k*cos(k*a)", 0, "x", "(1-x*cos(a))/(1-2*x*cos(a)+x^2)", 9),
        ("(-1)^(k+1)*sin(k*x)/k", 1, "x", "atan(tan(x/2))", 15),
        ("cos(k*x)/k^2", 1, "x", "pi^2/6 - pi*abs(x)/2 + x^2/4", 15),
    ],
)
def test_series_in_a_real_variable(term, first, variable, expected, count):
    check(summation(term, "k", first, "oo", variable), expected, count)


@pytest.mark.parametrize(
    ("identity", "assume", "holds"),
    [
        ("integral(sin(x*t)/t, t, 0, oo) = pi/2", "x > 0", True),
        ("integral(sin(x*t)/t, t, 0, oo) = pi/2", None, False),
        ("integral(t^(a-1)/(1+t), t, 0, oo) = pi/sin(pi*a)", None, True),
        ("integral(exp(-x*t)*sin(t)/t, t, 0, oo) = pi/2 - atan(x)", None, True),
    ],
)
def test_identities(identity, assume, holds):
    proof = prove(identity, assume=assume)
    assert proof.holds == holds and not proof.assumptions


def test_a_wave_that_does_not_decay_is_not_assumed_to_converge():
    with pytest.raises(Divergent):
        integrated("atan(t+x)*sin((x+2)*t)", "1..oo")


def test_a_continuous_integrand_gives_a_value_on_the_border():
    result = integrated("exp(t)*(x-t)^(1/3)", "0..x")
    assert not result.assumptions and result.initial_values == ((0, parse("0")),)
