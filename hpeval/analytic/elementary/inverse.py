"""The logarithm, and the inverse circular and hyperbolic functions in terms of it.

With the principal log and sqrt, whose cut belongs to the upper half plane, these formulas give mpmath's
values on the cuts too:

    asinh(z) = log(z + sqrt(z^2 + 1))                asin(z) = -i asinh(iz)
    acosh(z) = log(z + sqrt(z + 1) sqrt(z - 1))      acos(z) = pi/2 - asin(z)
    atanh(z) = (log(1 + z) - log(1 - z))/2           atan(z) = -i atanh(iz)

Where a value is real or imaginary, only that part of the logarithm is computed, and the other is exactly 0.
"""

from collections.abc import Callable
from functools import partial
from typing import TypeAlias

from hpeval.analytic.elementary import bit_burst, newton, rational_points
from hpeval.analytic.elementary.arguments import (
    ROUGH_PRECISION,
    near_zero,
    real_part,
    real_sign,
    rough_value,
    squared_modulus,
)
from hpeval.analytic.evaluator import Evaluator
from hpeval.analytic.handlers import Result
from hpeval.bigint import ball
from hpeval.bigint.ball import Ball, ComplexBall, Enclosure, Indeterminate
from hpeval.errors import InputError
from hpeval.splitting.tasks import Task, product_seconds
from hpeval.syntax import IMAGINARY_UNIT as I
from hpeval.syntax import ONE, PI, ZERO, Expr, Symbol, call

Rough: TypeAlias = Callable[[Expr], Enclosure]

_GUARD_BITS = 8
_MOST_LOST_BITS = 2**20  # Near 1 the logarithm is small, and up to so many bits are added for that.


def log(evaluator: Evaluator, args: tuple[Expr, ...], precision: int) -> Result:
    (z,) = args
    if z == Symbol("e"):
        return ONE
    rough = rough_value(evaluator, z, precision)
    if rough.is_zero:
        raise InputError("log(0) is undefined.")
    if rough.contains_zero:
        raise Indeterminate("the argument of a logarithm cannot be told from zero")
    if real_sign(rough) < 0:
        return call("log", -z) + I * PI
    x = evaluator.exact(z)
    if x and precision > bit_burst.ARB_BITS and (series := rational_points.log(x)):
        return series
    if squared_modulus(rough.sub(ball.ONE, ROUGH_PRECISION), ROUGH_PRECISION).magnitude < -ROUGH_PRECISION:
        precision += min(max(0, -rough_value(evaluator, z - 1, precision).magnitude), _MOST_LOST_BITS)
    value, magnitude = evaluator.enclose(z, precision), (abs(rough.magnitude) + 64).bit_length() + 1
    if real_sign(rough) > 0:
        return newton.logarithm(evaluator, Task(real_part, value, bits=precision), magnitude, precision)
    angle = evaluator.enclose(_arg(z), precision)
    if squared_modulus(rough, ROUGH_PRECISION).sub(ball.ONE, ROUGH_PRECISION).is_zero:
        return Task(_from_polar, ball.ZERO, angle, bits=precision, parts=2)
    square = Task(squared_modulus, value, precision, cost=2 * product_seconds(precision), bits=precision)
    return Task(
        _from_polar, newton.logarithm(evaluator, square, magnitude, precision), angle, bits=precision, parts=2
    )


def _from_polar(log_of_square: Ball, angle: Enclosure) -> ComplexBall:
    return ComplexBall(log_of_square.shifted(-1), angle.real)


def arg(evaluator: Evaluator, args: tuple[Expr, ...], precision: int) -> Result:
    """The imaginary part of the logarithm, and 0 at 0."""
    (z,) = args
    rough = rough_value(evaluator, z, precision)
    if rough.is_zero:
        return ZERO
    if real_sign(rough) < 0:
        return PI
    if rough.real.is_zero and rough.imag.sign:
        return rough.imag.sign * PI / 2
    return newton.argument(evaluator, evaluator.enclose(z, precision), precision)


def _arg(z: Expr) -> Expr:
    return call("arg", z)


def _is_in_unit_interval(z: Expr, rough: Rough) -> bool:
    if not rough(z).imag.is_zero:
        return False
    margin = rough(1 - z**2)
    return margin.is_zero or margin.real.sign > 0


def _asinh_by_log(z: Expr, rough: Rough) -> Expr:
    """asinh is odd, and nothing cancels in the right half plane."""
    sign = -1 if (rough(z).real.mid or rough(z).imag.mid) < 0 else 1
    return sign * call("log", sign * z + call("sqrt", z**2 + 1))


def _asinh(z: Expr, rough: Rough) -> Expr:
    return I * _asin(-I * z, rough) if rough(z).real.is_zero else _asinh_by_log(z, rough)


def _asin(z: Expr, rough: Rough) -> Expr:
    if _is_in_unit_interval(z, rough):
        return _arg(call("sqrt", 1 - z**2) + I * z)
    return -I * _asinh_by_log(I * z, rough)


def _acos(z: Expr, rough: Rough) -> Expr:
    if _is_in_unit_interval(z, rough):
        return _arg(z + I * call("sqrt", 1 - z**2))
    if real_sign(rough(z - 1)) > 0:
        return I * _acosh(z, rough)
    return PI / 2 - _asin(z, rough)


def _acosh(z: Expr, rough: Rough) -> Expr:
    if _is_in_unit_interval(z, rough):
        return I * _acos(z, rough)
    return call("log", z + call("sqrt", z + 1) * call("sqrt", z - 1))


def _atanh(z: Expr, rough: Rough) -> Expr:
    if rough(z).real.is_zero:
        return I * call("atan", -I * z)
    if rough(1 - z**2).is_zero:
        raise InputError("atanh is infinite at 1 and -1, as is atan at i and -i.")
    if _is_in_unit_interval(z, rough):
        return call("log", (1 + z) / (1 - z)) / 2
    return (call("log", 1 + z) - call("log", 1 - z)) / 2


def _atan(z: Expr, rough: Rough) -> Expr:
    return _arg(1 + I * z) if rough(z).imag.is_zero else -I * _atanh(I * z, rough)


def _by_formula(
    formula: Callable[[Expr, Rough], Expr], evaluator: Evaluator, args: tuple[Expr, ...], precision: int
) -> Result:
    (z,) = args
    x = evaluator.exact(z) if formula is _atan else None
    if x and precision > bit_burst.ARB_BITS and (series := rational_points.atan(x)):
        return series
    if formula not in (_acos, _acosh):
        task, precision = near_zero(evaluator, z, precision)
        if task:
            return task
    rough = partial(rough_value, evaluator, precision=precision)
    return evaluator.enclose(formula(z, rough), precision + _GUARD_BITS)


asin, acos, atan, asinh, acosh, atanh = (
    partial(_by_formula, formula) for formula in (_asin, _acos, _atan, _asinh, _acosh, _atanh)
)
