"""Hurwitz's and Lerch's zeta functions, and their cases: polygamma, Clausen's functions, Bernoulli's polynomials.

zeta(s, a) is the sum of (a + k)^-s over k >= 0, with principal powers, and lerchphi(z, s, a) that of z^k (a + k)^-s.
Both are continued in s, and the second in z to the plane cut from 1 to infinity.
"""

from functools import partial
from math import inf

from flint import acb, acb_series, arb, ctx, fmpq

from hpeval.errors import UnsupportedError
from hpeval.functions import rational
from hpeval.functions.balls import (
    MOST_ZETA_WORK,
    are_real,
    bits_where,
    exact_integer,
    is_integer,
    is_pole,
    real_if,
    riemann_zeta,
)
from hpeval.functions.factorials import ZETA_BITS
from hpeval.functions.record import FROM_ONE, HALF_LINE, LINE, NEGATIVE, POLE, Function, NoValue

MAX_DERIVATIVE = 1000
MAX_ENGINE_ORDER = 24
MAX_BERNOULLI_DEGREE = 110_000  # Of a polynomial that is summed term by term.

_HURWITZ_CUTS = {"a": NEGATIVE, "1/gamma(a)": POLE, "s - 1": POLE}


def _natural(ball: acb, highest: float = inf) -> int:
    if not 0 <= (n := exact_integer(ball)) <= highest:
        raise NoValue
    return n


def _require_few_terms(s: acb, a: acb) -> None:
    """The Euler-Maclaurin sum runs until a + k is right of 0, and larger than s. No term may be infinite."""
    if is_pole(a) and not s.real <= 0:
        raise NoValue
    terms = abs(s.imag) + (-s.real).max(arb(0)) + (-a.real).max(arb(0))
    if terms > (most := max(ctx.prec, MOST_ZETA_WORK // (16 * ctx.prec))):
        raise UnsupportedError(
            f"a zeta function needs more terms here than its limit of {most:,} at this precision. "
            "Ask for fewer digits, or for a point nearer to the positive real axis."
        )
    if not terms <= most:
        raise NoValue


def _hurwitz(s: acb, a: acb) -> acb:
    if s == 1:
        raise NoValue
    if a == 1:
        return riemann_zeta(s)
    if is_integer(s) and s.real > 1 and a.real < -ctx.prec:  # The terms left of 0, taken from right to left.
        b = a - a.real.mid().floor()
        left = _hurwitz(s, 1 - b) - _hurwitz(s, 1 - a)
        return _hurwitz(s, b) + (-1) ** (exact_integer(s) % 2) * left
    _require_few_terms(s, a)
    return real_if(are_real(s, a) and (is_integer(s) or a.real >= 0), s.zeta(a))


def _derivative_by_values(s: acb, n: int) -> acb:
    """Of Riemann's function far up, where Arb is quick for its values alone.

    The mean of zeta(s + h w)/(h w)^n over the (n + 1)-th roots of unity w is the sum of c[n + j (n + 1)] h^(j (n + 1))
    over j >= 0, for the Taylor coefficients c. On a disk of radius r <= Re(s)/2, |zeta| <= M = 2 + (|s| + r)/r, by its
    integral of the fractional part. So |c[k]| <= M/r^k, and the terms with j > 0 are at most 2 M (h/r)^(n + 1)/r^n.
    """
    radius, bits = (s.real / 2).min(arb(1)).lower(), ctx.prec
    ratio = arb(2) ** -(bits // (n + 1) + 16)
    largest = 2 + (abs(s) + radius) / radius
    error = arb(0, 2 * largest * ratio ** (n + 1) / radius**n)
    ctx.prec = 2 * bits + 16 * n
    try:
        steps = [radius * ratio * (acb(2 * j) / (n + 1)).exp_pi_i() for j in range(n + 1)]
        mean = sum(riemann_zeta(s.mid() + step) / step**n for step in steps) / (n + 1)
    finally:
        ctx.prec = bits
    # The derivative of c[n] is (n + 1) c[n + 1], which is at most (n + 1) M (2/r)^(n + 1) on half the disk.
    moved = s.rad() * (n + 1) * largest * (2 / radius) ** (n + 1)
    if not s.rad() < radius / 2:
        raise NoValue
    error += arb(0, moved)
    return (mean + acb(error, error)) * arb.fac_ui(n)


def _hurwitz_derivative(s: acb, a: acb, order: acb) -> acb:
    if (n := _natural(order, MAX_DERIVATIVE)) == 0:
        return _hurwitz(s, a)
    if s == 1 or is_pole(a):
        raise NoValue
    if a == 1 and s.real > 0 and abs(s.imag) > 100 * (2 * ctx.prec + 16 * n) ** 1.5:
        return _derivative_by_values(s, n)
    _require_few_terms(s, a)
    cap, ctx.cap = ctx.cap, n + 1  # Like the precision, it is guarded by the lock of `arb_precision`.
    try:
        return real_if(are_real(s, a) and a.real > 0, acb_series([s, 1]).zeta(a)[n] * arb.fac_ui(n))
    finally:
        ctx.cap = cap


def _polygamma(order: acb, z: acb) -> acb:
    if _natural(order) == 0:
        return z.digamma()
    return (-1) ** (_natural(order) % 2 + 1) * (order + 1).gamma() * _hurwitz(order + 1, z)


def _alternating(s: acb) -> acb:
    if s.contains(1):
        return s.dirichlet_eta()
    return -((1 - s) * arb.const_log2()).expm1() * riemann_zeta(s)


def _lerch(z: acb, s: acb, a: acb) -> acb:
    if z == 1:
        return _hurwitz(s, a)
    _require_few_terms(s, a)
    is_rational = is_integer(s) and s.real <= 0
    is_real = are_real(z, s, a) and (is_rational or (z.real < 1 and (is_integer(s) or a.real > 0)))
    if a.real > 32 and abs(z) > 0.875 and not (is_integer(s) and s.real > 0):
        # Arb's contour integral, which serves here, loses about 1.5 Re(a) bits. So shift a into [1, 2).
        _require_few_terms(s, acb(-a.real, 1))
        count = int(a.real.mid().floor().unique_fmpz()) - 1
        first = sum(z ** (-k) * (a - k) ** -s for k in range(1, count + 1))
        return real_if(is_real, z.lerch_phi(s, a - count) / z**count - first)
    return real_if(is_real, z.lerch_phi(s, a))


def _clausen(sign: int, s: acb, z: acb) -> acb:
    """The odd part of polylog(s, exp(i z)) over i if the sign is -1, else the even part."""
    _require_few_terms(s, acb(1))
    turn = (acb(0, 1) * z).exp()
    if turn.contains(1):
        raise NoValue
    first = turn.polylog(s)
    if are_real(s, z):
        return acb(first.imag if sign < 0 else first.real)
    return (first + sign * (1 / turn).polylog(s)) / (acb(0, 2) if sign < 0 else 2)


def _bernoulli(index: acb) -> acb:
    n = _natural(index)
    return acb(arb.bernoulli(n)) if n < 2 else -index * riemann_zeta(1 - index)


def _bernoulli_polynomial(index: acb, z: acb) -> acb:
    """At 0, 1/2 and 1 it is a multiple of a Bernoulli number."""
    n = _natural(index)
    if n > 1 and any(2 * z == point for point in (0, 1, 2)):
        return _bernoulli(index) * (2 ** (1 - index) - 1 if 2 * z == 1 else 1)
    if n > 2 * ctx.prec and are_real(z) and 0 <= z.real <= 1:
        # The first term of its Fourier series. The others add up to at most zeta(n) - 1 < 2^(2 - n).
        wave = (2 * z - index / 2).cos_pi() + arb(0, (1, 2 - n))
        return -2 * (index + 1).gamma() / (2 * acb.pi()) ** index * wave
    if n > MAX_BERNOULLI_DEGREE:
        raise UnsupportedError(
            f"outside [0, 1], the degree of bernpoly and eulerpoly is limited to {MAX_BERNOULLI_DEGREE:,}."
        )
    return z.bernoulli_poly(n)


def _euler_polynomial(index: acb, z: acb) -> acb:
    n = acb(_natural(index) + 1)
    return 2 * (_bernoulli_polynomial(n, z) - 2**n * _bernoulli_polynomial(n, z / 2)) / n


def _series_order(s: fmpq) -> bool:
    return bool(s.q == 1 and 1 <= s <= MAX_ENGINE_ORDER)


_polygamma_kin = partial(Function, handler="constants.polygamma")
_polynomial = partial(Function, handler="constants.bernoulli", arb_bits=inf, cuts={}, real_on=LINE)
_clausen_kin = partial(
    Function,
    handler="special.lerch",
    arb_bits=2**17,
    cuts={"exp(i*z)": FROM_ONE, "exp(-i*z)": FROM_ONE},
    real_on=LINE,
)

RECORDS = (
    _polygamma_kin(
        "digamma(x)",
        latex=r"\psi\left(<0>\right)",
        definition="harmonic(x - 1) - euler",
        arb_bits=bits_where(lambda x: abs(x) < 2**20, 2**13),
        check="(digamma(x/2) + digamma((x + 1)/2))/2 + log(2)",
        cuts={"1/gamma(x)": POLE},
        real_on=LINE,
    ),
    _polygamma_kin(
        "psi(m, x)",
        spellings="polygamma",
        latex=r"\psi^{(<0>)}\left(<1>\right)",
        is_also_parameter=True,
        arb=_polygamma,
        arb_bits=bits_where(lambda m, x: _series_order(m + 1) and m + 2, 2**11),
        check="(psi(m, x/2) + psi(m, (x + 1)/2))/2^(m + 1) + binomial(0, m)*log(2)",
        expansions={0: "psi(m, x + 1) - (-1)^m*m!/x^(m + 1)"},
        estimates={(inf, 1): "1/x + 1/(2*x^2) + 1/(6*x^3) + within(1/(30*x^5))"},
        cuts={"1/gamma(x)": POLE},
        real_on=LINE,
    ),
    _polygamma_kin(
        "zeta(s, a)",
        latex=r"\zeta\left(<0>, <1>\right)",
        exact=rational.hurwitz,
        arb=_hurwitz,
        arb_bits=bits_where(lambda s, a: _series_order(s) and s + 1, 2**11),
        check="(zeta(s, a/2) + zeta(s, (a + 1)/2))/2^s",
        cuts=_HURWITZ_CUTS,
        real_on=HALF_LINE,
        expansions={
            0: "a^(-s) + zeta(s, a + 1)",
            inf: "a^(1 - s)*(1/(s - 1) + 1/(2*a) + s/(12*a^2) + small(1/a^4))",
        },
        sector=90,
    ),
    _polygamma_kin(
        "zeta(s, a, n)",
        latex=r"\zeta^{(<2>)}\left(<0>, <1>\right)",
        arb=_hurwitz_derivative,
        arb_bits=inf,
        cuts=_HURWITZ_CUTS,
    ),
    Function(
        "altzeta(x)",
        spellings="dirichlet_eta dirichleteta",
        handler="constants.zeta",
        values={1: "log(2)", inf: "1"},
        arb=_alternating,
        arb_bits=ZETA_BITS,
        cuts={},
        real_on=LINE,
    ),
    Function(
        "lerchphi(z, s, a)",
        latex=r"\Phi\left(<0>, <1>, <2>\right)",
        handler="special.lerch",
        arb=_lerch,
        arb_bits=2**10,
        check="1/a^s + z*lerchphi(z, s, a + 1)",
        cuts={"z": FROM_ONE, "a": NEGATIVE, "1/gamma(a)": POLE},
        entire_in="s",
    ),
    _clausen_kin(
        "clsin(s, z)",
        definition="(polylog(s, exp(i*z)) - polylog(s, exp(-i*z)))/(2*i)",
        arb=partial(_clausen, -1),
    ),
    _clausen_kin(
        "clcos(s, z)",
        definition="(polylog(s, exp(i*z)) + polylog(s, exp(-i*z)))/2",
        arb=partial(_clausen, 1),
    ),
    _polynomial("bernoulli(n)", latex="B_{<0>}", exact=rational.bernoulli, arb=_bernoulli, real_on=None),
    _polynomial(
        "bernpoly(n, z)",
        latex=r"B_{<0>}\left(<1>\right)",
        exact=rational.bernoulli_polynomial,
        arb=_bernoulli_polynomial,
    ),
    _polynomial(
        "eulerpoly(n, z)",
        latex=r"E_{<0>}\left(<1>\right)",
        exact=rational.euler_polynomial,
        arb=_euler_polynomial,
    ),
    Function("bernoullib(n)", "bernoulli(n)"),
    Function("bernoullib(n, z)", "bernpoly(n, z)"),
    Function("eulernum(n)", "2^n*eulerpoly(n, 1/2)"),
)
