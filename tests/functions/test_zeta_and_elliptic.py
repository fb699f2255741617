"""What is particular to the elliptic integrals and to the kin of gamma and zeta."""

import random
from fractions import Fraction

import mpmath
import pytest
from mpmath import mpf

import hpeval
from hpeval import DFinite, InputError, UnsupportedError
from hpeval.analytic.exact import exact_value
from hpeval.core.proving import prove
from hpeval.syntax import parse

from .oracles import is_close, value


@pytest.fixture(autouse=True)
def _precision():
    with mpmath.workdps(40):
        yield


@pytest.fixture(params=["engine", "auto"])
def either_method(request, monkeypatch):
    monkeypatch.setenv("HPEVAL_METHOD", request.param)


def computed(text, digits=25):
    return value(str(hpeval.compute(text, digits=digits)), {})


def test_the_series_for_polygamma():
    generator = random.Random(5)
    for _ in range(12):
        m, q = generator.choice([0, 1, 2, 7, 23]), generator.choice([3, 7, 10, 10**9 + 7])
        p = generator.randint(-40, 400) * q + generator.choice([1, q - 1])
        with mpmath.workdps(230):
            ours = mpf(str(hpeval.compute(f"psi({m}, {p}/{q})", digits=200, significant=True)))
            assert abs(ours / mpmath.psi(m, mpf(p) / q) - 1) < mpf(10) ** -198


def test_trigamma_at_many_digits_by_its_reflection():
    digits = hpeval.compute("(psi(1, 2/7) + psi(1, 5/7))*sin(2*pi/7)^2/pi^2/3", digits=10_000)
    assert str(digits) == "0." + "3" * 10_000


@pytest.mark.parametrize(
    "text",
    [
        "ellipf(-7, 1/3)",
        "ellipf(-5, 3)",
        "ellipe(4 + i, 2 - i)",
        "ellipe(3*pi/2, 1/5)",
        "ellipe(-3*pi/2 + i/2, 1/4 + i)",
        "ellipf(pi/2 - i, 1/5)",
        "ellippi(-2, 4, 1/3)",
        "ellippi(3, 1, 1/3)",
        "elliprf(0, 2 + i, 2 - i)",
        "elliprj(0, 1, 2, 3)",
        "elliprj(2, 3, 4, -1/2)",
        "elliprj(-1, 2, -3 + i, 2*i)",
        "elliprj(0, 2, -3 - i, -1 - 2*i)",
        "elliprg(3, 2, 0)",
        "elliprc(3, -2)",
        "elliprc(-3/2 - i/2, -5/2)",
        "elliprc(0, -2)",
        "lerchphi(3, 2, 1/2)",
        "lerchphi(1/3, -2, 1/7)",
        "lerchphi(1, 3, 1/3)",
        "clsin(2, pi/3)",
        "clcos(3, pi)",
        "clcos(2, 1 + i)",
        "zeta(3, -7/3)",
        "zeta(1/2, -3/2)",
        "harmonic(-7/3)",
        "loggamma(-10/3)",
        "beta(-3/2, 1/2)",
        "bernpoly(9, pi)",
        "lambertw(-1/4, -1)",
        "asech(-1/2) + acoth(0) + acsc(1/3)",
        "floor(7/2 - pi*i) + sign(3 + 4*i) + arg(-e)",
    ],
)
def test_reductions_and_cuts(text, either_method):
    with mpmath.workdps(30):
        expected = value(text, {})
    digits = str(hpeval.compute(text, digits=22))
    assert is_close(value(digits, {}), expected, 1e-19)
    assert ("i" in digits) == (abs(mpmath.im(expected)) > 1e-25)


def test_a_derivative_of_zeta_at_a_negative_integer(either_method):
    """The term at -1 is -log(-1) (-1)^(5/2), and that at 0 vanishes."""
    assert is_close(computed("zeta(-5/2, -1, 1)"), mpmath.pi + mpmath.zeta(-2.5, 1, 1))


def test_polygamma_far_to_the_left():
    assert is_close(computed("psi(1, -10^9 - 1/2)"), mpmath.pi**2 - mpmath.psi(1, 10**9 + 1.5))
    assert is_close(computed("psi(2, -999 + i)"), mpmath.psi(2, -999 + 1j))


def test_lerchphi_at_a_complex_shift(either_method):
    """Here mpmath leaves the principal branch. The series and the integral show it."""
    a = 1 / mpf(2) + 3j
    series = mpmath.fsum((-0.5j) ** k / (a + k) ** 1.5 for k in range(120))
    assert is_close(computed("lerchphi(-i/2, 3/2, 1/2 + 3*i)"), series)
    a, path = 1 / mpf(2) + 0.25j, [0, 1 + 1j, 3, 20, 160]
    integral = mpmath.quad(lambda t: t * mpmath.exp(-a * t) / (1 - 3 * mpmath.exp(-t)), path)
    assert is_close(computed("lerchphi(3, 2, 1/2 + i/4)"), integral)


@pytest.mark.parametrize(
    "text", ["zeta(1/2 + 10^7*i, 1, 2)", "bernpoly(200001, 1/8)/10^813700", "eulernum(3000)/10^8540"]
)
def test_far_arguments(text):
    if text.startswith("bernpoly"):  # By its Fourier series, of which one term matters.
        n = 200001
        expected = (
            -2 * mpmath.factorial(n) / (2 * mpmath.pi) ** n * mpmath.cospi(0.25 - n / 2) / mpf(10) ** 813700
        )
    else:
        with mpmath.workdps(20):
            expected = value(text, {})
    assert abs(value(str(hpeval.compute(text, digits=15, significant=True)), {}) / expected - 1) < 1e-13


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("bernoulli(12)", "-691/2730"),
        ("bernoulli(10^30 + 1)", "0"),
        ("bernpoly(2, 1/3) + bernpoly(1, 1)", "4/9"),
        ("eulerpoly(2, 1/3) + eulernum(6)", "-551/9"),
        ("fac2(9) + fac2(-3) + fac2(6)", "992"),
        ("beta(3, 4) + beta(-3, 2)", "11/60"),
        ("barnesg(6) + barnesg(-4) + rgamma(-2)", "288"),
        ("zeta(-1, 1/3)", "1/36"),
    ],
)
def test_exact_values(text, expected):
    assert Fraction(str(exact_value(parse(text)))) == Fraction(expected)


def test_limits_at_infinity(either_method):
    zeros = (
        "exp(-oo) sinc(oo) psi(2,oo) rgamma(oo) acot(oo) sech(-oo) elliprf(1,oo,2) ellipf(1,-oo) beta(oo,1)"
    )
    assert computed("+".join(zeros.split()) + "+ zeta(oo) + altzeta(oo)/3") == computed("4/3")
    assert is_close(computed("asec(-oo) + arg(-oo) + lambertw(-1/e)"), 1.5 * mpmath.pi - 1)


@pytest.mark.parametrize(
    "text",
    "digamma(-2) psi(3,0) psi(1/2,1) zeta(1,3) zeta(2,-1) loggamma(0) beta(-1,3) fac2(-4) bernoulli(1/2) "  # noqa: SIM905
    "lambertw(0,1) lambertw(1,1/2) elliprf(0,0,1) elliprc(-1,-1) ellippi(1,1/2) lerchphi(1/2,2,-1) clcos(1,0)".split(),
)
def test_undefined_values(text, either_method):
    with pytest.raises(InputError):
        hpeval.compute(text, digits=10)


def test_past_a_limit_it_is_refused():
    with pytest.raises(UnsupportedError, match="limit"):
        hpeval.compute("zeta(1/2 + 10^12*i, 1/3)", digits=10)


def test_a_jump_is_never_guessed(either_method):
    assert computed("floor(1 - exp(-5000)) + ceil(exp(-900)) + floor((1 + sqrt(7))*(sqrt(7) - 1))") == 7
    assert computed("floor(log(27)/log(3)) + ceil(log10(1/100)) + floor(log(4)/log(8)*3 - 10^-3000)") == 2
    for text in ("floor(sin(1)^2 + cos(1)^2)", "sign(4*atan(1/5) - atan(1/239) - pi/4)"):
        with pytest.raises(UnsupportedError, match="cannot be told"):
            hpeval.compute(text, digits=10)


@pytest.mark.parametrize(
    ("identity", "holds"),
    [
        ("sum(1/k^3, k, 1, n) = zeta(3) - zeta(3, n + 1)", True),
        ("sum(1/k^3, k, 1, n) = zeta(3) - zeta(3, n + 2)", False),
        ("sum(1/(3*k + 1)^2, k, 0, n - 1) = (psi(1, 1/3) - psi(1, n + 1/3))/9", True),
        ("psi(1, 1/2) = pi^2/2", True),
        ("sum(digamma(k), k, 1, n) = n*(digamma(n + 1) - 1)", True),
        ("sum(beta(k, 2), k, 1, n) = n/(n + 1)", True),
        ("fac2(2*n) = 2^n*n!", True),
        ("fac2(2*x) = 2^x*gamma(x + 1)", False),
        ("sinc(pi*n) = 0", False),
        ("loggamma(x) = log(gamma(x))", False),
        ("clsin(1, x) = (pi - x)/2", False),
        ("ellipf(asin(x), 0) = asin(x)", True),
        ("ellipe(asin(x), 1) = x", True),
        ("elliprf(1 - x, 0, 1) = ellipk(x)", True),
        ("elliprc(1, 1 + x^2) = atan(x)/x", True),
        ("x*lerchphi(x, 2, 1) = polylog(2, x)", True),
    ],
)
def test_identities(identity, holds):
    assert prove(identity).holds == holds


@pytest.mark.parametrize("side", ["ellipe(asin(x), 1/3)", "lerchphi(x, 1, 1/3)", "elliprf(3 + x, 1, 2)"])
def test_right_sides(side):
    ours = DFinite(f"y' = {side}", ini="y(0)=0").evaluate("1/4", digits=15)
    with mpmath.workdps(16):
        integral = mpmath.quad(lambda x: value(side, {"x": x}), [0, 0.25], method="gauss-legendre")
    assert is_close(mpf(str(ours)), integral, 1e-14)


def test_sums_with_double_factorials_and_sinc():
    assert is_close(computed("sum(fac2(2*k - 1)/fac2(2*k)/4^k, k, 0, oo)"), 2 / mpmath.sqrt(3))
    assert is_close(computed("sum(sinc(k), k, 0, oo)"), (mpmath.pi + 1) / 2)


def test_a_ball_near_an_integer_is_not_taken_for_it(either_method):
    digits = hpeval.compute("integral(binomial(4, -3 + 10^(-90))*t, t, 0, 1)", digits=100)
    with mpmath.workdps(130):
        assert abs(mpf(str(digits)) - mpmath.binomial(4, -3 + mpf(10) ** -90) / 2) < mpf(10) ** -100
