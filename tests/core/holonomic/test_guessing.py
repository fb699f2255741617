import random
from fractions import Fraction
from itertools import takewhile
from math import comb, factorial, isqrt

import pytest
import sympy

from hpeval.core import OreAlgebra, guess
from hpeval.core.holonomic.reading.term_list import read_terms
from hpeval.core.holonomic.solutions.conjecture import conjecture
from hpeval.errors import UnsupportedError

S = OreAlgebra("Sn")


@pytest.mark.parametrize("seed", range(8))
def test_a_random_recurrence_is_found_again(seed):
    choice = random.Random(seed)
    order, degree = choice.randint(1, 4), choice.randint(0, 3)
    rows = [[choice.randint(1, 9) for _ in range(degree + 1)] for _ in range(order + 1)]
    terms = [Fraction(choice.randint(1, 99)) for _ in range(order)]
    for n in range((order + 1) * (degree + 1) + 3):
        *lower, leading = (sum(c * n**i for i, c in enumerate(row)) for row in rows)
        terms.append(-sum(c * value for c, value in zip(lower, terms[n:])) / leading)
    expected = S([" + ".join(f"{c}*n^{i}" for i, c in enumerate(row)) for row in rows])
    assert guess(terms) == expected.normalize()


def test_a_large_recurrence():
    assert guess([sum(comb(n, k) ** 9 for k in range(n + 1)) for n in range(260)]).order() == 5


def test_a_differential_equation():
    terms = [Fraction(1, factorial(n) ** 2) for n in range(12)]
    assert guess(terms, "Dx") == OreAlgebra("Dx")("x*Dx^2 + Dx - 1")


def test_terms_with_a_parameter():
    terms = [str(sympy.hermite(n, sympy.Symbol("z"))) for n in range(12)]
    assert guess(terms) == OreAlgebra("Sn", parameters="z")("Sn^2 - 2*z*Sn + 2*n + 2")


@pytest.mark.parametrize(
    "terms",
    [
        [],
        [1, 2, 5],
        [1, 1, 2, 5, 14],
        [int(sympy.isprime(n)) for n in range(60)],
        [int(isqrt(n) ** 2 == n) for n in range(60)],
        [int(sympy.bell(n)) for n in range(40)],
        [2**n for n in range(30)] + [7],
    ],
)
def test_nothing_is_guessed_without_evidence(terms):
    with pytest.raises(UnsupportedError, match="more terms"):
        guess(terms)


@pytest.mark.parametrize(
    "terms", ["1, 2, 4, 8, 16, 31, 57, 99, 163, 256", "1, 0, 1, 2, 9, 44, 265, 1854, 14833, 133496"]
)
def test_a_power_of_a_short_relation_is_no_algebraic_equation(terms):
    assert conjecture(read_terms(terms)[0]).algebraic is None


def test_a_generating_function_that_starts_with_a_pole():
    assert guess([3**k for k in range(10)], "Dx", first=-2)("1/(x^2*(1 - 3*x))") == 0


@pytest.mark.parametrize(
    "formula", ["1/(n-30)", "9 - n", "2^n*(n-11)", "(n-300)/(n+1)", "n!/(n-20)", "1/(n-11)"]
)
def test_a_later_term_that_the_recurrence_leaves_free(formula):
    formula = sympy.sympify(formula)
    terms = [formula.subs("n", n) for n in range(13)]
    found = conjecture(read_terms(", ".join(map(str, terms[:9])))[0])
    closed = sympy.sympify(str(found.result.closed_form))
    assert all(closed.subs("n", n) == formula.subs("n", n) for n in (0, 8, 15, 40))
    assert list(found.following) == list(map(str, takewhile(lambda term: term.is_finite, terms[9:12])))


def test_a_free_term_is_named_if_no_closed_form_gives_it():
    terms = [Fraction(1), Fraction(1)]
    for n in range(14):
        terms.append((terms[-1] + terms[-2]) / (n - 40))
    found = conjecture(read_terms(", ".join(map(str, terms[:-1])))[0])
    assert found.following[0] == str(terms[-1]) and "index 42" in found.to_text()
