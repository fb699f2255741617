"""Write out the names in a formula: those of a recipe's `where` table, or those of other recipes."""

import re
from collections.abc import Callable
from dataclasses import replace

from hpeval.errors import InputError, UnsupportedError
from hpeval.syntax import Call, Derivative, Equation, Expr, Text, parse_equations

MAX_EXPANDED_NODES = 200_000
MAX_EXPANDED_DEPTH = 200

# Calls whose arguments are two texts, the equation and `ini`, and `at`.
EQUATION_KINDS = ("ode", "recurrence")

_NAME = re.compile(r"[A-Za-z]\w*|[^\x00-\x7f]")

Meaning = Callable[[str], Expr | None]


def expand(expr: Expr, meaning: Meaning) -> Expr:
    """Write out each name that has a meaning, and the names in those meanings in turn."""
    return _Expansion(meaning).written_out(expr, ())


class _Expansion:
    """A `path` lists the names whose meanings are being written out, the outermost first."""

    def __init__(self, meaning: Meaning) -> None:
        self.meaning = meaning
        self.expanded: dict[str, Expr] = {}

    def written_out(self, expr: Expr, path: tuple[str, ...], variables: frozenset[str] = frozenset()) -> Expr:
        if len(path) > MAX_EXPANDED_DEPTH:
            raise _too_large()
        match expr:
            case Call(kind, (Text(equation), Text(ini), at)) if kind in EQUATION_KINDS:
                texts = self.in_text(equation, path, is_equation=True), self.in_text(ini, path)
                expr = Call(kind, (*map(Text, texts), at))
        names = sorted(expr.free_symbols - variables)
        for name in names:
            if name in path:
                raise InputError(f"{name} is defined in terms of itself: {' -> '.join((*path, name))}.")
            if name not in self.expanded and (inner := self.meaning(name)) is not None:
                self.expanded[name] = self.written_out(inner, (*path, name))
        if values := {name: self.expanded[name] for name in names if name in self.expanded}:
            expr = expr.substitute(values)
        _require_moderate_size(expr)
        return expr

    def in_text(self, text: str, path: tuple[str, ...], is_equation: bool = False) -> str:
        """An entry's equation, or its initial values. Text that uses none of the names stays as it is."""
        names = {name for name in _NAME.findall(text) if self.meaning(name) is not None}
        try:
            given = parse_equations(text, names) if names else []
        except InputError:
            return text  # It may be in one of the looser forms that its own reader takes.
        variables = _variables(given[0], path) if given and is_equation else frozenset()

        def side(expr: Expr) -> Expr:
            expr = self.written_out(expr, path, variables)
            if any(isinstance(node, Text) for node in expr.walk()):
                raise UnsupportedError(f"{text} uses another ode or recurrence entry. Only `at` may do so.")
            return expr

        changed = [replace(each, left=side(each.left), right=side(each.right)) for each in given]
        if changed == given:
            return text
        return ", ".join(str(each if "=" in text else each.left) for each in changed)


def _variables(equation: Equation, path: tuple[str, ...]) -> frozenset[str]:
    """The names that an equation has for its own: its unknown, and its variable, whether shown or implied."""
    whole = equation.left + equation.right
    symbols = whole.free_symbols
    calls = (node for node in whole.walk() if isinstance(node, Call | Derivative))
    shown = {name for node in calls if node.name == equation.unknown for name in node.free_symbols}
    shown |= {name[1] for name in symbols if re.fullmatch("[DTSF][a-z]", name)}
    implied = [name for name in "xtz" if name in symbols][:1]
    return frozenset({*(shown or implied), *path, equation.unknown or ""})


def _require_moderate_size(expr: Expr) -> None:
    level, count = [expr], 0
    for _ in range(MAX_EXPANDED_DEPTH):
        level = [child for node in level for child in node.children]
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
