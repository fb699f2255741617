"""The linear differential equation of an integrand, by closure properties.

The integrand is a polynomial, over the rational functions of T, in generators whose derivatives are known:

- a root r of an algebraic function u, with r^n = u and r' = r u'/(n u);
- an exponential or a power y, with y'/y algebraic;
- a function such as log(u) or asin(u), whose derivative is algebraic;
- g(u), g'(u), ... for a function g with an equation, and an algebraic u.

Its derivatives then stay in a space of finite dimension, and their first relation is its equation. These rules hold
for every branch, so the equation holds wherever the integrand is analytic.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import reduce
from itertools import product as cartesian
from math import prod

from flint import fmpq

from hpeval.analytic.integrals.constants import Constants
from hpeval.analytic.integrals.integrand import (
    T,
    definition,
    derivatives,
    equation,
    normal_form,
    primitive,
    varies,
)
from hpeval.analytic.scalars.forms import by_squaring
from hpeval.core.fields.field import RationalFunction
from hpeval.core.fields.polynomials import symbol
from hpeval.core.fields.vectors import Dependence, Vector, combination, combined, weights_of
from hpeval.core.formulas.constants import Constant, plain
from hpeval.errors import InputError, UnsupportedError
from hpeval.syntax import ZERO, Add, Call, Expr, Mul, Number, Pow, add, instance, mul

MAX_ORDER, MAX_DIMENSION = 24, 240

_HIGHEST_ROOT = 12
_MOST_CONJUGATES = 24
_HIGHEST_POWER = 20_000

Monomial = tuple[tuple[int, int], ...]  # The places of generators, in order, each with its power.

VARIABLE = symbol(T.name)
_ONE = VARIABLE.field.one


class NoEquation(UnsupportedError):
    """The closure properties give no equation, or none within the limits."""

    def __init__(self) -> None:
        super().__init__("the integrand has no linear differential equation that hpeval can use.")


@dataclass
class _Generator:
    """A root has its `degree` and `radicand`. A unit is an exponential or a power, and may have negative powers."""

    formula: Expr
    derivative: Vector = field(default_factory=dict)
    degree: int = 0
    radicand: Vector = field(default_factory=dict)
    is_unit: bool = False


class Module:
    """Elements are vectors: rational functions by monomial. `divisors` must not vanish for the rules to hold."""

    def __init__(self, constants: Constants) -> None:
        self.constants = constants
        self.divisors: set[RationalFunction] = set()
        self._generators: list[_Generator] = []
        self._elements: dict[Expr, Vector] = {T: {(): VARIABLE}}
        self._images: dict[Monomial, Vector] = {}

    def element(self, expr: Expr) -> Vector:
        if expr not in self._elements:
            self._elements[expr] = self._element(expr)
        return self._elements[expr]

    def _element(self, expr: Expr) -> Vector:
        match expr:
            case _ if not varies(expr):
                return combined([((), _ONE * self.constants.exact(expr))])
            case Add(terms):
                return combined(entry for term in terms for entry in self.element(term).items())
            case Mul(factors):
                return reduce(self.product, map(self.element, factors))
            case Pow(base, Number(times)) if times.q == 1:
                return self._raised(self.element(base), int(times))
            case Pow(base, Number(times)) if times.q <= _HIGHEST_ROOT and self.is_algebraic(
                self.element(base)
            ):
                if times.p == 1:
                    return self._root(expr)
                return self._raised(self.element(base ** fmpq(1, times.q)), int(times.p))
            case Pow(base, exponent):
                return self._unit(expr, self.product(self.element(exponent), self._rate(self.element(base))))
            case Call("exp", (z,)):
                return self._unit(expr, self.derivative(self.element(z)))
            case Call(_, args) if not any(map(varies, args[:-1])):
                return self._function(expr)
        raise NoEquation

    def _new(self, generator: _Generator) -> Vector:
        self._generators.append(generator)
        return {((len(self._generators) - 1, 1),): _ONE}

    def _rate(self, vector: Vector) -> Vector:
        """The logarithmic derivative."""
        return self.product(self.derivative(vector), self.inverse(vector))

    def _root(self, expr: Pow) -> Vector:
        assert isinstance(expr.exponent, Number)
        radicand, degree = self.element(expr.base), int(expr.exponent.value.q)
        rate = combination([fmpq(1, degree)], [self._rate(radicand)])
        root = self._new(generator := _Generator(expr, degree=degree, radicand=radicand))
        generator.derivative = self.product(root, rate)
        return root

    def _unit(self, expr: Expr, rate: Vector) -> Vector:
        self._algebraic(rate)
        unit = self._new(generator := _Generator(expr, is_unit=True))
        generator.derivative = self.product(unit, rate)
        return unit

    def _function(self, expr: Call) -> Vector:
        record, z = expr.record, expr.args[-1]
        if (coefficients := equation(expr)) is None:
            if (original := primitive(expr)) is not None:
                self.element(original)  # Its derivative is one of its generators.
                if expr in self._elements:
                    return self._elements[expr]
            if (other := definition(expr)) is None:
                raise NoEquation
            return self.element(other)
        slope = self.derivative(self.element(z))
        if len(coefficients) == 3 and coefficients[0] == ZERO and record.derivative:
            try:
                derivative = self.product(slope, self.element(normal_form(instance(record.derivative, expr))))
                return self._new(_Generator(expr, self._algebraic(derivative)))
            except NoEquation:
                pass
        *lower, leading = map(self.element, coefficients)
        self._algebraic(slope)
        if (formulas := derivatives(expr, len(lower))) is None:
            raise NoEquation
        scale = self.inverse(self._algebraic(leading))
        jets = [self._new(_Generator(each)) for each in formulas]
        self._elements.update(zip(formulas, jets))
        highest = combination(
            [-1] * len(jets), [self.product(self._algebraic(c), jet) for c, jet in zip(lower, jets)]
        )
        for generator, image in zip(
            self._generators[-len(jets) :], [*jets[1:], self.product(highest, scale)]
        ):
            generator.derivative = self.product(image, slope)
        return jets[0]

    def _transcendental(self, monomial: Monomial) -> Monomial:
        return tuple(factor for factor in monomial if not self._generators[factor[0]].degree)

    def is_algebraic(self, vector: Vector) -> bool:
        return not any(map(self._transcendental, vector))

    def _algebraic(self, vector: Vector) -> Vector:
        if not self.is_algebraic(vector):
            raise NoEquation
        return vector

    def _reduced(self, powers: dict[int, int]) -> Vector:
        """A product of generators, in which each root has less than its degree."""
        for place, power in powers.items():
            if 0 < (root := self._generators[place]).degree <= power:
                return self.product(self._reduced({**powers, place: power - root.degree}), root.radicand)
        return {tuple(sorted(factor for factor in powers.items() if factor[1])): _ONE}

    def product(self, left: Vector, right: Vector) -> Vector:
        entries = []
        for (a, x), (b, y) in cartesian(left.items(), right.items()):
            entries += [(key, x * y * c) for key, c in self._reduced(combined([*a, *b])).items()]
        if len(result := combined(entries)) > MAX_DIMENSION:
            raise NoEquation
        return result

    def _raised(self, vector: Vector, times: int) -> Vector:
        if abs(times) > _HIGHEST_POWER:
            raise NoEquation
        if times < 0 and not vector:
            raise InputError("division by zero.")
        return by_squaring(
            self.product, {(): _ONE}, vector if times >= 0 else self.inverse(vector), abs(times)
        )

    def inverse(self, vector: Vector) -> Vector:
        """Of an algebraic function times units."""
        parts = set(map(self._transcendental, vector))
        if len(parts) != 1 or not all(self._generators[place].is_unit for place, _ in next(iter(parts))):
            raise NoEquation
        units: Vector = {tuple((place, -power) for place, power in parts.pop()): _ONE}
        algebraic = self.product(vector, units)
        basis: list[Monomial] = [()]
        columns = []
        for monomial in basis:
            columns.append(self.product(algebraic, {monomial: _ONE}))
            basis += [key for key in columns[-1] if key not in basis]
            if len(basis) > _MOST_CONJUGATES:
                raise NoEquation
        weights = [1 / algebraic[()]] if len(basis) == 1 else weights_of(columns, {(): _ONE})
        if weights is None:
            raise NoEquation
        self.divisors.update(weight.denom() for weight in weights)
        return self.product(combined(zip(basis, weights)), units)

    def _image(self, monomial: Monomial) -> Vector:
        if monomial not in self._images:
            rests = (self._reduced({**dict(monomial), place: power - 1}) for place, power in monomial)
            terms = [
                self.product(self._generators[place].derivative, rest)
                for (place, _), rest in zip(monomial, rests)
            ]
            self._images[monomial] = combination([power for _, power in monomial], terms)
        return self._images[monomial]

    def derivative(self, vector: Vector) -> Vector:
        slopes = {key: c.derivative(T.name) for key, c in vector.items()}
        return combination([1, *vector.values()], [slopes, *map(self._image, vector)])

    def summands(self, vector: Vector) -> list[Vector]:
        """Parts whose derivatives have no monomial in common, roots aside. Each is analytic where the whole is."""
        parts: list[tuple[set[Monomial], Vector]] = []
        for key, c in vector.items():
            reached = [key]
            for monomial in reached:
                reached += [other for other in self._image(monomial) if other not in reached]
                if len(reached) > MAX_DIMENSION:
                    raise NoEquation
            keys, part = set(map(self._transcendental, reached)), {key: c}
            for other in [other for other in parts if other[0] & keys]:
                parts.remove(other)
                keys, part = keys | other[0], other[1] | part
            parts.append((keys, part))
        return [each for _, part in parts for each in self._by_constants(part)]

    def _by_constants(self, vector: Vector) -> list[Vector]:
        """(pi + t) f as pi f and t f, whose equations are free of pi. Roots may hide poles that cancel."""
        if any(key != self._transcendental(key) for key in vector):
            return [vector]
        parts: dict[frozenset, list] = {}
        for key, c in vector.items():
            names = c.field.names
            for powers, number in c.numerator.terms():
                label = frozenset((name, n) for name, n in zip(names, powers) if n and name != T.name)
                term = c.field.polynomial(c.field.context.from_dict({powers: number})) / c.denom()
                parts.setdefault(label, []).append((key, term))
        has_plain_poles = all(c.denom().symbols() <= {T.name} for c in vector.values())
        return list(map(combined, parts.values())) if has_plain_poles and 1 < len(parts) <= 4 else [vector]

    def equation(self, vector: Vector) -> tuple[list[RationalFunction], list[Vector]]:
        """Its coefficients, and the element's derivatives below its order."""
        dependence, vectors = Dependence(), [vector]
        while (relation := dependence.add(vectors[-1])) is None:
            if len(vectors) > MAX_ORDER:
                raise NoEquation
            vectors.append(self.derivative(vectors[-1]))
        return relation, vectors[:-1]

    def formula(self, vector: Vector, point: fmpq | None = None) -> Expr:
        """The element, or its value at a point. A pole of a coefficient there is a ZeroDivisionError."""
        values = {} if point is None else {T.name: point}

        def term(monomial: Monomial, c: RationalFunction) -> Expr:
            factors = (
                self._generators[place].formula.substitute(values) ** power for place, power in monomial
            )
            return mul(self.constants.expr(c.substitute(values)), *factors)

        return add(*(term(*entry) for entry in vector.items()))


def as_rational(constants: Constants, expr: Expr) -> RationalFunction | None:
    """The formula as a rational function of T, if it is written as one."""
    if not varies(expr):
        return _ONE * constants.exact(expr)
    match expr:
        case Add(parts) | Mul(parts):
            values = [value for part in parts if (value := as_rational(constants, part)) is not None]
            if len(values) == len(parts):
                return sum(values, 0 * _ONE) if isinstance(expr, Add) else prod(values, start=_ONE)
        case Pow(base, Number(times)) if times.q == 1 and abs(times) <= _HIGHEST_POWER:
            value = as_rational(constants, base)
            return None if value is None or (not value and times < 0) else value ** int(times)
    return VARIABLE if expr == T else None


def coefficients_of(constants: Constants, expr: Expr, degree: int) -> list[Constant] | None:
    """From the constant term up, if the formula is a polynomial in T of exactly this degree."""
    value = as_rational(constants, expr)
    if value is None or not value.is_polynomial(T.name) or value.degree(T.name) != degree:
        return None
    return list(map(plain, value.coefficients(T.name)))
