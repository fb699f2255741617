"""Points and coefficients that are roots, complex numbers, or zero by an identity, checked by SymPy and mpmath."""

from fractions import Fraction

import pytest
import sympy
from mpmath import mp

from hpeval.core.holonomic.solutions.basis import solve_equation
from hpeval.core.holonomic.solutions.initial_value import solve_initial_value
from hpeval.errors import UnsupportedError
from hpeval.syntax import parse
from tests.core.formulas.regions.oracle import meets, value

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


@pytest.mark.parametrize(
    "coefficients",
    [
        ["2*sqrt(2)", "-2", "-sqrt(2)", "1"],
        ["2*(n^2 + 1)", "-(n^2 + 2*n + 2*i + 3)", "n + 1 + i"],
        ["n + i", "-n^2 - 2*n - 1 + 2*i", "n^2 - 2*n*i + n - 1 - i"],
        ["n*sqrt(5) - 5 + sqrt(5)", "-n*sqrt(5) - n + 4 + sqrt(5)", "n - sqrt(5)"],
    ],
)
def test_a_factor_that_roots_in_the_recurrence_split(coefficients):
    """Its roots must not count twice."""
    text = " + ".join(f"({c})*u(n+{j})" for j, c in enumerate(coefficients)) + " = 0"
    basis, shifts = solve_equation(text).basis, range(len(coefficients))
    rows = [[value(u, {"n": Fraction(5 + j)}) for j in shifts] for u in basis]
    weights = [value(parse(c), {"n": Fraction(5)}) for c in coefficients]
    assert len(basis) == len(coefficients) - 1 and all(abs(mp.fdot(weights, row)) < 1e-8 for row in rows)
    assert abs(mp.det([row[:-1] for row in rows])) > 1e-6


def test_a_double_exponent_that_is_complex():
    """The indicial polynomial is (s - i)(s^2 + 1)."""
    found = solve_equation("x^3*y''' + (3-i)*x^2*y'' + (2-i)*x*y' - i*y = 0", "series")
    assert set(map(read, found.basis)) == {X**-sympy.I, X**sympy.I, X**sympy.I * sympy.log(X)}


@pytest.mark.parametrize("start", ["1 + 2*i", "-1 - 3*i", "i/2"])
def test_an_arctangent_from_a_complex_start(start):
    """It is continued on a straight line, as by `hpeval ode`."""
    result = solve_initial_value("(1+x^2)*y' = 1", f"y({start})=0")
    ends = [end for end in (-5, 5) if all(meets(c, {"x": Fraction(end)}) for c in result.conditions)]
    assert len(ends) == (2 if start == "i/2" else 1)
    for end in ends:
        expected = mp.quad(lambda t: 1 / (1 + t * t), [value(parse(start), {}), end], maxdegree=8)
        assert abs(value(result.closed_form, {"x": Fraction(end)}) - expected) < 1e-8


def test_a_closed_form_at_special_values_is_not_denied():
    equation = "u(n+1) - u(n) = 1/(n+a) - 1/(n+b)"
    assert "generic a, b" in solve_initial_value(equation, "u(0)=0").remarks[-1]
    assert solve_initial_value(equation.replace("b", "a+1"), "u(0)=0").closed_form is not None


def test_a_radicand_that_is_not_typed():
    """Reducing sqrt(pi)^2 brings the symbol pi."""
    side = "1/(n - sqrt(pi))"
    u = solve_equation(f"u(n+2) - (2 + sqrt(pi))*u(n+1) + 2*sqrt(pi)*u(n) = {side}").particular
    terms, root = [value(u, {"n": Fraction(n)}) for n in (4, 5, 6)], mp.sqrt(mp.pi)
    assert abs(terms[2] - (2 + root) * terms[1] + 2 * root * terms[0] - 1 / (4 - root)) < 1e-8


@pytest.mark.parametrize(("a", "b"), [("sin(2)", "2*sin(1)*cos(1)"), ("asinh(1)", "log(1 + sqrt(2))")])
def test_two_bases_that_are_equal_by_an_identity(a, b):
    with pytest.raises(UnsupportedError, match="cannot decide"):
        solve_equation(f"u(n+2) - ({a} + {b})*u(n+1) + {a}*{b}*u(n) = 0")
    assert len(solve_equation(f"u(n+2) - ({a} + 2*{b})*u(n+1) + 2*{a}*{b}*u(n) = 0").basis) == 2


@pytest.mark.parametrize("root", ["sqrt(1-a)", "sqrt(-a)", "sqrt(2*a)", "(-1)^(1/3)", "2^(1/3)"])
def test_a_root_is_not_exchanged_for_its_conjugate(root):
    formula = solve_initial_value(f"y' = {root}*x*y", "y(0) = 1").closed_form
    error = sympy.sympify(f"{formula} - exp({root}*x^2/2)", {"i": sympy.I})
    assert all(abs(sympy.N(error.subs({"x": 1, "a": a}))) < 1e-12 for a in (-3, 3))


def test_related_roots_in_a_factor_give_no_false_solution():
    """The solutions are 1 and the integral of exp(sqrt(1-a) x^2/2), and sqrt(1-a) is i sqrt(a-1) only for a >= 1."""
    with pytest.raises(UnsupportedError, match="related"):
        solve_equation("y'' = sqrt(1-a)*x*y'", "dalembertian")


def test_related_roots_do_not_turn_a_right_side_into_zero():
    with pytest.raises(UnsupportedError, match="related"):
        solve_equation("x^2*y'' + x*y' + a*y = x^sqrt(-a)", "dalembertian")
