"""Creative telescoping in an ideal: operators P - Delta*Q in it, with P free of the variable k of Delta.

Chyzak's algorithm solves for Q in the quotient, for ever more monomials of P. Elimination finds operators free
of k by a Groebner basis. Takayama's algorithm works modulo Delta*A from the start, where only the powers of k
remain, as the basis of a module over the other generators (F. Chyzak and B. Salvy, "Non-commutative elimination
in Ore algebras proves multivariate identities").
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import product
from typing import TYPE_CHECKING

from hpeval.core import progress
from hpeval.core.fields.field import RationalFunction
from hpeval.core.fields.vectors import Vector, combination, constant_relations
from hpeval.core.operators.action import Action
from hpeval.core.operators.algebra import OreAlgebra
from hpeval.core.operators.generator import Generator
from hpeval.core.operators.operator import Exponents, Operator, moved
from hpeval.core.solving.groebner.basis import Basis
from hpeval.core.solving.groebner.fglm import annihilating_basis
from hpeval.core.solving.systems import Solution, System
from hpeval.errors import InputError, UnsupportedError

if TYPE_CHECKING:
    from hpeval.core.solving.groebner.ideal import Ideal


_ADDED_ORDER = 3


def _place(delta: Operator) -> int:
    """Of the generator G with delta = G, or G - 1 if G is a substitution."""
    forms = [
        g if generator.slope else g - 1
        for g, generator in zip(delta.algebra.gens(), delta.algebra.generators)
    ]
    if delta not in forms or delta.algebra.generators[forms.index(delta)].kind not in tuple("DSFTQGJ"):
        raise InputError(f"cannot telescope with {delta}. Choose among {', '.join(map(str, forms))}.")
    return forms.index(delta)


def _other_algebra(algebra: OreAlgebra, place: int) -> OreAlgebra:
    others = [generator for j, generator in enumerate(algebra.generators) if j != place]
    if not others:
        raise InputError(
            "telescopers need another generator. For an indefinite sum or integral, use antidifference."
        )
    return type(algebra)(*others, parameters=algebra.field.names)


class _Solver:
    """Solves for Delta(g) in the quotient. Each kind of Delta is a function times D, S - 1 or Q - 1."""

    def __init__(self, action: Action) -> None:
        generator, field = action.generator, action.field
        name, step = generator.variable, generator.step
        self.scale = field((step or 1) / generator.slope if generator.slope else 1)
        kind = "D" if generator.is_derivation else "S" if step == 1 else "Q"

        def image(key: Exponents) -> Vector:
            return combination(
                [self.scale, bool(step and generator.slope)], [action.image(key), {key: field.one}]
            )

        self.system = System(Generator.named(kind + name, q=generator.image / field.gen(name)), field, image)

    def relation(self, targets: Sequence[Vector]) -> Solution | None:
        return self.system.relation([combination([self.scale], [target]) for target in targets])


def antidifference(ideal: Ideal, delta: Operator) -> Operator | None:
    solution = _Solver(ideal.actions[_place(delta)]).relation([ideal.coordinates(1)])
    return solution and ideal.algebra(1 / solution.weights[0]) * ideal.algebra.from_terms(solution.vector)


def telescope(ideal: Ideal, delta: Operator, method: str) -> tuple[list[Operator], list[Operator]]:
    if method not in ("chyzak", "elimination"):
        raise InputError(f'the method is "chyzak" or "elimination", not {method!r}.')
    place = _place(delta)
    is_finite = not ideal.polynomial and ideal.dimension() <= 0
    pairs = (_by_chyzak if method == "chyzak" and is_finite else _by_elimination)(ideal, delta, place)
    if any(telescoper - delta * certificate not in ideal for telescoper, certificate in pairs):
        raise UnsupportedError("a certificate failed its check. This is a fault of hpeval: please report it.")
    return [telescoper for telescoper, _ in pairs], [certificate for _, certificate in pairs]


def _by_chyzak(ideal: Ideal, delta: Operator, place: int) -> list[tuple[Operator, Operator]]:
    algebra, solver = ideal.algebra, _Solver(ideal.actions[place])
    if len(algebra.names) == 1:
        certificate = antidifference(ideal, delta)
        return [] if certificate is None else [(algebra(1), certificate)]
    kept: list[Vector] = []
    certificates = []

    def test(exponents: Exponents, vector: Vector) -> list[RationalFunction] | None:
        progress.report(algebra.variables[place], sum(exponents))
        if (solution := solver.relation([*kept, vector])) is None:
            kept.append(vector)
            return None
        certificates.append(algebra.from_terms(solution.vector))
        return solution.weights

    actions = [action for j, action in enumerate(ideal.actions) if j != place]
    telescopers = annihilating_basis(_other_algebra(algebra, place), actions, ideal.coordinates(1), test=test)
    return list(zip(map(algebra, telescopers), certificates))


def _generators(ideal: Ideal, name: str) -> list[list[Operator]]:
    """Generators over the polynomials in k. Those of a rational ideal may span none that is free of k.

    So the operators free of k that have a low order, found by linear algebra, are added.
    """
    operators = [*ideal.generators, *ideal.groebner_basis()]
    if not ideal.polynomial and ideal.dimension() == 0:
        box = product(range(_ADDED_ORDER + 1), repeat=len(ideal.algebra.names))
        monomials = [exponents for exponents in box if sum(exponents) <= _ADDED_ORDER]
        vectors = [ideal.coordinates(ideal.algebra.from_terms({exponents: 1})) for exponents in monomials]
        operators += [
            ideal.algebra.from_terms(dict(zip(monomials, w))) for w in constant_relations(vectors, name)
        ]
    return [[operator] for operator in operators]


def _by_elimination(ideal: Ideal, delta: Operator, place: int) -> list[tuple[Operator, Operator]]:
    """An operator free of k is a polynomial in Delta, whose constant term is a telescoper."""
    algebra = ideal.algebra
    name, origin = algebra.variables[place], int(not algebra.generators[place].slope)
    pairs = []
    for (operator,) in Basis(
        algebra, _generators(ideal, name), [[name]], list({name, *ideal.polynomial})
    ).rows():
        if any(name in value.symbols() for value in operator.terms.values()):
            continue
        telescoper = certificate = algebra(0)
        for exponents, value in operator.terms.items():
            count = exponents[place]
            terms = [
                algebra.from_terms({moved(exponents, place, j - count): value}) for j in range(count + 1)
            ]
            telescoper += origin**count * terms[0]
            certificate -= sum(origin ** (count - 1 - j) * terms[j] for j in range(count))
        pairs += [(telescoper, certificate)] if telescoper else []
    if not pairs:
        raise UnsupportedError(
            f'elimination of {name} gives no telescoper. Add operators, or use method="chyzak".'
        )
    return pairs


def takayama(ideal: Ideal, delta: Operator) -> list[Operator]:
    algebra, place = ideal.algebra, _place(delta)
    generator, others = algebra.generators[place], _other_algebra(algebra, place)
    name = generator.variable

    def modulo_delta(operator: Operator, length: int) -> list[Operator]:
        """c*G = G*sigma^-1(c) - delta(sigma^-1(c)), and G on the left counts as 0 or 1. High powers come first."""
        row = [others(0)] * length
        for exponents, value in operator.terms.items():
            for _ in range(exponents[place]):
                value = generator.sigma(value, -1)
                value = -generator.delta(value) if generator.slope else value
            for j, coefficient in enumerate(value.coefficients(name)):
                row[-1 - j] += others.from_terms({exponents[:place] + exponents[place + 1 :]: coefficient})
        return row

    basis = [row[0] for row in Basis(algebra, _generators(ideal, name), "degrevlex", [name]).rows()]
    degrees = [max(value.degree(name) for value in operator.terms.values()) for operator in basis]
    found: list[Operator] = []
    for extra in range(progress.MAX_SEARCH_ORDER + 1):
        progress.report(name, extra)
        length = max(degrees, default=0) + extra + 1
        k = algebra(name)
        rows = [
            modulo_delta(k**j * g, length)
            for g, degree in zip(basis, degrees)
            for j in range(length - degree)
        ]
        module = Basis(others, rows, "degrevlex")
        found = [algebra(row[-1]) for row in module.rows(length) if not any(row[:-1])]
        leading = [exponents for position, exponents in module.leading if position == length - 1]
        if all(any(e[j] == sum(e) for e in leading) for j in range(len(others.names))):
            break
    if not found:
        progress.report(name, progress.MAX_SEARCH_ORDER + 1)
    return found
