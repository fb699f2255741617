"""Linear conditions on a solution at any points, such as "y(0)=0, y(1) + y'(1) = 2"."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from hpeval.core.holonomic.reading.equation import LinearEquation, linear_parts
from hpeval.core.holonomic.reading.initial import assignments, joined_values
from hpeval.core.holonomic.reading.pasted import clauses, tidied
from hpeval.core.holonomic.reading.system import LinearSystem, derivative_of
from hpeval.errors import HpevalError, InputError
from hpeval.syntax import INFINITY, ONE, ZERO, Call, Derivative, Expr
from hpeval.syntax.binders import is_closed


@dataclass(frozen=True)
class Sample:
    """weight times a derivative of an unknown at a point."""

    weight: Expr
    name: str
    order: int
    point: Expr


@dataclass(frozen=True)
class Condition:
    """The samples add up to the value."""

    samples: tuple[Sample, ...]
    value: Expr
    text: str

    @property
    def is_plain(self) -> bool:
        return len(self.samples) == 1 and self.samples[0].weight == ONE


def read_conditions(text: str, unknowns: Sequence[str], variable: str) -> list[Condition]:
    """Equations between commas, each linear in values of the unknowns and of their derivatives.

    >>> [len(each.samples) for each in read_conditions("y(0)=y(1), 2*y'(0)=3", ["y"], "x")]
    [2, 1]
    """
    conditions = []
    for left, right in reversed(list(assignments(", ".join(clauses(tidied(text))), unknowns))):
        parts = linear_parts(left if right == ZERO else left - right, *unknowns)
        value, written = -parts.pop(ONE) if ONE in parts else ZERO, f"{left}={right}"
        constants = [value, *parts.values(), *(point for node in parts for point in node.children)]
        is_constant = not any(
            variable in each.free_symbols
            or isinstance(node, Derivative)
            or (isinstance(node, Call) and node.name in unknowns)
            for each in constants
            for node in each.walk()
        )
        if not parts or not is_constant or any(len(node.children) != 1 for node in parts):
            raise InputError(
                f"{written} is no condition on {' and '.join(unknowns)} at a point. "
                f'Write one such as "{unknowns[0]}(0)=1".'
            )
        samples = (Sample(weight, *derivative_of(node), node.children[0]) for node, weight in parts.items())
        conditions.append(Condition(tuple(samples), value, written))
    return conditions


def is_unbounded(point: Expr) -> bool:
    """Whether it is oo or arithmetic with it, and not a sum or an integral up to oo.

    >>> is_unbounded(1 - INFINITY)
    True
    """
    return INFINITY in point.walk() and is_closed(point)


def boundary_conditions(equation: LinearEquation, ini: Any) -> list[Condition] | None:
    """The conditions on a function; None for plain values at one point, and for what is no list of conditions.

    >>> from hpeval.core.holonomic.reading.equation import read_equation
    >>> len(boundary_conditions(read_equation("y'' = y"), "y(0)=0, y(1)=1"))
    2
    """
    if not isinstance(ini := joined_values(equation.ini, ini), str) or "=" not in ini:
        return None
    try:
        conditions = read_conditions(ini, [equation.unknown], equation.variable)
    except HpevalError:
        return None
    first, *others = {sample.point for condition in conditions for sample in condition.samples}
    is_plain = not others and not is_unbounded(first) and all(condition.is_plain for condition in conditions)
    return None if is_plain else conditions


def initial_state(system: LinearSystem, ini: Any) -> tuple[Expr, list[Expr]]:
    """A point and the system's vector there, from the values of all its entries.

    >>> from hpeval.core.holonomic.reading.system import read_system
    >>> print(*initial_state(read_system("y' = z, z' = -y"), "z(0)=2, y(0)=3")[1])
    3 2
    """
    ini = joined_values(system.ini, ini)
    conditions = read_conditions(ini, system.unknowns, system.variable) if "=" in str(ini) else []
    plain = {each.samples[0]: each.value for each in conditions if each.is_plain}
    given, points = {(s.name, s.order): value for s, value in plain.items()}, {s.point for s in plain}
    if len(points) != 1 or len(conditions) != len(system.state) or set(given) != set(system.state):
        raise InputError(
            f'solve takes a system with the values of its unknowns at one point, as in --ini "{system.example}". '
            "For digits with other conditions, use hpeval ode."
        )
    return points.pop(), [given[key] for key in system.state]
