"""Read what callers pass: points and values, names, and counts such as 1e6 or 2k."""

import re
import sys
from collections.abc import Container, Mapping
from numbers import Rational
from typing import Any

from flint import fmpq, fmpz

from hpeval.errors import InputError, UnsupportedError
from hpeval.syntax.parser import parse
from hpeval.syntax.tree import CONSTANTS, Expr, Number, Pow, Symbol, call
from hpeval.syntax.vocabulary import CONSTANT_SPELLINGS

MAX_COUNT_DIGITS = 1000

_GROUPED = re.compile(r"[0-9]{1,3}([,' \u00a0\u202f])[0-9]{3}(\1[0-9]{3})*")
_SUFFIXED = re.compile(r"([0-9][0-9_.]*) ?(k|m|g|b|t|thousand|million|billion|trillion)", re.IGNORECASE)
_SUFFIX_EXPONENTS = {"k": 3, "thousand": 3, "m": 6, "million": 6, "g": 9, "b": 9, "billion": 9}


def is_sympy(value: object) -> bool:
    return isinstance(value, getattr(sys.modules.get("sympy"), "Basic", ()))


def as_text(value: Any, signed: Container[str] = ()) -> Any:
    """Text for a SymPy object, a list of its equations, or a dict such as {"y'(0)": 1}. All else stays as it is.

    `signed` names the symbols that may be negative in the bounds of SymPy's sums.

    >>> as_text({"y(0)": 0, "y'(0)": "1/2"}), as_text({0: 1})
    ("y(0) = 0, y'(0) = 1/2", {0: 1})
    """
    if is_sympy(value):
        from hpeval.syntax.from_sympy import sympy_text

        return sympy_text(value, signed)
    if isinstance(value, Mapping) and any("(" in str(key) or "[" in str(key) for key in value):
        return ", ".join(f"{as_text(key)} = {to_expr(item)}" for key, item in value.items())
    if (
        isinstance(value, list | tuple)
        and value
        and all(is_sympy(item) and item.is_Equality for item in value)
    ):
        return ", ".join(map(as_text, value))
    return value


def to_expr(value: object) -> Expr:
    """A tree from text, from a SymPy expression, or from an exact number of Python, gmpy2 or FLINT."""
    if isinstance(value, Expr):
        return value
    if isinstance(value, str):
        return parse(value)
    if isinstance(value, fmpz | fmpq):
        return Number(fmpq(value))
    if isinstance(value, Rational) or type(value).__name__ in ("mpz", "xmpz", "mpq"):
        return Number(fmpq(int(value.numerator), int(value.denominator)))  # type: ignore[attr-defined]
    if is_sympy(value):
        return parse(as_text(value))
    if isinstance(value, float | complex) or type(value).__name__ in ("mpfr", "mpf", "mpc", "Decimal"):
        text = str(value).strip("()").replace("j", "*i")
        raise InputError(
            f'the floating-point number {value} may not be the number you mean. Quote it: "{text}".'
        )
    raise InputError(f"expected text or an exact number, not {type(value).__name__}.")


def to_term(value: object, index: str) -> tuple[Expr, str]:
    """A term and the index that is given beside it. As inside sum(...), an index i is renamed if there is an I."""
    if not isinstance(value, str) or (index not in CONSTANTS and index not in CONSTANT_SPELLINGS):
        return to_expr(value), index
    binder = call("sum", parse(value, names=CONSTANT_SPELLINGS), Symbol(index), 0, 0)
    term, renamed, *_ = binder.substitute(CONSTANT_SPELLINGS).children
    return term, str(renamed)


def parse_name(value: object, what: str = "the variable") -> str:
    """The name of a variable. `what` names it in errors."""
    name = str(value) if isinstance(value, Expr) else as_text(value)
    if not isinstance(name, str) or not name.isidentifier() or parse(name) != Symbol(name):
        raise InputError(f"{what} must be the name of a variable, such as n or x; not {value!r}.")
    return name


def parse_count(value: object, what: str, signed: bool = False) -> int:
    """A whole number written 1000000, 1e6, 10^6, 1,000,000, 1_000_000 or 1M. `what` names it in errors."""
    if isinstance(value, float) and value.is_integer():
        value = repr(value).removesuffix(".0")
    if isinstance(value, str):
        value = _plain_count(value.strip(), what)
    try:
        expr = None if isinstance(value, bool | float) else to_expr(value)
    except InputError:
        expr = None
    if expr is not None and any(map(_is_huge, expr.walk())):
        raise UnsupportedError(f"{what} is past the limit of 10^{MAX_COUNT_DIGITS}.")
    if not isinstance(expr, Number) or expr.value.q != 1 or (expr.value < 0 and not signed):
        shown = str(value if expr is None else expr)[:40]
        kind = "an integer" if signed else "a whole number, 0 or more"
        raise InputError(f"{what} must be {kind}, such as 1000, 1e6 or 2k; not {shown!r}.")
    return int(expr.value.p)


def _is_huge(expr: Expr) -> bool:
    """A number past the limit, or a power of whole numbers that was too long to be folded."""
    match expr:
        case Number(value):
            return bool(abs(value) >= fmpz(10) ** MAX_COUNT_DIGITS)
        case Pow(Number(base), Number(exponent)):
            return bool(base.q == exponent.q == 1 and abs(base) > 1 and exponent > 0)
    return False


def _plain_count(text: str, what: str) -> str:
    if re.fullmatch(r"[1-9][0-9]{0,2}(\.000)+", text):
        raise InputError(f"{what} {text!r} is ambiguous, as a point may group digits. Leave the points out.")
    if match := _GROUPED.fullmatch(text):
        return text.replace(match[1], "")
    if match := _SUFFIXED.fullmatch(text):
        return f"{match[1]}e{_SUFFIX_EXPONENTS.get(match[2].lower(), 12)}"
    if re.fullmatch(r"[0-9]+,[0-9]+[a-z0-9]*", text, re.IGNORECASE):
        raise InputError(
            f"{what} {text!r} has a decimal comma, or a comma out of place. Write a point, or none."
        )
    return text
