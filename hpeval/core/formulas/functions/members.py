"""Exact values of the grammar's sequences and polynomial families at an integer index."""

from collections.abc import Callable
from functools import partial
from math import comb, factorial

from flint import fmpq, fmpz_poly

from hpeval.core.errors import Undefined
from hpeval.core.fields.field import Field, RationalFunction, rational
from hpeval.core.fields.indices import finite_rising
from hpeval.core.fields.multivariate import MAX_DEGREE
from hpeval.core.fields.polynomials import product, symbol
from hpeval.errors import InputError, UnsupportedError
from hpeval.functions import RECORDS, Function
from hpeval.functions.rational import fibonacci, harmonic
from hpeval.syntax import Symbol, call, instance

Value = RationalFunction


def _choose(top: Value, count: int) -> Value:
    return finite_rising(top - count + 1, count) / factorial(count)


def _exactly(exact: Callable[[fmpq], fmpq], n: int) -> Value:
    try:
        return rational(exact(fmpq(n)))
    except InputError as error:
        raise Undefined(str(error)) from None


def _zeta(n: int, *shift: Value) -> Value | None:
    if shift:  # Hurwitz's function.
        return None
    if n == 1:
        raise Undefined("zeta has a pole at 1.")
    if n < 0:
        return rational(fmpq.bernoulli(1 - n) / (n - 1))
    even = (-1) ** (n // 2 + 1) * fmpq.bernoulli(n) / (2 * factorial(n))
    return None if n % 2 else (2 * symbol("pi")) ** n * even


def _by_recurrence(family: Function, degree: int, *arguments: Value) -> Value | None:
    """From the family's first two members and its recurrence, which must never divide by zero."""
    if degree < 0 and family.reflection:
        mirrored = instance(family.reflection, call(family.name, degree, *map(Symbol, family.parameters[1:])))
        degree = int(rational(mirrored.children[0]).as_number())
    if degree < 0:
        return None
    values = dict(zip(family.parameters[1:], arguments))
    first, second = (rational(text).substitute(values) for text in family.start)
    weights = [rational(text) for text in family.recurrence]
    for n in range(degree):
        a, b, c = (weight.substitute({"n": n}).substitute(values) for weight in weights)
        first, second = second, -(a * first + b * second) / c
    return first


def _jacobi(n: int, a: Value, b: Value, x: Value) -> Value | None:
    """Its recurrence may divide by zero, so by a sum."""
    below, above = (x - 1) / 2, (x + 1) / 2
    terms = (_choose(a + n, n - s) * _choose(b + n, s) * below**s * above ** (n - s) for s in range(n + 1))
    return sum(terms, rational(0)) if n >= 0 else None


def _qpochhammer(n: int, a: Value, q: Value) -> Value:
    if n >= 0:
        return product(1 - a * q**j for j in range(n))
    return 1 / _qpochhammer(-n, a * q**n, q)


def _qbinomial(k: int, top: Value, q: Value) -> Value | None:
    """As a polynomial in q, which has values at the roots of unity too."""
    if (n := top.as_integer()) is None:
        return None
    if k < 0 or 0 <= n < k:
        return rational(0)
    if n < 0:
        return (-1) ** k * q ** (n * k - comb(k, 2)) * _qbinomial(k, rational(k - n - 1), q)
    if q == 1:
        return _choose(top, k)
    if q.is_number() and abs(q.as_number()) not in (0, 1):
        return _qpochhammer(k, q ** (n - k + 1), q) / _qpochhammer(k, q, q)
    if k * (n - k) > MAX_DEGREE:
        raise UnsupportedError(f"a q-binomial is past the limit of degree {MAX_DEGREE:,}.")
    polynomial, x = fmpz_poly([1]), fmpz_poly([0, 1])
    for j in range(min(k, n - k)):
        polynomial = polynomial * (x ** (n - j) - 1) // (x ** (j + 1) - 1)
    return Field(["_q"]).univariate(polynomial, "_q").substitute({"_q": q})


# The place of the index among the arguments, and the value from the index and the others; None if not rational.
MEMBERS: dict[str, tuple[int, Callable[..., Value | None]]] = {
    **{record.name: (0, partial(_by_recurrence, record)) for record in RECORDS.values() if record.start},
    "harmonic": (0, partial(_exactly, harmonic)),
    "fibonacci": (0, partial(_exactly, fibonacci)),
    "zeta": (0, _zeta),
    "jacobi": (0, _jacobi),
    "qpochhammer": (2, _qpochhammer),
    "qbinomial": (1, _qbinomial),
}
