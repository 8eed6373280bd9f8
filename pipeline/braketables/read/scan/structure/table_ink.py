"""A table's share of the page's ink, measured in the table's own type."""

from dataclasses import replace

import numpy as np

from braketables.read.grid import Box
from braketables.read.scan import boxes as bx
from braketables.read.scan.structure.ink import Ink, take_apart

# Most marks of these heights are digits or capitals, and this percentile of them is not a small letter.
_DIGIT_HEIGHTS, _DIGIT_PERCENTILE, _FEWEST_DIGITS = (0.78, 1.35), 70, 8
# The points of type that is under this share of the page's were taken for grain, so it is taken apart again.
_SMALL_TYPE = 0.7
# Rules this far above or below a table's text are its own.
_RULE_REACH = 2


def table_ink(page: Ink, box: Box, size: float) -> Ink:
    """`size` is the type map's, which is rough. Single marks of about that height give it exactly."""
    ink = _within(page, box, size)
    single = bx.between(ink.heights, *_DIGIT_HEIGHTS) & bx.between(ink.widths / ink.heights, 1 / 3, 1)
    if single.sum() > _FEWEST_DIGITS:
        size = float(np.percentile(bx.heights(ink.boxes[single]), _DIGIT_PERCENTILE))
    if size > _SMALL_TYPE * page.size:
        return replace(ink, size=size)
    left, top, right, bottom = np.maximum(bx.grown(box, size, 2 * _RULE_REACH * page.size), 0)
    dark = np.zeros_like(page.dark)
    dark[top:bottom, left:right] = page.dark[top:bottom, left:right]
    return _within(take_apart(dark, size), box, size)


def _within(page: Ink, box: Box, size: float) -> Ink:
    ink = page[bx.inside(page.boxes, box)]
    level, upright = (
        rules[(bx.x_overlap(rules, box[0], box[2]) > 0) & (bx.y_overlap(rules, box[1], box[3]) > -reach)]
        for rules, reach in ((page.level_rules, _RULE_REACH * page.size), (page.upright_rules, 0))
    )
    return replace(ink, size=size, level_rules=level, upright_rules=upright)
