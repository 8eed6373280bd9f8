"""The title lines above a table."""

import numpy as np

from braketables.read.grid import Box
from braketables.read.scan import boxes as bx
from braketables.read.scan.boxes import Array
from braketables.read.scan.structure.phrases import Phrases, lines_in
from braketables.read.scan.structure.sheet import Sheet
from braketables.read.scan.text.readers import Readers
from braketables.read.scan.text.strips import View, crop_box

_MOST_LINES = 4
_VIEW = View(32, 18, 0.0, 0.15)


def read_caption(sheet: Sheet, phrases: Phrases, table: Box, tables: list[Box], readers: Readers) -> str:
    lines = [_spans(line) for line in _title_lines(sheet.size, phrases, table, tables)]
    crops = [crop_box(sheet.dark, box) for line in lines for box in line]
    found = iter(readers.glance(crops, _VIEW))
    texts = [" ".join(text for text, sure in (next(found) for _ in line) if sure > 0.6) for line in lines]
    return "\n".join(text for text in texts if len(text) > 1 or text.isdigit())


def _title_lines(size: float, phrases: Phrases, table: Box, tables: list[Box]) -> list[Array]:
    others = bx.as_boxes(tables)
    over = others[(bx.x_overlap(others, table[0], table[2]) > 0) & (bx.y_centres(others) < table[1])]
    ceiling = int(over[:, 3].max(initial=0))
    text = phrases.boxes
    free = ~np.any([bx.inside(text, other) for other in tables], axis=0)
    # A title that is centred over several tables side by side belongs to each of them.
    row = others[bx.y_overlap(others, table[1], table[3]) > 0]
    own = bx.x_overlap(text, table[0], table[2]) > 0
    shared = abs(bx.x_centres(text) - (row[:, 0].min() + row[:, 2].max()) / 2) < 2 * size
    shared &= bx.widths(text) > bx.widths(row).min()
    zone = (0, max(ceiling, table[1] - round(30 * size)), int(text[:, 2].max()), table[1])
    prose = text[phrases.running]
    lines: list[Array] = []
    edge = table[1]
    for line in lines_in(text[free & (own | shared)], zone, size)[::-1]:
        left, top, right, bottom = bx.hull(line)
        paragraph = (bx.x_overlap(prose, left, right) > 0) & (bx.y_overlap(prose, top - 5 * size, bottom) > 0)
        if edge - bottom > (5 if lines else 6) * size or len(lines) == _MOST_LINES or paragraph.sum() >= 3:
            break
        lines.insert(0, line)
        edge = top
    return lines


def _spans(line: Array) -> Array:
    """The phrases of a line from left to right, close ones as one, with room for accents and end marks."""
    line = line[np.argsort(line[:, 0], kind="stable")]
    height = bx.heights(line).max()
    apart = line[1:, 0] - np.maximum.accumulate(line[:-1, 2]) > 2 * height
    spans = bx.hulls(line, np.concatenate([[0], np.cumsum(apart)]))
    return spans + np.round(np.array([-0.15, -0.15, 0.45, 0.1]) * height).astype(np.int64)
