"""Products laid out for reading: rational functions in factors, and what both normal forms print beside them.

A normal form has moved the integer parts of arguments and exponents into its rational factor. They go back where that
cancels: (n + 1) n! is (n + 1)!, and 2^n/2 is 2^(n - 1). The meromorphic function stays the same.
"""

from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Sequence

from flint import fmpq

from hpeval.core.fields.field import Field, RationalFunction
from hpeval.core.fields.indices import is_linear
from hpeval.core.fields.polynomials import canonical, coefficient, symbol
from hpeval.core.fields.radicals import radicals_in, reduced
from hpeval.core.formulas.symbols import check_nonzero
from hpeval.syntax import Expr, add, mul
from hpeval.syntax.printer import split_sign

_LONGEST_FACTORED = 1000  # Terms. A longer numerator is slow to factor, and no easier to read for it.
_HIGH_DEGREE, _LONGEST_OF_HIGH_DEGREE = 20, 200  # In several symbols, such a one can take minutes.
_LEADING = frozenset({"n"})  # Written before other symbols.
_ANY_NUMBER = 1009  # Stands for the radicals when degrees are counted.


def factored(value: RationalFunction, above: tuple[Expr, ...] = (), below: tuple[Expr, ...] = ()) -> Expr:
    """value * above / below, with the value factored and one fraction bar."""
    if not value:
        return mul(0)
    names = sorted(value.symbols(), key=lambda name: (name not in _LEADING, not name.isidentifier(), name))
    value = Field(names)(value)
    if len(value.numerator) > _LONGEST_FACTORED or (
        len(names) > 1
        and len(value.numerator) > _LONGEST_OF_HIGH_DEGREE
        and value.numerator.total_degree() > _HIGH_DEGREE
    ):
        return factored(1 / value.denom(), (value.numer().to_expr(), *above), below)
    content, powers = value.factor()
    for prime, times in powers:
        if times < 0 and len(prime.numerator) > 1:
            check_nonzero(prime)
    powers.sort(key=lambda item: (len(item[0].numerator), item[0].numerator.total_degree(), str(item[0])))
    top = [expanded(prime) ** times for prime, times in powers if times > 0]
    bottom = [expanded(prime) ** times for prime, times in powers if times < 0]
    return mul(content, *top, *above, *bottom, *below)


def expanded(value: RationalFunction) -> Expr:
    """A linear form with its positive terms first and its constant last; anything else over one denominator."""
    if not is_linear(value) or len(value.numerator) == 1:
        return value.to_expr()
    if radicals_in(value):
        top = sorted(canonical(value.numer()).to_expr().children, key=lambda term: split_sign(term)[0])
        return add(*top) / value.denom().to_expr()
    terms = [coefficient(value, name, 1) * symbol(name) for name in sorted(value.symbols())]
    terms.append(value - sum(terms))
    terms.sort(key=lambda term: (term.is_number(), not term.symbols() & _LEADING))
    terms.sort(key=lambda term: term.numerator.leading_coefficient() < 0)
    return add(*(term.to_expr() for term in terms))


def size(value: RationalFunction) -> int:
    """The degrees above and below the bar, without those in radicals."""
    if radicals := radicals_in(value):
        value = value.substitute(dict.fromkeys(radicals, _ANY_NUMBER))
    return int(value.numerator.total_degree() + value.denominator.total_degree())


def _length(value: RationalFunction) -> tuple[int, int]:
    content = fmpq(value.numerator.content(), value.denominator.content())
    return len(value.numerator) + len(radicals_in(value)), int(abs(content.p * content.q))


class Product(ABC):
    """value * the product of factor^count over `others` * the product of gamma(x)^gammas[x]."""

    def __init__(self, value: RationalFunction) -> None:
        self.value = value
        self.others: list[tuple[Expr, int]] = []
        self.gammas: Counter[RationalFunction] = Counter()

    @abstractmethod
    def _gamma(self, argument: RationalFunction) -> Expr:
        """gamma of the argument, perhaps as a factorial."""

    def _may_stand(self, argument: RationalFunction, sign: int) -> bool:
        """Whether the argument of a gamma with an exponent of this sign may be lowered to this one."""
        return True

    def _cancel(self, factor: RationalFunction) -> bool:
        """Multiply the value by the factor if all of that cancels; by a constant, if the value gets shorter."""
        value, degree = reduced(self.value * factor), size(factor)
        is_simpler = (
            size(value) + degree <= size(self.value) if degree else _length(value) < _length(self.value)
        )
        if is_simpler:
            self.value = value
        return is_simpler

    def _absorb_gamma(self) -> bool:
        """Move the argument of one gamma by 1, if that cancels a factor: gamma(x + 1) = x gamma(x)."""
        for x, times in self.gammas.items():
            if not times or not size(x) or self.value.is_number():
                continue
            sign = 1 if times > 0 else -1
            if self._cancel(x**-sign):
                moved = x + 1
            elif not (self._may_stand(moved := x - 1, sign) and self._cancel(moved**sign)):
                continue
            self.gammas[x] -= sign
            self.gammas[moved] += sign
            return True
        return False

    def _absorb_power(self, base: RationalFunction, signs: Sequence[int] = (1, -1)) -> int:
        """Take a power of the base out of the value, and return its exponent, which has one of these signs."""
        exponent = 0
        for sign in signs:
            while self._cancel(base**-sign):
                exponent += sign
        return exponent

    def _sides(self) -> tuple[tuple[Expr, ...], tuple[Expr, ...]]:
        """The factors above and below the bar, without the value."""
        powers: Counter[Expr] = Counter()
        for factor, count in self.others:
            powers[factor] += count
        for x, count in self.gammas.items():
            if count:
                powers[self._gamma(x)] += count
        above = tuple(factor**count for factor, count in powers.items() if count > 0)
        below = tuple(factor**count for factor, count in powers.items() if count < 0)
        return above, below
