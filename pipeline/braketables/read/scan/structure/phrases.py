"""Grouping a page's glyphs into phrases: the text between two rules, gutters or wide gaps."""

from dataclasses import dataclass

import cv2
import numpy as np

from braketables.read.grid import Box
from braketables.read.scan import boxes as bx
from braketables.read.scan.boxes import Array
from braketables.read.scan.page.paper import ink_mask
from braketables.read.scan.structure.rules import join_upright
from braketables.read.scan.structure.sheet import Sheet, is_dash, is_letter

# Cells to a digit's height in the coarse picture of the text.
_FINE = 10


@dataclass(frozen=True)
class Phrases:
    """`running` marks the lines of paragraphs."""

    boxes: Array
    running: Array


def find_phrases(sheet: Sheet) -> Phrases:
    size = sheet.size
    glyphs = sheet.glyphs[bx.heights(sheet.glyphs) < 4 * size]
    letter = is_letter(glyphs, size)
    solid = letter | is_dash(glyphs, size)
    rules = join_upright(sheet.upright_rules, 2 * size, 0.3 * size)
    cover = (bx.paint(glyphs - np.array([0, 0, 1, 1]), size / _FINE) >= 0).astype(np.uint8)
    # A point or comma widens the letter before it, so that it does not leave a gap in its number.
    grown = glyphs.copy()
    step = size / 6
    canvas = bx.paint(glyphs[letter], step)
    small = glyphs[~solid]
    before = bx.first_hit(canvas, step, small[:, 0] + step, small[:, 1], -0.6 * size)
    np.maximum.at(grown[:, 2], np.flatnonzero(letter)[before[before >= 0]], small[before >= 0, 2])

    group = bx.chain(grown[solid], 1.25 * size, step, np.vstack([rules, _gutters(cover, size)]))
    boxes = _with_loose_lines_whole(bx.hulls(grown[solid], group), cover, rules, size)
    flat = bx.heights(boxes) < 0.55 * size
    middle = bx.y_centres(boxes[flat])
    boxes[flat, 1], boxes[flat, 3] = middle - 0.45 * size, middle + 0.45 * size
    # Hairlines standing alone are the edge of the sheet.
    boxes = boxes[bx.widths(boxes) > 0.2 * size]
    return Phrases(boxes, _running(boxes, size))


def lines_in(phrases: Array, box: Box, size: float) -> list[Array]:
    """The phrases in `box`, line by line from the top."""
    phrases = phrases[bx.inside(phrases, box)]
    phrases = phrases[np.argsort(bx.y_centres(phrases), kind="stable")]
    breaks = np.flatnonzero(np.diff(bx.y_centres(phrases)) > 0.45 * size) + 1
    return np.split(phrases, breaks) if len(phrases) else []


def _gutters(cover: Array, size: float) -> Array:
    """Narrow white channels with text on both sides, line after line: they part closely set columns."""
    step = size / _FINE
    channel = cv2.morphologyEx(1 - cover, cv2.MORPH_OPEN, np.ones((55, 3), np.uint8))
    between = cv2.bitwise_and(channel, cv2.morphologyEx(cover, cv2.MORPH_CLOSE, np.ones((1, 15), np.uint8)))
    crowded = ink_mask(cv2.blur(between * np.uint8(255), (1, 81)), 105)
    found = bx.components(cv2.bitwise_and(cv2.dilate(crowded, np.ones((41, 1), np.uint8)), channel))[1]
    found = found[bx.heights(found) > 40]
    middle = bx.x_centres(found)
    return (np.column_stack([middle, found[:, 1], middle, found[:, 3]]) * step).astype(np.int64)


def _with_loose_lines_whole(phrases: Array, cover: Array, rules: Array, size: float) -> Array:
    """Typewritten and justified prose has wide spaces too, but they do not line up from line to line."""
    group = bx.chain(phrases, 2.4 * size, size / 4, rules)
    found = []
    for own in bx.members(group):
        line = phrases[own]
        left, top, right, bottom = bx.hull(line) if len(own) > 1 else (0, 0, 0, 0)
        if right - left > 18 * size and bottom - top < 2.2 * size:
            line = line[np.argsort(line[:, 0])]
            cells = (np.array([top - 1.9 * size, bottom + 1.9 * size]) * _FINE / size).clip(0).astype(int)
            blocked = cover[cells[0] : cells[1]].max(axis=0, initial=0) > 0
            gaps = (np.column_stack([line[:-1, 2], line[1:, 0]]) * _FINE / size).astype(int).tolist()
            through = [np.count_nonzero(~blocked[start:end]) >= 3 for start, end in gaps]
            if np.mean(through) < 0.5:
                line = bx.as_boxes([(left, top, right, bottom)])
        found.append(line)
    return np.vstack(found) if found else phrases


def _running(boxes: Array, size: float) -> Array:
    long = np.flatnonzero(bx.widths(boxes) > 15 * size)
    running = np.zeros(len(boxes), dtype=bool)
    for index in long:
        left, top, right, bottom = boxes[index]
        close = bx.y_overlap(boxes[long], top, bottom) > -1.6 * size
        flush = (abs(boxes[long, 0] - left) < 3 * size) & (abs(boxes[long, 2] - right) < 0.2 * (right - left))
        running[index] = (close & flush).sum() > 1
    return running
