"""Relations between sums, or between integrals, over one range: creative telescoping with its boundary terms.

If w_0*f_0 + ... + w_r*f_r = Delta(g) with the w_i free of the index, then the same combination of the sums is
g at the two ends. For finite sums this is used only on an inner part of the range, where every rewriting of the
f_i is valid, and the terms outside it are added one by one. If g is finite at the ends of that part, it is finite
throughout, since Delta(g) is.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from contextlib import suppress
from functools import cached_property
from itertools import product
from typing import NamedTuple

from hpeval.core.errors import Undefined
from hpeval.core.fields.field import RationalFunction
from hpeval.core.fields.indices import constant, floor_part, slope
from hpeval.core.fields.vectors import Vector
from hpeval.core.formulas.assumptions import Convergence, Crossing
from hpeval.core.formulas.functions.enclosures import is_apart, real_sign
from hpeval.core.formulas.regions.atoms import primes_of
from hpeval.core.formulas.regions.inequalities import nonzero, positive
from hpeval.core.formulas.regions.segments import real_where
from hpeval.core.formulas.regions.singularities import is_entire, singularities
from hpeval.core.formulas.symbolic.ring import Ring
from hpeval.core.formulas.symbolic.term import Monomial, Term
from hpeval.core.operators.generator import Generator
from hpeval.core.solving.systems import System
from hpeval.core.summation.dfinite.crossings import Crossings
from hpeval.core.summation.dfinite.singularities import check_inside
from hpeval.core.summation.limits.ends import End
from hpeval.core.summation.support import Linear, least_value
from hpeval.errors import HpevalError, UnsupportedError
from hpeval.syntax import INFINITY, Call, Expr, List, Pow, Symbol, add
from hpeval.syntax.binders import is_closed, is_infinite

# The most terms at one end of a sum that are added one by one.
MAX_MARGIN = 100

# A line that enters the range later than this is not reached by the values that are checked, so it is a condition.
_CHECKED_OFFSET = 2


def action_on(ring: Ring, name: str, is_shift: bool) -> System:
    """The shift or the derivative in one variable, on the monomials of the ring."""

    def image(monomial: Monomial) -> Vector:
        if is_shift:
            return ring.shifted(monomial, name, Symbol(name) + 1).parts
        return ring.derivative(ring.single(monomial), name).parts

    return System(Generator.named(("S" if is_shift else "D") + name), ring.field, image)


class Relation(NamedTuple):
    """The weighted sum of the sums or integrals is `boundary`."""

    weights: list[RationalFunction]
    certificate: Term
    boundary: Term


class Range(ABC):
    """`atoms` are sums or integrals over this range that have no relation; others are written with them."""

    def __init__(self, outer: Ring, inner: Ring, index: str) -> None:
        self.outer, self.inner, self.index = outer, inner, index
        self.atoms: list[Call] = []
        self._action = action_on(inner, index, isinstance(self, SumRange))

    def relation(self, calls: Sequence[Call]) -> Relation | None:
        """One in which the last call occurs, if there is one."""
        terms = [self.inner.convert(call.args[0]) for call in calls]
        solution = self._system(terms).relation([term.parts for term in terms])
        if solution is None:
            return None
        certificate = Term(self.inner.context, solution.vector)
        return Relation(solution.weights, certificate, self._boundary(calls, solution.weights, certificate))

    @abstractmethod
    def check(self, call: Call) -> None:
        """Refuse one that diverges, and record where it converges."""

    def is_analytic_at(self, body: Expr, end: Expr) -> bool:
        """True is a proof. Conditions from `check` keep the moving singular points away from the ends."""
        integers = self.outer.context.integers
        if is_infinite(end) or is_entire(body, self.index, integers):
            return not is_infinite(end)
        return is_closed(body) and all(
            is_apart(found.argument.substitute({self.index: end}) - point)
            for found in singularities(body, integers)
            if self.index in found.argument.free_symbols
            for point in found.cut.points
        )

    def _system(self, terms: Sequence[Term]) -> System:
        return self._action

    @abstractmethod
    def _boundary(
        self, calls: Sequence[Call], weights: list[RationalFunction], certificate: Term
    ) -> Term: ...

    @abstractmethod
    def ends(self, call: Call) -> tuple[End, End]:
        """Each with the side from which the range comes to it."""


class IntegralRange(Range):
    def check(self, call: Call) -> None:
        term = self.inner.convert(call.args[0])
        self._pass_conditions_out()
        is_known = check_inside(self.outer, self.inner, call)
        for end in self.ends(call):
            if not (is_known and self.is_analytic_at(call.args[0], end.point)):
                end.check_convergence(term, "integral", call.args[0])

    def ends(self, call: Call) -> tuple[End, End]:
        first, last = call.args[2:]
        side = self._direction(call)
        return End(self.outer, self.index, first, side), End(self.outer, self.index, last, -side)

    def _direction(self, call: Call) -> int | Expr:
        """If it depends on parameters, and matters for a limit at an end, it becomes a condition."""
        body, _, first, last = call.args
        if is_infinite(first) or is_infinite(last):
            return 1 if last == INFINITY or first == -INFINITY else -1
        if real_where(length := last - first) is None:
            return length
        if sign := real_sign(length):
            return sign
        domain = self.outer.domain
        if not any(self._is_one_sided(body, end) for end in (first, last)):
            return 1 if domain.is_possible(positive(length)) else -1
        return domain.choose_sign(length) or 1

    def _is_one_sided(self, body: Expr, end: Expr) -> bool:
        """Whether the limits of an antiderivative from the two sides of the end may differ.

        They are equal if no argument is infinite there, and at most one is at a branch point, which it passes at a
        nonzero rate. Both are then the constant term of the same series in powers and logarithms of t - end.
        """
        t, there = self.index, {self.index: end}
        try:
            for node in body.walk():
                if isinstance(node, Call | Pow) and t in node.free_symbols:
                    for argument in node.children:
                        is_free = argument.free_symbols <= body.free_symbols
                        if is_free and not isinstance(argument, List) and not is_infinite(argument):
                            self.outer.convert(argument.substitute(there))
            branching = {
                z
                for found in singularities(body, self.outer.context.integers)
                if found.cut.segments and t in found.argument.free_symbols
                if self.outer.substitute(z := self.inner.convert(found.argument), there).rational()
                in found.cut.points
            }
            rates = [self.outer.substitute(self.inner.derivative(z, t), there) for z in branching]
        except HpevalError:
            return True
        return len(rates) > 1 or not all(rates)

    def _boundary(self, calls: Sequence[Call], weights: list[RationalFunction], certificate: Term) -> Term:
        first, last = self.ends(calls[0])
        self._pass_conditions_out()
        return last.limit(certificate, in_the_mean=True) - first.limit(certificate, in_the_mean=True)

    def _pass_conditions_out(self) -> None:
        for form in self.inner.domain.conditions:
            self.outer.domain.require(form)


class SumRange(Range):
    """The bounds of its sums differ from those of the inner domain by integers."""

    def ends(self, call: Call) -> tuple[End, End]:
        first, last = (
            End(self.outer, self.index, *end, is_discrete=True) for end in zip(call.args[2:], (1, -1))
        )
        return first, last

    def check(self, call: Call) -> None:
        term = self.inner.convert(call.args[0])
        for end in self.ends(call):
            if is_infinite(end.point):
                end.check_convergence(term, "sum")
        if any(isinstance(fact, Convergence) for fact in self.outer.domain.facts()):
            self._keep_base_monotonic(term)

    def _keep_base_monotonic(self, term: Term) -> None:
        """A series in z^k with an unknown radius converges on an interval of each variable in which |z| has no peak."""
        for monomial in term.parts:
            powers = [(atom.base, slope(e, self.index)) for atom, e in monomial if atom.base is not None]
            for x in sorted(self.outer.active - self.outer.context.integers):
                rate = sum(
                    (base.derivative(x) / base * times for base, times in powers), self.outer.field.zero
                )
                poles = (
                    prime for base, times in powers for prime, count in base.factor()[1] if count * times < 0
                )
                for prime in primes_of([rate.numer(), *poles]):
                    if x in prime.symbols():
                        self.outer.domain.assume(nonzero(self.outer.context.to_expr(self.outer.field(prime))))

    def _system(self, terms: Sequence[Term]) -> System:
        """The index acts on the field as itself, or through its power of q."""
        context, index, plain = self.inner.context, self.index, self._action
        if context.q is None:
            return plain
        keys = [key for block in plain.blocks(key for term in terms for key in term.parts) for key in block]
        vectors = [*(term.parts for term in terms), *map(plain.image, keys)]
        names = {name for vector in vectors for entry in vector.values() for name in entry.symbols()}
        if context.q_powers[index] not in names:
            return plain
        if index in names:
            raise UnsupportedError(
                f"a q-sum may depend on {index} only through powers and q-symbols. Split the term."
            )
        return self._q_action

    @cached_property
    def _q_action(self) -> System:
        context = self.inner.context
        generator = Generator.named("Q" + context.q_powers[self.index], q=context.field.gen(str(context.q)))
        return System(generator, context.field, self._action.image)

    def _boundary(self, calls: Sequence[Call], weights: list[RationalFunction], certificate: Term) -> Term:
        # Sums in the boundary terms may be over this very range, and add conditions of their own.
        total, cuts, forms = self.outer.context.zero, [], list(self.inner.domain.conditions)
        for side, end in zip((1, -1), self.ends(calls[0])):
            if is_infinite(end.point):
                cut, value = None, end.limit(certificate, in_the_mean=True)
            else:
                bounds = [self.outer.rational(call.args[2 + (side < 0)], "a bound") for call in calls]
                cut, value = self._cut(side, bounds, certificate, forms)
                for call, weight, bound in zip(calls, weights, bounds):
                    for step in range(floor_part(side * (cut - bound)) if weight else 0):
                        total += self._term_at(call.args[0], bound + side * step) * weight
            total -= value * side
            cuts.append(cut)
        self._pass_conditions_out(forms, *cuts)
        for condition, cut in product(list(self.inner.domain.along), cuts):
            if cut is not None:
                self.outer.domain.assume(condition.at({self.index: cut.to_expr()}))
        if self.inner.domain.poles:
            left = add(*(self.outer.context.to_expr(w) * call.args[0] for call, w in zip(calls, weights)))
            Crossings(self.outer, self.inner, left, certificate, *cuts).settle()
        return total

    def missed_at_ends(self, call: Call, inside: Call, name: str) -> Term:
        """The derivative of a sum, less the sum `inside` of that of its normal form, which may fail near the ends."""
        total = zero = self.outer.context.zero
        for side, end in zip((1, -1), call.args[2:]):
            if is_infinite(end):
                continue
            bound = self.outer.rational(end, "a bound")
            cut = self._cut(side, [bound], zero, list(self.inner.domain.conditions))[0]
            for place in (bound + side * step for step in range(floor_part(side * (cut - bound)))):
                true = self.outer.derivative(self._term_at(call.args[0], place), name)
                total += (missed := true - self._term_at(inside.args[0], place))
                if missed and not is_infinite(other := call.args[2 + (side > 0)]):
                    self.outer.domain.require(side * (self.outer.rational(other, "a bound") - cut) + 1)
        return total

    def _term_at(self, term: Expr, place: RationalFunction) -> Term:
        return self.outer.convert(term.substitute({self.index: place.to_expr()}))

    def _cut(
        self, side: int, bounds: list[RationalFunction], certificate: Term, forms: list[RationalFunction]
    ) -> tuple[RationalFunction, Term]:
        """The outermost index of the inner part, and the certificate at that end."""
        cut = max(bounds, key=lambda bound: side * floor_part(bound))
        forms = [form for form in forms if side * slope(form, self.index) > 0]
        for _ in range(MAX_MARGIN):
            if all((constant(form.substitute({self.index: cut})) or 0) >= 0 for form in forms):
                with suppress(Undefined):
                    return cut, self.outer.substitute(
                        certificate, {self.index: (cut + int(side < 0)).to_expr()}
                    )
            cut += side
        raise UnsupportedError(
            f"the term is singular for more than {MAX_MARGIN} values of {self.index} at an end. Split the sum."
        )

    def _pass_conditions_out(self, forms: list[RationalFunction], first: Linear, last: Linear) -> None:
        domain = self.outer.domain
        if first is not None and last is not None:
            domain.require(last - first + 1, is_length=True)
        for form in forms:
            worst, is_length = least_value(form, self.index, first, last), form in self.inner.domain.lengths
            if form in self.inner.domain.jumps:
                self._keep_clear_of_jump(form, worst)
            elif worst is not None and (not slope(form, self.index) or self._is_condition(worst, is_length)):
                domain.require(worst, is_length)
            elif worst is None and is_length:
                raise UnsupportedError(
                    f"an inner range is empty for all but finitely many {self.index}. Split the sum there."
                )
            else:
                line = (form - floor_part(form)).to_expr()
                domain.assume(
                    Crossing("the relations of the term also hold near and past the line {} = 0", line)
                )

    def _keep_clear_of_jump(self, form: RationalFunction, worst: Linear) -> None:
        """Past such a line the relations fail, so it is never assumed to do no harm."""
        domain = self.outer.domain
        if worst is None or (domain.sign(worst) < 0 and floor_part(worst) <= _CHECKED_OFFSET):
            raise UnsupportedError(
                f"a binomial in the term is 0 where {form} < 0, inside the range. Start or end the sum there."
            )
        domain.require_without_jump(worst)

    def _is_condition(self, worst: RationalFunction, is_length: bool) -> bool:
        """Whether to ask that a form is not negative at its worst end, in place of assuming that this does no harm.

        Past the line where an inner range is empty it does harm, and the checks try only small values of parameters.
        """
        falls = any(slope(worst, name) < 0 for name in worst.symbols() - self.outer.active)
        return (
            self.outer.domain.sign(worst) >= 0 or floor_part(worst) > _CHECKED_OFFSET or (is_length and falls)
        )
