import random

import sympy

from hpeval import syntax
from hpeval.syntax import IMAGINARY_UNIT, PI, Symbol, free_symbols, parse, polynomial_tree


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
        assert expr.free_variables == expected
        assert expr.is_constant == (not expected)


def test_an_index_is_bound_in_its_own_term_only():
    whole = parse("sum(k*x, k, 0, n)")
    assert whole.free_symbols == {"x", "n"}
    assert free_symbols(whole, Symbol("k")) == whole.symbol_names == {"k", "x", "n"}
    assert free_symbols() == set()


def test_calls_are_found_inside_calls_and_lists():
    expr = parse("hyper([sin(1)], [2], sin(cos(x)))")
    assert [node.name for node in expr.calls()] == ["hyper", "sin", "sin", "cos"]
    assert list(map(str, expr.calls("cos", "exp"))) == ["cos(x)"]


def test_only_the_outermost_part_is_replaced():
    new = {parse("sin(x)"): parse("cos(x)"), Symbol("x"): Symbol("y")}
    assert parse("sin(x) + x").replace_parts(new) == parse("cos(x) + y")


def test_a_factor_is_taken_out_once_for_each_mention():
    assert parse("3*i*pi*pi").without_factors(PI, IMAGINARY_UNIT) == 3 * PI
    assert PI.without_factors(PI) == parse("1")
    assert (3 * PI).without_factors(PI, PI) is None


def test_any_node_has_terms_and_factors():
    total, product = parse("a + b"), parse("a*b")
    assert total.terms == product.factors == (Symbol("a"), Symbol("b"))
    assert (total.factors, product.terms) == ((total,), (product,))
    assert [parse(text).as_integer() for text in ("-6/2", "0", "1/2", "n")] == [-3, 0, None, None]


def test_a_polynomial_has_no_zero_terms_and_no_zeroth_power():
    assert polynomial_tree([5, 0, 1, -2], Symbol("x")) == parse("5 + x^2 - 2*x^3")
    assert polynomial_tree([], Symbol("x")) == parse("0")


def test_the_operations_that_were_released_as_functions_still_are():
    expr = parse("sum(x^k, k, 0, n) + sin(x)")
    series, sine = syntax.children(expr)
    assert syntax.substitute(sine, {"x": 2}) == parse("sin(2)")
    assert syntax.map_children(sine, lambda child: 2 * child) == parse("sin(2*x)")
    assert list(syntax.walk(sine)) == [sine, parse("x")]
    assert syntax.free_symbols(expr) == {"x", "n"}
    assert (syntax.bound_parts(series)[1], syntax.record_of(sine).name) == ("k", "sin")
