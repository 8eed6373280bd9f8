"""Measuring a table in its own type, and levelling rows that the page's straightening left askew."""

from dataclasses import replace

import cv2
import numpy as np

from braketables.read.grid import Box
from braketables.read.scan import boxes as bx
from braketables.read.scan.boxes import Array
from braketables.read.scan.structure.ink import Ink, take_apart

# Rows are compared in upright strips of this width, and drift by at most this much from one to the next.
_STRIP, _MOST_STEP = 6, 0.3
# A strip has a say if it has this many letters, and if they match the rows so far this well.
_FEWEST_LETTERS, _MATCH = 8, 0.5
# Less drift than this across the table does no harm.
_HARMLESS = 0.3
# The points of type that is under this share of the page's were taken for grain, so it is taken apart again.
_SMALL_TYPE = 0.7
# Most marks of these heights are digits or capitals, and this percentile of them is not a small letter.
_DIGIT_HEIGHTS, _DIGIT_PERCENTILE = (0.78, 1.35), 70
# Rules this far above or below a table's text are its own.
_RULE_REACH = 2


def table_ink(page: Ink, box: Box, size: float) -> tuple[Ink, Array]:
    """The table's ink with level rows, and for each x of the page how far it was moved up."""
    ink = _within(page, box, size)
    # The type map's size is rough. The marks that are about as high, and single, give it exactly.
    single = bx.between(ink.heights, *_DIGIT_HEIGHTS) & bx.between(ink.widths / ink.heights, 1 / 3, 1)
    if single.sum() > _FEWEST_LETTERS:
        size = float(np.percentile(bx.heights(ink.boxes[single]), _DIGIT_PERCENTILE))
        ink = replace(ink, size=size)
    drift = _drift(ink)
    if np.ptp(drift) < _HARMLESS * ink.size and ink.size > _SMALL_TYPE * page.size:
        return ink, np.zeros(page.dark.shape[1])
    left, top, right, bottom = np.maximum(bx.grown(box, ink.size, 2 * _RULE_REACH * page.size), 0)
    dark = np.zeros_like(page.dark)
    window = dark[top:bottom, left:right]
    x, y = np.meshgrid(*(np.arange(side, dtype=np.float32) for side in window.shape[::-1]))
    y += drift[left:right].astype(np.float32)
    window[:] = cv2.remap(page.dark[top:bottom, left:right], x, y, cv2.INTER_LINEAR)
    return _within(take_apart(dark, ink.size), bx.grown(box, 0, np.ptp(drift) / 4), size), drift


def _within(page: Ink, box: Box, size: float) -> Ink:
    ink = page[bx.inside(page.boxes, box)]
    level, upright = (
        rules[(bx.x_overlap(rules, box[0], box[2]) > 0) & (bx.y_overlap(rules, box[1], box[3]) > -reach)]
        for rules, reach in ((page.level_rules, _RULE_REACH * page.size), (page.upright_rules, 0))
    )
    return replace(ink, size=size, level_rules=level, upright_rules=upright)


def _drift(ink: Ink) -> Array:
    """Outward from the fullest strip, shifts each one until its letters' heights match those so far."""
    letters = ink.boxes[bx.between(ink.heights, 0.75, 1.25) & (ink.widths > 0.25)]
    width, height = ink.dark.shape[::-1]
    strip = (bx.x_centres(letters) / (_STRIP * ink.size)).astype(int)
    counts = np.bincount(strip, minlength=1)
    kernel = np.bartlett(2 * round(_MOST_STEP * ink.size) + 3)
    profiles = {
        index: np.convolve(
            np.bincount(bx.y_centres(letters[strip == index]).astype(int), None, height), kernel, "same"
        )
        for index in np.flatnonzero(counts >= _FEWEST_LETTERS).tolist()
    }
    if not profiles:
        return np.zeros(width)
    start, step = int(counts.argmax()), round(_MOST_STEP * ink.size)
    shifts, rows = {start: 0}, profiles[start].copy()
    for index in sorted(profiles, key=lambda each: abs(each - start))[1:]:
        nearest = shifts[min(shifts, key=lambda each: abs(each - index))]
        tried = [np.roll(profiles[index], -shift) for shift in range(nearest - step, nearest + step + 1)]
        match = np.array([(each * rows).sum() for each in tried])
        best = int(match.argmax())
        # A best shift at the end of the range is that of labels which stand between the rows.
        if 0 < best < 2 * step and match[best] > _MATCH * np.sqrt((rows**2).sum() * (tried[best] ** 2).sum()):
            shifts[index] = nearest - step + best
            rows += tried[best]
    order = sorted(shifts)
    centres = [bx.x_centres(letters[strip == index]).mean() for index in order]
    return np.interp(np.arange(width), centres, [shifts[index] for index in order])
