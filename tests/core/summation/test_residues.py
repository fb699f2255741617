"""Sums with floors against direct summation in Python's integers and fractions."""

from fractions import Fraction
from math import comb

import pytest
from mpmath import mp

from hpeval.core.errors import Undefined
from hpeval.core.proving import prove
from hpeval.core.summation import summation
from hpeval.errors import UnsupportedError
from hpeval.syntax import parse
from tests.core.formulas.regions.oracle import value


@pytest.mark.parametrize(
    ("term", "first", "last", "direct", "order", "is_closed"),
    [
        (
            "binomial(n+1-k,k)",
            "0",
            "ceil(n/2)",
            lambda n: sum(comb(n + 1 - k, k) for k in range((n + 3) // 2)),
            2,
            True,
        ),
        (
            "binomial(n,k)",
            "floor(n/2)",
            "n",
            lambda n: sum(comb(n, k) for k in range(n // 2, n + 1)),
            5,
            False,
        ),
        ("floor(k/3)", "1", "n", lambda n: sum(k // 3 for k in range(n + 1)), 5, True),
        (
            "(-1)^ceil(k/2)*k",
            "0",
            "n",
            lambda n: sum((-1) ** ((k + 1) // 2) * k for k in range(n + 1)),
            5,
            True,
        ),
        (
            "floor(k/2)*binomial(n,k)",
            "0",
            "n",
            lambda n: sum(k // 2 * comb(n, k) for k in range(n + 1)),
            2,
            True,
        ),
        ("binomial(n,floor(k/2))", None, None, lambda n: 2 ** (n + 1), 1, True),
        (
            "binomial(n,k)*binomial(k,floor(k/2))",
            "0",
            "n",
            lambda n: sum(comb(n, k) * comb(k, k // 2) for k in range(n + 1)),
            2,
            False,
        ),
        (
            "k*floor((n-k)/2)",
            "0",
            "2*floor(n/2)",
            lambda n: sum(k * ((n - k) // 2) for k in range(n // 2 * 2 + 1)),
            5,
            True,
        ),
        ("abs(n-2*k)", "0", "n", lambda n: sum(abs(n - 2 * k) for k in range(n + 1)), 4, True),
        (
            "sum(j,j,k,n-2*k)",
            "0",
            "n",
            lambda n: sum(sum(range(k, n - 2 * k + 1)) for k in range(n + 1)),
            9,
            True,
        ),
        (
            "harmonic(k)",
            "0",
            "n/2",
            lambda n: sum(Fraction(n // 2 + 1 - j, j) for j in range(1, n // 2 + 1)),
            4,
            False,
        ),
    ],
)
def test_sums(term, first, last, direct, order, is_closed):
    result = summation(term, "k", first, last)
    assert result.valid_from <= 1 and not result.conditions and not result.assumptions
    assert (result.closed_form is not None) == is_closed and len(result.coefficients) <= order + 1
    with mp.workdps(40):
        for n in range(result.valid_from, 25):
            point = {"n": Fraction(n)}
            terms = [
                value(c, point) * value(parse(str(direct(n + j))), {})
                for j, c in enumerate(result.coefficients)
            ]
            assert abs(sum(terms) - value(result.rhs, point)) < 1e-15
            assert not is_closed or abs(value(result.closed_form, point) - direct(n)) < 1e-15


def test_series():
    result = summation("ceil(k/2)*x^k", "k", 0, "oo")
    direct = sum((k + 1) // 2 * (-0.4) ** k for k in range(100))
    assert abs(value(result.closed_form, {"x": Fraction(-2, 5)}) - direct) < 1e-12
    assert result.conditions


@pytest.mark.parametrize(
    ("term", "last"), [("floor(n/k)", "n"), ("floor(k/13)", "n"), ("(-1)^k*floor(k/2)", "oo")]
)
def test_refusals(term, last):
    with pytest.raises(UnsupportedError):
        summation(term, "k", 1, last)


@pytest.mark.parametrize(
    ("identity", "counterexample"),
    [
        ("sum(ceil(k/2), k, 0, n) = floor((n+1)^2/4)", None),
        ("floor(n/3) + floor((n+1)/3) + floor((n+2)/3) = n", None),
        ("floor((n+m)/2) + floor((n-m+1)/2) = n", None),
        ("sum(binomial(n,2*k+1), k, 0, floor(n/2))*2 = 2^n", "n = 0"),
        ("sum(binomial(floor(n/2),k), k, 0, 9) = 2^floor(n/2)", "n = 20"),
        ("sum(binomial(ceil(n/2),k), k, 0, 9) = 2^ceil(n/2)", "n = 19"),
    ],
)
def test_identities(identity, counterexample):
    proof = prove(identity)
    assert (proof.holds, proof.to_json()["counterexample"]) == (counterexample is None, counterexample)


def test_the_floor_of_a_real_variable_is_not_that_variable():
    point = {"x": Fraction(-5, 2)}
    assert mp.almosteq(
        value(summation("floor(x)*x^k/k!", "k", 0, "oo").closed_form, point), -3 * mp.exp(-2.5)
    )
    assert value(summation("floor(x)*((k+1)^x-(k+2)^x)", "k", 0, "oo").closed_form, point) == -3
    with pytest.raises(UnsupportedError, match="real variable"):
        summation("floor(x+k)/2^k", "k", 0, "oo")


@pytest.mark.parametrize(("first", "last"), [(0, "n"), (1, "oo"), (0, "floor(n/3)")])
def test_a_pole_is_named_by_the_index_as_it_was_typed(first, last):
    with pytest.raises(Undefined, match="at k = 6:"):
        summation("1/(floor(k/2)-3)^2", "k", first, last)
