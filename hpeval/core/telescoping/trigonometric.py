"""Integrals over angles. Powers and exponentials of cos(t) are d-finite in u = cos(t), though not in t.

On 0 <= t <= pi, sin(t) = sqrt(1 - u^2), cos(m*t) = T_m(u) and sin(m*t) = (u*T_m(u) - T_(m+1)(u))/sin(t) for an
integer m. A range that also has the angles -t, or 2*pi - t, counts them with the other sign of the sine.
"""

from hpeval.core.field import NotRational, rational
from hpeval.core.symbolic.rational import is_integer_valued
from hpeval.syntax import ONE, PI, Add, Call, Expr, Symbol, add, call, free_symbols, map_children, walk

# By the bounds as multiples of pi/2: the bounds of u, and the signs that the sine takes.
_RANGES = {
    (0, 1): (0, 1, (1,)),
    (0, 2): (-1, 1, (1,)),
    (1, 2): (-1, 0, (1,)),
    (0, 4): (-1, 1, (1, -1)),
    (-2, 2): (-1, 1, (1, -1)),
    (-1, 1): (0, 1, (1, -1)),
}


class _NotPeriodic(Exception):
    pass


def in_cosine(expr: Call, integers: frozenset[str]) -> Call | None:
    """The same integral with the cosine for its variable, which keeps its name; or None."""
    body, t, first, last = expr.args
    try:
        ends = tuple(rational(2 * bound / PI).as_integer() for bound in (first, last))
        lower, upper, signs = _RANGES[ends]  # type: ignore[index]
        root = call("sqrt", 1 - t**2)
        return call(
            "integral",
            add(*(_rewritten(body, t, sign * root, integers) for sign in signs)) / root,
            t,
            lower,
            upper,
        )
    except (NotRational, KeyError, _NotPeriodic):
        return None


def _rewritten(expr: Expr, t: Expr, sine: Expr, integers: frozenset[str]) -> Expr:
    def rewrite(part: Expr) -> Expr:
        return _rewritten(part, t, sine, integers)

    match expr:
        case _ if str(t) not in free_symbols(expr):
            return expr
        case Symbol():
            raise _NotPeriodic
        case Call("tan", (angle,)):
            return rewrite(call("sin", angle) / call("cos", angle))
        case Call("sin", (Add((a, *rest)),)):
            return rewrite(
                call("sin", a) * call("cos", add(*rest)) + call("cos", a) * call("sin", add(*rest))
            )
        case Call("cos", (Add((a, *rest)),)):
            return rewrite(
                call("cos", a) * call("cos", add(*rest)) - call("sin", a) * call("sin", add(*rest))
            )
        case Call("sin" | "cos" as name, (angle,)) if not any(isinstance(node, Call) for node in walk(angle)):
            times = rational(angle / t)
            if not is_integer_valued(times, integers):
                raise _NotPeriodic
            sign = 1 if times.numerator.leading_coefficient() > 0 else -1
            m = (sign * times).to_expr()
            if name == "cos":
                return t if m == ONE else call("chebyshevt", m, t)
            return sign * (
                sine if m == ONE else (t * call("chebyshevt", m, t) - call("chebyshevt", m + 1, t)) / sine
            )
    return map_children(expr, rewrite)
