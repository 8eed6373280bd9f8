"""Cutting a table's lines at its dividers, except where a phrase runs across one."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from braketables.read.scan import boxes as bx
from braketables.read.scan.boxes import Array
from braketables.read.scan.structure.columns import Divider
from braketables.read.scan.structure.lines import Line, word_spans
from braketables.read.scan.structure.pieces import DITTO, Piece, make_piece
from braketables.read.scan.structure.sheet import Sheet


@dataclass(frozen=True)
class _Crossings:
    """The dividers as one line meets them. `left_out` marks rules that a heading was printed without."""

    x: Array
    usual_gap: Array
    has_rule: Array
    ruled_here: Array
    left_out: Array


def cut_lines(
    sheet: Sheet, lines: list[Line], heading_lines: int, dividers: list[Divider], level: Array, size: float
) -> list[Piece]:
    y = np.array([line.y for line in lines])
    places = np.sort(np.column_stack([divider.at(y) for divider in dividers]), axis=1)
    ruled = np.column_stack([divider.is_ruled_at(y, 0) for divider in dividers])
    has_rule = np.array([len(divider.rules) > 0 for divider in dividers])
    usual = np.array([divider.gap for divider in dividers])
    pieces = []
    for index, line in enumerate(lines):
        heading = index < heading_lines
        left_out = has_rule & (~_ruled_in_band(dividers, level, line.y, size) if heading else False)
        x = _into_gaps(sheet.glyphs[line.glyphs], places[index], np.where(has_rule, 0, usual / 2), size)
        pieces += _cut(sheet, line, _Crossings(x, usual, has_rule, ruled[index], left_out), heading, size)
    return pieces


def _into_gaps(boxes: Array, places: Array, leeway: Array, size: float) -> Array:
    """A channel that meets a long entry passes round it, if the line has a wide gap within `leeway`."""
    spans = word_spans(boxes, size)
    gaps = np.column_stack([spans[:-1, 1], spans[1:, 0]])
    moved = places.copy()
    for index in np.flatnonzero(leeway) if len(gaps) else []:
        distance = np.maximum(gaps[:, 0] - places[index], places[index] - gaps[:, 1])
        start, end = gaps[distance.argmin()]
        free = not ((places > start) & (places < end)).any()
        if free and 0 <= distance.min() < min(leeway[index], 4 * size):
            moved[index] = np.clip(places[index], start + 1, end - 1)
    return np.sort(moved)


def _ruled_in_band(dividers: list[Divider], level: Array, y: float, size: float) -> Array:
    """Which dividers show anywhere between the level rules above and below `y`, however broken they are."""
    found = []
    for divider in dividers:
        fences = bx.y_centres(level[bx.x_overlap(level, divider.x - size, divider.x + size) > 0])
        top, bottom = fences[fences < y].max(initial=y - size), fences[fences > y].min(initial=y + size)
        found.append((bx.y_overlap(divider.rules, top, bottom) > 0.5 * size).any())
    return np.array(found)


def _cut(sheet: Sheet, line: Line, crossings: _Crossings, heading: bool, size: float) -> list[Piece]:
    places = crossings.x
    boxes = sheet.glyphs[line.glyphs]
    column = np.searchsorted(places, bx.x_centres(boxes))
    order = np.argsort(column, kind="stable")
    boxes, column, glyphs = boxes[order], column[order], line.glyphs[order]
    gaps = np.minimum.accumulate(boxes[::-1, 0])[::-1][1:] - np.maximum.accumulate(boxes[:-1, 2])
    starts = np.flatnonzero(np.diff(column)) + 1
    joined = _runs_across(boxes, column, starts, gaps[starts - 1], crossings, heading, size)

    cuts = [0, *starts[~joined].tolist(), len(boxes)]
    for start, end in pairwise(list(cuts)):
        # A word that overhangs its column by a letter must not carry off that column's own entry.
        if column[start] != column[end - 1] and not crossings.left_out.any():
            cuts += (start + 1 + np.flatnonzero(gaps[start : end - 1] > 2.5 * size)).tolist()
    pieces = []
    for start, end in pairwise(sorted(cuts)):
        first, last = int(column[start]), int(column[end - 1])
        left = places[first - 1] if first == last > 0 and crossings.has_rule[first - 1] else -np.inf
        right = places[last] if first == last < len(places) and crossings.has_rule[last] else np.inf
        if piece := make_piece(sheet, glyphs[start:end], line.y, size, (left, right)):
            piece.first, piece.last, piece.heading = first, last, heading
            if heading and piece.text == DITTO:
                # With nothing above it to repeat, it is a small letter.
                piece.text = None
            if first != last:
                overhang = min(1.2 * size, 0.25 * (piece.box[2] - piece.box[0]))
                core = np.searchsorted(places, [piece.box[0] + overhang, piece.box[2] - overhang])
                piece.first, piece.last = core.clip(first, last).tolist()
            pieces.append(piece)
    return pieces


def _runs_across(
    boxes: Array, column: Array, starts: Array, gaps: Array, crossings: _Crossings, heading: bool, size: float
) -> Array:
    """For each glyph that opens a column, whether it continues the phrase before it."""
    divider = column[starts - 1]
    is_open = np.diff(np.cumsum([0, *crossings.ruled_here])[column])[starts - 1] == 0
    space = max(size, float(np.percentile(bx.heights(boxes), 80)))
    close = is_open & (gaps < space * np.where(crossings.left_out[divider], 1.8, 1.05))
    if heading:
        return close
    # A divider falls anywhere in a title, mostly inside a letter, but always between a row's figures.
    wide = boxes[bx.widths(boxes) > 0.35 * size]
    x = crossings.x[divider][:, None]
    pierced = is_open & ((wide[:, 0] < x - 0.06 * size) & (wide[:, 2] > x + 0.06 * size)).any(axis=1)
    if pierced.sum() > 0.3 * len(starts):
        return close
    usual = crossings.usual_gap[divider]
    unusual = close & (gaps < np.maximum(0.5 * usual, 0.3 * size))
    if len(starts) >= 6:
        return unusual & ~crossings.has_rule[divider] & (usual > 1.2 * size)
    return unusual & (pierced | ~crossings.has_rule[divider] | (usual > 1.5 * size))
