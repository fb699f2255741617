"""Infinite sums of P-recursive terms.

The term is split into parts u(k) z^k, and each u into its summands, since small recurrences are quick and their
convergence is clear. Parts that diverge may cancel, and are then taken together.
"""

from collections.abc import Callable, Sequence
from functools import lru_cache, partial
from typing import Any

from hpeval.analytic.algebraic.recognition import simplified
from hpeval.analytic.elementary.arguments import real_part, rough_value, squared_modulus
from hpeval.analytic.evaluator import Evaluator
from hpeval.analytic.summation.generating import Tail, sum_of_sequence
from hpeval.analytic.summation.geometric import geometric_parts, is_on_unit_circle, is_real_term, ratio_expr
from hpeval.analytic.summation.singularities import DivergentSum, UndecidedSum
from hpeval.bigint import ball
from hpeval.core.holonomic.formulas import recurrence_of
from hpeval.errors import UnsupportedError
from hpeval.splitting import arithmetic
from hpeval.splitting.tasks import Task
from hpeval.syntax import MINUS_ONE, ONE, Call, Expr, Mul, Number, Pow, Symbol, add, call, mul

_LONGEST_ZETA_HEAD = 100

Attempt = Callable[[], Task[Any]]


def infinite_sum(evaluator: Evaluator, args: tuple[Expr, ...], precision: int) -> Task[Any]:
    term, index, first, _ = args
    assert isinstance(index, Symbol)
    summer = _Summer(evaluator, index, evaluator.integer(first) or 0, precision)
    attempts = [
        partial(summer.by_summands, rest, simplified(ratio_expr(ratio)), is_on_unit_circle(evaluator, ratio))
        for ratio, rest in geometric_parts(term, index.name).items()
    ]
    total = summer.apart_or_together(attempts, partial(summer.whole, term, ONE, True))
    return Task(real_part, total, bits=precision) if is_real_term(evaluator, term, index.name) else total


class _Summer:
    def __init__(self, evaluator: Evaluator, index: Symbol, first: int, precision: int) -> None:
        self.evaluator, self.index, self.first, self.precision = evaluator, index, first, precision

    def apart_or_together(self, attempts: Sequence[Attempt], together: Attempt) -> Task[Any]:
        tasks, failures = [], []
        for attempt in attempts:
            try:
                tasks.append(attempt())
            except (DivergentSum, UndecidedSum) as error:
                failures.append(error)
        for failure in failures:
            others = [other for other in failures if other is not failure]
            if len(attempts) == 1 or (isinstance(failure, DivergentSum) and failure.outlasts(others)):
                raise failure
        return together() if failures else arithmetic.add(tasks, self.precision)

    def by_summands(self, rest: Expr, z: Expr, is_unit: bool) -> Task[Any]:
        attempts = [partial(self.whole, summand, z, is_unit) for summand in rest.terms]
        try:
            return self.apart_or_together(attempts, partial(self.whole, rest, z, is_unit))
        except DivergentSum as failure:
            raise failure if len(attempts) == 1 else DivergentSum(failure.reason) from None

    def whole(self, rest: Expr, z: Expr, is_unit: bool) -> Task[Any]:
        if (known := self._dirichlet_series(rest, z)) is not None:
            return self.evaluator.enclose(known, self.precision)
        name, term = self.index.name, rest if z == ONE else rest * z**self.index

        def head(stop: int) -> Expr:
            if stop < self.first:
                return -call("sum", term, self.index, stop, self.first - 1)
            return call("sum", term, self.index, self.first, stop - 1)

        coefficients, valid_from = _recurrence(rest, name)
        tail = Tail(coefficients, name, self.first, valid_from, lambda k: rest.substitute({name: k}), head)
        return sum_of_sequence(self.evaluator, tail, z, self.precision, is_unit)

    def _dirichlet_series(self, rest: Expr, z: Expr) -> Expr | None:
        """A sum of c z^k/k^s by the polylogarithm, where zeta is quicker or s is not an integer."""
        evaluator, factors = self.evaluator, rest.factors
        fixed = [factor for factor in factors if self.index.name not in factor.free_symbols]
        exponents = [_exponent(factor, self.index) for factor in factors if factor not in fixed]
        if None in exponents or self.first < 1 or not exponents:
            return None
        s, scale = simplified(-add(*filter(None, exponents))), mul(*fixed)
        is_unit = z in (ONE, MINUS_ONE)
        if evaluator.integer(s) is not None and not (is_unit and self.first <= _LONGEST_ZETA_HEAD):
            return None
        if is_unit:
            margin = rough_value(evaluator, simplified(s - int(z == ONE)), self.precision).real
        else:
            margin = ball.ONE.sub(squared_modulus(rough_value(evaluator, z, self.precision), 128), 128)
        if margin.sign <= 0:
            if evaluator.integer(s) is not None or not (margin.sign or (is_unit and margin.is_zero)):
                return None
            if rough_value(evaluator, scale, self.precision).contains_zero:
                return None
            raise DivergentSum(
                "its terms do not fall fast enough" if is_unit else "its terms grow exponentially"
            )
        head = call("sum", z**self.index * self.index**-s, self.index, 1, self.first - 1)
        return scale * (call("polylog", s, z) - head)


@lru_cache(maxsize=32)
def _recurrence(term: Expr, index: str) -> tuple[list[Expr], int]:
    """The coefficients of a recurrence, and the index from which it holds."""
    try:
        operator, valid_from = recurrence_of(term, index)
    except UnsupportedError as error:
        raise UnsupportedError(
            f"an infinite sum needs a term with a linear recurrence, and none was found for {term}: {error}"
        ) from None
    return [coefficient.to_expr() for coefficient in operator.coefficients()], valid_from


def _exponent(factor: Expr, index: Symbol) -> Expr | None:
    """s, if the factor is index^s."""
    match factor:
        case Symbol():
            return ONE
        case Call("sqrt", (base,)) if base == index:
            return ONE / 2
        case Pow(base, exponent) if index.name not in exponent.free_symbols:
            inner = _exponent(base, index)
            return (
                inner * exponent if inner and (isinstance(inner, Number) or exponent == MINUS_ONE) else None
            )
        case Mul(factors):
            exponents = [
                _exponent(each, index) if index.name in each.free_symbols else None for each in factors
            ]
            return None if None in exponents else add(*filter(None, exponents))
    return None
