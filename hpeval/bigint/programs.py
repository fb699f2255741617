"""Recurrences as the kernel takes them: polynomials by their finite differences, and rules that use them."""

from array import array
from collections.abc import Iterable, Sequence
from itertools import accumulate, pairwise
from typing import TypeAlias

from flint import fmpz_poly
from gmpy2 import mpz

from hpeval.bigint.native import kernel

Rule: TypeAlias = tuple[int, int, int, int]


def finite_differences(polynomial: fmpz_poly, start: int, step: int, count: int) -> list[mpz]:
    """The finite differences at `start`, as many as `count` values depend on."""
    row = [mpz(int(polynomial(start + k * step))) for k in range(max(min(polynomial.length(), count), 1))]
    differences = []
    while row:
        differences.append(row[0])
        row = [after - before for before, after in pairwise(row)]
    return differences


def packed_tables(tables: Sequence[Sequence[mpz]]) -> tuple[tuple[mpz, ...], bytes]:
    """The differences of all polynomials, and where those of each start."""
    starts = array("q", accumulate(map(len, tables), initial=0))
    return tuple(difference for table in tables for difference in table), starts.tobytes()


def packed_rules(rules: Iterable[Rule]) -> bytes:
    return array("q", [word for rule in rules for word in rule]).tobytes()


class RowRecurrence:
    """A step appends `outputs` rows of integers to those before it.

    A rule (k, sign, j, back) adds to row k of the step the row that is `back` places before it, times the sign and
    polynomial j. The sum is divided by polynomial k, and each of its integers is rounded towards zero.
    """

    def __init__(self, outputs: int, tables: Sequence[Sequence[mpz]], rules: Iterable[Rule]) -> None:
        self.outputs, self._rules = outputs, packed_rules(sorted(rules))
        self.differences, self._starts = packed_tables(tables)

    @staticmethod
    def is_available() -> bool:
        return bool(kernel and kernel.has_lanes())

    def run(self, rows: Sequence[mpz], width: int, steps: int) -> list[mpz]:
        """The rows that the next steps append to these. Both lists hold one row after the other."""
        program = self.differences, self._starts, self._rules
        result, differences = kernel.extend_rows(steps, *program, self.outputs, width, tuple(rows))
        self.differences = tuple(differences)
        return result
