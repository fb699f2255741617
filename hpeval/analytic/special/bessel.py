"""Bessel and Hankel functions.

J and I are 0F1 series times a power. Y and K are their combinations, or at an integer order the solutions with
a logarithm. Large arguments go by Hankel's expansions, which hold in the right half-plane:

    J(z) +- i Y(z) = sqrt(2/(pi z)) exp(+-i (z - n pi/2 - pi/4)) U*(n + 1/2, 2n + 1, -+2iz).
"""

from functools import partial

from flint import fmpq

from hpeval.analytic.algebraic.recognition import simplified
from hpeval.analytic.elementary.arguments import require_no_hidden_integer, rough_value
from hpeval.analytic.evaluator import Evaluator
from hpeval.analytic.exact import natural
from hpeval.analytic.handlers import Result
from hpeval.analytic.special.arguments import are_real, filled, quadrant, real
from hpeval.analytic.special.asymptotic import large_lommel, large_u
from hpeval.analytic.special.tabulated import tabulated
from hpeval.errors import InputError
from hpeval.syntax import IMAGINARY_UNIT as I
from hpeval.syntax import ONE, PI, ZERO, Expr, as_expr, call, instance

_HALF = as_expr(fmpq(1, 2))

# The free coefficients at 0, for the order 0 and for an integer order n > 0.
_LOGARITHMIC = {
    "bessely": (
        (("0", 1, "2/pi"), ("0", 0, "2*(euler - log(2))/pi")),
        (("-n", 0, "-2^n*(n - 1)!/pi"), ("n", 0, "(2*euler - 2*log(2) - harmonic(n))/(pi*2^n*n!)")),
    ),
    "besselk": (
        (("0", 1, "-1"), ("0", 0, "log(2) - euler")),
        (("-n", 0, "2^(n - 1)*(n - 1)!"), ("n", 0, "(-1)^n*(log(2) - euler + harmonic(n)/2)/(2^n*n!)")),
    ),
}


def _turn(half_turns: Expr) -> Expr:
    return simplified(call("exp", I * PI * half_turns))


def _series(evaluator: Evaluator, n: Expr, z: Expr, precision: int) -> Expr | None:
    return large_u(evaluator, n + _HALF, 2 * n + 1, 2 * z, precision)


def _hankel(evaluator: Evaluator, n: Expr, z: Expr, precision: int) -> tuple[Expr, Expr] | None:
    """J and Y, for a large z in the closed right half-plane."""
    first, second = (_series(evaluator, n, -sign * I * z, precision) for sign in (1, -1))
    if first is None or second is None:
        return None
    wave = call("exp", I * (z - PI * (2 * n + 1) / 4))
    first, second, scale = first * wave, second / wave, call("sqrt", 2 * PI * z)
    return (first + second) / scale, I * (second - first) / scale


def large_0f1(evaluator: Evaluator, b: Expr, z: Expr, precision: int) -> Expr | None:
    """0F1(b; z)/gamma(b), if z is large enough for Hankel's expansions."""
    is_left = rough_value(evaluator, z, precision).real.mid < 0
    root = call("sqrt", -z if is_left else z)
    value = _large(evaluator, "besselj" if is_left else "besseli", b - 1, 2 * root, precision)
    return value and value * root ** (1 - b)


def _large(evaluator: Evaluator, name: str, n: Expr, z: Expr, precision: int) -> Expr | None:
    """The function by its asymptotic series, if z is large enough for that."""
    series = _series(evaluator, n, z, precision)
    if series is None or (signs := quadrant(evaluator, z, precision)) is None:
        return None
    side, is_left = signs[1] or 1, signs[0] < 0
    has_no_cut = name in ("besselj", "besseli") and evaluator.integer(n) is not None
    is_real = signs[1] == 0 and (has_no_cut or not is_left) and are_real(evaluator, [n], precision)
    if name == "besselk":
        return real(call("sqrt", PI / 2) * call("exp", -z) * series / call("sqrt", z), is_real)
    turned = -side * I * z if name == "besseli" else -z if is_left else z
    if (pair := _hankel(evaluator, n, turned, precision)) is None:
        return None
    j, y = pair
    if name == "besseli":
        j *= _turn(side * n / 2)
    elif is_left:
        j, y = _turn(side * n) * j, _turn(-side * n) * y + 2 * side * I * call("cos", PI * n) * j
    return real(y if name == "bessely" else j, is_real)


def _first_kind(name: str, evaluator: Evaluator, args: tuple[Expr, ...], precision: int) -> Result:
    """besselj or besseli."""
    (n, z), sign = map(simplified, args), -1 if name == "besselj" else 1
    if (order := evaluator.integer(n)) is not None and order < 0:
        return sign**-order * call(name, -n, z)
    if z == ZERO:
        if n != ZERO and rough_value(evaluator, n, precision).real.sign <= 0:
            require_no_hidden_integer(evaluator, n, precision)
            raise InputError(f"{name}({n}, 0) is infinite or undefined.")
        return ONE if n == ZERO else ZERO
    if large := _large(evaluator, name, n, z, precision):
        return large
    return instance((expr := call(name, n, z)).record.series, expr)


def _second_kind(name: str, evaluator: Evaluator, args: tuple[Expr, ...], precision: int) -> Result:
    """bessely or besselk."""
    n, z = map(simplified, args)
    if z == ZERO:
        if name == "bessely" and natural(simplified(-n - _HALF)) is not None:
            return ZERO  # At these orders Y is J of the order -n, up to its sign.
        raise InputError(f"{name}({n}, 0) is infinite or undefined.")
    if large := _large(evaluator, name, n, z, precision):
        return large
    record = (expr := call(name, n, z)).record
    if (order := evaluator.integer(n)) is None:
        return instance(record.expansions[0], expr)
    if order < 0:
        return (-1 if name == "bessely" and order % 2 else 1) * call(name, -n, z)
    assert record.equation
    equation = record.equation._replace(local=_LOGARITHMIC[name][order > 0])
    return tabulated(evaluator, equation, {"n": n}, (ZERO, z), precision)


def _third_kind(sign: int, evaluator: Evaluator, args: tuple[Expr, ...], precision: int) -> Expr | None:
    """By K in the half-plane where J and Y would cancel."""
    n, z = args
    if rough_value(evaluator, z, precision).imag.sign != sign:
        return None
    return -2 * sign * I * _turn(-sign * n / 2) * call("besselk", n, simplified(-sign * I * z)) / PI


def as_airy(short: str, order: int, z: Expr, is_left: bool) -> Expr:
    """Ai or Bi, or for the order 1 its derivative, in the half-plane that z is in (DLMF 9.6(i))."""
    z, n = -z if is_left else z, as_expr(fmpq(1 + order, 3))
    zeta, scale = 2 * z * call("sqrt", z) / 3, z if order else call("sqrt", z)
    plus, minus = (call("besselj" if is_left else "besseli", index, zeta) for index in (n, -n))
    sign = -1 if order else 1
    if short == "bi":
        return scale * (minus - sign * plus if is_left else minus + plus) / call("sqrt", 3)
    if is_left:
        return scale * (plus + sign * minus) / 3
    return sign * scale * call("besselk", n, zeta) / (call("sqrt", 3) * PI)


def large_1f2(evaluator: Evaluator, b1: Expr, b2: Expr, z: Expr, precision: int) -> Expr | None:
    """1F2(1; b1, b2; z)/(gamma(b1) gamma(b2)), by Lommel's S and Bessel functions, if z is large enough."""
    signs = quadrant(evaluator, z, precision)
    is_right = rough_value(evaluator, z, precision).real.sign > 0
    side = -1 if signs and signs[1] > 0 else 1
    root = simplified(side * I * call("sqrt", z) if is_right else call("sqrt", -z))
    series = large_lommel(evaluator, simplified(2 - b1), simplified(2 - b2), 1 / z, 2 * root, precision)
    return series and filled(
        "-t/(z*gamma(a - 1)*gamma(b - 1))"
        " - r^(2 - a - b)*(cos(pi*a)*besselj(b - a, 2*r) + sin(pi*a)*bessely(b - a, 2*r))",
        a=b1,
        b=b2,
        z=z,
        r=root,
        t=series,
    )


besselj, besseli = partial(_first_kind, "besselj"), partial(_first_kind, "besseli")
bessely, besselk = partial(_second_kind, "bessely"), partial(_second_kind, "besselk")
hankel1, hankel2 = partial(_third_kind, 1), partial(_third_kind, -1)
