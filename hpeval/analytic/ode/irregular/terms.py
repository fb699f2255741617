"""The terms of a formal series as balls, by its recurrence: the sum of P_j(n + S) c[n - j] is zero.

A term is the list of the coefficients of log(w)^k / k!, and (S c)[k] = c[k + 1].
"""

from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from itertools import count

from flint import acb, acb_poly

from hpeval.analytic.ode.embeddings import Values
from hpeval.core.solving.frobenius import Logs

Vector = list[acb]


def enclosed_head(values: Values, head: Sequence[Logs]) -> list[Vector]:
    """Exact terms as balls, all with the same number of logarithms."""
    logs = max(map(len, head))
    return [[*map(values, term), *[acb(0)] * (logs - len(term))] for term in head]


class Recursion:
    """Works at Arb's current precision."""

    def __init__(self, polynomials: Sequence[acb_poly], logs: int) -> None:
        self.logs, self.length = logs, len(polynomials) - 1
        self._taylor = [[polynomial] for polynomial in polynomials]
        for row in self._taylor:
            for k in range(1, logs):
                row.append(row[-1].derivative() * (acb(1) / k))

    def earlier(self, n: int, newest_first: Iterable[Vector], skipped: int = 0) -> Vector:
        """The sum over j > skipped of P_j(n + S) c[n - j]."""
        total = [acb(0)] * self.logs
        for row, term in zip(self._taylor[1 + skipped :], newest_first):
            for shift, polynomial in enumerate(row):
                value = polynomial(n)
                for k in range(self.logs - shift):
                    total[k] += value * term[k + shift]
        return total

    def continued(self, head: Sequence[Vector]) -> Iterator[Vector]:
        """All terms. The first polynomial has no root past the head."""
        yield from head
        window = deque(head, self.length)
        for n in count(len(head)):
            first, *others = (polynomial(n) for polynomial in self._taylor[0])
            term: Vector = []
            for value in reversed(self.earlier(n, reversed(window))):
                term.insert(0, -sum((a * b for a, b in zip(others, term)), value) / first)
            window.append(term)
            yield term
