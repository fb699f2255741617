"""One step of a path as tasks: the values of a local basis where the step begins and ends, and their quotient."""

from collections.abc import Sequence
from dataclasses import replace
from math import ceil, inf
from typing import Literal

from flint import acb_mat, acb_poly

from hpeval.analytic.evaluator import Evaluator
from hpeval.analytic.ode import costs
from hpeval.analytic.ode.direct import GUARD_BITS
from hpeval.analytic.ode.equation import Equation
from hpeval.analytic.ode.expansion import (
    Expansion,
    Matrix,
    as_acb_mat,
    as_matrix,
    integer_exponent,
    sum_by_product,
    sum_directly,
)
from hpeval.analytic.ode.exponents import local_basis, ordinary_families
from hpeval.analytic.ode.numbers import ORIGIN, Gaussian, Numeric, Point, as_ball, numeric
from hpeval.analytic.ode.path import Step
from hpeval.analytic.ode.series import Centre, Recurrence, stride_of
from hpeval.analytic.ode.split import has_plain_denominator, layout_of, matrix_recurrence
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
        pieces = [
            self._pieces(
                Expansion(centre, family, offsets, step.side, rows, self.precision), form, step.radius_bits
            )
            for family, _ in families
        ]
        places = tuple(place for _, group in families for place in group)
        ends = tuple(zip(*pieces))
        entry, exit = (None if step.entry is None else ends[0]), (None if step.exit is None else ends[-1])
        cost = order**3 * product_seconds(self.precision) * (entry is not None)
        bits = self.precision * rows * len(columns)
        return Task(
            _quotient, entry, exit, places, self.precision, cost=cost, bits=bits, stage="continuation"
        )

    def _offset(self, end: Point, centre: Numeric) -> Numeric:
        value = numeric(self.evaluator, end, self.inner)
        if isinstance(value, Gaussian) and isinstance(centre, Gaussian):
            return value - centre
        with arb_precision(self.inner):
            return from_arb(as_ball(value) - as_ball(centre))

    def _pieces(self, expansion: Expansion, form: list[acb_poly], radius_bits: float) -> list[Piece]:
        """For each offset, the values of one family."""
        recurrence, stride = expansion.recurrence(form), expansion.family.stride
        majorant, size_bits = expansion.majorant(recurrence), max(expansion.offset_bits())
        gain = stride * (radius_bits - size_bits)
        if gain <= 0:
            raise Indeterminate("a point of the path is not known well enough")
        sizes = costs.profile(recurrence, majorant, stride * size_bits, gain, expansion.accuracy)
        arguments = expansion.arguments()
        work = recurrence, sizes, expansion.accuracy
        seconds = costs.direct_seconds(*work, arguments, expansion.rows)
        by_engine = sum(costs.engine_seconds(*work, t, expansion.rows) for t in arguments)
        if by_engine < {"direct": 0, "engine": inf, None: seconds}[self.method]:
            singles = [replace(expansion, offsets=(offset,)) for offset in expansion.offsets]
            return [(self._by_engine(single, recurrence, radius_bits), 0) for single in singles]
        if seconds > MAX_SECONDS:
            raise UnsupportedError(
                "with irrational numbers in the equation, its exponents or a singular end, the time grows as "
                f"the square of the digits, and would pass the limit of {MAX_SECONDS:,} s. Ask for fewer digits."
            )
        factors = tuple(self._factors(expansion, offset) for offset in expansion.offsets)
        task = Task(
            sum_directly,
            expansion,
            sizes.terms,
            factors,
            cost=seconds,
            bits=self._bits(expansion),
            stage="series",
        )
        return [(task, place) for place in range(len(arguments))]

    def _bits(self, expansion: Expansion) -> int:
        return 2 * self.precision * expansion.rows * len(expansion.family.columns)

    def _by_engine(
        self, expansion: Expansion, recurrence: Recurrence, radius_bits: float
    ) -> Task[tuple[Matrix, ...]]:
        (t,), (size_bits,), family = expansion.arguments(), expansion.offset_bits(), expansion.family
        assert isinstance(t, Gaussian)
        gain, accuracy = family.stride * (radius_bits - size_bits), expansion.accuracy
        sizes = costs.profile(
            recurrence, expansion.majorant(recurrence), family.stride * size_bits, gain, accuracy
        )
        layout, precision = layout_of(recurrence, t, expansion.rows), accuracy + sizes.peak + 2 * GUARD_BITS
        steps = matrix_recurrence(recurrence, t, layout)
        decay = sizes.decay if has_plain_denominator(recurrence) else None
        product = matrix_product(steps, family.first_regular, sizes.terms, precision, layout.wanted(), decay)
        factors, bits = (self._factors(expansion, expansion.offsets[0]),), self._bits(expansion)
        cost = ceil(bits / precision) * layout.block * 4 * product_seconds(precision)
        return Task(
            sum_by_product,
            expansion,
            product,
            layout,
            sizes.terms,
            precision,
            factors,
            cost=cost,
            bits=bits,
            stage="series",
        )

    def _factors(self, expansion: Expansion, offset: Numeric) -> tuple[Task | None, Task | None]:
        """The offset's logarithm and power, if they are needed and worth the engine."""
        family, exponent = expansion.family, expansion.family.exponent
        if self.precision <= _ARB_FUNCTION_BITS or not isinstance(offset, Gaussian):
            return None, None
        turn = IMAGINARY_UNIT * PI * expansion.side
        base = offset.expr if offset.real >= 0 else (ORIGIN - offset).expr
        logarithm = call("log", base) if offset.real >= 0 else call("log", base) + turn
        power, is_integer = None, integer_exponent(family) is not None
        if isinstance(exponent, Gaussian) and not is_integer:
            power = base**exponent.expr * (1 if offset.real >= 0 else call("exp", turn * exponent.expr))
        needs_logarithm = family.logs > 1 or (power is None and not is_integer)
        return (
            self.evaluator.enclose(logarithm, self.precision) if needs_logarithm else None,
            self.evaluator.enclose(power, self.precision) if power else None,
        )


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
        size = len(places)
        right = (
            as_acb_mat(gathered(exit))
            if exit
            else acb_mat(size, size, [j % (size + 1) == 0 for j in range(size**2)])
        )
        return as_matrix(
            as_acb_mat(gathered(entry)).transpose().solve(right.transpose(), nonstop=True).transpose()
        )
