"""Direct summation of a local series, term by term, at one or two points at once.

The sums are the moments: sum of n^e c[n] t^n, for e < rows. Terms before the majorant's `start` are balls.
After it each is replaced by its midpoint, which stops radii from feeding on each other, and the radii that
were dropped are a defect like that of cutting the series. One product of a row by a matrix gives a term of all
the solutions; the terms are weighted and added a chunk at a time, and precision falls as they shrink.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from math import ceil, comb
from operator import itemgetter

from flint import acb, acb_mat, acb_poly, arb, ctx, fmpz

from hpeval.analytic.ode.bounds import Majorant, disks, moment_factor, norms
from hpeval.analytic.ode.series import Recurrence, padded
from hpeval.bigint.arb import arb_precision, log_size
from hpeval.bigint.ball import Indeterminate

GUARD_BITS = 40
BOUND_BITS = 64

_LONGEST_CHUNK = 48
_FEWEST_CHUNKS = 8
_WRAPPING_BITS_PER_TERM = 1.5  # A first guess of what ball arithmetic loses before `start`.


@dataclass
class Argument:
    """t = numerator/denominator, t^n for the next index n, and the moments so far: one row for each e."""

    numerator: acb
    denominator: fmpz
    power: acb
    moments: acb_mat


class Summation:
    """A term is a matrix with a row for each power of the logarithm and a column for each solution."""

    def __init__(
        self,
        recurrence: Recurrence,
        majorant: Majorant,
        points: Sequence[tuple[acb, fmpz]],
        rows: int,
        terms: int,
    ) -> None:
        self.recurrence, self.majorant, self.points, self.rows = recurrence, majorant, points, rows
        self.logs, self.width = recurrence.family.logs, len(recurrence.family.columns)
        self.chunk = min(max(terms // _FEWEST_CHUNKS, 2), _LONGEST_CHUNK)
        self._free = dict(recurrence.family.free)
        self._pickers = [self._picker(turn) for turn in range(recurrence.length)]
        self._table = self._taylor_table()
        self.restart()

    def restart(self) -> None:
        size = self.logs * self.width
        self.index = 0
        self.window = acb_mat(self.recurrence.length * self.logs, self.width)  # c[n] is in place n mod s.
        self.arguments = [Argument(*point, acb(1), acb_mat(self.rows, size)) for point in self.points]
        self.dropped = [arb(0)] * size
        self._first_dropped: int | None = None
        self.total_bits = BOUND_BITS

    def _taylor_table(self) -> acb_mat:
        """(1, n, n^2, ...) times this lists the Taylor coefficients of each Q_j at n, and then a zero."""
        order, columns = self.recurrence.order, []
        with arb_precision(
            max(c.bits() for q in self.recurrence.polynomials for c in q.coeffs()) + 2 * order + 64
        ):
            for j, polynomial in enumerate(self.recurrence.polynomials):
                columns += _taylor(-polynomial if j else polynomial, self.logs, order + 1)
        return acb_mat([*columns, [0] * (order + 1)]).transpose()

    def _picker(self, turn: int) -> itemgetter:
        """Arranges those values into the matrix that multiplies the window, when n = turn mod s."""
        length, logs = self.recurrence.length, self.logs
        places = [
            ((turn - place - 1) % length + 1) * logs + column - row if column >= row else -1
            for row in range(logs)
            for place in range(length)
            for column in range(logs)
        ]
        return itemgetter(*places) if len(places) > 1 else itemgetter(slice(1, 2))

    def _free_term(self, n: int, right: acb_mat) -> acb_mat:
        """Solve S^m U(S) c = right, and put the initial values into the first m entries of c."""
        family, multiplicity = self.recurrence.family, self._free[n]
        rows = [
            [int(column == (n, k)) for column in family.columns] for k in range(min(multiplicity, self.logs))
        ]
        if (count := self.logs - multiplicity) > 0:
            unit = self.recurrence.polynomials[0](acb_poly([n, 1])).right_shift(multiplicity)
            rows += _divided(acb_mat(right.tolist()[:count]), [unit[k] for k in range(count)]).tolist()
        return acb_mat(rows)

    def advance(self, count: int, precision: int, keep_radii: bool) -> None:
        """Compute and add the next terms."""
        length, logs, width, window = self.recurrence.length, self.logs, self.width, self.window
        indices = range(self.index, self.index + count)
        cells = [
            [(place * logs + k, j) for k in range(logs) for j in range(width)] for place in range(length)
        ]
        entries: list[acb] = []
        with arb_precision(precision):
            powers = acb_mat([[n**k for k in range(self.recurrence.order + 1)] for n in indices])
            for n, values in zip(indices, (powers * self._table).tolist()):
                term = acb_mat(logs, length * logs, self._pickers[n % length](values)) * window
                term = self._free_term(n, term) if n in self._free else _divided(term, values[:logs])
                entries += (balls := term.entries())
                for cell, value in zip(cells[n % length], balls if keep_radii else term.mid().entries()):
                    window[cell] = value
            terms = acb_mat(count, logs * width, entries)
            for argument in self.arguments:
                self._add(argument, terms, indices)
            if not keep_radii:
                radii = terms - terms.mid()
                ctx.prec = BOUND_BITS
                self.drop(norms(disks(self.majorant.radius, self.index, count), radii))
        self.index += count

    def drop(self, defects: Sequence[arb]) -> None:
        """Count a defect, for each entry of a term, that the terms from `index` on have."""
        assert self.index >= self.majorant.start
        self._first_dropped = self._first_dropped or self.index
        self.dropped = [a + b for a, b in zip(self.dropped, defects)]

    def _add(self, argument: Argument, terms: acb_mat, indices: range) -> None:
        """The weights are short: the long factor t^n is applied once for the chunk."""
        weights, rising = [], acb(1)
        for left in range(len(indices), 0, -1):
            weights.append(rising if argument.denominator == 1 else rising * argument.denominator**left)
            rising *= argument.numerator
        rows = [weights]
        while len(rows) < self.rows:
            rows.append([weight * n for weight, n in zip(rows[-1], indices)])
        scale = argument.power / argument.denominator ** len(indices)
        moments = acb_mat(rows) * terms * scale
        argument.power = scale * rising
        with arb_precision(self.total_bits):
            argument.moments += moments

    def last_terms(self) -> acb_mat:
        """The window, oldest term first, with each term as one row."""
        size, length, entries = self.logs * self.width, self.recurrence.length, self.window.entries()
        turn = self.index % length * size
        return acb_mat(length, size, entries[turn:] + entries[:turn])

    def set_last_terms(self, entries: Sequence[acb]) -> None:
        """The entries go in the order of `last_terms`."""
        turn = -self.index % self.recurrence.length * self.logs * self.width
        self.window = acb_mat(self.window.nrows(), self.width, [*entries[turn:], *entries[:turn]])

    def window_norms(self, terms: acb_mat) -> list[arb]:
        with arb_precision(BOUND_BITS):
            length = self.recurrence.length
            return norms(disks(self.majorant.radius, self.index - length, length), terms)

    def excess(self, terms: acb_mat, accuracy: int) -> float:
        """By how many bits the error that such a window causes is above 2^-accuracy."""
        with arb_precision(BOUND_BITS):
            size = sum(self.window_norms(terms), arb(0))
            if not size.is_finite():
                raise Indeterminate("a term of a series cannot be shown to be finite")
            amplification = self.majorant.amplification(max(self.index, self.majorant.start))
            return log_size(size * amplification * self.majorant.cut_defect()) + accuracy

    def run_until(self, stop: int, precision: int) -> None:
        """Go on in ball arithmetic."""
        self.total_bits = precision
        while self.index < stop:
            self.advance(min(self.chunk, stop - self.index), precision, keep_radii=True)

    def run_head(self, accuracy: int) -> None:
        """Go as far as balls are needed. Their radii are proportional to the rounding, so one retry is enough."""
        start = self.majorant.start
        precision = accuracy + GUARD_BITS + ceil(_WRAPPING_BITS_PER_TERM * start)
        self.run_until(start, precision)
        with arb_precision(precision):
            terms = self.last_terms()
            missing = self.excess(terms - terms.mid(), accuracy)
        if missing > 0 and self.recurrence.is_exact:
            self.restart()
            self.run_until(start, precision + ceil(missing) + GUARD_BITS)

    def finish(self, accuracy: int) -> list[acb_mat]:
        """Go on from `start` or later until the error is about 2^-accuracy; enclose each point's moments."""
        assert self.index >= self.majorant.start
        first = self._first_dropped or self.index
        while (excess := self.excess(self.last_terms(), accuracy)) > 0:
            self.advance(self.chunk, ceil(excess) + GUARD_BITS + self.index.bit_length(), keep_radii=False)
        with arb_precision(BOUND_BITS):
            cut = self.window_norms(self.last_terms())
            defects = [
                dropped + self.majorant.cut_defect() * size for dropped, size in zip(self.dropped, cut)
            ]
            amplification = self.majorant.amplification(first)
            errors = [amplification * sum(defects[j :: self.width]) for j in range(self.width)] * self.logs
        return [self._widened(argument, errors) for argument in self.arguments]

    def _widened(self, argument: Argument, errors: list[arb]) -> acb_mat:
        is_real = self.recurrence.is_real and argument.numerator.imag.is_zero()
        with arb_precision(2 * BOUND_BITS):
            size = (abs(argument.numerator) / argument.denominator).upper()
            if not size < self.majorant.radius:
                raise Indeterminate("a point of the path is not known well enough")
            factors = [moment_factor(e, self.majorant.radius, size) for e in range(self.rows)]
            radii = [arb(0, factor * error) for factor in factors for error in errors]
            spread = acb_mat(self.rows, len(errors), [acb(r, 0 if is_real else r) for r in radii])
        with arb_precision(self.total_bits):
            return argument.moments + spread


def _taylor(polynomial: acb_poly, count: int, length: int) -> list[list]:
    """The coefficients of the polynomial's first derivatives, each over its factorial."""
    coefficients = polynomial.coeffs()
    rows = [
        coefficients,
        *([c * comb(j, k) for j, c in enumerate(coefficients)][k:] for k in range(1, count)),
    ]
    return [padded(row, length) for row in rows]


def _divided(right: acb_mat, taylor: Sequence[acb]) -> acb_mat:
    """c with U(S) c = right, where U has these Taylor coefficients."""
    if (size := len(taylor)) == 1:
        return right / taylor[0]
    matrix = acb_mat([[0] * row + list(taylor[: size - row]) for row in range(size)])
    return matrix.solve(right, nonstop=True, algorithm="lu")
