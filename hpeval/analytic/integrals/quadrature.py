"""Arb's rigorous Gauss-Legendre quadrature, as a task. It bounds its error by the integrand's size on ellipses."""

from collections.abc import Callable
from typing import Any

from flint import acb, arb, fmpq

from hpeval.analytic.evaluator import Evaluator
from hpeval.analytic.integrals.enclosure import arb_integral, constants_in, on_balls
from hpeval.analytic.integrals.integrand import Piece, has_inner_integral, has_varying_index
from hpeval.bigint.arb import arb_precision, from_arb, span, to_acb
from hpeval.bigint.ball import Enclosure
from hpeval.errors import UnsupportedError
from hpeval.splitting.tasks import Task, product_seconds
from hpeval.syntax import Expr

MAX_BITS = 34_000

_GUARD_BITS = 24
_HALVINGS = 6
_NARROW = fmpq(1, 2**24)
_SAMPLES = (fmpq(1_000_003, 2_718_283), fmpq(2_000_003, 3_141_601))
_MOST_SPARE_BITS = 1400
_SECONDS_PER_NODE = 2e-6


class TooSlow(UnsupportedError):
    """The quadrature has used up its evaluations."""


def most_evaluations(precision: int) -> int:
    """Enough to halve an interval once for each bit, with a rule of full degree each time."""
    return 200_000 + precision**2 // 2


def check_worthwhile(evaluator: Evaluator, precision: int, is_slow: bool) -> None:
    """The time grows as a power of the precision, so little more is spent on a value that lies on a boundary."""
    evaluator.require_worthwhile(
        precision,
        _MOST_SPARE_BITS * (not is_slow),
        "the integral cannot be told from a boundary between two numerals.",
    )


def quadrature(
    evaluator: Evaluator, piece: Piece, precision: int, extra_bits: int = 0, evaluations: int | None = None
) -> Task[Any]:
    """The integral over a finite range. `extra_bits` of working precision make up for cancellation."""
    check_worthwhile(evaluator, precision, is_slow=has_inner_integral(piece.integrand))
    if precision > MAX_BITS:
        raise UnsupportedError(
            "this integrand has no linear differential equation that hpeval can use, and quadrature is limited to "
            f"{MAX_BITS * 3 // 10_000 * 1000:,} digits. Ask for fewer."
        )
    evaluator.by_arb.add(("integral", precision))
    working = precision + extra_bits + _GUARD_BITS
    constants = constants_in(piece.integrand)
    values = tuple(evaluator.enclose(value, working) for value in (piece.lower, piece.upper, *constants))
    nodes = sum(1 for _ in piece.integrand.walk())
    return Task(
        _integrated,
        piece.integrand,
        constants,
        values,
        precision,
        working,
        evaluations or most_evaluations(precision),
        cost=2 * precision * nodes * (_SECONDS_PER_NODE + product_seconds(working) * working / 2000),
        bits=precision,
        parts=2,
        stage="quadrature",
        is_whole=True,
    )


def _integrated(
    integrand: Expr,
    constants: tuple[Expr, ...],
    values: tuple[Enclosure, ...],
    precision: int,
    working: int,
    evaluations: int,
) -> Enclosure:
    with arb_precision(working):
        lower, upper, *balls = map(to_acb, values)
        function, calls = on_balls(integrand, dict(zip(constants, balls)).__getitem__), 0
        has_index = has_varying_index(integrand)

        def counted(z: acb, analytic: bool) -> acb:
            nonlocal calls
            calls += 1
            value = function(z, analytic)
            if has_index and not (analytic or value.is_finite()):
                _require_wide(z, lower, upper)
            return value

        # Where a function takes only integers, its enclosure rounds a ball to the one integer in it.
        if not any(function(lower + (upper - lower) * part, False).is_finite() for part in _SAMPLES):
            raise UnsupportedError("hpeval cannot evaluate the integrand inside the range.")
        tolerance = arb(2) ** -precision
        value = arb_integral(
            counted,
            acb(lower.real),
            acb(upper.real),
            rel_tol=tolerance,
            abs_tol=tolerance,
            eval_limit=evaluations,
            depth_limit=4 * working,
        )
        if not value.is_finite() or (
            calls >= evaluations and not value.rad() < tolerance.sqrt() * (1 + abs(value))
        ):
            raise TooSlow(
                f"the quadrature did not converge within the limit of {evaluations:,} evaluations. The integrand "
                "may oscillate fast, or be singular where hpeval cannot show it. Split the range there."
            )
        is_real = value.imag.contains(0) and _is_real(function, lower.real, upper.real, _HALVINGS)
        return from_arb(value.real if is_real else value)


def _require_wide(z: acb, lower: acb, upper: acb) -> None:
    """For a ball with no finite value. Further halving would not help at a point where Arb's formula is 0/0."""
    if z.rad() < _NARROW * abs(z - lower).min(abs(z - upper)):
        raise TooSlow(
            "Arb cannot enclose a function of the integrand near one value of its index, which may be a pole. "
            "Keep the range away from the indices at which the function's series is undefined."
        )


def _is_real(function: Callable[[acb, bool], acb], lower: arb, upper: arb, halvings: int) -> bool:
    """Whether a few real balls cover the range, on each of which the function is real."""
    if function(span(lower, upper), False).imag.is_zero():
        return True
    middle = (lower + upper).mid() / 2
    halves = (lower, middle), (middle, upper)
    return halvings > 0 and all(_is_real(function, *half, halvings - 1) for half in halves)
