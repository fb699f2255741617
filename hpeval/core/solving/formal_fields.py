"""The fields of formal solutions: Q(parameters) with one algebraic number a adjoined.

An element is a rational function that is a polynomial in a, of lower degree than a's minimal polynomial. It may
also be a polynomial in s and t. Factors come from those of a squarefree norm (B. Trager), and a further root b
joins a in the primitive element b + k a.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import count

from flint import fmpq, fmpq_poly

from hpeval.core.fields.field import Field, RationalFunction
from hpeval.core.fields.polynomials import factors, leading, shift_between
from hpeval.core.fields.radicals import inverse_modulo
from hpeval.errors import UnsupportedError

MAX_FIELD_DEGREE = 48

A, S, T = "_a", "_s", "_t"  # No user can type these names.


@dataclass(frozen=True)
class Adjunction:
    """a = scale (b + shift c), where c generates `parent` and b is a root of `factor`. `image` is c, by a."""

    parent: Extension
    factor: RationalFunction
    shift: int
    scale: RationalFunction
    image: RationalFunction


@dataclass(frozen=True, eq=False)
class Extension:
    """`modulus` is the minimal polynomial of a. It is monic, and has no denominator.

    >>> field = Extension.rationals()
    >>> field, root = field.adjoin(field.s**2 - 2)
    >>> field.reduce((1 + root) ** 2 - 2 * root), len(field.factor(field.s**4 - 4))
    (3, 3)
    """

    modulus: RationalFunction
    origin: Adjunction | None = None

    @staticmethod
    def rationals(parameters: Iterable[str] = ()) -> Extension:
        return Extension(Field((A, S, T, *parameters)).gen(A))

    @property
    def ring(self) -> Field:
        return self.modulus.field

    @property
    def degree(self) -> int:
        return self.modulus.degree(A)

    @property
    def s(self) -> RationalFunction:
        return self.ring.gen(S)

    @property
    def t(self) -> RationalFunction:
        return self.ring.gen(T)

    def reduce(self, value: RationalFunction) -> RationalFunction:
        """With low powers of a, and none in the denominator."""
        value = self.ring(value)
        if value.denominator.degrees()[0]:
            value = value.numer() * self.inverse(value.denom())
        if value.numerator.degrees()[0] < self.degree:
            return value
        return self.ring.fraction(value.numerator % self.modulus.numerator, value.denominator)

    def inverse(self, value: RationalFunction) -> RationalFunction:
        if A not in (names := value.symbols()):
            return 1 / value
        if names | self.modulus.symbols() != {A}:
            return self.ring(inverse_modulo(value, self.modulus, A))
        top, modulus = (fmpq_poly(each.as_fmpz_poly(A)) for each in (value.numer(), self.modulus))
        cofactor = top.xgcd(modulus)[1]
        return self.ring.univariate(cofactor.numer(), A) * value.denom() / cofactor.denom()

    def lift(self, value: RationalFunction, source: Extension) -> RationalFunction:
        """An element of a field from which this one was built."""
        if source is self or A not in value.symbols():
            return value
        assert self.origin
        return self.evaluate(self.origin.parent.lift(value, source).coefficients(A), self.origin.image)

    def evaluate(self, coefficients: Sequence[RationalFunction], point: RationalFunction) -> RationalFunction:
        """The value of the polynomial with these coefficients, from the constant term up."""
        total = self.ring.zero
        for c in reversed(coefficients):
            total = self.reduce(total * point + c)
        return total

    def monic(self, polynomial: RationalFunction) -> RationalFunction:
        return self.reduce(polynomial * self.inverse(leading(polynomial, S)))

    def divide(
        self, polynomial: RationalFunction, monic: RationalFunction
    ) -> tuple[RationalFunction, RationalFunction]:
        """The quotient and the remainder, as polynomials in s."""
        quotient = self.ring.zero
        while polynomial and (excess := polynomial.degree(S) - monic.degree(S)) >= 0:
            term = leading(polynomial, S) * self.s**excess
            quotient, polynomial = quotient + term, self.reduce(polynomial - term * monic)
        return quotient, polynomial

    def gcd(self, first: RationalFunction, second: RationalFunction) -> RationalFunction:
        while second:
            second = self.monic(second)
            first, second = second, self.divide(first, second)[1]
        return self.monic(first)

    def _norm(self, squarefree: RationalFunction) -> tuple[RationalFunction, int]:
        """The least k for which the norm of f(s - k a) is squarefree, and that norm up to a constant."""
        for shift in count():
            moved = squarefree.substitute({S: self.s - shift * self.ring.gen(A)}).numerator
            norm = self.ring.polynomial(self.modulus.numerator.resultant(moved, A))
            if norm.numerator.gcd(norm.derivative(S).numerator).degrees()[1] == 0:
                break
        return norm, shift

    def _irreducible(self, polynomial: RationalFunction) -> list[RationalFunction]:
        """The distinct factors of one that is irreducible with a taken for a variable."""
        if self.degree == 1 or polynomial.degree(S) == 1:
            return [self.monic(polynomial)]
        squarefree = self.divide(polynomial, self.gcd(polynomial, polynomial.derivative(S)))[0]
        norm, shift = self._norm(squarefree)
        back = {S: self.s + shift * self.ring.gen(A)}
        return [self.gcd(self.reduce(f.substitute(back)), squarefree) for f, _ in factors(norm, S)]

    def factor(self, polynomial: RationalFunction) -> list[tuple[RationalFunction, int]]:
        """The monic irreducible factors in s, with their multiplicities."""
        polynomial, found = self.monic(polynomial), []
        for prime in dict.fromkeys(p for f, _ in factors(polynomial, S) for p in self._irreducible(f)):
            multiplicity = 0
            while not (division := self.divide(polynomial, prime))[1]:
                polynomial, multiplicity = division[0], multiplicity + 1
            found.append((prime, multiplicity))
        return found

    def adjoin(self, factor: RationalFunction) -> tuple[Extension, RationalFunction]:
        """A field with a root of a monic irreducible polynomial in s, and that root."""
        if factor.degree(S) == 1:
            return self, self.s - factor
        if factor.degree(S) * self.degree > MAX_FIELD_DEGREE:
            raise UnsupportedError(
                f"the formal solutions need algebraic numbers past the limit of degree {MAX_FIELD_DEGREE}."
            )
        norm, shift = self._norm(factor)
        a, norm = self.ring.gen(A), norm / leading(norm, S)
        scale = norm.denom()
        field = Extension(norm.substitute({S: a / scale}) * scale ** norm.degree(S))
        # With s for the old generator, its minimal polynomial and the factor have that root alone in common.
        moved = field.reduce(factor.substitute({A: self.s, S: a / scale - shift * self.s}))
        image = self.s - field.gcd(moved, self.modulus.substitute({A: self.s}))
        return Extension(
            field.modulus, Adjunction(self, factor, shift, scale, image)
        ), a / scale - shift * image

    def nonzero_roots(
        self, terms: dict[int, RationalFunction]
    ) -> Iterator[tuple[Extension, RationalFunction, int]]:
        """Of the sum of terms[k] s^k, up to conjugates: a field that holds the root, the root, and its multiplicity."""
        polynomial = sum((c * self.s ** (k - min(terms)) for k, c in terms.items()), self.ring.zero)
        for factor, multiplicity in self.factor(polynomial):
            yield *self.adjoin(factor), multiplicity

    def root_classes(
        self, polynomial: RationalFunction, step: int | fmpq
    ) -> Iterator[tuple[Extension, RationalFunction, dict[int, int]]]:
        """The roots up to conjugates, in classes r + n step with n >= 0.

        Each class is given by a field that holds r, the root r, and the multiplicity for each n.
        """
        primes = self.factor(polynomial)
        for prime, _ in primes:
            gaps = {shift_between(other, prime, S, step): times for other, times in primes}
            if min(found := {n: times for n, times in gaps.items() if n is not None}) == 0:
                yield *self.adjoin(prime), found
