"""Finding the tables on a page.

A table starts from a seed: consecutive rows of phrases whose gaps line up, which prose and drawings do not
have. It grows downward while the lines fit its columns, and then upward to take in its heading.
"""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from braketables.read.grid import Box
from braketables.read.scan import boxes as bx
from braketables.read.scan.boxes import Array
from braketables.read.scan.structure.ink import Ink, joined
from braketables.read.scan.structure.phrases import SAME_LINE, Phrases, in_lines

# The most white between two phrases of a row, between two rows of a seed, and above a further section.
_WIDEST_GAP, _ROW_GAP, _SECTION_GAP = 70, 3.4, 7
# The most white between a table and a line that only its nearness joins to it.
_NEAR = 1.9
# A row needs one phrase that is no wider than this. Two columns of prose have none.
_SHORT = 12
# A section's title has at most this many lines, and this many labels in a row may be without numbers.
_TITLE_LINES, _BARE_LABELS = 3, 8
# A level rule belongs to the whole table if it covers this share of its width.
_WIDE_RULE = 0.7
# An upright rule may be broken for this long, and wobble by this much.
_BREAK, _WOBBLE = 1.8, 0.3
# Unruled tables side by side are this far apart, and farther by this factor than their own columns are.
_APART, _FARTHER = 4, 1.5
# The share of the columns that a distant row must fill.
_MOST = 0.7
# Room around a table for leading points, signs and accents: across, and down.
_MARGIN = (0.8, 0.25)

# The share of words, as against numbers, in the given phrases.
WordShare = Callable[[Array], float]


@dataclass(frozen=True)
class _Seed:
    """`left` and `right` bound its table where another one stands beside it."""

    phrases: Array
    left: float = -np.inf
    right: float = np.inf


def find_tables(ink: Ink, phrases: Phrases, word_share: WordShare) -> list[Box]:
    """The tables' boxes in reading order."""
    page = _Page(ink, phrases, word_share)
    tables: list[Box] = []
    for seed in page.seeds():
        if not any(bx.inside(seed.phrases, table).all() for table in tables):
            tables = _merged([*tables, page.grow(seed, tables)])

    def band(table: Box) -> int:
        return min(other[1] for other in tables if other[1] <= table[1] <= (other[1] + other[3]) / 2)

    tables = sorted(tables, key=lambda table: (band(table), table[0]))
    return [bx.grown(table, _MARGIN[0] * ink.size, _MARGIN[1] * ink.size) for table in tables]


def _merged(boxes: list[Box]) -> list[Box]:
    for one, other in combinations(range(len(boxes)), 2):
        if bx.overlap(boxes[one], boxes[other]):
            rest = [box for index, box in enumerate(boxes) if index not in (one, other)]
            return _merged([*rest, bx.union(boxes[one], boxes[other])])
    return boxes


def _columns(phrases: Array) -> Array:
    """Start and end of each stretch of x that the phrases cover well."""
    cover = bx.coverage(phrases, int(phrases[:, 2].max()) + 1)
    return bx.runs(cover > cover.max() / 5)


def _touched(line: Array, columns: Array, size: float) -> Array:
    """For each phrase and column, whether they overlap by more than an overhanging letter."""
    shared = np.minimum(line[:, 2:3], columns[:, 1]) - np.maximum(line[:, 0:1], columns[:, 0])
    return shared > np.minimum(size, np.minimum.outer(bx.widths(line), np.diff(columns)[:, 0])) / 3


class _Page:
    def __init__(self, ink: Ink, phrases: Phrases, word_share: WordShare) -> None:
        self.size, self.word_share = ink.size, word_share
        self.text, self.prose = phrases.boxes, phrases.prose
        self.level = ink.level_rules
        lying = bx.transposed(ink.upright_rules)
        self.upright = bx.hulls(ink.upright_rules, joined(lying, _BREAK * self.size, _WOBBLE * self.size))
        self.rows = self._rows()

    def seeds(self) -> list[_Seed]:
        """The phrases of each run of rows that line up, from the top of the page."""
        hulls = bx.as_boxes([bx.hull(row) for row in self.rows])
        pairs = []
        for index, (row, (_, top, right, bottom)) in enumerate(zip(self.rows, hulls.tolist(), strict=True)):
            # The next row, even if a label's second line comes first.
            under = (bx.x_overlap(self.text, row[1, 0], right) > 0) & (self.text[:, 1] > (top + bottom) / 2)
            nearest = self.text[under, 3].min(initial=bottom + round(_ROW_GAP * self.size))
            below = (bx.x_overlap(hulls, row[1, 0], right) > 0) & bx.between(
                hulls[:, 1], top + self.size / 2, nearest
            )
            pairs += [
                (index, other) for other in np.flatnonzero(below) if self._line_up(row, self.rows[other])
            ]
        groups = bx.members(bx.link(len(hulls), *np.array(pairs, dtype=np.int64).reshape(-1, 2).T))
        seeds = [_Seed(np.vstack([self.rows[index] for index in own])) for own in groups if len(own) > 1]
        return sorted(
            (part for seed in seeds for part in self._sides(seed)), key=lambda s: s.phrases[:, 1].min()
        )

    def _rows(self) -> list[Array]:
        """Runs of two or more phrases on one level, with no prose between them."""
        text, y = self.text, bx.y_centres(self.text)
        following = bx.right_neighbours(text, _WIDEST_GAP * self.size, self.size / 3)
        level = (following >= 0) & (abs(y - y[following]) < SAME_LINE * self.size)
        level &= ~self.prose & ~self.prose[following] & ~self._ruled_apart(following)
        rows = [text[own] for own in bx.members(bx.link(len(text), np.flatnonzero(level), following[level]))]
        return [
            row[np.argsort(row[:, 0])]
            for row in rows
            if len(row) > 1 and bx.widths(row).min() < _SHORT * self.size
        ]

    def _ruled_apart(self, following: Array) -> Array:
        """Whether each phrase and the one that follows it lie between rules that are not the same tables'."""
        rules = self.level[bx.widths(self.level) > _SHORT * self.size / 2]
        if len(rules) < 2:
            return np.zeros(len(following), dtype=bool)
        covers = bx.between(bx.x_centres(self.text)[:, None], rules[:, 0], rules[:, 2])
        apart, unruled = [], []
        for sign in (1, -1):
            distance = sign * (bx.y_centres(rules) - bx.y_centres(self.text)[:, None])
            distance[~covers | (distance < 0)] = np.inf
            nearest, found = rules[distance.argmin(axis=1)], np.isfinite(distance.min(axis=1))
            apart.append(found & found[following] & (nearest[following, 0] - nearest[:, 2] > self.size))
            unruled.append(~found & ~found[following])
        return apart[0] & apart[1] & (bx.widths(nearest) > _SHORT * self.size) | (
            apart[1] & unruled[0] & (bx.widths(nearest) > _SHORT * self.size)
        )

    def _line_up(self, upper: Array, lower: Array) -> bool:
        touched = _touched(upper, lower[:, ::2], self.size)
        alone = (touched.sum(axis=0) == 1) & (touched.sum(axis=1, keepdims=True) == 1)
        matched, crossing = (touched & alone).sum(), (touched & ~alone).sum()
        # One table's closing rule and the next one's opening rule.
        rules = self._wide_rules(bx.hull(upper), upper[:, 3].max(), lower[:, 1].min())
        # A running head is farther from the table, and matches few of its columns.
        far = lower[:, 1].min() - upper[:, 3].max() > self.size
        return matched >= max(2, crossing, far * _MOST * max(len(upper), len(lower))) and not (
            len(rules) > 1 and np.ptp(rules[:, 1]) > self.size
        )

    def _wide_rules(self, box: Box, one: float, other: float) -> Array:
        """The level rules across `box` that lie between two heights."""
        wide = bx.x_overlap(self.level, box[0], box[2]) > _WIDE_RULE * (box[2] - box[0])
        return self.level[wide & bx.between(bx.y_centres(self.level), min(one, other), max(one, other))]

    def _rules_near(self, box: Box) -> Array:
        return self._wide_rules(box, box[1] - _ROW_GAP * self.size, box[3] + _ROW_GAP * self.size)

    def _sides(self, whole: _Seed) -> list[_Seed]:
        """Parts unruled tables that stand side by side: their columns repeat after a wide gap."""
        seed = whole.phrases
        columns = _columns(seed)
        gaps = columns[1:, 0] - columns[:-1, 1]
        rules = self.level[
            bx.y_overlap(self.level, *bx.grown(bx.hull(seed), 0, _ROW_GAP * self.size)[1::2]) > 0
        ]
        for index in np.argsort(-gaps, kind="stable").tolist():
            start, end = columns[index, 1], columns[index + 1, 0]
            on_left = bx.x_centres(seed) < (start + end) / 2
            if (
                not 0 < index < len(gaps) - 1
                or (bx.x_overlap(rules, start, end) > gaps[index] - self.size).any()
            ):
                continue
            sides = [bx.hull(seed[on_left]), bx.hull(seed[~on_left])]
            others = gaps[np.arange(len(gaps)) % (index + 1) != index]
            repeats = len(columns) % (index + 1) == 0
            alike = bx.between(
                np.divide(*bx.widths(bx.as_boxes(sides))) * (len(columns) / (index + 1) - 1), 0.6, 1.3
            )
            apart = repeats and alike and gaps[index] > max(_APART * self.size, _FARTHER * others.max())
            if apart and not bx.overlap(*sides):
                parts = _Seed(seed[on_left], whole.left, end), _Seed(seed[~on_left], start, whole.right)
                return [side for part in parts for side in self._sides(part)]
        return [whole]

    def grow(self, seed: _Seed, earlier: list[Box]) -> Box:
        box = self._widened(bx.hull(seed.phrases), seed)
        box = self._widened(self._downward(box), seed)
        return self._widened(self._upward(box, earlier), seed)

    def _widened(self, box: Box, seed: _Seed) -> Box:
        """With the rest of its rows, and with whatever else stands within its rules."""
        rows = [row for row in self.rows if bx.inside(row, box).sum() > len(row) / 2]
        rules = self._rules_near(box)
        left, _, right, _ = bx.hull(np.vstack([box, rules, *rows]))
        level = bx.between(bx.y_centres(self.text), box[1], box[3])
        level &= bx.between(bx.x_centres(self.text), seed.left, seed.right)
        # Labels that are centred between the rows are in none of them.
        while not len(rules):
            labels = level & bx.between(self.text[:, 2], left - _SHORT * self.size, left)
            if labels.sum() < 2 or bx.widths(self.text[labels]).max() > _SHORT * self.size:
                break
            left = self.text[labels, 0].min()
        beside = level & (bx.x_overlap(self.text, left, right) > 0)
        # Prose beside the table is a column of it only if two rules say so.
        if len(rules) < 2 and (beside & self.prose).any():
            return box
        return bx.hull(np.vstack([self.text[beside], box]))

    def _beyond(self, box: Box, downward: bool) -> list[Array]:
        """The lines below or above `box`, from the nearest as far as the first prose."""
        y = bx.y_centres(self.text) * (1 if downward else -1)
        beyond = (y > (box[3] if downward else -box[1])) & (bx.x_overlap(self.text, box[0], box[2]) > 0)
        fence = y[beyond & self.prose & ~self._is_between_rules(box, self.text)].min(initial=np.inf)
        lines = in_lines(self.text[beyond & (y < fence - SAME_LINE * self.size)], self.size)
        return lines if downward else lines[::-1]

    def _is_between_rules(self, box: Box, phrases: Array) -> Array:
        """Which phrases stand at a height to which one of the table's inner upright rules runs."""
        inner = bx.between(bx.x_centres(self.upright), box[0] + self.size, box[2] - self.size)
        rules = self.upright[inner & (bx.y_overlap(self.upright, box[1], box[3]) > 0)]
        # One such line alone that runs on much farther than the others is a fold.
        tops, bottoms = np.sort([*rules[:, 1], box[1]]), np.sort([*rules[:, 3], box[3]])[::-1]
        outermost = int(len(rules) > 2)
        return bx.between(bx.y_centres(phrases), tops[outermost], bottoms[outermost])

    def _is_framed(self, box: Box, line: Box) -> bool:
        """Whether the table's frame runs up past a line on both sides."""
        rules = self.upright[(self.upright[:, 1] < line[1]) & (self.upright[:, 3] > box[1] + self.size)]
        rules = rules[rules[:, 1] > box[1] - 2 * _SECTION_GAP * self.size]
        return all((abs(bx.x_centres(rules) - side) < _ROW_GAP * self.size).any() for side in box[::2])

    def _own(self, box: Box) -> Array:
        return self.text[bx.inside(self.text, box)]

    def _is_heading(self, line: Array, columns: Array) -> bool:
        """Whether there are words, rather than numbers, to the right of the stub."""
        return self.word_share(line[line[:, 0] > columns[0, 1]]) > 0.5

    def _downward(self, box: Box) -> Box:
        columns, edge = _columns(self._own(box)), box[3]
        has_numbers = not self._is_heading(self._own(box), columns)
        titles = labels = 0
        for line in self._beyond(box, downward=True):
            hull = bx.hull(line)
            touched = _touched(line, columns, self.size)
            crossing = touched.sum(axis=1) > 1
            gap, ruled_off = (hull[1] - edge) / self.size, len(self._wide_rules(box, box[3], hull[1])) > 0
            if self._is_between_rules(box, line).any():
                fits = True
            elif gap > _SECTION_GAP:
                break
            elif len(line) == 1:
                # A total or a wrapped entry, but not a page number or a title.
                own = columns[1:][touched[0, 1:]]
                fits = len(own) == 1 and not (crossing[0] or ruled_off or titles) and gap < _NEAR
                fits = fits and bx.widths(line)[0] < 2 * np.ptp(own)
                # Or totals that are set as closely as words.
                fits = fits or (len(own) > 1 and not (titles or touched[0, 0] or self.word_share(line)))
            else:
                interrupted = titles or labels or ruled_off or gap > _NEAR
                words = self.word_share(line[1:]) > 0.5
                if interrupted and (
                    (has_numbers and words and (titles or len(line) > len(columns) / 2))
                    or (titles and self._is_boxed_heading(box, hull))
                ):
                    break
                placed = touched[1:].sum(axis=1) == 1
                # A row of numbers goes on with the table however it is set, unless a title comes between.
                loose = (bx.widths(line[1:]) > _SHORT * self.size) & crossing[1:]
                fits = (placed.mean() > _MOST or not (words or titles)) and not loose.any()
                fits = fits and not (words and (crossing[0] or (has_numbers and (ruled_off or gap > _NEAR))))
            if fits:
                box, titles, labels = bx.union(box, hull), 0, 0
                columns = _columns(self._own(box))
                has_numbers = has_numbers or (len(line) > 1 and self.word_share(line[1:]) < 0.5)
            else:
                is_label = hull[2] < columns[min(1, len(columns) - 1), 0] or (
                    touched[0, 0] and not touched[:, -1].any() and hull[0] < box[0] + _APART * self.size
                )
                titles, labels = titles + (not is_label), labels + is_label
                if titles > _TITLE_LINES or labels > _BARE_LABELS:
                    break
                closing = self._wide_rules(box, hull[3], hull[3] + _NEAR * self.size)
                if len(closing) and not ruled_off and not titles:
                    box = bx.union(box, hull)
            edge = hull[3]
        return box

    def _is_boxed_heading(self, box: Box, line: Box) -> bool:
        """Whether a line after a title has a rule just above it and another just below, as a heading has."""
        above = self._wide_rules(box, line[1] - _NEAR * self.size, line[1])
        return bool(len(above) and len(self._wide_rules(box, line[3], line[3] + _SECTION_GAP * self.size)))

    def _upward(self, box: Box, earlier: list[Box]) -> Box:
        columns, edge, skipped, taken = _columns(self._own(box)), box[1], 0, False
        for line in self._beyond(box, downward=False):
            hull = bx.hull(line)
            above = [table for table in earlier if bx.inside(line, table).any()]
            if not self._is_between_rules(box, line).any() and (above or not self._is_framed(box, hull)):
                own = self._own(box)
                head_rules = self._wide_rules(box, box[1] + self.size, (box[1] + box[3]) / 2)
                top_row = own[own[:, 1] < box[1] + self.size]
                headed = (len(head_rules) or self._is_heading(top_row, columns)) and (
                    len(top_row) > 1 or len(head_rules) > 1 or taken
                )
                ruled_off = len(self._wide_rules(box, hull[3], box[1])) > 0
                topped = len(self._wide_rules(box, hull[1] - _ROW_GAP * self.size, hull[1])) > 0
                gap = (edge - hull[3]) / self.size
                if gap > (_SECTION_GAP if topped else _ROW_GAP) or skipped > _TITLE_LINES:
                    break
                if any(not self._is_heading(self._own(table), columns) for table in above):
                    break
                aside = self._is_title(line, box, columns) or (len(line) == 1 and hull[2] <= columns[0, 1])
                if topped and not ruled_off:
                    pass
                elif headed and (aside or gap > _NEAR or (ruled_off and not (topped and len(line) > 1))):
                    break
                elif aside or (len(line) == 1 and not topped and (ruled_off or gap > _NEAR)):
                    edge, skipped = hull[1], skipped + 1
                    continue
                elif (
                    (skipped or gap > _NEAR)
                    and not (topped or ruled_off)
                    and len(line) < max(3, _MOST * len(columns))
                ):
                    break
            box, edge, skipped, taken = bx.union(box, hull), hull[1], 0, taken or len(line) > 1
        return box

    def _is_title(self, line: Array, box: Box, columns: Array) -> bool:
        """Whether a phrase runs from the stub into other columns, or is centred on the table."""
        touched = _touched(line, columns, self.size)
        centred = abs(bx.x_centres(line) - (box[0] + box[2]) / 2) < self.size
        crossing = touched.sum(axis=1) > 1
        return bool((crossing & (touched[:, 0] | centred)).any() or (len(line) == 1 and centred[0]))
