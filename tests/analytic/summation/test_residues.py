import random
from fractions import Fraction
from math import ceil, floor

import pytest
from flint import arb, fmpq

import hpeval
from hpeval.analytic.exact import exact_value
from hpeval.analytic.summation.residues import residue_classes
from hpeval.syntax import INFINITY, MINUS_ONE, Symbol, as_expr, call

K, J, HALF = Symbol("k"), Symbol("j"), as_expr(fmpq(1, 2))


def test_random_classes_have_the_values_of_the_term():
    rng = random.Random(1)
    for _ in range(30):
        a, b, c, d = rng.randint(-7, 7) or 1, rng.randint(-9, 9), rng.randint(1, 6), rng.randint(1, 4)
        term = MINUS_ONE ** call("floor", (a * K + b) / c) * ceil_of(K / d) + MINUS_ONE ** (K * (K + 1) / 2)
        terms = residue_classes(term, "k").terms
        for k in range(-12, 12):
            expected = (-1) ** (floor(Fraction(a * k + b, c)) % 2) * ceil(Fraction(k, d))
            value = exact_value(terms[k % len(terms)].substitute({"k": k // len(terms)}))
            assert value == expected + (-1) ** (k * (k + 1) // 2 % 2)


def floor_of(x):
    return call("floor", x)


def ceil_of(x):
    """As the parser writes it."""
    return -floor_of(-x)


def summed(term, first=1, last=INFINITY, name="sum"):
    return call(name, term, K, first, last)


@pytest.mark.parametrize(
    ("expr", "oracle"),
    [
        (summed(HALF ** floor_of(K / 2)) / 7, lambda: arb(3) / 7),
        (summed(1 / call("factorial", ceil_of((2 * K - 1) / 3)), 0), lambda: _ceilings()),
        (summed(MINUS_ONE ** floor_of(K / 2) / K), lambda: arb.pi() / 4 - arb(2).log() / 2),
        (summed(1 / floor_of(K / 3) ** 2, 3), lambda: arb.pi() ** 2 / 2),
        (summed(floor_of(K / 3), -4, 10**15) / 7, lambda: arb((10**15 - 1) * 10**15 // 6 - 5) / 7),
        (
            summed(floor_of(K * call("sqrt", 2)) / 3**K),
            lambda: sum((arb(2).sqrt() * k).floor() / 3**k for k in range(1, 300)),
        ),
        (
            summed(call("sum", 1 / call("factorial", J), J, 0, floor_of(K / 2)) / 2**K, 0),
            lambda: 2 * arb(0.25).exp(),
        ),
        (summed(1 - 1 / (2 * ceil_of(K / 2)) ** 2, name="product"), lambda: 4 / arb.pi() ** 2),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_floor_and_ceil(agrees, expr, oracle):
    assert agrees(expr, oracle)


def _ceilings():
    return sum(1 / arb.fac_ui(ceil(Fraction(2 * k - 1, 3))) for k in range(300))


def test_a_pole_and_divergence_are_the_users():
    with pytest.raises(hpeval.InputError, match="undefined at k = 6"):
        hpeval.compute(summed(HALF**K / (floor_of(K / 3) - 2)))
    with pytest.raises(hpeval.InputError, match="diverges"):
        hpeval.compute(summed(MINUS_ONE**K * 2 ** floor_of(K / 2)))
