"""What the quotient of finite dimension gives: substitutions, raising and lowering operators, and series."""

from __future__ import annotations

from collections.abc import Mapping
from itertools import product
from math import factorial, prod
from typing import TYPE_CHECKING, Any

from hpeval.core.fields.field import RationalFunction, rational, symbols_of
from hpeval.core.fields.indices import steps
from hpeval.core.fields.vectors import Vector, combination, weights_of
from hpeval.core.operators.action import Action
from hpeval.core.operators.algebra import OreAlgebra
from hpeval.core.operators.generator import Generator
from hpeval.core.operators.operator import Exponents, Operator
from hpeval.core.solving.groebner.fglm import annihilating_basis
from hpeval.errors import InputError, UnsupportedError

if TYPE_CHECKING:
    from hpeval.core.solving.groebner.ideal import Ideal

MAX_TAYLOR_TERMS = 100_000


def _preimage(ideal: Ideal, action: Action, vector: Vector) -> Vector:
    basis = [monomial.terms for monomial in ideal.vector_space_basis()]
    if (weights := weights_of([action(element) for element in basis], vector)) is None:
        raise UnsupportedError(f"{action.generator.name} has no inverse on the solutions of this ideal.")
    return combination((action.generator.sigma(weight, -1) for weight in weights), basis)


def composition(ideal: Ideal, algebra: OreAlgebra, values: Mapping[str, Any]) -> list[Operator]:
    """The chain rule for derivatives; for a shift, each old variable moves by an integer."""
    source = ideal.algebra
    if any(generator.kind not in ("D", "S") for generator in (*source.generators, *algebra.generators)):
        raise UnsupportedError("a substitution needs generators of the kinds D and S.")
    if unknown := set(values) - set(source.field.names):
        raise InputError(f"{min(unknown)} is not a symbol of {source}.")
    images = {name: rational(values.get(name, name)) for name in source.field.names}
    used = {*values, *symbols_of(c for operator in ideal.generators for c in operator.terms.values())}
    if symbols_of(images[name] for name in source.parameters if name in used).intersection(algebra.variables):
        raise InputError("a parameter cannot take a value that varies. Give it a generator.")

    def substituted(vector: Vector) -> Vector:
        try:
            return {key: image for key, value in vector.items() if (image := value.substitute(images))}
        except ZeroDivisionError:
            raise UnsupportedError(
                "the substitution lies where the ideal is singular. Substitute first, then ask again."
            ) from None

    def action(generator: Generator) -> Action:
        def image(key: Exponents) -> Vector:
            vector, parts, rates = {key: source.field.one}, list[Vector](), list[RationalFunction]()
            for old in ideal.actions:
                value = images[old.generator.variable]
                change = generator.delta(value) if generator.slope else generator.sigma(value) - value
                if change and (
                    old.generator.kind != generator.kind or not (generator.slope or change.as_integer())
                ):
                    raise UnsupportedError(
                        f"{old.generator.variable} = {value} does not keep solutions d-finite."
                    )
                if generator.slope:
                    rates, parts = [*rates, change], [*parts, substituted(old(vector)) if change else {}]
                for _, sign in steps(0 if generator.slope else change.as_integer() or 0):
                    vector = old(vector) if sign > 0 else _preimage(ideal, old, vector)
            return combination(rates, parts) if generator.slope else substituted(vector)

        return Action(generator, algebra.field, image)

    return annihilating_basis(
        algebra, list(map(action, algebra.generators)), substituted(ideal.coordinates(1))
    )


def ladder(ideal: Ideal, name: str, raising: bool) -> Operator:
    algebra = ideal.algebra
    if name not in algebra.names or (generator := algebra.generators[algebra.names.index(name)]).slope:
        raise InputError(f"{name} is not a shift of {algebra}.")
    shift = algebra.gen(name)
    source, target = (algebra(1), shift) if raising else (shift, algebra(1))
    others = ideal.annihilator_of_associate(source).eliminate([name])
    monomials = list(map(algebra, others.vector_space_basis()))
    weights = weights_of(
        [ideal.coordinates(monomial * source) for monomial in monomials], ideal.coordinates(target)
    )
    if weights is None:
        raise UnsupportedError(
            f"{name} is not given by an operator in the other generators. Add their relation."
        )
    terms = (
        algebra(generator.sigma(w, 0 if raising else -1)) * monomial
        for w, monomial in zip(weights, monomials)
    )
    return sum(terms, algebra(0))


def series_solutions(ideal: Ideal, order: int, point: Mapping[str, Any]) -> list[RationalFunction]:
    """The normal form of a derivative, at the point, gives it in terms of those that can be chosen freely."""
    algebra = ideal.algebra
    if any(generator.kind != "D" for generator in algebra.generators) or not set(point) <= set(
        algebra.variables
    ):
        raise InputError("series solutions need derivatives as generators, and a point in their variables.")
    if order ** len(algebra.names) > MAX_TAYLOR_TERMS:
        raise UnsupportedError(
            f"the series are past the limit of {MAX_TAYLOR_TERMS:,} terms. Lower the order."
        )
    centre = {name: algebra.field(point.get(name, 0)) for name in algebra.variables}

    def at_centre(vector: Vector) -> Vector:
        try:
            return {key: value.substitute(centre) for key, value in vector.items()}
        except ZeroDivisionError:
            raise InputError('the point is singular. Choose another, as in point={"x": 1}.') from None

    keys = [key for monomial in ideal.vector_space_basis() for key in monomial.terms]
    for action, key in product(ideal.actions, keys):
        at_centre(action.image(key))
    vectors: dict[Exponents, Vector] = {}
    powers = []
    for exponents in product(range(order), repeat=len(centre)):
        if sum(exponents) < order:
            place = next((j for j, k in enumerate(exponents) if k), None)
            before = tuple(k - (j == place) for j, k in enumerate(exponents))
            vectors[exponents] = (
                ideal.coordinates(1) if place is None else ideal.actions[place](vectors[before])
            )
            shifts = (
                (algebra.field.gen(x) - centre[x]) ** k / factorial(k) for x, k in zip(centre, exponents)
            )
            powers.append(prod(shifts, start=algebra.field.one))
    series = combination(powers, map(at_centre, vectors.values()))
    return [series.get(key, algebra.field.zero) for key in keys]
