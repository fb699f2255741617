"""The terms of a sequence, from a homogeneous recurrence and a source for the few that it does not determine.

The source gives the terms before the recurrence is proven to hold, and those at the breaks, where its leading
coefficient vanishes. Between two breaks the recurrence alone leads on, and a subclass may take that stretch at once.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from functools import cached_property
from itertools import count
from typing import Any, TypeAlias

from hpeval.core.fields.field import symbols_of
from hpeval.core.fields.radicals import radicals_in
from hpeval.core.formulas.constants import Constant, integer_zeros, is_zero, plain
from hpeval.core.holonomic.base import simplified
from hpeval.core.holonomic.recurrence import at_integers, weighted_sum
from hpeval.core.operators.division import with_reduced_roots
from hpeval.core.operators.operator import Operator
from hpeval.errors import InputError, UnsupportedError

MAX_STEPS = 10**6  # Taken one at a time, for one term.
MAX_SYMBOLIC_STEPS = 10**4
MAX_SOURCE_TERMS = 5000  # Each from a formula, before the recurrence takes over.
REMEMBERED_TERMS = 1000

Window: TypeAlias = list[Constant]  # As many consecutive terms as the order.
Source: TypeAlias = Callable[[int, Window], Constant]  # A term, from its index and the terms just before it.
Advance: TypeAlias = Callable[[Window, int, int], Window]  # From the window at one index to that at another.


class Stepper:
    """`operator` annihilates the terms, which are defined from the index `start` on, for every n >= `valid_from`."""

    operator: Operator
    start: int
    _gaps: set[int]  # The n past the proven start at which the operator need not hold.
    _missing: dict[int, Callable[[int], Constant]]  # Terms that were not given, and what says so.

    def _define(
        self, operator: Operator, start: int, proven: int, source: Source, breaks: Iterable[int]
    ) -> None:
        self.operator, self.start, self._source = simplified(operator), start, source
        self._order, self._proven = self.operator.order(), max(proven, start)
        self._gaps, self._missing = set(), {}
        singular = integer_zeros(self.operator.leading_coefficient(), self.operator.variable)
        self._breaks = {
            m for m in (*breaks, *(n + self._order for n in singular)) if m >= self._proven + self._order
        }
        self._weights = [at_integers(value, self.operator.variable) for value in self.operator.coefficients()]
        self._known: dict[int, Constant] = {}

    @property
    def regular_from(self) -> int:
        """From this n on, the recurrence holds and its leading coefficient is not zero, so it gives the next term.

        >>> from hpeval import PRecursive
        >>> PRecursive("(n-2)*u(n+1) = u(n)", ini="u(0)=0, u(3)=1").regular_from
        3
        """
        return max([self._proven, *(m - self._order + 1 for m in self._breaks)])

    @cached_property
    def valid_from(self) -> int:
        """The least n from which the operator annihilates the sequence.

        >>> from hpeval import PRecursive
        >>> PRecursive.from_expression("2^n + binomial(1,n)").minimal().valid_from
        2
        """
        doubtful = sorted({*range(self.start, self._proven), *self._gaps}, reverse=True)
        return next((n + 1 for n in doubtful if self.residual(n)), self.start)

    def residual(self, n: int) -> Constant:
        """The operator applied to the sequence at n, where the terms before the start count as zero.

        >>> from hpeval import PRecursive
        >>> PRecursive.from_expression("2^n").residual(-1)
        1
        """
        values = [self.value(m) if m >= self.start else 0 for m in range(n, n + self._order + 1)]
        return plain(weighted_sum(self._weights, n, values))

    def _next(self, index: int, before: Window) -> Constant:
        n = index - self._order
        if n < self._proven or index in self._breaks:
            return plain(self._source(index, before))
        return plain(-weighted_sum(self._weights[:-1], n, before) / self._weights[-1](n))

    def values(self) -> Iterator[Constant]:
        """An endless iterator over the terms from the start, in the types of the core. It keeps only the last few.

        >>> from hpeval import PRecursive
        >>> next(PRecursive.from_expression("n + 1/2").values())
        1/2
        """
        window: Window = []
        for index in count(self.start):
            yield (value := self._next(index, window))
            window = [*window, value][-self._order :] if self._order else []

    def _remembered(self, stop: int) -> Window:
        """The window just before `stop`. Threads that race here store the same values."""
        known = self._known

        def before(index: int) -> Window:
            return [known[m] for m in range(max(index - self._order, self.start), index)]

        check_steps(stop - self.start - len(known))
        if min(stop, self._proven) - self.start > MAX_SOURCE_TERMS:
            raise UnsupportedError(
                f"the recurrence is known to hold only from index {self._proven:,}, and the terms before are past "
                f"the limit of {MAX_SOURCE_TERMS:,}. Give a recurrence that has no formula on its right side."
            )
        for index in range(self.start + len(known), stop):
            known[index] = self._next(index, before(index))
        return before(stop)

    def _advance(self, window: Window, first: int, last: int) -> Window:
        if not any(window):
            return window
        names = symbols_of(self.operator.coefficients())
        if names and names == set(radicals_in(*self.operator.coefficients())):
            return self._powered(window, last - first)
        check_steps(last - first, MAX_SYMBOLIC_STEPS if names - {self.operator.variable} else MAX_STEPS)
        for index in range(first + self._order, last + self._order):
            window = [*window[1:], self._next(index, window)]
        return window

    def _powered(self, window: Window, steps: int) -> Window:
        """With constant coefficients, by a power of the shift modulo the operator."""
        check_steps(steps)
        shift, power = self.operator.algebra.gen(), self.operator.algebra(1)
        for bit in f"{steps:b}":
            square = shift ** int(bit) * power * power % self.operator
            power = with_reduced_roots(square)
        rows = ((shift**j * power % self.operator).coefficients() for j in range(self._order))
        return [plain(sum(weight * value for weight, value in zip(row, window))) for row in rows]

    def _window(self, stop: int, advance: Advance) -> Window:
        """The terms just before `stop`. Between the breaks it goes by `advance`."""
        if self.start + REMEMBERED_TERMS < (missing := min(self._missing, default=stop)) < stop:
            self._missing[missing](missing)
        reached = min(stop, self._proven + self._order)
        window = self._remembered(reached)
        for index in sorted(m for m in self._breaks if m < stop):
            window = advance(window, reached - self._order, index - self._order)
            window, reached = [*window, self._next(index, window)][1:], index + 1
        return advance(window, reached - self._order, stop - self._order)

    def stretch(self, index: int, advance: Advance) -> tuple[Window, int] | None:
        """The last consecutive terms, and their first index, from which the recurrence alone leads to this term.

        None if it gives no such term. `advance(terms, first, last)` moves consecutive terms from one first index to
        another.

        >>> from hpeval import PRecursive
        >>> PRecursive.from_expression("2^n").stretch(10, lambda terms, first, last: terms)
        ([1], 0)
        """
        if index < self._proven + self._order or index in self._breaks or not self._order:
            return None
        stop = max([self._proven + self._order, *(m + 1 for m in self._breaks if m < index)])
        return self._window(stop, advance), stop - self._order

    def value(self, index: int, advance: Advance | None = None) -> Constant:
        """The term of this index, in the types of the core. `advance` is as for `stretch`, by default one step at a
        time.

        >>> from hpeval import PRecursive
        >>> PRecursive.from_expression("1/n!").value(3)
        1/6
        """
        if index < self.start:
            raise InputError(f"the sequence starts at index {self.start}, so it has no term {index}.")
        if index < max(self.start + max(len(self._known), REMEMBERED_TERMS), self._proven + self._order):
            self._remembered(index + 1)
            return self._known[index]
        return self._next(index, self._window(index, advance or self._advance))

    def first_nonzero(self) -> int | None:
        """The index of the first term that is not zero. None proves that all are zero.

        >>> from hpeval import PRecursive
        >>> PRecursive("(n-2)*u(n+1) = u(n)", ini="u(0)=0, u(3)=1").first_nonzero()
        3
        """
        undecided = None
        for index in self._decisive_indices():
            try:
                if not is_zero(self.value(index)):
                    return index
            except UnsupportedError as error:
                undecided = undecided or error
        if undecided:
            raise undecided
        return None

    def __reduce__(self) -> tuple[Any, ...]:
        """The source, which may be any function, travels as the terms that it gives."""
        known = {}
        with suppress(InputError):
            for index in self._decisive_indices():
                known[index] = self.value(index)
        return _restored, (
            type(self),
            self.operator,
            self.start,
            self._proven,
            self._breaks,
            self._gaps,
            known,
        )

    def _decisive_indices(self) -> list[int]:
        return [*range(self.start, self._proven + self._order), *sorted(self._breaks)]


def _restored(
    kind: type[Stepper],
    operator: Operator,
    start: int,
    proven: int,
    breaks: set[int],
    gaps: set[int],
    known: dict[int, Constant],
) -> Stepper:
    def source(index: int, _: Window) -> Constant:
        if index not in known:
            raise InputError(f"the term of index {index} is missing. Add it to the initial values.")
        return known[index]

    sequence = kind.__new__(kind)
    sequence._define(operator, start, proven, source, breaks)
    sequence._gaps = gaps
    return sequence


def check_steps(steps: int, limit: int = MAX_STEPS) -> None:
    if steps > limit:
        raise UnsupportedError(
            f"this needs terms one at a time, and more than the limit of {limit:,}. Ask for less."
        )
