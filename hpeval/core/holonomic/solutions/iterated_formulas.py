"""Formulas for the sums of `iterated`.

The integral of a rational function is a rational function, logarithms and arctangents; what a polynomial of degree 3 or
more leaves beyond its own logarithm stays an integral. That formula is linear in the integrand, so the h of two rates
multiply to the h of their sum. With a point, every integral vanishes there and every h is 1. Single integrals of
some other terms are written with erf, ei, asin and their kin.
"""

from dataclasses import dataclass, field
from itertools import count
from math import factorial

from flint import fmpq

from hpeval.core.fields.field import RationalFunction, rational
from hpeval.core.fields.polynomials import (
    canonical,
    coefficient,
    leading,
    polynomial_in,
    primitive,
    symbol,
    valuation,
)
from hpeval.core.fields.radicals import reduced, roots, square_root
from hpeval.core.fields.vectors import combined
from hpeval.core.formulas.constants import exact
from hpeval.core.formulas.regions.intervals import bounds
from hpeval.core.formulas.terms import expanded, factored
from hpeval.core.holonomic.solutions.iterated import Sum, Term, Word, arc_factor
from hpeval.core.solving.partial_fractions import hermite_reduction
from hpeval.syntax import PI, Expr, Symbol, add, call
from hpeval.syntax.indices import fresh_index

_Multiple = tuple[RationalFunction, Expr]  # A constant times a formula.


@dataclass
class _Primitive:
    """The sum of the `others` and of c log(p) for each p: c of the `logarithms`."""

    logarithms: dict[RationalFunction, RationalFunction] = field(default_factory=dict)
    others: list[Expr] = field(default_factory=list)

    def formula(self) -> Expr:
        logarithms = (factored(c, (call("log", expanded(p)),)) for p, c in self.logarithms.items() if c)
        return add(*self.others, *logarithms)


class Writer:
    """Without a point, integrals start at the `ordinary_point` of `singular`."""

    def __init__(self, x: str, singular: RationalFunction, point: RationalFunction | None = None) -> None:
        self._x, self._point = x, point
        self._start = ordinary_point(singular, x) if point is None else point

    def formula(self, total: Sum) -> Expr:
        """Conjugate rates give a cosine and a sine."""
        i, parts = symbol("i"), []
        for (rate, word), u in total.items():
            real, imaginary = coefficient(rate, "i", 0), coefficient(rate, "i", 1)
            if imaginary and (real - imaginary * i, word) in total:
                sign = orientation(rate)
                waves = (("cos", u), ("sin", reduced(sign * i * u)))
                parts += [((real, word, name, sign * imaginary), c) for name, c in waves]
            else:
                parts.append(((rate, word, "", imaginary), u))
        terms = []
        for (rate, word, name, angle), u in combined(parts).items():
            wave = [call(name, self._primitive(angle).formula())] if name else []
            terms.append(self._with_integral(Term(rate, u), word, *wave))
        return add(*terms)

    def _term(self, term: Term, *others: Expr) -> Expr:
        logarithm, u, above, below = self._primitive(term.rate), term.factor, list[Expr](), list[Expr]()
        for base, exponent in logarithm.logarithms.items():
            if exponent:
                whole = valuation(u, polynomial_in(self._x, primitive(base.coefficients(self._x))))
                u, exponent = reduced(u / base**whole), exponent + whole
                side, size = (
                    (below, -exponent) if exponent.is_number() and _sign(exponent) < 0 else (above, exponent)
                )
                side.append(
                    call("sqrt", expanded(base)) if 2 * size == 1 else expanded(base) ** expanded(size)
                )
        growth = [call("exp", add(*logarithm.others))] if logarithm.others else []
        return factored(u, (*above, *growth, *others), tuple(power**-1 for power in below))

    def _with_integral(self, term: Term, word: Word, *others: Expr) -> Expr:
        """The term times the other factors and the word's iterated integral."""
        if not word:
            return self._term(term, *others)
        if len(set(word)) > 1:
            return self._term(term, *others, self._integral(self._with_integral(word[0], word[1:])))
        constant, single = self._single(word[0])
        factor = reduced(term.factor * constant ** len(word) / factorial(len(word)))
        return self._term(Term(term.rate, factor), *others, single ** len(word))

    def _single(self, term: Term) -> _Multiple:
        if not term.rate:
            return rational(1), self._primitive(term.factor).formula()
        found = self._gaussian(term) or self._exponential_integral(term) or self._arc(term)
        return found or (rational(1), self._integral(self._term(term)))

    def _gaussian(self, term: Term) -> _Multiple | None:
        """For the rate 2 a (x - c), h is a constant times exp(a (x - c)^2)."""
        x, rate = self._x, term.rate
        if term.factor != 1 or not rate.is_polynomial(x) or rate.degree(x) != 1 or "i" in rate.symbols():
            return None
        a = leading(rate, x) / 2
        if (size := square_root(a * _sign(a))) is None:
            return None
        distance = reduced(rate / (2 * a))
        error = self._from_start("erf" if _sign(a) < 0 else "erfi", reduced(size * distance))
        return self._scale(a * distance**2) / (2 * size), call("sqrt", PI) * error

    def _exponential_integral(self, term: Term) -> _Multiple | None:
        """Of exp(b x)/(x - c), for rational numbers b and c."""
        line = 1 / term.factor
        if not term.rate.is_number() or line.symbols() != {self._x} or not self._start.is_number():
            return None
        if not (slope := line.derivative(self._x)).is_number():
            return None
        argument = term.rate * line / slope
        return self._scale(argument) / slope, self._from_start("ei", argument)

    def _scale(self, exponent: RationalFunction) -> RationalFunction:
        """h over exp(exponent), where h is an exponential that is 1 at the point, or else at 0."""
        there = reduced(exponent.substitute({self._x: 0 if self._point is None else self._point}))
        return exact(call("exp", expanded(-there)))

    def _arc(self, term: Term) -> _Multiple | None:
        """Of a constant over the root of a rational quadratic, which is a multiple of z^2 + 1 or z^2 - 1.

        The bases of h are positive at the start. So the root is sqrt(z^2 + 1), sqrt(1 - z) sqrt(1 + z), or for a start
        with z > 1 sqrt(z - 1) sqrt(z + 1), times one constant on the whole real line.
        """
        x, quadratic, start = self._x, term.rate.denom(), self._start
        if quadratic.symbols() != {x} or not start.is_number():
            return None
        if not (factor := arc_factor(term.rate, x)) or not (term.factor / factor).is_number():
            return None
        c, b, a = quadratic.coefficients(x)
        square, offset = (b * b - 4 * a * c) / (4 * a * a), start + b / (2 * a)
        width, room = square_root(square * _sign(square)), offset**2 - square
        if width is None or not room:
            return None
        name = "asinh" if _sign(square) < 0 else "asin" if _sign(room) < 0 else "acosh"
        if self._point is None and name != "asinh" and (start or not width.is_number()):
            return None
        side = _sign(offset) if name == "acosh" else 1
        there = exact(self._term(term).substitute({x: start.to_expr()})) * square_root(room * _sign(room))
        arc = self._from_start(name, reduced(side * (symbol(x) + b / (2 * a)) / width))
        return side * there, arc

    def _integral(self, integrand: Expr) -> Expr:
        t = Symbol(fresh_index({*integrand.symbol_names, self._x, *self._start.symbols()}, "tsuvw"))
        return call("integral", integrand.substitute({self._x: t}), t, self._start.to_expr(), Symbol(self._x))

    def _primitive(self, value: RationalFunction) -> _Primitive:
        x, found = self._x, _Primitive()
        part, numerators = hermite_reduction(value, x)
        if part := reduced(part - (0 if self._point is None else part.substitute({x: self._point}))):
            found.others.append(expanded(part))
        for prime, top in numerators.items():
            slope, zeros = prime.derivative(x), roots(prime, x) if prime.degree(x) == 2 else None
            # From a start that is not real, only the logarithm of a linear factor is sure to keep its branch.
            is_split = top.degree(x) == 1 and not bounds(self._start.to_expr(), {})
            if zeros and (is_split or "i" not in zeros[0].symbols()):
                for zero in zeros:
                    found.logarithms[self._base(symbol(x) - zero)] = reduced(
                        (top / slope).substitute({x: zero})
                    )
                continue
            c = found.logarithms[self._base(prime)] = coefficient(top, x, prime.degree(x) - 1) / leading(
                slope, x
            )
            if (rest := top - c * slope) and zeros:
                width = coefficient(zeros[0], "i", 1) * _sign(coefficient(zeros[0], "i", 1))
                angle = self._from_start("atan", reduced((symbol(x) - coefficient(zeros[0], "i", 0)) / width))
                found.others.append(factored(reduced(rest / (leading(prime, x) * width)), (angle,)))
            elif rest:
                found.others.append(self._integral(factored(rest / prime)))
        return found

    def _base(self, polynomial: RationalFunction) -> RationalFunction:
        """A multiple that is 1 at the point, or else positive at 0 or at infinity."""
        if self._point is not None:
            return reduced(polynomial / polynomial.substitute({self._x: self._point}))
        constant = coefficient(polynomial, self._x, 0)
        return polynomial * _sign(
            constant if constant and constant.is_number() else leading(polynomial, self._x)
        )

    def _from_start(self, name: str, argument: RationalFunction) -> Expr:
        """A function less its value at the point, if there is one. The value at the argument 0 must be 0."""
        start = rational(0) if self._point is None else reduced(argument.substitute({self._x: self._point}))
        value = call(name, expanded(argument))
        return value - call(name, expanded(start)) if start else value


def ordinary_point(singular: RationalFunction, x: str) -> RationalFunction:
    """The first of 0, 1, 1/2, 1/3, ... at which the polynomial does not vanish."""
    points = (rational(k and fmpq(1, k)) for k in count())
    return next(point for point in points if singular.substitute({x: point}))


def orientation(rate: RationalFunction) -> int:
    """1 or -1: the imaginary part of this rate's h is written with this times a sine."""
    return _sign(coefficient(rate, "i", 1))


def _sign(value: RationalFunction) -> int:
    """Opposite for opposite values, and the same in every field."""
    return 1 if canonical(value).numerator.leading_coefficient() > 0 else -1
