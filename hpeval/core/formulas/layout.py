"""Rational functions laid out for reading: factored, with n first and minus signs last."""

from hpeval.core.fields.field import Field, RationalFunction
from hpeval.core.fields.indices import is_linear
from hpeval.core.fields.polynomials import canonical, coefficient, symbol
from hpeval.core.fields.radicals import radicals_in
from hpeval.core.formulas.symbols import check_nonzero
from hpeval.syntax import Expr, add, children, mul
from hpeval.syntax.printer import split_sign

_LONGEST_FACTORED = 1000  # Terms. A longer numerator is slow to factor, and no easier to read for it.
_HIGH_DEGREE, _LONGEST_OF_HIGH_DEGREE = 20, 200  # In several symbols, such a one can take minutes.
_LEADING = frozenset({"n"})  # Written before other symbols.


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
        top = sorted(children(canonical(value.numer()).to_expr()), key=lambda term: split_sign(term)[0])
        return add(*top) / value.denom().to_expr()
    terms = [coefficient(value, name, 1) * symbol(name) for name in sorted(value.symbols())]
    terms.append(value - sum(terms))
    terms.sort(key=lambda term: (term.is_number(), not term.symbols() & _LEADING))
    terms.sort(key=lambda term: term.numerator.leading_coefficient() < 0)
    return add(*(term.to_expr() for term in terms))
