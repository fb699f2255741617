import random

import pytest
import sympy

from hpeval.core import OreAlgebra
from hpeval.core.summation import (
    dalembertian_solutions,
    hypergeometric_solutions,
    left_factors,
    right_factors,
)
from hpeval.errors import UnsupportedError

A = OreAlgebra("Sn", parameters="a")


def assert_basis(oracle, operator, basis, dimension):
    rows = [
        [oracle.read(formula, n=n, a="2/7").doit() for n in range(3, 4 + operator.order())]
        for formula in basis
    ]
    for row in rows:
        assert oracle.is_zero(
            sum(oracle.read(c, n=3, a="2/7") * value for c, value in zip(operator.coefficients(), row))
        )
    assert len(basis) == dimension
    assert not rows or abs(sympy.Matrix(rows)[:, :dimension].evalf(30).det()) > 1e-20


@pytest.mark.parametrize(
    ("text", "dimension"),
    [
        ("(n-1)*Sn^2 - (n^2+3*n-2)*Sn + 2*n*(n+1)", 2),
        ("Sn^2 - (2*n+1)*Sn + n^2 - 2", 2),
        ("Sn^2 - (2*n+1)*Sn + n^2 + 1", 2),
        ("Sn^2 - n*Sn - 1", 0),
        ("Sn^2 - (n+1)*Sn - (n+1)", 1),
        ("(n+2)^3*Sn^2 - (2*n+3)*(17*n^2+51*n+39)*Sn + (n+1)^3", 0),
        ("(Sn^2 - Sn - 1)^2", 4),
        ("Sn^3 - Sn^2 - Sn - 1", 3),
        ("Sn^4 - 3", 4),
        ("Sn^3 - 2*(n+1)*(n+2)*(n+3)", 3),
        ("Sn^2 - a*Sn - 1", 2),
        ("Sn^2 - (n^3 + 2)*Sn", 1),
    ],
)
def test_hypergeometric_solutions(oracle, text, dimension):
    assert_basis(oracle, A(text), hypergeometric_solutions(A(text)), dimension)


@pytest.mark.parametrize("seed", range(8))
def test_planted_terms_are_found(oracle, seed):
    choice, pool = random.Random(seed), ["1", "n+1", "2*n+1", "n+3", "n^2+1", "n^2+2*n+2", "n+a", "3*n+2"]
    ratios = [
        A.field("{}*({})/({})".format(base, *choice.sample(pool, 2))) for base in (choice.choice([1, 2]), -3)
    ]
    operator = (A.gen() - ratios[0]).lclm(A.gen() - ratios[1]).normalize()
    assert_basis(oracle, operator, hypergeometric_solutions(operator), 2)


@pytest.mark.parametrize(
    ("text", "dimension"),
    [
        ("(n+2)*Sn^2 - (2*n+3)*Sn + n + 1", 2),
        pytest.param("(Sn - n - 1)*(Sn - 2)*((n+1)*Sn - 1)", 3, marks=pytest.mark.slow),
        ("(Sn^2 - n*Sn - 1)*(Sn - 1)", 1),
        ("Sn^2 - (2*n+1)*Sn + n^2 - 2", 2),
    ],
)
def test_dalembertian_solutions(oracle, text, dimension):
    assert_basis(oracle, A(text), dalembertian_solutions(A(text)), dimension)


def test_first_order_factors():
    irreducible, factor = A("Sn^2 - n*Sn - 1"), A("Sn - (n+1)/(2*n+1)")
    assert right_factors(irreducible * factor) == [factor] == left_factors(factor * irreducible)
    assert right_factors(irreducible) == left_factors(irreducible) == []


def test_roots_that_cannot_be_written_are_named():
    with pytest.raises(UnsupportedError, match=r"z\^9 - z - 1"):
        hypergeometric_solutions(A("Sn^9 - Sn - 1"))
