"""The vertices of a path among the singular points: which are singular, and whether a segment meets one.

Everything is decided with enclosures. Where they are too wide, `Unclear` says what the trouble would be if
no precision settles it.
"""

from collections.abc import Container, Sequence
from dataclasses import dataclass
from itertools import pairwise

from flint import acb, arb, ctx

from hpeval.analytic.algebraic.numbers import Algebraic, Exact, Gaussian, Point
from hpeval.analytic.algebraic.recognition import difference
from hpeval.analytic.ode.elements import bracketed
from hpeval.analytic.ode.equation import Singularity
from hpeval.bigint.arb import log_size
from hpeval.errors import HpevalError, InputError, UnsupportedError

_RADII_APART = 64


class Unclear(Exception):
    def __init__(self, error: HpevalError, obstacle: Singularity | None = None) -> None:
        self.error, self.obstacle = error, obstacle


class BlockedPath(InputError):
    """A segment passes through a singular point. `aside` is a vertex that leads round it, after vertex `place`."""

    def __init__(self, names: Sequence[str], place: int, singularity: str, aside: str) -> None:
        around = ", ".join([*names[: place + 1], aside, *names[place + 1 :]])
        super().__init__(
            f"the segment from {names[place]} to {names[place + 1]} passes through the singular point "
            f'{singularity}.\nChoose a side, for example: --path "{around}"'
        )
        self.names, self.place, self.singularity, self.aside = names, place, singularity, aside

    def __reduce__(self) -> tuple[type, tuple[object, ...]]:
        return BlockedPath, (self.names, self.place, self.singularity, self.aside)


@dataclass(frozen=True)
class Vertex:
    """`name` is how the user wrote it."""

    point: Point
    position: acb
    name: str
    is_singular: bool = False

    def offset(self, variable: str = "x") -> str:
        """The text of the distance from it."""
        return variable if self.name == "0" else f"{variable} - {bracketed(self.name)}"


class Chart:
    """The singular points, at Arb's current precision."""

    def __init__(self, singularities: Sequence[Singularity]) -> None:
        self.singularities = singularities
        self.resolution = arb(2) ** -(ctx.prec // 2)

    def radius(self, position: acb, point: Point | Singularity | None = None) -> arb | None:
        """The distance to the nearest singular point but `point`, if there is one."""
        others = (each for each in self.singularities if point is None or point not in (each, each.exact))
        return min((abs(position - each.position).mid() for each in others), default=None)

    def _are_close(self, distance: arb, *positions: acb) -> bool:
        """Also if the distance is known too roughly, since the steps are placed by midpoints."""
        return not distance > self.resolution * sum(map(abs, positions)) + _RADII_APART * distance.rad()

    def vertex(self, point: Point, position: acb, name: str) -> Vertex:
        is_singular = False
        for singularity in self.singularities:
            if singularity.exact is not None and singularity.exact == point:
                is_singular = True
            elif self._are_close(abs(position - singularity.position), position):
                raise Unclear(
                    UnsupportedError(
                        f"{name} cannot be told from the singular point {singularity}. If they are equal, "
                        "write the point, and the equation's leading coefficient, with rationals and radicals."
                    )
                )
        return Vertex(point, position, name, is_singular)

    def _passed(self, start: Vertex, end: Vertex) -> list[tuple[acb, Singularity]]:
        """The singular points beside the segment, in order; each with its place if the segment were [0, 1]."""
        direction = end.position - start.position
        if self._are_close(abs(direction), start.position):
            raise Unclear(
                InputError(f"{start.name} and {end.name} cannot be told apart. Leave one out of the path.")
            )
        others = [each for each in self.singularities if each.exact not in (start.point, end.point)]
        places = [((each.position - start.position) / direction, each) for each in others]
        beside = [(place, each) for place, each in places if not (place.real < 0 or place.real > 1)]
        return sorted(beside, key=lambda pair: pair[0].real.mid())

    def _meets(self, start: Vertex, end: Vertex, place: acb, singularity: Singularity) -> bool:
        distance = abs(place.imag * (end.position - start.position))
        return self._are_close(distance, start.position, singularity.position)

    def _detour(self, start: Vertex, end: Vertex, place: acb, singularity: Singularity) -> list[Vertex]:
        """If the segment comes very near the point, three vertices that pass it farther off, on the same side."""
        direction = end.position - start.position
        distances = [abs(vertex.position - singularity.position).mid() for vertex in (start, end)]
        radius = self.radius(singularity.position, singularity)
        size = min([*distances, distances[0] if radius is None else radius]) * 7 / 16
        if not abs(place.imag * direction) < size / 8:
            return []
        foot, grid = start.position + place.real * direction, int(log_size(size)) - ctx.prec * 3 // 4
        turns = -1, acb(0, -1 if place.imag > 0 and not self._meets(start, end, place, singularity) else 1), 1
        points = [Gaussian.near(foot + direction.sgn() * size * turn, grid) for turn in turns]
        return [Vertex(point, point.ball(), "") for point in points]

    def blocked(self, path: Sequence[Vertex], place: int, singularity: Singularity) -> BlockedPath:
        start, end = path[place : place + 2]
        aside = singularity.position + acb(0, 1) * (end.position - start.position) / 2
        near = Gaussian.near(aside, int(log_size(end.position - start.position) + 0.01) - 1)
        return BlockedPath([vertex.name for vertex in path], place, str(singularity), str(near))

    def cleared(self, path: Sequence[Vertex], harmless: Container[Exact | int]) -> list[Vertex]:
        """The path, led round the singular points that it nearly meets, and the harmless ones that it meets."""
        result = [path[0]]
        for place, (start, end) in enumerate(pairwise(path)):
            for position, singularity in self._passed(start, end):
                if self._meets(start, end, position, singularity) and singularity.key not in harmless:
                    raise Unclear(self.blocked(path, place, singularity), singularity)
                result += self._detour(start, end, position, singularity)
            result.append(end)
        return result


def side(centre: Vertex, other: Vertex) -> int:
    """-1 if `other` is below the centre, and else 1: the sign of pi in an argument near the branch cut."""
    direction = other.position - centre.position
    if direction.imag.contains(0) and not direction.imag.is_zero() and not direction.real > 0:
        exact = difference(other.point, centre.point)
        is_real = exact.ball().imag.is_zero() if isinstance(exact, Gaussian | Algebraic) else False
        if not is_real:
            raise Unclear(
                UnsupportedError(
                    f"it cannot be told on which side of the branch cut at {centre.name} the point {other.name} "
                    "lies. Add a vertex between them to the path."
                )
            )
    return -1 if direction.imag < 0 else 1
