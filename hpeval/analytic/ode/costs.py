"""Estimates for one local series: its number of terms, and whether the engine or direct summation is quicker.

They prove nothing. A summation that is cut too early goes on by itself until its bound is met.
"""

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from math import ceil, inf, log2

from flint import acb, acb_poly

from hpeval.analytic.algebraic.numbers import Gaussian, Numeric
from hpeval.analytic.ode.bounds import Majorant
from hpeval.analytic.ode.polynomials import S
from hpeval.analytic.ode.series import Recurrence
from hpeval.analytic.ode.split import ExactSeries
from hpeval.bigint.arb import arb_precision, log_size
from hpeval.bigint.ball import ZERO
from hpeval.errors import UnsupportedError
from hpeval.splitting.tasks import product_seconds

MAX_TERMS = 10**10
MAX_RISING_TERMS = 10**8

_GRAEFFE_STEPS = 9
_STIFF_START = 128
_TRUST = 31 / 32  # The part of an estimated decay that is counted on.
_BITS_PER_EARLY_TERM = 1.45  # Terms can rise by a factor e each until the majorant's start.

# Seconds, fitted on one core.
_PER_TERM, _PER_COEFFICIENT, _PER_ENTRY, _PER_PRODUCT, _PER_LIMB_PAIR = 1.7e-5, 1.5e-6, 3e-6, 8e-8, 1.3e-9
_ENGINE_SETUP, _PER_CELL_CUBED, _PER_LEAF_PRODUCT = 4e-3, 3e-7, 2.5e-8
_MERGE_LEVELS = 3.6


@dataclass(frozen=True)
class Profile:
    """Estimated sizes of the terms, in bits, at increasing indices. The last index is where to stop."""

    indices: tuple[int, ...]
    sizes: tuple[float, ...]

    @property
    def terms(self) -> int:
        return self.indices[-1]

    @property
    def peak(self) -> int:
        return ceil(max(self.sizes))

    def decay(self, n: int) -> float:
        """How far the terms from n on stay below the peak."""
        place = min(max(bisect_right(self.indices, n), 1), len(self.indices) - 1)
        left, right = self.indices[place - 1 : place + 1]
        before, after = self.sizes[place - 1 : place + 1]
        size = max(before + (after - before) * (n - left) / (right - left), *self.sizes[place:])
        return _TRUST * (self.peak - size)


def largest_root_bits(values: list[acb], skipped: int = 0) -> float:
    """log2 of the largest root of a recurrence with these constant coefficients, by Graeffe's squaring.

    So many roots are `skipped`, which must be larger than the others.
    """
    steps = _GRAEFFE_STEPS if len(values) > 2 else 0
    for _ in range(steps):
        mirrored = acb_poly([-value if j % 2 else value for j, value in enumerate(values)])
        values = [value.mid() for value in (acb_poly(values) * mirrored).coeffs()[::2]]
    sizes = [
        (log_size(value) - log_size(values[skipped])) / j for j, value in enumerate(values[skipped:]) if j
    ]
    return max(sizes, default=-1e18) / 2**steps


def _ratio_bits(recurrence: Recurrence, n: int) -> float:
    return largest_root_bits([polynomial(n) for polynomial in recurrence.polynomials])


def _stiff_profile(recurrence: Recurrence, size_bits: float, gain: float, stop: int) -> Profile:
    """The sizes of the products of the steps. They set the precision, and fall more slowly than the terms do."""
    indices, sizes = [0, max(recurrence.family.reach) + 1], [0.0, 0.0]
    with arb_precision(64):
        while indices[-1] < stop:
            step = min(indices[-1] // 4 + 1, stop - indices[-1])
            slope = max(_ratio_bits(recurrence, indices[-1] + step // 2) + size_bits, -gain)
            indices.append(indices[-1] + step)
            sizes.append(sizes[-1] + slope * step)
    return Profile(tuple(indices), tuple(sizes))


def profile(
    recurrence: Recurrence, majorant: Majorant, size_bits: float, gain: float, accuracy: int
) -> Profile:
    """|t| is 2^size_bits, and the radius of convergence is 2^gain times that."""
    start = majorant.start
    if start > MAX_RISING_TERMS:
        raise UnsupportedError(
            f"the solution grows or oscillates so fast on the way that a series has more than the limit of "
            f"{MAX_RISING_TERMS:,} terms before they fall. Ask for a nearer point."
        )
    if gain < inf:
        peak = _BITS_PER_EARLY_TERM * start
        stop = _require_few(start + ceil((accuracy + peak / 2) / gain))
        if start < max(_STIFF_START, accuracy // 128, 8 * recurrence.length**2):
            return Profile((0, start, stop), (0, peak, -accuracy))
        return _stiff_profile(recurrence, size_bits, gain, stop)
    indices, sizes = [0, max(recurrence.family.reach) + 1], [0.0, 0.0]
    with arb_precision(64):
        while sizes[-1] > -accuracy or indices[-1] < start:
            step = indices[-1] // 4 + 1
            slope = max(_ratio_bits(recurrence, indices[-1] + step // 2) + size_bits, -accuracy)
            if slope < 0:
                step = min(step, max(ceil((sizes[-1] + accuracy) / -slope), start - indices[-1], 1))
            indices.append(_require_few(indices[-1] + step))
            sizes.append(sizes[-1] + slope * step)
    return Profile(tuple(indices), tuple(sizes))


def _require_few(terms: int) -> int:
    if terms > MAX_TERMS:
        raise UnsupportedError(
            f"a series on the way needs more than the limit of {MAX_TERMS:,} terms. "
            "Ask for fewer digits, or for a point nearer to the start."
        )
    return terms


def may_pay(seconds: float) -> bool:
    """Whether direct summation takes so long that the engine is worth a thought."""
    return seconds > _ENGINE_SETUP


def _value_bits(recurrence: Recurrence, n: int) -> int:
    """The length of the values Q_j(n)."""
    height = max(c.bits() for polynomial in recurrence.polynomials for c in polynomial.coeffs())
    return height + recurrence.order * n.bit_length()


def _product_seconds(long: float, short: float) -> float:
    """One multiplication in Arb."""
    long, short = max(long, short) / 64 + 1, min(long, short) / 64 + 1
    return _PER_PRODUCT + _PER_LIMB_PAIR * long * min(short, 4 * short**0.55, 60 * log2(short + 1))


def direct_seconds(
    recurrence: Recurrence, sizes: Profile, accuracy: int, arguments: Sequence[Numeric], rows: int
) -> float:
    weights = rows * sum(4 if t.imag != 0 and t.imag != ZERO else 1 for t in arguments)
    weight_bits = max(
        min(sizes.terms, 48) * t.height_bits / 2 if isinstance(t, Gaussian) else inf for t in arguments
    )
    logs, width, bits = recurrence.family.logs, len(recurrence.family.columns), accuracy / 2 + sizes.peak
    height = min(bits, _value_bits(recurrence, sizes.terms))
    products = (
        (recurrence.length * logs * (logs + 1) / 2 + 4 * logs) * width * (1 if recurrence.is_real else 4)
    )
    return sizes.terms * (
        _PER_TERM * logs
        + _PER_COEFFICIENT * recurrence.length * logs
        + _PER_ENTRY * logs * width
        + products * _product_seconds(bits, height)
        + weights * logs * width * _product_seconds(bits, min(bits, weight_bits))
    )


def engine_seconds(series: ExactSeries, sizes: Profile, accuracy: int) -> float:
    layout, order = series.layout, int(series.polynomials[0].degrees()[S])
    heights = [
        max(c.height_bits() for p in group for c in p.coeffs())
        for group in (series.polynomials, [series.argument])
    ]
    length, exact_bits = layout.length, sizes.terms * (sum(heights) + order * sizes.terms.bit_length())
    ring = layout.logs * (layout.logs + 1) / 2 * len(layout.units) ** (3 if layout.generator else 2)
    products = ring * (length**2 * (length + layout.rows) + length * layout.rows + 1)
    bits = min(exact_bits, accuracy + sizes.peak)
    merges = exact_bits / bits * product_seconds(bits / 2) * _MERGE_LEVELS * log2(bits) / 10
    setup = _ENGINE_SETUP + _PER_CELL_CUBED * ((length + layout.rows) * layout.block) ** 3
    return setup + products * (merges + _PER_LEAF_PRODUCT * sizes.terms)
