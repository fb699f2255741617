"""Constants of formal solutions that are not dominant, for a sequence that seems to lack the larger ones.

Nothing here is proven. The window of u at an index N is written in the basis of the truncated solutions, with enough
bits to outlast the cancellation of the larger ones. The change from N to 2 N stands for the error.
"""

from functools import cache
from math import ceil

from flint import acb, acb_mat, arb

from hpeval.analytic.asymptotics.basis import Basis, Key
from hpeval.analytic.asymptotics.linear_forms import weights_of
from hpeval.analytic.asymptotics.remainders import Truncation
from hpeval.analytic.asymptotics.steps import steps
from hpeval.analytic.scalars.forms import Scalar
from hpeval.bigint.arb import arb_precision, disc, to_acb
from hpeval.core.errors import Unknown

MAX_CANCELLED_BITS = 2**21

_GUARD_BITS = 128
_BITS_PER_TERM, _STEPS_PER_TERM = 4, 12
_MARGIN = 16


class Extrapolation:
    """For the branches at `places`, which have one size. The sequence has this `window` at `start`."""

    def __init__(self, basis: Basis, places: list[int], start: int, window: list[Scalar]) -> None:
        self.basis, self.places, self.start, self.window = basis, places, start, window
        self.constants = cache(self._constants)

    def _constants(self, bits: int) -> dict[Key, acb]:
        length = bits // _BITS_PER_TERM + max(branch.places[-1][0] for branch in self.basis.branches) + 2
        formal, polynomials = self.basis.in_balls(precision := 2 * bits + _GUARD_BITS)
        with arb_precision(precision):
            truncation = Truncation(formal, polynomials, length)
        n = max(self.start, 0) + _STEPS_PER_TERM * length
        earlier = self._at(truncation, n, precision)
        while True:
            later = self._at(truncation, n := 2 * n, precision)
            with arb_precision(precision):
                change = max((later[key] - c).abs_upper() for key, c in earlier.items())
                if change < max(arb(1), *(c.abs_lower() for c in later.values())) * arb(2) ** -bits:
                    return {key: c + disc(_MARGIN * change) for key, c in later.items()}
            earlier = later

    def _at(self, truncation: Truncation, n: int, precision: int) -> dict[Key, acb]:
        basis, evaluator = self.basis, self.basis.constants.evaluator
        if (bits := precision + ceil(1.1 * max(basis.lag(self.places[0], n), 0))) > MAX_CANCELLED_BITS:
            raise Unknown("the extrapolated constants do not settle. Ask for fewer digits.")
        product = evaluator.force(steps(evaluator, basis.operator, self.start, n, bits))
        first = acb_mat([[value.enclosure(bits)] for value in self.window])
        with arb_precision(bits):
            matrix = acb_mat([list(map(to_acb, row)) for row in product.matrix])
            window = (matrix * first / to_acb(product.denominator)).entries()
        with arb_precision(precision):
            inverse = truncation.matrix(n).inv(nonstop=True)
            return {
                key: sum((to_acb(weight) * u for weight, u in zip(row, window)), acb(0))
                for key, row in weights_of(truncation, n, inverse, arb(0), self.places).items()
            }
