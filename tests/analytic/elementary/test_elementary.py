import random

import mpmath
import pytest
from flint import arb, ctx, fmpq

from hpeval import InputError, UnsupportedError, compute
from hpeval.analytic.elementary import bit_burst
from hpeval.analytic.evaluator import Evaluator
from hpeval.bigint.arb import to_arb
from hpeval.bigint.ball import Ball
from hpeval.registry.lookup import built_in_definition
from hpeval.splitting.tasks import in_order
from hpeval.splitting.threads import ThreadRunner
from hpeval.syntax import parse

FUNCTIONS = ["exp", "log", "sqrt", "sin", "cos", "tan", "sinh", "cosh", "tanh"]
FUNCTIONS += ["asin", "acos", "atan", "asinh", "acosh", "atanh"]
PRECISION = 400

mp = mpmath.mp.clone()
mp.prec = 5 * PRECISION

# On both sides of every branch point, on every cut and beside it; tiny, and large.
POINTS = {
    "1/3": mp.mpf(1) / 3,
    "-7/2": mp.mpf(-7) / 2,
    "1000": mp.mpf(1000),
    "sqrt(5)": mp.sqrt(5),
    "-1/sqrt(5)": -1 / mp.sqrt(5),
    "i/2": mp.j / 2,
    "2*i": 2 * mp.j,
    "-sqrt(5)*i": -mp.sqrt(5) * mp.j,
    "-1-i/3": -1 - mp.j / 3,
    "-3+i/2^40": -3 + mp.j / 2**40,
    "-3-i/2^40": -3 - mp.j / 2**40,
    "sqrt(2)/10^40": mp.sqrt(2) / 10**40,
    "(1+i)/10^100": (1 + mp.j) / 10**100,
    "-sqrt(2)*10^30": -mp.sqrt(2) * 10**30,
}


@pytest.fixture(params=["Arb", "engine"])
def method(request, monkeypatch):
    """With the threshold lowered, the code for a million digits runs at a hundred."""
    if request.param == "engine":
        monkeypatch.setattr(bit_burst, "ARB_BITS", 200)


def new_evaluator():
    return Evaluator(ThreadRunner(1), built_in_definition)


def assert_encloses(text, true):
    ball, true = new_evaluator().value(parse(text), PRECISION), mp.mpc(true)
    for part, exact in ((ball.real, true.real), (ball.imag, true.imag)):
        mid, rad = (mp.ldexp(int(number), part.exp) for number in (part.mid, part.rad))
        assert abs(mid - exact) <= rad + mp.ldexp(abs(true), -3 * PRECISION), text
        assert rad <= mp.ldexp(abs(true), 24 - PRECISION), text
    assert true.imag or ball.imag.is_zero, text


@pytest.mark.parametrize("name", FUNCTIONS)
def test_functions_are_on_mpmaths_branches(name, method):
    for text, point in POINTS.items():
        assert_encloses(f"{name}({text})", getattr(mp, name)(point))


def test_powers_are_principal(method):
    exponents = {"-3/2": mp.mpf(-3) / 2, "1/3": mp.mpf(1) / 3, "0.123": mp.mpf("0.123"), "1-i": 1 - mp.j}
    for base in ("1/3", "-7/2", "-1/sqrt(5)", "2*i", "-1-i/3", "-3+i/2^40"):
        for text, exponent in exponents.items():
            assert_encloses(f"({base})^({text})", POINTS[base] ** exponent)


@pytest.mark.parametrize("text", POINTS)
def test_agm_follows_mpmath(text):
    assert_encloses(f"agm(3, {text})", mp.agm(3, POINTS[text]))
    assert_encloses(f"agm({text}, -2)", mp.agm(POINTS[text], -2))


def test_random_points_agree_with_arb(method):
    generator = random.Random(7)
    for _ in range(60):
        name = generator.choice(["exp", "log", "sin", "cos", "atan", "asinh"])
        x = fmpq(*(generator.getrandbits(generator.randint(1, 90)) + 1 for _ in range(2)))
        precision = generator.randint(20, 1500)
        ball = new_evaluator().value(parse(f"{name}({x})"), precision)
        with ctx.workprec(2 * precision + 400):
            assert to_arb(ball).contains(getattr(arb(x), name)()) or x == 1, (name, x, precision)
        assert ball.error().magnitude < max(ball.magnitude, 0) - precision + 24 or not ball.rad


@pytest.mark.parametrize("mid", [0, 1, -1, 2**100 - 1, 1 - 2**100, -(2**68), 3**70])
def test_bit_burst_covers_the_whole_ball(mid, monkeypatch):
    monkeypatch.setattr(bit_burst, "ARB_BITS", 0)
    evaluator = new_evaluator()
    for radius in (0, 2**20):
        x = Ball(Ball.of(mid).mid, Ball.of(radius).mid, -100)
        growth = evaluator.force(bit_burst.exp(evaluator, x, 12, 300))
        rotation = evaluator.force(bit_burst.rotation(evaluator, x, 12, 300))
        with ctx.workprec(2000):
            for end in (mid - radius, mid + radius):
                point = arb(end) / 2**100
                assert to_arb(growth).contains(point.exp())
                assert to_arb(rotation.real).contains(point.cos())
                assert to_arb(rotation.imag).contains(point.sin())


@pytest.mark.parametrize(
    ("text", "oracle"),
    [
        ("exp(pi)", lambda: arb.pi().exp()),
        ("log(pi)", lambda: arb.pi().log()),
        ("log(10)", lambda: arb(10).log()),
        ("log(355/113)", lambda: (arb(355) / 113).log()),
        ("atan(7)", lambda: arb(7).atan()),
        ("sin(-50)", lambda: arb(-50).sin()),
        ("acos(1/e)", lambda: (-arb(1)).exp().acos()),
        ("agm(1, pi)", lambda: arb.pi().agm(1)),
    ],
)
def test_many_digits(text, oracle, truncated):
    assert str(compute(text, 12_000)) == truncated(oracle, 12_000)


def test_the_chunks_are_separate_tasks():
    tasks = in_order([new_evaluator().enclose(parse("exp(sqrt(2))"), 10**7)])
    assert max(task.cost for task in tasks) < sum(task.cost for task in tasks) / 5


def test_a_logarithm_near_one_keeps_its_significant_digits():
    assert str(compute("log(1 + pi/10^20000)", 10, significant=True)) == "3.141592653e-20000"


def test_huge_arguments(truncated):
    with ctx.workprec(40_000):
        angle = (arb(10) ** 11_000).sin()
    assert str(compute("sin(10^11000)", 30)) == truncated(lambda: angle, 30)
    mantissa, exponent = mp.nstr(mp.exp(-(10**30)), 40).split("e")
    assert str(compute("exp(-10^30)", 20, significant=True)) == f"{mantissa[:21]}e{exponent}"


@pytest.mark.parametrize(
    ("text", "digits"),
    [
        ("sin(1000*pi)", "0.000"),
        ("cos(2*pi/3)", "-0.500"),
        ("exp(i*pi)", "-1.000"),
        ("agm(pi, -pi)", "0.000"),
        ("0^pi", "0.000"),
        ("log(e)", "1.000"),
        ("exp(-10^10000)", "0.000"),
        ("sqrt(sqrt(2)*sqrt(8) - 4)", "0.000"),
        ("(sqrt(2)*sqrt(8) - 4)^(1/3)", "0.000"),
        ("asin(sqrt(2)*sqrt(8) - 3)", "1.570"),
        ("log(exp(i*pi))", "0.000 + 3.141*i"),
    ],
)
def test_special_points(text, digits):
    value = compute(text, 3)
    assert (str(value), value.boundary) == (digits, None)


@pytest.mark.parametrize("text", ["log(0)", "tan(-pi/2)", "atanh(1)", "atan(-i)", "0^(-pi)", "0^i"])
def test_poles_are_wrong_input(text):
    with pytest.raises(InputError):
        compute(text)


@pytest.mark.parametrize("text", ["exp(exp(10^5))", "sin(exp(10^30))"])
def test_arguments_past_the_limits_are_refused(text):
    with pytest.raises(UnsupportedError, match="limit"):
        compute(text, significant=True)


def test_no_side_of_a_cut_is_guessed(method):
    with pytest.raises(ArithmeticError, match="branch cut"):
        new_evaluator().value(parse("log(-2 + i*(sqrt(2)*sqrt(8) - 4))"), PRECISION)
    with pytest.raises(ArithmeticError, match="branch cut"):
        new_evaluator().value(parse("sqrt(-2 + i*(sqrt(2)*sqrt(8) - 4))"), PRECISION)
