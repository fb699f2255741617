"""The sum of u(n) z^n for a sequence given by a recurrence, as the value of its generating function.

If the sum of p_j(n) u(n + j) over j <= s is zero, then with T = x d/dx the operator M = sum of x^(s-j) p_j(T - j)
maps f = sum of u(n) x^n to a polynomial of degree below s, which T (T - 1) ... (T - s + 1) then maps to zero.
"""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from math import factorial, prod
from typing import Any

from hpeval.analytic.algebraic.numbers import ORIGIN
from hpeval.analytic.evaluator import Evaluator
from hpeval.analytic.ode.equation import Equation
from hpeval.analytic.ode.exponents import IrregularPoint, local_basis
from hpeval.analytic.ode.polynomials import Polynomial, X, as_polynomials, by_powers, shifted
from hpeval.analytic.ode.solution import DECISION_BITS, Continuation
from hpeval.analytic.special.arguments import are_real
from hpeval.analytic.summation.singularities import Convergence, DivergentSum, UndecidedSum
from hpeval.core.formulas.constants import exact, plain
from hpeval.core.holonomic.precursive import PRecursive
from hpeval.core.holonomic.reading.equation import LinearEquation
from hpeval.errors import UnsupportedError
from hpeval.splitting import arithmetic
from hpeval.splitting.tasks import Task
from hpeval.syntax import ZERO, Expr

_FAR = 300


def _integer_roots(polynomial: Polynomial) -> list[int]:
    linear = (f for f, _ in polynomial.factor()[1] if sum(f.degrees()) == f.degrees()[X] == 1)
    roots = (-factor.subs({"x": 0}).leading_coefficient() / factor.leading_coefficient() for factor in linear)
    return [int(root.p) for root in roots if root.q == 1]


def _centroid(polynomial: Polynomial) -> int:
    """About the mean of the roots."""
    *lower, leading = (c.leading_coefficient() for c in by_powers(polynomial, X))
    return int((-lower[-1] / (leading * len(lower))).floor()) if lower else 0


@dataclass(frozen=True, eq=False)
class PowerSeries:
    """The series whose coefficients start with `values` and go on by the recurrence, from n = 0.

    The recurrence's polynomials have x for n, and the first and the last have no root among 0, 1, 2, ...
    """

    recurrence: Sequence[Polynomial]
    constants: Sequence[Expr]
    values: Sequence[Expr]

    @cached_property
    def equation(self) -> Equation:
        order, x = len(self.recurrence) - 1, self.recurrence[0].context().gen(X)
        # The coefficient of x^d in M f is zero by itself if the recurrence at n = d - s needs no u(n) with n >= 0.
        defects = [
            d
            for d in range(order)
            if any(p.subs({"x": d - order}) != 0 for p in self.recurrence[order - d :])
        ]
        parts = [
            shifted(p, X, -j) * prod(x + order - j - d for d in defects)
            for j, p in enumerate(self.recurrence)
        ]
        coefficients: list[Polynomial] = []
        # T^m is a sum of x^k D^k times k-th differences over k!.
        while any(not part.is_zero() for part in parts):
            k = len(coefficients)
            coefficients.append(
                sum(p.subs({"x": 0}) * x ** (order - j + k) for j, p in enumerate(parts)) / factorial(k)
            )
            parts = [shifted(part, X, 1) - part for part in parts]
        return Equation(coefficients, self.constants)

    def _start(self, evaluator: Evaluator, z: Expr) -> list[Expr]:
        try:
            elements = local_basis(evaluator, self.equation, ORIGIN).elements
        except IrregularPoint:
            if evaluator.value(z, DECISION_BITS).contains_zero:
                raise UndecidedSum.because("the base of a power in it cannot be told from zero") from None
            first, *others = (polynomial.degrees()[X] for polynomial in self.recurrence)
            # Then u(n) is far smaller than the terms after it, in every solution.
            if first > max(others) and any(
                not evaluator.value(u, DECISION_BITS).contains_zero for u in self.values
            ):
                raise DivergentSum("its terms grow like a factorial") from None
            raise UndecidedSum.because("its recurrence has solutions that grow like a factorial") from None
        values = dict(enumerate(self.values))
        return [
            ZERO if e.log or e.exponent.integer is None else values.get(e.exponent.integer, ZERO)
            for e in elements
        ]

    def value(
        self, evaluator: Evaluator, z: Expr, precision: int, is_on_unit_circle: bool = False
    ) -> Task[Any]:
        if z == ZERO:
            return evaluator.enclose(self.values[0], precision)
        start = self._start(evaluator, z)
        convergence = Convergence(evaluator, self.equation, start, z, is_on_unit_circle)
        self.equation.remembered(("converges", z), convergence.prove)
        is_real = self.equation.is_real(evaluator) and are_real(evaluator, [z, *self.values], precision)
        return Continuation(self.equation, (ZERO, z)).value(evaluator, start, precision, True, is_real)


@dataclass(frozen=True)
class Tail:
    """A sequence u that obeys a recurrence in `index` from `valid_from` on.

    `head(m)` is the sum of the terms from `first` up to m - 1; if m is less, minus those from m up to first - 1.
    """

    coefficients: Sequence[Expr]
    index: str
    first: int
    valid_from: int
    term: Callable[[int], Expr]
    head: Callable[[int], Expr]


@lru_cache(maxsize=32)
def _power_series(
    coefficients: tuple[Expr, ...], index: str, start: int, values: tuple[Expr, ...]
) -> PowerSeries:
    """Kept, so that convergence is proven once for all precisions."""
    polynomials, constants = as_polynomials(coefficients, index)
    return PowerSeries([shifted(polynomial, X, start) for polynomial in polynomials], constants, values)


def sum_of_sequence(
    evaluator: Evaluator, tail: Tail, z: Expr, precision: int, is_on_unit_circle: bool = False
) -> Task[Any]:
    """The sum of u(k) z^k.

    Convergence stays undecided if the recurrence has growing solutions whose part in u is zero. Where that is so by an
    identity, the recurrence of least order no longer has them.
    """
    try:
        return _by_recurrence(evaluator, tail, z, precision, is_on_unit_circle)
    except UndecidedSum:
        start = _regular_from(tail)
        values = tuple(tail.term(start + j) for j in range(len(tail.coefficients) - 1))
        if (least := _least_recurrence(tuple(tail.coefficients), tail.index, start, values)) is None:
            raise
    shorter = replace(tail, coefficients=least[0], valid_from=least[1])
    return _by_recurrence(evaluator, shorter, z, precision, is_on_unit_circle)


@lru_cache(maxsize=32)
def _least_recurrence(
    coefficients: tuple[Expr, ...], index: str, start: int, values: tuple[Expr, ...]
) -> tuple[list[Expr], int] | None:
    """One of lower order for the solution with these values from `start` on, and the index from which it holds."""
    with suppress(UnsupportedError):
        operator = LinearEquation("S", "u", index, coefficients).operator().normalize()
        terms = [plain(exact(value)) for value in values]
        least = PRecursive.assemble(operator, start, start, lambda n, _: terms[n - start]).minimal(
            proven=False
        )
        if least.operator.order() < operator.order():
            return [c.to_expr() for c in least.operator.coefficients()], least.regular_from
    return None


def _regular_from(tail: Tail) -> int:
    """From here on the recurrence holds, and neither of its ends vanishes."""
    polynomials = as_polynomials(tail.coefficients, tail.index)[0]
    roots = (root for polynomial in (polynomials[0], polynomials[-1]) for root in _integer_roots(polynomial))
    return max([tail.valid_from, *(root + 1 for root in roots)])


def _by_recurrence(
    evaluator: Evaluator, tail: Tail, z: Expr, precision: int, is_on_unit_circle: bool
) -> Task[Any]:
    polynomials, least = as_polynomials(tail.coefficients, tail.index)[0], _regular_from(tail)
    start = max(least, tail.first)
    if is_on_unit_circle and start > (middle := max(least, _centroid(polynomials[-1]))) + _FAR:
        start = middle  # From far out the equation is stiff, and it is quicker to subtract the terms between.
    head = evaluator.enclose(tail.head(start), precision)
    values = tuple(tail.term(start + j) for j in range(len(tail.coefficients) - 1))
    if all(evaluator.exact(value) == 0 for value in values):
        return head
    series = _power_series(tuple(tail.coefficients), tail.index, start, values)
    rest = series.value(evaluator, z, precision, is_on_unit_circle)
    return arithmetic.add(
        [head, arithmetic.multiply(evaluator.enclose(z**start, precision), rest, precision)], precision
    )
