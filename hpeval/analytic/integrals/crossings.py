"""The places in a real range where a formula g, which is analytic there, meets a singular point or crosses a cut.

A real g can only meet the points. For an algebraic g, those places are among the poles of the coefficients of
1/(g - point), and a complex rational g crosses at zeros of its imaginary part. Otherwise the range is halved until
balls show that g is clear, and germs show it next to the ends. Where the halving narrows down a rational number or a
rational multiple of pi, that is taken as a place: splitting too often does no harm. Any other place is left in a gap.
"""

from collections.abc import Iterator
from contextlib import suppress
from functools import cmp_to_key
from math import inf

from flint import acb, arb, ctx, fmpq, fmpq_poly

from hpeval.analytic.algebraic.numbers import roots
from hpeval.analytic.integrals.closure import VARIABLE, Module, NoEquation, as_rational, coefficients_of
from hpeval.analytic.integrals.constants import Constants
from hpeval.analytic.integrals.enclosure import apart_from_zero, on_balls
from hpeval.analytic.integrals.expander import Expander, first_answer
from hpeval.analytic.integrals.integrand import T, varies
from hpeval.analytic.integrals.scales import NoGerm
from hpeval.bigint.arb import as_fraction, span, touches
from hpeval.core.fields.field import RationalFunction
from hpeval.core.fields.polynomials import symbol
from hpeval.core.formulas.constants import plain
from hpeval.errors import UnsupportedError
from hpeval.functions.record import POLE, Cut
from hpeval.syntax import PI, Call, Expr, Mul, Number, Pow, as_expr, call
from hpeval.syntax.binders import is_infinite

Place = tuple[Expr, Expr]  # An exact point twice, or the two ends of a gap.

MAX_PLACES = 2000

_SIZES = (3, 8, 24, 64)
_HIGHEST_DEGREE = 400
_MOST_BALLS, _BALLS_PER_BIT = 60_000, 200
_GAP_GUARD = 48


class EndlessCrossings(UnsupportedError):
    """They are not shown to stop before infinity."""

    def __init__(self) -> None:
        super().__init__(
            "the integrand could not be shown to be analytic on the way to infinity, nor to decay fast enough "
            "there. Integrate over a finite range."
        )


def too_many() -> UnsupportedError:
    return UnsupportedError(
        f"the integrand's singular points and jumps could not be isolated, or are more than the limit of "
        f"{MAX_PLACES:,}. Take a shorter range."
    )


def simplest(lower: fmpq, upper: fmpq) -> fmpq:
    """The rational number of the least denominator and size in a closed interval."""
    if lower <= 0 <= upper or upper < 0:
        return fmpq(0) if upper >= 0 else -simplest(-upper, -lower)
    quotients = []
    while lower.ceil() > upper:
        quotients.append(whole := lower.floor())
        lower, upper = 1 / (upper - whole), 1 / (lower - whole)
    value = fmpq(lower.ceil())
    for whole in reversed(quotients):
        value = whole + 1 / value
    return value


def interior(constants: Constants, lower: Expr, upper: Expr) -> tuple[fmpq, fmpq]:
    """A closed interval well inside a range."""
    a, b = (None if is_infinite(end) else constants.ball(end).real for end in (lower, upper))
    if a is None:
        a = arb(-4) if b is None else b - 4 - abs(b)
    if b is None:
        b = a + 4 + abs(a)
    if not (b - a).rel_accuracy_bits() > 8:
        raise UnsupportedError(f"{lower} and {upper} are too close for hpeval to integrate between them.")
    return as_fraction((7 * a + b) / 8), as_fraction((a + 7 * b) / 8)


def sample(constants: Constants, expr: Expr, lower: Expr, upper: Expr) -> acb:
    """The values on a short interval of the range. If they are real and the formula is analytic, so are all."""
    a, b = interior(constants, lower, upper)
    point = a + (b - a) * fmpq(389, 1024)
    return on_balls(expr, constants.ball)(span(point, point + (b - a) / 2 ** (ctx.prec // 2)), False)


class Crossings:
    """Gaps are narrowed to nearly Arb's current precision."""

    def __init__(self, constants: Constants, lower: Expr, upper: Expr) -> None:
        self.constants, self.lower, self.upper = constants, lower, upper
        self._balls_left = _MOST_BALLS + _BALLS_PER_BIT * ctx.prec

    def of(self, g: Expr, cut: Cut) -> list[Place]:
        """In order. Gaps that overlap are joined, and may reach the ends."""
        if sample(self.constants, g, self.lower, self.upper).imag.is_zero():
            found = [place for point in cut.points for place in self._zeros(g - point)]
        else:
            found = self._of_complex(g, cut)
        compare = self.constants.compare
        places: list[Place] = []
        key = cmp_to_key(compare)
        for first, last in sorted(found, key=lambda place: key(place[0])):
            if not places or compare(places[-1][1], first) < 0:
                places.append((first, last))
            elif compare(places[-1][1], last) < 0:
                places[-1] = places[-1][0], last
        return places

    def _zeros(self, g: Expr) -> list[Place]:
        match g:
            case Call("exp"):
                return []
            case _ if not varies(g):
                return []
            case Call("sin" | "cos" as name, (z,)) if (places := self._of_wave(name, z)) is not None:
                return places
            case Mul(factors):
                return [place for factor in factors for place in self._zeros(factor)]
            case Pow(base, Number(times)) if times > 0 or not isinstance(base, Call):
                return self._zeros(base) if times > 0 else []
        with suppress(NoEquation):
            module = Module(self.constants)
            if not (element := module.element(g)):
                return []
            poles = {c.denom() for c in module.inverse(element).values()}
            return self._touching(g, POLE, [place for each in poles for place in self._roots(each)])
        return self._swept(g, POLE)

    def _of_wave(self, name: str, z: Expr) -> list[Place] | None:
        """The zeros of a sine or a cosine, if the range is finite and the argument is real and linear."""
        constants = self.constants
        if (line := coefficients_of(constants, z, 1)) is None:
            return None
        start, slope = map(constants.expr, line)
        if is_infinite(self.lower) or is_infinite(self.upper) or constants.ball(slope).contains(0):
            return None
        if not (constants.is_real(start) and constants.is_real(slope)):
            return None
        start += PI / 2 if name == "cos" else 0
        turns = arb.union(*(constants.ball((start + slope * t) / PI).real for t in (self.lower, self.upper)))
        if not turns.rad() < MAX_PLACES:
            raise too_many()
        first, last = int(as_fraction(turns.lower()).floor()), int(as_fraction(turns.upper()).ceil())
        points = (constants.simplified((k * PI - start) / slope) for k in range(first, last + 1))
        return [(point, point) for point in points if self._is_inside(point)]

    def _of_complex(self, g: Expr, cut: Cut) -> list[Place]:
        value, i = as_rational(self.constants, g), symbol("i")
        if value is not None and all(
            self.constants.is_real(symbol(n)) for n in value.symbols() - {T.name, "i"}
        ):
            if imaginary := plain((value - value.substitute({"i": -i})).numer()):
                return self._touching(g, cut, self._roots(VARIABLE * 0 + imaginary))
            return [place for point in cut.points for place in self._zeros(g - point)]
        return self._swept(g, cut)

    def _touching(self, g: Expr, cut: Cut, places: list[Place]) -> list[Place]:
        function, ball = on_balls(g, self.constants.ball), self.constants.ball
        return [(a, b) for a, b in places if touches(function(span(ball(a).real, ball(b).real), False), cut)]

    def _is_inside(self, point: Expr) -> bool:
        return self.constants.compare(self.lower, point) < 0 < self.constants.compare(self.upper, point)

    def _roots(self, polynomial: RationalFunction) -> list[Place]:
        places: list[Place] = []
        for factor, _ in polynomial.factor()[1]:
            if (points := self._exact_roots(factor)) is None:
                places += self._swept(self.constants.expr(factor), POLE)
            else:
                places += [(point, point) for point in points if self._is_inside(point)]
        return places

    def _exact_roots(self, factor: RationalFunction) -> list[Expr] | None:
        """The real ones."""
        constants, degree = self.constants, factor.degree(T.name)
        if degree == 0:
            return []
        if factor.symbols() == {T.name} and degree <= _HIGHEST_DEGREE:
            found = roots(fmpq_poly(factor.as_fmpz_poly(T.name)))
            return [constants.real_root(root) for root in found if root.ball().imag.is_zero()]
        *lower, leading = factor.coefficients(T.name)
        if degree > 2 or constants.ball(leading).contains(0):
            return None
        middle = plain(-lower[-1] / (degree * leading))
        square = plain(middle**2 - lower[0] / leading) if degree == 2 else fmpq(0)
        if not (constants.is_real(middle) and constants.is_real(square)):
            return [] if degree == 1 and not constants.ball(middle).imag.contains(0) else None
        if (sign := constants.sign(square)) is None:
            return None
        radical = call("sqrt", constants.expr(square))
        offsets = [] if sign < 0 else [radical, -radical] if sign else [as_expr(0)]
        return [constants.simplified(constants.expr(middle) + offset) for offset in offsets]

    def _swept(self, g: Expr, cut: Cut) -> list[Place]:
        places: list[Place] = []
        ranges = [(self.lower, self.upper)]
        while ranges:
            lower, upper = ranges.pop()
            found = list(self._halving(g, cut, lower, upper))
            if found and found[-1][0] == found[-1][1]:
                point, found = found[-1][0], found[-1:]
                ranges += [(point, upper), (lower, point)]
            if len(places := places + found) > MAX_PLACES:
                raise too_many()
        return places

    def _clear_from(self, g: Expr, cut: Cut, end: Expr, side: int) -> fmpq:
        """A number such that g is clear strictly between the end and it. It may lie just outside the range."""
        ball = None if is_infinite(end) else self.constants.ball(end)

        def clear(expander: Expander) -> int:
            for point in cut.points:
                expander.factored(expander.expand(g - point))
            with suppress(NoGerm):
                if not cut.segments or expander.sign(expander.expand(g), lambda value: value.imag):
                    return expander.bits
            for segment in cut.segments:
                sides = (
                    s * expander.sign(expander.expand(g - int(p)))
                    for p, s in zip(segment, (-1, 1))
                    if abs(p) < inf
                )
                if 1 not in sides:
                    raise NoGerm
            return expander.bits

        if ball is None or touches(on_balls(g, self.constants.ball)(ball, False), cut):
            if bits := first_answer(self.constants, end, side, clear, _SIZES):
                return (
                    fmpq(-side * 2**bits)
                    if ball is None
                    else as_fraction(ball.real + side * arb(2) ** (-bits - 1))
                )
            if ball is None:
                raise EndlessCrossings
        return as_fraction(ball.real.lower() if side > 0 else ball.real.upper())

    def _halving(self, g: Expr, cut: Cut, lower: Expr, upper: Expr) -> Iterator[Place]:
        """The gaps from left to right. It stops at the first exact place."""
        function, compare = apart_from_zero(g, self.constants.ball), self.constants.compare
        ends = self._clear_from(g, cut, lower, 1), self._clear_from(g, cut, upper, -1)
        tried: set[Expr] = set()
        stack, narrowest = [ends] * (ends[0] < ends[1]), fmpq(1, 2 ** (ctx.prec - _GAP_GUARD))
        while stack:
            a, b = stack.pop()
            if not touches(function(span(a, b), False), cut):
                continue
            self._balls_left -= 1
            if self._balls_left < 0:
                raise too_many()
            for guess in _guesses(a, b):
                is_place = guess not in tried and touches(function(self.constants.ball(guess), False), cut)
                if is_place and compare(lower, guess) < 0 < compare(upper, guess):
                    yield guess, guess
                    return
                tried.add(guess)
            if b - a > narrowest * max(1, abs(a)):
                stack += [((a + b) / 2, b), (a, (a + b) / 2)]
            else:
                # The margins keep the place well away from the pieces on either side.
                first, last = as_expr(2 * a - b), as_expr(2 * b - a)
                first = first if self._is_past(first, lower, 1) else lower
                yield first, last if self._is_past(last, upper, -1) else upper

    def _is_past(self, point: Expr, end: Expr, side: int) -> bool:
        return is_infinite(end) or bool(side * self.constants.ball(point - end).real > 0)


def _guesses(a: fmpq, b: fmpq) -> Iterator[Expr]:
    """A rational number and a rational multiple of pi in the interval, if they are much simpler than most there."""
    if b - a < fmpq(1, 2**80):
        return
    for unit, size in ((as_expr(1), fmpq(1)), (PI, as_fraction(arb.pi()))):
        ratio = simplest(a / size, b / size)
        if 16 * ratio.q**2 * (b - a) < 1:
            yield ratio * unit if ratio else as_expr(0)
