"""Replace series by their exact values. It takes the algebra, so it is tried only where enclosures fall short."""

from hpeval.syntax import INFINITY, VARIABLE_PLACES, Call, Expr


def telescoped(expr: Call) -> Expr | None:
    """The value of an infinite sum, if it provably converges and telescopes."""
    from hpeval.core.summation import telescoped_value

    return telescoped_value(expr)


def with_closed_forms(expr: Expr) -> Expr:
    """The expression with its telescoping sums closed, and its terminating series written as finite sums."""
    if not expr.has_call():
        return expr
    from hpeval.analytic.special.polynomials import with_polynomials_expanded

    return with_polynomials_expanded(_closed(expr))


def _closed(expr: Expr) -> Expr:
    match expr:
        case Call("sum", (_, _, _, last)) if last == INFINITY:
            return telescoped(expr) or expr
        case Call("rootof"):
            from hpeval.analytic.algebraic.recognition import simplified

            return simplified(expr)
        case Call(name) if name in VARIABLE_PLACES:
            return expr
    return expr.map_children(_closed)
