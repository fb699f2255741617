"""From an equation L y = f and derivatives at a point to a homogeneous equation and coefficients in its basis.

If M f = 0 then M L y = 0. The solution's further Taylor coefficients c[n] come from comparing powers in L y = f.
At a singular point that also finds which of them are free, and the solution meant is the power series.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from functools import cached_property
from math import factorial, perm
from typing import Any

from hpeval.analytic.algebraic.recognition import simplified
from hpeval.analytic.evaluator import Evaluator
from hpeval.analytic.ode.elements import power_text
from hpeval.analytic.ode.equation import Equation
from hpeval.analytic.ode.exponents import series_places
from hpeval.analytic.ode.polynomials import I, X, as_expression, as_polynomials, operator_product
from hpeval.analytic.ode.solution import DECISION_BITS, Continuation
from hpeval.core.formulas.constants import constant_expr, exact, plain
from hpeval.core.holonomic.reading.equation import LinearEquation
from hpeval.errors import HpevalError, InputError, UnsupportedError
from hpeval.syntax import ONE, ZERO, Expr, Symbol, add

MAX_INITIAL_TERMS = 2000

Form = dict[Expr, Expr]  # A linear combination of the given values, which keeps expressions small.


def _combined(parts: Sequence[tuple[Expr, Form]]) -> Form:
    atoms = dict.fromkeys(atom for _, form in parts for atom in form)
    form = {atom: simplified(add(*(c * form[atom] for c, form in parts if atom in form))) for atom in atoms}
    return {atom: c for atom, c in form.items() if c != ZERO}


def _form(value: Expr) -> Form:
    value = simplified(value)
    return {} if value == ZERO else {value: ONE}


def _value(form: Form) -> Expr:
    return simplified(add(*(c * atom for atom, c in form.items())))


def is_met(evaluator: Evaluator, difference: Expr, condition: str) -> bool:
    """Whether the difference of a condition's two sides is zero. Either answer is proven."""
    if simplified(difference) == ZERO:
        return True
    if (ball := evaluator.value(difference, DECISION_BITS)).is_zero or not ball.contains_zero:
        return ball.is_zero
    with suppress(HpevalError):
        if not plain(exact(difference)):
            return True
    raise UnsupportedError(
        f"it cannot be told whether {condition} holds, since {str(difference)[:80]} cannot be told from 0. "
        "Write the values in their simplest form."
    )


class InitialValueProblem:
    """`given` has the solution's derivatives at `point`, by their order."""

    def __init__(self, equation: LinearEquation, point: Expr, given: Mapping[int, Expr]) -> None:
        self.unknown, self.variable = equation.unknown, equation.variable
        self.point, self.given = point, given
        (*self.polynomials, multiplier), self.constants = as_polynomials(
            [*equation.coefficients, ONE], self.variable
        )
        self.own = Equation(self.polynomials, self.constants)
        self.is_homogeneous = simplified(equation.rhs) == ZERO
        self._forcing = as_expression(multiplier, Symbol(self.variable), self.constants) * equation.rhs
        self._taylor: list[Form] = []

    @cached_property
    def equation(self) -> Equation:
        if self.is_homogeneous:
            return self.own
        from hpeval.core.holonomic.formulas import differential_equation_of

        own = [as_expression(p, Symbol(self.variable), self.constants) for p in self.polynomials]
        other = [c.to_expr() for c in differential_equation_of(self._forcing, self.variable).coefficients()]
        polynomials, constants = as_polynomials([*own, *other], self.variable)
        relation = polynomials[0].context().gen(I) ** 2 + 1
        product = operator_product(polynomials[len(own) :], polynomials[: len(own)])
        return Equation([p % relation for p in product], constants)

    def continuation(self, evaluator: Evaluator, path: Sequence[Expr]) -> Continuation:
        return Continuation(self.equation, tuple(path))

    def start(self, evaluator: Evaluator, continuation: Continuation, precision: int) -> list[Expr]:
        """The solution's coefficients at the path's first point."""
        places = series_places(evaluator, continuation.equation, continuation.path[0])
        self._right(0)  # This checks that f is a power series.
        if all(n is None for n in places):
            raise self._no_series()
        self.coefficient(evaluator, max(self.given, default=0))  # This checks the given values.
        return [self.coefficient(evaluator, n) for n in places]

    def has_series_side(self) -> bool:
        """Whether f over the common factor of the coefficients is found to be a power series at the point."""
        shared = min(j for _, j, _ in self._local)
        try:
            *lower, _ = map(self._right, range(shared + 1))
        except HpevalError:
            return False
        return not any(lower)

    def obstruction(self, evaluator: Evaluator, n: int) -> Expr:
        """Where the equation leaves c[n] free, what must be zero if no logarithm is to begin there."""
        self.coefficient(evaluator, n - 1 if n else None)
        return _value(self._balance(n)[2])

    def coefficient(self, evaluator: Evaluator, n: int | None) -> Expr:
        """The n-th Taylor coefficient; 0 for None."""
        if n is not None and n >= MAX_INITIAL_TERMS:
            raise UnsupportedError(
                f"starting at {self.point} takes more than the limit of {MAX_INITIAL_TERMS:,} Taylor coefficients. "
                "Start at another point, or use --local."
            )
        while n is not None and len(self._taylor) <= n:
            self._taylor.append(self._next(evaluator, len(self._taylor)))
        return ZERO if n is None else _value(self._taylor[n])

    @cached_property
    def _local(self) -> list[tuple[int, int, Expr]]:
        """(k, j, b) for each term b (x - point)^j of the k-th coefficient, as far as they can matter."""
        terms = []
        for k, polynomial in enumerate(self.polynomials):
            for j in range(polynomial.degrees()[X] + 1):
                if (b := simplified(as_expression(polynomial, self.point, self.constants))) != ZERO:
                    terms.append((k, j, b))
                polynomial = polynomial.derivative(X) / (j + 1)
        return terms

    @cached_property
    def _source(self) -> Callable[[int], Any]:
        from hpeval.core.holonomic.taylor import taylor_source

        return taylor_source(self._forcing, self.variable, plain(exact(self.point)))

    def _right(self, power: int) -> Form:
        """The Taylor coefficient of f."""
        return {} if self.is_homogeneous else _form(constant_expr(self._source(power)))

    def _balance(self, n: int) -> tuple[int, Expr, Form]:
        """The lowest power in which c[n] can occur, and there the two sides of weight * c[n] = rest."""
        power = n + min(j - k for k, j, _ in self._local)
        weights: dict[int, list[Expr]] = {}
        for k, j, b in self._local:
            if (index := power - j + k) >= k:
                weights.setdefault(index, []).append(b * perm(index, k))
        weight = simplified(add(*weights.pop(n, [])))
        rest = _combined(
            [(ONE, self._right(power)), *((-add(*w), self._taylor[m]) for m, w in weights.items())]
        )
        return power, weight, rest

    def _next(self, evaluator: Evaluator, n: int) -> Form:
        power, weight, rest = self._balance(n)
        given = _combined([(ONE / factorial(n), _form(self.given[n]))]) if n in self.given else None
        if n == 0 and any(map(self._right, range(power))):
            raise self._no_series()
        if weight == ZERO:
            if not is_met(evaluator, _value(rest), f"the equation at {self.point}"):
                raise self._no_series()
            if given is None:
                raise InputError(
                    f'the initial value {self._name(n)} is missing. Add it to --ini, as in "{self._name(n)}=0".'
                )
            return given
        found = _combined([(1 / weight, rest)])
        if given is not None and not is_met(
            evaluator, _value(_combined([(ONE, given), (-ONE, found)])), f"the value of {self._name(n)}"
        ):
            raise InputError(
                f"the equation makes {self._name(n)} = {str(_value(found) * factorial(n))[:80]}, not "
                f"{self.given[n]}. Correct that value, or leave it out."
            )
        return found

    def _name(self, order: int) -> str:
        return f"{self.unknown}{chr(39) * order}({self.point})"

    def _no_series(self) -> InputError:
        remedy = (
            "the coefficients of the local basis with --local"
            if self.is_homogeneous
            else "values at another point"
        )
        return InputError(
            f"{self.point} is a singular point, and no power series with these initial values can be shown to "
            f"solve the equation there. Give {remedy}."
        )


class LocalProblem(InitialValueProblem):
    """The solution is given by its coefficients in the local basis, which at an ordinary point are Taylor's."""

    def __init__(self, equation: LinearEquation, point: Expr, local: Sequence[Expr]) -> None:
        super().__init__(equation, point, {n: value * factorial(n) for n, value in enumerate(local)})
        self.local = list(local)

    def start(self, evaluator: Evaluator, continuation: Continuation, precision: int) -> list[Expr]:
        own = Continuation(self.own, (self.point,))
        vertex = own.route(evaluator, precision).vertices[0]
        basis, offset = own.basis(evaluator, vertex), vertex.offset(self.variable)
        if len(self.local) != self.own.order:
            taylor = [power_text(offset, str(n)) or "1" for n in range(self.own.order)]
            terms = [element.text(offset) for element in basis.elements] if basis else taylor
            raise InputError(
                f"--local has {len(self.local)} of the {self.own.order} coefficients that the equation takes. "
                f"Give those of: {', '.join(terms)}"
            )
        if basis is None:
            return super().start(evaluator, continuation, precision)
        if not self.is_homogeneous:
            raise InputError(
                "an equation with a right side has no local basis at a singular point. Use --ini, or give a "
                "homogeneous equation of higher order."
            )
        return self.local


class SeriesProblem(InitialValueProblem):
    """The solution is given by all its Taylor coefficients. Its equation was derived, and not chosen by the user."""

    def __init__(self, equation: LinearEquation, point: Expr, taylor: Callable[[int], Expr]) -> None:
        super().__init__(equation, point, {})
        self.taylor = taylor

    def coefficient(self, evaluator: Evaluator, n: int | None) -> Expr:
        return ZERO if n is None else self.taylor(n)

    def start(self, evaluator: Evaluator, continuation: Continuation, precision: int) -> list[Expr]:
        places = series_places(evaluator, continuation.equation, continuation.path[0])
        return [self.coefficient(evaluator, n) for n in places]
