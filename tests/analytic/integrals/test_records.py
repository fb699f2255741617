"""Every function of the grammar in an integrand, with nothing but its record."""

import pytest
from flint import acb, arb, ctx, fmpq

import hpeval
from hpeval.analytic.integrals.enclosure import on_balls
from hpeval.analytic.integrals.integrand import T, normal_form
from hpeval.bigint.arb import disc
from hpeval.enclosures import enclose
from hpeval.errors import HpevalError
from hpeval.functions import RECORDS
from hpeval.syntax import VARIABLE_PLACES, call

INDICES = (fmpq(1, 3), fmpq(3, 5), fmpq(2, 7), fmpq(5, 4))
TYPED = [
    record
    for record in RECORDS.values()
    if not (
        record.abbreviates
        or record.is_internal
        or record.name in (*VARIABLE_PLACES, "diff")
        or "[" in record.signature
    )
]


def in_argument(record, place):
    return call(record.name, *(T if j == place else INDICES[j] for j in range(len(record.parameters))))


@pytest.mark.parametrize("record", TYPED, ids=lambda record: record.signature)
def test_an_analytic_enclosure_obeys_cauchys_estimate(record):
    """The second differences along the axis are small beside the bound, which a jump or a rounded argument spoils."""
    ctx.prec, radius = 100, arb(1) / 16
    for place in range(len(record.parameters)):
        try:
            function = on_balls(
                normal_form(in_argument(record, place)), lambda constant: enclose(constant, {})
            )
        except HpevalError:
            continue
        for centre in map(acb, (-2.5, -1, -0.5, 0, 0.5, 1, 2, 2.5)):
            whole, step = function(centre + disc(radius), True), radius / 64
            left, middle, right = (function(centre + step * (k + fmpq(1, 3)), False) for k in (-1, 0, 1))
            if whole.is_finite() and (left + middle + right).is_finite():  # Else the quadrature refuses it.
                assert all(map(whole.overlaps, (left, middle, right))), (place, centre)
                assert not abs(left - 2 * middle + right) > 3 * whole.rad() / 64**2, (place, centre)


@pytest.mark.slow
@pytest.mark.parametrize(
    "ends", ["1/4, 3/4", "-3/4, -1/4", "2, 5/2", "-5/2, -2", "-1 + i/2, -2 - i/2", "2 + i, 3 - i"]
)
@pytest.mark.parametrize("record", [r for r in TYPED if r.equation], ids=lambda record: record.signature)
def test_the_equation_agrees_with_the_quadrature(monkeypatch, record, ends):
    integrand = in_argument(record, len(record.parameters) - 1).substitute(
        {T.name: hpeval.syntax.Symbol("t")}
    )
    balls = []
    for method in ("engine", "arb"):
        monkeypatch.setenv("HPEVAL_METHOD", method)
        balls.append(acb(hpeval.compute(f"integral({integrand}, t, {ends}) + pi + pi*i", 6, threads=1).ball))
    assert balls[0].overlaps(balls[1])
