"""A whole integral: its ranges, and for each the pieces, gaps and ends whose values add up to it.

Every end is tested for divergence before any piece is computed.
"""

from contextlib import suppress
from itertools import permutations
from typing import Any

from hpeval.analytic.evaluator import Evaluator
from hpeval.analytic.integrals.constants import Constants
from hpeval.analytic.integrals.crossings import EndlessCrossings
from hpeval.analytic.integrals.enclosure import inner_failure, on_balls
from hpeval.analytic.integrals.ends import Divergence, Tail, converges, is_regular, negligible_tail
from hpeval.analytic.integrals.folding import folded
from hpeval.analytic.integrals.integrand import Piece, has_inner_integral, varies
from hpeval.analytic.integrals.pieces import split
from hpeval.analytic.integrals.quadrature import check_worthwhile, quadrature
from hpeval.analytic.integrals.ranges import real_ranges
from hpeval.analytic.integrals.routes import (
    GUARD_BITS,
    PLANNING_BITS,
    Part,
    Route,
    quick_quadrature,
    tail_task,
    trimmed,
)
from hpeval.analytic.integrals.substitutions import has_equation, in_slow_logarithm, substituted, written_out
from hpeval.bigint.arb import arb_precision, from_arb, span
from hpeval.bigint.ball import Ball, Enclosure
from hpeval.errors import InputError, UnsupportedError
from hpeval.splitting import arithmetic
from hpeval.splitting.tasks import Task
from hpeval.syntax import Expr, Number, Pow, add, mul
from hpeval.syntax.binders import is_infinite

_FIRST_STRETCH = 8


class Plan:
    """For one real range. With no gaps and no trimmed ends, it serves at every precision."""

    def __init__(self, constants: Constants, whole: Piece, precision: int, seeks_equations: bool) -> None:
        """Call it inside `arb_precision`, which sets the width of the gaps."""
        self.constants, self.precision, self._seeks_equations = constants, precision, seeks_equations
        self.routes: list[Route] = []
        self.gaps: list[Piece] = []
        self.unsplit: list[Piece] = []
        self.tails: list[Tail] = []
        self.is_slow = False  # Whether it takes long to make anew for a much higher precision.
        self._add(whole, True)
        self._gap_values = list(map(self._gap_value, self.gaps))

    @property
    def is_lasting(self) -> bool:
        return not (self.gaps or self.tails)

    def _add(self, piece: Piece, may_substitute: bool) -> None:
        constants = self.constants
        if may_substitute and (self._add_folded(piece) or self._add_substituted(piece)):
            return
        try:
            pieces, gaps = split(constants, piece)
        except EndlessCrossings:
            ends = [(end, side) for end, side in piece.ends if is_infinite(end)]
            for end, side in ends:
                if converges(constants, piece.integrand, end, side) is False:
                    raise Divergence(piece.place_at(end)) from None
            try:
                middle, tails = trimmed(constants, piece, ends, self.precision, has_jumps=True)
            except UnsupportedError:
                self._seek_a_pole(piece)
                raise
            self.tails += tails
            self.is_slow = True
            self._add(middle, False)
            return
        except UnsupportedError:
            if any(is_infinite(end) for end, _ in piece.ends):
                raise
            ends_are_regular = (is_regular(constants, piece.integrand, end) for end, _ in piece.ends)
            if has_inner_integral(piece.integrand) and not all(ends_are_regular):
                raise inner_failure() from None
            self.unsplit.append(piece)
            return
        self.gaps += gaps
        self.is_slow |= bool(gaps)
        for each in map(self._shortened, pieces):
            if not (may_substitute and len(pieces) > 1 and self._add_substituted(each)):
                self.routes.append(Route(constants, each))

    def _seek_a_pole(self, piece: Piece) -> None:
        """Raise Divergence if the first stretch of an infinite range shows it."""
        for (end, side), (other, _) in permutations(piece.ends):
            if is_infinite(end) and not is_infinite(other):
                stretch = piece.with_end(side, self.constants.simplified(other - side * _FIRST_STRETCH))
                with suppress(UnsupportedError):
                    Plan(self.constants, stretch, PLANNING_BITS, self._seeks_equations)

    def _shortened(self, piece: Piece) -> Piece:
        """Without the far parts of a finite range on which the integrand is too small to matter."""
        for end, side in piece.ends:
            if found := negligible_tail(self.constants, piece, end, side, self.precision):
                self.tails.append(found)
                piece = piece.with_end(side, found.point)
        return piece

    def _add_folded(self, piece: Piece) -> bool:
        """Onto one period, if the integrand has periodic factors that are proven integrable."""
        if (found := folded(self.constants, piece)) is None:
            return False
        pieces, periods = found
        for period in periods:
            try:
                routes = Plan(self.constants, period, PLANNING_BITS, False).routes
            except (Divergence, UnsupportedError):
                return False
            if not all(all(route.verdicts.values()) for route in routes):
                return False
        for each in pieces:
            self._add(each, True)
        return True

    def _add_substituted(self, piece: Piece) -> bool:
        """In a new variable, if the piece needs one and all its places are exact in it."""
        constants = self.constants
        if has_equation(constants, piece.integrand):
            return False
        moved = substituted(constants, piece) if self._seeks_equations else None
        if not (moved := moved or in_slow_logarithm(constants, piece)):
            return False
        with suppress(UnsupportedError):
            found = [split(self.constants, each) for each in moved]
            if not any(gaps for _, gaps in found):
                self.routes += [Route(self.constants, each) for pieces, _ in found for each in pieces]
                return True
        return False

    def _gap_value(self, gap: Piece) -> Enclosure:
        a, b = (self.constants.ball(end).real for end, _ in gap.ends)
        value = on_balls(gap.integrand, self.constants.ball)(span(a, b), False)
        if value.is_finite():
            return from_arb(value * (b - a))
        near = self.constants.ball(gap.place_at(gap.lower))
        place = near.real.str(10, radius=False) if near.imag.is_zero() else near.str(10, radius=False)
        if _has_pole(self.constants, gap):
            raise Divergence(f"about {place}")
        raise UnsupportedError(
            f"the integrand may be infinite at about {place}, a point that hpeval does not know exactly. "
            "Change the variable so that it is a rational or an algebraic number."
        )

    def parts(self, evaluator: Evaluator, precision: int) -> list[Part]:
        return [
            *(route.part(evaluator, precision) for route in self.routes),
            *(quadrature(evaluator, piece, precision) for piece in self.unsplit),
            *map(arithmetic.constant, self._gap_values),
            *map(tail_task, self.tails),
        ]


def _has_pole(constants: Constants, gap: Piece) -> bool:
    """Whether it is h/g^n with n >= 1, where the analytic g changes its sign and h stays away from 0."""
    integrand = written_out(gap.integrand, ("sin", "cos"))
    factors = integrand.factors
    a, b = (constants.ball(end) for end, _ in gap.ends)
    whole = span(a.real, b.real)
    for place, factor in enumerate(factors):
        match factor:
            case Pow(base, Number(times)) if times <= -1 and varies(base):
                g = on_balls(base, constants.ball)
                rest = on_balls(mul(*factors[:place], *factors[place + 1 :]), constants.ball)(whole, False)
                is_real = g(whole, True).is_finite() and g(whole, False).imag.is_zero()
                if is_real and (g(a, False) * g(b, False)).real < 0 and not rest.contains(0):
                    return True
    return False


class Integral:
    """A typed integral, with the plans of its ranges."""

    def __init__(self, evaluator: Evaluator, body: Expr, variable: str, first: Expr, last: Expr) -> None:
        self.constants, self.variable = Constants(evaluator.definitions), variable
        with arb_precision(PLANNING_BITS):
            self.ranges = real_ranges(self.constants, body, variable, first, last)
        self._plans: dict[Piece, Plan] = {}

    def _unplanned(self, evaluator: Evaluator, piece: Piece, precision: int) -> Task[Any] | None:
        """A short quadrature in the user's variable, before a change of variable makes the integrand longer."""
        constants, integrand = self.constants, piece.integrand
        if evaluator.method != "auto" or piece in self._plans or has_inner_integral(integrand):
            return None
        with suppress(UnsupportedError):
            with arb_precision(PLANNING_BITS):
                is_smooth = all(is_regular(constants, integrand, end) for end, _ in piece.ends)
                is_suited = is_smooth and not has_equation(constants, integrand)
            if is_suited and (task := quick_quadrature(evaluator, piece, precision)):
                value = evaluator.force(task)  # Only a plan could show that a small imaginary part is 0.
                return task if isinstance(value, Ball) or not value.imag.contains_zero else None
        return None

    def _plan(self, evaluator: Evaluator, piece: Piece, precision: int) -> Plan:
        def made(bits: int) -> Plan:
            with arb_precision(max(bits + GUARD_BITS, PLANNING_BITS)):
                return Plan(self.constants, piece, bits, evaluator.method != "arb")

        plan = self._plans.get(piece) or made(min(precision, PLANNING_BITS))
        if not plan.is_lasting and plan.precision < precision:
            if plan.is_slow:
                check_worthwhile(evaluator, precision, is_slow=True)
            plan = made(precision)
        self._plans[piece] = plan
        return plan

    def value(self, evaluator: Evaluator, precision: int) -> Part:
        """A task, or an equal formula."""
        try:
            if len(self.ranges) == 1 and (task := self._unplanned(evaluator, self.ranges[0], precision)):
                return task
            plans = [self._plan(evaluator, piece, precision) for piece in self.ranges]
            parts = [part for plan in plans for part in plan.parts(evaluator, precision)]
        except Divergence as error:
            place = error.place
            if isinstance(place, Expr):
                with arb_precision(PLANNING_BITS):
                    place = self.constants.shown(place)
            raise InputError(
                f"the integral diverges at {self.variable} = {place}. Check the integrand and the bounds."
            ) from None
        exact = add(*(part for part in parts if isinstance(part, Expr)))
        tasks = [part for part in parts if isinstance(part, Task)]
        return arithmetic.add([*tasks, evaluator.enclose(exact, precision)], precision) if tasks else exact
