from fractions import Fraction

import pytest

from hpeval.core.holonomic.reading.equation import read_equation
from hpeval.core.holonomic.reading.initial import read_initial
from hpeval.core.holonomic.reading.q_recurrence import read_q_recurrence
from hpeval.errors import InputError, UnsupportedError


@pytest.mark.parametrize(
    ("text", "operator", "rhs"),
    [
        ("y'' + x*y = 0", "Dx^2 + x", "0"),
        ("f'(t) = -2*t*f(t)", "Dt + 2*t", "0"),
        ("diff(y(x), x, 2) = y(x) + sin(x)", "Dx^2 - 1", "sin(x)"),
        ("diff(x*y', x) = y", "x*Dx^2 + Dx - 1", "0"),
        ("x'' = -a*x", "Dt^2 + a", "0"),
        ("Dx*x", "x*Dx + 1", "0"),
        ("Tx^2 - x", "x^2*Dx^2 + x*Dx - x", "0"),
        ("a(n) = n*a(n-1) + 2^n", "Sn - n - 1", "2^(n+1)"),
        ("a[i+1] = i*a[i]", "Sn - n", "0"),
        ("(k+2)u(k+1) = 2(2k+1)u(k)", "(k+2)*Sk - 4*k - 2", "0"),
        ("Sn^2 = Sn + 1", "Sn^2 - Sn - 1", "0"),
    ],
)
def test_forms(text, operator, rhs):
    equation = read_equation(text)
    assert equation.operator() == equation.operator().algebra(operator) and str(equation.rhs) == rhs


@pytest.mark.parametrize(
    ("text", "error", "message"),
    [
        ("y' = y^2", UnsupportedError, "nonlinear"),
        ("u(n+1) = u(n)*u(n-1)", UnsupportedError, "nonlinear"),
        ("u(2*n) = u(n)", UnsupportedError, "plus an integer"),
        ("y' = sin(x)*y", UnsupportedError, "rational function of x"),
        ("u(n+1) = 2^n*u(n)", UnsupportedError, "rational function of n"),
        ("y' = y'", InputError, "cancels"),
        ("y' = z'", InputError, "both unknown"),
        ("x + 1", InputError, "no unknown"),
    ],
)
def test_bad_equations(text, error, message):
    with pytest.raises(error, match=message):
        read_equation(text).operator()


@pytest.mark.parametrize(
    "ini", ["u(0)=1/2, u(1)=1/2", "u[1]=u[0]=0.5", "u0=1/2; u1=1/2", "1/2, 1/2", [Fraction(1, 2), "1/2"]]
)
def test_spellings_of_initial_values(ini):
    values = read_initial(ini, read_equation("u(n+2) = u(n)")).values
    assert {index: str(value) for index, value in values.items()} == {0: "1/2", 1: "1/2"}


@pytest.mark.parametrize(
    ("ini", "message"),
    [
        ("y(0)=1, y'(1)=0", "one point"),
        ("y(0)=1, y(0)=2", "twice"),
        ("f(0)=1", "not in f"),
        ("y(0)=x", "not a constant"),
        ("y=1", "not an initial value"),
        ([0.5], "Quote it"),
    ],
)
def test_bad_initial_values(ini, message):
    with pytest.raises(InputError, match=message):
        read_initial(ini, read_equation("y'' = y"))


@pytest.mark.parametrize("text", ["f(q*x) = sqrt(2)*f(x)", "f(q*x) = f(x) + 2^x", "f(q*x) = exp(f(x))"])
def test_a_q_recurrence_that_is_not_rational_is_refused_in_its_own_letters(text):
    with pytest.raises(InputError, match="linear in f, and rational in x"):
        read_q_recurrence(text)
