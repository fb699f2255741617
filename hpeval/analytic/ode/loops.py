"""Loops round the singular points, for monodromy."""

from collections.abc import Sequence
from itertools import permutations

from flint import acb, arb, ctx

from hpeval.analytic.algebraic.numbers import Gaussian, Point, ball_of
from hpeval.analytic.algebraic.recognition import as_point
from hpeval.analytic.evaluator import Evaluator
from hpeval.analytic.ode.apparent import is_apparent
from hpeval.analytic.ode.equation import Equation, Singularity
from hpeval.analytic.ode.vertices import Chart, Unclear, Vertex
from hpeval.bigint.arb import arb_precision, log_size
from hpeval.syntax import Expr

_BITS, _MOST_BITS = 512, 4096


def _nearly_line_up(base: acb, singularities: Sequence[Singularity]) -> bool:
    """Whether one point is off the line from the base to another, by too little for the usual precision."""
    with arb_precision(_MOST_BITS):
        offsets, tiny = [each.position - base for each in singularities], arb(2) ** (-_BITS // 3)
        pairs = permutations(offsets, 2)
        return any(0 < abs((a / b.sgn()).imag) < tiny * (abs(a) + abs(base)) for a, b in pairs)


def _loop(chart: Chart, base: Vertex, singularity: Singularity) -> tuple[Point, ...]:
    centre, is_base = singularity.position, singularity.exact == base.point
    distances = [chart.radius(centre, singularity), None if is_base else abs(base.position - centre).mid()]
    size = min((distance for distance in distances if distance is not None), default=acb(1).real) / 3
    spoke = size if is_base else size * (base.position - centre).sgn()
    corners = [
        Gaussian.near(centre + spoke * acb(0, 1) ** j, int(log_size(size)) - ctx.prec * 3 // 4)
        for j in range(4)
    ]
    everything = [each.key for each in chart.singularities]
    first = Vertex(corners[0], corners[0].ball(), "")
    way = [vertex.point for vertex in chart.cleared([base, first], everything)]
    return (*way, *corners[1:], *reversed(way))


def loops(
    evaluator: Evaluator, equation: Equation, base: Expr
) -> list[tuple[Singularity, tuple[Point, ...]]]:
    """For each singular point, the path from the base straight to it, once round it anticlockwise, and back.

    On the way out it turns left to pass any other singular point that is in line, and comes back the same way.
    Round an apparent singular point every solution returns to itself, so that path stays at the base.
    """
    point, singularities = as_point(base), equation.singularities(evaluator, _MOST_BITS)
    position = ball_of(evaluator, point, _MOST_BITS)
    apparent = {each for each in singularities if is_apparent(evaluator, equation, each)}
    with arb_precision(_MOST_BITS if _nearly_line_up(position, singularities) else _BITS):
        chart = Chart(singularities)
        try:
            vertex = chart.vertex(point, position, str(base))
            ordered = sorted(
                singularities, key=lambda each: (float(each.position.real), float(each.position.imag))
            )
            return [(each, (point,) if each in apparent else _loop(chart, vertex, each)) for each in ordered]
        except Unclear as unclear:
            raise unclear.error from None
