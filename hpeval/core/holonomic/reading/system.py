"""A system of linear differential equations, such as "y' = z, z' = -y", as v' = A v + f.

The vector v has each unknown and its derivatives below the highest. The derivatives of one entry of v are rows a_k
times v, with a_(k+1) = a_k' + a_k A, and the first linear relation among those rows is that entry's own equation.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

from hpeval.core.fields.field import RationalFunction, rational
from hpeval.core.fields.linear import dot, gauss_jordan, identity, nullspace
from hpeval.core.fields.polynomials import common_denominator
from hpeval.core.fields.radicals import reduced
from hpeval.core.formulas.constants import exact, is_zero, plain
from hpeval.core.holonomic.reading.equation import LinearEquation, linear_parts, rational_in
from hpeval.core.holonomic.reading.pasted import clauses, is_value, tidied
from hpeval.errors import InputError, UnsupportedError
from hpeval.syntax import (
    CONSTANTS,
    FUNCTIONS,
    ONE,
    ZERO,
    Call,
    Derivative,
    Expr,
    Number,
    Symbol,
    add,
    free_symbols,
    parse_equations,
)

MAX_SYSTEM_SIZE = 40

_EXAMPLE = "y' = z, z' = -y"

Rows = list[list[RationalFunction]]


@dataclass(frozen=True, eq=False)
class LinearSystem:
    """v' = matrix v + weights forcing. `state` has the name and the order of each entry of v."""

    variable: str
    state: tuple[tuple[str, int], ...]
    matrix: Rows
    weights: Rows
    forcing: tuple[Expr, ...]
    ini: str = ""

    @property
    def unknowns(self) -> list[str]:
        return [name for name, order in self.state if not order]

    @property
    def example(self) -> str:
        """Initial values, for a message."""
        return ", ".join(f"{name}{chr(39) * order}(0)=1" for name, order in self.state)

    @cached_property
    def _homogeneous(self) -> Rows:
        """The matrix of a larger system, in which each right side and its derivatives are unknowns too."""
        from hpeval.core.holonomic.formulas import differential_equation_of

        rows, zero = [list(row) for row in self.matrix], rational(0)
        for place, function in enumerate(self.forcing):
            if function == ZERO:
                continue
            own = differential_equation_of(function, self.variable).companion_matrix()
            size, order = len(rows), len(own)
            firsts = [row[place] for row in self.weights] + [zero] * (size - len(self.weights))
            rows = [row + [first, *[zero] * order][:order] for row, first in zip(rows, firsts)]
            rows += ([zero] * size + row for row in own)
        return rows

    def equation_of(self, name: str) -> LinearEquation:
        """A homogeneous equation that this unknown obeys in every solution.

        >>> read_system("y' = z, z' = x*y").equation_of("z").operator()
        x*Dx^2 - Dx - x^2
        """
        columns = list(zip(*self._homogeneous))
        rows = [identity(len(columns))[self.state.index((name, 0))]]
        for _ in columns:
            last = rows[-1]
            rows.append(
                [reduced(a.derivative(self.variable) + dot(last, column)) for a, column in zip(last, columns)]
            )
            if relations := nullspace(list(zip(*rows))):
                break
        return LinearEquation("D", name, self.variable, tuple(reduced(c).to_expr() for c in relations[0]))


class SystemSeries:
    """The Taylor coefficients of v at a point, as matrices that multiply v(point) with a 1 appended.

    With a common denominator q, the system is q v' = B v + g. At a simple root of q, the values must obey the
    `constraints`: those rows times the same vector are zero.
    """

    def __init__(self, system: LinearSystem, point: Expr) -> None:
        from hpeval.core.holonomic.taylor import taylor_source

        x, size, centre = system.variable, len(system.state), exact(point)
        scale = common_denominator(entry for row in system.matrix for entry in row)

        def moved(value: RationalFunction) -> list[RationalFunction]:
            return [*reduced(value.shift(x, centre)).coefficients(x), rational(0)]

        self.point, self._q = point, moved(scale)
        self._b = [[moved(entry * scale) for entry in row] for row in system.matrix]
        sides = (
            add(*((w * scale).to_expr() * f for w, f in zip(row, system.forcing) if w and f != ZERO))
            for row in system.weights
        )
        self._g = [taylor_source(side, x, plain(centre)) for side in sides]
        self._terms = [identity(size + 1)[:-1]]
        self._is_singular = is_zero(self._q[0])
        if self._is_singular and is_zero(self._q[1]):
            raise self._undetermined()
        self.constraints = self._right(0) if self._is_singular else []

    def _undetermined(self) -> UnsupportedError:
        return UnsupportedError(
            f"the system is singular at {self.point}, and its values there do not determine a power series. "
            "Give the values at another point."
        )

    def _right(self, n: int) -> Rows:
        """The coefficient of the n-th power in B v + g - q v', from the terms that are known."""
        rows = []
        for i, source in enumerate(self._g):
            parts = [
                (c, self._terms[n - j][k])
                for k, b in enumerate(self._b[i])
                for j, c in enumerate(b)
                if 0 <= n - j < len(self._terms)
            ]
            parts += [
                (-c * (n + 1 - j), self._terms[n + 1 - j][i])
                for j, c in enumerate(self._q)
                if 0 <= n + 1 - j < len(self._terms)
            ]
            row = [
                dot([c for c, _ in parts], [term[j] for _, term in parts]) for j in range(len(self._g) + 1)
            ]
            rows.append([*row[:-1], row[-1] + source(n)])
        return rows

    def coefficient(self, n: int) -> Rows:
        while (m := len(self._terms)) <= n:
            if self._is_singular:
                left = [
                    [m * self._q[1] * int(i == k) - b[0] for k, b in enumerate(row)]
                    for i, row in enumerate(self._b)
                ]
                term = _solved(left, self._right(m))
            else:
                term = [[entry / (m * self._q[0]) for entry in row] for row in self._right(m - 1)]
            if term is None:
                raise self._undetermined()
            self._terms.append([list(map(reduced, row)) for row in term])
        return self._terms[n]


def _solved(left: Rows, right: Rows) -> Rows | None:
    """X with left X = right; None if `left` is singular."""
    found = gauss_jordan(([*first, *second] for first, second in zip(left, right)), reduced)
    return None if found is None else found[1]


def is_system(text: object) -> bool:
    """Whether the text has several equations, initial values aside."""
    parts = [part for part in clauses(tidied(text)) if not is_value(part)] if isinstance(text, str) else []
    return len(parts) > 1 and all("=" in part for part in parts)


def read_system(text: str, resolve: Callable[[Expr], Expr] = lambda name: name) -> LinearSystem:
    """As many equations as unknowns, which can be solved for the highest derivatives. `resolve` writes out a name.

    >>> read_system("x'' = -y, y' = t*x").state
    (('x', 0), ('x', 1), ('y', 0))
    """
    parts = clauses(tidied(text))
    equations = parse_equations(", ".join(part for part in parts if not is_value(part)))
    sides = [_with_primes(equation.left - equation.right) for equation in equations]
    found = (node for side in sides for node in side.walk())
    names = list(dict.fromkeys(node.name for node in found if isinstance(node, Derivative)))
    if len(names) != len(sides):
        raise InputError(
            f"there are {len(sides)} equations, and derivatives of {len(names)} unknown function"
            f'{"s" * (len(names) != 1)}. A system has as many of each, as in "{_EXAMPLE}".'
        )
    first = next(
        (node.name for node in _with_primes(equations[0].left).walk() if isinstance(node, Derivative)),
        names[0],
    )
    names.sort(key=lambda name: name != first)
    variable = _variable(sides, names)
    known = {
        name: resolve(Symbol(name))
        for side in sides
        for name in sorted(side.free_symbols - {variable, *names})
    }
    rows = [linear_parts(side.substitute(known), *names) for side in sides]
    forcing = tuple(-row.pop(ONE) if ONE in row else ZERO for row in rows)
    return _system(variable, names, rows, forcing, ", ".join(filter(is_value, parts)))


def _with_primes(expr: Expr) -> Expr:
    """With y'(t) for diff(y, t) and diff(y(t), t), as which dy/dt is read too."""
    match expr:
        case Call("diff", (Symbol(name) | Call(name, (Symbol(),)), Symbol() as variable, Number(order))):
            if name not in FUNCTIONS and name != variable.name and order.q == 1 and order > 0:
                return Derivative(name, int(order.p), variable)
    return expr.map_children(_with_primes)


def _variable(sides: Sequence[Expr], names: Sequence[str]) -> str:
    nodes = (node for side in sides for node in side.walk() if getattr(node, "name", None) in names)
    arguments = {argument for node in nodes for argument in node.children}
    if len(arguments) > 1 or not all(isinstance(argument, Symbol) for argument in arguments):
        raise UnsupportedError(
            "the unknowns must be taken at the variable alone. Give their values in --ini."
        )
    free = free_symbols(*sides) - CONSTANTS
    letters = [name for name in "xtzsr" if name not in names]
    return (
        str(arguments.pop())
        if arguments
        else next((name for name in letters if name in free), [*letters, "tau"][0])
    )


def _system(
    variable: str, names: Sequence[str], rows: Sequence[dict[Expr, Expr]], forcing: tuple[Expr, ...], ini: str
) -> LinearSystem:
    tables: list[dict[tuple[str, int], RationalFunction]] = [{} for _ in rows]
    for table, row in zip(tables, rows):
        for node, coefficient in row.items():
            key = derivative_of(node)
            table[key] = reduced(table.get(key, rational(0)) + rational_in(coefficient, variable))
    tops = [(name, max(order for table in tables for each, order in table if each == name)) for name in names]
    if sum(order for _, order in tops) > MAX_SYSTEM_SIZE:
        raise UnsupportedError(
            f"the orders of the system add up to more than the limit of {MAX_SYSTEM_SIZE}."
        )
    state, zero = [(name, k) for name, order in tops for k in range(order)], rational(0)
    right = [
        [*(-table.get(key, zero) for key in state), *unit] for table, unit in zip(tables, identity(len(rows)))
    ]
    if (solved := _solved([[table.get(key, zero) for key in tops] for table in tables], right)) is None:
        raise UnsupportedError(
            f'the system cannot be solved for the highest derivatives of its unknowns. Write it as in "{_EXAMPLE}".'
        )
    units = identity(len(state) + len(rows))
    derivatives = dict(zip(state, units)) | dict(zip(tops, solved))
    full = [derivatives[name, k + 1] for name, k in state]
    matrix, weights = [row[: len(state)] for row in full], [row[len(state) :] for row in full]
    return LinearSystem(variable, tuple(state), matrix, weights, forcing, ini)


def derivative_of(node: Expr) -> tuple[str, int]:
    """The name and the order in y, y(x) or y''(x)."""
    return str(getattr(node, "name", "")), node.order if isinstance(node, Derivative) else 0
