"""The printed solutions are put into their equations by SymPy, and evaluated by mpmath."""

import random
from math import prod

import mpmath
import pytest
import sympy

from hpeval.core import OreAlgebra
from hpeval.core.holonomic.reading.equation import read_equation
from hpeval.core.holonomic.solutions.basis import solve_equation
from hpeval.core.holonomic.solutions.initial_value import solve_initial_value
from hpeval.errors import InputError, UnsupportedError

X = sympy.Symbol("x")
VALUES = {"a": sympy.Rational(-5, 7), "b": sympy.Rational(3, 11)}


def root(polynomial, z, near):
    return min(sympy.Poly(polynomial, z).nroots(60), key=lambda each: abs(each - near))


NAMES = {
    "ei": sympy.Ei,
    "i": sympy.I,
    "e": sympy.E,
    "rootof": root,
    "integral": lambda f, *limits: sympy.Integral(f, limits),
}


def read(formula):
    return sympy.sympify(str(formula), locals=NAMES).subs(VALUES)


def number(value, point):
    return mpmath.mpc(*map(str, value.evalf(60, subs={X: point}).as_real_imag()))


def derivatives(formula, count, point):
    """The value of an integral is a constant of integration, so any number will do for it."""
    found = [read(formula)]
    for _ in range(count):
        found.append(found[-1].diff(X))
    constants = {
        each: sympy.Rational(len(str(each)), 17)
        for f in found
        for each in f.atoms(sympy.Integral)
        if X in each.free_symbols
    }
    return [number(f.xreplace(constants), point) for f in found]


@mpmath.workdps(60)
def check(text, basis, points=("2/7", "-13/5", "9/2")):
    equation = read_equation(text)
    order = len(equation.coefficients) - 1
    for point in map(sympy.Rational, points):
        if all(
            sympy.sympify(str(c)).subs({**VALUES, X: point}) for c in basis.conditions if c.relation != "!="
        ):
            *weights, rhs = (number(read(c), point) for c in (*equation.coefficients, equation.rhs))
            rows = [derivatives(each, order, point) for each in (*basis.basis, basis.particular)]
            for row, wanted in zip(rows, [0] * order + [rhs], strict=True):
                parts = [w * value for w, value in zip(weights, row)]
                assert abs(sum(parts) - wanted) <= 1e-40 * sum(map(abs, parts)) + 1e-50
            scaled = [[v / max(map(abs, row)) for v in row[:-1]] for row in rows[:-1]]
            assert abs(mpmath.det(scaled)) > 1e-35


@pytest.mark.parametrize(
    "text",
    [
        "y'''' + 8*y'' + 16*y = 0",
        "y''' = y' + 3*y",
        "y'' + a*y' + b*y = x",
        "y'' + sqrt(3)*y' + y = 0",
        "x^2*y'' + x*y' + (x^2-25/4)*y = 0",
        "x^2*y'' + x*y' + 3*y = log(x)",
        "x^3*y''' + 3*x^2*y'' + x*y' = 0",
        "(1-x^2)*y'' - 2*x*y' + 6*y = 0",
        "(1-x^2)*y'' - x*y' + 4*y = 0",
        "y'' - 2*x*y' + 4*y = 0",
        "(1+x^2)^2*y'' + y = 0",
        "(x^2-a)*y' = y",
        "(x^3-2)*y' = (x^2+1)*y",
        "y'' + y = x*sin(x) + exp(x+1)",
        "y'' + y = 1/x",
        "y' + y/x = sqrt(x)",
        "y' = sqrt((x+1)^2)",
        "x*y' + y = atan(x)",
        "y' = exp(4*pi*i*x)",
    ],
)
def test_whole_bases(text):
    basis = solve_equation(text)
    assert basis.kind == "dalembertian"
    check(text, basis)


@pytest.mark.parametrize("seed", [0, *(pytest.param(k, marks=pytest.mark.slow) for k in range(1, 24))])
def test_random_products_of_first_order_factors(seed):
    choice, algebra = random.Random(seed), OreAlgebra("Dx")
    parts = ("1", "x", "1/x", "1/(x-1)", "1/x^2", "x/(x^2+1)", "1/(x^2+1)", "1/(x^2-2)")
    rates = [
        f"{choice.randint(-3, 3)}/2*{choice.choice(parts)} + {choice.randint(0, 1)}*{choice.choice(parts)}"
        for _ in "123"
    ]
    factors = [algebra(f"Dx - ({rate})") for rate in rates]
    factors[0] = choice.choice([factors[0], factors[0] ** 2 + choice.choice([1, -2])])
    text = str(prod(choice.sample(factors, choice.randint(2, 3))).normalize())
    check(text, solve_equation(text, "dalembertian"), points=("2/7", "-7/5"))


def test_the_conditions_keep_the_basis_independent():
    assert str(solve_equation("y'' + a*y' + b*y = 0").conditions) == "(a^2 - 4*b != 0,)"
    assert str(solve_equation("x^2*y'' + x*y' = a^2*y").conditions) == "(a != 0,)"


@pytest.mark.parametrize("side", ["abs(x - 2)", "(-1)^(2*x)", "binomial(2, x)", "x*exp(2*pi*i*x)"])
@pytest.mark.parametrize("kind", ["polynomial", "rational", "series"])
def test_a_right_side_that_is_rational_only_at_large_integers(side, kind):
    if kind == "series" and side in ("(-1)^(2*x)", "x*exp(2*pi*i*x)"):
        y = read(solve_equation(f"y' + y = {side}", kind, 3).particular)
        assert (y.diff(X) + y - read(side)).series(X, 0, 3).removeO().expand() == 0
    else:
        with pytest.raises(UnsupportedError, match="is not seen to be rational"):
            solve_equation(f"y' + y = {side}", kind)


@pytest.mark.parametrize("zero", ["4*atan(1/5) - atan(1/239) - pi/4", "sin(2)^2 + cos(2)^2 - 1"])
@pytest.mark.parametrize("text", ["y'' = ({})*y'", "x*y'' + y' = ({})*y'", "y'' - 2*y' + y = ({})*(y' - y)"])
def test_a_basis_needs_its_constants_to_be_apart_from_zero(text, zero):
    with pytest.raises(UnsupportedError, match="cannot decide"):
        solve_equation(text.format(zero), "dalembertian")
    assert len(solve_equation(text.format(f"{zero} + 1"), "dalembertian").basis) == 2


def test_a_part_of_the_solutions():
    basis = solve_equation("y''' - y'' = x*y' - x*y", "hyperexponential")
    assert list(map(str, basis.basis)) == ["exp(x)"] and "1 of the 3" in basis.to_text()
    assert solve_equation("y'' = x*y", "dalembertian").basis == ()


@pytest.mark.parametrize("text", ["y''' = 3*y + 1/x", "y''' = y' + y + exp(x^2)"])
def test_integrals_with_a_cubic_root_are_not_overlooked(text):
    """The operator has three exponential solutions, so variation of the constants gives a d'Alembertian one."""
    with pytest.raises(UnsupportedError, match="roots of z\\^3"):
        solve_equation(text, "dalembertian")
    assert solve_equation(text).kind == "series"


def test_series_are_the_default_without_a_closed_form_or_with_a_length():
    assert solve_equation("y'' = x*y").kind == solve_equation("y'' = y", terms=4).kind == "series"
    assert len(solve_equation("x^2*y'' + y' + y = 0").basis) == 2


@pytest.mark.parametrize(
    ("equation", "ini", "function"),
    [
        ("x*y'' + 2*y' + x*y = 0", "y(0)=1", "sin(x)/x"),
        ("y'' + 4*x*y' = 0", "y(0)=1, y'(0)=1", "1 + sqrt(pi/8)*erf(sqrt(2)*x)"),
        ("(1+x^2)*y'' + 2*x*y' = 0", "y(1)=0, y'(1)=1", "2*atan(x) - pi/2"),
        ("x^2*y'' + 3*x*y' + y = 0", "y(2)=0, y'(2)=1", "4*log(x/2)/x"),
        ("4*x^2*y'' + y = 0", "y(1)=1, y'(1)=0", "sqrt(x)*(1 - log(x)/2)"),
        ("(1-x^2)*y'' - 2*x*y' + 2*y = 0", "y(0)=1, y'(0)=0", "1 - x*atanh(x)"),
    ],
)
def test_initial_values(equation, ini, function):
    closed = solve_initial_value(equation, ini).closed_form
    assert abs((read(closed) - read(function)).evalf(30, subs={X: sympy.Rational(3, 7)})) < 1e-25


@pytest.mark.parametrize(
    "text",
    [
        "y'''' + 9*y = 0",
        "y'''' - y'' + y = x",
        "y'''' + a^4*y = 0",
        "y''' = a*y",
        "(4-x^2)*y'' = x*y'",
        "(x^2+x+1)*y' + (x+1/2)*y = 1",
        "x*y'' + (1-x)*y' + 2*y = 0",
        "y'' = (a*x+1)*y'",
    ],
)
def test_bases_without_an_integral_or_a_numbered_root(text):
    basis = solve_equation(text)
    assert basis.kind == "dalembertian"
    assert "integral" not in basis.to_text()
    assert "rootof" not in basis.to_text()
    check(text, basis)


@pytest.mark.parametrize(
    ("text", "start", "end"),
    [
        ("y' = sqrt(3-2*x-x^2)", "1/2", "-2"),
        ("y' = 1/sqrt(x^2-2)", "-2", "-5"),
        ("y' = x^2*sqrt(x^2+x+2)", "1", "-3"),
        ("y' = exp(2*x)/(3*x-1)", "-1", "1/4"),
        ("y' = exp(x-3*x^2)", "2", "-1"),
        ("y' = x*y + 2", "1", "-1"),
        ("y''' + 2*y' + y = 0", "0", "2"),
        ("y''' = 5*y + x", "1", "-1"),
    ],
)
def test_initial_values_against_numerical_integration(text, start, end):
    equation = read_equation(text)
    *lower, top = map(read, equation.coefficients)
    values = range(1, len(lower) + 1)
    ini = ", ".join(f"y{chr(39) * j}({start})={value}" for j, value in enumerate(values))
    a, b = map(sympy.Rational, (start, end))
    data = sympy.lambdify(X, [read(equation.rhs) / top, *(c / top for c in lower)], "mpmath")

    def slope(s, y):
        rhs, *weights = data(a + (b - a) * s)
        return [float(b - a) * each for each in (*y[1:], rhs - mpmath.fdot(weights, y))]

    a, b = float(a), float(b)
    found = number(read(solve_initial_value(text, ini).closed_form), sympy.Rational(end))
    assert abs(found - mpmath.odefun(slope, 0, list(values))(1)[0]) < 1e-9 * abs(found)


@pytest.mark.parametrize(
    ("text", "ini", "expected", "conditions"),
    [
        ("y'' + 4*y = 0", "y(0)=0, y(1)=3", "3*sin(2*x)/sin(2)", []),
        ("y'' = 2", "y(0)=0, y(b)=0", "x*(x-b)", ["b != 0"]),
        ("y'' = y", "y(0)=2, y(3) + y'(3) = 0", "2*exp(-x)", []),
        ("x*y'' + y' = 0", "y(1)=0, y(3)=1", "log(x)/log(3)", ["x > 0"]),
        ("y' = 2*z, z' = -2*y", "y(0)=0, z(0)=a", "a*sin(2*x)", []),
        ("y' = z + exp(x), z' = y", "y(0)=0, z(0)=0", "(x*exp(x) + sinh(x))/2", []),
        ("y''(x) + w^2*y = 0", "y(0)=1, y'(0)=0", "cos(w*x)", []),
        ("u(x+2) - 2*u(x+1) + u(x) = -2", "u(0)=0, u(9)=0", "x*(9-x)", ["integer(x)"]),
    ],
)
def test_conditions_at_two_points_and_systems(text, ini, expected, conditions):
    result = solve_initial_value(text, ini)
    assert abs(number((read(result.closed_form) - read(expected)).subs("w", 3), sympy.Rational(2, 7))) < 1e-40
    assert list(map(str, result.conditions)) == conditions


def test_conditions_that_single_out_no_solution():
    with pytest.raises(InputError, match="not independent"):
        solve_initial_value("y'' + 4*y = 0", "y(0)=0, y(pi/2)=1")
    with pytest.raises(UnsupportedError, match="at all points"):
        solve_initial_value("x*y'' + y' = 0", "y(-1)=0, y(3)=1")
    with pytest.raises(InputError, match="at one point"):
        solve_initial_value("y' = z, z' = y", "y(0)=0, z(1)=1")
