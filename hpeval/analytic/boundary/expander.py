"""From a constant expression to its expansion. What has no rule, or defeats its rule, becomes an atom."""

from collections.abc import Callable
from contextlib import suppress
from math import prod

from hpeval.analytic.boundary.elementary import Elementary
from hpeval.analytic.boundary.expansion import IMAGINARY_UNIT, ONE, Expansion
from hpeval.analytic.boundary.functions import expanded_call
from hpeval.analytic.evaluator import Evaluator
from hpeval.bigint.ball import Indeterminate
from hpeval.errors import InputError, UnsupportedError
from hpeval.syntax import Add, Call, Expr, Mul, Number, Pow, Symbol

_LONGEST_RATIONAL_BITS = 2**16


class Expander(Elementary):
    """`precision` is the one for which the evaluator's own identities are chosen.

    If `is_grouping`, a factor whose large terms are several gets one atom for their sum. That lets it cancel
    against a divisor, where otherwise its terms can cancel against others.
    """

    def __init__(
        self, evaluator: Evaluator, precision: int, order: int, is_grouping: bool, is_late: Callable[[], bool]
    ) -> None:
        super().__init__(evaluator, order, is_late)
        self.precision, self.is_grouping = precision, is_grouping
        self._known: dict[Expr, Expansion] = {}
        self._open: set[Expr] = set()

    def expand(self, expr: Expr) -> Expansion:
        self.require_time()
        if expr in self._open:  # An identity has led back to it.
            return self.opaque(expr)
        if expr not in self._known:
            self._open.add(expr)
            try:
                result = None
                with suppress(Indeterminate, InputError, UnsupportedError):
                    result = self._by_rule(expr)
                self._known[expr] = result or self.opaque(expr)
            finally:
                self._open.remove(expr)
        return self._known[expr]

    def _by_rule(self, expr: Expr) -> Expansion | None:
        match expr:
            case Number(value):
                return Expansion.constant(value)
            case Symbol("i"):
                return IMAGINARY_UNIT
            case Symbol("e"):
                return self.exp(ONE)
            case Add(terms):
                return sum(map(self.expand, terms), Expansion())
            case Mul(factors):
                return prod(map(self._factor, factors), start=ONE)
            case Pow(base, exponent):
                if (times := self.expand(exponent).rational) is not None:
                    return self.power(self._factor(base), times)
                return self.exp(self.expand(exponent) * self.log(self.expand(base)))
            case Call(name, args):
                if (value := self.evaluator.exact(expr)) is not None:
                    return Expansion.constant(value) if value.height_bits() < _LONGEST_RATIONAL_BITS else None
                result = expanded_call(self, name, args)
                if result is None:
                    result = self.evaluator.rewritten(expr, self.precision)
                return self.expand(result) if isinstance(result, Expr) else result
        return None

    def _factor(self, expr: Expr) -> Expansion:
        value = self.expand(expr)
        if not (self.is_grouping and value.is_real and value.sign):
            return value
        head, rest = self.factored(value)
        return (rest + 1) * head
