"""Conversions from and to SymPy keep the value. SymPy's numbers, which come from mpmath, are the reference."""

import re

import pytest
import sympy
from sympy import Rational as R
from sympy.abc import e, i, k, n, x

import hpeval
from hpeval import Formula, InputError, UnsupportedError, compute
from hpeval.functions import RECORDS
from hpeval.syntax import CONSTANTS, VARIABLE_PLACES, to_expr
from hpeval.syntax.from_sympy import _FORMULAS, _NAMES

pytestmark = pytest.mark.with_arb

WHOLE = {"bernoulli", "bernoullib", "eulernum", "bernpoly", "eulerpoly", "psi", "harmonic", "spherharm"}
CALLS = {
    ("hyper", 3): "hyper([1/3, 2], [5/4], x)",
    ("meijerg", 3): "meijerg([[1/3], []], [[1/2], [1/5]], x)",
    ("meijerg", 4): "meijerg([[1/3], []], [[1/2], [1/5]], x, 2)",
    ("hyp2f0", 3): "hyp2f0(1/3, 1/2, -x)",
    ("airyai", 2): "airyai(x, 1) + airyai(x, 3)",
    ("airybi", 2): "airybi(x, 1) + airybi(x, 3)",
    ("lambertw", 2): "lambertw(x, -1)",
    ("root", 3): "root(x, 3, 1)",
    ("subfactorial", 1): "subfactorial(5) + x",
    ("zeta", 3): "zeta(3, x, 1)",
    ("legenp", 4): "legenp(1/3, 1/5, x + 1, 3)",
    ("legenq", 4): "legenq(1/3, 1/5, x + 1, 3)",
    ("qpochhammer", 3): "qpochhammer(1/3, x, 4)",
    ("qbinomial", 3): "qbinomial(5, 2, x)",
    ("sum", 4): "sum(x^i, i, 1, 4) + sum(k, k, 5, 1)",
    ("product", 4): "product(x + e, e, 1, 4)",
    ("integral", 4): "integral(exp(t), t, 0, x)",
    ("diff", 2): "diff(sin(x), x)",
    ("diff", 3): "diff(sin(x), x, 2)",
    ("limit", 3): "limit((1 + x/n)^n, n, oo)",
    ("rootof", 2): "rootof(t^3 - t - 1, 1.3)",
    ("rootof", 3): "rootof(t^2 + t + 1, t, -i)",
}


def close(ours, theirs):
    return abs(complex(compute(ours, 20)) - complex(theirs)) < 1e-12 * (1 + abs(complex(theirs)))


def call_of(name, count):
    if (name, count) in CALLS:
        return CALLS[name, count]
    assert name not in VARIABLE_PLACES
    indices = ["3", "2", "1/3"] if name in WHOLE else ["1/3", "2/5", "3/7", "5/4", "7/5"]
    return f"{name}({', '.join([*indices[: count - 1], '1' if name in WHOLE and count == 1 else 'x'])})"


@pytest.mark.parametrize(
    "text",
    [call_of(*key) for key, record in RECORDS.items() if not record.is_internal and key[0] != "contfrac"]
    + sorted(CONSTANTS - {"oo"})
    + ["ellipf(asin(x), 1/3)", "ellipe(asin(x), 1/3)", "ellippi(1/5, asin(x), 1/3)", "gammainc(1/3, 0, x)"],
)
def test_each_function_has_its_value_in_sympy(text):
    theirs = sympy.sympify(Formula(text))
    if theirs.has(sympy.Limit, sympy.Derivative, sympy.Product):
        theirs = theirs.doit()
    number = text.replace("(x", "((5/8)").replace(" x", " (5/8)").replace("-x", "-(5/8)")
    assert close(
        "cos(5/8)" if text == "diff(sin(x), x)" else "-sin(5/8)" if "diff" in text else number,
        theirs.subs(x, R(5, 8)).evalf(20),
    )


@pytest.mark.parametrize(
    ("name", "count"), [key for key in (*_NAMES, *_FORMULAS) if key[0] not in ("hyper", "meijerg")]
)
def test_each_function_of_sympy_keeps_its_value(name, count):
    is_whole = re.search(
        "bern|euler|polyg|harm|Ynm|factorial2|subf|lucas|fib|^[jy]n|_prob|lag|gegen|jac", name
    )
    args = [3, 2, R(1, 3), R(1, 5)] if is_whole else [R(2, 3), R(2, 5), R(3, 7), R(4, 5)]
    args = {("bernoulli", 1): [1], ("LambertW", 2): [R(2, 3), -1]}.get((name, count), args[:count])
    symbols = sympy.symbols(f"a:{count}")
    function = getattr(sympy, name)
    text = str(to_expr(function(*symbols)))
    for symbol, value in zip(symbols, args):
        text = text.replace(symbol.name, f"({value})")
    assert close(
        text, function(*args).replace(sympy.erf2, lambda a, b: sympy.erf2(a, b).rewrite(sympy.erf)).evalf(20)
    )


@pytest.mark.parametrize(
    "expr",
    [
        sympy.Sum(sympy.I / i**2, (i, 1, sympy.oo)),
        sympy.Sum(e * sympy.E * k, (e, 1, k), (k, 1, 4)),
        sympy.Sum(k, (k, 5, 1)),
        sympy.Product(k, (k, 5, 1)),
        sympy.Integral(sympy.exp(-(x**2)), (x, -sympy.oo, sympy.oo)),
        sympy.Limit((1 + x) ** (1 / x), x, 0),
        sympy.Limit(sympy.sqrt(x**2 + 1) / x, x, -sympy.oo),
        sympy.hyper([1, 2], [R(1, 3)], R(1, 2)),
        sympy.meijerg([[1], []], [[R(1, 2)], [0]], 2),
        sympy.CRootOf(x**5 - x - 1, 1),
    ],
    ids=str,
)
def test_constructs_keep_their_value(expr):
    assert close(expr, expr.doit().evalf(20))


def test_a_backward_range_stays_empty():
    total = sympy.sympify(Formula("sum(k, k, 3, n)"))
    assert [total.subs(n, j).doit() for j in range(5)] == [0, 0, 0, 3, 7]


def test_conditions_and_decimals():
    assert sympy.sympify(Formula("abs(x) < 1")) == (abs(x) < 1)
    assert sympy.sympify(Formula("integer(n)")).subs(n, R(1, 2)) == sympy.false
    assert sympy.sympify(Formula("0.25*n")) == sympy.Float("0.25") * n


@pytest.mark.parametrize(
    ("expr", "error", "words"),
    [
        (sympy.Float(0.5) * sympy.pi, InputError, "floating-point"),
        (sympy.Symbol("pi"), InputError, "no value"),
        (sympy.Symbol("zeta3"), InputError, "no value"),
        (sympy.zoo, UnsupportedError, "ComplexInfinity"),
        (sympy.Sum(sympy.fibonacci(k, 2), (k, 1, 2)), UnsupportedError, "fibonacci"),
        (
            sympy.Sum(sympy.Sum(k, (k, 1, 2)) * (y := sympy.Symbol("k", real=True)), (y, 1, 2)),
            InputError,
            "two",
        ),
    ],
    ids=str,
)
def test_refusals(expr, error, words):
    with pytest.raises(error, match=words):
        compute(expr)


@pytest.mark.parametrize("name", ["e", "I", "pi", "gamma", "oo", "π", "x+1", "1", "sin", r"\alpha_{1}"])
def test_any_name_is_one_free_symbol(name):
    assert str(found := to_expr(sympy.Symbol(name))).isidentifier() and found.name not in CONSTANTS


@pytest.mark.parametrize(
    "expr",
    [
        sympy.Symbol("A", commutative=False),
        sympy.Symbol("z", imaginary=True),
        sympy.Function("f")(n) - sympy.Function("f'")(n),
    ],
    ids=str,
)
def test_what_would_lose_its_meaning_is_refused(expr):
    with pytest.raises((InputError, UnsupportedError), match=r"declared|both read as"):
        to_expr(expr)


@pytest.mark.parametrize(
    "text",
    [
        "chebyshevt(1/3, -1/2)",
        "chebyshevu(1/3, -1/2)",
        "hermite(1/3, -1/2)",
        "legendre(1/3, -1/2)",
        "legenp(2, 1/3, -1/2)",
        "ellippi(-1/3, 7/3, 0)",
    ],
)
def test_values_that_sympy_would_simplify_wrongly(text):
    assert close(text, sympy.sympify(Formula(text)).evalf(20))


def test_an_operator_from_sympy_has_its_coefficients_on_the_left():
    x, dx = sympy.symbols("x Dx")
    algebra = hpeval.OreAlgebra("Dx")
    assert algebra(x * dx**2 + dx / (x + 1) - 3) == algebra([-3, "1/(x+1)", "x"])
    for lost_order in ((dx - x) * (dx + 1), (dx - x) ** 2):
        with pytest.raises(hpeval.InputError, match="commute"):
            algebra(lost_order)


def test_unequal_is_not_a_factorial():
    m = sympy.Symbol("n")
    for claim in (sympy.Ne(m, m + 1, evaluate=False), "n != n + 1"):
        with pytest.raises(hpeval.InputError, match="only in a condition"):
            hpeval.prove(claim)


def test_terms_of_sequences_stay_exact_in_sympy():
    assert sympy.sympify(hpeval.term("u(n+1) = 3*u(n)", [1], 100)) - 3**100 is sympy.S.Zero
    assert sympy.sympify(hpeval.term("u(n+1) = u(n)/3", [1], 2)) == sympy.Rational(1, 9)


def test_an_indefinite_integral_names_the_cause():
    x = sympy.Symbol("x")
    with pytest.raises(hpeval.InputError, match="for an antiderivative"):
        hpeval.integrate(x**2, x)


@pytest.mark.parametrize("point", ["1/2", "-7/3"])
def test_harmonic_numbers_between_the_integers(point):
    theirs = sympy.harmonic(sympy.Rational(point), 3)
    assert float(hpeval.compute(f"harmonic({point}, 3)")) == pytest.approx(float(theirs), 1e-13)
