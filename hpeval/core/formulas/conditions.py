"""Conditions on the real symbols of a result: comparisons of two formulas, and that a formula is an integer."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from hpeval.errors import InputError
from hpeval.syntax import INFINITY, ZERO, Expr, Operand, as_expr, parse, to_latex

INTEGER = "integer"

# The signs that left - right may have.
SIGNS = {"<": {-1}, "<=": {-1, 0}, ">": {1}, ">=": {0, 1}, "!=": {-1, 1}}

_LATEX = {"<=": r"\le", ">=": r"\ge", "!=": r"\ne"}
_SPELLINGS = str.maketrans({"≤": "<=", "≥": ">=", "≠": "!="})


@dataclass(frozen=True)
class Condition:
    """`relation` is a key of SIGNS, or INTEGER. An inequality holds only where left - right is real."""

    left: Expr
    relation: str
    right: Expr = ZERO

    def __str__(self) -> str:
        if self.relation == INTEGER:
            return f"integer({self.left})"
        return f"{self.left} {self.relation} {self.right}"

    __repr__ = __str__

    def to_latex(self) -> str:
        if self.relation == INTEGER:
            return rf"{to_latex(self.left)} \in \mathbb{{Z}}"
        return f"{to_latex(self.left)} {_LATEX.get(self.relation, self.relation)} {to_latex(self.right)}"

    @property
    def symbols(self) -> frozenset[str]:
        return (self.left - self.right).free_variables

    def at(self, values: Mapping[str, Operand]) -> Condition:
        return Condition(self.left.substitute(values), self.relation, self.right.substitute(values))


def compared(left: Operand, relation: str, right: Operand = 0) -> Condition:
    return Condition(as_expr(left), relation, as_expr(right))


def listed(conditions: Iterable[Condition]) -> str:
    return ", ".join(map(str, conditions))


def read_conditions(given: Any) -> tuple[Condition, ...]:
    """From None, text, a condition, or a list of these.

    >>> read_conditions("0 < x <= 1, integer(m)")
    (0 < x, x <= 1, integer(m))
    """
    if given is None:
        return ()
    if isinstance(given, Condition):
        return (given,)
    if isinstance(given, str):
        items = _items(given.translate(_SPELLINGS)) if given.strip() else ()
        return tuple(condition for item in items for condition in _read(item.strip()))
    if not isinstance(given, list | tuple):
        raise InputError(f'conditions are text, such as "x > 0"; not {type(given).__name__}.')
    return tuple(condition for item in given for condition in read_conditions(item))


def _items(text: str) -> Iterator[str]:
    """The parts between the commas outside all brackets."""
    depth = start = 0
    for place, character in enumerate(text):
        depth += (character in "([{") - (character in ")]}")
        if character == "," and depth <= 0:
            yield text[start:place]
            start = place + 1
    yield text[start:]


def _read(text: str) -> list[Condition]:
    parts = re.split(r"(<=|>=|!=|<|>)", text)
    if len(parts) == 1 and (match := re.fullmatch(r"integer\s*(\(.*\))", text, re.DOTALL)):
        return [Condition(parse(match[1]), INTEGER)]
    if len(parts) == 1 or not all(part.strip() and "=" not in part for part in parts[::2]):
        raise InputError(
            f'"{text[:60]}" is not a condition. Compare two formulas with <, <=, >, >= or !=, as in "abs(x) < 1", or '
            'write "integer(m)". For an equality, put the value into the formula.'
        )
    sides = list(map(parse, parts[::2]))
    conditions = map(Condition, sides, parts[1::2], sides[1:])
    return [condition for condition in conditions if not _is_void(condition)]


def _is_void(condition: Condition) -> bool:
    """As x < oo is."""
    low, high = (condition.left, condition.right)[:: -1 if condition.relation in (">", ">=") else 1]
    if INFINITY not in (*low.walk(), *high.walk()):
        return False
    if (high == INFINITY or low == -INFINITY) and condition.relation != INTEGER:
        return True
    raise InputError(f"oo cannot stand in the condition {condition}.")
