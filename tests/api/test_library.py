"""The top-level functions answer as the commands do, take SymPy's objects, and display in a notebook."""

import json
import re
import subprocess
import sys
from fractions import Fraction
from math import comb

import mpmath
import pytest
import sympy
from matplotlib.mathtext import MathTextParser
from sympy import Eq, Function, Symbol, binomial, oo

import hpeval
from hpeval import InputError, compute
from hpeval.api import progress
from hpeval.api.display import words

n, k, m = sympy.symbols("n k m", integer=True)
x, t = sympy.symbols("x t")
y, u = Function("y"), Function("u")


@pytest.mark.parametrize(
    ("command", "call"),
    [
        (["sum", "x^k/k", "--over", "k=1..oo"], lambda: hpeval.summation("x^k/k", "k", 1, "oo")),
        (["sum", "sum(1/k,k,1,n)"], lambda: hpeval.summation(sympy.Sum(1 / k, (k, 1, n)))),
        (
            ["integrate", "exp(-x*t)", "--over", "t=0..oo", "--assume", "x > 1"],
            lambda: hpeval.integrate(sympy.exp(-x * t), (t, 0, oo), assume=x > 1),
        ),
        (["solve", "y'' = y"], lambda: hpeval.solve(Eq(y(x).diff(x, 2), y(x)))),
        (
            ["solve", "u(n+1) = 3*u(n)", "--ini", "u(0)=2"],
            lambda: hpeval.solve(u(n + 1) - 3 * u(n), {u(0): 2}),
        ),
        (["prove", "2^n = n + 1"], lambda: hpeval.prove(Eq(2**n, n + 1))),
        (["guess", "1,2,6,20,70,252,924,3432"], lambda: hpeval.guess(comb(2 * j, j) for j in range(8))),
        (["factor", "Dx^2 - 4"], lambda: hpeval.factor(hpeval.OreAlgebra("Dx")("Dx^2 - 4"))),
        (["verify", "pi", "--at", "100"], lambda: hpeval.verify(sympy.pi, at=100)),
    ],
    ids=lambda value: value[1] if isinstance(value, list) else "",
)
def test_an_answer_is_that_of_the_command(cli, command, call):
    answer, fields = call(), json.loads(cli(*command, "--json").stdout)
    assert {key: getattr(answer, key) for key in fields} == fields
    assert f"{answer}\n" == cli(*command).stdout
    shown = answer._repr_latex_()
    assert (
        shown.count("$") == 2
        and shown.count("{") == shown.count("}")
        and not re.search(r"(?<!\\)%|&&", shown)
    )
    assert all(remark[:15] in shown for remark in fields.get("remarks", ()))


@pytest.mark.parametrize("name", ["e", "i", "pi", "gamma", "E", "a_{1}"])
def test_symbols_come_back_as_they_went_in(name):
    a = Symbol(name)
    form = sympy.sympify(hpeval.summation(binomial(n, k) * a**k * sympy.E, k, 0, n).closed_form)
    assert form.subs({n: 3, a: 4}) == 125 * sympy.E


def test_an_index_may_be_called_i():
    i = Symbol("i")
    for answer in (hpeval.summation(sympy.I * i, i, 1, n), hpeval.summation("I*i", i, 1, n)):
        assert sympy.sympify(answer.closed_form).subs(n, 4) == 10 * sympy.I


def test_declarations_of_symbols_are_assumed():
    p = Symbol("p", positive=True)
    assert hpeval.prove(Eq(sympy.log(p**2), 2 * sympy.log(p), evaluate=False))
    assert not hpeval.prove(Eq(sympy.log(x**2), 2 * sympy.log(x)))
    for top in (n, m):  # An index is not taken below its first value.
        assert hpeval.prove(Eq(sympy.Sum(binomial(top, k), (k, 0, top)), 2**top))


@pytest.mark.parametrize(
    "ini",
    [
        {0: 0, 1: 2},
        {"y(0)": 0, "y'(0)": "2"},
        {y(0): 0, y(x).diff(x).subs(x, 0): 2},
        [Eq(y(0), 0), Eq(y(x).diff(x).subs(x, 0), 2)],
    ],
)
def test_initial_values(ini):
    equation = y(x).diff(x, 2) + y(x)
    assert sympy.sympify(hpeval.solve(equation, ini).closed_form) == 2 * sympy.sin(x)
    assert hpeval.DFinite(equation, ini).series(4) == [0, 2, 0, Fraction(-1, 3)]
    assert float(hpeval.ode(equation, ini, at=1, digits=20)) == pytest.approx(2 * mpmath.sin(1), 1e-15)


def test_terms():
    recurrence = Eq(u(n + 1), 3 * u(n))
    assert hpeval.term(recurrence, {u(0): 1}, 300) == 3**300
    assert hpeval.term(recurrence, [1], "2..4", mod=10) == [9, 7, 1]


@pytest.mark.parametrize(
    "call",
    [
        lambda: hpeval.summation("k"),
        lambda: hpeval.summation("k", 3, 0, "n"),
        lambda: hpeval.summation("k", "k=0..n", 0, "n"),
        lambda: hpeval.summation("k", "k", 0, 2.5),
        lambda: hpeval.solve(None),
        lambda: hpeval.solve(y(x).diff(x) - Symbol("xy")),
        lambda: hpeval.solve("y' = y", kind="nice"),
        lambda: hpeval.solve("y' = y", {"y(0)": 0.1}),
        lambda: hpeval.prove(Eq(x, x)),
        lambda: hpeval.guess({1, 2, 3}),
        lambda: hpeval.verify("pi", 3),
    ],
)
def test_bad_input(call):
    with pytest.raises(InputError):
        call()


def test_conversions_keep_what_is_proven():
    value = compute("exp(1+i)", 100)
    number, symbolic = mpmath.mpmathify(value), sympy.sympify(value)  # At mpmath's 15 digits.
    with mpmath.workdps(120):
        assert abs(number - mpmath.exp(1 + 1j)) < 1e-100
    assert abs((symbolic - sympy.exp(1 + sympy.I)).evalf(120)) < 1e-100
    assert float(compute("-1/3", 20)) == -1 / 3 and complex(compute("2*i")) == 2j


def test_conversions_lose_nothing_in_silence():
    with mpmath.workdps(500), pytest.warns(RuntimeWarning, match="bits"):
        mpmath.mpmathify(compute("pi", 10))
    with pytest.raises(TypeError):
        float(compute("1 + i/10^400", 500))
    for text in ("exp(1000)", "exp(-1000)"):
        with pytest.raises(OverflowError):
            float(compute(text, 20, significant=True))


def test_a_long_value_is_shown_in_short():
    value = compute("exp(i - 1000)", 10_000, significant=True)
    shown = value._repr_latex_()
    assert len(shown) < 250 and shown.count("10^{-435}") == 2 and repr(value).count("...") == 2
    MathTextParser("path").parse(shown)


def test_sequences_and_functions_show_their_values():
    assert r"u\left(1\right) = 7" in hpeval.PRecursive("a(n+2) = a(n)", [5, 7])._repr_latex_()
    assert r"y''\left(1\right) = 12" in hpeval.DFinite("y' = 2*y", "y(1)=3")._repr_latex_()
    assert hpeval.PRecursive("a(n+1) = a(n)", [10**4000])._repr_latex_().count("0") > 4000
    assert hpeval.Formula("+".join(f"x^{j}" for j in range(3000)))._repr_latex_() is None


def test_words_stay_words():
    assert re.fullmatch(r"(\\text\{[\w :]*\}|\\backslash |\\[{}$]|\\[lg]t )*", words(r"}\href{a:b}$<b>"))


def test_progress_is_shown_only_if_asked(monkeypatch, capsys):
    monkeypatch.setattr(progress, "_SILENT_SECONDS", -1)
    monkeypatch.setattr(progress, "_REFRESH_SECONDS", 0.001)
    for asked in (False, True):
        compute("zeta(3)", 200_000, progress=asked)
        hpeval.integrate("t^n*exp(-t)", "t", 0, "oo", progress=asked)
        shown = capsys.readouterr().err
        assert (
            ("% done" in shown and "telescoping over t" in shown and shown[-2:] == " \r")
            if asked
            else not shown
        )


def test_neither_sympy_nor_mpmath_is_loaded():
    program = (
        "import sys, hpeval; assert 'flint' not in sys.modules; float(hpeval.compute('pi'));"
        "hpeval.summation('k', 'k', 0, 'n')._repr_latex_(); assert not {'sympy', 'mpmath'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", program], check=True)


def test_the_objects_of_the_core_take_and_give_sympy():
    catalan = hpeval.DFinite.from_algebraic(Eq(y(x), x + y(x) ** 2), {y(0): 0})
    assert catalan.series(5) == [0, 1, 1, 2, 5]
    assert sympy.sympify(hpeval.OreAlgebra("Dx")("Dx")(sympy.sin(x))) == sympy.cos(x)
    assert sympy.sympify(hpeval.term(u(n + 1) - x * u(n), [1], 3)) == x**3


def test_underscores_in_an_unknown_stay_text():
    latex = hpeval.solve("a_b_c' = a_b_c", "a_b_c(0)=1").to_latex()
    assert r"a\_b\_c" in latex and "a_b" not in latex


def test_a_boundary_and_a_tree_are_shown_for_what_they_are():
    assert "only proven" in compute("sin(1)^2 + cos(1)^2", 3)._repr_latex_()
    assert "only proven" not in compute("1", 3)._repr_latex_()
    image = hpeval.OreAlgebra("Dx")("Dx")("sin(x)")
    assert repr([image]) == "[cos(x)]" and image._repr_latex_().startswith(r"$\cos")


def test_a_system_may_have_its_values_in_the_text():
    assert hpeval.solve("y' = z, z' = -y, y(0) = 0, z(0) = 1").closed_form == "sin(x)"
