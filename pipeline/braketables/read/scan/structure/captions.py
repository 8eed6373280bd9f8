"""The title lines above a table."""

import numpy as np

from braketables.read.grid import Box
from braketables.read.scan import boxes as bx
from braketables.read.scan.boxes import Array
from braketables.read.scan.structure.phrases import Phrases, in_lines

_MOST_LINES = 4
# The most white under a line of the title.
_GAP = 6
# A title is shared by tables side by side if it is within this distance of their middle.
_CENTRED = 2
# A line of prose is at least this wide.
_PROSE_WIDTH = 25
# In heights of the line: phrases closer than this are read as one, with this room for accents and end marks.
_APART, _ROOM = 2, (-0.45, -0.15, 0.45, 0.1)


def caption_lines(phrases: Phrases, table: Box, tables: list[Box], size: float) -> list[Array]:
    """For each line of the title, the boxes to read from left to right."""
    text, others = phrases.boxes, bx.as_boxes(tables)
    row = others[bx.y_overlap(others, table[1], table[3]) > 0]
    shared = abs(bx.x_centres(text) - (row[:, 0].min() + row[:, 2].max()) / 2) < _CENTRED * size
    shared &= bx.widths(text) > bx.widths(row).min()
    above = ((bx.x_overlap(text, table[0], table[2]) > 0) | shared) & (bx.y_centres(text) < table[1])
    taken = phrases.prose | np.any([bx.inside(text, other) for other in tables], axis=0)
    fence = bx.y_centres(text[above & taken]).max(initial=-size)
    lines: list[Array] = []
    edge = table[1]
    for line in in_lines(text[above & (text[:, 1] > fence)], size)[: -_MOST_LINES - 1 : -1]:
        if edge - line[:, 3].max() > _GAP * size:
            break
        # Above a title, a line that is flush with the next one up ends a paragraph.
        flush = abs(text[:, 0] - line[0, 0]) < size / 2
        flush &= bx.between(line[:, 1].min() - text[:, 3], 0, size) & (bx.widths(text) > _PROSE_WIDTH * size)
        if lines and flush.any() and edge - line[:, 3].max() > size:
            break
        height = bx.heights(line).max()
        apart = line[1:, 0] - np.maximum.accumulate(line[:-1, 2]) > _APART * height
        spans = bx.hulls(line, np.append(0, np.cumsum(apart)))
        lines.insert(0, (spans + np.round(np.array(_ROOM) * height).astype(np.int64)).clip(0))
        edge = line[:, 1].min()
    return lines
