import random

import mpmath
import pytest
from mpmath import e, euler, exp, gamma, log, mpf, phi, pi, sqrt, zeta

from hpeval import compute
from hpeval.core.holonomic.precursive import PRecursive
from hpeval.errors import InputError, UnsupportedError
from hpeval.syntax import parse
from tests.core.solving.test_formal import value


@pytest.fixture(autouse=True)
def precision():
    with mpmath.workdps(60):
        yield


def limit(term):
    return mpmath.mpmathify(
        str(compute(f"limit({term}, n, oo)", 40, threads=1)).replace("*i", "j").replace(" ", "")
    )


LIMITS = {
    # Elementary terms.
    "(1+3/n)^(2*n)": lambda: exp(6),
    "n*(e-(1+1/n)^n)": lambda: e / 2,
    "sqrt(n^2+3*n)-n": lambda: 1.5,
    "(2^n+3^n)^(1/n)": lambda: 3,
    "((2^(1/n)+3^(1/n))/2)^n": lambda: sqrt(6),
    "cos(1/sqrt(n))^n": lambda: exp(-0.5),
    "(1+i/n)^n": lambda: exp(1j),
    "(1-n)^n/(-n)^n": lambda: 1 / e,
    "n*(pi/2-atan(n))": lambda: 1,
    "n*(asin(1/2+1/n)-pi/6)": lambda: 2 / sqrt(3),
    "asinh(n)-log(n)": lambda: log(2),
    "n^2*(sin(1+1/n)-2*sin(1)+sin(1-1/n))": lambda: -mpmath.sin(1),
    "2^n*tan(pi/2^n)": lambda: pi,
    "log(log(n)+1)/log(log(n))": lambda: 1,
    "exp(exp(n+exp(-n))-exp(n))": lambda: e,
    "floor(n*sqrt(2))/n": lambda: sqrt(2),
    "n*(tan(2+1/n)-tan(2))": lambda: mpmath.sec(2) ** 2,
    "n*(sinh(2+1/n)-sinh(2))": lambda: mpmath.cosh(2),
    "1+0^(1/n)": lambda: 1,
    # Functions by their records.
    "si(n)+fresnelc(-n)": lambda: pi / 2 - 0.5,
    "n*(si(n)-pi/2)+cos(n)+1": lambda: 1,
    "n*si(2/n)": lambda: 2,
    "n*(ci(2+1/n)-ci(2))": lambda: mpmath.cos(2) / 2,
    "li(n)*log(n)/n": lambda: 1,
    "besseli(1,n)*sqrt(n)/exp(n)": lambda: 1 / sqrt(2 * pi),
    "n*(besselk(2,n)/besselk(0,n)-1)": lambda: 2,
    "n*(besselj(1,n)^2+bessely(1,n)^2)": lambda: 2 / pi,
    "ci(-1/n)+log(n)": lambda: euler + 1j * pi,
    "besselk(0,2/n)-log(n)": lambda: -euler,
    "ellipk(1-1/n)-log(n)/2": lambda: log(4),
    # Functions with rules of their own.
    "n*(zeta(1+1/n)-n-euler)": lambda: -mpmath.stieltjes(1),
    "n*(zeta(3+1/n)-zeta(3))": lambda: zeta(3, 1, 1),
    "n^5*(psi(1,n)-1/n-1/(2*n^2)-1/(6*n^3))": lambda: -mpf(1) / 30,
    "sqrt(n)*zeta(3/2,n+1/3)": lambda: 2,
    "bernoulli(2*n+2)/bernoulli(2*n)/n^2": lambda: -1 / pi**2,
    "psi(1,1/n)-n^2+n*(zeta(3/2,2+1/n)-zeta(3/2,2))": lambda: pi**2 / 6 - 1.5 * zeta(2.5, 2),
    "barnesg(n+2)/product(k!,k,1,n)": lambda: 1,
    "(lambertw(n)-log(n)+log(log(n)))*log(n)/log(log(n))": lambda: 1,
    # Constants of sums with logarithms.
    "sum(1/(k*log(k)^2),k,2,n)": lambda: (
        mpmath.fsum(1 / (k * log(k) ** 2) for k in range(2, 60))
        + mpmath.sumem(lambda k: 1 / (k * log(k) ** 2), [60, mpmath.inf], integral=1 / log(60))
    ),
    "sum(k*log(k)^2,k,3,n)-(n^2/2+n/2+1/12)*log(n)^2+(n^2/2-1/6)*log(n)-n^2/4": lambda: (
        zeta(-1, 1, 2) - 2 * log(2) ** 2
    ),
    "sum(k^3*log(k)^2,k,1,n)-(n^4/4+n^3/2+n^2/4-1/120)*log(n)^2+(n^4/8-n^2/6+11/360)*log(n)-n^4/32": lambda: (
        zeta(-3, 1, 2) - mpf(1) / 60
    ),
    # Signs and waves.
    "(n+sin(n))/(n+cos(n))": lambda: 1,
    "sin(pi*sqrt(n^2+n))^2": lambda: 1,
    "cos(2*pi*n)+(-1)^(n^2+n)": lambda: 2,
    "(3+(-1)^n)^(1/n)": lambda: 1,
    "(2+sin(n))^(1/n)+exp(sin(n))/n": lambda: 1,
    "binomial(n,floor(n/2))*sqrt(n)/2^n": lambda: sqrt(2 / pi),
    # Gamma and its kin.
    "n!*e^n/n^(n+1/2)": lambda: sqrt(2 * pi),
    "(n+1)!^(1/(n+1))-n!^(1/n)": lambda: 1 / e,
    "n!*n^(1/3)/pochhammer(1/3,n+1)": lambda: gamma(mpf(1) / 3),
    "binomial(1/2,n)*(-1)^n*n^(3/2)": lambda: -1 / (2 * sqrt(pi)),
    "gamma(1/n)-n": lambda: -euler,
    "2*harmonic(n)-harmonic(n^2)": lambda: euler,
    "zeta(1+1/n)-n": lambda: euler,
    "erfc(n)*n*exp(n^2)": lambda: 1 / sqrt(pi),
    "n*(erf(1+1/n)-erf(1))": lambda: 2 / (e * sqrt(pi)),
    "n*(1-besselj(n,3)*n!*(2/3)^n)": lambda: 2.25,
    "(fibonacci(n)-golden^n/sqrt(5))*(-golden)^n": lambda: -1 / sqrt(5),
    # Partial sums and products.
    "sum(sqrt((-(k+1)^(-1/3))^2),k,1,n)-3/2*n^(2/3)": lambda: zeta(mpf(1) / 3, 2),
    "1+product(2*(1-8/2^k),k,1,n)^(1/n)": lambda: 1,
    "sum(1/(2*k-1),k,1,n)-log(n)/2": lambda: euler / 2 + log(2),
    "sum(1/sqrt(k),k,3,n)-2*sqrt(n)": lambda: zeta(0.5) - 1 - sqrt(0.5),
    "sum(3/sqrt(2*k-1),k,1,n)-3*sqrt(2*n)": lambda: 3 * zeta(0.5) * (1 - sqrt(0.5)),
    "sum(log(k)/k,k,1,n)-log(n)^2/2": lambda: mpmath.stieltjes(1),
    "sum(log(k)/k^2,k,1,n)": lambda: -zeta(2, derivative=1),
    "sum(1/(k*log(k)),k,2,n)/log(log(n))": lambda: 1,
    "sum(k^k,k,1,n)/n^n+sum(2^k/k,k,1,n)*n/2^n": lambda: 3,
    "sum(exp(sqrt(k)),k,1,n)/(sqrt(n)*exp(sqrt(n)))": lambda: 2,
    "n*(pi^2/6-sum(1/k^2,k,1,n))": lambda: 1,
    "(n+1)!*(e-sum(1/k!,k,0,n))": lambda: 1,
    "n^2*sum(1/k^3,k,2*n,oo)": lambda: 0.125,
    "sum(harmonic(k)/k,k,1,n)-harmonic(n)^2/2": lambda: pi**2 / 12,
    "sum(binomial(2*k,k)^2/16^k,k,0,n)-log(n)/pi": lambda: (euler + 4 * log(2)) / pi,
    "product(1+1/k^2,k,1,n)": lambda: mpmath.sinh(pi) / pi,
    "product(1-1/(2*k),k,n,3*n)": lambda: 1 / sqrt(3),
    "product(k-4,k,1,n)": lambda: 0,
    # Terms that depend on n.
    "sum(1/k-1/(k+n),k,1,oo)/log(n)": lambda: 1,
    "sum(n/k-n/(k+1),k,1,oo)/n": lambda: 1,
    "1+sum(sin(pi*n)/k,k,1,oo)": lambda: 1,
    "sum(binomial(n,k)^3,k,0,n)*n/8^n": lambda: 2 / (pi * sqrt(3)),
    "sum(binomial(n+1,k)^4,k,0,n+1)/sum(3*binomial(n,k)^4,k,0,n)": lambda: mpf(16) / 3,
    "sum(binomial(n-k,k),k,0,n)/golden^n": lambda: phi / sqrt(5),
    "legendre(n,3)^(1/n)": lambda: 3 + sqrt(8),
    "n*(pi/4-sum(n/(n^2+k^2),k,1,n))": lambda: 0.25,
    "sum(sqrt(n^2-k^2),k,1,n)/n^2": lambda: pi / 4,
    "sum(log(k/n),k,1,n)/n": lambda: -1,
    "product(1+k/n^2,k,1,n)": lambda: sqrt(e),
    "product(1+k/n,k,1,n)*(e/4)^n": lambda: sqrt(2),
}


@pytest.mark.parametrize("term", LIMITS)
def test_textbook_limits(term):
    assert abs(limit(term) - LIMITS[term]()) < 2e-40


@pytest.mark.parametrize("seed", range(24))
def test_random_limits_against_a_far_term(seed):
    """Each part tends to 1 like a power of 1/n, so the term at n = 10^60 shows the limit."""
    rng = random.Random(seed)

    def part():
        a, b, c = (rng.randint(1, 5) for _ in range(3))
        return rng.choice(
            [
                f"({a}*n+{b})/({a}*n+{c})",
                f"(1+{a}/({b}*n))^(n+{c})/exp({a}/{b})",
                f"n*sin({a}/(n+{b}))/{a}",
                f"sqrt(n^2+{a}*n+{b})/(n+{c})",
                f"gamma(n+{a}/{b})/(gamma(n)*n^({a}/{b}))",
                f"gamma({a}*n+1)*exp({a}*n)/(({a}*n)^({a}*n)*sqrt(2*pi*{a}*n))",
                f"exp(harmonic({a}*n+{b})-euler)/({a}*n)",
                f"atan({a}*n+{b})*2/pi",
                f"cosh({a}/sqrt(n))",
                f"n*log(1+{a}/n+(-1)^n/n^3)/{a}",
            ]
        )

    term = rng.choice(["n*(({})*({}) - ({}))", "(({})*({})/({}))^n", "n*log(({}) + ({}) - ({}))"])
    term = term.format(part(), part(), part())
    with mpmath.workdps(300):
        expected = value(parse(term), n=mpf(10) ** 60, euler=+euler)
    assert abs(limit(term) - expected) < 2e-40 * max(1, abs(expected))


@pytest.mark.parametrize(
    ("term", "message"),
    [
        ("harmonic(n)", "tends to oo"),
        ("log(n)-sqrt(n)", "tends to -oo"),
        ("(-2)^n/n^9", "modulus tends to oo"),
        ("(-1)^n+1/n", "oscillates"),
        ("sin(n)", "oscillates"),
        ("cos(log(n))", "oscillates"),
        ("n*(1+(-1)^n)", "oscillates"),
        ("(1+(-1)^n/n)^n", "modulo 2"),
        ("exp(n*(-1)^n)", "tends to oo where n is 0 modulo 2"),
        ("(-1)^(n*(n+1)/2)", "oscillates"),
        ("legendre(n,1/3)*sqrt(n)", "oscillates"),
        ("1/(n*(1+(-1)^n))", "zero"),
        ("sum(1/(k-5),k,1,n)/n", "undefined at k = 5"),
        ("sum(1/(n*k),k,1,oo)", "diverges"),
        ("sum(1/k^2,k,1,n/2)", "whole number"),
        ("x/n+x", "x is not a n"),
    ],
)
def test_what_has_no_limit_is_refused(term, message):
    with pytest.raises(InputError, match=message):
        limit(term)


@pytest.mark.parametrize("term", ["sin(n^2)", "tan(n)/n", "sin(pi*n!/7)", "n*sqrt(2)-floor(n*sqrt(2))"])
def test_what_is_unknown_is_neither_a_limit_nor_a_divergence(term):
    with pytest.raises(UnsupportedError):
        limit(term)


@pytest.mark.parametrize("term", ["rgamma(-n)", "1/(5-n)!", "2^n/(n!*(5-n)!)", "1/gamma(3-2*n)^2"])
def test_the_reciprocal_of_gamma_is_zero_at_its_poles(term):
    assert limit(f"2+{term}") == 2
    with pytest.raises(InputError):
        limit(f"1/({term})")


@pytest.mark.parametrize("factor", ["binomial(3,k)", "sin(pi*k)"])
def test_a_product_of_zeros_far_out_is_zero(factor):
    assert limit(f"2+product({factor},k,n,2*n)") == 2


@pytest.mark.parametrize(
    ("term", "expected"),
    [
        ("sum(8/2^k, k, floor(pi), n)", 2),
        ("sum(k, k, floor(-pi), n) - n*(n+1)/2", -10),
        ("n!/product(k, k, floor(2*pi), n)", 120),
        ("1 + product(k - 5, k, floor(pi), n)", 1),
    ],
)
def test_a_first_bound_may_be_the_floor_of_a_constant(term, expected):
    assert limit(term) == expected


def test_a_first_bound_that_cannot_be_told_is_refused():
    with pytest.raises(UnsupportedError):
        limit("sum(1/2^k, k, floor(zeta(2)*6/pi^2 + erf(1) + erfc(1) + agm(1, 2) - agm(2, 1)), n)")


@pytest.mark.parametrize("bounds", ["n, n - 1", "n, n - 5", "2*n, n"])
def test_an_empty_product_of_zeros_is_one(bounds):
    assert limit(f"product(binomial(3, k), k, {bounds})") == 1


def test_a_tiny_coefficient_is_not_taken_for_zero():
    with pytest.raises(InputError, match="tends to oo"):
        limit("n*(exp(10^-100)-1)")
    with pytest.raises(UnsupportedError, match="cannot prove"):
        limit("n*(exp(10^-1000)-1)")


def test_a_limit_is_over_the_integers():
    with pytest.raises(InputError, match=r"a \+ 1/n"):
        compute("limit(sin(x)/x, x, 0)")


def test_a_rational_exponent_in_disguise_is_that_number():
    one = "(sqrt(3+2*sqrt(2))-sqrt(2))"
    assert limit(f"exp(n^(2*{one})-n^2)") == limit(f"1+sum(k^(7*{one}),k,1,n)-sum(k^7,k,1,n)") == 1
    with pytest.raises(UnsupportedError, match="same size"):
        limit(f"exp(n^(50001*{one}/70001)-n^(50001/70001))")


def test_no_recurrence_is_sought_for_a_divisor_that_allows_none(monkeypatch):
    monkeypatch.delattr(PRecursive, "from_expression")
    with pytest.raises(UnsupportedError, match="no linear recurrence"):
        limit("sum(n/(n^2+k^2),k,1,oo)")


def test_a_bound_that_is_whole_only_at_some_indices_is_refused():
    with pytest.raises(InputError, match="whole number"):
        limit("sum(1,k,1,n*(n+1)*(n+2)/7)-n*(n+1)*(n+2)/7")
