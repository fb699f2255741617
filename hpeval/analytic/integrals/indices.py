"""Balls for a function of its index, where Arb's own are not finite.

Arb's formulas may be 0/0 at a whole index, as that of K_n by I_n and I_-n is. If the function is entire in the index,
its modulus on a square is at most its maximum M on the boundary, where narrow balls serve. By Schwarz's lemma, it
differs from its value at a point by at most 2 M r/R within a distance r, if the disk of radius R lies in the squares.
"""

from collections.abc import Callable
from functools import cache
from itertools import product

from flint import acb, arb, fmpq

from hpeval.bigint.arb import NOT_FINITE, as_fraction, disc

Function = Callable[[acb], acb]

_SIDE = fmpq(1, 2)
_CORNER = fmpq(23, 128), fmpq(-1, 4)  # The sides of the squares keep away from simple fractions.
_RADIUS = fmpq(1, 16)
_GRID = 2**20
_MOST_SQUARES, _FEWEST_HALVINGS, _MOST_HALVINGS = 36, 2, 8


def by_maximum_modulus(function: Function) -> Function:
    """For an entire function: balls that are crude, unless the argument is close to a short binary fraction."""

    def along(start: acb, step: acb, halvings: int) -> arb:
        """A bound on a segment."""
        if halvings >= _FEWEST_HALVINGS:
            value = function(start.union(start + step))
            if value.is_finite() or halvings == _MOST_HALVINGS:
                return value.abs_upper()
        first = along(start, step / 2, halvings + 1)
        return first.max(along(start + step / 2, step / 2, halvings + 1)) if first.is_finite() else first

    @cache
    def on_side(column: int, row: int, is_upright: bool) -> arb:
        start = acb(_CORNER[0] + column * _SIDE, _CORNER[1] + row * _SIDE)
        return along(start, acb(0, _SIDE) if is_upright else acb(_SIDE), 0)

    def maximum(z: acb) -> arb:
        if not z.rad() < _MOST_SQUARES:
            return arb("nan")
        columns, rows = (_squares(part, corner) for part, corner in zip((z.real, z.imag), _CORNER))
        if len(columns) * len(rows) > _MOST_SQUARES:
            return arb("nan")
        bound = arb(0)
        for side in (
            *product(columns, (rows.start, rows.stop), [False]),
            *product((columns.start, columns.stop), rows, [True]),
        ):
            if not (bound := bound.max(on_side(*side))).is_finite():
                break
        return bound

    def value(z: acb) -> acb:
        point = acb(*(fmpq(as_fraction(part * _GRID).round(), _GRID) for part in (z.real, z.imag)))
        distance = (z - point).abs_upper()
        if distance < _RADIUS / 2 and (centre := function(point)).is_finite():
            result = centre + disc(2 * maximum(point + disc(arb(_RADIUS))) * distance / _RADIUS)
        else:
            result = disc(maximum(z))
        return result if result.is_finite() else NOT_FINITE

    return value


def _squares(interval: arb, corner: fmpq) -> range:
    first, last = ((as_fraction(end) - corner) / _SIDE for end in (interval.lower(), interval.upper()))
    return range(int(first.floor()), int(last.floor()) + 1)
