"""Finding printed rules, faint and broken ones too, and lifting them off the page."""

import cv2
import numpy as np

from braketables.read.scan import boxes as bx
from braketables.read.scan.boxes import Array
from braketables.read.scan.page.paper import INK, ink_mask

_FAINT = 45


def lift_rules(dark: Array, size: float) -> tuple[Array, Array, Array]:
    """The page without its rules, the level rules' boxes and the upright rules' boxes."""
    level_mask, level = _level_rules(dark, size, 2.8, may_be_dash=True)
    upright_mask, upright = _level_rules(cv2.transpose(dark), size, 2.2, may_be_dash=False)
    mask = cv2.bitwise_or(level_mask, cv2.transpose(upright_mask))
    return cv2.subtract(dark, mask), level, bx.transposed(upright)


def join_level(rules: Array, gap: float, slack: float) -> Array:
    """Joins the pieces of broken level rules."""
    order = np.argsort(rules[:, 0], kind="stable")
    rules = rules[order]
    y = bx.y_centres(rules)
    firsts, seconds = [np.zeros(0, dtype=np.int64)], [np.zeros(0, dtype=np.int64)]
    for index, end in enumerate(np.searchsorted(rules[:, 0], rules[:, 2] + gap, side="right")):
        near = index + np.flatnonzero(abs(y[index:end] - y[index]) <= slack)
        firsts.append(np.full(len(near), index))
        seconds.append(near)
    return bx.hulls(rules, bx.link(len(rules), np.concatenate(firsts), np.concatenate(seconds)))


def join_upright(rules: Array, gap: float, slack: float) -> Array:
    return bx.transposed(join_level(bx.transposed(rules), gap, slack))


def _level_rules(dark: Array, size: float, shortest: float, may_be_dash: bool) -> tuple[Array, Array]:
    stroke = np.ones((1, round(shortest * size) | 1), np.uint8)
    found = cv2.morphologyEx(ink_mask(dark, _FAINT), cv2.MORPH_OPEN, stroke)
    mask = np.zeros_like(dark)
    kept = []
    for contour in cv2.findContours(found, cv2.RETR_LIST, cv2.CHAIN_APPROX_SIMPLE)[0]:
        left, top, width, height = cv2.boundingRect(contour)
        margin = round(size / 4)
        window = np.s_[max(top - margin, 0) : top + height + margin, left : left + width]
        own = np.zeros_like(found[window])
        cv2.drawContours(own, [contour], 0, 255, cv2.FILLED, offset=(-left, -window[0].start))
        erased = _rule_pixels(dark[window], own, size, may_be_dash)
        if erased is not None:
            mask[window] |= erased
            kept.append((left, top, left + width, top + height))
    return mask, bx.as_boxes(kept)


def _rule_pixels(dark: Array, stroke: Array, size: float, may_be_dash: bool) -> Array | None:
    """What to erase for a long stroke, or None if it is only the serifs or stems of touching letters."""
    length = stroke.shape[1]
    ink = dark > INK
    fringe = cv2.dilate(stroke, np.ones((3, 1), np.uint8))
    beside = ink & (
        cv2.dilate(stroke, np.ones((7, 1), np.uint8)) > cv2.dilate(stroke, np.ones((5, 1), np.uint8))
    )
    touched = beside.sum(axis=0) > 0
    if touched.mean() > (0.22 if length < 6 * size else 0.4 if length < 15 * size else 0.7):
        return None
    if length < 6 * size and np.count_nonzero(stroke) > 0.4 * size * length:
        return None
    # The dash in 2,4—4,0 makes one stroke with the bars of the fours.
    tip, third = round(0.1 * size), length // 3
    if may_be_dash and length < 4 * size and touched[tip:third].any() and touched[-third:-tip].any():
        return None
    # Away from letters the rule's ragged edge goes too.
    near_letter = cv2.dilate(np.array([touched], np.uint8), np.ones((1, 5), np.uint8))[0] > 0
    return np.where(near_letter, stroke, cv2.dilate(fringe, np.ones((3, 1), np.uint8)))
