"""Growing a block of aligned phrases to the whole table: its stub, its rules, its heading and its sums."""

import numpy as np

from braketables.read.grid import Box
from braketables.read.scan import boxes as bx
from braketables.read.scan.boxes import Array
from braketables.read.scan.structure.survey import Survey


def with_stubs(page: Survey, block: Box) -> Box:
    """Takes in columns at the sides whose entries are too few, too long or between the rows."""
    size, text = page.size, page.text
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
            if own.sum() >= 2 and not page.running[beyond].any() and page.running[own].mean() < 0.7:
                left, _, right, _ = bx.hull(text[own])
                dense = own.sum() >= 0.25 * len(page.lines(block)) and bx.widths(text[own]).max() > 0.5 * size
                if dense and not page.is_closed(block, (left + right) / 2):
                    grown = bx.union(grown, (left, block[1], right, block[3]))
        if grown == block:
            return block
        block = grown


def along_rules(page: Survey, block: Box) -> Box:
    size = page.size
    left, top, right, bottom = block = _trimmed(page, block)
    inner = page.inner_rules(block)
    if len(inner):
        top, bottom = (
            min(top, _agreed_end(page, inner, 1, block)),
            max(bottom, _agreed_end(page, inner, 3, block)),
        )
        shared = bx.y_overlap(page.upright, top, bottom)
        alike = (shared > 0.8 * (bottom - top)) & (shared > 0.8 * bx.heights(page.upright))
        for rule in sorted(page.upright[alike].tolist(), key=lambda r: abs(r[0] + r[2] - left - right)):
            reach = max(left - rule[2], rule[0] - right)
            if reach < 14 * size and not page.is_closed(block, rule[0]) and reach > 0:
                left, right = min(left, rule[0]), max(right, rule[2])
    wide = page.wide_rules(block, top - 2 * size, bottom + 2 * size, 0.6)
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


def _agreed_end(page: Survey, rules: Array, side: int, block: Box) -> int:
    """How far up (1) or down (3) the rules reach, leaving out one that runs on alone, as a fold does."""
    rules = rules[np.argsort(rules[:, side] * (2 - side), kind="stable")]
    others = rules[abs(rules[:, 0] - rules[0, 0]) > 2 * page.size]
    end = rules[0, side]
    landing = page.wide_rules(block, end - 0.7 * page.size, end + 0.7 * page.size)
    lands = (bx.widths(landing) < 1.5 * (block[2] - block[0])).any()
    return int(end if lands or len(others) < 3 else others[0, side])


def _trimmed(page: Survey, block: Box) -> Box:
    """Without the page numbers and marks in the margin beside a table's rules."""
    size = page.size
    wide = page.wide_rules(block, block[1] - 3 * size, block[3] + 3 * size, 0.75)
    if len(wide) < 2:
        return block
    text = page.text[bx.inside(page.text, block)]
    left, right = wide[:, 0].min() - size, wide[:, 2].max() + size
    few = 0.3 * len(page.lines(block))
    before, after = text[:, 2] < left, text[:, 0] > right
    dropped = (before & (before.sum() < few)) | (after & (after.sum() < few))
    return bx.hull(text[~dropped]) if dropped.any() and not dropped.all() else block


def with_outer_lines(page: Survey, block: Box, others: Array) -> Box:
    """Takes in heading lines above, and sums or last rows below, that did not line up."""
    others = others[bx.x_overlap(others, block[0], block[2]) > 0]
    ceiling = others[others[:, 3] <= block[1], 3].max(initial=block[1] - 14 * page.size)
    floor = others[others[:, 1] >= block[3], 1].min(initial=block[3] + 10 * page.size)
    above = page.lines((block[0] - int(page.size), ceiling, block[2] + int(page.size), block[1]))
    below = page.lines((block[0] - int(page.size), block[3], block[2] + int(page.size), floor))
    return _take(page, _take(page, block, _interlocked(page, above)[::-1], ceiling), below, floor)


def _interlocked(page: Survey, lines: list[Array]) -> list[Array]:
    """Takes as one the lines of column heads that are staggered because they differ in length."""
    bands: list[Array] = []
    for line in lines:
        touches = bands and line[:, 1].min() < bands[-1][:, 3].max() + 0.1 * page.size
        if touches and bx.widths(np.vstack([bands[-1], line])).max() < 12 * page.size:
            bands[-1] = np.vstack([bands[-1], line])
        else:
            bands.append(line)
    return bands


def _take(page: Survey, block: Box, lines: list[Array], limit: int) -> Box:
    size = page.size
    upward = limit <= block[1]
    edge = block[1] if upward else block[3]
    inner = page.inner_rules(block)
    ruled = len(inner) > 0 and (abs(inner[:, 1 if upward else 3] - edge) < size).any()
    fullest = max(page.lines(block), key=len, default=page.text[:0])
    fences = page.wide_rules(block, min(edge, limit) - size, max(edge, limit) + size, 0.85)
    # A longer rule belongs to the page.
    wide = bx.y_centres(fences[bx.widths(fences) < block[2] - block[0] + 6 * size])
    inside = page.wide_rules(block, block[1] + size, block[3] - size, 0.85)
    has_head_rule = upward and bool((inside[:, 1] < (block[1] + block[3]) / 2).any())
    if has_head_rule and lines and not ruled:
        # It may only be a rule between groups of rows.
        has_head_rule = page.wordiness(max(page.lines(block)[:2], key=len)) > 0.4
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
        elif not (
            several
            or (enclosed and not page.has_prose(box))
            or _heads_columns(page, box, block)
            or _is_sum(page, box, block)
        ):
            break
        block = bx.union(block, box)
    return block


def _heads_columns(page: Survey, box: Box, block: Box) -> bool:
    """Whether a lone phrase just above the table stands over a brace or over a single column."""
    size = page.size
    if box[3] > block[1] + size or block[1] - box[3] > 2.5 * size:
        return False
    under = page.level[bx.inside(page.level, (box[0], box[3], box[2], block[1] + int(size)))]
    if (bx.widths(under) < 0.9 * (block[2] - block[0])).any():
        return True
    first = page.lines(block)[0]
    covered = bx.x_overlap(first, box[0], box[2]) > 0
    return block[1] - box[3] < 0.9 * size and covered.sum() <= 1 and box[2] - box[0] < 12 * size


def _is_sum(page: Survey, box: Box, block: Box) -> bool:
    """Whether a lone phrase just below the table stands under a short rule."""
    between = (box[0], block[3] - round(0.3 * page.size), box[2], box[1] + 2)
    rules = page.level[bx.inside(page.level, between)]
    return box[1] > block[1] and bool((bx.widths(rules) < 0.6 * (block[2] - block[0])).any())


def with_margin(page: Survey, block: Box) -> Box:
    margin, side = round(0.3 * page.size), round(0.6 * page.size)
    left, top, right, bottom = bx.hull(np.vstack([page.text[bx.inside(page.text, block)], [block]]))
    return left - side, top - margin, right + side, bottom + margin
