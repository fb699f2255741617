"""Recipes: named expressions, stored as TOML."""

import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from hpeval.errors import HpevalError, InputError, UnsupportedError
from hpeval.syntax import Call, Expr, Text, children, free_symbols, parse_equations, substitute, to_expr
from hpeval.syntax.files import check_keys, read_toml

FORMAT_VERSION = 1
MAX_EXPANDED_NODES = 200_000
MAX_EXPANDED_DEPTH = 200

_KEYS = ("name", "summary", "source", "value", "check", "where", "version")
_EQUATION_KINDS = ("ode", "recurrence")


@dataclass(frozen=True)
class Recipe:
    """`check` is an independent formula for the same value. Both may use the names in `where`."""

    name: str
    value: Expr
    summary: str = ""
    source: str = ""
    check: Expr | None = None
    where: Mapping[str, Expr] = field(default_factory=dict)

    def expand(self, expr: Expr) -> Expr:
        """The expression with the names of `where` written out."""
        return expand(expr, self.where.get)

    def to_table(self) -> dict[str, Any]:
        texts = {"name": self.name, "summary": self.summary, "source": self.source}
        texts |= {"value": str(self.value), "check": str(self.check or "")}
        table: dict[str, Any] = {key: text for key, text in texts.items() if text}
        return table | (
            {"where": {name: _entry(expr) for name, expr in self.where.items()}} if self.where else {}
        )

    def to_toml(self) -> str:
        table = self.to_table()
        where = table.pop("where", {})
        lines = _assignments(table) + (["", "[where]", *_assignments(where)] if where else [])
        return "\n".join(lines) + "\n"


def expand(expr: Expr, meaning: Callable[[str], Expr | None]) -> Expr:
    """Write out each name that has a meaning, and the names in those meanings in turn."""
    expanded: dict[str, Expr] = {}

    def written_out(expr: Expr, path: tuple[str, ...]) -> Expr:
        if len(path) > MAX_EXPANDED_DEPTH:
            raise _too_large()
        if isinstance(expr, Call) and expr.name in _EQUATION_KINDS:
            expr = _with_initial_values(expr, lambda value: written_out(value, path))
        for name in sorted(free_symbols(expr)):
            if name in path:
                raise InputError(f"{name} is defined in terms of itself: {' -> '.join((*path, name))}.")
            if name not in expanded and (inner := meaning(name)) is not None:
                expanded[name] = written_out(inner, (*path, name))
        result = substitute(expr, expanded) if expanded else expr
        _require_moderate_size(result)
        return result

    return written_out(expr, ())


def _with_initial_values(entry: Call, change: Callable[[Expr], Expr]) -> Call:
    equation, ini, at = entry.args
    assert isinstance(ini, Text)
    given = parse_equations(ini.text)
    changed = [replace(value, right=change(value.right)) for value in given]
    return entry if changed == given else Call(entry.name, (equation, Text(", ".join(map(str, changed))), at))


def _require_moderate_size(expr: Expr) -> None:
    level, count = [expr], 0
    for _ in range(MAX_EXPANDED_DEPTH):
        level = [child for node in level for child in children(node)]
        count += len(level)
        if not level or count > MAX_EXPANDED_NODES:
            break
    if level:
        raise _too_large()


def _too_large() -> UnsupportedError:
    return UnsupportedError(
        f"with its names written out, the formula is past the limit of {MAX_EXPANDED_NODES:,} parts "
        f"or {MAX_EXPANDED_DEPTH} levels."
    )


def read_recipe(path: str | os.PathLike[str]) -> Recipe:
    return recipe_from_table(read_toml(path), str(path))


def recipe_from_table(table: Mapping[str, Any], place: str) -> Recipe:
    """`place` names the table's file in messages."""
    if (version := table.get("version", FORMAT_VERSION)) != FORMAT_VERSION:
        raise UnsupportedError(
            f"{place} has format version {version!r}, not {FORMAT_VERSION}. Upgrade hpeval."
        )
    check_keys(table, _KEYS, place)
    where = table.get("where", {})
    if not isinstance(where, dict):
        raise InputError(f'{place}: "where" must be a table. Put its entries under a line [where].')
    for key in ("name", "value"):
        if key not in table:
            hint = "Move it above [where]." if key in where else f'Add a line: {key} = "..."'
            raise InputError(f"{place} has no {key}. {hint}")
    name, summary, source = (_text(table, key, place) for key in ("name", "summary", "source"))
    formulas = {key: _formula(table[key], f"{place}, {key}") for key in ("value", "check") if key in table}
    entries = {key: _formula(entry, f"{place}, where.{key}") for key, entry in where.items()}
    return Recipe(name, formulas["value"], summary, source, formulas.get("check"), entries)


def _text(table: Mapping[str, Any], key: str, place: str) -> str:
    if not isinstance(text := table.get(key, ""), str):
        raise InputError(f'{place}: {key} must be text in quotes, as in {key} = "...".')
    return text.strip()


def _formula(entry: Any, place: str) -> Expr:
    if isinstance(entry, dict):
        check_keys(entry, (*_EQUATION_KINDS, "ini", "at"), place)
        kinds = [kind for kind in _EQUATION_KINDS if kind in entry]
        if len(kinds) != 1 or "ini" not in entry or "at" not in entry:
            raise InputError(f"{place} needs the keys ini, at, and one of ode and recurrence.")
        equation, ini = (Text(_text(entry, key, place)) for key in (kinds[0], "ini"))
        return Call(kinds[0], (equation, ini, _formula(entry["at"], f"{place}.at")))
    if isinstance(entry, bool):
        raise InputError(f"{place} must be a formula in quotes.")
    try:
        return to_expr(entry)
    except HpevalError as error:
        raise type(error)(f"{place}: {error}") from None


def _entry(expr: Expr) -> str | dict[str, str]:
    match expr:
        case Call(kind, (Text(equation), Text(ini), at)):
            return {kind: equation, "ini": ini, "at": str(at)}
    return str(expr)


def _assignments(table: Mapping[str, Any]) -> list[str]:
    import json

    def quoted(text: str) -> str:
        return json.dumps(text, ensure_ascii=False).replace("\x7f", "\\u007f")

    return [
        f"{key if key.isascii() and key.isidentifier() else quoted(key)} = "
        + (quoted(value) if isinstance(value, str) else "{ " + ", ".join(_assignments(value)) + " }")
        for key, value in table.items()
    ]
