"""Sums and products with any constants, against closed forms and direct sums in mpmath."""

import random

import mpmath as mp
import pytest
from mpmath import e, euler, exp, fprod, fsum, gamma, j, log, mpf, pi, psi, sqrt, zeta

import hpeval

CONSTANTS = {
    "pi": lambda: +pi,
    "log(3)": lambda: log(3),
    "sqrt(7)/2": lambda: sqrt(7) / 2,
    "euler": lambda: +euler,
    "zeta(3)": lambda: zeta(3),
    "40*e": lambda: 40 * e,
    "(1+i*pi)": lambda: 1 + j * pi,
    "exp(i)": lambda: exp(j),
}


def constant(rng):
    text = rng.choice(list(CONSTANTS))
    return f"({text})", CONSTANTS[text]()


def direct(term, first, last=400):
    return fsum(term(mpf(k)) for k in range(first, last))


def extrapolated(term, first, exponent=1):
    """Richardson's method, for partial sums whose error is n^-exponent times a series in 1/n."""
    with mp.workdps(120):
        places = range(200, 200 + 24 * 10, 10)
        sums = [direct(term, first, places[0])]
        for n in places[1:]:
            sums.append(sums[-1] + direct(term, n - 10, n))
        rows = [[1, *((mpf(200) / n) ** (exponent + m) for m in range(23))] for n in places]
        return mp.lu_solve(mp.matrix(rows), mp.matrix(sums))[0]


def alternating(s, a):
    return (zeta(s, a / 2) - zeta(s, (a + 1) / 2)) / 2**s


KNOWN = [
    ("sum(log(k)/k^3, k, 1, oo)", lambda: -zeta(3, derivative=1)),
    ("sum((-1)^k*log(k)/k, k, 1, oo)", lambda: euler * log(2) - log(2) ** 2 / 2),
    ("sum(1/k - log(1+1/k), k, 1, oo)", lambda: +euler),
    ("sum(1/(k+1)^1.0001, k, 0, oo)", lambda: zeta(mpf("1.0001"))),
    ("sum(1/(k^2*sqrt(k+1)), k, 1, oo)", lambda: extrapolated(lambda k: 1 / k**2 / sqrt(k + 1), 1, 1.5)),
    ("sum(atan(2/k^2), k, 1, oo)", lambda: 3 * pi / 4),
    ("sum(asin(1/k) - 1/k, k, 1, oo)", lambda: extrapolated(lambda k: mp.asin(1 / k) - 1 / k, 1)),
    ("sum(gamma(1+1/k)/k^2, k, 1, oo)", lambda: extrapolated(lambda k: gamma(1 + 1 / k) / k**2, 1)),
    ("sum(1/(k^pi+1), k, 2, oo)", lambda: direct(lambda m: (-1) ** (m + 1) * zeta(pi * m, 2), 1, 50)),
    ("sum(1/(k^2+sqrt(k)), k, 9, oo)", lambda: direct(lambda m: (-1) ** m * zeta(2 + 1.5 * m, 9), 0, 30)),
    ("sum(k^k/(k!*e^k) - 1/sqrt(2*pi*k), k, 1, oo)", lambda: -mpf(2) / 3 - zeta(0.5) / sqrt(2 * pi)),
    ("sum(harmonic(k) - log(k) - euler - 1/(2*k), k, 1, oo)", lambda: (euler + 1 - log(2 * pi)) / 2),
    ("sum((-1)^k/log(k), k, 2, oo)", lambda: mp.nsum(lambda k: (-1) ** k / log(k), [2, mp.inf], method="a")),
    ("sum(1/(k^2*(3+(-1)^k)), k, 1, oo)", lambda: pi**2 / 16 + pi**2 / 96),
    (
        "sum((-1)^(k*(k+1)/2)/(k+pi)^2, k, 0, oo)",
        lambda: (alternating(2, pi / 2) - alternating(2, (pi + 1) / 2)) / 4,
    ),
    ("sum(sin(k)/sqrt(k+1), k, 0, oo)", lambda: (mp.polylog(0.5, exp(j)) / exp(j)).imag),
    ("sum(1/(k^2+10^14*e), k, -oo, oo)", lambda: pi / sqrt(10**14 * e)),
    ("sum(1/(k+pi)^2, k, 10^20, oo)", lambda: psi(1, 10**20 + pi)),
    ("sum(binomial(-3, k)/(k+1)^(7/2), k, 0, oo)", lambda: (mp.altzeta(1.5) + mp.altzeta(2.5)) / 2),
    ("sum(1/k^k, k, 1, oo)", lambda: direct(lambda k: k**-k, 1)),
    ("sum(exp(-pi*k^2), k, -oo, oo)", lambda: pi**0.25 / gamma(0.75)),
    ("sum(1/fibonacci(k), k, 1, oo)", lambda: direct(lambda k: 1 / mp.fibonacci(k), 1)),
    ("sum(1/gamma(pi*k+1), k, 0, oo)", lambda: direct(lambda k: mp.rgamma(pi * k + 1), 0)),
    ("sum(pi^(-k!), k, 1, oo)", lambda: direct(lambda k: pi ** -mp.factorial(k), 1, 8)),
    (
        "sum(sin(k^2)/(2+cos(k))/2^k, k, 1, oo)",
        lambda: direct(lambda k: mp.sin(k**2) / (2 + mp.cos(k)) / 2**k, 1),
    ),
    ("sum((zeta(k)-1)/k, k, 2, oo)", lambda: 1 - euler),
    ("sum(erfc(k/3), k, 0, oo)", lambda: direct(lambda k: mp.erfc(k / 3), 0, 60)),
    ("sum(1/(k+i)^(7/2), k, -oo, oo)", lambda: zeta(3.5, j) + j * zeta(3.5, 1 - j)),
    ("sum(1/(k-i)^(7/2), k, -oo, oo)", lambda: zeta(3.5, -j) - j * zeta(3.5, 1 + j)),
    ("sum(harmonic(k, pi)/k^pi, k, 1, oo)", lambda: (zeta(pi) ** 2 + zeta(2 * pi)) / 2),
    ("sum(harmonic(k, 3+i)/k^(3+i), k, 1, oo)", lambda: (zeta(3 + j) ** 2 + zeta(6 + 2 * j)) / 2),
    (
        "sum(pi^(-k^2)/qpochhammer(1/pi, 1/pi, k), k, 0, oo)",
        lambda: 1 / mp.qp(1 / pi, pi**-5) / mp.qp(pi**-4, pi**-5),
    ),
    (
        "sum(qpochhammer(3, i/2, k)/qpochhammer(i/2, i/2, k)/e^k, k, 0, oo)",
        lambda: mp.qp(3 / e, j / 2) / mp.qp(1 / e, j / 2),
    ),
    (
        "sum(1/gamma(k+sqrt(2)*sqrt(8)-7)/(k+pi), k, 0, oo)",
        lambda: direct(lambda k: mp.rgamma(k - 3) / (k + pi), 0),
    ),
    ("sum(k, k, ceil(pi), floor(10*pi))/7", lambda: mpf(70)),
    ("sum(1/(k^2*log(k)) - 1/((k+1)^2*log(k+1)), k, 2, oo)", lambda: 1 / (4 * log(2))),
    ("sum(1/(k^3*sqrt(log(k))) - 1/((k+1)^3*sqrt(log(k+1))), k, 2, oo)", lambda: 1 / (8 * sqrt(log(2)))),
    ("sum(1/(k^(1+i)*log(k)) - 1/((k+1)^(1+i)*log(k+1)), k, 2, oo)", lambda: 1 / (2 ** (1 + j) * log(2))),
    ("sum(psi(1, k)/sqrt(k+1), k, 1, oo)", lambda: extrapolated(lambda k: psi(1, k) / sqrt(k + 1), 1, 0.5)),
    ("sum(zeta(7/2, k+e), k, 0, oo)", lambda: zeta(2.5, e) + (1 - e) * zeta(3.5, e)),
    ("sum(digamma(k) - log(k) + 1/(2*k), k, 1, oo)", lambda: (euler + 1 - log(2 * pi)) / 2),
    (
        "sum(beta(k, 3)/sqrt(k+1), k, 1, oo)",
        lambda: extrapolated(lambda k: mp.beta(k, 3) / sqrt(k + 1), 1, 2.5),
    ),
    ("sum(loggamma(k-7/2)/k^k, k, 1, oo)", lambda: direct(lambda k: mp.loggamma(k - 3.5) / k**k, 1, 60)),
    ("product(sinc(1/k), k, 1, oo)", lambda: exp(extrapolated(lambda k: log(mp.sinc(1 / k)), 1))),
    # The terms fall below 10^-60, and then one of them is about 1.
    ("sum(1/(k^k*(k-40+pi/10^64)), k, 1, oo)", lambda: direct(lambda k: k**-k / (k - 40 + pi / 10**64), 1)),
    ("product(cos(1/k), k, 1, oo)", lambda: exp(extrapolated(lambda k: log(mp.cos(1 / k)), 1))),
    ("product((1+pi/k)*exp(-pi/k), k, 1, oo)", lambda: exp(-euler * pi) / gamma(1 + pi)),
    ("product(k^(1/k^2), k, 1, oo)", lambda: exp(-zeta(2, derivative=1))),
    ("product((1+1/k)^((-1)^k), k, 1, oo)", lambda: 2 / pi),
    ("product(cos(1/2^k), k, 1, oo)", lambda: mp.sin(1)),
    ("product(1+pi^(-2^k), k, 0, oo)", lambda: 1 / (1 - 1 / pi)),
    (
        "product(1-0.999^k, k, 1, oo)",
        lambda: mp.qp(exp(4 * pi**2 / log(mpf("0.999")))) * _modular(mpf("0.999")),
    ),
    ("product(1-10^9*pi/k^2, k, 1, oo)", lambda: mp.sincpi(sqrt(10**9 * pi))),
    ("sum(1/sqrt(k), k, 1, 10^9)", lambda: zeta(0.5) - zeta(0.5, 10**9 + 1)),
    ("sum(k^pi, k, 1, 9000)", lambda: direct(lambda k: k**pi, 1, 9001)),
    ("sum(log(k), k, 1, 10^15)", lambda: mp.loggamma(10**15 + 1)),
    ("sum(1/(k-10^6*pi), k, 1, 10^9)", lambda: psi(0, 10**9 + 1 - 10**6 * pi) - _reflected(10**6 * pi)),
    ("sum(1/log(k), k, 2, 5000)", lambda: direct(lambda k: 1 / log(k), 2, 5001)),
    ("sum(sin(k^2), k, 1, 3000)", lambda: direct(lambda k: mp.sin(k**2), 1, 3001)),
    ("product(pi-k, k, 1, 10^12+1)", lambda: -gamma(10**12 + 2 - pi) / gamma(1 - pi)),
]


def _modular(q):
    t = -log(q)
    return sqrt(2 * pi / t) * exp(t / 24 - pi**2 / (6 * t))


def _reflected(x):
    return psi(0, x) + pi * mp.cot(pi * x)


@pytest.mark.parametrize(("text", "expected"), KNOWN, ids=[text for text, _ in KNOWN])
def test_known_values(matches, text, expected):
    assert matches(text, expected())


def test_a_thousand_digits(matches):
    with mp.workdps(1030):
        root = sqrt(log(3))
        assert matches("sum(1/(k^2+log(3)), k, -oo, oo)", pi * mp.coth(pi * root) / root, 1000)


def test_random_rational_sums(matches):
    rng = random.Random(1)
    for _ in range(12):
        (a, x), (b, y), first = constant(rng), constant(rng), rng.randint(-5, 5)
        roots = [sqrt(-x), -sqrt(-x), -y - 7]
        weights = [(r + 1) / fprod(r - other for other in roots if other != r) for r in roots]
        period = rng.randint(1, 4)
        sign, turn = ["1", "(-1)^k", "exp(2*pi*i*k/3)", "i^k"][period - 1], mp.expjpi(mpf(2) / period)
        expected = -fsum(
            w * turn**k * psi(0, (k - r) / period) / period
            for w, r in zip(weights, roots)
            for k in range(first, first + period)
        )
        text = f"sum({sign}*(k+1)/((k^2+{a})*(k+7+{b})), k, {first}, oo)"
        assert matches(text, expected), text


def test_random_sums_of_powers(matches):
    rng = random.Random(2)
    for _ in range(12):
        (a, x), (b, y), last = constant(rng), constant(rng), 10 ** rng.randint(4, 25) + 1
        s = 1 + y / 50
        text, expected = rng.choice(
            [
                (f"sum((k+{a})^(-1-{b}/50), k, 0, oo)", zeta(s, x)),
                (f"sum((-1)^k/(k+{a})^({b}/50), k, 0, oo)", alternating(s - 1, x)),
                (f"sum(log(k+{a})/(k+{a})^(1+{b}/50), k, 0, oo)", -zeta(s, x, 1)),
                (f"sum(1/(k+{a})^3, k, 0, {last})", (psi(2, x + last + 1) - psi(2, x)) / 2),
            ]
        )
        assert matches(text, expected), text


def test_random_hypergeometric_sums(matches):
    rng = random.Random(3)
    for _ in range(3):
        (a, x), (b, y), (c, z) = ((name, CONSTANTS[name]()) for name in rng.sample(list(CONSTANTS)[:5], 3))
        text = f"sum(pochhammer({a}, k)*pochhammer({b}, k)/pochhammer({a}+{b}+{c}, k)/k!, k, 0, oo)"
        assert matches(text, gamma(x + y + z) * gamma(z) / gamma(x + z) / gamma(y + z)), text
        assert matches(f"sum(binomial({a}, k), k, 0, oo)", 2**x), a


@pytest.mark.parametrize("a", ["pi", "(1+i*pi)"])
def test_gamma_values_without_a_recurrence(matches, a):
    x = CONSTANTS[a]()
    expected = extrapolated(lambda k: mp.rf(x, k) / mp.rf(x + 2, k) / sqrt(k + 1), 0, 1.5)
    assert matches(f"sum(pochhammer({a}, k)/pochhammer({a}+2, k)/sqrt(k+1), k, 0, oo)", expected)


def test_random_products(matches):
    rng = random.Random(4)
    for _ in range(16):
        (a, x), (b, y), last = constant(rng), constant(rng), 10 ** rng.randint(4, 12)
        text, expected = rng.choice(
            [
                (f"product(1+{a}/k^2, k, 1, oo)", mp.sinh(pi * sqrt(x)) / (pi * sqrt(x))),
                (f"product(1-{a}/k^2, k, 1, oo)", mp.sincpi(sqrt(x))),
                (f"product(k*(k+{a}+{b})/(k+{a})/(k+{b}), k, 1, oo)", 1 / mp.binomial(x + y, x)),
                (f"product(1+(-1)^k*{a}/k, k, 1, oo)", sqrt(pi) / gamma(1 + x / 2) / gamma((1 - x) / 2)),
                (f"product(1+{a}/k, k, 1, {last})", mp.binomial(last + x, last)),
            ]
        )
        assert matches(text, expected), text


def test_random_q_products(matches):
    rng = random.Random(5)
    for _ in range(10):
        (a, x), (b, y), n = constant(rng), constant(rng), rng.randint(-3, 3)
        q, base = f"({b}/{int(2 * abs(y)) + 1})", y / (int(2 * abs(y)) + 1)
        expected = mp.qp(-x * base ** (2 * n), base**2) / mp.qp(base ** (2 * n - 1), base**2)
        text = f"product((1+{a}*{q}^(2*k))/(1-{q}^(2*k-1)), k, {n}, oo)"
        assert matches(text, expected), text


@pytest.mark.parametrize("name", ["asin", "acos", "atan", "asinh", "acosh", "atanh", "log", "sqrt"])
@pytest.mark.parametrize(("unit", "value"), [("1", 1), ("-1", -1), ("i", j), ("-i", -j)])
def test_branches_on_the_cuts(matches, name, unit, value):
    expected = direct(lambda k: getattr(mp, name)(value * k) / k**k, 2, 40)
    assert matches(f"sum({name}({unit}*k)/k^k, k, 2, 300)", expected)


@pytest.mark.parametrize(
    "text",
    [
        "sum(1/(k+log(k)), k, 1, oo)",
        "sum(1/(k*log(k)), k, 2, oo)",
        "sum(1/(k+1)^(1+i), k, 1, oo)",
        "sum(k/(k^2+log(2)), k, 1, oo)",
        "sum((-1)^k*k^2/(k^2+log(2)), k, 1, oo)",
        "sum((-1)^k/(sqrt(k)+(-1)^k), k, 2, oo)",
        "sum(sin(k)*k^(1/k), k, 1, oo)",
        "sum(sin(k)^2/(k+log(k)), k, 1, oo)",
        "sum(1/k - (1+pi/10^90)*log(1+1/k), k, 1, oo)",
        "sum(k^k/k!^(9/10), k, 1, oo)",
        "product(1+pi/k, k, 1, oo)",
        "product(1+i/k, k, 1, oo)",
        "product(2^((-1)^k), k, 1, oo)",
        "product((-1)^k*(1+pi/k^2), k, 1, oo)",
        "product(1+2^k, k, 1, oo)",
        "product(exp(i*k), k, 1, oo)",
    ],
)
def test_what_diverges_is_refused(text):
    with pytest.raises(hpeval.InputError, match="diverges"):
        hpeval.compute(text, 20)


@pytest.mark.parametrize(
    ("text", "k"),
    [
        ("sum(1/(k^2*log(2)-log(512)), k, 1, oo)", 3),
        ("sum((k-3)/(k*log(2)-log(8))/k^k, k, 1, oo)", 3),
        ("sum((-1)^k/(k*sqrt(2)-sqrt(98))^3, k, 0, oo)", 7),
        ("sum(1/(k*pi-10^6*pi), k, 1, 10^9)", 10**6),
        ("sum(log(k)/k^2, k, 0, oo)", 0),
        ("sum(1/(k^2*log(k)), k, 1, oo)", 1),
        ("sum(1/(k^2*sin(pi*k/5)), k, 1, oo)", 5),
        ("sum(zeta(2,k-3)*log(k)/k^2, k, 3, oo)", 3),
        ("sum(zeta(i,k-3)*log(k)/k^3, k, 1, oo)", 1),
        ("sum(binomial(k-3,pi)*log(k)/k^9, k, 1, oo)", 1),
        ("sum(pochhammer(1/2,k-7/2)*log(k)/k!/k, k, 2, oo)", 2),
        ("product(1/(1-8/2^k), k, 1, oo)", 3),
        ("product((1-2/2^k)/(1-pi^5/pi^k), k, 1, oo)", 5),
    ],
)
def test_a_pole_is_found_exactly(text, k):
    with pytest.raises(hpeval.InputError, match=f"undefined at k = {k}:"):
        hpeval.compute(text, 20)


@pytest.mark.parametrize("bounds", ["1, oo", "100, oo", "1, 300"])
def test_the_pole_of_zeta_in_its_order_is_named(bounds):
    with pytest.raises(hpeval.InputError, match="pole at s = 1"):
        hpeval.compute(f"sum(zeta(1,k)/k^2, k, {bounds})", 20)


@pytest.mark.parametrize(
    "factor",
    [
        "1-8/2^k",
        "cos(pi/k)",
        "1-log(512)/(log(2)*k^2)",
        "1-(sqrt(2)+sqrt(3))^2/(5+2*sqrt(6))*4/k^2",
        "1-pi/k",
        "1+(-1)^k/sqrt(k+1)",
        "1+i/sqrt(k)-1/k",
        "1/k^k",
    ],
)
def test_a_zero_product_is_exactly_zero(factor):
    value = hpeval.compute(f"product({factor}, k, 1, oo)", 5)
    assert (str(value), value.boundary) == ("0.00000", None)
    assert value.ball.is_zero()


def test_a_factor_that_is_nearly_zero_is_not_zero(matches):
    with mp.workdps(400):
        assert matches("product(1-(4+pi/10^300)/k^2, k, 1, oo)", mp.sincpi(sqrt(4 + pi / mpf(10) ** 300)))


def test_convergence_by_a_logarithm_is_not_called_divergence():
    with pytest.raises(hpeval.UnsupportedError, match="power of log"):
        hpeval.compute("sum(1/(k*log(k)^(3/2)), k, 3, oo)")


@pytest.mark.parametrize("term", ["sin(k^2)/k", "1/(k^3*sin(k)^2)", "sin(sqrt(k))/k", "tan(k)/2^k"])
def test_what_is_not_proven_is_refused_as_unknown(term):
    with pytest.raises(hpeval.UnsupportedError, match="cannot prove"):
        hpeval.compute(f"sum({term}, k, 1, oo)", 20)


def test_binomials_of_a_negative_integer_far_out(matches):
    expected = mp.fsum((k + 1) * (k + 2) / (2 * mp.sqrt(k)) for k in range(1, 4501))
    assert matches("sum(binomial(-3,k)*(-1)^k/sqrt(k),k,1,4500)", expected)


@pytest.mark.parametrize("zero", ["(log(4)-2*log(2))", "sin(pi)"])
def test_a_growing_term_times_zero_does_not_diverge(zero):
    assert str(hpeval.compute(f"sum({zero}*2^k, k, 0, oo)", 3)) == "0.000"
    with pytest.raises(hpeval.InputError, match="diverges"):
        hpeval.compute(f"sum(({zero}+10^-60)*2^k, k, 0, oo)", 3)


@pytest.mark.parametrize(
    "text",
    [
        "sum(1/k^k - 1/(k+1)^(k+1), k, 1, oo)",
        "product(cos(pi/2^k), k, 2, oo)*pi/2",
        "sum(1/k^pi, k, 1, oo)/zeta(pi)",
    ],
)
def test_little_precision_is_spent_on_a_value_on_a_boundary(text):
    value = hpeval.compute(text, 10)
    assert str(value) == "1.0000000000" and 300 < -int(value.boundary.partition("e")[2]) < 1500
