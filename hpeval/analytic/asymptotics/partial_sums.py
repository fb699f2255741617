"""The partial sums of a term that has an expansion: F(n) = constant + G(n), where G(n) - G(n - 1) is the term.

G is found term by term. If s(n - 1)/s(n) tends to r, a term s comes from s/(1 - r). For r = 1 it comes from the
leading term of its integral. The difference of each such guess is expanded and taken off, which leaves smaller terms.
What remains at last is O(e), whose sum is a constant plus O(n e), or a little more where n e is close to 1.
"""

from collections.abc import Callable
from math import factorial, prod

from flint import fmpq, fmpq_poly

from hpeval.analytic.asymptotics.expansions import Expansion, TooShort
from hpeval.analytic.asymptotics.numeric import stieltjes
from hpeval.analytic.asymptotics.scales import CONSTANT, LINEAR, Scale
from hpeval.analytic.scalars.decisions import is_real, is_zero
from hpeval.analytic.scalars.forms import HALF, Scalar
from hpeval.core.errors import Unknown
from hpeval.syntax import IMAGINARY_UNIT, INFINITY, PI, Expr, Symbol, as_expr, call

Shift = Callable[[Expansion, int], Expansion]  # From x(n) to x(n + j).

_GUESSES_PER_ORDER, _MOST_LOGS = 12, 4
_MARGIN = fmpq(1, 8)


def antidifference(term: Expansion, shift: Shift) -> Expansion:
    """G, which has no constant term."""
    ring, scales, parts, taken = term.ring, term.scales, [], list[Scale]()
    for _ in range(_GUESSES_PER_ORDER * ring.order):
        if not term.terms:
            break
        scale = max(term.terms, key=scales.size)
        if sum(_differ_by_logs(scale, other) for other in taken) > 2 * ring.order + _MOST_LOGS:
            break
        taken.append(scale)
        guess = _guess(ring.term(scale), shift) * term.terms[scale]
        parts.append(guess)
        term -= guess - shift(guess, -1)
        if scale in term.terms and is_zero(term.terms[scale]):
            term = term.without([scale])
    error = term.size and scales.times(term.size, LINEAR)
    if error and all(scales.compare(error, Scale.of_powers(s * _MARGIN)) * s < 0 for s in (1, -1)):
        error = scales.times(error, Scale.of_powers(2 * _MARGIN))
    return ring.total([*parts, ring.big_o(error)]).without([CONSTANT])


def _differ_by_logs(a: Scale, b: Scale) -> bool:
    return a.growth == b.growth and a.power(0) == b.power(0)


def _guess(term: Expansion, shift: Shift) -> Expansion:
    """A single term whose difference starts as this one, which has the coefficient 1."""
    ring, scales, (scale,) = term.ring, term.scales, term.terms
    if scale.growth != CONSTANT:
        slope, c, _ = (-shift(term, -1) / term + 1).factored("the ratio of a sum's terms")
        if scales.compare(slope, CONSTANT) > 0:
            return -shift(term, 1)
        if scales.compare(slope, Scale.of_powers(-1)) > 0:
            return ring.term(scales.over(scale, slope), c.inverse())
        raise Unknown("hpeval has no expansion for the sums of such a term.")
    depth = next(depth for depth in range(len(scale.powers) + 1) if not is_zero(scale.power(depth) + 1))
    return ring.term(
        scales.times(scale, Scale.of_powers(*[1] * (depth + 1))), (scale.power(depth) + 1).inverse()
    )


def divergent_part(term: Expansion, start: int) -> list[tuple[Scale, Scalar, Expr]] | None:
    """The terms whose sums diverge, each with the constant in its partial sums; None if one is unknown."""
    scales, found = term.scales, []
    if term.error and scales.compare(term.error, Scale.of_powers(-1 - _MARGIN)) > 0:
        raise TooShort
    for scale, c in term.terms.items():
        if scales.compare(scale, Scale.of_powers(-1, -1) if scale.rho == 1 else CONSTANT) >= 0:
            if (constant := sum_constant(scale, start)) is None:
                return None
            found.append((scale, c, constant))
    return found


def sum_constant(scale: Scale, start: int) -> Expr | None:
    """That of the sums from `start` on, which is at least 2, by the formula of Euler and Maclaurin.

    For a whole power n^p, its term with the p-th derivative has a constant too, beside the value of zeta.
    """
    power, logs = scale.power(0), scale.power(1).integer
    if scale != Scale.of_powers(power, scale.power(1)):
        return None
    if logs is None or logs < 0:
        return _by_abel_plana(scale, start) if power == -1 else None
    k, p = Symbol("k"), power.integer
    head = call("sum", scale.expr(k), k, 1, start - 1) if start > 2 else as_expr(int(not logs))
    if p is None or p < 0:
        return _zeta_constant(-power, logs) - head
    if not logs:
        return -head
    closed = {(0, 1): call("log", 2 * PI) * HALF, (1, 1): call("log", Symbol("glaisher")) - fmpq(1, 12)}
    rising = prod((fmpq_poly([j, 1]) for j in range(1, p + 1)), start=fmpq_poly(1))
    share = rising[logs] * factorial(logs) * fmpq.bernoulli(p + 1) / factorial(p + 1)
    return closed.get((p, logs), _zeta_constant(-power, logs)) + share - head


def _by_abel_plana(scale: Scale, start: int) -> Expr:
    """For log(n)^q/n, which is analytic and small to the right of a = start - 1/2."""
    t, a, raised = Symbol("t"), as_expr(start - HALF), scale.power(1) + 1
    antiderivative = call("log", a) ** raised.expr / raised.expr if raised else call("log", call("log", a))
    jump = (scale.expr(a - IMAGINARY_UNIT * t) - scale.expr(a + IMAGINARY_UNIT * t)) * IMAGINARY_UNIT
    integral = call("integral", jump / (call("exp", 2 * PI * t) + 1), t, 0, INFINITY)
    return (call("re", integral) if is_real(raised) else integral) - antiderivative


def _zeta_constant(s: Scalar, logs: int) -> Expr:
    """The sum of log(k)^logs / k^s, continued in s. At s = 1 it is a constant of Stieltjes."""
    if s == 1:
        return stieltjes(logs) if logs else Symbol("euler")
    return (-1) ** logs * call("zeta", s.expr, 1, logs) if logs else call("zeta", s.expr)
