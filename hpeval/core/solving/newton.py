"""The Newton polygon: the lower convex hull of the points (k, height of the k-th coefficient of an operator).

The terms on one side are those that dominate for a solution whose growth is given by that side's slope.
"""

from collections.abc import Iterator, Mapping

from flint import fmpq


def sides(heights: Mapping[int, int | fmpq]) -> Iterator[tuple[fmpq, list[int]]]:
    """From left to right, the slope of each side and the k on it. The heights are listed by increasing k.

    >>> list(sides({0: 2, 1: 0, 2: 5, 3: 1, 5: 2}))
    [(-2, [0, 1]), (1/2, [1, 3, 5])]
    """
    left = min(heights)
    while slopes := {
        k: fmpq(height - heights[left]) / (k - left) for k, height in heights.items() if k > left
    }:
        least = min(slopes.values())
        yield least, (side := [left, *(k for k in slopes if slopes[k] == least)])
        left = side[-1]
