"""Cutting a table into pieces: one line of one cell each, ready to be read."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from braketables.read.grid import Box
from braketables.read.scan import boxes as bx
from braketables.read.scan.boxes import Array
from braketables.read.scan.columns import Divider, find_dividers, rule_crumbs, ruled_dividers
from braketables.read.scan.lines import Line, find_lines
from braketables.read.scan.paper import type_size
from braketables.read.scan.pieces import Piece, make_piece, vertical_pieces
from braketables.read.scan.sheet import Sheet


@dataclass(frozen=True)
class Layout:
    """`wide_rules` are the levels of the rules that cross the whole table."""

    box: Box
    size: float
    dividers: list[Divider]
    level_rules: Array
    wide_rules: Array
    pieces: list[Piece]

    @property
    def edges(self) -> list[float]:
        return [self.box[0], *(divider.x for divider in self.dividers), self.box[2]]


def lay_out(sheet: Sheet, box: Box) -> Layout | None:
    """None if there are not two columns and two lines in `box`."""
    chosen = np.flatnonzero(bx.inside(sheet.glyphs, box))
    size = type_size(sheet.glyphs[chosen], sheet.areas[chosen])
    if not size:
        return None
    ruled = ruled_dividers(sheet, box, size)
    chosen = chosen[~rule_crumbs(sheet.glyphs[chosen], ruled, size)]
    level = sheet.level_rules
    level = level[(bx.y_overlap(level, box[1], box[3]) > 0) & (bx.x_overlap(level, box[0], box[2]) > 0)]
    wide = _wide_rules(level, box, size)
    chosen = chosen[~_on_rules(sheet.glyphs[chosen], level, wide, size)]

    head_rules = wide[(wide > box[1] + 1.5 * size) & (wide < min(box[1] + 25 * size, box[3] - 1.5 * size))]
    turned: list[Piece] = []
    if len(head_rules):
        turned = vertical_pieces(sheet, chosen[sheet.glyphs[chosen, 3] < head_rules[:3].max()], size)
        chosen = np.setdiff1d(chosen, np.concatenate([chosen[:0], *(piece.glyphs for piece in turned)]))
    lines = find_lines(sheet, chosen, size)
    if len(lines) < 2:
        return None
    heading = sum(line.y < head_rules[0] for line in lines) if len(head_rules) else 0
    if len(lines) - heading < 2:
        heading = 0
    dividers = find_dividers(sheet, box, lines, heading, ruled, size)
    if not dividers:
        return None

    y = np.array([line.y for line in lines])
    places = np.column_stack([divider.at(y) for divider in dividers])
    present = np.column_stack([divider.is_ruled_at(y, 0) for divider in dividers])
    pieces = []
    for index, line in enumerate(lines):
        pieces += _cut(sheet, line, np.sort(places[index]), present[index], size, index < heading)
    for piece in turned:
        piece.first = piece.last = int(np.searchsorted(places[0], (piece.box[0] + piece.box[2]) / 2))
    return Layout(box, size, dividers, level, wide, turned + pieces)


def _wide_rules(level: Array, box: Box, size: float) -> Array:
    y = bx.y_centres(level)
    covered = bx.x_overlap(level, box[0], box[2])
    found: list[float] = []
    for at in np.sort(y).tolist():
        if covered[abs(y - at) < 0.3 * size].sum() > 0.75 * (box[2] - box[0]) and (
            not found or at - found[-1] > 0.7 * size
        ):
            found.append(at)
    return np.array(found)


def _on_rules(glyphs: Array, level: Array, wide: Array, size: float) -> Array:
    """Which glyphs are remnants of level rules; they would pass for dashes."""
    flat = np.flatnonzero(bx.heights(glyphs) < 0.3 * size)
    y = bx.y_centres(glyphs[flat])[:, None]
    x = bx.x_centres(glyphs[flat])[:, None]
    beside = (x > level[:, 0] - 3 * size) & (x < level[:, 2] + 3 * size)
    remnant = np.zeros(len(glyphs), dtype=bool)
    remnant[flat] = (abs(y - wide) < 0.2 * size).any(axis=1)
    remnant[flat] |= (beside & (abs(y - bx.y_centres(level)) < 0.18 * size)).any(axis=1)
    return remnant


def _cut(sheet: Sheet, line: Line, places: Array, ruled: Array, size: float, heading: bool) -> list[Piece]:
    """Cuts a line at the dividers, except where a phrase runs across one."""
    boxes = sheet.glyphs[line.glyphs]
    column = np.searchsorted(places, bx.x_centres(boxes))
    order = np.argsort(column, kind="stable")
    boxes, column, glyphs = boxes[order], column[order], line.glyphs[order]
    starts = np.flatnonzero(np.diff(column)) + 1
    gaps = (
        np.minimum.accumulate(boxes[::-1, 0])[::-1][starts] - np.maximum.accumulate(boxes[:, 2])[starts - 1]
    )
    walled = np.array([ruled[column[at - 1] : column[at]].any() for at in starts], dtype=bool)
    touching = (gaps < 0.3 * size) & ~walled
    # In a line of figures a narrow gap is still a border; in a title it is a word space.
    is_title = heading or touching.sum() > 0.25 * len(starts)
    if is_title:
        joined = ~walled & (gaps < 0.9 * max(size, np.percentile(bx.heights(boxes), 80)))
    else:
        joined = touching & (len(starts) < 6)

    pieces = []
    for start, end in pairwise([0, *starts[~joined].tolist(), len(boxes)]):
        first, last = int(column[start]), int(column[end - 1])
        left = places[first - 1] if first and not is_title else -np.inf
        right = places[last] if last < len(places) and not is_title else np.inf
        if piece := make_piece(sheet, glyphs[start:end], line.y, size, (left, right)):
            middle = [
                min(piece.box[0] + 0.4 * size, piece.middle),
                max(piece.box[2] - 0.4 * size, piece.middle),
            ]
            piece.first, piece.last = np.searchsorted(places, middle).clip(first, last).tolist()
            piece.heading = heading
            pieces.append(piece)
    return pieces
