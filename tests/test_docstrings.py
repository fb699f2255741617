"""Every public name has a docstring with an example, and every example runs."""

import doctest
import re
from functools import cached_property
from importlib import import_module
from inspect import getattr_static
from pathlib import Path
from runpy import run_path
from types import FunctionType

import pytest

ROOT = Path(__file__).parents[1]
PUBLIC = run_path(ROOT / "scripts/public_names.py")["public_objects"]()
MODULES = [
    ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__")
    for path in sorted((ROOT / "hpeval").rglob("*.py"))
    if ">>>" in path.read_text(encoding="utf-8")
]


@pytest.mark.with_arb
@pytest.mark.parametrize("name", MODULES)
def test_examples(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    outcome = doctest.testmod(
        import_module(name), optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
    )
    assert outcome.attempted and not outcome.failed


def public_names():
    """Each function and class that is offered, and the methods and properties that such a class has from hpeval."""
    for each in PUBLIC:
        yield f"{each.__module__}.{each.__name__}", each
        for base in each.__mro__ if isinstance(each, type) else ():
            for name, member in vars(base).items() if base.__module__.startswith("hpeval") else ():
                is_method = isinstance(
                    member, FunctionType | property | cached_property | classmethod | staticmethod
                )
                if is_method and name[0] != "_" and getattr_static(each, name) is member:
                    yield f"{each.__name__}.{name}", member


def test_each_public_name_has_a_definition_and_an_example():
    texts = {name: (member.__doc__ or "").partition(">>>") for name, member in public_names()}
    assert {"hpeval.api.exact.summation", "Operator.lclm", "DFinite.variable", "Value.ball"} <= texts.keys()
    assert [
        name for name, (definition, example, _) in texts.items() if not (definition.strip() and example)
    ] == []


def test_what_the_manual_imports_is_listed_as_public():
    manual = "".join(page.read_text(encoding="utf-8") for page in ROOT.glob("docs/*.md"))
    imports = re.findall(r">>> from (hpeval[\w.]*) import (.*)", manual)
    shown = {getattr(import_module(module), name) for module, names in imports for name in names.split(", ")}
    assert shown and not shown - PUBLIC.keys()
