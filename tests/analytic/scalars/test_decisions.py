"""Exact forms against mpmath, on random formulas, and the decisions that balls alone cannot make."""

import random

import mpmath as mp
import pytest

import hpeval
from hpeval.analytic.exact import exact_value
from hpeval.analytic.scalars.decisions import conjugate, is_zero, real_sign
from hpeval.analytic.scalars.forms import Scalar
from hpeval.analytic.scalars.formulas import structural
from hpeval.syntax import parse

LEAVES = ["2", "(-3)", "pi", "e", "(1+2*i)", "(1-pi)"]
FORMS = ["({}+{})", "({}*{})", "({}/{})", "sqrt({}*i+{})", "log({}+{}*i)", "exp({}/{})", "({}+{})**(-20)"]


def read(expr):
    value = exact_value(expr)
    return structural(expr, read) if value is None else Scalar.of(value)


def test_random_forms_keep_their_values():
    rng = random.Random(1)
    with mp.workdps(40):
        for _ in range(150):
            inner = rng.choice(FORMS).format(*rng.sample(LEAVES, 2))
            text = rng.choice(FORMS).format(inner, rng.choice(LEAVES))
            expected = complex(eval(text, {**vars(mp), "i": mp.j}))
            value = read(parse(text))
            assert complex(value.enclosure(600)) == pytest.approx(expected, rel=1e-9, abs=0), text
            assert complex(conjugate(value).enclosure(600)) == pytest.approx(
                expected.conjugate(), rel=1e-9
            ), text


@pytest.mark.parametrize("text", ["log((5+12*i)/13)", "log(exp(2*i))", "log(1+i)-log(2)/2"])
def test_logarithms_on_the_unit_circle_are_imaginary(text):
    assert real_sign(read(parse(text))) == 0
    assert real_sign(read(parse(f"{text}-pi/10^100"))) == -1


def test_zero_is_told_from_a_small_number():
    assert is_zero(read(parse("sqrt(3+2*sqrt(2))-1-sqrt(2)")))
    assert not is_zero(read(parse("sqrt(3+2*sqrt(2)+1/10^100)-1-sqrt(2)")))


def test_a_sum_takes_a_ratio_of_modulus_one():
    with mp.workdps(30):
        expected = complex(mp.polylog(0.5, mp.expj(1)) / mp.expj(1) - 1)
    value = hpeval.compute("sum(exp(i)^k/sqrt(k+1),k,1,oo)", 20, threads=1)
    assert complex(str(value).replace("*i", "j").replace(" ", "")) == pytest.approx(expected, rel=1e-14)


@pytest.mark.parametrize(
    ("root", "turns"),
    [
        ("rootof(x^3-2, sqrt(-1))", 2 / 3),
        ("rootof(x^3-2, (-1)^(-2/3))", -2 / 3),
        ("rootof(x^3-2*sqrt(-1), 1+i)", 1 / 6),
        ("rootof(x^3-2*i, 1+i)", 1 / 6),
    ],
)
def test_the_conjugate_of_a_root_does_not_depend_on_how_it_is_written(root, turns):
    expected = mp.cbrt(2) * mp.expjpi(turns)
    for name, part in (("im", expected.imag), ("abs", abs(expected))):
        value = hpeval.compute(f"limit({name}({root} + 1/n), n, oo)", 20, threads=1)
        assert complex(value) == pytest.approx(complex(part))
