"""The incomplete elliptic integrals, in Legendre's and in Carlson's forms. The parameter m is the modulus squared.

Legendre's forms are D-finite in the sine z of their amplitude, so the parser reads ellipf(asin(z), m) as the internal
ellipf_sine(m, z), and the others alike. Carlson's forms are continuous from above on the negative axis, except that
elliprc takes the principal value of its integral there.
"""

from collections.abc import Callable
from functools import partial

from flint import acb, ctx

from hpeval.functions.balls import are_real, real_if
from hpeval.functions.record import FROM_ONE, NEGATIVE, OUTSIDE_UNIT, VANISHING, Equation, Function, NoValue

_THIRD_KIND_BITS = 2**16

_AMPLITUDE_CUTS = {"m": FROM_ONE, "m*sin(phi)^2": FROM_ONE}
_SINE_CUTS = {"z": OUTSIDE_UNIT, "m*z^2": FROM_ONE}
_SQUARES = "1 - z^2, 1 - m*z^2, 1"
_ROOTS = "sqrt(1 - z^2)*sqrt(1 - m*z^2)"


def _rc(x: acb, y: acb) -> acb:
    if x.is_zero():
        return acb.pi() / 2 / y.sqrt()
    if are_real(y) and y.real < 0:
        if x.contains(0):
            raise NoValue
        return real_if(are_real(x) and x.real >= 0, (x / (x - y)).sqrt() * acb.elliptic_rf(x - y, -y, -y))
    if y.imag.contains(0) and not y.real > 0:
        raise NoValue
    return acb.elliptic_rf(x, y, y)


def _rj(*args: acb) -> acb:
    """Arb is quick in the right half plane, and else integrates. The degree is -3/2, so a quarter turn may help."""
    for side in (1, -1):
        is_on_side = all(side * x.imag > 0 or (are_real(x) and (side > 0 or x.real >= 0)) for x in args)
        if is_on_side and side * args[3].imag > 0 and not all(x.real >= 0 for x in args):
            turned = (x * acb(0, -side) for x in args)
            return acb(-0.75 * side).exp_pi_i() * acb.elliptic_rj(*turned)
    return acb.elliptic_rj(*args)


def _off_border(method: Callable[..., acb]) -> Callable[..., acb]:
    """Where Re(phi) is an odd multiple of pi/2, Arb takes both sides, and no precision narrows its ball."""

    def enclosure(*args: acb) -> acb:
        phi = args[-2].real
        if phi.rel_accuracy_bits() > ctx.prec // 2 and phi.cos().contains(0) and not are_real(args[-2]):
            raise NoValue
        return method(*args)

    return enclosure


def _symmetric(method: Callable[..., acb], count: int) -> Callable[..., acb]:
    """It is symmetric in so many arguments. So it is real off the cuts if conjugation only permutes those."""

    def enclosure(*args: acb) -> acb:
        pair = [x for x in args[:count] if not are_real(x)]
        is_pair = len(pair) == 2 and pair[0] == acb(pair[1].real, -pair[1].imag)
        is_real = (is_pair or not pair) and are_real(*args[count:])
        return real_if(is_real and all(x.real >= 0 for x in args if are_real(x)), method(*args))

    return enclosure


_integral = partial(Function, handler="special.elliptic", arb_bits=2**18)
_legendre = partial(_integral, variables="phi m", arb_bits=2**20, cuts=_AMPLITUDE_CUTS)
_in_sine = partial(_integral, arb_bits=2**20, is_internal=True, cuts=_SINE_CUTS)
_carlson = partial(_integral, variables="u v w x y z", cuts=dict.fromkeys("xyz", NEGATIVE))

RECORDS = (
    _legendre(
        "ellipf(phi, m)",
        spellings="ellipticf elliptic_f",
        latex=r"F\left(<0> \mid <1>\right)",
        values=VANISHING,
        arb=_off_border(acb.elliptic_f),
    ),
    _legendre(
        "ellipe(phi, m)",
        latex=r"E\left(<0> \mid <1>\right)",
        arb=_off_border(acb.elliptic_e_inc),
    ),
    _legendre(
        "ellippi(n, phi, m)",
        latex=r"\Pi\left(<0>; <1> \mid <2>\right)",
        arb=_off_border(acb.elliptic_pi_inc),
        arb_bits=_THIRD_KIND_BITS,
        cuts=_AMPLITUDE_CUTS | {"n": FROM_ONE, "n*sin(phi)^2": FROM_ONE},
    ),
    _integral(
        "ellippi(n, z)",
        spellings="ellipticpi elliptic_pi",
        latex=r"\Pi\left(<0> \mid <1>\right)",
        infinite_at=(1,),
        values={0: "pi/(2*sqrt(1 - n))"},
        definition="ellipk(z) + n*elliprj(0, 1 - z, 1, 1 - n)/3",
        arb=acb.elliptic_pi,
        arb_bits=_THIRD_KIND_BITS,
        derivative="(ellipe(z)/(z - 1) + ellippi(n, z))/(2*(n - z))",
        cuts={"n": FROM_ONE, "z": FROM_ONE},
    ),
    _in_sine(
        "ellipf_sine(m, z)",
        shown_as="ellipf(asin(z), m)",
        latex=r"F\left(\arcsin\left(<1>\right) \mid <0>\right)",
        values={0: "0", 1: "ellipk(m)", -1: "-ellipk(m)"},
        definition=f"z*elliprf({_SQUARES})",
        equation=Equation(("0", "z*(2*m*z^2 - 1 - m)", "(1 - z^2)*(1 - m*z^2)"), ("0", "1")),
        derivative=f"1/({_ROOTS})",
    ),
    _in_sine(
        "ellipe_sine(m, z)",
        shown_as="ellipe(asin(z), m)",
        latex=r"E\left(\arcsin\left(<1>\right) \mid <0>\right)",
        values={0: "0", 1: "ellipe(m)", -1: "-ellipe(m)"},
        definition=f"z*elliprf({_SQUARES}) - m*z^3*elliprd({_SQUARES})/3",
        equation=Equation(("0", "z*(m - 1)", "(1 - z^2)*(1 - m*z^2)"), ("0", "1")),
        derivative="sqrt(1 - m*z^2)/sqrt(1 - z^2)",
    ),
    _in_sine(
        "ellippi_sine(n, m, z)",
        shown_as="ellippi(n, asin(z), m)",
        latex=r"\Pi\left(<0>; \arcsin\left(<2>\right) \mid <1>\right)",
        values={0: "0", 1: "ellippi(n, m)", -1: "-ellippi(n, m)"},
        definition=f"z*elliprf({_SQUARES}) + n*z^3*elliprj({_SQUARES}, 1 - n*z^2)/3",
        equation=Equation(
            (
                "0",
                "z*((2*m*z^2 - 1 - m)*(1 - n*z^2) - 2*n*(1 - z^2)*(1 - m*z^2))",
                "(1 - z^2)*(1 - m*z^2)*(1 - n*z^2)",
            ),
            ("0", "1"),
        ),
        derivative=f"1/((1 - n*z^2)*{_ROOTS})",
        cuts=_SINE_CUTS | {"n*z^2": FROM_ONE},
    ),
    _carlson(
        "elliprf(x, y, z)",
        spellings="carlsonrf",
        latex=r"R_F\left(<0>, <1>, <2>\right)",
        arb=_symmetric(acb.elliptic_rf, 3),
        check="elliprf(7*x/5, 7*y/5, 7*z/5)*sqrt(7/5)",
        derivative="-elliprd(x, y, z)/6",
    ),
    _carlson(
        "elliprd(x, y, z)",
        spellings="carlsonrd",
        latex=r"R_D\left(<0>, <1>, <2>\right)",
        infinite_at=(0,),
        arb=_symmetric(acb.elliptic_rd, 2),
        derivative="(3*elliprf(x, y, z) + 2*(x + y - 2*z)*elliprd(x, y, z) - 3*sqrt(x)*sqrt(y)/z^(3/2))"
        "/(2*(x - z)*(y - z))",
    ),
    _carlson(
        "elliprg(x, y, z)",
        spellings="carlsonrg",
        latex=r"R_G\left(<0>, <1>, <2>\right)",
        definition="(z*elliprf(x, y, z) - (x - z)*(y - z)*elliprd(x, y, z)/3 + sqrt(x)*sqrt(y)/sqrt(z))/2",
        arb=_symmetric(acb.elliptic_rg, 3),
    ),
    _carlson(
        "elliprj(u, v, w, z)",
        spellings="carlsonrj",
        latex=r"R_J\left(<0>, <1>, <2>, <3>\right)",
        arb=_symmetric(_rj, 3),
        arb_bits=_THIRD_KIND_BITS,
        derivative="(3*sqrt(u)*sqrt(v)*sqrt(w)*(1/w - 1/z) + 3*(w - z)*elliprf(u, v, w)"
        " - (u - w)*(v - w)*elliprd(u, v, w) + ((u - z)*(v - z) + (u + v - 2*z)*(w - z))*elliprj(u, v, w, z))"
        "/(2*(u - z)*(v - z)*(w - z))",
        cuts=dict.fromkeys("uvwz", NEGATIVE),
    ),
    _carlson(
        "elliprc(x, z)",
        spellings="carlsonrc",
        latex=r"R_C\left(<0>, <1>\right)",
        infinite_at=(0,),
        arb=_rc,
        arb_bits=2**13,
        derivative="(sqrt(x)/z - elliprc(x, z))/(2*(z - x))",
        cuts=dict.fromkeys("xz", NEGATIVE),
    ),
)
