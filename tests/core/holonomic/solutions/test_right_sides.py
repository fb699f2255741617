"""Particular solutions are put into their equations by SymPy."""

import pytest
import sympy

from hpeval.core.holonomic.solutions.basis import solve_equation
from hpeval.errors import UnsupportedError

N, X = sympy.symbols("n x")


@pytest.mark.parametrize(
    "side", ["sin(n) + sin(n)", "n*cos(2*n) + 3^n", "fibonacci(n) + 2^n", "sinh(n) + n*n!"]
)
def test_waves_on_the_right_of_a_recurrence(side):
    u = sympy.sympify(
        str(solve_equation(f"u(n+1) - 2*u(n) = {side}").particular),
        locals={"sum": lambda f, *r: sympy.Sum(f, r)},
    )
    error = u.subs(N, 6) - 2 * u.subs(N, 5) - sympy.sympify(side).subs(N, 5)
    assert abs(complex(error.doit())) < 1e-9


@pytest.mark.parametrize("side", ["tan(x)", "exp(2*x) - 1 - 2*x", "log(1+x)"])
def test_a_series_for_an_analytic_right_side(side):
    y = sympy.sympify(str(solve_equation(f"y'' - x*y = {side}", "series", 5).particular))
    assert y != 0
    assert (y.diff(X, 2) - X * y - sympy.sympify(side)).series(X, 0, 6).removeO() == 0


@pytest.mark.parametrize("text", ["u(n+3) = 2*u(n+1) + 2*u(n) + 1/(n+1)", "(Sn^3-Sn-3)*(Sn-n-1)"])
def test_nested_sums_with_cubic_bases_are_not_denied(text):
    """Variation of the constants gives such solutions."""
    with pytest.raises(UnsupportedError, match="nested sums"):
        solve_equation(text)


def test_bases_that_need_rootof():
    roots = sympy.Poly("z^5 - 2*z - 2").nroots()
    names = {"i": sympy.I, "rootof": lambda p, z, near: min(roots, key=lambda r: abs(complex(r - near)))}
    basis = solve_equation("u(n+5) = 2*u(n+1) + 2*u(n)").basis
    assert {sympy.sympify(str(each), locals=names).subs(N, 1) for each in basis} == set(roots)
