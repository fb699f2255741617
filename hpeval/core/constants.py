"""Exact constants: rational functions of parameters, of square roots, and of symbols named like log(2).

Parameters, square roots of primes and one of pi and e are algebraically independent, so a constant in those
that does not look zero is not zero. Of any other, only an enclosure can show that.
"""

from collections.abc import Callable, Mapping
from typing import Any

from flint import fmpq

from hpeval.core.field import RationalFunction, rational
from hpeval.core.solving.radicals import radicals_in, reduced
from hpeval.core.terms import value_at
from hpeval.errors import UnsupportedError
from hpeval.syntax import CONSTANTS, Expr, Number, free_symbols, to_expr

Constant = Any  # An fmpq wherever that is enough, since it is much quicker; else a RationalFunction.


def exact(expr: Expr, point: Mapping[str, int] | None = None) -> RationalFunction:
    return rational(expr) if isinstance(expr, Number) else value_at(expr, point).as_rational()


def plain(value: Any) -> Constant:
    """In its one reduced form."""
    if not isinstance(value, RationalFunction):
        return fmpq(value)
    value = reduced(value)
    return value.as_number() if value.is_number() else value


def is_zero(value: Constant, is_apart: Callable[[Expr], bool] = lambda _: False) -> bool:
    """A decision. `is_apart` may show by an enclosure that an expression is not zero."""
    if not isinstance(value := plain(value), RationalFunction):
        return not value
    for factor, count in value.factor()[1]:
        if count > 0 and not _is_independent(factor) and not is_apart(factor.to_expr()):
            raise UnsupportedError(
                f"cannot decide whether {factor} is zero. Write these constants in one form."
            )
    return False


def _is_independent(value: RationalFunction) -> bool:
    roots = {
        name for name in radicals_in(value) if name == "i" or not free_symbols(to_expr(name)) & CONSTANTS
    }
    others = {name for name in value.symbols() - roots if name in CONSTANTS or not name.isidentifier()}
    return others <= {"pi"} or others <= {"e"} or others <= {"sqrt(pi)"}
