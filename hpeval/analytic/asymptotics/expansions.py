"""Asymptotic expansions as the integer n tends to infinity: a finite sum of scalars times scales, plus O(error).

Every operation keeps that statement true. A function of a small x is its Taylor polynomial plus O(x^K), where K makes
x^K about n^-order. If what is left says too little, `TooShort` asks for a higher order.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from functools import cached_property, partial
from math import factorial, prod

from flint import fmpq

from hpeval.analytic.asymptotics.scales import CONSTANT, LINEAR, N_LOG_N, Scale, Scales, iterated_log
from hpeval.analytic.scalars.decisions import (
    conjugate,
    is_apart,
    is_off_cut,
    is_positive,
    is_real,
    is_zero,
    logarithm,
    may_be_nonzero,
    principal_power,
    real_sign,
)
from hpeval.analytic.scalars.forms import EXACT_PI, HALF, HALF_TURN, NOUGHT, UNITY, Operand, Scalar
from hpeval.analytic.scalars.series import binomial, stirling_coefficient
from hpeval.bigint.arb import arb_precision
from hpeval.core.errors import Undefined, Unknown

MOST_TERMS = 600  # Smaller ones go into the error.

_MOST_POWERS_PER_ORDER = 6
_LONGEST_PRODUCT = 64  # A higher power goes by the binomial series.

Term = tuple[Scale, Scalar]


class TooShort(Exception):
    """The error hides a term that is needed."""


class Oscillating(Unknown):
    def __init__(self, subject: str) -> None:
        super().__init__(f"{subject} oscillates, so it has no expansion that hpeval can find.")


class Ring:
    """The expansions of one order. In a coarse ring, a function of an oscillating part is known by its size alone."""

    def __init__(self, scales: Scales, order: int, is_coarse: bool, budget: float) -> None:
        self.budget, self.work = budget, 0  # In terms formed.
        self.scales, self.constants, self.order, self.is_coarse = scales, scales.constants, order, is_coarse

    def spend(self, terms: int) -> None:
        self.work += terms
        if self.work > self.budget:
            raise TooShort

    def term(self, scale: Scale, coefficient: Operand = 1) -> Expansion:
        return Expansion(self, [(scale, Scalar.of(coefficient))])

    def constant(self, value: Operand) -> Expansion:
        return self.term(CONSTANT, value)

    def big_o(self, *scales: Scale | None) -> Expansion:
        return Expansion(self, [], scales)

    def total(self, parts: Iterable[Expansion]) -> Expansion:
        parts = list(parts)
        return Expansion(
            self, [term for part in parts for term in part.terms.items()], (p.error for p in parts)
        )

    @cached_property
    def log_factorial(self) -> Expansion:
        n = self.term(LINEAR)
        return n.log_gamma() + n.log()


class Expansion:
    """`error` is None if the sum is exact for all large n."""

    def __init__(self, ring: Ring, terms: Iterable[Term], errors: Iterable[Scale | None] = ()) -> None:
        self.ring, self.scales, self.constants = ring, ring.scales, ring.constants
        self.error: Scale | None = max(filter(None, errors), key=self.scales.size, default=None)
        gathered: dict[Scale, Scalar] = {}
        for scale, c in terms:
            gathered[scale] = gathered[scale] + c if scale in gathered else c
        ring.spend(len(gathered) + 1)
        visible = [scale for scale, c in gathered.items() if c and self._shows(scale)]
        if len(visible) > MOST_TERMS:
            self.error = sorted(visible, key=self.scales.size)[-MOST_TERMS]
        self.terms = {scale: gathered[scale] for scale in visible if self._shows(scale)}

    def _shows(self, scale: Scale) -> bool:
        return self.error is None or self.scales.compare(scale, self.error) > 0

    @cached_property
    def size(self) -> Scale | None:
        """A scale that bounds it; None for zero."""
        return max(self.terms, key=self.scales.size, default=self.error)

    @property
    def is_large(self) -> bool:
        """Whether its `size` tends to infinity."""
        return self.size is not None and self.scales.compare(self.size, CONSTANT) > 0

    def _operand(self, other: Expansion | Operand) -> Expansion:
        return other if isinstance(other, Expansion) else self.ring.constant(other)

    def __add__(self, other: Expansion | Operand) -> Expansion:
        return self.ring.total([self, self._operand(other)])

    def __neg__(self) -> Expansion:
        return self * -1

    def __sub__(self, other: Expansion | Operand) -> Expansion:
        return self + -other

    def __mul__(self, other: Expansion | Operand) -> Expansion:
        return self.times(self._operand(other))

    def times(self, other: Expansion, error: Scale | None = None) -> Expansion:
        """The product, plus O(error)."""
        times, pairs = self.scales.times, ((self.size, other.error), (self.error, other.size))
        self.ring.spend(len(self.terms) * len(other.terms))
        rest = self.ring.big_o(error, *(times(a, b) for a, b in pairs if a and b))
        terms = (
            (scale, a * b)
            for first, a in self.terms.items()
            for second, b in other.terms.items()
            if rest._shows(scale := times(first, second))
        )
        return Expansion(self.ring, terms, [rest.error])

    def __truediv__(self, other: Expansion | Operand) -> Expansion:
        return self * self._operand(other) ** -1

    def conjugate(self) -> Expansion:
        terms = ((self.scales.conjugate(s), conjugate(c)) for s, c in self.terms.items())
        return Expansion(self.ring, terms, [self.error])

    def without(self, scales: Iterable[Scale]) -> Expansion:
        dropped = set(scales)
        return Expansion(
            self.ring, (term for term in self.terms.items() if term[0] not in dropped), [self.error]
        )

    def leading(self) -> tuple[list[Term], Expansion]:
        """The largest terms, of which one at least is not zero, and the rest. There are none only for zero."""
        rest = self
        while rest.terms:
            terms = [(scale, rest.terms[scale]) for scale in self.scales.largest(rest.terms)]
            rest = rest.without(scale for scale, _ in terms)
            if len(terms) > 1 and any(is_apart(c) for _, c in terms):
                return [term for term in terms if may_be_nonzero(term[1])], rest
            if not all(is_zero(c) for _, c in terms):
                return terms, rest
        if rest.error:
            raise TooShort
        return [], rest

    def factored(self, subject: str) -> tuple[Scale, Scalar, Expansion]:
        """s, c and a small x such that this is c s (1 + x)."""
        terms, rest = self.leading()
        if not terms:
            raise Undefined(f"{subject} is zero for all large values of the index.")
        if len(terms) > 1:
            raise Oscillating(subject)
        ((scale, c),) = terms
        return scale, c, rest * self.ring.term(self.scales.raised(scale, -1), c.inverse())

    def _steady_size(self) -> Scale | None:
        """In a coarse ring: if one of several largest terms outweighs the rest, its scale bounds this both ways."""
        if not self.ring.is_coarse or len(terms := self.leading()[0]) < 2:
            return None
        balls = [c.rough for _, c in terms]
        with arb_precision(64):
            sizes = list(map(abs, balls))
            return next((scale for (scale, _), size in zip(terms, sizes) if 2 * size > sum(sizes)), None)

    @property
    def is_only_bounded(self) -> bool:
        """In a coarse ring: whether it is bounded, with no limit to be seen."""
        varying = self.without([CONSTANT]).size
        return self.ring.is_coarse and varying is not None and self.scales.compare(varying, CONSTANT) == 0

    def parts(self) -> tuple[list[Term], Scalar, Expansion]:
        """The terms that do not tend to zero, but for the constant; the constant; and the small rest."""
        if self.error and self.scales.compare(self.error, CONSTANT) >= 0:
            raise TooShort
        large = [scale for scale in self.terms if self.scales.compare(scale, CONSTANT) >= 0]
        terms = [(s, self.terms[s]) for s in large if s != CONSTANT and may_be_nonzero(self.terms[s])]
        return terms, self.terms.get(CONSTANT, NOUGHT), self.without(large)

    def finite_limit(self, function: str) -> tuple[Scalar, Expansion]:
        """The limit of this argument of a function, and the small rest."""
        large, point, small = self.parts()
        if large and all(self.scales.compare(scale, CONSTANT) == 0 for scale, _ in large):
            raise Oscillating(f"the argument of {function}")
        if large:
            raise Unknown(f"hpeval has no expansion of {function} where its argument tends.")
        return point, small

    def series(self, coefficient: Callable[[int], Operand]) -> Expansion:
        """The sum of coefficient(k) x^k for this small x. It may be asymptotic."""
        if self.size is None:
            return self.ring.constant(coefficient(0))
        count = self.ring.order + 1
        if self.size.growth == CONSTANT and (decay := -float(self.size.power(0).rough.real)) > 0:
            count = int(self.ring.order * min(1 / decay, _MOST_POWERS_PER_ORDER)) + 2
        error = self.scales.raised(self.size, count)
        power, terms = self.ring.constant(1), [self.ring.big_o(error)]
        for k in range(count):
            terms.append(power * coefficient(k))
            power = power.times(self, error)
        return self.ring.total(terms)

    def __pow__(self, exponent: Operand) -> Expansion:
        """The principal power."""
        exponent = Scalar.of(exponent)
        is_whole = (times := exponent.integer) is not None
        if times is not None and 0 <= times <= _LONGEST_PRODUCT:
            return prod([self] * times, start=self.ring.constant(1))
        if self.size is None and real_sign(exponent) > 0:
            return self
        if not self.terms and self.error and is_positive(exponent):
            return self.ring.big_o(self.scales.raised(self.error, exponent))  # Only its modulus counts.
        if (steady := self._steady_size()) and (is_whole or is_real(exponent)):
            return self.ring.big_o(self.scales.raised(steady, exponent))
        scale, c, small = self.factored("a divisor") if is_whole else self._off_cut("the base of a power")
        lead = self.ring.term(self.scales.raised(scale, exponent), principal_power(c, exponent))
        return lead * small.series(partial(binomial, exponent))

    def _off_cut(self, subject: str) -> tuple[Scale, Scalar, Expansion]:
        scale, c, small = self.factored(subject)
        if not self.scales.is_positive(scale):
            raise Oscillating(subject)
        if small.size and not is_off_cut(c):
            raise Unknown(f"{subject} tends to the negative axis, where the cut is. Take its sign out.")
        return scale, c, small

    def log(self) -> Expansion:
        if steady := self._steady_size():
            return self.ring.term(self.scales.modulus(steady)).log() + self.ring.big_o(CONSTANT)
        ring, (scale, c, small) = self.ring, self._off_cut("the argument of a logarithm")
        terms = [
            (CONSTANT, logarithm(c)),
            (LINEAR, logarithm(scale.rho)),
            *scale.exponential,
        ]
        terms += [(iterated_log(depth + 1), exponent) for depth, exponent in enumerate(scale.powers)]
        result = Expansion(ring, terms) + small.series(lambda k: fmpq((-1) ** (k + 1), k) if k else 0)
        return result + ring.log_factorial * scale.kappa if scale.kappa else result

    def exp(self) -> Expansion:
        bounded = self.without(scale for scale in self.terms if self.scales.compare(scale, CONSTANT) > 0)
        if bounded.is_only_bounded:
            return self.ring.big_o(Expansion(self.ring, self.without(bounded.terms).terms.items()).exp().size)
        kappa = self.terms.get(N_LOG_N, NOUGHT)
        rest = (self - self.ring.log_factorial * kappa).without([N_LOG_N]) if kappa else self
        large, constant, small = rest.parts()
        rho, exponential, powers = UNITY, [], {}
        for unit, c in large:
            if not self.scales.is_positive(unit):
                raise Oscillating("an exponent")
            if unit == LINEAR or _is_sign(unit, c):
                rho *= c.exp()
            elif unit.powers and unit == iterated_log(len(unit.powers) - 1):
                powers[len(unit.powers) - 2] = c
            else:
                exponential.append((unit, c))
        depths = range(max(powers, default=-1) + 1)
        scale = self.scales.make(kappa, rho, exponential, (powers.get(depth, NOUGHT) for depth in depths))
        return self.ring.term(scale, constant.exp()) * small.series(lambda k: fmpq(1, factorial(k)))

    def tends_to_infinity(self) -> bool:
        """Whether it is proven to do so along a ray in the right half plane."""
        terms, _ = self.leading()
        if len(terms) != 1 or self.scales.compare(terms[0][0], CONSTANT) <= 0:
            return False
        return self.scales.is_positive(terms[0][0]) and bool(terms[0][1].rough.real > 0)

    def log_gamma(self) -> Expansion:
        """Stirling's series, for an argument that `tends_to_infinity`."""
        series = (self**-1).series(stirling_coefficient)
        return (self - HALF) * self.log() - self + series + logarithm(EXACT_PI * 2) * HALF


def _is_sign(unit: Scale, c: Scalar) -> bool:
    """Whether exp(c unit) is a whole power of (-1)^(n^k), which is (-1)^n."""
    return unit == Scale.of_powers(unit.power(0)) and None not in (
        unit.power(0).integer,
        (c / HALF_TURN).integer,
    )
