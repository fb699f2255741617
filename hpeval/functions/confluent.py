"""Tricomi's U, and the functions that are cases of it or of 1F1: Whittaker's, Weber's and the Coulomb waves."""

from functools import partial
from math import inf

from flint import acb

from hpeval.functions.bessel import SPHERICAL
from hpeval.functions.record import DEFINITION, HALF_LINE, LINE, NEGATIVE, Equation, Function

_ENDING_U = "z^(-a)*hyper([a, a - b + 1], [], -1/z)"
_LARGE_U = "z^(-a)*(sum(pochhammer(a, j)*pochhammer(a + {}, j)/(j!*(-z)^j), j, 0, N) + small(1/z^(N + 1)))"
_WHITTAKER = "exp(-z/2)*z^(m + 1/2)*{}(m - k + 1/2, 2*m + 1, z)"
_COULOMB_EQUATION = Equation(("z^2 - 2*eta*z - l*(l + 1)", "0", "z^2"))
_GAMOW = "2^l*exp((loggamma(1 + l + i*eta) + loggamma(1 + l - i*eta) - pi*eta)/2)"
REGULAR_COULOMB = _COULOMB_EQUATION._replace(
    local=(("l + 1", 0, f"{_GAMOW}/(2*l + 1)!"),)
)  # For a natural l.
_REGULAR_SCALE = f"{_GAMOW}*z^(l + 1)*exp(-i*z)"
_REGULAR_WAVE = f"{_REGULAR_SCALE}*regularized_hyper([l + 1 - i*eta], [2*l + 2], 2*i*z)"
_REGULAR_NEAR_ZERO = (
    f"{_REGULAR_SCALE}*(sum(pochhammer(l + 1 - i*eta, j)*(2*i*z)^j/(j!*gamma(2*l + 2 + j)), j, 0, N)"
    " + small(z^(N + 1)))"
)

_cut_from_zero = partial(Function, cuts={"z": NEGATIVE}, real_on=HALF_LINE)


def _parabolic_cylinder(n: acb, z: acb) -> acb:
    return 2 ** (-n / 2) * (-z * z / 4).exp() * (z / acb(2).sqrt()).hermite_h(n)


def _coulomb(name: str, at_zero: str, uncharged: str, definition: str = "") -> tuple[Function, Function]:
    """With its derivative."""
    by_next = (
        f"((l + 1)/z + eta/(l + 1))*{name}(l, eta, z)"
        f" - sqrt(l + 1 + i*eta)*sqrt(l + 1 - i*eta)/(l + 1)*{name}(l + 1, eta, z)"
    )
    return Function(
        f"{name}(l, eta, z)",
        handler="special.confluent",
        definition=definition,
        equation=_COULOMB_EQUATION,
        arb=f"coulomb_{name[-1]}",
        derivative=f"{name}prime(l, eta, z)",
        members={"_, 0": uncharged.format("l", "z")},
        cuts={"z": NEGATIVE},
        expansions={0: at_zero},
    ), Function(
        f"{name}prime(l, eta, z)",
        cases={
            "l + 1, -l - 1": f"(1/z + eta)*{name}(-1, eta, z) - sqrt(i*eta - 1)*sqrt(-i*eta - 1)*{name}(-2, eta, z)"
        },
        definition=by_next,
        derivative=f"(l*(l + 1)/z^2 + 2*eta/z - 1)*{name}(l, eta, z)",
        cuts={"z": NEGATIVE},
        expansions={0: DEFINITION},
    )


RECORDS = (
    _cut_from_zero(
        "hyperu(a, b, z)",
        entire_in="a b",
        spellings="hypergeometricu kummeru",
        latex=r"U\left(<0>, <1>, <2>\right)",
        handler="special.confluent",
        values={0: "gamma(1 - b)/gamma(a - b + 1) + 0^(1 - b)", inf: "0^a"},
        cases={"-a, z, -z": "(-1)^a*pochhammer(b, -a)", "-a": _ENDING_U, "b - a - 1": _ENDING_U},
        equation=Equation(("-a", "b - z", "z")),
        arb="hypgeom_u",
        derivative="a*((a - b + 1)*hyperu(a + 1, b, z) - hyperu(a, b, z))/z",
        recurrence=("1", "b - 2*a - 2 - z", "(a + 1)*(a - b + 2)"),
        members={"0": "1", "1": "z^(1 - b)*exp(z)*gammainc(b - 1, z)", "_, 0": "hyperu0(a, z)"},
        steps=(
            (
                "((b - a - 1)*hyperu(a, b - 1, z) + hyperu(a - 1, b - 1, z))/z",
                "hyperu(a, b + 1, z) - a*hyperu(a + 1, b + 1, z)",
            ),
        ),
        expansions={
            0: "gamma(1 - b)/gamma(a - b + 1)*hyp1f1(a, b, z)"
            " + gamma(b - 1)/gamma(a)*z^(1 - b)*hyp1f1(a - b + 1, 2 - b, z)",
            inf: _LARGE_U.format("1 - b"),
        },
        sector=90,
    ),
    _cut_from_zero(  # U at b = 0, to which the steps lead from every integer b. Its expansion has a logarithm.
        "hyperu0(a, z)",
        is_internal=True,
        values={0: "1/gamma(a + 1)"},
        shown_as="hyperu(a, 0, z)",
        definition="hyperu(a, 0, z)",
        derivative="a*((a + 1)*hyperu0(a + 1, z) - hyperu0(a, z))/z",
        recurrence=("1", "-2*a - 2 - z", "(a + 1)*(a + 2)"),
        members={"0": "1", "1": "hyperu(1, 0, z)"},
        expansions={
            0: "1/gamma(a + 1) + sum(pochhammer(a + 1, j)*z^(j + 1)/(gamma(a)*j!*(j + 1)!)"
            "*(log(z) + euler + harmonic(a + j) - harmonic(j) - harmonic(j + 1)), j, 0, N) + small(z^(N + 2))",
            inf: _LARGE_U.format("1"),
        },
        sector=90,
    ),
    Function(  # The Borel sum of its series. The cut along the positive axis is reached from above.
        "hyp2f0(a, b, z)",
        cases={"z, -z": "1", "-a": "hyper([a, b], [], z)", "-b": "hyper([a, b], [], z)"},
        definition="(-1/z)^a*hyperu(a, a - b + 1, -1/z)",
    ),
    _cut_from_zero(
        "whitm(k, m, z)",
        spellings="whittakerm",
        latex=r"M_{<0>, <1>}\left(<2>\right)",
        definition=_WHITTAKER.format("hyp1f1"),
    ),
    _cut_from_zero(
        "whitw(k, m, z)",
        entire_in="k m",
        spellings="whittakerw",
        latex=r"W_{<0>, <1>}\left(<2>\right)",
        values={inf: "0"},
        cases={  # At 0 it has the powers 1/2 + m and 1/2 - m, unless the series of U ends.
            "z, -z, 4*m^2 - 1, 1 - 4*m^2": "1/gamma(1 - k)",
            "z, -z, k - m - 1/2, k + m - 1/2": "0",
            "z, -z, k - m - 1/2": "0^(1/2 + m)",
            "z, -z, k + m - 1/2": "0^(1/2 - m)",
            "z, -z": "0^(1/2 + m)*0^(1/2 - m)",
        },
        definition=_WHITTAKER.format("hyperu"),
    ),
    Function(
        "pcfd(n, z)",
        spellings="paraboliccylinderd",
        latex=r"D_{<0>}\left(<1>\right)",
        values={0: "2^(n/2)*sqrt(pi)/gamma((1 - n)/2)", inf: "0"},
        definition="2^(-n/2)*exp(-z^2/4)*hermite(n, z/sqrt(2))",
        equation=Equation(
            ("n + 1/2 - z^2/4", "0", "1"),
            ("2^(n/2)*sqrt(pi)/gamma((1 - n)/2)", "-2^((n + 1)/2)*sqrt(pi)/gamma(-n/2)"),
        ),
        arb=_parabolic_cylinder,
        real_on=LINE,
    ),
    Function("pcfu(a, z)", "pcfd(-a - 1/2, z)"),
    *_coulomb("coulombf", _REGULAR_NEAR_ZERO, "z*" + SPHERICAL["j"], _REGULAR_WAVE),
    *_coulomb("coulombg", "small(z^(l + 1)) + small(z^(-l))", "-z*" + SPHERICAL["y"]),
    # For analytic/special/asymptotic.py: z^(a + b) S(1 - a - b, b - a, z) with Lommel's S, where w = -4/z^2.
    Function("scaled_lommel(a, b, w, z)", is_internal=True, handler="special.asymptotic"),
)
