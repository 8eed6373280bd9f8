"""Finding the tables on a page.

A table starts from phrases that line up both across and down, which prose, frames and drawings do not.
It then grows along its rules and takes in its stub and its heading.
"""

from collections.abc import Callable
from itertools import combinations

import numpy as np

from braketables.read.grid import Box
from braketables.read.scan import boxes as bx
from braketables.read.scan.boxes import Array
from braketables.read.scan.phrases import Phrases, lines_in
from braketables.read.scan.rules import join_upright
from braketables.read.scan.sheet import Sheet

# The share of the given phrases that are words rather than numbers.
Wordiness = Callable[[Array], float]


def find_tables(sheet: Sheet, phrases: Phrases, wordiness: Wordiness) -> list[Box]:
    """The tables' boxes in reading order."""
    page = _Page(sheet, phrases, wordiness)
    blocks = _merge(page.lattices(), page.are_beside)
    blocks = [part for block in blocks for part in page.split_sides(page.with_stubs(block))]
    for _ in range(2):
        blocks = _merge([page.along_rules(block) for block in blocks], _overlap)
    blocks = _merge(blocks, page.continues)
    for index, block in enumerate(blocks):
        blocks[index] = page.with_outer_lines(block, bx.as_boxes(blocks[:index] + blocks[index + 1 :]))
    return reading_order([page.with_margin(block) for block in _merge(blocks, _overlap)])


def reading_order(blocks: list[Box]) -> list[Box]:
    def band(block: Box) -> int:
        return min(other[1] for other in blocks if other[1] <= block[1] < (other[1] + other[3]) / 2 + 1)

    return sorted(blocks, key=lambda block: (band(block), block[0]))


def _union(one: Box, other: Box) -> Box:
    return bx.hull(bx.as_boxes([one, other]))


def _overlap(one: Box, other: Box) -> bool:
    return min(one[2], other[2]) > max(one[0], other[0]) and min(one[3], other[3]) > max(one[1], other[1])


def _merge(blocks: list[Box], belong: Callable[[Box, Box], bool]) -> list[Box]:
    blocks = sorted(blocks, key=lambda block: block[1])
    refused: set[tuple[Box, Box]] = set()
    while True:
        for pair in combinations(blocks, 2):
            if pair not in refused and (_overlap(*pair) or belong(*pair)):
                blocks[blocks.index(pair[0])] = _union(*pair)
                del blocks[len(blocks) - 1 - blocks[::-1].index(pair[1])]
                break
            refused.add(pair)
        else:
            return blocks


class _Page:
    def __init__(self, sheet: Sheet, phrases: Phrases, wordiness: Wordiness) -> None:
        self.size = sheet.size
        self.text = phrases.boxes
        self.running = phrases.running
        self.wordiness = wordiness
        self.level = sheet.level_rules
        self.upright = join_upright(sheet.upright_rules, 1.2 * self.size, 0.3 * self.size)

    def lattices(self) -> list[Box]:
        """Boxes around connected two-by-two squares of phrases."""
        size, text = self.size, self.text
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
        good &= ~self.running[squares].any(axis=1)
        short = bx.widths(text) < 12 * size
        good &= (short[a] & short[c]) | (short[b] & short[d])
        squares = squares[good]
        squares = squares[[not self._straddles_tables(text[a], text[c]) for a, _, c, _ in squares.tolist()]]
        group = bx.link(len(text), np.repeat(squares[:, 0], 3), squares[:, 1:].ravel())
        blocks = []
        for own in bx.members(group):
            if len(own) >= 4:
                block = bx.hull(text[own])
                if len(own) >= 6 or len(self._inner_rules(block)):
                    blocks.append(block)
        return blocks

    def _straddles_tables(self, upper: Array, lower: Array) -> bool:
        """Whether one table's closing rule and another's opening rule lie between two phrases."""
        if lower[1] - upper[3] < 1.5 * self.size:
            return False
        y = bx.y_centres(self.level[bx.x_overlap(self.level, upper[0], upper[2]) > 0])
        y = y[(y > upper[3]) & (y < lower[1])]
        return len(y) > 1 and np.ptp(y) > 0.8 * self.size

    def _inner_rules(self, block: Box) -> Array:
        x = bx.x_centres(self.upright)
        within = (x > block[0] + 0.5 * self.size) & (x < block[2] - 0.5 * self.size)
        return self.upright[within & (bx.y_overlap(self.upright, block[1], block[3]) > 0.8 * self.size)]

    def _wide_rules(self, block: Box, top: float, bottom: float, share: float = 0.7) -> Array:
        y = bx.y_centres(self.level)
        wide = bx.x_overlap(self.level, block[0], block[2]) > share * (block[2] - block[0])
        return self.level[wide & (y >= top) & (y <= bottom)]

    def _has_prose(self, box: Box) -> bool:
        return bool((bx.inside(self.text, box) & self.running).any())

    def are_beside(self, one: Box, other: Box) -> bool:
        top, bottom = max(one[1], other[1]), min(one[3], other[3])
        left, right = min(one[2], other[2]), max(one[0], other[0])
        if bottom - top < 0.6 * min(one[3] - one[1], other[3] - other[1]) or right - left > 25 * self.size:
            return False
        return not self._has_prose((left, top, right, bottom))

    def with_stubs(self, block: Box) -> Box:
        """Takes in columns at the sides whose entries are too few, too long or between the rows."""
        size, text = self.size, self.text
        while True:
            level = bx.y_overlap(text, block[1], block[3]) > 0.5 * bx.heights(text)
            reach = -bx.x_overlap(text, block[0], block[2])
            grown = block
            for side in (bx.x_centres(text) < block[0], bx.x_centres(text) > block[2]):
                near = np.flatnonzero(level & side & (reach < 14 * size))
                if not len(near):
                    continue
                nearest = text[near[reach[near].argmin()]]
                stack = bx.x_overlap(text, nearest[0], nearest[2]) > 0
                beyond = stack & ~level & (bx.y_overlap(text, block[1], block[3]) > -3 * size)
                own = stack & level & side
                if own.sum() >= 2 and not self.running[beyond].any() and self.running[own].mean() < 0.7:
                    left, _, right, _ = bx.hull(text[own])
                    dense = (
                        own.sum() >= 0.25 * len(self._lines(block))
                        and bx.widths(text[own]).max() > 0.5 * size
                    )
                    if dense and not self._is_closed(block, (left + right) / 2):
                        grown = _union(grown, (left, block[1], right, block[3]))
            if grown == block:
                return block
            block = grown

    def _is_closed(self, block: Box, x: float) -> bool:
        """Whether the table's level rules stop short of `x`."""
        rules = self._wide_rules(block, block[1] - 3 * self.size, block[3] + 3 * self.size, 0.9)
        return len(rules) >= 2 and not rules[:, 0].min() <= x <= rules[:, 2].max()

    def split_sides(self, block: Box) -> list[Box]:
        """Parts tables that stand side by side."""
        size = self.size
        text = self.text[bx.inside(self.text, block)]
        near = bx.y_overlap(self.level, block[1] - 2 * size, block[3] + 2 * size) > 0
        rules = self.level[near & (bx.x_overlap(self.level, block[0], block[2]) > 0)]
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
            ruled = all(len(self._wide_rules(s, s[1] - 2 * size, s[3] + 2 * size, 0.9)) for s in sides)
            # Without rules, only a gap far wider than the others, in a repeating layout, tells.
            repeats = (len(gaps) + 1) % (index + 1) == 0
            uneven = abs(sides[0][3] - sides[1][3]) + abs(sides[0][1] - sides[1][1]) > 4 * size
            others = widths[np.arange(len(gaps)) % (index + 1) != index]
            if ruled or (widths[index] > max(4 * size, 1.5 * others.max()) and (repeats or uneven)):
                return [part for side in sides for part in self.split_sides(self._without_title(side))]
        return [block]

    def _without_title(self, block: Box) -> Box:
        """The titles of tables side by side line up like a row of theirs."""
        lines = self._lines(block)
        while len(lines) > 2 and len(lines[0]) == 1:
            lines.pop(0)
        return bx.hull(np.vstack(lines))

    def _agreed_end(self, rules: Array, side: int, block: Box) -> int:
        """How far up (1) or down (3) the rules reach, leaving out one that runs on alone, as a fold does."""
        rules = rules[np.argsort(rules[:, side] * (2 - side), kind="stable")]
        others = rules[abs(rules[:, 0] - rules[0, 0]) > 2 * self.size]
        end = rules[0, side]
        landing = self._wide_rules(block, end - 0.7 * self.size, end + 0.7 * self.size)
        lands = (bx.widths(landing) < 1.5 * (block[2] - block[0])).any()
        return int(end if lands or len(others) < 3 else others[0, side])

    def _trimmed(self, block: Box) -> Box:
        """Without the page numbers and marks in the margin beside a table's rules."""
        size = self.size
        wide = self._wide_rules(block, block[1] - 3 * size, block[3] + 3 * size, 0.75)
        if len(wide) < 2:
            return block
        text = self.text[bx.inside(self.text, block)]
        left, right = wide[:, 0].min() - size, wide[:, 2].max() + size
        few = 0.3 * len(self._lines(block))
        before, after = text[:, 2] < left, text[:, 0] > right
        dropped = (before & (before.sum() < few)) | (after & (after.sum() < few))
        return bx.hull(text[~dropped]) if dropped.any() and not dropped.all() else block

    def along_rules(self, block: Box) -> Box:
        size = self.size
        left, top, right, bottom = block = self._trimmed(block)
        inner = self._inner_rules(block)
        if len(inner):
            top, bottom = (
                min(top, self._agreed_end(inner, 1, block)),
                max(bottom, self._agreed_end(inner, 3, block)),
            )
            shared = bx.y_overlap(self.upright, top, bottom)
            alike = (shared > 0.8 * (bottom - top)) & (shared > 0.8 * bx.heights(self.upright))
            for rule in sorted(self.upright[alike].tolist(), key=lambda r: abs(r[0] + r[2] - left - right)):
                reach = max(left - rule[2], rule[0] - right)
                if reach < 14 * size and not self._is_closed(block, rule[0]) and reach > 0:
                    left, right = min(left, rule[0]), max(right, rule[2])
        wide = self._wide_rules(block, top - 2 * size, bottom + 2 * size, 0.6)
        if len(wide) and len(inner) >= 6:
            # Titles above the first rule are not the table's, even if a fold runs up through them.
            first = wide[:, 1].min()
            higher = np.unique(inner[inner[:, 1] < first - size, 0] // (2 * size))
            if first < top + 12 * size and len(higher) <= 2 and bx.heights(inner).max() > 20 * size:
                top = max(top, first)
        if len(wide) >= 2:
            # The second longest, since a page's head rule may run just above the table.
            left, right = min(left, np.sort(wide[:, 0])[1]), max(right, np.sort(wide[:, 2])[-2])
        elif len(wide) and top < wide[0, 1] < bottom:
            left, right = min(left, wide[0, 0]), max(right, wide[0, 2])
        return int(left), int(top), int(right), int(bottom)

    def _lines(self, box: Box) -> list[Array]:
        return lines_in(self.text, box, self.size)

    def continues(self, upper: Box, lower: Box) -> bool:
        """Whether `lower` is a further section of the table `upper`: like columns and no heading."""
        size = self.size
        spans = upper[2] - upper[0], lower[2] - lower[0]
        shared = min(upper[2], lower[2]) - max(upper[0], lower[0])
        if lower[1] - upper[3] > 12 * size or shared < 0.85 * min(spans) or shared < 0.5 * max(spans):
            return False
        gap = (max(upper[0], lower[0]), upper[3], min(upper[2], lower[2]), lower[1])
        between = self._lines(gap)
        if self._has_prose(gap) or len(between) > 3:
            return False
        above, below = ([line for line in self._lines(b) if len(line) > 1] for b in (upper, lower))
        if not above or not below:
            return False
        fenced = self._wide_rules(lower, upper[3] - size, lower[1] + 2 * size)
        titled = any(len(line) > 2 or bx.heights(line).max() > 2.1 * size for line in between)
        if titled and len(fenced) > 1 and np.ptp(fenced[:, 1]) > 2 * size and len(above) > 5:
            return False
        last, first = max(above[-3:][::-1], key=len), max(below[:3], key=len)
        crossing = sum((bx.x_overlap(first, box[0], box[2]) > 0).sum() > 1 for box in last)
        crossing += sum((bx.x_overlap(last, box[0], box[2]) > 0).sum() > 1 for box in first)
        words_above = self.wordiness(last)
        if crossing > 0.25 * len(first) and words_above < 0.5 and not self._same_rules(upper, lower):
            return False
        return self.wordiness(below[0]) < max(0.5, words_above + 0.25)

    def _same_rules(self, upper: Box, lower: Box) -> bool:
        one, other = (bx.x_centres(self._inner_rules(block)) for block in (upper, lower))
        if min(len(one), len(other)) < 2:
            return False
        return bool((abs(one[:, None] - other).min(axis=0) < 0.7 * self.size).mean() > 0.8)

    def with_outer_lines(self, block: Box, others: Array) -> Box:
        """Takes in heading lines above, and sums or last rows below, that did not line up."""
        others = others[bx.x_overlap(others, block[0], block[2]) > 0]
        ceiling = others[others[:, 3] <= block[1], 3].max(initial=block[1] - 14 * self.size)
        floor = others[others[:, 1] >= block[3], 1].min(initial=block[3] + 10 * self.size)
        above = self._lines((block[0] - int(self.size), ceiling, block[2] + int(self.size), block[1]))
        below = self._lines((block[0] - int(self.size), block[3], block[2] + int(self.size), floor))
        return self._take(self._take(block, self._interlocked(above)[::-1], ceiling), below, floor)

    def _interlocked(self, lines: list[Array]) -> list[Array]:
        """Takes as one the lines of column heads that are staggered because they differ in length."""
        bands: list[Array] = []
        for line in lines:
            touches = bands and line[:, 1].min() < bands[-1][:, 3].max() + 0.1 * self.size
            if touches and bx.widths(np.vstack([bands[-1], line])).max() < 12 * self.size:
                bands[-1] = np.vstack([bands[-1], line])
            else:
                bands.append(line)
        return bands

    def _take(self, block: Box, lines: list[Array], limit: int) -> Box:
        size = self.size
        upward = limit <= block[1]
        edge = block[1] if upward else block[3]
        inner = self._inner_rules(block)
        ruled = len(inner) > 0 and (abs(inner[:, 1 if upward else 3] - edge) < size).any()
        fullest = max(self._lines(block), key=len, default=self.text[:0])
        fences = self._wide_rules(block, min(edge, limit) - size, max(edge, limit) + size, 0.85)
        # A longer rule belongs to the page.
        wide = bx.y_centres(fences[bx.widths(fences) < block[2] - block[0] + 6 * size])
        inside = self._wide_rules(block, block[1] + size, block[3] - size, 0.85)
        has_head_rule = bool((inside[:, 1] < (block[1] + block[3]) / 2).any())
        for index, line in enumerate(lines):
            box = bx.hull(line)
            edge = block[1] if upward else block[3]
            near, far = (box[3], box[1]) if upward else (box[1], box[3])
            if abs(near - edge) > 3.4 * size or box[0] < block[0] - 4 * size or box[2] > block[2] + 4 * size:
                break
            fenced = ((wide > min(near, edge) - 0.5 * size) & (wide < max(near, edge) + 0.5 * size)).any()
            outer = wide[wide < far] if upward else wide[wide > far]
            enclosed = (abs(outer - far) < (6 if upward else 2) * size).any()
            if fenced and upward and (has_head_rule or (ruled and not enclosed)):
                break
            several = len(line) > 1 and bx.widths(line).max() < 0.6 * (block[2] - block[0])
            if ruled and (not enclosed or (several and abs(near - edge) > 1.2 * size and len(inner) > 5)):
                # Beyond the ends of the rules, only a line that keeps to the columns is a row.
                crosses = any((bx.x_overlap(inner, b[0] + size, b[2] - size) > 0).any() for b in line)
                if crosses or len(line) < 0.4 * len(fullest):
                    break
            elif not upward and not fenced:
                several &= sum((bx.x_overlap(fullest, b[0], b[2]) > 0).sum() > 1 for b in line) <= (
                    len(fullest) > 3
                )
            if fenced:
                following = any(len(later) > 1 for later in lines[index + 1 : index + 3])
                if not (several or (upward and enclosed and following)):
                    break
                has_head_rule = True
            elif not (several or (enclosed and not self._has_prose(box)) or self._heads_columns(box, block)):
                break
            block = _union(block, box)
        return block

    def _heads_columns(self, box: Box, block: Box) -> bool:
        """Whether a lone phrase just above the table stands over a brace or over a single column."""
        size = self.size
        if box[3] > block[1] + size or block[1] - box[3] > 2.5 * size:
            return False
        under = self.level[bx.inside(self.level, (box[0], box[3], box[2], block[1] + int(size)))]
        if (bx.widths(under) < 0.9 * (block[2] - block[0])).any():
            return True
        first = self._lines(block)[0]
        covered = bx.x_overlap(first, box[0], box[2]) > 0
        return block[1] - box[3] < 0.9 * size and covered.sum() <= 1 and box[2] - box[0] < 12 * size

    def with_margin(self, block: Box) -> Box:
        margin, side = round(0.3 * self.size), round(0.6 * self.size)
        left, top, right, bottom = bx.hull(np.vstack([self.text[bx.inside(self.text, block)], [block]]))
        return left - side, top - margin, right + side, bottom + margin
