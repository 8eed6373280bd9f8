"""Where tables start: consecutive rows of phrases whose gaps line up. Prose and drawings have none."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from braketables.read.grid import Box
from braketables.read.scan import boxes as bx
from braketables.read.scan.boxes import Array
from braketables.read.scan.structure.phrases import SAME_LINE, Phrases

# The most white between two phrases of a row, and between two rows.
_WIDEST_GAP, ROW_GAP = 70, 3.4
# So many further labels may stand between two rows. Each line ends within this distance of the one above.
_LABELS_BETWEEN, _NEXT_LINE = 4, 2.4
# A row on its own may be a table's only one if it has this many phrases, and numbers after its label.
_LONE_ROW = 3
# A row needs one phrase that is no wider than this. Two columns of prose have none.
SHORT = 12
# A level rule belongs to the whole table if it covers this share of its width.
_WIDE_RULE = 0.7
# The share of the columns that a distant row must fill, which a running head does not.
MOST = 0.7
# Unruled tables side by side are this far apart, farther by this factor than their own columns are, and
# alike in width to within these ratios.
_APART, _FARTHER, _ALIKE = 4, 1.5, (0.6, 1.3)
# A narrower channel may be one within a column, as at a thousands space.
_INNER_GAP = 1.3

# The share of words, as against numbers, in the given phrases.
WordShare = Callable[[Array], float]


@dataclass(frozen=True)
class Seed:
    """`left` and `right` bound its table where another one stands beside it."""

    phrases: Array
    left: float = -np.inf
    right: float = np.inf


def columns_of(phrases: Array) -> Array:
    """Start and end of each stretch of x that the phrases cover well."""
    cover = bx.coverage(phrases, int(phrases[:, 2].max()) + 1)
    return bx.runs(cover > cover.max() / 5)


def touched(line: Array, columns: Array, size: float) -> Array:
    """For each phrase and column, whether they overlap by more than an overhanging letter."""
    shared = np.minimum(line[:, 2:3], columns[:, 1]) - np.maximum(line[:, 0:1], columns[:, 0])
    return shared > np.minimum(size, np.minimum.outer(bx.widths(line), np.diff(columns)[:, 0])) / 3


def rules_across(rules: Array, box: Box, top: float, bottom: float) -> Array:
    """The level rules that are about as wide as `box` and lie between two heights."""
    wide = bx.x_overlap(rules, box[0], box[2]) > _WIDE_RULE * (box[2] - box[0])
    return rules[wide & bx.between(bx.y_centres(rules), top, bottom)]


def find_rows(phrases: Phrases, rules: Array, size: float) -> list[Array]:
    """Runs of two or more phrases on one level, with no prose between them."""
    text, y = phrases.boxes, bx.y_centres(phrases.boxes)
    following = bx.right_neighbours(text, _WIDEST_GAP * size, size / 3)
    linked = (following >= 0) & (abs(y - y[following]) < SAME_LINE * size)
    linked &= ~phrases.prose & ~phrases.prose[following] & ~_ruled_apart(text, following, rules, size)
    rows = [text[own] for own in bx.members(bx.link(len(text), np.flatnonzero(linked), following[linked]))]
    return [
        row[np.argsort(row[:, 0])] for row in rows if len(row) > 1 and bx.widths(row).min() < SHORT * size
    ]


def _ruled_apart(text: Array, following: Array, rules: Array, size: float) -> Array:
    """Whether each phrase and the next are in tables side by side, each with rules of its own."""
    rules = rules[bx.widths(rules) > SHORT * size]
    if len(rules) < 2:
        return np.zeros(len(text), dtype=bool)
    covers = bx.between(bx.x_centres(text)[:, None], rules[:, 0], rules[:, 2])

    def nearest_rules(direction: int) -> tuple[Array, Array]:
        """Whether the two phrases' nearest rules lie apart, and whether neither has one."""
        distance = direction * (bx.y_centres(rules) - bx.y_centres(text)[:, None])
        distance[~covers | (distance < 0)] = np.inf
        nearest, found = rules[distance.argmin(axis=1)], np.isfinite(distance.min(axis=1))
        apart = nearest[following, 0] - nearest[:, 2] > size
        return found & found[following] & apart, ~found & ~found[following]

    return nearest_rules(-1)[0] & np.logical_or(*nearest_rules(1))


def find_seeds(
    rows: list[Array], text: Array, rules: Array, size: float, word_share: WordShare
) -> list[Seed]:
    """Each run of rows that line up, from the top of the page. `text` holds all the page's phrases."""
    hulls = bx.as_boxes([bx.hull(row) for row in rows])
    pairs = []
    for index, (row, (_, top, right, bottom)) in enumerate(zip(rows, hulls.tolist(), strict=True)):
        # The next row with anything in the same columns, even if several labels come first.
        later, reach = text[text[:, 1] > (top + bottom) / 2], bottom + round(ROW_GAP * size)
        labels = later[(bx.x_overlap(later, row[0, 0], row[1, 0]) > 0) & (later[:, 2] < row[1, 0])]
        for _ in range(_LABELS_BETWEEN):
            reach = max(reach, labels[labels[:, 3] < reach, 3].max(initial=0) + round(_NEXT_LINE * size))
        nearest = later[bx.x_overlap(later, row[1, 0], right) > 0, 3].min(initial=reach)
        below = (bx.x_overlap(hulls, row[1, 0], right) > 0) & bx.between(hulls[:, 1], top + size / 2, nearest)
        pairs += [
            (index, other) for other in np.flatnonzero(below) if _line_up(row, rows[other], rules, size)
        ]
    groups = bx.members(bx.link(len(rows), *np.array(pairs, dtype=np.int64).reshape(-1, 2).T))
    seeds = [
        Seed(np.vstack([rows[index] for index in own]))
        for own in groups
        if len(own) > 1 or (len(rows[own[0]]) >= _LONE_ROW and word_share(rows[own[0]][1:]) == 0)
    ]
    parts = [part for seed in seeds for part in _side_by_side(seed, rules, size, word_share)]
    return sorted(parts, key=lambda seed: seed.phrases[:, 1].min())


def _line_up(upper: Array, lower: Array, rules: Array, size: float) -> bool:
    meet = touched(upper, lower[:, ::2], size)
    alone = (meet.sum(axis=0) == 1) & (meet.sum(axis=1, keepdims=True) == 1)
    top, bottom = upper[:, 3].max(), lower[:, 1].min()
    needed = MOST * max(len(upper), len(lower)) if bottom - top > size else 0
    # One table's closing rule and the next one's opening rule.
    between = rules_across(rules, bx.hull(upper), top, bottom)
    parted = len(between) > 1 and np.ptp(between[:, 1]) > size
    return bool((meet & alone).sum() >= max(2, (meet & ~alone).sum(), needed) and not parted)


def _side_by_side(seed: Seed, rules: Array, size: float, word_share: WordShare) -> list[Seed]:
    """Parts unruled tables that stand side by side: their columns repeat after a wide gap."""
    phrases, columns = seed.phrases, columns_of(seed.phrases)
    wide = np.flatnonzero(columns[1:, 0] - columns[:-1, 1] > _INNER_GAP * size)
    columns = np.column_stack([columns[[0, *(wide + 1)], 0], columns[[*wide, -1], 1]])
    gaps = columns[1:, 0] - columns[:-1, 1]
    rules = rules[bx.y_overlap(rules, phrases[:, 1].min(), phrases[:, 3].max()) > -ROW_GAP * size]
    for count in range(2, len(columns) // 2 + 1):
        start, end = columns[count - 1, 1], columns[count, 0]
        inner = gaps[(np.arange(len(gaps)) + 1) % count != 0]
        if len(columns) % count or end - start < max(_APART * size, _FARTHER * inner.max()):
            continue
        on_left = bx.x_centres(phrases) < (start + end) / 2
        sides = bx.hull(phrases[on_left]), bx.hull(phrases[~on_left])
        ratio = np.divide(*bx.widths(bx.as_boxes(list(sides)))) * (len(columns) / count - 1)
        bridged = bx.overlap(*sides) or (bx.x_overlap(rules, start, end) > end - start - size).any()
        if bridged or not bx.between(ratio, *_ALIKE):
            continue
        words = [word_share(phrases[bx.x_overlap(phrases, *column) > 0]) > 0.5 for column in columns]
        if words[count:] == words[:-count]:
            rest = Seed(phrases[~on_left], start, seed.right)
            return [Seed(phrases[on_left], seed.left, end), *_side_by_side(rest, rules, size, word_share)]
    return [seed]
