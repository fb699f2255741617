"""The gamma function, and harmonic numbers of any order of magnitude or off the integers.

A rational point is moved into (0, 1] by gamma(s + 1) = s gamma(s). Halves, thirds, quarters and sixths then
come from the recipes. For any other s, Euler's integral is cut at x:

    gamma(s) = x^s exp(-x) * sum over k >= 0 of x^k/(s (s + 1) ... (s + k)) + rest,   0 < rest <= exp(-x).

Other points are not D-finite data, so the engine cannot take them. They go to Stirling's series.
"""

from functools import partial
from typing import Any

from flint import fmpq

from hpeval.analytic.constants import asymptotic, polygamma
from hpeval.analytic.constants.cutoff import cutoff, with_error
from hpeval.analytic.elementary.arguments import require_no_hidden_integer, rough_value
from hpeval.analytic.elementary.bit_burst import require_moderate
from hpeval.analytic.evaluator import Evaluator
from hpeval.analytic.handlers import Result
from hpeval.analytic.series import Series
from hpeval.errors import InputError
from hpeval.splitting.tasks import Task
from hpeval.syntax import IMAGINARY_UNIT, INFINITY, ONE, PI, ZERO, Call, Expr, Symbol, as_expr, call, instance

_GUARD_BITS = 16
_SHORT_POINT_BITS = 64
_LONGEST_PRODUCT = 10_000  # Of a binomial or a Pochhammer symbol, where gamma would do.
_SHIFT_OVER_PRECISION = 256  # The longest product that is worth forming, when Stirling's series will not do.


def _gamma(x: Expr | fmpq) -> Expr:
    return call("gamma", x)


def _reflected(z: Expr) -> Expr:
    return PI / (call("sin", PI * z) * _gamma(1 - z))


_CLOSED_FORMS = {
    fmpq(1): ONE,
    fmpq(1, 2): call("sqrt", PI),
    fmpq(1, 6): call("sqrt", 3 / PI) * _gamma(fmpq(1, 3)) ** 2 / as_expr(2) ** fmpq(1, 3),
    **{s: _reflected(as_expr(s)) for s in (fmpq(2, 3), fmpq(3, 4), fmpq(5, 6))},
}


def gamma(evaluator: Evaluator, args: tuple[Expr, ...], precision: int) -> Result:
    (z,) = args
    s = evaluator.exact(z)
    if s is not None and _suits_the_engine(s, precision):
        if shift := s.ceil() - 1:
            return call("pochhammer", s - shift, shift) * _gamma(s - shift)
        return _CLOSED_FORMS.get(s) or _by_integral(evaluator, s, precision)
    rough = rough_value(evaluator, z, precision)
    if rough.real.sign < 0:
        return _reflected(z)
    require_moderate(rough.magnitude, is_angle=False)
    lost = max(rough.magnitude, precision.bit_length())  # The length of log(gamma)'s integer part, roughly.
    precision += lost + lost.bit_length() + _GUARD_BITS
    return asymptotic.gamma(evaluator.enclose(z, precision), evaluator.enclose(PI, precision), precision)


def _is_pole(evaluator: Evaluator, z: Expr) -> bool:
    return (n := evaluator.integer(z)) is not None and n <= 0


def loggamma(evaluator: Evaluator, args: tuple[Expr, ...], precision: int) -> Expr | None:
    (z,) = args
    if _is_pole(evaluator, z):
        raise InputError(f"loggamma({z}) is infinite.")
    if (s := evaluator.exact(z)) is None or not _suits_the_engine(s, precision):
        return None
    turns = min(s.floor(), 0)
    logarithm = call("log", (-1) ** (turns % 2) * _gamma(s))
    return logarithm + turns * PI * IMAGINARY_UNIT if turns else logarithm


def beta(evaluator: Evaluator, args: tuple[Expr, ...], precision: int) -> Expr | None:
    """Where a pole of gamma(x) meets one of gamma(x + y), the limit in x."""
    x, y = args[::-1] if _is_pole(evaluator, args[1]) else args
    if y == INFINITY or x == INFINITY:
        other = x if y == INFINITY else y
        if other != INFINITY and rough_value(evaluator, other, precision).real.sign <= 0:
            raise InputError(f"beta({x}, {y}) has no finite limit.")
        return ZERO
    if not _is_pole(evaluator, x):
        return None
    if _is_pole(evaluator, y) or not _is_pole(evaluator, x + y):
        require_no_hidden_integer(evaluator, y, precision)
        raise InputError(f"beta({x}, {y}) is infinite.")
    return (-1) ** y * _gamma(y) * _gamma(1 - x - y) / _gamma(1 - x)


def _suits_the_engine(s: fmpq, precision: int) -> bool:
    if precision > asymptotic.MAX_ASYMPTOTIC_BITS:
        return abs(s) <= _SHIFT_OVER_PRECISION * precision
    return abs(s) <= precision and s.q.bit_length() <= _SHORT_POINT_BITS


def _by_integral(evaluator: Evaluator, s: fmpq, precision: int) -> Task[Any]:
    x, p, q = cutoff(precision, rate=1), int(s.p), int(s.q)
    series = Series((1,), (1,), (x * q,), (p + q, q), 0)
    value = series / s * as_expr(x) ** s / call("exp", 1) ** x
    return with_error(evaluator.enclose(value, precision + x.bit_length() + _GUARD_BITS), precision)


def _by_gamma_values(name: str, evaluator: Evaluator, args: tuple[Expr, ...], precision: int) -> Expr | None:
    """A Pochhammer symbol or a binomial by its definition, if the product is long and gamma meets no pole."""
    x, count, expr = evaluator.exact(args[0]), evaluator.integer(args[1]), Call(name, args)
    if count is None and x is not None and x.q == 1 and x < 0:
        require_no_hidden_integer(evaluator, args[1], precision)
    if x is None or count is None or count <= max(_LONGEST_PRODUCT, precision):
        return None
    if 0 < x <= 1 and _suits_the_engine(x + count, precision):
        return None  # `gamma` would ask for this same product.
    avoids_poles = x.q != 1 or x >= (count if name == "binomial" else 1)
    return instance(expr.record.definition, expr) if avoids_poles else None


pochhammer, binomial = partial(_by_gamma_values, "pochhammer"), partial(_by_gamma_values, "binomial")


def harmonic(evaluator: Evaluator, args: tuple[Expr, ...], precision: int) -> Result:
    (z,) = args
    if (n := evaluator.integer(z)) is not None and _suits_the_engine(fmpq(n), precision):
        return Series((1,), (0, 1), (1,), (1,), 1, n + 1)
    if (x := evaluator.exact(z)) is not None and x.q != 1 and polygamma.suits_the_engine(1, x, precision):
        return call("digamma", x + 1) + Symbol("euler")
    if rough_value(evaluator, z + 1, precision).real.sign < 0:
        return call("harmonic", -z - 1) - PI * call("cos", PI * z) / call("sin", PI * z)
    precision += precision.bit_length() + _GUARD_BITS
    return asymptotic.harmonic(
        evaluator.enclose(z, precision), evaluator.enclose(Symbol("euler"), precision), precision
    )
