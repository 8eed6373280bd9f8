"""Growing a seed into a whole table.

A seed grows downward as long as rows of numbers follow, past bare labels and section titles, and then upward
to take in its heading. Wherever its upright rules run, the lines are its own.
"""

from enum import Enum, auto

import numpy as np

from braketables.read.grid import Box
from braketables.read.scan import boxes as bx
from braketables.read.scan.boxes import Array
from braketables.read.scan.structure.ink import Ink, joined
from braketables.read.scan.structure.phrases import SAME_LINE, Phrases, in_lines
from braketables.read.scan.structure.seeds import (
    MOST,
    ROW_GAP,
    SHORT,
    Seed,
    WordShare,
    columns_of,
    find_rows,
    rules_across,
    touched,
)

# The most white between a table and a line that only its nearness joins to it, and above a further section.
NEAR, _SECTION_GAP = 1.9, 7
# A section's title has at most this many lines, and this many labels in a row may be without numbers.
_TITLE_LINES, _BARE_LABELS = 3, 8
# Turned headings can make a table's heading this tall.
_TALLEST_HEADING = 21
# No title is wider than this share of its table.
_PARAGRAPH = 0.88
# So many columns are glanced at to find those with numbers, and so many entries of each.
_SAMPLED_COLUMNS, _SAMPLED_ROWS = 8, 3
# An upright rule may be broken for this long, and wobble by this much.
_BREAK, _WOBBLE = 1.8, 0.3


class _Kind(Enum):
    """What a line is to a table: numbers or words in its columns, a label alone, or text across it."""

    NUMBERS = auto()
    WORDS = auto()
    LABEL = auto()
    TITLE = auto()


class Surroundings:
    """A page's phrases and rules, into which a box can grow."""

    def __init__(self, ink: Ink, phrases: Phrases, word_share: WordShare) -> None:
        self.size, self.word_share = ink.size, word_share
        self.text, self.prose = phrases.boxes, phrases.prose
        self.level = ink.level_rules
        lying = bx.transposed(ink.upright_rules)
        self.upright = bx.hulls(ink.upright_rules, joined(lying, _BREAK * self.size, _WOBBLE * self.size))
        self.rows = find_rows(phrases, self.level, self.size)

    def widened(self, box: Box, seed: Seed) -> Box:
        """With the rest of its rows, and with whatever else stands within its rules."""
        rows = [row for row in self.rows if bx.inside(row, box).sum() > len(row) / 2]
        rules = rules_across(self.level, box, box[1] - ROW_GAP * self.size, box[3] + ROW_GAP * self.size)
        left, _, right, _ = bx.hull(np.vstack([box, rules, *rows]))
        level = bx.between(bx.y_centres(self.text), box[1], box[3])
        level &= bx.between(bx.x_centres(self.text), seed.left, seed.right)
        # Labels that are centred between the rows are in none of them.
        while not len(rules):
            labels = level & bx.between(self.text[:, 2], left - SHORT * self.size, left)
            if labels.sum() < 2 or bx.widths(self.text[labels]).max() > SHORT * self.size:
                break
            left = self.text[labels, 0].min()
        # Nor are totals that are carried out into a column of their own.
        y, short = bx.y_centres(self.text), (bx.widths(self.text) < SHORT * self.size) & ~self.prose
        carried = short & bx.between(y, box[1], box[3] + ROW_GAP * self.size)
        carried &= bx.between(self.text[:, 0], right, min(right + SHORT * self.size, seed.right))
        if not len(rules) and (carried & level).any() and self.word_share(self.text[carried]) == 0:
            right = self.text[carried, 2].max()
        beside = level & (bx.x_overlap(self.text, left, right) > 0)
        # Prose beside the table is a column of it only if two rules say so.
        if len(rules) < 2 and (beside & self.prose).any():
            return box
        return bx.hull(np.vstack([self.text[beside], box]))

    def grown_downward(self, box: Box) -> Box:
        columns, edge = columns_of(self.own(box)), box[3]
        passed: list[_Kind] = []
        paragraph = False
        for line in self._beyond(box, downward=True):
            hull = bx.hull(line)
            if self._is_between_rules(box, line).any():
                box, edge, passed = bx.union(box, hull), hull[3], []
                columns = columns_of(self.own(box))
                continue
            kind, gap, edge = self._kind(line, box, columns), (hull[1] - edge) / self.size, hull[3]
            set_off = gap > NEAR or self._is_ruled(box, box[3], hull[1])
            # A lone phrase so far off is no row, whatever the quick reading makes of it.
            kind = _Kind.TITLE if len(line) == 1 and gap > ROW_GAP and kind is not _Kind.LABEL else kind
            if gap > _SECTION_GAP or passed.count(_Kind.TITLE) > _TITLE_LINES or len(passed) > _BARE_LABELS:
                break
            if kind is _Kind.LABEL and not set_off and self._is_ruled(box, edge, edge + NEAR * self.size):
                # A label's last line, above the closing rule.
                box = box if _Kind.TITLE in passed else bx.union(box, hull)
            if kind in (_Kind.LABEL, _Kind.TITLE):
                # A line as wide as the table, and another after it, are a paragraph.
                if paragraph:
                    break
                paragraph = kind is _Kind.TITLE and hull[2] - hull[0] > _PARAGRAPH * (box[2] - box[0])
                passed.append(kind)
                continue
            paragraph = False
            if not self._goes_on(line, kind, box, columns, passed, set_off):
                if len(line) > 1:
                    break
                passed.append(_Kind.TITLE)
                continue
            box, passed = bx.union(box, hull), []
            columns = columns_of(self.own(box))
        return box

    def _goes_on(
        self,
        line: Array,
        kind: _Kind,
        box: Box,
        columns: Array,
        passed: list[_Kind],
        set_off: bool,
    ) -> bool:
        """Whether a line of numbers or words is a further row, after the lines that were `passed`."""
        filled = touched(line, columns[1:], self.size).sum(axis=1)
        interrupted = set_off or (passed and filled.sum() > len(columns) / 2)
        if kind is _Kind.WORDS and interrupted and self._is_heading(line, box, columns):
            return False  # The next table's heading, or a footnote.
        if kind is _Kind.WORDS and (filled + (bx.widths(line) > SHORT * self.size)).max() > 2:
            return False  # A footnote, or a title that is not quite centred.
        if _Kind.TITLE not in passed:
            # A lone entry that is set off is a page number.
            under = touched(line, self.own(box)[:, ::2], self.size).any()
            return bool(filled.sum() > 1 or len(line) > 1 or (under and not set_off))
        # After a section's title the columns and their rules must be the same, and no new heading may come.
        hull = bx.hull(line)
        boxed = self._is_ruled(box, hull[1] - NEAR * self.size, hull[1])
        boxed = boxed and self._is_ruled(box, hull[3], hull[3] + _SECTION_GAP * self.size)
        rules_end = (
            self._is_ruled(box, box[3], hull[1])
            and len(self.inner_rules(box)) > 1
            and not len(self.inner_rules(hull))
        )
        return len(line) > 1 and (filled[1:] == 1).mean() > MOST and not (rules_end or boxed)

    def is_section_of(self, upper: Box, lower: Box) -> bool:
        """Whether `lower` goes on with the columns of `upper`, after a title and with no heading."""
        left, _, right, _ = bx.union(upper, lower)
        between = bx.inside(self.text, (left, upper[3], right, lower[1]))
        if lower[1] - upper[3] > _SECTION_GAP * self.size or self.prose[between].any():
            return False
        sides = [
            [line for line in in_lines(self.own(box), self.size) if len(line) > 1] for box in (upper, lower)
        ]
        if not all(sides) or len(rules_across(self.level, upper, upper[3], sides[1][0][0, 1])) > 1:
            return False
        above, below = (columns_of(np.vstack(lines)) for lines in sides)
        meet = touched(np.repeat(below, 2, axis=1), above, self.size)
        alike = min(np.mean(meet.sum(axis=axis) == 1) for axis in (0, 1)) > MOST
        alike = alike or self.are_ruled_alike(upper, lower)
        return bool(alike) and not any(self._is_heading(line, upper, above) for line in sides[1][:2])

    def grown_upward(self, box: Box, earlier: list[Box]) -> Box:
        columns, edge = columns_of(self.own(box)), box[1]
        passed: list[_Kind] = []
        for line in self._beyond(box, downward=False):
            hull = bx.hull(line)
            gap, edge = (edge - hull[3]) / self.size, hull[1]
            others = [table for table in earlier if bx.inside(line, table).any()]
            if self._is_between_rules(box, line).any() or (not others and self._is_framed(box, hull)):
                box, passed = bx.union(box, hull), []
                continue
            topped = self._is_ruled(box, edge - ROW_GAP * self.size, edge)
            ruled_off = self._is_ruled(box, hull[3], box[1])
            if gap > _SECTION_GAP or passed.count(_Kind.TITLE) > _TITLE_LINES or len(passed) > _BARE_LABELS:
                break
            # A heading may have been a seed of its own, but rows of numbers above are another table's.
            if any(self._has_body(table, columns) for table in others):
                break
            kind, heads = self._kind(line, box, columns), self._heads_columns(line, box, columns)
            if touched(line[:1], columns, self.size).sum() > max(2, len(columns) / 2) and self.word_share(
                line[:1]
            ):
                kind = _Kind.TITLE
            aside = kind in (_Kind.LABEL, _Kind.TITLE) and not heads
            if (topped and not ruled_off) or (heads and gap <= NEAR and not ruled_off and not passed):
                belongs = True
            elif self._has_heading(box, columns, line):
                near = gap <= (ROW_GAP if len(line) > 2 else NEAR)
                belongs = near and not aside and (not ruled_off or (topped and len(line) > 1))
                if not belongs:
                    break
            elif ruled_off:
                belongs = not aside and (topped or len(line) > (1 if gap <= ROW_GAP else 3))
            else:
                several = len(line) >= max(3, len(columns) / 3)
                near = (
                    gap <= (ROW_GAP if heads or kind is _Kind.NUMBERS else NEAR) and _Kind.TITLE not in passed
                )
                belongs = not aside and (several or near)
            if belongs or (
                kind is _Kind.LABEL and not (passed or ruled_off) and self._begins_label(hull, box)
            ):
                box, passed = bx.union(box, hull), []
            else:
                passed.append(kind if kind is _Kind.LABEL and gap <= NEAR else _Kind.TITLE)
        return box

    def _begins_label(self, line: Box, box: Box) -> bool:
        """Whether a line at the margin, just above `box`, goes on in its first row with a hanging indent."""
        first_row = self.own((*box[:3], box[1] + round(self.size)))
        indent = (first_row[:, 0].min(initial=box[2]) - line[0]) / self.size
        return max(abs(line[0] - box[0]), box[1] - line[3]) < self.size and SAME_LINE < indent < ROW_GAP

    def _heads_columns(self, line: Array, box: Box, columns: Array) -> bool:
        """Whether a line covers most columns but leaves the stub apart. Its headings may run together."""
        meet = touched(line, columns, self.size)
        long = bx.widths(line) > SHORT * self.size
        if len(columns) < 3 or (long & meet[:, 0] & meet[:, 1]).any() or not meet[:, -1].any():
            return False
        centred = len(line) == 1 and abs(bx.x_centres(line)[0] - (box[0] + box[2]) / 2) < NEAR * self.size
        within = line[0, 0] > box[0] - ROW_GAP * self.size and line[-1, 2] < box[2] + ROW_GAP * self.size
        return bool(meet[:, 1:].any(axis=0).mean() > MOST and within and not centred)

    def _kind(self, line: Array, box: Box, columns: Array) -> _Kind:
        meet = touched(line, columns, self.size)
        in_stub = line[:, 0] < columns[0, 1]
        # A long label may run on into the columns, but it starts at the margin and stops short of the last.
        overhangs = line[0, 0] < box[0] + ROW_GAP * self.size and not meet[:, -1].any()
        if in_stub.all() and (overhangs or not meet[:, 1:].any()):
            return _Kind.LABEL
        long = (meet.sum(axis=1) > 1) & (bx.widths(line) > SHORT * self.size)
        if long[~in_stub].any() and self.word_share(line[long & ~in_stub]) > 0.5 and in_stub.any():
            return _Kind.TITLE
        entries = line if in_stub.all() else line[~in_stub]
        if self.word_share(entries) <= 0.5 and not (len(line) == 1 and in_stub[0]):
            return _Kind.NUMBERS
        centred = abs(bx.x_centres(line) - (box[0] + box[2]) / 2) < self.size
        across = (meet.sum(axis=1) > 1) & (in_stub | centred) & (long | (len(line) < 3))
        return _Kind.TITLE if across.any() or (len(line) == 1 and centred[0]) else _Kind.WORDS

    def own(self, box: Box) -> Array:
        return self.text[bx.inside(self.text, box)]

    def _has_words(self, phrases: Array, columns: Array, share: float = 0.5) -> bool:
        """Whether more than `share` of the phrases to the right of the stub are words, not numbers."""
        return self.word_share(phrases[phrases[:, 0] > columns[0, 1]]) > share

    def _has_body(self, box: Box, columns: Array) -> bool:
        """Whether `box` holds rows of numbers. One row may be a heading."""
        lines = in_lines(self.own(box), self.size)
        several = sum(len(line) > max(map(len, lines)) / 2 for line in lines) > 1
        return several and not self._has_words(self.own(box), columns)

    def _is_heading(self, line: Array, box: Box, columns: Array) -> bool:
        """Whether a line has words in the columns in which the table has numbers."""
        own = self.own(box)
        own = own[np.argsort(own[:, 1], kind="stable")]
        numeric = [
            column
            for column in columns[:: len(columns) // _SAMPLED_COLUMNS + 1]
            if self.word_share(own[bx.x_overlap(own, *column) > 0][-_SAMPLED_ROWS:]) < 0.5
        ]
        over = touched(line, np.reshape(numeric, (-1, 2)), self.size).any(axis=1)
        # A few words that miss those columns are a footnote, which ends the table just as well.
        return (
            self.word_share(line[over]) >= 0.5
            if over.any()
            else bool(numeric) and len(line) < len(columns) / 2
        )

    def _has_heading(self, box: Box, columns: Array, above: Array) -> bool:
        """Whether `box` begins with a heading, so that the line `above` it cannot be one."""
        own = self.own(box)
        top = own[own[:, 1] < box[1] + ROW_GAP * self.size]
        first = top[top[:, 1] < box[1] + self.size]
        middle = min((box[1] + 2 * box[3]) / 3, box[1] + _TALLEST_HEADING * self.size)
        rules = rules_across(self.level, box, box[1] + self.size, middle)
        # A lone title over the body is not yet the heading.
        if len(first) == 1 and not self._has_words(top, columns):
            return len(rules) > 1
        if self._is_heading(first, box, columns) and self._has_words(top, columns, share=0):
            return True
        # Numbers above a rule are a heading too, unless the line above them has ruled columns.
        return len(rules) > 0 and len(self.inner_rules((box[0], above[0, 1], box[2], above[0, 3]))) < 2

    def _is_ruled(self, box: Box, top: float, bottom: float) -> bool:
        return len(rules_across(self.level, box, top, bottom)) > 0

    def _beyond(self, box: Box, downward: bool) -> list[Array]:
        """The lines below or above `box`, from the nearest as far as the first prose."""
        y = bx.y_centres(self.text) * (1 if downward else -1)
        beyond = (y > (box[3] if downward else -box[1])) & (bx.x_overlap(self.text, box[0], box[2]) > 0)
        # Narrower prose is a column of remarks.
        wide = bx.x_overlap(self.text, box[0], box[2]) > MOST * (box[2] - box[0])
        fence = y[beyond & wide & self.prose & ~self._is_between_rules(box, self.text)].min(initial=np.inf)
        lines = in_lines(self.text[beyond & (y < fence - SAME_LINE * self.size)], self.size)
        return lines if downward else lines[::-1]

    def inner_rules(self, box: Box) -> Array:
        inner = bx.between(bx.x_centres(self.upright), box[0] + self.size, box[2] - self.size)
        return self.upright[inner & (bx.y_overlap(self.upright, box[1], box[3]) > 0)]

    def are_ruled_alike(self, upper: Box, lower: Box) -> bool:
        """Whether both have several upright rules, and most are in the same places."""
        places = (np.sort(bx.x_centres(self.inner_rules(box))) for box in (upper, lower))
        one, other = (x[np.diff(x, prepend=-np.inf) > self.size] for x in places)
        shared = (abs(one[:, None] - other) < self.size / 2).any(axis=1).sum()
        return bool(shared > max(1, MOST * min(len(one), len(other))))

    def _is_between_rules(self, box: Box, phrases: Array) -> Array:
        """Which phrases stand at a height to which the table's inner upright rules run."""
        rules = self.inner_rules(box)
        tops, bottoms = np.sort([*rules[:, 1], box[1]]), np.sort([*rules[:, 3], box[3]])[::-1]
        # One of several that runs on alone is a fold.
        outermost = int(len(rules) > 2)
        return bx.between(bx.y_centres(phrases), tops[outermost], bottoms[outermost])

    def _is_framed(self, box: Box, line: Box) -> bool:
        """Whether the table's frame runs up past a line on both sides, and ends not far above."""
        tops = bx.between(self.upright[:, 1], box[1] - 2 * _SECTION_GAP * self.size, line[1])
        x = bx.x_centres(self.upright[tops & (self.upright[:, 3] > box[1] + self.size)])
        return all((abs(x - side) < ROW_GAP * self.size).any() for side in box[::2])
