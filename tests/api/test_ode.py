from fractions import Fraction

import pytest
from flint import arb

import hpeval
from hpeval import DFinite

EXP = DFinite("y' = y", ini="y(0)=1")
SINE = DFinite("y'' + y = 0", ini="y(0)=0, y'(0)=1")


def test_functions_built_by_closure(truncated):
    half = Fraction(1, 2)
    assert str((EXP * SINE).evaluate(half, 30)) == truncated(lambda: arb(0.5).exp() * arb(0.5).sin(), 30)
    assert str(EXP.hadamard(EXP).evaluate(4, 30)) == truncated(lambda: arb(4).bessel_i(0), 30)
    crossing = DFinite.from_expression("exp(x) + x^2")  # Its operator is singular at 0 and at 2.
    assert str(crossing.evaluate(3, 30)) == truncated(lambda: arb(3).exp() + 9, 30)


def test_an_algebraic_function_changes_branch_round_its_singular_point(truncated):
    catalan = DFinite.from_algebraic("y = x + y^2", ini="y(0)=0")
    value = catalan.evaluate(path=[0, "-i", 1, "i", -1], digits=30)
    assert str(value) == truncated(lambda: (1 + arb(5).sqrt()) / 2, 30)


@pytest.mark.parametrize(
    ("options", "message"), [({"at": 0.5}, "Quote"), ({}, "where"), ({"path": 3}, "list")]
)
def test_bad_points(options, message):
    with pytest.raises(hpeval.InputError, match=message):
        EXP.evaluate(**options)


@pytest.mark.parametrize(
    ("entry", "oracle"),
    [
        ("""ode = "y' = y", ini = "y(0)=1", at = "1/3" """, lambda: (arb(1) / 3).exp()),
        ('recurrence = "(n+1)*u(n+1) = u(n)", ini = "u(0)=1", at = "pi"', lambda: arb.pi().exp()),
        ('recurrence = "(n+1)^2*u(n+1) = n^2*u(n)", ini = "u(1)=1", at = "1"', lambda: arb(2).zeta()),
        ('recurrence = "u(n+1) = u(n) + 1/(n+1)", ini = "u(0)=0", at = "1/2"', lambda: arb(4).log()),
    ],
)
def test_entries_of_recipes(tmp_path, truncated, entry, oracle):
    recipe = tmp_path / "mine.toml"
    recipe.write_text(f'name = "mine"\nvalue = "g"\n[where]\ng = {{ {entry} }}\n')
    assert str(hpeval.compute(recipe, 30)) == truncated(oracle, 30)
