"""Rational functions over Q in named symbols, as reduced quotients of FLINT polynomials over Z.

Elements of different fields mix freely: the result lies in the field of all their symbols.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from functools import cache
from math import prod
from typing import Any

from flint import fmpq, fmpz, fmpz_mpoly, fmpz_mpoly_ctx, fmpz_poly

from hpeval.core.fields.multivariate import at_fractions, bounded_power, factorisation
from hpeval.errors import InputError
from hpeval.syntax import Add, Expr, Mul, Number, Pow, Symbol, add, mul, power, to_expr, to_latex

_SCALARS = (int, fmpz, fmpq)


class NotRational(InputError):
    """An expression is not a rational function."""


class Field:
    """Q(names). There is one object for each tuple of names; the first name is the greatest in lex order."""

    names: tuple[str, ...]
    context: fmpz_mpoly_ctx
    zero: RationalFunction
    one: RationalFunction

    def __new__(cls, names: Iterable[str] = ()) -> Field:
        return _field(tuple(dict.fromkeys(names)))

    def __reduce__(self) -> tuple[Any, ...]:
        return Field, (self.names,)

    def __repr__(self) -> str:
        return f"Field({list(self.names)})"

    def __or__(self, other: Field) -> Field:
        if set(self.names) <= set(other.names):
            return other
        return Field(self.names + other.names)

    def gen(self, name: str) -> RationalFunction:
        return self.polynomial(self.context.gen(self.names.index(name)))

    def polynomial(self, numerator: fmpz_mpoly) -> RationalFunction:
        return RationalFunction(self, numerator, self.one.denominator)

    def fraction(self, numerator: fmpz_mpoly, denominator: fmpz_mpoly) -> RationalFunction:
        if not denominator:
            raise ZeroDivisionError("division by zero")
        if not denominator.is_one() and not (common := numerator.gcd(denominator)).is_one():
            numerator, denominator = numerator / common, denominator / common
        return _signed(self, numerator, denominator)

    def univariate(self, polynomial: fmpz_poly, name: str) -> RationalFunction:
        place, count = self.names.index(name), len(self.names)
        terms = enumerate(polynomial.coeffs())
        return self.polynomial(
            self.context.from_dict(
                {(0,) * place + (k,) + (0,) * (count - place - 1): c for k, c in terms if c}
            )
        )

    def __call__(self, value: Any) -> RationalFunction:
        """From a number, text, a tree, or an element of any field that uses only this one's symbols."""
        if isinstance(value, RationalFunction):
            if value.field is self:
                return value
            if missing := value.symbols().difference(self.names):
                raise NotRational(f"{min(missing)} is not among the symbols {', '.join(self.names)}.")
            if not value.field.names or not self.names:
                return self(value.as_number())
            parts = (part.project_to_context(self.context) for part in (value.numerator, value.denominator))
            return _signed(self, *parts)
        if isinstance(value, int | fmpz):
            return self.polynomial(self.context.constant(value))
        if isinstance(value, fmpq):
            return RationalFunction(self, self.context.constant(value.p), self.context.constant(value.q))
        try:
            return self._read(to_expr(value))
        except ZeroDivisionError:
            raise InputError(f"{value} divides by zero.") from None

    def _read(self, expr: Expr) -> RationalFunction:
        match expr:
            case Number(value):
                return self(value)
            case Symbol(name) if name in self.names:
                return self.gen(name)
            case Add(terms):
                return sum(map(self._read, terms), self.zero)
            case Mul(factors):
                return prod(map(self._read, factors), start=self.one)
            case Pow(base, Number(exponent)) if exponent.q == 1:
                return self._read(base) ** int(exponent.p)
        if str(expr) in self.names:
            return self.gen(str(expr))
        raise NotRational(f"{expr} is not a rational function of {', '.join(self.names) or 'numbers'}.")


@cache
def _field(names: tuple[str, ...]) -> Field:
    field = object.__new__(Field)
    field.names, field.context = names, fmpz_mpoly_ctx.get(names, "lex")
    zero, one = field.context.constant(0), field.context.constant(1)
    field.zero, field.one = RationalFunction(field, zero, one), RationalFunction(field, one, one)
    return field


def _signed(field: Field, numerator: fmpz_mpoly, denominator: fmpz_mpoly) -> RationalFunction:
    if denominator.leading_coefficient() < 0:
        numerator, denominator = -numerator, -denominator
    return RationalFunction(field, numerator, denominator)


def rational(value: Any) -> RationalFunction:
    """A number, text or tree as an element of the field of its own symbols."""
    if isinstance(value, RationalFunction):
        return value
    expr = to_expr(value)
    return Field(sorted(expr.free_symbols))(expr)


def symbols_of(values: Iterable[Any]) -> frozenset[str]:
    """The names that occur in the values, which may also be numbers."""
    return frozenset().union(*(value.symbols() for value in values if isinstance(value, RationalFunction)))


def common_field(values: Iterable[Any], field: Field | None = None) -> Field:
    field = field or Field()
    for value in values:
        if isinstance(value, RationalFunction) and value.field is not field:
            field = field if set(value.field.names) <= set(field.names) else field | value.field
    return field


class RationalFunction:
    """numerator/denominator, coprime, with a positive leading coefficient below. Made by a `Field`."""

    __slots__ = ("denominator", "field", "numerator")

    def __init__(self, field: Field, numerator: fmpz_mpoly, denominator: fmpz_mpoly) -> None:
        self.field, self.numerator, self.denominator = field, numerator, denominator

    def _pair(self, other: Any) -> tuple[RationalFunction, RationalFunction] | None:
        if isinstance(other, RationalFunction):
            if other.field is self.field:
                return self, other
            field = common_field([other], self.field)
            return field(self), field(other)
        return (self, self.field(other)) if isinstance(other, _SCALARS) else None

    def __add__(self, other: Any) -> RationalFunction:
        if not (pair := self._pair(other)):
            return NotImplemented
        x, y = pair
        if not x.numerator or not y.numerator:
            return x if x.numerator else y
        if x.denominator == y.denominator:
            return x.field.fraction(x.numerator + y.numerator, x.denominator)
        common = x.denominator.gcd(y.denominator)
        left, right = x.denominator / common, y.denominator / common
        part = x.field.fraction(x.numerator * right + y.numerator * left, common)
        return RationalFunction(x.field, part.numerator, part.denominator * left * right)

    def __mul__(self, other: Any) -> RationalFunction:
        if not (pair := self._pair(other)):
            return NotImplemented
        x, y = pair
        if not x.numerator or not y.numerator:
            return x.field.zero
        if x.denominator.is_one() and y.denominator.is_one():
            return RationalFunction(x.field, x.numerator * y.numerator, x.denominator)
        left = x.field.fraction(x.numerator, y.denominator)
        right = x.field.fraction(y.numerator, x.denominator)
        return RationalFunction(
            x.field, left.numerator * right.numerator, left.denominator * right.denominator
        )

    __radd__, __rmul__ = __add__, __mul__

    def __neg__(self) -> RationalFunction:
        return RationalFunction(self.field, -self.numerator, self.denominator)

    def __sub__(self, other: Any) -> RationalFunction:
        return pair[0] + -pair[1] if (pair := self._pair(other)) else NotImplemented

    def __rsub__(self, other: Any) -> RationalFunction:
        return -self + other

    def __truediv__(self, other: Any) -> RationalFunction:
        return pair[0] * pair[1] ** -1 if (pair := self._pair(other)) else NotImplemented

    def __rtruediv__(self, other: Any) -> RationalFunction:
        return self**-1 * other

    def __pow__(self, exponent: int) -> RationalFunction:
        top, bottom = (
            (self.numerator, self.denominator) if exponent >= 0 else (self.denominator, self.numerator)
        )
        if not bottom:
            raise ZeroDivisionError("division by zero")
        if (times := abs(int(exponent))) != 1:
            top, bottom = bounded_power(top, times), bounded_power(bottom, times)
        return _signed(self.field, top, bottom)

    def __bool__(self) -> bool:
        return bool(self.numerator)

    def __eq__(self, other: object) -> bool:
        if not (pair := self._pair(other)):
            return NotImplemented
        return bool(pair[0].numerator == pair[1].numerator and pair[0].denominator == pair[1].denominator)

    def __hash__(self) -> int:
        """The same in every field that holds the element."""
        if self.is_number():
            return hash(self.as_number())
        sizes = (frozenset(map(abs, part.coeffs())) for part in (self.numerator, self.denominator))
        return hash((self.symbols(), *sizes))

    def __reduce__(self) -> tuple[Any, ...]:
        return _restored, (self.field, self.numerator.to_dict(), self.denominator.to_dict())

    def __str__(self) -> str:
        return str(self.to_expr())

    __repr__ = __str__

    def symbols(self) -> frozenset[str]:
        """The names that really occur."""
        degrees = zip(self.field.names, self.numerator.degrees(), self.denominator.degrees())
        return frozenset(name for name, top, bottom in degrees if top > 0 or bottom > 0)

    def is_number(self) -> bool:
        return bool(self.numerator.is_constant() and self.denominator.is_constant())

    def as_number(self) -> fmpq:
        if not self.is_number():
            raise NotRational(f"{self} is not a number.")
        return fmpq(self.numerator.leading_coefficient(), self.denominator.leading_coefficient())

    def as_integer(self) -> int | None:
        """The value if it is an integer, else None."""
        return int(self.as_number().p) if self.denominator.is_one() and self.numerator.is_constant() else None

    def numer(self) -> RationalFunction:
        return self.field.polynomial(self.numerator)

    def denom(self) -> RationalFunction:
        return self.field.polynomial(self.denominator)

    def is_polynomial(self, name: str) -> bool:
        """Whether the denominator is free of this symbol."""
        return self._degree(self.denominator, name) == 0

    def _degree(self, part: fmpz_mpoly, name: str) -> int:
        return int(part.degrees()[self.field.names.index(name)]) if name in self.field.names else 0

    def degree(self, name: str) -> int:
        """The degree of the numerator less that of the denominator; -1 for zero."""
        return self._degree(self.numerator, name) - self._degree(self.denominator, name) if self else -1

    def coefficients(self, name: str) -> list[RationalFunction]:
        """Of a polynomial in this symbol, from the constant term up; none for zero."""
        if not self.is_polynomial(name):
            raise NotRational(f"{self} is not a polynomial in {name}.")
        if name not in self.field.names:
            return [self] if self else []
        place = self.field.names.index(name)
        groups: list[dict[tuple[int, ...], fmpz]] = [{} for _ in range(self.degree(name) + 1)]
        for powers, c in self.numerator.terms():
            groups[powers[place]][(*powers[:place], 0, *powers[place + 1 :])] = c
        return [
            self.field.fraction(self.field.context.from_dict(group), self.denominator) for group in groups
        ]

    def as_fmpz_poly(self, name: str) -> fmpz_poly:
        """A polynomial over Z in this symbol alone."""
        if not self.denominator.is_one() or self.symbols() - {name}:
            raise NotRational(f"{self} is not a polynomial in {name} with integer coefficients.")
        coefficients = [0] * (self.degree(name) + 1)
        for powers, c in self.numerator.terms():
            coefficients[sum(powers)] = c
        return fmpz_poly(coefficients)

    def derivative(self, name: str) -> RationalFunction:
        if name not in self.field.names:
            return self.field.zero
        top, bottom, place = self.numerator, self.denominator, self.field.names.index(name)
        if not (slope := bottom.derivative(place)):
            return self.field.fraction(top.derivative(place), bottom)
        common = bottom.gcd(slope)
        radical = bottom / common
        return self.field.fraction(top.derivative(place) * radical - top * (slope / common), bottom * radical)

    def shift(self, name: str, amount: Any = 1) -> RationalFunction:
        """With name + amount for name, where the amount is a number or a rational function."""
        if not amount or name not in self.field.names:
            return self
        if not isinstance(amount, int | fmpz):
            return self.substitute({name: Field([name]).gen(name) + amount})
        images = list(self.field.context.gens())
        images[self.field.names.index(name)] += amount
        bottom = self.denominator if self.denominator.is_constant() else self.denominator.compose(*images)
        return RationalFunction(self.field, self.numerator.compose(*images), bottom)

    def substitute(self, values: Mapping[str, Any]) -> RationalFunction:
        """Replace symbols, all at once, by numbers or rational functions. A pole is a ZeroDivisionError."""
        values = {name: value for name, value in values.items() if name in self.field.names}
        if not values:
            return self
        if all(isinstance(value, int | fmpz) for value in values.values()):
            return self.field.fraction(self.numerator.subs(values), self.denominator.subs(values))
        field = common_field(values.values(), self.field)
        images = [field(values[name]) if name in values else field.gen(name) for name in self.field.names]
        degrees = [max(pair) for pair in zip(self.numerator.degrees(), self.denominator.degrees())]
        fractions = [(image.numerator, image.denominator) for image in images]
        return field.fraction(
            *(at_fractions(part, fractions, degrees) for part in (self.numerator, self.denominator))
        )

    def factor(self) -> tuple[fmpq, list[tuple[RationalFunction, int]]]:
        """A number, and irreducible primitive polynomials with their exponents, negative for the denominator."""
        (above, top), (below, bottom) = factorisation(self.numerator), factorisation(self.denominator)
        powers = [*top, *((factor, -count) for factor, count in bottom)]
        return above / below, [(self.field.polynomial(factor), int(count)) for factor, count in powers]

    def integer_roots(self, name: str) -> list[int]:
        """The integers at which the numerator vanishes whatever the other symbols are, in increasing order."""
        roots = []
        for factor, _ in self.numer().factor()[1]:
            if factor.symbols() == {name} and factor.degree(name) == 1:
                constant, slope = factor.coefficients(name)
                roots.append((-constant / slope).as_integer())
        return sorted(root for root in roots if root is not None)

    def _repr_latex_(self) -> str:
        return f"${to_latex(self.to_expr())}$"

    def _sympy_(self) -> Any:
        from hpeval.syntax.to_sympy import to_sympy

        return to_sympy(self.to_expr(), {})

    def to_expr(self, factored: bool = False) -> Expr:
        if factored and self:
            content, powers = self.factor()
            return mul(content, *(power(factor.to_expr(), count) for factor, count in powers))
        symbols = [_symbol(name) for name in self.field.names]
        top, bottom = (
            add(*(mul(c, *(x ** int(k) for x, k in zip(symbols, powers) if k)) for powers, c in part.terms()))
            for part in (self.numerator, self.denominator)
        )
        return top / bottom


def _restored(field: Field, *parts: dict[tuple[int, ...], fmpz]) -> RationalFunction:
    return RationalFunction(field, *map(field.context.from_dict, parts))


def _symbol(name: str) -> Expr:
    """A symbol may stand for an expression, such as sqrt(5), and then has its text for a name."""
    return Symbol(name) if name.isidentifier() else to_expr(name)
