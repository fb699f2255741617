"""The JSON report that is left beside a file of digits: what they are, how they were made, how to check them."""

import json
import os
import platform
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

import flint
import gmpy2

from hpeval import __version__
from hpeval.api.problem import Problem
from hpeval.api.value import Value
from hpeval.atomic import is_stream, write_atomically
from hpeval.bigint.product import active_path

if TYPE_CHECKING:
    from hpeval.api.verification.second_run import Check

REPORT_VERSION = 1


def report(problem: Problem, value: Value, check: "Check | None" = None) -> dict[str, Any]:
    """`sha256` is that of the file: the digits and a newline. `hash` is floor(|x| base^digits) modulo 2^61 - 1."""
    sha256, residues = value.digest
    return {
        "version": REPORT_VERSION,
        "input": problem.title,
        "formula": problem.formula,
        "source": problem.recipe.source if problem.recipe else "",
        **value.details(),
        "sha256": sha256,
        **dict(zip(("hash", "imaginary_hash"), residues)),
        "checks": [check.to_json()] if check else [],
        "versions": {
            "hpeval": __version__,
            "multiplication": active_path(),
            "python": platform.python_version(),
            "python-flint": flint.__version__,
            "gmpy2": gmpy2.version(),
        },
    }


def report_path(output: str | os.PathLike[str]) -> Path:
    return Path(f"{os.fspath(output)}.json")


def write_report(output: str | os.PathLike[str], fields: Mapping[str, Any]) -> None:
    """Leave a report beside the digits, unless they went to a device or a pipe."""
    if not is_stream(output):
        write_atomically(report_path(output), [json.dumps(fields, indent=2).encode(), b"\n"])
