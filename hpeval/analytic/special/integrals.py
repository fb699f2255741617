"""The error functions and the exponential, logarithmic, sine, cosine and Fresnel integrals.

Large arguments go by erfc(z) = exp(-z^2) U*(1/2, 1/2, z^2)/(z sqrt(pi)) and E1(z) = exp(-z) U*(1, 1, z)/z, where
U*(a, b, z) = z^a U(a, b, z). Each formula is used in the closed half-plane where U's argument stays principal.
At other arguments the handlers give None, and the equations serve.
"""

from functools import partial

from flint import fmpq

from hpeval.analytic.algebraic.recognition import simplified
from hpeval.analytic.elementary.arguments import rough_value
from hpeval.analytic.evaluator import Evaluator
from hpeval.analytic.handlers import Result
from hpeval.analytic.special.arguments import are_real, filled, quadrant, real, real_where_known
from hpeval.analytic.special.asymptotic import large_u
from hpeval.analytic.special.tabulated import tabulated
from hpeval.errors import InputError
from hpeval.syntax import IMAGINARY_UNIT as I
from hpeval.syntax import ONE, PI, ZERO, Expr, call


def _large_erfc(evaluator: Evaluator, z: Expr, precision: int) -> tuple[int, Expr] | None:
    """The sign s that puts s z in the right half-plane, and erfc(s z)."""
    series = large_u(evaluator, fmpq(1, 2), fmpq(1, 2), z**2, precision)
    if series is None or (signs := quadrant(evaluator, z, precision)) is None:
        return None
    sign = signs[0] or 1
    return sign, real(sign * call("exp", -(z**2)) * series / (z * call("sqrt", PI)), signs[1] == 0)


def erf(evaluator: Evaluator, args: tuple[Expr, ...], precision: int) -> Result | None:
    (z,) = args
    if large := _large_erfc(evaluator, z, precision):
        if quadrant(evaluator, z, precision) in ((0, 1), (0, -1)):
            return I * real(I * large[1])
        return large[0] * (1 - large[1])
    return None


def erfc(evaluator: Evaluator, args: tuple[Expr, ...], precision: int) -> Result | None:
    large = _large_erfc(evaluator, args[0], precision)
    if large and quadrant(evaluator, args[0], precision) not in ((0, 1), (0, -1)):
        return large[1] if large[0] > 0 else 2 - large[1]
    return 1 - call("erf", *args)


def erfi(evaluator: Evaluator, args: tuple[Expr, ...], precision: int) -> Result | None:
    (z,) = args
    if _large_erfc(evaluator, I * z, precision):
        return real(-I * call("erf", I * z), are_real(evaluator, args, precision))
    return None


def _large_e1(evaluator: Evaluator, z: Expr, precision: int) -> Expr | None:
    series = large_u(evaluator, 1, 1, z, precision)
    return series and call("exp", -z) * series / z


def ei(evaluator: Evaluator, args: tuple[Expr, ...], precision: int) -> Result | None:
    z = simplified(args[0])
    signs = quadrant(evaluator, z, precision)
    if signs and (large := _large_e1(evaluator, -z, precision)):
        return signs[1] * I * PI - large if signs[1] else real(-large)
    equation = call("ei", z).record.equation
    if equation and signs == (-1, 0):  # The mean of both sides of the cut.
        return tabulated(evaluator, equation, {}, (ZERO, z), precision, is_real=True)
    return None


def _large_waves(evaluator: Evaluator, z: Expr, precision: int) -> tuple[tuple[int, int], Expr, Expr] | None:
    """The quadrant of z, and E1(i w) and E1(-i w) for the w = +-z in the right half-plane."""
    if _large_e1(evaluator, z, precision) is None or (signs := quadrant(evaluator, z, precision)) is None:
        return None
    above, below = (_large_e1(evaluator, turn * (signs[0] or 1) * I * z, precision) for turn in (1, -1))
    return (signs, above, below) if above and below else None


def si(evaluator: Evaluator, args: tuple[Expr, ...], precision: int) -> Result | None:
    if large := _large_waves(evaluator, args[0], precision):
        signs, above, below = large
        value = (signs[0] or 1) * (PI + I * (below - above)) / 2
        return real(value, signs[1] == 0) if signs[0] else I * real(-I * value)
    return None


def ci(evaluator: Evaluator, args: tuple[Expr, ...], precision: int) -> Result | None:
    z = simplified(args[0])
    if large := _large_waves(evaluator, z, precision):
        signs, above, below = large
        value = real(-(above + below) / 2, 0 in signs)
        turns = {1: 0, 0: fmpq(1, 2), -1: 1}[signs[0]] * (signs[1] or 1)
        return value + turns * I * PI if turns else value
    return None


def e1(evaluator: Evaluator, args: tuple[Expr, ...], precision: int) -> Result | None:
    if args[0] != ZERO and (large := _large_e1(evaluator, args[0], precision)):
        if quadrant(evaluator, args[0], precision) == (-1, 0):
            return real(large) - I * PI
        return real_where_known(evaluator, call("e1", *args), large, precision)
    return None


def li(evaluator: Evaluator, args: tuple[Expr, ...], precision: int) -> Expr | None:
    if (z := simplified(args[0])) == ONE:
        raise InputError("li(1) is infinite.")
    return ZERO if z == ZERO else None


def shi(evaluator: Evaluator, args: tuple[Expr, ...], precision: int) -> Result | None:
    return -I * call("si", I * args[0]) if _large_waves(evaluator, I * args[0], precision) else None


def chi(evaluator: Evaluator, args: tuple[Expr, ...], precision: int) -> Result | None:
    """With E1 on both sides, whose jumps cancel except on the negative axis."""
    z = simplified(args[0])
    if large := _large_waves(evaluator, I * z, precision):
        (left, right), above, below = large
        across, up = right, -left  # The signs of the real and the imaginary part of z.
        value = real(-(above + below) / 2, 0 in (across, up))
        turns = fmpq(up, 2) if up else int(across < 0)
        return value + turns * I * PI if turns else value
    return None


def _fresnel(name: str, evaluator: Evaluator, args: tuple[Expr, ...], precision: int) -> Expr:
    """C(z) +- i S(z) = z 1F1(1/2; 3/2; +-i pi z^2/2). Their own equation has pi in it, which is slow."""
    z = simplified(args[0])
    if z == ZERO or rough_value(evaluator, z, precision).magnitude < 0:
        return filled(call(name, z).record.series, z=z)
    square = simplified(I * z**2 / 2)
    plus, minus = (call("hyp1f1", fmpq(1, 2), fmpq(3, 2), sign * square * PI) for sign in (1, -1))
    is_cosine = name == "fresnelc"
    if are_real(evaluator, [z**2], precision):
        return z * real(plus if is_cosine else -I * plus)
    return z * (plus + minus if is_cosine else I * (minus - plus)) / 2


fresnels, fresnelc = partial(_fresnel, "fresnels"), partial(_fresnel, "fresnelc")
