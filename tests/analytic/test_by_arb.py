"""Arb serves where it is faster. The expected values here come from mpmath."""

import mpmath
import pytest

import hpeval
from hpeval.splitting.threads import ThreadRunner

pytestmark = pytest.mark.with_arb


def agrees(value, expected, digits=30):
    with mpmath.workdps(digits + 400):
        text = str(value).replace("*i", "j").replace(" ", "")
        return abs(mpmath.mpmathify(text) - expected()) < 2 * mpmath.mpf(10) ** -digits


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("erf(9/7)", lambda: mpmath.erf(mpmath.mpf(9) / 7)),
        (
            "besselj(2, pi)/sqrt(3) + euler",
            lambda: mpmath.besselj(2, mpmath.pi) / mpmath.sqrt(3) + mpmath.euler,
        ),
        ("gamma(101/3)", lambda: mpmath.gamma(mpmath.mpf(101) / 3)),
        ("hyper([1, 3/2], [7/4], 2*i)", lambda: mpmath.hyper([1, 1.5], [1.75], 2j)),
        ("polylog(3, 5)", lambda: mpmath.polylog(3, 5)),
        ("hyp1f1(-700, 30, 90)*10^40", lambda: mpmath.hyp1f1(-700, 30, 90) * 10**40),
    ],
)
def test_a_small_call_needs_no_graph(text, expected, monkeypatch):
    monkeypatch.setattr(ThreadRunner, "execute", None)
    value = hpeval.compute(text, 30)
    assert value.by_arb and agrees(value, expected)


def test_a_call_inside_a_sum_goes_to_arb():
    value = hpeval.compute("sum(besselk(k, 3/2)*sin(k), k, 1, 3)", 30)
    assert value.by_arb == {"besselk", "sin"}
    assert agrees(value, lambda: sum(mpmath.besselk(k, 1.5) * mpmath.sin(k) for k in (1, 2, 3)))


@pytest.mark.parametrize(
    "text",
    [
        "sin(pi)", "exp(0)", "log(e)", "cos(pi/3)", "erf(0)", "agm(3, 3)", "legendre(5, 1/3)", "zeta(-3)", "zeta(-2)",
        "hyp2f1(1, 1, 1, 1/2)", "hyp2f1(-3, 1/3, 1/5, 1/7)", "polylog(-2, 1/3)", "erf(900)", "1 - erfc(40)",
        "exp(i*pi)", "gamma(1/2)^2/pi", "besselj(1/2, pi)", "sqrt(-2)*sqrt(-3)", "1/gamma(-2)", "atan(oo)",
        "besseli(2, 3*i)",
    ],
)  # fmt: skip
def test_exact_values_and_boundaries_are_the_engines(text, monkeypatch):
    def outcome():
        value = hpeval.compute(text, 20)
        return str(value), value.exact, value.boundary is None

    ours = outcome()
    monkeypatch.setenv("HPEVAL_METHOD", "engine")
    assert ours == outcome()


@pytest.mark.parametrize(
    "text",
    [
        "gamma(0)",
        "log(0)",
        "tan(pi/2)",
        "zeta(1)",
        "ellipk(1)",
        "hyp1f1(1, -2, 1)",
        "erf([1, 2])",
    ],
)
def test_what_is_undefined_is_an_error(text):
    with pytest.raises(hpeval.InputError):
        hpeval.compute(text, 20)


def test_the_switch_forces_either_method(monkeypatch):
    texts = set()
    for method, names in (("arb", {"erf"}), ("engine", set()), ("auto", set())):
        monkeypatch.setenv("HPEVAL_METHOD", method)
        value = hpeval.compute("erf(2/3)", 200_000 if method == "auto" else 10_500)
        assert value.by_arb == names
        texts.add(str(value)[:10_502])
    assert len(texts) == 1
    monkeypatch.setenv("HPEVAL_METHOD", "fastest")
    with pytest.raises(hpeval.InputError, match="HPEVAL_METHOD"):
        hpeval.compute("erf(1)")


@pytest.mark.parametrize("name", ["besselj", "bessely", "hankel1"])
def test_the_engine_takes_bessel_functions_of_a_fractional_order_early(name):
    assert name in hpeval.compute(f"{name}(1/3, 100*pi)", 100).by_arb
    assert name not in hpeval.compute(f"{name}(1/3, 100*pi)", 3000).by_arb
    assert name in hpeval.compute(f"{name}(1, 100*pi)", 3000).by_arb


def test_verification_sets_the_engine_against_arb(cli, monkeypatch):
    assert "the engine in place of Arb for besselj" in cli("compute", "besselj(1, 5/3)", "--verify").stderr
    record = hpeval.functions.RECORDS["besselj", 2]
    wrong = record._replace(arb=lambda n, z: z.bessel_j(n) + 2.0**-40)
    monkeypatch.setitem(hpeval.functions.RECORDS, ("besselj", 2), wrong)
    with pytest.raises(hpeval.VerificationError):
        hpeval.compute("besselj(1, 5/3)", verify=True)
