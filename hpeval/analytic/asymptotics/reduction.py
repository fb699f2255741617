"""Expansions of P-recursive sequences by shorter recurrences, which can prove that a formal solution is absent.

A recurrence with two terms is one of order 1 on each class of n, so its constants are gamma values.

If S - r is a right factor with the solution h, then v = u(n + 1) - r(n) u(n) has a shorter recurrence, and u/h is a
constant c plus the antidifference of v(n)/h(n + 1). That c is 0 follows from a closed form of the infinite sum in it,
or from a bound on u that h exceeds.
"""

from collections.abc import Callable
from contextlib import suppress

from flint import fmpq

from hpeval.analytic.asymptotics.expansions import Expansion, Ring
from hpeval.analytic.asymptotics.largest_term import exceeds_sum
from hpeval.analytic.asymptotics.partial_sums import antidifference
from hpeval.analytic.asymptotics.periodic import MAX_PERIOD, periodic
from hpeval.analytic.asymptotics.scales import CONSTANT
from hpeval.analytic.asymptotics.sequences import Solution
from hpeval.analytic.scalars.decisions import may_be_nonzero
from hpeval.core.fields.field import RationalFunction
from hpeval.core.fields.polynomials import symbol
from hpeval.core.formulas.constants import Constant, constant_expr, integer_zeros, plain
from hpeval.core.holonomic.precursive import PRecursive
from hpeval.core.operators.operator import Operator
from hpeval.core.solving.petkovsek import right_factors
from hpeval.core.summation import hypergeometric_solutions
from hpeval.errors import UnsupportedError
from hpeval.syntax import INFINITY, Expr, Symbol, call


class Reduction:
    """`composed(x, inner)` is an expansion with the formula `inner` for n."""

    def __init__(self, ring: Ring, composed: Callable[[Expansion, Expr], Expansion], n: Symbol) -> None:
        self.ring, self.scales, self.constants = ring, ring.scales, ring.constants
        self.composed, self.n = composed, n

    def expansion(self, solution: Solution) -> Expansion:
        with suppress(UnsupportedError):
            if _has_two_terms(solution.operator):
                return self._by_classes(solution)
            if _has_two_terms((solution := solution.shortest).operator):
                return self._by_classes(solution)
            for factor in right_factors(solution.operator) if solution.may_lack_largest else ():
                if (found := self._without(solution, -factor.coefficients()[0])) is not None:
                    return found
        return solution.expansion(self.ring)

    def shifted(self, x: Expansion, steps: int) -> Expansion:
        return self.composed(x, self.n + steps)

    def _by_classes(self, solution: Solution) -> Expansion:
        (first, *_, last), period, parts = solution.operator.coefficients(), solution.operator.order(), []
        for j in range(solution.start, solution.start + period):
            index = {self.n.name: period * symbol(self.n.name) + j}
            operator = solution.operator.algebra([first.substitute(index), last.substitute(index)])
            part = self._solution(operator, 0, lambda _, j=j: solution.sequence.value(j)).expansion(self.ring)
            indicator = periodic(self.ring, [fmpq(k == j % period) for k in range(period)])
            parts.append(self.composed(part, (self.n - j) / period) * indicator)
        return self.ring.total(parts)

    def _solution(self, operator: Operator, start: int, value: Callable[..., Constant]) -> Solution:
        return Solution(self.scales, PRecursive.assemble(operator, start, start, lambda n, _: value(n)))

    def _without(self, solution: Solution, ratio: RationalFunction) -> Expansion | None:
        """The expansion, if it is proven that the hypergeometric solution with this ratio is absent."""
        name, algebra, u = self.n.name, solution.operator.algebra, solution.sequence.value
        quotient = solution.operator // (algebra.gen() - ratio)
        parts = (part for c in (ratio, *quotient.coefficients()) if c for part in (c.numer(), c.denom()))
        start = max([solution.start, 0, *(k + 1 for part in parts for k in integer_zeros(part, name))])
        h = self._solution(algebra([-ratio.numer(), ratio.denom()]), start, lambda _: 1)
        v = self._solution(
            quotient.normalize(), start, lambda n: u(n + 1) - plain(ratio.substitute({name: n})) * u(n)
        )
        growth = h.expansion(self.ring)
        sums = antidifference(self.expansion(v) / self.shifted(growth, 1), self.shifted)
        if sums.size is None or growth.size is None or self.scales.compare(sums.size, CONSTANT) >= 0:
            return None
        is_too_large = solution.origin is not None and exceeds_sum(
            self.constants, growth.size, solution.origin, name
        )
        if is_too_large or (quotient.order() == 1 and self._sums_to(v, ratio, start, -u(start))):
            return growth * self.shifted(sums, -1)
        return None

    def _sums_to(self, v: Solution, ratio: RationalFunction, start: int, value: Constant) -> bool:
        """Whether it is proven that the sum of v(n)/h(n + 1) from the start on has this value, where h(start) = 1."""
        (first, last), name = v.operator.coefficients(), self.n.name
        (term,) = hypergeometric_solutions(v.operator.algebra([first, last * ratio.shift(name)]))
        scale = constant_expr(plain(v.sequence.value(start) / plain(ratio.substitute({name: start}))))
        total = scale * call("sum", term, self.n, start, INFINITY) / term.substitute({name: start})
        return not may_be_nonzero(self.constants.read(total - constant_expr(value)))


def _has_two_terms(operator: Operator) -> bool:
    return (
        1 < operator.order() <= MAX_PERIOD
        and operator.degree() > 0
        and not any(operator.coefficients()[1:-1])
    )
