"""A union of cells, described by the signs of a few polynomials.

If the signs of the given polynomials and their projections do not tell a good cell from all bad ones, derivatives
are added: by Thom's lemma, those separate the intervals of a line.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from hpeval.core.errors import Unknown
from hpeval.core.fields.field import RationalFunction
from hpeval.core.formulas.assumptions import OTHER_REGIONS, Fact
from hpeval.core.formulas.conditions import Condition
from hpeval.core.formulas.regions.atoms import Point, meaning, primes_of, variables
from hpeval.core.formulas.regions.cells import sign_at
from hpeval.core.formulas.regions.inequalities import (
    all_signs,
    cells,
    condition_at,
    inequality,
    linked,
    simplified,
    widened,
)

_MOST_REFINEMENTS = 3


class Region(NamedTuple):
    """`has_others` says that the conditions leave out a cell in which the answer is yes too."""

    conditions: list[Condition]
    has_others: bool = False

    def facts(self) -> list[Fact]:
        return [*self.conditions, *[OTHER_REGIONS] * self.has_others]


def describe(
    borders: Sequence[RationalFunction],
    is_good: Callable[[Point], bool],
    given: Sequence[Condition],
    is_relative: bool = False,
    others: Sequence[RationalFunction] = (),
    last: str | None = None,
) -> Region | None:
    """Conditions that only good cells meet, one of which meets the given ones; None if there is no such cell.

    Being good changes only at the zeros of the `borders`, which the conditions leave out, and of the `others`.
    With `is_relative`, only the cells that meet the given conditions count.
    """
    polynomials = [p for p in primes_of([*borders, *others]) if variables(p)]
    names = {x for p in polynomials for name in variables(p) for x in meaning(name).free_symbols}
    known = widened(all_signs(linked(given, names)), keeps_regular=True)
    for _ in range(_MOST_REFINEMENTS):
        extra = () if is_relative else tuple(sign.value for sign in known)
        points = cells(known if is_relative else [], [*polynomials, *extra], last)[1]
        verdicts = [is_good(point) for point in points]
        allowed = [j for j, point in enumerate(points) if all(sign.holds(point) for sign in known)]
        if (seed := next((j for j in allowed if verdicts[j]), None)) is None:
            return None
        candidates = list(dict.fromkeys([*polynomials, *cells([], polynomials, last)[0]]))
        candidates = [p for p in candidates if variables(p)]
        signs = {p: [sign_at(p, point) for point in points] for p in candidates}

        agree = {p: {j for j, sign in enumerate(row) if sign == row[seed]} for p, row in signs.items()}
        good, everywhere = {j for j, verdict in enumerate(verdicts) if verdict}, set(range(len(points)))
        if everywhere.intersection(*agree.values()) <= good:
            _drop_needless(agree, good, everywhere, borders)
            found = [condition_at(p, points[seed]) for p in agree]
            found += (inequality(p, "!=") for p in primes_of(borders) if variables(p))
            left_out = good.intersection(allowed) - everywhere.intersection(*agree.values())
            return Region(simplified(found, given if is_relative else ()), bool(left_out))
        polynomials = primes_of([*polynomials, *(p.derivative(x) for p in polynomials for x in variables(p))])
    raise Unknown("the region of the parameters could not be described.")


def _drop_needless(
    agree: dict[RationalFunction, set[int]],
    good: set[int],
    everywhere: set[int],
    borders: Sequence[RationalFunction],
) -> None:
    """While the cells that agree with all the signs stay good: first the sign whose loss adds the most of them."""
    while True:
        covers = {p: everywhere.intersection(*(row for q, row in agree.items() if q is not p)) for p in agree}
        if not (needless := [p for p, cover in covers.items() if cover <= good]):
            return
        del agree[
            max(needless, key=lambda p: (len(covers[p]), p not in borders, int(p.numerator.total_degree())))
        ]
