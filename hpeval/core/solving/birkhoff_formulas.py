"""The formal solutions of a recurrence at infinity, as formulas: one for each conjugate of a family."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cache, partial
from math import factorial

from flint import fmpq

from hpeval.core.operators.operator import Operator
from hpeval.core.solving.birkhoff import Element, Family, families
from hpeval.core.solving.formal_conjugates import BaseField, power_of, written_at
from hpeval.core.solving.frobenius import Logs
from hpeval.core.solving.indicial import standard_form
from hpeval.core.solving.series import check_terms
from hpeval.errors import InputError, UnsupportedError
from hpeval.syntax import ONE, ZERO, Expr, Symbol, add, call, mul

MAX_ASYMPTOTIC_TERMS = 200
MAX_RESONANCE = 200  # The greatest distance between two exponents of one family, in powers of t.


@dataclass(frozen=True, eq=False)
class Branch:
    """One conjugate of a family: n!^kappa rho^n exp(sum of c n^s) n^alpha times series in t = n^(-1/ramification).

    `height` and `places` are those of the family.
    """

    kappa: fmpq
    rho: Expr
    exponential: tuple[tuple[fmpq, Expr], ...]
    alpha: Expr
    ramification: int
    height: int
    places: tuple[tuple[int, int], ...]
    _series: Callable[[int], list[list[Logs]]]
    _written: Callable[[Element], Expr]

    def series(self, length: int) -> list[list[list[Expr]]]:
        """At [i][m][k], the coefficient of t^m log(n)^k / k! in the solution of the i-th place."""
        if self.places[-1][0] > MAX_RESONANCE:
            raise UnsupportedError(
                f"two exponents of the recurrence differ by more than the limit of {MAX_RESONANCE} steps."
            )
        return [
            [[*map(self._written, logs), *[ZERO] * (len(self.places) - len(logs))] for logs in solution]
            for solution in self._series(length)
        ]


def branches(operator: Operator) -> list[Branch]:
    """The formal solutions of a recurrence in groups, each with the same growth up to powers of t and of log(n).

    >>> from hpeval.core import OreAlgebra
    >>> [(str(b.rho), str(b.alpha), len(b.places)) for b in branches(OreAlgebra("Sn")("(n+2)*Sn - (4*n+2)"))]
    [('4', '-3/2', 1)]
    """
    operator = standard_form(operator).normalize()
    if operator.algebra.generator.kind != "S":
        raise InputError(f"{operator} is not the operator of a recurrence.")
    rows = [c.coefficients(operator.variable) for c in operator.coefficients()]
    base = BaseField([c for row in rows for c in row])
    found = families(base.field, [list(map(base.element, row)) for row in rows])
    return [
        branch
        for family in found
        for branch in _conjugates(
            family, (partial(written_at, generator=each) for each in base.conjugates(family.twisted.field))
        )
    ]


def _conjugates(family: Family, writers: Iterable[Callable[[Element], Expr]]) -> Iterable[Branch]:
    twisted, series = family.twisted, cache(family.series)
    for written in writers:
        exponential = tuple((s, written(c)) for s, c in twisted.exponential)
        shape = twisted.ramification, family.height, family.places
        yield Branch(
            twisted.kappa, written(twisted.rho), exponential, written(family.alpha), *shape, series, written
        )


@dataclass(frozen=True)
class AsymptoticSolution:
    """n!^kappa * rho^n * exp(exponential) * n^exponent * series, for the `variable` n.

    `series` starts with a power of log(n), and goes on in powers of n^(-1/ramification).
    """

    kappa: fmpq
    rho: Expr
    exponential: Expr
    exponent: Expr
    ramification: int
    series: Expr
    variable: Expr

    @property
    def formula(self) -> Expr:
        n = self.variable
        growth = ONE if self.exponential == ZERO else call("exp", self.exponential)
        powers = (
            power_of(call("factorial", n), self.kappa),
            power_of(self.rho, n),
            growth,
            power_of(n, self.exponent),
        )
        return mul(*powers, self.series)

    def __str__(self) -> str:
        return str(self.formula)


def asymptotic_solutions(operator: Operator, terms: int = 8) -> list[AsymptoticSolution]:
    """A basis of formal solutions of a recurrence as n tends to infinity. The series may diverge.

    Each is cut before n^-terms times its first term. Parameters are taken to be generic. There are as many as the
    order, less the number of the lowest shifts that do not occur.

    >>> from hpeval.core import OreAlgebra
    >>> for solution in asymptotic_solutions(OreAlgebra("Sn")("Sn^2 - Sn - (n+1)"), 1):
    ...     print(solution)
    n!^(1/2)*exp(n^(1/2))/n^(1/4)*(1+7/(24*n^(1/2)))
    n!^(1/2)*(-1)^n*exp(-n^(1/2))/n^(1/4)*(1-7/(24*n^(1/2)))
    """
    check_terms(terms, MAX_ASYMPTOTIC_TERMS)
    n, found = Symbol(operator.variable), []
    for branch in branches(operator):
        q = branch.ramification
        exponential = add(*(c * n**s for s, c in branch.exponential))
        for (first, log), solution in zip(branch.places, branch.series(branch.places[-1][0] + q * terms)):
            parts = (
                mul(
                    c,
                    fmpq(factorial(log), factorial(k)),
                    power_of(call("log", n), k),
                    power_of(n, fmpq(-m, q)),
                )
                for m, logs in enumerate(solution[first : first + q * terms])
                for k, c in reversed(list(enumerate(logs)))
                if c != ZERO
            )
            exponent = branch.alpha - fmpq(first, q) if first else branch.alpha
            found.append(
                AsymptoticSolution(branch.kappa, branch.rho, exponential, exponent, q, add(*parts), n)
            )
    return found
