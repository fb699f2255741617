"""Hypergeometric functions; and the complete elliptic integrals and the polylogarithm, which are cases of them."""

from collections.abc import Callable
from functools import partial
from math import inf, prod
from typing import Any

from flint import acb

from hpeval.functions.balls import bits_where
from hpeval.functions.record import DEFINITION, FROM_ONE, LINE, NEGATIVE, Equation, Function, NoValue

_PFQ_BITS, _CONFLUENT_BITS = 2**10, 2**12
_ONE_AT_ZERO = (("0", 0, "1"),)
_ELLIPTIC = "2*log(2) - log(1 - z)/2 + 2*harmonic(j) - 2*harmonic(2*j)"

_entire = partial(Function, cuts={}, real_on=LINE)
_cut_from_one = partial(Function, cuts={"z": FROM_ONE}, real_on=(-inf, 1))


def _series(method: Callable[..., acb]) -> Callable[..., acb]:
    """Arb gives 1 at z = 0, even if a lower parameter is a pole."""

    def enclosure(*args: Any) -> acb:
        *parameters, lower, z = args
        if z.is_zero() and any(
            b.rgamma().contains(0) for b in (lower if isinstance(lower, list) else [lower])
        ):
            raise NoValue
        return method(z, *parameters, lower)

    return enclosure


def _meijer(a: list[list[acb]], b: list[list[acb]], z: acb, r: acb | int = 1) -> acb:
    """By Slater's theorem, which gives no finite ball where poles coincide."""
    if not all(isinstance(x, list) and len(x) == 2 and all(isinstance(y, list) for y in x) for x in (a, b)):
        raise NoValue
    excess, exponent = sum(map(len, b)) - sum(map(len, a)), 1 / acb(r)
    has_two_pieces = excess == 0 and len(b[0]) == len(a[1])
    if has_two_pieces and not (abs(z) < 1 or abs(z) > 1):
        raise NoValue
    if excess < 0 or (has_two_pieces and abs(z) > 1):
        a, b = ([[1 - x for x in row] for row in pair] for pair in (b, a))
        exponent = -exponent
    total, x = acb(0), (-1) ** (len(a[1]) + len(b[0])) * z**exponent
    for place, s in enumerate(b[0]):
        others = b[0][:place] + b[0][place + 1 :]
        term = x.hypgeom(
            [1 + s - y for y in a[0] + a[1]], [1 + s - y for y in others + b[1]], regularized=True
        )
        term *= prod(acb.pi() / (y - s).sin_pi() for y in others) * z ** (s * exponent)
        total += term * prod((1 + s - y).gamma() for y in a[0]) * prod((y - s).rgamma() for y in a[1])
    return total


def _agm(a: acb, z: acb) -> acb:
    if not (a.real >= 0 and z.real >= 0):
        raise NoValue  # Arb chooses other signs of the roots there.
    return a.agm(z)


def _polylog(s: acb, z: acb) -> acb:
    if z.contains(1) and not s.real > 1:
        raise NoValue  # The series diverges, but Arb gives zeta(s).
    return z.polylog(s)


RECORDS = (
    Function(  # Its equation and its cut depend on the lengths of the lists.
        "hyper([a], [b], z)",
        spellings="hypergeometricpfq hypergeom",
        handler="special.hypergeometric",
        arb=_series(acb.hypgeom),
        arb_bits=_PFQ_BITS,
    ),
    Function(  # hyper over gamma of each lower parameter, which makes it entire in those.
        "regularized_hyper([a], [b], z)",
        is_internal=True,
        handler="special.hypergeometric",
        arb=lambda a, b, z: z.hypgeom(a, b, regularized=True),
        arb_bits=_PFQ_BITS,
    ),
    Function("hyp1f2(a1, b1, b2, z)", "hyper([a1], [b1, b2], z)"),
    Function("hyp2f2(a1, a2, b1, b2, z)", "hyper([a1, a2], [b1, b2], z)"),
    Function("hyp2f3(a1, a2, b1, b2, b3, z)", "hyper([a1, a2], [b1, b2, b3], z)"),
    Function("hyp3f2(a1, a2, a3, b1, b2, z)", "hyper([a1, a2, a3], [b1, b2], z)"),
    *(  # a and b are pairs of lists.
        Function(f"meijerg([a], [b], {rest})", handler="special.meijer", arb=_meijer, arb_bits=_PFQ_BITS)
        for rest in ("z", "z, r")
    ),
    _entire(
        "hyp0f1(b, z)",
        spellings="hypergeometric0f1",
        definition="hyper([], [b], z)",
        equation=Equation(("-1", "b", "z"), local=_ONE_AT_ZERO),
        arb=_series(acb.hypgeom_0f1),
        arb_bits=_CONFLUENT_BITS,
        expansions={
            inf: "exp(2*sqrt(z))*small(z^(1/4 - b/2))",
            -inf: "wave(2*sqrt(-z))*small(z^(1/4 - b/2))",
        },
    ),
    _entire(
        "hyp1f1(a, b, z)",
        entire_in="a",
        spellings="hypergeometric1f1",
        definition="hyper([a], [b], z)",
        equation=Equation(("-a", "b - z", "z"), local=_ONE_AT_ZERO),
        arb=_series(acb.hypgeom_1f1),
        arb_bits=_CONFLUENT_BITS,
        expansions=dict.fromkeys(LINE, "exp(z)*small(z^(a - b)) + small(z^(-a))"),
    ),
    _cut_from_one(
        "hyp2f1(a, b, c, z)",
        entire_in="a b",
        spellings="hypergeometric2f1",
        definition="hyper([a, b], [c], z)",
        equation=Equation(("-a*b", "c - (a + b + 1)*z", "z*(1 - z)"), local=_ONE_AT_ZERO),
        arb=_series(acb.hypgeom_2f1),
        arb_bits=_PFQ_BITS,
        expansions={
            1: "gamma(c)*(gamma(c - a - b)/(gamma(c - a)*gamma(c - b))*hyp2f1(a, b, a + b - c + 1, 1 - z) + (1 - z)"
            "^(c - a - b)*gamma(a + b - c)/(gamma(a)*gamma(b))*hyp2f1(c - a, c - b, c - a - b + 1, 1 - z))",
            **dict.fromkeys(LINE, "small(z^(-a)) + small(z^(-b))"),
        },
    ),
    _cut_from_one(
        "ellipk(z)",
        spellings="elliptick elliptic_k",
        infinite_at=(1,),
        values={0: "pi/2", inf: "0", -inf: "0"},
        definition="pi/(2*agm(1, sqrt(1 - z)))",
        equation=Equation(("-1", "4 - 8*z", "4*z*(1 - z)"), local=(("0", 0, "pi/2"),)),
        arb="elliptic_k",
        derivative="(ellipe(z)/(1 - z) - ellipk(z))/(2*z)",
        series="pi/2*hyp2f1(1/2, 1/2, 1, z)",
        expansions={
            1: f"sum((pochhammer(1/2, j)/j!)^2*(1 - z)^j*({_ELLIPTIC}), j, 0, N) + small((1 - z)^(N + 1))",
            **dict.fromkeys(LINE, "small(1/sqrt(z))"),
        },
        estimates={(1,): "log(4) - log(1 - z)/2 + within((1 - z)*(log(4) - log(1 - z)/2))"},
    ),
    _cut_from_one(
        "ellipe(z)",
        spellings="elliptice elliptic_e",
        values={0: "pi/2", 1: "1"},
        definition="pi/2*hyp2f1(-1/2, 1/2, 1, z)",
        equation=Equation(("1", "4 - 4*z", "4*z*(1 - z)"), local=(("0", 0, "pi/2"),)),
        arb="elliptic_e",
        derivative="(ellipe(z) - ellipk(z))/(2*z)",
        expansions={
            0: DEFINITION,
            1: "1 + sum(pochhammer(1/2, j)*pochhammer(3/2, j)/(2*j!*(j + 1)!)*(1 - z)^(j + 1)"
            f"*({_ELLIPTIC} - 1/((2*j + 1)*(2*j + 2))), j, 0, N) + small((1 - z)^(N + 2))",
            **dict.fromkeys(LINE, "small(sqrt(z))"),
        },
        estimates={(1,): "1 + within((1 - z)*(log(4) - log(1 - z)/2))"},
    ),
    Function("agm(z)", "agm(z, 1)"),
    Function(
        "agm(a, z)",
        spellings="arithmeticgeometricmean",
        handler="elementary.agm",
        arb=_agm,
        check="agm(7*a/5, 7*z/5)*5/7",
        cuts=dict.fromkeys(("a", "z", "a/z"), NEGATIVE),
    ),
    _cut_from_one(  # It has an equation for each integer order.
        "polylog(s, z)",
        entire_in="s",
        latex=r"\operatorname{Li}_{<0>}\left(<1>\right)",
        handler="special.polylogarithm",
        arb=_polylog,
        arb_bits=bits_where(lambda s, z: s.q == 1, _PFQ_BITS),
        values={0: "0", 1: "zeta(s)", -1: "(2^(1 - s) - 1)*zeta(s)"},
        derivative="polylog(s - 1, z)/z",
        expansions={
            0: "sum(z^j/j^s, j, 1, N) + small(z^(N + 1))",
            1: "zeta(s) + small(1 - z) + small((1 - z)^(s - 1))",
            -inf: "small(1)",
        },
    ),
)
