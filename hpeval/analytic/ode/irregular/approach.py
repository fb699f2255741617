"""A path that ends at an irregular singular point or at infinity, as the ordinary paths that stop short of it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from flint import fmpq

from hpeval.analytic.algebraic.numbers import ORIGIN, Point
from hpeval.analytic.evaluator import Evaluator
from hpeval.analytic.ode.embeddings import BITS, related
from hpeval.analytic.ode.errors import NoLimit, UndecidedLimit
from hpeval.analytic.ode.expansion import Matrix, entry_of
from hpeval.analytic.ode.irregular.ends import End
from hpeval.analytic.ode.irregular.limits import Carry, Limits
from hpeval.analytic.ode.irregular.rays import Ray
from hpeval.analytic.ode.vertices import BlockedPath
from hpeval.bigint import ball
from hpeval.splitting import arithmetic
from hpeval.splitting.tasks import Task
from hpeval.syntax import Expr

if TYPE_CHECKING:
    from hpeval.analytic.ode.solution import Continuation

_ROUNDING_BITS = 1 / 32  # More than `Ray.parameter` rounds off.


class Approach:
    def __init__(self, evaluator: Evaluator, continuation: Continuation, ray: Ray) -> None:
        self.continuation, self.ray = continuation, ray
        self.end = End(evaluator, continuation.equation, ray)
        self.limits = Limits(self.end)
        self._checked: set[tuple[tuple[Expr, ...], bool]] = set()

    def _until(self, point: Point) -> Continuation:
        return replace(self.continuation, path=(*self.ray.before, point))

    def shortened(self, evaluator: Evaluator, depth: float = 0) -> Continuation:
        """The path as far as t = 2^-depth, or else past the last singular point."""
        shorter = self._until(self.end.point(self.ray.parameter(max(depth, self.end.least_depth))))
        try:
            shorter.route(evaluator, BITS)
        except BlockedPath as blocked:
            names, aside = [*blocked.names[:-1], self.ray.name], blocked.aside
            if self.ray.sign < 0 and blocked.place == len(names) - 2:
                aside += f", {shorter.path[-1]}"
            raise BlockedPath(names, blocked.place, blocked.singularity, aside) from None
        return shorter

    def carry(self, evaluator: Evaluator, start: Sequence[Expr]) -> Carry:
        def carry(point: Point, bits: int, spread: int) -> Task[Matrix]:
            return self._until(point).applied(
                evaluator, [[value] for value in start], len(start), bits, spread
            )

        return carry

    def value_past(
        self, evaluator: Evaluator, start: Sequence[Expr], bits: fmpq, precision: int
    ) -> tuple[Task[Any], bool]:
        """The value at some point of a ray from 0 that is at least 2^bits out, and whether it is proven real."""
        end = self.end
        assert self.ray.sign < 0 and self.ray.base == ORIGIN
        t = self.ray.parameter(max(float(bits) / end.ramification + _ROUNDING_BITS, end.least_depth))
        is_real = self.shortened(evaluator).stays_real(evaluator, start, precision)
        column = self.limits.derivatives(evaluator, self.carry(evaluator, start), t, precision)
        return entry_of(column, 0, is_real, precision), is_real

    def _check(self, evaluator: Evaluator, start: Sequence[Expr], finite_part: bool) -> None:
        """A finite part is refused only if a first look proves an exponentially large term."""
        if any(term.may_hide_a_constant for term in self.end.terms):
            raise related()
        suspects = [term for term in self.limits.suspects if term.growth > 0 or not finite_part]
        decided = [term for term in suspects if term.has_limit is False]
        if present := self.limits.present(evaluator, self.carry(evaluator, start), decided, finite_part):
            raise NoLimit(self.ray.name, present.text, True, present.growth > 0)
        if suspects and not finite_part:
            raise UndecidedLimit(self.ray.name, suspects[0].text, True)

    def value(
        self, evaluator: Evaluator, start: Sequence[Expr], precision: int, finite_part: bool, is_real: bool
    ) -> Task[Any]:
        """As `Continuation.value`."""
        shorter = self.shortened(evaluator)
        if all(evaluator.exact(value) == 0 for value in start):
            return arithmetic.constant(ball.ZERO)
        if (key := (tuple(start), finite_part)) not in self._checked:
            self._check(evaluator, start, finite_part)
            self._checked.add(key)
        is_real = is_real or shorter.stays_real(evaluator, start, precision)
        carry = self.carry(evaluator, start)
        return self.limits.constant_term(evaluator, carry, precision, finite_part, is_real)
