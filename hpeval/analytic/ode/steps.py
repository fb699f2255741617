"""One step of a path as tasks: the values of a local basis where the step begins and ends, and their quotient."""

from collections.abc import Sequence
from dataclasses import replace
from math import ceil
from typing import Literal

from flint import acb_mat

from hpeval.analytic.algebraic.numbers import ORIGIN, Gaussian, Numeric, Point, as_ball, integer_of, numeric
from hpeval.analytic.evaluator import Evaluator
from hpeval.analytic.ode import costs
from hpeval.analytic.ode.direct import GUARD_BITS
from hpeval.analytic.ode.equation import Equation
from hpeval.analytic.ode.expansion import (
    Expansion,
    Matrix,
    as_acb_mat,
    as_matrix,
    sum_by_product,
    sum_directly,
)
from hpeval.analytic.ode.exponents import LocalBasis, local_basis, ordinary_families
from hpeval.analytic.ode.path import Step
from hpeval.analytic.ode.series import Centre, Recurrence, stride_of
from hpeval.analytic.ode.split import ExactSeries
from hpeval.bigint.arb import arb_precision, from_arb
from hpeval.bigint.ball import Indeterminate
from hpeval.errors import UnsupportedError
from hpeval.splitting.tasks import Task, product_seconds
from hpeval.splitting.tree import matrix_product
from hpeval.syntax import IMAGINARY_UNIT, PI, call

MAX_PRECISION = 2**31 - 2**27  # Arb's precision is a C int.
MAX_SECONDS = 10**6  # The estimated time of one series on one core.

Method = Literal["direct", "engine"] | None
Piece = tuple[Task[tuple[Matrix, ...]], int]  # A task, and which of its matrices is meant.

_ARB_FUNCTION_BITS = 20_000  # Up to here, a logarithm or a power is too small to be worth the engine.


class Stepper:
    """Builds the tasks of steps of one equation. `method` overrides the cost model where both methods apply."""

    def __init__(
        self, evaluator: Evaluator, equation: Equation, precision: int, method: Method = None
    ) -> None:
        if precision > MAX_PRECISION:
            raise UnsupportedError(
                f"equations are solved to at most {MAX_PRECISION * 3 // 10:,} digits. Ask for fewer."
            )
        self.evaluator, self.equation, self.precision, self.method = evaluator, equation, precision, method
        self.inner = precision + precision // 16 + 2 * GUARD_BITS * equation.order  # For inexact inputs.
        self.operator = equation.operator(evaluator, self.inner)

    def matrix(self, step: Step, columns: Sequence[int], rows: int) -> Task[Matrix]:
        """Maps the coefficients where the step begins to those where it ends.

        A step that begins at its centre has only these `columns`, and one that leaves it only so many `rows`.
        """
        order = self.equation.order
        basis = local_basis(self.evaluator, self.equation, step.centre) if step.is_singular else None
        point = numeric(self.evaluator, step.centre, self.inner)
        centre = Centre(self.operator, point, basis.valuation if basis else 0)
        form = centre.euler_form(self.inner)
        if step.entry is not None:
            columns, rows = range(order), order
        families = (
            basis.families(self.evaluator, columns, stride_of(form), self.inner)
            if basis
            else ordinary_families(order, columns, stride_of(form))
        )
        offsets = tuple(self._offset(end, point) for end in (step.entry, step.exit) if end is not None)
        pieces = []
        for family, group in families:
            expansion = Expansion(centre, family, offsets, step.side, rows, self.precision)
            exponent = basis.elements[group[0]].exponent.exact if basis else family.exponent
            pieces.append(self._pieces(step, expansion, expansion.recurrence(form), basis, exponent))
        places = tuple(place for _, group in families for place in group)
        ends = tuple(zip(*pieces))
        entry, exit = (None if step.entry is None else ends[0]), (None if step.exit is None else ends[-1])
        cost = order**3 * product_seconds(self.precision) * (entry is not None)
        bits = self.precision * rows * len(columns)
        return Task(
            _quotient,
            entry,
            exit,
            places,
            self.precision,
            cost=cost,
            bits=bits,
            stage="continuation",
            is_whole=True,
        )

    def _offset(self, end: Point, centre: Numeric) -> Numeric:
        value = numeric(self.evaluator, end, self.inner)
        if isinstance(value, Gaussian) and isinstance(centre, Gaussian):
            return value - centre
        with arb_precision(self.inner):
            return from_arb(as_ball(value) - as_ball(centre))

    def _pieces(
        self,
        step: Step,
        expansion: Expansion,
        recurrence: Recurrence,
        basis: LocalBasis | None,
        exponent: object,
    ) -> list[Piece]:
        """For each offset, the values of one family."""
        sizes, accuracy = _profile(step, expansion, recurrence), expansion.accuracy
        seconds = costs.direct_seconds(recurrence, sizes, accuracy, expansion.arguments(), expansion.rows)
        if self.method == "engine" or (self.method is None and costs.may_pay(seconds)):
            ends = [end for end in (step.entry, step.exit) if end is not None]
            found = [
                ExactSeries.of(recurrence, basis, step.centre, exponent, end, expansion.rows) for end in ends
            ]
            exact = [series for series in found if series]
            by_engine = sum(costs.engine_seconds(series, sizes, accuracy) for series in exact)
            if len(exact) == len(ends) and (self.method or by_engine < seconds):
                singles = [replace(expansion, offsets=(offset,)) for offset in expansion.offsets]
                return [(self._by_engine(step, *pair, recurrence), 0) for pair in zip(singles, exact)]
        if seconds > MAX_SECONDS:
            raise UnsupportedError(
                "with irrational numbers in the equation or its exponents, the time grows as the square of "
                f"the digits, and would pass the limit of {MAX_SECONDS:,} s. Ask for fewer digits."
            )
        factors = tuple(self._factors(expansion, offset) for offset in expansion.offsets)
        task = Task(
            sum_directly,
            expansion,
            sizes.terms,
            factors,
            cost=seconds,
            bits=_bits(expansion),
            stage="series",
            is_whole=True,
        )
        return [(task, place) for place in range(len(factors))]

    def _by_engine(
        self, step: Step, expansion: Expansion, series: ExactSeries, recurrence: Recurrence
    ) -> Task[tuple[Matrix, ...]]:
        sizes, layout, bits = _profile(step, expansion, recurrence), series.layout, _bits(expansion)
        precision = expansion.accuracy + sizes.peak + 2 * GUARD_BITS
        product = matrix_product(
            series.matrix_recurrence(),
            expansion.family.first_regular,
            sizes.terms,
            precision if isinstance(step.centre, Gaussian) else None,
            layout.wanted(),
            sizes.decay if series.has_plain_denominator else None,
        )
        factors = (self._factors(expansion, *expansion.offsets),)
        work = expansion, product, layout, sizes.terms, precision, factors
        cost = ceil(bits / precision) * layout.block * 4 * product_seconds(precision)
        return Task(sum_by_product, *work, cost=cost, bits=bits, stage="series", is_whole=True)

    def _factors(self, expansion: Expansion, offset: Numeric) -> tuple[Task | None, Task | None]:
        """The offset's logarithm and power, if they are needed and worth the engine."""
        family, exponent = expansion.family, expansion.family.exponent
        if self.precision <= _ARB_FUNCTION_BITS or not isinstance(offset, Gaussian):
            return None, None
        turn = IMAGINARY_UNIT * PI * expansion.side
        base = offset.expr if offset.real >= 0 else (ORIGIN - offset).expr
        logarithm = call("log", base) if offset.real >= 0 else call("log", base) + turn
        power, is_integer = None, integer_of(exponent) is not None
        if isinstance(exponent, Gaussian) and not is_integer:
            power = base**exponent.expr * (1 if offset.real >= 0 else call("exp", turn * exponent.expr))
        needs_logarithm = family.logs > 1 or (power is None and not is_integer)
        return (
            self.evaluator.enclose(logarithm, self.precision) if needs_logarithm else None,
            self.evaluator.enclose(power, self.precision) if power else None,
        )


def _profile(step: Step, expansion: Expansion, recurrence: Recurrence) -> costs.Profile:
    stride, size_bits = expansion.family.stride, max(expansion.offset_bits())
    if (gain := stride * (step.radius_bits - size_bits)) <= 0:
        raise Indeterminate("a point of the path is not known well enough")
    return costs.profile(
        recurrence, expansion.majorant(recurrence), stride * size_bits, gain, expansion.accuracy
    )


def _bits(expansion: Expansion) -> int:
    return 2 * expansion.precision * expansion.rows * len(expansion.family.columns)


def _quotient(
    entry: tuple[tuple[tuple[Matrix, ...], int], ...] | None,
    exit: tuple[tuple[tuple[Matrix, ...], int], ...] | None,
    places: tuple[int, ...],
    precision: int,
) -> Matrix:
    """The basis at the exit over the basis at the entry. The families' columns go to these places."""

    def gathered(pieces: tuple[tuple[tuple[Matrix, ...], int], ...]) -> Matrix:
        columns = [column for matrices, which in pieces for column in zip(*matrices[which])]
        return tuple(zip(*(column for _, column in sorted(zip(places, columns), key=lambda pair: pair[0]))))

    if entry is None:
        assert exit is not None
        return gathered(exit)
    with arb_precision(precision + GUARD_BITS):
        right = as_acb_mat(gathered(exit)) if exit else acb_mat(len(places), len(places), 1)
        left = as_acb_mat(gathered(entry))
        return as_matrix(left.transpose().solve(right.transpose(), nonstop=True).transpose())
