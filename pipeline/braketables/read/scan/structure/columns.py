"""Where a table's columns part: at rules, and at white channels that run down its lines."""

from dataclasses import dataclass

import numpy as np

from braketables.read.grid import Box
from braketables.read.scan import boxes as bx
from braketables.read.scan.boxes import Array
from braketables.read.scan.structure.channels import find_channels, usual_gaps
from braketables.read.scan.structure.lines import Line, word_spans
from braketables.read.scan.structure.sheet import Sheet, is_dash, is_letter


@dataclass(frozen=True)
class Divider:
    """The border between two columns, with the pieces of its rule (none for a white channel)."""

    x: float
    rules: Array
    # The usual distance between the text on its two sides.
    gap: float = 0.0

    def at(self, y: Array) -> Array:
        if not len(self.rules):
            return np.full(len(y), self.x)
        distance = np.maximum(self.rules[:, 1] - y[:, None], y[:, None] - self.rules[:, 3]).clip(0)
        return bx.x_centres(self.rules)[(distance - 1e-4 * bx.heights(self.rules)).argmin(axis=1)]

    def is_ruled_at(self, y: Array, slack: float) -> Array:
        return np.any(
            (self.rules[:, 1] - slack <= y[:, None]) & (self.rules[:, 3] + slack >= y[:, None]), axis=1
        )


def ruled_dividers(sheet: Sheet, box: Box, size: float) -> list[Divider]:
    """One divider for each x at which there are upright rules, the frame included."""
    rules = sheet.upright_rules
    rules = rules[(bx.y_overlap(rules, box[1], box[3]) > size) & (bx.x_overlap(rules, box[0], box[2]) > 0)]
    x, length = bx.x_centres(rules), bx.y_overlap(rules, box[1], box[3])
    free = np.ones(len(rules), dtype=bool)
    dividers = []
    for index in np.argsort(-length, kind="stable"):
        if free[index]:
            own = free & (abs(x - x[index]) < 0.62 * size)
            free &= ~own
            if length[own].sum() > min(5 * size, 0.3 * (box[3] - box[1])) or _meets_level_rule(
                sheet, rules[own]
            ):
                dividers.append(Divider(float(np.average(x[own], weights=length[own])), rules[own]))
    return sorted(dividers, key=lambda divider: divider.x)


def _meets_level_rule(sheet: Sheet, upright: Array) -> bool:
    level = sheet.level_rules[bx.widths(sheet.level_rules) > 4 * sheet.size]
    return any(
        (
            (bx.x_overlap(level, left, right) > 0) & (bx.y_overlap(level, top, bottom) > -0.5 * sheet.size)
        ).any()
        for left, top, right, bottom in upright.tolist()
    )


def find_dividers(
    sheet: Sheet, box: Box, lines: list[Line], heading_lines: int, ruled: list[Divider], size: float
) -> list[Divider]:
    """The dividers between the columns that have content or a ruled place, from left to right."""
    words = [_words(sheet.glyphs[line.glyphs], size) for line in lines]
    body = [spans for spans in words[heading_lines:] if len(spans)]
    heading = [spans for spans in words[:heading_lines] if len(spans)]
    if not body:
        return []
    everything = np.vstack(body + heading)
    left, right = everything[:, 0].min(), everything[:, 1].max()
    # Level rules that reach beyond the text enclose a column, though it be blank or lost in the gutter.
    rules_reach = sheet.level_rules[bx.inside(sheet.level_rules, box)]
    left = min(left, rules_reach[:, 0].min(initial=left) + 1.5 * size)
    right = max(right, rules_reach[:, 2].max(initial=right) - 1.5 * size)
    y = np.array([line.y for line in lines[heading_lines:]])
    ruled = [d for d in ruled if left + 0.3 * size < d.x < right - 0.3 * size and _parts(d, body, y, size)]
    ruled = _without_folds(sheet, box, ruled, body, size)
    ruled = _without_doubles(ruled, np.vstack(body), size)

    rules = {divider.x: divider.rules for divider in ruled}
    cuts = sorted([*rules, *find_channels(body, heading, list(rules), size)])
    gaps = usual_gaps(body, cuts).tolist()
    return [Divider(x, rules.get(x, bx.as_boxes([])), gap) for x, gap in zip(cuts, gaps, strict=True)]


def _words(boxes: Array, size: float) -> Array:
    """Spans of the words in a line; lone specks would only block channels."""
    spans = word_spans(boxes, 0.36 * size)
    solid = np.concatenate([[0], np.cumsum(is_letter(boxes, size) | is_dash(boxes, size))])
    letters = np.concatenate([[0], np.cumsum(is_letter(boxes, size))])
    ends = np.cumsum(spans[:, 2])
    starts = ends - spans[:, 2]
    keep = (solid[ends] > solid[starts]) | (spans[:, 2] > 1)
    keep[1:-1] |= np.maximum(spans[1:-1, 0] - spans[:-2, 1], spans[2:, 0] - spans[1:-1, 1]) < 0.9 * size
    spans[:, 2] = letters[ends] - letters[starts]
    return spans[keep]


def _parts(divider: Divider, body: list[Array], y: Array, size: float) -> bool:
    """Whether a rule divides the body, rather than only the heading, and is not a fold through the text."""
    words = np.vstack(body)
    crossing = ((words[:, 0] < divider.x - 0.4 * size) & (words[:, 1] > divider.x + 0.4 * size)).sum()
    return bool(crossing <= (0.45 if divider.is_ruled_at(y, 0).mean() > 0.4 else 0.25) * len(body))


def _without_folds(
    sheet: Sheet, box: Box, dividers: list[Divider], body: list[Array], size: float
) -> list[Divider]:
    """A fold in the paper looks like a rule, but text touches it and it runs on above the table."""
    rules = sheet.upright_rules
    above = bx.x_centres(rules[bx.y_overlap(rules, box[1] - 10 * size, box[1] - size) > size])
    runs_on = [bool((abs(above - divider.x) < 0.6 * size).any()) for divider in dividers]
    if sum(runs_on) > 0.2 * len(dividers):
        return dividers
    words = np.vstack(body)

    def is_touched(x: float) -> bool:
        before = (words[:, 0] < x - 0.3 * size) & (words[:, 1] > x - 0.5 * size)
        after = (words[:, 1] > x + 0.3 * size) & (words[:, 0] < x + 0.5 * size)
        return bool(min(before.sum(), after.sum()) > 0.5 * len(body))

    return [d for d, suspect in zip(dividers, runs_on, strict=True) if not (suspect and is_touched(d.x))]


def _without_doubles(dividers: list[Divider], words: Array, size: float) -> list[Divider]:
    """Makes one of two rules that have no column between them."""
    centres = (words[:, 0] + words[:, 1]) / 2
    kept: list[Divider] = []
    for divider in dividers:
        start = kept[-1].x if kept else -np.inf
        entries = ((centres > start) & (centres < divider.x)).sum()
        if divider.x - start < (1.6 if entries < 2 else 1.05) * size:
            longer = max(kept[-1], divider, key=lambda d: bx.heights(d.rules).sum())
            kept[-1] = (
                Divider(longer.x, np.vstack([kept[-1].rules, divider.rules])) if entries < 2 else longer
            )
        else:
            kept.append(divider)
    return kept
