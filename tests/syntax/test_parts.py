import random

import sympy

from hpeval.syntax import (
    IMAGINARY_UNIT,
    PI,
    Symbol,
    calls_in,
    free_symbols,
    free_variables,
    is_constant,
    parse,
    polynomial_tree,
    replace_parts,
    symbol_names,
    without_factors,
)


def random_text(choice, depth):
    if not depth:
        return choice.choice(["x", "y", "k", "pi", "2"])
    form = choice.choice(["({} + {})", "({}*{})", "besselj({}, {})", "sum({}, k, 0, {})"])
    return form.format(random_text(choice, depth - 1), random_text(choice, depth - 1))


def test_free_variables_are_those_of_sympy():
    choice = random.Random(5)
    for _ in range(40):
        expr = parse(random_text(choice, 3))
        expected = {x.name for x in sympy.sympify(expr).free_symbols}
        assert free_variables(expr) == expected
        assert is_constant(expr) == (not expected)


def test_an_index_is_bound_in_its_own_term_only():
    whole = parse("sum(k*x, k, 0, n)")
    assert free_symbols(whole) == {"x", "n"}
    assert free_symbols(whole, Symbol("k")) == symbol_names(whole) == {"k", "x", "n"}
    assert free_symbols() == set()


def test_calls_are_found_inside_calls_and_lists():
    expr = parse("hyper([sin(1)], [2], sin(cos(x)))")
    assert [node.name for node in calls_in(expr)] == ["hyper", "sin", "sin", "cos"]
    assert list(map(str, calls_in(expr, "cos", "exp"))) == ["cos(x)"]


def test_only_the_outermost_part_is_replaced():
    new = {parse("sin(x)"): parse("cos(x)"), Symbol("x"): Symbol("y")}
    assert replace_parts(parse("sin(x) + x"), new) == parse("cos(x) + y")


def test_a_factor_is_taken_out_once_for_each_mention():
    assert without_factors(parse("3*i*pi*pi"), PI, IMAGINARY_UNIT) == 3 * PI
    assert without_factors(PI, PI) == parse("1")
    assert without_factors(3 * PI, PI, PI) is None


def test_any_node_has_terms_and_factors():
    total, product = parse("a + b"), parse("a*b")
    assert total.terms == product.factors == (Symbol("a"), Symbol("b"))
    assert (total.factors, product.terms) == ((total,), (product,))
    assert [parse(text).as_integer() for text in ("-6/2", "0", "1/2", "n")] == [-3, 0, None, None]


def test_a_polynomial_has_no_zero_terms_and_no_zeroth_power():
    assert polynomial_tree([5, 0, 1, -2], Symbol("x")) == parse("5 + x^2 - 2*x^3")
    assert polynomial_tree([], Symbol("x")) == parse("0")
