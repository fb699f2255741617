"""Direct summation past the majorant's start in integers, which the kernel multiplies in its vectors.

It needs Gaussian integers for the polynomials Q_j and for the numerator of each argument. A term c[n] is then a few
rows of integers times a unit 2^e: a row for each power of the logarithm and each part, real or imaginary, with an
integer for each solution. With Q_j(n + S) = sum over m of Q_jm(n) S^m, and from the highest k down,

    c[n][k] = -(sum over (j, m) other than (0, 0) of Q_jm(n) c[n - j][k + m]) / Q_00(n),

and each part is rounded by less than a unit. The moments of a chunk of terms are exact sums. Before each chunk, the
last s terms are rounded to a new unit. docs/bounds.md derives the defects that these two roundings cause.
"""

from collections.abc import Iterable, Iterator, Sequence
from itertools import product
from math import floor, log2
from operator import mul

from flint import acb, acb_mat, arb, fmpz_poly
from gmpy2 import mpz

from hpeval.analytic.ode.direct import BOUND_BITS, GUARD_BITS, Argument, Summation
from hpeval.analytic.ode.series import Recurrence, integer_parts
from hpeval.bigint.arb import arb_precision, log_size
from hpeval.bigint.flint import to_fmpz, to_mpz
from hpeval.bigint.programs import RowRecurrence, Rule, finite_differences

_LEAST_CHUNK = 16  # Shorter series do not repay the preparation.
_MOST_FACTOR_BITS = 4000  # The products here take quadratic time.
_MOST_ROW_BITS = 2**26  # In the terms of a window or a chunk. The kernel holds so many in about 25 MB.
_ZERO, _ONE = mpz(0), mpz(1)


def _complex_rules(target: int, sign: int, factor: Sequence[int], source: int, parts: int) -> Iterator[Rule]:
    """The rows from `target` on gain sign * factor * those from `source` on. The factor lists polynomials."""
    for (a, polynomial), b in product(enumerate(factor), range(parts)):
        row = target + (a + b) % 2
        yield row, -sign if a and b else sign, polynomial, row - source - b


class _Terms:
    """The recurrence on rows. Each term has `size` of them, and c[n][k] starts at `places[k]` among these.

    If Q_00 is not real, each sum is first kept whole in two rows of its own, and then multiplied by the conjugate.
    """

    def __init__(self, recurrence: Recurrence, first: int) -> None:
        logs, self.parts = recurrence.family.logs, 2 - recurrence.is_real
        taylor = [[integer_parts(polynomial)[: self.parts]] for polynomial in recurrence.polynomials]
        for jets, m in product(taylor, range(1, logs)):
            jets.append([part.derivative() // m for part in jets[-1]])
        real, imag = integer_parts(recurrence.polynomials[0])
        divisors = [fmpz_poly([1])] * 2 + [real**2 + imag**2] * 2 if imag else [real] * self.parts
        polynomials, rules, self.size = divisors * logs, list[Rule](), len(divisors) * logs
        sums = [len(divisors) * (logs - 1 - k) for k in range(logs)]
        self.places = [row + 2 * bool(imag) for row in sums]

        def add(target: int, sign: int, factor: list[fmpz_poly], source: int) -> None:
            numbers = range(len(polynomials), len(polynomials) + len(factor))
            rules.extend(_complex_rules(target, sign, numbers, source, self.parts))
            polynomials.extend(factor)

        for k in range(logs):
            for j, jets in enumerate(taylor):
                for m in range(0 if j else 1, logs - k):
                    add(sums[k], -1, jets[m], self.places[k + m] - j * self.size)
            if imag:
                add(self.places[k], 1, [real, -imag], sums[k])
        tables = [finite_differences(polynomial, first, 1, polynomial.length()) for polynomial in polynomials]
        self.recurrence = RowRecurrence(self.size, tables, rules)

    def real_rows(self, count: int) -> list[int]:
        """The places of the real parts among the rows of so many terms."""
        return [n * self.size + place for n in range(count) for place in self.places]


def _weights(argument: Argument, chunk: int, parts: int) -> tuple[list[mpz], acb]:
    """For t = a/b, the parts of a^i b^(chunk - i) for each i < chunk, and then a^chunk."""
    x, y = (to_mpz(part.unique_fmpz()) for part in (argument.numerator.real, argument.numerator.imag))
    real, imag, weights = _ONE, _ZERO, []
    for left in range(chunk, 0, -1):
        scale = to_mpz(argument.denominator**left)
        weights += [real * scale, imag * scale][:parts]
        real, imag = real * x - imag * y, real * y + imag * x
    return weights, acb(to_fmpz(real), to_fmpz(imag))


class _Moments:
    """For each e and each argument, the sum of n^e c[n] times its weight over a chunk."""

    def __init__(self, summation: Summation, terms: _Terms) -> None:
        self.summation = summation
        chunk, logs, arguments = summation.chunk, summation.logs, summation.arguments
        parts = 2 - all(argument.numerator.imag.is_zero() for argument in arguments)
        lists, self.rising = zip(*(_weights(argument, chunk, parts) for argument in arguments))
        self.weights, self.parts = [weight for each in lists for weight in each], max(terms.parts, parts)
        self.offsets = [i for _ in arguments for i in range(chunk) for _ in range(parts)]
        sums, rules = summation.rows * len(arguments), list[Rule]()
        outputs = sums * logs * self.parts
        for place, i, k in product(range(sums), range(chunk), range(logs)):
            first, source = outputs + (place * chunk + i) * parts, (i - chunk) * terms.size + terms.places[k]
            weight = range(first, first + parts)
            rules += _complex_rules((place * logs + k) * self.parts, 1, weight, source, terms.parts)
        self.sums = RowRecurrence(outputs, [[_ONE]] * (outputs + sums * chunk * parts), rules)

    def add(self, rows: Sequence[mpz], unit: int, precision: int) -> None:
        summation, weights, size = self.summation, self.weights, self.summation.logs * self.summation.width
        indices = [mpz(summation.index + i) for i in self.offsets]
        constants = [_ONE] * self.sums.outputs + weights
        for _ in range(1, summation.rows):
            constants += (weights := list(map(mul, weights, indices)))
        self.sums.differences = tuple(constants)
        sums = self.sums.run(rows, summation.width, 1)
        balls = _balls(sums, range(0, self.sums.outputs, self.parts), self.parts, summation.width, unit)
        table = [balls[start : start + size] for start in range(0, len(balls), size)]
        for place, (argument, rising) in enumerate(zip(summation.arguments, self.rising)):
            with arb_precision(precision):
                scale = argument.power / argument.denominator**summation.chunk
                moments, argument.power = acb_mat(table[place :: len(self.rising)]) * scale, scale * rising
            with arb_precision(summation.total_bits):
                argument.moments += moments


def _balls(rows: Sequence[mpz], real_rows: Iterable[int], parts: int, width: int, unit: int) -> list[acb]:
    """The exact value of each entry. Its imaginary part, if it has one, is in the next row."""
    places = [row * width + j for row in real_rows for j in range(width)]
    if parts == 1:
        return [acb(arb((to_fmpz(rows[place]), unit))) for place in places]
    return [acb((to_fmpz(rows[place]), unit), (to_fmpz(rows[place + width]), unit)) for place in places]


def _rounded(x: mpz, shift: int) -> mpz:
    return x << shift if shift > 0 else x >> -shift


def _suits(summation: Summation) -> bool:
    recurrence, chunk, arguments = summation.recurrence, summation.chunk, summation.arguments
    if not (recurrence.is_exact and chunk >= _LEAST_CHUNK and RowRecurrence.is_available()):
        return False
    parts = [part for t in arguments for part in (t.numerator.real, t.numerator.imag, arb(t.denominator))]
    if not all(part.is_exact() and part.is_integer() for part in parts):
        return False
    weight_bits = chunk * max(abs(log_size(summation.majorant.radius)), *map(log_size, parts))
    height = max(log_size(c) for polynomial in recurrence.polynomials for c in polynomial.coeffs())
    entries = max(chunk, recurrence.length) * summation.logs * summation.width * (2 - recurrence.is_real)
    return max(weight_bits, height) <= _MOST_FACTOR_BITS and entries * summation.total_bits <= _MOST_ROW_BITS


class _FixedPoint:
    def __init__(self, summation: Summation, accuracy: int) -> None:
        self.summation, majorant, self.length = summation, summation.majorant, summation.recurrence.length
        self.terms = _Terms(summation.recurrence, summation.index)
        self.moments = _Moments(summation, self.terms)
        self.slope, last = log_size(majorant.radius), summation.last_terms()
        entries, width = last.entries(), summation.width
        self.is_zero = [all(entry.is_zero() for entry in entries[j::width]) for j in range(width)]
        with arb_precision(BOUND_BITS):
            self.cut, self.growth = majorant.cut_defect(), log_size(majorant.amplification(summation.index))
            # The terms are small enough when each part of each c[n] R^n is below 2^goal.
            self.goal = -accuracy - self.growth - log_size(self.cut) - log2(2 * len(entries))
            self.unit, self.window = self._next_unit(), [_ZERO] * (self.length * self.terms.size * width)
            for entry, (row, j) in zip(entries, product(self.terms.real_rows(self.length), range(width))):
                for part, value in enumerate((entry.real, entry.imag)[: self.terms.parts]):
                    mantissa, exponent = value.mid().man_exp()
                    shift = int(exponent) - self.unit
                    self.window[(row + part) * width + j] = _rounded(to_mpz(mantissa), shift)
            moved = last - acb_mat(self.length, last.ncols(), self.last_terms())
            summation.drop([self.cut * norm for norm in summation.window_norms(moved)])

    def last_terms(self) -> list[acb]:
        real_rows = self.terms.real_rows(self.length)
        return _balls(self.window, real_rows, self.terms.parts, self.summation.width, self.unit)

    def _next_unit(self) -> int:
        """So fine that the errors of rounding, however they grow, stay far below the goal."""
        index, guard = self.summation.index, GUARD_BITS + self.summation.recurrence.order
        largest = max(n * self.slope for n in (index - self.length, index + self.summation.chunk))
        return floor(self.goal - self.growth - guard - largest)

    def _rounding(self, first: int, count: int) -> arb:
        """Bounds the norm of a unit in each part of so many terms."""
        radius = self.summation.majorant.radius
        ends = radius**first + radius ** (first + count - 1)
        return self.terms.parts * count * ends * arb((1, self.unit))

    def excess(self) -> float:
        """About how many bits the last terms are above the goal."""
        width, first, parts = self.summation.width, self.summation.index - self.length, self.terms.parts
        sizes = (
            max(map(mpz.bit_length, self.window[row * width : (row + parts) * width]))
            + (first + row // self.terms.size) * self.slope
            for row in self.terms.real_rows(self.length)
        )
        return max(sizes) + self.unit - self.goal

    def advance(self, precision: int) -> None:
        summation, before, self.unit = self.summation, self.unit, self._next_unit()
        window = [_rounded(x, before - self.unit) for x in self.window]
        rows = self.terms.recurrence.run(window, summation.width, summation.chunk)
        self.moments.add(rows, self.unit, precision)
        with arb_precision(BOUND_BITS):
            solving = 2**summation.recurrence.order if summation.logs > 1 else 1
            defect = solving * self._rounding(summation.index, summation.chunk)
            defect += self.cut * self._rounding(summation.index - self.length, self.length)
            summation.drop([arb(0) if is_zero else defect for is_zero in self.is_zero] * summation.logs)
        self.window = (window + rows)[-len(window) :]
        summation.index += summation.chunk


def run_in_fixed_point(summation: Summation, accuracy: int) -> None:
    """Go on from the majorant's start until the terms are small enough, if that can be done here and pays."""
    if not _suits(summation) or summation.excess(summation.last_terms(), accuracy) <= 0:
        return
    state = _FixedPoint(summation, accuracy)
    while (excess := state.excess()) > 0:
        state.advance(floor(excess) + GUARD_BITS + summation.index.bit_length())
    summation.set_last_terms(state.last_terms())
