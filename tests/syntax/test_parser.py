import random
from fractions import Fraction

import gmpy2
import pytest
from flint import fmpq, fmpz

from hpeval import HpevalError, InputError, UnsupportedError
from hpeval.analytic.exact import exact_value
from hpeval.syntax import (
    Call,
    Derivative,
    Number,
    Symbol,
    parse,
    parse_count,
    parse_equation,
    parse_equations,
    parse_list,
    parse_range,
    to_expr,
    to_latex,
)
from hpeval.syntax.parser import MAX_NESTING
from hpeval.syntax.tokens import MAX_LENGTH


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("0.09", fmpq(9, 100)),
        ("1.5e-3", fmpq(3, 2000)),
        ("1.5e−3", fmpq(3, 2000)),
        ("2E–1", fmpq(1, 5)),
        (".5", fmpq(1, 2)),
        ("1_000", 1000),
        ("-2^2", -4),
        ("2^3^2", 512),
        ("2^-1", fmpq(1, 2)),
        ("1-2-3", -4),
        ("12/2/3", 2),
        ("2(3+4)", 14),
        ("3!^2", 36),
        ("2^3!", 64),
        ("2½", fmpq(5, 2)),
        ("10⁻²", fmpq(1, 100)),
        ("√9²", 9),
        ("7!!", 105),
        ("6!!", 48),
        ("2**3 − 1 × 2", 6),
        ("harmonic(3, 2)", fmpq(49, 36)),
        ("sum(beta(-k, 1), k, 1, 3)", fmpq(-11, 6)),
        ("sum(beta(3, k), k, -4, -3)", fmpq(-5, 12)),
        ("sum(harmonic(k, -1), k, -300, -300)", 300 * 299 // 2),
        ("sum(harmonic(k, 0), k, -3, 1)", -5),
        ("sum(harmonic(k, -2), k, 0, 3)", 1 + 5 + 14),
        ("--1", 1),
    ],
)
def test_values(text, value):
    assert exact_value(parse(text)) == value


@pytest.mark.parametrize(
    ("typed", "plain"),
    [
        ("Pi + π + PI", "pi + pi + pi"),
        ("4 ArcTan[1]", "4*atan(1)"),
        ("ln(2) + arctan(1)", "log(2) + atan(1)"),
        ("2I·E", "2*i*e"),
        ("ζ(3)Γ(½)", "zeta(3)*gamma(1/2)"),
        ("√−2π", "sqrt(-2)*pi"),
        ("√2π", "sqrt(2)*pi"),
        ("2n(n+1)²", "2*n*(n+1)^2"),
        ("Log[2, 8]", "log(8, 2)"),
        ("Sum[1/k^2, {k, 1, Infinity}]", "sum(1/k^2, k, 1, oo)"),
        ("Sum(1/k**2, (k, 1, inf))", "sum(1/k^2, k, 1, oo)"),
        ("sum(1/k², k=1..∞)", "sum(1/k^2, k, 1, oo)"),
        ("HypergeometricPFQ[{1}, {2}, x]", "hyper([1], [2], x)"),
        ("sum(I^i, i, 0, 3)", "sum(i^i1, i1, 0, 3)"),
    ],
)
def test_spellings(typed, plain):
    expected = parse(plain.replace("i^i1", "j^i1"))
    assert parse(typed) == expected.substitute({"j": Symbol("i")})


@pytest.mark.parametrize(
    ("typed", "plain", "unknown"),
    [
        ("(n+2)u(n+1) == 2(2n+1)u(n)", "(n+2)*u(n+1) = 2*(2*n+1)*u(n)", "u"),
        ("n(n+1)a[n] = a[n-1]", "n*(n+1)*a(n) = a(n-1)", "a"),
        ("u(n+1) = nu(n)", "u(n+1) = n*u(n)", "u"),
        ("I(n+1) = a(n+1)I(n)", "I(n+1) = a*(n+1)*I(n)", "I"),
        ("xy″ + y′ + xy = 0", "x*y'' + y' + x*y = 0", "y"),
        ("diff(f(t), t, 2) + f(t)", "f''(t) + f(t) = 0", "f"),
        ("Dx^2 + x(1-x)", "Dx^2 + x*(1-x) = 0", None),
    ],
)
def test_equations(typed, plain, unknown):
    equation = parse_equation(typed)
    assert (str(equation), equation.unknown) == (plain, unknown)


def test_lists_and_ranges():
    value, slope = parse_equations("y(0)=1; y'(0)=2/3")
    assert (value.left, slope.left) == (Call("y", (parse("0"),)), Derivative("y", 1, parse("0")))
    assert parse_list("[0, 1+i]") == parse_list("0, 1+i") == [parse("0"), parse("1+i")]
    assert parse_range("k=0..n") == ("k", parse("0"), Symbol("n"))
    assert parse_range("k") == ("k", None, None)


@pytest.mark.parametrize(
    ("read", "text"),
    [
        (parse_list, "0, 0,5"),
        (parse_list, "0;1,5+i"),
        (parse_list, "[0,5; 1]"),
        (parse, "hyper([0,5, 1], [2], 0.1)"),
        (parse_equations, "y(0)=1,5"),
        (parse_equations, "y(0)=1,5; y'(0)=2"),
    ],
)
def test_a_decimal_comma_is_not_taken_for_a_separator(read, text):
    with pytest.raises(InputError, match="decimal comma"):
        read(text)


def test_commas_that_are_used_alike_separate():
    assert parse_list("0,1,2") == parse_list("0, 1, 2,") == parse_list("0;1;2") == list(map(parse, "012"))
    assert parse_list("binomial(5,2), 1")[0] == parse("binomial(5, 2)")
    assert parse("hyper([1,2], [3], 1/2)") == parse("hyper([1, 2],[3],1/2)")


def test_a_function_that_repeats_its_argument_cannot_be_nested_for_ever():
    with pytest.raises(UnsupportedError, match="limit"):
        parse("cot(" * 60 + "1" + ")" * 60)


def test_substitution_captures_nothing():
    result = parse("sum(k*n, k, 0, k)").substitute({"n": Symbol("k"), "k": 3})
    assert result.free_symbols == {"k"}
    assert exact_value(result.substitute({"k": 10})) == 60


@pytest.mark.parametrize(
    ("text", "words", "column"),
    [
        ("1 + * 2", "should be", 4),
        ("(1+2", 'expected ")"', 4),
        ("exp(0,5)", "decimal comma", 0),
        ("2 + sine(2)", "Did you mean sin?", 4),
        ("1 000", "two numbers", 2),
        ("1 $ 2", "'$'", 2),
        ("sin x", "parentheses", 0),
        ("k!!", "parity", 1),
        ("sum(k, 1, 2, 3)", "variable", 0),
        ("", "ends", 0),
        ('__import__("os")', "'_'", 0),
        ("3,14", "decimal comma", 1),
    ],
)
def test_errors_point_at_the_place(text, words, column):
    with pytest.raises(InputError) as caught:
        parse(text)
    message, _, mark = str(caught.value).split("\n")
    assert words in message
    assert mark.index("^") - 2 == column


@pytest.mark.parametrize(
    "text",
    ["(" * 5000 + "1" + ")" * 5000, "2^" * 5000 + "2", "3" + "! " * 5000, "√" * 5000, "1" * (MAX_LENGTH + 1)],
    ids=["brackets", "powers", "factorials", "roots", "length"],
)
def test_limits(text):
    with pytest.raises(UnsupportedError, match="limit"):
        parse(text)


def test_what_is_just_within_the_limits_prints_back():
    expr = parse("exp(1+" * (MAX_NESTING - 1) + "x" + ")" * (MAX_NESTING - 1))
    assert parse(str(expr)) == expr
    assert parse("9" * 5000) == Number(fmpq(fmpz(10) ** 5000 - 1))


def random_text(rng, depth):
    if depth == 0:
        return rng.choice(["x", "y", "2", "3", "0.5"])
    a, b = random_text(rng, depth - 1), random_text(rng, rng.randrange(depth))
    return rng.choice(
        [f"({a}+{b})", f"({a}-{b})", f"{a}*{b}", f"{a}/({b})", f"(-{a})", f"({a})^2", f"({a})^-3"]
    )


def test_printed_text_keeps_its_value():
    rng = random.Random(1)
    for _ in range(300):
        expr = parse(random_text(rng, 4))
        point = {"x": fmpq(17, 13), "y": fmpq(-29, 11)}
        try:
            value = exact_value(expr.substitute(point))
        except InputError:
            continue
        assert exact_value(parse(str(expr)).substitute(point)) == value


def test_fuzzed_text_raises_only_our_errors():
    words = [
        *"()[]{},=+-*/^!'.√²½ ",
        "..",
        "!!",
        "1e999",
        "0",
        "2",
        "x",
        "y",
        "u",
        "k",
        "I",
        "oo",
        "sum",
        "diff",
    ]
    words += ["log", "hyper", "harmonic", "root", "xy", "Dx", "\0", "é"]
    rng, accepted = random.Random(2), 0
    for _ in range(4000):
        text = "".join(rng.choices(words, k=rng.randint(1, 9)))
        for read in (parse, parse_equations, parse_list, parse_range, lambda text: parse_count(text, "n")):
            try:
                result = read(text)
            except HpevalError:
                continue
            if read is parse:
                accepted += bool(str(result) and to_latex(result))
    assert accepted > 100


def test_latex():
    assert to_latex(parse("sum(binomial(n,k)^2/(k+1), k, 0, oo) - sqrt(pi)/2")) == (
        r"\sum_{k=0}^{\infty} \frac{{\binom{n}{k}}^{2}}{k + 1} - \frac{\sqrt{\pi}}{2}"
    )


@pytest.mark.parametrize(
    "text", ["1000000", "1e6", "10^6", "1,000,000", "1_000_000", "1M", "1000k", "1 million", 1e6]
)
def test_counts(text):
    assert parse_count(text, "digits") == 10**6


@pytest.mark.parametrize("text", ["-5", "1.5", "ten", "1,5M", "1.000", "", True, 0.5, None])
def test_bad_counts(text):
    with pytest.raises(InputError, match="digits"):
        parse_count(text, "digits")


def test_exact_numbers_are_taken_and_floats_are_not():
    for value in (Fraction(1, 3), gmpy2.mpq(1, 3), fmpq(1, 3), "1/3"):
        assert to_expr(value) == Number(fmpq(1, 3))
    with pytest.raises(InputError, match=r'Quote it: "0\.1"'):
        to_expr(0.1)
