"""How far a computed local series is from the true one; docs/bounds.md has the derivation.

The norm of a series is the sum of |c[n]| R^n. Write the operator as the sum of T^k p_k(t), with T = t d/dt and
p = p_r for the order r. On series that start at index N or later,

    Q_0(T)^-1 L = (1 + K) p,   with   |K| <= kappa(N) = sum over k < r of |f_k| (N+1)^k / product of (N - d - 1),

where f_k = p_k/p less its constant term, and the d bound the real parts of the roots of Q_0 (k of them
are at least 0). If kappa < 1, a series with defect D = Q_0(T)^-1 L (series) is within
|1/p| |D| / (1 - kappa) of the solution.
"""

from collections.abc import Sequence
from math import prod

from flint import acb, acb_mat, acb_poly, arb

from hpeval.analytic.ode.series import Recurrence
from hpeval.bigint.arb import arb_precision
from hpeval.bigint.ball import Indeterminate
from hpeval.errors import UnsupportedError

MAX_START_BITS = 2**16

_BITS = 128
_LONGEST_INVERSE = 2**13
_INVERSE_DEFECT = 2.0**-12


def disks(radius: arb, first: int, count: int) -> acb_mat:
    """The row of the intervals [-R^n, R^n] for `count` indices n from `first` on."""
    row, size = [], radius**first
    for _ in range(count):
        row.append(arb(0, size))
        size *= radius
    return acb_mat(1, count, row)


def norms(weights: acb_mat, columns: acb_mat) -> list[arb]:
    """Upper bounds for the sums of |entry| R^n down each column: the signs in `weights` can all be the worst."""
    return [
        (total.real.abs_upper() + total.imag.abs_upper()).upper() for total in (weights * columns).entries()
    ]


def _series_norms(series: Sequence[acb_poly], first: int = 0) -> list[arb]:
    """The norms at R = 1, without the terms before `first`."""
    length = max(first + 1, *(each.length() for each in series))
    rows = [each.coeffs()[first:] + [0] * (length - max(each.length(), first)) for each in series]
    return norms(acb_mat(1, length - first, [arb(0, 1)] * (length - first)), acb_mat(rows).transpose())


def _midpoints(series: acb_poly) -> acb_poly:
    return acb_poly([coefficient.mid() for coefficient in series.coeffs()])


def _inverse(p: acb_poly) -> tuple[acb_poly, arb]:
    """A polynomial g, found by Newton's method, and a small bound for the norm of 1 - p g. Here p(0) = 1."""
    inverse, length = acb_poly([1]), 1
    while True:
        defect = 1 - p * inverse
        if length >= p.degree():
            (size,) = _series_norms([defect])
            if size < _INVERSE_DEFECT:
                return inverse, size
        if length > _LONGEST_INVERSE:
            raise Indeterminate("a step cannot be shown to keep clear of the singular points")
        length *= 2
        inverse = _midpoints((inverse + inverse * _midpoints(defect.truncate(length))).truncate(length))


class Majorant:
    """The constants of the bound for one recurrence and one radius R."""

    def __init__(self, recurrence: Recurrence, radius: arb) -> None:
        self.radius, self.reach = radius, sorted(recurrence.family.reach, reverse=True)
        with arb_precision(_BITS + 4 * recurrence.length):
            scale, rows = 1 / acb(recurrence.table[0][-1]), []
            for row in recurrence.table:
                rows.append([scale * coefficient for coefficient in row])
                scale *= radius
            *lower, leading = (acb_poly(list(column)) for column in zip(*rows))
            inverse, defect = _inverse(leading)
            slack = 1 / (1 - defect)
            self.leading_norm, inverse_norm = _series_norms([leading, inverse])
            self.inverse_norm = inverse_norm * slack
            # f_k = (p_k - p_k(0) p)/p = (p_k - p_k(0) p) g / (1 - (1 - p g)), and its constant term is zero.
            numerators = [(p - p[0] * leading).right_shift(1).left_shift(1) * inverse for p in lower]
            self.quotient_norms = [norm * slack for norm in _series_norms(numerators)]
            self.start = self._start()

    def kappa(self, n: int) -> arb:
        """It does not grow with n, once n is past all of `reach` by 2."""
        total = arb(0)
        for k, norm in enumerate(self.quotient_norms):
            reach = [max(d, 0) for d in self.reach[:k]] + self.reach[k:]
            total += norm * (n + 1) ** k / prod(n - d - 1 for d in reach)
        return total

    def _start(self) -> int:
        """About the least N with kappa(N) < 7/8."""
        if not all(norm.is_finite() for norm in self.quotient_norms):
            raise Indeterminate("the equation's leading coefficient cannot be told from zero")
        least, step = max(self.reach) + 2, 1
        while not self.kappa(least + step - 1) < 0.875:
            if step.bit_length() > MAX_START_BITS:
                raise UnsupportedError(
                    f"a series has more than the limit of 2^{MAX_START_BITS:,} terms before they fall. "
                    "Ask for a nearer point."
                )
            step += step // 8 + 1 if step < 2**64 else step**2
        return least + step - 1

    def amplification(self, n: int) -> arb:
        """Bounds the error over the defect, for a series that is right before index n >= start."""
        return self.inverse_norm / (1 - self.kappa(n))

    def cut_defect(self) -> arb:
        """Bounds the defect of cutting a series at or after `start`, over the norm of its last s terms."""
        return 2 * self.leading_norm


def moment_factor(power: int, radius: arb, size: arb) -> arb:
    """Bounds n^power (size/radius)^n over all n >= 0, by its maximum over the reals."""
    if power == 0:
        return arb(1)
    return (power / (arb(1).exp() * (radius / size).log())) ** power
