import random

import pytest
import sympy

from hpeval.core import OreAlgebra
from hpeval.core.fields.field import rational
from hpeval.core.solving import indicial_polynomial, parametrised_polynomial_solutions, parametrised_solutions
from hpeval.errors import InputError, UnsupportedError

RECURRENCES = OreAlgebra("Sn", parameters="a")
EXERCISE = RECURRENCES("3*Sn^2 - n*Sn + n - 1")


def test_polynomial_solutions():
    assert EXERCISE.polynomial_solutions() == [rational("n^2 - 11*n + 27")]
    (rising,) = RECURRENCES("n*Sn - n - 100").polynomial_solutions()
    assert rising.integer_roots("n") == list(range(-99, 1))
    assert OreAlgebra("Dx")("x*Dx - 10").polynomial_solutions() == [rational("x^10")]


def test_a_right_side_may_or_may_not_be_reached():
    def reached(side):
        return any(c for _, (c,) in parametrised_polynomial_solutions(EXERCISE, [side]))

    assert reached("-2*(n-5)^3") and not reached("-2*n^3")
    solutions = parametrised_polynomial_solutions(EXERCISE, ["n^3", "n^2"])
    assert len(solutions) == 2
    assert all(EXERCISE(u) == a * rational("n^3") + b * rational("n^2") for u, (a, b) in solutions)


@pytest.mark.parametrize(
    ("operator", "dimension"),
    [
        ("(n+1)*Sn - n", 1),
        ("(n+1)*(n+3)*Sn^2 - 2*(n+2)*n*Sn + (n-1)*(n+1)", 2),
        ("(n+a+7)*Sn^2 - (n+a+1)*Sn", 1),
        ("(n+3)*(n+2)*(n^2+6*n+4)*Sn^2 - (n+1)*(3*n^3+27*n^2+64*n+48)*Sn + 2*n^2*(n^2+8*n+11)", 1),
        ("Sn^2 - n*Sn - 1", 0),
    ],
)
def test_abramov(operator, dimension):
    basis = RECURRENCES(operator).rational_solutions()
    assert len(basis) == dimension and not any(map(RECURRENCES(operator), basis))


@pytest.mark.parametrize("kind", "SFDTQJG")
@pytest.mark.parametrize("seed", range(6))
def test_planted_solutions_are_found(kind, seed):
    choice = random.Random(seed)
    algebra = OreAlgebra(f"{kind}x", parameters="a q", q="q" if seed % 2 else "2/3")
    pool = ["x", "x+1", "x+3", "q*x+1", "x+a", "x^2+1", "2*x+3", "x-1"]

    def function():
        return algebra.field(
            "*".join(f"({p})^({choice.choice([-2, -1, 1])})" for p in choice.sample(pool, 2))
        )

    kernel, planted, generator = function(), function(), algebra.gen()
    operator = (generator + algebra(choice.choice(pool))) * (generator - generator(kernel) / kernel)
    sides = [operator(planted), function()]
    solutions = parametrised_solutions(operator, sides)
    assert all(operator(u) == c[0] * sides[0] + c[1] * sides[1] for u, c in solutions)
    assert any(c[0] and not c[1] for _, c in solutions) and not any(solutions[0][1])


def test_indicial_polynomials():
    bessel = OreAlgebra("Dx", parameters="a")("x^2*Dx^2 + x*Dx + x^2 - a^2")
    assert indicial_polynomial(bessel) == rational("exponent^2 - a^2")
    assert indicial_polynomial(bessel, "1/2") == rational("exponent^2 - exponent")
    assert indicial_polynomial(RECURRENCES("n*Sn - n - 100"), "oo") == rational("exponent - 100")


@pytest.mark.parametrize("operator", ["n*Sn - n - 10^9", "(n + 10^9)*Sn - n"])
def test_limits(operator):
    with pytest.raises(UnsupportedError, match="limit"):
        RECURRENCES(operator).rational_solutions()


@pytest.mark.parametrize("q", [1, 0, -1, "i", "-i", "i^4", "i^2 + 1"])
def test_a_q_shift_of_finite_order_is_not_solved(q):
    """For a fourth root of unity, each polynomial in x^4 is a solution."""
    operator = OreAlgebra("Qx", q=q)("Qx - 1")
    for solve in (operator.polynomial_solutions, operator.rational_solutions):
        with pytest.raises(UnsupportedError, match="root of unity"):
            solve()


def test_generators_at_q_equal_to_one():
    identity = OreAlgebra("Qx", q=1)
    assert str(identity("Qx")("sin(x)")) == "sin(x)"
    assert "Qx - 1" in identity.annihilator("exp(x)")
    with pytest.raises(UnsupportedError, match="root of unity"):
        identity.ideal(["Qx - 1"]).antidifference("Qx - 1")
    assert OreAlgebra("Jx", q=1)("x*Jx - 3").polynomial_solutions() == [rational("x^3")]
    with pytest.raises(InputError, match="is zero"):
        OreAlgebra("Gx", q=1)


def test_a_substitution_of_a_constant_gives_clear_errors():
    algebra = OreAlgebra("Qx", q=0)
    with pytest.raises(InputError, match="pole"):
        algebra("Qx") * "1/x"
    with pytest.raises(InputError, match="cannot divide"):
        algebra("Qx^2").quo_rem("x*Qx + 1")


@pytest.mark.parametrize(
    ("generator", "operator", "solution"),
    [
        ("Dx", "x*Dx + 2*i^2", "x^2"),
        ("Dx", "(x^2 + 1)*Dx - 2*i", "(x - I)/(x + I)"),
        ("Tx", "(x^2 - 2)*Tx - 4*sqrt(2)*x", "(x - sqrt(2))^2/(x + sqrt(2))^2"),
        ("Dx", "(i*x + 1)*Dx - 3*i", "(x - I)^3"),
        ("Dx", "(i^2 + 1)*Dx^2 + x*Dx + 1", "1/x"),
        ("Sx", "(x^2 + 1)*Sx - (x + i)*(x - i + 1)", "x - I"),
        ("Sx", "(sqrt(2)*x + sqrt(2) + 2)*Sx - sqrt(2)*(x + sqrt(2))", "1/(x + sqrt(2))"),
        ("Qx", "q*Qx + i^2", "1/x"),
    ],
)
def test_roots_obey_their_relations(generator, operator, solution):
    operator, solution = OreAlgebra(generator, parameters="i sqrt(2)")(operator), sympy.sympify(solution)
    polynomials = operator.polynomial_solutions()
    assert len(polynomials) == int(bool(solution.is_polynomial()))
    (found,) = operator.rational_solutions()
    for each in (found, *polynomials):
        ratio = sympy.sympify(str(each), {"i": sympy.I}) / solution
        assert abs(sympy.N(ratio.subs("x", 3) / ratio.subs("x", 7)) - 1) < 1e-12


def test_a_variable_named_i_is_no_root():
    assert OreAlgebra("Si")("i^2*Si - (i + 1)^2").polynomial_solutions() == [rational("i^2")]


def test_a_root_in_q_hides_no_solution():
    algebra = OreAlgebra("Qx", q="1 + i")
    assert algebra("Qx - 1 - i").rational_solutions() == [rational("x")]
    with pytest.raises(UnsupportedError, match="may be missed"):
        algebra("Qx + 4").polynomial_solutions()  # It annihilates x^4.
