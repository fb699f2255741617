import pytest
from flint import acb, arb

import hpeval


@pytest.mark.parametrize(
    ("term", "first", "oracle"),
    [
        ("1/(k^2+1)", 0, lambda: (1 + arb.pi() * arb.pi().coth()) / 2),
        ("(-1)^k/(2*k+1)^2", 0, arb.const_catalan),
        ("1/k - 1/(k+1/2)", 1, lambda: 2 - arb(4).log()),
        ("1/(k+i)^2", 1, lambda: acb(2).zeta(acb(1, 1))),
        ("1/(k+sqrt(2))^3", 0, lambda: arb(3).zeta(arb(2).sqrt())),
        ("1/(k-20.5)^2", 0, lambda: acb(2).zeta(-20.5)),
        ("1/k^2", 5000, lambda: arb(2).zeta(5000)),
        ("1/(k*sqrt(k))", 3, lambda: arb(1.5).zeta(3)),
        ("harmonic(k)/k^2", 1, lambda: 2 * arb(3).zeta()),
        ("fibonacci(k)/k!", 0, lambda: 2 * arb(0.5).exp() * (arb(5).sqrt() / 2).sinh() / arb(5).sqrt()),
        ("sin(k)/k", 1, lambda: (arb.pi() - 1) / 2),
        ("((3+4*i)/5)^k/k^2", 1, lambda: (acb(3, 4) / 5).polylog(2)),
        ("0.9999^k/k", 1, lambda: arb(10_000).log()),
        ("pi^k/k!", 0, lambda: arb.pi().exp()),
        ("binomial(2*k,k)^3*(-1)^k*(4*k+1)/64^k", 0, lambda: 2 / arb.pi()),
        ("pochhammer(sqrt(2),k)/k!/3^k", 0, lambda: arb(1.5) ** arb(2).sqrt()),
        ("legendre(k,1/2)/(k+1)", 0, lambda: arb(3).log()),
    ],
)
def test_convergent_sums(agrees, term, first, oracle):
    assert agrees(f"sum({term}, k, {first}, oo)", oracle)


def test_a_real_term_has_a_real_sum():
    assert isinstance(hpeval.compute("sum(cos(k)/k^2, k, 1, oo)", 10).ball, arb)


@pytest.mark.parametrize(
    "term",
    [
        "1/(2*k+1)",
        "1/sqrt(k)",
        "(-1)^k*k/(k+1)",
        "harmonic(k)/k",
        "sin(k)",
        "sin(k)^2/k",
        "(1+(-1)^k)/k",
        "binomial(2*k,k)/4^k",
        "fibonacci(k)/(3/2)^k",
        "pi^k/k^2",
        "harmonic(k)*k!/pi^k",
    ],
)
def test_divergent_sums_are_refused_although_some_have_an_abel_sum(term):
    with pytest.raises(hpeval.InputError, match="diverges"):
        hpeval.compute(f"sum({term}, k, 1, oo)")


def test_factorials_times_powers_of_a_hidden_zero_do_not_diverge():
    text = "sum(k!*fibonacci(k+1)*({})^k, k, 0, oo)".format
    assert str(hpeval.compute(text("sqrt(8)-2*sqrt(2)"), 5)) == "1.00000"
    with pytest.raises(hpeval.UnsupportedError):
        hpeval.compute(text("sin(1)^2+cos(1)^2-1"), 5)


def test_a_sum_whose_convergence_is_not_proven_is_not_computed():
    with pytest.raises(hpeval.UnsupportedError, match="cannot prove"):
        hpeval.compute("sum(besselj(k, 1), k, 0, oo)")


@pytest.mark.parametrize("index", ["i", "e", "pi"])
@pytest.mark.parametrize(
    ("term", "oracle"),
    [
        ("sin(K)/K", lambda: (arb.pi() - 1) / 2),
        ("cos(K)*binomial(3,K)", lambda: 3 * arb(1).cos() + 3 * arb(2).cos() + arb(3).cos()),
        ("exp(K)/K!", lambda: arb(1).exp().exp() - 1),
        ("harmonic(K)/K^2", lambda: 2 * arb(3).zeta()),
    ],
)
def test_an_index_hides_a_constant_only_where_it_is_typed(agrees, index, term, oracle):
    assert agrees(f"sum({term}, K, 1, oo)".replace("K", index), oracle)
