"""Sequences that satisfy a linear recurrence with polynomial coefficients.

A closure operation divides only by shifts of the operands' leading coefficients, so its recurrence holds past their
integer zeros. The earlier terms are computed directly from the operands.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from itertools import islice
from typing import TYPE_CHECKING, Any, Self, cast

from hpeval.core.algebra.application import Terms
from hpeval.core.errors import Undefined, brief
from hpeval.core.formulas.constants import Constant, exact, integer_zeros, plain, public
from hpeval.core.holonomic.base import Holonomic, renamed
from hpeval.core.holonomic.formulas import recurrence_of, right_side_recurrence
from hpeval.core.holonomic.reading.equation import LinearEquation, as_equation
from hpeval.core.holonomic.reading.initial import read_initial
from hpeval.core.holonomic.recurrence import Recurrence
from hpeval.core.holonomic.stepping import (
    MAX_SOURCE_TERMS,
    REMEMBERED_TERMS,
    Source,
    Stepper,
    Window,
    check_steps,
)
from hpeval.core.operators.morphisms import shifted
from hpeval.core.operators.operator import Operator
from hpeval.errors import InputError, UnsupportedError
from hpeval.syntax import Expr, parse_count, parse_name, to_expr
from hpeval.syntax.indices import with_plain_index

if TYPE_CHECKING:
    from hpeval.core.holonomic.dfinite import DFinite


class PRecursive(Stepper, Holonomic):
    """PRecursive("u(n+2) = u(n+1) + u(n)", ini="u(0)=0, u(1)=1"), defined from the index `start` on.

    `operator` annihilates it for every n >= `valid_from`.
    """

    def __init__(self, equation: str | Operator | LinearEquation, ini: Any = None) -> None:
        equation = as_equation(equation, "S")
        if equation.kind != "S":
            raise InputError(
                'a sequence needs a recurrence, such as "u(n+1) = 2*u(n)". For a function, use DFinite.'
            )
        rule, multiplier = Recurrence.typed(equation, read_initial(ini, equation))
        name, order = equation.variable, rule.operator.order()
        right, proven, poles = right_side_recurrence(multiplier, equation.rhs, name, rule.start)
        operator = right * rule.operator
        gaps = {n - j for n in poles for j in range(right.order() + 1) if n - j >= proven}
        breaks = [*rule.given, *(n + operator.order() for n in gaps)]
        self._define(operator, rule.first, proven, rule.term, breaks)
        self._gaps = gaps
        singular = [*poles, *integer_zeros(rule.operator.leading_coefficient(), name)]
        self._missing = {
            n + order: rule.free for n in singular if n >= rule.start and n + order not in rule.given
        }
        self._window(max([*rule.given, rule.start + order - 1]) + 1, self._advance)

    @classmethod
    def assemble(
        cls, operator: Operator, start: int, proven: int, source: Source, breaks: Iterable[int] = ()
    ) -> Self:
        """From a polynomial operator that annihilates the sequence for n >= `proven`, which nothing checks.

        `source(n, earlier_terms)` gives the terms from `start` on that the operator does not determine, and those at
        the `breaks`.

        >>> from hpeval.core import OreAlgebra
        >>> PRecursive.assemble(OreAlgebra("Sn")("Sn - 2"), 0, 0, lambda n, _: 3)[:4]
        [3, 6, 12, 24]
        """
        sequence = cls.__new__(cls)
        sequence._define(operator, start, proven, source, breaks)
        return sequence

    @classmethod
    def from_expression(cls, expression: Any, variable: str = "n", start: int | None = None) -> Self:
        """The values of a formula at the integers, with a recurrence that is proven and need not be `minimal`.

        By default it starts at 0, or past its last undefined term.

        >>> PRecursive.from_expression("1/n")[:4]
        [1, 1/2, 1/3]
        """
        expr, variable = with_plain_index(to_expr(expression), parse_name(variable))
        start = None if start is None else parse_count(start, "the start", signed=True)
        operator, proven = recurrence_of(expr, variable, start or 0)

        def source(index: int, _: Window) -> Constant:
            try:
                return plain(exact(expr, {variable: index}))
            except Undefined:
                raise Undefined(
                    f"{expr} is undefined at {variable} = {index}. Choose a later start."
                ) from None

        def is_defined(index: int) -> bool:
            try:
                source(index, [])
            except Undefined:
                return False
            return True

        if start is None:
            start = min(proven, REMEMBERED_TERMS)
            while start > 0 and is_defined(start - 1):
                start -= 1
        return cls.assemble(operator, start, proven, source)

    def _from_formula(self, expr: Expr) -> Self:
        return self.from_expression(expr, self.variable, self.start)

    def term(self, index: Any) -> Any:
        """The exact term of this index, which is u[index].

        >>> PRecursive.from_expression("fibonacci(n)").term(30) == 832040
        True
        """
        return public(self.value(parse_count(index, "the index", signed=True)))

    def __getitem__(self, index: Any) -> Any:
        """u[n] is the term of index n; u[a:b] has those with a <= n < b."""
        if not isinstance(index, slice):
            return self.term(index)
        if index.stop is None:
            raise InputError("a sequence has no end. Give one, as in u[:10].")
        first, stop, step = (
            default if part is None else parse_count(part, "an index", signed=True)
            for part, default in ((index.start, self.start), (index.stop, 0), (index.step, 1))
        )
        if step <= 0:
            raise InputError("the step of a slice must be positive.")
        if first < self.start or first - self.start > 10 * (stop - first):
            return Terms(map(self.term, range(first, stop, step)))
        check_steps((stop - first) // 100)
        return Terms.of(list(islice(self.values(), first - self.start, stop - self.start, step)))

    def __iter__(self) -> Iterator[Any]:
        return map(public, self.values())

    def __contains__(self, value: Any) -> bool:
        raise UnsupportedError("whether a sequence ever takes a value cannot be decided. Look in a slice.")

    def __repr__(self) -> str:
        indices = range(self.start, self.start + min(self._proven - self.start + max(self._order, 1), 10))
        values = ", ".join(f"u({index})={brief(self.value(index))}" for index in indices)
        return f"<PRecursive: {self.operator}; {values}>"

    def __bool__(self) -> bool:
        return self.first_nonzero() is not None

    def _termwise(
        self, other: Self, close: Callable[..., Operator], combine: Callable[..., Constant]
    ) -> Self:
        return self.assemble(
            close(self.operator, renamed(other.operator, self.variable)),
            max(self.start, other.start),
            max(self.regular_from, other.regular_from),
            lambda n, _: combine(self.value(n), other.value(n)),
        )

    def __add__(self, other: Any) -> Self:
        """Both this and the product start where the later operand does."""
        return self._termwise(self._operand(other), Operator.lclm, lambda a, b: a + b)

    def __mul__(self, other: Any) -> Self:
        return self._termwise(self._operand(other), Operator.symmetric_product, lambda a, b: a * b)

    def _power(self, exponent: int) -> Self:
        operator = self.operator.symmetric_power(exponent)
        return self.assemble(operator, self.start, self.regular_from, lambda n, _: self.value(n) ** exponent)

    def _generator_power(self, count: int) -> Self:
        return self.shift(count)

    def shift(self, steps: int = 1) -> Self:
        """The sequence n -> u(n + steps). It starts where u does, or as much later as a shift backward needs.

        >>> PRecursive.from_expression("n!").shift(2)[:3]
        [2, 6, 24]
        """
        steps = parse_count(steps, "a shift", signed=True)
        operator = shifted(self.operator, steps)
        breaks, start = (m - steps for m in self._breaks), max(self.start, self.start - steps)
        proven = max([self._proven, *(n + 1 for n in self._gaps)]) - steps
        return self.assemble(operator, start, proven, lambda n, _: self.value(n + steps), breaks)

    def subsequence(self, stride: int, offset: int = 0) -> Self:
        """The sequence n -> u(stride * n + offset), from n = 0 or the first n that has a term.

        >>> PRecursive.from_expression("fibonacci(n)").subsequence(2, 1)[:4]
        [1, 2, 5, 13]
        """
        stride, offset = parse_count(stride, "the stride"), parse_count(offset, "the offset", signed=True)
        operator = self.operator.annihilator_of_composition(
            stride * self.operator.algebra.field.gen(self.variable) + offset
        )
        start, proven = (-((offset - index) // stride) for index in (self.start, self.regular_from))
        return self.assemble(operator, max(start, 0), proven, lambda n, _: self.value(stride * n + offset))

    def partial_sums(self) -> Self:
        """The sequence n -> u(start) + ... + u(n).

        >>> PRecursive.from_expression("n^3").partial_sums()[:5]
        [0, 1, 9, 36, 100]
        """
        after = self.shift(1)
        return self.assemble(
            after.operator * (after.operator.algebra.gen() - 1),
            self.start,
            after.regular_from,
            lambda n, before: self.value(n) + (before[-1] if before else 0),
        )

    def minimal(self, proven: bool = True) -> Self:
        """The same sequence, with an operator of the least order that annihilates it for all large n.

        `valid_from` may become later, and a sequence that ends has the operator 1. Coefficients are rational in the
        variable and the parameters. Where the least order cannot be proven it raises UnsupportedError, or with
        `proven=False` gives the least order found.

        >>> PRecursive("u(n+2) = 5*u(n+1) - 6*u(n)", ini="u(0)=1, u(1)=3").minimal().operator
        Sn - 3
        """
        from hpeval.core.holonomic.minimal import Solution, minimal_operator

        name, coefficients = self.variable, self.operator.coefficients()
        idle = next(j for j, c in enumerate(coefficients) if c)
        operator = shifted(self.operator.algebra(coefficients[idle:]), -idle).normalize()
        # From here on each step can be undone, so a relation that holds for all large n holds already.
        first = idle + max([self.regular_from, *(n + 1 for n in integer_zeros(coefficients[idle], name))])
        if first - self.start > MAX_SOURCE_TERMS:
            if not proven:
                return self
            raise UnsupportedError(
                "the least order is not proven: the recurrence is singular past the limit of "
                f"{MAX_SOURCE_TERMS:,} terms."
            )
        values = islice(self.values(), first - self.start, None)

        def vanishes(left: Operator, source: Callable[[int], Constant]) -> bool:
            return not self.assemble(left, first, first, lambda n, _: source(n - first))

        least = minimal_operator(Solution(operator, values, lambda each: (each, 0), vanishes, first), proven)
        if least.order() == self.operator.order():
            return self
        return self.assemble(least, self.start, first, lambda n, _: self.value(n))

    def cauchy_product(self, other: Any) -> Self:
        """The sequence n -> the sum of u(k) v(n - k) over 0 <= k <= n, with zeros before each start.

        >>> u = PRecursive.from_expression("binomial(2*n,n)")
        >>> u.cauchy_product(u)[:4]
        [1, 4, 16, 64]
        """
        product = self.generating_function() * self._operand(other).generating_function()
        return cast(Self, product.coefficients(self.variable))

    def generating_function(self, variable: str = "x") -> DFinite:
        """The sum of u(n) x^n as a formal power series at 0. The sequence must not start below 0.

        >>> PRecursive.from_expression("fibonacci(n)").generating_function() == "x/(1-x-x^2)"
        True
        """
        from hpeval.core.holonomic.dfinite import DFinite

        return DFinite.from_coefficients(self, variable)
