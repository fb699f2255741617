"""An operator applied to a list of terms, a formula, a sequence or a D-finite function."""

from __future__ import annotations

from contextlib import suppress
from typing import Any, Protocol, runtime_checkable

from hpeval.core.fields.field import NotRational, RationalFunction, rational
from hpeval.core.formulas.constants import Constant, plain, public, read_constant
from hpeval.core.operators.morphisms import rewritten
from hpeval.core.operators.operator import Operator
from hpeval.errors import InputError
from hpeval.syntax import Expr, Symbol, add, call, to_expr


class Terms(list[Any]):
    """A list of exact values that prints as they do."""

    def __repr__(self) -> str:
        return f"[{', '.join(map(str, self))}]"

    @staticmethod
    def of(values: list[Constant]) -> Terms:
        return Terms(map(public, values))


@runtime_checkable
class Operand(Protocol):
    """A sequence or a function that knows its own images."""

    def image_under(self, operator: Operator) -> Any: ...


def applied(operator: Operator, function: Any) -> Any:
    if isinstance(function, list | tuple):
        return _to_terms(operator, function)
    if isinstance(function, Operand):
        return function.image_under(operator)
    return _to_formula(operator, to_expr(function))


def _to_terms(operator: Operator, terms: list[Any] | tuple[Any, ...]) -> Terms:
    """The terms from the index 0 on, as far as the list determines them."""
    if operator.kind not in ("S", "F") or not operator:
        raise InputError(f"a list of terms needs a recurrence operator, and {operator} is none. Use to_S.")
    name = operator.variable
    coefficients = rewritten(operator, "S" + name).coefficients()
    values = list(map(read_constant, terms))
    windows = enumerate(zip(*(values[j:] for j in range(len(coefficients)))))
    try:
        sums = [
            sum(c.substitute({name: n}) * value for c, value in zip(coefficients, window))
            for n, window in windows
        ]
    except ZeroDivisionError:
        raise InputError(f"{operator} has a pole among these indices. Normalise it first.") from None
    return Terms.of(list(map(plain, sums)))


def _to_formula(operator: Operator, expr: Expr) -> RationalFunction | Expr:
    """A formula in normal form; or an element of the field, if the result is rational."""
    from hpeval.core.formulas.symbolic.printing import to_grammar
    from hpeval.core.summation.dfinite.setting import ring_for

    generators, terms = operator.algebra.generators, []
    for exponents, coefficient in operator.terms.items():
        value = expr
        for generator, count in zip(generators, exponents):
            x, image, slope = Symbol(generator.variable), generator.image.to_expr(), generator.slope.to_expr()
            for _ in range(count):
                if generator.is_derivation:
                    value = slope * call("diff", value, x, 1)
                else:
                    moved = value.substitute({x.name: image})
                    value = slope * (moved - value) / (image - x) if generator.slope else moved
        terms.append(coefficient.to_expr() * value)
    discrete = [generator.variable for generator in generators if generator.kind in ("S", "F")]
    continuous = [name for name in operator.algebra.variables if name not in discrete]
    result = to_grammar(ring_for(total := add(*terms), discrete, continuous, generic=True).convert(total))
    with suppress(NotRational):
        return rational(result)
    return result
