"""Values near a boundary. Each side follows from the first terms of a Taylor or Dirichlet series."""

import mpmath
import pytest

from hpeval import compute

BELOW_ONE = """
1-exp(-10^5); erf(1000); tanh(10^4); cos(10^-5000); 1/(1+exp(-10^5)); exp(-exp(-10^5)); besselj(0,1/10^3000)
1-exp(-exp(10^5)); 1/(1+exp(-10^9000)); erf(10^3000); erf(-10^6)^2; 2-zeta(10^9); -polylog(10^9,-1); 1-1/(10^7)!
sqrt(1-T); 2^-T; sin(T)/T; log(1+T)/T; 2*atan(1/T)/pi; gamma(1+T); gamma(T)*T; -2*zeta(-T); -T*zeta(1-T)
2*ellipe(T)/pi; 2*ellipk(-T)/pi; agm(1,1-T); qpochhammer(T,1/2,oo); (pi+1-T)/(pi+1); legendre(3,1-T)
sin(pi/2+T); 2*sin(pi/6-T); hyp1f1(-T,1,1); 2*asin(1-T)/pi; 4*atan(1-T)/pi; harmonic(1-T); 2*sinh(10^9)*T
hyp1f1(1,2,-10^8)*10^8; 1-airyai(10^6); 1+ei(-10^9); product(1-exp(-k*10^8),k,1,3); (1+T)^(1/T)/e
1-10^-(10^8); sum((-10^-6000)^k/k!,k,0,oo); golden^100000-fibonacci(99999)-fibonacci(100001)+1
"""
ABOVE_ONE = "1+T; zeta(10^4); zeta(10^9); cosh(T); 1/erf(1000); tan(T)/T; gamma(1-T); asin(T)/T; 1+T^2-T^3"


def cases(text):
    return [
        case.strip().replace("T", "exp(-10^9)")
        for line in text.splitlines()
        for case in line.split(";")
        if case
    ]


@pytest.mark.parametrize("text", cases(BELOW_ONE))
def test_just_below_one(text):
    value = compute(text, 20, threads=1)
    assert (str(value), value.boundary) == ("0." + "9" * 20, None)


@pytest.mark.parametrize("text", cases(ABOVE_ONE))
def test_just_above_one(text):
    value = compute(text, 20, threads=1)
    assert (str(value), value.boundary) == ("1." + "0" * 20, None)


@pytest.mark.parametrize(
    ("text", "options", "expected"),
    [
        ("erfc(-10^6)", {"digits": 3}, "1.999"),
        ("tanh(-10^30)", {"digits": 3}, "-0.999"),
        ("tanh(10^9)", {"digits": 0}, "0"),
        ("tanh(10^9)", {"digits": 3, "base": 16}, "0.fff"),
        ("tanh(10^9)", {"digits": 30_000}, "0." + "9" * 30_000),
        ("1/8 - exp(-10^9)", {"digits": 4}, "0.1249"),
        ("1 + 10^-2000 - exp(-10^9)", {"digits": 2002}, "1." + "0" * 2000 + "99"),
        ("log(exp(10^9) - 1)", {"digits": 2}, "999999999.99"),
        ("1/10 + i*tanh(10^9)", {"digits": 2}, "0.10 + 0.99*i"),
        ("exp(i*exp(-10^9))", {"digits": 2}, "0.99"),
        ("1000*tanh(10^9)", {"digits": 3, "significant": True}, "9.99e2"),
        ("1000/tanh(10^9)", {"digits": 3, "significant": True}, "1.00e3"),
        ("10^(10^9)*tanh(10^10)", {"digits": 3, "significant": True}, "9.99e999999999"),
        ("1 - cos(10^-(10^7))", {"digits": 3, "significant": True}, "4.99e-20000001"),
    ],
)
def test_formats(text, options, expected):
    value = compute(text, threads=1, **options)
    assert (str(value), value.boundary) == (expected, None)


@pytest.mark.parametrize(
    ("text", "oracle"),
    [
        ("1 - erf(1000)", lambda: mpmath.erfc(1000)),
        ("zeta(10^9) - 1", lambda: mpmath.mpf(2) ** -(10**9)),
        ("1/(1 - tanh(10^9))", lambda: mpmath.exp(2 * 10**9) / 2),
    ],
)
def test_a_complement_has_significant_digits(text, oracle):
    with mpmath.workdps(60):
        digits, exponent = mpmath.nstr(oracle(), 40).split("e")
    assert str(compute(text, 20, significant=True)) == f"{digits[:21]}e{int(exponent)}"


@pytest.mark.parametrize("length", [-3, -2, -1, 0, 2])
@pytest.mark.parametrize("level", ["0", "1/2"])
def test_a_q_pochhammer_symbol_of_any_length(length, level):
    factors = [1 - mpmath.pi / mpmath.mpf(2) ** k for k in range(min(length, 0), max(length, 0))]
    is_above = mpmath.fprod(factors) ** (-1 if length < 0 else 1) > mpmath.mpf(level)
    value = compute(f"1 + exp(-300)*(qpochhammer(pi, 1/2, {length}) - {level})", 5, threads=1)
    assert (str(value), value.boundary) == ("1.00000" if is_above else "0.99999", None)


def test_the_guard_grows_where_no_rule_helps():
    value = compute("sin(1)^2 + cos(1)^2 - 10^-6000", 5, threads=1)
    assert (str(value), value.boundary) == ("0.99999", None)


@pytest.mark.parametrize("text", ["sin(1)^2 + cos(1)^2", "tanh(10^9) + 2/(1 + exp(2*10^9))"])
def test_a_value_on_a_boundary_keeps_its_note(text, monkeypatch):
    monkeypatch.setattr("hpeval.analytic.refinement._CHEAP_SECONDS", 0)
    value = compute(text, 5, threads=1)
    assert str(value) == "1.00000" and value.boundary
