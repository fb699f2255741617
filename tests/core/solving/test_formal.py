import random

import mpmath
import pytest
import sympy

from hpeval.core import OreAlgebra
from hpeval.core.fields.polynomials import symbol
from hpeval.core.solving.formal_fields import Extension
from hpeval.core.solving.formal_formulas import formal_solutions
from hpeval.errors import InputError, UnsupportedError
from hpeval.syntax import Add, Call, Mul, Number, Pow, Symbol, parse

ALGEBRA = OreAlgebra("Dx", parameters="a b i")


def value(expr, **names):
    match expr:
        case Number(number):
            return mpmath.mpf(int(number.p)) / int(number.q)
        case Symbol(name):
            return ({"i": 1j, "pi": mpmath.pi, "a": mpmath.e / 3, "b": mpmath.euler} | names)[name]
        case Add(terms):
            return mpmath.fsum(value(term, **names) for term in terms)
        case Mul(factors):
            return mpmath.fprod(value(factor, **names) for factor in factors)
        case Pow(base, exponent):
            return mpmath.power(value(base, **names), value(exponent, **names))
        case Call("rootof", (polynomial, Symbol(name), near)):
            return mpmath.findroot(lambda z: value(polynomial, **{name: z}), value(near))
        case Call(name, (argument,)):
            return getattr(mpmath, name)(value(argument, **names))


def check(operator, point, terms=8):
    """The printed solutions are independent, and in each the terms of the equation cancel to many digits."""
    formulas = [parse(str(solution)) for solution in formal_solutions(operator, terms, point)]
    assert len(formulas) == operator.order()
    with mpmath.workdps(120):
        x = mpmath.mpf(10) ** 6 if point == "oo" else value(parse(str(point))) + mpmath.mpf(10) ** -6
        coefficients, rows = [value(c.to_expr(), x=x) for c in operator.coefficients()], []
        for formula in formulas:
            jet = list(mpmath.diffs(lambda x, f=formula: value(f, x=x), x, operator.order()))
            parts = [c * d for c, d in zip(coefficients, jet)]
            assert abs(sum(parts)) <= 1e-18 * sum(map(abs, parts))
            rows.append([d / jet[0] for d in jet[:-1]])
        assert abs(mpmath.det(rows)) > 1e-60


@pytest.mark.parametrize(
    ("text", "point"),
    [
        ("Dx^2 + x", "oo"),
        ("Dx^5 + 2*x", "oo"),
        ("Dx^3 - Dx - 1", "oo"),
        ("x^3*Dx^2 - 1", 0),
        ("x^2*Dx^2 + x*Dx + x^2 - 4", 0),
        ("x^2*Dx^2 + x*Dx + x^2 - a^2", "oo"),
        ("x*Dx^2 + (b-x)*Dx - a", "oo"),
        ("Dx^2 - a*x^2 + 1", "oo"),
        ("(x*Dx + x)^2 + 1/x", "oo"),
        ("(Dx - x)^2 - 1/x", "oo"),
        ("(x*(Dx - 1))^3 - x^2 + x", "oo"),
        ("x^2*Dx^4 + 2*x*Dx^3 + (2*x^2+1)*Dx^2 + 2*x*Dx + x^2 + 3", "oo"),
        ("(x-1)^4*Dx^2 - 2*i + x", 1),
        ("(x^2+1)^3*Dx^2 + x", "i"),
        ("(x-a)^2*Dx - b", "a"),
    ],
)
def test_printed_solutions_solve_the_equation(text, point):
    check(ALGEBRA(text), point)


@pytest.mark.parametrize("seed", range(12))
def test_random_products(seed):
    choice = random.Random(seed)

    def factor():
        pole = f"({choice.randint(-2, 2)})/x^{choice.randint(0, 3)}"
        return ALGEBRA(f"(x*Dx)^{choice.randint(1, 2)} + {pole} + ({choice.randint(-2, 2)}) + x")

    check(factor() * factor(), 0, terms=10)


def test_hankel_expansion():
    (plus,) = (
        s
        for s in formal_solutions(ALGEBRA("x^2*Dx^2 + x*Dx + x^2 - 9"), 12, "oo")
        if "-" not in str(s.exponential)
    )
    with mpmath.workdps(40):
        scale = mpmath.sqrt(2 / mpmath.pi) * mpmath.expjpi(-mpmath.mpf(7) / 4)
        assert abs(scale * value(plus.formula, x=mpmath.mpf(500)) - mpmath.hankel1(3, 500)) < 1e-28


def test_a_point_may_be_a_root():
    (solution,) = formal_solutions(ALGEBRA("(x^2-2)^2*Dx - 8"), 1, symbol("sqrt(2)"))
    assert abs(value(solution.exponential, x=2) + 1 / (2 - 2**0.5)) < 1e-12


def test_a_tower_splits_its_polynomial():
    first = Extension.rationals()
    cubic = first.s**3 - 2
    second, root = first.adjoin(cubic)
    third, other = second.adjoin(second.divide(cubic, second.s - root)[0])
    assert third.degree == 6 and [count for _, count in third.factor(cubic**2)] == [2, 2, 2]
    assert third.reduce(other**3) == third.reduce(third.lift(root, second) ** 3) == 2


@pytest.mark.parametrize(("algebra", "text", "point"), [("Sn", "Sn - n", 0), ("Dx", "Dx", "x")])
def test_bad_input(algebra, text, point):
    with pytest.raises(InputError):
        formal_solutions(OreAlgebra(algebra)(text), 3, point)


def test_a_singular_point_that_is_given_by_rootof():
    """At a simple root r of p, the equation p y'' = y has the solution (x - r) (1 + (x - r)/(2 p'(r)) + ...)."""
    first, second = OreAlgebra("Dx")("(x^3-2*x-5)*Dx^2 - 1").generalized_series_solutions(
        2, "rootof(x^3-2*x-5, 2)"
    )
    r = sympy.Poly("x^3-2*x-5").nroots(30)[0]
    found = sympy.sympify(str(second), locals={"rootof": lambda *_: r}).subs("x", r + 1)
    assert "log" in str(first)
    assert abs(found - 1 - 1 / (2 * (3 * r**2 - 2))) < 1e-25


def test_a_singular_point_with_rootof_in_its_denominator():
    """At a simple root r of p, the exponents of p^2 y'' = y have s (s - 1) p'(r)^2 = 1."""
    operator = OreAlgebra("Dx")("(5*x^3+2*x^2-1)^2*Dx^2 - 1")
    r = mpmath.findroot(lambda x: 5 * x**3 + 2 * x**2 - 1, 0.5)
    solutions = operator.generalized_series_solutions(2, "1/rootof(x^3-2*x-5, 2)")
    first, second = (value(solution.exponent) for solution in solutions)
    assert abs(first + second - 1) < 1e-12 and abs(first * second * (15 * r**2 + 4 * r) ** 2 + 1) < 1e-12


@pytest.mark.parametrize("point", ["cos(pi/5)", "rootof((4*x^2-2*x-1)*(x^3-7), 1)"])
def test_a_point_that_is_singular_by_an_identity_is_not_taken_for_ordinary(point):
    with pytest.raises(UnsupportedError):
        OreAlgebra("Dx")("(4*x^2-2*x-1)*Dx^2 - 1").generalized_series_solutions(2, point)
