"""Poles that cross the range of a sum: each result is compared with the sum at all small integers."""

from contextlib import suppress
from fractions import Fraction
from itertools import product

import pytest

from hpeval.core.summation import summation
from hpeval.errors import UnsupportedError
from hpeval.syntax import Symbol, add, parse
from tests.core.formulas.regions.oracle import meets, value


@pytest.mark.parametrize(
    ("term", "over", "assume"),
    [
        ("1/(k*(k+1))", "m..n", None),
        ("1/((k-5)*(k-4))", "m..n", "n < 4"),
        ("binomial(m,k)/binomial(n,k)", "0..m", None),
        ("pochhammer(m+3,k)/pochhammer(2,k)", "m..n", None),
        ("1/((k-m)!*(n-k)!)", "m..n", None),
        ("1/((n*k+1)*(n*k+n+1))", "0..n", None),
        ("harmonic(k)/(k-m)", "0..n", "integer(m)"),
        ("legendre(k-m,3)*(2*k-2*m+1)", "0..n", None),
        ("sum(binomial(n,j)*binomial(n,k)*(k-j), j, 0, k)", "0..n", None),
        ("sum(binomial(k,j)*binomial(n-j,k), j, 0, n)", "0..n", None),
    ],
)
def test_no_assumption_is_left_and_the_sum_is_defined(term, over, assume):
    result = summation(term, "k", *over.split(".."), "n", assume)
    subject = parse(f"sum({term}, k, {over.replace('..', ', ')})")
    shifts = (subject.substitute({"n": Symbol("n") + j}) for j in range(len(result.coefficients)))
    left = subject if result.closed_form else add(*(c * u for c, u in zip(result.coefficients, shifts)))
    points = [
        {"n": Fraction(n), "m": Fraction(m)}
        for n, m in product(range(result.valid_from, 7), range(-2, 7) if "m" in subject.free_symbols else [0])
    ]
    allowed = [point for point in points if all(meets(c, point) for c in result.conditions)]
    assert not result.assumptions and len(allowed) > 4
    for point in allowed:
        assert abs(value(left - (result.closed_form or result.rhs), point)) < 1e-6, point


def test_an_inner_sum_that_vanishes_but_on_one_line():
    """The inner sum is (-1)^k at k = m + 10, and else 0."""
    with pytest.raises(UnsupportedError, match="does not satisfy its recurrence"):
        summation(
            "x^k*(1 + sum((-1)^j*binomial(k,j)*binomial(j,m+10), j, 0, k))", "k", 0, "oo", "x", "integer(m)"
        )


def test_the_variable_lowers_a_degree():
    result = summation("1/(n*k+1) - 1/(n*k+n+1)", "k", 0, "oo")
    assert (str(result.closed_form), result.valid_from) == ("1", 1)


def test_a_condition_holds_at_the_true_bounds():
    conditions = summation("integral(t^(a-k)*exp(-t), t, 0, oo)", "k", 0, "n+5").conditions
    assert not all(meets(c, {"a": Fraction(3), "n": Fraction(0)}) for c in conditions)


@pytest.mark.parametrize("term", ["pochhammer(-k,m)*harmonic(k+1)", "binomial(-k-1,m)*fibonacci(k+1)"])
def test_initial_values_hold_at_a_second_integer(term):
    result = summation(term, "k", 0, "n", "n", "integer(m)")
    points = [{"n": Fraction(j), "m": Fraction(m)} for j, _ in result.initial_values for m in range(4)]
    allowed = [point for point in points if all(meets(c, point) for c in result.conditions)]
    assert allowed
    for point in allowed:
        known = dict(result.initial_values)[int(point["n"])]
        assert abs(value(parse(f"sum({term}, k, 0, n)") - known, point)) < 1e-9


def test_bessel_functions_of_negative_fractional_order_grow():
    """This series has the radius |x|/2, though that with whole orders converges everywhere."""
    with suppress(UnsupportedError):
        result = summation("besselj(1/2-k,x)*z^k/k!", "k", 0, "oo", "z")
        assert result.assumptions or not all(
            meets(c, {"x": Fraction(1), "z": Fraction(1)}) for c in result.conditions
        )


@pytest.mark.parametrize("size", [0, 3])
def test_a_q_recurrence_does_not_carry_zero_past_its_singular_point(size):
    """The sum is not 0 at n = m, where the first factor is 1 and the others are positive."""
    result = summation("qbinomial(n,m,q)*q^(k*(k-1)/2)*qbinomial(n,k,q)", "k", 0, "n", "n", "integer(m)")
    point = {"n": Fraction(size), "m": Fraction(size), "q": Fraction(2)}
    assert str(result.closed_form) != "0" or not all(meets(c, point) for c in result.conditions)
