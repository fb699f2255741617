"""Parameters at which a function is defined but is not continuous, so that a formula for generic ones may fail.

A hypergeometric series jumps where an upper and a lower parameter are integers that are not positive. binomial(a, b)
jumps where a is a negative integer and b is an integer, and pochhammer(a, b) likewise. Those two are continuous in a
for a fixed b, so they do no harm if a has a symbol that is in no such b.
"""

from collections.abc import Iterator, Sequence

from hpeval.core.conditions import Condition, compared
from hpeval.core.regions.inequalities import implies, positive
from hpeval.syntax import (
    BINDERS,
    CONSTANTS,
    ZERO,
    Call,
    Expr,
    List,
    call,
    children,
    free_symbols,
    substitute,
    walk,
)
from hpeval.syntax.binders import is_infinite


def _places(expr: Expr, moving: frozenset[str], real: frozenset[str]) -> Iterator[Expr]:
    """Formulas that must not be 0 or negative integers. In a sum, it is enough that they are not at its ends."""
    inner = [place for child in children(expr) for place in _places(child, moving, real)]
    match expr:
        case Call(name, (_, index, *ends)) if name in BINDERS:
            finite = [end for end in ends if not is_infinite(end)] or [ZERO]
            inner = [substitute(place, {str(index): end}) for place in inner for end in finite]
        case Call("binomial" | "pochhammer" as name, (a, b)) if free_symbols(b) & real:
            if not free_symbols(a) & real - moving:
                yield a + int(name == "binomial")
        case Call("hyp1f1" | "hyp2f1", (*_, lower, _)):
            yield lower
        case Call("hyper", (List(upper), List(lowers), _)) if upper:
            yield from lowers
    yield from inner


def jumps_excluded(expr: Expr, integers: frozenset[str], known: Sequence[Condition]) -> Iterator[Condition]:
    real = free_symbols(expr) - CONSTANTS - integers
    calls = (
        node for node in walk(expr) if isinstance(node, Call) and node.name in ("binomial", "pochhammer")
    )
    moving = frozenset().union(*(free_symbols(node.args[1]) for node in calls))
    for place in dict.fromkeys(_places(expr, moving, real)):
        if free_symbols(place) & real and not implies(known, positive(place)):
            yield compared(1 / call("gamma", place), "!=")
