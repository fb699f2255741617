"""Maps between Ore algebras.

On the coefficients of a series, x acts as 1/S and x D as n. On the coefficients of the sum of c(k) binomial(n, k),
the difference acts as S, and n as k + k/S. An operator's image is multiplied on the left by the least power of S,
or of x, that leaves no negative power.
"""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING

from hpeval.core.fields.field import RationalFunction, symbols_of
from hpeval.core.fields.polynomials import common_denominator, falling
from hpeval.core.fields.vectors import Vector, combined
from hpeval.core.operators import closure
from hpeval.errors import InputError, UnsupportedError

if TYPE_CHECKING:
    from hpeval.core.operators.algebra import OreAlgebra
    from hpeval.core.operators.operator import Operator


def _target(operator: Operator, target: str | OreAlgebra, kinds: str) -> OreAlgebra:
    """The algebra that is named, with the operator's parameters."""
    source = operator.algebra
    algebra = type(source)(target) if isinstance(target, str) else target
    if not hasattr(algebra, "generators") or algebra.generator.kind not in tuple(kinds):
        raise InputError(f'this needs a generator of kind {kinds[0]}, such as "{kinds[0]}t"; not {target}.')
    used = symbols_of(operator.terms.values())
    if algebra.generator.variable in used - {source.generator.variable}:
        raise InputError(
            f"{algebra.generator.variable} is a parameter of the operator. Choose another letter."
        )
    return algebra.with_parameters(source.parameters)


def polynomial_at(coefficients: Iterable[RationalFunction], at: Operator) -> Operator:
    """The sum of coefficients[j] * at^j."""
    total, power = at.algebra(0), at.algebra(1)
    for coefficient in coefficients:
        total, power = total + coefficient * power, at * power
    return total


def _polynomial_coefficients(operator: Operator) -> list[RationalFunction]:
    """Denominators are cleared; common factors stay, since a recurrence says less where they vanish."""
    coefficients, variable = operator.coefficients(), operator.variable
    multiple = common_denominator(value for value in coefficients if not value.is_polynomial(variable))
    return [value * multiple for value in coefficients]


def rewritten(operator: Operator, target: str | OreAlgebra) -> Operator:
    """The same operator by another generator: T = x D, and F = S - 1."""
    source = operator.algebra.generator
    algebra = _target(operator, target, "DT" if source.kind in tuple("DT") else "SF")
    x, new = algebra.field.gen(algebra.generator.variable), algebra.gen()
    changes = {"TD": algebra(x) * new, "DT": algebra(1 / x) * new, "SF": new + 1, "FS": new - 1}
    coefficients = (value.substitute({source.variable: x}) for value in operator.coefficients())
    return algebra(polynomial_at(coefficients, changes.get(source.kind + algebra.generator.kind, new)))


def shifted(operator: Operator, steps: int) -> Operator:
    """With n + steps for n in the coefficients."""
    return operator.algebra([c.shift(operator.variable, steps) for c in operator.coefficients()])


def converted(operator: Operator, target: str | OreAlgebra, kind: str) -> Operator:
    source, algebra = operator.algebra.generator, _target(operator, target, kind)
    if source.kind not in tuple("DTSF"):
        raise UnsupportedError(
            f"only derivatives, shifts and differences convert, and {source.name} is none."
        )
    if (source.kind in "DT") == (kind in "DT"):
        return rewritten(operator, algebra)
    variable = algebra.generator.variable
    if kind in "SF":
        return rewritten(series_recurrence(rewritten(operator, "D" + source.variable), variable)[0], algebra)
    recurrence = rewritten(operator, "S" + source.variable)
    equation = generating_equation(recurrence, variable)
    return rewritten(equation.algebra.gen() ** max(recurrence.order(), 0) * equation, algebra)


def series_recurrence(operator: Operator, index: str) -> tuple[Operator, int]:
    """R and s such that the coefficient of x^(n + s) in operator(f) is R(c)(n), for f = sum of c(n) x^n."""
    algebra, variable = _target(operator, "S" + index, "S"), operator.variable
    n = algebra.field.gen(index)
    terms = [
        (j, j - i, value)
        for j, coefficient in enumerate(_polynomial_coefficients(operator))
        for i, value in enumerate(coefficient.coefficients(variable))
        if value
    ]
    lift = -min([0, *(shift for _, shift, _ in terms)])
    total = algebra(0)
    for j, shift, value in terms:
        total += algebra.from_terms({(shift + lift,): value * falling(n + shift + lift, j)})
    return total, lift


def generating_equation(recurrence: Operator, variable: str) -> Operator:
    """The L for which the coefficient of x^(n + order) in L(sum of c(n) x^n) is recurrence(c)(n)."""
    algebra, index = _target(recurrence, "D" + variable, "D"), recurrence.variable
    x, total = algebra.field.gen(variable), algebra(0)
    for j, coefficient in enumerate(_polynomial_coefficients(recurrence)):
        euler_form = coefficient.shift(index, -j).coefficients(index)
        total += x ** (recurrence.order() - j) * polynomial_at(euler_form, algebra([0, x]))
    return algebra(total)


def binomial_series(operator: Operator, target: str | OreAlgebra) -> Operator:
    source, algebra = operator.algebra.generator, _target(operator, target, "S")
    if source.kind not in tuple("SF"):
        raise InputError(f"a binomial series solves a recurrence, and {operator} is none.")
    index = algebra.generator.variable
    k, terms = algebra.field.gen(index), []
    for j, coefficient in enumerate(_polynomial_coefficients(rewritten(operator, "F" + source.variable))):
        power: Vector = {j: algebra.field.one}  # n^i F^j, by the exponents of S.
        for value in coefficient.coefficients(source.variable):
            terms += [(shift, value * c) for shift, c in power.items()]
            power = combined(
                (shift - back, k * c.shift(index, -back)) for shift, c in power.items() for back in (0, 1)
            )
    total = combined(terms)
    lift = -min([0, *total])
    return algebra.from_terms({(shift + lift,): c.shift(index, lift) for shift, c in total.items()})


def adjoint(operator: Operator) -> Operator:
    algebra, generator = operator.algebra, operator.algebra.generator
    x = algebra.field.gen(generator.variable)
    if generator.is_derivation:
        mirror, image = {}, -algebra.gen()
    else:
        step = generator.step
        mirror = {generator.variable: 1 / x if generator.variable in step.symbols() else -x}
        if generator.sigma(generator.sigma(x).substitute(mirror)) != x.substitute(mirror):
            raise UnsupportedError(f"operators in {generator.name} have no adjoint in their own algebra.")
        image = algebra.gen()
        if generator.slope:
            image = algebra(step / generator.slope) * image * (generator.slope / step).substitute(mirror)
    total = algebra(0)
    for coefficient in reversed(operator.coefficients()):
        total = image * total + coefficient.substitute(mirror)
    return total


def composed(operator: Operator, inner: RationalFunction) -> Operator:
    """An annihilator of f(inner), for all solutions f."""
    generator, algebra = operator.algebra.generator, operator.algebra.with_symbols_of([inner])
    variable, rate = generator.variable, inner.derivative(generator.variable)
    if generator.kind in ("T", "F"):
        plain = rewritten(operator, {"T": "D", "F": "S"}[generator.kind] + variable)
        return rewritten(composed(plain, inner), algebra).normalize()
    if generator.kind == "D" and rate:
        coefficients = (value.substitute({variable: inner}) for value in operator.coefficients())
        return polynomial_at(coefficients, algebra([0, 1 / rate])).normalize()
    if generator.kind != "S" or not (stride := rate.as_integer()):
        raise UnsupportedError(f"cannot put {inner} for {variable} in an operator in {generator.name}.")
    if stride < 0:
        mirrored = [
            c.substitute({variable: -algebra.field.gen(variable) - operator.order()})
            for c in operator.coefficients()
        ]
        return composed(algebra(mirrored[::-1]), -inner)
    rows = [(algebra.gen() ** (stride + j) % operator).coefficients() for j in range(operator.order())]
    images = [{j: value.substitute({variable: inner}) for j, value in enumerate(row)} for row in rows]
    start = {0: algebra.field.one} if rows else {}
    return closure.least_operator(algebra, start, images.__getitem__)
