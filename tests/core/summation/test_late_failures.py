"""Sums whose small values hide what happens where the top of a binomial is negative. The values are mpmath's."""

from contextlib import suppress
from fractions import Fraction

import pytest
from mpmath import binomial, fib, harmonic, mp

from hpeval import PRecursive
from hpeval.core.formulas.terms import value_at
from hpeval.core.proving import prove
from hpeval.core.summation import definite_integral, summation
from hpeval.core.summation.dfinite.checks import holds_at_integers
from hpeval.core.summation.result import Result
from hpeval.errors import UnsupportedError
from hpeval.syntax import parse
from tests.core.formulas.regions.oracle import meets


@pytest.mark.parametrize("n", [3, 14, 15, 22])
def test_a_zero_that_meets_a_pole_is_not_zero(n):
    result = summation("binomial(k,7)*binomial(2*k-n,k)*fibonacci(k)", "k", 0, "n")
    assert (result.closed_form, result.assumptions, result.conditions) == (None, (), ())

    def exact(expr):
        return int(str(value_at(expr, {"n": n})))

    with mp.workdps(60):
        values = (
            int(sum(binomial(k, 7) * binomial(2 * k - m, k) * fib(k) for k in range(m + 1)))
            for m in range(n, n + 10)
        )
        assert sum(exact(c) * value for c, value in zip(result.coefficients, values)) == exact(result.rhs)


@pytest.mark.parametrize(("top", "verdict"), [("2*k-n", False), ("k", None)])
def test_an_assumed_result_is_checked_past_the_offsets(top, verdict):
    """With the top 2*k - n, the claim holds up to n = 24."""
    expr = parse(f"sum(binomial(k,12)*binomial({top},k),k,0,n)")
    claim = Result.of_value("n", parse("binomial(n+1,13)" if top == "k" else "binomial(n,12)"))
    assert holds_at_integers(expr, claim, frozenset("n")) is verdict


def test_conditions_cover_the_shifts_of_the_recurrence():
    """At m = n, the term at n + 1 has the lower index -1, and the sum jumps."""
    result = summation("fibonacci(k)*binomial(m-k,m-n)", "k", 0, "n")
    assert len(result.coefficients) == 3
    assert "1/gamma(m-n-1) != 0" in map(str, result.conditions)


@pytest.mark.parametrize("n", [5, 13, 16])
def test_a_binomial_whose_gammas_cancel_cuts_the_range(n):
    """binomial(k-n, k-n) is 0 for k < n, but as a quotient of gamma functions it is 1 throughout."""
    result = summation("binomial(n,12)*binomial(k-n,k-n)*harmonic(k)", "k", 0, "2*n")
    with mp.workdps(40):
        expected = binomial(n, 12) * sum(map(harmonic, range(n, 2 * n + 1)))
        assert mp.almosteq(mp.mpf(str(value_at(result.closed_form, {"n": n}))), expected, 1e-30)
    assert not result.assumptions


def test_such_a_binomial_is_refused_where_the_range_is_not_cut():
    with pytest.raises(UnsupportedError, match="is 0 where"):
        summation("binomial(n,12)*binomial(k-n+1,k-n+1)*sin(k)", "k", 0, "2*n")


@pytest.mark.parametrize("term", ["binomial(n-3,k)*x^k + y^k", "binomial(floor(n/2)-2,k)*x^k"])
def test_a_series_that_ends_only_for_large_n_keeps_its_radius(term):
    """At n = 0 the top is negative, so the binomial series converges only for |x| < 1."""
    result = summation(term, "k", 0, "oo")
    assert result.valid_from == 0
    for x, converges in ((Fraction(2), False), (Fraction(1, 2), True)):
        point = {"n": Fraction(0), "x": x, "y": Fraction(1, 2)}
        assert all(meets(condition, point) for condition in result.conditions) == converges


@pytest.mark.parametrize(
    ("text", "true"),
    [
        ("sum(binomial(3,k)+1/k,k,1,n)", lambda n: sum(binomial(3, k) + mp.one / k for k in range(1, n + 1))),
        ("product(k+binomial(3,k),k,1,n)", lambda n: mp.fprod(k + binomial(3, k) for k in range(1, n + 1))),
    ],
)
def test_a_term_that_is_rational_only_for_large_k(text, true):
    terms = PRecursive.from_expression(text)
    assert [float(terms[n]) for n in range(1, 9)] == pytest.approx([float(true(n)) for n in range(1, 9)])


def test_a_late_factor_of_a_product_is_not_dropped():
    with suppress(UnsupportedError):
        assert not prove("product(1+binomial(0,k-40),k,1,n)*harmonic(n) = harmonic(n)").holds


def test_harmonic_sums_over_one_range_do_not_share_their_conditions():
    assert prove("sum(1/(k-1),k,2,n+1) + sum(1/k,k,1,n) = 2*harmonic(n)").holds


def test_a_known_integral_keeps_the_conditions_of_its_integrand():
    result = definite_integral("t + binomial(3,m)*t", "t", 0, 1, "n", "integer(m)")
    allowed = [m for m in range(9) if all(meets(c, {"m": Fraction(m)}) for c in result.conditions)]
    assert allowed
    assert all(float(str(2 * value_at(result.closed_form, {"m": m}))) == 1 + binomial(3, m) for m in allowed)


def test_an_inner_sum_is_not_expanded_by_the_form_of_its_later_terms():
    """The integrand falls as 1/t^2, so it must not be said to diverge."""
    with pytest.raises(UnsupportedError):
        definite_integral("diff(sum((1+binomial(0,j-12))*harmonic(j)*(t/(t+1))^j,j,0,n),t,1)", "t", 0, "oo")


@pytest.mark.parametrize(("term", "first", "last"), [("harmonic(k)", 0, "n-m"), ("harmonic(n-k)", "m", "n")])
def test_a_formula_need_not_be_defined_where_its_conditions_fail(term, first, last):
    result, point = summation(term, "k", first, last), {"n": 7, "m": 3}
    assert all(meets(c, {name: Fraction(j) for name, j in point.items()}) for c in result.conditions)
    assert float(Fraction(str(value_at(result.closed_form, point)))) == pytest.approx(
        sum(map(harmonic, range(5)))
    )
