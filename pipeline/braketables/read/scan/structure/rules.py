"""What stands between a table's columns: upright rules, however broken, and braces."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from braketables.read.grid import Box
from braketables.read.scan import boxes as bx
from braketables.read.scan.boxes import Array
from braketables.read.scan.page.paper import ink_mask
from braketables.read.scan.structure.ink import Ink

# A bit of rule is no wider than this. Brackets and most ones are. A heavy rule's are within the second.
_BIT_WIDTH, _STOUTEST_BIT = 0.21, 0.4
# A speck on a rule is no wider than the first, and no stem of a digit as thin as the second.
_CRUMB_WIDTH, _HAIRLINE = 0.16, 0.09
# What sticks out farther than this from its line's middle is no digit.
_OFF_LINE = 0.75
# A comma begins between these distances below its line's middle.
_COMMA_TOP = (0.1, 0.45)
# The pieces of one rule, wavy or double, lie within this distance of its middle.
_SPREAD = 0.45
# Bits alone make a rule if there are this many, this long together.
_FEWEST_BITS, _SHORTEST = 3, 2.5
# A slender mark this close to where the rule runs is a bit of it.
_ON_RULE = 0.1
# A brace's height, its width, and its most ink for a size of height, in square sizes.
_BRACE_HEIGHTS, _BRACE_WIDTHS, _BRACE_INK = (1.7, 30), (0.25, 1.5), 0.3
# How far a brace's tips and its point stand out from its stem.
_BRACE_CURL = 0.06
# No brace is thicker than this.
_BRACE_STEM = 0.4


@dataclass(frozen=True)
class ColumnRule:
    """The boxes of the pieces of one upright rule."""

    pieces: Array

    @cached_property
    def x(self) -> float:
        return float(np.average(bx.x_centres(self.pieces), weights=bx.heights(self.pieces)))

    def reaches(self, y: float) -> bool:
        """Whether the rule runs past `y`, though it may be broken there."""
        return bool(self.pieces[:, 1].min() < y < self.pieces[:, 3].max())

    def runs_at(self, y: float, size: float) -> bool:
        """Whether the rule is printed beside the line at `y`."""
        return bool(bx.y_overlap(self.pieces, y - size / 2, y + size / 2).clip(0).sum() > size / 3)


def without_braces(ink: Ink, box: Box) -> tuple[Ink, Array]:
    """The ink without upright braces, and their boxes. A brace's stem may have been lifted as a rule."""
    left, top = max(box[0], 0), max(box[1] - round(ink.size), 0)
    labels, boxes, areas = bx.components(ink_mask(ink.dark[top : box[3] + round(ink.size), left : box[2]]))
    height = bx.heights(boxes) / ink.size
    likely = bx.between(height, *_BRACE_HEIGHTS) & bx.between(bx.widths(boxes) / ink.size, *_BRACE_WIDTHS)
    likely &= (areas < _BRACE_INK * ink.size**2 * height) & (bx.heights(boxes) > 2.5 * bx.widths(boxes))
    found = []
    for index in np.flatnonzero(likely).tolist():
        x0, y0, x1, y1 = boxes[index].tolist()
        pixels, stroke = labels[y0:y1, x0:x1] == index + 1, (left + x0, top + y0, left + x1, top + y1)
        if not _is_one_stroke(pixels, ink.size):
            continue
        own = ink.labels[stroke[1] : stroke[3], stroke[0] : stroke[2]][pixels]
        ink, rules = ink[~np.isin(ink.ids, own)], ink.upright_rules
        if _is_brace(pixels, ink.size):
            found.append(stroke)
            ink = replace(ink, upright_rules=rules[~bx.inside(rules, stroke)])
        elif not bx.inside(rules, stroke).any():
            # Half a brace, or a wavy rule.
            middle = (stroke[0] + stroke[2]) // 2
            ink = replace(
                ink, upright_rules=np.vstack([rules, (middle - 1, stroke[1], middle + 1, stroke[3])])
            )
    return ink, bx.as_boxes(found)


def _is_one_stroke(pixels: Array, size: float) -> bool:
    """Whether a tall mark is a single thin line, with no digit touching it."""
    strokes = (np.diff(pixels.astype(np.int8), axis=1, prepend=0) > 0).sum(axis=1)
    return bool(((strokes > 1) | (pixels.sum(axis=1) > _BRACE_STEM * size)).sum() < size / 5)


def _is_brace(pixels: Array, size: float) -> bool:
    """Whether a stroke's ends curl to one side and its middle points to the other."""
    x = (pixels * np.arange(pixels.shape[1])).sum(axis=1) / pixels.sum(axis=1)
    offset = (x - np.median(x)) / size
    tip, third = max(round(size / 8), 1), len(x) // 3
    ends = np.array([offset[:tip].mean(), offset[-tip:].mean()])
    side = np.sign(ends.sum())
    return bool(min(*(side * ends), (-side * offset[third:-third]).max()) > _BRACE_CURL)


def without_column_rules(ink: Ink, levels: Array) -> tuple[Ink, list[ColumnRule]]:
    """The ink without bits of rule, and the rules from the left.

    A bit of rule looks like a 1. But some bits of a rule lie between the lines, and the rest are in line
    with those.
    """
    size, boxes = ink.size, ink.boxes
    slender = (ink.widths <= _BIT_WIDTH) & (ink.heights >= 1.8 * ink.widths)
    level = levels[np.searchsorted((levels[1:] + levels[:-1]) / 2, bx.y_centres(boxes))]
    off_line = np.maximum(level - boxes[:, 1], boxes[:, 3] - level) > _OFF_LINE * size
    # A comma is off the line too, but short and stout, or at least hanging from the line's foot.
    bit = slender & off_line & (ink.heights >= np.where(ink.heights > 0.55, 0, 3 * ink.widths))
    bit &= ~(bx.between((boxes[:, 1] - level) / size, *_COMMA_TOP) & (ink.heights < _OFF_LINE))
    pieces = np.vstack([ink.upright_rules, boxes[bit]])
    x, length = bx.x_centres(pieces), bx.heights(pieces)
    support = (1 - abs(x[:, None] - x) / (_SPREAD * size)).clip(0) * length
    letters = boxes[ink.is_letter & ~slender]
    free, rules, gone, parts = np.ones(len(x), dtype=bool), [], np.zeros(len(boxes), dtype=bool), {}
    for index in np.argsort(-support.sum(axis=1), kind="stable").tolist():
        if not free[index]:
            continue
        own = free & (abs(x - x[index]) < _SPREAD * size)
        free &= ~own
        rule = ColumnRule(pieces[own])
        if not own[: len(ink.upright_rules)].any():
            beside = letters[bx.y_overlap(letters, *bx.hull(rule.pieces)[1::2]) > 0]
            crossed = (bx.x_overlap(beside, rule.x, rule.x) == 0).sum()
            if own.sum() < max(_FEWEST_BITS, crossed) or length[own].sum() < _SHORTEST * size:
                continue
        rules.append(rule)
        near = np.flatnonzero(bx.x_overlap(boxes, rule.x - _SPREAD * size, rule.x + _SPREAD * size) > 0)
        left, right = _course(rule, bx.y_centres(boxes[near]), size)
        on_rule = bx.between(bx.x_centres(boxes[near]), left - _ON_RULE * size, right + _ON_RULE * size)
        crumb = slender[near] | (ink.widths[near] < _CRUMB_WIDTH)
        # The bits of a heavy rule are as stout as a 1, but no stouter than the rule.
        stout = (ink.widths[near] < _STOUTEST_BIT) & (right - left < _STOUTEST_BIT * size)
        stout &= (boxes[near, 0] >= left - _ON_RULE * size) & (boxes[near, 2] <= right + _ON_RULE * size)
        crumb |= stout & (bx.y_overlap(boxes[near], *bx.hull(rule.pieces)[1::2]) > 0)
        hairline = slender[near] & (ink.areas[near] < _HAIRLINE * size * bx.heights(boxes[near]))
        gone[near[crumb & (on_rule | bit[near] | hairline)]] = True
        # A bit that touches a digit makes it stick out of its line.
        fused = ~crumb & off_line[near] & (boxes[near, 0] <= right) & (boxes[near, 2] >= left)
        fused &= (right - left < _BIT_WIDTH * size) & (ink.heights[near] > 1.15)
        for mark, start, end in zip(near[fused].tolist(), left[fused], right[fused], strict=True):
            x0, y0, x1, y1 = boxes[mark].tolist()
            if bx.y_overlap(rule.pieces, y0, y1).max() > -size:
                parts[mark] = [(x0, y0, max(int(start), x0), y1), (min(int(end), x1), y0, x1, y1)]
    ink = ink.with_parts(parts)
    return ink[~np.append(gone, np.zeros(len(ink.boxes) - len(gone), bool))], sorted(rules, key=lambda r: r.x)


def _course(rule: ColumnRule, y: Array, size: float) -> tuple[Array, Array]:
    """The rule's left and right edge at each height, from the pieces nearest to it."""
    pieces = rule.pieces
    distance = np.maximum(pieces[:, 1] - y[:, None], y[:, None] - pieces[:, 3]).clip(0)
    close = distance <= distance.min(axis=1, keepdims=True) + size
    return np.where(close, pieces[:, 0], np.inf).min(axis=1), np.where(close, pieces[:, 2], 0).max(axis=1)
