"""Sorting the glyphs of a table into lines of text."""

from dataclasses import dataclass

import numpy as np

from braketables.read.scan import boxes as bx
from braketables.read.scan.boxes import Array
from braketables.read.scan.structure.sheet import Sheet, is_dash, is_letter


@dataclass(frozen=True)
class Line:
    """`glyphs` index the sheet's, from left to right. `y` is half a digit above the baseline."""

    y: float
    glyphs: Array


def find_lines(sheet: Sheet, chosen: Array, head: float, size: float) -> list[Line]:
    """The lines of the chosen glyphs from top to bottom, without specks and leader dots."""
    boxes = sheet.glyphs[chosen]
    solid = is_letter(boxes, size) | is_dash(boxes, size)
    # Units such as mm are often in smaller type.
    solid |= (bx.heights(boxes) > 0.38 * size) & (
        bx.widths(boxes) > np.where(boxes[:, 3] < head, 0.35, 0.6) * size
    )
    if not solid.any():
        return []
    group = bx.chain(boxes[solid], 0.8 * size, size / 6, sheet.upright_rules)
    chunks = bx.hulls(boxes[solid], group)
    anchors, weights = _anchors(boxes[solid], group, size)
    levels, chunk_line = _cluster(anchors, weights, size)

    line = np.full(len(boxes), -1)
    line[solid] = chunk_line[group]
    # A scrap that stands off every full line is part of a broken letter, if there is one at hand.
    scrap = _overshadowed(levels, np.bincount(chunk_line, weights, len(levels)), size)[chunk_line]
    scrap &= (weights < 2) | (bx.heights(chunks) < 0.75 * size)
    # A large comma passes for a small letter.
    commas = (
        (weights < 2) & (weights > 1) & (bx.heights(chunks) < 0.75 * size) & (bx.widths(chunks) < 0.45 * size)
    )
    scrap |= commas
    if scrap.all():
        return []
    movable = ~solid
    movable[solid] = scrap[group]
    marks = np.flatnonzero(movable)
    host = _hosts(boxes[marks], chunks[~scrap], anchors[~scrap], size)
    y = bx.y_centres(boxes[marks])
    away = abs(y - anchors[~scrap][host] - 0.1 * size)
    full = levels[np.unique(chunk_line[~scrap & (weights > 2)])]
    nearest = abs(y[:, None] - full - 0.1 * size).min(axis=1, initial=np.inf)
    host[(away > 0.8 * size) & (away > nearest + 0.2 * size)] = -1
    line[marks[host >= 0]] = chunk_line[~scrap][host[host >= 0]]
    loose = marks[(line[marks] < 0) & (sheet.areas[chosen[marks]] >= 0.018 * size**2)]
    distance = abs(bx.y_centres(boxes[loose])[:, None] - levels - 0.1 * size)
    close = distance.min(axis=1) < 0.75 * size
    line[loose[close]] = distance.argmin(axis=1)[close]

    lines = []
    for index, y in enumerate(levels.tolist()):
        own = np.flatnonzero(line == index)
        own = own[np.argsort(boxes[own, 0], kind="stable")]
        lines.append(Line(y, chosen[own[~_leaders(boxes[own], y, size)]]))
    return [line for line in lines if len(line.glyphs)]


def _anchors(boxes: Array, group: Array, size: float) -> tuple[Array, Array]:
    """Each chunk's level, taken from its baseline so that small letters agree with digits, and its weight."""
    letter = is_letter(boxes, size)
    count = np.bincount(group, weights=letter).astype(np.int64)
    order = np.lexsort((boxes[:, 3], ~letter, group))
    first = np.flatnonzero(np.diff(group[order], prepend=-1))
    typical = boxes[order[first + np.maximum(count - 1, 0) // 2]]
    # Brackets and fractions reach below the baseline, and large type stands well above it.
    by_baseline = (count > 0) & (bx.heights(typical) < 1.15 * size)
    anchors = np.where(by_baseline, typical[:, 3] - size / 2, bx.y_centres(typical) - 0.05 * size)
    return anchors, np.minimum(count, 3) + 0.4


def _cluster(anchors: Array, weights: Array, size: float) -> tuple[Array, Array]:
    """The levels at which chunks crowd, and the level of each chunk."""
    order = np.argsort(anchors, kind="stable")
    y, total = anchors[order], np.concatenate([[0], np.cumsum(weights[order])])
    crowd = total[np.searchsorted(y, y + 0.2 * size)] - total[np.searchsorted(y, y - 0.2 * size)]
    free = np.ones(len(y), dtype=bool)
    levels = []
    for index in np.argsort(-crowd, kind="stable").tolist():
        if free[index]:
            level = float(np.median(y[free & (abs(y - y[index]) <= 0.25 * size)]))
            free &= abs(y - level) > 0.42 * size
            levels.append(level)
    found = np.sort(levels)
    return found, abs(anchors[:, None] - found).argmin(axis=1)


def _overshadowed(levels: Array, weights: Array, size: float) -> Array:
    """Which lines have a far fuller line closer than a line can be."""
    close = abs(levels[:, None] - levels) < 0.85 * size
    return (close * weights).max(axis=1) > 4 * weights


def _hosts(marks: Array, chunks: Array, anchors: Array, size: float) -> Array:
    """The chunk to which each point, comma, accent or crumb of a broken letter belongs, or -1."""
    step = size / 6
    reach = np.array([-1.2, 0, 1.2, 0]) * size
    core = np.column_stack([chunks[:, 0], anchors - 0.25 * size, chunks[:, 2], anchors + 0.25 * size])
    canvas = bx.paint(core + reach, step)
    x, y = bx.x_centres(marks), bx.y_centres(marks)
    above = bx.first_hit(canvas.T, step, y + step, x, -0.6 * size)
    below = bx.first_hit(canvas.T, step, y - step, x, 0.6 * size)
    nearer_above = abs(y - anchors[above]) - 0.15 * size < abs(y - anchors[below])
    return np.where((above >= 0) & ((below < 0) | nearer_above), above, below)


def _leaders(boxes: Array, y: float, size: float) -> Array:
    """Which glyphs of a line are in a row of dots."""
    dot = (np.maximum(bx.heights(boxes), bx.widths(boxes)) < 0.38 * size) & (bx.y_centres(boxes) > y)
    follows = dot[1:] & dot[:-1] & (abs(np.diff(boxes[:, 0]) - 1.4 * size) < 1.1 * size)
    leader = np.zeros(len(boxes), dtype=bool)
    for start, end in bx.runs(follows & (abs(np.diff(boxes[:, 3])) < 0.2 * size)).tolist():
        # A few dots between two words stand for a word, as in "at ... mm".
        within = start > 0 and end + 1 < len(boxes) and end - start < 5
        close = (
            within
            and max(boxes[start, 0] - boxes[start - 1, 2], boxes[end + 1, 0] - boxes[end, 2]) < 1.3 * size
        )
        leader[start : end + 1] = end - start >= 2 and not close
    return leader


def word_spans(boxes: Array, gap: float) -> Array:
    """Left edge, right edge and glyph count of each run in a line that has no gap of `gap` or more."""
    reach = np.maximum.accumulate(boxes[:, 2])
    starts = np.concatenate([[0], np.flatnonzero(boxes[1:, 0] - reach[:-1] >= gap) + 1])
    ends = np.append(starts[1:], len(boxes))
    return np.column_stack([boxes[starts, 0], reach[ends - 1], ends - starts])
