"""A whole sum or product: its terms up to some n, and the sum of their expansion from there on.

A short expansion comes first. It shows from where on the term has no pole, zero or cut, and whether the sum converges.
If the term falls fast, its bound is all that the tail needs. Otherwise a long expansion is made, farther out. Floats
choose these places and lengths; the errors are always added to the ball.
"""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import partial, reduce
from math import log2
from operator import add

from flint import acb, arb

from hpeval.analytic.exact import undefined_term
from hpeval.analytic.scalars.decisions import is_zero
from hpeval.analytic.summation.residues import Classes
from hpeval.analytic.summation.tails import convergence, euler_maclaurin
from hpeval.analytic.summation.tails.blocks import Terms, too_many_terms
from hpeval.analytic.summation.tails.elementary import log
from hpeval.analytic.summation.tails.expander import Reader, has_divergent_series
from hpeval.analytic.summation.tails.expansions import Expansion, NoExpansion
from hpeval.analytic.summation.tails.models import TooNear, Window
from hpeval.analytic.summation.tails.points import at_points, on_discs
from hpeval.analytic.summation.tails.scales import real_part
from hpeval.bigint.arb import arb_precision, from_arb, log_size, to_acb
from hpeval.bigint.ball import Enclosure, Indeterminate
from hpeval.core.errors import Unknown
from hpeval.errors import InputError, UnsupportedError
from hpeval.syntax import Expr

MAX_EXPANSION_BITS = 2**15
MAX_TAIL_START_BITS = 512
SHORT_BITS = 12

_FIRST_START = 8
_SHORT_TERMS = (8, 32)
_GUARD_BITS = 32
_TERMS_PER_BIT = 8  # So many terms take about as long as a long expansion.
_LEAST_RATIO = 8  # Of the start of the long expansion to the distance within which the term is irregular.


@dataclass(frozen=True)
class Problem:
    """A sum or product over start <= k < stop, with the ways to split it that are tried in turn.

    `constants` are the opaque ones of all those.
    """

    name: str
    splittings: tuple[Classes, ...]
    start: int
    stop: int | None
    constants: tuple[Expr, ...]


def total(problem: Problem, constants: tuple[Enclosure, ...], precision: int) -> Enclosure:
    """An enclosure of the sum or product, given those of its constants."""
    with arb_precision(working_precision(problem, precision)):
        *others, last = problem.splittings
        reader = Reader(last.index, dict(zip(problem.constants, map(to_acb, constants))))
        for classes in others:
            with suppress(NoExpansion, UnsupportedError):
                return from_arb(_Total(problem, classes, reader, precision).value())
        try:
            return from_arb(_Total(problem, last, reader, precision).value())
        except Unknown:  # A higher precision may decide it.
            raise Indeterminate("a constant in the term cannot be told from zero") from None
        except NoExpansion as reason:
            raise UnsupportedError(
                f"hpeval cannot prove that the {problem.name} converges, nor that it does not: {reason}. "
                "Write the term in a simpler form, or give it a finite upper bound."
            ) from None


def working_precision(problem: Problem, precision: int) -> int:
    """With room for rounding errors, and for telling the integers of the range apart."""
    return precision + 2 * _GUARD_BITS + max(abs(problem.start), abs(problem.stop or 0)).bit_length()


class _Total:
    def __init__(self, problem: Problem, classes: Classes, reader: Reader, precision: int) -> None:
        self.classes = classes
        self.problem, self.reader, self.precision = problem, reader, precision
        self.is_product, self.index = problem.name == "product", classes.index
        period = len(classes.terms)
        # The j for which k = period j + r is in the range in every class.
        self.start, self.stop = -(-problem.start // period), problem.stop and problem.stop // period
        self.terms = [
            Terms(
                partial(self._term, residue, at_points(term, self.index, reader.ball)),
                on_discs(term, self.index, reader.ball),
                self.is_product,
            )
            for residue, term in enumerate(classes.terms)
        ]
        self.joined = self.terms[0].joined

    def _term(self, residue: int, function: Callable[[acb], acb], j: int) -> acb:
        """Where a ball cannot tell the term from a pole, or a factor from zero, exact constants decide."""
        value = function(acb(j))
        if value.is_finite() and not (self.is_product and value.contains(0)):
            return value
        k = len(self.terms) * j + residue
        try:
            exact = self.reader.constant(self.classes.terms[residue].substitute({self.index: j}))
            return acb(0) if self.is_product and is_zero(exact) else exact.ball
        except InputError as error:
            raise undefined_term(self.index, k, str(error)) from None
        except (Indeterminate, Unknown):
            what = "zero" if value.is_finite() else "a pole"
            raise Indeterminate(f"the term at {self.index} = {k} cannot be told from {what}") from None

    def _head(self, start: int, stop: int) -> acb:
        return self.joined([terms.over(start, stop) for terms in self.terms])

    def _ends(self) -> acb:
        """The terms of the incomplete periods at both ends of the range."""
        period, first, last = len(self.terms), self.problem.start, self.problem.stop
        places = {*range(first, period * self.start)}
        if last is not None:
            places = {k for k in (*places, *range(last - last % period, last)) if first <= k < last}
        return self.joined([self.terms[k % period].value(k // period) for k in sorted(places)])

    def value(self) -> acb:
        start, stop = self.start, self.stop
        ends = self._ends()
        if stop is not None and stop - start <= _TERMS_PER_BIT * self.precision:
            return self.joined([ends, self._head(start, stop)])
        try:
            window, short = self._short_expansion()
        except (NoExpansion, Indeterminate, Unknown):
            if stop is None:
                raise
            return self.joined([ends, self._head(start, stop)])
        first = max(start, window.start)
        if stop is not None and first >= stop:
            return self.joined([ends, self._head(start, stop)])
        head = self.joined([ends, self._head(start, first)])
        if isinstance(short, convergence.TendsToZero) or (self.is_product and head.is_zero()):
            return acb(0)
        if isinstance(short, convergence.Diverges):
            raise InputError(
                f"the {self.problem.name} diverges: {short}. Give it a finite upper bound, or change its term."
            )
        sizes = (part.model.size * part.leading.size(first) for part in short.parts)
        scale = arb(1) if self.is_product else sum(sizes, head.abs_upper()).upper()
        tolerance = scale * arb(2) ** -(self.precision + _GUARD_BITS // 2)
        expansion, cut = self._tail(short, first, tolerance)
        values = [head, self._head(first, cut)]
        if cut != stop:
            tail = euler_maclaurin.tail_sum(expansion, cut, stop, tolerance)
            values.append(tail.exp() if self.is_product else tail)
        result = self.joined(values)
        return acb(result.real) if self._is_real(head, short.window) else result

    def _is_real(self, head: acb, window: Window) -> bool:
        """A product of negative factors is real although its logarithm is not."""
        terms = self.classes.terms
        return head.imag.is_zero() and all(self.reader.expansion(term, window).is_real for term in terms)

    def _expansion(self, window: Window) -> Expansion:
        """Of what is to be summed. If the range is infinite, the sum is proven to converge."""
        classes = [self.reader.expansion(term, window) for term in self.classes.terms]
        if self.stop is not None:
            return reduce(add, map(log, classes) if self.is_product else classes)
        return convergence.summable_logarithm(classes) if self.is_product else convergence.summable(classes)

    def _short_expansion(self) -> tuple[Window, Expansion | convergence.Diverges | convergence.TendsToZero]:
        """The nearest window in which the term has an expansion, and that, or what it shows instead."""
        failure = NoExpansion("it is too far from its behaviour at infinity")
        for terms in _SHORT_TERMS:
            for start in tail_starts(self.stop):
                window = Window(start, terms, SHORT_BITS)
                try:
                    return window, self._expansion(window)
                except (convergence.Diverges, convergence.TendsToZero) as verdict:
                    return window, verdict
                except TooNear:
                    continue
                except NoExpansion as reason:
                    failure = reason
                    break
            else:
                break
        raise failure

    def _tail(self, short: Expansion, first: int, tolerance: arb) -> tuple[Expansion, int]:
        """An expansion, and the n from which its sum is accurate."""
        is_smooth = any(map(euler_maclaurin.is_smooth, short.parts))
        may_expand = is_smooth and self.precision <= MAX_EXPANSION_BITS
        cheap = max(first, _LEAST_RATIO * short.window.start // 2) + _TERMS_PER_BIT * self.precision
        for n in self._cuts(first):
            if n == self.stop or euler_maclaurin.is_negligible(short, n, tolerance):
                return short, n
            if n > cheap and may_expand:
                break
            if (
                n > 8 * cheap
                and is_smooth
                and not any(part.monomial.exponential_trend for part in short.parts)
            ):
                raise UnsupportedError(
                    f"a {self.problem.name} of such slowly falling terms is limited to about "
                    f"{MAX_EXPANSION_BITS * 3 // 10:,} digits. Ask for fewer."
                )
        expansion = self._long_expansion(short, first)
        cuts = self._cuts(max(first, expansion.window.start))
        stop = self.stop
        return expansion, next(
            n for n in cuts if n == stop or euler_maclaurin.is_accurate(expansion, n, tolerance)
        )

    def _cuts(self, n: int) -> Iterator[int]:
        """Places from n on at which the tail may start. The last is the end of the range."""
        stop = self.stop
        limit = n.bit_length() + MAX_TAIL_START_BITS
        while stop is None or n < stop:
            yield n
            n += n // 8 if n < 2**20 else n
            if stop is None and n.bit_length() > limit:
                raise too_many_terms()
        yield stop

    def _long_expansion(self, short: Expansion, first: int) -> Expansion:
        bits, near = self.precision + _GUARD_BITS, short.window.start // 2
        if has_divergent_series(self.classes.terms[0], self.index):
            near = max(near, bits // 24)  # Stirling's series must still fall at its last term.
        degree = max(2 ** min(log_size(real_part(part.leading.power).max(0)), 12) for part in short.parts)
        for _ in range(MAX_TAIL_START_BITS):
            start = max(
                _LEAST_RATIO * near, min(_LEAST_RATIO**2 * near, _TERMS_PER_BIT * bits), 2 * bits, first
            )
            terms = int(bits / (log2(start) - log2(near)) + degree) + short.window.terms
            try:
                return self._expansion(Window(start, terms, bits))
            except TooNear:
                near *= 2
        raise too_many_terms()


def tail_starts(stop: int | None) -> Iterator[int]:
    """The places from which a short expansion is tried."""
    start = _FIRST_START
    while start.bit_length() <= MAX_TAIL_START_BITS and (stop is None or start < stop):
        yield start
        start *= 2 if start < 2**12 else 2 ** (start.bit_length() // 6)
