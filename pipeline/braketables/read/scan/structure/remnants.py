"""Ink in a table that is no text: braces, and bits of broken rules that would pass for ones and dashes."""

import numpy as np

from braketables.read.grid import Box
from braketables.read.scan import boxes as bx
from braketables.read.scan.boxes import Array
from braketables.read.scan.structure.columns import Divider
from braketables.read.scan.structure.rules import join_level
from braketables.read.scan.structure.sheet import Sheet


def remnants(
    sheet: Sheet, chosen: Array, box: Box, head: float, dividers: list[Divider], level: Array, size: float
) -> Array:
    """Which of the chosen glyphs lie almost wholly on the course of a rule."""
    courses = [course for divider in dividers for course in _upright_course(divider, box, size)]
    upright = len(courses)
    reach, fringe = round(3 * size), round(0.08 * size)
    for left, top, right, bottom in join_level(level, 12 * size, 0.2 * size).tolist():
        middle, half = (top + bottom) // 2, min((bottom - top) // 2, round(0.25 * size)) + fringe
        courses.append((left - reach, middle - half, right + reach, middle + half + 1))
    covered = np.zeros(sheet.labels.shape, dtype=bool)
    hits = [np.zeros(0, dtype=sheet.labels.dtype)]
    for left, top, right, bottom in courses:
        window = np.s_[max(top, 0) : max(bottom, 0), max(left, 0) : max(right, 0)]
        hits.append(sheet.labels[window][~covered[window]])
        covered[window] = True
    on_course = np.bincount(np.concatenate(hits), minlength=sheet.marks.max() + 1)[sheet.marks[chosen]]
    found = on_course > 0.75 * sheet.areas[chosen]

    glyphs = sheet.glyphs[chosen]
    # What is as broad as a letter is one, unless it is the cross where two rules met.
    level_courses = bx.as_boxes(courses[upright:])
    for index in np.flatnonzero(
        found & (bx.widths(glyphs) > 0.34 * size) & (bx.heights(glyphs) > 0.45 * size)
    ):
        left, top, right, bottom = glyphs[index]
        found[index] = (
            (bx.x_overlap(level_courses, left, right) > 0)
            & (bx.y_overlap(level_courses, top, bottom) > 0.15 * size)
        ).any()
    # A short rule, set by itself, can stand a little off the course; it is taller than any 1.
    tall = np.flatnonzero((bx.heights(glyphs) > 1.22 * size) & (bx.widths(glyphs) < 0.38 * size))
    broad = glyphs[(bx.heights(glyphs) > 1.15 * size) & (bx.widths(glyphs) > 0.5 * size)]
    for index in tall:
        left, top, right, bottom = glyphs[index]
        in_title = (
            (bx.x_overlap(broad, left, right) > -size) & (bx.y_overlap(broad, top, bottom) > size)
        ).any()
        found[index] |= not in_title and any(abs(d.x - (left + right) / 2) < 0.4 * size for d in dividers)
    letters = glyphs[~found & (bx.heights(glyphs) > 0.55 * size)]
    for index in np.flatnonzero(found & (abs(bx.heights(glyphs) - 0.9 * size) < 0.3 * size)):
        # An l, i or 1 in a heading that spans the rule's course sits on its word's baseline.
        left, _, right, bottom = glyphs[index]
        slack = 2.5 if bottom < head else 1
        near = letters[abs(letters[:, 3] - bottom) <= 0.06 * size * slack]
        gaps = -bx.x_overlap(near, left, right)
        found[index] = not (gaps < 0.2 * size * slack).any() or _is_ruled(dividers, glyphs[index], size)
    return found


def _upright_course(divider: Divider, box: Box, size: float) -> list[Box]:
    """The stretches that a rule would cover if it were whole, following its pieces."""
    half = 0.12 * size + min(bx.widths(divider.rules).min(), 0.3 * size) / 2
    step = round(2 * size)
    tops = np.arange(box[1], box[3], step)
    x = divider.at(tops + size)
    return [
        (round(at - half), top, round(at + half), top + step)
        for at, top in zip(x.tolist(), tops.tolist(), strict=True)
    ]


def _is_ruled(dividers: list[Divider], glyph: Array, size: float) -> bool:
    """Whether a rule goes on closely both above and below the glyph."""
    y = np.array([glyph[1] - 0.5 * size, glyph[3] + 0.5 * size])
    return any(abs(d.x - glyph[0]) < size and d.is_ruled_at(y, 0.6 * size).all() for d in dividers)


def braces(glyphs: Array, size: float) -> Array:
    """Which glyphs are tall, narrow and alone: braces that tie rows together, or smudges."""
    brace = (bx.heights(glyphs) > 1.5 * size) & (bx.widths(glyphs) < 0.4 * bx.heights(glyphs))
    large = glyphs[(bx.heights(glyphs) > 1.15 * size) & ~brace]
    for index in np.flatnonzero(brace):
        left, top, right, bottom = glyphs[index]
        beside = (bx.x_overlap(large, left, right) > -size) & (bx.y_overlap(large, top, bottom) > size)
        brace[index] = not beside.any()
    return brace
