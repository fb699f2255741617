import json

import pytest


def test_json(cli):
    answer = json.loads(cli("sum", "binomial(n,k)^2", "--over", "k", "--json").stdout)
    assert (answer["closed_form"], answer["valid_from"], answer["assumptions"]) == ("binomial(2*n,n)", 0, [])
    assert answer["equation"] == {"coefficients": ["-2*(2*n+1)", "n + 1"], "rhs": "0"}


def test_other_letters_and_latex(cli):
    assert r"\binom{2 m}{m}" in cli("sum", "sum(binomial(m,i)^2, i, 0, m)", "--latex").stdout


@pytest.mark.parametrize(
    "args", [["k"], ["k", "--over", "k=0..n", "--in", "2n"], ["1/k", "--over", "k=1..oo"]]
)
def test_wrong_input(cli, args):
    done = cli("sum", *args)
    assert (done.exit_code, done.stdout) == (2, "")


def test_a_costly_search_for_a_closed_form_leaves_the_equation(cli):
    assert "(n+3)*u(n+3)" in cli("sum", "legendre(k,x)/(n-k)!", "--over", "k=0..n").stdout
