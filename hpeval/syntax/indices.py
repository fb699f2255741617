"""Letters for bound indices."""

from collections.abc import Collection, Iterable
from itertools import chain, count

from hpeval.syntax.tree import CONSTANTS, Call, Expr, List, Symbol


def fresh_index(taken: Collection[str], letters: Iterable[str] = "") -> str:
    """The first of these letters, and then of k, j, k1, k2, ..., that is not taken."""
    return next(name for name in chain(letters, "kj", (f"k{j}" for j in count(1))) if name not in taken)


def with_plain_index(term: Expr, index: str, taken: Collection[str] = ()) -> tuple[Expr, str]:
    """The same term in another letter, if its index hides a constant. The algebra would take i^2 for -1."""
    if index not in CONSTANTS:
        return term, index
    fresh = fresh_index({*taken, *term.symbol_names})
    return term.substitute({index: Symbol(fresh)}), fresh


def with_plain_indices(expr: Expr) -> Expr:
    """With no sum, product or integral whose index hides a constant."""
    if not any(_hides_constant(node) for node in expr.walk()):
        return expr
    match expr := expr.map_children(with_plain_indices):
        case Call(name) if parts := expr.bound_parts:
            terms, index = with_plain_index(List(parts[0]), parts[1], expr.free_symbols)
            return Call(name, (*terms.children, Symbol(index), *parts[2]))
    return expr


def _hides_constant(node: Expr) -> bool:
    return (parts := node.bound_parts) is not None and parts[1] in CONSTANTS
