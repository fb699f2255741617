"""Constants of expansions that have no formula, as nodes that the evaluator can enclose.

Each is the limit of a sequence, so it stands in a formula as a `limit` whose term is a `Numeric`.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import count
from typing import Any

from flint import acb

from hpeval.analytic.evaluator import Evaluator
from hpeval.bigint.arb import arb_precision, from_arb
from hpeval.bigint.ball import Enclosure
from hpeval.splitting.tasks import Task
from hpeval.syntax import INFINITY, Expr, Symbol, call

Enclose = Callable[[Evaluator, int], Task[Any]]

_serial = count(1)


@dataclass(frozen=True)
class Numeric(Symbol):
    name: str
    enclose: Enclose = field(compare=False)


def numeric(enclose: Enclose, name: str = "") -> Expr:
    """Two with one name must be equal. By default it is like no other."""
    return call("limit", Numeric(name or f"c{next(_serial)}", enclose), Symbol("n"), INFINITY)


def has_numeric(expr: Expr) -> bool:
    return any(isinstance(node, Numeric) for node in expr.walk())


def stieltjes(order: int) -> Expr:
    """The constant of Stieltjes, which the grammar lacks."""
    return numeric(
        lambda _, bits: Task(_stieltjes, order, bits, bits=bits, is_whole=True), f"stieltjes_{order}"
    )


def _stieltjes(order: int, precision: int) -> Enclosure:
    with arb_precision(precision):
        return from_arb(acb.stieltjes(order))
