"""Points and coefficients that are roots, complex numbers, or zero by an identity. SymPy checks the formulas."""

import pytest
import sympy

from hpeval.core.holonomic.solutions.basis import solve_equation
from hpeval.core.holonomic.solutions.initial_value import solve_initial_value
from hpeval.errors import UnsupportedError

X = sympy.Symbol("x")
HIDDEN_ZERO = "(sin(1)^2 + cos(1)^2 - 1)"


def read(formula):
    return sympy.sympify(str(formula), locals={"i": sympy.I, "e": sympy.E, "golden": sympy.GoldenRatio})


def is_small(difference, point):
    return abs(difference.subs(X, point).subs("a", 3).evalf(30, chop=True)) < 1e-20


@pytest.mark.parametrize(
    ("side", "point"),
    [
        ("x^2 - 2", "sqrt(2)"),
        ("x^2 + 1", "i"),
        ("x^2 - x - 1", "golden"),
        ("x^3 - 2", "2^(1/3)"),
        ("x^2 - a", "sqrt(a)"),
        ("(x^2 - 3)^2", "-sqrt(3)"),
    ],
)
def test_a_right_side_that_vanishes_at_an_irrational_start(side, point):
    y = read(solve_initial_value(f"y'(x) + y(x) = {side}", f"y({point})=1").closed_form)
    assert is_small(y.diff(X) + y - read(side), 5) and is_small(y - 1, read(point))


def test_an_irrational_start_that_is_singular():
    y = read(solve_initial_value("(x^2-2)*y' = 2*x*y", "y(sqrt(2))=0, y'(sqrt(2))=1").closed_form)
    assert is_small(y - (X**2 - 2) / sympy.sqrt(8), 5)


@pytest.mark.parametrize(
    ("leading", "trailing", "side"),
    [
        ("x^2 + 1", "-2*i", "(x - i)^2"),
        ("x^2 - 2", "-2*sqrt(2)", "0"),
        ("x^2 - 2", "x + sqrt(2)", "0"),
        ("x^2 - a", "-2*sqrt(a)", "0"),
    ],
)
def test_a_pole_at_one_of_two_conjugate_points(leading, trailing, side):
    found = solve_equation(f"({leading})*y'(x) + ({trailing})*y(x) = {side}", "rational")
    (solution,) = found.basis
    for y, right in ((read(solution), 0), (read(found.particular), read(side))):
        assert is_small(read(leading) * y.diff(X) + read(trailing) * y - right, 5)


@pytest.mark.parametrize(
    ("equation", "kind"),
    [
        ("y' = exp(x*log(2))/2^x", "polynomial"),
        (f"u(n+1) - u(n) = {HIDDEN_ZERO}*2^n", "polynomial"),
        (f"u(n+1) - u(n) = {HIDDEN_ZERO}/n", "hypergeometric"),
        (f"y' = {HIDDEN_ZERO}*exp(x^2)", "hyperexponential"),
    ],
)
def test_a_right_side_that_is_reached_by_an_identity(equation, kind):
    found = solve_equation(equation, kind)
    assert found.particular is not None or found.generic


def test_a_residue_that_is_zero_by_an_identity():
    with pytest.raises(UnsupportedError, match="cannot decide"):
        solve_equation(f"y' = {HIDDEN_ZERO}/x", "rational")


def test_a_condition_at_a_complex_point():
    """The line from 1 to -1 + 4i crosses the cut of sqrt(1 + x^2)."""
    with pytest.raises(UnsupportedError, match="holds at all points"):
        solve_initial_value("(1+x^2)*y' = x*y", "y(1) + y(-1+4*i) = 1")
    y = read(solve_initial_value("y'' = y", "y(0)=0, y(i)=1").closed_form)
    assert is_small(y - sympy.sinh(X) / sympy.sinh(sympy.I), 2)
