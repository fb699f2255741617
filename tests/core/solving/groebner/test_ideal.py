import random
from math import inf

import pytest
import sympy

from hpeval import PRecursive
from hpeval.core import OreAlgebra
from hpeval.core.ideals import module_basis, uncouple
from hpeval.errors import InputError

MIXED = OreAlgebra("Sn", "Dx", parameters="a")
RECURRENCE = MIXED("(n+2)*Sn^2 - (2*n+a+3-x)*Sn + n+a+1")
STRUCTURE = MIXED("x*Dx - (n+1)*Sn + n+a+1-x")
EQUATION = MIXED("x*Dx^2 + (a+1-x)*Dx + n")
PLANE = OreAlgebra("Dx", "Dy", parameters="m")


def normalized(operators):
    return {operator.normalize() for operator in operators}


def test_laguerre_in_each_order():
    ideal = MIXED.ideal([RECURRENCE, STRUCTURE])
    assert EQUATION in ideal and "Dx" not in ideal and ideal.vector_space_dimension() == 2
    assert normalized(ideal.groebner_basis("lex")) == normalized([STRUCTURE, EQUATION])
    assert normalized(ideal.groebner_basis(["Dx", "Sn"])) == normalized([STRUCTURE, RECURRENCE])
    assert ideal.vector_space_basis() == [MIXED(1), MIXED("Dx")]
    assert ideal.normal_form("Sn") == MIXED("(x*Dx + n+a+1-x)/(n+1)")


def test_elimination_gives_an_ideal_of_the_smaller_algebra():
    ideal = MIXED.ideal([EQUATION, STRUCTURE]).eliminate(["Dx"])
    assert RECURRENCE in ideal and STRUCTURE not in ideal and ideal.vector_space_dimension() == 2
    assert ideal == MIXED.ideal([RECURRENCE])


def test_elimination_of_a_variable_gives_pascals_rule():
    algebra = OreAlgebra("Sn", "Sk")
    assert algebra("Sn*Sk - Sk - 1") in algebra.annihilator("binomial(n,k)").eliminate(["k"])


def test_a_gkz_system_has_rank_two():
    algebra = OreAlgebra("Dx1", "Dx2", "Dx3", "Dx4", parameters="a b c")
    ideal = algebra.ideal(
        ["Dx2*Dx3 - Dx1*Dx4", "x1*Dx1 - x4*Dx4 + 1 - c", "x2*Dx2 + x4*Dx4 + a", "x3*Dx3 + x4*Dx4 + b"]
    )
    assert ideal.vector_space_dimension() == 2
    assert "(x2*x3 - x1*x4)*x4*Dx4^2 + (c*x2*x3 - (a+b+1)*x1*x4)*Dx4 - a*b*x1" in ideal


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize(("order", "name"), [("lex", "lex"), ("degrevlex", "grevlex"), ("deglex", "grlex")])
def test_constant_coefficients_give_sympys_basis(seed, order, name):
    choice, algebra, symbols = random.Random(seed), OreAlgebra("Dx", "Sy", "Dz"), sympy.symbols("Dx Sy Dz")
    polynomials = [
        sum(choice.randint(1, 3) * choice.choice(symbols) * choice.choice([*symbols, 1]) for _ in range(3))
        + j
        for j in range(2 + seed % 2)
    ]
    expected = sympy.groebner(polynomials, *symbols, order=name).exprs
    found = algebra.ideal(map(str, polynomials)).groebner_basis(order)
    assert normalized(found) == normalized(algebra(str(p)) for p in expected)


@pytest.mark.parametrize("generators", [("Dx", "Sy"), ("Qx", "Ty"), ("Fx", "Jy")])
@pytest.mark.parametrize("polynomial", ["", "x"])
def test_left_combinations_are_members(generators, polynomial):
    choice, algebra = random.Random(1), OreAlgebra(*generators)
    ideal = algebra.annihilator("1/(x + y)")
    ideal = algebra.ideal(ideal.gens(), polynomial=polynomial)
    words = ["x", "y", "2", *generators]
    for _ in range(5):
        factors = (algebra("{}*{} + {}".format(*choice.choices(words, k=3))) for _ in ideal.gens())
        member = sum(factor * g for factor, g in zip(factors, ideal.gens()))
        assert member in ideal and member + 1 not in ideal and member("1/(x + y)") == 0


def test_polynomial_variables_are_not_divided_by():
    assert "Dx" in PLANE.ideal(["x*Dx"]) and "Dx" not in PLANE.ideal(["x*Dx"], polynomial="x")


def test_dimensions_and_holonomy():
    assert [PLANE.ideal(g).dimension() for g in ([], ["Dx"], ["Dx", "Dy"], ["Dx - y", "Dy"])] == [2, 1, 0, -1]
    assert PLANE.ideal(["Dx"]).vector_space_dimension() == inf and not PLANE.ideal(["Dx"]).is_holonomic()
    assert PLANE.ideal(["Dx - y", "Dy - x"], polynomial="x y").dimension() == 2
    shifts = OreAlgebra("Sn", "Sk")
    assert shifts.annihilator("binomial(n,k)").is_holonomic()
    assert not shifts.annihilator("1/(n^2 + k^2)").is_holonomic()


@pytest.mark.parametrize("generators", [("Dx", "Sy"), ("Fx", "Ty"), ("Qx", "Jy")])
def test_closure_annihilates_sums_products_and_images(generators):
    algebra = OreAlgebra(*generators)
    f, g = "1/(x + y)", "x^2 + y"
    left, right = algebra.annihilator(f), algebra.annihilator(g)
    assert all(L(f"{f} + {g}") == 0 for L in left.intersection(right).gens())
    assert left.intersection(right).vector_space_dimension() == 2
    assert left.symmetric_product(right) == algebra.annihilator(f"({g})*{f}")
    operator = algebra.gens()[0] + algebra("y")
    assert left.annihilator_of_associate(operator) == algebra.annihilator(str(operator(f)))


def test_intersection_of_ideals_that_are_not_finite():
    assert PLANE.ideal(["Dx"]).intersection(PLANE.ideal(["Dy"])) == PLANE.ideal(["Dx*Dy"])


def test_substitution():
    bessel = OreAlgebra("Sn", "Dx").ideal(["x*Dx + x*Sn - n", "x*Sn^2 - 2*(n+1)*Sn + x"])
    target = OreAlgebra("Sk", "Sn", "Dx", "Dy")
    assert bessel.annihilator_of_composition(target, n="2*n - k", x="x/y") == target.annihilator(
        "besselj(2*n - k, x/y)"
    )


def test_raising_lowering_and_contiguity_of_gauss_function():
    algebra = OreAlgebra("Sa", "Dx", parameters="b c")
    ideal = algebra.annihilator("hyp2f1(a, b, c, x)")
    assert ideal.raising_operator("Sa") == algebra("x/a*Dx + 1")
    assert ideal.lowering_operator("Sa") == algebra("x*(1-x)/(c-a)*Dx - b*x/(c-a) + 1")
    expected = algebra("(a+1)*(1-x)*Sa^2 + (c - x*b + (a+1)*(x-2))*Sa + a - c + 1")
    assert ideal.relation([1, "Sa", "Sa^2"]).normalize() == expected.normalize()
    assert ideal.relation([1, "Sa"]) is None


def test_series_solutions():
    (series,) = PLANE.ideal(["Dx - y", "Dy - x"]).series_solutions(5)
    assert series == PLANE.field("1 + x*y + x^2*y^2/2")
    cosine, sine = PLANE.ideal(["Dx^2 + 1", "Dy - Dx"]).series_solutions(4, point={"x": 1})
    assert (cosine, sine) == (PLANE.field("1 - (x+y-1)^2/2"), PLANE.field("x+y-1 - (x+y-1)^3/6"))


def test_a_system_is_made_triangular_and_uncoupled():
    algebra = OreAlgebra("Dx")
    system = [["Dx", -1], ["-x", "Dx"]]  # An Airy function and its derivative.
    assert uncouple(algebra, system) == [algebra.ideal(["Dx^2 - x"]), algebra.ideal(["x*Dx^2 - Dx - x^2"])]
    assert [bool(row[0]) for row in module_basis(algebra, system)] == [False, True]


@pytest.mark.parametrize(
    "mistake",
    [
        lambda: PLANE.ideal(["Dx"]).groebner_basis("lexx"),
        lambda: PLANE.ideal(["Dx"]).eliminate(["Dz"]),
        lambda: PLANE.ideal(["Dx"], polynomial="m"),
        lambda: PLANE.ideal(["Dx"]).symmetric_product(PLANE.ideal(["Dy"])),
        lambda: PLANE.ideal(["x*Dx - 1", "Dy"]).series_solutions(),
        lambda: PLANE.ideal(["Dx", "Dy"]).ct("Dx - 1"),
        lambda: module_basis(PLANE, [["Dx"], ["Dx", "Dy"]]),
    ],
)
def test_mistakes_are_input_errors(mistake):
    with pytest.raises(InputError):
        mistake()


def test_an_endless_sequence_is_not_a_list_of_generators():
    with pytest.raises(InputError):
        MIXED.ideal(PRecursive("u(n+1) = u(n)", ini="u(0)=1"))


def test_a_parameter_does_not_become_a_variable_by_its_name():
    ideal = OreAlgebra("Dx", parameters="a b").ideal(["Dx - a"])
    with pytest.raises(InputError, match="varies"):
        ideal.annihilator_of_composition(OreAlgebra("Da"), x=1)  # exp(a) is not constant.
    assert "Db - a" in ideal.annihilator_of_composition(OreAlgebra("Db", parameters="a"), x="b")
