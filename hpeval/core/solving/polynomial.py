"""Polynomial solutions u of L u = c1 f1 + ... + cm fm, with the constants c to be found too.

L maps x^j to indicial(j) x^(j + growth) + lower terms. So from the degree bound down, each coefficient of u
is forced by one of the residual, except at a root j of the indicial polynomial, where it is a new unknown.
What is left of the residuals is a small linear system.
"""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from hpeval.core.fields.field import RationalFunction, common_field, rational
from hpeval.core.fields.linear import dot, nullspace
from hpeval.core.fields.polynomials import coefficient, coefficient_rows, common_denominator, primitive
from hpeval.core.fields.radicals import radical_nullspace, radicals_in, reduced
from hpeval.core.operators.division import with_reduced_roots
from hpeval.core.operators.operator import Operator
from hpeval.core.solving.indicial import indicial_at_infinity, integer_exponents, q_of, standard_form
from hpeval.errors import UnsupportedError

MAX_SOLUTION_DEGREE = 2000

Solution = tuple[RationalFunction, list[RationalFunction]]


def homogeneous_basis(operator: Operator, solver: Callable[..., list[Solution]]) -> list[RationalFunction]:
    """The solver's basis for the right side 0. Symbols such as i and sqrt(2) obey their relations.

    A root in q is taken for a parameter. That proves nothing about further solutions, so the basis must be whole.

    >>> from hpeval.core import OreAlgebra
    >>> homogeneous_basis(OreAlgebra("Dx", parameters="i")("x*Dx + i^2"), parametrised_polynomial_solutions)
    [x]
    """
    operator, x = standard_form(operator), operator.variable
    roots = radicals_in(*operator.coefficients())
    roots_of_q = radicals_in(q_of(operator.algebra.generator)) if operator.kind == "Q" else []
    has_roots = bool(roots) and x not in roots and not roots_of_q  # The variable may be named i.
    found = solver(with_reduced_roots(operator) if has_roots else operator, [], has_roots)
    if roots_of_q and len(found) < operator.order():
        raise UnsupportedError(f"with {roots_of_q[0]} in q, solutions may be missed. Write a letter for q.")
    return [without_constant(u, x) for u, _ in found]


def without_constant(value: RationalFunction, name: str) -> RationalFunction:
    """The multiple whose numerator and denominator are primitive polynomials in the symbol."""
    top, bottom = (part.coefficients(name) for part in (value.numer(), value.denom()))
    return value * (primitive(top)[-1] / top[-1]) / (primitive(bottom)[-1] / bottom[-1])


def bounded_degree(bound: int) -> int:
    if bound > MAX_SOLUTION_DEGREE:
        raise UnsupportedError(
            f"a solution may have degree {bound:,}, past the limit of {MAX_SOLUTION_DEGREE:,}. "
            "Put a parameter in place of the large number."
        )
    return bound


class Ansatz(NamedTuple):
    """A polynomial for each root of `indicial`, then one for each right side; and what each leaves of its equation."""

    indicial: RationalFunction
    parts: list[RationalFunction]
    residuals: list[RationalFunction]


def parametrised_polynomial_solutions(
    operator: Operator, right_sides: Sequence[Any], radicals: bool = False
) -> list[Solution]:
    """A basis of the pairs (u, c). It is in echelon form: solutions with c = 0 first, then short c first.

    With `radicals`, the symbols i and sqrt(d) obey their relations.

    >>> from hpeval.core import OreAlgebra
    >>> parametrised_polynomial_solutions(OreAlgebra("Dx")("Dx + 1"), ["x"])  # u' + u = c x
    [(x - 1, [1])]
    """
    x, tidy = operator.variable, reduced if radicals else rational
    _, parts, residuals = ansatz(operator, right_sides, radicals)
    kernel = (radical_nullspace if radicals else nullspace)(coefficient_rows(residuals, x), len(parts))
    return [(tidy(dot(parts, vector)), vector[len(parts) - len(right_sides) :]) for vector in kernel]


def ansatz(operator: Operator, right_sides: Sequence[Any], radicals: bool) -> Ansatz:
    """The polynomial solutions are the combinations of its parts whose residuals cancel.

    >>> from hpeval.core import OreAlgebra
    >>> ansatz(OreAlgebra("Dx")("x*Dx^2 - x*Dx + 2"), [], False)[1:]
    ([x^2 - 2*x], [0])
    """
    tidy = reduced if radicals else rational
    operator, sides = standard_form(operator), [tidy(rational(side)) for side in right_sides]
    operator = with_reduced_roots(operator) if radicals else operator
    multiple = common_denominator([*operator.coefficients(), *sides])
    operator = operator.algebra.with_symbols_of([multiple])(multiple) * operator
    field = common_field(sides, operator.algebra.field)
    x, sides = operator.variable, [field(multiple * side) for side in sides]
    indicial, growth = indicial_at_infinity(operator)
    roots = integer_exponents(indicial, operator.algebra.generator)
    bound = max([-growth - 1, *roots, *(side.degree(x) - growth for side in sides if side)])
    parts, residuals = [field.zero] * len(sides), [-side for side in sides]
    for degree in range(bounded_degree(bound), -1, -1):
        monomial = field.gen(x) ** degree
        image = operator(monomial)
        if not (pivot := coefficient(image, x, degree + growth)):
            parts, residuals = [monomial, *parts], [image, *residuals]
            continue
        for place, residual in enumerate(residuals):
            if factor := tidy(coefficient(residual, x, degree + growth) / pivot):
                parts[place] -= factor * monomial
                residuals[place] = tidy(residual - factor * image)
    return Ansatz(indicial, parts, residuals)
