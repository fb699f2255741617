import random

import mpmath
import pytest
from mpmath import besseli, e, erfc, exp, log, mpf, pi, sqrt, tan, zeta

from hpeval import compute
from hpeval.errors import InputError, UnsupportedError


@pytest.fixture(autouse=True)
def precision():
    with mpmath.workdps(70):
        yield


def value(text, digits=50):
    return mpmath.mpmathify(str(compute(text, digits, threads=1)).replace("*i", "j").replace(" ", ""))


def convergent(a, b, first, last):
    tail = mpf(0)
    for k in range(last, first - 1, -1):
        tail = mpf(a(k)) / (b(k) + tail)
    return tail


@pytest.mark.parametrize(
    ("a", "b", "expected"),
    [
        ("1", "k", lambda: besseli(1, 2) / besseli(0, 2)),
        ("k", "k", lambda: 1 / (e - 1)),
        ("2", "3", lambda: (sqrt(17) - 3) / 2),
        ("k^4", "11*k^2+11*k+3", lambda: 30 / pi**2 - 3),
        ("-10000", "2*k+1", lambda: 100 / tan(100) - 1),
        ("-pi^2/9", "2*k+1", lambda: pi / 3 / tan(pi / 3) - 1),
        ("i", "k", lambda: sqrt(1j) * besseli(1, 2 * sqrt(1j)) / besseli(0, 2 * sqrt(1j))),
        # The error of these falls like exp(-sqrt(k)), like a power of k, and like 1/log(k).
        ("k/2", "1/10", lambda: exp(-mpf(1) / 100) / sqrt(pi) / erfc(mpf(1) / 10) - mpf(1) / 10),
        ("k/2", "sqrt(2)", lambda: exp(-2) / sqrt(pi) / erfc(sqrt(2)) - sqrt(2)),
        ("-k^2", "2*k+2", lambda: 1 / (e * mpmath.e1(1)) - 2),
        ("k^2", "1", lambda: 1 / log(2) - 1),
        ("(2*k-1)^2", "6", lambda: pi - 3),
        ("1", "1/k", lambda: pi / 2 - 1),
        ("-k^6", "2*k^3+3*k^2+3*k+1", lambda: 1 / zeta(3) - 1),
        ("-k^2", "2*k+1", lambda: -1),
        ("-1", "2", lambda: -1),
        ("k+1", "k", lambda: 1),
    ],
)
def test_classical_fractions(a, b, expected):
    assert abs(value(f"contfrac({a}, {b}, k, 1, oo)") - expected()) < 2e-50


@pytest.mark.parametrize("seed", range(16))
def test_random_fractions_against_their_convergents(seed):
    rng = random.Random(seed)
    p, q, r, s, t = (rng.randint(1, 6) for _ in range(5))
    degree, sign, first = rng.randint(0, 3), rng.choice([1, -1]), rng.randint(1, 5)
    power = (degree + 1) // 2 + 1
    expected = convergent(
        lambda k: mpf(sign * (p * k**degree + q)) / t,
        lambda k: mpf((r + 20) * k**power + s) / (k + t),
        first,
        2000,
    )
    text = (
        f"contfrac({sign}*({p}*k^{degree} + {q})/{t}, ({r + 20}*k^{power} + {s})/(k + {t}), k, {first}, oo)"
    )
    assert abs(value(text) - expected) < 2e-50


def test_a_slow_fraction_to_many_digits():
    with mpmath.workdps(1520):
        assert abs(value("contfrac(k^4, 2*k+1, k, 1, oo)", 1500) - (12 / pi**2 - 1)) < 2 * mpf(10) ** -1500


@pytest.mark.parametrize(
    ("a", "b", "first", "last", "functions"),
    [
        ("k^2+1", "1/k", 2, 40, (lambda k: k * k + 1, lambda k: mpf(1) / k)),
        ("-1", "3/2", -3, 25_000, (lambda k: -1, lambda k: mpf(3) / 2)),
        ("1", "2^k", 0, 30, (lambda k: 1, lambda k: 2**k)),
        ("sqrt(k)", "pi", 1, 20, (sqrt, lambda k: pi)),
        ("pi", "k", 1, 20, (lambda k: pi, lambda k: k)),
        ("1", "k", 5, 4, (None, None)),
    ],
)
def test_finite_fractions(a, b, first, last, functions):
    assert abs(value(f"contfrac({a}, {b}, k, {first}, {last})") - convergent(*functions, first, last)) < 2e-50


def test_a_zero_numerator_ends_the_fraction():
    expected = convergent(lambda k: k - 5, lambda k: mpf(k) / (9 - k), 1, 4)
    assert abs(value("contfrac(k-5, k/(9-k), k, 1, oo)") - expected) < 2e-50


@pytest.mark.parametrize(
    ("terms", "message"),
    [
        ("-2, 1, k, 1, oo", "oscillate"),
        ("1, 1/k^2, k, 1, oo", "oscillate"),
        ("k^3, 1, k, 1, oo", "oscillate"),
        ("-k^2, 2*k, k, 1, oo", "oscillate"),
        ("1, 0, k, 1, oo", "oscillate"),
        ("-k^2 - 1 + 1/k, 2*k+1, k, 1, oo", "oscillate"),
        ("-1, (k+1)/(k+1)*2, k, -1, oo", "undefined at k = -1"),
        ("1, 1/(k-3), k, 1, oo", "undefined at k = 3"),
        ("-1, 1, k, 1, 2", "divides by zero"),
        ("1, k, k, 1/2, oo", "integers"),
        ("1, k-1-1/k, k, 1, oo", "infinity"),
    ],
)
def test_refusals(terms, message):
    with pytest.raises(InputError, match=message):
        compute(f"contfrac({terms})")


@pytest.mark.parametrize(
    ("terms", "expected"),
    [
        ("exp(-2*pi*k), 1", lambda: mpmath.exp(-2 * pi / 5) / (sqrt(mpmath.phi + 2) - mpmath.phi) - 1),
        ("floor((k+1)/2)^2, k+1", lambda: 1 / mpmath.log(2) - 1),
        ("floor((k+1)/2), 1", lambda: 1 / (mpmath.e * mpmath.e1(1)) - 1),
        ("1, (3+(-1)^k)/2", lambda: sqrt(3) - 1),
        ("1, k!", lambda: convergent(lambda k: 1, mpmath.factorial, 1, 30)),
        ("k-7/2, sqrt(k)", lambda: convergent(lambda k: k - 3.5, sqrt, 1, 400)),
    ],
)
def test_terms_that_are_positive_in_the_end(terms, expected):
    assert abs(value(f"contfrac({terms}, k, 1, oo)") - expected()) < 2e-50


def test_a_floor_is_taken_exactly_at_its_jumps():
    expected = convergent(lambda k: 1, lambda k: k // 3 + 1, 1, 200)
    assert abs(value("contfrac(1, floor(k/3) + 1, k, 1, oo)") - expected) < 2e-50


@pytest.mark.parametrize("terms", ["1, 1/2^k", "1, sin(k)", "(-2)^k, 1", "-1, 1/sqrt(k)", "1, sqrt(k)/k^2"])
def test_other_terms_need_a_proof_of_convergence(terms):
    with pytest.raises(UnsupportedError, match="quotients of polynomials"):
        compute(f"contfrac({terms}, k, 1, oo)")


def test_a_numerator_that_is_zero_over_zero_does_not_end_the_fraction():
    with pytest.raises(InputError, match="undefined at k = 5"):
        compute("contfrac((k-5)^2/(k-5), 1, k, 1, oo)")
