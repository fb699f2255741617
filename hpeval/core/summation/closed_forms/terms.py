"""Recurrence operators and sums of hypergeometric terms: their images, annihilators, sums and solutions.

`core.solving` works on the ratios of terms. Here they are forms, in which terms with different kernels are linearly
independent, so that a linear equation splits into one for each kernel.
"""

from math import prod
from typing import Any

from hpeval.core.fields.polynomials import symbol
from hpeval.core.formulas.terms import Form, Reader, Region, to_formula
from hpeval.core.formulas.terms.form import geometric, running_product, term_ratio
from hpeval.core.operators.operator import Operator
from hpeval.core.solving.petkovsek import Hypergeometric, Solutions, find_solutions
from hpeval.core.solving.rational import parametrised_solutions
from hpeval.core.solving.recurrences import common_multiple, first_order, recurrence, twisted
from hpeval.core.summation.closed_forms.conjugates import Conjugates
from hpeval.errors import UnsupportedError
from hpeval.syntax import Expr, Mul, Symbol, mul, to_expr
from hpeval.syntax.indices import with_plain_index


def applied(operator: Operator, form: Form) -> Form:
    n = operator.variable
    return sum((form.shift(n, j) * c for j, c in enumerate(operator.coefficients()) if c), Form())


def annihilator(form: Form, variable: str) -> Operator:
    ratios = (term_ratio(kernel, value, variable) for kernel, value in form)
    return common_multiple(variable, (first_order(variable, ratio) for ratio in ratios))


def antidifference(form: Form, index: str) -> Form | None:
    """The G with G(k+1) - G(k) = form, if there is one."""
    return particular_solution(recurrence(index, [-1, 1]), form)


def gosper(term: Any, index: str) -> Expr | None:
    """A sum G of hypergeometric terms with G(k+1) - G(k) = term for all large k; None if none exists.

    >>> print(gosper("k*k!", "k"), gosper("k!", "k"))
    k! None
    """
    term, k = with_plain_index(to_expr(term), index)
    found = antidifference(Reader(Region.beyond(k)).form(term), k)
    return None if found is None else to_formula(found, k).substitute({k: Symbol(index)})


def particular_solution(operator: Operator, rhs: Form) -> Form | None:
    """A sum of hypergeometric terms that the operator maps to the right side, if there is one."""
    if operator.order() == 0:
        return rhs / operator.leading_coefficient()
    n, terms = operator.variable, []
    for kernel, value in rhs:
        solutions = parametrised_solutions(twisted(operator, kernel.ratio(n)), [value], radicals=True)
        if not solutions or not solutions[-1][1][0]:
            return None
        terms.append((kernel, solutions[-1][0] / solutions[-1][1][0]))
    return Form(terms)


def as_form(solution: Hypergeometric, n: str) -> Form:
    """One of the `terms` that Petkovsek's algorithm finds."""
    return _rising_part(solution, n) * geometric(solution.base, symbol(n)) * solution.factor


def _rising_part(solution: Hypergeometric, n: str) -> Form:
    return prod((running_product(p, n, symbol(n)) ** count for p, count in solution.primes), start=Form.of(1))


def conjugate_families(found: Solutions, n: str) -> list[Conjugates]:
    """The solutions whose bases square roots cannot express."""
    return [Conjugates(s.modulus, s.factor, _rising_part(s, n), n) for s in found.conjugates if s.modulus]


def hypergeometric_solutions(operator: Operator) -> list[Expr]:
    """A basis of the solutions that are sums of hypergeometric terms, for all large n.

    >>> from hpeval.core import OreAlgebra
    >>> sorted(map(str, hypergeometric_solutions(OreAlgebra("Sn")("Sn^2 - 5*Sn + 6"))))
    ['2^n', '3^n']
    """
    found, n = find_solutions(operator), operator.variable
    if found.obstacles:
        raise UnsupportedError(
            f"a solution may need the roots of {found.obstacles[0]}, which hpeval cannot write. "
            "Ask for --kind rational or --kind series."
        )
    basis = [_without_constants(to_formula(as_form(term, n), n), n) for term in found.terms]
    return basis + [formula for family in conjugate_families(found, n) for formula in family.formulas()]


def _without_constants(formula: Expr, n: str) -> Expr:
    parts = formula.factors if isinstance(formula, Mul) else ()
    return mul(*(part for part in parts if n in part.free_symbols)) if parts else formula
