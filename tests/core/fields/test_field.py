import random
from math import prod

import pytest
import sympy

from hpeval.core.fields.field import Field, NotRational, rational
from hpeval.core.fields.linear import dot, nullspace, solve
from hpeval.core.fields.polynomials import primitive
from hpeval.core.fields.vectors import Dependence
from hpeval.errors import InputError, UnsupportedError


def random_text(choice):
    top, bottom = (
        " + ".join(
            f"{choice.randint(1, 9)}*{choice.choice(['1', 'x', 'a', 'x*a', '(-x^2)'])}" for _ in range(3)
        )
        for _ in range(2)
    )
    return f"({top})/(20 + {bottom})"


def same(value, expected):
    return sympy.cancel(sympy.sympify(str(value)) - expected) == 0


@pytest.mark.parametrize("seed", range(2))
def test_arithmetic_agrees_with_sympy(seed):
    choice = random.Random(seed)
    texts = random_text(choice), random_text(choice)
    (f, g), (s, t), x = map(rational, texts), map(sympy.sympify, texts), sympy.Symbol("x")
    assert same(f * g - f / g + 3, s * t - s / t + 3)
    assert same(f.derivative("x"), s.diff(x))
    assert same(f.shift("x", -2), s.subs(x, x - 2))
    assert same(f.substitute({"x": g}), s.subs(x, t))


def test_equal_elements_of_different_fields_hash_alike():
    assert len({Field("xa")("(x - a)/2"), Field("abx")("(x - a)/2"), rational("x/2 - a/2")}) == 1


def test_integer_roots_hold_for_every_parameter():
    assert rational("(n - 3)*(2*n + 1)*(n + 5)^2*(n - a)").integer_roots("n") == [-5, 3]


def test_primitive_vector():
    assert primitive(map(rational, ["2/x", "-4*a/(x + 1)"])) == [rational("-x - 1"), rational("2*a*x")]


@pytest.mark.parametrize(
    ("text", "error"),
    [("1/(x - x)", InputError), ("sin(x)", NotRational), ("(x + 1)^100000", UnsupportedError)],
)
def test_bad_elements(text, error):
    with pytest.raises(error):
        rational(text)


@pytest.mark.parametrize("seed", range(6))
def test_nullspace_of_a_matrix_of_known_rank(seed):
    choice = random.Random(seed)
    rows = [[rational(random_text(choice)) for _ in range(4)] for _ in range(2)]
    rows.append([a * rational("x") - b for a, b in zip(*rows)])
    basis = nullspace(rows)
    assert len(basis) == 2 and all(any(vector) for vector in basis)
    assert not any(dot(row, vector) for row in rows for vector in basis)


def test_solve_and_dependence():
    x = rational("x")
    assert solve([[x, 1], [1, x]], [1, 0]) == [x / (x * x - 1), -1 / (x * x - 1)]
    assert solve([[x, 1], [x * x, x]], [1, 0]) is None
    dependence = Dependence()
    assert dependence.add([1 / x, x]) is None
    assert dependence.add([x**0, x * x]) == [-x, 1]


def test_factors_with_long_coefficients():
    parts = [rational(text) for text in ("2^70*x + 3", "3*x + 2^40*y", "x + 1", "x + 2^33", "5*x^2 + 7")]
    value = -6 * parts[0] * parts[1] * parts[2] * parts[3] / (35 * parts[4] ** 2)
    content, factors = value.factor()
    assert str(content) == "-6/35"
    assert dict(factors) == dict(zip(parts, (1, 1, 1, 1, -2)))


@pytest.mark.parametrize("start", [0, 1, -7])
def test_a_difference_of_long_rising_products_is_factored(start):
    """P(x) - P(y) has the factor x - y, and one more since P is symmetric. FLINT alone takes hours."""
    x, y = Field(["x", "y"]).gen("x"), Field(["x", "y"]).gen("y")
    value = -3 * (prod(x + start + j for j in range(24)) - prod(y + start + j for j in range(24)))
    content, factors = value.factor()
    assert content * prod(factor**count for factor, count in factors) == value and content == -3
    assert {x - y, x + y + 2 * start + 23} < {factor for factor, _ in factors}
