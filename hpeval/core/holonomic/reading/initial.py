"""Initial values as written on paper: "u(0)=0, u(1)=1" or "y(1)=0, y'(1)=pi"; or just "0, 1"."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from hpeval.core.holonomic.reading.equation import LinearEquation
from hpeval.core.holonomic.reading.pasted import clauses, tidied
from hpeval.errors import InputError
from hpeval.syntax import (
    ZERO,
    Call,
    Derivative,
    Expr,
    Symbol,
    parse_count,
    parse_equations,
    parse_list,
    to_expr,
)
from hpeval.syntax.values import as_text


@dataclass(frozen=True)
class InitialValues:
    """`values` maps indices to terms, or orders to the derivatives at `point`. `unknown` is the letter used."""

    unknown: str
    values: dict[int, Expr]
    point: Expr = ZERO


def joined_values(pasted: str, ini: Any) -> Any:
    """The values that came with the equation's text, and those given apart."""
    ini = tidied(ini) if isinstance(ini := as_text(ini), str) else ini
    if pasted and ini and not (isinstance(ini, str) and "=" in ini):
        raise InputError(f"the equation already has the values {pasted.strip()}. Give them in one place.")
    return f"{pasted}, {ini}" if pasted and ini else pasted or ini


def read_initial(ini: Any, equation: LinearEquation) -> InitialValues:
    """From text; or from a list or a dict of values, by index or by the order of the derivative at 0."""
    ini = joined_values(equation.ini, ini)
    if isinstance(ini, str) and "=" in ini:
        initial = _from_equations(", ".join(clauses(ini)), equation)
    else:
        if isinstance(ini, str):
            ini = parse_list(ini.strip().removeprefix("[").removesuffix("]")) if ini.strip() else []
        if not isinstance(ini, Mapping | list | tuple | None):
            raise InputError(f'initial values are text, a list or a dict, as in "{_example(equation)}".')
        pairs = ini.items() if isinstance(ini, Mapping) else enumerate(ini or ())
        signed = equation.kind == "S"
        values = {parse_count(index, "an index", signed): _to_value(value) for index, value in pairs}
        initial = InitialValues(equation.unknown, values)
    for value in (initial.point, *initial.values.values()):
        calls = {node.name for node in value.walk() if isinstance(node, Call | Derivative)}
        if equation.variable in value.free_symbols or initial.unknown in calls:
            raise InputError(f'{value} is not a constant. Write initial values as in "{_example(equation)}".')
    return initial


def _to_value(value: Any) -> Expr:
    return value.to_expr() if hasattr(value, "to_expr") else to_expr(value)


def _example(equation: LinearEquation) -> str:
    name = equation.unknown
    return f"{name}(0)=0, {name}(1)=1" if equation.kind == "S" else f"{name}(0)=0, {name}'(0)=1"


def _from_equations(text: str, equation: LinearEquation) -> InitialValues:
    values: dict[int, Expr] = {}
    places = set()
    for left, value in assignments(text):
        name, order, at = _target(left, equation)
        if equation.kind == "S":
            if order or (index := at.as_integer()) is None:
                raise InputError(f'{left} is no term of a sequence. Write "{_example(equation)}".')
            order, at = index, ZERO
        if values.setdefault(order, value) != value:
            raise InputError(
                f"{left} is given twice, or at two points. Give each value once, all at one point."
            )
        places.add((name, at))
    if len(places) > 1:
        raise InputError(
            f'initial values are of one function at one point, as in "{_example(equation)}"; not "{text}".'
        )
    name, point = places.pop()
    if name != equation.unknown and equation.is_named:
        raise InputError(
            f'the equation is in {equation.unknown}, not in {name}. Write "{_example(equation)}".'
        )
    return InitialValues(name, values, point)


def assignments(text: str, unknowns: Sequence[str] = ()) -> Iterator[tuple[Expr, Expr]]:
    """The two sides of each equation, the last first. u(0)=u(1)=1 gives both the last value."""
    pieces = re.split("=+", text)
    is_link = [0 < k < len(pieces) - 1 and not re.search(",", piece) for k, piece in enumerate(pieces)]
    text = "=".join(f"{piece}, {piece}" if link else piece for piece, link in zip(pieces, is_link))
    known: dict[Expr, Expr] = {}
    marks = [
        f"{name}'=0" for name in unknowns if len(unknowns) > 1
    ]  # The parser knows an unknown by its prime.
    for item in reversed(parse_equations(", ".join([*marks, text]))[len(marks) :]):
        known[item.left] = known.get(item.right, item.right)
        yield item.left, known[item.left]


def _target(left: Expr, equation: LinearEquation) -> tuple[str, int, Expr]:
    """The name, the order of the derivative and the argument."""
    match left:
        case Call(name, (at,)):
            return name, 0, at
        case Derivative(name, order, Expr() as at):
            return name, order, at
        case Symbol(name) if equation.kind == "S" and (parts := re.fullmatch(r"(\D+?)_?([0-9]{1,9})", name)):
            return parts[1], 0, to_expr(int(parts[2]))
    raise InputError(f'{left} is not an initial value. Write them as in "{_example(equation)}".')
