"""Cutting a table into pieces: one line of one cell each, ready to be read."""

from dataclasses import dataclass

import numpy as np

from braketables.read.grid import Box
from braketables.read.scan import boxes as bx
from braketables.read.scan.boxes import Array
from braketables.read.scan.page.paper import type_size
from braketables.read.scan.structure.columns import Divider, find_dividers, ruled_dividers
from braketables.read.scan.structure.cutting import cut_lines
from braketables.read.scan.structure.lines import find_lines
from braketables.read.scan.structure.pieces import Piece, vertical_pieces
from braketables.read.scan.structure.remnants import braces, remnants
from braketables.read.scan.structure.sheet import Sheet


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
    head = _head_rule(wide, ruled, box, size)
    chosen = chosen[~remnants(sheet, chosen, box, head, ruled, level, size)]
    chosen = chosen[~braces(sheet.glyphs[chosen], size)]

    turned = vertical_pieces(sheet, chosen[sheet.glyphs[chosen, 3] < head], size)
    chosen = np.setdiff1d(chosen, np.concatenate([chosen[:0], *(piece.glyphs for piece in turned)]))
    lines = find_lines(sheet, chosen, head, size)
    if len(lines) < 2:
        return None
    heading = sum(line.y < head for line in lines)
    if len(lines) - heading < 2:
        heading = 0
    dividers = find_dividers(sheet, box, lines, heading, ruled, size)
    if not dividers:
        return None

    pieces = cut_lines(sheet, lines, heading, dividers, level, size)
    for piece in turned:
        piece.first = piece.last = sum(divider.x < piece.middle for divider in dividers)
    return Layout(box, size, dividers, level, wide, turned + pieces)


def _head_rule(wide: Array, ruled: list[Divider], box: Box, size: float) -> float:
    """The level of the rule under the heading, as far as the rules alone tell; the table's top if none."""
    found = wide[
        (wide > box[1] + 1.2 * size) & (wide < min(box[1] + 25 * size, box[3] - 1.5 * size))
    ].tolist()
    if not found:
        return float(box[1])
    # Under a heading that spans columns, and so interrupts their rules, come those columns' own heads.
    top, head = box[1], found[0]
    for rule in found[1:3]:
        open_above = np.mean(
            [not (bx.y_overlap(d.rules, top, head) > 0.4 * size).any() for d in ruled] or [False]
        )
        if open_above < 0.3 or rule - head > 12 * size or rule > (box[1] + box[3]) / 2:
            break
        top, head = head, rule
    return head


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
