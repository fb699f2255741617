"""Summation in integers, against Arb's functions."""

import pytest
from flint import acb, ctx

from hpeval.analytic.ode import fixed_point
from hpeval.bigint.programs import RowRecurrence

pytestmark = pytest.mark.skipif(not RowRecurrence.is_available(), reason="the kernel has no lanes here")

PRECISION = 1500


def logarithmic_bessel(x):
    """The solution J_0(x) log(x) + O(x^2) of Bessel's equation."""
    return acb.pi() / 2 * x.bessel_y(0) + (acb(2).log() + acb(1).digamma()) * x.bessel_j(0)


# Coefficients, the first coefficients of the solution, the path, and the value at its end.
CASES = {
    "real": ("0, 2*x, 1 + x^2", "0, 1", "0, 3", lambda: acb(3).atan()),
    "complex centres": ("0, 2*x, 1 + x^2", "0, 1", "0, 1 + i, 1/3 + 2*i", lambda: (1 / acb(3) + 2j).atan()),
    "a radius above 1": ("-1, 1", "1", "0, 40 + 9*i", lambda: acb(40, 9).exp()),
    "a tiny radius": ("-1, 2*x", "1", "1/10^6, 1/10^5", lambda: acb(10).sqrt()),
    "a complex equation": ("-i, 2 + i + x", "1", "0, 3", lambda: (1 + 3 / acb(2, 1)) ** 1j),
    "logarithms": ("x, 1, x", "1, 0", "0, 9 + 5*i", lambda: logarithmic_bessel(acb(9, 5))),
    "a complex exponent with logarithms": (  # With T = x d/dx: ((T - i)^2 + x^2) y = 0.
        "x^2 - 1, (1 - 2*i)*x, x^2",
        "1, 0",
        "0, 9",
        lambda: acb(9) ** 1j * logarithmic_bessel(acb(9)),
    ),
}


@pytest.fixture
def chunks(monkeypatch):
    """The indices at which a chunk in fixed point has begun."""
    indices, advance = [], fixed_point._FixedPoint.advance
    monkeypatch.setattr(
        fixed_point._FixedPoint,
        "advance",
        lambda self, bits: (indices.append(self.summation.index), advance(self, bits)),
    )
    return indices


@pytest.mark.parametrize("name", CASES)
def test_values_are_enclosed_closely(solved, chunks, name):
    *problem, expected = CASES[name]
    value = solved(*problem, PRECISION, "direct")
    with ctx.workprec(2 * PRECISION):
        assert value.contains(expected())
    assert value.rel_accuracy_bits() > PRECISION - 20
    assert len(chunks) > 3


@pytest.mark.parametrize("coarse", [0, 1, 3])
@pytest.mark.parametrize("name", CASES)
def test_the_bound_covers_the_roundings(solved, monkeypatch, name, coarse):
    """One unit of each series is made so coarse that its errors outweigh all others."""
    *problem, expected = CASES[name]
    next_unit = fixed_point._FixedPoint._next_unit

    def unit(self):
        self.calls = getattr(self, "calls", -1) + 1
        return next_unit(self) + 600 * (self.calls == coarse)

    monkeypatch.setattr(fixed_point._FixedPoint, "_next_unit", unit)
    value = solved(*problem, PRECISION, "direct")
    with ctx.workprec(2 * PRECISION):
        assert value.contains(expected())
    assert PRECISION - 700 < value.rel_accuracy_bits() < PRECISION - 100
