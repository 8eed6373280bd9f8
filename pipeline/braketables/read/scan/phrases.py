"""Grouping a page's glyphs into phrases: the text between two rules, gutters or wide gaps."""

from dataclasses import dataclass

import cv2
import numpy as np

from braketables.read.grid import Box
from braketables.read.scan import boxes as bx
from braketables.read.scan.boxes import Array
from braketables.read.scan.paper import ink_mask
from braketables.read.scan.rules import join_upright
from braketables.read.scan.sheet import Sheet, is_dash, is_letter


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
    walls = np.vstack([join_upright(sheet.upright_rules, 2 * size, 0.3 * size), _gutters(glyphs, size)])
    # A point or comma widens the letter before it, so that it does not leave a gap in its number.
    grown = glyphs.copy()
    step = size / 6
    canvas = bx.paint(glyphs[letter], step)
    small = glyphs[~solid]
    before = bx.first_hit(canvas, step, small[:, 0] + step, small[:, 1], -0.6 * size)
    np.maximum.at(grown[:, 2], np.flatnonzero(letter)[before[before >= 0]], small[before >= 0, 2])

    group = bx.chain(grown[solid], 1.25 * size, step, walls)
    boxes = bx.hulls(grown[solid], group)
    flat = bx.heights(boxes) < 0.55 * size
    middle = bx.y_centres(boxes[flat])
    boxes[flat, 1], boxes[flat, 3] = middle - 0.45 * size, middle + 0.45 * size
    return Phrases(boxes, _running(boxes, size))


def lines_in(phrases: Array, box: Box, size: float) -> list[Array]:
    """The phrases in `box`, line by line from the top."""
    phrases = phrases[bx.inside(phrases, box)]
    phrases = phrases[np.argsort(bx.y_centres(phrases), kind="stable")]
    breaks = np.flatnonzero(np.diff(bx.y_centres(phrases)) > 0.45 * size) + 1
    return np.split(phrases, breaks) if len(phrases) else []


def _gutters(glyphs: Array, size: float) -> Array:
    """Narrow white channels with text on both sides, line after line: they part closely set columns."""
    step = size / 10
    text = (bx.paint(glyphs - np.array([0, 0, 1, 1]), step) >= 0).astype(np.uint8)
    channel = cv2.morphologyEx(1 - text, cv2.MORPH_OPEN, np.ones((55, 3), np.uint8))
    between = cv2.bitwise_and(channel, cv2.morphologyEx(text, cv2.MORPH_CLOSE, np.ones((1, 15), np.uint8)))
    crowded = ink_mask(cv2.blur(between * np.uint8(255), (1, 81)), 105)
    found = bx.components(cv2.bitwise_and(cv2.dilate(crowded, np.ones((41, 1), np.uint8)), channel))[1]
    found = found[bx.heights(found) > 40]
    middle = bx.x_centres(found)
    return (np.column_stack([middle, found[:, 1], middle, found[:, 3]]) * step).astype(np.int64)


def _running(boxes: Array, size: float) -> Array:
    long = np.flatnonzero(bx.widths(boxes) > 15 * size)
    running = np.zeros(len(boxes), dtype=bool)
    for index in long:
        left, top, right, bottom = boxes[index]
        close = bx.y_overlap(boxes[long], top, bottom) > -1.6 * size
        flush = (abs(boxes[long, 0] - left) < 3 * size) & (abs(boxes[long, 2] - right) < 0.2 * (right - left))
        running[index] = (close & flush).sum() > 1
    return running
