"""From a formula in n to its expansion.

Elementary functions and gamma go by their series. A sum or a product whose term is free of n goes by `partial_sums`.
Anything else must be a Riemann sum, have a linear recurrence, or have its expansion in its record.
"""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from functools import cache
from math import factorial, inf, prod
from typing import TypeVar

from hpeval.analytic.asymptotics.constants import Constants
from hpeval.analytic.asymptotics.expansions import Expansion, Ring, TooShort
from hpeval.analytic.asymptotics.functions import (
    FUNCTIONS,
    bessel,
    grows,
    hurwitz,
    is_whole_polynomial,
    lambert,
    with_own_limit,
)
from hpeval.analytic.asymptotics.periodic import period_of_floors
from hpeval.analytic.asymptotics.records import by_record
from hpeval.analytic.asymptotics.riemann import riemann_sum
from hpeval.analytic.asymptotics.scales import LINEAR, Scales
from hpeval.analytic.asymptotics.separation import LONGEST_UNROLLED
from hpeval.analytic.asymptotics.sequences import Sequences, Solution
from hpeval.analytic.asymptotics.sums import Repeated, require_whole
from hpeval.analytic.evaluator import Evaluator
from hpeval.analytic.scalars.decisions import real_sign
from hpeval.analytic.scalars.forms import HALF_TURN
from hpeval.core.errors import Undefined, Unknown, brief
from hpeval.core.formulas.functions.hypergeometric import pole_order
from hpeval.errors import HpevalError, InputError, UnsupportedError
from hpeval.syntax import PI, ZERO, Add, Call, Expr, Mul, Pow, Symbol, call, instance, mul

_MORE_ORDERS = (0, 2, 6, 14, 30)
_LEAST_BUDGET = 60_000
_ELEMENTARY = ("exp", "log", "sqrt", "abs", "sin", "cos", "tan", "atan")  # No recurrence does better.

T = TypeVar("T")


class Setting:
    """What the expansions of all orders share."""

    def __init__(self, evaluator: Evaluator, variable: str, trusts_digits: bool = False) -> None:
        self.variable, self.constants = variable, Constants(evaluator, trusts_digits)
        self.scales = Scales(self.constants)
        self.sequences = Sequences(self.scales, variable)

    def at_rising_orders(
        self, attempt: Callable[[Expander], T], least: int = 2, is_coarse: bool = False
    ) -> T:
        """The later attempts have a budget, since a series in 1/log(n) grows long and need never decide."""
        budget = inf
        for order in (least + more for more in _MORE_ORDERS):
            ring = Ring(self.scales, order, is_coarse, budget)
            with suppress(TooShort):
                return attempt(Expander(self, ring))
            if ring.work > budget:
                break
            budget = min(budget, _LEAST_BUDGET + 8 * ring.work)
        raise Unknown(
            "longer expansions do not help, since too much cancels, or a part is known only by its size."
        )


def _may_be_polynomial(expr: Call) -> bool:
    record, indices = expr.record, (node for index in expr.args[:-1] for node in index.walk())
    is_terminating = any(pole_order(node) is not None for node in indices)
    return bool(record.start or record.as_polynomial) or is_terminating


class Expander:
    def __init__(self, setting: Setting, ring: Ring) -> None:
        self.constants, self.name = setting.constants, setting.variable
        self.ring, self.n, self._sequences = ring, Symbol(setting.variable), setting.sequences
        self.expand: Callable[[Expr], Expansion] = cache(self._expand)
        self._repeated = Repeated(self.ring, setting.sequences, self.expand, self.n)

    def _is_constant(self, expr: Expr) -> bool:
        return self.name not in expr.free_symbols

    def _expand(self, expr: Expr) -> Expansion:
        if self._is_constant(expr) and not expr.has_call("within"):
            return self.ring.constant(self.constants.typed(expr))
        match expr:
            case Call("within", (size,)):
                return self.ring.big_o(self.expand(size).size)
            case Symbol():
                return self.ring.term(LINEAR)
            case Add(terms):
                return self.ring.total(map(self.expand, terms))
            case Mul(factors):
                return prod(map(self.expand, factors), start=self.ring.constant(1))
            case Pow(base, exponent) if self._is_constant(exponent):
                return self._constant_power(base, exponent)
        try:
            if isinstance(expr, Pow):
                return self._power(self.expand(expr.base), self.expand(expr.exponent))
            assert isinstance(expr, Call)
            return self._call(expr)
        except (Unknown, Undefined) as failure:
            is_elementary = not isinstance(expr, Call) or expr.name in _ELEMENTARY
            if is_elementary and period_of_floors(expr, self.name) == 1:
                raise
            if (riemann := riemann_sum(expr, self.name, self.ring.order + 1)) is not None:
                return self.expand(riemann[0]) + self.ring.big_o(self.expand(riemann[1]).size)
            is_of_last = isinstance(expr, Call) and self._is_function_of_last(expr)
            if isinstance(expr, Call) and is_of_last and self._converges(expr.args[-1]):
                with suppress(HpevalError):
                    return by_record(expr, self.expand)
                if not _may_be_polynomial(expr):  # The search for a recurrence would be long, and in vain.
                    raise
            try:
                self._sequences.find(expr)
            except UnsupportedError:
                if isinstance(expr, Call) and is_of_last:
                    with suppress(HpevalError):
                        return by_record(expr, self.expand)
                raise failure from None
            return self._repeated.by_recurrence(expr)

    def _is_function_of_last(self, expr: Call) -> bool:
        has_rule = expr.name in FUNCTIONS and len(expr.args) == 1
        return not (has_rule or expr.bound_parts) and all(map(self._is_constant, expr.args[:-1]))

    def _converges(self, expr: Expr) -> bool:
        """Whether it is seen to tend to a finite limit, which it does not just equal."""
        with suppress(HpevalError):
            return self.expand(expr).finite_limit("")[1].size is not None
        return False

    def of_solution(self, solution: Solution) -> Expansion:
        return self._repeated.reduction.expansion(solution)

    def _constant_power(self, base: Expr, exponent: Expr) -> Expansion:
        """The reciprocal of gamma is 0 at its poles, as that of (5 - n)! is. Its recurrence shows that."""
        try:
            return self.expand(base) ** self.constants.typed(exponent)
        except Undefined:
            if base.has_call("gamma", "factorial") and (exponent.as_integer() or 0) < 0:
                with suppress(HpevalError):
                    return self._repeated.by_recurrence(base**exponent)
            raise

    def _power(self, base: Expansion, exponent: Expansion) -> Expansion:
        if base.size is None:
            scale, c, _ = exponent.factored("the exponent of 0")
            if self.ring.scales.is_positive(scale) and real_sign(c) > 0:
                return base
        if is_whole_polynomial(exponent) and base.factored("a base")[1].rough.real < 0:
            return (exponent * ((-base).log() + HALF_TURN)).exp()
        return (exponent * base.log()).exp()

    def _call(self, expr: Call) -> Expansion:
        match expr.name, expr.args:
            case name, (argument,) if name in FUNCTIONS:
                return FUNCTIONS[name](self.expand(argument))
            case "acos" | "acosh" | "atanh", (argument,):
                result = self.expand(instance(expr.record.definition, expr))
                return with_own_limit(expr.name, self.expand(argument), result)
            case "sum" | "product", (term, Symbol(index), first, last):
                return self._repeated.expansion(expr.name, term, index, first, last)
            case _, (order, z) if expr.record.is_like_power and self._is_constant(z):
                return bessel(
                    1 if expr.name == "besseli" else -1, self.expand(order), self.constants.typed(z)
                )
            case "zeta", (s, x) if self._is_constant(s):
                return hurwitz(self.constants.typed(s), self.expand(x))
            case "psi", (m, x) if (j := self._count(m)) is not None:
                scale = (-1) ** (j + 1) * factorial(j)
                return self.expand(scale * call("zeta", j + 1, x) if j else call("digamma", x))
            case "bernoulli", (m,) if grows(self.expand(m)):
                require_whole(m, self.name)
                size = call("factorial", m) * call("zeta", m) / (2 * PI) ** m
                return self.expand(-2 * call("cos", PI * m / 2) * size)
            case "lambertw", (x, branch) if branch == ZERO and grows(far := self.expand(x)):
                return lambert(far)
            case "fibonacci", (argument,):
                require_whole(argument, self.name)
                golden = Symbol("golden")
                return self.expand((golden**argument - (1 - golden) ** argument) / call("sqrt", 5))
            case "binomial" | "pochhammer", (x, count) if (j := self._count(count)) is not None:
                factors = ((x - i) / (i + 1) if expr.name == "binomial" else x + i for i in range(j))
                return self.expand(mul(*factors))
            case _ if (record := expr.record).definition and (record.exact or not record.recurrence):
                try:
                    return self.expand(instance(record.definition, expr))
                except InputError as error:  # One gamma value of a quotient may be undefined.
                    raise Undefined(str(error)) from None
        raise Unknown(
            f"hpeval has no expansion of {brief(expr)}, and finds no linear recurrence for it. Write it in other terms."
        )

    def _count(self, expr: Expr) -> int | None:
        count = self.constants.evaluator.integer(expr) if self._is_constant(expr) else None
        return count if count is not None and 0 <= count <= LONGEST_UNROLLED else None
