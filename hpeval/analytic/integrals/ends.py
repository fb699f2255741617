"""Whether an integral converges at an end, and its value over the part of the range next to that end.

In L = -log(x), each term of the integrand's germ is c s(L) dL. By parts, its antiderivative has the size of s over
the derivative of log(s), if that is not zero. The integral converges if all these sizes tend to 0. It diverges if
the greatest does not and belongs only to terms that are surely there, with phases that surely differ: different
scales cannot cancel.
"""

from bisect import bisect_left
from contextlib import suppress
from dataclasses import dataclass
from itertools import combinations
from typing import Any

from flint import acb, arb, ctx, fmpq

from hpeval.analytic.integrals.constants import Constants
from hpeval.analytic.integrals.enclosure import on_balls
from hpeval.analytic.integrals.expander import Expander, first_answer
from hpeval.analytic.integrals.germs import Germ, is_ball
from hpeval.analytic.integrals.integrand import Piece
from hpeval.analytic.integrals.scales import LOGARITHM, POWER, SQUARE, UNIT, NoGerm, Scale, X, slope
from hpeval.bigint.arb import disc, log_size
from hpeval.errors import InputError
from hpeval.syntax import INFINITY, Expr, as_expr
from hpeval.syntax.binders import is_infinite

_NEAR_GUARD, _NARROW_BITS = 32, 6
_FAR_BITS, _FARTHEST_STEEP_BITS, _STEPS_PER_BIT = 6, 34, 8
_STEEP_TERMS, _FEWEST_TERMS, _MOST_TERMS = 2, 8, 40
_STEPS_PER_TERM = 4  # Of an integration by parts, for each term of the germ.
_FARTHEST_WAVE_BITS = 14  # Quadrature cannot follow an oscillation past 2^this.


class Divergence(InputError):
    """The integral diverges at a place."""

    def __init__(self, place: Expr | str) -> None:
        super().__init__(f"the integral diverges at {place}. Check the integrand and the bounds.")
        self.place = place


def is_regular(constants: Constants, integrand: Expr, end: Expr) -> bool:
    """Whether the formula is plainly analytic at the end."""
    if is_infinite(end):
        return False
    point, near = constants.ball(end), arb(2) ** (_NEAR_GUARD - ctx.prec)
    return bool(on_balls(integrand, constants.ball)(point + disc(near * (abs(point) or 1)), True).is_finite())


def _weighted(expander: Expander, integrand: Expr) -> Germ:
    """The integrand times |dT/dL|."""
    weight = UNIT.over(X) if expander.is_far else X
    return [(scale.times(weight), c) for scale, c in expander.expand(integrand)]


def _has_sure_phase(constants: Constants, scale: Scale) -> bool:
    """Not if the leading coefficient of the phase may be zero, by a relation among constants."""
    return not scale.phase or bool(constants.sign(scale.phase[0][1]))


def _antiderivative(constants: Constants, scale: Scale) -> Scale:
    """Its size. That is only an upper bound if the phase is not sure."""
    phase = scale.phase if _has_sure_phase(constants, scale) else ()
    keys = [key for key, _ in slope(scale.size) + slope(phase)]
    return scale.modulus.over(Scale.monomial(*max(keys, default=(0, -1))))


def converges(constants: Constants, integrand: Expr, end: Expr, side: int) -> bool | None:
    """None if that is not known."""

    def decided(expander: Expander) -> bool:
        terms = _weighted(expander, integrand)
        sizes = {scale: _antiderivative(constants, scale) for scale, _ in terms}
        if all(expander.trend(size) < 0 for size in sizes.values()):
            return True
        greatest = [
            (scale, c)
            for scale, c in terms
            if all(expander.compare(sizes[scale], other) >= 0 for other in sizes.values())
        ]
        if any(constants.ball(c).contains(0) or (is_ball(c) and greatest[1:]) for _, c in greatest):
            raise NoGerm
        pairs = combinations([UNIT, *(scale for scale, _ in greatest)], 2)
        if not all(_has_sure_phase(constants, a.over(b)) for a, b in pairs):
            raise NoGerm
        return False

    return first_answer(constants, end, side, decided)


@dataclass(frozen=True)
class Tail:
    """`value` is the integral from `point` to the end, or from the end to it. Their x is 2^-bits."""

    point: Expr
    bits: Any
    value: acb


def _term_integral(expander: Expander, scale: Scale, is_exact: bool) -> acb:
    """Over L >= -log(h): by incomplete gamma functions where they apply, and else a bound."""
    ball, start = expander.constants.ball, expander.logarithm
    size, phase = dict(scale.size), dict(scale.phase)
    rates = {key: acb(ball(size.get(key, 0)).real, ball(phase.get(key, 0)).real) for key in size | phase}
    a, b = -rates.pop(POWER, acb(0)), rates.pop(LOGARITHM, acb(0))
    if expander.trend(_antiderivative(expander.constants, scale)) >= 0:
        raise NoGerm
    if not rates:  # exp(-a L) L^b
        if b.is_zero():
            return (-a * start).exp() / a
        return (
            -(acb(start) ** (b + 1)) / (b + 1)
            if a.is_zero()
            else (a * start).expint(-b) * acb(start) ** (b + 1)
        )
    ((k, m), c), *others = rates.items()
    if is_exact and scale.phase and not others and m == 0:  # x^a L^b exp(c x^-k)
        if b.is_zero():
            return (-a * start).exp() * (-c * (k * start).exp()).expint(a / k + 1) / k
        if c.real.is_zero():
            return _wave_by_parts(a, b, c, k, start, expander.depth * _STEPS_PER_TERM)
    return _bound(expander, scale)


def _wave_by_parts(a: acb, b: acb, c: acb, k: fmpq, start: arb, steps: int) -> acb:
    """The integral I(a, b) of x^a L^b w over L >= start, where w = exp(c x^-k) has modulus 1. By parts,

    c k I(a, b) = (a + k) I(a + k, b) - b I(a + k, b - 1) - (x^(a + k) L^b w at the start).
    """
    wave, total = (c * (k * start).exp()).exp(), acb(0)
    weights = [acb(1)]  # Those of I(a, b), I(a, b - 1), ...
    for _ in range(steps):
        a, weights = a + k, [weight / (c * k) for weight in weights]
        total -= wave * (-a * start).exp() * sum(w * start ** (b - j) for j, w in enumerate(weights))
        pairs = enumerate(zip([*weights, 0], [0, *weights]))
        weights = [a * own - (b - j + 1) * higher for j, (own, higher) in pairs]
    size = sum(abs(weight) / start**j for j, weight in enumerate(weights))
    return total + disc(size * abs(acb(a.real * start).expint(-b.real)) * start ** (b.real + 1))


def _bound(expander: Expander, scale: Scale) -> acb:
    """A ball about 0 that holds the integral of the scale's modulus, if that is at most a multiple of x."""
    return expander.range(scale.over(X)) * (-expander.logarithm).exp() * SQUARE


def _tail_value(expander: Expander, integrand: Expr) -> acb:
    """A ball's function has a mean value in the ball, since its scale is positive."""
    terms = _weighted(expander, integrand)
    return sum(
        (expander.constants.ball(c) * _term_integral(expander, scale, not is_ball(c)) for scale, c in terms),
        acb(0),
    )


def tail(
    constants: Constants,
    integrand: Expr,
    end: Expr,
    side: int,
    least_bits: int,
    precision: int,
    has_jumps: bool,
) -> Tail | None:
    """Over about the longest part, of at most 2^-least_bits in x, on which the germ gives the integral.

    If the integrand oscillates, or `has_jumps` on the way, the rest of the range must stay short.
    """

    def point(bits: int) -> Expr:
        step = as_expr(fmpq(2) ** -bits)
        return -side / step if is_infinite(end) else end + side * step

    def suits_quadrature(bits: int) -> bool:
        """Not if a divisor cancels, as T - sin(T) does, so that only very narrow balls keep it from 0."""
        radius = arb(2) ** -(bits + _NARROW_BITS)
        ball = constants.ball(point(bits)) + disc(radius)
        return is_infinite(end) or bool(on_balls(integrand, constants.ball)(ball, True).is_finite())

    def attempt(bits: int, depth: int) -> acb | None:
        with suppress(NoGerm):
            value = _tail_value(Expander(constants, end, side, bits, depth, needs_bounds=True), integrand)
            if value.is_finite() and log_size(value.rad()) <= max(log_size(value), 0) - precision:
                return value
        return None

    def search(depth: int, most_bits: int) -> tuple[int, acb] | None:
        short, enough = least_bits - 1, least_bits
        while (value := attempt(enough, depth)) is None:
            if enough >= most_bits:
                return None
            short, enough = enough, min(2 * enough, most_bits)
        while enough - short > max(1, enough // 8):
            middle = (short + enough) // 2
            if (closer := attempt(middle, depth)) is None:
                short = middle
            else:
                enough, value = middle, closer
        return enough, value

    def oscillates(expander: Expander) -> bool:
        return any(key != POWER for scale, _ in expander.expand(integrand) for key, _ in scale.phase)

    if (waves := first_answer(constants, end, side, oscillates)) is None:
        return None
    most_bits = max(least_bits, _FARTHEST_WAVE_BITS if waves or has_jumps else 8 * precision)
    is_steep = _falls_steeply(constants, integrand, end, side, fmpq(0))
    found = (is_steep and search(_STEEP_TERMS, most_bits)) or search(_FEWEST_TERMS, most_bits)
    if found and not suits_quadrature(found[0]):
        found = search(_MOST_TERMS // 2, found[0]) or found
    elif waves and not found:
        found = search(_MOST_TERMS // 2, most_bits) or search(_MOST_TERMS, most_bits)
    return found and Tail(point(found[0]), *found)


def negligible_tail(constants: Constants, piece: Piece, end: Expr, side: int, precision: int) -> Tail | None:
    """For a finite end that is far out: a nearer point, past which the integral of |f| is below 2^-precision."""
    if is_infinite(end) or not (far := -side * constants.ball(end).real) > 2**_FAR_BITS:
        return None
    for bits in range(2, min(int(log_size(far)), _FARTHEST_WAVE_BITS)):
        point = as_expr(-side * 2**bits)
        if constants.compare(piece.lower, point) < 0 < constants.compare(piece.upper, point):
            bound = _negligible(constants, piece.integrand, side, bits, precision)
            if bound is not None:
                return Tail(point, bits, acb(bound.real) if piece.is_real else bound)
    return None


def _negligible(constants: Constants, integrand: Expr, side: int, bits: Any, precision: int) -> acb | None:
    """A ball about 0 that holds the integral of |f| past 2^bits, if that is below 2^-precision."""
    with suppress(NoGerm):
        expander = Expander(constants, _infinity(side), side, bits, 1, needs_bounds=True)
        scale, ball = expander.collapsed(_weighted(expander, integrand))
        if (bound := ball * _bound(expander, scale)).is_finite() and log_size(bound) < -precision:
            return bound
    return None


def steep_tail(constants: Constants, integrand: Expr, side: int, degree: fmpq, precision: int) -> Tail | None:
    """About the longest negligible part next to infinity, if the integrand falls like exp(-c |T|^degree).

    The same ball holds the integral over any shorter part.
    """

    def bound(step: int) -> acb | None:
        return _negligible(constants, integrand, side, fmpq(step, _STEPS_PER_BIT), precision)

    if not _falls_steeply(constants, integrand, _infinity(side), side, degree):
        return None
    steps = range(2 * _STEPS_PER_BIT, _FARTHEST_STEEP_BITS * _STEPS_PER_BIT)
    step = steps.start + bisect_left(steps, True, key=lambda step: bound(step) is not None)
    if (value := bound(step)) is None:
        return None
    bits = fmpq(step, _STEPS_PER_BIT)
    return Tail(-side * as_expr(2) ** bits, bits, value)


def _falls_steeply(constants: Constants, integrand: Expr, end: Expr, side: int, degree: fmpq) -> bool:
    """Whether it is seen to fall like exp(-c/x^k), for a positive k that is at least the degree."""

    def decided(expander: Expander) -> bool:
        scale = expander.collapsed(expander.expand(integrand))[0]
        return expander.trend(scale) < 0 < (k := scale.size[0][0][0]) and k >= degree

    return bool(first_answer(constants, end, side, decided))


def _infinity(side: int) -> Expr:
    """The one that has the range on this side."""
    return INFINITY if side < 0 else -INFINITY


def grows_like_a_power(constants: Constants, integrand: Expr, end: Expr, side: int) -> bool:
    """True proves that the formula is at most a power of x."""

    def decided(expander: Expander) -> bool:
        scales = (scale for scale, _ in expander.expand(integrand))
        return all(expander.trend(scale) <= 0 or scale.size[0][0] <= POWER for scale in scales)

    return bool(first_answer(constants, end, side, decided))


def is_below(constants: Constants, integrand: Expr, end: Expr, side: int, exponent: fmpq) -> bool:
    """True proves that the formula is o(x^exponent)."""

    def decided(expander: Expander) -> bool:
        return all(expander.compare(scale, X.raised(exponent)) < 0 for scale, _ in expander.expand(integrand))

    return bool(first_answer(constants, end, side, decided))
