"""The integral over a piece, by analytic continuation of its antiderivative.

If L f = 0 then L F' = 0. F is 0 at a rational point of the piece, where its Taylor coefficients come from f, and is
continued from there to both ends. Where the integral is known to converge at an end, the limit of F is the constant
term of its expansion there. That term is linear in f, so summands that diverge singly may still be taken apart,
unless they grow exponentially or are expanded in different logarithms.
"""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from math import factorial, floor, inf
from typing import Any

from flint import acb, arb, fmpq

from hpeval.analytic.algebraic.numbers import Gaussian, Point
from hpeval.analytic.evaluator import Evaluator
from hpeval.analytic.integrals.closure import Module, NoEquation
from hpeval.analytic.integrals.constants import Constants
from hpeval.analytic.integrals.crossings import interior, simplest
from hpeval.analytic.integrals.enclosure import on_balls
from hpeval.analytic.integrals.ends import Divergence, Tail, grows_like_a_power, is_below, steep_tail
from hpeval.analytic.integrals.expander import Expander, first_answer
from hpeval.analytic.integrals.integrand import Piece, T, normal_form, replaced
from hpeval.analytic.integrals.quadrature import check_worthwhile
from hpeval.analytic.ode.equation import Equation, Singularity
from hpeval.analytic.ode.errors import NoLimit, UndecidedLimit
from hpeval.analytic.ode.solution import Continuation
from hpeval.analytic.ode.vertices import BlockedPath
from hpeval.bigint.arb import arb_precision, as_fraction, disc, from_arb, log_size
from hpeval.bigint.ball import Indeterminate
from hpeval.core.fields.radicals import reduced
from hpeval.core.fields.vectors import Vector
from hpeval.errors import InputError, UnsupportedError
from hpeval.functions.record import DEFINITION
from hpeval.splitting import arithmetic
from hpeval.splitting.tasks import Task
from hpeval.syntax import ZERO, Call, Expr, Number, Pow, as_expr, instance
from hpeval.syntax.binders import is_infinite
from hpeval.syntax.formulas import formula

# For each singular end, whether the integral is known to converge there.
Verdicts = Mapping[Expr, bool | None]

_BITS = 256
_CLOSE = arb(2) ** -64
_MOST_ORIGINS = 12
_HIGH_ORDER = 9
_STIFF_BITS = 10  # A path is slow if |T|^degree has more bits than this at its end, as for erf(T - 50).


class _InexactEnd(Exception):
    """An end is a singular point of the equation, whose place depends on constants."""


@dataclass(frozen=True)
class Leg:
    """F at an end of a piece, with the sign that it has in the integral."""

    piece: Piece
    end: Expr
    sign: int
    continuation: Continuation
    start: tuple[Expr, ...]
    converges: bool
    constants: Constants
    summand: Expr

    def has_several_degrees(self, evaluator: Evaluator) -> bool:
        """Whether the formal solutions at an infinite end have exponents of different degrees.

        The series then serve only so far out that the path to there takes a time that is a power of the digits.
        """
        terms = self.continuation.end_terms(evaluator) if is_infinite(self.end) else []
        return len({len(term.family.exponential) for term in terms} - {0}) > 1

    def _steep_tail(self, evaluator: Evaluator, precision: int) -> Tail | None:
        """A negligible part, if the summand falls with the highest of those degrees."""
        end = self.continuation.end_terms(evaluator)[0].end
        with arb_precision(_BITS):
            degree = fmpq(end.rank, end.ramification)
            return steep_tail(self.constants, self.summand, -self.sign, degree, precision)

    def is_slow(self, evaluator: Evaluator) -> bool:
        """Whether a quadrature is quicker at few digits."""
        terms = self.continuation.end_terms(evaluator) if is_infinite(self.end) else []
        if self.has_several_degrees(evaluator):
            tail, end = self._steep_tail(evaluator, _BITS), terms[0].end
            if not tail or tail.bits * end.rank > _STIFF_BITS * end.ramification:
                return True
        return len(terms) >= _HIGH_ORDER and not any(term.oscillates for term in terms)

    def _cut_short(self, evaluator: Evaluator, precision: int) -> Task[Any] | None:
        """F at a finite point, plus the negligible part."""
        if not (self.has_several_degrees(evaluator) and (tail := self._steep_tail(evaluator, precision))):
            return None
        approach = self.continuation.approach(evaluator)
        assert approach is not None
        value, is_real = approach.value_past(evaluator, self.start, tail.bits, precision)
        rest = arithmetic.constant(from_arb(tail.value.real if is_real else tail.value))
        return arithmetic.add([value, rest], precision)

    def task(self, evaluator: Evaluator, precision: int) -> Task[Any]:
        if self.continuation.equation.constants and self.continuation.approach(evaluator):
            check_worthwhile(evaluator, precision, is_slow=False)
        try:
            value = self._cut_short(evaluator, precision) or self.continuation.value(
                evaluator, self.start, precision, finite_part=self.converges
            )
        except NoLimit:
            raise Divergence(self.piece.place_at(self.end)) from None
        except BlockedPath:
            raise NoEquation from None
        except UndecidedLimit:
            raise UnsupportedError(
                f"it cannot be told whether the integral converges at {self.piece.place_at(self.end)}. "
                "Write the integrand so that no growing terms cancel there."
            ) from None
        return arithmetic.multiply(value, evaluator.enclose(as_expr(self.sign), precision), precision)


def legs(constants: Constants, piece: Piece, verdicts: Verdicts) -> list[Leg]:
    """They add up to the integral."""
    with suppress(_InexactEnd):
        found = _legs(constants, piece, verdicts)
        for leg in found:
            if leg.converges and leg.has_several_degrees(constants.evaluator):
                integrand = _by_limits(constants, piece.integrand, leg.end, -leg.sign)
                if integrand != piece.integrand:
                    return _legs(constants, replace(piece, integrand=integrand), verdicts)
        return found
    middle = as_expr(simplest(*interior(constants, piece.lower, piece.upper)))
    found = []
    for half, (end, side) in zip((replace(piece, upper=middle), replace(piece, lower=middle)), piece.ends):
        try:
            found += _legs(constants, half, verdicts)
        except _InexactEnd:
            # Move the end to 0. Scaling by it too may clear the constants, as in sqrt(pi^2 - t^2).
            unit = side * constants.compare(end, ZERO) * end if end != ZERO else as_expr(side)
            old = end + unit * T
            integrand = piece.integrand.substitute({T.name: old}) * unit * side
            moved = piece.moved(
                old, integrand, {ZERO: end, constants.simplified((middle - end) / unit): middle}
            )
            try:
                found += _legs(constants, moved, {ZERO: verdicts[end]} if end in verdicts else {})
            except _InexactEnd:
                raise NoEquation from None
    return found


def _by_limits(constants: Constants, integrand: Expr, end: Expr, side: int) -> Expr:
    """With 1 - erfc(z) for erf(z), and the like, where z tends to infinity. The summands then fall at one rate each.

    A record's expansion that has no error and only entire functions is an identity on the whole plane.
    """

    def direction(expander: Expander, z: Expr) -> int:
        germ = expander.expand(z)
        return expander.sign(germ) if expander.split(germ)[0] else 0

    def change(node: Expr) -> Expr | None:
        if not isinstance(node, Call) or node.record.known_cuts != {}:
            return None
        sign = first_answer(constants, end, side, partial(direction, z=node.args[-1]), (16,))
        if not sign or not (text := node.record.expansions.get(sign * inf)) or text == DEFINITION:
            return None
        for part in formula(text).walk():
            is_entire = isinstance(part, Call) and part.record.known_cuts == {}
            if isinstance(part, Call | Pow) and not is_entire:
                return None
        return replaced(normal_form(instance(text, node)), change)

    return replaced(integrand, change)


def _legs(constants: Constants, piece: Piece, verdicts: Verdicts) -> list[Leg]:
    module = Module(constants)
    whole = module.element(piece.integrand)
    summands = module.summands(whole)
    singular = [(end, side) for end, side in piece.ends if end in verdicts]
    if len(summands) > 1 and all(
        verdicts[end] and grows_like_a_power(constants, module.formula(part), end, side)
        for end, side in singular
        for part in summands
    ):
        found = _legs_of(module, piece, verdicts, summands)
        if piece.upper not in verdicts or _have_one_logarithm(constants, found, piece.upper):
            return found
    return _legs_of(module, piece, verdicts, [whole])


def _have_one_logarithm(constants: Constants, found: Sequence[Leg], end: Expr) -> bool:
    """Whether their constant terms at an upper end may be added.

    Expansions are in log(T - end) at a regular singular point, and in log(end - T) at an irregular one.
    """
    paths = (leg.continuation for leg in found if leg.end == end and not is_infinite(end))
    return len({path.approach(constants.evaluator) is None for path in paths}) < 2


def _legs_of(module: Module, piece: Piece, verdicts: Verdicts, summands: Sequence[Vector]) -> list[Leg]:
    constants = module.constants
    regular = [end for end, _ in piece.ends if end not in verdicts]
    found = []
    for summand in summands:
        coefficients, derivatives = module.equation(summand)
        try:
            equation = Equation.of([ZERO, *(constants.expr(reduced(c)) for c in coefficients)], T.name)
            singularities = equation.singularities(constants.evaluator, _BITS)
        except Indeterminate:
            raise NoEquation from None
        origin, start = _origin(module, piece, regular, singularities, derivatives[: equation.order - 1])
        for end, side in piece.ends:
            if end != as_expr(origin):
                continuation = Continuation(
                    equation, _path(constants, piece, singularities, origin, end, -side)
                )
                converges = verdicts.get(end, True) or _is_too_small(
                    constants, piece, end, side, continuation
                )
                written = module.formula(summand)
                found.append(Leg(piece, end, -side, continuation, start, converges, constants, written))
    return found


def _is_too_small(
    constants: Constants, piece: Piece, end: Expr, side: int, continuation: Continuation
) -> bool:
    """Whether f is too small at infinity for F to hold any formal solution that has no limit.

    With x = 1/|T|, a term x^s of F that is not exponentially small gives f a term of at least x^(s + 1).
    """
    terms = continuation.end_terms(constants.evaluator) if is_infinite(end) else []
    exponents = [term.exponent.real.upper() for term in terms if not term.has_limit and term.growth <= 0]
    greatest = as_fraction(max(exponents)) + 1 if exponents else fmpq(0)
    return bool(terms) and is_below(constants, piece.integrand, end, side, greatest)


def _candidates(constants: Constants, piece: Piece, regular: Sequence[Expr]) -> Iterator[fmpq]:
    """Short ends first, since they save a leg."""
    ends = (end.value for end in regular if isinstance(end, Number) and end.value.height_bits() < 32)
    yield from sorted(ends, key=fmpq.height_bits)
    a, b = interior(constants, piece.lower, piece.upper)
    ranges = [(a, b)]
    for a, b in ranges:
        yield (point := simplest(a, b))
        ranges += [(a, a + (point - a) * 7 / 8)] * (a < point) + [(b - (b - point) * 7 / 8, b)] * (point < b)
        if len(ranges) > _MOST_ORIGINS:
            return


def _origin(
    module: Module,
    piece: Piece,
    regular: Sequence[Expr],
    singularities: Sequence[Singularity],
    derivatives: Sequence[Vector],
) -> tuple[fmpq, tuple[Expr, ...]]:
    """An ordinary point at which the formulas for the derivatives hold, and the Taylor coefficients of F there."""
    constants = module.constants
    for point in _candidates(constants, piece, regular):
        if any(
            abs(each.position - point) < _CLOSE * abs(point) or each.exact == Gaussian.of(point)
            for each in singularities
        ):
            continue
        with suppress(ZeroDivisionError, InputError):
            values = [
                module.formula(vector, point) / factorial(j + 1) for j, vector in enumerate(derivatives)
            ]
            divisors = (constants.ball(divisor.substitute({T.name: point})) for divisor in module.divisors)
            if not any(ball.contains(0) for ball in divisors) and all(
                constants.ball(v).is_finite() for v in values
            ):
                return point, (ZERO, *values)
    raise NoEquation


def _path(
    constants: Constants,
    piece: Piece,
    singularities: Sequence[Singularity],
    origin: fmpq,
    end: Expr,
    side: int,
) -> tuple[Point, ...]:
    """To the end, which lies on this side. It passes above the equation's singular points, where f is analytic."""
    enclosure = on_balls(piece.integrand, constants.ball)
    last = None if is_infinite(end) else constants.ball(end)
    passed = []
    for each in singularities:
        position, near = each.position, _CLOSE * (abs(each.position) or 1)
        if last is not None and each.exact is None and not abs(position - last) > near:
            raise _InexactEnd
        is_between = side * (position.real - origin) > 0 and (
            last is None or side * (last - position).real > 0
        )
        if is_between and not abs(position.imag) > near / 2:
            if enclosure(acb(position.real) + disc(near), True).is_finite():
                passed.append((position.real.mid(), near))
            elif each.exact is not None and position.imag.is_zero():
                passed.append((position.real.mid(), 2 * position.rad()))
    path: list[Point] = [Gaussian.of(origin)]
    for centre, near in sorted(passed, key=lambda pair: side * pair[0]):
        others = (each.position for each in singularities if not abs(each.position - centre) <= near)
        distances = [abs(position - centre) for position in others]
        distances += [abs(centre - origin), *([] if last is None else [abs(last - centre)])]
        radius = min(distance.mid() for distance in distances) / 3
        grid = floor(log_size(radius)) - 3
        path += (Gaussian.near(centre + radius * turn, grid) for turn in (acb(-side), acb(0, 1), acb(side)))
    return (*path, end if last is None else constants.point(end))
