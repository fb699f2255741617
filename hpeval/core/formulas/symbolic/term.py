"""Polynomials in atoms, with rational functions as coefficients.

An atom is a call such as gamma(n + 1) or erf(x), raised to an integer; or a rational function raised
to a rational function, such as 2^n, e^(-x^2) or (1 - x^2)^(1/2). Atoms are treated as independent. A relation
between them that is not known can make a term seem nonzero, but can never make it seem zero.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, TypeAlias

from hpeval.core.fields.field import Field, RationalFunction
from hpeval.core.fields.indices import floor_part, is_integer_valued, slope, summands
from hpeval.core.fields.vectors import accumulate
from hpeval.errors import UnsupportedError
from hpeval.syntax import ONE, ZERO, Add, Expr, Mul, Number, Pow, Symbol, add, mul
from hpeval.syntax.printer import split_sign

# Constants that are no rational functions, such as cos(1), become variables where a module needs them to.
SPARE_CONSTANTS = tuple(f"const{j}" for j in range(1, 7))

# A variable for the argument of a function, while it is differentiated.
FORMAL = "formal"

_TIDIED_TERMS = 6
_NEAR_OFFSET, _FAR_OFFSET = 5, 24


@dataclass(frozen=True, eq=False)
class Atom:
    """Made once for each expression, so compared by identity.

    `base` is set for the base of a power, and `argument` for a gamma function.
    """

    serial: int
    expr: Expr
    names: frozenset[str]
    base: RationalFunction | None
    argument: RationalFunction | None


Monomial: TypeAlias = tuple[tuple[Atom, Any], ...]


class Context:
    """What the terms of one problem share.

    `integers` are the variables that take integer values. `q_powers` maps such a variable k to the variable
    of the field that stands for q^k. `is_meromorphic` says that the terms of all sums are so in their indices, and
    satisfy their relations between the integers too. An inner sum does not.
    """

    def __init__(
        self,
        field: Field,
        integers: Iterable[str],
        q: str | None,
        q_powers: dict[str, str],
        is_meromorphic: bool = False,
    ) -> None:
        self.field, self.integers, self.q, self.q_powers = field, frozenset(integers), q, q_powers
        self.is_meromorphic = is_meromorphic
        self.constants: dict[Expr, str] = {}
        # For a constant base^rate of the field: the atom of its base, and the rate.
        self._units: dict[RationalFunction, tuple[Atom, RationalFunction]] = {}
        self._anchors: dict[tuple[str, RationalFunction], list[int]] = {}
        self._atoms: dict[tuple[Expr, bool], Atom] = {}
        self.zero, self.one = Term(self, {}), self.scalar(1)

    def scalar(self, value: Any) -> Term:
        value = self.field(value)
        return Term(self, {(): value} if value else {})

    def call(self, expr: Expr, exponent: int = 1, argument: RationalFunction | None = None) -> Term:
        return Term(self, {((self._atom(expr, None, argument), exponent),): self.field(1)})

    def power(self, base: RationalFunction, exponent: RationalFunction) -> Term:
        atom = self._atom(self.to_expr(base), base, None)
        factor, exponent = self._reduced(base, exponent)
        return Term(self, {((atom, exponent),) if exponent else (): factor})

    def offset(self, name: str, index: RationalFunction, whole: int, is_rational_step: bool = False) -> int:
        """How far an index with the integer part `whole` is from that of the function's atom.

        That has the integer part 0, unless this is far away: harmonic(n + 150) is better left an atom of its own.
        The steps of a recurrence give long polynomials, so without `is_rational_step` the first index that is met
        gets an atom of its own much sooner.
        """
        is_near = is_rational_step or index.is_number() or abs(whole) <= _NEAR_OFFSET
        anchors = self._anchors.setdefault((name, index - whole), [0 if is_near else whole])
        nearest = min(anchors, key=lambda anchor: abs(whole - anchor))
        if index.is_number() or abs(whole - nearest) <= _FAR_OFFSET:
            return whole - nearest
        anchors.append(whole)
        return 0

    def constant(self, expr: Expr) -> RationalFunction:
        """A variable of the field that stands for this constant."""
        if expr not in self.constants:
            if len(self.constants) == len(SPARE_CONSTANTS):
                raise UnsupportedError(f"there are too many irrational constants. Write a letter for {expr}.")
            self.constants[expr] = SPARE_CONSTANTS[len(self.constants)]
        return self.field.gen(self.constants[expr])

    def add_unit(self, unit: RationalFunction, base: RationalFunction, rate: RationalFunction) -> None:
        """Record that a constant u is base^rate. Beside u^k, base^rate is then the coefficient u, as a shift needs."""
        self._units[unit] = self._atom(self.to_expr(base), base, None), rate

    def to_expr(self, value: RationalFunction) -> Expr:
        meanings = {name: expr for expr, name in self.constants.items()}
        if self.q is not None:
            q = self.field.gen(self.q).to_expr()
            meanings |= {name: q ** self.field.gen(k).to_expr() for k, name in self.q_powers.items()}
        expr = value.to_expr()
        if meanings.keys() & value.symbols():
            return _tidied(expr.substitute(meanings))
        return expr if len(value.numerator) > _TIDIED_TERMS else _tidied(expr)

    def names(self, value: RationalFunction) -> frozenset[str]:
        """The variables on which a value depends; q^k depends on k."""
        names = frozenset(value.symbols())
        return names.union(k for k, name in self.q_powers.items() if name in names)

    def multiply(self, left: Monomial, right: Monomial) -> tuple[RationalFunction | int, Monomial]:
        exponents = dict(left)
        factor: RationalFunction | int = 1
        for atom, exponent in right:
            if atom in exponents:
                exponent = exponent + exponents.pop(atom)
                if atom.base is not None:
                    whole, exponent = self._reduced(atom.base, exponent)
                    factor = whole * factor
            if exponent:
                exponents[atom] = exponent
        if self._units:
            factor = self._take_units(exponents) * factor
        return factor, tuple(sorted(exponents.items(), key=lambda pair: pair[0].serial))

    def _take_units(self, exponents: dict[Atom, Any]) -> RationalFunction:
        """Take the integer powers of each unit out of the power of its base, and return their product."""
        factor = self.field(1)
        for unit, (atom, rate) in self._units.items():
            if atom in exponents and any(other.base == unit for other in exponents):
                times = sum(floor_part(part / rate) for part in summands(exponents[atom]))
                factor *= unit**times
                if rest := exponents.pop(atom) - times * rate:
                    exponents[atom] = rest
        return factor

    def _atom(self, expr: Expr, base: RationalFunction | None, argument: RationalFunction | None) -> Atom:
        key = expr, base is None
        if key not in self._atoms:
            self._atoms[key] = Atom(len(self._atoms), expr, expr.free_symbols, base, argument)
        return self._atoms[key]

    def _reduced(
        self, base: RationalFunction, exponent: RationalFunction
    ) -> tuple[RationalFunction, RationalFunction]:
        """(c, r) with base^exponent = c * base^r, where c is as much as the field can hold."""
        whole = floor_part(exponent)
        factor, exponent = base**whole, exponent - whole
        if base == -1 and is_integer_valued(exponent, self.integers):
            for name in exponent.symbols():
                exponent -= 2 * int((slope(exponent, name) / 2).floor()) * self.field.gen(name)
        elif self.q is not None and base == self.field.gen(self.q):
            for index, name in self.q_powers.items():
                times = int(slope(exponent, index).floor())
                factor, exponent = (
                    factor * self.field.gen(name) ** times,
                    exponent - times * self.field.gen(index),
                )
        return factor, exponent


class Term:
    """An immutable sum of monomials; `parts` maps each to its coefficient, which is not zero."""

    __slots__ = ("context", "parts")

    def __init__(self, context: Context, parts: dict[Monomial, RationalFunction]) -> None:
        self.context, self.parts = context, parts

    def __bool__(self) -> bool:
        return bool(self.parts)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Term) and self.parts == other.parts

    def __hash__(self) -> int:
        return hash(frozenset(self.parts.items()))

    def __add__(self, other: Term) -> Term:
        parts = dict(self.parts)
        for monomial, coefficient in other.parts.items():
            accumulate(parts, monomial, coefficient)
        return Term(self.context, parts)

    def __neg__(self) -> Term:
        return self * -1

    def __sub__(self, other: Term) -> Term:
        return self + -other

    def __mul__(self, other: Any) -> Term:
        if not isinstance(other, Term):
            return Term(self.context, {m: c * other for m, c in self.parts.items()} if other else {})
        parts: dict[Monomial, RationalFunction] = {}
        for left, a in self.parts.items():
            for right, b in other.parts.items():
                factor, monomial = self.context.multiply(left, right)
                accumulate(parts, monomial, a * b * factor)
        return Term(self.context, parts)

    def __pow__(self, exponent: int) -> Term:
        """A negative exponent needs a single monomial."""
        base = self if exponent >= 0 else self._inverse()
        if (value := base.rational()) is not None:
            return self.context.scalar(value ** abs(exponent))
        result = self.context.one
        for _ in range(abs(exponent)):
            result *= base
        return result

    def _inverse(self) -> Term:
        ((monomial, coefficient),) = self.parts.items()
        context = self.context
        result = context.scalar(1 / coefficient)
        for atom, exponent in monomial:
            result *= (
                context.call(atom.expr, -exponent)
                if atom.base is None
                else context.power(atom.base, -exponent)
            )
        return result

    def rational(self) -> RationalFunction | None:
        """The value, if there are no atoms."""
        return self.parts.get((), self.context.field(0)) if self.parts.keys() <= {()} else None

    def monomials(self) -> list[tuple[Monomial, RationalFunction]]:
        """The parts, in an order that does not depend on how the term was computed."""
        return sorted(
            self.parts.items(), key=lambda part: [(-a.serial, str(e)) for a, e in part[0]] + [(1, "")]
        )

    def atoms(self) -> list[Atom]:
        return list(dict.fromkeys(atom for monomial in self.parts for atom, _ in monomial))

    def names(self) -> frozenset[str]:
        """The variables on which the term depends."""
        names: set[str] = set()
        for monomial, coefficient in self.parts.items():
            names |= self.context.names(coefficient)
            for atom, exponent in monomial:
                names |= atom.names if atom.base is None else atom.names | self.context.names(exponent)
        return frozenset(names)


def _tidied(expr: Expr) -> Expr:
    """With one power of each letter in a product, and a positive term first in a sum."""
    match expr := expr.map_children(_tidied):
        case Pow(Pow(Symbol() as base, Symbol() as inner), Number(times)) if times.q == 1 and times > 0:
            return base ** (inner * times)
        case Mul(factors):
            exponents: dict[Expr, Expr] = {}
            for factor in factors:
                root, exponent = (factor.base, factor.exponent) if isinstance(factor, Pow) else (factor, ONE)
                exponents[root] = exponents.get(root, ZERO) + exponent
            return mul(*(root**exponent for root, exponent in exponents.items()))
        case Add(terms):
            first = next((term for term in terms if not split_sign(term)[0]), terms[0])
            return add(first, *(term for term in terms if term is not first))
    return expr
