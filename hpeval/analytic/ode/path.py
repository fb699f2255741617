"""Cover a path with disks, in each of which one expansion serves.

A step expands at a centre and evaluates where the path enters its disk and where it leaves, about half the
radius of convergence away. Centres and junctions are short dyadic numbers, within a small part of that radius
from the path, so the steps go round the singular points as the path does.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from math import floor, inf

from flint import acb, arb

from hpeval.analytic.algebraic.numbers import Exact, Gaussian, Point, ball_of
from hpeval.analytic.algebraic.recognition import exactly
from hpeval.analytic.evaluator import Evaluator
from hpeval.analytic.ode.apparent import is_apparent
from hpeval.analytic.ode.equation import Equation, Singularity
from hpeval.analytic.ode.exponents import LocalBasis, local_basis
from hpeval.analytic.ode.vertices import Chart, Unclear, Vertex, side
from hpeval.bigint.arb import arb_precision, log_size
from hpeval.errors import UnsupportedError
from hpeval.syntax import Expr

MAX_STEPS = 20_000

_FIRST_BITS, _ENOUGH_BITS = 192, 1024
_REACH, _STRETCH = 0.5, 0.625  # Of the radius of convergence: a step's usual length, and its longest.
_GRID = 1 / 12  # Of the nearest distance that matters.
_SHORT_BITS = 40
_SHRINK = 0.875
_NEAR = 1 / 32


@dataclass(frozen=True)
class Step:
    """With no `entry` the step starts at its centre, and with no `exit` it ends there.

    The radius of convergence is 2^radius_bits. `side` chooses the branch at a singular centre.
    """

    centre: Exact
    entry: Point | None
    exit: Point | None
    radius_bits: float
    is_singular: bool = False
    side: int = 1


@dataclass(frozen=True)
class Route:
    """`is_real` says that real solutions stay real: the vertices are real, and none but the last is singular."""

    vertices: tuple[Vertex, ...]
    steps: tuple[Step, ...]
    singularities: tuple[Singularity, ...]
    is_real: bool


def _bits(radius: arb | None) -> float:
    return inf if radius is None else log_size(radius)


def _least(*distances: arb | None) -> arb:
    return min(distance.mid() for distance in distances if distance is not None)


def _rounded(position: acb, *distances: arb | None) -> Gaussian:
    return Gaussian.near(position, floor(log_size(_least(*distances) * _GRID)))


def is_short(point: Point, scale_bits: float) -> bool:
    """Whether the point has few more bits than it takes to tell apart points that are 2^scale_bits apart."""
    return isinstance(point, Gaussian) and point.denominator_bits <= _SHORT_BITS + max(0, -scale_bits)


class _Segment:
    """Places on it are distances from its start, kept as exact midpoints.

    An `anchor` is a regular singular point just beside the end, whose expansion spares the many steps towards it.
    """

    def __init__(
        self, chart: Chart, start: Vertex, end: Vertex, is_last: bool, anchor: Singularity | None
    ) -> None:
        self.chart, self.start, self.end = chart, start, end
        self.length = abs(end.position - start.position).mid()
        self.direction = (end.position - start.position) / self.length
        self.anchor, self.end_radius = anchor, chart.radius(end.position, anchor or end.point)
        # A corner is a good centre, since its disk serves the next segment too.
        is_corner = (
            not is_last and self.end_radius is not None and is_short(end.point, log_size(self.end_radius))
        )
        is_corner = is_corner and chart.radius(start.position, start.point) is not None
        self.ends_at_centre = end.is_singular or is_corner or anchor is not None

    def position(self, place: arb) -> acb:
        return (self.start.position + self.direction * place).mid()

    def radius(self, place: arb) -> arb | None:
        return self.chart.radius(self.position(place))

    def is_in_last_disk(self, place: arb) -> bool:
        return self.ends_at_centre and (
            self.end_radius is None or self.length - place < _STRETCH * self.end_radius
        )

    @property
    def goal(self) -> arb:
        """Where the ordinary steps end."""
        return (self.length - _REACH * (self.end_radius or 0)).mid() if self.ends_at_centre else self.length

    def leave(self, place: arb, radius: arb | None, last: Point) -> tuple[arb, Point]:
        """Where to leave the disk about this place: the place, and the point that stands for it."""
        left = self.length - place
        if not self.ends_at_centre and (radius is None or left < _STRETCH * radius):
            return self.length, last
        assert radius is not None
        stride = _REACH * radius
        if self.ends_at_centre and left < (_REACH + _STRETCH) / 2 * (radius + (self.end_radius or left)):
            stride = left * radius / (radius + (self.end_radius or left))
        there = (place + stride).mid()
        return there, _rounded(self.position(there), stride, self.radius(there))

    def next_centre(self, place: arb) -> tuple[arb, Gaussian]:
        """The farthest place whose disk reaches back to this one, and a short point near it."""
        radius = self.radius(place)
        stride = _least((self.goal - place) / 2, radius and radius * _REACH / (1 - _REACH))
        while (radius := self.radius(place + stride)) is not None and stride > _REACH * radius:
            stride = (stride * _SHRINK).mid()
        return (place + stride).mid(), _rounded(self.position(place + stride), stride * 2, radius)

    def steps(self, first: Point, last: Point) -> list[Step]:
        """`first` and `last` stand for the ends, and may be near them if they are ordinary."""
        place, point, steps = arb(0), first, []
        start, end, chart = self.start, self.end, self.chart
        radius = chart.radius(start.position, start.point)
        if start.is_singular or (
            is_short(first, log_size(_least(radius, self.length))) and not self.is_in_last_disk(place)
        ):
            assert not isinstance(first, Expr)
            place, point = self.leave(place, radius, last)
            branch = side(start, end) if start.is_singular else 1
            steps.append(Step(first, None, point, _bits(radius), start.is_singular, branch))
        while place < self.length and not self.is_in_last_disk(place):
            if len(steps) > MAX_STEPS:
                raise UnsupportedError(
                    f"the path needs more than the limit of {MAX_STEPS:,} steps. "
                    "Keep it farther from the singular points, or make it shorter."
                )
            middle, centre = self.next_centre(place)
            entry, radius = point, chart.radius(centre.ball())
            place, point = self.leave(middle, radius, last)
            steps.append(Step(centre, entry, point, _bits(radius)))
        if self.anchor and self.anchor.exact:
            radius = chart.radius(self.anchor.position, self.anchor)
            branch = _side_passed(*(self.position(at) - self.anchor.position for at in (place, self.length)))
            steps.append(Step(self.anchor.exact, point, last, _bits(radius), True, branch))
        elif self.ends_at_centre:
            assert not isinstance(last, Expr)
            branch = side(end, start) if end.is_singular else 1
            steps.append(Step(last, point, None, _bits(self.end_radius), end.is_singular, branch))
        return steps


def _side_passed(a: acb, b: acb) -> int:
    """The sign of the imaginary part where the segment from a to b is nearest to the imaginary axis."""
    if a.real.mid() * b.real.mid() < 0:
        height = (a.imag * b.real - a.real * b.imag) / (b.real - a.real)
    else:
        height = min(a, b, key=lambda z: abs(z.sgn().real).mid()).imag
    return -1 if height.mid() < 0 else 1


def _anchor(chart: Chart, start: Vertex, end: Vertex) -> Singularity | None:
    """An exact singular point that is far nearer to the end than to anything else."""
    for singularity in () if end.is_singular else chart.singularities:
        room = _least(
            abs(start.position - singularity.position), chart.radius(singularity.position, singularity)
        )
        if singularity.exact and abs(end.position - singularity.position) < room * _NEAR:
            return singularity
    return None


def _steps(chart: Chart, path: Sequence[Vertex], anchors: Sequence[Singularity | None]) -> list[Step]:
    points = [vertex.point for vertex in path]
    for place, (before, vertex, after) in enumerate(zip(path, path[1:], path[2:]), 1):
        distances = [abs(vertex.position - other.position) for other in (before, after)]
        scale = _least(chart.radius(vertex.position), *distances)
        if not vertex.is_singular and not is_short(vertex.point, log_size(scale)):
            points[place] = _rounded(vertex.position, scale / 4)
    steps: list[Step] = []
    for (start, end), ends, anchor in zip(pairwise(path), pairwise(points), anchors):
        for step in _Segment(chart, start, end, end is path[-1], anchor).steps(*ends):
            if steps and steps[-1].exit is None and step.entry is None and not step.is_singular:
                steps[-1] = replace(steps[-1], exit=step.exit)
            else:
                steps.append(step)
    return steps


def _route(
    evaluator: Evaluator, equation: Equation, path: Sequence[tuple[Point, str]], bits: int, harmless: set
) -> Route:
    singularities = equation.singularities(evaluator, bits)
    values = [ball_of(evaluator, point, bits) for point, _ in path]
    with arb_precision(bits):
        chart = Chart(singularities)
        vertices = [chart.vertex(point, value, name) for (point, name), value in zip(path, values)]
        is_real = all(vertex.position.imag.is_zero() for vertex in vertices)
        is_real &= not any(vertex.is_singular for vertex in vertices[:-1])
        cleared = chart.cleared(vertices, harmless)
        anchors = [_anchor(chart, start, end) for start, end in pairwise(cleared)]
    anchors = [anchor if anchor and _basis(evaluator, equation, anchor.exact) else None for anchor in anchors]
    with arb_precision(bits):
        steps = _steps(chart, cleared, anchors)
    return Route(tuple(vertices), tuple(steps), tuple(singularities), is_real)


def find_route(evaluator: Evaluator, equation: Equation, path: Sequence[Point], precision: int) -> Route:
    """The steps along a path. It is led round each apparent singular point."""
    named = [(exactly(vertex), str(vertex)[:60]) for vertex in path]
    named = [named[0], *(later for earlier, later in pairwise(named) if later[0] != earlier[0])]
    heights = [point.height_bits if isinstance(point, Gaussian) else precision // 4 for point, _ in named]
    bits = _FIRST_BITS
    harmless: set[Exact | int] = set()
    while True:
        try:
            return _route(evaluator, equation, named, bits, harmless)
        except Unclear as unclear:
            suspect = unclear.obstacle
            if suspect and is_apparent(evaluator, equation, suspect):
                harmless.add(suspect.key)
            elif bits > _ENOUGH_BITS + 8 * min(max(heights), 2**16):
                raise unclear.error from None
            else:
                bits *= 4


def _basis(evaluator: Evaluator, equation: Equation, point: Exact | None) -> LocalBasis | None:
    try:
        return None if point is None else local_basis(evaluator, equation, point)
    except UnsupportedError:
        return None
