"""The normal forms of the functions that reduce to others at special arguments."""

from __future__ import annotations

from contextlib import suppress
from typing import TYPE_CHECKING

from hpeval.core.formulas.symbolic.gammas import hurwitz
from hpeval.core.formulas.symbolic.printing import as_formula
from hpeval.core.formulas.symbolic.term import Term
from hpeval.functions.rational import NotExact
from hpeval.syntax import ONE, ZERO, Call, Expr, Number, as_expr, call
from hpeval.syntax.reductions import by_amplitude, reduced

if TYPE_CHECKING:
    from hpeval.core.formulas.symbolic.ring import Ring

_WITH_EXACT_VALUES = {"barnesg", "bernoulli", "bernpoly", "beta", "eulerpoly", "fac2"}
_CARLSON = {"elliprc", "elliprd", "elliprf", "elliprg", "elliprj"}
NAMES = frozenset(
    {
        *_WITH_EXACT_VALUES,
        *_CARLSON,
        "altzeta",
        "ellipe",
        "ellipf",
        "ellippi",
        "lerchphi",
        "psi",
        "sinc",
        "zeta",
    }
)


def convert(ring: Ring, expr: Call) -> Term | None:
    """None if the call's record says all that is known."""
    expr = Call(expr.name, tuple(as_formula(ring.convert(argument)) for argument in expr.args))
    if (equal := _equal_formula(expr)) is not None:
        return ring.convert(equal)
    match expr:
        case Call("zeta", (Number(s), _)) if s.q == 1 and s > 1:
            return hurwitz(ring, expr, int(s))
    return None


def _equal_formula(expr: Call) -> Expr | None:
    numbers = [argument.value for argument in expr.args if isinstance(argument, Number)]
    if len(numbers) == len(expr.args) and (exact := expr.record.exact):
        with suppress(NotExact):
            return as_expr(exact(*numbers))
    match expr:
        case Call("sinc", (z,)) if z == ZERO:
            return ONE
        case Call("psi", (Number(m), z)) if m.q == 1 and m > 0:
            return (-1) ** (m.p % 2 + 1) * call("factorial", m) * call("zeta", m + 1, z)
        case Call("altzeta", (Number(s),)) if s != 1:
            return (1 - as_expr(2) ** (1 - s)) * call("zeta", s)
        case Call("zeta", (s, a)) if a == ONE:
            return call("zeta", s)
        case Call("zeta", (s, a)) if a == ONE / 2:
            return (2**s - 1) * call("zeta", s)
    return other if (other := by_amplitude(expr)) != expr else reduced(expr)
