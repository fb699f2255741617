"""From the typed ends to real ranges. A straight line in the plane gets a real parameter."""

from dataclasses import replace

from flint import fmpq

from hpeval.analytic.integrals.closure import coefficients_of
from hpeval.analytic.integrals.constants import Constants
from hpeval.analytic.integrals.integrand import Piece, T, normal_form, varies
from hpeval.analytic.ode.irregular.rays import is_infinite, split_infinity
from hpeval.bigint.arb import log_size
from hpeval.core.formulas.constants import plain
from hpeval.errors import InputError
from hpeval.syntax import INFINITY, ONE, ZERO, Expr, as_expr

_FAR_PEAK = 100  # The exponent of a Gaussian at 0, past which its peak becomes the origin.


def _ray(end: Expr) -> tuple[Expr, Expr] | None:
    """(a, d) for an end that is written a + d*oo."""
    if not is_infinite(end):
        return None
    try:
        offset, direction = split_infinity(end)
    except InputError:
        raise InputError(
            f"{end} is not an end of a range. Write an infinite one as oo, -oo, i*oo or 1 + i*oo."
        ) from None
    return offset or ZERO, direction


def _peak(constants: Constants, integrand: Expr) -> tuple[Expr, Expr] | None:
    """The centre and about the width of a Gaussian in the integrand that is far from 0 for its width."""
    for node in integrand.calls("exp"):
        if varies(node) and (exponent := coefficients_of(constants, node.args[0], 2)):
            _, b, a = exponent
            rate, centre = constants.ball(-a), constants.ball(middle := plain(-b / (2 * a)))
            if (rate * centre**2).real > _FAR_PEAK and rate.imag.is_zero() and centre.imag.is_zero():
                return constants.expr(middle), as_expr(fmpq(2) ** -round(log_size(rate) / 2))
    return None


def real_ranges(constants: Constants, body: Expr, variable: str, first: Expr, last: Expr) -> list[Piece]:
    """Pieces whose integrals add up to the one from `first` to `last`."""
    ends = [end if end in (INFINITY, -INFINITY) else None for end in (first, last)]
    is_real = all(
        far or (not is_infinite(end) and constants.is_real(end)) for far, end in zip(ends, (first, last))
    )
    if not (is_real and (peak := _peak(constants, normal_form(body.substitute({variable: T}))))):
        return _ranges(constants, body, variable, first, last)
    centre, width = peak
    new = {far or constants.simplified((end - centre) / width): end for far, end in zip(ends, (first, last))}
    if len(new) < 2:
        return _ranges(constants, body, variable, first, last)
    old = centre + width * T
    pieces = _ranges(constants, body.substitute({variable: old}) * width, T.name, *new)
    return [replace(piece, place=old, limits=tuple(new.items())) for piece in pieces]


def _ranges(constants: Constants, body: Expr, variable: str, first: Expr, last: Expr) -> list[Piece]:
    def along(old: Expr, factor: Expr, ends: dict[Expr, Expr]) -> Piece:
        integrand = normal_form(body.substitute({variable: old}) * factor)
        lower, upper = ends
        return Piece(integrand, lower, upper, old, tuple(ends.items()))

    def to_infinity(start: Expr, end: Expr, sign: int) -> Piece:
        offset, direction = (constants.simplified(part) for part in _ray(end) or ())
        if constants.ball(direction).contains(0):
            raise InputError(f"{end} has no direction. Write an infinite end as oo, -oo or i*oo.")
        if offset != ZERO and not constants.is_real(constants.exact((start - offset) / direction)):
            raise InputError(f"no straight line leads from {start} to {end}. Split the integral at {offset}.")
        if not (constants.is_real(start) and constants.is_real(direction)):
            return along(start + direction * T, sign * direction, {ZERO: start, INFINITY: end})
        ends = (start, INFINITY) if constants.ball(direction).real > 0 else (-INFINITY, start)
        return along(T, ONE * (sign if ends[0] == start else -sign), {end: end for end in ends})

    rays = _ray(first), _ray(last)
    if rays[0] and rays[1]:
        if first == last:
            raise InputError(f"the range from {first} to {last} has no points. Give two different ends.")
        middle = constants.simplified(rays[0][0])
        return [to_infinity(middle, first, -1), to_infinity(middle, last, 1)]
    if rays[0] or rays[1]:
        start, end = (last, first) if rays[0] else (first, last)
        return [to_infinity(constants.simplified(start), end, -1 if rays[0] else 1)]
    a, b = constants.simplified(first), constants.simplified(last)
    if not (constants.is_real(a) and constants.is_real(b)):
        step = constants.simplified(b - a)
        return [along(a + step * T, step, {ZERO: a, ONE: b})] * (step != ZERO)
    order = constants.compare(b, a)
    return [along(T, ONE * order, {end: end for end in (a, b)[::order]})] if order else []
