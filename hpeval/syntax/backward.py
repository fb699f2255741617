"""SymPy's sums and products in ours, where a range may run backwards.

By Karr's convention, which SymPy follows, the sum from a to b < a is minus that from b + 1 to a - 1, and the product is
the inverse. Ours is empty. So SymPy's sum is always our sum from a to b, less our sum from b + 1 to a - 1.
"""

from collections.abc import Container, Mapping, Sequence
from typing import Any

from hpeval.syntax.to_sympy import is_natural, to_sympy
from hpeval.syntax.tree import Call, Expr, Symbol, call


def with_backward_ranges(
    expr: Expr, symbols: Mapping[str, Any], signed: Container[Any], outer: Sequence[Any] = ()
) -> Expr:
    """The tree with the value that it has in SymPy. `signed` and `outer` are as for `is_natural`."""
    match expr:
        case Call("sum" | "product" | "integral" as name, (term, Symbol(letter) as index, first, last)):
            first, last = (with_backward_ranges(end, symbols, signed, outer) for end in (first, last))
        case _:
            return expr.map_children(lambda child: with_backward_ranges(child, symbols, signed, outer))
    k, a, b = (to_sympy(part, symbols) for part in (Symbol(letter), first, last))
    is_forward = is_natural(b - a + int(name != "integral"), outer, signed)

    def inside(*ends: Any) -> Expr:
        return with_backward_ranges(term, symbols, signed, [*outer, (k, *ends)])

    if name == "integral":
        from sympy import oo

        return call(name, inside(a, b) if is_forward else inside(-oo, oo), index, first, last)
    if is_forward:
        return call(name, inside(a, b), index, first, last)
    backward = call(name, inside(b + 1, a - 1), index, last + 1, first - 1)
    if is_natural(a - b - 1, outer, signed):
        return -backward if name == "sum" else 1 / backward
    forward = call(name, inside(a, b), index, first, last)
    return forward - backward if name == "sum" else forward / backward
