"""Changes of variable for integrands that are d-finite in u = cos(t), tan(t), log(t) or exp(t), though not in t.

On 0 <= t <= pi, sin(t) = sqrt(1 - u^2), cos(m*t) = T_m(u) and sin(m*t) = (u*T_m(u) - T_(m+1)(u))/sin(t) for an
integer m. A range that also has the angles -t, or 2*pi - t, counts them with the other sign of the sine.
"""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import NamedTuple

from hpeval.core.errors import DivergentEnd
from hpeval.core.fields.field import NotRational, rational
from hpeval.core.fields.indices import is_integer_valued
from hpeval.core.formulas.functions.enclosures import real_sign
from hpeval.core.formulas.regions.intervals import bounds
from hpeval.syntax import BINDERS, INFINITY, ONE, PI, ZERO, Add, Call, Expr, Pow, Symbol, add, call
from hpeval.syntax.binders import is_infinite

_NEW_VARIABLES = ("sin", "cos", "tan", "log", "exp", "sinh", "cosh")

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


class Change(NamedTuple):
    """The same integral in a new variable, which keeps the old name.

    Where it adds two halves of the range, divergent terms may cancel. So `halves` has one that must converge too.
    """

    variable: Expr
    integral: Call
    halves: tuple[Call, ...] = ()


def is_composite(expr: Call) -> bool:
    """Whether a function of the variable stands inside another, or under a power that is not natural."""
    for node in expr.args[0].walk():
        is_natural = isinstance(node, Pow) and (node.exponent.as_integer() or 0) > 0
        if isinstance(node, Call | Pow) and not is_natural:
            inner = (part for child in node.children for part in child.calls(*_NEW_VARIABLES))
            if any(str(expr.args[1]) in part.free_symbols for part in inner):
                return True
    return False


def substituted(expr: Call, integers: frozenset[str]) -> Change | None:
    """The change of variable that the integrand suggests, if there is one."""
    body, t, first, last = expr.args
    calls = {node for node in body.calls() if str(t) in node.free_symbols}
    tangent = call("tan", t)
    if (
        first == ZERO
        and last in (PI / 4, PI / 2)
        and str(t) not in body.replace_parts({tangent: ONE}).free_symbols
    ):
        moved = body.replace_parts({tangent: t}) / (1 + t**2)
        return Change(tangent, call("integral", moved, t, 0, 1 if last == PI / 4 else INFINITY))
    if (cosine := _in_cosine(expr, integers)) is not None:
        return cosine
    if not all(bounds(end, {}) or is_infinite(end) for end in (first, last)):
        return None  # The image of a complex segment is no segment.
    if call("log", t) in calls and all(end == ZERO or real_sign(end) == 1 for end in (first, last)):
        ends = (
            -INFINITY if end == ZERO else end if end == INFINITY else call("log", end)
            for end in (first, last)
        )
        power = call("exp", t)
        moved = body.substitute({str(t): power}).replace_parts({call("log", power): t})
        return Change(call("log", t), call("integral", moved * power, t, *ends))
    if any(node.name in ("cosh", "sinh", "exp") and node.args == (t,) for node in calls):
        ends = (
            ZERO if end == -INFINITY else end if end == INFINITY else call("exp", end)
            for end in (first, last)
        )
        return Change(call("exp", t), call("integral", _in_exponential(body, t) / t, t, *ends))
    return None


def with_fixed_ends(expr: Call) -> Change | None:
    """Over 0..1, if the ends move. Then Leibniz's rule needs no value at an end, where the integrand may have none."""
    body, t, first, last = expr.args
    if is_infinite(first) or is_infinite(last) or (first.is_constant and last.is_constant):
        return None
    moved = body.substitute({str(t): first + (last - first) * t}) * (last - first)
    return Change((t - first) / (last - first), call("integral", moved, t, 0, 1))


def _in_exponential(expr: Expr, t: Expr) -> Expr:
    """With log(t) for t. Exponentials become powers, in which singular points can be found."""
    match expr:
        case Call("exp" | "cosh" | "sinh" as name, (z,)) if str(t) in z.free_symbols:
            with suppress(NotRational):
                if (rate := rational(z).derivative(str(t))).is_number():
                    start, power = z.substitute({str(t): ZERO}), t ** rate.to_expr()
                    if rational(start):
                        power *= call("exp", start)
                    return power if name == "exp" else (power + (1 if name == "cosh" else -1) / power) / 2
    if expr == t or (isinstance(expr, Call) and expr.name in (*BINDERS, "diff")):
        return expr.substitute({str(t): call("log", t)})
    return expr.map_children(lambda child: _in_exponential(child, t))


@contextmanager
def named_as(new: Expr) -> Iterator[None]:
    """While an integral in a new variable is worked on, an error speaks of that variable."""
    try:
        yield
    except DivergentEnd as error:
        raise DivergentEnd(error.kind, new, error.point) from None


def _in_cosine(expr: Call, integers: frozenset[str]) -> Change | None:
    body, t, first, last = expr.args
    try:
        ends = tuple(rational(2 * bound / PI).as_integer() for bound in (first, last))
        lower, upper, signs = _RANGES[ends]  # type: ignore[index]
        root = call("sqrt", 1 - t**2)
        terms = [_rewritten(body, t, sign * root, integers) for sign in signs]
    except (NotRational, KeyError, _NotPeriodic):
        return None
    whole, *halves = (call("integral", term / root, t, lower, upper) for term in (add(*terms), *terms[1:]))
    return Change(call("cos", t), whole, tuple(halves))


def _rewritten(expr: Expr, t: Expr, sine: Expr, integers: frozenset[str]) -> Expr:
    def rewrite(part: Expr) -> Expr:
        return _rewritten(part, t, sine, integers)

    match expr:
        case _ if str(t) not in expr.free_symbols:
            return expr
        case Symbol():
            raise _NotPeriodic
        case Call("tan", (angle,)):
            return rewrite(call("sin", angle) / call("cos", angle))
        case Call("sin" | "cos" as name, (Add((a, *rest)),)):
            (sin_a, cos_a), (sin_b, cos_b) = ((call("sin", z), call("cos", z)) for z in (a, add(*rest)))
            return rewrite(sin_a * cos_b + cos_a * sin_b if name == "sin" else cos_a * cos_b - sin_a * sin_b)
        case Call("sin" | "cos" as name, (angle,)) if not angle.has_call():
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
    return expr.map_children(rewrite)
