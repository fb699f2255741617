import json
import tomllib

import pytest
from flint import arb


def test_digits_go_to_standard_output_alone(cli, truncated):
    result = cli("compute", "pi")
    assert (result.exit_code, result.stdout, result.stderr) == (0, truncated(arb.pi, 50) + "\n", "")


@pytest.mark.parametrize(
    "args", [("-pi", "--digits", "2"), ("--digits=2", "-pi"), ("-d", "2", "--", "-pi"), ("-pi", "-d2")]
)
def test_a_value_may_start_with_a_minus(cli, args):
    assert cli("compute", *args).stdout == "-3.14\n"


def test_an_output_file_gets_the_text_and_standard_error_a_summary(cli, tmp_path, truncated):
    expected, path = truncated(arb.const_e, 1000), tmp_path / "e.txt"
    result = cli("compute", "e", "--digits", "1k", "-o", path)
    assert (path.read_text(), result.stdout) == (expected + "\n", "")
    assert expected[-10:] in result.stderr
    assert cli("compute", "e", "-o", path, "--quiet").stderr == ""


def test_json_and_the_note_on_a_boundary(cli):
    proven = json.loads(cli("compute", "pi", "--digits", "2", "--json").stdout)
    assert (proven["value"], proven["proven"], proven["boundary"]) == ("3.14", True, None)
    result = cli("compute", "pi/pi", "--digits", "2", "--json")
    unproven = json.loads(result.stdout)
    assert (result.exit_code, unproven["value"], unproven["proven"]) == (0, "1.00", False)
    assert unproven["boundary"] in result.stderr


def test_a_plan_computes_nothing(cli):
    plan = json.loads(cli("compute", "pi", "--digits", "1e9", "--plan", "--json").stdout)
    (recurrence,) = plan["recurrences"]
    assert recurrence["terms"] == pytest.approx(1e9 / 14.1816, rel=1e-3)
    assert plan["seconds"] > 1 and 2e9 < plan["memory_bytes"] < 2e10
    assert "(6*n+5)" in cli("compute", "pi", "--plan").stdout
    heun = "(x^2-1)^3*y'' + (x^5+1)*y' + (x^2/3+3)*y = 0", "--ini", "y(0)=1, y'(0)=0", "--at", "0.9"
    assert "summed term by term" in cli("ode", *heun, "--plan").stdout


@pytest.mark.parametrize(
    ("args", "status", "words"),
    [
        (["compute", "catalann"], 2, "Did you mean catalan?"),
        (["compute", "pi", "--digits", "-5"], 2, "--digits"),
        (["compute", "pi", "--digits"], 2, "--digits"),
        (["compute", "pi", "--digits", "1e15"], 3, "limit"),
        (["compute", "pi", "--digits", "1e9", "-o", "absent/pi.txt"], 2, "cannot write"),
        (["compute", "absent.toml"], 2, "cannot read"),
        (["compute", "2", "*", "pi"], 2, "in quotes"),
        (["compute", "pi", "—digits", "5"], 2, "two plain hyphens: --digits"),
        (["compute", "pi", "--digts", "5"], 2, "--digits"),
        (["help"], 2, "Type: hpeval --help"),
        (["comptue", "pi"], 2, "Did you mean compute?"),
        (["recipes", "pie"], 2, "Did you mean pi?"),
    ],
)
def test_refusals(cli, args, status, words):
    result = cli(*args)
    assert (result.exit_code, result.stdout) == (status, "")
    assert words in result.stderr


def test_too_little_memory_is_refused(cli, monkeypatch):
    monkeypatch.setattr("hpeval.splitting.resources.available_memory", lambda: 10**8)
    result = cli("compute", "pi", "--digits", "1e9")
    assert result.exit_code == 4 and "MB is available" in result.stderr and "--swap" in result.stderr


def test_recipes(cli):
    assert "zeta(3)" in cli("recipes").stdout
    assert tomllib.loads(cli("recipes", "π").stdout) == json.loads(cli("recipes", "pi", "--json").stdout)
