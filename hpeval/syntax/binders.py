"""What a formula still has to sum or integrate."""

from hpeval.errors import InputError
from hpeval.syntax.tree import BINDERS, INFINITY, Call, Expr, Symbol, mul


def is_infinite(bound: Expr) -> bool:
    return bound in (INFINITY, -INFINITY)


def finite_bounds(first: Expr | None, last: Expr | None) -> tuple[Expr | None, Expr | None]:
    """With None for an infinite one."""
    return None if first == -INFINITY else first, None if last == INFINITY else last


def is_closed(expr: Expr) -> bool:
    """Whether it counts as a closed form, which may have a product."""
    return not expr.has_call("sum", "integral")


def is_elementary(expr: Expr) -> bool:
    """Whether it has no integral and no infinite sum or product."""
    binders = expr.calls(*BINDERS)
    return not any(node.name == "integral" or any(map(is_infinite, node.args[2:])) for node in binders)


def split_binder(expr: Expr, name: str) -> tuple[Expr, str, Expr, Expr] | None:
    """The term, index and bounds of a whole "sum" or "integral", or None. Factors outside it are moved into the term.

    >>> from hpeval.syntax import parse
    >>> print(*split_binder(parse("n! * Sum_{k=0..n} 1/k!"), "sum"))
    n!/k! k 0 n
    """
    factors = expr.factors
    for place, factor in enumerate(factors):
        match factor:
            case Call(found, (term, Symbol(index), first, last)) if found == name:
                outside = mul(*factors[:place], *factors[place + 1 :])
                if index not in outside.free_symbols:
                    return mul(outside, term), index, first, last
    return None


def term_and_range(expr: Expr, name: str) -> tuple[Expr, str, Expr, Expr]:
    """As `split_binder`, with an error for any other formula."""
    if parts := split_binder(expr, name):
        return parts
    if expr.has_call(name):
        raise InputError(f"{expr} is more than a multiple of one {name}. Give each {name} by itself.")
    raise InputError(
        f"the range is missing. Add, for example, --over {'k=0..n' if name == 'sum' else 't=0..1'}."
    )
