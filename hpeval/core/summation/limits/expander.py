"""The asymptotic expansion of a formula, as one of its variables tends to 0 from above."""

from collections.abc import Callable
from contextlib import suppress
from functools import reduce
from itertools import product
from math import inf

from flint import fmpq

from hpeval.core.errors import Undefined
from hpeval.core.fields.indices import constant
from hpeval.core.formulas.assumptions import OTHER_REGIONS, LimitInside
from hpeval.core.formulas.conditions import compared
from hpeval.core.formulas.functions.cuts import cuts_of, is_whole
from hpeval.core.formulas.functions.enclosures import real_sign
from hpeval.core.formulas.functions.hypergeometric import derivative_at_zero
from hpeval.core.formulas.regions.atoms import formula_of, parts
from hpeval.core.formulas.regions.inequalities import nonzero
from hpeval.core.formulas.regions.intervals import bounds, is_nonzero
from hpeval.core.formulas.regions.segments import real_where
from hpeval.core.formulas.symbolic import contiguity, powers
from hpeval.core.formulas.symbolic.domain import Domain
from hpeval.core.formulas.symbolic.printing import as_formula
from hpeval.core.formulas.symbolic.ring import Ring
from hpeval.core.formulas.symbolic.term import FORMAL, Term
from hpeval.core.summation.limits.expansion import Expansion, Scale, Unbounded, leading
from hpeval.errors import HpevalError, UnsupportedError
from hpeval.functions import Function
from hpeval.syntax import (
    IMAGINARY_UNIT,
    INFINITY,
    ONE,
    PI,
    Add,
    Call,
    Expr,
    Mul,
    Number,
    Pow,
    Symbol,
    add,
    as_expr,
    call,
    formula,
    free_symbols,
    instance,
)
from hpeval.syntax.binders import is_elementary, is_infinite

_WAVES = {"sin": "(exp(i*z) - exp(-i*z))/(2*i)", "cos": "(exp(i*z) + exp(-i*z))/2"}


class NoExpansion(Exception):
    """The behaviour of a function is not known, or not to this depth."""


def limit_inside(name: str, expr: Call) -> LimitInside:
    return LimitInside(
        f"limits in {{}} may be taken inside the {expr.name} over {{}}", Symbol(name), expr.args[1]
    )


def has_known_waves(expr: Call) -> bool:
    """Whether its record has the coefficients of a wave at an infinite end."""
    return any(_with_coefficients(expr.record, end) for end in (inf, -inf))


def _with_coefficients(record: Function, end: float) -> str | None:
    """The estimate at this end, if it has the terms of a wave of the expansion. Its error is a smaller such wave."""
    estimate, expansion = record.estimates.get((end,), ""), record.expansion(end) or ""
    if "wave" not in expansion or not estimate or estimate.startswith("within"):
        return None
    known, wave = formula(estimate), next(formula(expansion).calls("wave"))
    known = known.replace_parts({z: wave * call("small", *z.args) for z in known.calls("within")})
    # The absolute values in an error are constants, whose signs would become conditions.
    return str(known.replace_parts({z: ONE for z in known.calls("abs") if "z" not in z.free_symbols}))


def _is_real(term: Term) -> bool:
    """Whether it is, at least where the arguments of its roots and logarithms are positive."""
    return real_where(as_formula(term)) is not None


def _check_side(scale: Scale, coefficient: Term, rest: Expansion) -> None:
    """log(c*s*(1 + u)) = log(c) + log(s) + log(1 + u) needs s > 0, and a real u if c is on the cut."""
    if scale.phase or not all(_is_real(c) for _, c in scale.growth):
        raise NoExpansion
    if any(c is not None and not _is_real(c) for c in rest.parts.values()):
        real, imaginary = map(formula_of, parts(as_formula(coefficient)))
        if not is_nonzero(imaginary, {}) and (bounds(real, {}) or (-1, 1))[0] < 0:
            raise NoExpansion


class Expander:
    """Expands in the variable `name`, to `depth` terms of each series. Coefficients are terms of `ring`.

    If it `is_coarse`, a function that has one bound on the whole real axis is replaced by that. `is_far` says
    that the variable stands for the inverse of one that tends to infinity. If it `has_exponentials`, those stand for
    sines, cosines, powers of -1 and the waves of special functions, which otherwise have unknown coefficients.
    """

    def __init__(
        self,
        ring: Ring,
        name: str,
        depth: int,
        is_coarse: bool = False,
        is_far: bool = False,
        has_exponentials: bool = False,
    ) -> None:
        self.ring, self.name, self.depth, self.is_coarse = ring, name, depth, is_coarse
        self.is_far, self.has_exponentials = is_far, has_exponentials
        self.unit = Scale(ring.field(0))
        self._known: dict[Expr, Expansion] = {}

    def expand(self, expr: Expr) -> Expansion:
        if expr not in self._known:
            self._known[expr] = self._expand(expr)
        return self._known[expr]

    def _constant(self, value: Term) -> Expansion:
        return Expansion([(self.unit, value)])

    def _expand(self, expr: Expr) -> Expansion:
        match expr:
            case Call("small", (size,)):
                return self.expand(size).as_error()
            case Add(terms):
                return Expansion(item for part in terms for item in self.expand(part).parts.items())
            case Mul(factors):
                return reduce(Expansion.__mul__, map(self.expand, factors))
            case _ if self.name not in expr.free_symbols:
                return self._constant(self.ring.convert(expr))
            case Symbol():
                return Expansion([(Scale(self.ring.field(1)), self.ring.context.one)])
            case Pow(base, exponent):
                return self._power(base, exponent)
            case Call("wave", (angle,)):
                phase = self._split(self.expand(angle))[0]
                if not all(_is_real(c) for _, c in phase):
                    waves = (call("exp", sign * IMAGINARY_UNIT * angle) for sign in (1, -1))
                    return self.expand(call("small", add(*waves)))
                self._keep_real(phase)
                opposite = frozenset((size, -c) for size, c in phase)
                return Expansion((self.unit._replace(phase=part), None) for part in (phase, opposite))
            case Call("exp", (argument,)):
                return self._exponential(self.expand(argument))
            case Call("log", (argument,)):
                return self._logarithm(self.expand(argument))
            case Call("sum", (term, Symbol(index), Number(first), Number(last))) if (
                last - first <= self.depth
            ):
                indices = range(int(first.p), int(last.p) + 1)
                return sum((self.expand(term.substitute({index: j})) for j in indices), Expansion())
            case Call("sum" | "integral", (term, Symbol(index), first, last)):
                if self.name not in free_symbols(first, last):
                    return self._under_the_sign(expr)
                if expr.name == "sum" and self.name not in term.free_symbols - {index} | first.free_symbols:
                    return self._partial_sum(expr)
            case Call("sqrt"):
                return self.expand(instance(expr.record.definition, expr))
            case Call():
                return self._function(expr)
        raise NoExpansion

    def _under_the_sign(self, expr: Call) -> Expansion:
        """A sum or integral term by term, if its term is a series in powers. At first only its size is taken."""
        term, index, *ends = expr.args
        ring, k = self.ring, str(index)
        if expr.name == "integral":
            domain = Domain(ring.context, ring.domain, k, interval=(ends[0], ends[1]))
        else:
            first, last = (None if is_infinite(end) else ring.field(end) for end in ends)
            domain = Domain(ring.context, ring.domain, k, first, last)
        inner = Expander(
            Ring(domain, ring.active | {k}, ring.generic), self.name, self.depth, is_far=self.is_far
        ).expand(term)
        if any(s.growth or s.phase or str(index) in s.exponent.symbols() for s in inner.parts):
            raise NoExpansion
        places = [{k: end} for end in (domain.first, domain.last) if end is not None] or [{}]
        for form, place in product(domain.conditions, places):  # Where one fails, the term has another form.
            if domain.sign(form) <= 0 or ring.domain.sign(value := form.substitute(place)) <= 0:
                raise NoExpansion
            ring.domain.require(value)
        if not is_elementary(expr):
            self.ring.domain.assume(limit_inside(self.name, expr))
        if self.depth == 1:
            return inner.as_error()
        try:
            return Expansion(
                (scale, c and self.ring.convert(call(expr.name, as_formula(c), index, *ends)))
                for scale, c in inner.parts.items()
            )
        except HpevalError:
            raise NoExpansion from None

    def _partial_sum(self, expr: Call) -> Expansion:
        """Up to a large index k, a sum differs from its limit, or else from 0, by at most k times its last term."""
        term, index, first, last = expr.args
        if self._direction(last) <= 0:
            raise NoExpansion
        error = self.expand(last * term.substitute({str(index): last})).as_error()
        signs = [
            real_sign(as_formula(leading(s.growth)[1]) if s.growth else -s.exponent.to_expr())
            for s in error.parts
        ]
        if None in signs:
            raise NoExpansion
        return error + self.expand(
            call("sum", term, index, first, INFINITY) if set(signs) <= {-1} else call("small", 1)
        )

    def _factored(self, series: Expansion) -> tuple[Scale, Term, Expansion]:
        """(s, c, u) with series = c * s * (1 + u), where u tends to 0.

        Where c vanishes, a zero of the series comes to the end, be it complex; so that it does not is a condition.
        """
        for scale, coefficient in series.parts.items():
            distances = {other: other.distance(scale) for other in series.parts if other != scale}
            if (
                coefficient is not None
                and not scale.logs
                and all(d is not None and d > 0 for d in distances.values())
            ):
                inverse, value = powers.integer_power(self.ring, coefficient, -1), coefficient.rational()
                is_real_parameter = value is not None and not value.symbols() <= self.ring.context.integers
                if distances and is_real_parameter and (self.is_far or scale != self.unit):
                    self.ring.domain.assume(nonzero(as_formula(coefficient)))
                rest = Expansion(
                    (Scale(self.ring.field(d), s.logs), series.parts[s]) for s, d in distances.items()
                )
                return scale, coefficient, rest * self._constant(inverse)
        raise NoExpansion

    def _taylor(self, small: Expansion, coefficient: Callable[[int], Term]) -> Expansion:
        """The sum of coefficient(j) * small^j."""
        total, power = self._constant(coefficient(0)), small
        error = reduce(Expansion.__mul__, [small.as_error()] * (self.depth + 1))
        for j in range(1, self.depth + 1 if small.parts else 0):
            total += power * self._constant(coefficient(j))
            power = (power + error) * small
        return total + error

    def _power(self, base: Expr, exponent: Expr) -> Expansion:
        ring = self.ring
        if self.name in exponent.free_symbols:
            if real_sign(base) == -1:
                angle = PI * exponent
                sign = call("exp", IMAGINARY_UNIT * angle) if self.has_exponentials else call("wave", angle)
                return self.expand(sign * (-base) ** exponent)
            return self.expand(call("exp", exponent * call("log", base)))
        if (
            isinstance(base, Call)
            and base.name in ("gamma", "factorial")
            and self._direction(base.args[0]) < 0
        ):
            mirrored = call("gamma", int(base.name == "gamma") - base.args[0])
            return self.expand(call("wave", PI * base.args[0]) * mirrored**-exponent)
        value = ring.rational(exponent, "an exponent")
        if (times := constant(value)) is not None and times.q == 1 and times >= 0:
            return reduce(Expansion.__mul__, [self.expand(base)] * int(times.p), self.expand(ONE))
        scale, coefficient, rest = self._factored(self.expand(base))
        if not self.ring.domain.is_integer(value):
            _check_side(scale, coefficient, rest)
        growth = frozenset((size, c * value) for size, c in scale.growth)
        lead = None
        with suppress(UnsupportedError):  # Then only the size is known.
            lead = ring.convert(as_formula(coefficient) ** exponent)
        head = Expansion([(Scale(scale.exponent * value, 0, growth), lead)])
        return head * self._taylor(rest, lambda j: ring.convert(call("binomial", exponent, j)))

    def _logarithm(self, series: Expansion) -> Expansion:
        context = self.ring.context
        scale, coefficient, rest = self._factored(series)
        _check_side(scale, coefficient, rest)
        head = [
            (self.unit, powers.logarithm(self.ring, coefficient)),
            (self.unit._replace(logs=1), context.scalar(scale.exponent)),
        ]
        head += [(Scale(self.ring.field(exponent), logs), c) for (exponent, logs), c in scale.growth]
        return Expansion(head) + self._taylor(
            rest, lambda j: context.scalar(fmpq((-1) ** (j + 1), j) if j else 0)
        )

    def _split(self, series: Expansion) -> tuple[Unbounded, Term, Expansion]:
        """The terms that tend to infinity, the constant term, and those that tend to 0."""
        large, small, middle = [], [], self.ring.context.zero
        for scale, coefficient in series.parts.items():
            exponent = scale.distance(self.unit)
            if exponent is None or (coefficient is None and exponent <= 0):
                raise NoExpansion
            if coefficient is None or exponent > 0:
                small.append((scale, coefficient))
            elif scale == self.unit:
                middle = coefficient
            else:
                large.append(((exponent, scale.logs), coefficient))
        return frozenset(large), middle, Expansion(small)

    def _exponential(self, series: Expansion) -> Expansion:
        large, middle, small = self._split(series)
        growth = dict(large)
        exponent = growth.pop((fmpq(0), 1), self.ring.context.zero).rational()
        if exponent is None:
            raise NoExpansion
        head = Expansion(
            [(Scale(exponent, 0, frozenset(growth.items())), powers.exponential(self.ring, middle))]
        )
        return head * self._taylor(small, lambda j: self.ring.convert(1 / call("factorial", j)))

    def _direction(self, argument: Expr) -> int:
        """The sign of the infinity to which it tends, or 0. If that depends on parameters, one is chosen."""
        if not (large := self._split(self.expand(argument))[0]):
            return 0
        rate = as_formula(leading(large)[1])
        if (sign := real_sign(rate)) is None:
            sign = self.ring.domain.choose_sign(rate)
        if not sign:
            raise NoExpansion
        return sign

    def _keep_real(self, terms: Unbounded) -> None:
        for _, c in terms:
            for condition in real_where(as_formula(c)) or ():
                self.ring.domain.assume(condition)

    def _template(self, text: str | None, expr: Call, **others: Expr) -> Expansion:
        if text is None:
            raise NoExpansion
        try:
            return self.expand(instance(text, expr, N=as_expr(self.depth), **others))
        except Undefined:  # The entry is not for these indices.
            raise NoExpansion from None

    def _as_polynomial(self, expr: Call, point: int | None) -> str | None:
        """The expansion for a member of a polynomial family, if that is what it is. None stands for infinity."""
        record = expr.record
        text = "small(z^n)" if point is None else record.as_polynomial.get(point)
        if not (text and record.start and record.has_variable):
            return None
        domain, degree = self.ring.domain, self.ring.rational(expr.args[0], "a degree")
        if not domain.is_integer(degree) or domain.sign(degree) <= 0:
            return None
        domain.require(degree)
        return text

    def _at_large_index(self, expr: Call) -> Expansion:
        index, *others, z = expr.args
        known = expr.record.large_index
        if any(self.name in other.free_symbols for other in (*others, z)) or not known:
            raise NoExpansion
        text, size = known.get(direction := self._direction(index) * inf), ONE
        large, offset, _ = self._split(self.expand(index))
        values = (term.rational() for term in (offset, *(c for _, c in large)))
        if direction < 0 and not all(v is not None and self.ring.domain.is_integer(v) for v in values):
            raise NoExpansion  # Between the negative integers, J_n(z) grows like a factorial.
        if "r" in formula(known[inf]).free_symbols:
            if not bounds(z, {}):
                raise NoExpansion
            if self.ring.domain.is_possible(inside := compared(call("abs", z), "<=", 1)):
                if self.ring.domain.is_possible(compared(call("abs", z), ">", 1)):
                    self.ring.domain.assume(OTHER_REGIONS)
                self.ring.domain.assume(inside)
            elif side := self.ring.domain.choose_sign(z):
                self.ring.domain.assume(compared(side * z, ">", 1))
                size = 2 * side * z
        return self._template(text, expr, r=size)

    def _at_infinity(self, expr: Call, large: Unbounded) -> Expansion:
        record, (*indices, argument) = expr.record, expr.args
        is_real = all(_is_real(c) for _, c in large)
        is_coarse = self.is_coarse and is_real and leading(large)[0] >= -1
        if record.on_line and is_coarse and all(is_whole(n, self.ring.context.integers) for n in indices):
            self._keep_real(large)
            return self._template(record.on_line[0], expr)
        if text := self._as_polynomial(expr, None):
            return self._template(text, expr)
        direction = self._direction(argument)
        if is_real:
            self._keep_real(large)
        elif record.sector == 45:
            if real_sign(as_formula(leading(large)[1]) ** 2) not in (0, 1):
                raise NoExpansion
        elif not record.sector:
            raise NoExpansion
        known = _with_coefficients(record, direction * inf) if self.has_exponentials else None
        return self._template(known or record.expansion(direction * inf), expr)

    def _function(self, expr: Call) -> Expansion:
        *indices, argument = expr.args
        if any(self.name in index.free_symbols for index in indices):
            return self._at_large_index(expr)
        if large := self._split(self.expand(argument))[0]:
            if expr.name not in _WAVES:
                return self._at_infinity(expr, large)
            return self._template(_WAVES[expr.name] if self.has_exponentials else "wave(z)", expr)
        _, point, small = self._split(self.expand(argument))
        name, record = expr.name, expr.record
        if name == "ei" and not point and not all(_is_real(c) for c in small.parts.values() if c):
            raise NoExpansion
        if record.logarithmic and not point and (whole := indices[0].as_integer()) is not None:
            return self._template(record.logarithmic.get(whole), expr)
        if name in contiguity.NAMES and point.rational() == 1 and (s := contiguity.excess(expr)) is not None:
            with suppress(NoExpansion):
                return self._template(record.expansion(1), expr)
            return self.expand(contiguity.near_one(expr, s))
        if (number := constant(point.rational())) is not None and number.q == 1:
            if text := self._as_polynomial(expr, int(number.p)) or record.expansion(int(number.p)):
                return self._template(text, expr)
            cuts = cuts_of(expr, self.ring.context.integers)
            if any(z == argument and int(number.p) in cut.points for z, cut in cuts):
                raise NoExpansion
        if name in contiguity.NAMES and not point:
            return self._taylor(
                small, lambda j: self.ring.convert(derivative_at_zero(expr, j) / call("factorial", j))
            )
        if not record.derivative and name not in contiguity.NAMES:
            raise NoExpansion
        return self._at_regular_point(expr, point, small)

    def _at_regular_point(self, expr: Call, point: Term, small: Expansion) -> Expansion:
        formal = self.ring.with_variable(FORMAL)
        terms = [formal.convert(Call(expr.name, (*expr.args[:-1], Symbol(FORMAL))))]
        for j in range(1, self.depth + 1):
            terms.append(formal.derivative(terms[-1], FORMAL) * fmpq(1, j))
        try:
            return self._taylor(small, lambda j: self.ring.substitute(terms[j], {FORMAL: as_formula(point)}))
        except Undefined:
            raise NoExpansion from None
