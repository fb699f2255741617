"""The linear forms for the constants of a recurrence, by the quicker of two ways.

`linear_forms` serves every recurrence, in a time of about the square of the digits. `transfer` is nearly linear, but
needs regular singular points. It takes over at many digits, where the first way then checks its leading bits, and
where the first way would need very many steps.
"""

from contextlib import suppress

from flint import acb_mat

from hpeval.analytic.asymptotics.basis import Basis
from hpeval.analytic.asymptotics.linear_forms import Forms, TooFar, far_forms
from hpeval.analytic.asymptotics.steps import steps
from hpeval.analytic.evaluator import Evaluator
from hpeval.bigint.arb import arb_precision, to_acb
from hpeval.bigint.ball import Indeterminate
from hpeval.errors import HpevalError, VerificationError

LEAST_TRANSFER_BITS = 2500

_CHECK_BITS, _MOST_QUICK_STEPS = 128, 2**20
_MOST_BOUNDARY_BITS = 2500


class Connection:
    """The recurrence must have no singular index from `start` on."""

    def __init__(self, basis: Basis, start: int) -> None:
        self.basis, self.start = basis, max(start, 0)
        self._forms: dict[int, Forms] = {}

    def forms(self, evaluator: Evaluator, bits: int) -> Forms:
        if bits not in self._forms:
            self._forms[bits] = self._new_forms(evaluator, bits)
        return self._forms[bits]

    def _new_forms(self, evaluator: Evaluator, bits: int) -> Forms:
        if bits < LEAST_TRANSFER_BITS:
            with suppress(TooFar):
                return far_forms(self.basis, bits, self.start, self.start + _MOST_QUICK_STEPS)
        from hpeval.analytic.asymptotics.transfer import near_forms

        forms = None
        with suppress(HpevalError, Indeterminate):
            forms = near_forms(evaluator, self.basis, self.start, bits)
        if forms:
            with suppress(TooFar):
                self._confirm(evaluator, forms)
            return forms
        evaluator.require_worthwhile(
            bits, _MOST_BOUNDARY_BITS, "the constant of a recurrence takes too long at this precision."
        )
        return far_forms(self.basis, bits, self.start)

    def _confirm(self, evaluator: Evaluator, near: Forms) -> None:
        far = far_forms(self.basis, _CHECK_BITS, self.start, self.start + _MOST_QUICK_STEPS)
        product = evaluator.force(steps(evaluator, self.basis.operator, near.index, far.index, _CHECK_BITS))
        with arb_precision(_CHECK_BITS):
            matrix = acb_mat([list(map(to_acb, row)) for row in product.matrix]) / to_acb(product.denominator)
            for key, weights in near.weights.items():
                moved = acb_mat([list(map(to_acb, far.weights[key]))]) * matrix
                if not moved.overlaps(acb_mat([list(map(to_acb, weights))])):
                    raise VerificationError(
                        "two ways to a constant of a recurrence disagree. This is a bug: please report it."
                    )
