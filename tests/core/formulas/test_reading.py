"""Both normal forms give factorials the values of their finite products, wherever they say that they hold."""

import random
from fractions import Fraction
from math import factorial, prod

import pytest

from hpeval.core.errors import Undefined
from hpeval.core.formulas.symbolic.printing import to_grammar
from hpeval.core.formulas.terms import Reader, Region, value_at
from hpeval.core.summation.dfinite.setting import ring_for
from hpeval.syntax import parse


def fraction(name, a, b):
    """A numerator and a denominator, which is 0 at a pole."""
    if name == "binomial":
        return (prod(range(a - b + 1, a + 1)), factorial(b)) if b >= 0 else (0, 1)
    return (prod(range(a, a + b)), 1) if b >= 0 else (1, prod(range(a + b, a)))


def by_term(expr):
    ring = ring_for(expr, ["n"])
    return to_grammar(ring.convert(expr)), ring.domain.start("n")


def by_form(expr):
    region = Region.beyond("n")
    form = Reader(region).form(expr)
    return form.to_expr(), region.horizon("n")


@pytest.mark.parametrize("read", [by_term, by_form])
@pytest.mark.parametrize("name", ["binomial", "pochhammer"])
def test_factorials_have_their_values_and_their_poles(read, name):
    choice = random.Random(1).choice
    for _ in range(150):
        p, q, r, s = (choice(range(-size, size + 1)) for size in (2, 3, 2, 3))
        exponent = choice([1, 1, -1, 2])
        expr = parse(f"{name}({p}*n + {q}, {r}*n + {s})^({exponent})")
        try:
            formula, start = read(expr)
        except Undefined:
            assert not fraction(name, 20 * p + q, 20 * r + s)[exponent > 0], expr
            continue
        for n in range(start + 1, start + 4):
            top, bottom = fraction(name, p * n + q, r * n + s)[:: 1 if exponent > 0 else -1]
            assert str(value_at(formula, {"n": n})) == str(Fraction(top, bottom) ** abs(exponent)), (expr, n)


@pytest.mark.parametrize("read", [by_term, by_form])
@pytest.mark.parametrize("base", ["binomial(2, n + 5)", "pochhammer(0, n + 1)", "n!", "qpochhammer(a, q, 2)"])
def test_the_power_zero_is_one(read, base):
    assert str(read(parse(f"({base})^0"))[0]) == "1"


@pytest.mark.parametrize("read", [by_term, by_form])
@pytest.mark.parametrize("text", ["1/((-1)!)!", "1/gamma(gamma(0))", "1/(1/(-1)!)"])
def test_only_its_own_pole_makes_a_reciprocal_zero(read, text):
    with pytest.raises(Undefined):
        read(parse(text))
