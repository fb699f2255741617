"""Roots as symbols of the field.

The symbol "i" has the square -1, and the symbol "sqrt(d)" the square d, for a prime or a squarefree polynomial d.
Likewise "2^(1/3)" and "e^(i*pi/5)" obey their minimal polynomials. The tree of the formula that a symbol stands for
decides which root it is; d may hold calls such as cos(t). An element is reduced if it has a lower degree in each root
than that polynomial, and no root in its denominator. That form is unique where the roots are independent, as the
square roots of primes are.

A root leaves a denominator when both parts of the fraction are multiplied by its conjugate. If roots or other constants
are related, that conjugate may be zero. The fraction is then refused, since it would become 0/0.
"""

import itertools
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from functools import cache

from flint import acb, fmpq, fmpz, fmpz_poly

from hpeval.bigint.arb import arb_precision
from hpeval.core.fields.field import Field, RationalFunction, rational, symbols_of
from hpeval.core.fields.linear import Row, nullspace, solve
from hpeval.core.fields.polynomials import (
    canonical,
    coefficient,
    factors,
    leading,
    polynomial_in,
    product,
    rational_roots,
    remainder,
    symbol,
    symbol_for,
)
from hpeval.core.fields.quotients import Roots
from hpeval.enclosures import enclose
from hpeval.errors import HpevalError, UnsupportedError
from hpeval.functions.record import NoValue
from hpeval.syntax import CONSTANTS, Add, Call, Expr, Mul, Number, Pow, Symbol, call

_FACTORED_BITS = 128  # A longer integer is only divided by the first primes.
_TRIAL_PRIMES = 2000
_ZERO_TEST_BITS = 512
_HIGHEST_ROOT = 12  # A higher one is left as a free symbol.


@cache
def _minimal_polynomial(name: str) -> RationalFunction | None:
    """None if the symbol is no root."""
    x = symbol(name)
    match _formula(name):
        case Symbol("i"):
            return x**2 + 1
        case Call("sqrt", (radicand,)) if (value := _polynomial(radicand)) is not None:
            return x**2 - value
        case Pow(Number(base), Number(part)) if base.q == part.p == 1 and part.q <= _HIGHEST_ROOT:
            if base > 0:
                return x ** int(part.q) - base
            if base == -1:
                return x.field.univariate(fmpz_poly.cyclotomic(2 * int(part.q)), name)
        case Pow(Symbol("e"), Mul((Number(part), Symbol("i"), Symbol("pi")))) if part.p == 1:
            if part.q <= _HIGHEST_ROOT:
                return x.field.univariate(fmpz_poly.cyclotomic(2 * int(part.q)), name)
    return None


def _formula(name: str) -> Expr | None:
    """What the symbol stands for, if the grammar has it."""
    with suppress(HpevalError):
        return symbol(name).to_expr()
    return None


def _polynomial(expr: Expr | None) -> RationalFunction | None:
    """A radicand, in parameters and in symbols for calls such as cos(t). None if it holds another root."""
    match expr:
        case Add(parts) | Mul(parts):
            values = [value for value in map(_polynomial, parts) if value is not None]
            if len(values) == len(parts):
                return sum(values, rational(0)) if isinstance(expr, Add) else product(values)
        case Pow(base, Number(times)) if times.q == 1 and (value := _polynomial(base)) is not None:
            return value ** int(times.p)
        case Number() | Symbol():
            return rational(expr)
        case Call(name) if name != "sqrt":
            return symbol_for(expr)
    return None


def radicals_in(*values: RationalFunction) -> list[str]:
    return list(moduli_of(values))


def moduli_of(values: Iterable[RationalFunction]) -> dict[str, RationalFunction]:
    names = symbols_of(value for value in values if _has_roots(value.field))
    found = ((name, _minimal_polynomial(name)) for name in sorted(names))
    return {name: modulus for name, modulus in found if modulus is not None}


@cache
def _has_roots(field: Field) -> bool:
    return any(map(_minimal_polynomial, field.names))


def reduced(value: RationalFunction) -> RationalFunction:
    """With low powers of the roots, and none in the denominator. Beside sqrt(5), `golden` is written out.

    >>> reduced(Field(["golden", "sqrt(5)"])("1/(sqrt(5) + 2*golden - 1)"))
    sqrt(5)/10
    """
    if not _has_roots(value.field) or not (moduli := moduli_of([value])):
        return value
    if "sqrt(5)" in moduli and "golden" in value.symbols():
        value = value.substitute({"golden": (1 + symbol("sqrt(5)")) / 2})

    def lowered(polynomial: RationalFunction) -> RationalFunction:
        for name, modulus in moduli.items():
            polynomial = remainder(polynomial, modulus, name)
        return polynomial

    top, bottom = lowered(value.numer()), lowered(value.denom())
    for name, modulus in moduli.items():
        if name in bottom.symbols():
            cofactor = _cofactor(bottom, modulus, name)
            if not (norm := lowered(bottom * cofactor)) or looks_zero(cofactor):
                raise UnsupportedError(f"the roots in {value.denom()} are related. Write them in one form.")
            top, bottom = lowered(top * cofactor), norm
    return top / bottom


def is_root_of_unity(value: RationalFunction) -> bool:
    """Whether its minimal polynomial is cyclotomic.

    >>> is_root_of_unity(rational("-i")), is_root_of_unity(rational("(3 + 4*i)/5"))
    (True, False)
    """
    minimal = [c.as_integer() for c in Roots(moduli_of([value])).powers(reduced(value))[1]]
    return None not in minimal and bool(fmpz_poly(minimal).is_cyclotomic())


def related_symbols(names: Iterable[str]) -> list[str]:
    """Those that stand for constants, unless they are known to be algebraically independent of the rest."""
    constants = sorted(name for name in names if name in CONSTANTS or not name.isidentifier())
    return [] if constants in (["e"], ["pi"]) else constants


def looks_zero(polynomial: RationalFunction) -> bool:
    """Whether constants other than roots make its enclosures hold 0, at two points for the parameters.

    >>> looks_zero(Field(["cos(1)", "sin(1)"])("cos(1)^2 + sin(1)^2 - 1"))
    True
    """
    moduli = moduli_of([polynomial])
    others = symbols_of([polynomial, *moduli.values()]).difference(moduli)
    if len(polynomial.numerator) == 1 or not related_symbols(others):
        return False
    with arb_precision(_ZERO_TEST_BITS), suppress(HpevalError, NoValue):
        names = sorted((formula := polynomial.to_expr()).free_variables)
        points = ({x: acb(fmpq(top, 101 + 7 * k)) for k, x in enumerate(names)} for top in (37, -235))
        return all((ball := enclose(formula, point)).is_finite() and ball.contains(0) for point in points)
    return False


def _cofactor(polynomial: RationalFunction, modulus: RationalFunction, name: str) -> RationalFunction:
    """A polynomial whose product with this one is free of the root."""
    if modulus.degree(name) == 2 and not coefficient(modulus, name, 1):
        return polynomial.substitute({name: -symbol(name)})
    return inverse_modulo(polynomial, modulus, name).numer()


def inverse_modulo(polynomial: RationalFunction, modulus: RationalFunction, name: str) -> RationalFunction:
    """Modulo an irreducible polynomial that does not divide this one."""
    degrees = range(modulus.degree(name))
    columns = [remainder(polynomial * symbol(name) ** j, modulus, name) for j in degrees]
    weights = solve(
        [[coefficient(column, name, i) for column in columns] for i in degrees],
        [int(i == 0) for i in degrees],
    )
    if weights is None:
        raise ZeroDivisionError("division by zero")
    return polynomial_in(name, weights)


def prime_factors(number: fmpz | fmpq) -> list[tuple[fmpz, int]]:
    """Of a nonzero number, without its sign. Those of a denominator count negative.

    A huge integer may leave a cofactor that is not prime, though no perfect power.
    """
    number = fmpq(number)
    sides = ((number.p, 1), (number.q, -1))
    return [(prime, sign * count) for side, sign in sides for prime, count in _integer_factors(side)]


def _integer_factors(number: fmpz) -> Iterator[tuple[fmpz, int]]:
    found = (
        number.factor() if number.bit_length() < _FACTORED_BITS else number.factor(trial_limit=_TRIAL_PRIMES)
    )
    for base, count in found:
        while base.bit_length() >= _FACTORED_BITS and base.is_perfect_power():
            degree = next(k for k in range(2, base.bit_length()) if base.root(k) ** k == base)
            base, count = base.root(degree), count * degree
        yield base, int(count)


def square_root(value: RationalFunction) -> RationalFunction | None:
    """One of the two square roots; None if it would be nested in another, or hold a power such as 2^x."""
    if not value:
        return value
    if radicals_in(value) or any(_polynomial(_formula(x)) != symbol(x) for x in value.symbols()):
        content, powers = value.factor()
        if any(count % 2 for _, count in powers):
            return None
    content, powers = ((value := canonical(value)).numer() * value.denom()).factor()
    root = product(factor ** (count // 2) for factor, count in powers) / value.denom()
    if (rest := product(factor for factor, count in powers if count % 2)) != 1:
        root *= symbol_for(call("sqrt", canonical(rest).to_expr()))
    for prime, count in prime_factors(content.p):
        root *= prime ** (count // 2) * symbol_for(call("sqrt", prime)) ** (count % 2)
    return root * symbol("i") if content < 0 else root


def roots(polynomial: RationalFunction, name: str) -> list[RationalFunction] | None:
    """The roots of a polynomial of degree 1 or 2, if square roots express them."""
    match polynomial.coefficients(name):
        case [constant, slope]:
            return [reduced(-constant / slope)]
        case [c, b, a] if (root := square_root(reduced(b * b - 4 * a * c))) is not None:
            return list(dict.fromkeys(reduced((sign * root - b) / (2 * a)) for sign in (1, -1)))
    return None


def rationalised(polynomial: RationalFunction) -> RationalFunction:
    """A multiple that is free of roots.

    >>> rationalised(rational("x + i"))
    x^2 + 1
    """
    return reduced(1 / polynomial).denom() if radicals_in(polynomial) else polynomial


def split(polynomial: RationalFunction, name: str, radicals: Sequence[str]) -> RationalFunction:
    """A constant multiple, as a product that is not reduced. So `factors` sees its linear factors in these roots.

    >>> [prime for prime, _ in factors(split(rational("x^2 + 1"), "x", ["i"]), "x")]
    [i - x, i + x]
    """
    if not radicals:
        return polynomial
    rest, lines = reduced(polynomial / leading(polynomial, name)), rational(1)
    for prime, _ in factors(rest * rationalised(rest), name):
        for root in map(reduced, roots(prime, name) or ()):
            while set(radicals_in(root)) <= set(radicals) and not reduced(rest.substitute({name: root})):
                rest, lines = reduced(rest / (symbol(name) - root)), lines * (symbol(name) - root)
    return lines * rest


def quartic_roots(polynomial: RationalFunction, name: str) -> list[RationalFunction] | None:
    """The roots of an irreducible polynomial of degree 4, if two square roots that are not nested express them.

    Those of z^4 + p z^2 + q z + r are (s + t + u)/2 with s t u = -q, where s^2, t^2 and u^2 are the roots of Euler's
    resolvent z^3 + 2 p z^2 + (p^2 - 4 r) z - q^2.

    >>> quartic_roots(rational("z^4 - 10*z^2 + 1"), "z")[0] == symbol("sqrt(2)") + symbol("sqrt(3)")
    True
    """
    if polynomial.degree(name) != 4:
        return None
    z, monic = symbol(name), polynomial / coefficient(polynomial, name, 4)
    mean = -coefficient(monic, name, 3) / 4
    r, q, p, *_ = monic.shift(name, mean).coefficients(name)
    squares = rational_roots(z**3 + 2 * p * z**2 + (p**2 - 4 * r) * z - q**2, name)
    if len(squares) != 3:
        return None
    first, second, *_ = (square_root(square) for square in squares if square)
    if first is None or second is None:
        return None
    pairs = itertools.product((first, -first), (second, -second))
    return [reduced(mean + (s + t - q / (s * t)) / 2) for s, t in pairs]


def radical_nullspace(rows: Sequence[Sequence[RationalFunction]], columns: int) -> list[Row]:
    """`nullspace`, where the roots obey their relations."""
    if not (moduli := moduli_of(entry for row in rows for entry in row)):
        return nullspace(rows, columns)
    return Roots(moduli).nullspace([list(map(reduced, row)) for row in rows], columns)
