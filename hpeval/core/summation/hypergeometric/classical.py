"""The series whose sums are known: those of rational terms, and the exponential, binomial, arcsine and Gauss series."""

from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from flint import fmpq, fmpz

from hpeval.core.errors import Undefined
from hpeval.core.fields.field import RationalFunction, rational
from hpeval.core.fields.indices import bounded_offset, excess
from hpeval.core.fields.polynomials import factors, leading, product, symbol
from hpeval.core.fields.radicals import reduced, square_root
from hpeval.core.formulas.symbols import constant_power, gamma_constant
from hpeval.core.formulas.terms.form import Form, Kernel
from hpeval.core.formulas.terms.reader import value_at
from hpeval.syntax import formula

Tail = tuple[RationalFunction, int, Form]  # A multiple of a kernel, an index, and its sum from there on.

_HALF = fmpq(1, 2)


def classical_tails(kernel: Kernel, value: RationalFunction, k: str) -> Iterator[Tail]:
    """Series with this kernel that converge when that of `value` does."""
    z, one = dict(kernel.bases).get(k, rational(1)), rational(1)
    if any(factor.is_product for factor, _ in kernel.risings):
        return
    above = [factor.start for factor, count in kernel.risings for _ in range(count)]
    below = [factor.start for factor, count in kernel.risings for _ in range(-count)]
    match above, sorted(below, key=lambda start: start == 1):
        case [], []:
            yield from _rational_tails(z, value, k)
        case [], [start] if start == 1:
            yield one, 0, Form.of(constant_power(symbol("e"), z))
        case [], [half, start] if (half, start) == (_HALF, 1) and (root := _real_root(z)):
            yield one, 0, _value("cosh(2*r)" if reduced(root**2) == z else "cos(2*r)", r=root)
            yield symbol(k), 0, _value("r*sinh(2*r)" if reduced(root**2) == z else "-r*sin(2*r)", r=root)
        case [start], [half] if (start, half) == (1, _HALF) and z.is_number() and 0 < z.as_number() <= 1:
            yield symbol(k) ** -2, 1, _value("2*asin(sqrt(z))^2", z=z)
            if z != 1:
                yield 1 / symbol(k), 1, _value("2*sqrt(z/(1 - z))*asin(sqrt(z))", z=z)
        case [a], [start] if start == 1 and z != 1:
            yield one, 0, Form.of(constant_power(1 - z, -a))
        case [a, b], [c, start] if start == 1 and z == 1:  # With c + 2 for c, so that it converges.
            factor = c * (c + 1) / ((c + symbol(k)) * (c + 1 + symbol(k)))
            with suppress(Undefined, ZeroDivisionError):
                gammas = product(map(gamma_constant, (c + 2, c + 2 - a - b)))
                yield factor, 0, Form.of(gammas / product(map(gamma_constant, (c + 2 - a, c + 2 - b))))


def _value(text: str, **values: Any) -> Form:
    return value_at(formula(text).substitute({name: rational(v).to_expr() for name, v in values.items()}))


def _real_root(z: RationalFunction) -> RationalFunction | None:
    """A square root of z, or of -z if that looks positive."""
    return square_root(z if z.numerator.leading_coefficient() > 0 else -z)


def _rational_tails(z: RationalFunction, value: RationalFunction, k: str) -> Iterator[Tail]:
    """The sums of z^k/(k + a)^s, for the poles of the value moved to 0 < a <= 1."""
    orders: Counter[fmpq] = Counter({fmpq(1): 1})
    for prime, count in factors(value.denom(), k):
        if prime.symbols() == {k} and prime.degree(k) == 1:
            a = prime.substitute({k: 0}) / leading(prime, k)
            orders |= {(a - excess(a)).as_number(): count}
    for a, order in orders.items():
        for s in range(1, bounded_offset(order) + 1):
            term = (symbol(k) + a) ** -s
            if z == 1 and s == 1:
                if a != 1:  # Alone it would diverge.
                    yield term - 1 / (symbol(k) + 1), 0, _value("-harmonic(a - 1)", a=a)
            elif text := _lerch(z, s, a):
                yield term, 0, _value(text, z=z, s=s, a=a)


def _lerch(z: RationalFunction, s: int, a: fmpq) -> str | None:
    """The sum of z^k/(k + a)^s in the grammar's functions, if they have it."""
    if a == 1:
        return "polylog(s, z)/z"
    if z == -1 and s == 1:
        return "(harmonic((a - 1)/2) - harmonic(a/2 - 1))/2"
    if a != _HALF:
        return None
    if z == 1:
        return "(2^s - 1)*zeta(s)"
    if z == -1 and s % 2:
        return f"{abs(fmpz.euler_number(s - 1))}*pi^s/(2*(s - 1)!)"
    if z == -1:
        return "4*catalan" if s == 2 else None
    if s == 1 and z.is_number():
        return "2*atanh(sqrt(z))/sqrt(z)" if z.as_number() > 0 else "2*atan(sqrt(-z))/sqrt(-z)"
    return None
