"""The operator of least order that annihilates one solution f of L.

It is a right factor of L, so the types of `hpeval.core.solving.factoring` bound its degree for each order d = 1, 2, ...
Where the terms of f are short, linear algebra modulo a prime then shows that no such operator fits them, or gives one.

Otherwise: the right factors of order d are combinations of the finitely many operators R_i of one family, and each term
of the R_i(f) is a linear condition on the weights. An R found in either way is checked: L = Q R by division, and
R(f) = 0 by the initial values of that solution of Q.
"""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import islice

from hpeval.core.fields.field import rational, symbols_of
from hpeval.core.fields.polynomials import product, symbol
from hpeval.core.fields.radicals import radicals_in, related_symbols
from hpeval.core.fields.vectors import constant_relations
from hpeval.core.formulas.constants import Constant, is_zero, plain
from hpeval.core.formulas.symbols import is_decisive
from hpeval.core.holonomic.base import simplified
from hpeval.core.holonomic.guessing import KINDS, find_relation, relation_of_shape
from hpeval.core.holonomic.recurrence import at_integers, weighted_sum
from hpeval.core.operators.division import reduced_gcrd
from hpeval.core.operators.operator import Operator
from hpeval.core.solving.factoring.curvature import possible_orders
from hpeval.core.solving.factoring.exterior import families
from hpeval.core.solving.factoring.search import Search
from hpeval.core.solving.factoring.types import types
from hpeval.errors import UnsupportedError

MAX_CONDITIONS = 4000

_SPARE_CONDITIONS = 20
_MOST_UNKNOWNS = 2000
_GUESSED_TERMS = 180
_GUESSED_FROM = 7  # From this order on, a guess comes first, since there may be too many types.

Source = Callable[[int], Constant]  # The terms, or the Taylor coefficients, counted from 0.


@dataclass(frozen=True)
class Solution:
    """A function or a sequence f. `operator` is normalised, and annihilates it.

    `values` yields its terms. For an R with polynomial coefficients, `on_terms` gives a recurrence and an s such that
    the term n + s of R(f) is that recurrence applied to the terms at n. `vanishes` decides whether a solution of an
    operator is zero.
    """

    operator: Operator
    values: Iterator[Constant]
    on_terms: Callable[[Operator], tuple[Operator, int]]
    vanishes: Callable[[Operator, Source], bool]
    first: int = 0  # The index of the term that counts as 0.
    _terms: list[Constant] = field(default_factory=list)

    def term(self, k: int) -> Constant:
        self._terms.extend(islice(self.values, max(k + 1 - len(self._terms), 0)))
        return self._terms[k] if k >= 0 else 0

    def image(self, operator: Operator) -> Source:
        recurrence, lift = self.on_terms(operator)
        weights = [at_integers(c, recurrence.variable) for c in recurrence.coefficients()]

        def image_term(k: int) -> Constant:
            window = [self.term(k - lift + j) for j in range(len(weights))]
            return plain(weighted_sum(weights, self.first + k - lift, window))

        return image_term

    def divisor(self, candidate: Operator) -> Operator | None:
        """The candidate's greatest common right divisor with the operator, if that annihilates f."""
        common = reduced_gcrd(self.operator, candidate)
        left = simplified(self.operator // common).normalize()
        return common if self.vanishes(left, self.image(common)) else None

    def short_terms(self, count: int) -> list[Constant] | None:
        """The first terms, unless parameters of the operator make them long, or their constants may be related."""
        if symbols_of(self.operator.coefficients()) - {self.operator.variable}:
            return None
        terms = list(map(self.term, range(count)))
        return terms if is_decisive(product(map(symbol, symbols_of(terms)))) else None


def minimal_operator(solution: Solution, proven: bool = True) -> Operator:
    """Normalised. Unless it must be `proven` least, a search that cannot be completed gives the best found."""
    try:
        if zero := solution.divisor(solution.operator.algebra(1)):
            return zero
        constants = related_symbols(symbols_of(solution.operator.coefficients()))
        for lowered in (_guessed, _least, _with_roots):
            if solution.operator.order() > 1 and (found := lowered(solution)):
                solution = replace(solution, operator=found)
        if constants and solution.operator.order() > 1:
            raise UnsupportedError(
                f"{constants[0]} was taken for a parameter, and a factor may need its value."
            )
    except UnsupportedError as error:
        if proven:
            raise UnsupportedError(f"the least order is not proven: {error}") from None
    return solution.operator


def _guessed(solution: Solution) -> Operator | None:
    operator = solution.operator
    if operator.order() < _GUESSED_FROM or not (terms := solution.short_terms(_GUESSED_TERMS)):
        return None
    if symbols_of(terms):
        return None
    relation = find_relation(terms, KINDS[operator.kind], operator.variable, solution.first, thorough=False)
    return solution.divisor(operator.algebra(relation.polynomials)) if relation else None


def _least(solution: Solution) -> Operator | None:
    operator = solution.operator
    search, kind = Search(operator), KINDS[operator.kind]
    for order in sorted(possible_orders(operator)):
        if not (allowed := types(search.local.places(order), operator.kind)):
            continue
        unknowns = (order + 1) * ((degree := allowed[-1].degree) + 1)
        if unknowns <= _MOST_UNKNOWNS and (
            terms := solution.short_terms(unknowns + order + _SPARE_CONDITIONS)
        ):
            polynomials = relation_of_shape(terms, kind, operator.variable, solution.first, order, degree)
            if polynomials is None:
                continue
            if polynomials and (found := solution.divisor(operator.algebra(polynomials))):
                return found
        for family in families(operator, search.local, order):
            if found := _annihilator(solution, _independent(family.operators)):
                return found
    return None


def _with_roots(solution: Solution) -> Operator | None:
    """Roots among the terms may allow a lower order still, as for exp(sqrt(2) x). The eigenring finds some."""
    operator = solution.operator
    if not radicals_in(*(rational(solution.term(k)) for k in range(operator.order() + _SPARE_CONDITIONS))):
        return None
    with suppress(UnsupportedError):
        ring = Search(operator).eigenring
        return _annihilator(solution, [ring.operator_of(element) for element in ring.basis])
    return None


def _independent(operators: list[Operator]) -> list[Operator]:
    """A basis of their span over the constants."""
    relations = constant_relations([each.terms for each in operators], operators[0].variable)
    dependent = {max(j for j, weight in enumerate(relation) if weight) for relation in relations}
    return [each for j, each in enumerate(operators) if j not in dependent]


def _annihilator(solution: Solution, operators: list[Operator]) -> Operator | None:
    """A combination that annihilates the solution. None proves that none does."""
    images, size = list(map(solution.image, operators)), len(operators)
    kernel: list[list[Constant]] = [[plain(int(i == j)) for i in range(size)] for j in range(size)]
    next_check = size + _SPARE_CONDITIONS
    for k in range(MAX_CONDITIONS):
        terms = [image(k) for image in images]
        values = [plain(sum(w * term for w, term in zip(weights, terms))) for weights in kernel]
        if (j := next((j for j, value in enumerate(values) if not is_zero(value)), None)) is not None:
            pivot, divisor = kernel.pop(j), values.pop(j)
            kernel = [
                [plain(w - p * value / divisor) for w, p in zip(weights, pivot)]
                for weights, value in zip(kernel, values)
            ]
        if not kernel:
            return None
        if k == next_check:
            total = sum(
                (each * rational(w) for each, w in zip(operators, kernel[0])), solution.operator.algebra(0)
            )
            if found := solution.divisor(total):
                return found
            next_check *= 2
    raise UnsupportedError(f"an operator is not decided by the limit of {MAX_CONDITIONS:,} terms.")
