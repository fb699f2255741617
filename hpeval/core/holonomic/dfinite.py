"""Power series that satisfy a linear differential equation with polynomial coefficients.

A function is an operator, a point, and the sequence of its Taylor coefficients there. The operator gives that
sequence its recurrence, so the point may be singular, and a function is zero exactly when the sequence is.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Mapping
from contextlib import suppress
from math import factorial
from typing import Any, Self

from flint import fmpq

from hpeval.core.algebra.application import Terms
from hpeval.core.errors import brief
from hpeval.core.fields.field import NotRational, RationalFunction, rational, symbols_of
from hpeval.core.fields.polynomials import common_denominator, symbol
from hpeval.core.fields.radicals import reduced
from hpeval.core.formulas.constants import Constant, exact, is_zero, plain, read_constant
from hpeval.core.holonomic.algebraic import ROOT, Branch, algebraic_equation, composition
from hpeval.core.holonomic.base import Holonomic, renamed, simplified
from hpeval.core.holonomic.formulas import differential_equation_of
from hpeval.core.holonomic.guessing import algebraic_relation
from hpeval.core.holonomic.power_series import series_composition, series_product
from hpeval.core.holonomic.precursive import PRecursive
from hpeval.core.holonomic.reading.equation import LinearEquation, as_equation, read_algebraic
from hpeval.core.holonomic.reading.initial import read_initial
from hpeval.core.holonomic.recurrence import TaylorRecurrence, derivative_name
from hpeval.core.holonomic.taylor import taylor_source
from hpeval.core.operators.division import with_reduced_roots
from hpeval.core.operators.morphisms import generating_equation, series_recurrence
from hpeval.core.operators.operator import Operator
from hpeval.errors import InputError, UnsupportedError
from hpeval.syntax import ZERO, Expr, parse_count, parse_name, to_expr

_GUESSED_TERMS = (16, 60, 200)


class DFinite(Holonomic):
    """DFinite("y'' = x*y", ini="y(0)=1, y'(0)=0"): a power series at `point`, which `operator` annihilates."""

    point: Constant
    sequence_type: type[PRecursive] = PRecursive

    def __init__(self, equation: str | Operator | LinearEquation, ini: Any = None) -> None:
        equation = as_equation(equation, "D")
        if equation.kind != "D":
            raise InputError(
                'a function needs a differential equation, such as "Dx - 1". For a sequence, use PRecursive.'
            )
        initial = read_initial(ini, equation)
        self._solve(equation, plain(exact(initial.point)), _taylor_values(initial.values), initial.unknown)

    def _solve(
        self, equation: LinearEquation, point: Constant, given: Mapping[int, Constant], unknown: str
    ) -> None:
        own, x = equation.operator(), equation.variable
        multiplier = common_denominator(own.coefficients())
        operator = own = own.algebra(multiplier) * own
        right = multiplier.to_expr() * equation.rhs
        if equation.rhs != ZERO:
            operator = differential_equation_of(right, x) * own
        source = taylor_source(right, x, point)
        source(0)  # The operator may never ask for it, and would then hide a branch point of the right side.
        rule = TaylorRecurrence(*_recurrence(own, point), source, given, unknown, point)
        self._define(operator, point, rule.value)
        for index in rule.decisive_indices():
            rule.value(index)

    def _define(self, operator: Operator, point: Constant, source: Callable[[int], Constant]) -> None:
        self.operator, self.point = simplified(simplified(operator).normalize()), point
        self._polynomial: RationalFunction | None = None
        recurrence, _ = _recurrence(self.operator, point)
        self._sequence = self.sequence_type.assemble(recurrence, 0, 0, lambda n, _: source(n))

    @classmethod
    def assemble(cls, operator: Operator, point: Constant, source: Callable[[int], Constant]) -> Self:
        """From an operator and a point. `source(n)` gives those Taylor coefficients that the operator does not
        determine.

        Nothing checks that they belong to a solution.

        >>> from hpeval.core import OreAlgebra
        >>> DFinite.assemble(OreAlgebra("Dx")("Dx - 2"), 0, lambda n: 1).series(4)
        [1, 2, 2, 4/3]
        """
        function = cls.__new__(cls)
        function._define(operator, point, source)
        return function

    @classmethod
    def local_solution(
        cls, equation: LinearEquation, point: Constant, derivatives: Mapping[int, Expr]
    ) -> Self:
        """The power series at the point that has these derivatives, by their orders, and 0 for the other free ones.

        >>> DFinite.local_solution(as_equation("y'' = -y", "D"), 0, {1: to_expr(1)}).series(4)
        [0, 1, 0, -1/6]
        """
        function = cls.__new__(cls)
        function._solve(equation, point, defaultdict(fmpq, _taylor_values(derivatives)), equation.unknown)
        return function

    @classmethod
    def from_expression(cls, expression: Any, variable: str = "x", point: Any = 0) -> Self:
        """The Taylor series of a formula at a point, with an operator that is proven to annihilate it.

        The formula must be analytic there, with principal branches. The operator need not be `minimal`.

        >>> DFinite.from_expression("atan(x)").operator
        (x^2+1)*Dx^2 + 2*x*Dx
        """
        expr, variable = to_expr(expression), parse_name(variable)
        center = read_constant(point)
        source = taylor_source(expr, variable, center)
        source(0)
        function = cls.assemble(differential_equation_of(expr, variable), center, source)
        with suppress(NotRational):
            function._polynomial = (symbol(ROOT) - rational(expr)).numer()
        return function

    @classmethod
    def from_algebraic(cls, equation: str, ini: Any = None) -> Self:
        """The root of a polynomial equation in y and x, with enough derivatives at one point to single it out.

        >>> DFinite.from_algebraic("y = x + y^2", ini="y(0)=0").series(5)
        [0, 1, 1, 2, 5]
        """
        polynomial, names = read_algebraic(equation, ini)
        initial = read_initial(ini, names)
        point, given = plain(exact(initial.point)), _taylor_values(initial.values)
        polynomial = polynomial.substitute({names.unknown: symbol(ROOT)})
        return cls.from_root(polynomial, names.variable, point, given, names.unknown)

    @classmethod
    def from_root(
        cls,
        polynomial: RationalFunction,
        x: str,
        point: Constant,
        given: Mapping[int, Constant],
        unknown: str = "y",
    ) -> Self:
        """As `from_algebraic`, for a polynomial in x and the symbol `ROOT`, with Taylor coefficients by their indices.

        >>> DFinite.from_root(symbol(ROOT) ** 2 - 1 - symbol("x"), "x", 0, {0: fmpq(1)}).series(3)
        [1, 1/2, -1/8]
        """
        branch = Branch(polynomial, x, point, given, lambda n: derivative_name(unknown, n, point))
        function = cls.assemble(algebraic_equation(branch.polynomial, x), point, branch.coefficient)
        function._polynomial = branch.polynomial
        return function

    @classmethod
    def from_coefficients(cls, sequence: PRecursive, variable: str = "x", point: Constant = 0) -> Self:
        """The sum of u(n) (x - point)^n, for a sequence u that does not start below 0, with zeros before its start.

        The first terms may leave a polynomial, which the operator then annihilates too. The series may diverge.

        >>> DFinite.from_coefficients(PRecursive.from_expression("binomial(2*n,n)")).operator
        (4*x-1)*Dx + 2
        """
        variable = parse_name(variable)
        if sequence.start < 0:
            raise InputError(
                f"the sequence starts at {sequence.start}, so its series has a pole. Shift it to 0."
            )
        operator, order = generating_equation(sequence.operator, variable), sequence.operator.order()
        x, indices = symbol(variable), range(sequence.start - order, sequence.valid_from)
        if rest := reduced(sum((x ** (n + order) * sequence.residual(n) for n in indices), rational(0))):
            operator = operator.algebra.gen() * rest**-1 * operator
        operator = operator.annihilator_of_composition(x - point)
        return cls.assemble(
            operator, plain(point), lambda n: sequence.value(n) if n >= sequence.start else fmpq(0)
        )

    def _from_formula(self, expr: Expr) -> Self:
        if self.variable in expr.free_symbols:
            return self.from_expression(expr, self.variable, self.point)
        value = plain(exact(expr))
        return self.assemble(self.operator.algebra.gen(), self.point, lambda n: fmpq(0) if n else value)

    def _operand(self, other: Any) -> Self:
        other = super()._operand(other)
        if not is_zero(other.point - self.point):
            raise UnsupportedError(
                f"one function is given at {self.point} and the other at {other.point}. Give both at one point."
            )
        return other

    def taylor(self, count: int) -> list[Constant]:
        """As `series`, in the types of the core: FLINT's rational numbers, and rational functions of constants.

        >>> DFinite.from_expression("exp(x)").taylor(3)
        [1, 1, 1/2]
        """
        return [self._sequence.value(n) for n in range(count)]

    def series(self, count: Any) -> Terms:
        """The first coefficients of the powers of x - point, exactly.

        >>> DFinite.from_expression("log(1+x)").series(4)
        [0, 1, -1/2, 1/3]
        """
        return self._sequence[: parse_count(count, "the number of coefficients")]

    def coefficients(self, variable: str | None = None) -> PRecursive:
        """The sequence of the coefficients of the powers of x - point, from the index 0 on; by default in n.

        >>> DFinite.from_expression("exp(2*x)").coefficients().operator
        (n+1)*Sn - 2
        """
        if variable in (None, self._sequence.variable):
            return self._sequence
        operator = renamed(self._sequence.operator, parse_name(variable))
        return self.sequence_type.assemble(operator, 0, 0, lambda n, _: self._sequence.value(n))

    def __repr__(self) -> str:
        values = ", ".join(map(brief, self.taylor(max(self.operator.order(), 4))))
        return f"<DFinite: {self.operator}; series at {self.point}: {values}, ...>"

    def __bool__(self) -> bool:
        return bool(self._sequence)

    def __add__(self, other: Any) -> Self:
        other = self._operand(other)
        operator = self.operator.lclm(renamed(other.operator, self.variable))
        return self.assemble(
            operator, self.point, lambda n: self._sequence.value(n) + other._sequence.value(n)
        )

    def __mul__(self, other: Any) -> Self:
        other = self._operand(other)
        return self.assemble(
            self.operator.symmetric_product(renamed(other.operator, self.variable)),
            self.point,
            lambda n: sum(self._sequence.value(k) * other._sequence.value(n - k) for k in range(n + 1)),
        )

    def __truediv__(self, other: Any) -> Self:
        """By a formula, which may vanish at the point if this function does."""
        if isinstance(other, Holonomic) or self._sequence.value(0):
            return super().__truediv__(other)
        expr, t = to_expr(other), symbol(self.variable) - self.point
        if self.variable not in expr.free_symbols or taylor_source(expr, self.variable, self.point)(0):
            return super().__truediv__(other)
        lowered = self.assemble(self.operator * t, self.point, lambda n: self._sequence.value(n + 1))
        return lowered / (expr / t.to_expr())

    def _power(self, exponent: int) -> Self:
        def source(n: int) -> Constant:
            series = total = self.taylor(n + 1)
            for _ in range(exponent - 1):
                total = series_product(total, series)
            return total[n]

        return self.assemble(self.operator.symmetric_power(exponent), self.point, source)

    def _generator_power(self, count: int) -> Self:
        return self.derivative(count)

    def derivative(self, order: int = 1) -> Self:
        """The derivative of this order, at the same point.

        >>> DFinite.from_expression("sin(x)").derivative(2).series(4)
        [0, -1, 0, 1/6]
        """
        order = parse_count(order, "the order")
        operator = self.operator.annihilator_of_associate(self.operator.algebra.gen() ** order)
        return self.assemble(
            operator,
            self.point,
            lambda n: self._sequence.value(n + order) * (factorial(n + order) // factorial(n)),
        )

    def integral(self) -> Self:
        """The antiderivative that vanishes at the point.

        >>> DFinite.from_expression("1/(1+x^2)").integral() == "atan(x)"
        True
        """
        operator = self.operator * self.operator.algebra.gen()
        return self.assemble(
            operator, self.point, lambda n: self._sequence.value(n - 1) / n if n else fmpq(0)
        )

    def minimal(self, proven: bool = True) -> Self:
        """The same function, with an operator of the least order; the zero function has the operator 1.

        No operator of lower order, with coefficients that are rational in the variable and the parameters, annihilates
        it. Where that cannot be proven it raises UnsupportedError, or with `proven=False` gives the least order found.

        >>> DFinite("y'' = y", ini="y(0)=1, y'(0)=1").minimal().operator
        Dx - 1
        """
        from hpeval.core.holonomic.minimal import Solution, minimal_operator

        solution = Solution(
            self.operator,
            self._sequence.values(),
            lambda operator: _recurrence(operator, self.point),
            lambda left, source: not self.assemble(left, self.point, source),
        )
        function = self.assemble(minimal_operator(solution, proven), self.point, self._sequence.value)
        function._polynomial = self._polynomial
        return function

    def hadamard(self, other: Any) -> Self:
        """The series whose coefficients are the products of those of two series at the same point.

        >>> DFinite.from_expression("exp(x)").hadamard("1/(1-2*x)") == "exp(2*x)"
        True
        """
        return self.from_coefficients(
            self._sequence * self._operand(other)._sequence, self.variable, self.point
        )

    def compose(self, inner: Any) -> Self:
        """f(g), at the point of g, for an algebraic g whose value there is the point of f. A formula is taken at 0.

        >>> DFinite.from_expression("exp(x)").compose("x/(1-x)").series(4)
        [1, 1, 3/2, 13/6]
        """
        if not isinstance(inner, DFinite):
            names = to_expr(inner).free_variables
            inner = self.from_expression(inner, min(names) if len(names) == 1 else self.variable)
        if not is_zero((center := inner.taylor(1)[0]) - self.point):
            raise UnsupportedError(
                f"the inner function starts at {center}, but the outer is given at {self.point}. Give it at {center}."
            )
        if inner == center:
            return self.assemble(
                inner.operator.algebra.gen(), inner.point, lambda n: fmpq(0) if n else self.taylor(1)[0]
            )
        operator = composition(self.operator, inner._minimal_polynomial(), inner.variable)
        return self.assemble(
            operator, inner.point, lambda n: series_composition(self.taylor(n + 1), inner.taylor(n + 1))[n]
        )

    def _minimal_polynomial(self) -> RationalFunction:
        """If it is not known, it is guessed and then proven."""
        if self._polynomial is not None:
            return self._polynomial
        x = self.variable
        for count in _GUESSED_TERMS:
            series = self.taylor(count)
            if guess := algebraic_relation(series, x, ROOT):
                polynomial = guess.shift(x, -self.point)
                with suppress(InputError):
                    root = self.from_root(polynomial, x, self.point, dict(enumerate(series[: count // 4])))
                    if root == self:
                        return root._minimal_polynomial()
        raise UnsupportedError(
            "the inner function is not known to be algebraic, so the composition need not be D-finite. "
            "If it is algebraic, make it with DFinite.from_algebraic."
        )


def _taylor_values(derivatives: Mapping[int, Expr]) -> dict[int, Constant]:
    return {order: plain(exact(value) / factorial(order)) for order, value in derivatives.items()}


def _recurrence(operator: Operator, point: Constant) -> tuple[Operator, int]:
    """Of the Taylor coefficients at the point; see `series_recurrence`."""
    x, center = operator.variable, rational(point)
    algebra = operator.algebra.with_symbols_of([center])
    moved = with_reduced_roots(algebra([c.shift(x, center) for c in operator.coefficients()]))
    taken = symbols_of(moved.coefficients()) - {x}
    return series_recurrence(moved, next(name for name in ("n", "k", "m", "j", "n_1") if name not in taken))
