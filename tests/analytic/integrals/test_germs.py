"""A germ must hold the formula's value, which Arb gives from the text as typed, at points of its neighbourhood."""

import random
from math import factorial

import pytest
from flint import acb, fmpq

from hpeval.analytic.integrals.constants import Constants
from hpeval.analytic.integrals.enclosure import apart_from_zero, on_balls
from hpeval.analytic.integrals.expander import Expander
from hpeval.analytic.integrals.integrand import T, normal_form
from hpeval.analytic.integrals.scales import Neighbourhood, NoGerm
from hpeval.bigint.arb import arb_precision, disc
from hpeval.enclosures import enclose
from hpeval.registry.lookup import built_in_definition
from hpeval.syntax import ZERO, to_expr

BITS = 7
NUMBERS = ["1", "-1", "2", "-2", "1/2", "i", "-i", "1 + i", "pi", "sqrt(2)", "golden", "sqrt(-i)"]
NAMES = ["sqrt", "log", "exp", "sin", "abs", "atan", "asin", "acosh", "atanh", "erf", "gamma", "ei"]


def is_checked(text):
    with arb_precision(256):
        constants, expr = Constants(built_in_definition), to_expr(text)
        try:
            expander = Expander(constants, ZERO, 1, BITS, 4, needs_bounds=True)
            germ = expander.expand(normal_form(expr.substitute({"t": T})))
        except NoGerm:
            return False
        for bits in (BITS, 3 * BITS):
            at = Neighbourhood(constants, bits).at_edge
            total = sum((constants.ball(c) * acb(at(s.size), at(s.phase)).exp() for s, c in germ), acb(0))
            assert total.overlaps(enclose(expr, {"t": acb(fmpq(1, 2**bits))})), text
        return total.is_finite()


def formula(generator, depth):
    a, b = generator.choices(NUMBERS, k=2)
    if not depth:
        return generator.choice(["t", f"{a} + ({b})*t", f"({a})/t"])
    inner = f"{generator.choice(NAMES)}({formula(generator, depth - 1)})"
    return generator.choice([inner, f"{inner} + {a}", f"{inner}*({formula(generator, 0)})"])


def test_random_formulas():
    generator = random.Random(1)
    assert sum(is_checked(formula(generator, 2)) for _ in range(80)) > 40


@pytest.mark.parametrize(
    "text", ["acosh(1/(i*t))", "asin(2 + i*t)", "ei(-1 + i*t)", "ci(-1 - i*t)", "laguerre(1/2, -2, t)"]
)
def test_related_constants_cuts_and_degenerate_indices(text):
    assert is_checked(text)


def test_an_inner_variable_is_not_captured_by_a_definition():
    text = "integral(conj(integral(exp(s*t + u*s^2), u, 0, 1)), s, 0, 1)"
    with arb_precision(53):
        normal = normal_form(to_expr(text).substitute({"t": T}))
        value = on_balls(normal, Constants(built_in_definition).ball)(acb(0), False)
    assert abs(value - sum(fmpq(1, (2 * k + 1) * factorial(k + 1)) for k in range(15))) < 1e-9


@pytest.mark.parametrize("text", ["t - sin(t)", "exp(t) - 1 - t - t^2/2", "log(1 + t) - t*cos(t)"])
@pytest.mark.parametrize("bits", [7, 20])
def test_the_narrow_ball_of_a_sum_that_cancels(text, bits):
    with arb_precision(256):
        expr, centre = to_expr(text), fmpq(1, 2**bits)
        function = apart_from_zero(expr.substitute({"t": T}), Constants(built_in_definition).ball)
        ball = function(centre + disc(centre / 16), True)
        assert not ball.contains(0)
        for corner in (acb(1, 1), acb(1, -1), acb(-1, 1), acb(-1, -1), acb(1), acb(-1)):
            assert ball.contains(enclose(expr, {"t": centre * (1 + corner / 16)}))
