"""Cutting a table into pieces: one line of one cell each, ready to be read."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from braketables.read.grid import Box
from braketables.read.scan import boxes as bx
from braketables.read.scan.boxes import Array
from braketables.read.scan.columns import Divider, find_dividers, ruled_dividers
from braketables.read.scan.lines import Line, find_lines
from braketables.read.scan.paper import type_size
from braketables.read.scan.pieces import Piece, make_piece, vertical_pieces
from braketables.read.scan.remnants import braces, remnants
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
    level = sheet.level_rules
    level = level[(bx.y_overlap(level, box[1], box[3]) > 0) & (bx.x_overlap(level, box[0], box[2]) > 0)]
    wide = _wide_rules(level, sheet.glyphs[chosen], box, size)
    chosen = chosen[~remnants(sheet, chosen, box, ruled, level, size)]
    chosen = chosen[~braces(sheet.glyphs[chosen], size)]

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
    has_rule = np.array([len(divider.rules) > 0 for divider in dividers])
    usual = np.array([divider.gap for divider in dividers])
    pieces = []
    for index, line in enumerate(lines):
        absent = has_rule & ~_ruled_in_band(dividers, level, line.y, size) if index < heading else None
        pieces += _cut(sheet, line, np.sort(places[index]), present[index], absent, usual, size)
    for piece in turned:
        piece.first = piece.last = int(np.searchsorted(places[0], (piece.box[0] + piece.box[2]) / 2))
    return Layout(box, size, dividers, level, wide, turned + pieces)


def _wide_rules(level: Array, glyphs: Array, box: Box, size: float) -> Array:
    # The short bits of a broken rule were left among the glyphs.
    parts = np.vstack([level, glyphs[bx.heights(glyphs) < 0.3 * size]])
    y = bx.y_centres(parts)
    covered = bx.x_overlap(parts, box[0], box[2]) / (box[2] - box[0])
    found: list[float] = []
    for at in np.sort(y[: len(level)]).tolist():
        own = abs(y - at) < 0.3 * size
        spread = (parts[own, 2].max() - parts[own, 0].min()) / (box[2] - box[0])
        if covered[own].sum() > (0.55 if spread > 0.88 and own.sum() > 8 else 0.75) and (
            not found or at - found[-1] > 0.7 * size
        ):
            found.append(float(np.average(y[own], weights=covered[own])))
    return np.array(found)


def _ruled_in_band(dividers: list[Divider], level: Array, y: float, size: float) -> Array:
    """Which dividers show anywhere between the level rules above and below `y`, however broken they are."""
    found = []
    for divider in dividers:
        fences = bx.y_centres(level[bx.x_overlap(level, divider.x - size, divider.x + size) > 0])
        top, bottom = fences[fences < y].max(initial=y - size), fences[fences > y].min(initial=y + size)
        found.append((bx.y_overlap(divider.rules, top, bottom) > 0.5 * size).any())
    return np.array(found)


def _cut(
    sheet: Sheet, line: Line, places: Array, ruled: Array, absent: Array | None, usual: Array, size: float
) -> list[Piece]:
    """Cuts a line at the dividers, except where a phrase runs across one.

    `absent` is given for a heading line, and marks the rules that the printer left out there.
    """
    boxes = sheet.glyphs[line.glyphs]
    column = np.searchsorted(places, bx.x_centres(boxes))
    order = np.argsort(column, kind="stable")
    boxes, column, glyphs = boxes[order], column[order], line.glyphs[order]
    before = np.minimum.accumulate(boxes[::-1, 0])[::-1][1:] - np.maximum.accumulate(boxes[:-1, 2])
    starts = np.flatnonzero(np.diff(column)) + 1
    gaps = before[starts - 1]
    walled = np.diff(np.cumsum([0, *ruled])[column])[starts - 1] > 0
    touching = (gaps < 0.3 * size) & ~walled
    # In a line of figures a narrow gap is still a border; in a title it is a word space.
    spaced = (
        ~walled
        & (gaps < np.minimum(0.5 * usual[column[starts - 1]], 1.05 * size))
        & (usual[column[starts - 1]] > 1.2 * size)
    )
    is_title = absent is not None or (touching | spaced).sum() > 0.25 * len(starts)
    if is_title:
        space = np.full(len(starts), max(size, np.percentile(bx.heights(boxes), 80)))
        if absent is not None:
            space[absent[column[starts - 1]]] *= 1.8
        joined = ~walled & (gaps < space)
    else:
        joined = spaced | (touching & (len(starts) < 6))

    cuts = [0, *starts[~joined].tolist(), len(boxes)]
    for start, end in pairwise(list(cuts)):
        # A word that overhangs its column by a letter must not carry off that column's own entry.
        if column[start] != column[end - 1] and not (absent is not None and absent.any()):
            cuts += (start + 1 + np.flatnonzero(before[start : end - 1] > 2.5 * size)).tolist()
    pieces = []
    for start, end in pairwise(sorted(cuts)):
        first, last = int(column[start]), int(column[end - 1])
        left = places[first - 1] if first and not is_title else -np.inf
        right = places[last] if last < len(places) and not is_title else np.inf
        if piece := make_piece(sheet, glyphs[start:end], line.y, size, (left, right)):
            piece.first, piece.last, piece.heading = first, last, absent is not None
            if first != last:
                overhang = min(1.2 * size, 0.25 * (piece.box[2] - piece.box[0]))
                core = np.searchsorted(places, [piece.box[0] + overhang, piece.box[2] - overhang])
                piece.first, piece.last = core.clip(first, last).tolist()
            pieces.append(piece)
    return pieces
