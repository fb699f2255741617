"""Ball arithmetic as tasks. An operand is a task or a ball, real or complex."""

from collections.abc import Iterable
from typing import Any, TypeAlias

from hpeval.bigint.ball import Ball, Enclosure, division_ahead, integer_power, total
from hpeval.splitting.tasks import Task, product_seconds

Lazy: TypeAlias = Task[Any] | Enclosure

_PRODUCTS_PER_DIVISION = 2.5
_PRODUCTS_PER_ROOT = 1.3
_SHORT_BITS = 1000  # Multiplying or dividing by such a number costs next to nothing.


def _size(operand: Lazy) -> float:
    return operand.bits if isinstance(operand, Task) else operand.real.mid.bit_length()


def _itself(value: Enclosure) -> Enclosure:
    return value


def _times(a: Enclosure, b: Enclosure, precision: int) -> Any:
    return a.mul(b, precision)


def _divided(a: Enclosure, b: Enclosure, precision: int) -> Any:
    return a.div(b, precision)


def constant(value: Enclosure) -> Task[Any]:
    return Task(_itself, value, bits=_size(value), parts=1 if isinstance(value, Ball) else 2)


def add(terms: Iterable[Lazy], precision: int) -> Task[Any]:
    return Task(total, tuple(terms), precision, bits=precision)


def multiply(a: Lazy, b: Lazy, precision: int) -> Task[Any]:
    shorter, longer = sorted(_size(operand) or precision for operand in (a, b))
    cost = 0 if shorter < _SHORT_BITS else product_seconds(shorter) * longer / shorter
    return Task(_times, a, b, precision, cost=cost, bits=min(precision, shorter + longer))


def divide(a: Lazy, b: Lazy, precision: int) -> Task[Any]:
    is_short = 0 < _size(b) < _SHORT_BITS
    cost = 0 if is_short else _PRODUCTS_PER_DIVISION * product_seconds(precision)
    ahead = () if is_short else (division_ahead, b, precision)
    return Task(_divided, a, b, precision, cost=cost, bits=precision, stage="division", ahead=ahead)


def power(base: Lazy, exponent: int, precision: int) -> Task[Any]:
    cost = (abs(exponent).bit_length() + abs(exponent).bit_count() - 2) * product_seconds(precision)
    return Task(integer_power, base, exponent, precision, cost=cost, bits=precision)


def root(base: Lazy, degree: int, precision: int, inverse: bool = False) -> Task[Any]:
    """The positive root of a positive real number, or its inverse."""
    cost = _PRODUCTS_PER_ROOT * product_seconds(precision) * (degree - 1).bit_length()
    # A square root multiplies numbers of half the length, but also copies its radicand.
    longest = precision + min(_size(base) or precision, precision / 2) if degree == 2 and not inverse else 0
    return Task(
        Ball.root,
        base,
        degree,
        precision,
        inverse,
        cost=cost,
        bits=precision,
        product_bits=longest,
        stage="roots",
    )
