"""Arrays of boxes (left, top, right, bottom; one a row) and the questions that layout asks of them."""

from collections.abc import Iterator
from typing import Any

import cv2
import numpy as np
from numpy.typing import NDArray

from braketables.read.grid import Box

Array = NDArray[Any]


def widths(boxes: Array) -> Array:
    return boxes[:, 2] - boxes[:, 0]


def heights(boxes: Array) -> Array:
    return boxes[:, 3] - boxes[:, 1]


def x_centres(boxes: Array) -> Array:
    return (boxes[:, 0] + boxes[:, 2]) / 2


def y_centres(boxes: Array) -> Array:
    return (boxes[:, 1] + boxes[:, 3]) / 2


def between(values: Array, low: float | Array, high: float | Array) -> Array:
    return (values >= low) & (values <= high)


def transposed(boxes: Array) -> Array:
    return boxes[:, [1, 0, 3, 2]]


def as_boxes(boxes: list[Box]) -> Array:
    return np.array(boxes, dtype=np.int64).reshape(-1, 4)


def hull(boxes: Array) -> Box:
    low, high = boxes.min(axis=0), boxes.max(axis=0)
    return int(low[0]), int(low[1]), int(high[2]), int(high[3])


def union(one: Box, other: Box) -> Box:
    return hull(as_boxes([one, other]))


def grown(box: Box, across: float, down: float) -> Box:
    return round(box[0] - across), round(box[1] - down), round(box[2] + across), round(box[3] + down)


def overlap(one: Box, other: Box) -> bool:
    return min(one[2], other[2]) > max(one[0], other[0]) and min(one[3], other[3]) > max(one[1], other[1])


def coverage(boxes: Array, width: int) -> Array:
    """For each x below `width`, the number of boxes that cover it."""
    starts, ends = (np.bincount(boxes[:, side].clip(0, width), minlength=width + 1) for side in (0, 2))
    return np.cumsum(starts - ends)[:width]


def hulls(boxes: Array, group: Array) -> Array:
    """The box around each group; groups are numbered from 0 without holes."""
    if not len(boxes):
        return boxes
    order = np.argsort(group, kind="stable")
    starts = np.flatnonzero(np.diff(group[order], prepend=-1))
    low = np.minimum.reduceat(boxes[order, :2], starts)
    return np.hstack([low, np.maximum.reduceat(boxes[order, 2:], starts)])


def members(group: Array) -> Iterator[Array]:
    """The indices in each group, in the order of the groups' numbers."""
    if len(group):
        order = np.argsort(group, kind="stable")
        yield from np.split(order, np.flatnonzero(np.diff(group[order])) + 1)


def inside(boxes: Array, box: Box) -> Array:
    """Which boxes have their centre in `box`."""
    x, y = x_centres(boxes), y_centres(boxes)
    return (x >= box[0]) & (x <= box[2]) & (y >= box[1]) & (y <= box[3])


def x_overlap(boxes: Array, left: float, right: float) -> Array:
    """Negative where there is a gap."""
    return np.minimum(boxes[:, 2], right) - np.maximum(boxes[:, 0], left)


def y_overlap(boxes: Array, top: float, bottom: float) -> Array:
    return np.minimum(boxes[:, 3], bottom) - np.maximum(boxes[:, 1], top)


def runs(mask: Array) -> Array:
    """Start and end of each run of true values."""
    return np.flatnonzero(np.diff(mask.astype(np.int8), prepend=0, append=0)).reshape(-1, 2)


def components(mask: Array) -> tuple[Array, Array, Array]:
    """The label image (0 is paper), and each connected component's box and area."""
    count, labels = cv2.connectedComponents(mask, connectivity=8)
    # Statistics over runs of ink take half the time of OpenCV's, which visit every pixel.
    framed = cv2.copyMakeBorder(mask, 0, 0, 1, 0, cv2.BORDER_CONSTANT).ravel()
    edges = np.flatnonzero(framed[1:] != framed[:-1])
    starts, ends = edges[::2], np.append(edges[1::2], len(framed) - 1)[: len(edges[::2])]
    y, x = np.divmod(starts, mask.shape[1] + 1)
    owner = labels[y, x].astype(np.int64) - 1
    boxes = np.zeros((4, count - 1), dtype=np.int64)
    boxes[:2] = max(mask.shape)
    for side, (extreme, edge) in enumerate(
        ((np.minimum, x), (np.minimum, y), (np.maximum, x + ends - starts), (np.maximum, y + 1))
    ):
        extreme.at(boxes[side], owner, edge)
    return (
        labels,
        np.ascontiguousarray(boxes.T),
        np.bincount(owner, ends - starts, count - 1).astype(np.int64),
    )


def paint(boxes: Array, step: float, shape: tuple[int, ...] | None = None) -> Array:
    """A coarse picture, `step` pixels to the cell, that holds each box's index, and -1 elsewhere."""
    cells = np.maximum(boxes / step, 0).astype(np.int64)
    if shape is None:
        shape = (int(cells[:, 3].max(initial=0)) + 2, int(cells[:, 2].max(initial=0)) + 2)
    canvas = np.full(shape, -1, dtype=np.int32)
    for index, (left, top, right, bottom) in enumerate(cells.tolist()):
        canvas[top : bottom + 1, left : right + 1] = index
    return canvas


def first_hit(canvas: Array, step: float, x: Array, y: Array, reach: float) -> Array:
    """The first painted box on a level ray from each point (leftward if `reach` < 0), or -1."""
    offsets = np.arange(1, abs(reach) / step + 2, dtype=np.int32) * (1 if reach > 0 else -1)
    columns = (x / step).astype(np.int32)[:, None] + offsets
    rows = (y / step).astype(np.int32).clip(0, canvas.shape[0] - 1)[:, None]
    seen = np.where(columns < 0, -1, canvas[rows, columns.clip(0, canvas.shape[1] - 1)])
    return seen[np.arange(len(x)), (seen >= 0).argmax(axis=1)]


def right_neighbours(boxes: Array, reach: float, step: float) -> Array:
    return first_hit(paint(boxes, step), step, boxes[:, 2], y_centres(boxes), reach)


def link(count: int, first: Array, second: Array) -> Array:
    """Numbers the connected sets of `count` items, given the pairs that belong together."""
    root = np.arange(count)
    while (root[first] != root[second]).any():
        low = np.minimum(root[first], root[second])
        np.minimum.at(root, np.maximum(root[first], root[second]), low)
        while (root[root] != root).any():
            root = root[root]
    return np.unique(root, return_inverse=True)[1]


def chain(boxes: Array, gap: float, step: float, walls: Array | None = None) -> Array:
    """Numbers the runs of boxes that stand side by side, at most `gap` apart, with no wall between."""
    if not len(boxes):
        return np.zeros(0, dtype=np.int64)
    count = len(boxes)
    canvas = paint(boxes if walls is None else np.vstack([boxes, walls]), step)
    own = np.arange(count)
    firsts, seconds = [], []
    # Rays go both ways because a letter's middle can miss a smaller neighbour, whose own ray hits it.
    for start, reach in ((boxes[:, 2], gap), (boxes[:, 0], -gap)):
        for shift in (0.0, -np.sign(reach) * step):
            hit = first_hit(canvas, step, start + shift, y_centres(boxes), reach + np.sign(reach) * step)
            found = (hit >= 0) & (hit < count)
            one, other = boxes[found], boxes[hit[found]]
            apart = np.maximum(one[:, 0], other[:, 0]) - np.minimum(one[:, 2], other[:, 2])
            shared = np.minimum(one[:, 3], other[:, 3]) - np.maximum(one[:, 1], other[:, 1])
            level = (apart <= gap) & (shared >= 0.55 * np.minimum(heights(one), heights(other)))
            firsts.append(own[found][level])
            seconds.append(hit[found][level])
    return link(count, np.concatenate(firsts), np.concatenate(seconds))
