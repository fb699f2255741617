"""The principal power base^exponent = exp(exponent log(base)), where it is more than a positive real root."""

from flint import fmpq
from gmpy2 import mpz

from hpeval.analytic.elementary.arguments import real_part, real_sign, rough_value, squared_modulus
from hpeval.analytic.evaluator import Evaluator
from hpeval.analytic.handlers import Result
from hpeval.bigint.ball import ZERO, Ball, ComplexBall, Enclosure, Indeterminate
from hpeval.errors import InputError
from hpeval.splitting import arithmetic
from hpeval.splitting.tasks import Task, product_seconds
from hpeval.syntax import IMAGINARY_UNIT as I
from hpeval.syntax import PI, Expr, as_expr, call

_GUARD_BITS = 8
_PRODUCTS_PER_COMPLEX_ROOT = 8


def power(evaluator: Evaluator, args: tuple[Expr, ...], precision: int) -> Result:
    base, exponent = args
    rough, times = rough_value(evaluator, base, precision), evaluator.exact(exponent)
    if rough.contains_zero:
        return _power_near_zero(rough, rough_value(evaluator, exponent, precision))
    if times is not None and times.q == 2:
        precision += _GUARD_BITS + times.p.bit_length()
        cost = _PRODUCTS_PER_COMPLEX_ROOT * product_seconds(precision)
        value = evaluator.enclose(base, precision)
        if real_sign(rough):
            value = Task(real_part, value, bits=precision)
        root = Task(square_root, value, precision, cost=cost, bits=precision, parts=2, stage="roots")
        return arithmetic.power(root, int(times.p), precision)
    if real_sign(rough) < 0:
        return (-base) ** exponent * call("exp", I * PI * exponent)
    return call("exp", exponent * call("log", base))


def _power_near_zero(base: Enclosure, exponent: Enclosure) -> Result:
    """For a real x > 0, |base^x| = |base|^x, whichever side of zero the base is on."""
    if base.is_zero and exponent.real.sign > 0:
        return as_expr(0)
    if base.is_zero and (exponent.real.sign or exponent.real.is_zero) and not exponent.is_zero:
        raise InputError("a power of 0 is undefined unless the exponent has a positive real part.")
    if real_sign(exponent) <= 0 or exponent.magnitude < -64:
        raise Indeterminate("the base of a power cannot be told from zero")
    x = exponent.real
    least = int(x.mid - x.rad) * fmpq(2) ** min(x.exp, 0)
    return arithmetic.constant(_square_about_zero(int((base.magnitude * least).ceil())))


def _square_about_zero(magnitude: int) -> ComplexBall:
    side = Ball(mpz(0), mpz(1), magnitude)
    return ComplexBall(side, side)


def square_root(z: Enclosure, precision: int) -> Enclosure:
    """The principal root. Its larger part is sqrt((|z| + |Re z|)/2), and twice their product is Im z."""
    if z.contains_zero:
        return z if z.is_zero else _square_about_zero(-(-z.magnitude // 2))
    if z.imag.is_zero:
        return (
            z.real.root(2, precision) if z.real.sign > 0 else ComplexBall(ZERO, (-z.real).root(2, precision))
        )
    is_right = z.real.mid >= 0
    modulus = squared_modulus(z, precision).root(2, precision)
    larger = modulus.add(z.real if is_right else -z.real, precision).shifted(-1).root(2, precision)
    smaller = z.imag.div(larger, precision).shifted(-1)
    if is_right:
        return ComplexBall(larger, smaller)
    if not z.imag.sign:
        raise Indeterminate("the number under a root cannot be told from a point on the branch cut")
    return ComplexBall(smaller, larger) if z.imag.sign > 0 else ComplexBall(-smaller, -larger)
