import json

import pytest


def test_a_proof_in_latex(cli):
    done = cli("prove", "sum(binomial(n,k), k, 0, n) = 2^n", "--latex")
    assert done.exit_code == 0 and "certificate" in done.stdout and r"\binom{n}{k}" in done.stdout


@pytest.mark.parametrize(
    ("identity", "counterexample"),
    [
        ("sin(x) = x - x^3/6", "x = 1/3"),
        ("sqrt(x^2) = x", "x = -1/3"),
        ("sin(n) = n", "n = 1"),
        ("catalan = euler", None),
    ],
)
def test_balls_refute(cli, identity, counterexample):
    done = cli("prove", identity, "--json")
    assert done.exit_code == 1 and json.loads(done.stdout)["counterexample"] == counterexample


def test_numerical_agreement_is_no_proof(cli):
    done = cli("prove", "4*atan(1/5) - atan(1/239) = pi/4 + exp(-1000)")
    assert (done.exit_code, done.stdout) == (3, "")


def test_a_range_may_have_its_own_equals_sign(cli):
    assert cli("prove", "sum(k, k=1..n) == n(n+1)/2").exit_code == 0
    assert cli("prove", "sum(k, k=1…n) = sum(k, k=0..n+1)").exit_code == 1


def test_a_refutation_names_its_point_and_the_region_of_the_claim(cli):
    done = cli("prove", "log(x^2) = 2*log(x)")
    assert done.exit_code == 1 and "x = -1/3" in done.stdout and "It does hold for x > 0." in done.stdout


def test_the_first_line_carries_the_conditions(cli):
    done = cli("prove", "log(x^2) = 2*log(x)", "--assume", "x > 0")
    assert (done.exit_code, done.stdout.splitlines()[0]) == (0, "True for x > 0.")
    assert "True for $x > 0$." in cli("prove", "log(x^2) = 2*log(x)", "--assume", "x > 0", "--latex").stdout


@pytest.mark.parametrize(
    ("assume", "message"),
    [
        ("x", "is not a condition"),
        ("x = 1", "put the value into the formula"),
        ("x > 0,", "is not a condition"),
        ("y > 0", "not a free symbol"),
        ("x > 1, x < 0", "no real values"),
        ("x^2 < -1", "no real values"),
        ("f'(x) > 0", "cannot stand in a condition"),
    ],
)
def test_bad_conditions(cli, assume, message):
    done = cli("prove", "sqrt(x^2) = x", "--assume", assume)
    assert (done.exit_code, done.stdout) == (2, "") and message in done.stderr
