"""Find the parts of a tree, replace them, or take them out."""

from collections.abc import Iterator, Mapping

from hpeval.syntax.tree import Call, Expr, Symbol, free_symbols, map_children, mul, walk
from hpeval.syntax.vocabulary import CONSTANTS


def free_variables(*exprs: Expr) -> frozenset[str]:
    """The free symbols other than the named constants.

    >>> from hpeval.syntax import parse
    >>> sorted(free_variables(parse("pi*sum(x^k, k, 0, n)")))
    ['n', 'x']
    """
    return free_symbols(*exprs) - CONSTANTS


def is_constant(expr: Expr) -> bool:
    return not free_variables(expr)


def symbol_names(expr: Expr) -> set[str]:
    """Of all symbols, free or bound."""
    return {node.name for node in walk(expr) if isinstance(node, Symbol)}


def calls_in(expr: Expr, *names: str) -> Iterator[Call]:
    """The calls of these functions, or of any if none is named. Outer calls come first.

    >>> from hpeval.syntax import parse
    >>> print(*calls_in(parse("exp(sin(x)) + cos(1)"), "sin", "cos"))
    sin(x) cos(1)
    """
    return (node for node in walk(expr) if isinstance(node, Call) and (not names or node.name in names))


def has_call(expr: Expr, *names: str) -> bool:
    return any(calls_in(expr, *names))


def replace_parts(expr: Expr, new: Mapping[Expr, Expr]) -> Expr:
    """With the outermost parts that are keys replaced. Unlike `substitute`, it takes no care of bound indices.

    >>> from hpeval.syntax import parse
    >>> print(replace_parts(parse("tan(t)^2 + t"), {parse("tan(t)"): Symbol("u")}))
    u^2 + t
    """
    return new[expr] if expr in new else map_children(expr, lambda child: replace_parts(child, new))


def without_factors(expr: Expr, *factors: Expr) -> Expr | None:
    """The rest of the product, if each of these is written as a factor of it.

    >>> from hpeval.syntax import PI, parse
    >>> without_factors(parse("2*pi*x"), PI), without_factors(parse("pi^2"), PI)
    (2*x, None)
    """
    rest = list(expr.factors)
    for factor in factors:
        if factor not in rest:
            return None
        rest.remove(factor)
    return mul(*rest)
