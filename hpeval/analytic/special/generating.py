"""The sum of u(n) z^n for a sequence given by a recurrence, as the value of its generating function.

If the sum of p_j(n) u(n + j) over j <= s is zero, then with T = x d/dx the operator M = sum of x^(s-j) p_j(T - j)
maps f = sum of u(n) x^n to a polynomial of degree below s, which T (T - 1) ... (T - s + 1) then maps to zero.

Convergence is proven first, because a divergent series can still have a limit. By singularity analysis, a term
(x - p)^e log(x - p)^k of f at a singular point p, unless it is analytic, adds about n^(-e-1) (z/p)^n to the
terms. So it is harmless if |p| > |z|; if |p| = |z| and Re e > -1; or, where p = z, if Re e > 0. Any other
such term makes the series diverge, if its coefficient is not zero.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from math import factorial, prod
from typing import Any

from flint import arb

from hpeval.analytic.evaluator import Evaluator
from hpeval.analytic.ode.equation import Equation, Singularity
from hpeval.analytic.ode.exponents import Element, IrregularPoint, local_basis
from hpeval.analytic.ode.numbers import ORIGIN, Exact, Gaussian, as_ball, as_point, numeric, squared_modulus
from hpeval.analytic.ode.polynomials import Polynomial, X, shifted
from hpeval.analytic.ode.solution import DECISION_BITS, Continuation, is_nonzero
from hpeval.analytic.ode.vertices import BlockedPath
from hpeval.analytic.special.arguments import are_real
from hpeval.bigint.arb import arb_precision
from hpeval.bigint.ball import Indeterminate
from hpeval.errors import InputError, UnsupportedError
from hpeval.splitting.tasks import Task
from hpeval.syntax import ZERO, Expr


class DivergentSum(InputError):
    def __init__(self, reason: str) -> None:
        super().__init__(f"the sum diverges: {reason}. Give it a finite upper bound, or change its term.")


def _undecided(reason: str) -> UnsupportedError:
    return UnsupportedError(
        f"hpeval cannot prove that the sum converges, nor that it does not: {reason}. "
        "Write the term so that nothing in it cancels."
    )


def last_integer_root(polynomial: Polynomial) -> int | None:
    linear = (
        f for f, _ in polynomial.factor()[1] if f.total_degree() == 1 and sum(f.degrees()) == f.degrees()[X]
    )
    roots = (-factor.subs({"x": 0}).leading_coefficient() / factor.leading_coefficient() for factor in linear)
    return max((int(root.p) for root in roots if root.q == 1), default=None)


def _always(point: Exact) -> bool:
    return True


@dataclass(frozen=True, eq=False)
class PowerSeries:
    """The series whose coefficients start with `values` and go on by the recurrence, from n = 0.

    The recurrence's polynomials have x for n, and the leading one has no root among 0, 1, 2, ...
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
        while any(
            not part.is_zero() for part in parts
        ):  # T^m is a sum of x^k D^k times k-th differences over k!.
            k = len(coefficients)
            coefficients.append(
                sum(p.subs({"x": 0}) * x ** (order - j + k) for j, p in enumerate(parts)) / factorial(k)
            )
            parts = [shifted(part, X, 1) - part for part in parts]
        return Equation(coefficients, self.constants)

    def _start(self, evaluator: Evaluator) -> list[Expr]:
        try:
            elements = local_basis(evaluator, self.equation, ORIGIN).elements
        except IrregularPoint:
            if len(self.values) == 1 and is_nonzero(evaluator.value(self.values[0], DECISION_BITS)):
                raise DivergentSum("its terms grow like a factorial") from None
            raise _undecided("its recurrence has solutions that grow like a factorial") from None
        values = dict(enumerate(self.values))
        return [
            ZERO if e.log or e.exponent.integer is None else values.get(e.exponent.integer, ZERO)
            for e in elements
        ]

    def value(
        self, evaluator: Evaluator, z: Expr, precision: int, is_on_unit_circle: bool = False
    ) -> Task[Any]:
        start = self._start(evaluator)
        if ("converges", z) not in self.equation.memo:
            _Convergence(evaluator, self.equation, start, z, is_on_unit_circle).prove()
            self.equation.memo["converges", z] = True
        is_real = self.equation.is_real(evaluator) and are_real(evaluator, [z, *self.values], precision)
        return Continuation(self.equation, (ZERO, z), _always).value(
            evaluator, start, precision, True, is_real
        )


class _Convergence:
    def __init__(
        self, evaluator: Evaluator, equation: Equation, start: list[Expr], z: Expr, is_unit: bool
    ) -> None:
        self.evaluator, self.equation, self.start = evaluator, equation, start
        self.z, self.is_unit = as_point(z), is_unit

    def _place(self, singularity: Singularity, size: arb) -> int:
        """-1, 0 or 1 for a point inside the circle through z, on it, or outside."""
        with arb_precision(DECISION_BITS):
            gap = abs(singularity.position) - size
            if abs(gap) > size * arb(2) ** (-DECISION_BITS // 2):
                return 1 if gap > 0 else -1
        square = Gaussian.of(1) if self.is_unit else squared_modulus(self.z)
        if singularity.exact is None or square is None or squared_modulus(singularity.exact) != square:
            raise _undecided("the ratio of its terms cannot be told from 1 in size")
        return 0

    def _is_harmful(self, element: Element, point: Exact, place: int) -> bool | None:
        """None if that cannot be told. An element that starts analytic may go on with a logarithm."""
        exponent = element.exponent
        if exponent.integer is not None and exponent.integer >= 0 and not element.log:
            return (
                None
                if place < 0 and local_basis(self.evaluator, self.equation, point).logs(exponent, 0) > 1
                else False
            )
        if place < 0:
            return True
        sign = exponent.compare_real_part(0 if point == self.z else -1)
        return None if sign is None else sign <= 0

    def prove(self) -> None:
        position = numeric(self.evaluator, self.z, DECISION_BITS)
        singularities = [
            s for s in self.equation.singularities(self.evaluator, DECISION_BITS) if s.exact != ORIGIN
        ]
        with arb_precision(DECISION_BITS):
            size = abs(as_ball(position))
        doubts = [self._doubt(s, place) for s in singularities if (place := self._place(s, size)) <= 0]
        if reason := next(filter(None, doubts), None):
            raise _undecided(reason)

    def _doubt(self, singularity: Singularity, place: int) -> str | None:
        """Why the point may spoil convergence, if it may. Raises if it does."""
        if (point := singularity.exact) is None:
            return "its recurrence has solutions that grow exponentially"
        try:
            elements = local_basis(self.evaluator, self.equation, point).elements
            harms = [self._is_harmful(element, point, place) for element in elements]
            if all(harm is False for harm in harms):
                return None
            continuation = Continuation(self.equation, (ZERO, point), _always)
            for precision in (DECISION_BITS // 8, DECISION_BITS):
                coefficients = continuation.coefficients(self.evaluator, self.start, precision)
                for element, harm, coefficient in zip(elements, harms, coefficients):
                    if harm and is_nonzero(coefficient):
                        raise DivergentSum(_growth(element, place))
        except IrregularPoint:
            return "the size of its terms is not that of a power of the index"
        except (BlockedPath, Indeterminate):
            pass
        return (
            "its recurrence has solutions whose sums diverge, and their part in it cannot be told from zero"
        )


def _growth(element: Element, place: int) -> str:
    if place < 0:
        return "its terms grow exponentially"
    if element.exponent.compare_real_part(-1) != 1:
        return "its terms do not tend to zero"
    return "its terms do not fall faster than 1/k"
