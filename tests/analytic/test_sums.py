import random

import pytest
from flint import arb, ctx, fmpq, fmpz, fmpz_poly

from hpeval import InputError, UnsupportedError, compute
from hpeval.analytic.tail import TermSizes


def partial_sum(term, first, last):
    return lambda: arb(sum(term(fmpz(k)) for k in range(first, last)))


def factorial(n):
    return fmpq(fmpz.fac_ui(int(n)))


SUMS = [
    ("sum((-1000)^k/k!, k, 0, oo)*10^430", lambda: arb(-1000).exp() * 10**430),
    ("1/sum((-300)^k/k!, k, 0, oo)", lambda: arb(300).exp()),
    ("sum(500^k/k!, k, 0, oo)", lambda: arb(500).exp()),
    ("sum(1/(k^3*binomial(2*k,k))*(-1)^(k+1), k, 1, oo)", lambda: arb(3).zeta() * 2 / 5),
    ("sum(k*(k-1)*(k-2)/k!, k, 0, oo)", arb.const_e),
    ("sum(1/(k-7)!, k, -3, oo)", arb.const_e),
    ("sum(1/(-k)!, k, -oo, oo)", arb.const_e),
    ("sum(1/(i! * 2^i), i, 0, oo)", lambda: arb(0.5).exp()),
    ("sum(1/k! - 1/(2*k)! + pi/3^k, k, 0, oo)", lambda: arb(1).sinh() + arb.pi() * 3 / 2),
    ("sum((1 + (-1)^k)/(2*k!), k, 0, oo)", lambda: arb(1).cosh()),
    ("sum(binomial(1/2, k)/(-3)^k, k, 0, oo)", lambda: (arb(2) / 3).sqrt()),
    ("sum(binomial(-3, k)/5^k, k, -5, oo)", lambda: arb(125) / 216),
    (
        "sum(binomial(40, k)*k!/3^k, k, 0, oo)",
        partial_sum(lambda k: factorial(40) / factorial(40 - k) / 3**k, 0, 41),
    ),
    (
        "sum(pochhammer(-9, k)*k!/7, k, 0, oo)",
        partial_sum(lambda k: fmpz(-9).rising(int(k)) * factorial(k) / 7, 0, 10),
    ),
    ("sum(binomial(k, 30)/3^k, k, 0, oo)", lambda: arb(3) / 2**31),
    ("sum(0^k/k!, k, 0, oo)/3", lambda: arb(1) / 3),
    ("sum(binomial(k, 2)^0/k!, k, 0, oo)", arb.const_e),
    ("sum(2^(k/2)/k!, k, 0, oo)", lambda: arb(2).sqrt().exp()),
    ("sum((2*k-1)!!/(2*k)!!/3^k, k, 0, oo)", lambda: arb(1.5).sqrt()),
    ("sum(product(j/(2*j+1), j, 1, k), k, -1, oo)", lambda: 1 + arb.pi() / 2),
    ("sum((1/k - 1/(k+1))/2^k, k, 1, oo)", lambda: 1 - arb.const_log2()),
    ("sum(0.999^k/k, k, 1, oo)", lambda: arb(1000).log()),
    ("sum(1/(k - 10^20)!, k, 10^20, oo)", arb.const_e),
    ("sum(1/k, k, 1, 200000)", lambda: arb(200001).digamma() + arb.const_euler()),
    ("sum(k^2, k, 1, 10^12)/7", lambda: arb(10**12 * (10**12 + 1) * (2 * 10**12 + 1)) / 42),
    ("sum(1/k!, k, 0, 10^30)", arb.const_e),
    ("sum(sqrt(k), k, 1, 5)", lambda: sum(arb(k).sqrt() for k in range(1, 6))),
    (
        "product(4*k^2/(4*k^2-1), k, 1, 200000)",
        lambda: arb(16) ** 200000 / arb.bin_uiui(400000, 200000) ** 2 / 400001,
    ),
    ("binomial(pi, 2) + pochhammer(e, -1)", lambda: arb.pi() * (arb.pi() - 1) / 2 + 1 / (arb.const_e() - 1)),
    # The terms fall below 10^-70, and then one of them is about 1.
    (
        "sum(1/(4^k*(k - 120 + 10^-72)), k, 0, oo)",
        partial_sum(lambda k: 1 / (4**k * (k - 120 + fmpq(1, 10**72))), 0, 400),
    ),
    (
        "sum(60^k/pochhammer(-401/2, k), k, 0, oo)",
        lambda: arb(60).hypgeom_1f1(1, fmpq(-401, 2)),
    ),
    (
        "sum(1/((k^2 - 200*k + 10001)*2^k), k, 0, oo)",
        partial_sum(lambda k: fmpq(1, ((k - 100) ** 2 + 1) * 2**k), 0, 600),
    ),
]


@pytest.mark.parametrize(("text", "oracle"), SUMS, ids=[text for text, _ in SUMS])
def test_sums_agree_with_arb(text, oracle, truncated):
    def precise():
        with ctx.workprec(ctx.prec + 2000):
            return oracle()

    value = compute(text, 25)
    assert str(value) == truncated(precise, 25)
    assert value.boundary is None


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("sum(k!, k, 0, oo)", "diverges"),
        ("sum(binomial(2*k,k)/3^k, k, 0, oo)", "diverges.*4/3"),
        ("sum(1/((k-5)*k!), k, 0, oo)", "k = 5"),
        ("sum((k-5)/(k-5)/k!, k, 0, oo)", "k = 5"),
        ("sum(1/((k-10^9)*k!), k, 0, oo)", "k = 1000000000"),
        ("sum((3-k)!/k!^3, k, 0, oo)", "k = 4"),
        ("sum(1/(binomial(7,k)*k!^2), k, 0, oo)", "k = 8"),
        ("sum(1/(k-2), k, 0, 5)", "k = 2"),
        ("sum(k, k, 0, 1/2)", "integers"),
        ("1/(2-2)", "division by zero"),
        ("1/(1/(-1)!)", "division by zero"),
        ("(-1)! - (-2)!", "undefined"),
    ],
)
def test_wrong_sums_are_refused(text, words):
    with pytest.raises(InputError, match=words):
        compute(text)


@pytest.mark.parametrize(
    "text", ["sum(k^5000/k!, k, 0, oo)", "sum((10^20)^k/k!, k, 0, oo)", "sum(sin(k^2), k, 1, 10^9)"]
)
def test_sums_past_the_limits_are_refused(text):
    with pytest.raises(UnsupportedError, match="limit"):
        compute(text)


def test_random_hypergeometric_series_agree_with_arb(truncated):
    rng = random.Random(8)
    for _ in range(40):
        below = [fmpq(2 * rng.randint(-40, 40) + 1, rng.choice([2, 4, 6])) for _ in range(rng.randint(0, 3))]
        above = [fmpq(rng.randint(-60, 60), rng.randint(1, 5)) for _ in range(rng.randint(0, len(below) + 1))]
        z = fmpq(rng.randint(-90, 90) or 1, 101 if len(above) > len(below) else 7)
        factors = [f"*pochhammer({a}, k)" for a in above] + [f"/pochhammer({b}, k)" for b in below]
        digits = rng.choice([0, 10, 300, 1500])
        value = compute(
            f"1/7 + sum(({z})^k/k!{''.join(factors)}, k, 0, oo)", digits, threads=rng.randint(1, 3)
        )
        assert str(value) == truncated(
            lambda z=z, a=above, b=below: arb(z).hypgeom(a, b) + fmpq(1, 7), digits
        )


def test_the_tail_bound_holds_and_is_tight():
    rng = random.Random(9)
    for _ in range(30):
        a, d = (rng.randint(-9, 9), 0, rng.randint(1, 9)), (2 * rng.randint(-9, 9) + 1, 2)
        p, q = (3 * rng.randint(-9, 9) + 1, rng.choice([-3, 3])), (4 * rng.randint(-9, 9) + 1, 8)
        stop, bound = TermSizes(a, d, p, q, 0, None).cut(100)
        terms, h = [], fmpq(1)
        for k in range(stop + 300):
            a_k, d_k, p_k, q_k = (fmpz_poly(list(polynomial))(k) for polynomial in (a, d, p, q))
            terms.append(abs(h * a_k / d_k))
            h *= fmpq(p_k, q_k)
        assert sum(terms[stop:]) < bound < 2**30 * terms[stop]
