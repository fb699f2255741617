"""The signs of constants, from Arb's balls around them."""

from contextlib import suppress

from flint import acb, fmpq

from hpeval.bigint.arb import arb_precision
from hpeval.enclosures import enclose
from hpeval.functions.record import NoValue
from hpeval.syntax import PI, Expr, Number, call

_SIGN_BITS = (192, 2048)


def real_sign(expr: Expr) -> int | None:
    """The sign of the real part of a constant: 0 if it cannot be told from 0, and None if it has no enclosure."""
    if not expr.is_constant:
        return None
    for bits in _SIGN_BITS:
        with arb_precision(bits):
            try:
                value = enclose(expr, {}).real
            except NoValue:
                return None
            if value > 0 or value < 0:
                return 1 if value > 0 else -1
    return 0


def is_apart(expr: Expr) -> bool:
    """Whether an enclosure, at some value of the parameters, leaves out zero."""
    names = sorted(expr.free_variables)
    with arb_precision(_SIGN_BITS[-1]), suppress(NoValue):
        value = enclose(expr, {name: acb(fmpq(37, 101 + 7 * k)) for k, name in enumerate(names)})
        return bool(value.is_finite() and not value.contains(0))
    return False


def may_be_integer(expr: Expr) -> bool:
    """False is a proof that it is none, for generic parameters.

    >>> from hpeval.syntax import formula
    >>> [may_be_integer(formula(text)) for text in ("sin(1)^2", "sin(1)^2 + cos(1)^2")]
    [False, True]
    """
    if isinstance(expr, Number):
        return expr.as_integer() is not None
    return not is_apart(call("sin", PI * expr))


def enclosure(constant: Expr) -> acb | None:
    """None where Arb has no finite ball, as for an infinite sum."""
    with arb_precision(_SIGN_BITS[0]), suppress(NoValue):
        if (value := enclose(constant, {})).is_finite():
            return value
    return None
