from math import comb

import pytest

from hpeval import InputError, compute
from hpeval.syntax import parse, parse_equation

CALLS = """euler(4) Euler(2*k) euler(n+1) EulerGamma(2) gauss(2) lemniscate(1/2) φ(10) pi(100) π(10^6) e(2)
E(1/2) K(1/2) H(k)/k F(n+1) B(2n) f(x) f(x^2) g(x-1) a(k) ψ(1) lb(1+x) Li2(1-x) Ai(-x) J0(x+y) lg(8) tg(1+x) Ai(z+1)"""
PRODUCTS = "n(n+1) a(x-1) N(N+1) K(1-y) 2pi(5) pi(5)^2 pi(n+1) i(x) I(x+1) e(1+x) euler(1+pi) mu(1-x) c0(n+1)"


@pytest.mark.parametrize("text", CALLS.split())
def test_a_call_is_not_read_as_a_product(text):
    with pytest.raises(InputError, match=r"not a function.*For a product, write"):
        parse(text)


@pytest.mark.parametrize(
    "text", ["cot x", "sec^2(x)", "csch^2 x", "log10 x", "log2 8", "zeta 3", "gamma^2(x)"]
)
def test_a_function_without_parentheses_is_not_a_parameter(text):
    with pytest.raises(InputError, match="parentheses"):
        parse(text)


def test_a_second_function_in_an_equation_is_not_a_parameter():
    with pytest.raises(InputError, match="f is not a function"):
        parse_equation("u(n+1) = f(n)*u(n)")


@pytest.mark.parametrize("text", PRODUCTS.split())
def test_products_stay(text):
    assert parse(text) == parse(text.replace("(", "*(", 1))


@pytest.mark.parametrize("text", ["Catalan (1+Pi)", "A (x+1)", "gamma x", "log2 pi"])
def test_products_with_a_space_stay(text):
    assert parse(text) == parse(text.replace(" ", "*"))


@pytest.mark.parametrize("spelling", ["catalan({})", "Catalan({})", "CatalanNumber[{}]"])
def test_catalan_numbers(spelling):
    for n in (0, 5, 40):
        assert str(compute(spelling.format(n), 0)) == str(comb(2 * n, n) // (n + 1))


def test_greek_letters_are_not_split():
    assert parse_equation("u(n+1) = nu*u(n) + (n+nu)*u(n-1)").right.free_symbols == {"n", "nu"}
    assert parse_equation("u' = m + mu*u").right.free_symbols == {"m", "mu", "u"}
    assert parse_equation("u(n+1) = nu(n)") == parse_equation("u(n+1) = n*u(n)")
