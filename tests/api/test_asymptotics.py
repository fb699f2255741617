import random
from math import comb

import mpmath
import pytest
import sympy

from hpeval import PRecursive
from hpeval.api.asymptotics import asymptotics
from hpeval.errors import InputError, UnsupportedError
from hpeval.syntax import parse
from tests.core.solving.test_formal import value


def at(formula, n):
    return value(parse(formula), n=mpmath.mpf(n), e=+mpmath.e)


def true_terms(sequence, stop):
    """By the recurrence in mpmath's floats, which is stable for a dominant solution."""
    first, order = sequence.regular_from, sequence.operator.order()
    coefficients = [
        [value(c.to_expr()) for c in reversed(polynomial.coefficients("n"))] or [0]
        for polynomial in sequence.operator.coefficients()
    ]
    terms = {n: value(parse(str(sequence[n]))) for n in range(first, first + order)}
    for n in range(first, stop):
        *lower, leading = (mpmath.polyval(c, n) for c in coefficients)
        terms[n + order] = -mpmath.fsum(c * terms[n + j] for j, c in enumerate(lower)) / leading
    return terms


def check(sequence, terms=4, far=600):
    """What is left over falls as fast as the stated error does, and far below the leading terms."""
    found = sequence.asymptotics(terms, 40)
    assert found.proven
    with mpmath.workdps(80):
        true = true_terms(sequence, far + 8)

        def excess(n):
            return max(abs((true[m] - at(found.expansion, m)) / at(found.error, m)) for m in range(n, n + 8))

        assert excess(far) < 3 * excess(far // 4) + 1e-20
        size = abs(at(found.leading[0].growth, far))
        assert abs(at(found.error, far)) < size * mpmath.log(far) ** 3 / far**terms
    return found


@pytest.mark.parametrize(
    ("equation", "ini", "growths"),
    [
        ("(n+3)*u(n+1) = (6*n+2)*u(n)", "u(0)=2", ["6^n*n^(-8/3)"]),
        ("u(n+1) = (n^2+1)*u(n)", "u(0)=1", ["n!^2*n^(-2)"]),
        ("(n+2)*u(n+2) = 4*(n+1)*u(n)", "u(0)=1, u(1)=0", ["2^n*n^(-1/2)", "(-2)^n*n^(-1/2)"]),
        (
            "(n+2)*u(n+2) = (2*n+3)*u(n+1) - 5*(n+1)*u(n)",
            "u(0)=1, u(1)=1",
            ["(1+2*i)^n*n^(-1/2)", "(1-2*i)^n*n^(-1/2)"],
        ),
        ("u(n+2) = (2*n+3)*u(n+1) - (n+1)^2*u(n)", "u(0)=0, u(1)=1", ["n!*log(n)"]),
        ("u(n+2) = (2*n+3)*u(n+1) - n*(n+1)*u(n)", "u(1)=1, u(2)=3", ["n!*exp(2*n^(1/2))*n^(-3/4)"]),
        (
            "(n+2)*u(n+2) = (2*n+2)*u(n+1) - (n+1)*u(n)",
            "u(0)=1, u(1)=0",
            ["exp(2*i*n^(1/2))*n^(-1/4)", "exp(-2*i*n^(1/2))*n^(-1/4)"],
        ),
        ("(n+1)^2*(u(n+2) - 2*u(n+1) + u(n)) = u(n)", "u(0)=1, u(1)=1", ["n^(1/2+sqrt(5)/2)"]),
        (
            "(n+1)^2*u(n+2) = 4*u(n)",
            "u(0)=1, u(1)=1",
            ["n!^(-1)*2^n*n^(1/2)", "n!^(-1)*(-2)^n*n^(1/2)"],
        ),
        ("u(n+2) = pi*u(n+1) + (n+1)*u(n)", "u(0)=1, u(1)=i", ["n!^(1/2)*exp(pi*n^(1/2))*n^(-1/4)"]),
        ("n*u(n+3) = n*u(n+1) + n*u(n) + u(n)/n", "u(1)=1, u(2)=1, u(3)=1", ["rootof(z^3-z-1,z,13/10)^n"]),
        ("(n+1)*u(n+1) = (2*n+1)*u(n) + 3^n/(n+1)", "u(0)=1", ["3^n*n^(-2)"]),
    ],
)
def test_each_kind_of_growth(equation, ini, growths):
    assert [term.growth for term in check(PRecursive(equation, ini)).leading] == growths


@pytest.mark.parametrize("seed", range(14))
def test_random_expansions_against_true_terms(seed):
    rng = random.Random(seed)
    order, degree = rng.randint(2, 3), rng.randint(1, 2)
    weights = [rng.randint(1, 3) * rng.choice([1, 1, -1]) for _ in range(order + 1)]
    parts = [
        f"({c})*(n+{rng.randint(1, 4)})^{rng.randint(degree - 1, degree)}*u(n+{j})"
        for j, c in enumerate(weights)
    ]
    ini = ", ".join(f"u({j})={rng.randint(1, 9)}/{rng.randint(1, 9)}" for j in range(order))
    sequence = PRecursive(" + ".join(parts) + " = 0", ini)
    found = sequence.asymptotics(6, 40)
    with mpmath.workdps(80):
        true, size = true_terms(sequence, 1000)[1000], abs(at(found.leading[0].growth, 1000))
        constant = abs(complex(found.leading[0].constant.ball))
        assert abs(true - at(found.expansion, 1000)) < 1e-8 * constant * size


@pytest.mark.parametrize(
    ("equation", "ini", "expansion"),
    [
        ("u(n+2) = u(n+1) + u(n)", "u(0)=2, u(1)=1-sqrt(5)", "2.00000*(1/2-sqrt(5)/2)^n"),
        ("u(n+3) = 3*u(n+2) - 3*u(n+1) + u(n)", "u(0)=1, u(1)=2, u(2)=5", "1.00000*n^2*(1 + 1/n^2)"),
        ("(n+2)*u(n+2) = (2*n+3)*u(n+1) - (n+1)*u(n)", "u(0)=3, u(1)=3", "3.00000"),
        ("(n-1)*u(n+2) = (n^2+3*n-2)*u(n+1) - 2*n*(n+1)*u(n)", "u(2)=4, u(3)=8", "1.00000*2^n"),
        ("u(n+1) = (n-7)*u(n)", "u(0)=1", "0"),
    ],
)
def test_an_absent_solution_is_proven_absent(equation, ini, expansion):
    assert asymptotics(equation, ini, digits=5).expansion == expansion


def test_a_dominant_solution_is_not_dropped_for_being_small():
    equation = "(n-1)*u(n+2) = (n^2+3*n-2)*u(n+1) - 2*n*(n+1)*u(n)"
    found = asymptotics(equation, "u(2)=4 + 2/10^50, u(3)=8 + 6/10^50", digits=5)
    assert found.leading[0].growth == "n!" and found.expansion == "1.0000e-50*n!"
    with pytest.raises(UnsupportedError, match="seems to be absent"):
        asymptotics("u(n+2) = 2*(n+1)*u(n+1) - u(n)", "u(0)=besselj(0,1), u(1)=besselj(1,1)")


@pytest.mark.parametrize(
    ("equation", "ini", "direct"),
    [
        (
            "u(n+2) = (n+1)*u(n+1) - u(n)",
            "u(0)=besselj(0,2), u(1)=besselj(1,2)",
            lambda n: mpmath.besselj(n, 2),
        ),
        ("u(n+1) = u(n) - 1/(n+1/3)^3", "u(0)=zeta(3,1/3)", lambda n: mpmath.zeta(3, n + mpmath.mpf(1) / 3)),
        (
            "(n+1)^2*u(n+2) = (2*n+2)*u(n+1) - u(n)",
            "u(0)=1, u(1)=hyperu(1,1,1)",
            lambda n: mpmath.hyperu(n, 1, 1),
        ),
    ],
)
def test_an_unproven_absence_is_taken_only_on_request(equation, ini, direct):
    found = asymptotics(equation, ini, terms=8, unproven=True)
    with mpmath.workdps(40):
        assert abs(at(found.expansion, 500) / direct(500) - 1) < 1e-18
    assert "not proven" in found.to_text() and found.to_json()["proven"] is False
    assert "not proven" in found.to_latex() and "proven to within" not in found.to_text()
    with pytest.raises(UnsupportedError, match="--unproven"):
        asymptotics(equation, ini)


def test_an_unproven_answer_is_not_given_where_a_proof_or_a_tiny_constant_is():
    assert asymptotics("u(n+1) = (n+1)*u(n) - 1", "u(0)=e-1", unproven=True).proven
    with pytest.raises(UnsupportedError):
        asymptotics(
            "u(n+2) = (n+1)*u(n+1) - u(n)", "u(0)=besselj(0,2), u(1)=besselj(1,2) + 1e-300", unproven=True
        )


@pytest.mark.parametrize(
    ("sequence", "ini", "direct"),
    [
        ("u(n+1) = (n+1)*u(n) - 1", "u(0)=e-1", lambda n: mpmath.hyp1f1(1, n + 2, 1) / (n + 1)),
        (
            "u(n+1) = 1/(n+1) - 5*u(n)",
            "u(0)=log(6/5)",
            lambda n: mpmath.lerchphi(-mpmath.mpf(1) / 5, 1, n + 1) / 5,
        ),
        ("(n+2)*u(n+2) = (n+1)*u(n)", "u(0)=pi/2, u(1)=1", lambda n: mpmath.beta((n + 1) / 2, 0.5) / 2),
        (
            "sum(binomial(3*n,k), k, 0, n)",
            None,
            lambda n: mpmath.mpf(sum(comb(3 * n, k) for k in range(n + 1))),
        ),
    ],
)
def test_absence_by_a_right_factor(sequence, ini, direct):
    found = asymptotics(sequence, ini, terms=6)
    with mpmath.workdps(40):
        assert len(found.leading) == 1 and abs(at(found.expansion, 900) / direct(900) - 1) < 1e-11


def test_a_large_shift_in_a_coefficient():
    found = asymptotics("(n+150)*u(n+2) = (3*n+1)*u(n+1) + n*u(n)", "u(1)=1, u(2)=1", terms=1)
    assert found.leading[0].growth.startswith("(3/2+sqrt(13)/2)^n")


@pytest.mark.parametrize(
    ("formula", "direct"),
    [
        ("sum(binomial(n,k)^4, k, 0, n)", lambda n: sum(mpmath.binomial(n, k) ** 4 for k in range(n + 1))),
        (
            "sum(binomial(m,k)/k!^2, k, 0, m)",
            lambda n: sum(mpmath.binomial(n, k) / mpmath.fac(k) ** 2 for k in range(n + 1)),
        ),
        ("sum(k^k, k, 1, n)", lambda n: mpmath.mpf(sum(k**k for k in range(1, n + 1)))),
        (
            "sum(log(k)*sqrt(k), k, 1, n)",
            lambda n: sum(mpmath.log(k) * mpmath.sqrt(k) for k in range(1, n + 1)),
        ),
        (
            "sum(1/(n^2+k^2), k, -n+1, 2*n+2)",
            lambda n: sum(mpmath.mpf(1) / (n * n + k * k) for k in range(1 - n, 2 * n + 3)),
        ),
        (
            "sum(binomial(n-k,k)^2, k, 0, floor(n/2))",
            lambda n: mpmath.mpf(sum(comb(n - k, k) ** 2 for k in range(n // 2 + 1))),
        ),
        ("floor(n/3)!*floor(n^2/4)", lambda n: mpmath.fac(n // 3) * (n * n // 4)),
        ("product(k!, k, 1, n)", lambda n: mpmath.barnesg(n + 2)),
        ("harmonic(n)^2", lambda n: mpmath.harmonic(n) ** 2),
        ("gamma(n/3+1/2)", lambda n: mpmath.gamma(mpmath.mpf(n) / 3 + 0.5)),
        ("hermite(n, 1/2)", lambda n: mpmath.hermite(n, 0.5)),
    ],
)
def test_formulas(formula, direct):
    found = asymptotics(formula, terms=6)
    with mpmath.workdps(60):
        assert abs(at(found.expansion.replace("m", "n"), 500) / direct(500) - 1) < 1e-13


def test_sympy_reads_the_expansion():
    text = asymptotics("u(n+3) = u(n+2) + u(n+1) + u(n)", "u(0)=0, u(1)=0, u(2)=1").expansion
    assert round(sympy.sympify(text, rational=True).subs("n", 30)) == 15902591


def test_a_series_in_logarithms_states_its_error():
    found = asymptotics("1/harmonic(n)", terms=2, digits=3)
    assert (found.expansion, found.error) == ("1.000*log(n)^(-1)*(1 - 0.577/log(n))", "log(n)^(-3)")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"sequence": "u(n+1) = a*n*u(n)", "ini": "u(1)=1"}, "depends on a, n"),
        ({"sequence": "binomial(n, k)"}, "depends on k, n"),
        ({"sequence": "u(n+2) = n*u(n)", "ini": "u(1)=1"}, "missing"),
        ({"sequence": "n!", "terms": 0}, "at least 1"),
    ],
)
def test_bad_input(arguments, message):
    with pytest.raises(InputError, match=message):
        asymptotics(**arguments)


def test_a_constant_that_may_be_zero_is_marked_and_divides_nothing():
    zero = "(4*atan(1/5)-atan(1/239)-pi/4)"
    found = asymptotics(f"2^n + {zero}*(-2)^n + (-2)^n/n + 10^-60*(2*i)^n", digits=5)
    marks = {term["growth"]: term["may_be_zero"] for term in found.to_json()["leading"]}
    assert marks == {"2^n": False, "(-2)^n": True, "(2*i)^n": False}
    assert "may be exactly 0" in found.to_text()
    assert abs(at(found.expansion, 10) - (1024 + 102.4)) < 1e-9
    with pytest.raises(UnsupportedError, match="cannot prove that it is exactly zero"):
        asymptotics(f"{zero}*2^n + 1")


def test_roots_that_nearly_agree_are_refused_before_any_steps():
    equation = "(n+2)*u(n+2) = (2+10^-6)*(n+3/2)*u(n+1) - (1+10^-6)*(n+1)*u(n)"
    with pytest.raises(UnsupportedError, match="roots nearly agree"):
        asymptotics(equation, "u(400)=1, u(401)=3")
