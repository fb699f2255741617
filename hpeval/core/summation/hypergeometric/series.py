"""Exact values of sums with no variable left, over finite or infinite ranges.

Past the last index at which the argument of a factorial changes sign or a divisor vanishes, the term is one fixed
form. Its tail telescopes, or reduces by Gosper's algorithm to tails that are known: the classical series, and tails
met before. A tail that does not reduce becomes a new symbol, so that relations among several sums can still be seen.
"""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from hpeval.core.fields.field import RationalFunction
from hpeval.core.fields.polynomials import symbol, symbol_for
from hpeval.core.formulas.assumptions import Fact
from hpeval.core.formulas.constants import exact
from hpeval.core.formulas.terms import Form, Kernel, Reader, Region, to_formula
from hpeval.core.solving.gosper import parametrised_gosper
from hpeval.core.summation.hypergeometric.classical import Tail, classical_tails
from hpeval.core.summation.limits.convergence import Infinity, domain_of
from hpeval.core.summation.support import Sum
from hpeval.errors import HpevalError
from hpeval.syntax import INFINITY, Call, Expr, Symbol, call
from hpeval.syntax.binders import is_closed
from hpeval.syntax.indices import with_plain_indices


def telescoped_value(expr: Expr) -> Expr | None:
    """The exact value of sum(term, k, first, oo) if it converges and telescopes; None otherwise."""
    if isinstance(expr := with_plain_indices(expr), Call) and expr.name == "sum":
        with suppress(HpevalError):
            value, facts = series_value(Sum.of(expr), reduces=False)
            return value if is_closed(value) and not facts else None
    return None


def series_value(given: Sum, reduces: bool = True) -> tuple[Expr, tuple[Fact, ...]]:
    """The value of a sum with constant bounds, and what it rests on. Only if it `reduces` are classical series used."""
    series = Series(given, reduces)
    return series.at({}).to_expr(), series.domain.facts()


class Series:
    """The values of a sum at integer points of its symbols."""

    def __init__(self, given: Sum, reduces: bool = True, natural: bool = False) -> None:
        self.term, self.index, self.first, self.last = given.term, given.index, given.first, given.last
        self.reduces, self.natural = reduces, natural or (given.first is None and given.last is None)
        self.domain = domain_of()
        self._tails: dict[Kernel, list[Tail]] = {}

    def at(self, point: Mapping[str, Any]) -> Form:
        """The tails, and the finitely many terms between them."""
        first = None if self.first is None else int(exact(self.first, point).as_number().ceil())
        last = None if self.last is None else int(exact(self.last, point).as_number().floor())
        total, low, high = Form(), first, last
        if low is None:
            start, tail = self._beyond(point, -1, 1 if last is None else -last)
            total, low = total + tail, 1 - start
        if high is None:
            start, tail = self._beyond(point, 1, 1 if first is None else first)
            total, high = total + tail, start - 1
        middle = call("sum", self.term, Symbol(self.index), low, high)
        return total + Reader(Region(), point, self.natural).form(middle)

    def _beyond(self, point: Mapping[str, Any], sign: int, least: int) -> tuple[int, Form]:
        """A start, at least `least`, from which the term is one form; and the sum over sign*k >= start."""
        k, region = self.index, Region.beyond(self.index)
        form = Reader(region, {**point, k: sign * symbol(k)}, self.natural).form(self.term)
        Infinity(k, 1, self.domain).require_convergence(form)
        start = max(region.horizon(k), least)
        return start, sum((self._tail(kernel, value, start) for kernel, value in form), Form())

    def _stretch(self, kernel: Kernel, value: RationalFunction, start: int, stop: int) -> Form:
        term = Form([(kernel, value)])
        return sum((term.substitute({self.index: j}) for j in range(start, stop)), Form())

    def _tail(self, kernel: Kernel, value: RationalFunction, start: int) -> Form:
        k = self.index
        if kernel not in self._tails:
            self._tails[kernel] = list(classical_tails(kernel, value, k)) if self.reduces else []
        tails = self._tails[kernel]
        solutions = parametrised_gosper(kernel.ratio(k), [*(tail[0] for tail in tails), value], k)
        if not solutions or not solutions[-1][1][-1]:
            formula = call("sum", to_formula(Form([(kernel, value)]), k, start), Symbol(k), start, INFINITY)
            tails.append((value, start, Form.of(symbol_for(formula))))
            return tails[-1][2]
        certificate, (*weights, own) = solutions[-1]
        common = max([start, *(tail[1] for tail in tails)])
        total = -Form([(kernel, certificate)]).substitute({k: common})
        total += Infinity(k, 1, self.domain).limit(kernel, certificate) if certificate else 0
        for weight, (other, first, known) in zip(weights, tails):
            total -= (known - self._stretch(kernel, other, first, common)) * weight
        return total / own + self._stretch(kernel, value, start, common)
