"""Values are compared with SymPy's."""

import pytest
import sympy

from hpeval.core.fields.field import Field, rational
from hpeval.core.fields.radicals import quartic_roots, reduced
from hpeval.errors import UnsupportedError

FIELD = Field(["a", "golden", "sqrt(2)", "sqrt(5)", "cos(pi/5)", "(2*sqrt(2)+3)^(1/2)"])


def number(formula):
    names = {"golden": sympy.GoldenRatio, "i": sympy.I, "a": sympy.Rational(3, 7)}
    return complex(sympy.sympify(str(formula), locals=names))


@pytest.mark.parametrize("text", ["a/(sqrt(5)+2*golden-1)", "1/(sqrt(5)+cos(pi/5))", "1/(sqrt(2)+a*golden)"])
def test_a_root_leaves_the_denominator(text):
    value = reduced(FIELD(text))
    assert not value.denom().symbols() & {"sqrt(2)", "sqrt(5)"}
    assert number(value) == pytest.approx(number(text))


@pytest.mark.parametrize(
    "below", ["sqrt(5)+4*cos(pi/5)-1", "a*(sqrt(5)+4*cos(pi/5)-1)", "sqrt(2)+(2*sqrt(2)+3)^(1/2)-1"]
)
def test_a_conjugate_that_is_zero_is_refused(below):
    with pytest.raises(UnsupportedError, match="related"):
        reduced(1 / FIELD(below))


@pytest.mark.parametrize("text", ["z^4+1", "z^4+a^4", "(z-1)^4-(z-1)^2+1", "z^4-22*z^2-48*z-23"])
def test_quartic_roots(text):
    found = list(map(number, quartic_roots(rational(text), "z")))
    for root in sympy.Poly(sympy.sympify(text).subs("a", sympy.Rational(3, 7))).nroots():
        assert min(abs(root - each) for each in found) < 1e-12


def test_nested_roots_are_not_written():
    assert quartic_roots(rational("z^4-2"), "z") is None
