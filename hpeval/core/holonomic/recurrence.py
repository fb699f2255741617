"""A recurrence with its given values, one term at a time: what it determines, leaves free or contradicts."""

from collections.abc import Callable, Mapping, Sequence
from math import factorial

from flint import fmpq

from hpeval.core.errors import Undefined, brief
from hpeval.core.fields.field import RationalFunction
from hpeval.core.fields.polynomials import common_denominator
from hpeval.core.formulas.constants import Constant, exact, integer_zeros, is_zero, plain
from hpeval.core.holonomic.reading.equation import LinearEquation
from hpeval.core.holonomic.reading.initial import InitialValues
from hpeval.core.operators.operator import Operator
from hpeval.errors import InputError, UnsupportedError

MAX_FREE_COEFFICIENT = 10_000


def at_integers(polynomial: RationalFunction, name: str) -> Callable[[int], Constant]:
    """The polynomial as a function of an integer."""
    if polynomial.symbols() <= {name} and polynomial.denominator.is_one():
        return polynomial.as_fmpz_poly(name)
    return lambda n: plain(polynomial.substitute({name: n}))


def weighted_sum(
    weights: Sequence[Callable[[int], Constant]], n: int, values: Sequence[Constant]
) -> Constant:
    return sum((weight(n) * value for weight, value in zip(weights, values) if value), fmpq(0))


class Recurrence:
    """operator(u)(n) = right(n) for n >= start, with polynomial coefficients. Where right(n) is None, it is silent."""

    def __init__(
        self,
        operator: Operator,
        right: Callable[[int], Constant | None],
        given: Mapping[int, Constant],
        start: int,
        unknown: str,
    ) -> None:
        self.operator, self.right, self.given = operator, right, given
        self.start, self.unknown = start, unknown
        self.first = min(given, default=start)  # The index of the first term.
        self._known: dict[int, Constant] = {}
        name = operator.variable
        *self._lower, self._leading = (at_integers(value, name) for value in operator.coefficients())

    @staticmethod
    def typed(equation: LinearEquation, initial: InitialValues) -> tuple["Recurrence", RationalFunction]:
        """Cleared of denominators, and the polynomial by which it was multiplied for that."""
        operator, name = equation.operator(), equation.variable
        multiplier = common_denominator(operator.coefficients())
        scale = at_integers(multiplier, name)

        def right(n: int) -> Constant | None:
            try:
                return plain(factor * plain(exact(equation.rhs, {name: n}))) if (factor := scale(n)) else None
            except Undefined:
                return None

        given = {index: plain(exact(value)) for index, value in initial.values.items()}
        cleared = operator.algebra(multiplier) * operator
        start = min(given, default=equation.first or 0)
        start = start if equation.first is None else max(start, equation.first)
        return Recurrence(cleared, right, given, start, initial.unknown), multiplier

    def term(self, index: int, before: Sequence[Constant]) -> Constant:
        """`before` ends with the terms just before the index, as far as the recurrence needs them."""
        order = len(self._lower)
        n, given = index - order, self.given.get(index)
        if n < self.start:
            return self.free(index, "it is an initial value")
        if (right := self.right(n)) is None:
            return self.free(index, "the equation has a pole there")
        rest = right - weighted_sum(self._lower, n, before[len(before) - order :])
        if not (leading := self._leading(n)):
            if not is_zero(rest):
                raise InputError(
                    f"no value of {self.name(index)} fits: its coefficient vanishes, and the equation then reads "
                    f"0 = {brief(plain(rest))}. Correct the values before it, or start elsewhere."
                )
            return self.free(index)
        value = plain(rest / leading)
        if given is not None and not is_zero(given - value):
            raise InputError(
                f"the equation makes {self.name(index)} = {brief(self.shown(index, value))}, not "
                f"{brief(self.shown(index, given))}. Correct that value, or leave it out."
            )
        return value

    def value(self, index: int) -> Constant:
        """The term of this index. All terms up to it are found, checked and kept."""
        known, order = self._known, len(self._lower)
        for m in range(self.first + len(known), index + 1):
            known[m] = self.term(m, [known.get(k, 0) for k in range(m - order, m)])
        return known[index]

    def free(self, index: int, reason: str = "the equation leaves it free") -> Constant:
        """A term that must be given."""
        try:
            return self.given[index]
        except KeyError:
            name = self.name(index)
            raise InputError(
                f'{name} is missing: {reason}. Add it to the initial values, as in "{name}=1".'
            ) from None

    def name(self, index: int) -> str:
        return f"{self.unknown}({index})"

    def shown(self, index: int, value: Constant) -> Constant:
        """The term as the user gives it."""
        return value


def derivative_name(unknown: str, order: int, point: Constant) -> str:
    return unknown + "'" * order + f"({point})"


class TaylorRecurrence(Recurrence):
    """Comparing coefficients in L y = f: that of t^(n + lift) is operator(c)(n), where c is zero below the index 0."""

    def __init__(
        self,
        operator: Operator,
        lift: int,
        forcing: Callable[[int], Constant],
        given: Mapping[int, Constant],
        unknown: str,
        point: Constant,
    ) -> None:
        self.point, self._order = point, operator.order()
        super().__init__(operator, lambda n: forcing(n + lift), given, -self._order, unknown)
        self.first = 0
        if not all(is_zero(forcing(power)) for power in range(lift - self._order)):
            raise InputError(f"no power series at {point} solves the equation. Start at another point.")

    def decisive_indices(self) -> list[int]:
        """Where a coefficient is given or free."""
        zeros = integer_zeros(self.operator.leading_coefficient(), self.operator.variable)
        indices = sorted({*self.given, *(n + self._order for n in zeros if n + self._order >= 0)})
        if indices and indices[-1] > MAX_FREE_COEFFICIENT:
            raise UnsupportedError(
                f"a free Taylor coefficient is past the limit of index {MAX_FREE_COEFFICIENT:,}."
            )
        return indices

    def name(self, index: int) -> str:
        return derivative_name(self.unknown, index, self.point)

    def shown(self, index: int, value: Constant) -> Constant:
        return value * factorial(index)
