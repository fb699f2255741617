"""The Bessel and Hankel functions, and those of Struve, Anger and Weber, whose equations have a right side."""

from functools import partial
from math import inf
from typing import Any

from flint import acb, arb, ctx, fmpq

from hpeval.functions.balls import are_real, real_if
from hpeval.functions.record import HALF_LINE, LINE, NEGATIVE, UNIT, VANISHING, Equation, Function

_BESSEL, _MODIFIED = ("z^2 - n^2", "z", "z^2"), ("-z^2 - n^2", "z", "z^2")
_START = (("n", 0, "1/(2^n*gamma(n + 1))"),)  # Unless n is a negative integer.
_WIDE, _FEW_TERMS = fmpq(1, 256), 3
_WAVE = "wave(z)*small(1/sqrt(z))"
# Each with a place for the sign by which it differs between two functions.
_HANKEL = "sum(pochhammer(1/2 - n, j)*pochhammer(1/2 + n, j)/(j!*({}2*z)^j), j, 0, N) + small(1/z^(N + 1))"
# With a place for cos or sin. The error is that of DLMF 10.17(iv).
_HANKEL_WAVES = (
    "sqrt(2/(pi*z))*(sum(pochhammer(1/2 - n, j)*pochhammer(1/2 + n, j)/(j!*(2*z)^j)"
    "*{}(z - pi*(2*n + 2*j + 1)/4), j, 0, N) + within(2*exp(abs(n^2 - 1/4)/z)"
    "*pochhammer(1/2 - n, N + 1)*pochhammer(1/2 + n, N + 1)/((N + 1)!*(2*z)^(N + 1))))"
)
# The same for I and K, with places for a sign and for the factor in the error: DLMF 10.40(iii).
_HANKEL_WITHIN = (
    "sum(pochhammer(1/2 - n, j)*pochhammer(1/2 + n, j)/(j!*({}2*z)^j), j, 0, N) + within({}"
    "*abs(pochhammer(1/2 - n, N + 1))*pochhammer(1/2 + n, N + 1)/((N + 1)!*(2*z)^(N + 1)))"
)
_FAR_I = _HANKEL_WITHIN.format("", "exp(n^2/(2*z) - 2*z) + 2*(N + 2)*exp(2*abs(n^2 - 1/4)/z)")
_FAR_K = _HANKEL_WITHIN.format("-", "2*exp(abs(n^2 - 1/4)/z)")
_ORDER_ZERO = "sum(({}z^2/4)^j/j!^2*(log(z/2) + euler - harmonic(j)), j, 0, N) + small(z^(2*N + 1))"
_ORDER_ONE = (
    "sum(z/2*({}z^2/4)^j/(j!*(j + 1)!)*(log(z/2) + euler - harmonic(j) - 1/(2*j + 2)), j, 0, N)"
    " + small(z^(2*N + 2))"
)
# The spherical Bessel functions, with places for the order and the argument.
SPHERICAL = {
    "j": "sqrt(pi/2)*besselj({0} + 1/2, {1})/sqrt({1})",
    "y": "sqrt(pi/2)*bessely({0} + 1/2, {1})/sqrt({1})",
}


def _arb_bits(n: Any, z: Any) -> float:
    """Arb is slow at a rational order that is no multiple of 1/4, which it takes for a number of full length."""
    order, point = (getattr(tree, "value", None) for tree in (n, z))
    if order is not None and (4 * order).q != 1:
        return 2**13
    return 2**19 if order is None or point is None else 2**15


_cylinder = partial(Function, handler="special.bessel", arb_bits=_arb_bits)
_bessel = partial(_cylinder, cuts={"z": NEGATIVE}, entire_in="n", real_on=HALF_LINE)
_first_kind = partial(
    _bessel,
    is_entire_at_integers=True,
    is_like_power=True,
    large_index={inf: "small((z/2)^n/n!)", -inf: "small((z/2)^(-n)/(-n)!)"},
)


def _bessel_k_in_arb(n: acb, z: acb) -> acb:
    """Where Arb's power series cancel, also by the asymptotic series of U with its error bound: DLMF 10.39.6.

    There z gets an imaginary radius, since Arb may take minutes over one value at a real point.
    """
    is_wide = z.rad() > _WIDE
    if not z.real > abs(n).max(2 if is_wide else ctx.prec // 8):
        return z.bessel_k(n)
    series = (2 * z).hypgeom_u(n + fmpq(1, 2), 2 * n + 1, _FEW_TERMS if is_wide else -1, asymp=True)
    value = acb.pi().sqrt() * (2 * z) ** n * (-z).exp() * series
    if value.contains(0) or not (is_wide or 4 * value.rel_accuracy_bits() > 3 * ctx.prec):
        near = (z + acb(0, arb(0, arb(2) ** -ctx.prec))).bessel_k(n)
        value = near if near.rad() < value.rad() or not value.is_finite() else value
    return real_if(are_real(n, z), value)


def _hankel_in_arb(sign: int, n: acb, z: acb) -> acb:
    """By K in the half-plane where J and Y would cancel."""
    turn = acb(0, sign)
    if sign * z.imag > 0:
        return 2 * (-sign * n / 2).exp_pi_i() * _bessel_k_in_arb(n, -turn * z) / (acb.pi() * turn)
    return z.bessel_j(n) + turn * z.bessel_y(n)


def _hankel(kind: int, sign: int) -> Function:
    return _cylinder(
        f"hankel{kind}(n, z)",
        spellings=f"hankelh{kind}",
        latex=rf"H^{{({kind})}}_{{<0>}}\left(<1>\right)",
        infinite_at=(0,),
        values=VANISHING,
        definition=f"besselj(n, z) + {sign}*i*bessely(n, z)",
        arb=partial(_hankel_in_arb, sign),
    )


def _struve(name: str, sign: str, **fields: Any) -> Function:
    """`sign` is that of z^2 in its series. Bessel's equation has a multiple of z^(n + 1) on the right here, which
    z Dz - n - 1 removes.
    """
    square = f"({sign}z^2)"
    return Function(
        f"{name}(n, z)",
        latex=rf"\mathbf{{{name[-1].upper()}}}_{{<0>}}\left(<1>\right)",
        definition=f"(z/2)^(n + 1)*regularized_hyper([1], [3/2, n + 3/2], {square}/4)",
        equation=Equation(
            (f"(n - 1)*{square} + (n + 1)*n^2", f"-z*({square} + n^2 + n)", "(2 - n)*z^2", "z^3"),
            local=(("n + 1", 0, "1/(2^n*sqrt(pi)*gamma(n + 3/2))"),),
        ),
        derivative=f"n/z*{name}(n, z) {sign} {name}(n + 1, z) + z^n/(2^n*sqrt(pi)*gamma(n + 3/2))",
        recurrence=("z", "-2*(n + 1)", f"-({sign}z)"),
        inhomogeneity="z^(n + 2)/(2^(n + 1)*sqrt(pi)*gamma(n + 5/2))",
        cuts={"z": NEGATIVE},
        is_entire_at_integers=True,
        real_on=HALF_LINE,
        series=f"z^(n + 1)*hyper([1], [3/2, n + 3/2], {square}/4)/(2^n*sqrt(pi)*gamma(n + 3/2))",
        **fields,
    )


def anger_coefficient(name: str, power: str) -> str:
    """Of z^power in the series of angerj or webere."""
    wave = "cos" if name == "angerj" else "sin"
    return f"{wave}(pi*(n - {power})/2)/(2^{power}*gamma(1 + ({power} + n)/2)*gamma(1 + ({power} - n)/2))"


def _anger(name: str, even: str, odd: str, side: str, **fields: Any) -> Function:
    """Bessel's equation has a linear polynomial on the right here, which Dz^2 removes."""
    return Function(
        f"{name}(n, z)",
        latex=rf"\mathbf{{{name[-1].upper()}}}_{{<0>}}\left(<1>\right)",
        values={0: anger_coefficient(name, "0"), **VANISHING},
        definition=f"{even}(pi*n/2)*regularized_hyper([1], [1 + n/2, 1 - n/2], -z^2/4)"
        f" + {odd}(pi*n/2)*z/2*regularized_hyper([1], [(3 + n)/2, (3 - n)/2], -z^2/4)",
        equation=Equation(
            ("2", "4*z", "4 + z^2 - n^2", "5*z", "z^2"),
            local=tuple((power, 0, anger_coefficient(name, power)) for power in "01"),
        ),
        derivative=f"n/z*{name}(n, z) - {name}(n + 1, z) - ({side.format('n')})/(pi*z)",
        recurrence=("z", "-2*(n + 1)", "z"),
        inhomogeneity=f"-2*({side.format('(n + 1)')})/pi",
        cuts={},
        real_on=LINE,
        bounds=UNIT,
        expansions={
            0: f"sum(z^j*{anger_coefficient(name, 'j')}, j, 0, N) + small(z^(N + 1))",
            **dict.fromkeys(LINE, f"{_WAVE} + small(1/z)"),
        },
        estimates=dict.fromkeys([(inf,), (-inf,)], "within(1)"),
        **fields,
    )


RECORDS = (
    _first_kind(
        "besselj(n, z)",
        latex=r"J_{<0>}\left(<1>\right)",
        mellin="2^(s - 1)*gamma((n + s)/2)/gamma(1 + (n - s)/2)",
        values=VANISHING,
        equation=Equation(_BESSEL, local=_START),
        arb="bessel_j",
        derivative="n/z*besselj(n, z) - besselj(n + 1, z)",
        recurrence=("z", "-2*(n + 1)", "z"),
        series="(z/2)^n*hyp0f1(n + 1, -z^2/4)/gamma(n + 1)",
        expansions={inf: _WAVE, -inf: _WAVE},
        on_line=("small(1)", 1),
        estimates={(inf,): _HANKEL_WAVES.format("cos")},
    ),
    _first_kind(
        "besseli(n, z)",
        latex=r"I_{<0>}\left(<1>\right)",
        equation=Equation(_MODIFIED, local=_START),
        arb="bessel_i",
        derivative="n/z*besseli(n, z) + besseli(n + 1, z)",
        recurrence=("z", "-2*(n + 1)", "-z"),
        series="(z/2)^n*hyp0f1(n + 1, z^2/4)/gamma(n + 1)",
        expansions={inf: f"exp(z)/sqrt(2*pi*z)*({_HANKEL.format('')})", -inf: "exp(-z)*small(1/sqrt(z))"},
        on_line=("small(exp(z) + exp(-z))", 1),
        estimates={(inf,): f"exp(z)/sqrt(2*pi*z)*({_FAR_I})"},
    ),
    _bessel(
        "bessely(n, z)",
        latex=r"Y_{<0>}\left(<1>\right)",
        mellin="-2^(s - 1)*cos(pi*(s - n)/2)*gamma((s + n)/2)*gamma((s - n)/2)/pi",
        infinite_at=(0,),
        values=VANISHING,
        equation=Equation(_BESSEL),
        arb="bessel_y",
        derivative="n/z*bessely(n, z) - bessely(n + 1, z)",
        recurrence=("z", "-2*(n + 1)", "z"),
        expansions={0: "(besselj(n, z)*cos(pi*n) - besselj(-n, z))/sin(pi*n)", inf: _WAVE},
        logarithmic={0: f"2/pi*({_ORDER_ZERO.format('-')})", 1: f"2/pi*(-1/z + {_ORDER_ONE.format('-')})"},
        estimates={
            (0, 0): "2/pi*(log(z/2) + euler + within(z^2*(1 - log(z))))",
            (inf,): _HANKEL_WAVES.format("sin"),
        },
    ),
    _bessel(
        "besselk(n, z)",
        latex=r"K_{<0>}\left(<1>\right)",
        mellin="2^(s - 2)*gamma((s + n)/2)*gamma((s - n)/2)",
        infinite_at=(0,),
        values={inf: "0"},
        equation=Equation(_MODIFIED),
        arb=_bessel_k_in_arb,
        derivative="n/z*besselk(n, z) - besselk(n + 1, z)",
        recurrence=("z", "2*(n + 1)", "-z"),
        expansions={
            0: "pi*(besseli(-n, z) - besseli(n, z))/(2*sin(pi*n))",
            inf: f"exp(-z)*sqrt(pi/(2*z))*({_HANKEL.format('-')})",
        },
        sector=90,
        logarithmic={0: f"-({_ORDER_ZERO.format('')})", 1: f"1/z + {_ORDER_ONE.format('')}"},
        estimates={
            (0, 0): "-log(z/2) - euler + within(z^2*(1 - log(z)))",
            (0, 1): "1/z + within(z*(1 - log(z)))",
            (inf,): f"exp(-z)*sqrt(pi/(2*z))*({_FAR_K})",
        },
    ),
    _hankel(1, 1),
    _hankel(2, -1),
    _struve(
        "struveh",
        "-",
        values={0: "2*0^(n + 1)/pi", inf: "2*0^(1 - n)/pi"},
        cases={"-n - 1/2": "cos(pi*(n + 1/2))*besselj(-n, z)"},
        expansions={inf: "bessely(n, z) + z^(n - 1)/(2^(n - 1)*sqrt(pi)*gamma(n + 1/2)) + small(z^(n - 3))"},
    ),
    _struve(
        "struvel",
        "+",
        values={0: "2*0^(n + 1)/pi"},
        cases={"-n - 1/2": "besseli(-n, z)"},
        expansions={inf: "besseli(n, z) + small(z^(n - 1))"},
    ),
    _anger("angerj", "cos", "sin", "sin(pi*{})", members={"integer": "besselj(n, z)"}),
    _anger(
        "webere",
        "sin",
        "-cos",
        "1 - cos(pi*{})",
        members={"0": "-struveh(0, z)", "1": "2/pi - struveh(1, z)"},
    ),
)
