"""A basis says where it is one. The expected conditions are worked out by hand."""

import mpmath
import pytest
import sympy

from hpeval.core import OreAlgebra
from hpeval.core.holonomic.solutions.basis import solve_equation
from hpeval.core.holonomic.solutions.initial_value import solve_initial_value
from hpeval.errors import UnsupportedError
from hpeval.syntax import ZERO


@pytest.mark.parametrize(
    ("equation", "conditions"),
    [
        ("u(n+2) - (a+3)*u(n+1) + 3*a*u(n) = 0", ["a - 3 != 0"]),
        ("u(n+2) = a*u(n)", ["a != 0"]),
        ("f(q*x) = f(x)", ["q != 0", "abs(q) != 1"]),
        ("u(n+3) = a*u(n+1) + u(n)", ["4*a^3 - 27 != 0"]),
        ("u(n+2) = a*u(n+1) + u(n)", []),
        ("u(n+1) = 3*u(n) + 1/(n-24)", ["n >= 25"]),
        ("u(x+1) = 3*u(x) + x!", ["integer(x)", "x >= 0"]),
        ("u(x+1) = 3*u(x) + (-1)^(2*x)", ["integer(x)"]),
        ("u(n+1) = 3*u(n) + abs(n+7)", ["n >= -7"]),
        ("u(n+1) = u(n) + binomial(a-n,a-n)", ["1/gamma(a-n+1) != 0"]),
        ("u(x+1) = 3*u(x) + x*2^x + binomial(x,2)", []),
    ],
)
def test_conditions_of_a_basis(equation, conditions):
    assert solve_equation(equation).to_json()["conditions"] == conditions


@pytest.mark.parametrize(
    ("equation", "kind", "conditions"),
    [
        ("y'' - x*y' + a*y = 0", "polynomial", ["abs(floor(a)) != a"]),
        ("x*y' = (m+2)*y", "rational", ["floor(m) != m"]),
        ("(n+a)*u(n+1) = (n+b)*u(n)", "rational", ["floor(a-b) != a - b"]),
        ("y' = 1/(x*(x-a))", "rational", ["a != 0"]),  # There -1/x is a solution.
        ("y'' = 1/((x-1)^2*(x-a))", "rational", ["a - 1 != 0"]),
        ("x*y'' + c*y' + y = 0", "series", ["floor(c) != c"]),
        ("x^2*y'' + x*y' = (x^2+v^2)*y", "series", ["floor(v) != v"]),
        ("x^2*y'' + x*y' = v^2*y", "series", ["v != 0"]),
        ("y'' = a*x*y", "series", []),
        ("u(n+1) = a*u(n) + 1", "polynomial", ["a - 1 != 0"]),
        ("(n+2)*u(n+2) = (2*n+3)*x*u(n+1) - (n+1)*u(n)", None, ["x + 1 != 0", "x - 1 != 0"]),
        ("(a-2)*y' = (a-2)*y", None, ["a - 2 != 0"]),
    ],
)
def test_conditions_under_which_no_solution_is_missing(equation, kind, conditions):
    found = solve_equation(equation, kind, 3 if kind == "series" else None).to_json()
    assert (sorted(found["conditions"]), found["generic"]) == (conditions, [])


def test_a_particular_solution_does_not_hide_one_of_the_homogeneous_equation():
    """That has the solutions (x + 2)^2 at a = 1, (x + 1/2)^2 at a = 1/2, and (x + 2/3)(x + 4/3) at a = 2/3."""
    found = solve_equation("(x+a)*(x+2*a)*y' - 2*(x+1)*y = x^2 + a*x + 1", "polynomial")
    assert found.basis == () and found.particular is not None
    assert sorted(map(str, found.conditions)) == ["2*a - 1 != 0", "3*a - 2 != 0", "a - 1 != 0"]


def test_two_solutions_with_one_cubic_base_must_differ():
    """They are 5^(n/3) gamma(n + a) and 5^(n/3) gamma(n + b)."""
    operator = (
        OreAlgebra("Sn", parameters="a b")("Sn - n - a").lclm("Sn - n - b").symmetric_product("Sn^3 - 5")
    )
    assert solve_equation(str(operator)).to_json()["conditions"] == ["a - b != 0"]


def test_conditions_that_exclude_integers_are_spelt_out():
    assert "for a not in {0, 1, 2, ...}." in solve_equation("x*y' = a*y", "polynomial").to_text()


def test_a_degree_that_is_an_integer_by_an_identity_is_not_overlooked():
    with pytest.raises(UnsupportedError, match="is an integer"):
        solve_equation("x*y' = (sin(2)^2 + cos(2)^2)*y", "polynomial")
    assert solve_equation("x*y' = log(3)*y", "polynomial").basis == ()


def test_no_solution_is_claimed_only_for_generic_parameters():
    """x^m is a polynomial solution at each of the assumed values."""
    found = solve_equation("x*y' = m*y", "polynomial", assume="integer(m), m > 0")
    assert found.to_json()["generic"] == ["m"]
    assert "for generic m" in found.to_text()
    assert "This holds" not in found.to_text()
    assert solve_equation("x*y' = m*y").generic == ()


@pytest.mark.parametrize(
    ("side", "start", "conditions"),
    [
        ("log(x)", "i", []),
        ("log(x)", "-i", ["x > 0"]),
        ("sqrt(x)", "-1-i", ["x > 0"]),
        ("sqrt(1-x)", "-i", []),
        ("sqrt(1-x)", "i", ["-x + 1 > 0"]),
    ],
)
def test_a_complex_start_keeps_the_branch_of_the_right_side(side, start, conditions):
    """From below the negative axis, log(x) comes to log|x| - i*pi, which is not its principal value."""
    result = solve_initial_value(f"y' = {side}", f"y({start}) = 0")
    assert result.closed_form is not None
    assert list(map(str, result.conditions)) == conditions


@pytest.mark.parametrize("rate", ["x/(x^2+1)", "(x+1)/(x^2+3)", "i/(x^2+1)", "1/(2*x+2*i)"])
@pytest.mark.parametrize("start", ["3*i", "i/3", "1+4*i"])
def test_a_complex_start_is_continued_along_the_straight_line(rate, start):
    """From above i, sqrt(x^2 + 1) comes to the two halves of the real axis with opposite signs."""
    result = solve_initial_value(f"y' = {rate}*y", f"y({start}) = 1")
    assert all(condition.relation == "!=" for condition in result.conditions)
    slope, first, formula = (sympy.sympify(str(t), {"i": sympy.I}) for t in (rate, start, result.closed_form))
    for end in (-5, 3):
        path = [complex(first + (end - first) * k / 12) for k in range(13)]
        expected = mpmath.exp(mpmath.quad(sympy.lambdify("x", slope, "mpmath"), path))
        assert abs(complex(formula.subs("x", end)) - expected) < 1e-9


@pytest.mark.parametrize(
    ("text", "start", "conditions"),
    [
        ("y' = x*y/(x^2+1)", "3*i", ["x != 0"]),
        ("y' = x*y/(x^2+1)", "1+4*i", ["x != -1/3"]),
        ("y' = x*y/(x^2+1)", "-2-3*i", ["x != 1"]),
        ("y' = x*y/(x^2+1)", "i/3", []),
        ("y' = x/(x^2+2)", "2*i", ["x != 0"]),
        ("y' = y/(2*x-2)", "a+i", []),
        ("y' = x*y/(x^2+1)", "a+2*i", ["x != -a"]),
        ("y' = x*y/(x^2+1)", "2+i", []),
    ],
)
def test_a_line_through_a_branch_point_is_excluded(text, start, conditions):
    assert list(map(str, solve_initial_value(text, f"y({start}) = 1").conditions)) == conditions


def test_a_line_through_a_branch_point_that_moves_with_a_parameter():
    """For a = 0 the start is real, and each line to an x > 1 passes through 1."""
    (condition,) = solve_initial_value("y' = y/(2*x-2)", "y(a*i) = 1").conditions
    left = sympy.sympify(str(condition.left), {"i": sympy.I})
    assert condition.relation == "!=" and condition.right == ZERO
    assert left.subs({"a": 0, "x": 3}) == 0 and left.subs({"a": 1, "x": 3}).expand() != 0


@pytest.mark.parametrize(("text", "start"), [("y' = x^3*y/(x^4+1)", "3*i"), ("y' = log(exp(i*x))", "i")])
def test_no_branch_is_claimed_for_an_argument_that_moves_on_a_curve(text, start):
    assert solve_initial_value(text, f"y({start}) = 1").closed_form is None


def test_a_q_recurrence_knows_the_square_of_i():
    assert list(map(str, solve_equation("q*f(q*x) + i^2*f(x) = 0", "rational").basis)) == ["1/x"]


def test_a_start_that_may_lie_on_a_cut_is_not_taken_to_be_beside_it():
    """This one is imaginary, and on the cut of the arctangent."""
    assert solve_initial_value("y' = 1/(x^2+1)", "y(asin(2) - pi/2) = 1").closed_form is None


def test_a_start_may_be_complex_without_the_letter_i():
    formula = sympy.sympify(
        str(solve_initial_value("y' = x*y/(x^2+1)", "y(acos(3)+2) = 1").closed_form), {"i": sympy.I}
    )
    for end in (-5, 3):
        path = [(1 - t) * (mpmath.acos(3) + 2) + t * end for t in mpmath.linspace(0, 1, 20)]
        expected = mpmath.exp(mpmath.quad(lambda t: t / (t * t + 1), path, method="gauss-legendre"))
        assert abs(complex(formula.subs("x", end)) - expected) < 1e-9


def test_a_branch_point_at_a_rootof_is_not_passed():
    assert solve_initial_value("y' = 1/(1 - x*rootof(z^3-z-1, 1.3))", "y(0) = 1").closed_form is None
    assert solve_initial_value("y''' = y' + y", "y(i) = 1, y'(i) = 0, y''(i) = 0").closed_form is not None
