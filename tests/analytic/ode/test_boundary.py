import random
import re

import pytest
from flint import acb, acb_mat, arb, fmpq

import hpeval

HALF = arb(0.5)
TURN = "y' = z, z' = -y"


def bessel(x):
    return arb(x).bessel_j(0), arb(x).bessel_y(0)


def cross(a, b):
    return a[0] * b[1] - a[1] * b[0]


@pytest.mark.parametrize(
    ("equation", "ini", "at", "oracle"),
    [
        ("y'' + y = 0", "y(0)=0, y(1)=1", "1/2", lambda: HALF.sin() / arb(1).sin()),
        ("Dx^2 + 1", "y(0)=0, y'(1)=1", "3", lambda: arb(3).sin() / arb(1).cos()),
        ("y'' = y", "y(0) + y'(0) = 2, 2*y(1) = 3", "0", lambda: (1.5 - 2 * arb(1).sinh()) * arb(1).exp()),
        ("y'' - y = x", "y(0)=y(1)=0", "1/2", lambda: HALF.sinh() / arb(1).sinh() - HALF),
        ("y' - y = x", "y(0)=y(1)", "0", lambda: 1 / (arb(1).exp() - 1) - 1),
        ("y'''' = 1", "y(0)=0, y'(0)=0, y(1)=0, y'(1)=0", "1/2", lambda: arb(fmpq(1, 384))),
        ("y'' = 1/x", "y(0)=0, y(1)=1", "1/2", lambda: HALF * HALF.log() + HALF),
        ("x*y'' = 1", "y(0)=0, y(1)=1", "1/2", lambda: HALF * HALF.log() + HALF),
        ("y'' = 1/(x - x^2)", "y(0)=0, y(1)=0", "1/4", lambda: HALF.log() / 2 + 0.75 * arb(0.75).log()),
        ("y'' = 10^6*y", "y(0)=1, y(1)=1", "1/1000", lambda: arb(499).cosh() / arb(500).cosh()),
        ("x*y'' + y' + x*y = 0", "y(1)=1, y'(0)=0", "2", lambda: bessel(2)[0] / bessel(1)[0]),
        (
            "x*y'' + y' + x*y = 0",
            "y(1)=1, y(2)=0",
            "3",
            lambda: cross(bessel(3), bessel(2)) / cross(bessel(1), bessel(2)),
        ),
        (
            "x^2*y'' + x*y' + (x^2-1)*y = 0",
            "y(0)=0, y(1)=1",
            "2",
            lambda: arb(2).bessel_j(1) / arb(1).bessel_j(1),
        ),
        ("y'' + 2*x*y' = 0", "y(0)=0, y(oo)=1", "1", lambda: arb(1).erf()),
        ("y'' + 2*x*y' = 0", "y(-oo)=-1, y(oo)=1", "1", lambda: arb(1).erf()),
        ("y'' = x*y", "y(0)=1, y(oo)=0", "2", lambda: arb(2).airy_ai() / arb(0).airy_ai()),
        ("y' = z, z' = x*y", "z(0)=1, y(oo)=0", "2", lambda: arb(2).airy_ai() / arb(0).airy_ai(derivative=1)),
        ("x*y'' + y' = x*y", "y(1)=1, y(oo)=0", "3", lambda: arb(3).bessel_k(0) / arb(1).bessel_k(0)),
        ("y'' - y = 3*exp(2*x)", "y(0)=2, y(-oo)=0", "1", lambda: arb(2).exp() + arb(1).exp()),
        ("x^2*y'' = 6*y", "y(1)=1, y(oo)=0", "2", lambda: HALF**2),
        ("y''' = -y", "y(0)=1, y(oo)=0", "1", lambda: arb(-1).exp()),
        ("y'''' = y", "y(0) + 2*y(-oo) = 1", "1", lambda: arb(1).exp()),
        ("y' = z, z' = w, w' = -y", "y(0)=1, y(oo)=0", "1", lambda: arb(-1).exp()),
        ("y' = -y", "y(0)=1, y(oo)=0", "1", lambda: arb(-1).exp()),
        ("y''' + y = 7*exp(-2*x)", "y(0)=1, y(oo)=0", "1", lambda: 2 * arb(-1).exp() - arb(-2).exp()),
        ("y''' = y'", "y(0)=3, y(oo)=1", "1", lambda: 1 + 2 * arb(-1).exp()),
        (
            "x*y''' = y'' + x^2*y'",  # y' is a multiple of the derivative of Ai, if y has a limit.
            "y(0)=3, y(oo)=2",
            "1",
            lambda: 2 + arb(1).airy_ai() / arb(0).airy_ai(),
        ),
        (
            "x*y''' + (2 - 10*x)*y'' - (x + 10)*y' + (10*x - 1)*y = 0",  # K, I, and one like exp(10 x).
            "y(1)=1, y(oo)=0",
            "3",
            lambda: arb(3).bessel_k(0) / arb(1).bessel_k(0),
        ),
        ("x^3*y''' + 4*x^2*y'' = 2*y", "y(0)=0, y(1)=1", "1/2", lambda: HALF ** arb(2).sqrt()),
        ("2*x^2*y''' + 7*x*y'' + 2*y' = 0", "y(0)=3, y(1)=1", "1/2", lambda: 3 - 2 * HALF.sqrt()),
        ("x*y''' + y' + (1 + x)*y = 0", "y'(0)=-1, y(1)=exp(-1)", "2", lambda: arb(-2).exp()),
        (
            "x*y''' + pi*y' + pi^2*(1 + pi*x)*y = 0",
            "y(0)=1, y(1)=exp(-pi)",
            "2",
            lambda: (-2 * arb.pi()).exp(),
        ),
        ("x*y'' + y = 1 + x", "y'(0) + y(1) = 3", "1/3", lambda: arb(fmpq(4, 3))),
        ("x*y'' = y", "y(0)=1, y(oo)=0", "4", lambda: 4 * arb(4).bessel_k(1)),
        ("x*y'' = -y", "y(0)=1, y(-oo)=0", "-4", lambda: 4 * arb(4).bessel_k(1)),
        ("2*x*y'' + (1 + 2*x)*y' = 0", "y(0)=0, y(oo)=1", "1/4", lambda: HALF.erf()),
        ("x^3*y'' = (1 - 2*x)*x*y'", "y(0)=0, y(oo)=1", "1/2", lambda: arb(-2).exp()),
        ("x^4*y'' = y", "y(0)=0, y(1)=1", "1/2", lambda: arb(-1).exp() / 2),
        (
            "x^2*y'' + x*y' + (x^2-2)*y = 0",
            "y(0)=0, y(1)=1",
            "3",
            lambda: arb(3).bessel_j(arb(2).sqrt()) / arb(1).bessel_j(arb(2).sqrt()),
        ),
        ("diff(y(t),t) = z(t), diff(z(t),t) = -y(t)", "y(0)=0, z(0)=1", "1", lambda: arb(1).sin()),
        ("2*x*y'' + y' = 0", "y(0)=0, y(1)=1", "1/2", lambda: HALF.sqrt()),
        ("(1-x^2)*y'' = x*y'", "y(-1)=0, y(1)=1", "1/3", lambda: HALF + arb(fmpq(1, 3)).asin() / arb.pi()),
        (
            "x*y'' + y = 0",
            "y(0)=1, y(1)=0",
            "1/4",
            lambda: (
                arb.pi()
                / 2
                * (arb(1).bessel_j(1) * arb(2).bessel_y(1) / arb(2).bessel_j(1) - arb(1).bessel_y(1))
            ),
        ),
        (TURN, "y(pi)=0, z(pi)=1", "1", lambda: -arb(1).sin()),
        (TURN, "y(0)=0, z(1)=1", "1", lambda: arb(1).tan()),
        ("z' = -y; y' = z", "y(0)=0, z(0)=1", "1", lambda: arb(1).cos()),
        ("y' = x*z, z' = -x*y", "y(0)=0, z(0)=1", "2", lambda: arb(2).sin()),
        ("y' = x*z, z' = -x*y", "y(-1)=0, z(-1)=1", "2", lambda: arb(1.5).sin()),
        ("x' = y, y' = t*x", "x(0)=airyai(0), y(0)=-3^(-1/3)/gamma(1/3)", "2", lambda: arb(2).airy_ai()),
        ("y' = z + exp(x), z' = 1", "y(0)=0, z(0)=0", "1", lambda: arb(1).exp() - HALF),
        ("y' = -y, z' = y", "y(0)=1, z(0)=5", "1", lambda: arb(-1).exp()),
        ("x*y' = z, z' = -x*y", "y(0)=1, z(0)=0", "3", lambda: bessel(3)[0]),
        (
            "y' = pi*z, z' = sqrt(2)*y",
            "y(0)=1, z(0)=0",
            "1",
            lambda: (arb.pi() * arb(2).sqrt()).sqrt().cosh(),
        ),
        ("u'' = -v, v'' = -u", "u(0)=2, u'(0)=0, v(0)=0, v'(0)=0", "1", lambda: arb(1).cos() + arb(1).cosh()),
        ("u' + v' = 2*u, u' - v' = 0", "u(0)=1, v(0)=0", "1", lambda: arb(1).exp()),
    ],
)
def test_values(cli, truncated, equation, ini, at, oracle):
    assert (
        cli("ode", equation, "--ini", ini, "--at", at, "--digits", 30).stdout == truncated(oracle, 30) + "\n"
    )


@pytest.mark.parametrize("seed", range(6))
def test_random_systems_against_the_matrix_exponential(cli, truncated, seed):
    """With the factor x, the unknown's own equation is singular at 0, though the system is not."""
    choice, names = random.Random(seed), "uvw"
    matrix = [[choice.randint(-3, 3) for _ in names] for _ in names]
    start, first = [choice.randint(1, 5) for _ in names], seed % 2 * -1
    rows = (" + ".join(f"({c})*x*{name}" for c, name in zip(row, names)) for row in matrix)
    system = ", ".join(f"{name}' = {row}" for name, row in zip(names, rows))
    ini = ", ".join(f"{name}({first})={value}/7" for name, value in zip(names, start))

    def oracle():
        return ((acb_mat(matrix) * (4 - first**2) / 2).exp() * acb_mat(3, 1, start))[0, 0].real / 7

    assert cli("ode", system, "--ini", ini, "--at", 2, "--digits", 20).stdout == truncated(oracle, 20) + "\n"


@pytest.mark.parametrize("seed", range(6))
def test_random_rates_at_infinity(cli, truncated, seed):
    """Of the rates a +- b i, c, -d and perhaps 0, only the last two leave a limit."""
    choice, limit = random.Random(seed), seed % 2 * 5
    a, b, c, d = choice.randint(0, 4), choice.randint(1, 4), choice.randint(1, 9), choice.randint(1, 4)
    operator = f"((Dx - {a})^2 + {b * b})*(Dx - {c})*(Dx + {d})" + "*Dx" * bool(limit)
    result = cli("ode", operator, "--ini", f"y(1)=7, y(oo)={limit}", "--at", 2, "--digits", 40)
    assert result.stdout == truncated(lambda: limit + (7 - limit) * arb(-d).exp(), 40) + "\n"


@pytest.mark.parametrize(
    ("equation", "ini", "status", "message"),
    [
        ("y'' + y = 0", "y(0)=0, y(pi)=1", 3, "there is no solution"),
        ("y'' + y = 0", "y(0)=0, y(pi)=0", 3, "many solutions"),
        ("y'' = 0", "y'(0)=0, y'(1)=1", 2, "no solution"),
        ("y'' = 0", "y'(0)=1, y'(1)=1", 2, "do not single out"),
        ("y'' = y", "y(0)=0, y(1)=1, y(2)=3", 2, "takes 2 conditions"),
        ("x*y'' + y' + x*y = 0", "y'(0)=1, y(1)=1", 2, "no solution meets"),
        ("x*y''' + y' + y = 0", "y(0) + y(1) = 1", 2, "takes 2 conditions"),
        ("2*x*y'' + y' = 0", "y(0) - y(1) = 1", 2, "Add what is missing"),
        ("2*x^2*y'' - x*y' + y = 0", "y(0)=0, y(1) - y'(1) = 1", 2, "Add what is missing"),
        ("y'' = x*y", "y(0)=1, y(oo)=1", 2, "no solution meets"),
        ("y''' = y", "y(0)=1, y(oo)=0", 2, "amount to 2, with 1 for y to have a limit at oo. Add"),
        ("y''' = -y", "y(0)=1, y'(0)=2, y(oo)=0", 2, "amount to 4, with 2 for y"),
        ("y'' + 3*y' + 2*y = 0", "y(0)=1, y(oo)=0", 2, "1 of those given restricts"),
        ("y''' = -y", "y(0)=1, y'(oo)=0", 3, "cannot be told how many"),
        ("y'' = y - 1", "y(0)=0, y(oo)=1", 3, "cannot be told what"),
        ("y' = 1 - y", "y(0)=0, y(oo)=1", 3, "cannot be told how many"),
        ("y' = 1 - y, z' = y - 2*z", "y(0)=0, z(0)=0, y(oo)=1", 3, "cannot be told how many"),
        ("y'' + y' = 0", "y(0)=0, y'(0)=1, y(oo)=2", 2, "3 of those given restrict"),
        ("y'' - y = exp(2*x)", "y(0)=0, y(oo)=0", 3, "cannot be told what"),
        ("y'' = (x^2-1)*y", "y(-oo)=0, y(oo)=0", 3, "many solutions"),
        ("y'' = 5*y - 4*z, z'' = 5*z - 4*y", "y(0)=2, z(0)=0, y(oo)=0, z(oo)=0", 3, "follows from"),
        ("y'' = y, z'' = 4*z", "y(0)=2, y(oo)=0, z(oo)=0", 2, "Add what is missing"),
        (TURN, "y(0)=0", 2, "takes 2 conditions"),
        (TURN, "0, 1", 2, "by name"),
        (TURN, "y(0)=0, z(0)=x", 2, "no condition"),
        ("y' = y*z, z' = 1", "y(0)=0, z(0)=1", 3, "nonlinear"),
        ("y' = z, y' = 1", "y(0)=0", 2, "as many"),
        ("y' + z' = 1, y' + z' = y", "y(0)=0, z(0)=1", 3, "highest derivatives"),
        ("y' + i*z' = y, i*y' - z' = z", "y(0)=1, z(0)=0", 3, "highest derivatives"),
        ("x*y' = sqrt(2)*z, x*z' = 2*sqrt(2)*y + x*z", "y(0)=0, z(0)=0", 3, "do not determine"),
        ("x*y' = z, z' = -x*y", "y(0)=1, z(0)=1", 2, "singular at 0"),
        ("x^2*y' = z, z' = y", "y(0)=1, z(0)=0", 3, "singular at 0"),
    ],
)
def test_refusals(cli, equation, ini, status, message):
    result = cli("ode", equation, "--ini", ini, "--at", "1/2")
    assert (result.exit_code, result.stdout) == (status, "")
    assert re.search(message, result.stderr)


def test_apparent_singular_points_are_crossed(cli, truncated):
    """The solutions are x and exp(x)."""
    result = cli("ode", "(x-1)*y'' - x*y' + y = 0", "--ini", "y(0)=1, y'(0)=2", "--at", 3, "--digits", 30)
    assert result.stdout == truncated(lambda: arb(3).exp() + 3, 30) + "\n"


@pytest.mark.parametrize(("a", "oracle"), [("pi", arb.pi), ("sqrt(2)", lambda: arb(2).sqrt())])
def test_so_are_those_that_depend_on_a_constant(cli, truncated, a, oracle):
    """The solutions are x and exp(a x). With another last term there is a logarithm."""
    problem = "--ini", f"y(0)=1, y'(0)={a}", "--at", 1, "--digits", 30
    left = f"({a}*x-1)*y'' - ({a})^2*x*y'"
    assert (
        cli("ode", f"{left} + ({a})^2*y = 0", *problem).stdout == truncated(lambda: oracle().exp(), 30) + "\n"
    )
    assert "passes through" in cli("ode", f"{left} + y = 0", *problem).stderr


def test_a_root_among_the_constants_may_make_one_of_two_conjugates_apparent(cli, truncated):
    """The solution is a multiple of (x - sqrt(3)) (x + sqrt(3))^(1/2)."""
    problem = "ode", "2*(x^2-3)*y' = (3*x + sqrt(3))*y", "--ini", "y(0)=1", "--digits", 20, "--at"
    expected = truncated(lambda: (1 - arb(3).sqrt()) * (1 + arb(3).sqrt()).sqrt(), 20)
    assert cli(*problem, 3).stdout == expected + "\n"
    assert "passes through" in cli(*problem, -3).stderr


def test_monodromy_is_exactly_trivial_at_an_apparent_point():
    """The solution is sqrt(x) (x^3 - 2)."""
    loops = hpeval.monodromy("2*x*(x^3-2)*y' = (7*x^3-2)*y", base=3, digits=10)
    assert [matrix[0, 0] == 1 for point, matrix in loops if not point.is_zero()] == [True] * 3
    assert [matrix[0, 0].contains(acb(-1)) for point, matrix in loops if point.is_zero()] == [True]


@pytest.mark.parametrize(
    ("height", "sign"), [("0", 1), ("10^-100", -1), ("-10^-100", 1), ("exp(10^-200) - 1", -1)]
)
def test_a_loop_passes_a_point_that_is_nearly_in_line_on_its_true_side(height, sign):
    """y' = 2/((2 - x) sqrt(1 - x/p)), and the root at 2 is i after passing below p, and -i after passing above."""
    p = f"(1 + i*({height}))"
    loops = hpeval.monodromy(f"2*(x - 2)*(x - {p})*y'' + (3*x - 2 - 2*{p})*y' = 0", base=0, digits=10)
    assert abs(loops[1][1][0, 1] - sign * 4 * arb.pi()) < 1e-8


def test_an_apparent_point_of_high_degree_is_crossed(truncated):
    """The solutions are 1 and exp(x) p(x), so the singular points are the roots of p + p'."""
    choice = random.Random(1)
    p = "+".join(f"({choice.randint(-99, 99)})*x^{k}" for k in range(1, 61))
    function = hpeval.DFinite.from_expression(f"1 + exp(x)*({p}+x^61)")
    total = sum(int(c) for c in re.findall(r"\((-?\d+)\)", p)) + 1
    assert str(function.evaluate(1, digits=10)) == truncated(lambda: 1 + arb(1).exp() * total, 10)


@pytest.mark.parametrize(
    ("equation", "ini"),
    [
        ("x*y'' + y' + x*y = 0", "y(0)=1, y'(0)={}"),
        ("x*y'' + y' + x*y = 0", "y(1)=1, y'(0)={}"),
        ("y' = z, x*z' = -z - x*y", "y(0)=1, z(0)={}"),
    ],
)
def test_a_value_that_must_be_zero_is_proven_so(equation, ini):
    with pytest.raises(hpeval.errors.UnsupportedError, match="cannot be told from 0"):
        hpeval.ode(equation, ini.format("exp(10^-3000) - 1"), "1/2", 10)
    value = hpeval.ode(equation, ini.format("log(6) - log(2) - log(3)"), "1/2", 10)
    expected = HALF.bessel_j(0) / arb(int("y(1)" in ini)).bessel_j(0)
    assert abs(arb(str(value)) - expected) < 1e-10
