from fractions import Fraction

import pytest

from hpeval.core.errors import Divergent
from hpeval.core.summation import definite_sum, summation
from hpeval.core.summation.closed_forms.fitting import NO_CLOSED_FORM, NONE_FOUND
from hpeval.errors import UnsupportedError
from tests.core.formulas.regions.oracle import meets

METHODS = pytest.mark.parametrize("method", [summation, definite_sum])


@METHODS
@pytest.mark.parametrize("term", ["1/(k+n+1)", "(-1)^k*(k+n)", "(pi/3)^k/(k+n+1)^5", "(k+n)!/10^k"])
def test_both_methods_refuse_a_divergent_sum(method, term):
    with pytest.raises(Divergent):
        method(term, "k", 0, "oo", "n")


@METHODS
@pytest.mark.parametrize(
    ("term", "conditions"),
    [("(-1)^k/(k+n+1)", []), ("(pi/4)^k*(k+n)", []), ("binomial(n+k,k)*x^k", ["abs(x) < 1"])],
)
def test_both_methods_state_where_a_sum_converges(method, term, conditions):
    result = method(term, "k", 0, "oo", "n")
    assert list(map(str, result.conditions)) == conditions and not result.assumptions


@METHODS
def test_a_sum_that_converges_for_large_n_starts_there(method):
    """The terms fall as k^-n."""
    assert method("k!/(k+n)!", "k", 0, "oo", "n").valid_from == 2


def test_terms_that_cancel_for_large_k_are_not_said_to_diverge():
    """binomial(2*k, k)^2/16^k is asymptotic to 1/(pi*k)."""
    result = summation("binomial(2*k,k)^2/16^k - 1/(pi*(k+n+1))", "k", 0, "oo")
    assert not result.assumptions and not result.conditions
    with pytest.raises(UnsupportedError, match="no closed form was found"):
        summation("binomial(2*k,k)^2/16^k - 1/(pi*(k+1))", "k", 0, "oo")


@pytest.mark.parametrize("other", ["1/(3*(k+1))", "1/(pi*(k+1)) + (-1)^k"])
def test_terms_that_do_not_cancel_diverge(other):
    with pytest.raises(Divergent):
        summation(f"binomial(2*k,k)^2/16^k - ({other})", "k", 0, "oo")


@pytest.mark.parametrize(
    "term", ["e - sum(1/j!,j,0,k)", "exp(x) - sum(x^j/j!,j,0,k)", "sum(1/j^3,j,1,k) - zeta(3)"]
)
def test_the_tails_of_a_series_are_not_said_to_diverge(term):
    """They fall as 1/k! and as 1/k^2."""
    with pytest.raises(UnsupportedError):
        summation(term, "k", 1, "oo")


def test_partial_sums_less_another_number_than_their_limit_diverge():
    with pytest.raises(Divergent):
        summation("3 - sum(1/j!,j,0,k)", "k", 1, "oo")


@pytest.mark.parametrize("zero", ["(sin(1)^2 + cos(1)^2 - 1)*k", "exp(log(2)*k) - 2^k"])
def test_constants_that_cancel_prove_no_divergence(zero):
    assert str(summation(f"{zero} + 1/2^k", "k", 0, "oo").closed_form) == "2"


def test_constants_that_cancel_prove_no_lack_of_a_closed_form():
    """The first sum is n."""
    assert summation("(atan(1/2) + atan(1/3) - pi/4)/k! + 1", "k", 1, "n").remarks == (NONE_FOUND,)
    assert summation("(atan(1/2) - pi/4)/k! + 1", "k", 1, "n").remarks == (NO_CLOSED_FORM,)


@pytest.mark.parametrize("term", ["((asin(2)-i)/(asin(2)+i))^k/k^2", "pochhammer(i*asin(2)-1,k)/k!"])
def test_a_constant_that_is_not_real_is_not_its_own_conjugate(term):
    """asin(2) is about 1.57 - 1.32*i. So the base has the modulus 1.75, and the other term falls as k^-0.68."""
    with pytest.raises(Divergent):
        summation(term, "k", 1, "oo")


@pytest.mark.parametrize("assume", [None, "a > 0"])
def test_a_root_of_a_parameter_need_not_be_real(assume):
    """At a = -4 the base is 3."""
    result = summation("((sqrt(a)+i)/(sqrt(a)-i))^k/k^2", "k", 1, "oo", assume=assume)
    assert not all(meets(c, {"a": Fraction(-4)}) for c in result.conditions)
    assert all(meets(c, {"a": Fraction(4)}) for c in result.conditions)


@pytest.mark.parametrize("zero", ["(sin(1)^2+cos(1)^2+1)^k - 2^k", "pochhammer(sin(1)^2+cos(1)^2,k)/k! - 1"])
def test_terms_that_are_equal_by_a_relation_prove_no_divergence(zero):
    assert str(summation(zero, "k", 0, "oo").closed_form) == "0"
