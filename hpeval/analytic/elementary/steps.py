"""floor and sign, which jump. A value is given only once the argument is proven to be off a jump, or exactly on it."""

from collections.abc import Callable
from contextlib import suppress

from flint import acb, arb, fmpq

from hpeval.analytic.algebraic.numbers import Gaussian
from hpeval.analytic.algebraic.recognition import as_point
from hpeval.analytic.evaluator import Evaluator
from hpeval.bigint.arb import arb_precision, to_acb
from hpeval.bigint.ball import Indeterminate
from hpeval.errors import HpevalError, UnsupportedError
from hpeval.syntax import IMAGINARY_UNIT, ZERO, Expr, as_expr, call

_SEARCH_BITS = (128, 2**11, 2**16)  # After the point.
_LONGEST_BITS = 2**26  # Before it.


def _floor(x: arb) -> fmpq | None:
    return None if (n := x.floor().unique_fmpz()) is None else fmpq(n)


def _gaussian(real: fmpq, imaginary: fmpq) -> Expr:
    return real + imaginary * IMAGINARY_UNIT if imaginary else as_expr(real)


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
    by_ball: Callable[..., Expr | None],
    exactly: Callable[..., Expr],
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
            return exactly(point.real, point.imag)
    raise UnsupportedError(
        f"{z} cannot be told from {jump}, even at {_SEARCH_BITS[-1] * 3 // 10:,} digits. "
        "If it is exactly so, write that number."
    )


def floor(evaluator: Evaluator, args: tuple[Expr, ...], precision: int) -> Expr:
    """Of the real and of the imaginary part."""

    def by_ball(z: acb) -> Expr | None:
        real, imaginary = _floor(z.real), _floor(z.imag)
        return None if real is None or imaginary is None else _gaussian(real, imaginary)

    def exactly(real: fmpq, imaginary: fmpq) -> Expr:
        return _gaussian(fmpq(real.floor()), fmpq(imaginary.floor()))

    return _decided(evaluator, args[0], by_ball, exactly, "an integer, where floor and ceil jump")


def sign(evaluator: Evaluator, args: tuple[Expr, ...], precision: int) -> Expr:
    (z,) = args

    def by_ball(ball: acb) -> Expr | None:
        if ball.contains(0):
            return ZERO if ball.is_zero() else None
        return as_expr(1 if ball.real > 0 else -1) if ball.imag.is_zero() else z / call("abs", z)

    def exactly(real: fmpq, imaginary: fmpq) -> Expr:
        return call("sign", _gaussian(real, imaginary))

    return _decided(evaluator, z, by_ball, exactly, "0, where sign jumps")
