import random

import pytest
from flint import acb, arb, ctx, fmpq

from hpeval.errors import InputError, UnsupportedError

ATAN, LOG, BESSEL = "0, 2*x, 1 + x^2", "0, 1, x", "x, 1, x"
HALF = fmpq(1, 2)


def whittaker():
    m = arb(3).sqrt()
    return acb(-5).exp() * acb(10) ** (HALF + m) * acb(10).hypgeom_1f1(m - HALF * 3, 1 + 2 * m)


def logarithmic_bessel(z):
    return acb.pi() / 2 * z.bessel_y(0) + (arb(2).log() - arb.const_euler()) * z.bessel_j(0)


# Coefficients, first coefficients, path, and the value by Arb.
EXACT = [
    ("-1, 1", "1", "0, -20", lambda: acb(-20).exp()),
    (ATAN, "0, 1", "0, 2", lambda: acb(2).atan()),
    (ATAN, "0, 1", "0, 1 + 2*i, -1 + 2*i, 0", lambda: acb.pi()),
    (LOG, "0, 1", "1, i, -1, -i, 2", lambda: acb(2).log() + acb(0, 2) * acb.pi()),
    (LOG, "1, 0", "0, -3", lambda: acb(-3).log()),
    (LOG, "1, 0", "0, -3 - i/10^30", lambda: (-3 - acb(0, 1) / 10**30).log()),
    (LOG, "0, 1", "1, 0, -1", lambda: acb(-1).log()),
    (BESSEL, "0, 1", "0, 10", lambda: acb(10).bessel_j(0)),
    (BESSEL, "1, 0", "0, 2 + i", lambda: logarithmic_bessel(acb(2, 1))),
    (
        "x^2 - 1/9, x, x^2",
        "1, 0",
        "0, -2",
        lambda: acb(-2).bessel_j(fmpq(-1, 3)) * arb(fmpq(2, 3)).gamma() / arb(2).root(3),
    ),
    ("1, x, x^2", "1, 0", "0, 3", lambda: acb(3) ** acb(0, -1)),
    ("-i, 1", "1", "0, 3", lambda: acb(0, 3).exp()),
    ("0, -x, 1 - x^2", "0, 1", "0, 1", lambda: acb.pi() / 2),
    ("0, -1, 2 - 3*x, x - x^2", "0, 0, 1", "0, 1", lambda: acb(2).zeta()),
    ("0, 0, 0, 1", "1, 2, 3", "1, 5", lambda: acb(57)),
]

INEXACT = [
    ("-x^2 + 8*x - 11, 0, 4*x^2", "0, 1", "0, 10", whittaker),
    ("-pi, 1", "1", "0, 2", lambda: (2 * acb.pi()).exp()),
    ("-1, 2*(x - pi)", "1", "0, 1", lambda: (1 - 1 / acb.pi()).sqrt()),
    ("0, -x, 2 - x^2", "0, 1/sqrt(2)", "0, sqrt(2)", lambda: acb.pi() / 2),
    ("-x, x^2 - 2", "1", "sqrt(2), 3", lambda: (7 / arb(8).sqrt()).sqrt()),
    (
        "x^2 - pi^2, x, x^2",
        "0, 1",
        "0, 2",
        lambda: acb(2).bessel_j(acb.pi()) * 2 ** arb.pi() * (arb.pi() + 1).gamma(),
    ),
    (ATAN, "0, 1", "0, pi", lambda: acb.pi().atan()),
    (LOG, "1, 1/e", "e, 1 + i*pi", lambda: acb(1, arb.pi()).log()),
]


def agrees(value, oracle, precision):
    with ctx.workprec(precision + 100):
        expected = acb(oracle())
        return value.overlaps(expected) and value.rad() < arb(2) ** (40 - precision) * (1 + abs(expected))


@pytest.mark.parametrize("method", ["direct", "engine"])
@pytest.mark.parametrize(("coefficients", "start", "path", "oracle"), EXACT)
def test_both_methods_agree_with_arb(solved, method, coefficients, start, path, oracle):
    assert agrees(solved(coefficients, start, path, 200, method), oracle, 200)


@pytest.mark.parametrize(("coefficients", "start", "path", "oracle"), INEXACT)
def test_irrational_points_exponents_and_coefficients(solved, coefficients, start, path, oracle):
    assert agrees(solved(coefficients, start, path, 300), oracle, 300)


@pytest.mark.parametrize(("coefficients", "start", "path", "oracle"), [*INEXACT[-2:], EXACT[8], EXACT[9]])
def test_high_precision_takes_bit_burst_and_the_engines_logarithms(solved, coefficients, start, path, oracle):
    assert agrees(solved(coefficients, start, path, 21_000), oracle, 21_000)


@pytest.mark.parametrize("seed", range(12))
def test_random_gauss_functions_at_low_precision(solved, seed):
    """At so few bits the bounds are a large part of the radius, so one that is too small would show."""
    choose = random.Random(seed)
    a, b = (fmpq(choose.randint(-40, 40), choose.choice([2, 3, 7])) for _ in range(2))
    c = fmpq(7 * choose.randint(1, 9) + 1, 7)
    real, imag = fmpq(choose.randint(-30, 30), 7), fmpq(choose.choice([-9, -2, 1, 12]), 5)
    coefficients = f"-({a})*({b}), {c} - ({a + b + 1})*x, x*(1 - x)"
    with ctx.workprec(400):
        expected = acb(arb(real), arb(imag)).hypgeom_2f1(a, b, c)
    for precision in (8, 64):
        assert solved(coefficients, "0, 1", f"0, {real} + ({imag})*i", precision).contains(expected)


def test_a_path_through_a_singular_point_names_a_way_round(solved):
    with pytest.raises(InputError, match=r'singular point 1\.\n.*--path "0, 1 \+ i, 2"'):
        solved("-1, 1 - x", "1", "0, 2")
    with pytest.raises(InputError, match=r"singular point 1\.414"):
        solved("-1, 2 - x^2", "1", "0, 2")


def test_an_irregular_start_is_refused(solved):
    with pytest.raises(UnsupportedError, match="irregular"):
        solved("1, x^2", "1", "0, 1")


def test_a_limit_is_given_only_if_it_is_proven_to_exist(solved):
    with pytest.raises(InputError, match=r"diverges.*log\(x\)"):
        solved(LOG, "0, 1", "1, 0")
    legendre = "6, -2*x, 1 - x^2", "-1/2, 0", "0, 1"
    assert solved(*legendre, 1100) == 1
    bessel = BESSEL, "besselj(0, 1), -besselj(1, 1)", "1, 0"
    with pytest.raises(UnsupportedError, match="--finite-part"):
        solved(*bessel, 1100)
    assert agrees(solved(*bessel, finite_part=True), lambda: 1, 200)


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("digits", [31, 45, 50])
def test_the_side_of_a_singular_point_is_proven(cli, truncated, sign, digits):
    """The solution is sqrt(1 - x/p). The imaginary part of p is about sign/10^digits/2, and cancels as written."""
    point = f"(1 + {sign}*i*(10^{digits}*(exp(10^-{digits}) - 1) - 1))"
    result = cli("ode", f"2*(x - {point})*y' = y", "--ini", "y(0)=1", "--at", 3, "--digits", 20)
    assert result.stdout.endswith(f" {'+-'[sign < 0]} {truncated(lambda: arb(2).sqrt(), 20)}*i\n")


def test_a_hidden_multiple_singular_point_is_passed_at_a_distance(cli, truncated):
    """The leading coefficient is (x + 1)^3."""
    equation = "((x + 1)^3 + log(4) - 2*log(2))*y' = (x + 1)^2*y/2"
    result = cli("ode", equation, "--ini", "y(0)=1", "--at", 1, "--digits", 20)
    assert result.stdout == truncated(lambda: arb(2).sqrt(), 20) + "\n"


NEARLY_ONE = "(10^-100/(exp(10^-100) - 1))"


@pytest.mark.parametrize(
    ("equation", "ini", "at"),
    [
        ("y' = -y", f"y(0)={NEARLY_ONE}", "1"),
        ("y' = -y", "y(0)=1", NEARLY_ONE),
        (f"y' = -sqrt({NEARLY_ONE})*y", "y(0)=1", "1"),
        ("(Dx - 1)*(Dx - 1 - 10^-30)*(Dx + 1)", "y(0)=1, y(oo)=0", "1"),
    ],
)
def test_a_divisor_may_take_more_digits_than_a_first_look_has(cli, truncated, equation, ini, at):
    result = cli("ode", equation, "--ini", ini, "--at", at, "--digits", 20)
    assert result.stdout == truncated(lambda: arb(-1).exp(), 20) + "\n"


@pytest.mark.parametrize(("rate", "at"), [("1", "{}"), ("{}", "1")])
def test_a_point_or_a_constant_may_lose_many_digits(cli, truncated, rate, at):
    rate, at = (text.format("10^100*(exp(10^-100) - 1)") for text in (rate, at))
    result = cli("ode", f"y' = {rate}*y", "--ini", "y(0)=1", "--at", at, "--digits", 20)
    assert result.stdout == truncated(lambda: arb(1).exp(), 20) + "\n"
