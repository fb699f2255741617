import random
from fractions import Fraction
from math import comb, factorial

import mpmath
import pytest
import sympy

from hpeval.core.progress import listening
from hpeval.core.proving import prove
from hpeval.core.telescoping import definite_integral, definite_sum, derivative_of, equation_of
from hpeval.errors import HpevalError, InputError, UnsupportedError
from hpeval.syntax import parse, parse_range

N, X = sympy.symbols("n x")
NAMES = {
    "e": sympy.E,
    "i": sympy.I,
    "ci": sympy.Ci,
    "si": sympy.Si,
    "pochhammer": sympy.rf,
    "laguerre": sympy.assoc_laguerre,
    "rootof": lambda p, z, near: min(sympy.Poly(p, z).nroots(40), key=lambda root: abs(root - near)),
    "sum": lambda term, k, a, b: sympy.Sum(term, (k, a, b)),
    "qpochhammer": lambda a, q, n: sympy.Product(
        1 - a * q ** sympy.Symbol("j"), (sympy.Symbol("j"), 0, n - 1)
    ),
}


def summed(term, over, variable="n"):
    return definite_sum(parse(term), *parse_range(over), variable)


def integrated(term, over, variable="n"):
    return definite_integral(parse(term), *parse_range(over), variable)


def read(expr, **values):
    return sympy.sympify(str(expr), locals=NAMES).subs(values)


def assert_describes(result, value, count=8, **values):
    """The equation and the closed form against values from elsewhere, from `valid_from` on."""
    coefficients = [read(c, **values) for c in result.coefficients]
    equations = [(coefficients, read(result.rhs, **values))]
    equations += [([sympy.S.One], read(result.closed_form, **values))] if result.closed_form else []
    indices = range(result.valid_from, result.valid_from + count + len(coefficients))
    known = {n: sympy.sympify(value(n)) for n in indices}
    for n in indices[:count]:
        for left, right in equations:
            terms = [c.subs(N, n) * known[n + j] for j, c in enumerate(left)] + [-right.subs(N, n).doit()]
            assert abs(sympy.N(sum(terms), 30)) <= 1e-12 * (1 + max(abs(sympy.N(term)) for term in terms))


def assert_solved_by(result, function, **values):
    terms = [
        read(c, **values) * read(function, **values).diff(X, j) for j, c in enumerate(result.coefficients)
    ]
    point = {X: sympy.Rational(2, 9)}
    assert abs((sum(terms) - read(result.rhs, **values)).subs(point).evalf(30)) < 1e-20
    if result.closed_form:
        assert (
            abs((read(result.closed_form, **values) - read(function, **values)).subs(point).evalf(30)) < 1e-20
        )
    for order, value in result.initial_values:
        assert (
            sympy.simplify(read(value, **values) - read(function, **values).diff(X, order).limit(X, 0)) == 0
        )


def harmonic(k):
    return sum(Fraction(1, j) for j in range(1, k + 1))


def binomial(n, k):
    return 0 if k < 0 else comb(n, k) if n >= 0 else (-1) ** k * comb(k - n - 1, k)


def q_factorial(n, q=Fraction(2, 3)):
    return 1 if n == 0 else (1 - q**n) * q_factorial(n - 1)


def test_harmonic_sum():
    result = summed("harmonic(k)", "k=1..n")
    assert read(result.closed_form) == read("(n+1)*harmonic(n) - n") and not result.assumptions
    certificate, k = read(result.certificate), sympy.Symbol("k")
    assert all(certificate.subs(k, j + 1) - certificate.subs(k, j) == harmonic(j) for j in range(5))


def test_strehl():
    result = summed("binomial(n,k)*binomial(n+k,k)*sum(binomial(k,j)^3, j, 0, k)", "k=0..n")
    assert len(result.coefficients) == 3 and not result.assumptions
    assert_describes(result, lambda n: sum((comb(n, k) * comb(n + k, k)) ** 2 for k in range(n + 1)))


def test_calkin():
    result = summed("sum(binomial(n,j), j, 0, k)^3", "k=0..n")
    assert result.closed_form and not result.assumptions
    assert_describes(result, lambda n: sum(sum(comb(n, j) for j in range(k + 1)) ** 3 for k in range(n + 1)))


def test_double_sum():
    inner = "sum((-1)^(n+r+s)*binomial(n,s)*binomial(n+s,s)*binomial(2*n-r-s,n), s, 0, n)"
    result = summed(f"binomial(n,r)*binomial(n+r,r)*{inner}", "r=0..n")
    assert len(result.coefficients) == 3 and not result.assumptions
    assert_describes(result, lambda n: sum(comb(n, k) ** 4 for k in range(n + 1)))


def theta_side(n, modulus, q=Fraction(2, 3)):
    terms = (
        (-1) ** abs(k) * q ** (k * (modulus * k + 1) // 2) / (q_factorial(n - k) * q_factorial(n + k))
        for k in range(-n, n + 1)
    )
    return sum(terms, Fraction(0))


@pytest.mark.parametrize(
    ("term", "modulus", "order"),
    [
        ("q^(k^2)/(qpochhammer(q,q,k)*qpochhammer(q,q,n-k))", 5, 2),
        (
            "sum(q^((j+k)^2+k^2)/(qpochhammer(q,q,n-j-k)*qpochhammer(q,q,j)*qpochhammer(q,q,k)), j, 0, n-k)",
            7,
            3,
        ),
    ],
    ids=["Rogers-Ramanujan", "Gordon"],
)
def test_finite_q_identities(term, modulus, order):
    result = summed(term, "k=0..n")
    assert len(result.coefficients) == order + 1 and not result.assumptions
    assert_describes(result, lambda n: theta_side(n, modulus), q=sympy.Rational(2, 3))
    assert all(
        read(value, q=sympy.Rational(2, 3)) == theta_side(n, modulus) for n, value in result.initial_values
    )


@pytest.mark.parametrize(
    ("find", "term", "over", "function", "order"),
    [
        (summed, "besselj(k,x)^2", "k", "1", 1),
        (summed, "legendre(k,a)*x^k", "k=0..oo", "1/sqrt(1-2*a*x+x^2)", 1),
        (
            summed,
            "hermite(k,a)*hermite(k,b)*x^k/k!",
            "k=0..oo",
            "exp(4*x*(a*b-x*(a^2+b^2))/(1-4*x^2))/sqrt(1-4*x^2)",
            1,
        ),
        (summed, "harmonic(k)*x^k", "k=1..oo", "-log(1-x)/(1-x)", 1),
        (summed, "x^k/k!^2", "k", "besseli(0, 2*sqrt(x))", 2),
        (integrated, "chebyshevt(n,t)*exp(-x*t)/sqrt(1-t^2)", "t=-1..1", "-pi*besseli(3,x)", 2),
        (
            integrated,
            "t*besselj(1,x*t)*besseli(1,x*t)*bessely(0,t)*besselk(0,t)",
            "t=0..oo",
            "-log(1-x^4)/(2*pi*x^2)",
            1,
        ),
        (integrated, "2^(-x*t)", "t=0..oo", "1/(x*log(2))", 0),
        (summed, "sum(1/j!, j, 0, k)*x^k", "k=0..oo", "exp(x)/(1-x)", 1),
        (integrated, "ci(t)", "t=0..x", "x*ci(x) - sin(x)", 0),
        (integrated, "exp(-t^2)", "t=-x..x^2", "sqrt(pi)*(erf(x) + erf(x^2))/2", 1),
        (integrated, "exp(-t^2)*cos(x*t)", "t", "sqrt(pi)*exp(-x^2/4)", 1),
        (integrated, "exp(x*cos(t))", "t=0..2*pi", "2*pi*besseli(0,x)", 2),
        (integrated, "atan(x*t)/(t*(1+t^2))", "t=0..oo", "pi*log(1+x)/2", 2),
        # These jump, or have a corner, at x = 0, where the integral does not give their initial values.
        (integrated, "sin(x*t)/t", "t=0..oo", "pi/2", 1),
        (integrated, "cos(x*t)/(1+t^2)", "t=0..oo", "pi*exp(-x)/2", 2),
        (integrated, "exp(-t^2-x^2/t^2)", "t=0..oo", "sqrt(pi)*exp(-2*x)/2", 2),
    ],
)
def test_functions(find, term, over, function, order):
    result = find(term, over, "x")
    assert len(result.coefficients) <= order + 1
    assert_solved_by(result, function, a=sympy.Rational(2, 5), b=sympy.Rational(3, 7), n=3)


@pytest.mark.slow
def test_double_integral():
    """By the series of J2, it is a power series in x whose coefficients are squares of Laplace transforms."""
    inner = "integral(exp(-s)*besselj(1,s)*besselj(2,x*sqrt(s*t)), s, 0, oo)"
    result, p = integrated(f"exp(-t)*besselj(1,t)*{inner}", "t=0..oo", "x"), sympy.Symbol("p")
    transform, series = 1 - p / sympy.sqrt(p**2 + 1), 0
    for m in range(7):
        transform = sympy.factor(-transform.diff(p))
        series += (
            (-1) ** m * (X / 2) ** (2 * m + 2) * transform.subs(p, 1) ** 2 / (factorial(m) * factorial(m + 2))
        )
    image = sum(read(c) * series.diff(X, j) for j, c in enumerate(result.coefficients)) - read(result.rhs)
    assert min(sympy.Poly(image, X).monoms()) >= (15,)


@pytest.mark.parametrize(
    ("term", "first", "last", "closed"),
    [
        ("t^n*exp(-t)", "0", "oo", True),
        ("t^n*(1-t)^n", "0", "1", True),
        ("t^n*exp(-t)", "oo", "0", True),
        ("t^n/sqrt(t)", "1", "0", True),
        ("log(t)^n", "0", "1", True),
        ("tan(t)^n", "0", "pi/4", False),
        ("1/(1+t^2)^n", "0", "oo", True),
        ("t^(n-1)*log(t)^2", "0", "1", True),
        ("legendre(n,t)^2", "-1", "1", True),
        ("cos(t)^(2*n)", "0", "2*pi", True),
        ("t*sin(n*t)", "0", "pi", True),
        ("t^n/(1+t+t^2)", "0", "1", False),
        ("t^n*sin(t)", "0", "pi", False),
        ("sin(t)^n", "0", "pi/2", False),
    ],
)
def test_sequences_of_integrals(term, first, last, closed):
    result = integrated(term, f"t={first}..{last}")
    function = sympy.lambdify(["t", "n"], read(term), "mpmath")

    def value(n):
        return mpmath.quad(
            lambda t: function(t, n), [sympy.lambdify((), read(end), "mpmath")() for end in (first, last)]
        )

    assert bool(result.closed_form) == closed and result.valid_from <= 1 and not result.assumptions
    with mpmath.workdps(20):
        assert_describes(result, value, 3)
        assert all(abs(read(known).evalf() - value(n)) < 1e-12 for n, known in result.initial_values)


@pytest.mark.parametrize(
    ("term", "expected"),
    [
        ("binomial(n,k)^2*harmonic(k)", "binomial(2*n,n)*(2*harmonic(n) - harmonic(2*n))"),
        ("binomial(n,k)*fibonacci(k)", "fibonacci(2*n)"),
        ("(2*k+1)*legendre(k,x)", "(n+1)*(legendre(n,x) - legendre(n+1,x))/(1-x)"),
        ("qbinomial(n,k,q)*q^(k*(k-1)/2)*x^k", "qpochhammer(-x,q,n)"),
        ("sin(k*x)", "sin(n*x/2)*sin((n+1)*x/2)/sin(x/2)"),
    ],
)
def test_closed_forms_in_the_terms_own_functions(term, expected):
    result, values = summed(term, "k=0..n"), {"x": sympy.Rational(2, 7), "q": sympy.Rational(3, 5)}
    assert result.closed_form and result.valid_from == 0
    assert_describes(result, lambda n: read(expected, n=n, **values).doit(), 5, **values)


def test_a_nested_sum_leaves_its_limit_in_the_boundary_term():
    result = summed("harmonic(k,2)/((k+n)*(k+n+1))", "k=1..oo")
    assert read(result.rhs).doit() == read("zeta(2) - 1/(n+1)") and not result.assumptions


def test_orthogonality_names_its_exception():
    result = integrated("legendre(n,t)*legendre(m,t)", "t=-1..1")
    assert str(result.closed_form) == "0" and {"n - m != 0", "integer(m)"} <= set(map(str, result.conditions))


@pytest.mark.slow
def test_a_recurrence_that_fails_across_a_singular_line_is_refused():
    with pytest.raises(UnsupportedError, match="disagrees with directly computed values"):
        summed("sum(binomial(2*j,j)*binomial(n-2*k,j), j, 0, n-k)", "k=0..n")


def test_a_large_offset_stays_in_the_argument():
    result = summed("harmonic(k+150)", "k=1..n")
    assert "harmonic(n+15" in str(result.closed_form)
    assert_describes(result, lambda n: sum(harmonic(k + 150) for k in range(1, n + 1)), 3)


def random_sum(seed):
    choice = random.Random(seed)
    a, b, c, d = (choice.randint(-2, 2) for _ in range(4))
    slope, top = choice.choice([-1, 0, 0, 1]), choice.choice([1, 1, 2])
    weights = [
        (
            f"binomial({top}*n + {slope}*k + {a}, k + {b})",
            lambda n, k: binomial(top * n + slope * k + a, k + b),
        ),
        (f"binomial(n + {a}, 2*k + {b})", lambda n, k: binomial(n + a, 2 * k + b)),
        (f"(-2)^k*(k + {a})", lambda n, k: (-2) ** k * (k + a)),
        (f"1/(n - k + {abs(a) + 3})", lambda n, k: Fraction(1, n - k + abs(a) + 3)),
    ]
    functions = [
        (f"harmonic(k + {abs(c)})", lambda n, k: harmonic(k + abs(c))),
        (f"harmonic(n - k + {abs(c) + 2})", lambda n, k: harmonic(n - k + abs(c) + 2)),
        (f"fibonacci(k + {c})", lambda n, k: int(sympy.fibonacci(k + c))),
        (
            f"sum(binomial(n, j), j, {abs(d)}, k + {c})",
            lambda n, k: sum(binomial(n, j) for j in range(abs(d), k + c + 1)),
        ),
        (
            f"sum(binomial(k, j)^2, j, 0, k + {c})",
            lambda n, k: sum(binomial(k, j) ** 2 for j in range(k + c + 1)),
        ),
    ]
    (left, weight), (right, function) = choice.choice(weights), choice.choice(functions)
    first, extra = choice.randint(0, 2), choice.randint(-1, 2)

    def value(n):
        return sum(weight(n, k) * function(n, k) for k in range(first, n + extra + 1))

    return f"{left}*{right}", f"k={first}..n + {extra}", value


@pytest.mark.parametrize(
    "seed", [*range(5), *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(5, 80))]
)
def test_random_sums_against_direct_summation(seed):
    term, over, value = random_sum(seed)
    assert_describes(summed(term, over), value)


@pytest.mark.parametrize(
    ("find", "term", "over", "error", "message"),
    [
        (summed, "harmonic(k)*n", "k=0..oo", InputError, "diverges"),
        (summed, "harmonic(k)/(k-7)", "k=0..n", InputError, "undefined"),
        (summed, "harmonic(k)", "k=-3..n", InputError, "undefined"),
        (summed, "log(k)", "k=1..n", UnsupportedError, "linear equation"),
        (summed, "(-1)^k/(n^2+k^2)", "k=1..n", UnsupportedError, "limit of order"),
        (integrated, "n/t^2", "t=-1..1", InputError, "diverges"),
        (integrated, "t^n*exp(t)", "t=0..oo", InputError, "diverges"),
        (integrated, "sin(n*t)", "t=0..oo", InputError, "diverges"),
        (integrated, "t^n*sqrt(t^2)", "t=-1..1", UnsupportedError, "Split"),
    ],
)
def test_refusals(find, term, over, error, message):
    with pytest.raises(error, match=message):
        find(term, over)


@pytest.mark.parametrize(
    "identity",
    [
        "besselj(0,x)^2 + 2*sum(besselj(k,x)^2, k, 1, oo) = 1",
        "sum(besselj(k,x)^2, k, -oo, oo) = 1",
        "integral(exp(x*cos(t)), t, 0, pi) = pi*besseli(0,x)",
        "hyp2f1(1,1,2,-x)*x = log(1+x)",
        "sum(q^(k^2)/(qpochhammer(q,q,k)*qpochhammer(q,q,n-k)), k, 0, n)"
        " = sum((-1)^k*q^(k*(5*k-1)/2)/(qpochhammer(q,q,n-k)*qpochhammer(q,q,n+k)), k, -n, n)",
    ],
)
def test_true_identities_are_proven(identity):
    assert prove(identity).holds


@pytest.mark.slow
def test_an_integral_with_a_corner_is_not_taken_for_the_smooth_solution():
    with pytest.raises(UnsupportedError):
        prove("integral(exp(-t^2 - x^2/t^2), t, 0, oo) = sqrt(pi)*cosh(2*x)/2")


def test_a_search_reports_each_order():
    steps = []
    with listening(steps.append):
        summed("binomial(n,k)*fibonacci(k)", "k=0..n")
    assert steps == ["telescoping over k: order 1", "telescoping over k: order 2"]


def test_equations_and_derivatives_of_expressions():
    result = equation_of(parse("harmonic(n-2)*fibonacci(n)"), "n")
    assert result.valid_from == 2
    assert_describes(result, lambda n: harmonic(n - 2) * sympy.fibonacci(n))
    assert_solved_by(equation_of(parse("erf(x)*sqrt(1+x)"), "x"), "erf(x)*sqrt(1+x)")
    assert read(derivative_of(parse("x*ci(x)"), "x")) == read("x*ci(x)").diff(X)


def test_a_divergence_is_named_in_the_users_variable():
    with pytest.raises(InputError, match=r"as cos\(t\) tends to 0"):
        definite_integral("1/cos(t)", "t", 0, "pi")


def test_whole_turns_are_simplified():
    assert str(definite_integral("t*exp(i*t)", "t", 0, "2*pi").closed_form) == "-2*pi*i"


def test_an_exponent_with_moving_poles_is_refused():
    with pytest.raises(UnsupportedError, match="knows no linear equations"):
        definite_sum("x^harmonic(k)/k!", "k", 0, "oo", "x")


@pytest.mark.parametrize(
    ("term", "first", "last"),
    [("(-1)^k*binomial(2*k-m,2*k-m)*binomial(n,k)", "0", "m"), ("(-1)^k*binomial(-3,k-b)", "m", "n")],
)
def test_a_formula_for_generic_values_that_fails_at_integers_is_refused(term, first, last):
    with pytest.raises(HpevalError):
        definite_sum(term, "k", first, last)


@pytest.mark.parametrize(
    ("term", "first", "values"),
    [
        ("(x^(1/3))^k/k!", 6, [0, 0, Fraction(2, factorial(6))]),
        ("sqrt(x)^k/k!^2", 6, [0, 0, 0, Fraction(6, factorial(6) ** 2)]),
    ],
)
def test_the_values_at_zero_count_the_order_of_a_root(term, first, values):
    found = summed(term, f"k={first}..oo", "x").initial_values
    assert [Fraction(str(value)) for _, value in found] == values


@pytest.mark.parametrize(
    ("term", "function"),
    [
        ("x^k/k! + binomial(0,k-40)*x^k", "exp(x) + x^40"),
        ("x^k/k!*(1 + binomial(1,k-12))", "exp(x) + x^12/factorial(12) + x^13/factorial(13)"),
        ("x^k*(harmonic(k) + binomial(1,k-12))", "-log(1-x)/(1-x) + x^12 + x^13"),
    ],
)
def test_a_derivative_keeps_the_terms_that_differ_from_the_later_ones(term, function):
    result = summed(term, "k=0..oo", "x")
    left = sum(read(c) * read(function).diff(X, j) for j, c in enumerate(result.coefficients))
    assert sympy.simplify(left - read(result.rhs)) == 0
