"""A q-recurrence as a user types it."""

import re

from hpeval.core.fields.field import NotRational, rational
from hpeval.core.fields.polynomials import symbol
from hpeval.core.holonomic.reading.pasted import split_definition
from hpeval.core.operators.algebra import OreAlgebra
from hpeval.core.operators.division import with_reduced_roots
from hpeval.core.operators.operator import Operator
from hpeval.errors import UnsupportedError
from hpeval.syntax import ZERO, Expr, Symbol, free_symbols, parse_equation


def read_q_recurrence(text: str) -> tuple[Operator, Expr] | None:
    """An operator in Qx or Jx, or an equation in f(x), f(q*x), f(q^2*x), ..."""
    equation = parse_equation(split_definition(text).equation)
    expr, names = equation.left - equation.right, (equation.left - equation.right).free_symbols
    if (
        equation.unknown is None
        and len(found := [name for name in names if re.fullmatch("[QJG][a-z]", name)]) == 1
    ):
        return with_reduced_roots(OreAlgebra(found[0], parameters=sorted(names - {found[0]}))(expr)), ZERO
    calls = {node for node in expr.calls() if node.name == equation.unknown}
    inside = free_symbols(*calls)
    if "q" not in inside or len(inside) != 2:
        return None
    (x,) = inside - {"q"}
    orders = {node: rational(node.args[0]).degree("q") for node in calls}
    if any(rational(node.args[0]) != symbol(x) * symbol("q") ** order for node, order in orders.items()):
        raise UnsupportedError(f"each argument of {equation.unknown} must be {x} times a power of q.")
    lowest = min(orders.values())

    marked = expr.replace_parts({node: Symbol(f"_u{order - lowest}") for node, order in orders.items()})
    try:
        whole = rational(marked).substitute({x: symbol(x) / symbol("q") ** lowest})
    except NotRational:
        raise NotRational(
            f"a q-recurrence must be linear in {equation.unknown}, and rational in {x}, q and its other letters. "
            "Write a letter for each other constant."
        ) from None
    marks = [f"_u{j}" for j in range(max(orders.values()) - lowest + 1)]
    coefficients = [whole.derivative(mark) for mark in marks]
    if any(c.symbols().intersection(marks) for c in coefficients):
        raise UnsupportedError(
            f"the equation is nonlinear in {equation.unknown}. hpeval takes linear equations only."
        )
    operator = OreAlgebra(f"Q{x}", parameters=sorted(names))(coefficients)
    return with_reduced_roots(operator), (-whole.substitute(dict.fromkeys(marks, 0))).to_expr()
