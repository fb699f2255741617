"""Sums and products whose bounds depend on n: F(last) - F(first - 1), for the partial sums F of `partial_sums`.

The constant of F is that of the divergent terms of the summand, plus the infinite sum of the rest. If neither is
known, a recurrence of the partial sums may give it. It is computed only if the result needs it.
"""

from collections.abc import Callable
from contextlib import suppress
from functools import cache, partial
from typing import Any

from flint import fmpq

from hpeval.analytic.asymptotics.expansions import Expansion, Ring
from hpeval.analytic.asymptotics.numeric import numeric
from hpeval.analytic.asymptotics.partial_sums import antidifference, divergent_part, sum_constant
from hpeval.analytic.asymptotics.poles import Range, as_rational
from hpeval.analytic.asymptotics.reduction import Reduction
from hpeval.analytic.asymptotics.scales import CONSTANT
from hpeval.analytic.asymptotics.separation import LONGEST_UNROLLED, separated
from hpeval.analytic.asymptotics.sequences import Sequences
from hpeval.analytic.evaluator import Evaluator, NotWorthwhile
from hpeval.analytic.exact import exact_value
from hpeval.analytic.scalars.forms import DECISION_BITS, NOUGHT, Scalar
from hpeval.core.errors import Unknown, brief
from hpeval.core.fields.indices import constant_part, is_linear, slope
from hpeval.core.formulas.constants import integer_zeros
from hpeval.core.holonomic.precursive import PRecursive
from hpeval.core.operators.algebra import OreAlgebra
from hpeval.errors import InputError, UnsupportedError
from hpeval.splitting.tasks import Task
from hpeval.syntax import INFINITY, ONE, Add, Call, Expr, Mul, Number, Pow, Symbol, add, as_expr, call, mul

_FIRST_TRIED = 12


class Repeated:
    def __init__(
        self, ring: Ring, sequences: Sequences, expand: Callable[[Expr], Expansion], n: Symbol
    ) -> None:
        self.ring, self.constants = ring, ring.constants
        self.sequences, self.expand, self.n = sequences, expand, n
        self.reduction = Reduction(ring, self._composed, n)
        self._partial_sums = cache(self._new_partial_sums)

    def by_recurrence(self, expr: Expr, sequence: PRecursive | None = None) -> Expansion:
        solution, shift, factor = self.sequences.find(expr, sequence)
        return self.reduction.shifted(self.reduction.expansion(solution), shift) * factor

    def _composed(self, outer: Expansion, inner: Expr) -> Expansion:
        """With the whole number `inner` for n."""
        if inner == self.n:
            return outer
        if not self.expand(inner).tends_to_infinity():
            raise Unknown(f"the bound {inner} does not tend to infinity.")
        parts = [self.expand(scale.expr(inner)) * c for scale, c in outer.terms.items()]
        return self.ring.total(
            [*parts, self.ring.big_o(outer.error and self.expand(outer.error.expr(inner)).size)]
        )

    def _is_constant(self, expr: Expr) -> bool:
        return self.n.name not in expr.free_symbols

    def _start(self, first: Expr) -> int:
        """The value of a constant bound that is known to be whole, such as floor(pi)."""
        if (start := self.constants.evaluator.integer(first)) is not None:
            return start
        if (only := self.constants.read(first).enclosure(DECISION_BITS[-1]).unique_fmpz()) is None:
            raise Unknown(f"hpeval cannot tell which whole number {brief(first)} is.")
        return int(only)

    def expansion(self, name: str, term: Expr, index: str, first: Expr, last: Expr) -> Expansion:
        if index == self.n.name:
            term, index = term.substitute({index: Symbol(f"{index}_")}), f"{index}_"
        if first == -INFINITY:
            raise Unknown(f"hpeval has no expansion of a {name} from -oo.")
        require_whole(first, self.n.name)
        if last != INFINITY:
            require_whole(last, self.n.name)
            length = self.expand(last - first + 1)
            if (-length).tends_to_infinity():
                return self.ring.constant(int(name == "product"))
            count = length.terms.get(CONSTANT, NOUGHT).rational
            if length.without([CONSTANT]).size is None and count is not None and count <= LONGEST_UNROLLED:
                terms = (term.substitute({index: first + j}) for j in range(int(count.p)))
                return self.expand((add if name == "sum" else mul)(*terms))
            if not (length.tends_to_infinity() or self._is_constant(first + last)):
                raise Unknown(f"hpeval cannot tell the length of the range from {first} to {last}.")
        if name == "sum":
            return self._moving_sum(term, index, first, last)
        if not self._is_constant(term):
            return self._moving_product(term, index, first, last)
        return self._product(term, index, first, last)

    def _moving_sum(self, term: Expr, index: str, first: Expr, last: Expr) -> Expansion:
        """For a term that may depend on n. That one of its parts has a divergent sum says nothing of the whole."""
        pairs = [(self.expand(outer), inner) for outer, inner in separated(term, index, self.n.name)]
        try:
            return self.ring.total(outer * self._sum(inner, index, first, last) for outer, inner in pairs)
        except InputError:
            if last == INFINITY and (len(pairs) > 1 or not pairs[0][0].leading()[0]):
                raise Unknown(f"a part of {brief(term)} has no infinite sum by itself.") from None
            raise

    def _moving_product(self, term: Expr, index: str, first: Expr, last: Expr) -> Expansion:
        """For a factor that depends on n."""
        try:
            return self.expand(call("sum", call("log", term), Symbol(index), first, last)).exp()
        except InputError:  # The logarithm is undefined at a zero factor too.
            (outer, inner), *others = separated(term, index, self.n.name)
            grows = self._is_constant(first) and not self._is_constant(last)
            if grows and not others and (zero := self._product(inner, index, first, last)).size is None:
                return self.expand(outer) * zero
            raise Unknown(f"the factor {brief(term)} has no logarithm at some {index}.") from None

    def _product(self, term: Expr, index: str, first: Expr, last: Expr) -> Expansion:
        start = self._start(first) if self._is_constant(first) else None
        if start is not None and Range(self.constants, index, start).has_zero(term):
            return self.ring.constant(0)
        is_far = start is None and self.expand(first).tends_to_infinity()
        if is_far and self.expand(term.substitute({index: self.n})).size is None:
            return self.ring.constant(0)
        factor = as_rational(term.substitute({index: self.n + 1}), self.n.name)
        if not factor or last == INFINITY:
            return self._sum(call("log", term), index, first, last).exp()
        if start is None:
            start = max([0, *integer_zeros(factor.numer() * factor.denom(), self.n.name)]) + 2
        operator = OreAlgebra(f"S{self.n}").with_symbols_of([factor])([-factor.numer(), factor.denom()])
        sequence = PRecursive.assemble(operator, start - 1, start - 1, lambda *_: 1)
        whole = self.by_recurrence(call("product", term, Symbol(index), start, self.n), sequence)
        upper = self._composed(whole, last)
        return upper if self._is_constant(first) else upper / self._composed(whole, first - 1)

    def _sum(self, term: Expr, index: str, first: Expr, last: Expr) -> Expansion:
        """For a term that is free of n."""
        if self._is_constant(first + last):
            return self.expand(call("sum", term, Symbol(index), first, last))
        summand, sums = self._partial_sums(term.substitute({index: self.n}))
        if last == INFINITY:
            if sums.parts()[0]:
                raise Unknown(f"the sum of {brief(term)} does not seem to converge.")
            return -self._composed(sums, first - 1)
        upper = self._composed(sums, last)
        if not self._is_constant(first):
            return upper - self._composed(sums, first - 1)
        start = self._start(first)
        Range(self.constants, index, start).require_defined(term)
        if sums.error and self.ring.scales.compare(sums.error, CONSTANT) >= 0:
            return upper
        return upper + self._constant(term, Symbol(index), start, summand)

    def _new_partial_sums(self, term: Expr) -> tuple[Expansion, Expansion]:
        summand = self.expand(term)
        return summand, antidifference(summand, self.reduction.shifted)

    def _constant(self, term: Expr, k: Symbol, start: int, summand: Expansion) -> Scalar:
        if (hurwitz := _hurwitz_constant(term, k.name, start)) is not None:
            return self.constants.read(hurwitz)
        later = max(start, 2)
        divergent = divergent_part(summand, later)
        is_plain = not summand.error and all(node.name in ("log", "sqrt", "exp") for node in term.calls())
        if is_whole := is_plain and all(sum_constant(scale, later) for scale in summand.terms):
            divergent = [(scale, c, sum_constant(scale, later) or ONE) for scale, c in summand.terms.items()]
        if divergent == []:
            return self.constants.read(call("sum", term, k, start, INFINITY))
        formula = None
        if divergent is not None:
            known = add(*(c.expr * scale.expr(k) for scale, c, _ in divergent))
            formula = add(*(c.expr * constant for _, c, constant in divergent))
            formula += call("sum", term, k, start, later - 1)
            if is_whole:
                return self.constants.read(formula)
            formula += call("sum", term - known, k, later, INFINITY)
            if as_rational(term, k.name) is not None:
                return self.constants.read(formula)
        whole = call("sum", term, k, start, self.n)
        return self.constants.opaque(
            numeric(partial(self._enclose_constant, whole, formula), name=f"constant of {whole}")
        )

    def _enclose_constant(
        self, whole: Expr, formula: Expr | None, evaluator: Evaluator, precision: int
    ) -> Task[Any]:
        with suppress(UnsupportedError):
            sums = self.by_recurrence(whole)
            if not sums.error or self.ring.scales.compare(sums.error, CONSTANT) < 0:
                return evaluator.enclose(sums.terms.get(CONSTANT, NOUGHT).expr, precision)
        with suppress(UnsupportedError):
            if formula is not None:
                return evaluator.enclose(formula, precision)
        failure = NotWorthwhile if evaluator.sufficient else Unknown
        raise failure(f"hpeval cannot compute the constant term in the expansion of {brief(whole)}.")


def _hurwitz_constant(term: Expr, index: str, start: int) -> Expr | None:
    """The constant in the sums of c (a k + b)^s, if s is a fraction and the base is positive and not a k alone."""
    base, power, factors = term, fmpq(1), list[Expr]()
    is_under_root = False  # Factors cannot leave a root: sqrt((-x)^2) is not -x.
    while not isinstance(base, Add):
        match base:
            case Mul(parts) if (
                not is_under_root and len(inner := [p for p in parts if index in p.free_symbols]) == 1
            ):
                base, factors = inner[0], [*factors, *(p**power for p in parts if p not in inner)]
            case Call("sqrt", (radicand,)):
                base, power = radicand, power / 2
            case Pow(inner_base, Number(exponent)):
                base, power = inner_base, power * exponent
            case _:
                return None
        is_under_root |= power.q != 1
    line = as_rational(base, index)
    if power.q == 1 or line is None or line.symbols() != {index} or not is_linear(line):
        return None
    a, b = slope(line, index), constant_part(line)
    if a <= 0 or a * start + b <= 0:
        return None
    return mul(*factors, as_expr(a) ** power, call("zeta", -power, start + b / a))


def require_whole(bound: Expr, name: str) -> None:
    """Refuse a bound or an index that is plainly not a whole number for all n."""
    # A polynomial of degree d that is whole at d + 1 consecutive integers is so at all.
    polynomial = as_rational(bound, name)
    for n in range(_FIRST_TRIED, _FIRST_TRIED + max(3, polynomial.degree(name) + 1 if polynomial else 0)):
        value = exact_value(bound.substitute({name: n}))
        if value is not None and value.q != 1:
            raise InputError(f"{bound} must be a whole number, and is not at {name} = {n}.")
        if value is None and not (isinstance(bound, Call) and bound.name == "floor"):
            raise Unknown(f"hpeval cannot tell that {bound} is a whole number.")
