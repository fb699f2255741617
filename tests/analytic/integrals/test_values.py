"""Integrals from the tables. Unless a test says otherwise, each piece that has an equation goes by it."""

from contextlib import suppress

import mpmath
import pytest
from flint import arb

import hpeval
from hpeval.errors import InputError, UnsupportedError


def cases(table):
    rows = [[cell.strip() for cell in line.split("|")] for line in table.strip().splitlines()]
    return pytest.mark.parametrize("row", rows, ids=[" ".join(row[:3]) for row in rows])


@cases("""
    t^3 - t                         | 0    | pi      | pi^4/4 - pi^2/2
    t^2*sin(3*t)*exp(-t)            | 0    | oo      | 2*im((1 + 3*i)^3)/1000
    sin(t)                          | 0    | 1e9     | 1 - cos(1e9)
    log(t)*log(1 - t)               | 0    | 1       | 2 - pi^2/6
    t^(-1/3)/(1 + t)                | 0    | oo      | pi/sin(2*pi/3)
    t^(sqrt(2) - 1)*exp(-t)         | 0    | oo      | gamma(sqrt(2))
    t^(i - 1/2)*exp(-t)             | 0    | oo      | gamma(1/2 + i)
    1/sqrt(1 - t^3)                 | -oo  | 1       | (beta(1/3, 1/2) + beta(1/3, 1/6))/3
    exp(-t - 1/t)                   | 0    | oo      | 2*besselk(1, 2)
    exp(-pi*t^2)                    | oo   | -oo     | -1
    exp(-t^2)                       | -1e6 | 1e9     | sqrt(pi)
    exp(-(t - 5000)^2)              | -oo  | oo      | sqrt(pi)
    t*exp(-1e8*(t - 3)^2)           | 5    | 0       | -3e-4*sqrt(pi)
    sin(1/t)                        | 0    | 1       | sin(1) - ci(1)
    cos(t^3/3 + t)                  | 0    | oo      | pi*airyai(1)
    cos(pi*t)/(1 + t^2)             | 0    | oo      | pi/2*exp(-pi)
    t*besselk(0, t)^4               | 0    | oo      | 7*zeta(3)/8
    besselj(1, t)^2/t^2             | 0    | oo      | 4/(3*pi)
    airyai(t)                       | -oo  | oo      | 1
    airyai(t, 1)*airyai(t)          | 0    | oo      | -airyai(0)^2/2
    ellipk(t^2)                     | 0    | 1       | 2*catalan
    hermite(4, t)^2*exp(-t^2)       | -oo  | oo      | 384*sqrt(pi)
    erfc((2 + i)*t)                 | 0    | oo      | 1/(sqrt(pi)*(2 + i))
    1/(1e-30 + t^2)                 | -1   | 1       | 2e15*atan(1e15)
    sum(t^k/k, k, 1, 5)             | 0    | 1       | 5/6
""")
def test_integrands_with_equations(check, row):
    check(*row)


@cases("""
    t*log(sin(t))                   | 0      | pi    | -pi^2/2*log(2)
    sqrt(tan(t))                    | 0      | pi/2  | pi/sqrt(2)
    1/(2 + cos(3*t + 1))            | 0      | 2*pi  | 2*pi/sqrt(3)
    log(abs(cos(t + 1)))            | 0      | pi    | -pi*log(2)
    1/sqrt(abs(sin(2*t + 1)))       | 0      | pi    | beta(1/4, 1/2)
    1/sqrt(cos(t) - cos(1))         | -1     | 1     | sqrt(8)*ellipk(sin(1/2)^2)
    1/sqrt(cos(t) - 1/2)            | 0      | pi/3  | sqrt(2)*ellipk(1/4)
    besselj(0, 2*sin(t))            | 0      | pi    | pi*besselj(0, 1)^2
    t^3/(exp(t) - 1)                | 0      | oo    | pi^4/15
    exp(t/3)/(1 + exp(t))           | -oo    | oo    | pi/sin(pi/3)
    1/sqrt(exp(t) - 2)              | log(2) | oo    | pi/sqrt(2)
    cos(cosh(t))                    | 0      | oo    | -pi/2*bessely(0, 1)
    (t - 1)/log(t)                  | 0      | 1     | log(2)
    1/(t*log(t)^2)                  | 2      | oo    | 1/log(2)
    sqrt(-log(1 - t))               | 0      | 1     | sqrt(pi)/2
""")
def test_changes_of_variable(check, row):
    check(*row)


@cases("""
    sin(t)/t                        | -1  | 1        | 2*si(1)
    sin(t)/(t - pi)                 | 0   | 2*pi     | -2*si(pi)
    (t^2 - 2)/(t - sqrt(2))         | 0   | 2        | 2 + 2*sqrt(2)
    1/(1 + sqrt(t))                 | 0   | 4        | 4 - 2*log(3)
    (1 - cos(t))/t^2                | 0   | oo       | pi/2
    (exp(-t) - exp(-3*t))/t         | 0   | oo       | log(3)
    (1/(1 + t) - exp(-t))/t         | 0   | oo       | euler
    (cosh(t) - sinh(t))/sqrt(t)     | 0   | oo       | sqrt(pi)
    si(t) - pi/2                    | 0   | oo       | -1
    t*besselk(2, t)*besselj(2, t)   | 0   | oo       | 1/2
    1/sqrt(pi^2 - t^2)              | -pi | pi       | pi
    1/sqrt(abs(t - e))              | 0   | pi       | 2*sqrt(e) + 2*sqrt(pi - e)
    1/sqrt(2 - t^3)                 | 0   | 2^(1/3)  | beta(1/3, 1/2)*2^(-1/6)/3
""")
def test_singular_points_that_do_no_harm(check, row):
    check(*row)


@cases("""
    sqrt(t^2)                       | -1     | 2      | 5/2
    sqrt(1 - cos(t))                | 0      | 4*pi   | 8*sqrt(2)
    log(t)                          | -1     | 1      | pi*i - 2
    log(t)                          | i - 1  | -1 - i | (log(2) - 2 + pi/2)*(-i)
    sqrt(exp(i*t))                  | 0      | 2*pi   | 4
    asin(sin(t))                    | 0      | 4      | pi^2/4 - (4 - pi)^2/2
    atan(1/t)                       | -1     | 1      | 0
    abs(abs(t) - 1)                 | -2     | 3      | 7/2
    abs(1 + exp(i*t))               | 0      | 2*pi   | 8
    log(abs(cos(t)))                | 0      | 3*pi   | -3*pi*log(2)
    abs(sin(t))*exp(-3*t)           | 0      | oo     | coth(3*pi/2)/10
    sign(cos(t) - t)                | 0      | 1      | 2*findroot(lambda x: cos(x) - x, 0.7) - 1
    floor(t^2)                      | 0      | 2      | 5 - sqrt(2) - sqrt(3)
    floor(exp(t))                   | 0      | 2      | 14 - log(5040)
    1 + 0^t                         | 0      | 2      | 2
    0^floor(t)*exp(t)               | 0      | 3      | e - 1
    sum(k^t, k, 0, 2)               | 1      | 2      | 1 + 2/log(2)
    conj(t*(i + asin(2)))           | 0      | 1      | conj(i + asin(2))/2
    re(exp(i*t)/(1 + t^2))          | 0      | oo     | pi/(2*e)
    im(log(1 + exp(i*t)))           | 0      | 3      | 9/4
""")
def test_principal_branches(check, row):
    check(*row)


@cases("""
    1/t                             | 1        | i            | pi*i/2
    exp(i*t^2)                      | 0        | (1 + i)*oo   | sqrt(pi)/2*exp(i*pi/4)
    exp(t)/t^2                      | 1 - i*oo | 1 + i*oo     | 2*pi*i
    exp(-t)/t                       | 1        | 1            | 0
""")
def test_complex_ends(check, row):
    check(*row)


@cases("""
    t^(-t)                          | 0   | 1    | nsum(lambda n: n^(-n), [1, inf])
    log(gamma(t))                   | 0   | 1    | log(2*pi)/2
    1/gamma(t)                      | 0   | oo   | e + quad(lambda t: exp(t - exp(t))/(pi^2 + t^2), [-70, -10, 0, 5])
    t^(1/2)/(exp(t) + 1)            | 0   | oo   | (1 - 2^(-1/2))*gamma(3/2)*zeta(3/2)
    atan(t)/(exp(2*pi*t) - 1)       | 0   | oo   | (1 - log(2*pi)/2)/2
    1/(1 + t^pi)                    | 0   | oo   | 1/sin(1)
    1/(t*(1 + t)*(pi^2 + log(t)^2)) | 0   | oo   | 1/2
    sin(t)*tanh(t)/t                | 0   | oo   | pi/2 - 2*nsum(lambda k: (-1)^(k - 1)*acot(2*k), [1, inf])
    cos(2*t)/log(t)^(3/2)| 3 | oo | im(exp(6*i)*quad(lambda s: -exp(-2*s)/log(3 + i*s)^(3/2), [0, inf]))
    1/(t*besseli(0, t)^2)           | 1   | oo   | besselk(0, 1)/besseli(0, 1)
    1/airybi(t)^2                   | 0   | oo   | pi/sqrt(3)
    besselj(0, t)/(exp(t) + 1)      | 0   | oo   | nsum(lambda k: (-1)^(k - 1)/sqrt(1 + k^2), [1, inf])
    integral(1/(1 - s*t), s, 0, 1)  | 0   | 1/2  | polylog(2, 1/2)
    integral(cos(s*t), s, 0, t)     | 0   | 1    | si(1)/2
    integral(exp(-s^2 - t^2), s, 0, oo) | 0 | oo | pi/4
""")
def test_integrands_without_equations(check, row):
    check(*row)


@cases("""
    1/t                     | -1 | 1    | t = 0
    1/(t^3 - t - 1)         | 0  | 2    | t = about 1.3247
    1/(1 + t^2)             | 0  | 2*i  | t = i
    tan(t)                  | 0  | 2    | t = pi/2
    1/(exp(t) - 2)          | 0  | 1    | t = log(2)
    1/(cos(t) - t)          | 0  | 1    | t = about 0.739
    1/log(t)                | 0  | 2    | t = 1
    1/(t*log(t))            | 2  | oo   | t = oo
    t^(i - 1)               | 0  | 1    | t = 0
    gamma(t)                | -1/2 | 1  | t = 0
    besselk(1, t)           | 0  | 1    | t = 0
    sin(t)                  | 0  | oo   | t = oo
    sin(t)^2/t              | 0  | oo   | t = oo
    besselj(0, t)*besselj(2, t) | 0 | oo | t = oo
    abs(sin(t))/t           | 1  | oo   | t = oo
    (1/t - floor(1/t))/t    | 0  | 1    | t = 0
    tan(t)/t^2              | 1  | oo   | t = pi/2
    ci(t)*sin(t)            | 0  | oo   | t = oo
    besselj(0, t)*sin(t)    | 0  | oo   | t = oo
    t/(1 + t^2)             | -oo | oo  | t = -oo
    (1 + 1e-80 - cos(t))/t^2 | 0 | 1    | t = 0
    exp(-t) + 1e-80         | 0  | oo   | t = oo
""")
def test_a_divergent_integral_is_refused_with_the_place(row):
    with pytest.raises(InputError, match="diverges") as error:
        hpeval.compute("integral({}, t, {}, {})".format(*row), 10)
    assert row[3] in str(error.value)


@cases("""
    abs(sin(t))*cos(t^2)/t          | 1 | oo | could not be bounded
    1/sqrt(cos(t) - t)              | 0 | 1  | does not know exactly
    integral(1/(1 - s*t), s, 0, 1)  | 0 | 1  | inner integral
    hyp1f1(1, t, 1)                 | -1/3 | 1/2 | one value of its index
    sum(t^k/k^k, k, 1, oo)          | 0 | 1  | up to 200 terms
""")
def test_what_is_not_known_is_refused(row):
    with pytest.raises(UnsupportedError, match=row[3]):
        hpeval.compute("integral({}, t, {}, {})".format(*row), 10)


@cases("""
    a*t         | 0        | 1        | a is not a name
    exp(-t)     | 0        | oo^2     | not an end
    exp(-t)     | oo       | oo       | no points
    exp(t)      | 0        | 1 + i*oo | no straight line
    t/(t - t)   | 0        | 1        | division by zero
    0^t         | -1       | 1        | division by zero
""")
def test_bad_input(row):
    with pytest.raises(InputError, match=row[3]):
        hpeval.compute("integral({}, t, {}, {})".format(*row), 10)


@pytest.mark.parametrize("method", ["engine", "arb"])
@cases("""
    asin(t)             | -3 | 2  | -1; 1
    acosh(t)            | -2 | 2  | -1; 1
    atanh(t)            | 0  | 3  | 1
    polylog(2, t)       | 2  | 3  |
    ellipk(t)           | 2  | 3  |
    ci(t)               | -2 | -1 |
    ei(t)               | -2 | -1 |
    besselk(1/3, t)     | -2 | -1 |
    log(1 + 2*exp(i*t)) | 0  | 5  | pi
""")
def test_along_and_across_cuts(check, by_mpmath, monkeypatch, method, row):
    monkeypatch.setenv("HPEVAL_METHOD", method)
    points = [by_mpmath(text) for text in (row[1], *filter(None, row[3].split(";")), row[2])]
    with mpmath.workdps(20):
        rule = "tanh-sinh" if row[3] else "gauss-legendre"
        expected = mpmath.quad(by_mpmath(row[0], "t"), points, method=rule)
    check(*row[:3], expected, 1e-15)


@cases("""
    besselj(2, t)*besselj(3, t)             | 0   | oo | 1/2
    besselj(-1/3, t)*besselj(2/3, t)        | 0   | oo | 1/2
    besselj(0, t)*bessely(0, t)             | 0   | oo | -1/2
    besselj(0, t)^2 - besselj(1, t)^2       | 0   | oo | 2/pi
    ci(t)*(si(t) - pi/2)                    | 0   | oo | log(2)
    (fresnels(t) - 1/2)*sin(pi*t^2/2)       | 0   | oo | -1/8
    airyai(t)*airybi(t)                     | -oo | 0  | -airyai(0, 1)*airybi(0, 1)
""")
def test_products_of_waves_whose_mean_decides(check, row):
    check(*row)


@cases("""
    exp(-t)*erf(t)/(2 + t)      | 0   | oo | 0; 3; 9; 25; 60
    exp(t)*erf(t)^2/(1 + t^2)   | -oo | 1  | -60; -25; -9; -3; -1; 1
    exp(2*t)*erfc(t)/(1 + t)    | 0   | oo | 0; 2; 5; 10
""")
def test_exponents_of_different_degrees(check, by_mpmath, row):
    points = list(map(int, row[3].split(";")))
    check(*row[:3], mpmath.quad(by_mpmath(row[0], "t"), points, method="gauss-legendre"))


def test_exponents_of_different_degrees_to_many_digits(truncated):
    value = hpeval.compute("integral(exp(-t)*erf(t), t, 0, oo)", 1000)
    assert str(value) == truncated(lambda: arb(0.25).exp() * arb(0.5).erfc(), 1000)


@cases("""
    besselk(t, 1)               | 0   | 2
    besselk(i*t, 1)             | 0   | 1
    besselk(t, t)               | 1/2 | 3/2
    expint(t, 1)                | 1/3 | 5/3
    hyp2f1(t, 1, 2, 3)          | 0   | 1/2
    hyperu(1/2, t, 2)           | 1/2 | 3/2
    abs(gamma(1 + i*t))^2       | 0   | 1
    1/(exp(2*t) + cosh(t)^2)    | 0   | 3
""")
def test_where_arbs_own_balls_are_too_wide(check, by_mpmath, row):
    with mpmath.workdps(20):
        points = [by_mpmath(text) for text in row[1:]]
        expected = mpmath.quad(by_mpmath(row[0], "t"), points, method="gauss-legendre")
    check(*row, expected, 1e-15)


@pytest.mark.with_arb
@cases("""
    1e40*cos(30*t)*exp(cos(t))  | 0   | pi | 1e40*pi*besseli(30, 1)
    sqrt(exp(t) - 2.7*t)        | 0   | 3  | quad(lambda t: sqrt(exp(t) - 2.7*t), [0, 0.9, 1, 1.1, 3])
    exp(-t^2)*erfc(t)^10        | -oo | oo | sqrt(pi)*2^10/11
""")
def test_few_digits_go_by_quadrature_where_the_equation_is_large(check, row):
    check(*row)


@pytest.mark.with_arb
def test_few_digits_go_by_quadrature_where_the_equation_is_stiff(check, monkeypatch):
    monkeypatch.delattr("hpeval.analytic.integrals.antiderivative.Leg.task")
    check("erf(t - 50)*exp(-t)", 0, "oo", "erf(-50) + exp(-49.75)*erfc(-49.5)", 1e-23)


def test_many_digits(truncated):
    value = hpeval.compute("integral(t/sinh(t), t, 0, oo)", 3000)
    assert str(value) == truncated(lambda: arb.pi() ** 2 / 4, 3000)


def test_a_very_small_integral_has_its_significant_digits():
    value = hpeval.compute("integral(exp(-t^2), t, 30, 1000)", 12, significant=True)
    assert abs(mpmath.mpf(str(value)) / (mpmath.sqrt(mpmath.pi) / 2 * mpmath.erfc(30)) - 1) < 1e-11


def test_exact_values():
    exact = hpeval.compute("integral(t^4*exp(-t), t, 0, oo)", 5)
    assert (str(exact), exact.boundary) == ("24.00000", None)
    for text, digits in (("1/sqrt(t), t, 0, 1", "2.00000"), ("t*gamma(2 + t^2), t, -1, 1", "0.00000")):
        assert str(hpeval.compute(f"integral({text})", 5)) == digits
    on_boundary = hpeval.compute("integral(t^t*(1 + log(t)), t, 1, 2)", 5)
    assert str(on_boundary) == "3.00000" and on_boundary.boundary


def test_the_variable_may_hide_a_constant():
    assert str(hpeval.compute("integral(exp(I*i), i, 0, 1)", 5)) == "0.84147 + 0.45969*i"


@pytest.mark.parametrize("method", ["engine", "arb"])
@cases("""
    asin(2 + i*t)/sqrt(t)       | 2*asin(2 + i*u^2)
    ci(-1 - i*t)                | ci(-1 - i*u)
""")
def test_an_argument_that_leaves_a_cut_on_its_other_side(check, by_mpmath, monkeypatch, method, row):
    monkeypatch.setenv("HPEVAL_METHOD", method)
    check(row[0], 0, 1, mpmath.quad(by_mpmath(row[1], "u"), [0, 1], method="gauss-legendre"))


def test_summands_whose_logarithms_cancel_at_an_upper_end(check):
    expected = mpmath.quad(lambda u: mpmath.erfc(u) / u, [0.5, 1, 3, 9])
    check("(1 + i)*(1 - erf(1/(2 - t)))/(2 - t)", 0, 2, (1 + 1j) * expected)


@cases("""
    (asin(2 + i*t) - asin(2))/t                 | 0 | 1
    (ci(-1 - i*t) - ci(-1))/t                   | 0 | 1
    sin(golden*t)*sin((1 + sqrt(5))/2*t)/t      | 1 | oo
    (acosh(1/(i*t)) - log(2/t) + i*pi/2)/t^3    | 0 | 1
    polylog(1/2, t)/sqrt(1 - t)                 | 0 | 1
""")
def test_a_hidden_divergence_gets_no_value(row):
    with pytest.raises((InputError, UnsupportedError), match=r"diverges|cannot be told|could not be bounded"):
        hpeval.compute("integral({}, t, {}, {})".format(*row), 10)


@cases("""
    (asin(2 + i*t) - conj(asin(2)))/t                   | 0 | 1
    sin(golden*t) - sin((1 + sqrt(5))/2*t) + exp(-t)    | 0 | oo
    sin((atan(1/2) + atan(1/3) - pi/4)*t) + exp(-t)     | 0 | oo
""")
def test_a_hidden_cancellation_is_not_called_divergent(row):
    with suppress(UnsupportedError):
        assert hpeval.compute("integral({}, t, {}, {}) + pi".format(*row), 10) != 0


def test_a_divisor_whose_terms_cancel(check):
    with mpmath.workdps(45):
        expected = mpmath.quad(lambda t: t**3 / (t - mpmath.sin(t)), [0, 1], method="gauss-legendre")
    check("t^3/(t - sin(t))", 0, 1, expected)
