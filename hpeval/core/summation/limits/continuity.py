"""Two proofs that an integral is continuous in a parameter where it need not be analytic.

An integrand that is continuous on a compact set is uniformly so. And by Abel's test, the integral of f(t) g(x, t)
converges uniformly if that of f converges, and g is bounded and monotonic in t.
"""

from contextlib import suppress

from hpeval.core.fields.field import NotRational, rational
from hpeval.core.formulas.functions.cuts import cuts_of
from hpeval.core.formulas.regions.inequalities import box_of
from hpeval.core.formulas.regions.intervals import bounds, to_fraction
from hpeval.core.formulas.regions.segments import Segment, real_where
from hpeval.core.formulas.symbolic.ring import Ring
from hpeval.core.formulas.terms import factored
from hpeval.errors import HpevalError, UnsupportedError
from hpeval.syntax import Call, Expr, Number, Pow
from hpeval.syntax.binders import is_closed, is_infinite


def is_continuous(node: Call) -> bool:
    """Whether it is an integral over a finite range, with only entire functions and positive powers of real ones.

    >>> from hpeval.syntax import formula
    >>> [is_continuous(formula(f"integral({body}, t, 0, 1)")) for body in ("sqrt(t - x)", "x/(t^2 + x^2)")]
    [True, False]
    """
    if node.name != "integral" or not is_closed(node.args[0]) or any(map(is_infinite, node.args[2:])):
        return False
    for part in (part for argument in node.args for part in argument.walk()):
        match part:
            case Call("sqrt", (base,)) if bounds(base, {}):
                continue
            case Pow(base, Number(exponent)) if exponent > 0 and bounds(base, {}):
                continue
        with suppress(UnsupportedError):
            if all(z.is_constant for z, _ in cuts_of(part, ())):
                continue
        return False
    return all(bounds(end, {}) for end in node.args[2:])


def passes_abels_test(ring: Ring, node: Call, x: str, point: Expr, side: int | Expr) -> bool:
    """Whether an integral is continuous from one side of a rational point; the ring records where it converges there.

    That is proven if x enters only by a factor exp(d), with d <= 0 monotonic in the variable of integration.
    """
    body, t, first, last = node.args
    moving = [z for z in body.factors if x in z.free_symbols]
    is_fixed = x not in (first + last).free_symbols and real_where(first) == real_where(last) == []
    match moving, point, side:
        case [Call("exp", (z,))], Number(place), int(step) if node.name == "integral" and is_fixed:
            near = to_fraction(place), to_fraction(place + step)
            box = {
                **box_of(ring.domain.known()),
                **Segment(str(t), first, last).box(),
                x: (min(near), max(near)),
            }
            with suppress(NotRational, ZeroDivisionError, HpevalError):
                d = rational(z) - rational(z).substitute({x: place})
                size, rate = (bounds(factored(value), box) for value in (d, d.derivative(str(t))))
                if size and rate and size[1] <= 0 and not rate[0] < 0 < rate[1]:
                    ring.convert(node.substitute({x: point}))
                    return True
    return False
