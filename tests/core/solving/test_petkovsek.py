"""Solutions z^n h(n) whose base z is a root of high degree. They are checked in the recurrence by SymPy."""

import pytest
import sympy

from hpeval.core import OreAlgebra
from hpeval.core.summation import hypergeometric_solutions
from hpeval.errors import UnsupportedError

A = OreAlgebra("Sn")


def with_base(polynomial, square):
    """For z^n gamma(n + r), where z is a root of the polynomial in Sn and r^2 is the square."""
    return A(f"Sn^2 - (2*n+1)*Sn + n^2 - ({square})").symmetric_product(polynomial)


def at(formula, n):
    names = {"i": sympy.I, "pochhammer": sympy.rf, "n": sympy.Integer(n)}
    return sympy.sympify(str(formula), locals=names).evalf(50)


@pytest.mark.parametrize(("polynomial", "square"), [("Sn^3 - 5", -1), ("Sn^3 - 3", 2)])
def test_a_cubic_base_beside_a_square_root(polynomial, square):
    operator = with_base(polynomial, square) * A("n + 2")
    rows = [[at(u, n) for n in range(1, 8)] for u in hypergeometric_solutions(operator)]
    assert len(rows) == 6 and abs(sympy.Matrix(rows)[:, :6].det(method="lu").evalf(50)) > 1e-20
    for row in rows:
        assert abs(sum(at(c, 1) * u for c, u in zip(operator.coefficients(), row)).evalf(50)) < 1e-30


def test_a_base_that_a_square_root_may_split_is_not_overlooked():
    with pytest.raises(UnsupportedError, match="z\\^4 - 3"):
        hypergeometric_solutions(with_base("Sn^4 - 3", 3))
    assert hypergeometric_solutions(A("(n^2+1)*Sn^4 - 3*(n^2+n+7)")) == []
