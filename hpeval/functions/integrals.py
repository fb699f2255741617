"""The error functions, the exponential, sine, cosine and Fresnel integrals, and the incomplete gamma and beta."""

from functools import partial
from math import inf

from flint import acb

from hpeval.functions.record import HALF_LINE, LINE, NEGATIVE, UNIT, VANISHING, Equation, Function

_WITH_EULER_BITS = 2**18  # Arb is quicker at Euler's constant.
_SINE_INTEGRAL = ("0", "z", "2", "z")
_ERFC = "exp(-z^2)/(z*sqrt(pi))*(sum(pochhammer(1/2, j)/(-z^2)^j, j, 0, N) + small(1/z^(2*N + 2)))"
_EI = "exp(z)/z*(sum(j!/z^j, j, 0, N) + small(1/z^(N + 1)))"

_HYPERBOLIC_INTEGRAL = ("0", "-z", "2", "z")
# By parts, with a place for sin or -cos. The integral that is left is at most twice the next term.
_WAVES = "sum({}(z - j*pi/2)*j!/z^(j + 1), j, 0, N) + within(2*(N + 1)!/z^(N + 2))"
_FRESNEL_WAVES = (
    "(sum({}(pi*(z^2 - j)/2)*pochhammer(1/2, j)*(2/(pi*z^2))^j, j, 0, N)"
    " + within(2*pochhammer(1/2, N + 1)*(2/(pi*z^2))^(N + 1)))/(pi*z)"
)
_FRESNEL = ("0", "pi^2*z^3", "-1", "z")
_UPPER_GAMMA = "z^({0} - 1)*exp(-z)*(sum(pochhammer(1 - {0}, j)/(-z)^j, j, 0, N) + small(1/z^(N + 1)))"
_LOWER_BETA = "{0}^a/a*hyp2f1(a, 1 - b, a + 1, {0})"

_integral = partial(Function, handler="special.integrals", real_on=LINE)
_incomplete = partial(Function, handler="special.incomplete")


def _gamma_between(s: acb, a: acb, b: acb) -> acb:
    """By the lower or the upper functions, whichever cancel less."""
    if a.is_zero():
        return b.gamma_lower(s)
    if s.real > abs(a) and s.real > abs(b):
        return b.gamma_lower(s) - a.gamma_lower(s)
    return a.gamma_upper(s) - b.gamma_upper(s)


def _fresnel(name: str, start: tuple[str, int, str], wave: str, far: str, series: str) -> Function:
    return _integral(
        f"{name}(z)",
        values={0: "0", inf: "1/2", -inf: "-1/2"},
        equation=Equation(_FRESNEL, local=(start,)),
        arb=f"fresnel_{name[-1]}",
        derivative=f"{wave}(pi*z^2/2)",
        cuts={},
        bounds=UNIT,
        series=series,
        expansions={inf: "1/2 + wave(pi*z^2/2)/z", -inf: f"-{name}(-z)"},
        on_line=("small(1)", 2),
        estimates={(inf,): f"1/2 + {_FRESNEL_WAVES.format(far)}"},
    )


RECORDS = (
    _integral(
        "erf(z)",
        values={inf: "1", -inf: "-1"},
        equation=Equation(("0", "2*z", "1"), ("0", "2/sqrt(pi)")),
        derivative="2*exp(-z^2)/sqrt(pi)",
        bounds=UNIT,
        is_increasing=True,
        series="2*z/sqrt(pi)*hyper([1/2], [3/2], -z^2)",
        expansions={inf: "1 - erfc(z)", -inf: "-erf(-z)"},
        sector=45,
        on_line=("small(1)", 2),
    ),
    _integral(
        "erfc(z)",
        values={inf: "0", -inf: "2"},
        equation=Equation(("0", "2*z", "1"), ("1", "-2/sqrt(pi)")),
        derivative="-2*exp(-z^2)/sqrt(pi)",
        bounds=(0, 2),
        series="1 - erf(z)",
        expansions={inf: _ERFC, -inf: "2 - erfc(-z)"},
        sector=45,
        on_line=("small(1)", 2),
        estimates={(inf,): "exp(-z^2)/(z*sqrt(pi))*(1 + within(1/(2*z^2)))"},
    ),
    _integral(
        "erfi(z)",
        equation=Equation(("0", "-2*z", "1"), ("0", "2/sqrt(pi)")),
        derivative="2*exp(z^2)/sqrt(pi)",
        is_increasing=True,
        series="2*z/sqrt(pi)*hyper([1/2], [3/2], z^2)",
        expansions=dict.fromkeys(LINE, "exp(z^2)*small(1/z)"),
        estimates=dict.fromkeys([(inf,), (-inf,)], "exp(z^2)/(z*sqrt(pi))*(1 + within(1/z^2))"),
    ),
    _integral(
        "ei(z)",  # On its cut it is the mean of both sides, and the initial data do not hold.
        arb_bits=_WITH_EULER_BITS,
        spellings="expintegralei",
        is_also_parameter=True,
        infinite_at=(0,),
        values={-inf: "0"},
        equation=Equation(("0", "1 - z", "z"), local=(("0", 1, "1"), ("0", 0, "euler"))),
        derivative="exp(z)/z",
        cuts={"z": NEGATIVE},
        series="euler + (log(z) - log(1/z))/2 + z*hyper([1, 1], [2, 2], z)",
        expansions={0: "euler + log(z^2)/2 + z*hyper([1, 1], [2, 2], z)", inf: _EI, -inf: _EI},
        estimates=dict.fromkeys([(inf,), (-inf,)], "exp(z)/z*(1 + within(2/z))"),
    ),
    _integral(
        "si(z)",
        spellings="sinintegral",
        is_also_parameter=True,
        values={0: "0", inf: "pi/2", -inf: "-pi/2"},
        equation=Equation(_SINE_INTEGRAL, local=(("1", 0, "1"),)),
        derivative="sin(z)/z",
        cuts={},
        series="z*hyper([1/2], [3/2, 3/2], -z^2/4)",
        expansions={inf: "pi/2 + wave(z)/z", -inf: "-si(-z)"},
        on_line=("small(1)", 1),
        estimates={(inf,): f"pi/2 + {_WAVES.format('-cos')}"},
    ),
    _integral(
        "ci(z)",
        arb_bits=_WITH_EULER_BITS,
        spellings="cosintegral",
        is_also_parameter=True,
        infinite_at=(0,),
        values={inf: "0", -inf: "i*pi"},
        equation=Equation(_SINE_INTEGRAL, local=(("0", 1, "1"), ("0", 0, "euler"))),
        derivative="cos(z)/z",
        cuts={"z": NEGATIVE},
        real_on=HALF_LINE,
        series="euler + log(z) - z^2/4*hyper([1, 1], [2, 2, 3/2], -z^2/4)",
        expansions={inf: "wave(z)/z"},
        estimates={(inf,): _WAVES.format("sin")},
    ),
    _integral(
        "shi(z)",
        spellings="sinhintegral",
        values={0: "0"},
        equation=Equation(_HYPERBOLIC_INTEGRAL, local=(("1", 0, "1"),)),
        derivative="sinh(z)/z",
        cuts={},
        is_increasing=True,
        series="z*hyper([1/2], [3/2, 3/2], z^2/4)",
        expansions={inf: f"{_EI}/2", -inf: "-shi(-z)"},
    ),
    _integral(
        "chi(z)",
        arb_bits=_WITH_EULER_BITS,
        spellings="coshintegral",
        is_also_parameter=True,
        infinite_at=(0,),
        equation=Equation(_HYPERBOLIC_INTEGRAL, local=(("0", 1, "1"), ("0", 0, "euler"))),
        derivative="cosh(z)/z",
        cuts={"z": NEGATIVE},
        real_on=HALF_LINE,
        series="euler + log(z) + z^2/4*hyper([1, 1], [2, 2, 3/2], z^2/4)",
        expansions={inf: f"{_EI}/2"},
    ),
    _integral(
        "e1(z)",
        arb_bits=_WITH_EULER_BITS,
        latex=r"E_1\left(<0>\right)",
        infinite_at=(0,),
        values={inf: "0"},
        equation=Equation(("0", "1 + z", "z"), local=(("0", 1, "-1"), ("0", 0, "-euler"))),
        arb=lambda z: z.expint(1),
        derivative="-exp(-z)/z",
        cuts={"z": NEGATIVE},
        real_on=HALF_LINE,
        bounds=HALF_LINE,
        series="z*hyper([1, 1], [2, 2], -z) - euler - log(z)",
        expansions={inf: _UPPER_GAMMA.format("0")},
        estimates={(0,): "-log(z) - euler + within(2*z)", (inf,): "exp(-z)/z*(1 + within(1/z))"},
        sector=90,
    ),
    Function(
        "li(z)",
        spellings="logintegral",
        infinite_at=(1,),
        values={0: "0"},
        handler="special.integrals",
        definition="ei(log(z))",
    ),
    _fresnel("fresnels", ("3", 0, "pi/6"), "sin", "-cos", "pi*z^3/6*hyper([3/4], [3/2, 7/4], -pi^2*z^4/16)"),
    _fresnel("fresnelc", ("1", 0, "1"), "cos", "sin", "z*hyper([1/4], [1/2, 5/4], -pi^2*z^4/16)"),
    Function(
        "expint(n, z)",
        spellings="expintegrale",
        latex=r"E_{<0>}\left(<1>\right)",
        values={inf: "0"},
        cases={"z, -z": "(1 - 0^(n - 1))/(n - 1)"},
        definition="z^(n - 1)*gammainc(1 - n, z)",
        real_on=HALF_LINE,
    ),
    Function("npdf(z)", "exp(-z^2/2)/sqrt(2*pi)", values=VANISHING),
    Function("ncdf(z)", "erfc(-z/sqrt(2))/2", values={inf: "1", -inf: "0"}),
    Function("gammainc(s)", "gamma(s)"),
    Function("lowergamma(s, z)", "gammainc(s, 0, z)"),
    _incomplete(
        "gammainc(s, z)",
        entire_in="s",
        spellings="uppergamma",
        latex=r"\Gamma\left(<0>, <1>\right)",
        values={0: "gamma(s) - 0^s/s", inf: "0"},
        equation=Equation(("0", "z + 1 - s", "z")),
        arb="gamma_upper",
        derivative="-z^(s - 1)*exp(-z)",
        recurrence=("-s", "1"),
        inhomogeneity="z^s*exp(-z)",
        members={"0": "e1(z)", "1/2": "sqrt(pi)*erfc(sqrt(z))"},
        cuts={"z": NEGATIVE},
        real_on=HALF_LINE,
        bounds=HALF_LINE,
        expansions={0: "gamma(s) - z^s*hyp1f1(s, s + 1, -z)/s", inf: _UPPER_GAMMA.format("s")},
        sector=90,
    ),
    _incomplete(
        "gammainc(s, a, b)",
        variables="a b",
        values={inf: "gammainc(s, a)"},
        definition="gammainc(s, a) - gammainc(s, b)",
        arb=_gamma_between,
    ),
    Function("betainc(a, b)", "betainc(a, b, 0, 1)"),
    Function("betainc(a, b, x1)", "betainc(a, b, x1, 1)"),
    _incomplete(
        "betainc(a, b, x1, x2)",
        variables="x1 x2",
        cases={"x1, -x1, x2 - 1, 1 - x2": "beta(a, b)"},
        definition=f"{_LOWER_BETA.format('x2')} - {_LOWER_BETA.format('x1')}",
        arb=lambda a, b, x1, x2: x2.beta_lower(a, b) - (0 if x1.is_zero() else x1.beta_lower(a, b)),
    ),
)
