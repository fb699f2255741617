from fractions import Fraction

import pytest

from hpeval import InputError, PRecursive, asymptotics, prove
from hpeval.core.holonomic.reading.term_list import read_terms
from hpeval.syntax import parse, parse_equations, split_sides
from hpeval.syntax.lines import with_imaginary_unit

SIGNATURES = [
    "",
    ".",
    ". - _Author_, Mar 05 2011",
    ". - Author, Mar 05 2011",
    " [From _Author_, Mar 05 2011]",
]


@pytest.mark.parametrize("signature", SIGNATURES)
@pytest.mark.parametrize("label", ["a(n) =", "%F A999999 a(n) =", "Equals", "E.g.f.:", "For n > 0, a(n) ="])
def test_notes_around_a_formula(label, signature):
    assert parse(f"{label} n^2 - N{signature}") == parse("n^2 - N")


@pytest.mark.parametrize(
    ("line", "ini"),
    [
        ("Conjecture: D-finite with recurrence +a(n) -n*a(n-1)=0. - _Author_, Mar 05 2011", "{a(0): 1}"),
        ("%F A999999 Recurrence: a(0) = 1; for n > 0, a(n) = n*a(n-1). (End)", None),
        ("a(0) = 1; thereafter a(n) = C(n,1)*a(n-1).", None),
        ("Eq(a(n + 1), (n + 1)*a(n))", "[Eq(a(1), S(2)/2)]"),
    ],
)
def test_lines_that_define_the_factorial(line, ini):
    assert PRecursive(line, ini=ini)[6] == 720


@pytest.mark.parametrize(
    ("read", "text", "cause"),
    [
        (parse, "For even n: 2^n", "label"),
        (parse, "a(n) = 2*a(n-1)", "equation cannot stand"),
        (parse, "x^k for k >= 0", "condition on k"),
        (parse, "a(n) = n! for n >= 2 even", "is a word"),
        (split_sides, "n = Sum_{k=1..n} 1 for n >= 1", "--assume"),
        (read_terms, "0;1\n1;73\n2;1.445\n3;33.001", "1.445 on line 3 may be"),
        (PRecursive, "Formula: a(n) = a(n-1) + b(n-1)", "b is not a function"),
        (PRecursive, "a(n) = a(n-1) for n >= 2*m", "is a word"),
    ],
)
def test_what_may_change_the_meaning_is_refused(read, text, cause):
    with pytest.raises(InputError, match=cause):
        read(text)


def test_data_lines_that_were_joined():
    assert read_terms("%S A999999 1,3,9, %T A999999 27,81,243 %O A999999 2,1") == ([1, 3, 9, 27, 81, 243], 2)


def test_imaginary_literals():
    assert parse(with_imaginary_unit("1/2j + 1.5e1J**2")) == parse("1/(2*i) + (15*i)^2")
    for product in ("sum(2j, j, 1, 3)", "x2j", "2jx"):
        assert with_imaginary_unit(product) == product
    assert parse("2j") == parse("2*j")


@pytest.mark.parametrize("formula", ["(n>0) - n", "2^(n>0) - n", "3*(n>0) + n", "(n>0)(n+1)", "n!(n>0)"])
def test_an_inequality_within_a_formula_is_not_dropped(formula):
    with pytest.raises(InputError):
        parse(f"(PARI) a(n) = {formula}")


@pytest.mark.parametrize(
    "line", ["a(n) = n! (n>0).", "a(n) = n!, n >= 1", "n > 0: a(n) = n!", "a(n) = n! if n>0"]
)
def test_an_inequality_beside_a_formula_is(line):
    assert parse(line) == parse("n!")


@pytest.mark.parametrize(
    ("read", "text", "cause"),
    [
        (PRecursive, "a(0) = 1, a(n) = x*a(n-1), x > 2", "condition on x"),
        (PRecursive.from_expression, "G.f.: 1/(1-2*x)", "generating function"),
        (asymptotics, "%F A999999 E.g.f.: 1/(1-2*x).", "generating function"),
        (parse, "Product_{k=0..n-1} (3*k+1) / n!", "inside this product or after"),
        (parse, "1/Sum_{k=0..n} k! * 2^n", "inside this sum or after"),
        (parse, "2^Sum_{k=0..n} k*3", "inside this sum or after"),
    ],
)
def test_what_has_two_readings_is_refused(read, text, cause):
    with pytest.raises(InputError, match=cause):
        read(text)


@pytest.mark.parametrize("text", ["1, 1.125, 2", "1,2,4,8.125", "1.000, 2.000, 4.000", "54, 18, 6, 2.125"])
def test_plain_decimals(text):
    assert list(map(str, read_terms(text)[0])) == [str(Fraction(word)) for word in text.split(",")]


def test_a_name_s_stays_itself():
    assert str(parse("S(2)/2", names={"S"})) == "S"
    assert str(parse_equations("S(1)/2 = 1")[0]) == "S(1)/2 = 1"


def test_prove_assumes_the_stated_range():
    assert prove("Sum_{k=0..n} (-1)^k*C(n,k) = 0 for n > 0.") and not prove("Sum_{k=0..n} (-1)^k*C(n,k) = 0.")
    assert prove("sqrt(x^2) = x for x > 0") and not prove("sqrt(x^2) = x for x > -1")


@pytest.mark.parametrize("bound", ["2 k", "2!", "3−k", "2 (n+1)", "2·k", "2²"])
def test_no_part_of_a_bound_joins_the_formula(bound):
    with pytest.raises(InputError):
        prove(f"n*k = n for n > {bound}")
    with pytest.raises(InputError):
        PRecursive(f"a(n) = 2*a(n-1), for n > {bound}, a(0) = 1")


def test_a_stated_range_may_start_below_zero():
    assert not prove("sum(1, k, 1, n) = n for n > -5") and not prove("abs(n) = n for n >= -1")
    assert prove("sum(1, k, -4, n) = n + 5 for n >= -5")


@pytest.mark.parametrize("text", ["Sum_{k=0..2n} C(2n,k) = 2^2n", "H_n = Sum_{k=1..n} 1/k"])
def test_both_sides_of_a_pasted_identity_must_be_plain(text):
    with pytest.raises(InputError, match=r"exponent|depend on n"):
        prove(text)
