"""A picture of a continuation: the singular points, the path and its disks, and the solution along the path."""

import io
import os
from collections.abc import Sequence
from itertools import accumulate, pairwise
from pathlib import Path
from typing import Any

from flint import fmpq

from hpeval.analytic.algebraic.numbers import Gaussian, Point, ball_of
from hpeval.analytic.evaluator import Evaluator
from hpeval.analytic.ode.expansion import as_acb_mat
from hpeval.analytic.ode.path import Route, Step
from hpeval.analytic.ode.solution import Continuation
from hpeval.analytic.ode.steps import Stepper
from hpeval.atomic import write_atomically
from hpeval.bigint.arb import arb_precision, log_size
from hpeval.bigint.ball import Indeterminate
from hpeval.errors import InputError, UnsupportedError
from hpeval.syntax import Expr

_SAMPLES = 300
_FEWEST_PER_STEP = 6
_PRECISIONS = (96, 384, 1536, 6144)
_SMOOTH_BITS = 12
_DEPTH = 2  # How far the picture goes towards an irregular or infinite end.


def require_plottable(file: str | os.PathLike[str]) -> str:
    """The picture's format, which the file's suffix names."""
    try:
        from matplotlib.backend_bases import FigureCanvasBase
    except ImportError:
        raise UnsupportedError(
            'a plot needs matplotlib. Install it with: pip install "hpeval[plot]"'
        ) from None
    kind = Path(file).suffix.lower().lstrip(".") or "png"
    if kind not in FigureCanvasBase.get_supported_filetypes():
        raise InputError(f"{kind} is not a format of pictures. End the file's name with .png, .svg or .pdf.")
    return kind


def _position(evaluator: Evaluator, point: Point) -> complex:
    return complex(ball_of(evaluator, point, 64))


def _corners(evaluator: Evaluator, step: Step) -> list[complex]:
    return [
        _position(evaluator, point) for point in (step.entry, step.centre, step.exit) if point is not None
    ]


def _between(corners: Sequence[complex], count: int) -> list[Gaussian]:
    """Points inside the legs that join the corners."""
    places = [a + (b - a) * (j + 0.5) / count for a, b in pairwise(corners) for j in range(count)]
    return [Gaussian(*(fmpq(*part.as_integer_ratio()) for part in (z.real, z.imag))) for z in places]


def _samples(
    evaluator: Evaluator, continuation: Continuation, start: Sequence[Expr], route: Route, precision: int
) -> list[tuple[complex, Any]]:
    """Each sample is one step from a centre, whose coefficients are carried along."""
    stepper, order = Stepper(evaluator, continuation.equation, precision), continuation.equation.order

    def moved(step: Step, rows: int, coefficients: Any) -> Any:
        matrix = evaluator.force(stepper.matrix(step, range(order), rows))
        with arb_precision(precision):
            return as_acb_mat(matrix) * coefficients

    values = tuple((evaluator.value(value, precision),) for value in start)
    with arb_precision(precision):
        coefficients = as_acb_mat(values)
    corners = [_corners(evaluator, step) for step in route.steps]
    lengths = [sum(abs(b - a) for a, b in pairwise(each)) for each in corners]
    samples = []
    for step, points, length in zip(route.steps, corners, lengths):
        shape = step.radius_bits, step.is_singular, step.side
        if step.entry is not None:
            coefficients = moved(Step(step.centre, step.entry, None, *shape), order, coefficients)
        count = max(_FEWEST_PER_STEP, round(_SAMPLES * length / (sum(lengths) or 1))) // (len(points) - 1)
        for point in _between(points, count) if length else ():
            if point != step.centre:
                value = moved(Step(step.centre, None, point, *shape), 1, coefficients)[0, 0]
                samples.append((_position(evaluator, point), value))
        if step.exit is not None:
            coefficients = moved(Step(step.centre, None, step.exit, *shape), order, coefficients)
    return samples


def _curve(
    evaluator: Evaluator, continuation: Continuation, start: Sequence[Expr], route: Route
) -> list[tuple[complex, complex]]:
    """Positions and values, at the first precision where the errors cannot be seen."""
    for precision in _PRECISIONS:
        try:
            samples = _samples(evaluator, continuation, start, route, precision)
        except Indeterminate:
            continue
        with arb_precision(64):
            size = max((log_size(value.abs_lower()) for _, value in samples), default=0)
            if all(log_size(value.rad()) <= size - _SMOOTH_BITS or value.is_exact() for _, value in samples):
                return [(position, complex(value)) for position, value in samples]
    raise UnsupportedError(
        "too much cancels along this path to plot the solution. Plot a shorter part of it."
    )


def _draw_plane(axes: Any, evaluator: Evaluator, route: Route) -> None:
    from matplotlib.patches import Circle

    vertices = [complex(vertex.position) for vertex in route.vertices]
    for place, step in enumerate(route.steps):
        centre = _position(evaluator, step.centre)
        radius = max(abs(corner - centre) for corner in _corners(evaluator, step))
        label = None if place else "disks of the steps"
        axes.add_patch(Circle((centre.real, centre.imag), radius, color="C0", alpha=0.15, label=label))
        axes.plot(centre.real, centre.imag, ".", color="C0")
    axes.plot([z.real for z in vertices], [z.imag for z in vertices], "-", color="black", label="path")
    axes.plot(vertices[0].real, vertices[0].imag, "o", color="C2", label="start")
    axes.plot(vertices[-1].real, vertices[-1].imag, "s", color="C1", label="end")
    span = max(abs(a - b) for a in vertices for b in vertices)
    points = [complex(singularity.position) for singularity in route.singularities]
    near = [z for z in points if min(abs(z - vertex) for vertex in vertices) <= 1.5 * span]
    if points:
        label = "singular points" + f" ({len(points) - len(near)} out of view)" * (near != points)
        axes.plot(
            [z.real for z in near], [z.imag for z in near], "x", color="C3", markersize=9, mew=2, label=label
        )
    axes.set(xlabel="real part", ylabel="imaginary part", title="The path")
    axes.set_aspect("equal", adjustable="datalim")
    axes.legend(fontsize="small")


def _draw_solution(axes: Any, curve: Sequence[tuple[complex, complex]]) -> None:
    positions, values = [position for position, _ in curve], [value for _, value in curve]
    moves = [b - a for a, b in pairwise(positions)]
    if all(z.imag == 0 for z in positions) and len({move.real > 0 for move in moves}) < 2:
        places, label = [z.real for z in positions], "x"
    else:
        places, label = list(accumulate(map(abs, moves), initial=0.0)), "distance along the path"
    axes.plot(places, [value.real for value in values], label="real part")
    if any(abs(value.imag) > 1e-9 * abs(value) for value in values):
        axes.plot(places, [value.imag for value in values], label="imaginary part")
        axes.legend(fontsize="small")
    axes.set(xlabel=label, title="The solution")
    axes.grid(alpha=0.3)


def plot(
    evaluator: Evaluator, continuation: Continuation, start: Sequence[Expr], file: str | os.PathLike[str]
) -> None:
    kind = require_plottable(file)
    from matplotlib.figure import Figure

    if approach := continuation.approach(evaluator):
        continuation = approach.shortened(evaluator, _DEPTH)
    route = continuation.route(evaluator, _PRECISIONS[0])
    if not all(abs(_position(evaluator, vertex.point)) < 1e150 for vertex in route.vertices):
        raise UnsupportedError("the path is too large to draw. Plot a part of it that is nearer to 0.")
    figure = Figure(figsize=(11, 4.8), layout="constrained")
    plane, graph = figure.subplots(1, 2)
    _draw_plane(plane, evaluator, route)
    _draw_solution(graph, _curve(evaluator, continuation, start, route))
    figure.savefig(buffer := io.BytesIO(), format=kind, dpi=120)
    write_atomically(file, [buffer.getvalue()])
