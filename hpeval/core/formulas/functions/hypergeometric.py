"""The terms of a hypergeometric series; and Meijer's G and the regularized series, written in plain ones.

G is minus the sum of the residues of

    w^s gamma(b - s) ... gamma(1 - a + s) ... / (gamma(1 - b + s) ... gamma(a - s) ...)

at the poles of the gamma(b - s), for w = z^(1/r). The first list of each pair is above the bar. Where that sum
diverges, a and b become 1 - b and 1 - a, and w becomes 1/w. A b that differs from the others by no integer gives
one hypergeometric series (Slater's theorem).
"""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from hpeval.core.fields.field import RationalFunction
from hpeval.errors import InputError
from hpeval.syntax import ONE, ZERO, Call, Expr, List, Operand, call, mul

Row = tuple[Expr, ...]


def pole_order(expr: Expr) -> int | None:
    """n, if it is the number -n for a natural n."""
    return -n if (n := expr.as_integer()) is not None and n <= 0 else None


def series_parts(expr: Call) -> tuple[Row, Row, Expr]:
    """The upper parameters, the lower ones and the argument."""
    match expr:
        case Call("hyper", (List(upper), List(lower), z)):
            return upper, lower, z
        case Call("hyper"):
            raise InputError("the parameters of hyper are two lists, as in hyper([a, b], [c], z).")
    return expr.args[:-2], expr.args[-2:-1], expr.args[-1]


def derivative_at_zero(expr: Call, order: Operand) -> Expr:
    upper, lower, _ = series_parts(expr)
    above, below = ([call("pochhammer", a, order) for a in row] for row in (upper, lower))
    return mul(*above, *(1 / factor for factor in below))


def series_term(expr: Call, j: Operand) -> Expr:
    return derivative_at_zero(expr, j) * expr.args[-1] ** j / call("factorial", j)


def last_index(upper: Iterable[RationalFunction]) -> int | None:
    """That of the last term, if an upper parameter is 0 or a negative integer."""
    return min((-n for a in upper if (n := a.as_integer()) is not None and n <= 0), default=None)


def regularized(upper: Sequence[Expr], lower: Sequence[Expr], z: Expr) -> Expr:
    """The series with gamma(b + j) in the place of (b)_j. Only a number is seen to be a pole of gamma."""
    poles = {n: place for place, b in enumerate(lower) if (n := pole_order(b)) is not None}
    if not poles:
        return call("hyper", List(tuple(upper)), List(tuple(lower)), z) / mul(
            *(call("gamma", b) for b in lower)
        )
    first = max(poles) + 1  # The first term that is not zero.
    if any(n < first for a in upper if (n := pole_order(a)) is not None):
        return ZERO
    moved = [b + first if place != poles[first - 1] else ONE + first for place, b in enumerate(lower)]
    scale = mul(z**first, *(call("pochhammer", a, first) for a in upper))
    return scale * regularized([a + first for a in upper], moved, z)


class Meijer(NamedTuple):
    """The parameters above and below the bar, and the point w = z^exponent."""

    a_above: Row
    a_below: Row
    b_above: Row
    b_below: Row
    z: Expr
    exponent: Expr

    @classmethod
    def of(cls, expr: Call) -> "Meijer":
        match expr.args:
            case List((List(a), List(other_a))), List((List(b), List(other_b))), z, *root:
                return cls(a, other_a, b, other_b, z, 1 / root[0] if root else ONE)
        raise InputError(
            "meijerg takes two pairs of lists and a number, as in meijerg([[], []], [[0], []], 2)."
        )

    @property
    def excess(self) -> int:
        """q - p. The series converge everywhere if it is positive, and in the unit disk if it is 0."""
        return len(self.b_above) + len(self.b_below) - len(self.a_above) - len(self.a_below)

    @property
    def has_two_pieces(self) -> bool:
        """Whether it is one function inside the unit circle, and another outside."""
        return self.excess == 0 and len(self.b_above) == len(self.a_below)

    @property
    def argument(self) -> Expr:
        """That of the hypergeometric series."""
        return (-1) ** ((len(self.a_below) + len(self.b_above)) % 2) * self.z**self.exponent

    def inverted(self) -> "Meijer":
        rows = self.b_above, self.b_below, self.a_above, self.a_below
        a, other_a, b, other_b = (tuple(1 - x for x in row) for row in rows)
        return Meijer(a, other_a, b, other_b, self.z, -self.exponent)

    def parameters(self, place: int) -> tuple[Row, Row]:
        """The upper and the lower ones of the series at this b."""
        s, others = self.b_above[place], (*self.b_above[:place], *self.b_above[place + 1 :], *self.b_below)
        return tuple(1 + s - a for a in (*self.a_above, *self.a_below)), tuple(1 + s - b for b in others)

    def simple_term(self, place: int) -> Expr:
        s, others = self.b_above[place], (*self.b_above[:place], *self.b_above[place + 1 :])
        above = [x for b in others for x in (b - s, 1 + s - b)] + [1 + s - a for a in self.a_above]
        scale = mul(*(call("gamma", x) for x in above), *(1 / call("gamma", a - s) for a in self.a_below))
        series = call("regularized_hyper", *map(List, self.parameters(place)), self.argument)
        return scale * self.z ** (s * self.exponent) * series
