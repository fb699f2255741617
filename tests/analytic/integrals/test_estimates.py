"""The estimates in the functions' records, on which the ends of some integrals rest, against Arb's values."""

from itertools import product
from math import inf

import pytest
from flint import acb, ctx, fmpq

from hpeval.enclosures import enclose
from hpeval.functions import RECORDS
from hpeval.syntax import Call, add, call, instance

ESTIMATES = [(record, key, text) for record in RECORDS.values() for key, text in record.estimates.items()]
INDICES = (0, fmpq(1, 3), 1, 2, fmpq(7, 2), 12)
DISTANCES = [fmpq(1, n) for n in (4, 5, 6, 7, 9, 12, 17, 40, 100)]


def with_error(expr, times):
    if isinstance(expr, Call) and expr.name == "sum":
        term, index, first, last = expr.args
        return add(*(term.substitute({index.name: j}) for j in range(int(first.value), int(last.value) + 1)))
    if isinstance(expr, Call) and expr.name == "within":
        return times * call("abs", expr.args[0])
    return expr.map_children(lambda child: with_error(child, times))


@pytest.mark.parametrize("record, key, text", ESTIMATES, ids=[f"{r.name}{key}" for r, key, _ in ESTIMATES])
def test_the_error_is_within_its_bound(record, key, text):
    point, *given = key
    ctx.prec = 1200
    if abs(point) == inf:
        places = [(1 if point > 0 else -1) / distance for distance in DISTANCES]
    else:
        places = [point + side * distance for side in (1, -1) for distance in (*DISTANCES, fmpq(1, 10**9))]
    for indices, z, length in product(
        [given] if given else product(INDICES, repeat=len(record.parameters) - 1),
        places,
        (0, 1, 6) if "N" in text else (0,),
    ):
        formula = instance(text, value := call(record.name, *indices, z), N=length)
        sizes = [node.args[0] for node in formula.walk() if isinstance(node, Call) and node.name == "within"]
        centre = enclose(with_error(formula, 0), {})
        if not sizes or enclose(sizes[0], {}).is_zero():
            assert abs(enclose(value, {}) / centre - 1) < 1e-100, value
            continue
        (size,) = sizes
        unit = enclose(with_error(formula, 1), {}) - centre
        error = (enclose(value, {}) - centre) / unit
        assert abs(error) < 1, value
        assert not enclose(size, {}).imag.is_zero() or error.imag.overlaps(acb(0).real), value
