"""Find recipes by name: the built-in ones, and those in the folders of HPEVAL_RECIPES.

A user's recipe hides a built-in one of its name in what the user types, but never inside a built-in formula.
"""

import os
import re
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

from hpeval.errors import HpevalError, InputError, UnsupportedError, suggestion
from hpeval.registry.expansion import expand
from hpeval.registry.recipes import Recipe, read_recipe
from hpeval.syntax import Expr, Symbol, Text, to_expr
from hpeval.syntax.vocabulary import CALLABLE_NAMES, METHODS

FOLDERS_VARIABLE = "HPEVAL_RECIPES"

_LONG_NAME = re.compile(r"(?<![A-Za-z_])[A-Za-z][A-Za-z0-9_]+(?![A-Za-z0-9_(\['])")

T = TypeVar("T")


@cache
def _built_in_files() -> dict[str, Path]:
    """By name. Each starts with its line `name = "..."`, so that only those in use need be parsed."""
    package = Path(__file__).parents[1]
    folder = package / "recipes" if (package / "recipes").is_dir() else package.parent / "recipes"
    return {path.read_bytes().split(b'"')[1].decode(): path for path in folder.glob("*.toml")}


_read_once = cache(read_recipe)


def built_in_recipe(name: str) -> Recipe | None:
    path = _built_in_files().get(name)
    return _read_once(path) if path else None


def built_in_definition(expr: Expr) -> Expr | None:
    """The formula of a name such as pi or log(2)."""
    recipe = built_in_recipe(str(expr))
    return recipe.expand(recipe.value) if recipe else None


def is_file_name(text: str) -> bool:
    """Whether a value names a recipe or a formula file, and so is no expression."""
    return text.lower().endswith((".toml", ".cfg"))


def _read_file(path: str | os.PathLike[str]) -> Recipe:
    if not os.fspath(path).lower().endswith(".cfg"):
        return read_recipe(path)
    from hpeval.registry.formula_files.translation import read_formula_file

    return read_formula_file(path)


_MEANT = {
    "gamma": " Write euler for Euler's constant, or gamma(x) for the function.",
    "phi": " Write golden for the golden ratio.",
}


class Registry:
    """The recipes as they are on disk now. A user's broken file is an error only when a name is missing."""

    def __init__(self) -> None:
        self.own: dict[str, Recipe] = {}
        self.problems: list[str] = []
        for folder in map(Path, filter(None, os.environ.get(FOLDERS_VARIABLE, "").split(os.pathsep))):
            if not folder.is_dir():
                self.problems.append(f"{FOLDERS_VARIABLE} names {folder}, which is not a folder.")
            for path in sorted(folder.glob("*.toml")):
                try:
                    recipe = read_recipe(path)
                    self.own.setdefault(recipe.name, recipe)
                except HpevalError as error:
                    self.problems.append(str(error))

    def names(self) -> list[str]:
        return sorted({*_built_in_files(), *self.own})

    def get(self, name: str) -> Recipe | None:
        return self.own.get(name) or built_in_recipe(name)

    def unknown(self, name: str) -> InputError:
        hint = _MEANT.get(name) or (
            suggestion(name, [*self.names(), *sorted(CALLABLE_NAMES)])
            or ' "hpeval recipes" lists the constants.'
        )
        return InputError("\n".join([f"{name[:60]} is not a name that hpeval knows.{hint}", *self.problems]))

    def recipe_for(self, value: object) -> Recipe | None:
        """The recipe that a file name, a recipe's name or another spelling of that name stands for."""
        if isinstance(value, Recipe):
            return value
        if isinstance(value, os.PathLike) or (isinstance(value, str) and is_file_name(value)):
            return _read_file(value)
        return (isinstance(value, str) and self.get(value.strip())) or self.get(str(to_expr(value)))

    def resolve(self, expr: Expr, within: Recipe | None = None) -> Expr:
        """Write out the user's names, and check that the rest are built in. `within` supplies its `where`."""

        def meaning(name: str) -> Expr | None:
            recipe = self.own.get(name)
            return recipe.expand(recipe.value) if recipe else None

        expr = expand(within.expand(expr) if within else expr, meaning)
        for name in sorted(expr.free_symbols - {"i", "oo"} - METHODS):
            if name not in _built_in_files():
                raise self.unknown(name)
        return expr


def spelt_out(given: T) -> T:
    """Text with a formula for each name of a user's recipe, which exact algebra would take for a parameter.

    A single letter stays a variable. In a list or a dict, each value is treated so.
    """
    if not (registry := Registry()).own:
        return given

    def formula(match: re.Match[str]) -> str:
        if (name := match[0]) not in registry.own:
            return name
        expr = registry.resolve(Symbol(name))
        if expr.free_symbols & METHODS or any(isinstance(node, Text) for node in expr.walk()):
            raise UnsupportedError(f"{name} has no formula for exact algebra. Write a letter in its place.")
        return f"({expr})"

    def spelt(value: Any) -> Any:
        if isinstance(value, dict):
            return {key: spelt(item) for key, item in value.items()}
        if isinstance(value, list | tuple):
            return list(map(spelt, value))
        return _LONG_NAME.sub(formula, value) if isinstance(value, str) else value

    return spelt(given)
