"""Identities that hold on most of their range. Each is refuted, or gets conditions that leave out the given point."""

from contextlib import suppress
from fractions import Fraction

import pytest
from mpmath import mp

from hpeval.core.proving import prove
from hpeval.core.summation import summation
from hpeval.errors import HpevalError, UnsupportedError
from hpeval.syntax import parse
from tests.core.formulas.regions.oracle import meets, value


def gap(identity, point):
    left, right = map(parse, identity.split("="))
    with mp.workdps(25):
        return abs(value(left - right, point))


@pytest.mark.parametrize(
    ("identity", "variable", "point"),
    [
        ("acosh(i*x) = asinh(x) + i*pi/2", None, {"x": -2}),
        ("integral(sqrt(x^2*t), t, 0, 1) = 2*x/3", None, {"x": -2}),
        ("integral(sqrt(x^2*t)*exp(t), t, 0, 1) = x*integral(sqrt(t)*exp(t), t, 0, 1)", None, {"x": -2}),
        ("integral(besselj(1/2,x^2*t)*sqrt(t), t, 0, 1) = sqrt(2/pi)*(1-cos(x^2))/x^3", None, {"x": -2}),
        ("log(exp(x/(1+log(a)))) = x/(1+log(a))", None, {"x": 40, "a": -2}),
        ("x*binomial(n-20,n-19) = 0", "x", {"n": 19, "x": 1}),
        ("2^n*pochhammer(20-m,2*m-40) = -2^n*pochhammer(21-m,2*m-40)", None, {"n": 0, "m": 20}),
        ("sum(binomial(m+k+20,m+20), k, -n, 0) = 1", None, {"n": 21, "m": 0}),
        ("sum(binomial(0,k-m-7), k, 0, n) = 0", None, {"n": 7, "m": 0}),
        ("sum(binomial(2,k-m-9)*3^k, k, 0, n) = 0", None, {"n": 12, "m": 1}),
        ("sum(binomial(n-m-8,k-m-8), k, m+8, n) = 0", None, {"n": 9, "m": 0}),
        ("sin(x)*pochhammer(-n,m+8) = 0", "x", {"n": 10, "m": 2, "x": 1}),
        ("exp(x)*integral(cos(n*t), t, 0, pi) = 0", "x", {"n": 0, "x": 1}),
        ("harmonic(n)*pochhammer(-n,m+8) = 0", None, {"n": 8, "m": 0}),
        ("harmonic(n+1)*binomial(m-20,m-19) = 0", None, {"n": 0, "m": 19}),
        ("harmonic(n+1)*legendre(m,2)*pochhammer(-n,m+8) = 0", None, {"n": 8, "m": 0}),
        ("exp(x)*product(2,j,n,7) = exp(x)*2^(8-n)", "x", {"n": 9, "x": 0}),
        ("legendre(m,x)*product(2,j,n,m+6) = legendre(m,x)*2^(m+7-n)", None, {"n": 9, "m": 0, "x": 2}),
        ("sum(binomial(a,k)*binomial(k,a)/2^k, k, 0, oo) = 2^(-a)", None, {"a": -1}),
        ("harmonic(n)*(-1)^(a*n/2) = harmonic(n)*((-1)^a)^(n/2)", None, {"n": 1, "a": 2}),
        ("sum(k*x,k,n/2,n/2+1) = (n+1)*x", "x", {"n": 1, "x": 1}),
        ("binomial(n,7)*sum(k,k,n/2,n/2+1)^2 = binomial(n,7)*(n+1)^2", None, {"n": 7}),
        ("sin(x)*pochhammer(-30,n/2) = 0", None, {"n": 0, "x": 1}),
        ("sin(x)*pochhammer(-3,sqrt(2)*n) = 0", None, {"n": 0, "x": 1}),
        ("sin(x)*binomial(n/2-20,n/2-19) = 0", None, {"n": 38, "x": 1}),
        ("sin(x)*binomial(n^2-50,n^2-49) = 0", None, {"n": 7, "x": 1}),
        ("sin(x)*(n+1)*binomial(pi*m-1,pi*m) = 0", None, {"n": 0, "m": 0, "x": 1}),
        ("abs(x-5) = 5-x", None, {"x": 6}),
        ("atan(40*x+i) + atan(1/(40*x+i)) = pi/2", None, {"x": -1}),
    ],
)
def test_no_proof_covers_a_counterexample(identity, variable, point):
    point = {name: Fraction(number) for name, number in point.items()}
    assert gap(identity, point) > 1e-3
    if (proof := prove(identity, variable)).holds:
        assert not all(meets(condition, point) for condition in proof.conditions)
    else:
        small = {"epsilon": Fraction(1, 100)}
        assert gap(identity, {name: value(number, small) for name, number in proof.counterexample}) > 1e-3


@pytest.mark.parametrize(
    ("identity", "point"),
    [
        ("sum(binomial(k,m),k,m,n)*sqrt(x^2) = binomial(n+1,m+1)*x + (n-m)*sin(x)", {"n": 2, "m": 1, "x": 1}),
        ("sum(binomial(n-m-8,k-m-8)*sqrt(x^2), k, m+8, n) = x*binomial(0,n-m-8)", {"n": 9, "m": 0, "x": 1}),
    ],
)
def test_a_refutation_does_not_claim_the_region_of_one_instance(identity, point):
    """At the first n, each holds for x > 0."""
    point = {name: Fraction(number) for name, number in point.items()}
    assert gap(identity, point) > 1e-3
    proof = prove(identity)
    assert not proof.holds
    assert not proof.conditions or not all(meets(condition, point) for condition in proof.conditions)


def test_a_closed_form_is_not_used_at_negative_indices():
    identity = "sum(binomial(k+30,k), k, 1, n) = binomial(n+31,n) - 1"
    assert gap(identity, {"n": Fraction(-3)}) > 1e-3
    assert prove(identity, first=-3).to_json()["counterexample"] == "n = -3"


def test_an_induction_on_closed_forms_leaves_out_negative_indices():
    identity = (
        "sum(binomial(m,k)*binomial(k,9),k,0,n+m) + sum(binomial(k,m),k,m,n+30) + sum(1/k,k,1,n+20)"
        " = binomial(m,9)*2^(m-9) + binomial(n+31,m+1) + harmonic(n+20)"
    )
    assert gap(identity, {"n": Fraction(-1), "m": Fraction(9)}) > 1e-3
    assert prove(identity, first=-3).valid_from == 0


def test_an_induction_stops_where_a_q_factor_vanishes():
    """The q-binomial is 1 at n = m + 8."""
    proof = prove("qbinomial(n,m+8,q) = 0", assume="integer(m), m >= 0")
    point = {name: int(str(number)) for name, number in proof.counterexample if name != "q"}
    assert not proof.holds and point["n"] >= point["m"] + 8


def test_acot_has_a_value_at_zero():
    assert mp.acot(0) != 0
    assert prove("acot(x) + acot(-x) = 0").to_json()["conditions"] == ["x != 0"]


def test_a_pole_of_gamma_below_the_bar_gives_no_counterexample():
    with pytest.raises(UnsupportedError):
        prove("binomial(0, 20*sqrt(x^2)/x) = 0", assume="x > 0")


@pytest.mark.parametrize(
    ("identity", "assume"),
    [("abs(x) = x", "x > 0"), ("abs(x)^2 = x^2", None), ("abs(x*y) = abs(x)*abs(y)", None)],
)
def test_abs_of_a_real_formula(identity, assume):
    proof = prove(identity, assume=assume)
    assert proof.holds and proof.to_json()["conditions"] == [assume] * bool(assume)


def test_the_first_index_does_not_pass_to_another_integer():
    """The floor is 1 in both residue classes, so that only m is left."""
    proof = prove("binomial(0,m)*floor(n/2 - floor(n/2) + 1) = 0", first=6)
    point = {name: int(str(number)) for name, number in proof.counterexample}
    assert not proof.holds and point["m"] == 0 and point["n"] >= 6


def test_a_proof_in_a_real_variable_does_not_claim_negative_indices_of_a_residue_class():
    identity = "x*floor(n/2)*binomial(n,n) = x*floor(n/2)"
    assert gap(identity, {"n": Fraction(-1), "x": Fraction(1)}) > 1e-3
    assert prove(identity, "x", -4).valid_from == 0


@pytest.mark.parametrize(
    ("identity", "assume"),
    [
        ("binomial(n, 8 + 4*atan(1/2) + 4*atan(1/3) - pi) = 0", None),
        ("binomial(n, 8 + log(x*y) - log(x) - log(y)) = 0", "x > 0, y > 0"),
        ("1/gamma(n - 7 + sqrt(x^2) + x) = 0", "x < 0"),
    ],
)
def test_an_induction_stops_where_a_relation_makes_its_leading_coefficient_vanish(identity, assume):
    """The left side is 0 for n < 8, and 1 at n = 8."""
    proof = prove(identity, assume=assume)
    assert not proof.holds and str(dict(proof.counterexample)["n"]) == "8"


@pytest.mark.parametrize("start", ["log(2)", "sqrt(x)", "tan(x)"])
def test_an_induction_passes_a_leading_coefficient_that_no_relation_makes_vanish(start):
    assert prove(f"(sin(x)^2 + cos(x)^2)/pochhammer({start},n) = 1/pochhammer({start},n)").holds


@pytest.mark.parametrize(
    "identity",
    [
        "binomial(C,C) = 1",
        "binomial(C,C+1) = 0",
        "binomial(n+C,C) = binomial(n+C,n)",
        "binomial(C*n,C*n) = 1",
        "exp(x)*binomial(C,C) = exp(x)",
        "pochhammer(-3,C+2) = 0",
    ],
)
def test_a_constant_that_hides_an_integer_is_not_generic(identity):
    """Both constants are -1. The second one's relation is not known to the normal forms."""
    points = ({"n": Fraction(n), "x": Fraction(1)} for n in (0, 1))
    assert any(gap(identity.replace("C", "(-1)"), point) > 1e-3 for point in points)
    assert not prove(identity.replace("C", "(sin(1)^2 + cos(1)^2 - 2)")).holds
    with pytest.raises(UnsupportedError):
        prove(identity.replace("C", "(4*atan(1/2) + 4*atan(1/3) - pi - 1)"))


@pytest.mark.parametrize(
    "top", ["sin(1)^2 + cos(1)^2", "n + sqrt(2) - 5", "n/2", "n^2", "m + pi - 7", "m - 13/2"]
)
def test_a_top_that_is_never_a_negative_integer_needs_no_condition(top):
    proof = prove(f"(n+1)*binomial({top}, {top}) = n+1")
    assert proof.holds and {*proof.to_json()["conditions"]} <= {"integer(m)", "m >= 0"}


def test_a_series_that_a_hidden_integer_ends_does_not_diverge():
    term = parse("binomial(sin(1)^2 + cos(1)^2 + 1, k)*3^k")
    assert str(summation(term, "k", parse("0"), parse("oo"), None).closed_form) == str(1 + 2 * 3 + 3**2)


@pytest.mark.parametrize(("n", "variable"), [("n", None), ("k", "k")])
def test_an_induction_stops_where_its_leading_coefficient_vanishes_at_the_origin(n, variable):
    """The left side is 0 at n = 0 for all m, and sin(x) at n = 1, m = 0."""
    proof = prove(f"sin(x)/(gamma({n}+m)*gamma(1-m)) = 0", variable)
    point = {name: str(number) for name, number in proof.counterexample}
    assert not proof.holds and (point[n], point["m"]) == ("1", "0")


@pytest.mark.parametrize(
    ("name", "arguments"),
    [("laguerre", (1, 0)), ("laguerre", (0, 0)), ("jacobi", (0, 0, 1)), ("jacobi", (1, 2, 1))],
)
def test_a_polynomial_family_at_a_negative_degree_is_the_limit_in_the_degree(name, arguments):
    with mp.workdps(40):
        limit = int(mp.nint(getattr(mp, name)(-3 + mp.mpf(10) ** -20, *arguments)))
    member = f"{name}{(-3, *arguments)}"
    assert limit and prove(f"{member} = {limit}").holds and not prove(f"{member} = 0").holds


@pytest.mark.parametrize(
    "member", ["laguerre(-3,a,0)", "jacobi(-3,a,0,1)", "gegenbauer(-n-3,a+1,1)", "laguerre(-n-1,a,0)"]
)
def test_a_member_of_negative_degree_is_not_zero_for_all_parameters(member):
    """None of them is 0 at a = 0."""
    with suppress(HpevalError):
        assert not prove(f"{member} = 0").holds


@pytest.mark.parametrize(
    "identity",
    ["pochhammer(1, -pi*n) = gamma(1 - pi*n)", "pochhammer(n/2, -n/2 - 1/2) = -2*sqrt(pi)/gamma(n/2)"],
)
def test_a_pochhammer_symbol_with_one_gamma_off_its_poles_needs_no_condition(identity):
    proof = prove(identity)
    assert proof.holds and not proof.conditions


@pytest.mark.parametrize("last", ["n", "oo"])
@pytest.mark.parametrize("zero", ["k - 3*C", "k - 40*C", "C*k - 3"])
def test_a_sum_through_a_hidden_pole_gets_no_formula(zero, last):
    term = f"1/(({zero})*({zero.replace('k', '(k+1)')}))".replace("C", "(sin(1)^2 + cos(1)^2)")
    with pytest.raises(UnsupportedError):
        summation(term, "k", 0, last)


def test_a_hidden_pole_outside_the_range_does_no_harm():
    term = "1/((k + C)*(k + 1 + C))".replace("C", "(sin(1)^2 + cos(1)^2)")
    assert gap(f"{summation(term, 'k', 0, 'n').closed_form} = 3/4", {"n": Fraction(2)}) < 1e-20


@pytest.mark.parametrize(
    "pole", ["sin(1)^2 + cos(1)^2", "3*sin(1)^2 + 3*cos(1)^2", "4*(atan(1/2) + atan(1/3))/pi"]
)
def test_a_power_series_through_a_hidden_pole_gets_no_equation(pole):
    with pytest.raises(UnsupportedError):
        summation(f"x^k/(k - ({pole}))", "k", 0, "oo")
