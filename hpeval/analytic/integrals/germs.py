"""Expansions near an end of the range that carry their own error bounds, and their arithmetic.

A germ is a sum of terms c s(x), with the greatest scale s first, that equals a function on all of 0 < x <= h. A
coefficient c is an exact constant, or a ball, which stands for some function of x with values in it. A ball that is
not finite stands for a bounded function whose bound is not known. Only the last term has a ball: smaller terms are
taken into it, by the ranges of their quotients. Exact terms cancel exactly, as in (1 - cos(x))/x^2.
"""

from collections.abc import Callable, Iterable, Sequence
from functools import cmp_to_key
from operator import add, mul
from typing import Any

from flint import acb, fmpq

from hpeval.analytic.integrals.constants import Constants
from hpeval.analytic.integrals.scales import UNIT, Neighbourhood, NoGerm, Scale
from hpeval.core.formulas.constants import Constant

Term = tuple[Scale, Any]
Germ = list[Term]

_MOST_TERMS = 120


def is_ball(coefficient: Any) -> bool:
    return isinstance(coefficient, acb)


class Germs(Neighbourhood):
    """Germs keep their terms of the `depth` greatest sizes."""

    def __init__(self, constants: Constants, bits: int, depth: int) -> None:
        super().__init__(constants, bits)
        self.depth = depth

    def germ(self, terms: Iterable[Term]) -> Germ:
        """Gather like terms, put them in order, and take the small ones into a ball."""
        totals: dict[Scale, Any] = {}
        for scale, c in terms:
            if is_ball(c) and scale.phase:
                scale, c = scale.modulus, c * self.range(Scale((), scale.phase))
            totals[scale] = self._operated(totals[scale], c, add) if scale in totals else c
        kept = [
            (s, c)
            for s, c in totals.items()
            if not (c.is_zero() if is_ball(c) else self.constants.is_zero(c))
        ]
        kept.sort(key=cmp_to_key(self._order))
        sizes = set()
        for place, (scale, c) in enumerate(kept):
            sizes.add(scale.modulus)
            if is_ball(c) or len(sizes) > self.depth or place >= _MOST_TERMS:
                return [*kept[:place], self.collapsed(kept[place:])]
        return kept

    def _order(self, a: Term, b: Term) -> int:
        return self.compare(b[0], a[0]) or is_ball(a[1]) - is_ball(b[1])

    def _operated(self, a: Any, b: Any, operation: Callable[[Any, Any], Any]) -> Any:
        if is_ball(a) or is_ball(b):
            return operation(self.constants.ball(a), self.constants.ball(b))
        if isinstance(a, fmpq) and isinstance(b, fmpq):
            return operation(a, b)
        return self.constants.operated(operation, a, b)

    def collapsed(self, germ: Sequence[Term]) -> tuple[Scale, acb]:
        """As one term, whose scale has no phase."""
        top = germ[0][0].modulus if germ else UNIT
        return top, sum((self.constants.ball(c) * self.range(scale.over(top)) for scale, c in germ), acb(0))

    def values(self, germ: Sequence[Term]) -> acb:
        """A ball that holds the values of a bounded germ."""
        scale, ball = self.collapsed(germ)
        return ball * self.range(scale)

    def product(self, left: Germ, right: Germ) -> Germ:
        return self.germ((s.times(t), self._operated(a, b, mul)) for s, a in left for t, b in right)

    def scaled(self, germ: Germ, coefficient: Any, scale: Scale = UNIT) -> Germ:
        return self.product(germ, [(scale, coefficient)])

    def is_real(self, germ: Germ) -> bool:
        """True is a proof."""
        return all(not scale.phase and self.constants.ball(c).imag.is_zero() for scale, c in germ)

    def sign(self, germ: Germ, part: Callable[[acb], Any] = lambda ball: ball.real) -> int:
        """The sign that the real part, or another, has on the whole neighbourhood."""
        terms = [(s, c) for s, c in germ if s.phase or not part(self.constants.ball(c)).is_zero()]
        if (value := part(self.collapsed(terms)[1])).contains(0):
            raise NoGerm
        return 1 if value > 0 else -1

    def factored(self, germ: Germ) -> tuple[Scale, Any, Germ]:
        """(s, c, u) with germ = c s (1 + u), where u tends to 0 and c (1 + u) stays away from it."""
        scale, ball = self.collapsed(germ)
        if ball.contains(0):
            raise NoGerm
        (first, c), *rest = germ
        if is_ball(c) or (rest and rest[0][0].size == first.size):
            return scale, ball, []
        return first, c, self.scaled(rest, 1 / c, UNIT.over(first))

    def split(self, germ: Germ) -> tuple[Germ, Any, Germ]:
        """The terms that tend to infinity, a constant or a ball, and the terms that tend to 0."""
        large, middle, small = (
            [term for term in germ if self.trend(term[0]) == trend] for trend in (1, 0, -1)
        )
        if any(is_ball(c) or scale.phase for scale, c in middle):
            return large, self.values(middle + small), []
        return large, middle[0][1] if middle else fmpq(0), small

    def series(self, coefficients: Sequence[Constant], rest: acb, small: Germ) -> Germ:
        """The polynomial with these coefficients, and the ball `rest` as the next one, at a germ."""
        total: Germ = [(UNIT, rest)]
        for coefficient in reversed(coefficients):
            total = self.germ([(UNIT, coefficient), *self.product(total, small)])
        return total
