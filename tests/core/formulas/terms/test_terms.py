import pytest
import sympy

from hpeval.core.errors import NotHypergeometric, Undefined
from hpeval.core.formulas.terms import Reader, Region, to_formula, value_at
from hpeval.syntax import parse

NAMES = {
    "i": sympy.I,
    "e": sympy.E,
    "pochhammer": sympy.rf,
    "laguerre": sympy.assoc_laguerre,
    "product": lambda term, k, a, b: sympy.Product(term, (k, a, b)),
}


def number(formula, n):
    return (
        sympy.sympify(str(formula), locals=NAMES).subs({"n": n, "a": sympy.Rational(2, 7)}).doit().evalf(40)
    )


@pytest.mark.parametrize(
    "text",
    [
        "binomial(-n-1,n) + binomial(2,n) + binomial(a,n)",
        "binomial(n,a)",
        "pochhammer(-5,n) + pochhammer(a,-n) + 1/(2-n)!",
        "harmonic(n) + fibonacci(-n) + zeta(2*n) + zeta(-n)",
        "legendre(n,a) + hermite(n,a) + chebyshevt(n,a) + laguerre(n,a,2) + jacobi(n,a,2,3)",
        "(-8)^(n/2) + 12^(n/3) + 4^(a+n) + exp(n*a) + gamma(n/2)",
    ],
)
def test_values_at_integers(text):
    for n in (1, 3, 4):
        assert abs(number(value_at(parse(text), {"n": n}), n) - number(text, n)) < 1e-30


@pytest.mark.parametrize(
    "text", ["(-1)!", "1/(n-2)", "0*(1/(n-2))", "(1-n)!/(0-n)!", "gamma(0)", "1/binomial(1,n)"]
)
def test_poles(text):
    with pytest.raises(Undefined):
        value_at(parse(text), {"n": 2})


@pytest.mark.parametrize(
    "text",
    [
        "binomial(2*n,n)/(2*n-1)",
        "binomial(3*n+1,n)*(6*n)!/(2*n+3)!",
        "binomial(2*n+a,n) - binomial(a,n+1)",
        "binomial(a,n-1)/(n+a)",
        "binomial(-n,n+2)*pochhammer(-2*n,n)",
        "gamma(a-2*n)*gamma(n+1/3)*gamma(n+a)",
        "product(k^3+2,k,2,n+1)*product(2*k-1,k,1,n)",
        "(1+sqrt(5))^(n-1)*i^n*pochhammer(sqrt(2)-1,n)",
    ],
)
def test_forms_print_as_the_same_sequence(text):
    formula = to_formula(Reader(Region.beyond("n")).form(parse(text)))
    assert all(abs(number(formula, n) / number(text, n) - 1) < 1e-30 for n in (3, 4, 7))


@pytest.mark.parametrize(
    ("text", "printed"),
    [
        ("4^n*gamma(n+1/2)/(sqrt(pi)*(n+1)!)", "binomial(2*n,n)/(n+1)"),
        ("27^n*pochhammer(1/3,n)*pochhammer(2/3,n)/n!^2", "(3*n)!/n!^3"),
        ("(-1)^n*pochhammer(-a,n)/n!", "binomial(a,n)"),
        ("n*2^n/2", "n*2^(n-1)"),
    ],
)
def test_formulas_are_written_as_people_do(text, printed):
    assert str(to_formula(Reader(Region.beyond("n")).form(parse(text)))) == printed


@pytest.mark.parametrize("text", ["n^n", "2^(n^2)", "(n/2)!", "1/(2^n+1)", "harmonic(n)", "sin(n)"])
def test_other_terms_are_told_apart(text):
    with pytest.raises(NotHypergeometric):
        Reader(Region.beyond("n")).form(parse(text))


def test_a_form_holds_only_past_the_last_change_of_sign():
    region = Region.beyond("n")
    assert not Reader(region).form(parse("binomial(3,n)"))
    assert region.horizon("n") == 4


@pytest.mark.parametrize(
    "text",
    ["(2*n)! - 4^n*n!*pochhammer(1/2,n)", "pochhammer(a,-n)*pochhammer(1-a,n) - (-1)^n"],
    ids=["multiplication", "reflection"],
)
def test_the_form_is_canonical(text):
    assert not Reader(Region.beyond("n")).form(parse(text))


@pytest.mark.parametrize(
    "start", ["sqrt(2)/3", "log(2)+a", "2^(1/3)", "exp(a)/(1+a)", "i/2+pi", "gamma(1/3)"]
)
def test_a_gamma_prints_with_the_constants_of_its_argument(start):
    text = f"gamma({start}+n)"
    formula = to_formula(Reader(Region.beyond("n")).form(parse(text)))
    assert "pochhammer" not in str(formula) and abs(number(formula, 3) - number(text, 3)) < 1e-30


def test_a_terminating_series_is_added_up():
    delannoy = [value_at(parse("hyper([-n,-n],[1],2)"), {"n": n}).as_rational() for n in range(4)]
    assert delannoy == [1, 3, 13, 63]
    assert not value_at(parse("hyp1f1(-2,b,x) - (1 - 2*x/b + x^2/(b*(b+1)))"))


@pytest.mark.parametrize("first", ["n/2", "n + 1/2", "n + pi", "n + sqrt(2)"])
def test_an_index_does_not_start_between_the_integers(first):
    with pytest.raises(NotHypergeometric):
        Reader(Region.beyond("n")).form(parse(f"sum(k, k, {first}, {first} + 1)"))


def test_an_index_may_start_at_a_floor():
    assert not value_at(parse("sum(k, k, floor(m/2), floor(m/2) + 1) - 2*floor(m/2) - 1"))


@pytest.mark.parametrize("first", ["2^m", "m!", "binomial(2*m, m)", "3^(m+1) + m*(m+1)/2", "fibonacci(m)"])
def test_an_index_may_start_at_a_function_with_integer_values(first):
    assert not value_at(parse(f"sum(k, k, {first}, {first} + 1) - 2*({first}) - 1"))


@pytest.mark.parametrize("first", ["2^(m-1)", "2^(-m)", "m!/2"])
def test_an_index_does_not_start_at_a_function_with_fractions_as_values(first):
    assert value_at(parse(f"sum(k, k, {first}, {first} + 1) - 2*({first}) - 1"))
