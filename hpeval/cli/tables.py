"""Plain tables."""

from collections.abc import Iterable, Sequence

_WIDEST_CELL = 40


def table(heading: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    """Aligned columns. Long cells are cut short, except in the last column."""

    def cut(cell: str) -> str:
        cell = " ".join(cell.split())
        return cell if len(cell) <= _WIDEST_CELL else f"{cell[: _WIDEST_CELL - 3]}..."

    lines = [[*map(cut, row[:-1]), row[-1]] for row in (heading, *rows)]
    widths = [max(map(len, column)) for column in zip(*lines)]
    return "\n".join("  ".join([*map(str.ljust, line[:-1], widths), line[-1]]).rstrip() for line in lines)
