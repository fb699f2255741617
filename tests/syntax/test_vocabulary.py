"""Names of functions that stay free for symbols and unknowns, and calls with the wrong number of arguments."""

import re

import pytest

from hpeval import DFinite, InputError, PRecursive, UnsupportedError
from hpeval.syntax import CONSTANTS, parse, parse_equation, parse_equations, to_latex, vocabulary

FREE = sorted(name for name in vocabulary.CALLABLE_NAMES - CONSTANTS if not vocabulary.is_reserved(name))
EQUATIONS = [
    "N'' = x*N",
    "diff(N(x), x, 2) = x*N(x)",
    "N(n+1) = a(n+1)*N(n)",
    "n(n+1)N[n+1] = N[n] + sin(n)",
    "N(x) = x + N(x)^2",
    "y' = N^2 (x+1) y + N 2",
    "u(n+1) = N*u(n)",
]


@pytest.mark.parametrize(
    ("read", "text"),
    [
        *((parse_equation, text) for text in EQUATIONS),
        (parse_equations, "N(0)=1, N(1)=2(1+pi)"),
        (parse, "2 N x + sum(N^k, k, 0, 3) + sum(N, N, 1, 3)"),
    ],
)
def test_a_free_name_is_read_like_any_other(read, text):
    plain = repr(read(text.replace("N", "www")))
    for name in [*FREE, "Psi", "Beta", "conjugate"]:
        assert repr(read(text.replace("N", name))) == plain.replace("www", name)


@pytest.mark.parametrize(
    ("text", "unknown"),
    [
        ("y' = diff(sinc(x), x)", "y"),
        ("u(n+1) = u(n) + fac2(n) + fac2(n+1) + fac2(n+2)", "u"),
        ("psi(n+1) = fac2(n)*psi(n)", "psi"),
        ("psi(0) = digamma(1) + digamma(2)", "psi"),
        ("y(0) = sinc(1)", "y"),
    ],
)
def test_the_unknown_among_functions(text, unknown):
    assert parse_equation(text).unknown == unknown


def test_equations_in_such_names():
    assert str(DFinite("psi'(x) = psi(x)", ini="psi(0)=1").evaluate(1, digits=5)) == "2.71828"
    assert PRecursive("sign(n+1) = -2*sign(n)", ini="sign(0)=1")[5] == -32
    assert parse("Re(1 - x) + Re") == parse("Re*(1 - x) + Re")


@pytest.mark.parametrize(
    ("text", "signatures", "is_decimal"),
    [
        (
            "zeta(1, 2, 3, 4)",
            "1, 2 or 3 arguments, not 4. Write zeta(z) or zeta(s, a) or zeta(s, a, n).",
            False,
        ),
        ("gamma(2,1/3)", "Write gamma(x).", False),
        ("gamma(0.5,2)", "Write gamma(x).", False),
        ("psi(1)", "Write psi(m, x).", False),
        ("sin(1,2,x)", "Write sin(z).", False),
        ("besselj(0, 2,5)", "Write besselj(n, z).", True),
    ],
)
def test_a_wrong_count_shows_the_signatures(text, signatures, is_decimal):
    with pytest.raises(InputError, match=re.escape(signatures)) as error:
        parse(text)
    assert ("decimal comma" in str(error.value)) == is_decimal


@pytest.mark.parametrize(
    ("spelt", "plain"),
    [
        ("PolyGamma[2, x]", "psi(2, x)"),
        ("HurwitzZeta[s, x]", "zeta(s, x)"),
        ("ProductLog[-1, x]", "lambertw(x, -1)"),
        ("LambertW(x, -1)", "lambertw(x, -1)"),
        ("EllipticPi[n, x, m]", "ellippi(n, x, m)"),
        ("ArcSech[x] + Ceiling[x] + Khinchin", "asech(x) + ceil(x) + khinchin"),
        ("acot(-Infinity)", "0"),
    ],
)
def test_spellings(spelt, plain):
    assert parse(spelt) == parse(plain)


def test_an_ambiguous_name_is_refused():
    with pytest.raises(InputError, match="several meanings"):
        parse("Li(3)")


def test_internal_calls_print_as_typed():
    expr = parse("ellippi(z + 1, asin(m/2), n)^2")
    assert expr.base.name == "ellippi_sine"
    assert parse(str(expr)) == expr
    assert "arcsin" in to_latex(expr)


def test_nested_reductions_are_limited():
    with pytest.raises(UnsupportedError, match="nested past the limit"):
        parse("bernpoly(9, " * 12 + "x" + ")" * 12)
