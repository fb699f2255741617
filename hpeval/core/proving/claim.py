"""An identity under test, and what can be decided of it at a point."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

from hpeval.core.errors import NotHypergeometric
from hpeval.core.formulas.assumptions import Fact
from hpeval.core.formulas.conditions import Condition
from hpeval.core.formulas.functions.conventions import preference
from hpeval.core.formulas.functions.enclosures import enclosure
from hpeval.core.formulas.regions.given import assuming
from hpeval.core.formulas.regions.inequalities import holds
from hpeval.core.formulas.terms import Form, value_at
from hpeval.core.proving.proof import Proof
from hpeval.core.summation.dfinite.checks import exact_value
from hpeval.core.summation.hypergeometric.series import series_value
from hpeval.core.summation.support import Sum
from hpeval.errors import HpevalError
from hpeval.syntax import BINDERS, INFINITY, ONE, Call, Expr, Symbol
from hpeval.syntax.binders import is_elementary

EPSILON = Symbol("epsilon")

# A ball around a constant, as a flint.acb, or None. It is the only way to show that special values differ.
Encloser = Callable[[Expr], Any]


@dataclass(frozen=True)
class Claim:
    """left = right. `facts` gathers what its proof, and those of its instances, rest on.

    It is claimed for the values of its symbols that meet the `assumed` conditions.
    """

    left: Expr
    right: Expr
    enclose: Encloser
    facts: dict[Fact, None]
    integers: frozenset[str]
    assumed: tuple[Condition, ...] = ()
    epsilon: Symbol = EPSILON  # For any small positive number in a counterexample. It is not in the claim.

    @property
    def difference(self) -> Expr:
        return self.left - self.right

    @property
    def symbols(self) -> frozenset[str]:
        return self.difference.free_variables

    @property
    def counters(self) -> frozenset[str]:
        """Its symbols that are integers."""
        return self.symbols & self.integers

    def rest_on(self, facts: Iterable[Fact]) -> None:
        """Record that its proof needs these."""
        self.facts.update(dict.fromkeys(facts))

    def apart(self) -> Claim:
        """With facts of its own, for an attempt that may be given up."""
        return replace(self, facts={})

    def with_sides(self, change: Callable[[Expr], Expr]) -> Claim:
        """With each side changed. The two claims share their facts."""
        return replace(self, left=change(self.left), right=change(self.right))

    def at(self, point: Mapping[str, Any]) -> Claim:
        moved = (condition.at(point) for condition in self.assumed)
        instance = self.with_sides(lambda side: side.substitute(point))
        return replace(instance, assumed=tuple(c for c in moved if c.symbols or not holds(c, {})))

    def decided_at(self, point: Mapping[str, Any], decide: Decide) -> Proof:
        """The verdict on one instance. A counterexample starts with the point."""
        with assuming((instance := self.at(point)).assumed):
            return decide(instance).at(point)

    def conditions_at(self, refutation: Proof) -> list[Condition]:
        """The assumed conditions at a counterexample, with a very small number for its epsilon."""
        small = {self.epsilon.name: ONE / 10**60}
        point = {name: value.substitute(small) for name, value in refutation.counterexample}
        return [condition.at(point) for condition in self.assumed]

    def differs(self, quickly: bool = False) -> bool:
        """Whether a ball shows that two constant sides are defined and not equal.

        With `quickly`, no narrower ball is sought where Arb's first one holds 0.
        """
        if self.symbols:
            return False
        if quickly:
            with suppress(HpevalError):
                if (ball := enclosure(value_at(self.difference).to_expr())) is not None and ball.contains(0):
                    return False
        ball = self.enclose(self.difference)
        if ball is None and is_elementary(self.difference) and self.difference.has_call("sum", "product"):
            with suppress(HpevalError):
                ball = self.enclose(value_at(self.difference).to_expr())
        elif ball is None and not is_elementary(self.difference):
            facts: dict[Fact, None] = {}
            with suppress(HpevalError), assuming(()):
                value = exact_value(self.difference, facts)
                ball = None if value is None or facts else self.enclose(value)
        return ball is not None and not ball.contains(0)

    def exact(self, expr: Expr) -> Form:
        """With finite sums written out, and infinite hypergeometric ones reduced."""
        return value_at(self._summed(expr))

    def _summed(self, expr: Expr) -> Expr:
        match expr:
            case Call("sum", (_, _, first, last)) if INFINITY in (*first.walk(), *last.walk()):
                if first.is_constant and last.is_constant:
                    with suppress(NotHypergeometric):
                        value, facts = series_value(Sum.of(expr))
                        self.rest_on(facts)
                        return value
        return expr if isinstance(expr, Call) and expr.name in BINDERS else expr.map_children(self._summed)


Decide = Callable[[Claim], Proof]


def counter_of(claim: Claim, variable: str | None) -> str:
    """The integer symbol of the outermost induction."""
    return variable if variable and variable in claim.counters else min(claim.counters, key=preference)
