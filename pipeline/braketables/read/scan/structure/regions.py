"""Finding the tables on a page: seeds are grown, merged where they meet, and parted where columns change."""

from itertools import combinations

import numpy as np

from braketables.read.grid import Box
from braketables.read.scan import boxes as bx
from braketables.read.scan.boxes import Array
from braketables.read.scan.structure.growth import NEAR, Surroundings
from braketables.read.scan.structure.ink import Ink
from braketables.read.scan.structure.phrases import Phrases
from braketables.read.scan.structure.seeds import SHORT, WordShare, find_seeds

# A seed with more than this share of words is a heading, a table of words, or prose.
_ONLY_WORDS = 0.8
# A rule would run through a column if it crossed this many entries.
_FEWEST_STRUCK = 3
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
            tables = _merged([*tables, box])
    tables = [part for table in tables for part in _parted(page, _with_whole_lines(page, table))]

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


def _with_whole_lines(page: Surroundings, box: Box) -> Box:
    """Headings are centred on their own heights, so the top of one may run through the line of another."""
    cut = (bx.y_overlap(page.text, box[1], box[1]) == 0) & ~page.prose
    cut &= bx.x_overlap(page.text, box[0], box[2]) == bx.widths(page.text)
    return bx.hull(np.vstack([box, page.text[cut]]))


def _parted(page: Surroundings, box: Box) -> list[Box]:
    """Two tables in one frame: where the upright rules break off, those that follow run elsewhere."""
    rules, own = page.inner_rules(box), page.own(box)
    short = own[bx.widths(own) < SHORT * page.size]

    def strike(rules: Array, phrases: Array) -> int:
        """How many rules would run through a column of the phrases."""
        x = np.unique(bx.x_centres(rules) // page.size, return_index=True)[1]
        x = bx.x_centres(rules)[x, None]
        return int((bx.between(x, phrases[:, 0], phrases[:, 2]).sum(axis=1) >= _FEWEST_STRUCK).sum())

    for start, end in bx.runs(bx.coverage(bx.transposed(rules), box[3]) == 0).tolist():
        over, above = rules[:, 1] < start, bx.y_centres(short) < start
        if (
            end - start > NEAR * page.size
            and min(strike(rules[over], short[~above]), strike(rules[~over], short[above])) > 1
        ):
            upper = bx.y_centres(own) < start
            return [bx.hull(own[upper]), *_parted(page, bx.hull(own[~upper]))]
    return [box]
