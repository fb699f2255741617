"""The JSON report that is left beside a file of digits: what they are, how they were made, how to check them."""

import hashlib
import json
import os
import platform
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import flint
import gmpy2

from hpeval import __version__
from hpeval.api.problem import Problem
from hpeval.api.value import Value
from hpeval.atomic import is_stream, write_atomically
from hpeval.bigint.product import active_path

REPORT_VERSION = 1


def report(problem: Problem, value: Value, checks: Iterable[Mapping[str, Any]] = ()) -> dict[str, Any]:
    """`sha256` is that of the file: the digits and a newline. `checks` lists those that were passed."""
    digest = hashlib.sha256()
    for piece in (*value.pieces(), b"\n"):
        digest.update(piece)
    recipe = problem.recipe
    return {
        "version": REPORT_VERSION,
        "input": problem.title,
        "formula": str(recipe.expand(recipe.value)) if recipe else problem.title,
        "source": recipe.source if recipe else "",
        **value.details(),
        "sha256": digest.hexdigest(),
        "checks": list(checks),
        "versions": {
            "hpeval": __version__,
            "multiplication": active_path(),
            "python": platform.python_version(),
            "python-flint": flint.__version__,
            "gmpy2": gmpy2.version(),
        },
    }


def write_report(
    output: str | os.PathLike[str], problem: Problem, value: Value, checks: Iterable[Mapping[str, Any]] = ()
) -> Path | None:
    """Write OUTPUT.json and return its path, unless the digits went to a device or a pipe."""
    if is_stream(output):
        return None
    path = Path(f"{os.fspath(output)}.json")
    write_atomically(path, [json.dumps(report(problem, value, checks), indent=2).encode(), b"\n"])
    return path
