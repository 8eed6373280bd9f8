"""A straight page's ink, taken apart into rules and marks."""

from dataclasses import dataclass, replace
from typing import Any

import cv2
import numpy as np

from braketables.read.grid import Box
from braketables.read.scan import boxes as bx
from braketables.read.scan.boxes import Array
from braketables.read.scan.page.paper import INK, ink_mask

# Rules are often paler than type.
_FAINT = 45
# A level stroke must be longer than a long dash to be a rule, and an upright one taller than a bracket.
_SHORTEST_LEVEL, _SHORTEST_UPRIGHT = 2.8, 2.2
# The serifs of a word that has run together make a long stroke too, but ink touches that along much of its
# length. For strokes of these lengths, this is the share that may be touched. No word is as long as the last.
_LENGTHS, _MOST_TOUCHED = (4, 8, 16), (0.22, 0.45, 0.9)
# A short stroke that is thicker than this is the stem of a large letter or a blot.
_THICKEST_SHORT_RULE = 0.4
# Smaller marks, in square sizes, are grain. They stay in the picture but have no say in the layout.
_SPECK = 0.008
# Marks at least this high are letters or digits; below are points, commas and dashes.
LETTER = 0.48
# Pieces of a level rule belong together if they are this close along it, and across it.
_BREAK, _WOBBLE = 1.7, 0.25
# A crumb of a level rule is thinner than this, and has no letter within this distance to either side.
# A long rule has this much ink along it.
_CRUMB, _CLEAR, _LONG_RULE = 0.2, 25, 5
# What is left where rules cross has strokes no thicker than this. The arms of a frame's corner are together
# longer than those of any 7 or L.
_WIRE, _SMALLEST_CORNER = 0.12, 3.2
# Marks under the first height may be pieces of a letter. They are if no more than the gap lies between them,
# one above the other, and together they are no taller than a letter.
_WHOLE, _HAIRLINE_GAP, _TALLEST_LETTER = 0.9, 0.2, 1.15
# Taller marks are drawings.
_TALLEST = 12


@dataclass(frozen=True)
class Ink:
    """Marks and rules. In `labels`, the pixels of each mark have its entry in `ids`.

    `dark` is the whole page and `unruled` the page without rules. `is_solid` tells for each label
    whether it is more than grain. Indexing gives a selection of the marks.
    """

    dark: Array
    unruled: Array
    labels: Array
    is_solid: Array
    size: float
    boxes: Array
    areas: Array
    ids: Array
    level_rules: Array
    upright_rules: Array

    def __getitem__(self, chosen: Array) -> "Ink":
        return replace(self, boxes=self.boxes[chosen], areas=self.areas[chosen], ids=self.ids[chosen])

    @property
    def widths(self) -> Array:
        return bx.widths(self.boxes) / self.size

    @property
    def heights(self) -> Array:
        return bx.heights(self.boxes) / self.size

    @property
    def is_letter(self) -> Array:
        return self.heights >= LETTER

    @property
    def is_dash(self) -> Array:
        return ~self.is_letter & (self.widths >= 0.3) & (self.widths >= 1.45 * self.heights)

    def with_parts(self, parts: dict[int, list[Box]]) -> "Ink":
        """With each of the given marks cut into its pixels in the given boxes. New marks come last."""
        boxes, areas, ids = self.boxes.tolist(), self.areas.tolist(), self.ids.tolist()
        for mark, windows in parts.items():
            place = mark
            for left, top, right, bottom in windows:
                own = self.labels[top:bottom, left:right] == ids[mark]
                if own.any():
                    x, y, width, height = cv2.boundingRect(own.view(np.uint8))
                    boxes[place : place + 1] = [[left + x, top + y, left + x + width, top + y + height]]
                    areas[place : place + 1], ids[place : place + 1] = [own.sum()], [ids[mark]]
                    place = len(boxes)
        return replace(self, boxes=bx.as_boxes(boxes), areas=np.array(areas), ids=np.array(ids))

    def crop(self, box: Box, marks: list[int]) -> Array:
        """The pixels of `box`, without rules and without the ink of other marks than the given ones."""
        left, top = max(box[0], 0), max(box[1], 0)
        window = np.s_[top : box[3], left : box[2]]
        labels = self.labels[window]
        foreign = self.is_solid[labels]
        if np.count_nonzero(foreign) == self.areas[marks].sum():
            return self.unruled[window]
        for label, (x0, y0, x1, y1) in zip(self.ids[marks].tolist(), self.boxes[marks].tolist(), strict=True):
            own = np.s_[max(y0 - top, 0) : max(y1 - top, 0), max(x0 - left, 0) : max(x1 - left, 0)]
            foreign[own] &= labels[own] != label
        halo = cv2.dilate(foreign.view(np.uint8), np.ones((3, 3), np.uint8)) > 0
        return np.where(halo & (foreign | (labels == 0)), np.uint8(0), self.unruled[window])


def take_apart(dark: Array, size: float) -> Ink:
    level_mask, level = _lift(dark, size, _SHORTEST_LEVEL)
    upright_mask, upright = _lift(cv2.transpose(dark), size, _SHORTEST_UPRIGHT)
    unruled = cv2.subtract(dark, cv2.bitwise_or(level_mask, cv2.transpose(upright_mask)))
    labels, boxes, areas = bx.components(ink_mask(unruled))
    solid = np.append(False, areas >= _SPECK * size**2)
    ink = Ink(dark, unruled, labels, solid, size, boxes, areas, np.arange(1, len(boxes) + 1), level, upright)
    # Wavy rules and level braces are too crooked to have been lifted, but have too little ink to be words.
    flat = (ink.widths > _SHORTEST_LEVEL) & (ink.heights < 1.5) & (areas < 0.24 * size**2 * ink.widths)
    slim = (ink.heights > _SHORTEST_UPRIGHT) & (ink.widths < 0.3)
    corner = (ink.widths > 1) & (ink.heights > 1) & (ink.widths + ink.heights > _SMALLEST_CORNER)
    corner &= areas < _WIRE * size**2 * (ink.widths + ink.heights)
    ink = ink[~flat & ~slim & ~corner & solid[1:] & (ink.heights < _TALLEST)]
    upright = np.vstack([bx.transposed(upright), boxes[slim]])
    ink = replace(ink, level_rules=np.vstack([level, boxes[flat]]), upright_rules=upright)
    return _with_letters_mended(_with_rules_mended(ink))


def _with_letters_mended(ink: Ink) -> Ink:
    """Makes one mark of the pieces of a letter that has lost a hairline, so that they stay on one line."""
    small = np.flatnonzero(ink.heights < _WHOLE)
    group = bx.chain(bx.transposed(ink.boxes[small]), _HAIRLINE_GAP * ink.size, ink.size / 6)
    hulls = bx.hulls(ink.boxes[small], group)
    broken = (np.bincount(group) > 1) & (bx.heights(hulls) < _TALLEST_LETTER * ink.size)
    # The bits of a rule stay as they are.
    broken &= np.bincount(group, np.minimum(ink.widths, ink.heights)[small] > _CRUMB) > 0
    boxes, areas, kept = ink.boxes.copy(), ink.areas.copy(), np.ones(len(ink.boxes), dtype=bool)
    for own in bx.members(np.where(broken[group], group, -1)):
        if broken[group[own[0]]]:
            first, *others = small[own].tolist()
            left, top, right, bottom = boxes[first] = hulls[group[own[0]]]
            labels = ink.labels[top:bottom, left:right]
            for other in others:
                labels[labels == ink.ids[other]] = ink.ids[first]
            areas[first], kept[others] = areas[small[own]].sum(), False
    return replace(ink, boxes=boxes, areas=areas)[kept]


def joined(rules: Array, gap: float, slack: float) -> Array:
    """Numbers the runs of level strokes that continue each other."""
    order = np.argsort(rules[:, 0], kind="stable")
    starts, y = rules[order, 0], bx.y_centres(rules[order])
    pairs = [np.zeros((2, 0), dtype=np.int64)]
    for index, end in enumerate(np.searchsorted(starts, rules[order, 2] + gap, side="right")):
        near = index + np.flatnonzero(abs(y[index:end] - y[index]) <= slack)
        pairs.append(order[np.array([np.full(len(near), index), near])])
    return bx.link(len(rules), *np.hstack(pairs))


def _with_rules_mended(ink: Ink) -> Ink:
    """Makes level rules whole from their pieces and from the crumbs that were too short to be lifted.

    A crumb is told from a dash by being in line with a long rule, or by having no letters on its level.
    """
    size, rules, step = ink.size, ink.level_rules, ink.size / 4
    crumbs = np.flatnonzero((ink.heights < _CRUMB) & (ink.widths > 1.5 * _CRUMB))
    pieces = np.vstack([rules, ink.boxes[crumbs]])
    group = joined(pieces, _BREAK * size, _WOBBLE * size)
    letters = bx.paint(ink.boxes[ink.is_letter & (ink.widths > 1.5 * _CRUMB)], step)
    x, y = bx.x_centres(pieces), bx.y_centres(pieces)
    clear = np.maximum(*(bx.first_hit(letters, step, x, y, side * _CLEAR * size) for side in (-1, 1))) < 0
    clear[: len(rules)] = True
    in_rule = np.bincount(group, clear * bx.widths(pieces))[group] > _LONG_RULE * size
    spans = bx.widths(bx.hulls(pieces, group))
    # Dashes in a row of cells have more white between them than ink.
    in_rule |= ((spans > 2 * _LONG_RULE * size) & (np.bincount(group, bx.widths(pieces)) > 0.7 * spans))[
        group
    ]
    in_rule[: len(rules)] = True
    whole = bx.hulls(pieces[in_rule], joined(pieces[in_rule], _BREAK * size, _WOBBLE * size))

    gone = np.zeros(len(ink.boxes), dtype=bool)
    gone[crumbs[in_rule[len(rules) :]]] = True
    # Where two broken rules cross, a little cross or corner is left.
    small = np.flatnonzero(ink.widths < _SHORTEST_LEVEL)
    x, y = bx.x_centres(ink.boxes[small]), bx.y_centres(ink.boxes[small])
    wiry = (
        (ink.areas < _WIRE * size**2 * (ink.widths + ink.heights))[small]
        & ~ink.is_letter[small]
        & (ink.widths[small] > 0.3)
    )
    for left, top, right, bottom in whole[bx.widths(whole) > _LONG_RULE * size].tolist():
        reach = np.where(wiry, 2 * _BREAK * size, 0)
        on_rule = abs(y - (top + bottom) / 2) < _WOBBLE * size
        gone[small[on_rule & bx.between(x, left - reach, right + reach)]] = True
    return replace(ink[~gone], level_rules=whole)


def _lift(dark: Array, size: float, shortest: float) -> tuple[Array, Array]:
    """The pixels and the boxes of the level rules."""
    stroke = np.ones((1, round(shortest * size) | 1), np.uint8)
    found = cv2.morphologyEx(ink_mask(dark, _FAINT), cv2.MORPH_OPEN, stroke)
    # The other line of a double rule is not a letter that touches it.
    mask, letters = np.zeros_like(dark), cv2.subtract(dark, found)
    kept = []
    for contour in cv2.findContours(found, cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_SIMPLE)[0]:
        left, top, width, height = cv2.boundingRect(contour)
        window = np.s_[max(top - 4, 0) : top + height + 4, left : left + width]
        own = np.zeros_like(found[window])
        cv2.drawContours(own, [contour], 0, 255, cv2.FILLED, offset=(-left, -window[0].start))
        erased = _rule_pixels(letters[window], own, size)
        if erased is not None:
            mask[window] |= erased
            kept.append((left, top, left + width, top + height))
    return mask, bx.as_boxes(kept)


def _rule_pixels(dark: Array, stroke: Array, size: float) -> Array | None:
    """What to erase for a long stroke, or None if it is a part of letters."""
    length = stroke.shape[1]
    fringe, beyond = (cv2.dilate(stroke, np.ones((rows, 1), np.uint8)) for rows in (5, 7))
    touched: Any = ((dark > INK) & (beyond > fringe)).any(axis=0)
    if touched.mean() > np.interp(length / size, _LENGTHS, _MOST_TOUCHED):
        return None
    if length < _LENGTHS[1] * size and np.count_nonzero(stroke) > _THICKEST_SHORT_RULE * size * length:
        return None
    # The dash in 2,4—4,0 makes one stroke with the bars of the fours.
    tip, third = round(size / 10), length // 3
    if length < _LENGTHS[0] * size and touched[tip:third].any() and touched[-third:-tip].any():
        return None
    # Away from letters the rule's ragged edge goes too.
    near_letter = cv2.dilate(np.array([touched], np.uint8), np.ones((1, 5), np.uint8))[0] > 0
    return np.where(near_letter, stroke, fringe)
