"""Bounds that are not linear forms with integer coefficients. The range has the integers between them."""

from fractions import Fraction

import pytest

from hpeval.core.summation import summation
from hpeval.errors import InputError, UnsupportedError
from hpeval.syntax import parse
from tests.core.formulas.regions.oracle import meets, value


@pytest.mark.parametrize("last", ["n+pi", "pi*n", "sqrt(n)", "log(n+1)", "24/(n+1)", "2^m", "n^2/50", "m/n"])
def test_an_upper_bound_is_rounded_down(last):
    result = summation("k+1", "k", 0, last, "n")
    for point in ({"n": Fraction(n), "m": Fraction(m)} for n in (5, 7, 11) for m in (-2, 3)):
        if all(meets(condition, point) for condition in result.conditions):
            assert value(result.closed_form, point) == value(parse(f"sum(k+1,k,0,{last})"), point)


@pytest.mark.parametrize("last", ["2^n", "n!", "binomial(n,2)", "n*(n+1)/2", "n*m"])
def test_a_whole_bound_needs_no_floor(last):
    closed, point = summation("k", "k", 0, last).closed_form, {"n": Fraction(5), "m": Fraction(3)}
    assert "floor" not in str(closed)
    assert value(closed, point) == value(parse(f"sum(k,k,0,{last})"), point)


@pytest.mark.parametrize(
    ("term", "first", "last"),
    [
        ("k", "pi*m", "n"),
        ("1/k!", "m/2", "m/2+n"),
        ("1/k!", "1/m", "1/m+n"),
        ("1/(k+n)^2", "-oo", "sqrt(m)"),
        ("k", 1, "sin(1)^2+cos(1)^2"),
    ],
)
def test_the_index_does_not_step_from_a_bound_that_may_be_no_integer(term, first, last):
    with pytest.raises(UnsupportedError):
        summation(term, "k", first, last)


@pytest.mark.parametrize(
    ("term", "index", "true"),
    [
        ("n", "n", 1300 * 1301 // 2),
        ("1/((k-1500)*(k-1501))", "k", sum(Fraction(1, (k - 1500) * (k - 1501)) for k in range(1301))),
        ("binomial(1300,k)/2^1300", "k", 1),
    ],
)
def test_a_long_sum_needs_no_formula_for_every_length(term, index, true):
    assert Fraction(str(summation(term, index, 0, 1300).closed_form)) == true


@pytest.mark.parametrize(
    ("first", "last", "indices"),
    [
        ("pi", 10, range(4, 11)),
        ("pi", "n", range(4, 10)),
        ("-pi", "sqrt(50)", range(-3, 8)),
        ("1/2", "log(8)/log(2)", range(1, 4)),
    ],
)
def test_a_constant_bound_is_rounded_into_the_range(first, last, indices):
    assert value(summation("k", "k", first, last).closed_form, {"n": Fraction(9)}) == sum(indices)


def test_a_bound_must_be_real():
    with pytest.raises(InputError, match="is not real"):
        summation("k", "k", 1, "asin(2)")


@pytest.mark.parametrize("first", ["m", "2^m"])
def test_an_inner_sum_starts_at_an_integer_or_lists_that(first):
    term = f"binomial(n,k)*sum(j*k,j,{first},{first}+1)"
    result, checked = summation(term, "k", 0, "n"), 0
    for point in ({"n": Fraction(4), "m": Fraction(m)} for m in ("1/2", -1, 0, 3)):
        if all(meets(condition, point) for condition in result.conditions):
            assert value(result.closed_form, point) == value(parse(f"sum({term},k,0,n)"), point)
            checked += 1
    assert checked >= 2
