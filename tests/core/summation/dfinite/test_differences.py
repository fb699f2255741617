"""Sums of roots, logarithms and products of sines against mpmath's direct sums."""

import math
from fractions import Fraction

import pytest

from hpeval.core.errors import Undefined
from hpeval.core.summation import summation
from hpeval.core.summation.poles import NO_POLE
from hpeval.errors import HpevalError
from hpeval.syntax import parse
from tests.core.formulas.regions.oracle import meets, value


@pytest.mark.parametrize(
    ("term", "first"),
    [
        ("1/(sqrt(k+3)+sqrt(k))", 0),
        ("(2*k+3)^(1/3) - (2*k-1)^(1/3) + k", -2),
        ("log(k*(k+2)/(k+1)^2)", 1),
        ("log(2*k+1)", 0),
        ("k*log((k+1)/k)", 3),
        ("atan(k+1) - atan(k-1)", 1),
        ("cos(k)^2", 0),
        ("sin(k*x)^3", 1),
        ("k*sin(k)*cos(3*k)", 1),
        ("cos(k)*cos(n-k)", 0),
    ],
)
def test_closed_forms(term, first):
    result = summation(term, "k", first, "n")
    assert not result.assumptions and result.valid_from <= max(first - 1, 0)
    for n in range(result.valid_from, 8):
        point = {"n": Fraction(n), "x": Fraction(-17, 3)}
        assert abs(value(result.closed_form, point) - value(parse(f"sum({term},k,{first},n)"), point)) < 1e-10


def test_series():
    assert (
        abs(value(summation("1/sqrt(k) - 1/sqrt(k+2)", "k", 1, "oo").closed_form, {}) - 1 - 0.5**0.5) < 1e-12
    )


@pytest.mark.parametrize(
    ("term", "last"), [("sqrt(k+1) + sqrt(k)", "n"), ("log(k-2) - log(k-3)", "n"), ("log(1+1/k)", "oo")]
)
def test_refusals(term, last):
    with pytest.raises(HpevalError):
        summation(term, "k", 1, last)


def test_a_series_holds_no_needless_assumption():
    result = summation("log(1-1/k^2)", "k", 2, "oo")
    assert not result.assumptions and abs(value(result.closed_form, {}) + math.log(2)) < 1e-12


@pytest.mark.parametrize("name", "xa")
@pytest.mark.parametrize("number", [Fraction(-1, 2), Fraction(0), Fraction(1, 2), Fraction(3)])
def test_a_limit_that_depends_on_a_sign(name, number):
    result, point = summation(f"atan({name}*(k+1)) - atan({name}*k)", "k", 0, "oo"), {name: number}
    is_claimed = all(meets(c, point) for c in result.conditions) and number >= (result.valid_from or number)
    assert is_claimed or number < 1
    assert not is_claimed or abs(value(result.closed_form, point) - math.atan(number * 10**15)) < 1e-12


def test_a_real_variable_is_not_taken_for_an_index():
    result = summation("x^k*sqrt(k+1) - x^(k+1)*sqrt(k+2)", "k", 0, "oo")
    assert (str(result.closed_form), list(map(str, result.conditions))) == ("1", ["abs(x) < 1"])


@pytest.mark.parametrize(
    ("term", "last", "place"),
    [
        ("1/sqrt(k-2) - 1/sqrt(k-3)", "n", "[23]"),
        ("1/sqrt(k-2) - 1/sqrt(k-3)", "oo", "[23]"),
        ("log((k+1)^2-9) - log(k^2-9)", "n", "[23]"),
        ("ci(k-3) - ci(k-4)", "n", "[34]"),
        ("1/sqrt(n+2-k) - 1/sqrt(n+1-k)", "2*n", "n"),
    ],
)
def test_a_pole_in_the_range_is_an_error(term, last, place):
    with pytest.raises(Undefined, match=f"undefined at k = {place}"):
        summation(term, "k", 0, last)


@pytest.mark.parametrize(
    ("term", "first"),
    [("1/sqrt(k-2) - 1/sqrt(k-3)", "m"), ("sqrt(k-2) - sqrt(k-3)", 0), ("1/sqrt(n+2-k) - 1/sqrt(n+1-k)", 0)],
)
def test_the_conditions_keep_the_poles_out(term, first):
    result = summation(term, "k", first, "n")
    points = ({"n": Fraction(6), "m": Fraction(m)} for m in range(6))
    allowed = [point for point in points if all(meets(c, point) for c in result.conditions)]
    assert allowed and not result.assumptions
    for point in allowed:
        assert abs(value(result.closed_form - parse(f"sum({term},k,{first},n)"), point)) < 1e-10


def test_a_pole_that_cannot_be_located_is_listed():
    assert summation("log(2^(k+1)-8) - log(2^k-8)", "k", 0, "n").assumptions == (NO_POLE,)
    assert not summation("log(2^(k+1)-8) - log(2^k-8)", "k", 4, "n").assumptions
