"""The vertices of a path among the singular points: which are singular, and whether a segment meets one.

Everything is decided with enclosures. Where they are too wide, `Unclear` says what the trouble would be if
no precision settles it.
"""

from collections.abc import Container, Sequence
from dataclasses import dataclass
from itertools import pairwise

from flint import acb, arb, ctx

from hpeval.analytic.ode.equation import Singularity
from hpeval.analytic.ode.numbers import Algebraic, Exact, Gaussian, Point, difference, log2
from hpeval.errors import HpevalError, InputError, UnsupportedError


class Unclear(Exception):
    def __init__(self, error: HpevalError, obstacle: Exact | None = None) -> None:
        self.error, self.obstacle = error, obstacle


class BlockedPath(InputError):
    """A segment passes through a singular point."""


@dataclass(frozen=True)
class Vertex:
    """`name` is how the user wrote it."""

    point: Point
    position: acb
    name: str
    is_singular: bool = False


class Chart:
    """The singular points, at Arb's current precision."""

    def __init__(self, singularities: Sequence[Singularity]) -> None:
        self.singularities = singularities
        self.resolution = arb(2) ** -(ctx.prec // 2)

    def radius(self, position: acb, point: Point | None = None) -> arb | None:
        """The distance to the nearest singular point but `point`, if there is one."""
        others = (each for each in self.singularities if each.exact is None or each.exact != point)
        return min((abs(position - each.position).mid() for each in others), default=None)

    def _are_close(self, distance: arb, *positions: acb) -> bool:
        return not distance > self.resolution * sum(abs(position) for position in positions)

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

    def obstacles(self, start: Vertex, end: Vertex) -> list[Singularity]:
        """The singular points that are not clearly off the open segment, from its start to its end."""
        direction, found = end.position - start.position, []
        if self._are_close(abs(direction), start.position):
            raise Unclear(
                InputError(f"{start.name} and {end.name} cannot be told apart. Leave one out of the path.")
            )
        for singularity in self.singularities:
            if singularity.exact is not None and singularity.exact in (start.point, end.point):
                continue
            place = (singularity.position - start.position) / direction
            is_beside = place.real < 0 or place.real > 1
            if not is_beside and self._are_close(
                abs(place.imag * direction), start.position, singularity.position
            ):
                found.append((place.real.mid(), singularity))
        return [singularity for _, singularity in sorted(found, key=lambda pair: pair[0])]

    def detour(self, start: Vertex, singularity: Singularity, end: Vertex) -> list[Vertex]:
        """Three vertices that pass a point of the segment on its left, closer to it than anything else is."""
        centre, direction = singularity.position, (end.position - start.position).sgn()
        distances = [abs(vertex.position - centre).mid() for vertex in (start, end)]
        size = min([*distances, self.radius(centre, singularity.exact) or distances[0]]) * 7 / 16
        grid = int(log2(size)) - ctx.prec * 3 // 4
        points = [Gaussian.near(centre + direction * size * turn, grid) for turn in (-1, acb(0, 1), 1)]
        return [Vertex(point, point.ball(), "") for point in points]

    def blocked(self, path: Sequence[Vertex], place: int, singularity: Singularity) -> BlockedPath:
        start, end = path[place : place + 2]
        aside = singularity.position + acb(0, 1) * (end.position - start.position) / 2
        names = [vertex.name for vertex in path]
        names.insert(
            place + 1, str(Gaussian.near(aside, int(log2(end.position - start.position) + 0.01) - 1))
        )
        return BlockedPath(
            f"the segment from {start.name} to {end.name} passes through the singular point {singularity}.\n"
            f'Choose a side, for example: --path "{", ".join(names)}"'
        )

    def cleared(self, path: Sequence[Vertex], harmless: Container[Exact | None]) -> list[Vertex]:
        """The path, led round the harmless singular points that are in its way."""
        result = [path[0]]
        for place, (start, end) in enumerate(pairwise(path)):
            for singularity in self.obstacles(start, end):
                if singularity.exact not in harmless:
                    raise Unclear(self.blocked(path, place, singularity), singularity.exact)
                result += self.detour(start, singularity, end)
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
