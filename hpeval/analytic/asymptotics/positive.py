"""Infinite continued fractions whose terms are not rational functions, but are positive from some index on.

The convergents of such a tail lie alternately above and below all later ones. They converge if the sum of the
sqrt(b(k) b(k + 1)/a(k + 1)) diverges (A. Pringsheim), which an expansion on one class of k shows.
"""

from functools import partial
from typing import Any

from flint import acb

from hpeval.analytic.asymptotics.expander import Expander, Setting
from hpeval.analytic.asymptotics.numeric import numeric
from hpeval.analytic.asymptotics.poles import Range
from hpeval.analytic.asymptotics.scales import Scale
from hpeval.analytic.evaluator import Evaluator
from hpeval.analytic.exact import exact_value
from hpeval.analytic.summation.residues import residue_classes
from hpeval.bigint.arb import arb_precision, from_arb, log_size
from hpeval.bigint.ball import Enclosure
from hpeval.core.errors import Unknown
from hpeval.enclosures import enclose
from hpeval.errors import UnsupportedError
from hpeval.functions.record import NoValue
from hpeval.splitting.tasks import Task
from hpeval.syntax import Expr, Symbol

MAX_POSITIVE_TERMS = 2**17

_GUARD_BITS, _MOST_SPARE_BITS = 48, 1400


def positive_fraction(evaluator: Evaluator, a: Expr, b: Expr, index: str, start: int) -> Expr:
    """A node that encloses the value, or Unknown."""
    setting, first = Setting(evaluator, index), start
    for term in (a, b):
        classes = residue_classes(term, index).terms
        for residue, part in enumerate(classes):
            steps = Range(setting.constants, index, -((residue - start) // len(classes)))
            steps.require_defined(part)
            first = max([first, *(len(classes) * j + residue + 1 for j in steps.not_positive(part))])
    following = (b / a).substitute({index: Symbol(index) + 1})
    if not any(_has_divergent_roots(setting, part) for part in residue_classes(b * following, index).terms):
        raise Unknown("Pringsheim's test does not show that it converges.")
    return numeric(partial(_task, a, b, index, start, first))


def _has_divergent_roots(setting: Setting, term: Expr) -> bool:
    """Whether it is at least a multiple of 1/k^2."""

    def attempt(expander: Expander) -> bool:
        scale, _, _ = expander.expand(term).factored("a term")
        return setting.scales.compare(scale, Scale.of_powers(-2)) >= 0

    return setting.at_rising_orders(attempt)


def _task(a: Expr, b: Expr, index: str, start: int, first: int, evaluator: Evaluator, bits: int) -> Task[Any]:
    evaluator.require_worthwhile(
        bits, _MOST_SPARE_BITS, "the continued fraction takes too long at this precision."
    )
    return Task(bracketed, a, b, index, start, first, bits, bits=bits, stage="series", is_whole=True)


def bracketed(a: Expr, b: Expr, index: str, start: int, first: int, precision: int) -> Enclosure:
    """Its terms are positive from `first` on. Their number is doubled until two convergents of that tail agree."""

    def folded(terms: list[tuple[acb, acb]], value: acb) -> acb:
        for top, bottom in reversed(terms):
            value = top / (bottom + value)
        return value

    def term(expr: Expr, k: int) -> acb:
        """A ball of k/3 does not show its floor."""
        ball = enclose(expr, {index: acb(k)})
        is_wide = ball.rel_accuracy_bits() < precision
        exact = exact_value(expr.substitute({index: k})) if is_wide else None
        return ball if exact is None else acb(exact)

    def terms(indices: range) -> list[tuple[acb, acb]]:
        try:
            return [(term(a, k), term(b, k)) for k in indices]
        except (NoValue, KeyError):
            raise UnsupportedError("hpeval cannot enclose the terms of the continued fraction.") from None

    with arb_precision(precision + _GUARD_BITS):
        tail = terms(range(first, first + 2))
        while len(tail) <= MAX_POSITIVE_TERMS:
            one, other = folded(tail, acb(0)).real, folded(tail[:-1], acb(0)).real
            if not log_size(one.mid() - other.mid()) > log_size(one) - precision:
                return from_arb(folded(terms(range(start, first)), acb(one.union(other))))
            tail += terms(range(first + len(tail), first + 2 * len(tail)))
    raise UnsupportedError(
        f"the continued fraction needs more than the limit of {MAX_POSITIVE_TERMS:,} terms. Ask for fewer digits, "
        "or give it quotients of polynomials for its terms, by an equivalence transformation or its even part."
    )
