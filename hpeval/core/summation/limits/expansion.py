"""Asymptotic expansions as h tends to 0 from above, and their arithmetic.

An expansion is a sum of terms c * exp(growth) * wave(phase) * h^exponent * log(h)^logs. The growth and the phase
are sums of negative powers of h. A term whose c is None is an error: at most of that size, up to logarithms.
"""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

from flint import fmpq

from hpeval.core.fields.field import RationalFunction
from hpeval.core.fields.indices import constant
from hpeval.core.fields.vectors import combined
from hpeval.core.formulas.symbolic.term import Term

# The terms c * h^exponent * log(h)^logs that tend to infinity, as ((exponent, logs), c).
Unbounded = frozenset[tuple[tuple[fmpq, int], Term]]


class Scale(NamedTuple):
    exponent: RationalFunction
    logs: int = 0
    growth: Unbounded = frozenset()
    phase: Unbounded = frozenset()

    def times(self, other: Scale) -> Scale:
        growth, phase = _added(self.growth, other.growth), _added(self.phase, other.phase)
        return Scale(self.exponent + other.exponent, self.logs + other.logs, growth, phase)

    def relative_growth(self, other: Scale) -> Unbounded:
        """The growth of this scale divided by the other."""
        return _added(self.growth, frozenset((size, -c) for size, c in other.growth))

    def distance(self, other: Scale) -> fmpq | None:
        """The power of h by which this scale is smaller than the other, if they differ only so."""
        if (self.growth, self.phase) != (other.growth, other.phase):
            return None
        return constant(self.exponent - other.exponent)


def _added(left: Unbounded, right: Unbounded) -> Unbounded:
    return frozenset(combined([*left, *right]).items()) if left and right else left or right


def leading(divergent: Unbounded) -> tuple[fmpq, Term]:
    """The exponent of the largest term, and its coefficient with the sign of the logarithms."""
    (exponent, logs), coefficient = min(divergent, key=lambda part: (part[0][0], -part[0][1]))
    return exponent, coefficient * (-1) ** logs


class Expansion:
    def __init__(self, parts: Iterable[tuple[Scale, Term | None]] = ()) -> None:
        """Gathers like terms, and drops those that are no larger than an error term."""
        known: dict[Scale, Term] = {}
        errors: list[Scale] = []
        for scale, coefficient in parts:
            if coefficient is not None:
                known[scale] = known[scale] + coefficient if scale in known else coefficient
            elif not _is_hidden(scale, errors):
                errors = [
                    *(error for error in errors if not _is_hidden(error, [scale])),
                    scale._replace(logs=0),
                ]
        self.parts: dict[Scale, Term | None] = {
            s: c for s, c in known.items() if c and not _is_hidden(s, errors)
        }
        self.parts |= dict.fromkeys(errors)

    def __add__(self, other: Expansion) -> Expansion:
        return Expansion([*self.parts.items(), *other.parts.items()])

    def __mul__(self, other: Expansion) -> Expansion:
        pairs = [(s.times(t), a, b) for s, a in self.parts.items() for t, b in other.parts.items()]
        errors = Expansion((scale, None) for scale, a, b in pairs if a is None or b is None).parts
        known = (
            (scale, a * b)
            for scale, a, b in pairs
            if a is not None and b is not None and not _is_hidden(scale, errors)
        )
        return Expansion([*errors.items(), *known])

    def as_error(self) -> Expansion:
        return Expansion((scale, None) for scale in self.parts)


def _is_hidden(scale: Scale, errors: Iterable[Scale]) -> bool:
    distances = (scale.distance(error) for error in errors)
    return any(distance is not None and distance >= 0 for distance in distances)
