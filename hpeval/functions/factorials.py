"""The gamma function and its kin: factorials, binomials, their q-analogues, harmonic numbers and zeta.

pochhammer(a, n) and binomial(n, k) are quotients of gamma values. For an integer as the second argument they are
finite products, which stay defined where those quotients have poles; and binomial(n, k) is 0 for an integer k < 0.
"""

from functools import partial
from math import inf, prod

from flint import acb, arb, ctx

from hpeval.functions import rational
from hpeval.functions.balls import bits_where, exact_integer, is_integer, is_pole, riemann_zeta
from hpeval.functions.record import DEFINITION, HALF_LINE, LINE, NEGATIVE, POLE, Function, NoValue

_MOST_FACTORS = 4000
ZETA_BITS = bits_where(lambda s: s.q == 1 and abs(s) <= 1001, 2**15)
_GAMMA_BITS = bits_where(lambda x: abs(x) < 2**20 and x.q < 2**64, 2**13)


def _binomial(n: acb, k: acb) -> acb:
    if is_integer(k) and (count := exact_integer(k)) < _MOST_FACTORS:
        return (n - count + 1).rising(count) * (k + 1).rgamma() if count >= 0 else acb(0)
    return (n + 1).gamma() * (k + 1).rgamma() * (n - k + 1).rgamma()


def _qpochhammer(a: acb, q: acb, n: acb) -> acb:
    if abs(count := exact_integer(n)) > _MOST_FACTORS:
        raise NoValue
    factors = prod((1 - a * q**j for j in range(min(count, 0), max(count, 0))), start=acb(1))
    return factors if count >= 0 else 1 / factors


def _qbinomial(n: acb, k: acb, q: acb) -> acb:
    return _qpochhammer(q ** (n - k + 1), q, k) / _qpochhammer(q, q, k) if exact_integer(k) >= 0 else acb(0)


def _beta(x: acb, y: acb) -> acb:
    """Where a pole of gamma(x) meets one of gamma(x + y), the limit in x."""
    x, y = (y, x) if is_pole(y) else (x, y)
    if is_pole(x) and is_pole(x + y):
        return (-1) ** (exact_integer(y) % 2) * y.gamma() * (1 - x - y).gamma() * (1 - x).rgamma()
    return x.gamma() * y.gamma() * (x + y).rgamma()


def _loggamma(x: acb) -> acb:
    """Arb's own needs a ball of small radius. Far right, Stirling's formula has an error below 1/|x|."""
    if not x.real > arb(2) ** ctx.prec:
        return x.lgamma()
    error = arb(0, 1 / x.real.lower())
    stirling = (x - 0.5) * x.log() - x + (2 * arb.pi()).log() / 2
    return stirling + acb(error, 0 if x.imag.is_zero() else error)


_real = partial(Function, handler="constants.gamma", real_on=LINE)

RECORDS = (
    _real(
        "gamma(x)",
        latex=r"\Gamma\left(<0>\right)",
        is_also_parameter=True,
        exact=lambda x: rational.factorial(x - 1),
        arb_bits=_GAMMA_BITS,
        check="2^(x - 1)*gamma(x/2)*gamma((x + 1)/2)/sqrt(pi)",
        cuts={"1/gamma(x)": POLE},
        expansions={inf: "sqrt(2*pi)*exp((x - 1/2)*log(x) - x + 1/(12*x) - 1/(360*x^3) + small(1/x^5))"},
        sector=90,
    ),
    Function(
        "factorial(n)",
        spellings="fac",
        exact=rational.factorial,
        definition="gamma(n + 1)",
        cuts={"1/gamma(n + 1)": POLE},
        real_on=LINE,
        expansions={inf: DEFINITION},
        sector=90,
    ),
    Function("rgamma(x)", "1/gamma(x)", values={inf: "0"}),
    Function(
        "loggamma(x)",
        spellings="lgamma",
        latex=r"\log\Gamma\left(<0>\right)",
        handler="constants.gamma",
        values={1: "0", 2: "0"},
        arb=_loggamma,
        arb_bits=_GAMMA_BITS,
        check="loggamma(x/2) + loggamma((x + 1)/2) + (x - 1)*log(2) - log(pi)/2",
        cuts={"x": NEGATIVE, "1/gamma(x)": POLE},
        real_on=HALF_LINE,
        expansions={
            0: "loggamma(x + 1) - log(x)",
            inf: "log(2*pi)/2 + (x - 1/2)*log(x) - x + 1/(12*x) - 1/(360*x^3) + small(1/x^5)",
        },
        sector=90,
        estimates={(inf,): "(x - 1/2)*log(x) - x + log(2*pi)/2 + within(1/(12*x))"},
    ),
    _real(
        "beta(x, y)",
        latex=r"\mathrm{B}\left(<0>, <1>\right)",
        is_also_parameter=True,
        exact=rational.beta,
        definition="gamma(x)*gamma(y)/gamma(x + y)",
        arb=_beta,
        cuts={"1/gamma(x)": POLE, "1/gamma(y)": POLE},
    ),
    Function(
        "fac2(n)",
        spellings="factorial2",
        exact=rational.double_factorial,
        definition="2^(n/2)*(pi/2)^((cos(pi*n) - 1)/4)*gamma(n/2 + 1)",
        cuts={"1/gamma(n/2 + 1)": POLE},
        real_on=LINE,
    ),
    Function(
        "barnesg(x)",
        latex=r"G\left(<0>\right)",
        exact=rational.barnes,
        arb="barnes_g",
        arb_bits=inf,
        check="barnesg(x + 1)/gamma(x)",
        cuts={},
        real_on=LINE,
    ),
    _real(
        "pochhammer(a, n)",
        spellings="rf risingfactorial",
        latex=r"\left(<0>\right)_{<1>}",
        exact=rational.pochhammer,
        cases={"n": "product(a + j, j, 0, n - 1)", "-n": "1/product(a - j, j, 1, -n)"},
        definition="gamma(a + n)/gamma(a)",
        arb=lambda a, n: a.rising(n),
        reflection="(-1)^n*gamma(1 - a)/gamma(1 - a - n)",  # For an integer n, as is that of binomial.
        has_integer_poles=True,
    ),
    _real(
        "binomial(n, k)",
        spellings="binom",
        latex=r"\binom{<0>}{<1>}",
        exact=rational.binomial,
        cases={"k": "product((n + 1 - j)/j, j, 1, k)", "-k": "0"},
        definition="gamma(n + 1)/gamma(k + 1)/gamma(n - k + 1)",
        arb=_binomial,
        reflection="(-1)^k*binomial(k - n - 1, k)",
        has_integer_poles=True,
    ),
    Function("fallingfactorial(x, n)", "pochhammer(x - n + 1, n)"),
    Function("subfactorial(n)", "n!*sum((-1)^j/j!, j, 0, n)"),
    Function("superfac(n)", "barnesg(n + 2)"),
    Function("lucas(n)", "fibonacci(n - 1) + fibonacci(n + 1)", spellings="lucasl"),
    Function("catalan(n)", "binomial(2*n, n)/(n + 1)", spellings="catalannumber"),
    _real(
        "harmonic(n)",
        spellings="harmonicnumber",
        latex="H_{<0>}",
        exact=rational.harmonic,
        arb=lambda n: (n + 1).digamma() + arb.const_euler(),
        arb_bits=_GAMMA_BITS,
        cuts={"1/gamma(n + 1)": POLE},
        expansions={inf: "log(n) + euler + 1/(2*n) - 1/(12*n^2) + 1/(120*n^4) + small(1/n^6)"},
        sector=90,
        estimates={
            (-1,): "-1/(n + 1) + within(3*(n + 1))",
            (inf,): "log(n) + euler + 1/(2*n) + within(1/(12*n^2))",
        },
    ),
    Function("harmonic(n, s)", "sum(j^(-s), j, 1, n)"),
    _real(
        "zeta(z)",
        spellings="ζ hurwitzzeta",
        is_also_parameter=True,
        handler="constants.zeta",
        values={inf: "1"},
        arb=riemann_zeta,
        arb_bits=ZETA_BITS,
        has_integer_poles=True,
        estimates={(1,): "1/(z - 1) + euler + within(z - 1)", (inf,): "1 + 2^(-z) + within(2*3^(-z))"},
    ),
    Function(
        "fibonacci(n)",
        spellings="fib",
        latex="F_{<0>}",
        exact=rational.fibonacci,
        definition="(((1 + sqrt(5))/2)^n - cos(pi*n)/((1 + sqrt(5))/2)^n)/sqrt(5)",
        recurrence=("1", "1", "-1"),
        start=("0", "1"),
        cuts={},
        real_on=LINE,
        expansions={inf: "golden^n*(1/sqrt(5) + small(1/n^N))"},
    ),
    Function(
        "qpochhammer(a, q, n)",
        latex=r"\left(<0>; <1>\right)_{<2>}",
        handler="special.q_functions",
        cases={"n": "product(1 - a*q^k, k, 0, n - 1)", "-n": "1/qpochhammer(a*q^n, q, -n)"},
        arb=_qpochhammer,
        has_integer_poles=True,
    ),
    Function(
        "qbinomial(n, k, q)",
        latex=r"\genfrac{[}{]}{0pt}{}{<0>}{<1>}_{<2>}",
        handler="special.q_functions",
        arb=_qbinomial,
        has_integer_poles=True,
    ),
)
