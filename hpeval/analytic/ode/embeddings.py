"""Complex values for the exact fields of formal solutions.

Algebraic constants are adjoined to the field. The others are its parameters: an identity of the field holds for their
values too, provided that no denominator vanishes, which the balls show.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from math import prod
from typing import Any

from flint import acb, acb_poly, ctx

from hpeval.analytic.algebraic.numbers import Algebraic, Gaussian, Point, isolated_roots, polynomial_at
from hpeval.analytic.algebraic.recognition import as_point
from hpeval.analytic.evaluator import Evaluator
from hpeval.analytic.ode.equation import Equation
from hpeval.analytic.ode.polynomials import I, Polynomial, X
from hpeval.bigint.arb import arb_precision, to_acb
from hpeval.core.fields.field import RationalFunction
from hpeval.core.fields.polynomials import factors
from hpeval.core.solving.formal_fields import A, Extension, S
from hpeval.errors import UnsupportedError
from hpeval.syntax import Expr

BITS = 1024  # For every choice among roots, and every sign.


def related() -> UnsupportedError:
    return UnsupportedError(
        "the formal solutions at the end of the path cannot be told apart, perhaps because the equation's "
        "constants are related. Write those in their simplest form."
    )


@dataclass(frozen=True)
class Values:
    """Balls for the generator and the parameters of a field. Its methods work at Arb's current precision."""

    generator: acb
    parameters: Sequence[acb]

    def __call__(self, value: RationalFunction) -> acb:
        return self.polynomial(value, S)[0]

    def polynomial(self, value: RationalFunction, name: str) -> acb_poly:
        """An element that is a polynomial in one of a, s and t."""
        top, bottom = (
            self._at(part, value.field.names.index(name)) for part in (value.numerator, value.denominator)
        )
        if bottom[0].contains(0):
            raise related()
        return acb_poly([c / bottom[0] for c in top])

    def _at(self, polynomial: Any, place: int) -> list[acb]:
        values = [self.generator, acb(1), acb(1), *self.parameters]
        coefficients = [acb(0)] * (polynomial.degrees()[place] + 1)
        for powers, c in polynomial.terms():
            others = (value ** int(n) for j, (value, n) in enumerate(zip(values, powers)) if n and j != place)
            coefficients[powers[place]] += prod(others, start=acb(c))
        return coefficients


@dataclass(frozen=True, eq=False)
class Embedding:
    """The parameters stand for `constants`. The generator is `root`, or the one root of its polynomial in that ball."""

    field: Extension
    constants: tuple[Expr, ...]
    rough_constants: tuple[acb, ...]
    root: Algebraic | acb

    @staticmethod
    def containing(
        evaluator: Evaluator, numbers: Sequence[Point]
    ) -> tuple[Embedding, list[RationalFunction]]:
        """A field that holds these numbers, and each of them as its element."""
        constants = tuple(dict.fromkeys(number for number in numbers if isinstance(number, Expr)))
        field = Extension.rationals(f"c{j}" for j in range(len(constants)))
        balls = tuple(to_acb(evaluator.value(constant, BITS)) for constant in constants)
        embedding, elements = Embedding(field, constants, balls, acb(0)), list[RationalFunction]()
        for number in numbers:
            if isinstance(number, Expr):
                elements.append(field.ring.gen(f"c{constants.index(number)}"))
            else:
                larger, element = embedding._adjoined(number)
                elements = [*(larger.field.lift(each, embedding.field) for each in elements), element]
                embedding = larger
        return embedding, elements

    def _adjoined(self, number: Gaussian | Algebraic) -> tuple[Embedding, RationalFunction]:
        if isinstance(number, Gaussian):
            if not number.imag:
                return self, self.field.ring(number.real)
            polynomial, unit = self.field.s**2 + 1, acb(0, 1)
        else:
            polynomial = polynomial_at(number.polynomial, self.field.s)
        with arb_precision(BITS):
            ball = unit if isinstance(number, Gaussian) else number.ball()
            primes = [
                p for p, _ in self.field.factor(polynomial) if self.rough.polynomial(p, S)(ball).contains(0)
            ]
            if len(primes) != 1:
                raise related()
            field, root = self.field.adjoin(primes[0])
            found = [each for each in self.extensions(field) if each.rough(root).overlaps(ball)]
        if len(found) != 1:
            raise related()
        return found[0], root * number.imag + number.real if isinstance(number, Gaussian) else root

    def extensions(self, field: Extension) -> list[Embedding]:
        """Those of a field that was built from this one."""
        if field is self.field:
            return [self]
        with arb_precision(BITS):
            if field.modulus.symbols() == {A}:
                polynomial = tuple(map(int, field.modulus.as_fmpz_poly(A).coeffs()))
                roots: Sequence[Algebraic | acb] = [Algebraic(polynomial, j) for j in range(field.degree)]
            else:
                roots = _roots(self.rough.polynomial(field.modulus, A))
            own = field.lift(self.field.reduce(self.field.ring.gen(A)), self.field)
            candidates = [Embedding(field, self.constants, self.rough_constants, root) for root in roots]
            found = [each for each in candidates if each.rough(own).overlaps(self.rough.generator)]
        if len(found) * self.field.degree != field.degree:
            raise related()
        return found

    @cached_property
    def rough(self) -> Values:
        with arb_precision(BITS):
            return Values(
                self.root.ball() if isinstance(self.root, Algebraic) else self.root, self.rough_constants
            )

    def values(self, evaluator: Evaluator, precision: int) -> Values:
        if 2 * precision <= BITS:
            return self.rough
        parameters = [to_acb(evaluator.value(constant, precision)) for constant in self.constants]
        with arb_precision(precision):
            if isinstance(self.root, Algebraic):
                return Values(self.root.ball(), parameters)
            modulus = Values(acb(0), parameters).polynomial(self.field.modulus, A)
            found = [root for root in _roots(modulus) if root.overlaps(self.root)]
        if len(found) != 1:
            raise related()
        return Values(found[0], parameters)

    def real_sign(self, value: RationalFunction) -> int | None:
        """The sign of the real part, if it can be told.

        Let P be the value's minimal polynomial. If P is real and even, -conj(value) is a root too. The two are equal
        if P' has no zero on a rectangle that holds both.
        """
        with arb_precision(BITS):
            ball = self.rough(value)
            if not ball.real.contains(0) or ball.real.is_zero():
                return (ball.real > 0) - (ball.real < 0)
            norm = self.field.modulus.numerator.resultant((self.field.s - value).numerator, A)
            ((minimal, _),) = factors(self.field.ring.polynomial(norm), S)
            polynomial = self.rough.polynomial(minimal, S)
            is_real = all(c.imag.is_zero() for c in polynomial.coeffs())
            both = acb(ball.real.union(-ball.real), ball.imag)
            is_even = not any(minimal.coefficients(S)[1::2])
            return 0 if is_real and is_even and not polynomial.derivative()(both).contains(0) else None


class ExactEquation:
    """An equation over a field that also holds some `numbers`. rows[k][j] multiplies x^j times the k-th derivative."""

    def __init__(self, evaluator: Evaluator, equation: Equation, numbers: Sequence[Point] = ()) -> None:
        has_i = any(polynomial.degrees()[I] > 0 for polynomial in equation.coefficients)
        symbols = [Gaussian.of(0, int(has_i)), *map(as_point, equation.constants)]
        self.embedding, elements = Embedding.containing(evaluator, [*symbols, *numbers])
        self._symbols, self.numbers = elements[: len(symbols)], elements[len(symbols) :]
        self.rows = list(map(self.coefficients, equation.coefficients))
        if not any(self.rows[-1]):
            raise UnsupportedError("the equation's leading coefficient is zero. Leave that term out.")

    def coefficients(self, polynomial: Polynomial) -> list[RationalFunction]:
        """Of one of the equation's polynomials."""
        field = self.embedding.field
        found = [field.ring.zero] * (polynomial.degrees()[X] + 1)
        for powers, c in polynomial.terms():
            found[powers[X]] += prod(
                (s ** int(n) for s, n in zip(self._symbols, powers[I:]) if n), start=field.ring(c)
            )
        return list(map(field.reduce, found))


def _roots(polynomial: acb_poly) -> list[acb]:
    """To most of Arb's current precision."""
    if found := isolated_roots(polynomial, ctx.prec * 3 // 4, 2 * ctx.prec):
        return found
    raise related()
