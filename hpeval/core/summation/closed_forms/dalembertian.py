"""The nested sums that solve a product of first-order recurrences.

A hypergeometric solution h gives the right factor S - h(n+1)/h(n). If L = M (S - r), the other solutions of L are
h(n) times the sum of v(k)/h(k+1), for the solutions v of M: the d'Alembertian solutions of Abramov and Petkovsek.
"""

from hpeval.core.fields.radicals import reduced
from hpeval.core.formulas.terms import Form, Region, to_formula
from hpeval.core.formulas.terms.form import term_ratio
from hpeval.core.operators.operator import Operator
from hpeval.core.solving.indicial import standard_form
from hpeval.core.solving.petkovsek import find_solutions
from hpeval.core.solving.recurrences import first_order, recurrence
from hpeval.core.summation.closed_forms.terms import (
    antidifference,
    applied,
    as_form,
    hypergeometric_solutions,
    particular_solution,
)
from hpeval.syntax import Expr, Symbol, add, call, free_symbols
from hpeval.syntax.indices import fresh_index

Chain = tuple[Form, ...]  # (a, b, c) is a(n) * sum(b(k) * sum(c(j), j < k), k < n).


def dalembertian_solutions(operator: Operator) -> list[Expr]:
    """A basis of the solutions that are nested sums of hypergeometric terms, for all large n.

    >>> from hpeval.core import OreAlgebra
    >>> print(*dalembertian_solutions(OreAlgebra("Sn")("Sn - n - 1")))
    n!
    """
    n = operator.variable
    divided = _factorised(standard_form(operator))[0]
    chains = (_lifted(term, divided[:place], n) for place, term in enumerate(divided))
    return hypergeometric_solutions(operator) + [_nested(chain, n) for chain in chains if len(chain) > 1]


def nested_particular(operator: Operator, rhs: Form) -> Expr | None:
    """A nested sum of hypergeometric terms that the operator maps to the right side, if there is one."""
    n = operator.variable
    divided, rest = _factorised(standard_form(operator))
    if (innermost := particular_solution(rest, rhs)) is None:
        return None
    return add(*(_nested(_lifted(Form([term]), divided, n), n) for term in innermost))


def _factorised(operator: Operator) -> tuple[list[Form], Operator]:
    """A solution of each first-order factor, from the right, and the left factor that remains.

    All hypergeometric solutions are divided out before the rest is searched, so that they come first.
    """
    n, divided = operator.variable, []
    pending: list[Form] = []
    while operator.order() > 0 and (
        pending := pending or [as_form(s, n) for s in find_solutions(operator).terms]
    ):
        term, *pending = pending
        factor = first_order(n, term_ratio(*next(iter(term)), n))
        divided.append(term)
        pending = [applied(factor, other) for other in pending]
        operator = recurrence(n, [reduced(c) for c in operator.quo_rem(factor)[0].coefficients()])
    return divided, operator


def _lifted(term: Form, divided: list[Form], n: str) -> Chain:
    """A sequence that the product of the factors maps to the term."""
    chain: Chain = (term,)
    for outer in reversed(divided):
        inner = chain[0] / outer.shift(n)
        summed = antidifference(inner, n) if len(chain) == 1 else None
        chain = (outer, inner, *chain[1:]) if summed is None else (outer * summed,)
    return chain


def _nested(chain: Chain, n: str) -> Expr:
    region = Region.beyond(n)
    region.avoid_poles(*chain)
    start = region.horizon(n)
    formulas = [to_formula(form, n, start) for form in chain]
    taken = {n, *free_symbols(*formulas)}
    formula = formulas.pop()
    while formulas:
        index = Symbol(fresh_index(taken))
        taken.add(index.name)
        formula = formulas.pop() * call("sum", formula.substitute({n: index}), index, start, Symbol(n) - 1)
    return formula
