"""The solutions of Airy's equation y'' = z y, their derivatives, and Scorer's solutions of y'' = z y -+ 1/pi.

airyai(z, k) is the k-th derivative for a natural k, the iterated integral from 0 for a negative integer, and
Riemann and Liouville's derivative from 0 for any other k.
"""

from functools import partial
from math import inf

from flint import acb

from hpeval.functions.record import LINE, NEGATIVE, Equation, Function

# The values and the slopes at 0.
AT_ZERO = {
    "airyai": ("1/(3^(2/3)*gamma(2/3))", "-1/(3^(1/3)*gamma(1/3))"),
    "airybi": ("1/(3^(1/6)*gamma(2/3))", "3^(1/6)/gamma(1/3)"),
}

# For z > 0, with I and K at 2 z^(3/2)/3; and for z < 0, with J and Y at 2 (-z)^(3/2)/3: DLMF 9.6.
_BY_MODIFIED = {
    name: text.replace("X", "2*z^(3/2)/3")
    for name, text in {
        "airyai": "sqrt(z/3)*besselk(1/3, X)/pi",
        "airybi": "sqrt(z)*(2*besseli(1/3, X)/sqrt(3) + besselk(1/3, X)/pi)",
        "dai": "-z*besselk(2/3, X)/(pi*sqrt(3))",
        "dbi": "z*(2*besseli(2/3, X)/sqrt(3) + besselk(2/3, X)/pi)",
    }.items()
}
_BY_BESSEL = {
    name: text.replace("X", "2*(-z)^(3/2)/3")
    for name, text in {
        "airyai": "sqrt(-z)*(besselj(1/3, X) - bessely(1/3, X)/sqrt(3))/2",
        "airybi": "-sqrt(-z)*(besselj(1/3, X)/sqrt(3) + bessely(1/3, X))/2",
        "dai": "-z*(besselj(2/3, X) + bessely(2/3, X)/sqrt(3))/2",
        "dbi": "-z*(besselj(2/3, X)/sqrt(3) - bessely(2/3, X))/2",
    }.items()
}

_entire = partial(Function, handler="special.airy", cuts={}, real_on=LINE)


def _airy(name: str, sign: str, limits: dict[float, str]) -> tuple[Function, ...]:
    """`sign` is that of the exponent at +oo."""
    (value, slope), short = AT_ZERO[name], name[-2:]
    method = getattr(acb, f"airy_{short}")

    def growth(power: str) -> dict[float, str]:
        return {
            inf: f"exp({sign}2*z^(3/2)/3)*small(z^({power}))",
            -inf: f"wave(2*(-z)^(3/2)/3)*small(z^({power}))",
        }

    return (
        _entire(
            f"{name}(z)",
            values=limits,
            equation=Equation(("-z", "0", "1"), (value, slope)),
            arb=f"airy_{short}",
            derivative=f"d{short}(z)",
            expansions=growth("-1/4"),
            estimates={(inf,): _BY_MODIFIED[name], (-inf,): _BY_BESSEL[name]},
        ),
        _entire(
            f"d{short}(z)",
            is_internal=True,
            shown_as=f"{name}(z, 1)",
            values={0: slope},
            definition=f"z^2*hyp0f1(5/3, z^3/9)/2*({value}) + hyp0f1(1/3, z^3/9)*({slope})",
            arb=lambda z: method(z, 1),
            derivative=f"z*{name}(z)",
            expansions=growth("1/4"),
            estimates={(inf,): _BY_MODIFIED[f"d{short}"], (-inf,): _BY_BESSEL[f"d{short}"]},
        ),
        Function(f"{name}prime(z)", f"{name}(z, 1)"),
        Function(f"{name}(z, k)", definition=f"d{short}(k, z)"),
        Function(
            f"d{short}(k, z)",
            is_internal=True,
            shown_as=f"{name}(z, k)",
            handler="special.airy",
            definition="2*pi*3^(k - 1/2)*z^(-k)*("
            f"{value}*regularized_hyper([1/3, 1], [(1 - k)/3, (2 - k)/3, 1 - k/3], z^3/9)"
            f" + {slope}*z/3*regularized_hyper([2/3, 1], [(2 - k)/3, 1 - k/3, (4 - k)/3], z^3/9))",
            derivative=f"d{short}(k + 1, z)",
            members={"0": f"{name}(z)", "1": f"d{short}(z)", "2": f"z*{name}(z)"},
            recurrence=("-k - 1", "-z", "0", "1"),
            inhomogeneity=f"{value}*z^(-k - 3)/gamma(-k - 2) + {slope}*z^(-k - 2)/gamma(-k - 1)",
            cuts={"z": NEGATIVE},
            is_entire_at_integers=True,
        ),
    )


def _scorer(
    name: str, share: str, sign: str, far: tuple[dict[float, str], dict[float, str]]
) -> tuple[Function, ...]:
    """At 0 it has this share of Bi. `far` has its expansions at infinity, and its derivative's."""
    value, slope = (f"{share}*{text}" for text in AT_ZERO["airybi"])
    short = name[-2:]
    return _entire(
        f"{name}(z)",
        values={-inf: "0", inf: "0"} if short == "gi" else {-inf: "0"},
        equation=Equation(("-1", "-z", "0", "1"), (value, slope, f"{sign}1/pi")),
        definition=f"{share}*airybi(z) {sign} z^2/(2*pi)*hyper([1], [4/3, 5/3], z^3/9)",
        derivative=f"{name}prime(z)",
        expansions=far[0],
        estimates={(inf if short == "gi" else -inf,): "within(1/z)"},
    ), _entire(
        f"{name}prime(z)",
        values={0: slope},
        definition=f"{share}*airybi(z, 1) {sign} z/pi*hyper([1], [2/3, 4/3], z^3/9)",
        derivative=f"z*{name}(z) {sign} 1/pi",
        expansions=far[1],
    )


RECORDS = (
    *_airy("airyai", "-", {inf: "0", -inf: "0"}),
    *_airy("airybi", "", {-inf: "0"}),
    *_scorer(
        "scorergi",
        "1/3",
        "-",
        (
            {inf: "1/(pi*z) + small(1/z^4)", -inf: "airybi(z) + small(1/z)"},
            {inf: "-1/(pi*z^2) + small(1/z^5)", -inf: "dbi(z) + small(1/z^2)"},
        ),
    ),
    *_scorer(
        "scorerhi",
        "2/3",
        "+",
        (
            {inf: "airybi(z)*(1 + small(1/z))", -inf: "-1/(pi*z) + small(1/z^4)"},
            {inf: "dbi(z)*(1 + small(1/z))", -inf: "1/(pi*z^2) + small(1/z^5)"},
        ),
    ),
)
