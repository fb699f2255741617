import pytest
import sympy

from hpeval.core import OreAlgebra
from hpeval.core.field import rational
from hpeval.core.solving import series_solutions
from hpeval.core.solving.series import particular_series

X = sympy.Symbol("x", positive=True)


def read(formula):
    return sympy.sympify(str(formula), locals={"x": X, "i": sympy.I})


def image(operator, series):
    return sum(read(c) * read(series).diff(X, j) for j, c in enumerate(operator.coefficients()))


@pytest.mark.parametrize(
    ("text", "count"),
    [
        ("Dx^2 - x", 2),
        ("x*Dx^2 + Dx + x", 2),
        ("x^2*Dx^2 + x*Dx + x^2 - 1", 2),
        ("x^2*Dx^2 + x*Dx + x - 2", 2),
        ("(x*Dx)^3*(x*Dx - 2) - x", 4),
        ("x^2*Dx^2 + Dx + 1", 1),
    ],
)
def test_series_leave_a_small_residual(text, count):
    operator = OreAlgebra("Dx")(text)
    basis = series_solutions(operator, 10)
    assert len(set(basis)) == count
    for series in basis:
        assert (
            abs(image(operator, series).subs(X, sympy.Rational(1, 10**6)).evalf(20))
            < 1e-30
            < abs(read(series).subs(X, 2))
        )


def test_a_particular_series():
    operator = OreAlgebra("Dx")("2*Dx - 2")
    series = particular_series(operator, rational("1/(x - x^2)"), 10)
    assert abs((image(operator, series) - 1 / (X - X**2)).subs(X, sympy.Rational(1, 10**6)).evalf(20)) < 1e-40


def test_the_harmonic_numbers_at_infinity():
    basis = series_solutions(OreAlgebra("Sn")("(n+2)*Sn^2 - (2*n+3)*Sn + n + 1"), 5)
    assert list(map(str, basis)) == ["1", "log(n) + 1/(2*n) - 1/(12*n^2) + 1/(120*n^4)"]
