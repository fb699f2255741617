"""The formal solutions exp(Q(1/t)) t^exponent (log(t)^k + ...) at the end of a ray, and which of them have a limit."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from math import lcm

from flint import acb, arb, fmpq

from hpeval.analytic.algebraic.numbers import Point, approximately
from hpeval.analytic.evaluator import Evaluator
from hpeval.analytic.ode.elements import power_text
from hpeval.analytic.ode.embeddings import BITS, Embedding, ExactEquation
from hpeval.analytic.ode.equation import Equation
from hpeval.analytic.ode.irregular.rays import Ray
from hpeval.bigint.arb import arb_precision
from hpeval.core.fields.field import RationalFunction
from hpeval.core.solving.formal import FormalFamily, euler_form, formal_families
from hpeval.core.solving.formal_fields import S
from hpeval.core.solving.frobenius import Logs
from hpeval.errors import UnsupportedError


@dataclass(frozen=True, eq=False)
class Term:
    """The solution of a family that has 1 in its place (index, log), under one embedding of the family's field."""

    family: FormalFamily
    embedding: Embedding
    index: int
    log: int
    end: End

    @property
    def exact_exponent(self) -> RationalFunction:
        return self.family.exponent + self.family.stride * self.index

    @cached_property
    def exponent(self) -> acb:
        """Of t^ramification: the distance from a finite end, or its reciprocal at infinity."""
        with arb_precision(BITS):
            return self.embedding.rough(self.exact_exponent) / self.end.ramification

    @cached_property
    def real_parts(self) -> list[arb]:
        """The coefficients of t^-1, t^-2, ... in Re Q, as far as the last that is not zero."""
        coefficients = list(self.family.exponential)
        while coefficients and (sign := self.embedding.real_sign(coefficients[-1])) in (0, None):
            if sign is None:
                raise UnsupportedError(
                    f"it cannot be told whether the term in {self.text} grows or decays at {self.end.ray.name}. "
                    "Write the equation's constants in their simplest form, with real and imaginary parts."
                )
            coefficients.pop()
        with arb_precision(BITS):
            return [self.embedding.rough(c).real for c in coefficients]

    @property
    def growth(self) -> int:
        """1 if it is exponentially large, -1 if exponentially small, and else 0."""
        return 0 if not self.real_parts else 1 if self.real_parts[-1] > 0 else -1

    @property
    def oscillates(self) -> bool:
        return bool(self.family.exponential) and not self.growth

    @property
    def is_constant(self) -> bool:
        return not (self.family.exponential or self.exact_exponent or self.log)

    @cached_property
    def has_limit(self) -> bool | None:
        if self.growth or self.is_constant:
            return self.growth <= 0
        sign = self.embedding.real_sign(self.exact_exponent)
        return None if sign is None else sign > 0

    @cached_property
    def constant_terms(self) -> Logs:
        return self.family.constant_terms((self.index, self.log))

    @property
    def may_hide_a_constant(self) -> bool:
        """Whether a relation among the constants could make its Q zero and its exponent one of 0, -1, -2, ..."""
        exponential, exponent = self.family.exponential, self.exact_exponent
        if not self.embedding.constants or (not exponential and exponent.is_number()):
            return False
        with arb_precision(BITS):
            *parts, power = map(self.embedding.rough, (*exponential, exponent))
            return all(c.contains(0) for c in parts) and power.contains_integer() and not power.real > 0

    def head(self) -> list[Logs]:
        """The series' exact terms from its first on, until the recurrence determines the others."""
        return self.family.series.solution((self.index, self.log), self.family.top + 1)

    def dual_head(self, more: int = 0) -> list[Logs]:
        """The same for the dual solution of the adjoint. Its first `family.top - index` terms are zero."""
        family = self.family
        initial = family.duals[family.series.places.index((self.index, self.log))]
        return family.adjoint.terms(initial, family.top + 1 + more)

    @property
    def text(self) -> str:
        x, unit = self.end.ray.distance_text(), fmpq(self.end.ray.sign, self.end.ramification)
        parts = [
            _product(self._number(c), power_text(x, str(-k * unit)))
            for k, c in enumerate(self.family.exponential, 1)
            if c
        ]
        exponential = f"exp({' + '.join(reversed(parts))})".replace("+ -", "- ") if parts else ""
        logarithm = {0: "", 1: f"log({x})"}.get(self.log, f"log({x})^{self.log}")
        return _product(exponential, power_text(x, self._number(self.exact_exponent * unit)), logarithm)

    def _number(self, value: RationalFunction) -> str:
        if value.is_number():
            return str(value.as_number())
        with arb_precision(BITS):
            text = approximately(self.embedding.rough(value))
        return {"1.0000000*i": "i", "-1.0000000*i": "-i"}.get(text, text)


def _product(*factors: str) -> str:
    kept = [
        f"({factor})" if " " in factor and factor.endswith("*i") else factor
        for factor in factors
        if factor not in ("", "1")
    ]
    return "*".join(kept).replace("-1*", "-") or "1"


class End:
    """An equation at the end of a ray. There x = base + direction t^power, and no solution needs a root of t.

    The operator is the sum of coefficients[k] (t d/dt)^k, and `rank` is the greatest degree of a Q.
    """

    def __init__(self, evaluator: Evaluator, equation: Equation, ray: Ray) -> None:
        self.equation, self.ray = equation, ray
        exact = ExactEquation(evaluator, equation, (ray.base, ray.direction))
        self.embedding, rows, (base, direction) = exact.embedding, exact.rows, exact.numbers
        field = self.embedding.field
        form = euler_form(field, rows, base, direction, ray.sign)
        families = formal_families(field, form)
        self.ramification = lcm(*(family.ramification for family in families))
        if self.ramification > 1:
            form = euler_form(field, rows, base, direction, self.power)
            families = formal_families(field, form)
        self.coefficients = form.coefficients(S)
        self.rank = max(len(family.exponential) for family in families)
        self.terms = [
            Term(family, embedding, index, log, self)
            for family in families
            for embedding in self.embedding.extensions(family.field)
            for index, log in family.series.places
        ]
        assert len(self.terms) == equation.order
        positions = [singularity.position for singularity in equation.singularities(evaluator, BITS)]
        # Values of log2(1/t) that are well past the other singular points, and past the last vertex too.
        self.singular_depth, self.least_depth = (
            (ray.nearness(evaluator, each) + 1.5) / self.ramification
            for each in (positions, [*positions, ray.last_position(evaluator)])
        )

    @property
    def power(self) -> int:
        return self.ray.sign * self.ramification

    def point(self, t: fmpq) -> Point:
        return self.ray.point(t, self.ramification)

    def exponential_bits(self, t: fmpq) -> tuple[int, int, int]:
        """About log2 of the greatest of exp(Re Q), of exp(-Re Q) and of exp|Q|, each at least 0."""
        with arb_precision(64):
            values = [acb(0)] + [
                sum(
                    (term.embedding.rough(c) / arb(t) ** k for k, c in enumerate(term.family.exponential, 1)),
                    acb(0),
                )
                / arb.const_log2()
                for term in self.terms
            ]
            sizes = ([z.real for z in values], [-z.real for z in values], [abs(z) for z in values])
            growth, decay, size = (
                int(max(x.mid() for x in each).ceil().mid().floor().unique_fmpz()) for each in sizes
            )
        return growth, decay, size
