"""The geometry of boxes on a page."""

from collections.abc import Iterable

from braketables.read.grid import Box

# The ink of neighbouring lines may touch, but never shares half a box.
_SHARED = 0.5


def union(boxes: Iterable[Box]) -> Box | None:
    if not (edges := list(zip(*boxes, strict=True))):
        return None
    return min(edges[0]), min(edges[1]), max(edges[2]), max(edges[3])


def _area(box: Box) -> int:
    return max(box[2] - box[0], 0) * max(box[3] - box[1], 0)


def _common_area(first: Box, second: Box) -> int:
    return _area(
        (
            max(first[0], second[0]),
            max(first[1], second[1]),
            min(first[2], second[2]),
            min(first[3], second[3]),
        )
    )


def overlap(first: Box, second: Box) -> bool:
    """Whether most of the smaller box lies in the other."""
    return _common_area(first, second) > _SHARED * min(_area(first), _area(second))


def edge_distance(first: Box, second: Box) -> float:
    """How far the edges of two boxes lie apart at most, in heights of a line.

    >>> edge_distance((0, 0, 60, 20), (10, 1, 60, 21))
    0.5
    """
    # The shorter side, since the page may lie on its side.
    height = max(min(first[2] - first[0], first[3] - first[1]), 1)
    return max(abs(one - other) for one, other in zip(first, second, strict=True)) / height
