import pytest
from flint import acb, fmpq

from hpeval.bigint.arb import arb_precision
from hpeval.core.errors import Undefined
from hpeval.core.formulas.symbolic.printing import as_formula, to_grammar
from hpeval.core.summation import summation
from hpeval.core.summation.dfinite.setting import ring_for
from hpeval.core.summation.limits.numeric import approximate
from hpeval.errors import UnsupportedError
from hpeval.syntax import parse

POINT = {"n": 7, "k": 3, "x": fmpq(2, 7), "a": fmpq(3, 5), "b": fmpq(4, 9), "q": fmpq(1, 3)}


def value(expr, **changes):
    with arb_precision(200):
        return approximate(expr, {name: acb(number) for name, number in (POINT | changes).items()})


def is_close(left, right):
    return abs(left - right) < 1e-12 * (1 + abs(left))


@pytest.mark.parametrize(
    "text",
    [
        "binomial(n+2, k-1)*pochhammer(a-2, k+3)/(2*k-1)!",
        "binomial(-n, k) + pochhammer(-n, k) + gamma(k + 7/2)",
        "harmonic(n-2)^2 - harmonic(2*k+3) + fibonacci(n+5)*fibonacci(k-6)",
        "(-2/3)^(n+2*k+1)*(x*(1-x))^(k-1)*(4*x)^(a+3/2)*i^(n+3)",
        "exp(k*x + 2*log(x) + i*a)/(1 + sqrt(x))",
        "sin((k+2)*x + pi/3)*cos(pi*n - a) + cosh(2*x)*sinh(x) + atan(-sqrt(3))",
        *(
            f"{name}(n+3, x) + {name}(a-2, x) + {name}(-3, x)"
            for name in ("besselj", "bessely", "besseli", "besselk")
        ),
        *(
            f"{name}(n+3, x) + {name}(n-2, x) + {name}(5, x)"
            for name in ("legendre", "hermite", "chebyshevt")
        ),
        "laguerre(n+2, a+2, x) + laguerre(n-1, a-2, x) + laguerre(3, a, x)",
        "jacobi(n+2, a+1, b-1, x) + jacobi(n-1, a-1, b+1, x) + jacobi(3, a, b, x)",
        "hyp2f1(a, b, n, x) + hyp2f1(a+2, b-1, n+1, x) + hyp2f1(-3, a, b, x)",
        "hyp1f1(a, b, x) + hyp1f1(a-1, b+2, x) + hyp0f1(b, x) + hyp0f1(b-2, x)",
        "hyper([a, b, 1/2], [n, 5/3], x) + hyper([a-1, b, 1/2], [n+1, 5/3], x)",
        "polylog(-3, x) + polylog(0, x) + polylog(1, x)",
        "qbinomial(n+1, k-1, q)*q^(k*(k-1)/2) + qpochhammer(q^(-n), q, k+1) + qpochhammer(a*q^(2*n+3), q^2, k)",
        "product(2*j+k, j, 1, n) + product(j^2+1, j, 1, n+2)",
        "sum(binomial(n,j), j, 0, k) + sum(j*binomial(n+1,j), j, 1, k+2)",
    ],
)
def test_the_normal_form_has_the_same_value_and_converts_back_to_itself(text):
    expr = parse(text)
    ring = ring_for(expr, ["n", "k"])
    term = ring.convert(expr)
    assert is_close(value(expr), value(to_grammar(term)))
    assert ring.convert(as_formula(term)) == term


@pytest.mark.parametrize(
    "text",
    [
        "binomial(n+1,k+1) - binomial(n,k) - binomial(n,k+1)",
        "qbinomial(n+1,k+1,q) - qbinomial(n,k,q) - q^(k+1)*qbinomial(n,k+1,q)",
        "sum(binomial(n+1,j), j, 0, k) - 2*sum(binomial(n,i), i, 0, k) + binomial(n,k)",
        "(-1)^(2*n) - i^4",
    ],
)
def test_relations_reduce_to_zero(text):
    assert not ring_for(parse(text), ["n", "k"]).convert(parse(text))


@pytest.mark.parametrize(
    "text", ["2^(n+1)", "x^(a-1)*(n-1)!", "n!*(n+1)!", "sqrt(2)/2", "x*sqrt(x)", "1/sqrt(x)", "exp(x+1)"]
)
def test_what_the_normal_form_takes_out_of_a_power_or_a_factorial_goes_back(text):
    assert str(to_grammar(ring_for(parse(text), ["n"], ["x"]).convert(parse(text)))) == text


@pytest.mark.parametrize(
    "text",
    [
        "(-1)^(a*n/2)",
        "x^(a*n/3)",
        "x^(a/(n+1))",
        "x^(1/(n-1))",
        "x^((n+a)/b)",
        "x^(a*n*(n+1)/2)",
        "2^(a*n/2)",
    ],
)
def test_a_power_is_split_only_where_its_branch_stays(text):
    expr, point = parse(text), {"x": fmpq(-2, 7), "a": fmpq(3, 2)}
    assert is_close(value(expr, **point), value(to_grammar(ring_for(expr, ["n"]).convert(expr)), **point))


def test_square_roots_keep_their_branch():
    expr = parse("sqrt((x-1)^2) + sqrt((x-1)*(x-2)) + log((x-1)^2)")
    assert is_close(value(expr), value(to_grammar(ring_for(expr, (), ["x"]).convert(expr))))


@pytest.mark.parametrize("text", ["1/harmonic(n)", "zeta(n)", "legendre(1000, x)", "harmonic(n)^1000"])
def test_what_has_no_normal_form_is_refused(text):
    with pytest.raises(UnsupportedError):
        ring_for(parse(text), ["n"]).convert(parse(text))


@pytest.mark.parametrize("start", range(-1, 5))
def test_a_pochhammer_symbol_of_negative_length_has_poles(start):
    expr = parse(f"pochhammer({start}, -2)")
    ring = ring_for(expr, ["n"])
    if start in (1, 2):
        with pytest.raises(Undefined):
            ring.convert(expr)
    else:
        assert ring.convert(expr) == ring.convert(parse(f"1/{(start - 1) * (start - 2)}"))


@pytest.mark.parametrize(
    "term", ["2^(a*k)*fibonacci(k)", "cosh(a*k)", "exp(-a*(k+1))*sin(k)", "(-x)^(a*k/2)*chebyshevt(k,b)"]
)
def test_a_finite_sum_may_have_a_parameter_in_an_exponent(term):
    direct = sum(value(parse(term), k=k) for k in range(POINT["n"] + 1))
    assert is_close(value(summation(term, "k", 0, "n").closed_form), direct)


def test_such_a_series_still_telescopes():
    term = "exp(-pi*(k+1))*harmonic(k+1) - exp(-pi*k)*harmonic(k)"
    assert is_close(value(summation(term, "k", 1, "oo").closed_form), value(parse("-exp(-pi)")))
