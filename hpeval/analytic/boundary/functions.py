"""Expansions of the grammar's functions, where an argument is small, large, or has a small part.

A rule takes the elementary functions and the arguments. It gives an expansion, an equal
expression, or None where it does not apply.
"""

from collections.abc import Callable, Sequence
from functools import partial

from flint import arb, arb_series, fmpq

from hpeval.analytic.boundary.elementary import Elementary, ends_series
from hpeval.analytic.boundary.expansion import ONE, SMALL_LOG, Expansion
from hpeval.analytic.boundary.monomials import BITS, Term
from hpeval.bigint.arb import arb_precision, as_fraction
from hpeval.bigint.ball import Indeterminate
from hpeval.syntax import FUNCTIONS, INFINITY, PI, Call, Expr, List, Symbol, add, as_expr, call, instance, mul

Result = Expansion | Expr | None
Rule = Callable[..., Result]

_TAYLOR_METHODS = {"zeta": "zeta", "loggamma": "lgamma"}  # Their records do not name a method of Arb.
_MOST_SHIFTS = 32
_HUGE_LOG = 2**12  # Past exp of this, no ball shows the sign of exp(-z^2).


def expanded_call(elementary: Elementary, name: str, args: tuple[Expr, ...]) -> Result:
    record = (expr := Call(name, args)).record
    if len(args) != 1:  # A rule is for the form of a function that has the fewest arguments.
        has_rule = name in _RULES and len(args) == min(FUNCTIONS[name])
        return _RULES[name](elementary, *args) if has_rule else None
    if record.series and elementary.expand(args[0]).is_small:
        return instance(record.series, expr)
    if name in _RULES and (result := _RULES[name](elementary, *args)) is not None:
        return result
    if record.definition:
        return instance(record.definition, expr)
    method = _TAYLOR_METHODS.get(name) or str(record.arb or name)
    taylor = getattr(arb_series, method, None) if record.real_on else None
    return taylor and _by_mean_value(name, taylor, elementary, args[0])


def _interval(ball: arb) -> Expansion:
    if not ball.is_finite() or abs(ball.abs_upper().man_exp()[1]) > 2**16:
        raise Indeterminate("a derivative cannot be bounded")
    radius = as_fraction(ball.rad())
    return Expansion.of([Term(as_fraction(ball))], [Term(radius)] if radius else [])


def _by_mean_value(name: str, taylor: Callable[..., arb_series], elementary: Elementary, at: Expr) -> Result:
    """f(a + d) = f(a) + d f'(x), for some x between the real numbers a and a + d.

    Arb's Taylor series is finite only on a ball where the function is real and analytic.
    """
    head, rest = (z := elementary.expand(at)).split()
    if rest.is_zero or not z.is_real:
        return None
    with arb_precision(BITS):
        between = (head + rest.as_error(is_real=True)).ball().real
        series = taylor(arb_series([between, 1], prec=3))
        if series.prec < 2:  # The caller has lowered flint.ctx.cap.
            return None
        slope = _interval(series[1])
    return elementary.expand(call(name, head.expr)) + slope * rest


def _by_addition(name: str, elementary: Elementary, z: Expr) -> Result:
    head, rest = elementary.expand(z).split()
    if rest.is_zero:
        return None
    sine, cosine = (elementary.expand(call(each, head.expr)) for each in ("sin", "cos"))
    even, odd = (
        elementary.series([], [Expansion.constant(fmpq(k, 2))], rest * rest * fmpq(-1, 4)) for k in (1, 3)
    )
    return sine * even + cosine * odd * rest if name == "sin" else cosine * even - sine * odd * rest


def _atan(elementary: Elementary, z: Expr) -> Result:
    x = elementary.expand(z)
    if x.rational in (1, -1):
        return x.rational * PI / 4
    return x.sign * PI / 2 - call("atan", 1 / z) if x.sign and elementary.inverse(x).is_small else None


def _asin(elementary: Elementary, z: Expr) -> Result:
    x = elementary.expand(z)
    is_inside = x.is_real and ((margin := ONE - x * x).is_zero or margin.sign > 0)
    return 2 * call("atan", z / (1 + call("sqrt", 1 - z**2))) if is_inside else None


def _erf(elementary: Elementary, z: Expr) -> Result:
    x = elementary.expand(z)
    return x.sign * (1 - call("erfc", x.sign * z)) if x.sign and not x.is_below(1) else None


def _erfc(elementary: Elementary, z: Expr) -> Result:
    """For z > 0, sqrt(pi) z exp(z^2) erfc(z) lies between 1 - 1/(2 z^2) and 1."""
    x = elementary.expand(z)
    if x.sign < 0:
        return 2 - call("erfc", -z)
    if x.sign > 0 and elementary.inverse(x).is_below(-_HUGE_LOG):
        first = elementary.expand(call("exp", -(z**2)) / (z * call("sqrt", PI)))
        return first * (elementary.expand(z**-2).as_error(is_real=True) + 1)
    return None


def _gamma(elementary: Elementary, z: Expr) -> Result:
    """Near a pole, the argument is moved to the right of it."""
    head, rest = elementary.expand(z).split()
    n = head.rational
    is_near_pole = not rest.is_zero and n is not None and n.q == 1 and -_MOST_SHIFTS < n <= 0
    return call("gamma", z + 1) / z if is_near_pole else None


def _zeta(elementary: Elementary, s: Expr) -> Result:
    """For real s within 1/10 of 1, zeta(s) - 1/(s - 1) is within |s - 1| of Euler's constant."""
    gap = elementary.expand(s - 1)
    if gap.is_real and gap.is_small:
        return elementary.expand(1 / (s - 1) + Symbol("euler")) + gap.as_error(is_real=True)
    return _polylog(elementary, s, as_expr(1))


def _polylog(elementary: Elementary, s: Expr, z: Expr) -> Result:
    """The terms t_k = z^k/k^s from k = n on add up to at most (n + 1) |t_n|, in either of two cases.

    If |z| <= 1 and Re s >= 2, an integral bounds them. If |z| 2^max(-Re s, 0) <= 1/2, they halve at each step.
    """
    order, point = elementary.expand(s), elementary.expand(z)
    with arb_precision(BITS):
        sigma = order.ball().real
        is_inside = point.rational in (1, -1) or bool(abs(point.ball()) <= 1)
        is_steep = is_inside and (order.real + 2 * SMALL_LOG).sign > 0
        if not (is_steep or point.is_below(SMALL_LOG + sigma.lower().min(arb(0)))):
            return None
    n = elementary.order + 1
    first = elementary.expand(add(z, *(z**k * k**-s for k in range(2, n))))
    return first + elementary.expand((n + 1) * z**n * n**-s).as_error(order.is_real and point.is_real)


def _hyper(elementary: Elementary, above: Expr, below: Expr, z: Expr) -> Result:
    """If only the first step is small, pFq(a; b; z) = 1 + t_1 F(a + 1, 1; b + 1, 2; z) shows it."""
    upper, lower = ([elementary.expand(x) for x in some.children] for some in (above, below))
    if any(map(ends_series, upper)) or elementary.expand(z).is_small:
        return elementary.series(upper, lower, elementary.expand(z))
    step = elementary.expand(z * mul(*above.children) / mul(*below.children))
    if not step.is_small:
        return None
    lists = (List((*(x + 1 for x in some.children), as_expr(k))) for some, k in ((above, 1), (below, 2)))
    return step * elementary.opaque(call("hyper", *lists, z)) + 1


def _agm(elementary: Elementary, a: Expr, b: Expr) -> Result:
    """Gauss's series, for positive a and b."""
    gap = (a - b) / (a + b)
    if elementary.expand(a).sign > 0 and elementary.expand(b).sign > 0 and elementary.expand(gap).is_small:
        return (a + b) / (2 * call("hyp2f1", fmpq(1, 2), fmpq(1, 2), 1, gap**2))
    return None


def _qpochhammer(elementary: Elementary, a: Expr, q: Expr, length: Expr) -> Result:
    """If S = |a|/(1 - |q|) <= 1, then (a; q)_oo is within exp(S) - 1 - S <= S^2 of 1 - a/(1 - q)."""
    if length != INFINITY:
        return None
    start, ratio = elementary.expand(a), elementary.expand(q)
    with arb_precision(BITS):
        if not 16 * abs(ratio.ball()) < 15:
            return None
    if start.is_small:
        factor = as_expr(1)
    elif ratio.is_small and start.is_below(1):
        factor, a = 1 - a, a * q
    else:
        return None
    error = elementary.expand((16 * a) ** 2).as_error(start.is_real and ratio.is_real)
    return elementary.expand(factor) * (elementary.expand(1 - a / (1 - q)) + error)


def _repeated(
    combine: Callable[..., Expr], elementary: Elementary, term: Expr, index: Expr, first: Expr, last: Expr
) -> Result:
    """A short sum or product is written out. From a long sum whose terms fall steeply, the first are taken out."""
    start = elementary.evaluator.integer(first)
    stop = None if last == INFINITY else elementary.evaluator.integer(last)
    if start is None or (stop is None and last != INFINITY):
        return None

    def terms(count: int) -> Sequence[Expr]:
        return [term.substitute({str(index): start + k}) for k in range(count)]

    if stop is not None and stop - start < _MOST_SHIFTS:
        return combine(*terms(stop - start + 1))
    *taken, following = terms(elementary.order + 1)
    head = elementary.expand(combine(*taken))
    if combine is add and (elementary.expand(following) * head.lead().inverse()).is_small:
        return head + elementary.opaque(call("sum", term, index, start + elementary.order, last))
    return None


_RULES: dict[str, Rule] = {
    "exp": lambda elementary, z: elementary.exp(elementary.expand(z)),
    "log": lambda elementary, z: elementary.log(elementary.expand(z)),
    "real_part": lambda elementary, z: elementary.expand(z).real,
    **{name: partial(_by_addition, name) for name in ("sin", "cos")},
    "atan": _atan,
    "asin": _asin,
    "erf": _erf,
    "erfc": _erfc,
    "gamma": _gamma,
    "harmonic": partial(_by_mean_value, "harmonic", lambda x: (x + 1).lgamma().derivative()),
    "zeta": _zeta,
    "polylog": _polylog,
    "hyper": _hyper,
    "agm": _agm,
    "qpochhammer": _qpochhammer,
    "sum": partial(_repeated, add),
    "product": partial(_repeated, mul),
}
