"""The values of the parameters at which an equation has no more solutions of a kind than it has at generic values.

Each algorithm takes the parameters for indeterminates. Its steps stay right at the values where
- no indicial polynomial vanishes, or gains a root that is the degree of a polynomial or the order of a pole;
- no root of the leading coefficient of a recurrence comes to lie a natural number of steps from one of the trailing;
- no two poles of the right side of a differential equation meet, where that raises the order of a solution's pole;
- the linear system for the coefficients keeps its rank.
These conditions suffice, and need not be necessary. Where they cannot be written, the functions raise `Unknown`.
"""

from collections.abc import Iterable, Iterator, Sequence
from itertools import combinations, product
from math import gcd

from flint import fmpq

from hpeval.core.errors import Unknown, brief
from hpeval.core.fields.field import RationalFunction, rational
from hpeval.core.fields.indices import floor_part
from hpeval.core.fields.polynomials import (
    canonical,
    coefficient,
    factors,
    leading,
    primitive,
    symbol,
    valuation,
)
from hpeval.core.fields.radicals import radicals_in, reduced, roots
from hpeval.core.formulas.conditions import Condition, compared
from hpeval.core.formulas.constants import exact
from hpeval.core.formulas.functions.enclosures import is_apart
from hpeval.core.formulas.regions.atoms import resultant
from hpeval.core.formulas.regions.inequalities import all_hold, witness
from hpeval.core.formulas.symbols import is_decisive
from hpeval.core.formulas.terms import expanded
from hpeval.core.holonomic.solutions.validity import not_zero_function, parameters_of
from hpeval.core.operators.operator import Operator
from hpeval.core.solving.indicial import EXPONENT, indicial_at, indicial_at_infinity
from hpeval.core.solving.newton import sides
from hpeval.core.solving.petkovsek import BASE, newton_polygon
from hpeval.core.solving.polynomial import ansatz
from hpeval.core.solving.rational import denominator_bound, pole_ends
from hpeval.core.solving.recurrences import twisted
from hpeval.errors import UnsupportedError
from hpeval.syntax import PI, Expr, call

_MOST_TYPES = 64


def polynomial_conditions(operator: Operator, side: RationalFunction) -> Iterator[Condition]:
    """For the polynomial solutions of operator(u) = c side, where c is a constant."""
    found = ansatz(operator, [side] if side else [], radicals=True)
    yield from _no_new_roots(found.indicial, 1)
    if radicals_in(*found.residuals):
        raise Unknown("a linear system has roots in its entries.")
    yield from _same_rank(found.residuals, operator.variable)


def rational_conditions(operator: Operator, side: RationalFunction) -> Iterator[Condition]:
    """For the rational solutions of operator(u) = c side, where c is a constant."""
    x, generator, typed = operator.variable, operator.algebra.generator, operator.coefficients()
    if radicals_in(side, *typed):
        raise Unknown("the equation has roots in its coefficients.")
    coefficients = primitive(typed)
    poles = (side * coefficients[-1] / typed[-1]).denom()
    yield from not_zero_function(typed[-1], x)
    if operator.kind == "D":
        lowered = []  # Poles of the right side where a solution's pole has a lower order.
        for prime, _ in factors(coefficients[-1] * poles, x):
            indicial, growth = indicial_at(coefficients, generator, prime)
            yield from not_zero_function(leading(prime, x), x)
            yield from _no_new_roots(_norm(indicial.numer(), prime, x), -1)
            if growth < 0 < valuation(poles, prime):
                lowered.append(prime)
        for first, second in combinations(lowered, 2):  # If they meet, the order is lowered only once.
            yield from not_zero_function(resultant(first, second, x), x)
    else:
        yield from not_zero_function(next(filter(None, typed)), x)
        trailing, trailing_poles, head, head_poles = pole_ends(coefficients, generator, poles)
        for (start, _), (stop, _) in product(
            factors(trailing * trailing_poles, x), factors(head * head_poles, x)
        ):
            yield from _no_new_roots(_norm(start.shift(x, symbol(EXPONENT)), stop, x), 1)
    yield from polynomial_conditions(operator / denominator_bound(operator, [side]), side)


def hypergeometric_conditions(operator: Operator) -> Iterator[Condition]:
    """For a recurrence to have no hypergeometric solution, if it has none at generic values.

    By Petkovsek, one would be a polynomial times a term with the ratio z A(n)/B(n), where A divides the trailing
    coefficient, B(n + order - 1) the leading one, and z comes from the Newton polygon at infinity.
    """
    n, typed, coefficients = operator.variable, operator.coefficients(), operator.normalize().coefficients()
    if not typed[0] or radicals_in(*typed):
        raise Unknown("the recurrence has no constant term, or has roots in its coefficients.")
    polygon = sides({j: -c.degree(n) for j, c in enumerate(coefficients) if c})
    for j in (0, *(side[-1] for _, side in polygon)):  # Its corners.
        yield from not_zero_function(leading(typed[j], n), n)
    tops, bottoms = (
        _divisors(coefficients[0], n),
        _divisors(coefficients[-1].shift(n, 1 - operator.order()), n),
    )
    if len(tops) * len(bottoms) > _MOST_TYPES:
        raise Unknown("the recurrence allows too many types of solution.")
    for degree, characteristic in newton_polygon(operator.normalize()):
        for base, top, bottom in product(_roots(characteristic, BASE), tops, bottoms):
            if top.degree(n) - bottom.degree(n) == degree:
                yield from polynomial_conditions(twisted(operator, base * top / bottom), rational(0))


def series_conditions(operator: Operator, has_side: bool) -> Iterator[Condition]:
    """For Frobenius's series to be a basis: exponents that do not differ by an integer must not come to do so.

    If the operator is a polynomial in x^stride and x D, only multiples of the stride matter. The exponents of a
    rational right side are integers.
    """
    x, normal, stride = operator.variable, operator.normalize(), 1
    if operator.kind == "D":
        indicial, growth = indicial_at(normal.coefficients(), operator.algebra.generator, symbol(x))
        rows = enumerate(c.coefficients(x) for c in normal.coefficients())
        stride = gcd(*(j - k - growth for k, row in rows for j, c in enumerate(row) if c))
    else:
        indicial = indicial_at_infinity(normal)[0]
    if indicial.degree(EXPONENT) < operator.order():
        raise Unknown("the singular point is irregular.")
    yield from not_zero_function(leading(indicial, EXPONENT), x)
    exponents = list(dict.fromkeys(_roots(indicial, EXPONENT)))
    for first, second in combinations(exponents, 2):
        yield from _not_integer((first - second) / stride) if stride else not_zero_function(first - second, x)
    for exponent in exponents if has_side else ():
        yield from _not_integer(exponent)


def _roots(polynomial: RationalFunction, name: str) -> Iterator[RationalFunction]:
    """Each as often as its multiplicity."""
    for prime, count in factors(polynomial, name):
        if (found := roots(prime, name)) is None:
            raise Unknown(f"the roots of {brief(prime)} cannot be written.")
        yield from found * count


def _divisors(polynomial: RationalFunction, n: str) -> list[RationalFunction]:
    """The monic ones, over the algebraic closure of the constants."""
    found = [rational(1)]
    for root in _roots(polynomial, n):
        found = list(dict.fromkeys([*found, *(reduced(each * (symbol(n) - root)) for each in found)]))
        if len(found) > _MOST_TYPES:
            raise Unknown("a coefficient has too many divisors.")
    return found


def _norm(polynomial: RationalFunction, prime: RationalFunction, x: str) -> RationalFunction:
    """It is free of x, and vanishes wherever the two have a common root."""
    return resultant(polynomial, prime, x) if polynomial.degree(x) > 0 else polynomial


def _no_new_roots(indicial: RationalFunction, sign: int) -> Iterator[Condition]:
    """That it does not vanish, and that no root which varies is 0, 1, 2, ...; or, for the sign -1, is -1, -2, ..."""
    content = leading(indicial, EXPONENT) / primitive(indicial.coefficients(EXPONENT))[-1]
    yield from not_zero_function(content, EXPONENT)
    for prime, _ in factors(indicial, EXPONENT):
        if parameters_of([prime], EXPONENT) or not is_decisive(prime):
            yield from not_zero_function(leading(prime, EXPONENT), EXPONENT)
            for root in _roots(prime, EXPONENT):
                yield from _not_integer(root if sign > 0 else -1 - root, natural=True)


def _not_integer(value: RationalFunction, natural: bool = False) -> Iterator[Condition]:
    """That it is no integer, or none of 0, 1, 2, ... A constant that is not a rational number is proven to be none."""
    value = canonical(reduced(value))
    if not parameters_of([value]):
        if not is_decisive(value) and not is_apart(call("sin", PI * value.to_expr())):
            raise UnsupportedError(
                f"cannot decide whether {brief(value)} is an integer. Write these constants in one form."
            )
        return
    if not natural:
        value *= 1 if value.numerator.leading_coefficient() > 0 else -1
        value -= floor_part(value)
    formula, is_real = expanded(value), all(name.isidentifier() and name != "i" for name in value.symbols())
    whole = call("floor", formula if is_real else call("re", formula))
    yield compared(call("abs", whole) if natural else whole, "!=", formula)


def shortened(conditions: Iterable[Condition]) -> tuple[list[Condition], list[Condition]]:
    """Those that exclude integers, less the ones that follow from others of them; and the rest.

    Two values that are no natural numbers, and add up to an integer from -1 on, are no integers.

    >>> from hpeval.core.formulas.conditions import read_conditions
    >>> shortened(read_conditions("abs(floor(a)) != a, abs(floor(-a-1)) != -a-1, abs(floor(a-2)) != a-2, b != 0"))
    ([floor(a) != a], [b != 0])
    """
    found = list(dict.fromkeys(conditions))
    natural = {c: exact(c.right) for c in found if c.left in [call("abs", f) for f in _floors(c.right)]}
    others = [c for c in found if c not in natural and c.left not in _floors(c.right)]
    for a, b in combinations(natural.values(), 2):
        if (total := (a + b).as_integer()) is not None and total >= -1:
            found += _not_integer(a)
    whole = {c: exact(c.right) for c in found if c.left in _floors(c.right)}

    def follows(a: RationalFunction) -> bool:
        multiples = ((b - m * a).as_integer() for b in whole.values() for m in (1, -1, 2, -2))
        gaps = ((b - a).as_integer() for b in natural.values())
        return any(gap is not None for gap in multiples) or any((gap or 0) > 0 for gap in gaps)

    return [*whole, *(c for c, a in natural.items() if not follows(a))], others


def are_compatible(conditions: Sequence[Condition], integral: Sequence[Condition]) -> bool:
    """Whether a point meets both lists. It is sought near one that meets the first, since a search is slow with floors.

    >>> from hpeval.core.formulas.conditions import read_conditions
    >>> are_compatible(read_conditions("integer(a)"), read_conditions("floor(a) != a"))
    False
    """
    known = witness(conditions) or {}
    names = sorted(frozenset(known).union(*(condition.symbols for condition in integral)))
    steps = (fmpq(sign * top, 97) for top in (0, 1, 97, 970) for sign in (1, -1))
    points = ({x: known.get(x, 0) + step * 3**k for k, x in enumerate(names)} for step in steps)
    return any(all_hold([*conditions, *integral], point) for point in points)


def _floors(value: Expr) -> list[Expr]:
    return [call("floor", value), call("floor", call("re", value))]


def in_words(condition: Condition) -> str:
    """A condition as text, with those that exclude integers spelt out.

    >>> from hpeval.core.formulas.conditions import read_conditions
    >>> list(map(in_words, read_conditions("floor(a) != a, abs(floor(b)) != b")))
    ['a not an integer', 'b not in {0, 1, 2, ...}']
    """
    value, floors = condition.right, _floors(condition.right)
    if condition.relation == "!=" and condition.left in floors:
        return f"{value} not an integer"
    if condition.relation == "!=" and condition.left in [call("abs", each) for each in floors]:
        return f"{value} not in {{0, 1, 2, ...}}"
    return str(condition)


def _same_rank(columns: Sequence[RationalFunction], x: str) -> Iterator[Condition]:
    """That no more of these polynomials are dependent over the constants. Each but the last needs a pivot."""
    rest = [column for column in columns if column]
    while len(rest) > 1:
        entries = (
            (c, j, k) for j, column in enumerate(rest) for k, c in enumerate(column.coefficients(x)) if c
        )
        pivot, j, k = min(
            entries, key=lambda entry: (len(entry[0].numer().symbols()), len(entry[0].numerator))
        )
        yield from not_zero_function(pivot, x)
        chosen = rest.pop(j)
        rest = [left for column in rest if (left := column - chosen * coefficient(column, x, k) / pivot)]
    for column in rest:
        yield from not_zero_function(column, x)
