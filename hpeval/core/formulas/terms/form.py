"""Sums of hypergeometric terms in integer variables, in a canonical form.

A term is a rational function times a kernel: a product of powers z^n and of rising factorials (a)_d, where d is
a primitive linear form in the variables and the constant part of a lies in (0, 1]. Terms with different kernels
are linearly independent. Constants that are not rational, such as gamma(1/3) or log(2), are symbols of the
field, named by their text. A form that is false is zero; one that is true may be zero by a relation among those
constants.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import reduce
from math import gcd
from operator import add, mul
from typing import Any

from hpeval.core.errors import NotHypergeometric, Undefined
from hpeval.core.fields.field import RationalFunction, rational, symbols_of
from hpeval.core.fields.indices import bounded_offset, constant_part, excess, finite_rising, slopes
from hpeval.core.fields.polynomials import coefficient, leading, product, symbol
from hpeval.core.fields.radicals import reduced
from hpeval.core.fields.vectors import combined
from hpeval.core.formulas.symbols import is_decisive
from hpeval.syntax import Expr

Direction = tuple[tuple[str, int], ...]


@dataclass(frozen=True)
class Rising:
    """start (start + 1) ... (start + d - 1), for the linear form d with the coefficients `direction`.

    If `start` is an irreducible polynomial p in the one variable n, then p(0) p(1) ... p(n - 1).
    """

    start: RationalFunction
    direction: Direction

    @property
    def is_product(self) -> bool:
        return self.direction[0][0] in self.start.symbols()

    def count(self) -> RationalFunction:
        return reduce(add, (slope * symbol(name) for name, slope in self.direction))

    def ratio(self, name: str) -> RationalFunction:
        steps = dict(self.direction).get(name, 0)
        return self.start**steps if self.is_product else finite_rising(self.start + self.count(), steps)

    def substitute(self, values: Mapping[str, Any]) -> Form:
        count = self.count().substitute(values)
        if not self.is_product:
            return rising(self.start, count)
        name = self.direction[0][0]
        if (last := count.as_integer()) is not None and last >= 0:
            return Form.of(product(self.start.substitute({name: j}) for j in range(last)))
        return running_product(self.start, name, count)


@dataclass(frozen=True)
class Kernel:
    """The product of base^name over `bases`, and of factor^exponent over `risings`."""

    bases: frozenset[tuple[str, RationalFunction]] = frozenset()
    risings: frozenset[tuple[Rising, int]] = frozenset()

    def __mul__(self, other: Kernel) -> Kernel:
        if other == ONE or self == ONE:
            return other if self == ONE else self
        bases = dict(self.bases)
        for name, base in other.bases:
            bases[name] = reduced(base * bases.get(name, 1))
        return Kernel.nontrivial(bases.items(), combined([*self.risings, *other.risings]).items())

    def __pow__(self, exponent: int) -> Kernel:
        bases = frozenset((name, reduced(base**exponent)) for name, base in self.bases)
        return Kernel.nontrivial(bases, ((factor, count * exponent) for factor, count in self.risings))

    @staticmethod
    def nontrivial(bases: Iterable[tuple[str, Any]], risings: Iterable[tuple[Rising, int]] = ()) -> Kernel:
        return Kernel(
            frozenset(item for item in bases if item[1] != 1), frozenset(r for r in risings if r[1])
        )

    def ratio(self, name: str) -> RationalFunction:
        """The kernel at name + 1 over the kernel."""
        base = dict(self.bases).get(name, 1)
        return product(factor.ratio(name) ** count for factor, count in self.risings) * base


ONE = Kernel()


class Form:
    """Immutable. `terms` maps kernels to nonzero rational functions."""

    __slots__ = ("terms",)

    def __init__(self, terms: Iterable[tuple[Kernel, RationalFunction]] = ()) -> None:
        self.terms: dict[Kernel, RationalFunction] = {
            kernel: value for kernel, total in combined(terms).items() if (value := reduced(total))
        }

    @staticmethod
    def of(value: Any) -> Form:
        """From a number or a rational function."""
        return value if isinstance(value, Form) else Form([(ONE, rational(value))])

    def __iter__(self) -> Iterator[tuple[Kernel, RationalFunction]]:
        return iter(self.terms.items())

    def __bool__(self) -> bool:
        return bool(self.terms)

    def __add__(self, other: Any) -> Form:
        return Form([*self, *Form.of(other)])

    def __mul__(self, other: Any) -> Form:
        return Form((left * right, a * b) for right, b in Form.of(other) for left, a in self)

    __radd__, __rmul__ = __add__, __mul__

    def __neg__(self) -> Form:
        return self * -1

    def __sub__(self, other: Any) -> Form:
        return self + -other

    def __rsub__(self, other: Any) -> Form:
        return -self + other

    def __truediv__(self, other: Any) -> Form:
        return self * Form.of(other) ** -1

    def __pow__(self, exponent: int) -> Form:
        if exponent == 1:
            return self
        if len(self.terms) == 1:
            return Form((kernel**exponent, value**exponent) for kernel, value in self)
        if exponent < 0:
            raise (
                NotHypergeometric("a divisor is a sum of terms.") if self else Undefined("division by zero.")
            )
        return reduce(mul, [self] * bounded_offset(exponent), Form.of(1))

    def as_rational(self) -> RationalFunction:
        if self.terms.keys() - {ONE}:
            raise NotHypergeometric("an argument or an exponent is not a rational function.")
        return self.terms.get(ONE) or rational(0)

    def symbols(self) -> frozenset[str]:
        """Those of the rational factors."""
        return symbols_of(self.terms.values())

    def shift(self, name: str, steps: int = 1) -> Form:
        """With name + steps for name, for steps >= 0."""
        return Form(
            (kernel, value.shift(name, steps) * product(ratio.shift(name, j) for j in range(steps)))
            for kernel, value in self
            for ratio in [kernel.ratio(name)]
        )

    def substitute(self, values: Mapping[str, Any]) -> Form:
        """Replace variables by integer linear forms, at which the factorials must be finite."""
        total = Form()
        for kernel, value in self:
            try:
                term = Form.of(value.substitute(values))
            except ZeroDivisionError:
                raise Undefined("division by zero.") from None
            for name, base in kernel.bases:
                term *= geometric(base, symbol(name).substitute(values))
            for factor, count in kernel.risings:
                term *= factor.substitute(values) ** count
            total += term
        return total

    def to_expr(self) -> Expr:
        from hpeval.core.formulas.terms.printer import to_formula  # The printer is this type's twin.

        return to_formula(self)

    def __repr__(self) -> str:
        return str(self.to_expr())


def _linear(form: RationalFunction) -> tuple[dict[str, int], int]:
    return {name: int(rate) for name, rate in slopes(form).items()}, int(constant_part(form))


def geometric(base: RationalFunction, exponent: RationalFunction) -> Form:
    """base^exponent, for an integer linear form in the variables."""
    rates, offset = _linear(exponent)
    kernel = Kernel.nontrivial((name, reduced(base**slope)) for name, slope in rates.items())
    return Form([(kernel, base**offset)])


def rising(start: RationalFunction, count: RationalFunction) -> Form:
    """gamma(start + count)/gamma(start), for an integer linear form in the variables; neither is at a pole."""
    rates, offset = _linear(count)
    if not rates:
        try:
            return Form.of(finite_rising(start, offset))
        except ZeroDivisionError:
            raise Undefined("gamma is taken at a pole.") from None
    if steps := excess(start):
        return rising(start - steps, count + steps) / finite_rising(start - steps, steps)
    if offset:
        return rising(start, count - offset) * finite_rising(start + count - offset, offset)
    if (scale := bounded_offset(gcd(*rates.values()))) > 1:  # Gauss's multiplication formula.
        parts = (rising((start + j) / scale, count / scale) for j in range(scale))
        return reduce(mul, parts, geometric(rational(scale), count))
    if start != 1 and next(iter(rates.values())) < 0:  # Euler's reflection formula.
        return geometric(rational(-1), count) / rising(1 - start, -count)
    return Form([(Kernel.nontrivial((), [(Rising(start, tuple(rates.items())), 1)]), rational(1))])


def running_product(prime: RationalFunction, index: str, count: RationalFunction) -> Form:
    """prime(0) ... prime(count - 1), for an irreducible polynomial in the index with no root among them."""
    scale, degree = leading(prime, index), prime.degree(index)
    monic = prime / scale
    if degree == 1:
        return geometric(scale, count) * rising(coefficient(monic, index, 0), count)
    rates, offset = _linear(count)
    if list(rates.values()) != [1]:
        raise NotHypergeometric(f"a product of {prime} has {count} factors.")
    (name,) = rates
    steps = excess(coefficient(monic, index, degree - 1) / degree + 1)
    start = monic.substitute({index: symbol(name) - steps})

    def stretch(first: Any, length: int) -> RationalFunction:
        places = range(min(bounded_offset(length), 0), max(length, 0))
        return product(start.substitute({name: first + j}) for j in places) ** (1 if length > 0 else -1)

    kernel = Kernel.nontrivial((), [(Rising(start, ((name, 1),)), 1)])
    ends = stretch(symbol(name), offset + steps) / stretch(0, steps)
    return geometric(scale, count) * Form([(kernel, ends)])


def geometric_antidifference(form: Form, name: str) -> Form:
    """The G with G(name + 1) - G(name) = form, if each term is a polynomial times a power in this variable."""
    terms = []
    for kernel, rest in form:
        if not rest.is_polynomial(name) or any(name in dict(f.direction) for f, _ in kernel.risings):
            raise NotHypergeometric("an inner sum is not that of a polynomial times a power.")
        z = kernel.ratio(name)
        if z != 1 and not is_decisive(z):
            raise NotHypergeometric(f"it is not known whether {z} is 1.")
        while rest:
            power = symbol(name) ** (rest.degree(name) + int(z == 1))
            image = z * power.shift(name) - power
            weight = leading(rest, name) / leading(image, name)
            terms.append((kernel, weight * power))
            rest = reduced(rest - weight * image)
    return Form(terms)


def term_ratio(kernel: Kernel, value: RationalFunction, variable: str) -> RationalFunction:
    return kernel.ratio(variable) * value.shift(variable) / value
