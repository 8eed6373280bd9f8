"""Finding the tables on a page.

A table starts from phrases that line up both across and down, which prose, frames and drawings do not.
It then grows along its rules and takes in its stub and its heading.
"""

from collections.abc import Callable
from functools import partial
from itertools import combinations

import numpy as np

from braketables.read.grid import Box
from braketables.read.scan import boxes as bx
from braketables.read.scan.boxes import Array
from braketables.read.scan.structure.growth import along_rules, with_margin, with_outer_lines, with_stubs
from braketables.read.scan.structure.phrases import Phrases
from braketables.read.scan.structure.sheet import Sheet
from braketables.read.scan.structure.survey import Survey, Wordiness


def find_tables(sheet: Sheet, phrases: Phrases, wordiness: Wordiness) -> list[Box]:
    """The tables' boxes in reading order."""
    page = Survey(sheet, phrases, wordiness)
    blocks = _merge(_lattices(page), partial(_are_beside, page))
    blocks = [part for block in blocks for part in _split_sides(page, with_stubs(page, block))]
    for _ in range(2):
        blocks = _merge([along_rules(page, block) for block in blocks], _overlap)
    blocks = _merge(blocks, partial(_continues, page))
    for index, block in enumerate(blocks):
        blocks[index] = with_outer_lines(page, block, bx.as_boxes(blocks[:index] + blocks[index + 1 :]))
    return _reading_order([with_margin(page, block) for block in _merge(blocks, _overlap)])


def _reading_order(blocks: list[Box]) -> list[Box]:
    def band(block: Box) -> int:
        return min(other[1] for other in blocks if other[1] <= block[1] < (other[1] + other[3]) / 2 + 1)

    return sorted(blocks, key=lambda block: (band(block), block[0]))


def _overlap(one: Box, other: Box) -> bool:
    return min(one[2], other[2]) > max(one[0], other[0]) and min(one[3], other[3]) > max(one[1], other[1])


def _merge(blocks: list[Box], belong: Callable[[Box, Box], bool]) -> list[Box]:
    blocks = sorted(blocks, key=lambda block: block[1])
    refused: set[tuple[Box, Box]] = set()
    while True:
        for pair in combinations(blocks, 2):
            if pair not in refused and (_overlap(*pair) or belong(*pair)):
                blocks[blocks.index(pair[0])] = bx.union(*pair)
                del blocks[len(blocks) - 1 - blocks[::-1].index(pair[1])]
                break
            refused.add(pair)
        else:
            return blocks


def _lattices(page: Survey) -> list[Box]:
    """Boxes around connected two-by-two squares of phrases."""
    size, text = page.size, page.text
    step = size / 4
    canvas = bx.paint(text, step)
    y = bx.y_centres(text)
    right = bx.first_hit(canvas, step, text[:, 2], y, 40 * size)
    below = np.full(len(text), -1)
    for x in (text[:, 0] + step, text[:, 2] - step, bx.x_centres(text)):
        hit = bx.first_hit(canvas.T, step, text[:, 3], x, 3.4 * size)
        nearer = (hit >= 0) & ((below < 0) | (text[hit, 1] <= text[below, 1]))
        below[nearer] = hit[nearer]
    first = np.flatnonzero((right >= 0) & (below >= 0) & (below[right] >= 0))
    squares = np.column_stack([first, right[first], below[first], below[right[first]]])
    a, b, c, d = squares.T
    good = (text[c, 2] < text[d, 0]) & (text[a, 2] < text[d, 0]) & (text[c, 2] < text[b, 0])
    good &= (abs(y[a] - y[b]) < 0.5 * size) & (abs(y[c] - y[d]) < 0.5 * size)
    good &= ~page.running[squares].any(axis=1)
    short = bx.widths(text) < 12 * size
    good &= (short[a] & short[c]) | (short[b] & short[d])
    squares = squares[good]
    squares = squares[[not _straddles_tables(page, text[a], text[c]) for a, _, c, _ in squares.tolist()]]
    group = bx.link(len(text), np.repeat(squares[:, 0], 3), squares[:, 1:].ravel())
    blocks = []
    for own in bx.members(group):
        if len(own) >= 4:
            block = bx.hull(text[own])
            if len(own) >= 6 or len(page.inner_rules(block)):
                blocks.append(block)
    return blocks


def _straddles_tables(page: Survey, upper: Array, lower: Array) -> bool:
    """Whether one table's closing rule and another's opening rule lie between two phrases."""
    if lower[1] - upper[3] < 1.5 * page.size:
        return False
    y = bx.y_centres(page.level[bx.x_overlap(page.level, upper[0], upper[2]) > 0])
    y = y[(y > upper[3]) & (y < lower[1])]
    return len(y) > 1 and np.ptp(y) > 0.8 * page.size


def _are_beside(page: Survey, one: Box, other: Box) -> bool:
    top, bottom = max(one[1], other[1]), min(one[3], other[3])
    left, right = min(one[2], other[2]), max(one[0], other[0])
    if bottom - top < 0.6 * min(one[3] - one[1], other[3] - other[1]) or right - left > 25 * page.size:
        return False
    return not page.has_prose((left, top, right, bottom))


def _split_sides(page: Survey, block: Box) -> list[Box]:
    """Parts tables that stand side by side."""
    size = page.size
    text = page.text[bx.inside(page.text, block)]
    near = bx.y_overlap(page.level, block[1] - 2 * size, block[3] + 2 * size) > 0
    rules = page.level[near & (bx.x_overlap(page.level, block[0], block[2]) > 0)]
    cover = np.zeros(block[2] + 1, dtype=np.int64)
    for left, _, right, _ in text.tolist():
        cover[left:right] += 1
    gaps = bx.runs(cover <= 0.08 * cover.max())[1:-1]
    gaps = gaps[gaps[:, 1] - gaps[:, 0] > 0.4 * size]
    widths = gaps[:, 1] - gaps[:, 0]
    for index in np.argsort(-widths, kind="stable"):
        start, end = gaps[index]
        if not 0 < index < len(gaps) - 1 or widths[index] < 1.5 * size:
            continue
        if (bx.x_overlap(rules, start, end) >= widths[index] - 0.5 * size).any():
            continue
        on_left = bx.x_centres(text) < (start + end) / 2
        sides = [bx.hull(text[on_left]), bx.hull(text[~on_left])]
        if _overlap(*sides):
            continue
        ruled = all(len(page.wide_rules(s, s[1] - 2 * size, s[3] + 2 * size, 0.9)) for s in sides)
        # Without rules, only a gap far wider than the others, in a repeating layout, tells.
        repeats = (len(gaps) + 1) % (index + 1) == 0
        uneven = abs(sides[0][3] - sides[1][3]) + abs(sides[0][1] - sides[1][1]) > 4 * size
        others = widths[np.arange(len(gaps)) % (index + 1) != index]
        if ruled or (widths[index] > max(4 * size, 1.5 * others.max()) and (repeats or uneven)):
            return [part for side in sides for part in _split_sides(page, _without_title(page, side))]
    return [block]


def _without_title(page: Survey, block: Box) -> Box:
    """The titles of tables side by side line up like a row of theirs."""
    lines = page.lines(block)
    while len(lines) > 2 and len(lines[0]) == 1:
        lines.pop(0)
    return bx.hull(np.vstack(lines))


def _continues(page: Survey, upper: Box, lower: Box) -> bool:
    """Whether `lower` is a further section of the table `upper`: like columns and no heading."""
    size = page.size
    spans = upper[2] - upper[0], lower[2] - lower[0]
    shared = min(upper[2], lower[2]) - max(upper[0], lower[0])
    if lower[1] - upper[3] > 12 * size or shared < 0.85 * min(spans):
        return False
    same_rules = _same_rules(page, upper, lower)
    if shared < 0.5 * max(spans) and not same_rules:
        return False
    gap = (max(upper[0], lower[0]), upper[3], min(upper[2], lower[2]), lower[1])
    between = [line for line in page.lines(gap) if bx.widths(line).max() > 2 * size]
    if page.has_prose(gap) or len(between) > 3:
        return False
    above, below = ([line for line in page.lines(b) if len(line) > 1] for b in (upper, lower))
    if not above or not below:
        return False
    fenced = page.wide_rules(lower, upper[3] - size, lower[1] + 2 * size)
    titled = any(len(line) > 2 or bx.heights(line).max() > 2.1 * size for line in between)
    if titled and len(fenced) > 1 and np.ptp(fenced[:, 1]) > 2 * size and len(above) > 5:
        return False
    if (
        same_rules
        and not len(
            page.wide_rules(lower, lower[1] + 2 * size, min(lower[3] - 2 * size, lower[1] + 25 * size))
        )
        and len(fenced) < 2
    ):
        return True
    last, first = max(above[-3:][::-1], key=len), max(below[:3], key=len)
    crossing = sum((bx.x_overlap(first, box[0], box[2]) > 0).sum() > 1 for box in last)
    crossing += sum((bx.x_overlap(last, box[0], box[2]) > 0).sum() > 1 for box in first)
    words_above = page.wordiness(last)
    if crossing > 0.25 * len(first) and words_above < 0.5 and not same_rules:
        return False
    return page.wordiness(below[0]) < max(0.5, words_above + 0.25)


def _same_rules(page: Survey, upper: Box, lower: Box) -> bool:
    one, other = (bx.x_centres(page.inner_rules(block)) for block in (upper, lower))
    if min(len(one), len(other)) < 2:
        return False
    near = abs(one[:, None] - other) < page.size
    return bool(max(near.any(axis=0).mean(), near.any(axis=1).mean()) > 0.75)
