import pytest
import sympy

from hpeval.core.holonomic.solutions.initial_value import solve_initial_value
from hpeval.errors import InputError
from hpeval.syntax import parse
from tests.core.formulas.regions.oracle import value


@pytest.mark.parametrize(
    ("equation", "ini", "terms", "valid_from"),
    [
        ("u(n+2) = u(n+1) + u(n)", "0, 1", sympy.fibonacci, 0),
        ("u(n+3) = u(n+2) + u(n+1) + u(n)", "0, 1, 1", sympy.tribonacci, 0),
        ("(n+1)*c(n) = (4*n-2)*c(n-1)", "c(0)=1", sympy.catalan, 0),
        ("u(n+1) = 2*u(n) + 1", "u(-3)=0", lambda n: 2 ** (n + 3) - 1, -3),
        ("(n-3)*u(n+1) = u(n)", "u(0)=0, u(4)=1", lambda n: 1 / sympy.factorial(n - 4), 0),
        ("u(n+1) = (n-3)*u(n)", "u(0)=1", lambda n: sympy.rf(-3, n), 4),
        ("u(n+1) = u(n) + harmonic(n)", "u(0)=3", lambda n: 3 + sum(map(sympy.harmonic, range(n))), 0),
        ("u(n+1) = 2*u(n) + fibonacci(n)", "u(0)=0", lambda n: 2**n - sympy.fibonacci(n + 2), 0),
    ],
)
def test_closed_forms_of_sequences(oracle, equation, ini, terms, valid_from):
    result = solve_initial_value(equation, ini)
    assert result.closed_form is not None and result.valid_from == valid_from
    assert all(oracle.holds(result, terms, n) for n in range(valid_from, valid_from + 6))


@pytest.mark.parametrize(
    ("right", "step", "given"),
    [
        ("a(n-1)", lambda a, n: a[-1], [1] * 12 + [7]),
        ("2*a(n-1)", lambda a, n: 2 * a[-1], [1, 2, 4, 8, 16, 5]),
        ("a(n-1) + a(n-2)", lambda a, n: a[-1] + a[-2], [0, 1, 1, 2, 9]),
        ("a(n-1) + harmonic(n)", lambda a, n: a[-1] + sympy.harmonic(n), [0, 0, 0, 9]),
        ("3*a(n-1) + fibonacci(n)", lambda a, n: 3 * a[-1] + sympy.fibonacci(n), [0, 0, 0, 9]),
    ],
)
def test_an_equation_is_not_used_before_its_stated_start(oracle, right, step, given):
    result = solve_initial_value(f"a(n) = {right} for n >= {len(given)}", ", ".join(map(str, given)))
    terms = list(given)
    while len(terms) < 30:
        terms.append(step(terms, len(terms)))
    assert result.closed_form is not None and result.valid_from < len(given)
    assert all(oracle.holds(result, terms.__getitem__, n) for n in range(result.valid_from, 20))


@pytest.mark.parametrize(
    ("equation", "step"),
    [
        ("u(n+1)/(n-2) - u(n)/(n-2) = harmonic(n)", lambda k: (k - 2) * sympy.harmonic(k)),
        ("(n-2)*u(n+1) - (n-2)*u(n) = (n-2)*harmonic(n)", sympy.harmonic),
        ("u(n+1) - u(n) = harmonic(n)*(n^2-4)/(n-2)", lambda k: (k + 2) * sympy.harmonic(k)),
    ],
)
def test_a_sum_starts_again_at_a_term_that_the_equation_leaves_free(equation, step):
    result = solve_initial_value(equation, "u(0)=0, u(3)=50")
    assert result.valid_from == 3
    formula = sympy.sympify(str(result.closed_form))
    assert all(formula.subs("n", n) == 50 + sum(map(step, range(3, n))) for n in range(3, 8))


def test_a_free_term_of_a_sum_must_be_given():
    with pytest.raises(InputError, match=r"u\(10\) is missing"):
        solve_initial_value("u(n+1)/(n-9) - u(n)/(n-9) = harmonic(n)", "u(0)=0")


def test_derangements_have_no_closed_form():
    result = solve_initial_value("a(n) = n*a(n-1) + (-1)^n", "a(0)=1")
    assert result.closed_form is None and "There is no closed form" in result.to_text()


@pytest.mark.parametrize(
    ("equation", "ini", "function"),
    [
        ("y'' + 2*y' + 5*y = 0", "y(0)=1, y'(0)=1", "exp(-x)*(cos(2*x) + sin(2*x))"),
        ("y'' + y = sin(x)", "y(0)=0, y'(0)=0", "(sin(x) - x*cos(x))/2"),
        ("x*y' = 2*y", "y(1)=3", "3*x^2"),
        ("y' = -2*x*y", "y(0)=3", "3*exp(-x^2)"),
        ("(1-4*x)*y' = 2*y", "y(0)=1", "1/sqrt(1-4*x)"),
    ],
)
def test_closed_forms_of_functions(oracle, equation, ini, function):
    closed = solve_initial_value(equation, ini).closed_form
    assert oracle.is_zero(oracle.read(closed, x="1/7") - oracle.read(function, x="1/7"))


def test_a_free_value_is_named():
    with pytest.raises(InputError, match=r"u\(4\)"):
        solve_initial_value("(n-3)*u(n+1) = u(n)", "u(0)=0")


def test_constants_with_hidden_relations_leave_the_closed_form_open():
    result = solve_initial_value("u(n+1) = (sin(1)^2+cos(1)^2)*u(n) + 1", "u(0)=0")
    assert result.closed_form is None and "No closed form was found" in result.to_text()


@pytest.mark.parametrize(
    ("equation", "ini", "expected"),
    [
        ("u(n+1) = 2*u(n) + sin(n)", "u(0)=0", "sum(2^(6-k)*sin(k), k, 0, 6)"),
        ("u(n+2) = 2*cos(5)*u(n+1) - u(n)", "u(0)=0, u(1)=sin(5)", "sin(35)"),
    ],
)
def test_cosines_in_the_characteristic_polynomial(equation, ini, expected):
    closed = solve_initial_value(equation, ini).closed_form.substitute({"n": 7})
    assert abs(value(closed, {}) - value(parse(expected), {})) < 1e-10


@pytest.mark.parametrize(
    ("text", "index"),
    [
        ("u(n) = 2*u(n-1) for n >= 0", -1),
        ("u(n+2) = u(n) + 1 for n >= -3", -3),
        ("u(n+1) = u(n) for n >= 4", 4),
    ],
)
def test_blank_values_are_not_taken_for_zeros(text, index):
    with pytest.raises(InputError, match=rf"u\({index}\) is missing"):
        solve_initial_value(text, " ")


@pytest.mark.parametrize(
    ("text", "ini"), [("(sqrt(4)-2)*y' = x", "y(0)=1"), ("(sqrt(2)^2-2)*u(n+1) = n", "u(0)=1")]
)
def test_coefficients_whose_values_are_all_zero(text, ini):
    with pytest.raises(InputError, match="cancels out"):
        solve_initial_value(text, ini)
