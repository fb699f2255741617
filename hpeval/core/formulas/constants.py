"""Exact constants: rational functions of parameters, of square roots, and of symbols named like log(2).

Parameters, square roots of primes and one of pi and e are algebraically independent, so a constant in those
that does not look zero is not zero. Of any other, only an enclosure can show that.
"""

from collections.abc import Mapping
from typing import Any

from flint import fmpq
from gmpy2 import mpq, mpz

from hpeval.core.fields.field import RationalFunction, rational
from hpeval.core.fields.radicals import reduced
from hpeval.core.formulas.functions.enclosures import is_apart
from hpeval.core.formulas.symbols import check_nonzero, is_decisive
from hpeval.core.formulas.terms import value_at
from hpeval.errors import UnsupportedError
from hpeval.syntax import PI, Expr, Number, as_expr, call, to_expr

Constant = Any  # An fmpq wherever that is enough, since it is much quicker; else a RationalFunction.


def exact(expr: Expr, point: Mapping[str, int] | None = None) -> RationalFunction:
    return rational(expr) if isinstance(expr, Number) else value_at(expr, point).as_rational()


def plain(value: Any) -> Constant:
    """In its one reduced form."""
    if not isinstance(value, RationalFunction):
        return fmpq(value)
    value = reduced(value)
    return value.as_number() if value.is_number() else value


def read_constant(value: Any) -> Constant:
    """From text, a number or an element of a field."""
    return plain(value if isinstance(value, RationalFunction) else exact(to_expr(value)))


def public(value: Constant) -> Any:
    """For users: a rational number becomes gmpy2's, which equals int and Fraction and prints at any size."""
    if not isinstance(value, fmpq):
        return value
    return mpz(int(value.p)) if value.q == 1 else mpq(int(value.p), int(value.q))


def constant_expr(value: Constant) -> Expr:
    return value.to_expr() if isinstance(value, RationalFunction) else as_expr(value)


def is_zero(value: Constant) -> bool:
    """A decision, or an UnsupportedError."""
    if not isinstance(value := plain(value), RationalFunction):
        return not value
    for factor, _ in value.numer().factor()[1]:
        check_nonzero(factor)
    return False


def integer_zeros(polynomial: RationalFunction, name: str) -> list[int]:
    """All integers at which a nonzero polynomial vanishes, whatever relations its constants have."""
    for factor, _ in polynomial.numer().factor()[1]:
        if not is_decisive(factor):
            constant, *others = (value.to_expr() for value in factor.coefficients(name))
            witness = others[0] * call("sin", PI * constant / others[0]) if others else constant
            if len(others) > 1 or not is_apart(witness):
                raise UnsupportedError(
                    f"cannot decide where {factor} is zero. Write a letter for each constant."
                )
    return polynomial.integer_roots(name)
