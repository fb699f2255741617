import pytest
from flint import acb, fmpq

from hpeval.bigint.arb import arb_precision
from hpeval.core.formulas.symbolic.printing import to_grammar
from hpeval.core.summation.dfinite.setting import ring_for
from hpeval.core.summation.limits.ends import End
from hpeval.core.summation.limits.expander import Expander
from hpeval.core.summation.limits.numeric import approximate
from hpeval.errors import UnsupportedError
from hpeval.syntax import ZERO, Symbol, call, parse

H = Symbol("h")


def error_over_its_bound(expr, h):
    ring = ring_for(expr, (), ["x"])
    values = {"n": acb(3), "a": acb(1) / 3, "b": acb(2) / 5, "h": acb(h)}
    known = bound = acb(0)
    for scale, coefficient in Expander(ring, "h", 3).expand(expr).parts.items():
        growth = sum((to_grammar(c) * H**e * call("log", H) ** logs for (e, logs), c in scale.growth), ZERO)
        size = approximate(
            call("exp", growth) * H ** scale.exponent.to_expr() * call("log", H) ** scale.logs, values
        )
        if coefficient is None:
            bound += abs(size)
        else:
            known += size * approximate(to_grammar(coefficient), values)
    return abs(approximate(expr, values) - known) / (bound.real + abs(known) * 1e-100)


@pytest.mark.parametrize("name", ["legendre", "chebyshevt", "hermite", "laguerre"])
@pytest.mark.parametrize("argument", ["h - 1", "1/h", "-1/h"])
def test_a_degree_that_is_no_integer_gives_no_polynomial(name, argument):
    indices = [parse("7/3"), parse("a")][: 1 + (name == "laguerre")]
    with arb_precision(1000):
        assert error_over_its_bound(call(name, *indices, parse(argument)), fmpq(1, 1000)) < 100


@pytest.mark.parametrize(
    ("text", "point", "limit"),
    [
        ("(1 - cos(h))/h^2", "0", "1/2"),
        ("ci(2*h) - ci(h)", "0", "log(2)"),
        ("h*(besselj(1,h)*bessely(0,h) - besselj(0,h)*bessely(1,h))", "0", "2/pi"),
        ("h*besseli(1,h)*besselk(1,h)", "oo", "1/2"),
        ("sqrt(h^2 + 3*h) - h + erf(h) + atan(-h)", "oo", "5/2 - pi/2"),
        ("h*hyp2f1(2,2,3,1-h)", "0", "2"),
        ("harmonic(2*h) - harmonic(h)", "oo", "log(2)"),
        ("binomial(2*h,h)*sqrt(h)/4^h", "oo", "1/sqrt(pi)"),
    ],
)
def test_limits(text, point, limit):
    ring = ring_for(parse(text), (), ["x"])
    term = ring.with_variable("h").convert(parse(text))
    assert End(ring, "h", parse(point), 1 if point == "0" else -1).limit(term) == ring.convert(parse(limit))


@pytest.mark.parametrize(
    ("text", "point"),
    [("polylog(1/3,h)", 1), ("legenp(1/3,2/5,h)", 1), ("coulombg(2,1,h)", 0), ("elliprj(1,2,3,h)", 0)],
)
def test_a_function_that_is_infinite_at_a_branch_point_has_no_limit(text, point):
    ring = ring_for(parse(text), (), ["h"])
    with pytest.raises(UnsupportedError):
        End(ring, "h", parse(str(point)), 1 - 2 * point).limit(ring.convert(parse(text)))
