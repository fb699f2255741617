"""What sequences and functions share: the ring operations that follow from sum, product and the test for zero."""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import Any, Self

from hpeval.core.algebra import published
from hpeval.core.fields.field import RationalFunction, symbols_of
from hpeval.core.operators.division import with_reduced_roots
from hpeval.core.operators.morphisms import rewritten
from hpeval.core.operators.operator import Operator
from hpeval.errors import InputError, UnsupportedError
from hpeval.syntax import Expr, to_expr


def simplified(operator: Operator) -> Operator:
    """With the powers of roots multiplied out, and of the type that users hold."""
    result = with_reduced_roots(published(operator))
    if not result:
        raise UnsupportedError("an equation vanishes by a relation among its roots. Write letters for them.")
    return result


def renamed(operator: Operator, variable: str) -> Operator:
    generator = operator.algebra.generator
    if generator.variable == variable:
        return operator
    if variable in symbols_of(operator.coefficients()):
        raise InputError(
            f"{variable} is the variable of one operand and a parameter of the other. Rename one."
        )
    return rewritten(operator, generator.kind + variable)


class Holonomic(ABC):
    """Immutable. The other operand may also be a number, or a formula in the variable."""

    operator: Operator
    __hash__ = None  # type: ignore[assignment]

    @property
    def variable(self) -> str:
        """The name of the index of a sequence, or of the argument of a function.

        >>> from hpeval import PRecursive
        >>> PRecursive("a(k+1) = 2*a(k)", ini="a(0)=1").variable
        'k'
        """
        return self.operator.variable

    @abstractmethod
    def _from_formula(self, expr: Expr) -> Self:
        """The formula as an object that combines with this one."""

    @abstractmethod
    def __add__(self, other: Any) -> Self: ...

    @abstractmethod
    def __mul__(self, other: Any) -> Self: ...

    @abstractmethod
    def __bool__(self) -> bool:
        """Whether it is not identically zero: a decision."""

    @abstractmethod
    def _power(self, exponent: int) -> Self:
        """For an exponent of 1 or more."""

    @abstractmethod
    def _generator_power(self, count: int) -> Self:
        """The shift or the derivative, applied so many times."""

    def image_under(self, operator: Operator) -> Self:
        """operator(self), for a shift or a difference on a sequence, and for a derivative on a function.

        >>> from hpeval.core import OreAlgebra
        >>> from hpeval import PRecursive
        >>> PRecursive.from_expression("n^2").image_under(OreAlgebra("Fn").gen())[:4]
        [1, 3, 5, 7]
        """
        if not operator:
            return self * 0
        if operator.kind not in (("S", "F") if self.operator.kind == "S" else ("D", "T")):
            raise InputError(
                f"{operator} does not act on this. Use a shift for a sequence, a derivative for a function."
            )
        own = renamed(rewritten(operator, self.operator.kind + operator.variable), self.variable)
        first, *others = (self._generator_power(j) * c for j, c in enumerate(own.coefficients()) if c)
        return sum(others, first)

    def _operand(self, other: Any) -> Self:
        if isinstance(other, Holonomic):
            if other.operator.kind != self.operator.kind:
                raise InputError(
                    "a sequence and a function do not mix. Use coefficients() or generating_function()."
                )
            return other  # type: ignore[return-value]
        return self._from_formula(other.to_expr() if isinstance(other, RationalFunction) else to_expr(other))

    def __radd__(self, other: Any) -> Self:
        return self + other

    def __rmul__(self, other: Any) -> Self:
        return self * other

    def __neg__(self) -> Self:
        return self * -1

    def __sub__(self, other: Any) -> Self:
        return self + -self._operand(other)

    def __rsub__(self, other: Any) -> Self:
        return -self + other

    def __truediv__(self, other: Any) -> Self:
        if isinstance(other, Holonomic):
            raise UnsupportedError(
                "a quotient need not satisfy a linear equation. Divide by a number or a formula."
            )
        return self * (1 / to_expr(other))

    def __pow__(self, exponent: int) -> Self:
        if not isinstance(exponent, int) or exponent < 0:
            raise UnsupportedError(
                f"a power {exponent} need not satisfy a linear equation. Use a whole number."
            )
        return self._power(exponent) if exponent else self._operand(1)

    def __eq__(self, other: object) -> bool:
        if isinstance(other, Holonomic):
            return other is self or (other.operator.kind == self.operator.kind and not self - other)
        is_number = isinstance(other, float) or hasattr(other, "denominator")
        return not self - other if is_number or isinstance(other, str | Expr) else NotImplemented
