import random
from fractions import Fraction
from math import comb, factorial, prod

import gmpy2
import pytest

from hpeval import InputError, PRecursive, UnsupportedError

formula = PRecursive.from_expression


def fibonacci():
    return PRecursive("u(n+2) = u(n+1) + u(n)", ini="u(0)=0, u(1)=1")


def catalan():
    return PRecursive("(n+2)*u(n+1) = (4*n+2)*u(n)", ini="u(0)=1")


def random_sequence(choice, count):
    """A sequence with a right side, and its terms by direct computation."""
    order, start = choice.randint(1, 2), choice.randint(-2, 2)
    rows = [(choice.randint(1, 3), choice.randint(7, 9)) for _ in range(order + 1)]
    text, right = choice.choice(
        [
            ("0", lambda n: 0),
            ("n*(-2)^n", lambda n: n * Fraction(-2) ** n),
            ("1/(n+3)", lambda n: Fraction(1, n + 3)),
        ]
    )
    terms = {start + j: Fraction(choice.randint(-5, 5), 3) for j in range(order)}
    left = " + ".join(f"({a}*n + {b})*u(n+{j})" for j, (a, b) in enumerate(rows))
    sequence = PRecursive(f"{left} = {text}", ini=dict(terms))
    for n in range(start, count):
        *lower, leading = (a * n + b for a, b in rows)
        terms[n + order] = (right(n) - sum(c * terms[n + j] for j, c in enumerate(lower))) / leading
    return sequence, terms


@pytest.mark.parametrize("seed", range(12))
def test_terms_by_every_route(seed):
    u, terms = random_sequence(random.Random(seed), 420)
    assert u[:20] == [terms[n] for n in range(u.start, 20)] and u[419] == terms[419]
    value, prime = terms[419], 10**9 + 7
    assert u.term(419, mod=prime) == value.numerator * pow(value.denominator, -1, prime) % prime


@pytest.mark.parametrize("seed", range(8))
def test_closure(seed):
    choice = random.Random(seed)
    (u, a), (v, b) = random_sequence(choice, 90), random_sequence(choice, 90)
    assert (u + v)[2:40] == [a[n] + b[n] for n in range(2, 40)]
    assert (u * v)[2:40] == [a[n] * b[n] for n in range(2, 40)]
    assert (u**2 - 3)[2:40] == [a[n] ** 2 - 3 for n in range(2, 40)]
    assert u.shift(-1)[3:40] == [a[n - 1] for n in range(3, 40)]
    assert u.subsequence(3, 2)[:25] == [a[3 * n + 2] for n in range(25)]
    assert u.partial_sums()[30] == sum(a[n] for n in range(u.start, 31))
    assert u + v - v == u and u + formula("binomial(n,25)*binomial(25,n)") != u


def test_far_terms():
    assert fibonacci()[10**5] == gmpy2.fib(10**5) and len(str(fibonacci()[10**5])) == 20899
    assert catalan().term("2e4", threads=2) == comb(40000, 20000) // 20001
    assert PRecursive("u(n+2) = u(n+1) - u(n)", ini="1, 3")[6 * 10**50 + 2] == 2
    assert PRecursive("u(n+1) = u(n)/2 + n", ini="1")[3000] == 5996 + Fraction(5, 2**3000)


@pytest.mark.parametrize("modulus", [1, 1000, 2**64, 7, 1009, 1009**2 * 6, 4001, 10**9 + 7])
@pytest.mark.parametrize("index", [1008, 1009, 30000])
def test_residues_where_the_denominator_is_not_invertible(modulus, index):
    assert catalan().term(index, mod=modulus) == gmpy2.comb(2 * index, index) // (index + 1) % modulus


@pytest.mark.parametrize("seed", range(25))
def test_residues_of_hypergeometric_terms(seed):
    choice = random.Random(seed)
    a, b, c, index = (
        choice.randint(2, 5),
        choice.randint(0, 7),
        choice.randint(-6, 6) or 1,
        choice.randint(300, 3000),
    )
    modulus = choice.choice([2**70, 3**5, 97, 101**2, 720720]) * choice.choice([1, 10**9 + 7])
    expected = comb(a * index + b, index) * c**index
    assert formula(f"binomial({a}*n + {b}, n)*({c})^n").term(index, mod=modulus) == expected % modulus


def test_lucas_theorem():
    digits, prime = (31, 400, 5, 77, 123), 1009
    index = sum(digit * prime**k for k, digit in enumerate(digits))
    assert formula("binomial(2*n,n)").term(index, mod=prime) == prod(comb(2 * d, d) for d in digits) % prime


def test_residues_of_a_second_order_recurrence():
    motzkin = PRecursive("(n+4)*u(n+2) = (2*n+5)*u(n+1) + 3*(n+1)*u(n)", ini="1, 1")
    previous, exact = 1, 1
    for n in range(19999):
        previous, exact = exact, ((2 * n + 5) * exact + 3 * (n + 1) * previous) // (n + 4)
    for modulus in (1000, 1009, 19997**2, 6 * 4001):
        assert motzkin.term(20000, mod=modulus) == exact % modulus


def test_far_residues():
    assert PRecursive("u(n+1) = (n+1)*u(n)", ini="1").term(10**7 + 18, mod=10**7 + 19) == 10**7 + 18
    assert fibonacci().term(1500 * 10**90 + 20, mod=1000) == 765  # The period modulo 1000 is 1500.
    assert (
        PRecursive("u(n+1) = 2*u(n) + n", ini="0").term(10**18, mod=97)
        == (pow(2, 10**18, 97) - 10**18 - 1) % 97
    )
    with pytest.raises(InputError, match="denominator"):
        PRecursive("u(n+1) = u(n) + 1/(n+1)", ini="0").term(5000, mod=7)


def test_singular_indices():
    u = PRecursive("(n-300)*u(n+1) = u(n)", ini="u(0)=0, u(301)=6")
    assert (u[300], u[301], u[700]) == (0, 6, Fraction(6, factorial(399)))
    assert u != 0 and (u * 2)[302] == 12 and u.generating_function().series(303)[-2:] == [6, 6]
    assert PRecursive("(n-3)*u(n+1) = (n-3)*u(n)", ini="u(0)=1, u(4)=2")[:6] == [1, 1, 1, 1, 2, 2]
    assert PRecursive("u(n+1) = u(n) + 1/(n-1)", ini="u(0)=0, u(2)=5")[:5] == [0, -1, 5, 6, Fraction(13, 2)]


@pytest.mark.parametrize(
    ("equation", "ini", "message"),
    [
        ("(n-3)*u(n+1) = u(n)", "u(0)=0", r"u\(4\) is missing"),
        ("(n-3)*u(n+1) = u(n)", "u(0)=1, u(4)=1", r"no value of u\(4\)"),
        ("(n-500)*u(n+1) = (n-500)*u(n)", "u(0)=1", r"u\(501\) is missing"),
        ("a(n) = a(n-1)/(n-2)", "a(0)=1", r"a\(2\) is missing"),
        ("u(n+2) = u(n)", "u(5)=1", r"u\(6\) is missing"),
        ("u(n+1) = u(n) + 1", "u(0)=0, u(9000)=1", r"u\(9000\) = 9000"),
        ("u(n+1) = u(n)", "u(700)=1", "starts at index 700"),
    ],
)
def test_errors_name_the_index(equation, ini, message):
    with pytest.raises(InputError, match=message):
        PRecursive(equation, ini=ini)[600]


def test_a_far_pole():
    u = PRecursive("u(n+1) = u(n) + 1/(n-2000)", ini="u(0)=0, u(2001)=0")
    assert u[2000] == -sum(Fraction(1, k) for k in range(1, 2001)) == -u[4001] and u.valid_from == 2001
    with pytest.raises(InputError, match=r"u\(1000000001\) is missing"):
        PRecursive("(n - 10^9)*u(n+1) = u(n)", ini="1")[2 * 10**9]


@pytest.mark.parametrize(
    "text",
    [
        "a(0)=a(1)=1; a(n) = 2*a(n-1) for n >= 2.",
        "a_{n+1} = 2a_n (n>0), with a_0 = 1 and a_1 = 1",
        "a_n = 2 a_(n-1), n > 1, a_0=1, a_1=1",
    ],
)
def test_definitions_as_they_are_pasted(text):
    u = PRecursive(text)
    assert u[:6] == [1, 1, 2, 4, 8, 16] and u[2000] == 2**1999 and u.valid_from == 1


def test_identities():
    f, c = fibonacci(), catalan()
    assert f.shift(2) * f - f.shift(1) ** 2 == "(-1)^(n+1)"
    assert f.partial_sums() == f.shift(2) - 1 and f == "(golden^n - (1 - golden)^n)/sqrt(5)"
    assert c.cauchy_product(c) == c.shift(1) and c == "binomial(2*n,n)/(n+1)"
    assert formula("harmonic(n)").partial_sums() == "(n+1)*harmonic(n) - n"
    assert f != c and f != 0 and f != object()


def test_mehler_formula():
    from hpeval import DFinite

    product = formula("hermite(n,x)") * formula("hermite(n,y)/n!")
    right = DFinite.from_expression("exp(4*z*(x*y - z*(x^2 + y^2))/(1 - 4*z^2))/sqrt(1 - 4*z^2)", "z")
    assert product.generating_function("z") == right


def test_constants_and_parameters():
    assert PRecursive("u(n+1) = (1+i)*u(n)", ini="1")[4000] == 2**2000
    assert str(PRecursive("u(n+1) = -u(n)", ini="pi")[5001]) == "-pi"
    assert PRecursive("u(n+1) = (n+a)*u(n)", ini="1") == "pochhammer(a,n)"
    assert formula("log(6)") != "log(5)"
    assert formula("log(6)") == "log(2) + log(3)"
    assert PRecursive("u(n+1) = u(n) + sin(pi*n/3)^2", ini="0")[3002] == Fraction(6003, 4)
    with pytest.raises(UnsupportedError, match="cannot decide"):
        assert formula("atan(1/2) + atan(1/3)") == "pi/4"
    with pytest.raises(UnsupportedError, match="cannot decide"):
        PRecursive("(n - pi/(atan(1/2) + atan(1/3)))*u(n+1) = u(n)", ini="0")


def test_formulas_start_where_they_are_defined():
    assert formula("1/(n-2)").start == 3 and formula("binomial(4,n)")[:7] == [1, 4, 6, 4, 1, 0, 0]
    assert formula("sum(binomial(n,k)^3, k, 0, n)")[30] == sum(comb(30, k) ** 3 for k in range(31))


def test_limits():
    for ask in (
        lambda: fibonacci()[10**30],
        lambda: catalan()[10**15],
        lambda: (catalan() + 1).term(10**12, mod=10),
    ):
        with pytest.raises(UnsupportedError):
            ask()


@pytest.mark.parametrize(
    ("text", "term"),
    [
        ("floor(n^2/3)", lambda n: n * n // 3),
        ("floor(n/2) + 2^n", lambda n: n // 2 + 2**n),
        (
            "sum(binomial(n-k,k)^2, k, 0, floor(n/2))",
            lambda n: sum(comb(n - k, k) ** 2 for k in range(n // 2 + 1)),
        ),
    ],
)
def test_formulas_with_floors(text, term):
    assert formula(text)[:40] == list(map(term, range(40)))
