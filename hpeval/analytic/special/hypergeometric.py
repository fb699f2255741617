"""The generalised hypergeometric function: its series, continued by its equation."""

from collections.abc import Sequence
from math import prod

from flint import fmpq

from hpeval.analytic.algebraic.recognition import simplified
from hpeval.analytic.elementary.arguments import require_no_hidden_integer, rough_value
from hpeval.analytic.evaluator import Evaluator
from hpeval.analytic.exact import natural
from hpeval.analytic.handlers import Result
from hpeval.analytic.special.arguments import are_real, quadrant, real
from hpeval.analytic.special.asymptotic import large_u
from hpeval.analytic.special.bessel import large_0f1, large_1f2
from hpeval.analytic.special.far_hypergeometric import far_value
from hpeval.analytic.special.partial_sums import are_rational, partial_sum, series
from hpeval.analytic.special.tabulated import path_beside_cut, tabulated
from hpeval.bigint.arb import arb_precision, to_acb
from hpeval.bigint.ball import Indeterminate
from hpeval.core.formulas.functions.equations import hypergeometric
from hpeval.core.formulas.functions.hypergeometric import regularized
from hpeval.errors import InputError, UnsupportedError
from hpeval.syntax import IMAGINARY_UNIT, INFINITY, ONE, PI, ZERO, Expr, List, add, call, mul

MAX_GROWING_TERMS = 10**7

_FAR_BITS = 7
_PLAIN_SERIES = fmpq(3, 4)  # Up to here, one series is quicker than continuation.


def last_nonzero(parameters: Sequence[Expr]) -> int | None:
    """The last k at which no (parameter)_k is zero, if there is one."""
    return min((n for a in parameters if (n := natural(-a)) is not None), default=None)


def hyper(evaluator: Evaluator, args: tuple[Expr, ...], precision: int) -> Result:
    if not (isinstance(args[0], List) and isinstance(args[1], List)):
        raise InputError("hyper takes two lists and a number, as in hyper([1, 1], [2], 1/2).")
    upper, lower = ([simplified(item) for item in row.children] for row in args[:2])
    z = simplified(args[2])
    degree, pole = last_nonzero(upper), last_nonzero(lower)

    def require_no_end(parameters: Sequence[Expr]) -> None:
        for a in parameters:
            require_no_hidden_integer(evaluator, a, precision, highest=0)

    if pole is not None and (degree is None or degree > pole):
        require_no_end(upper)
        raise InputError(
            f"the hypergeometric series has a pole: its lower parameter {-pole} makes a term infinite."
        )
    if z == ZERO and degree != 0:
        require_no_end(lower)
    if z == ZERO or degree == 0:
        return ONE
    if degree is not None:
        if degree > MAX_GROWING_TERMS:
            _require_early_peak(evaluator, upper, lower, z, precision)
        return partial_sum(evaluator, upper, lower, z, degree + 1, precision)
    for parameter in list(upper):
        if parameter in lower:
            require_no_end([parameter])
            upper.remove(parameter)
            lower.remove(parameter)
    if len(upper) > len(lower) + 1:
        require_no_end(upper)
        raise InputError(
            "the hypergeometric series diverges: it has too many upper parameters, and does not end."
        )
    if len(upper) > len(lower) and z == ONE:
        _require_convergence_at_one(evaluator, upper, lower, precision)
    if not lower:
        return (1 - z) ** -upper[0] if upper else call("exp", z)
    series_at = evaluator, upper, lower, z, precision
    return _large(*series_at) or far_value(*series_at) or _continued(*series_at)


def regularized_hyper(evaluator: Evaluator, args: tuple[Expr, ...], precision: int) -> Expr:
    upper, lower = ([simplified(item) for item in row.children] for row in args[:2])
    return regularized(upper, lower, args[2])


def _require_convergence_at_one(
    evaluator: Evaluator, upper: list[Expr], lower: list[Expr], precision: int
) -> None:
    excess = rough_value(evaluator, simplified(add(*lower) - add(*upper)), precision).real
    if excess.sign < 0 or excess.is_zero:
        for a in upper:
            require_no_hidden_integer(evaluator, a, precision, highest=0)
        raise InputError(
            "the hypergeometric series diverges at 1: the lower parameters must add up to more than the upper ones."
        )
    if not excess.sign:
        raise Indeterminate("the lower parameters' sum cannot be told from the upper ones'")


def _require_early_peak(
    evaluator: Evaluator, upper: list[Expr], lower: list[Expr], z: Expr, precision: int
) -> None:
    """By the ratio of two successive terms at the limit."""
    rows = [[x + MAX_GROWING_TERMS for x in row] for row in (upper, [*lower, ONE])]
    balls = [[rough_value(evaluator, x, precision) for x in row] for row in (*rows, [z])]
    with arb_precision(64):
        a, b, (size,) = ([abs(to_acb(x)) for x in row] for row in balls)
        if size * prod(a) > prod(b):
            raise UnsupportedError(
                f"the terms of a hypergeometric series still grow past the limit of {MAX_GROWING_TERMS:,}, and "
                "no asymptotic series serves. Use smaller parameters or a smaller argument."
            )


def _continued(evaluator: Evaluator, upper: list[Expr], lower: list[Expr], z: Expr, precision: int) -> Result:
    has_cut = len(upper) > len(lower)
    if not has_cut:
        _require_early_peak(evaluator, upper, lower, z, precision)
    if are_rational(evaluator, [*upper, *lower, z]) and not (
        has_cut and abs(evaluator.exact(z) or 0) > _PLAIN_SERIES
    ):
        return series(upper, lower, z, INFINITY)
    equation, parameters = hypergeometric(upper, lower)
    if not has_cut:
        return tabulated(evaluator, equation, parameters, (ZERO, z), precision)
    is_real = are_real(evaluator, [*upper, *lower, z], precision)
    is_real = is_real and (z == ONE or rough_value(evaluator, 1 - z, precision).real.sign > 0)
    if is_far := rough_value(evaluator, z, precision).magnitude > _FAR_BITS:
        # The expansion at infinity then serves, and the cut's sides change places.
        z = simplified(1 + 1 / (z - 1))
    path = path_beside_cut(evaluator, z, precision, 1 if is_far else -1)
    return tabulated(evaluator, equation, parameters, path, precision, is_real, is_far)


def _large(
    evaluator: Evaluator, upper: list[Expr], lower: list[Expr], z: Expr, precision: int
) -> Expr | None:
    """By an asymptotic series, if z is large enough for that."""
    if rough_value(evaluator, z, precision).magnitude < precision.bit_length() - 2:
        return None
    match upper, lower:
        case [], [b]:
            value = large_0f1(evaluator, b, z, precision)
        case [a], [b]:
            value = _large_kummer(evaluator, a, b, z, precision)
        case [a], [b1, b2] if a == ONE:
            value = large_1f2(evaluator, b1, b2, z, precision)
        case _:
            return None
    is_real = are_real(evaluator, [*upper, *lower, z], precision)
    return value and real(mul(*(call("gamma", b) for b in lower), value), is_real)


def _large_kummer(evaluator: Evaluator, a: Expr, b: Expr, z: Expr, precision: int) -> Expr | None:
    """1F1/gamma(b) = (-z)^-a U*(a, b, z)/gamma(b - a) + z^(a - b) exp(z) U*(b - a, b, -z)/gamma(a)."""
    falling, rising = large_u(evaluator, a, b, z, precision), large_u(evaluator, b - a, b, -z, precision)
    if falling is None or rising is None or (signs := quadrant(evaluator, z, precision)) is None:
        return None
    value = z ** (a - b) * call("exp", z) * rising / call("gamma", a)
    if natural(simplified(a - b)) is None:
        turn = call("exp", (signs[1] or 1) * IMAGINARY_UNIT * PI * a)
        value += turn * falling / (z**a * call("gamma", b - a))
    return value
