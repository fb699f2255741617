"""Constants that are not rational functions, as symbols of the field that are named by their text."""

from contextlib import suppress
from functools import cache, reduce
from math import factorial
from operator import add, mul
from typing import Any

from flint import fmpq

from hpeval.core.errors import undecided_zero
from hpeval.core.fields.field import Field, RationalFunction, rational
from hpeval.core.fields.indices import (
    bounded_offset,
    constant,
    constant_part,
    excess,
    finite_rising,
    summands,
)
from hpeval.core.fields.polynomials import canonical, product, symbol, symbol_for
from hpeval.core.fields.radicals import prime_factors, reduced, square_root
from hpeval.core.formulas.functions.enclosures import enclosure, is_apart
from hpeval.core.formulas.functions.values import sine_and_cosine
from hpeval.errors import HpevalError
from hpeval.syntax import CONSTANTS, IMAGINARY_UNIT, Add, Call, Expr, Mul, Number, Pow, call, parse


def is_decisive(value: Any) -> bool:
    """Whether a form or a rational function that does not look zero is certainly not zero.

    Parameters, square roots of primes and one of pi and e are algebraically independent.
    """
    names = {name for name in value.symbols() if name != "i" and not _is_root_of_prime(name)}
    others = {name for name in names if name in CONSTANTS or not name.isidentifier()}
    return others <= {"pi", "sqrt(pi)"} or others <= {"e", "sqrt(e)"}


def is_certainly_nonzero(value: Any) -> bool:
    """For a form or a rational function that does not look zero: by its symbols, or else by an enclosure."""
    return is_decisive(value) or is_apart(value.to_expr())


@cache
def _is_root_of_prime(name: str) -> bool:
    """Those that are too long to factor may have a common factor."""
    match _meaning(name):
        case Call("sqrt", (Number(value),)):
            return bool(value.q == 1 and 0 < value < 10**100 and value.p.is_prime())
    return False


def _meaning(name: str) -> Expr | None:
    """The formula for which a symbol stands, if it is no plain letter."""
    with suppress(HpevalError):
        return None if name.isidentifier() else parse(name)
    return None


def check_nonzero(prime: RationalFunction) -> None:
    """Refuse a polynomial that may be zero by a relation among its constants."""
    if not is_certainly_nonzero(prime):
        raise undecided_zero(prime)


def check_divisor(expr: Expr) -> None:
    """Refuse a constant whose enclosures hold 0.

    >>> check_divisor(parse("sin(1)^2 + cos(1)^2"))
    """
    if expr.is_constant and (ball := enclosure(expr)) is not None and ball.contains(0) and not is_apart(expr):
        raise undecided_zero(expr)


def gamma_constant(argument: RationalFunction) -> RationalFunction:
    """gamma away from its poles."""
    steps = excess(argument)
    if (start := argument - steps) == 1:
        return rational(factorial(bounded_offset(steps)))
    value = (
        symbol("sqrt(pi)") if start == fmpq(1, 2) else symbol_for(call("gamma", canonical(start).to_expr()))
    )
    return value * finite_rising(start, steps)


@cache
def gamma_argument(name: str) -> RationalFunction | None:
    """The argument, if the symbol stands for a value of gamma."""
    expr = _meaning(name)
    return _in_symbols(expr.args[0]) if isinstance(expr, Call) and expr.name == "gamma" else None


def _in_symbols(expr: Expr) -> RationalFunction:
    """The rational function that prints as this formula."""
    match expr:
        case Add(parts) | Mul(parts):
            return reduce(add if isinstance(expr, Add) else mul, map(_in_symbols, parts))
        case Pow(base, Number(times)) if times.q == 1:
            return _in_symbols(base) ** int(times)
    return rational(expr) if isinstance(expr, Number) else symbol_for(expr)


def constant_power(base: RationalFunction, exponent: RationalFunction) -> RationalFunction:
    """The principal value of base^exponent, for a nonzero base."""
    whole = int(constant_part(exponent).floor())
    if not (rest := exponent - whole) or base == 1:
        return reduced(base**whole)
    if base.is_number() and base.as_number() > 0:
        primes = prime_factors(base.as_number())
        if [count for _, count in primes] != [1]:
            return product(constant_power(rational(prime), exponent * count) for prime, count in primes)
    if not rest.denominator.is_constant():
        return base**whole * _opaque_power(base, rest)
    result = base**whole
    for summand in summands(rest):
        times = summand.numerator.leading_coefficient()
        result *= _unit_power(base, summand / times) ** times
    return reduced(result)


def _unit_power(base: RationalFunction, exponent: RationalFunction) -> RationalFunction:
    """For a monomial over a positive integer."""
    if exponent == fmpq(1, 2):
        return _principal_root(base)
    turns = constant(exponent / (symbol("pi") * symbol("i"))) if base == symbol("e") else None
    if pair := sine_and_cosine(turns):
        return Field(["i", "sqrt(2)", "sqrt(3)"])(pair[1] + IMAGINARY_UNIT * pair[0])
    return _opaque_power(base, exponent)


def _opaque_power(base: RationalFunction, exponent: RationalFunction) -> RationalFunction:
    return symbol_for(canonical(base).to_expr() ** canonical(exponent).to_expr())


def _principal_root(base: RationalFunction) -> RationalFunction:
    if base.is_number() and (root := square_root(base)) is not None:
        return root
    is_plain = base.denominator.is_one() and all(
        name.isidentifier() and name != "i" for name in base.symbols()
    )
    if is_plain and any(count % 2 for _, count in base.factor()[1]):
        return symbol_for(call("sqrt", canonical(base).to_expr()))
    return _opaque_power(base, rational(fmpq(1, 2)))
