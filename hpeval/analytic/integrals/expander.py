"""The germ of a formula as T tends to an end of the range.

A function that is analytic at the limit c of its argument c + u has a Taylor series. If it is at most M on the disk of
radius r about c, then by Cauchy's estimate the terms from u^n on are at most 2 M |u/r|^n for |u| <= r/2. At any other
point, and at infinity, the function's record supplies an expansion.
"""

from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import reduce
from itertools import product
from math import factorial, inf, prod
from typing import Any, TypeVar

from flint import acb, arb, fmpq

from hpeval.analytic.exact import as_integer
from hpeval.analytic.integrals.constants import Constants
from hpeval.analytic.integrals.enclosure import ON_THE_AXIS, at_balls, on_balls
from hpeval.analytic.integrals.germs import Germ, Germs, is_ball
from hpeval.analytic.integrals.integrand import (
    NOT_HOLOMORPHIC,
    T,
    definition,
    normal_form,
    varies,
)
from hpeval.analytic.integrals.scales import LOGARITHM, SQUARE, UNIT, Key, NoGerm, Scale, X, gathered
from hpeval.analytic.scalars.forms import by_squaring
from hpeval.analytic.summation.geometric import by_exponentials
from hpeval.bigint.arb import NOT_FINITE, as_fraction, disc, span, touches
from hpeval.core.formulas.constants import Constant, plain
from hpeval.errors import HpevalError
from hpeval.functions.record import NEGATIVE
from hpeval.syntax import (
    IMAGINARY_UNIT,
    PI,
    Add,
    Call,
    Expr,
    List,
    Mul,
    Number,
    Pow,
    Symbol,
    add,
    call,
    instance,
)
from hpeval.syntax.binders import is_infinite

R = TypeVar("R")

_ATTEMPTS = ((4, True), (12, False))  # The depth, and whether bounds are needed.
_SIZES = (16, 4096)
_DEEPEST_RECORD = 6  # The terms that are taken of a record's expansion.
_SLACK = Scale.monomial(fmpq(1, 64))  # It exceeds the logarithms that the errors in records leave out.
_STEEPEST = 2**40
_FARTHEST_POLE = 100
_TURN = 2 * PI * IMAGINARY_UNIT
_UNIT_INTERVAL = span(fmpq(0), fmpq(1))


class Expander(Germs):
    """T is end + side x, or -side/x if the end is infinite.

    If it `needs_bounds`, a record's estimate, whose error has a known size, comes before its longer expansion.
    """

    def __init__(
        self, constants: Constants, end: Expr, side: int, bits: int, depth: int, needs_bounds: bool = False
    ) -> None:
        super().__init__(constants, bits, depth)
        self.needs_bounds = needs_bounds
        self.is_far = is_infinite(end)
        variable = (
            [(UNIT.over(X), fmpq(-side))] if self.is_far else [(UNIT, constants.exact(end)), (X, fmpq(side))]
        )
        self._known: dict[Expr, Germ] = {T: self.germ(variable)}

    def expand(self, expr: Expr) -> Germ:
        if expr not in self._known:
            try:
                self._known[expr] = self._expand(expr)
            except HpevalError:  # As for a record's formula that is not meant for these indices.
                raise NoGerm from None
        return self._known[expr]

    def _expand(self, expr: Expr) -> Germ:
        match expr:
            case Call("small", (size,)):
                return [(self.collapsed(self.expand(size))[0].times(_SLACK), NOT_FINITE)]
            case Call("within", (size,)):
                scale, ball = self.collapsed(germ := self.expand(size))
                error = disc(ball.abs_upper())
                return self.germ([(scale, acb(error.real) if self.is_real(germ) else error)])
            case Call("wave"):
                return [(UNIT, NOT_FINITE)]
            case Add(terms):
                return self.germ(term for part in terms for term in self.expand(part))
            case Mul(factors):
                return reduce(self.product, map(self.expand, factors))
            case _ if not varies(expr):
                return self.germ([(UNIT, self.constants.exact(expr))])
            case Pow(base, exponent):
                return self._power(self.expand(base), exponent)
            case Call("exp", (z,)):
                return self._exponential(self.expand(z))
            case Call("log", (z,)):
                return self._logarithm(self.expand(z))
            case Call(name, (z,)) if name in NOT_HOLOMORPHIC:
                return self._not_holomorphic(name, self.expand(z))
            case Call(name) if name != "integral":
                with suppress(NoGerm):
                    return self._function(expr)
                if self.needs_bounds:
                    return self._bounded(expr)
        raise NoGerm

    def _apply(self, name: str, value: Any) -> Any:
        """exp or log, of a coefficient."""
        if is_ball(value):
            return getattr(value, name)()
        return self.constants.exact(call(name, self.constants.expr(value)))

    def _near(self, function: Expr, centre: Any, small: Germ) -> tuple[Callable[[acb, bool], acb], acb]:
        """The function on balls, and the centre's ball. Only a real argument keeps the branch that a cut has."""
        point = self.constants.ball(centre)
        return on_balls(function, self.constants.ball, point.imag.is_zero() and self.is_real(small)), point

    def _taylor(self, function: Expr, centre: Constant, small: Germ, coefficients: list[Constant]) -> Germ:
        """A function of T at centre + small, from its first Taylor coefficients there."""
        if not small:
            return self.germ([(UNIT, coefficients[0])])
        enclosure, point = self._near(function, centre, small)
        reach, radius = 2 * self.values(small).abs_upper(), arb(1) / 2
        while not (size := enclosure(point + disc(radius), True)).is_finite() and radius > 2**-40:
            radius /= 4
        if not size.is_finite() or not reach <= radius:
            raise NoGerm
        rest = disc(2 * size.abs_upper() / radius ** len(coefficients))
        if self.is_real(small) and enclosure(point + arb(0, radius), False).imag.is_zero():
            rest = acb(rest.real)
        return self.series(coefficients, rest, small)

    def _turns(self, scale: Scale, coefficient: Any, small: Germ) -> int:
        """The n in log(c s (1 + u)) = log(c) + log(s) + log(1 + u) + 2 pi i n.

        It is 0 if c (1 + u) keeps off the cut or stays on it, and -1 if it comes to a negative c from below.
        """
        c = self.constants.ball(coefficient)
        values = c * (1 + self.values(small))
        if not scale.phase:
            if not touches(values, NEGATIVE) or (values.imag.is_zero() and values.real < 0):
                return 0
            if c.imag.is_zero() and c.real < 0:
                return -int(self.sign(small, lambda ball: ball.imag) > 0)
        raise NoGerm

    def _power(self, base: Germ, exponent: Expr) -> Germ:
        times = self.constants.exact(exponent)
        is_integer = isinstance(times, fmpq) and times.q == 1
        if is_integer and times >= 0:
            return by_squaring(self.product, [(UNIT, fmpq(1))], base, int(times))
        if (parts := self.constants.parts(times)) is None:
            raise NoGerm
        top, ball = self.collapsed(base)
        if not parts[1] and self.constants.sign(times) == 1 and ball.contains(0):
            if base and not is_ball(base[0][1]) and not any(scale.phase for scale, _ in base):
                raise NoGerm  # A smaller neighbourhood will show more.
            size = ball.abs_upper() ** self.constants.ball(times).real
            return self.germ([(top.raised(times), disc(size))])
        scale, c, small = self.factored(base)
        turns = 0 if is_integer else self._turns(scale, c, small)
        if is_ball(c):
            return self.germ([(scale.raised(*parts), c ** self.constants.ball(times))])
        binomials = [fmpq(1)]
        for j in range(1, self.depth):
            binomials.append(plain(binomials[-1] * (times - j + 1) / j))
        factor = call("exp", turns * _TURN * exponent) if turns else 1
        head = self.constants.exact(self.constants.expr(c) ** exponent * factor)
        return self.scaled(self._taylor(T**exponent, fmpq(1), small, binomials), head, scale.raised(*parts))

    def _logarithm(self, germ: Germ) -> Germ:
        scale, c, small = self.factored(germ)
        turn = self.constants.exact(self._turns(scale, c, small) * _TURN)
        head = [
            (Scale.monomial(*key), times)
            if key != LOGARITHM
            else (Scale.monomial(0, fmpq(1, 8)), 3 * _UNIT_INTERVAL * self.constants.ball(times))  # log(L)
            for key, times in scale.size
        ]
        coefficients = [fmpq((-1) ** (j + 1), j) if j else fmpq(0) for j in range(self.depth)]
        rest = self._taylor(call("log", T), fmpq(1), small, coefficients)
        return self.germ([*head, (UNIT, self._apply("log", c)), (UNIT, turn), *rest])

    def _exponential(self, germ: Germ) -> Germ:
        large, middle, small = self.split(germ)
        size: list[tuple[Key, Constant]] = []
        phase, others = [], []
        for scale, c in large:
            if scale.key and not is_ball(c) and (parts := self.constants.parts(c)):
                size.append((scale.key, parts[0]))
                phase.append((scale.key, parts[1]))
            else:
                others.append((scale, c))
        head = self._apply("exp", middle)
        if others:
            size += self._upper_bound(others)
            head = self.constants.ball(head) * SQUARE
        coefficients = [fmpq(1, factorial(j)) for j in range(self.depth)]
        series = self._taylor(call("exp", T), fmpq(0), small, coefficients)
        return self.scaled(series, head, Scale(gathered(size), gathered(phase)))

    def _upper_bound(self, terms: Germ) -> list[tuple[Key, Constant]]:
        """A size that is at least the real part of these terms."""
        scale, ball = self.collapsed(terms)
        if ball.real.is_zero():
            return []
        if scale.key and ball.is_finite():
            return [(scale.key, as_fraction(ball.real.upper()))]
        if not ball.real < 0:
            raise NoGerm
        key = fmpq(2), fmpq(0)
        rate = (-ball.real.upper() / self.range(Scale.monomial(*key).over(scale)).real.upper()).lower()
        return [(key, fmpq(-_STEEPEST) if rate > _STEEPEST else -as_fraction(rate))]

    def _not_holomorphic(self, name: str, germ: Germ) -> Germ:
        is_real = self.is_real(germ)
        if name == "floor":
            return self.germ([*germ, (UNIT, -_UNIT_INTERVAL if is_real else SQUARE)])
        if is_real and name not in ("abs", "sign"):
            return [] if name == "im" else germ
        if is_real:
            with suppress(NoGerm):
                sign = fmpq(self.sign(germ))
                return self.scaled(germ, sign) if name == "abs" else [(UNIT, sign)]
        scale, values = self.collapsed(germ)
        return [(UNIT, SQUARE)] if name == "sign" else self.germ([(scale, ON_THE_AXIS[name](values))])

    def _function(self, expr: Call) -> Germ:
        """Of one varying argument. The records' expansions are in the last."""
        z, *others = filter(varies, expr.args)
        if others or isinstance(z, List):
            raise NoGerm
        record, indices, is_last = expr.record, expr.args[:-1], z == expr.args[-1]
        large, centre, small = self.split(argument := self.expand(z))
        function = Call(expr.name, tuple(T if each == z else each for each in expr.args))
        if large:
            return self._at_infinity(expr, argument) if is_last else self._by_definition(expr)
        enclosure, point = self._near(function, centre, small)
        if enclosure(point + disc(arb(2) ** -60), True).is_finite():
            if is_ball(centre):
                return self.germ([(UNIT, enclosure(point, False))])
            if not (record.definition and not record.equation):
                return self._taylor(function, centre, small, self._coefficients(function, centre))
        elif is_last and isinstance(centre, fmpq) and centre.q == 1:
            if expr.name == "gamma" and -centre < _FARTHEST_POLE:
                count = 1 - int(centre)
                return self.expand(call("gamma", z + count) / prod(z + j for j in range(count)))
            if self.is_real(small) and (estimate := self._estimate(expr, int(centre), self.values(small))):
                return self._formula(estimate, expr)
            order = as_integer(indices[0].value) if indices and isinstance(indices[0], Number) else None
            if centre == 0 and order is not None and record.logarithmic and order not in record.logarithmic:
                return self.expand(_nearer_to_zero(expr, order))
            text = record.logarithmic.get(order) if centre == 0 and order is not None else None
            if (
                (text := text or record.expansion(int(centre)))
                and self.is_real(small)
                and self._is_plain(small)
            ):
                return self._formula(text, expr)
        return self._by_definition(expr)

    def _bounded(self, expr: Call) -> Germ:
        """Arb's ball at the balls of the arguments. It may be finite at a branch point too."""
        names = {z: Symbol(f"{T.name}_{j}") for j, z in enumerate(expr.args) if varies(z)}
        if any(isinstance(z, List) for z in names):
            raise NoGerm
        balls = {name.name: self.values(self.expand(z)) for z, name in names.items()}
        value = at_balls(
            Call(expr.name, tuple(names.get(z, z) for z in expr.args)), self.constants.ball, balls
        )
        if not value.is_finite():
            raise NoGerm
        return self.germ([(UNIT, value)])

    def _estimate(self, expr: Call, point: float, distance: acb) -> str | None:
        """The record's estimate, if it is wanted. It holds up to a distance of 1/4, from infinity that of 1/z."""
        record = expr.record
        indices = [self.constants.exact(index) for index in expr.args[:-1] if not isinstance(index, List)]
        if not all(
            self.constants.is_real(index) and self.constants.sign(index) in (0, 1) for index in indices
        ):
            return None
        text = record.estimates.get((point, *indices)) or record.estimates.get((point,))
        if text and (self.needs_bounds or "wave" in (record.expansion(point) or "wave")):
            if not abs(distance) <= fmpq(1, 4):
                raise NoGerm
            return text
        return None

    def _is_plain(self, germ: Germ) -> bool:
        """Whether its logarithm grows no faster than L, as the errors in records need."""
        return not germ or germ[0][0].key is not None

    def _formula(self, text: str | None, expr: Call) -> Germ:
        if not text:
            raise NoGerm
        length = self.depth if "within" in text else min(self.depth, _DEEPEST_RECORD)
        return self.expand(normal_form(instance(text, expr, N=length)))

    def _by_definition(self, expr: Call) -> Germ:
        if (other := definition(expr)) is None:
            raise NoGerm
        return self.expand(other)

    def _at_infinity(self, expr: Call, argument: Germ) -> Germ:
        record, z = expr.record, expr.args[-1]
        if expr.name in ("sin", "cos"):
            return self.expand(by_exponentials(expr.name, z))
        direction = self.collapsed(argument)[1]
        slant = 0 if record.sector == 90 else abs(direction.imag)
        if expr.name == "gamma" and 2 * direction.real > -abs(direction.imag):
            # Stirling's formula. For |arg z| <= 2 pi/3 its error is at most 1/(3 |z|): DLMF 5.11(ii).
            head = self.expand((z - fmpq(1, 2)) * call("log", z) - z + call("log", 2 * PI) / 2)
            error = (_UNIT_INTERVAL if self.is_real(argument) else SQUARE) / 3
            return self._exponential(self.germ(head + self.scaled(self.expand(1 / z), error)))
        if self.is_real(argument):
            sign = self.sign(argument)
            if estimate := self._estimate(expr, sign * inf, self.values(self.expand(1 / z))):
                return self._formula(estimate, expr)
            if "N" in record.estimates.get((sign * inf,), "") and (order := _negative_order(expr)):
                return self.expand(_nearer_to_zero(expr, order))
            text = record.expansion(sign * inf)
            if text and (self._is_plain(argument) or "small" not in text):
                return self._formula(text, expr)
        elif record.sector and self._is_plain(argument) and direction.real > slant:
            return self._formula(record.expansion(inf), expr)
        return self._by_definition(expr)

    def _coefficients(self, function: Call, centre: Constant) -> list[Constant]:
        """Of the Taylor series: all that are wanted if they can be had exactly, and else the first."""
        from hpeval.core.holonomic.taylor import taylor_source

        value = self.constants.exact(function.substitute({T.name: self.constants.expr(centre)}))
        if function.name in ("sin", "cos"):
            slope = instance(function.record.derivative, call(function.name, self.constants.expr(centre)))
            pair = value, self.constants.exact(slope)
            return [plain(pair[j % 2] * (-1) ** (j // 2) / factorial(j)) for j in range(self.depth)]
        indices = [item for z in function.args[:-1] for item in (z.items if isinstance(z, List) else (z,))]
        if isinstance(centre, fmpq) and all(isinstance(index, Number) for index in indices):
            with suppress(HpevalError):
                source = taylor_source(function.substitute({T.name: Symbol("z")}), "z", centre)
                others = [self.constants.exact(self.constants.expr(source(j))) for j in range(1, self.depth)]
                return [value, *others]
        return [value]


def _negative_order(expr: Call) -> fmpq | None:
    order = expr.args[0]
    return order.value if isinstance(order, Number) and order.value < 0 else None


def _nearer_to_zero(expr: Call, order: fmpq | int) -> Expr:
    """By the recurrence in the first index, from the two members on the side of 0."""
    if abs(order) > _FARTHEST_POLE:
        raise NoGerm
    first, own = (order - 2, 2) if order > 0 else (order, 0)
    members = [call(expr.name, first + j, *expr.args[1:]) for j in range(3)]
    weights = [instance(text, members[0]) for text in expr.record.recurrence]
    return -add(*(weights[j] * members[j] for j in range(3) if j != own)) / weights[own]


def first_answer(
    constants: Constants,
    end: Expr,
    side: int,
    question: Callable[[Expander], R],
    sizes: Sequence[int] = _SIZES,
) -> R | None:
    """What the first expander says that can say anything: with few terms and then more, on each h = 2^-size."""
    for attempt, bits in product(_ATTEMPTS, sizes):
        expander = Expander(constants, end, side, bits, *attempt)
        with suppress(NoGerm):
            return question(expander)
    return None
