"""Errors as the caller of a function sees them: with keywords where the commands have options."""

import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from hpeval.errors import HpevalError, depth_refused

_RENAMED = {"over": "index", "in": "variable", "from": "first", "finite-part": "finite_part"}
_FLAGS = ("significant", "finite_part", "bbp")
_OPTION = (
    r"(?<![^ (])--(over|in|from|finite-part|significant|bbp|assume|at|base|checkpoint|first|index|ini|kind|local"
    r"|memory|path|plot|swap|terms|threads)(?![\w-])"
    r'(?: (DIR\b|N\b|[0-9]+\b|"[^"\n]*"|\w+=\S*\w|(?<=--kind )(?:series|rational)|(?<=--in )\w+(?=\.)))?'
)


def _keyword(option: re.Match[str]) -> str:
    name, value = _RENAMED.get(option[1], option[1]), option[2] or ""
    if name in _FLAGS:
        return f"{name}=True {value}".rstrip()
    return f'{name}="{value}"' if value[:1].isalpha() and value not in ("DIR", "N") else f"{name}={value}"


def _keep_terms_exact_in_sympy() -> None:
    """Where python-flint is installed, SymPy would turn gmpy2's numbers, and so a sequence's terms, into floats."""
    if module := sys.modules.get("sympy.core.sympify"):
        from gmpy2 import mpq, mpz

        for kind in (mpz, mpq):
            module.converter.setdefault(kind, _as_sympy_rational)


def _as_sympy_rational(number: Any) -> Any:
    return sys.modules["sympy"].Rational(int(number.numerator), int(number.denominator))


@contextmanager
def library_call() -> Iterator[None]:
    """For each public function. A command that calls one gets its own words back from `command_message`."""
    _keep_terms_exact_in_sympy()
    try:
        with depth_refused():
            yield
    except HpevalError as error:
        if (message := re.sub(_OPTION, _keyword, str(error))) != str(error):
            vars(error).setdefault("with_options", str(error))
            error.args = (message,)
        raise


def command_message(error: HpevalError) -> str:
    return vars(error).get("with_options", str(error))
