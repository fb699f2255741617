"""The formula in the remark is evaluated by mpmath, and the recurrence is iterated."""

import re
from fractions import Fraction

import pytest
from mpmath import mp

from hpeval.core.holonomic.solutions.initial_value import solve_initial_value
from hpeval.syntax import parse

from ...formulas.regions.equations import Equation
from ...formulas.regions.oracle import value


@pytest.mark.parametrize(
    ("coefficients", "rhs", "start", "values"),
    [
        (["-(n+2)", "n+1"], "2*n", "0", ["0"]),
        (["-(n+1)", "-(n+1)", "1"], "0", "0", ["1", "0"]),
        (["-(n+1)", "1"], "1", "2", ["a"]),
        (["-3", "1"], "1/(n-4)", "5", ["1"]),
        (["-(n-6)", "n+1"], "1/(n+2)", "0", ["1"]),
        (["2", "-3", "1"], "abs(n-7)/(n+1)", "0", ["1", "5"]),
    ],
)
def test_the_nested_sums_are_the_sequence(coefficients, rhs, start, values):
    equation = Equation("n", False, coefficients, rhs, start, values)
    result = solve_initial_value(equation.text, equation.ini)
    formula, first = re.fullmatch(r"With sums, it is (.*) for n >= (\d+)\.", result.remarks[-1]).groups()
    assert result.closed_form is None
    with mp.workdps(40):
        for n in range(int(first), 20):
            point = {"n": Fraction(n), "a": Fraction(2, 7)}
            assert mp.almosteq(value(parse(formula), point), equation.solution(point), 1e-20, 1e-20)
