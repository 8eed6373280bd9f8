"""A straightened page taken apart into rules and glyphs."""

from dataclasses import dataclass

import cv2
import numpy as np

from braketables.read.grid import Box
from braketables.read.scan import boxes as bx
from braketables.read.scan.boxes import Array
from braketables.read.scan.page.paper import ink_mask
from braketables.read.scan.structure.rules import join_level, lift_rules


@dataclass(frozen=True)
class Sheet:
    """`labels` marks each glyph's pixels with its entry in `marks`; a glyph that was cut keeps its mark."""

    dark: Array
    unruled: Array
    size: float
    labels: Array
    glyphs: Array
    marks: Array
    areas: Array
    level_rules: Array
    upright_rules: Array

    def crop(self, box: Box, glyphs: Array) -> Array:
        """The pixels of `box`, without rules and without ink that belongs to other glyphs."""
        window = np.s_[max(box[1], 0) : box[3], max(box[0], 0) : box[2]]
        labels = self.labels[window]
        is_foreign = np.ones(labels.max(initial=0) + 1, dtype=bool)
        own = self.marks[glyphs]
        is_foreign[0] = is_foreign[own[own < len(is_foreign)]] = False
        foreign = is_foreign[labels]
        if not foreign.any():
            return self.unruled[window]
        halo = cv2.dilate(foreign.view(np.uint8), np.ones((3, 3), np.uint8))
        return np.where(halo, np.uint8(0), self.unruled[window])


def take_apart(dark: Array, size: float) -> Sheet:
    unruled, level, upright = lift_rules(dark, size)
    labels, glyphs, areas = bx.components(ink_mask(unruled))
    stems = _stems(upright, level, glyphs, size)
    if stems.any():
        for left, top, right, bottom in upright[stems].tolist():
            window = np.s_[top:bottom, max(left - 2, 0) : right + 2]
            unruled[window] = dark[window]
        upright = upright[~stems]
        labels, glyphs, areas = bx.components(ink_mask(unruled))
    height, width = bx.heights(glyphs), bx.widths(glyphs)
    # Braces and wavy rules are too crooked to have been lifted.
    flat = (width > 4 * size) & (areas < 0.33 * size * width) & (height < 1.5 * size)
    flat &= (height < 0.5 * size) | (areas < 0.27 * width * height)
    slim = (height > 1.5 * size) & (width < 0.3 * size) & (areas < 0.17 * size * height)
    slim[slim] = ~_stems(glyphs[slim], level, glyphs[~slim], size)
    level = join_level(np.vstack([level, glyphs[flat]]), 0.9 * size, 0.25 * size)
    upright = np.vstack([upright, glyphs[slim]])
    keep = ~flat & ~slim & (areas >= max(3, 0.008 * size**2)) & (height < 6 * size)
    source = _mend(glyphs, areas, np.flatnonzero(keep), labels, size)
    glyphs, source = _part_rows(glyphs[source], source, labels, size)
    return Sheet(dark, unruled, size, labels, glyphs, source + 1, areas[source], level, upright)


def _stems(strokes: Array, level_rules: Array, glyphs: Array, size: float) -> Array:
    """Which upright strokes belong to letters of large type: they have such letters beside them."""
    large = glyphs[bx.heights(glyphs) > 1.25 * size]
    stem = np.zeros(len(strokes), dtype=bool)
    for index in np.flatnonzero(bx.heights(strokes) < 6 * size):
        left, top, right, bottom = strokes[index].tolist()
        height = bottom - top
        kin = (bx.x_overlap(large, left, right) > -0.6 * height) & (bx.widths(large) > 0.3 * size)
        kin &= (bx.y_overlap(large, top, bottom) > 0.55 * height) & (bx.heights(large) < 1.4 * height)
        on_rule = (bx.x_overlap(level_rules, left, right) > 0) & (bx.y_overlap(level_rules, top, bottom) > -3)
        stem[index] = kin.any() and not (on_rule & (bx.widths(level_rules) > 2 * height)).any()
    return stem


def is_letter(glyphs: Array, size: float) -> Array:
    """Letters and digits, as against points, commas, dashes and specks."""
    return bx.heights(glyphs) >= 0.55 * size


def is_dash(glyphs: Array, size: float) -> Array:
    height, width = bx.heights(glyphs), bx.widths(glyphs)
    return (height <= 0.4 * size) & (width >= 0.33 * size) & (width >= 1.6 * height)


def _mend(glyphs: Array, areas: Array, kept: Array, labels: Array, size: float) -> Array:
    """Joins the halves of each letter whose hairlines did not print. Returns the glyphs that remain."""
    short = kept[bx.heights(glyphs[kept]) < 0.8 * size]
    boxes = glyphs[short]
    step = size / 8
    below = bx.first_hit(bx.paint(boxes, step).T, step, boxes[:, 3], bx.x_centres(boxes), 0.2 * size)
    # Three in a row are the letters of a word that runs up the page.
    middle = np.isin(np.arange(len(short)), below) & (below >= 0)
    below[middle | middle[below]] = -1
    gone = np.zeros(len(glyphs), dtype=bool)
    for upper, lower in zip(short[below >= 0].tolist(), short[below[below >= 0]].tolist(), strict=True):
        left, top, right, bottom = union = bx.hull(glyphs[[upper, lower]])
        close = glyphs[lower, 1] - glyphs[upper, 3] < 0.15 * size
        if (
            close
            and not gone[upper]
            and not gone[lower]
            and upper != lower
            and 0.8 * size < bottom - top < 1.15 * size
            and right - left < size
        ):
            window = labels[top:bottom, left:right]
            window[window == upper + 1] = lower + 1
            glyphs[lower], areas[lower], gone[upper] = union, areas[upper] + areas[lower], True
    return kept[~gone[kept]]


def _part_rows(glyphs: Array, source: Array, labels: Array, size: float) -> tuple[Array, Array]:
    """Cuts apart glyphs of two lines that touch, as a comma may touch the digit below it."""
    height = bx.heights(glyphs)
    normal = glyphs[(height >= 0.55 * size) & (height <= 1.35 * size)]
    glyphs = glyphs.copy()
    lower_halves, cut = [], []
    for index in np.flatnonzero((height > 1.4 * size) & (height < 3.2 * size)):
        left, top, right, bottom = glyphs[index].tolist()
        # Two whole glyphs that touch may be all there is of their cells.
        reach = 9 if 1.9 * size < bottom - top < 2.6 * size and right - left < 1.2 * size else 2.5
        beside = normal[bx.x_overlap(normal, left, right) > -reach * size]
        beside = beside[bx.y_overlap(beside, top, bottom) > 0.1 * size]
        middle = bx.y_centres(beside)
        if len(beside) < 2 or np.ptp(middle) < 0.95 * size:
            continue
        upper = middle < (middle.min() + middle.max()) / 2
        start, end = int(np.median(beside[upper, 3])), int(np.median(beside[~upper, 1]))
        if not top < start <= end < bottom:
            continue
        own = labels[top:bottom, left:right] == source[index] + 1
        at = end - top - int(own[start - top : end - top + 1].sum(axis=1)[::-1].argmin())
        (x0, x1), (x2, x3) = (np.flatnonzero(half.any(axis=0))[[0, -1]] for half in (own[:at], own[at:]))
        glyphs[index] = left + x0, top, left + x1 + 1, top + at
        lower_halves.append((left + x2, top + at, left + x3 + 1, bottom))
        cut.append(index)
    return np.vstack([glyphs, bx.as_boxes(lower_halves)]), np.concatenate([source, source[cut]])
