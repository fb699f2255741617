"""What a result rests on: conditions on its symbols, and assumptions, which are neither proven nor conditions."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Self

from hpeval.core.formulas.conditions import Condition
from hpeval.syntax import Expr, Operand


class Assumption(str):
    """A sentence for the user, made of a template and formulas. Algorithms read its class and its formulas."""

    template: str
    formulas: tuple[Expr, ...]

    def __new__(cls, template: str, *formulas: Expr) -> Self:
        sentence = super().__new__(cls, template.format(*formulas) if formulas else template)
        sentence.template, sentence.formulas = template, formulas
        return sentence

    def at(self, values: Mapping[str, Operand]) -> Self:
        return type(self)(self.template, *(formula.substitute(values) for formula in self.formulas))


class DerivativeInside(Assumption):
    """A sum or an integral is differentiated term by term."""


class LimitInside(Assumption):
    """A limit of a sum or an integral is taken term by term."""


class BareClaim(Assumption):
    """Nothing supports it, so a result that rests on it must pass a numerical check."""


class Crossing(Assumption):
    """A line on which a relation may fail crosses the range of a sum. Exact values past it must be checked."""


class Convergence(Assumption):
    """The growth of a term at an end of its range is not known."""


class Remark(Assumption):
    """It is passed on with the facts, but the result does not rest on it."""


OTHER_REGIONS = Remark("There are other regions of the parameters. Choose one with --assume.")
MEAN_VALUE = Remark(
    "The certificate oscillates at an end, where it counts as its mean value 0. Integration by parts proves that."
)

Fact = Condition | Assumption


def poles_cancel(line: Expr) -> Crossing:
    return Crossing("the poles near {} = 0, if there are any, cancel", line)


def confined(facts: Iterable[Fact], names: frozenset[str]) -> list[Fact]:
    """A condition that has other symbols than these, as the index of a sum, can only be assumed."""
    return [
        Assumption("{} " + fact.relation + " {} throughout the range", fact.left, fact.right)
        if isinstance(fact, Condition) and not fact.symbols <= names
        else fact
        for fact in facts
    ]


def conditions_in(facts: Iterable[Fact]) -> tuple[Condition, ...]:
    return tuple(dict.fromkeys(fact for fact in facts if isinstance(fact, Condition)))


def assumptions_in(facts: Iterable[Fact]) -> tuple[Assumption, ...]:
    return tuple(dict.fromkeys(fact for fact in facts if not isinstance(fact, Condition | Remark)))
