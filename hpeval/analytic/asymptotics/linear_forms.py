"""The constant of a dominant solution in u, as a linear form in the window of u at an index N far out.

The form is read off the truncated series, and `remainders` bounds its error, which falls like N^-length. Floats choose
the length and N, and only that bound approves them.
"""

from dataclasses import dataclass
from math import ceil, inf

from flint import acb, acb_mat, arb

from hpeval.analytic.asymptotics.basis import Basis, Key
from hpeval.analytic.asymptotics.remainders import Exponents, Truncation, row_norm
from hpeval.analytic.asymptotics.steps import check_steps, is_integral
from hpeval.bigint.arb import arb_precision, disc, from_arb, log_size
from hpeval.bigint.ball import Enclosure
from hpeval.core.errors import Unknown

MAX_SERIES_LENGTH = 20_000
MAX_FAR_STEPS = 2**23  # Unless the digits alone call for more.

_GUARD_BITS, _MOST_GUARD_BITS = 96, 2**16
_STEPS_PER_BIT, _SLOW_STEPS_PER_BIT = 400, 12  # Past here, a longer series costs less than more steps.


@dataclass(frozen=True)
class Forms:
    """The constant of each dominant solution in u is the sum of weights[key][j] u(index + j)."""

    index: int
    weights: dict[Key, tuple[Enclosure, ...]]


def cheap_steps(basis: Basis, bits: int) -> int:
    per_bit = _STEPS_PER_BIT if is_integral(basis.operator) else _SLOW_STEPS_PER_BIT
    return (bits + 64) * per_bit * (1 + bits // 2000)


def _bits_per_term(basis: Basis, bits: int) -> int:
    """What each power of 1/n in the series should gain. Where two solutions share rho, the series diverges sooner."""
    shared = {(growth.kappa, growth.rho) for growth in basis.growths}
    slowest = (
        max(branch.ramification for branch in basis.branches) if len(shared) < len(set(basis.growths)) else 1
    )
    gain = max(bits.bit_length(), 10) if is_integral(basis.operator) else 5
    return gain if slowest == 1 else 2 * slowest + 2


class TooFar(Unknown):
    """The bound holds only past the index that was allowed."""


def far_forms(basis: Basis, bits: int, least: int, most: float = inf) -> Forms:
    """At an index from `least` to `most`, with about this many bits."""
    formal, polynomials = basis.in_balls(_GUARD_BITS)
    with arb_precision(_GUARD_BITS):
        if not (loss := Exponents(formal, polynomials).loss()).is_finite():
            raise Unknown("a leading coefficient of the recurrence cannot be told from zero.")
    lost, ramification = ceil(float(loss)), max(branch.ramification for branch in basis.branches)
    useful = bits // _bits_per_term(basis, bits) + 2
    guard, cheap = _GUARD_BITS + 16 * lost, max(cheap_steps(basis, bits + 16 * lost), 2 * least)
    most = min(most, least + max(MAX_FAR_STEPS, 16 * cheap))
    while guard < _MOST_GUARD_BITS + bits and (useful + lost) * ramification <= MAX_SERIES_LENGTH:
        formal, polynomials = basis.in_balls(bits + guard)
        may_lengthen = 4 * useful < bits and (2 * useful + lost) * ramification <= MAX_SERIES_LENGTH
        with arb_precision(bits + guard):
            truncation = Truncation(formal, polynomials, useful + lost)
            n = first = max(least, 16 * truncation.length)
            while n <= cheap or not may_lengthen:
                if n > most:
                    raise TooFar(
                        f"the formal solutions of the recurrence do not come close to it within the limit of "
                        f"{int(most):,} terms, as when two characteristic roots nearly agree."
                    )
                check_steps(basis.operator, n - least)
                if log_size(truncation.size(n)) > log_size(truncation.size(None)) + _GUARD_BITS // 4:
                    n *= 2
                    continue
                matrix = truncation.matrix(n)
                inverse, determinant = matrix.inv(nonstop=True), matrix.det()
                if not _is_accurate(inverse, bits) or determinant.contains(0):
                    # The radii of the last terms count less farther out.
                    if 2 * n <= min(8 * first, cheap, most):
                        n *= 2
                        continue
                    guard, least = 2 * guard, max(least, min(2 * n, cheap // 8))
                    break
                if (error := truncation.error(n, determinant)) is None:
                    n *= 2
                elif (missing := log_size(error) + bits) > 0:
                    n = int(n * 2 ** min(missing / useful + 0.05, 8))
                else:
                    return Forms(n, weights_of(truncation, n, inverse, error, basis.dominant))
            else:
                useful *= 2
    raise Unknown(
        f"the constants need more than {MAX_SERIES_LENGTH:,} terms of the formal solutions. Ask for fewer digits."
    )


def _is_accurate(matrix: acb_mat, bits: int) -> bool:
    if not all(entry.is_finite() for entry in matrix.entries()):
        return False
    return max(log_size(entry.rad()) for entry in matrix.entries()) < log_size(row_norm(matrix)) - bits


def weights_of(
    truncation: Truncation, n: int, inverse: acb_mat, error: arb, places: list[int]
) -> dict[Key, tuple[Enclosure, ...]]:
    """The rows of D(n)^-1 P(n)^-1 for these branches, widened by the error, for the window itself."""
    widening = disc(error * row_norm(inverse))
    rows = [
        [(entry + widening) / arb(n) ** (truncation.exponents.kappa * j) for j, entry in enumerate(row)]
        for row in inverse.tolist()
    ]
    weights: dict[Key, tuple[Enclosure, ...]] = {}
    for place, formal in enumerate(truncation.basis):
        own, rows = rows[: formal.dimension], rows[formal.dimension :]
        if place in places:
            scaled = (
                formal.log_factor(-arb(n).log())
                * acb_mat(own)
                * (-formal.log_growth(n) - n * _log(formal.rho)).exp()
            )
            weights |= {(place, i): tuple(map(from_arb, row)) for i, row in enumerate(scaled.tolist())}
    return weights


def _log(value: acb) -> acb:
    """Any logarithm; one that is narrow on the negative axis too."""
    return (-value).log() + acb(0, arb.pi()) if value.real < 0 else value.log()
