from fractions import Fraction
from math import comb, factorial

import pytest
import sympy

import hpeval

n = sympy.Symbol("n")


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("a(n) = 3 + Sum_{k=0..n} k!.", lambda m: 3 + sum(map(factorial, range(m + 1)))),
        ("3^n - sum(C(n,k)^3, k, 0, n)", lambda m: 3**m - sum(comb(m, k) ** 3 for k in range(m + 1))),
        ("Sum_{k=0..n} k - Sum_{k=0..n} k^3", lambda m: sum(k - k**3 for k in range(m + 1))),
        (
            "1/n + sum(1/k!, k, 0, n)",
            lambda m: Fraction(1, m) + sum(Fraction(1, factorial(k)) for k in range(m + 1)),
        ),
        ("n + Sum_{k=0..floor(n/2)} C(n-k,k)", lambda m: m + sum(comb(m - k, k) for k in range(m // 2 + 1))),
    ],
)
def test_the_equation_holds_for_the_terms(text, value):
    answer = hpeval.summation(text)
    coefficients = [sympy.sympify(each) for each in answer.equation["coefficients"]]
    assert len(coefficients) > 1 or answer.closed_form
    for m in range(answer.valid_from, answer.valid_from + 6):
        left = sum(c.subs(n, m) * sympy.Rational(value(m + j)) for j, c in enumerate(coefficients))
        assert left == sympy.sympify(answer.equation["rhs"]).subs(n, m)


def test_conditions_are_kept():
    answer = hpeval.summation("2 + sum(x^k, k, 0, oo)")
    assert answer.conditions == ["abs(x) < 1"] and sympy.sympify(answer.closed_form).subs("x", 0) == 3


def test_a_range_of_sympy_that_may_run_either_way():
    k, m = sympy.symbols("k m")
    for formula in 1 + sympy.Sum(k, (k, m, n)), sympy.Sum(sympy.Product(2, (k, m, n)), ("j", 0, n)):
        with pytest.raises(hpeval.UnsupportedError, match="backwards"):
            hpeval.summation(formula)
    answer = hpeval.summation(1 + sympy.Sum(m * k, (k, 3, n)))
    assert sympy.sympify(answer.closed_form).subs({n: 6, m: 2}) == 1 + 2 * (3 + 4 + 5 + 6)
