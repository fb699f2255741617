"""q-sums whose recurrence has a leading coefficient that vanishes at an index. The values are exact."""

from fractions import Fraction
from math import prod

import pytest

from hpeval.core.formulas.terms import value_at
from hpeval.core.summation import summation
from hpeval.syntax import parse

Q = Fraction(2, 3)


def qbinomial(n, k):
    return prod((1 - Q ** (n - j)) / (1 - Q ** (j + 1)) for j in range(k))


@pytest.mark.parametrize(
    ("factor", "weight"),
    [
        ("qbinomial(k,5,q)", lambda k: qbinomial(k, 5)),
        ("(-1)^k*qbinomial(k,4,q)", lambda k: (-1) ** k * qbinomial(k, 4)),
        ("(1-q^k)", lambda k: 1 - Q**k),
    ],
)
def test_a_sum_that_starts_with_zeros_is_not_zero(factor, weight):
    result = summation(f"qbinomial(n,k,q)*q^(k*(k-1)/2)*{factor}", "k", 0, "n")
    closed = result.closed_form.substitute({"q": parse(str(Q))})
    assert result.valid_from <= 5
    for n in range(result.valid_from, 9):
        true = sum(qbinomial(n, k) * Q ** (k * (k - 1) // 2) * weight(k) for k in range(n + 1))
        assert Fraction(str(value_at(closed, {"n": n}))) == true


def test_the_initial_values_reach_past_a_zero_of_the_leading_coefficient():
    result = summation("qbinomial(n,k,q)*qbinomial(k,3,q)", "k", 0, "n")
    assert [(n, str(value)) for n, value in result.initial_values] == [(0, "0"), (1, "0"), (2, "0"), (3, "1")]
