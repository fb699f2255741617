"""A right factor, or the proof that there is none; and from that, a product of irreducible factors.

The orders that the p-curvature leaves are tried with the smallest exterior power first. The candidates are the root of
a power, the basis of a family's solutions, the singular elements of the eigenring, and the points that obey Pluecker's
relations. A candidate counts only through its greatest common right divisor with the operator.
"""

from collections.abc import Iterator
from functools import cached_property
from math import comb

from hpeval.core.errors import brief, undecided_zero
from hpeval.core.fields.field import symbols_of
from hpeval.core.fields.linear import Row, dot
from hpeval.core.fields.polynomials import (
    coefficient,
    factors,
    polynomial_in,
    rational_roots,
    symbol,
    valuation,
)
from hpeval.core.fields.radicals import looks_zero, related_symbols
from hpeval.core.operators.morphisms import rewritten
from hpeval.core.operators.operator import Operator
from hpeval.core.solving.factoring.curvature import possible_orders
from hpeval.core.solving.factoring.eigenring import EIGENVALUE, Eigenring
from hpeval.core.solving.factoring.exponents import Exponents
from hpeval.core.solving.factoring.exterior import Family, families
from hpeval.core.solving.factoring.powers import power_root
from hpeval.core.solving.factoring.quadrics import Points
from hpeval.core.solving.factoring.types import LocalData
from hpeval.core.solving.factoring.valuations import Valuations
from hpeval.errors import InputError, UnsupportedError

MAX_FACTORED_ORDER = 30
MAX_FAMILY_DIMENSION = 12

_SMALL_FAMILY = 6  # For a larger one, the eigenring is quicker than a Groebner basis.


def right_factor(operator: Operator) -> Operator | None:
    """A normalised right factor of an order between 1 and the operator's less 1. None proves that there is none."""
    found = Search(plain_form(operator)).right_factor()
    return found and rewritten(found, operator.algebra).normalize()


def factor(operator: Operator) -> list[Operator]:
    """Normalised irreducible operators whose product is this one, up to a rational left factor."""
    plain_form(operator)
    found: list[Operator] = []
    carried = operator.algebra(1)
    for each in reversed(_split(operator) if operator.order() else []):
        found.insert(0, (each := each * carried).normalize())
        carried = each // found[0]
    return found


def _split(operator: Operator) -> list[Operator]:
    """Their product is exactly the operator."""
    if (right := right_factor(operator)) is None:
        return [operator]
    left, rest = operator.quo_rem(right)
    if rest:
        raise UnsupportedError("a factor failed its check. This is a fault of hpeval: please report it.")
    return _split(left) + _split(right)


def plain_form(operator: Operator) -> Operator:
    """Normalised, and written with D or S."""
    if not operator:
        raise InputError("the zero operator has every right factor. Give a nonzero one.")
    if operator.kind not in ("D", "T", "S", "F"):
        raise UnsupportedError(
            f"operators in {operator.algebra.generator.name} cannot be factored. Use a derivative or a shift."
        )
    if looks_zero(top := operator.leading_coefficient().numer()):
        raise undecided_zero(top)
    return rewritten(operator, ("D" if operator.kind in "DT" else "S") + operator.variable).normalize()


class Search:
    """The factors of an operator in `plain_form`."""

    def __init__(self, operator: Operator) -> None:
        self.operator = operator
        self._doubts: list[str] = []

    @cached_property
    def local(self) -> LocalData:
        return Exponents(self.operator) if self.operator.kind == "D" else Valuations(self.operator)

    @cached_property
    def eigenring(self) -> Eigenring:
        return Eigenring(self.operator, self.local)

    def right_factor(self) -> Operator | None:
        operator, n = self.operator, self.operator.order()
        if n <= 1:
            return None
        if not operator.coefficients()[0]:
            return operator.algebra.gen()
        is_constant = operator.variable not in symbols_of(operator.coefficients())
        if found := self._of_polynomial() if is_constant else self._by_orders():
            return found
        if constants := related_symbols(symbols_of(operator.coefficients())):
            self._doubts.append(f"{constants[0]} was taken for a parameter, and a factor may need its value.")
        if self._doubts:
            raise UnsupportedError(
                f"no factor of {brief(operator)} was found, but it is not proven irreducible: {self._doubts[0]}"
            )
        return None

    def _of_polynomial(self) -> Operator | None:
        """For constant coefficients. An irreducible polynomial has conjugate solutions of distinct types."""
        prime = factors(polynomial_in(EIGENVALUE, self.operator.coefficients()), EIGENVALUE)[0][0]
        found = self.operator.algebra(prime.coefficients(EIGENVALUE))
        return found if found.order() < self.operator.order() else None

    def _by_orders(self) -> Operator | None:
        if (n := self.operator.order()) > MAX_FACTORED_ORDER:
            raise UnsupportedError(
                f"the order {n:,} is past the limit of {MAX_FACTORED_ORDER} for factoring."
            )
        for order in sorted(possible_orders(self.operator), key=lambda d: (comb(n, d), d)):
            try:
                for candidate in self._candidates(order):
                    if 0 < (found := self.operator.gcrd(candidate)).order() < n:
                        return found
            except UnsupportedError as error:
                self._doubts.append(str(error))
        return None

    def _candidates(self, order: int) -> Iterator[Operator]:
        n = self.operator.order()
        if not n % order and (root := power_root(self.operator, n // order)):
            yield root
        if comb(n, order) > 2 * n * n:  # The eigenring's system is much smaller.
            yield from self._from_eigenring
        for family in families(self.operator, self.local, order):
            yield family.simplest()
            if len(family.values) > 1:
                yield from family.operators
                yield from self._decomposable(family)

    @cached_property
    def _from_eigenring(self) -> list[Operator]:
        try:
            element = next(self.eigenring.singular_elements(), None)
        except UnsupportedError:
            return []
        return [] if element is None else [self.eigenring.operator_of(element)]

    def _decomposable(self, family: Family) -> Iterator[Operator]:
        """Infinitely many of them mean that a factor occurs several times, perhaps only over an extension of K.

        At the order 4, a quaternion field for an eigenring makes the operator the square of one of order 2 over the
        algebraic closure. If that is irreducible, a factor would give a singular element. If not, it has just one
        right factor, so the operator has one of order 1 over K, and the search for those decides.
        """
        if (size := len(family.values)) > _SMALL_FAMILY:
            yield from self._from_eigenring
        if size > MAX_FAMILY_DIMENSION:
            raise UnsupportedError(
                f"the candidates of order {family.order} span more than the limit of {MAX_FAMILY_DIMENSION} dimensions."
            )
        field, relations = self.operator.algebra.field, family.relations()

        def operators(points: Points) -> Iterator[Operator]:
            for weights in points:
                yield family.operator_of([dot(weights, column) for column in zip(*family.values)])

        yield from operators(points := Points(field, size, relations))
        if not points.is_complete:
            for form in self._extreme_coefficients(family):
                yield from operators(Points(field, size, relations, [form]))
            yield from self._from_eigenring
            if not (self.operator.order() == 4 and self.eigenring.is_quaternion_field):
                self._doubts.append("it has a repeated factor over an extension of the constants.")

    def _extreme_coefficients(self, family: Family) -> Iterator[Row]:
        """The first coefficients of the Wronskians at infinity and at the rational singular points.

        Each is a product of linear forms in the position of a repeated factor, which are often rational.
        """
        x, zero = self.operator.variable, self.operator.algebra.field.zero
        tops = [each.terms.get((family.order,), zero) for each in family.operators]
        yield [coefficient(top, x, max(each.degree(x) for each in tops)) for top in tops]
        for root in rational_roots(self.operator.leading_coefficient(), x) if any(tops) else ():
            least = min(valuation(top, (symbol(x) - root).numer()) for top in tops if top)
            yield [(top / (symbol(x) - root) ** least).substitute({x: root}) for top in tops]
