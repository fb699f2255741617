"""Buchberger's algorithm for left submodules of a free module over an Ore algebra.

A monomial is a position and the exponents of the generators and of the variables that are kept polynomial; its
coefficient is rational in the other symbols. Multiplying on the left by a generator multiplies the leading
monomial by it, so S-polynomials and the chain criterion work as they do for commuting variables.
"""

from collections.abc import Callable, Iterable, Sequence
from functools import cache
from heapq import heappop, heappush
from typing import Any

from hpeval.core.fields.polynomials import common_denominator, primitive, terms_in
from hpeval.core.fields.vectors import Vector, combination
from hpeval.core.operators.algebra import OreAlgebra
from hpeval.core.operators.operator import Exponents, Operator, moved
from hpeval.errors import InputError, UnsupportedError, suggestion

Monomial = tuple[int, Exponents]
Order = str | Sequence[str | Sequence[str]]

MAX_BASIS = 2000

_ORDERS: dict[str, Callable[[Exponents], Any]] = {
    "lex": lambda exponents: exponents,
    "deglex": lambda exponents: (sum(exponents), exponents),
    "degrevlex": lambda exponents: (sum(exponents), tuple(-k for k in reversed(exponents))),
}


def order_key(order: Order, names: Sequence[str]) -> Callable[[Exponents], Any]:
    """A named order; or blocks of names, the greatest first, each by degrevlex, with the names left out last."""
    if isinstance(order, str) or not isinstance(order, Sequence):
        if order not in _ORDERS:
            raise InputError(
                f"{order!r} is no order.{suggestion(str(order), _ORDERS)} Choose from {', '.join(_ORDERS)}."
            )
        return _ORDERS[order]
    blocks = [
        list(map(str, block)) if isinstance(block, list | tuple) else str(block).split() for block in order
    ]
    listed = [name for block in blocks for name in block]
    if not set(listed) <= set(names) or len(set(listed)) != len(listed):
        raise InputError(f"an order lists each of {', '.join(names)} at most once; not {order!r}.")
    places = [
        [names.index(name) for name in block] for block in (*blocks, [n for n in names if n not in listed])
    ]
    return lambda exponents: [_ORDERS["degrevlex"](tuple(exponents[j] for j in block)) for block in places]


def divides(small: Exponents, large: Exponents) -> bool:
    return all(a <= b for a, b in zip(small, large))


class Basis:
    """The reduced Groebner basis of some rows of operators. Earlier positions are greater than later ones."""

    def __init__(
        self,
        algebra: OreAlgebra,
        rows: Iterable[Sequence[Operator]],
        order: Order,
        polynomial: Sequence[str] = (),
    ) -> None:
        self.algebra, self.polynomial = algebra, tuple(polynomial)
        self.names = (*algebra.names, *polynomial)
        by_exponents = order_key(order, self.names)
        self._key = cache(lambda monomial: (-monomial[0], by_exponents(monomial[1])))
        # By leading monomial, the monic elements and their known left multiples.
        self._multiples: dict[Monomial, dict[Exponents, Vector]] = {}
        self.leading: list[Monomial] = []
        self._complete([self.encode(_cleared(row)) for row in rows])

    def encode(self, row: Sequence[Operator]) -> Vector:
        return {
            (position, (*key, *powers)): c
            for position, operator in enumerate(row)
            for key, value in operator.terms.items()
            for powers, c in terms_in(value, self.polynomial).items()
        }

    def decode(self, element: Vector, length: int = 1) -> list[Operator]:
        row, count = [self.algebra(0)] * length, len(self.algebra.names)
        for (position, exponents), value in element.items():
            for name, times in zip(self.polynomial, exponents[count:]):
                value *= self.algebra.field.gen(name) ** times
            row[position] += self.algebra.from_terms({exponents[:count]: value})
        return row

    def rows(self, length: int = 1) -> list[list[Operator]]:
        """In increasing order, with coprime coefficients that have no denominators."""
        rows = []
        for lead in self.leading:
            element = self._multiple(lead, lead)
            keys = sorted(element, key=self._key)
            rows.append(self.decode(dict(zip(keys, primitive(element[key] for key in keys))), length))
        return rows

    def reduce(self, element: Vector) -> Vector:
        """The normal form."""
        rest, remainder = dict(element), {}
        while rest:
            top = max(rest, key=self._key)
            lead = next((m for m in self.leading if m[0] == top[0] and divides(m[1], top[1])), None)
            if lead is None:
                remainder[top] = rest.pop(top)
            else:
                multiple = self._multiple(lead, top)
                rest = combination([1, -rest[top] / multiple[top]], [rest, multiple])
        return remainder

    def _multiple(self, lead: Monomial, target: Monomial) -> Vector:
        """The left multiple, by a monomial, of the element with one leading monomial that has the other."""
        known = self._multiples[lead]
        reached = list(lead[1])
        element = known[lead[1]]
        for place, goal in enumerate(target[1]):
            while reached[place] < goal:
                reached[place] += 1
                if tuple(reached) not in known:
                    known[tuple(reached)] = self._times(place, element)
                element = known[tuple(reached)]
        return element

    def _times(self, place: int, element: Vector) -> Vector:
        raised = {monomial: (monomial[0], moved(monomial[1], place, 1)) for monomial in element}
        if place >= len(self.algebra.names):
            return {raised[monomial]: value for monomial, value in element.items()}
        generator, parts = self.algebra.generators[place], []
        name = generator.variable
        for monomial, value in element.items():
            if name not in self.polynomial:
                parts.append(dict(zip((raised[monomial], monomial), generator.commute(value))))
                continue
            slot = self.names.index(name)
            degree = monomial[1][slot]
            images = generator.commute(value * self.algebra.field.gen(name) ** degree)
            for (position, exponents), image in zip((raised[monomial], monomial), images):
                coefficients = enumerate(image.coefficients(name))
                parts.append({(position, moved(exponents, slot, j - degree)): c for j, c in coefficients})
        return combination([1] * len(parts), parts)

    def _complete(self, elements: list[Vector]) -> None:
        """Take pairs by least sugar, which is the degree that they would have if the input were homogeneous."""
        queue: list[tuple[int, Any, Monomial, Monomial]] = []
        sugar: dict[Monomial, int] = {}

        def insert(element: Vector, degree: int) -> None:
            if not (element := self.reduce(element)):
                return
            lead = max(element, key=self._key)
            self._multiples[lead] = {lead[1]: combination([1 / element[lead]], [element])}
            sugar[lead] = max(degree, *(sum(exponents) for _, exponents in element)) - sum(lead[1])
            if len(sugar) > MAX_BASIS:
                raise UnsupportedError(
                    f"the Groebner basis is past the limit of {MAX_BASIS} elements. Try another order."
                )
            for other in self.leading:
                if other[0] == lead[0]:
                    meet = _meet(lead, other)
                    heappush(
                        queue, (max(sugar[lead], sugar[other]) + sum(meet[1]), self._key(meet), lead, other)
                    )
            self.leading = [m for m in self.leading if m[0] != lead[0] or not divides(lead[1], m[1])] + [lead]
            self.leading.sort(key=self._key)

        for element in sorted(filter(None, elements), key=lambda element: max(map(self._key, element))):
            insert(element, 0)
        done: set[frozenset[Monomial]] = set()
        while queue:
            degree, _, left, right = heappop(queue)
            meet = _meet(left, right)
            between = (m for m in sugar if m[0] == meet[0] and divides(m[1], meet[1]))
            if not any({frozenset((m, left)), frozenset((m, right))} <= done for m in between):
                first, second = self._multiple(left, meet), self._multiple(right, meet)
                insert(combination([second[meet], -first[meet]], [first, second]), degree)
            done.add(frozenset((left, right)))
        for lead in self.leading:
            tail = {m: value for m, value in self._multiple(lead, lead).items() if m != lead}
            self._multiples[lead] = {lead[1]: {lead: self.algebra.field.one} | self.reduce(tail)}


def _meet(left: Monomial, right: Monomial) -> Monomial:
    return left[0], tuple(map(max, left[1], right[1]))


def _cleared(row: Sequence[Operator]) -> list[Operator]:
    multiple = common_denominator(value for operator in row for value in operator.terms.values())
    return [operator.algebra(multiple) * operator for operator in row]
