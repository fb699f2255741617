import pytest

from hpeval import InputError, solve
from hpeval.syntax import parse, parse_equation, parse_equations


@pytest.mark.parametrize(
    ("typed", "plain"),
    [
        ("C(2n, C(n,2))", "binomial(2*n, binomial(n,2))"),
        ("C(x+y+1) + C", "C*(x+y+1) + C"),
        ("2**Rational(-1, 3) + S(1)/2*x + x/S(3)", "2^(-1/3) + x/2 + x/3"),
        ("summation(1/k**2, (k, 1, oo)).doit()", "sum(1/k^2, k, 1, oo)"),
        ("2*sin(x).diff(x, 2)**3", "2*diff(sin(x), x, 2)^3"),
        ("(x + y).subs(x, 2*z).subs(z, 3)", "6 + y"),
    ],
)
def test_spellings(typed, plain):
    assert parse(typed) == parse(plain)


@pytest.mark.parametrize(
    ("typed", "plain"),
    [
        ("Eq(y(x).diff(x).diff(x), x*y(x))", "y''(x) = x*y(x)"),
        ("Eq(Derivative(y(x), (x, 2)), Rational(1, 3))", "y''(x) = 1/3"),
        ("Eq(Subs(Derivative(y(x), x), x, 0), 2)", "y'(0) = 2"),
        (
            "a(n+1) = C(2*n, n) + C(n, 2)*a(n) + C(n, 3)",
            "a(n+1) = binomial(2*n,n) + binomial(n,2)*a(n) + binomial(n,3)",
        ),
    ],
)
def test_equations(typed, plain):
    assert parse_equation(typed) == parse_equation(plain)


@pytest.mark.parametrize("name", ["C", "S", "Eq", "Rational"])
def test_the_names_stay_free_for_unknowns(name):
    assert parse_equation(f"{name}(n+1) = {name}(n)/2").unknown == name
    assert [str(each) for each in parse_equations(f"{name}(0)=1, {name}(1)=2")] == [
        f"{name}(0) = 1",
        f"{name}(1) = 2",
    ]


@pytest.mark.parametrize(
    ("typed", "cause"),
    [
        ("C(n)", r"catalan\(n\)"),
        ("C*C(n,k)", "beside a symbol C"),
        ("sin(x).diff(x).subs(x, 0)", "subs takes"),
        ("x.diff", "written as in"),
    ],
)
def test_what_is_ambiguous_is_named(typed, cause):
    with pytest.raises(InputError, match=cause):
        parse(typed)


@pytest.mark.parametrize(
    ("text", "plain"),
    [
        ("|n - 2*|k||", "abs(n - 2*abs(k))"),
        ("2^{n-k}*k", "2^(n-k)*k"),
        ("3*n%4 + 1", "3*n - 4*floor(3*n/4) + 1"),
        ("(n\\2)%3", "floor(n/2) - 3*floor(floor(n/2)/3)"),
        ("Zeta[3, Pi] + Zeta[-3] + Zeta[2, n-1]", "zeta(3, pi) + zeta(-3) + zeta(2, n-1)"),
        ("int(gamma(x)*ellipk(x), x=1/4..1/2)", "integral(gamma(x)*ellipk(x), x, 1/4, 1/2)"),
        ("1/2Sum_{k=1..n} k", "sum(k, k, 1, n)/2"),
        ("log[3](n+1)", "log(n+1, 3)"),
        ("Log[3](n+1)", "log(3)*(n+1)"),
        ("a := n -> add(k^3, k=1..n);", "sum(k^3, k, 1, n)"),
        ("mul(k+2, k=1..n)", "product(k+2, k, 1, n)"),
        ("T[n_, k_] := n^k", "n^k"),
        ("(PARI) {a(n) = n^3}; /* _Author_, Mar 05 2011 */", "n^3"),
        ("suminf(k=2, 1/3^k)", "sum(1/3^k, k, 2, oo)"),
        ("prodinf(k=1, 1 - 1/3^k)", "product(1 - 1/3^k, k, 1, oo)"),
        ("intnum(t=1, 2, 1/t)", "integral(1/t, t, 1, 2)"),
        ("Sum_{k=1}^{n+1} k^3", "sum(k^3, k, 1, n+1)"),
        ("sum{k=0..n, j=0..k, C(k,j)}/2", "sum(sum(binomial(k,j), j, 0, k), k, 0, n)/2"),
        ("lim_{n->oo} harmonic(n) - log(n)", "limit(harmonic(n) - log(n), n, oo)"),
        ("a(n) = 1/2 n + n^2C(n,2)", "n/2 + n^2*binomial(n,2)"),
    ],
)
def test_other_notations(text, plain):
    assert parse(text) == parse(plain)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("Sum_{k=1..n} 1/2k", "part of the divisor"),
        ("Sum_{k=1..n} 1/k(k+1)", "part of the divisor"),
        ("2^2n * Sum_{k=1..n} k", "part of the exponent"),
        ("1/2n + sum(k=1, n, k)", "part of the divisor"),
        ("a(n) = 2^2n", "part of the exponent"),
        ("a(n) = 2^[n/2]", "round down"),
        ("sum{k=0..n, k} n", "range is written"),
        ("lim_{x->oo} sin(pi*x)", "over the integers"),
        ("Sum_{k=1..n} H_k", "depend on k"),
        ("Sum_{k=1..n} nk", "name or a product"),
        ("Sum_{k=1..n} k2^(n-k)", "name or a product"),
        ("0.1(6)", "may repeat"),
        ("7!!!", "triple factorial"),
        ("(Maple) EllipticK(1/2)", "Maple's"),
        ("(Maple) Zeta(2, 3)", "Maple's"),
        ("Zeta[3, -1/2]", "Mathematica's"),
        ("Zeta[3, -Sqrt[2]]", "Mathematica's"),
        ("LerchPhi[1/2, 3, -1/2]", "Mathematica's"),
        ("Binomial[-3, -5]", "Mathematica's"),
        ("int(EllipticK(k), k=0..1)", "Maple's"),
        ("a := n -> arccot(-n)", "Maple's"),
        ("(Maple) gamma(1)", "Maple's"),
        ("AiryAi(1, 2)", "Maple's"),
        ("(1/2)%3", "PARI's"),
        ("sum(k=1, n, 1/k)%7", "PARI's"),
        ("harmonic(n)%7", "PARI's"),
        ("intnum(x=0, [oo, 1], exp(-x))", "is a list"),
        ("Sum_{k=1..n} Pi^2k", "part of the exponent"),
        ("1/lim_{n->oo} (1+1/n) * 2", "inside this limit"),
        ("catalan(1 + pi)", "constant or the function"),
    ],
)
def test_what_has_another_meaning_at_its_source_is_refused(text, cause):
    with pytest.raises(InputError, match=cause):
        parse(text)


def test_names_that_were_free_in_the_first_release():
    assert [str(parse(text)) for text in ("Equals + 1", "Equals - 1", "Equals -1", "golden(2)")] == [
        "Equals + 1",
        "Equals - 1",
        "-1",
        "2*golden",
    ]
    assert parse_equation("Integer(0) = 1").unknown == "Integer"


@pytest.mark.parametrize(
    ("text", "plain"),
    [
        ("dy/dx = a(x+1)y", "y'(x) = a*(x+1)*y"),
        ("t d^2w/dt^2 + 2dw/dt = 1", "t*w''(t) + 2*w'(t) = 1"),
        ("d³y/dx³ = xy", "y'''(x) = x*y"),
        ("u(n+1) = dt/dx*u(n) + t", "u(n+1) = dt*dx^(-1)*u(n) + t"),
        ("y' = dy/dx*y", "y' = dy*dx^(-1)*y"),
    ],
)
def test_leibniz_notation(text, plain):
    assert parse_equation(text) == parse_equation(plain)


@pytest.mark.parametrize("text", ["d/dx(x*dy/dx) = y", "d2y/dx2 + dy/dx = y", "(d^2 y)/(dx^2) + dy/dx = y"])
def test_no_differential_is_left_as_a_parameter(text):
    with pytest.raises(InputError):
        solve(text)
