"""Where a table's columns part: at rules, and at white channels that run down its lines."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from braketables.read.grid import Box
from braketables.read.scan import boxes as bx
from braketables.read.scan.boxes import Array
from braketables.read.scan.lines import Line, word_spans
from braketables.read.scan.sheet import Sheet, is_dash, is_letter


@dataclass(frozen=True)
class Divider:
    """The border between two columns, with the pieces of its rule (none for a white channel)."""

    x: float
    rules: Array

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
            if length[own].sum() >= 2 * size or length[own].sum() > 0.3 * (box[3] - box[1]):
                dividers.append(Divider(float(np.average(x[own], weights=length[own])), rules[own]))
    return sorted(dividers, key=lambda divider: divider.x)


def rule_crumbs(glyphs: Array, dividers: list[Divider], size: float) -> Array:
    """Which glyphs are remnants of a rule."""
    slim = np.flatnonzero(bx.widths(glyphs) <= np.maximum(0.22 * size, 0.2 * bx.heights(glyphs)))
    crumb = np.zeros(len(glyphs), dtype=bool)
    x, y = bx.x_centres(glyphs[slim]), bx.y_centres(glyphs[slim])
    for divider in dividers:
        near = np.flatnonzero(abs(x - divider.x) < size)
        longest = divider.rules[bx.heights(divider.rules).argmax()]
        on_line = abs(x[near] - divider.at(y[near])) <= 0.15 * size + (longest[2] - longest[0]) / 3
        if bx.heights(divider.rules).sum() > 4 * size:
            crumb[slim[near[on_line]]] = True
    return crumb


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
    y = np.array([line.y for line in lines[heading_lines:]])
    ruled = [d for d in ruled if left + 0.3 * size < d.x < right - 0.3 * size and _parts(d, body, y, size)]
    ruled = _without_folds(sheet, box, ruled, body, size)
    ruled = _without_doubles(ruled, np.vstack(body), size)

    cuts = [divider.x for divider in ruled]
    mostly_ruled = len(ruled) >= 2
    for start, end in pairwise([left - 1, *cuts, right + 1]):
        cuts += _wide_channels(_Band.of(body, heading, start, end, size), mostly_ruled)
    cuts.sort()
    usual = _usual_gap(body, cuts)
    for start, end in pairwise([left - 1, *cuts, right + 1]):
        cuts += _narrow_channels(_Band.of(body, [], start, end, size), usual)
    by_x = {divider.x: divider for divider in ruled}
    return [by_x.get(x, Divider(x, bx.as_boxes([]))) for x in sorted(cuts)]


def _words(boxes: Array, size: float) -> Array:
    """Spans of the words in a line; lone specks would only block channels."""
    spans = word_spans(boxes, 0.36 * size)
    solid = np.concatenate([[0], np.cumsum(is_letter(boxes, size) | is_dash(boxes, size))])
    letters = np.concatenate([[0], np.cumsum(is_letter(boxes, size))])
    ends = np.cumsum(spans[:, 2])
    starts = ends - spans[:, 2]
    keep = (solid[ends] > solid[starts]) | (spans[:, 2] > 1)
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


@dataclass(frozen=True)
class _Band:
    """The words between two dividers: rows of left, right, letters, line and 1 for the body."""

    words: Array
    size: float

    @classmethod
    def of(cls, body: list[Array], heading: list[Array], start: float, end: float, size: float) -> "_Band":
        lines = body + heading
        line = np.repeat(np.arange(len(lines)), [len(spans) for spans in lines])
        words = np.column_stack([np.vstack(lines), line, line < len(body)])
        return cls(words[(words[:, 0] > start - 0.5 * size) & (words[:, 1] < end + 0.5 * size)], size)

    def split(self, x: float) -> tuple["_Band", "_Band"]:
        return _Band(self.words[self.words[:, 1] <= x], self.size), _Band(
            self.words[self.words[:, 0] >= x], self.size
        )

    def survey(self, gap: float) -> tuple[Array, Array, Array, Array]:
        """For each x: the lines that part there by `gap` or more, and that run on, in body and heading."""
        words = self.words
        same = words[1:, 3] == words[:-1, 3]
        wide = words[1:, 0] - words[:-1, 1] >= gap
        body = words[:, 4] == 1

        def count(starts: Array, ends: Array) -> Array:
            length = words[:, 1].max() + 2
            return np.cumsum(np.bincount(starts, minlength=length) - np.bincount(ends, minlength=length))

        def gaps(chosen: Array) -> Array:
            return count(words[:-1, 1][chosen], words[1:, 0][chosen])

        def text(part: Array) -> Array:
            return count(words[part, 0], words[part, 1]) + gaps(same & ~wide & part[1:])

        return gaps(same & wide & body[1:]), text(body), gaps(same & wide & ~body[1:]), text(~body)

    def across(self, x: float) -> tuple[Array, Array]:
        """The body's words just before and just after `x`, in the lines that have both."""
        before, after = self.words[:-1], self.words[1:]
        pair = (before[:, 3] == after[:, 3]) & (before[:, 1] <= x) & (after[:, 0] >= x) & (after[:, 4] == 1)
        return before[pair], after[pair]

    def body_lines(self) -> int:
        return len(np.unique(self.words[self.words[:, 4] == 1, 3]))

    def is_thousands_space(self, x: float) -> bool:
        before, after = self.across(x)
        if not len(before) or np.median(after[:, 0] - before[:, 1]) > 1.45 * self.size:
            return False
        return bool(np.median(after[:, 2]) == 3 and (before[:, 2] <= 3).all() and (before[:, 2] < 3).any())


def _best_places(score: Array) -> list[float]:
    """The middle of each stretch of positive score at which it is highest, the best first."""
    places = []
    for start, end in bx.runs(score > 0).tolist():
        peak = score[start:end].max()
        plateau = bx.runs(score[start:end] >= peak - 1e-9)
        first, last = plateau[(plateau[:, 1] - plateau[:, 0]).argmax()]
        places.append((-peak, first - last, start + (first + last) / 2))
    return [float(x) for _, _, x in sorted(places)]


def _wide_channels(band: _Band, mostly_ruled: bool) -> list[float]:
    if len(band.words) < 2:
        return []
    apart, crossing, heading_apart, heading_crossing = band.survey(1.15 * band.size)
    if mostly_ruled:
        enough = (apart >= max(2, 0.5 * band.body_lines())) & (crossing <= 0.15 * apart)
    else:
        enough = (apart >= max(2, 0.15 * band.body_lines())) & (crossing <= 0.5 * apart)
        enough |= (crossing == 0) & (apart + heading_apart >= 1) & (heading_apart >= 1)
    score = np.where(enough, 10 + apart - 3 * crossing.clip(max=apart / 3 + 3) + 0.3 * heading_apart, 0.0)
    score -= np.where(enough, np.minimum(0.2 * heading_crossing, 0.9), 0)
    for x in _best_places(score):
        if not band.is_thousands_space(x):
            left, right = band.split(x)
            return [*_wide_channels(left, mostly_ruled), x, *_wide_channels(right, mostly_ruled)]
    return []


def _usual_gap(body: list[Array], cuts: list[float]) -> float:
    """The typical distance between the text of neighbouring columns."""
    before = np.concatenate([spans[:-1, 1] for spans in body])
    after = np.concatenate([spans[1:, 0] for spans in body])
    parted = np.searchsorted(cuts, after + 1) - np.searchsorted(cuts, before - 1) == 1
    return float(np.median((after - before)[parted])) if parted.any() else 0.0


def _narrow_channels(band: _Band, usual: float) -> list[float]:
    """Channels no wider than a word space count if nearly every line keeps them and they look like the rest."""
    size = band.size
    if len(band.words) < 6:
        return []
    apart, crossing, _, _ = band.survey(0)
    enough = (apart >= max(3, 0.6 * band.body_lines())) & (crossing <= 0.2 * apart)
    for x in _best_places(np.where(enough, apart - crossing, 0)):
        before, after = band.across(x)
        gap = np.median(after[:, 0] - before[:, 1])
        fewest = min(np.median(before[:, 2]), np.median(after[:, 2]))
        like_the_rest = gap >= max(0.6 * usual, 0.45 * size) and fewest >= (1 if gap > 0.8 * size else 2)
        long_numbers = (
            gap >= 0.75 * size and fewest >= 3 and max(np.median(before[:, 2]), np.median(after[:, 2])) <= 7
        )
        if (like_the_rest or long_numbers) and not band.is_thousands_space(x):
            left, right = band.split(x)
            return [*_narrow_channels(left, usual), x, *_narrow_channels(right, usual)]
    return []
