"""Finding the tables on a page: seeds are grown, merged where they meet, and parted where columns change."""

from itertools import combinations, dropwhile

import numpy as np

from braketables.read.grid import Box
from braketables.read.scan import boxes as bx
from braketables.read.scan.boxes import Array
from braketables.read.scan.structure.growth import NEAR, Surroundings
from braketables.read.scan.structure.ink import Ink
from braketables.read.scan.structure.phrases import Phrases, in_lines
from braketables.read.scan.structure.seeds import SHORT, WordShare, columns_of, find_seeds

# A seed with more than this share of words is a heading, a table of words, or prose.
_ONLY_WORDS = 0.8
# A column goes on in another if they share this much of the narrower one. In two tables, the second share of
# the columns do not.
_IN_LINE, _CLASHING = 0.6, 0.4
# Room around a table for leading points, signs and accents: across, and down.
_MARGIN = (0.8, 0.25)


def find_tables(ink: Ink, phrases: Phrases, word_share: WordShare) -> list[Box]:
    """The tables' boxes in reading order."""
    page = Surroundings(ink, phrases, word_share)
    tables: list[Box] = []
    seeds = find_seeds(page.rows, phrases.boxes, ink.level_rules, ink.size, word_share)
    wordy = [word_share(seed.phrases) > _ONLY_WORDS for seed in seeds]
    for only_words, seed in sorted(zip(wordy, seeds, strict=True), key=lambda pair: pair[0]):
        if tables and np.any([bx.inside(seed.phrases, table) for table in tables], axis=0).all():
            continue
        box = page.widened(bx.hull(seed.phrases), seed)
        # A column that the widening finds may reach farther down than the others.
        grown = page.grown_downward(box)
        if (box := page.widened(grown, seed)) != grown:
            box = page.grown_downward(box)
        box = page.widened(page.grown_upward(box, tables), seed)
        # Words that line up by chance must not join a table of numbers to the prose beside it.
        widths = [table[2] - table[0] for table in tables if bx.overlap(table, box)]
        if not (only_words and widths and box[2] - box[0] > max(widths) + SHORT * ink.size):
            tables = _merged(page, [*tables, box])
    tables = [part for table in tables for part in _parted(page, _with_whole_lines(page, table))]

    def band(table: Box) -> int:
        return min(other[1] for other in tables if other[1] <= table[1] <= (other[1] + other[3]) / 2)

    tables = sorted(tables, key=lambda table: (band(table), table[0]))
    return [bx.grown(table, _MARGIN[0] * ink.size, _MARGIN[1] * ink.size) for table in tables]


def _merged(page: Surroundings, boxes: list[Box]) -> list[Box]:
    for upper, lower in combinations(sorted(boxes, key=lambda box: box[1]), 2):
        if bx.overlap(upper, lower) or page.is_section_of(upper, lower):
            return _merged(
                page, [*(box for box in boxes if box not in (upper, lower)), bx.union(upper, lower)]
            )
    return boxes


def _with_whole_lines(page: Surroundings, box: Box) -> Box:
    """Headings are centred on their own heights, so the top of one may run through the line of another."""
    cut = (bx.y_overlap(page.text, box[1], box[1]) == 0) & ~page.prose
    cut &= bx.x_overlap(page.text, box[0], box[2]) == bx.widths(page.text)
    return bx.hull(np.vstack([box, page.text[cut]]))


def _parted(page: Surroundings, box: Box) -> list[Box]:
    """Two tables, one above the other: after a break, the numbers stand in other columns."""
    lines = in_lines(page.own(box), page.size)
    hulls = bx.as_boxes([bx.hull(line) for line in lines])
    rows = np.flatnonzero([len(line) > 1 for line in lines])
    blocks = np.split(rows, 1 + np.flatnonzero(hulls[rows[1:], 1] - hulls[rows[:-1], 3] > NEAR * page.size))
    above: list[int] = []
    for block in blocks if len(blocks) > 1 else ():
        fullest = max(len(lines[row]) for row in block)
        full = [row for row in block.tolist() if len(lines[row]) > fullest / 2]
        body = list(dropwhile(lambda row: page.word_share(lines[row][1:][-3:]) >= 0.5, full))
        if len(body) < 2:
            continue
        upper, lower = (np.vstack([lines[row] for row in own]) for own in (above or body, body))
        if (
            above
            and _clash(upper, lower, page.size)
            and not page.are_ruled_alike(bx.hull(upper), bx.hull(lower))
        ):
            # At the first wide gap between them. A total may come before it, and a heading after.
            gaps = hulls[above[-1] + 1 : body[0] + 1, 1] - hulls[above[-1] : body[0], 3]
            cut = (
                above[-1] + 1 + int((gaps >= min(gaps.max(), max(gaps.max() / 2, NEAR * page.size))).argmax())
            )
            return [bx.hull(hulls[:cut]), *_parted(page, bx.hull(hulls[cut:]))]
        above += body
    return [box]


def _clash(upper: Array, lower: Array, size: float) -> bool:
    """Whether several columns of the one lie across a channel of the other."""
    one, other = columns_of(upper), columns_of(lower)
    shared = np.minimum(one[:, 1:], other[:, 1]) - np.maximum(one[:, :1], other[:, 0])
    meet = shared > 0
    across = meet & ((meet.sum(axis=0) > 1) | (meet.sum(axis=1, keepdims=True) > 1))
    staggered = meet & (shared < _IN_LINE * np.minimum(np.diff(one), np.diff(other).T))
    # Close columns may have run together, but then they begin and end where they do in the other.
    flush = abs(one[:, None] - other).min(axis=2) < size
    return bool(((across | staggered) & ~flush).sum() >= max(2, _CLASHING * min(len(one), len(other))))
