"""Right division of operators in one generator, and Euclid's algorithm."""

from __future__ import annotations

from typing import TYPE_CHECKING

from hpeval.core.fields.field import RationalFunction
from hpeval.core.fields.radicals import reduced
from hpeval.errors import InputError

if TYPE_CHECKING:
    from hpeval.core.operators.operator import Operator


def quo_rem(remainder: Operator, divisor: Operator) -> tuple[Operator, Operator]:
    if not divisor:
        raise InputError("cannot divide by the zero operator.")
    order = divisor.order(divisor.algebra.generator.name)
    multiples = [divisor]
    quotient: dict[tuple[int, ...], RationalFunction] = {}
    for _ in range(remainder.order() - order):
        multiples.append(multiples[-1].times_generator())
        if multiples[-1].order() <= multiples[-2].order():
            raise InputError(f"cannot divide by {divisor}: sigma takes its leading coefficient to zero.")
    while (excess := remainder.order() - order) >= 0:
        quotient[excess,] = remainder.leading_coefficient() / multiples[excess].leading_coefficient()
        remainder -= quotient[excess,] * multiples[excess]
    return divisor.algebra.from_terms(quotient), remainder


def gcrd(first: Operator, second: Operator) -> Operator:
    while second:
        first, second = second.normalize(), (first % second).normalize()
    return first


def with_reduced_roots(operator: Operator) -> Operator:
    """With each coefficient `reduced`. That may bring new symbols, as sqrt(a)^2 brings a.

    >>> from hpeval.core import OreAlgebra
    >>> with_reduced_roots(OreAlgebra("Dx", parameters="i")("Dx + i^2"))
    Dx - 1
    """
    values = list(map(reduced, operator.coefficients()))
    return operator.algebra.with_symbols_of(values)(values)


def reduced_gcrd(first: Operator, second: Operator) -> Operator:
    """`gcrd`, where symbols such as i and sqrt(2) obey their relations. The leading coefficient is free of them."""
    tidy = with_reduced_roots
    first, second = tidy(tidy(first).monic()), tidy(second)
    while second:
        first, second = (monic := tidy(second.monic())), tidy(first % monic)
    return first.normalize()


def xgcrd(first: Operator, second: Operator) -> tuple[Operator, Operator, Operator]:
    one, zero = first.algebra(1), first.algebra(0)
    old, new = _normalized_row(first, one, zero), _normalized_row(second, zero, one)
    while new[0]:
        quotient, remainder = quo_rem(old[0], new[0])
        old, new = new, _normalized_row(remainder, old[1] - quotient * new[1], old[2] - quotient * new[2])
    return old


def _normalized_row(first: Operator, u: Operator, v: Operator) -> tuple[Operator, Operator, Operator]:
    """All three times the function that normalises the first."""
    scale = first.algebra(
        first.normalize().leading_coefficient() / first.leading_coefficient() if first else 1
    )
    return scale * first, scale * u, scale * v
