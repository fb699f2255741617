import pytest
import sympy

from hpeval.core.proving import prove
from hpeval.errors import InputError, UnsupportedError


@pytest.mark.parametrize(
    "identity",
    [
        "sum(binomial(n,k)^3, k, 0, n) = sum(binomial(n,k)^2*binomial(2*k,n), k, 0, n)",
        "sum(k^3, k, 1, n) = sum(k, k, 1, n)^2",
        "sum(binomial(n-k,k), k, 0, n) = fibonacci(n+1)",
        "sum((-1)^(k-1)*binomial(n,k)/k, k, 1, n) = harmonic(n)",
        "sum(binomial(a,k)*binomial(b,n-k), k, 0, n) = binomial(a+b,n)",
        "(n+1)*sum(binomial(n,k)/(k+1), k, 0, n) = 2^(n+1) - 1",
        "fibonacci(n+2)*fibonacci(n) - fibonacci(n+1)^2 = (-1)^(n+1)",
        "fibonacci(m+n) = fibonacci(m)*fibonacci(n+1) + fibonacci(m-1)*fibonacci(n)",
        "sum(qbinomial(n,k,q)*q^(k*(k-1)/2)*z^k, k, 0, n) = qpochhammer(-z,q,n)",
        "sin(x)^2 + cos(x)^2 = 1",
        "1 + tan(x)^2 = 1/cos(x)^2",
        "hyp1f1(a,b,x) = exp(x)*hyp1f1(b-a,b,-x)",
        "sum(1/k^2, k, 1, oo) = pi^2/6",
        "sum(i, i, 1, n) = n*(n+1)/2",
        "sum(i^2*2^i, i, 0, n) = 2^(n+1)*(n^2-2*n+3) - 6",
        "sum(1/(k*2^k), k, 1, oo) = log(2)",
        "sum(exp(-k), k, 0, oo) = e/(e-1)",
        "sqrt((2^127-1)*(2^89-1)) = sqrt(2^127-1)*sqrt(2^89-1)",
        "sqrt((2^127-1)^2) = 2^127-1",
    ],
)
def test_true_identities(identity):
    proof = prove(identity)
    assert proof.holds and not proof.assumptions


def test_conditions_that_cannot_be_met_do_not_prove_a_divergence():
    with pytest.raises(InputError, match="may diverge"):
        prove("2^(n+1) = 2*2^n", assume="n < -1")


@pytest.mark.parametrize(
    ("identity", "counterexample"),
    [
        ("sum(binomial(n,k), k, 0, 40) = 2^n", "n = 41"),
        ("sum(binomial(n,k)^2, k, 0, n) = binomial(2*n,n) + binomial(n,25)", "n = 25"),
        ("sum((-1)^k*binomial(n,k), k, 0, n) = 0", "n = 0"),
        ("sum(binomial(30,k)*k, k, 0, n) = sum(binomial(30,k)*k, k, 0, n) + 1/(n-60)!", "n = 60"),
        ("fibonacci(n+1) = sum(binomial(n-k,k), k, 0, n) - binomial(n,17)*fibonacci(n)", "n = 17"),
        ("asin(sin(n)) = n", "n = 2"),
        ("binomial(n,m+10) = 0", "n = 10, m = 0"),
        ("(a+b)^2 = a^2 + b^2", "a = 1, b = 1"),
        ("sum(x^k, k, 0, oo) = 1/(1-x) + x^50", "x = 1/2"),
    ],
)
def test_the_first_counterexample(identity, counterexample):
    proof = prove(identity)
    assert not proof.holds and proof.to_json()["counterexample"] == counterexample


def test_constants_are_told_apart_by_their_enclosures():
    assert not prove("catalan = euler").holds


def test_functions_that_agree_to_a_high_order_differ():
    assert not prove("sin(x)^2 + cos(x)^2 = 1 + x^20").holds


def test_the_wz_certificate_can_be_checked():
    n, k = sympy.symbols("n k")
    f = sympy.binomial(n, k) ** 2 / sympy.binomial(2 * n, n)
    g = f * sympy.sympify(str(prove("sum(binomial(n,k)^2, k, 0, n) = binomial(2*n,n)").certificate))
    assert (f.subs(n, n + 1) - f - g.subs(k, k + 1) + g).subs({n: 7, k: 3}) == 0


def test_where_a_proof_starts():
    assert prove("sum((-1)^k*binomial(n,k), k, 0, n) = 0", first=1).valid_from == 1
    assert prove("sum(1/(k*(k+1)), k, 1, n-1) = 1 - 1/n").valid_from == 1


def test_conditions_on_other_integers_are_listed():
    proof = prove("sum(binomial(n,k)*binomial(k,m), k, 0, n) = 2^(n-m)*binomial(n,m)")
    assert proof.holds and "n - m >= 0" in proof.to_json()["conditions"]
    assert (
        prove("binomial(m-n+10,k) = binomial(m-n+10,m-n+10-k)").to_json()["conditions"][-1]
        == "m - n + 10 >= 0"
    )


@pytest.mark.parametrize(
    ("identity", "error"),
    [
        ("n + 1", InputError),
        ("1 = 1 = 1", InputError),
        ("1/(n-n) = 1", InputError),
        ("ellipk(1/2) = gamma(1/4)^2/(4*sqrt(pi))", UnsupportedError),
        ("sum(pi^k, k, 0, oo) = 1/(1-pi)", InputError),
        ("sum(chebyshevt(k,1/2), k, 0, oo) = 1/2", UnsupportedError),
        ("x*sum(chebyshevt(k,1/2), k, 0, oo) = x/2", UnsupportedError),
        ("qpochhammer(x,q,oo) = (1-x)*qpochhammer(q*x,q,oo)", UnsupportedError),
    ],
)
def test_refusals(identity, error):
    with pytest.raises(error):
        prove(identity)


@pytest.mark.parametrize(
    ("series", "function"),
    [
        ("legendre(k,t)*x^k", "1/sqrt(1-2*t*x+x^2)"),
        ("chebyshevt(k,t)*x^k", "(1-t*x)/(1-2*t*x+x^2)"),
        ("hermite(k,t)*x^k/k!", "exp(2*t*x-x^2)"),
        ("hermite(k,a)*hermite(k,b)*x^k/k!", "exp(4*x*(a*b-x*(a^2+b^2))/(1-4*x^2))/sqrt(1-4*x^2)"),
    ],
)
def test_generating_functions_are_proven_inside_their_disks(series, function):
    assume = "abs(t) < 1" if "legendre" in series else None
    proof = prove(f"sum({series}, k, 0, oo) = {function}", assume=assume)
    assert proof.holds and not proof.assumptions
    assert not prove(f"sum({series}, k, 0, oo) = 2*{function}", assume=proof.conditions).holds


def test_a_limit_that_rests_on_a_boundary_term_lists_it():
    proof = prove("besselj(0,x) + 2*sum((-1)^k*besselj(2*k,x), k, 1, oo) = cos(x)")
    assert proof.holds and any("boundary term" in sentence for sentence in proof.assumptions)


def test_a_point_at_which_the_sides_agree_is_no_counterexample():
    assert prove("integral(exp(t^3), t, 0, x) = x").to_json()["counterexample"] == "x = epsilon"


@pytest.mark.parametrize(
    ("identity", "first"),
    [
        ("x*binomial(2,n) = 0", 3),
        ("x*binomial(-n-1,-n-1) = 0", 0),
        ("sqrt(x^2+n)*cos(pi*n)^2*sin(2*x) = sqrt(x^2+n)*2*sin(x)*cos(x)", 0),
    ],
)
def test_a_counterexample_in_a_real_variable_keeps_to_the_range_of_the_integers(identity, first):
    """Each is false only at fractions, or before the first index."""
    proof = prove(identity, "x", first)
    assert proof.holds and (proof.valid_from or 0) == first


@pytest.mark.parametrize(
    ("identity", "first", "line"),
    [
        ("sum(1, k, 1, n)/n = 1", 0, "True for n >= 1."),
        ("sum(1, k, 1, n)/n = 1", 1, "True."),
        ("(n+1)! = (n+1)*n!", -3, "True for n >= 0."),
    ],
)
def test_the_first_line_says_if_a_proof_starts_later_than_asked(identity, first, line):
    assert prove(identity, first=first).to_text().splitlines()[0] == line


@pytest.mark.parametrize(("exponent", "first"), [("n + sqrt(2)", 0), ("n - sqrt(2)", 2), ("n + log(3)", 0)])
def test_a_power_of_zero_with_an_irrational_exponent(exponent, first):
    proof = prove(f"0^({exponent}) = 0")
    assert proof.holds and proof.valid_from == first
