"""floor and sign, which jump. A value is given only once the argument is proven to be off a jump, or exactly on it."""

from collections.abc import Callable
from contextlib import suppress

from flint import acb

from hpeval.analytic.algebraic.numbers import Gaussian
from hpeval.analytic.algebraic.recognition import as_point
from hpeval.analytic.evaluator import Evaluator
from hpeval.bigint.arb import arb_precision, to_acb
from hpeval.bigint.ball import Indeterminate
from hpeval.errors import HpevalError, UnsupportedError
from hpeval.syntax import ZERO, Expr, as_expr, call

_SEARCH_BITS = (128, 2**11, 2**16)  # After the point.
_LONGEST_BITS = 2**26  # Before it.


def _as_gaussian(z: Expr) -> Gaussian | None:
    """The number, if it is algebraic by its form or after the normal form has cancelled its logarithms and powers."""
    from hpeval.core.formulas.constants import exact

    if isinstance(point := as_point(z), Expr):
        with suppress(HpevalError):
            point = as_point(exact(z).to_expr())
    return point if isinstance(point, Gaussian) else None


def _decided(
    evaluator: Evaluator,
    z: Expr,
    by_ball: Callable[[acb], Expr | None],
    exactly: Callable[[Gaussian], Expr],
    jump: str,
) -> Expr:
    size = 0
    for bits in _SEARCH_BITS:
        with suppress(Indeterminate):
            value = evaluator.value(z, bits + size)
            with arb_precision(bits + size):
                if (result := by_ball(to_acb(value))) is not None:
                    return result
            size = min(max(value.magnitude, 0), _LONGEST_BITS)
        if bits == _SEARCH_BITS[1] and (point := _as_gaussian(z)):
            return exactly(point)
    raise UnsupportedError(
        f"{z} cannot be told from {jump}, even at {_SEARCH_BITS[-1] * 3 // 10:,} digits. "
        "If it is exactly so, write that number."
    )


def floor(evaluator: Evaluator, args: tuple[Expr, ...], precision: int) -> Expr:
    """Of the real and of the imaginary part."""

    def by_ball(z: acb) -> Expr | None:
        real, imag = z.real.floor().unique_fmpz(), z.imag.floor().unique_fmpz()
        return None if real is None or imag is None else Gaussian.of(real, imag).expr

    def exactly(z: Gaussian) -> Expr:
        return Gaussian.of(z.real.floor(), z.imag.floor()).expr

    return _decided(evaluator, args[0], by_ball, exactly, "an integer, where floor and ceil jump")


def sign(evaluator: Evaluator, args: tuple[Expr, ...], precision: int) -> Expr:
    (z,) = args

    def by_ball(ball: acb) -> Expr | None:
        if ball.contains(0):
            return ZERO if ball.is_zero() else None
        return as_expr(1 if ball.real > 0 else -1) if ball.imag.is_zero() else z / call("abs", z)

    return _decided(evaluator, z, by_ball, lambda point: call("sign", point.expr), "0, where sign jumps")
