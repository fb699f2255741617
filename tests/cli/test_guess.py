import json
from math import comb, factorial

import pytest
import sympy

CATALAN = [comb(2 * n, n) // (n + 1) for n in range(20)]


def answer(cli, *args):
    result = cli("guess", *args, "--json")
    assert result.exit_code == 0, result.stderr
    return json.loads(result.stdout)


def assert_holds(data, term, stop=45):
    n, coefficients = sympy.Symbol("n"), list(map(sympy.sympify, data["equation"]["coefficients"]))
    for index in range(data["valid_from"], stop):
        assert sum(c.subs(n, index) * term(index + j) for j, c in enumerate(coefficients)) == 0
        assert data["closed_form"] is None or sympy.sympify(data["closed_form"]).subs(n, index) == term(index)


@pytest.mark.parametrize(
    "term",
    [
        lambda n: 0,
        lambda n: n**3,
        lambda n: (-2) ** n + n,
        lambda n: 5 if n == 0 else 2**n,
        lambda n: comb(3, n),
        lambda n: comb(n, n // 2) * (1 - n % 2),
        lambda n: comb(n, 4) * factorial(n),
        sympy.harmonic,
        sympy.subfactorial,
    ],
)
def test_guesses_hold_for_later_terms(cli, term):
    data = answer(cli, ", ".join(str(term(n)) for n in range(20)))
    assert data["next_terms"] == [str(term(n)) for n in (20, 21, 22)] and data["valid_from"] <= 4
    assert_holds(data, term)


def test_it_says_that_it_is_a_guess(cli):
    assert "a guess, not a proof" in cli("guess", *CATALAN).stdout
    assert "guess" in answer(cli, str(CATALAN))["assumptions"][0]


def test_equations_of_the_generating_function(cli):
    data = answer(cli, str(CATALAN), "--kind", "algebraic")
    assert sympy.sympify(data["algebraic"]) == sympy.sympify("x*y^2 - y + 1")
    data = answer(cli, ", ".join(f"1/{factorial(n)}" for n in range(9)), "--kind", "differential")
    assert data["equation"]["coefficients"] == ["-1", "1"] and data["kind"] == "differential"


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
@pytest.mark.parametrize("separator", [" ", "\t", ","])
def test_b_file_keeps_its_indices(cli, tmp_path, encoding, separator):
    lines = ["# n!", "", *(f"{n}{separator}{factorial(n)}" for n in range(3, 14))]
    (tmp_path / "b.txt").write_bytes("\r\n".join(lines).encode(encoding))
    data = answer(cli, tmp_path / "b.txt")
    assert data["valid_from"] == 3
    assert_holds(data, factorial)


@pytest.mark.parametrize(
    ("text", "status", "message"),
    [
        ("1, 2, 5", 3, "more terms"),
        ("", 2, "no terms"),
        ("1, 2, 3*", 2, "'3*'"),
        ("missing.txt", 2, "cannot read"),
        ("0 1\n1 2\n2 4\n4 16\n5 32\n6 64", 2, "line 4"),
    ],
)
def test_errors(cli, text, status, message):
    result = cli("guess", text)
    assert (result.exit_code, result.stdout) == (status, "") and message in result.stderr


def test_a_polynomial_takes_few_terms(cli):
    assert "next terms:  36, 49, 64" in cli("guess", "1, 4, 9, 16, 25").stdout
    assert cli("guess", "1, 4, 9, 16").exit_code == 3
