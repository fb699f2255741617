"""A picture of a sequence against its expansion: both over the size of the leading term, and their difference."""

import io
import os
from collections.abc import Callable, Sequence
from typing import Any

from flint import acb

from hpeval.analytic.asymptotics.outline import Outline
from hpeval.analytic.asymptotics.scales import Scale
from hpeval.analytic.ode.plot import require_plottable
from hpeval.atomic import write_atomically
from hpeval.bigint.arb import arb_precision
from hpeval.errors import InputError

_DENSE, _SPARSE, _RATIO = 48, 12, 1.2  # Consecutive indices, and then more in a geometric progression.
_BITS_PER_TERM, _LEAST_BITS = 12, 192


def plot(
    outline: Outline,
    term: Callable[[int, int], acb | None],
    first: int,
    name: str,
    file: str | os.PathLike[str],
) -> None:
    """`term(n, bits)` encloses a term, or is None where there is none."""
    kind = require_plottable(file)
    from matplotlib.figure import Figure

    if not outline.leading:
        raise InputError(
            "the sequence is 0 from some index on, so there is nothing to draw. Leave --plot out."
        )
    scales, first = outline.scales, max(first, 2)
    bits = _LEAST_BITS + _BITS_PER_TERM * len(outline.terms)
    indices = [*range(first, first + _DENSE), *(first + int(_DENSE * _RATIO**k) for k in range(1, _SPARSE))]
    constants = [c.enclosure(bits) for _, c in outline.terms]
    rows = []
    for n in indices:
        values = [scales.value(scale, n, bits) for scale, _ in outline.terms]
        error, true = scales.value(outline.error or Scale(), n, bits), term(n, bits)
        with arb_precision(bits):
            size, sum_ = abs(values[0]), sum(c * value for c, value in zip(constants, values))
            if true is not None and (true / size).is_finite():
                gap = float(((true - sum_) / size).abs_lower())
                rows.append((n, complex(true / size), complex(sum_ / size), gap, float(abs(error) / size)))
    figure = Figure(figsize=(11, 4.8), layout="constrained")
    if scales.constants.trusts_digits:
        figure.suptitle("The expansion is not proven")
    left, right = figure.subplots(1, 2)
    _draw_terms(left, [row for row in rows if row[0] < first + _DENSE], name)
    _draw_errors(right, [row for row in rows if row[3] > 0], name, outline.error is not None)
    figure.savefig(buffer := io.BytesIO(), format=kind, dpi=120)
    write_atomically(file, [buffer.getvalue()])


def _draw_terms(axes: Any, rows: Sequence[tuple[int, complex, complex, float, float]], name: str) -> None:
    indices = [row[0] for row in rows]
    is_complex = any(abs(row[1].imag) > 1e-9 * abs(row[1]) for row in rows)
    for part, suffix in (("real", ", real part" * is_complex), ("imag", ", imaginary part"))[
        : 1 + is_complex
    ]:
        axes.plot(
            indices, [getattr(row[2], part) for row in rows], "-", linewidth=1, label=f"expansion{suffix}"
        )
        axes.plot(indices, [getattr(row[1], part) for row in rows], "o", markersize=4, label=f"terms{suffix}")
    axes.set(xlabel=name, title="Divided by the size of the leading growth")
    axes.legend(fontsize="small")
    axes.grid(alpha=0.3)


def _draw_errors(
    axes: Any, rows: Sequence[tuple[int, complex, complex, float, float]], name: str, has_error: bool
) -> None:
    axes.set(xlabel=name, title="The error, divided likewise")
    if not rows:
        axes.text(0.5, 0.5, "The expansion is exact.", ha="center", transform=axes.transAxes)
        return
    indices = [row[0] for row in rows]
    axes.loglog(indices, [row[3] for row in rows], "o", markersize=4, color="C1", label="|term - expansion|")
    if has_error and all(row[4] for row in rows):
        fit = max(row[3] / row[4] for row in rows[-_SPARSE // 2 :])
        axes.loglog(
            indices, [fit * row[4] for row in rows], "--", color="gray", label="the order of the error"
        )
    axes.legend(fontsize="small")
    axes.grid(alpha=0.3)
