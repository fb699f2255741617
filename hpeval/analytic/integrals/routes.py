"""Choose the way for each piece of an integral, and build its tasks.

A polynomial is integrated exactly. An integrand with an equation, perhaps after a change of variable, goes by the
continuation of its antiderivative, unless a short quadrature gives the few digits that are wanted. Any other goes by
quadrature, and by its germs next to a singular end.
"""

from contextlib import suppress
from functools import cached_property
from typing import Any

from hpeval.analytic.elementary.arguments import real_part
from hpeval.analytic.evaluator import Evaluator
from hpeval.analytic.integrals.by_parts import closed_form
from hpeval.analytic.integrals.closure import NoEquation
from hpeval.analytic.integrals.constants import Constants
from hpeval.analytic.integrals.ends import Divergence, Tail, converges, is_regular, tail
from hpeval.analytic.integrals.fourier import fourier_integral
from hpeval.analytic.integrals.integrand import Piece
from hpeval.analytic.integrals.quadrature import TooSlow, check_worthwhile, quadrature
from hpeval.bigint.arb import arb_precision, from_arb, log_size
from hpeval.errors import UnsupportedError
from hpeval.splitting import arithmetic
from hpeval.splitting.tasks import Task
from hpeval.syntax import IMAGINARY_UNIT, Expr
from hpeval.syntax.binders import is_infinite

Part = Task[Any] | Expr

PLANNING_BITS = 256

_QUICK_BITS, _QUICK_EVALUATIONS = 600, 3000
GUARD_BITS = 64


class Route:
    """A piece inside which the integrand is analytic. Make it inside `arb_precision`."""

    def __init__(self, constants: Constants, piece: Piece) -> None:
        self.constants, self.piece, self._is_quick = constants, piece, True
        self.singular = [pair for pair in piece.ends if not is_regular(constants, piece.integrand, pair[0])]
        self.verdicts = {end: converges(constants, piece.integrand, end, side) for end, side in self.singular}
        for end, verdict in self.verdicts.items():
            if verdict is False:
                raise Divergence(piece.place_at(end))
        self.closed_form = closed_form(constants, piece)

    @cached_property
    def _legs(self) -> list[Any] | None:
        from hpeval.analytic.integrals.antiderivative import legs

        with arb_precision(PLANNING_BITS), suppress(NoEquation):
            return legs(self.constants, self.piece, self.verdicts)
        return None

    @cached_property
    def _fourier_integral(self) -> Expr | None:
        with arb_precision(PLANNING_BITS):
            return fourier_integral(self.constants, self.piece) if all(self.verdicts.values()) else None

    def _formula(self, evaluator: Evaluator) -> Expr | None:
        """The exponential integral gives way to a method that was asked for."""
        if self.closed_form is not None:
            return self.closed_form
        is_wanted = evaluator.method == "auto" or (self._fourier_integral is not None and self._legs is None)
        return self._fourier_integral if is_wanted else None

    def part(self, evaluator: Evaluator, precision: int) -> Part:
        if (formula := self._formula(evaluator)) is None:
            task = self._task(evaluator, precision)
        elif self.piece.is_real and (self.closed_form is None or IMAGINARY_UNIT.name in formula.free_symbols):
            task = evaluator.enclose(formula, precision)
        else:
            return formula
        return Task(real_part, task, bits=precision, parts=1) if self.piece.is_real else task

    def _task(self, evaluator: Evaluator, precision: int) -> Task[Any]:
        if self._is_quick and not self.singular:
            if task := quick_quadrature(evaluator, self.piece, precision):
                return task
            self._is_quick = False
        ways = [self._by_equation, self._by_quadrature]
        if evaluator.method == "arb" or (evaluator.method == "auto" and self._is_slow(evaluator, precision)):
            ways.reverse()
        try:
            return ways[0](evaluator, precision)
        except NoEquation:
            return ways[1](evaluator, precision)
        except UnsupportedError:
            with suppress(UnsupportedError):
                return ways[1](evaluator, precision)
            raise

    def _is_slow(self, evaluator: Evaluator, precision: int) -> bool:
        """Whether the equation would take longer than the quadrature."""
        with suppress(UnsupportedError):
            return precision <= _QUICK_BITS and any(leg.is_slow(evaluator) for leg in self._legs or ())
        return False

    def _by_equation(self, evaluator: Evaluator, precision: int) -> Task[Any]:
        if self._legs is None:
            raise NoEquation
        return arithmetic.add([leg.task(evaluator, precision) for leg in self._legs], precision)

    def _by_quadrature(self, evaluator: Evaluator, precision: int) -> Task[Any]:
        check_worthwhile(evaluator, precision, is_slow=bool(self.singular))
        middle, tails = trimmed(self.constants, self.piece, self.singular, precision)
        extra = 3 * max((each.bits for each in tails), default=0)
        return arithmetic.add(
            [quadrature(evaluator, middle, precision, extra), *map(tail_task, tails)], precision
        )


def quick_quadrature(evaluator: Evaluator, piece: Piece, precision: int) -> Task[Any] | None:
    """For regular ends and few digits, if few evaluations do."""
    if evaluator.method == "auto" and precision <= _QUICK_BITS:
        with suppress(TooSlow):
            evaluator.force(task := quadrature(evaluator, piece, precision, 0, _QUICK_EVALUATIONS))
            return task
    return None


def tail_task(each: Tail) -> Task[Any]:
    return arithmetic.constant(from_arb(each.value))


def trimmed(
    constants: Constants, piece: Piece, ends: list[tuple[Expr, int]], precision: int, has_jumps: bool = False
) -> tuple[Piece, list[Tail]]:
    """The piece without the parts next to these ends, and those parts."""
    tails = []
    with arb_precision(precision + GUARD_BITS):
        finite = [constants.ball(end) for end, _ in piece.ends if not is_infinite(end)]
        for end, side in ends:
            if is_infinite(end):
                least = max([0, *map(log_size, finite)]) + 2
            else:
                least = 3 - (log_size(finite[1] - finite[0]) if finite[1:] else 0)
            if (
                found := tail(constants, piece.integrand, end, side, max(int(least), 2), precision, has_jumps)
            ) is None:
                raise UnsupportedError(
                    "the integrand has no linear differential equation that hpeval can use, and its integral next to "
                    f"{piece.place_at(end)} could not be bounded. Change the variable, or move that end."
                )
            tails.append(found)
            piece = piece.with_end(side, found.point)
    return piece, tails
