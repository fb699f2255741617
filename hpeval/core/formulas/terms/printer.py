"""Forms as a person writes them: with binomials, factorials and rising factorials.

Rising factorials whose starts are evenly spaced join into one factorial of a multiple. Linear factors are then
taken into the factorials, and triples a!/(b! (a-b)!) become binomials.
"""

from collections import Counter
from collections.abc import Iterator
from itertools import combinations, product
from math import gcd

from flint import fmpq

from hpeval.core.fields.field import RationalFunction, rational
from hpeval.core.fields.indices import constant_part, finite_rising
from hpeval.core.fields.polynomials import coefficient, symbol, valuation
from hpeval.core.fields.radicals import radicals_in, reduced
from hpeval.core.formulas.layout import Product, expanded, factored, size
from hpeval.core.formulas.symbols import gamma_argument
from hpeval.core.formulas.terms.form import Form, Kernel, rising
from hpeval.syntax import Call, Expr, Symbol, add, call
from hpeval.syntax.indices import fresh_index
from hpeval.syntax.printer import split_sign

_MOVES = ((1, 1), (-1, -1), (0, 1), (0, -1), (1, 0), (-1, 0))


def to_formula(form: Form, variable: str = "n", first: int = 0) -> Expr:
    """A form in one variable. No factorial above the bar is given a pole at variable >= first."""
    terms = [
        _Term(kernel, part, variable, first).to_expr() for kernel, value in form for part in _by_gammas(value)
    ]
    terms.sort(key=lambda term: (split_sign(term)[0], variable not in term.free_symbols, str(term)))
    return add(*terms)


def _by_gammas(value: RationalFunction) -> Iterator[RationalFunction]:
    """The parts of a sum that have different values of gamma as factors."""
    names = [
        name for name in sorted(value.symbols()) if gamma_argument(name) and value.numer().degree(name) > 0
    ]
    parts = [value.numer()]
    for name in names:
        parts = [c * symbol(name) ** j for part in parts for j, c in enumerate(part.coefficients(name)) if c]
    return (part / value.denom() for part in parts)


class _Term(Product):
    """A product with the further factors base^n, and pochhammer(a, count)^risings[a, count]."""

    def __init__(self, kernel: Kernel, value: RationalFunction, variable: str, first: int) -> None:
        super().__init__(value)
        self.variable, self.base = next(iter(kernel.bases), (variable, rational(1)))
        self.first = first
        self.risings: Counter[tuple[RationalFunction, RationalFunction]] = Counter()
        for factor, count in sorted(kernel.risings, key=lambda item: str(item[0].start)):
            self.variable = factor.direction[0][0]
            if factor.is_product:
                index = fresh_index(factor.start.symbols())
                body = factor.start.substitute({self.variable: symbol(index)}).to_expr()
                self.others.append(
                    (call("product", body, Symbol(index), 0, Symbol(self.variable) - 1), count)
                )
            else:
                self.risings[factor.start, factor.count()] = count
        for name in sorted(value.symbols()):
            if (argument := gamma_argument(name)) and (count := valuation(value, symbol(name))):
                self.gammas[argument] += count
                self.value /= symbol(name) ** count

    def to_expr(self) -> Expr:
        self._join_fractions()
        self._join_halves()
        for start, count in list(self.risings):
            self._to_gamma(start, count)
        while self._absorb_gamma() or self._absorb_rising():
            pass
        while self._make_binomial():
            pass
        self.others[:0] = self._powers()
        for (start, count), times in self.risings.items():
            self.others.append((call("pochhammer", expanded(start), expanded(count)), times))
        order = sorted(self.gammas, key=lambda x: (len(x.symbols()), str(expanded(x))))
        self.gammas = Counter({x: self.gammas[x] for x in order})
        return factored(self.value, *self._sides())

    def _trade(self, start: RationalFunction, scale: int, times: int) -> None:
        """Take out (start)_(scale n)^times."""
        n = symbol(self.variable)
        ((kernel, value),) = rising(start, scale * n) ** -times
        self.value *= value
        self.base = reduced(self.base * dict(kernel.bases).get(self.variable, 1))
        for factor, count in kernel.risings:
            self.risings[factor.start, n] += count
        self.risings[start, scale * n] += times

    def _join_fractions(self) -> None:
        """(1/3)_n (2/3)_n is (3n)!/(27^n n!)."""
        n = symbol(self.variable)
        scales = {int(start.as_number().q) for start, _ in self.risings if start.is_number()}
        for scale in range(min(max(scales, default=1), 60), 1, -1):
            counts = {self.risings[rational(fmpq(j, scale)), n] for j in range(scale) if gcd(j, scale) == 1}
            if len(counts) == 1 and (times := counts.pop()):
                self._trade(rational(1), scale, times)

    def _join_halves(self) -> None:
        """(a)_n (a + 1/2)_n is (2a)_(2n)/4^n, and likewise for thirds and quarters."""
        n = symbol(self.variable)
        for scale in (4, 3, 2):
            for start, count in list(self.risings):
                if count == n and not start.is_number() and constant_part(start) * scale <= 1:
                    counts = [self.risings[start + fmpq(j, scale), n] for j in range(scale)]
                    if min(counts) > 0 or max(counts) < 0:
                        self._trade(start * scale, scale, min(counts, key=abs))

    def _to_gamma(self, start: RationalFunction, count: RationalFunction) -> None:
        """A rising factorial becomes a factorial if that cancels a constant gamma, or if it starts at 1."""
        while times := self.risings[start, count]:
            sign = 1 if times > 0 else -1
            mirror = next((x for x in self.gammas if (x + start).as_integer() is not None), None)
            if start == 1 or self.gammas[start] * sign > 0:
                self.gammas[start + count] += sign
                self.gammas[start] -= sign if start != 1 else 0
            elif mirror is not None and self.gammas[mirror] * sign < 0:
                steps = int((mirror + start - 1).as_number())  # (a)_n = (-1)^n gamma(1-a)/gamma(1-a-n).
                self.value *= finite_rising(1 - start, steps) ** -sign
                self.base *= (-1) ** int(coefficient(count, self.variable, 1).as_number())
                self.gammas[mirror] += sign
                self.gammas[1 - start - count] -= sign
            else:
                return
            self.risings[start, count] -= sign

    def _may_stand(self, argument: RationalFunction, sign: int) -> bool:
        """Whether gamma(argument)^sign is finite from the first index on, also at positive integer parameters."""
        lowest = argument.substitute({self.variable: self.first})
        place = constant_part(lowest)
        return sign < 0 or place > 0 or place.q != 1 or (place == 0 and not lowest.is_number())

    def _gamma(self, argument: RationalFunction) -> Expr:
        is_shifted = constant_part(argument) > 0 or argument.symbols() == {self.variable}
        if is_shifted and argument.denominator.is_one() and all(map(str.isidentifier, argument.symbols())):
            return call("factorial", expanded(argument - 1))
        return call("gamma", expanded(argument))

    def _absorb_rising(self) -> bool:
        """Either end of a rising factorial may move by one, or both."""
        for (start, count), times in self.risings.items():
            sign = 1 if times > 0 else -1
            for low, high in _MOVES if times else ():
                value = reduced(
                    self.value * (finite_rising(start, low) / finite_rising(start + count, high)) ** sign
                )
                if size(value) < size(self.value):
                    self.value = value
                    self.risings[start, count] -= sign
                    self.risings[start + low, count + high - low] += sign
                    return True
        return False

    def _make_binomial(self) -> bool:
        """The triple of factorials, or the pair with a rising factorial, that leaves the simplest rational factor."""
        options = []
        for sign in (1, -1):
            tops = [x for x, times in self.gammas.items() if times * sign > 0]
            bottoms = [x for x, times in self.gammas.items() for _ in range(min(-times * sign, 2))]
            for top in tops:
                for pair in combinations(bottoms, 2):
                    gap = (pair[0] + pair[1] - 1 - top).as_integer()
                    if gap is not None and abs(gap) <= 2 and not any(x.is_number() for x in (top, *pair)):
                        options += self._binomials(top, *pair, gap, sign)
                        options += self._binomials(top, *pair[::-1], gap, sign)
        if not options:
            return self._binomial_of_rising()
        value, binomial, sign, used = min(options, key=lambda o: (size(o[0]), len(str(o[1])), str(o[1])))
        if size(value) > size(self.value) + 1:
            return False
        self.value = value
        self.others.append((binomial, sign))
        self.gammas.subtract({used[0]: sign})
        for bottom in used[1:]:
            self.gammas[bottom] += sign
        return True

    def _binomials(
        self, top: RationalFunction, lower: RationalFunction, other: RationalFunction, gap: int, sign: int
    ) -> list[tuple[RationalFunction, Call, int, tuple[RationalFunction, ...]]]:
        """The ways to write gamma(top)/(gamma(lower) gamma(other)), by moving `other` or `top` over the gap."""
        ways = [(top, 1 / finite_rising(other - gap, gap)), (top + gap, 1 / finite_rising(top, gap))]
        return [
            (value, call("binomial", expanded(x - 1), expanded(lower - 1)), sign, (top, lower, other))
            for x, factor in ways
            if self._may_stand(x, 1) and not self._new_pole(value := self.value * factor**sign)
        ]

    def _new_pole(self, value: RationalFunction) -> bool:
        return any(
            root >= self.first for root in (value.denom() / self.value.denom()).integer_roots(self.variable)
        )

    def _binomial_of_rising(self) -> bool:
        """(a)_n/n! is binomial(n+a-1, n), or (-1)^n binomial(-a, n)."""
        for ((start, count), times), (argument, below) in product(self.risings.items(), self.gammas.items()):
            if times <= 0 or below >= 0 or start.is_number():
                continue
            offset, gap = (count - symbol(self.variable)).as_integer(), (count + 1 - argument).as_integer()
            if offset is None or gap is None or gap not in (0, 1):
                continue
            self.value *= finite_rising(argument, gap)
            top = start + count - 1
            if max((start - constant_part(start)).numerator.coeffs()) < 0:
                top, self.base, self.value = -start, -self.base, self.value * (-1) ** (offset % 2)
            self.others.append((call("binomial", expanded(top), expanded(count)), 1))
            self.risings[start, count] -= 1
            self.gammas[argument] += 1
            return True
        return False

    def _powers(self) -> Iterator[tuple[Expr, int]]:
        """base^n, with a constant factor that is a power of the base taken in."""
        parts = [(self.base, 1)]
        if self.base.denominator != 1 and not radicals_in(self.base):
            parts = [(self.base.numer(), 1), (self.base.denom(), -1)]
            if max(self.base.numerator.coeffs()) < 0 and min(self.base.denominator.coeffs()) < 0:
                parts = [(-base, sign) for base, sign in parts]
        for base, sign in parts:
            if base != 1:
                yield expanded(base) ** (Symbol(self.variable) + self._absorb_power(base**sign)), sign
