"""Every special function against Arb: on the axes and the cuts, in each quadrant, near and far."""

import random

import pytest
from flint import acb, arb, fmpq

import hpeval
from hpeval.analytic.exact import exact_value
from hpeval.analytic.special.polynomials import with_polynomials_expanded
from hpeval.syntax import parse

DIRECTIONS = [(1, 0), (-1, 0), (0, 1), (0, -1), (1, 2), (-2, 1), (-1, -1), (3, -1)]

ONE_ARGUMENT = {
    "erf": acb.erf,
    "erfc": acb.erfc,
    "erfi": acb.erfi,
    "ei": acb.ei,
    "si": acb.si,
    "ci": acb.ci,
    "airyai": acb.airy_ai,
    "airybi": acb.airy_bi,
    "ellipk": acb.elliptic_k,
    "ellipe": acb.elliptic_e,
}
BESSEL = {"besselj": acb.bessel_j, "bessely": acb.bessel_y, "besseli": acb.bessel_i, "besselk": acb.bessel_k}


def point(real, imag=0):
    """The text of a Gaussian rational, and a function that gives it at Arb's current precision."""
    return f"({real} + ({imag})*i)", lambda: acb(arb(fmpq(real)), arb(fmpq(imag)))


@pytest.mark.parametrize("name", ONE_ARGUMENT)
@pytest.mark.parametrize("directions", [DIRECTIONS[1:6:2], pytest.param(DIRECTIONS, marks=pytest.mark.slow)])
def test_functions_of_one_argument(agrees, name, directions):
    for size in (fmpq(7, 3), 25 if name.startswith("erf") else 400):
        for real, imag in directions:
            text, z = point(size * real, size * imag)
            assert agrees(f"{name}{text}", lambda z=z: ONE_ARGUMENT[name](z())), text


@pytest.mark.parametrize("name", BESSEL)
def test_random_bessel_values(agrees, name):
    choose = random.Random(name)
    for real, imag in DIRECTIONS:
        for size in (fmpq(choose.randint(1, 99), 7), choose.randint(500, 10**6)):
            order, n = choose.choice(
                [point(choose.randint(-6, 6)), point(fmpq(choose.randint(-20, 20), 6)), point(1, 2)]
            )
            text, z = point(size * real, size * imag)
            assert agrees(f"{name}({order}, {text})", lambda z=z, n=n: BESSEL[name](z(), n())), (order, text)


@pytest.mark.parametrize("seed", range(24))
def test_random_hypergeometric_values(agrees, seed):
    choose = random.Random(seed)
    uppers, (real, imag) = seed % 3, DIRECTIONS[seed % 8]
    parameters = [
        point(fmpq(choose.randint(-30, 30) * 2 + 1, choose.choice([2, 4, 6])), choose.choice([0, 0, 0, 1]))
        for _ in range(uppers + 1)
    ]
    size = choose.choice([fmpq(1, 3), fmpq(12, 5), 30, 10**6])
    arguments = [*parameters, point(size * real, size * imag)]

    def oracle():
        *values, z = (value() for _, value in arguments)
        return getattr(z, f"hypgeom_{uppers}f1")(*values)

    assert agrees(f"hyp{uppers}f1({', '.join(text for text, _ in arguments)})", oracle)


def q_product(a, q, count):
    return acb(1) if count == 0 else (1 - a) * q_product(a * q, q, count - 1)


@pytest.mark.parametrize(
    ("text", "oracle"),
    [
        ("polylog(2, -3)", lambda: acb(-3).polylog(2)),
        ("polylog(3, 5)", lambda: acb(5).polylog(3)),
        ("polylog(4, 2 + i/1000)", lambda: acb(2, arb(1) / 1000).polylog(4)),
        ("polylog(2, exp(i*pi/3))", lambda: (acb(1) / 3).exp_pi_i().polylog(2)),
        ("polylog(-3, 5*i)", lambda: acb(0, 5).polylog(-3)),
        ("polylog(3/2, i/2)", lambda: acb(0, 0.5).polylog(1.5)),
        ("polylog(1/2, -7)", lambda: acb(-7).polylog(0.5)),
        ("polylog(30, 1 + 1/64)", lambda: acb(1 + 1 / 64).polylog(30)),
        ("polylog(9, i)", lambda: acb(0, 1).polylog(9)),
        ("hyp2f1(1/2, 1/4, 2, 10^100)", lambda: acb(10**100).hypgeom_2f1(0.5, 0.25, 2)),
        ("hyp2f1(1, 1/4, 1/2, 1 + (i - 1)/2^70)", lambda: (1 + acb(-1, 1) / 2**70).hypgeom_2f1(1, 0.25, 0.5)),
        ("hyp2f1(1, 1/4, 1/2, 1 + (1 - i)/2^70)", lambda: (1 + acb(1, -1) / 2**70).hypgeom_2f1(1, 0.25, 0.5)),
        ("polylog(150, i)", lambda: acb(0, 1).polylog(150)),
        ("hyp2f1(1, 2, 3, 4)", lambda: acb(4).hypgeom_2f1(1, 2, 3)),
        ("hyp2f1(pi, 1, 5, 1)", lambda: 4 / (4 - arb.pi())),
        ("hyp2f1(-3, 2, -5, pi)", lambda: acb.pi().hypgeom([-3, 2], [-5], n=4)),
        ("hyp2f1(10, -900, 10.5, 0.99)", lambda: (acb(99) / 100).hypgeom_2f1(10, -900, 10.5)),
        ("hyper([1, 1, 1], [2, 2], 1)", lambda: arb(2).zeta()),
        ("hyper([1, 1, 1], [2, 2], -7)", lambda: acb(-7).polylog(2) / -7),
        ("hyper([1/2], [3, 1/4], -30*e)", lambda: (-30 * acb(1).exp()).hypgeom([0.5], [3, 0.25])),
        ("besselk(sqrt(2), pi)", lambda: acb.pi().bessel_k(arb(2).sqrt())),
        ("besselj(300, 7)", lambda: acb(7).bessel_j(300)),
        ("erf(pi/10^40)", lambda: (acb.pi() / 10**40).erf()),
        ("si(10^30)", lambda: acb(10**30).si()),
        ("legendre(200, 1/3)", lambda: (acb(1) / 3).legendre_p(200)),
        ("legendre(1/2, 3*i)", lambda: acb(0, 3).legendre_p(0.5)),
        ("chebyshevt(7, e)", lambda: acb(1).exp().chebyshev_t(7)),
        ("hermite(9, 2 + i)", lambda: acb(2, 1).hermite_h(9)),
        ("hermite(1/2, 1000)", lambda: acb(10**6).hypgeom_u(-0.25, 0.5) * arb(2).sqrt()),
        ("laguerre(5, 1/2, pi)", lambda: acb.pi().laguerre_l(5, 0.5)),
        ("laguerre(3, -2, pi)", lambda: arb.pi() ** 2 * (3 - arb.pi()) / 6),
        ("jacobi(6, 1/2, 2, 3/4)", lambda: acb(0.75).jacobi_p(6, 0.5, 2)),
        ("jacobi(2, -1, 1, pi)", lambda: 3 * arb.pi() * (arb.pi() - 1) / 2),
        ("qpochhammer(pi, 1/3, 5)", lambda: q_product(acb.pi(), acb(1) / 3, 5)),
        ("qpochhammer(exp(-2*pi), exp(-2*pi), oo)", lambda: acb(0, 1).modular_eta() * (arb.pi() / 12).exp()),
        ("qbinomial(4, 2, pi)", lambda: (1 + arb.pi() ** 2) * (1 + arb.pi() + arb.pi() ** 2)),
        ("pi*qbinomial(6, 2, -1)", lambda: 3 * arb.pi()),
    ],
)
def test_values(agrees, text, oracle):
    assert agrees(text, oracle)


def test_many_digits_at_an_irrational_point(agrees):
    assert agrees("besselj(1, pi)", lambda: acb.pi().bessel_j(1), digits=4000)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("bessely(0, 0)", "infinite"),
        ("ci(0)", "infinite"),
        ("ellipk(1)", "infinite"),
        ("hyp1f1(1, -2, 3)", "pole"),
        ("hyp2f1(1, 1, 2, 1)", "diverges"),
        ("hyper([1, 1], [], 1/9)", "diverges"),
        ("polylog(1, 1)", "diverges"),
        ("qpochhammer(1/2, 2, oo)", "diverges"),
    ],
)
def test_undefined_values(text, message):
    with pytest.raises(hpeval.InputError, match=message):
        hpeval.compute(text)


def test_a_series_that_ends_has_an_exact_value():
    assert exact_value(with_polynomials_expanded(parse("legendre(3, 1/5) + 1"))) == fmpq(18, 25)
