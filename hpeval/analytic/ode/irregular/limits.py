"""The constant term of a solution at an irregular or infinite end, and the proof that a solution has no limit there.

The solution is continued to a point T of the ray. There the concomitant [z, y] with a dual formal solution z differs
from the coefficient that z stands for by at most Y times the norm of L* z, where Y is the bound of `remainders`.
"""

from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import cache
from math import ceil, factorial, log10
from typing import Any

from flint import acb, acb_mat, arb, fmpq, fmpz

from hpeval.analytic.algebraic.numbers import Gaussian, Numeric, Point, as_ball, numeric
from hpeval.analytic.evaluator import Evaluator
from hpeval.analytic.ode.expansion import Matrix, as_acb_mat, as_matrix
from hpeval.analytic.ode.irregular.dual import Dual
from hpeval.analytic.ode.irregular.ends import End, Term
from hpeval.analytic.ode.irregular.rays import depth_of
from hpeval.analytic.ode.irregular.remainders import BOUND_BITS, Bound, Remainders, least_cut, order_of_growth
from hpeval.bigint import ball
from hpeval.bigint.arb import arb_precision, disc, from_arb, log_size, to_acb, to_arb
from hpeval.bigint.ball import Enclosure, Indeterminate
from hpeval.errors import UnsupportedError
from hpeval.splitting import arithmetic
from hpeval.splitting.tasks import Task, product_seconds

MAX_DEPTH = 2**12
# Of exp|Q| where the path stops. It is less where the time is quadratic, and rises with each bit of precision.
MAX_PHASE_BITS, _INEXACT_PHASE_BITS, _PHASE_PER_BIT = 2**21, 2**17, 256

# The solution's Taylor coefficients at a point, to a precision. The last argument is what each step that passes
# through the centre of its disk may lose besides.
Carry = Callable[[Point, int, int], Task[Matrix]]

_CHECKED_BITS, _MOST_EXTRA_LOSS = 1024, 8
_SPARE_TERMS = 8  # For each unit of the rank.
_DECISION_BITS = (16, 80, 320)
_MOST_DECISION_WORK = 2**15  # For the later attempts: of |Q(T)| in bits, and of the terms in all series.


class Limits:
    """What the solutions of one equation have in common at one end."""

    def __init__(self, end: End) -> None:
        self.end = end
        self.suspects = [term for term in end.terms if not term.has_limit]
        self.dual = cache(Dual)
        self._remainders: dict[tuple[int, int], Remainders] = {}
        self._extra_loss = 0.0  # In units of |Q(T)|.

    def _cut_at(self, evaluator: Evaluator, cut: int, bits: int = 0) -> Remainders:
        if (cut, bits) not in self._remainders:
            self._remainders[cut, bits] = Remainders(evaluator, self.end, cut, bits)
        return self._remainders[cut, bits]

    def _first_bound(self, remainders: Remainders, depth: float, bits: int = 0) -> tuple[fmpq, Bound]:
        """About the greatest T below 2^-depth with a bound whose residuals are below 2^-bits."""
        step = 1 / (8 * max(self.end.rank, 1))
        while depth < MAX_DEPTH + self.end.least_depth:
            bound = remainders.bound(t := self.end.ray.parameter(depth))
            if bound and log_size(max(bound.residuals)) <= -bits:
                return t, bound
            depth, step = depth + step, step * 17 / 16
        raise UnsupportedError(
            f"the formal solutions at {self.end.ray.name} give no bound within the limit of 2^-{MAX_DEPTH} of it."
        )

    def bound_at(self, evaluator: Evaluator, t: fmpq) -> Bound | None:
        return self._cut_at(evaluator, least_cut(self.end) + _SPARE_TERMS * max(self.end.rank, 1)).bound(t)

    def matching(self, evaluator: Evaluator, depth: float) -> tuple[fmpq, Bound]:
        """A T near 2^-depth if that has a bound. The series are lengthened for as long as that brings T much nearer."""
        cut, rank = least_cut(self.end), max(self.end.rank, 1)
        more = _SPARE_TERMS * rank
        best = self._first_bound(self._cut_at(evaluator, cut + more), depth)
        while depth_of(best[0]) > depth + 1 / rank and more < 256 * rank:
            more *= 3
            found = self._first_bound(self._cut_at(evaluator, cut + more), depth)
            if found[0] <= best[0]:
                break
            best = found
        return best

    def matching_for(
        self, evaluator: Evaluator, terms: Sequence[Term], precision: int
    ) -> tuple[fmpq, Bound, int]:
        """A T at which the duals of these terms give this precision, its bound, and the precision to work at."""

        def depth(bits: int) -> float:
            return max(self.dual(term).depth(bits, self.end.least_depth) for term in terms)

        accuracy = precision + self.slack(depth(precision))
        t, bound = self.matching(evaluator, depth(accuracy))
        self.require_reach(t, precision)
        return t, bound, max(accuracy, precision + self.slack(depth_of(t)))

    def slack(self, depth: float) -> int:
        """The bits by which the weights of a bound, and the derivatives that they multiply, may exceed 1."""
        end = self.end
        return 16 + ceil((len(end.terms) * end.rank + order_of_growth(end)) * (max(depth, 0) + 2))

    def derivatives(self, evaluator: Evaluator, carry: Carry, t: fmpq, precision: int) -> Task[Matrix]:
        """A loss in proportion to |Q(T)| grows with the precision, so a large one must be found while that is low."""
        while precision <= _CHECKED_BITS and self._extra_loss < _MOST_EXTRA_LOSS:
            task = self._continued(evaluator, carry, t, precision)
            with suppress(Indeterminate):
                values = [to_acb(y) for (y,) in evaluator.force(task)]
                error = max(log_size(y.rad()) for y in values)
                if error < max(0, *map(log_size, values)) - precision * 2 // 3:
                    return task
            self._extra_loss = 2 * self._extra_loss or 0.5
        return self._continued(evaluator, carry, t, precision)

    def _is_exact(self, t: fmpq) -> bool:
        return not self.end.equation.constants and isinstance(self.end.point(t), Gaussian)

    def _continued(self, evaluator: Evaluator, carry: Carry, t: fmpq, precision: int) -> Task[Matrix]:
        """Errors grow as the largest solution does, and those of inexact numbers as the largest term of a series.

        A product tree loses a small part of that too. A step that is inverted loses the spread of the solutions.
        """
        end = self.end
        growth, decay, size = end.exponential_bits(t)
        loss = growth + ceil(size * ((1 / 24 if self._is_exact(t) else 1) + self._extra_loss))
        taylor = carry(end.point(t), precision + loss, (growth + decay) // 2)
        return self.from_taylor(evaluator, taylor, t, precision)

    def from_taylor(
        self, evaluator: Evaluator, taylor: Task[Matrix], t: fmpq, precision: int
    ) -> Task[Matrix]:
        """The (t d/dt)^i y, from the Taylor coefficients at the same point."""
        end = self.end
        offset = numeric(evaluator, end.ray.offset(t, end.ramification), precision)
        bits = precision * len(end.terms)
        return Task(
            _euler_derivatives,
            taylor,
            offset,
            end.power,
            precision,
            bits=bits,
            stage="continuation",
            is_whole=True,
        )

    def require_reach(self, t: fmpq, precision: int) -> None:
        most = MAX_PHASE_BITS if self._is_exact(t) else _INEXACT_PHASE_BITS
        if (size := self.end.exponential_bits(t)[2]) > most + _PHASE_PER_BIT * precision:
            raise UnsupportedError(
                f"the formal solutions at {self.end.ray.name} serve only after an oscillation or growth exp(Q) with "
                f"|Q| near 10^{log10(size):.0f}, which is past the limit. That comes of a distant singular "
                "point or vertex, or of very different rates in the equation."
            )

    def constant_term(
        self, evaluator: Evaluator, carry: Carry, precision: int, finite_part: bool, is_real: bool
    ) -> Task[Any]:
        """Of a solution that is not exponentially large. If it has a limit, only the term 1 + ... adds to it."""
        terms = [term for term in self.end.terms if finite_part or term.is_constant]
        shares = [(term, self._share(evaluator, term, precision)) for term in terms if term.constant_terms]
        tasks = [
            self._coefficient(evaluator, carry, term, share, precision, is_real)
            for term, share in shares
            if not share.is_zero()
        ]
        if len(tasks) > 1:
            return arithmetic.add(tasks, precision)
        return tasks[0] if tasks else arithmetic.constant(ball.ZERO)

    def _share(self, evaluator: Evaluator, term: Term, precision: int) -> acb:
        """The constant term of a formal solution, in the distance |direction| t^power and its logarithm."""
        values = term.embedding.values(evaluator, 2 * precision)
        log_length = self.end.ray.log_length(evaluator, 2 * precision)
        with arb_precision(2 * precision):
            shift = -log_length * term.family.stride / self.end.power
            return sum(
                (values(c) * shift**k / factorial(k) for k, c in enumerate(term.constant_terms)), acb(0)
            )

    def _coefficient(
        self, evaluator: Evaluator, carry: Carry, term: Term, share: acb, precision: int, is_real: bool
    ) -> Task[Any]:
        """The term's coefficient in the solution, times its share. Its exponent is an integer, and at most 0."""
        t, bound, accuracy = self.matching_for(evaluator, [term], precision)
        with arb_precision(accuracy):
            factor = from_arb(share / acb(t ** term.exact_exponent.as_number().p))
        return Task(
            _paired,
            self.dual(term).task(evaluator, t, accuracy, order_of_growth(self.end) + 3, t),
            self.derivatives(evaluator, carry, t, accuracy),
            tuple(map(from_arb, bound.weights)),
            factor,
            accuracy,
            is_real,
            cost=len(bound.weights) * product_seconds(precision),
            bits=precision,
            parts=1 if is_real else 2,
            stage="continuation",
            is_whole=True,
        )

    def present(
        self, evaluator: Evaluator, carry: Carry, suspects: Sequence[Term], is_brief: bool
    ) -> Term | None:
        """One of these terms that is proven to be in the solution, unless an exponentially large term is.

        The largest come first. If the solution lacks a term, the concomitant with its dual is at most Y e_j.
        """
        end = self.end
        order = sorted(
            suspects,
            key=lambda term: (
                -term.growth,
                -len(term.real_parts),
                [-float(c) for c in reversed(term.real_parts)],
                float(term.exponent.real),
                -term.log,
            ),
        )
        for bits in _DECISION_BITS[: 1 if is_brief else None] if suspects else ():
            cut = least_cut(end) + min(max(end.rank, 1) * bits // 2, 4 * bits)
            if bits > _DECISION_BITS[1] and cut * len(end.terms) ** 2 > _MOST_DECISION_WORK // 2:
                break
            remainders = self._cut_at(evaluator, cut, bits)
            t, bound = self._first_bound(remainders, end.least_depth, bits)
            if bits > _DECISION_BITS[0] and end.exponential_bits(t)[2] > _MOST_DECISION_WORK:
                break
            self.require_reach(t, bits)
            precision = bits + BOUND_BITS + self.slack(depth_of(t))
            try:
                column = evaluator.force(self.derivatives(evaluator, carry, t, precision))
            except Indeterminate:
                continue
            rows, derivatives = remainders.rows(t), [to_acb(y) for (y,) in column]
            with arb_precision(precision):
                size = size_bound(bound.weights, derivatives)
                for term in order:
                    j = end.terms.index(term)
                    if abs(sum(z * y for z, y in zip(rows[j], derivatives))) > size * bound.residuals[j]:
                        return term
        return None


def size_bound(weights: Sequence[arb], derivatives: Sequence[acb]) -> arb:
    """Y."""
    return sum((weight * y.abs_upper() for weight, y in zip(weights, derivatives)), arb(0)).upper()


def concomitant(dual: tuple[Matrix, Enclosure], derivatives: acb_mat, weights: Sequence[Enclosure]) -> acb:
    """[z, y] at T, give or take Y times the norm of L* z."""
    (row, residual), size = dual, size_bound(list(map(to_arb, weights)), derivatives.entries())
    return (as_acb_mat(row) * derivatives)[0, 0] + disc(size * to_arb(residual))


def euler_matrix(offset: Numeric, power: int, order: int) -> acb_mat:
    """Maps the Taylor coefficients at x = base + offset to the (t d/dt)^i y, where t d/dt = power (x - base) d/dx."""
    scales = [as_ball(offset) ** k * factorial(k) for k in range(order)]
    return acb_mat(
        [[c * (fmpz.stirling_s2(i, k) * power**i) for k, c in enumerate(scales)] for i in range(order)]
    )


def _euler_derivatives(taylor: Matrix, offset: Numeric, power: int, precision: int) -> Matrix:
    with arb_precision(precision):
        return as_matrix(euler_matrix(offset, power, len(taylor)) * as_acb_mat(taylor))


def _paired(
    dual: tuple[Matrix, Enclosure],
    column: Matrix,
    weights: tuple[Enclosure, ...],
    factor: Enclosure,
    precision: int,
    is_real: bool,
) -> Enclosure:
    with arb_precision(precision):
        value = concomitant(dual, as_acb_mat(column), weights) * to_acb(factor)
        return from_arb(value.real if is_real else value)
