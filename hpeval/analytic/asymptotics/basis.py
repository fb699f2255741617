"""The formal solutions of a recurrence, in order of size, and as balls."""

from __future__ import annotations

from functools import cached_property
from itertools import chain
from math import log

from flint import acb, acb_mat, acb_poly, arb, fmpq

from hpeval.analytic.asymptotics.formal_series import Formal
from hpeval.analytic.asymptotics.remainders import FACTORIAL_GAP
from hpeval.analytic.asymptotics.scales import Scale, Scales
from hpeval.analytic.scalars.decisions import compare_moduli, is_real, real_sign
from hpeval.analytic.scalars.forms import DECISION_BITS, NOUGHT, Scalar
from hpeval.bigint.arb import arb_precision
from hpeval.core.operators.operator import Operator
from hpeval.core.solving.birkhoff_formulas import Branch, branches
from hpeval.syntax import ZERO, Expr

Key = tuple[int, int]  # A solution: the number of its branch, and of its place in that.


class Basis:
    """The operator has polynomial coefficients, of which the first is not zero."""

    def __init__(self, scales: Scales, operator: Operator) -> None:
        self.scales, self.constants, self.operator = scales, scales.constants, operator
        self.branches = branches(operator)
        self.growths = [self._growth(branch) for branch in self.branches]
        largest = scales.largest(self.growths)
        self.dominant = [place for place, growth in enumerate(self.growths) if growth in largest]
        self.keys = [(b, i) for b in self.dominant for i in range(len(self.branches[b].places))]

    def _growth(self, branch: Branch) -> Scale:
        exponential = ((Scale.of_powers(s), self.constants.read(c)) for s, c in branch.exponential)
        return self.scales.make(Scalar.of(branch.kappa), self.constants.read(branch.rho), exponential, ())

    def scale(self, place: int, m: int, k: int) -> Scale:
        """That of t^m log(n)^k in a branch."""
        branch, growth = self.branches[place], self.growths[place]
        powers = self.constants.read(branch.alpha) - fmpq(m, branch.ramification), Scalar.of(k)
        return self.scales.make(growth.kappa, growth.rho, growth.exponential, powers)

    def leading_scale(self, key: Key) -> Scale:
        return self.scale(key[0], *self.branches[key[0]].places[key[1]])

    def is_real(self, place: int) -> bool:
        """Whether it is proven that the recurrence is real, and the solutions of a branch."""
        branch = self.branches[place]
        numbers = [
            branch.rho,
            branch.alpha,
            *(c for _, c in branch.exponential),
            *chain(*self._coefficients),
        ]
        return all(is_real(self.constants.read(number)) for number in numbers)

    @cached_property
    def _coefficients(self) -> list[list[Expr]]:
        name = self.operator.variable
        return [[c.to_expr() for c in p.coefficients(name)] for p in self.operator.coefficients()]

    def gaps(self, place: int, bits: int) -> list[tuple[fmpq, arb]]:
        """As `Formal` has them."""
        growth, top = self.growths[place], self.growths[self.dominant[0]]
        own, other = ({fmpq(unit.power(0).rational): c for unit, c in s.exponential} for s in (growth, top))
        gaps = {s: own.get(s, NOUGHT) - other.get(s, NOUGHT) for s in own | other}
        gaps[FACTORIAL_GAP] = growth.kappa - top.kappa
        balls = {s: gap.enclosure(bits).real for s, gap in gaps.items()}
        moduli = growth.rho.enclosure(bits), top.rho.enclosure(bits)
        with arb_precision(bits):
            balls[fmpq(1)] = abs(moduli[0] / moduli[1]).log()
        powers = sorted(balls, reverse=True)
        while powers and not (
            compare_moduli(growth.rho, top.rho) if powers[0] == 1 else real_sign(gaps[powers[0]])
        ):
            powers.pop(0)
        return [(s, balls[s]) for s in powers]

    def in_balls(self, bits: int) -> tuple[list[Formal], list[acb_poly]]:
        def ball(number: Expr) -> acb:
            return self.constants.read(number).enclosure(bits)

        basis = []
        for place, branch in enumerate(self.branches):
            series = branch.series(branch.places[-1][0] + 1)
            start = [[ball(solution[m][0]) for solution in series] for m in range(len(series[0]))]
            logs = acb_mat(
                [[ball([*solution[m], ZERO][k + 1]) for solution in series] for m, k in branch.places]
            )
            growth = (
                branch.kappa,
                ball(branch.rho),
                [(s, ball(c)) for s, c in branch.exponential],
                ball(branch.alpha),
            )
            basis.append(
                Formal(*growth, branch.ramification, branch.height, start, logs, self.gaps(place, bits))
            )
        return basis, [acb_poly(list(map(ball, row))) for row in self._coefficients]

    @cached_property
    def _rough_gaps(self) -> list[list[tuple[fmpq, arb]]]:
        return [self.gaps(place, DECISION_BITS[0]) for place in range(len(self.branches))]

    def lag(self, place: int, n: int) -> float:
        """About how many bits the dominant solutions gain on a branch, up to n."""
        gaps = self._rough_gaps[place]
        terms = (float(c) * (n * (log(n) - 1) if s == FACTORIAL_GAP else n ** float(s)) for s, c in gaps)
        return -sum(terms) / log(2)

    def separation(self, n: int) -> float:
        """The least lag of a branch that is not dominant."""
        return min((self.lag(place, n) for place, gaps in enumerate(self._rough_gaps) if gaps), default=0)
