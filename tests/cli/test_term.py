import json
from math import comb

import gmpy2
import pytest

FIBONACCI = ("term", "u(n+2) = u(n+1) + u(n)", "--ini", "u(0)=0, u(1)=1")


def test_one_term(cli):
    assert cli(*FIBONACCI, "--index", "1e6").stdout == f"{gmpy2.fib(10**6)}\n"
    assert (
        cli(*FIBONACCI, "--index", "1e4", "--mod", "10^9+7").stdout == f"{gmpy2.fib(10**4) % (10**9 + 7)}\n"
    )
    assert cli("term", "2a(n) = -a(n-1)", "--ini", "a(-5)=3", "--index", "-2").stdout == "-3/8\n"


def test_central_trinomial_coefficient(cli):
    result = cli("term", "n*t(n) = (2n-1)*t(n-1) + 3(n-1)*t(n-2)", "--ini", "t(0)=t(1)=1", "--index", "1000")
    assert int(result.stdout) == sum(comb(1000, 2 * k) * comb(2 * k, k) for k in range(501))


def test_lists(cli):
    assert cli(*FIBONACCI, "--first", "7", "--mod", "5").stdout.split() == list("0112303")
    assert cli(*FIBONACCI, "--index", "300..302").stdout.split() == [
        str(gmpy2.fib(n)) for n in (300, 301, 302)
    ]
    assert cli("term", "u(n+1) = a*u(n)", "--ini", "u(1)=b", "--first", "2").stdout == "b\na*b\n"


def test_json_and_file(cli, tmp_path):
    assert json.loads(cli(*FIBONACCI, "--index", "10", "--json").stdout) == dict(
        index=10, value="55", modulus=None
    )
    assert cli(*FIBONACCI, "--first", "3", "-o", tmp_path / "f").stdout == ""
    assert (tmp_path / "f").read_text() == "0\n1\n1\n"


@pytest.mark.parametrize(
    ("args", "status", "message"),
    [
        (("term", "(n-3)*u(n+1) = u(n)", "--ini", "u(0)=0", "--first", "9"), 2, "u(4)"),
        (("term", "u(n+1) = u(n)", "--index", "3"), 2, "u(0)"),
        (("term", "u(n+1) = u(n)^2", "--ini", "u(0)=2", "--index", "3"), 3, "nonlinear"),
        ((*FIBONACCI, "--index", "2.5"), 2, "integer"),
        ((*FIBONACCI, "--index", "5", "--mod", "0"), 2, "modulus"),
        ((*FIBONACCI, "--index", "5", "--first", "5"), 2, "only one"),
        ((*FIBONACCI, "--index", "1e30"), 3, "limit"),
        ((*FIBONACCI, "--first", "1e9"), 3, "limit"),
    ],
)
def test_errors(cli, args, status, message):
    result = cli(*args)
    assert (result.exit_code, result.stdout) == (status, "") and message in result.stderr


def test_a_far_break_of_the_right_side_is_refused_at_once(cli):
    words = ("term", "u(n+1) = u(n) + binomial(100000,n)", "--ini", "u(0)=0", "--index")
    assert cli(*words, 3).stdout == f"{1 + 100000 + 100000 * 99999 // 2}\n"
    result = cli(*words, 50000)
    assert result.exit_code == 3 and "limit of 5,000" in result.stderr
