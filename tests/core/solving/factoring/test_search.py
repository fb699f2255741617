import random
from math import prod

import pytest

import hpeval
from hpeval.core import OreAlgebra, scalar_equation
from hpeval.core.solving.factoring import search
from hpeval.errors import InputError, UnsupportedError

D, S = OreAlgebra("Dx"), OreAlgebra("Sn")
PARAMETRIC = OreAlgebra("Dx", parameters="a b c")
GAUSS = PARAMETRIC("x*(1-x)*Dx^2 + (c-(a+b+1)*x)*Dx - a*b")
AIRY, MOTZKIN = D("Dx^2 - x"), S("(n+4)*Sn^2 - (2*n+5)*Sn - 3*(n+1)")
PRIMES = ("x", "x-1", "x+2", "2*x+1", "x^2+1", "x^2-2", "x^2+2*x+2", "x^3-2")


def orders(operator):
    factors = operator.factor()
    assert prod(factors, start=operator.algebra(1)).normalize() == operator.normalize()
    assert all(each == each.normalize() for each in factors)
    return sorted(each.order() for each in factors)


def polynomial(choice, algebra):
    if choice.random() < 0.5:
        text = "+".join(f"({choice.randint(-3, 4)})*x^{k}" for k in range(choice.randint(1, 3)))
    else:
        text = "*".join(
            f"({p})" for p in [choice.randint(-2, 2), *choice.choices(PRIMES, k=choice.randint(0, 2))]
        )
    return algebra(text.replace("x", algebra.variables[0]))


def first_order(choice, algebra):
    return next(
        filter(
            lambda each: each.order() == 1,
            iter(lambda: algebra([polynomial(choice, algebra) for _ in "01"]), None),
        )
    )


def irreducible(choice, algebra, order):
    """Its Newton polygon at infinity is one side with no lattice point inside, as in Eisenstein's criterion."""
    if order == 1:
        return first_order(choice, algebra)
    x, top = algebra(algebra.variables[0]), polynomial(choice, algebra) or algebra(1)
    lower = [
        (x + choice.randint(-2, 2)) * top + choice.randint(-2, 2),
        *(choice.randint(-2, 2) for _ in range(order - 1)),
    ]
    return algebra([*lower, top])


def random_case(seed):
    choice = random.Random(seed)
    algebra = choice.choice([D, S])
    wanted = choice.choice([(1, 1), (1, 2), (2, 1), (1, 1, 1), (2, 2), (3, 1), (1, 3), (2, 1, 2), (2, 3)])
    return sorted(wanted), [irreducible(choice, algebra, order) for order in wanted]


@pytest.mark.parametrize(
    "seed", [*range(40), *(pytest.param(k, marks=pytest.mark.slow) for k in range(40, 400))]
)
def test_a_random_product_has_factors_of_the_same_orders(seed):
    wanted, parts = random_case(seed)
    assert orders(prod(parts)) == wanted


@pytest.mark.parametrize("seed", range(1000, 1012))
def test_so_has_a_random_common_multiple(seed):
    wanted, parts = random_case(seed)
    multiple = parts[0].lclm(*parts[1:])
    assert multiple.order() < sum(wanted) or orders(multiple) == wanted


IRREDUCIBLE = [
    D("x*Dx^2 + Dx + x"),
    D("Dx^2 + 1"),
    D("Dx^4 + 1"),
    D("Dx^4 - 10*Dx^2 + 1"),
    D("x^2*Dx^2 + x*Dx - 2"),
    D("2*x*Dx^2 + Dx - 2"),  # exp(2 sqrt(x))
    D("(x^2+1)*Dx^2 + x*Dx - 1/9"),
    D("4*x*(1-x)*Dx^2 + 4*(1-2*x)*Dx - 1").symmetric_power(3),
    AIRY.symmetric_power(3),
    AIRY.symmetric_product(D("Dx^2 + 1")),
    GAUSS,
    MOTZKIN,
    MOTZKIN.symmetric_power(2),
    S("Sn^2 - Sn - 1"),
    S("Sn^2 - n"),
    S("(n+2)^3*Sn^2 - (2*n+3)*(17*n^2+51*n+39)*Sn + (n+1)^3"),
]


@pytest.mark.parametrize("operator", IRREDUCIBLE, ids=str)
@pytest.mark.parametrize("with_curvature", [True, False])
def test_known_irreducible_operators(operator, with_curvature, monkeypatch):
    if not with_curvature:
        monkeypatch.setattr(search, "possible_orders", lambda each: range(1, each.order()))
    assert operator.right_factor() is None


@pytest.mark.parametrize(
    ("operator", "associate"),
    [
        (AIRY, "x*Dx + 1"),
        (D("Dx^3 - x"), "Dx^2 + x"),
        (D("x*(1-x)*Dx^2 + (1-2*x)*Dx - 1/4"), "Dx + x"),
        (D("x^2*Dx^2 + x*Dx + x^2 - 2"), "x*Dx + x^2"),
        (D("Dx^2 + 1"), "x*Dx + x^2"),
        (PARAMETRIC("x*Dx^2 + (a-x)*Dx - 1/3"), "x*Dx"),
        (MOTZKIN, "n*Sn + 1"),
        (S("Sn^2 - Sn - 1"), "n*Sn + 1"),
    ],
    ids=str,
)
def test_a_factor_that_occurs_twice(operator, associate):
    multiple = operator.lclm(operator.annihilator_of_associate(associate))
    mixed = multiple.annihilator_of_associate(operator.algebra.gen() + 2)
    assert orders(multiple) == orders(mixed) == [operator.order()] * 2


def test_factors_with_the_same_wronskian():
    multiple = AIRY.lclm(D("Dx^2 - x - 1")).annihilator_of_associate("Dx + 1")
    assert orders(multiple) == [2, 2]


def quaternionic(a, b):
    """Y' = (i/x + j/(x-1)) Y on the quaternions with i^2 = a and j^2 = b."""
    i = [[0, a, 0, 0], [1, 0, 0, 0], [0, 0, 0, a], [0, 0, 1, 0]]
    j = [[0, 0, b, 0], [0, 0, 0, -b], [1, 0, 0, 0], [0, -1, 0, 0]]
    matrix = [[f"({p})/x + ({q})/(x-1)" for p, q in zip(*rows)] for rows in zip(i, j)]
    return scalar_equation(D, matrix)[0]


@pytest.mark.parametrize(("a", "b", "wanted"), [(-1, -1, [4]), (2, 3, [4]), (2, 7, [2, 2]), (5, -11, [2, 2])])
def test_quaternions_split_as_their_conic_does(a, b, wanted):
    """Hilbert's symbols give the answer."""
    assert orders(quaternionic(a, b)) == wanted


def test_exponents_that_differ_at_conjugate_points():
    right = D("(x^3-2)^2*Dx - x - 5")
    assert (D("(x^3-2)*Dx^2 + x*Dx + 1") * right).right_factor() == right


def test_a_polynomial_solution_of_high_degree():
    assert (
        orders(D("Dx^2 - 2*x*Dx + 400"))
        == orders(S("(n+1)*Sn^2 - (n-60)*Sn - 61") * S("n*Sn - n - 90"))[1:]
        == [1, 1]
    )


def test_parameters_are_generic():
    assert orders(GAUSS * PARAMETRIC("x*Dx - a")) == [1, 2]
    assert orders(PARAMETRIC("x*(1-x)*Dx^2 + (a-(a+b+1)*x)*Dx - a*b")) == [1, 1]
    shifts = OreAlgebra("Sn", parameters="t")
    assert orders(shifts("(n+2)*Sn^2 - (2*n+3)*t*Sn + n + 1") * shifts("Sn^2 - t*Sn - n")) == [2, 2]


def test_other_generators_and_small_orders():
    assert (
        orders(OreAlgebra("Tx")("(Tx^2 - x)*(Tx - x)"))
        == orders(OreAlgebra("Fn")("(Fn^2 - n)*(Fn - n)"))
        == [1, 2]
    )
    assert orders(S("Sn^3 - n*Sn")) == [1, 2]
    assert D("x").factor() == [] and D("x*Dx/2").factor() == [D("Dx")] and D("Dx").right_factor() is None


def test_what_is_not_proven_is_refused():
    with pytest.raises(UnsupportedError, match="not proven irreducible"):
        OreAlgebra("Dx", parameters="i")("Dx^2 - 2*i").right_factor()  # 2 i = (1 + i)^2
    with pytest.raises(UnsupportedError, match="limit"):
        D("x*Dx^2 + (1-x)*Dx + 10^6").right_factor()
    with pytest.raises(UnsupportedError, match="cannot be factored"):
        OreAlgebra("Qx")("Qx^2 - 1").factor()
    for operator in (D(0), OreAlgebra("Dx", "Dy")("Dx*Dy")):
        with pytest.raises(InputError):
            operator.factor()


@pytest.mark.parametrize(("base", "exponent"), [("Dx + 2*x", 12), ("x*Dx^2 - x - 3", 6), ("x^3*Dx - 2", 7)])
def test_a_power_has_its_base_for_every_factor(base, exponent):
    assert (D(base) ** exponent).factor() == [D(base)] * exponent


def test_the_factor_of_least_degree_is_taken_from_a_family():
    assert (D("Dx^2 + x^3") * D("Dx + 2*x") ** 7).right_factor() == D("Dx + 2*x")


def test_a_large_family_is_refused(monkeypatch):
    monkeypatch.setattr(search, "MAX_FAMILY_DIMENSION", 1)
    with pytest.raises(UnsupportedError, match="limit of 1 dimensions"):
        quaternionic(-1, -1).right_factor()


def test_parameters_with_like_names_in_the_denominator_of_an_exponent():
    assert orders(OreAlgebra("Dx", parameters="a2 b1")("((a2-b1)*x*Dx - 1)*(Dx - 1)")) == [1, 1]


@pytest.mark.parametrize(
    "text", ["Dx^2 - golden - 1", "Dx^2 - x^2 - golden^2 + golden", "Dx^2 - varpi*pi*gauss"]
)
def test_named_constants_are_no_parameters(text):
    """These are reducible, as golden^2 = golden + 1 and varpi = pi*gauss."""
    with pytest.raises(UnsupportedError, match="taken for a parameter"):
        OreAlgebra("Dx", parameters="golden varpi gauss pi")(text).factor()


@pytest.mark.parametrize("text", ["Sn^2 - (n+4)*Sn - 3", "(2*n+1)*Sn^2 - n^2*Sn - 1"])
def test_a_power_of_a_recurrence_gives_its_root(text):
    root = OreAlgebra("Sn")(text)
    assert (root**6).factor() == [root] * 6


@pytest.mark.parametrize(
    "text", ["(sin(2)^2 + cos(2)^2 - 1)*Dx + 1", "(cosh(a)^2 - sinh(a)^2 - 1)*u(n+2) + u(n+1) = 0"]
)
def test_an_operator_whose_order_is_in_doubt_is_not_called_irreducible(text):
    with pytest.raises(UnsupportedError, match="cannot decide"):
        hpeval.factor(text)
    assert hpeval.factor(text.replace("- 1)", "+ x)")).factors
