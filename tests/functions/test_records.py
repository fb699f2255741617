"""Every formula of every record against mpmath, at seeded points. A new record is tested with no change here."""

import random
import re
from contextlib import suppress
from itertools import islice, product
from math import inf
from pathlib import Path

import mpmath
import pytest
from mpmath import mpc, mpf

import hpeval
from hpeval.analytic.exact import exact_value
from hpeval.bigint.arb import arb_precision
from hpeval.core.formulas.functions.equations import hypergeometric, polylogarithm
from hpeval.enclosures import enclose
from hpeval.functions import RECORDS
from hpeval.functions.record import DEFINITION, NoValue
from hpeval.syntax import Symbol, as_expr, formula, parse

from .oracles import (
    FIXED,
    FUNCTIONS,
    along,
    as_mpmath,
    by_mpmath,
    f,
    is_close,
    is_right,
    oracle,
    point,
    typed,
    value,
)

# Parameters at which all of a record's special values are finite.
WITH_LIMITS = {"struveh": {"n": 0.25}, "hyperu": {"b": 0.25}}
SLOW_IN_MPMATH = {"clsin", "clcos", "ellippi", "ellippi_sine", "lerchphi", "coulombg", "coulombgprime"}


@pytest.fixture(autouse=True)
def _precision():
    with mpmath.workdps(40):
        yield


def having(*fields):
    records = [record for record in FUNCTIONS if not fields or any(getattr(record, name) for name in fields)]
    marked = [pytest.param(r, marks=[pytest.mark.slow] * (r.name in SLOW_IN_MPMATH)) for r in records]
    return pytest.mark.parametrize("record", marked, ids=lambda record: record.signature)


def points(record):
    """A generic one, and some on the real and imaginary axes, where the cuts are."""
    at = point(record)
    is_free = record.parameters[-1] not in FIXED.get(record.signature, {})
    return [at, *(along(record, at, z) for z in (-2.25, 2.25, 2.25j, -2.25j) if is_free)]


@having("abbreviates", "definition", "check", "series")
def test_equal_formulas(record):
    for text in filter(None, (record.abbreviates, record.definition, record.check, record.series)):
        for at in points(record) if text != record.series and text != record.abbreviates else [point(record)]:
            assert is_close(value(text, at), f(record, at)), (text, at)


def first_case(record, at):
    for conditions in record.cases:
        if all(mpmath.isint(x := value(part, at)) and x.real >= 0 for part in conditions.split(", ")):
            return conditions
    return None


@having("cases", "members", "reflection")
def test_special_cases(record):
    generic, generator = point(record), random.Random(record.signature)
    for conditions, text in record.cases.items():
        names = [name for name in record.parameters if Symbol(name) in formula(f"[{conditions}]").walk()]
        grid = list(product((j / 2 for j in range(-8, 9)), repeat=len(names)))
        generator.shuffle(grid)
        start = generic | ({"m": mpf(0.25)} if record.name == "whitw" else {})  # It is then finite at 0.
        choices = (start | dict(zip(names, map(mpf, choice))) for choice in grid)
        met = list(islice((at for at in choices if first_case(record, at) == conditions), 3))
        assert met, conditions
        for at in met:
            try:
                ours = value(record.definition if text == DEFINITION else text, at)
            except ZeroDivisionError:
                assert by_mpmath(record, at) is None, (text, at)
            else:
                assert is_right(ours, record, at), (text, at)
    for indices, text in record.members.items():
        pairs = zip(record.parameters, indices.split(", "))
        at = generic | {name: value(index, {"integer": mpf(-3)}) for name, index in pairs if index != "_"}
        assert is_close(value(text, at), f(record, at)), text
    if record.reflection:
        at = generic if record.has_variable else generic | {record.parameters[1]: mpf(3)}
        assert is_close(value(record.reflection, at), f(record, at))


def check_equation(equation, y, at):
    z = mpc(0.375, 0.25)
    terms = [value(c, at | {"z": z}) * d for c, d in zip(equation.coefficients, mpmath.diffs(y, z))]
    assert abs(sum(terms)) < 1e-20 * max(map(abs, terms))
    t = mpf(10) ** -13
    for text, derivative in zip(equation.values, mpmath.diffs(y, mpc(equation.point, t))):
        assert is_close(value(text, at), derivative, 1e-10)
    if equation.local:
        start = sum(value(c, at) * t ** value(s, at) * mpmath.log(t) ** k for s, k, c in equation.local)
        assert is_close(y(equation.point + t) / start, 1, 1e-10)


@having("equation")
def test_the_equation_and_the_initial_data(record):
    at = point(record)
    check_equation(record.equation, lambda z: f(record, along(record, at, z)), at)


def test_the_equations_that_depend_on_the_arguments():
    equation, parameters = hypergeometric(*(parse(text).items for text in ("[1/2, 2]", "[5/4, 3]")))
    at = {name: value(x, {}) for name, x in parameters.items()}
    check_equation(equation, lambda z: mpmath.hyper([0.5, 2], [1.25, 3], z), at)
    check_equation(polylogarithm(3), lambda z: mpmath.polylog(3, z), {})


@having("derivative", "recurrence", "inverse")
def test_relations(record):
    at, n = point(record), record.parameters[0]
    if record.derivative:
        assert is_close(
            value(record.derivative, at), mpmath.diff(lambda z: f(record, at | {"z": z}), at["z"])
        )
    if record.recurrence:
        terms = (value(c, at) * f(record, at | {n: at[n] + j}) for j, c in enumerate(record.recurrence))
        assert is_close(sum(terms), value(record.inhomogeneity, at))
    for j, text in enumerate(record.start):
        assert is_close(value(text, at), f(record, at | {n: mpf(j)}))
    for text in (text for pair in record.steps for text in pair):
        assert is_close(value(text, at), f(record, at))
    if record.inverse:
        assert is_close(oracle(record.inverse, 1)(f(record, at)), at["z"])


@having("values", "only_zero", "exact", "infinite_at")
def test_special_values(record):
    at = point(record, **({"n": 3} if record.start else WITH_LIMITS.get(record.name, {})))
    for z, text in record.values.items():
        near, tolerance = (z, 1e-20) if abs(z) < inf else (mpmath.sign(z) * mpf(10) ** 30, 1e-7)
        assert is_close(value(text, along(record, at, z)), f(record, along(record, at, near)), tolerance)
    for z in record.infinite_at if record.name != "ellippi" else ():  # mpmath needs 20 seconds for that one.
        assert abs(f(record, along(record, at, z + mpf(10) ** -30))) > 20
    if record.only_zero is not None:
        assert f(record, along(record, at, record.only_zero)) == 0
    if record.exact:
        at = along(record, at | {"s": mpf(-3)}, 4)
        assert is_close(value(as_expr(exact_value(typed(record, at))), {}), f(record, at))


@having("real_on")
def test_real_ranges(record):
    (low, high), at = record.real_on, point(record)
    grid = [z for z in (j / 8 + 1 / 64 for j in range(-40, 40, 3)) if low < z < high]
    values = [mpc(f(record, along(record, at, z))) for z in grid]
    assert all(abs(y.imag) < 1e-30 and record.bounds[0] <= y.real <= record.bounds[1] for y in values)
    assert not record.is_increasing or all(a.real < b.real for a, b in zip(values, values[1:]))  # noqa: RUF007


@having("cuts", "equation")
def test_a_function_jumps_only_on_its_cuts(record):
    at = point(record, n=2) if record.is_entire_at_integers and not record.cuts else point(record)
    for z, step in [(x, 1e-25j) for x in (-2.25, -0.25, 0.25, 2.25)] + [(2.25j, 1e-25), (-2.25j, 1e-25)]:
        places = [(mpc(value(text, along(record, at, z))), cut) for text, cut in record.known_cuts.items()]
        if not any(not w.imag and a <= w.real <= b for w, cut in places for a, b in cut.segments):
            assert is_close(*(f(record, along(record, at, mpc(z) + side * step)) for side in (1, -1)))


@having()
def test_the_enclosure_and_the_digits(record):
    for at in [] if record.abbreviates else points(record):
        with arb_precision(200), suppress(NoValue):
            assert is_close(as_mpmath(enclose(typed(record, at), {})), f(record, at), 1e-30), at
    for at in [] if record.is_internal else points(record)[: 1 if record.abbreviates else 3]:
        digits = str(hpeval.compute(str(typed(record, at)), digits=25))
        assert is_close(value(digits, {}), f(record, at)), at


@pytest.mark.parametrize(
    "key",
    [
        ("besselj", 2),
        ("hyp2f1", 4),
        ("jacobi", 4),
        ("chebyshevt", 2),
        ("atanh", 1),
        ("ci", 1),
        ("hyper", 3),
        ("zeta", 1),
    ],
)
def test_a_record_needs_no_handler(monkeypatch, key):
    """Its equation alone gives digits, on the cuts too; or else its enclosure does."""
    monkeypatch.setitem(RECORDS, key, record := RECORDS[key]._replace(handler="", definition="", cases={}))
    for at in points(record):
        assert is_close(value(str(hpeval.compute(str(typed(record, at)), digits=25)), {}), f(record, at)), at


@having("is_internal")
def test_an_internal_call_prints_as_what_users_can_type(record):
    at = point(record)
    if record.name != "regularized_hyper":  # It is written out before any result is made.
        assert is_close(value(parse(str(typed(record, at))), {}), f(record, at))


def test_parts_of_numbers_and_limits_at_infinity():
    text = "abs(3 + 4*i) + floor(pi) + ceil(-e) + sign(-pi) + Re(exp(i)) + im(log(-1)) + erf(oo) + atan(-oo)"
    assert is_close(value(str(hpeval.compute(text, digits=25)), {}), 6 + mpmath.cos(1) + mpmath.pi / 2)
    assert (
        int(str(hpeval.compute("floor(exp(100))", digits=1))[:-2])
        == 26881171418161354484126255515800135873611118
    )


def test_the_manual_lists_each_function():
    page = (Path(__file__).parents[2] / "docs" / "functions.md").read_text(encoding="utf-8")
    table = page.partition("## Special functions")[2].partition("\n### ")[0]
    listed = re.findall(r"\w+\(.*?\)", " ".join(re.findall(r"^\| (`.*?`) \|", table, re.MULTILINE)))
    assert sorted(listed) == sorted(record.signature for record in FUNCTIONS if not record.is_internal)


def test_a_list_is_no_number():
    with pytest.raises(hpeval.InputError, match="not a number"):
        hpeval.compute("abs([1, 2])")
