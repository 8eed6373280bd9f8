"""A table's heading: where it ends, and its cells of several lines, rows and columns."""

import re
from itertools import product

import numpy as np

from braketables.read.scan import boxes as bx
from braketables.read.scan.boxes import Array
from braketables.read.scan.structure.cells import Draft
from braketables.read.scan.structure.framework import Framework, wide_rules
from braketables.read.scan.structure.words import Word

# A heading has at most this many lines: without a rule under it, and above a table that holds no numbers.
_MOST_LINES, _MOST_LINES_OVER_TEXT = 10, 4
# A line of data may have this many words for each number in the columns of numbers, such as "trace".
_WORDS_IN_DATA = 0.4
# Nearly all rows are this share of them. A unit is no wider than the second.
_NEARLY_ALL, _UNIT = 0.8, 4
# A heading is centred over columns if it is within this distance of their middle.
_CENTRED = 0.9


def heading_end(lines: list[list[Word]], rules: Array, turned: list[Word], size: float) -> float:
    """The height below which the body begins, given each line's phrases and the wide rules' heights."""
    later = [phrase for line in lines[len(lines) // 3 :] for phrase in line]
    width = max(phrase.box[2] for line in lines for phrase in line) + 1
    figures = bx.coverage(bx.as_boxes([phrase.box for phrase in later if phrase.is_figures]), width)
    numeric = figures > bx.coverage(bx.as_boxes([phrase.box for phrase in later if phrase.is_text]), width)

    def numbers(line: list[Word]) -> int:
        """How many numbers a line of data has; 0 for any other line."""
        own = [phrase for phrase in line if numeric[phrase.box[0] : phrase.box[2]].any()]
        count = sum(phrase.is_figures for phrase in own)
        return count if len(line) > 1 and sum(p.is_text for p in own) <= _WORDS_IN_DATA * count else 0

    levels, counts = np.array([line[0].y for line in lines]), np.array([numbers(line) for line in lines])
    # A heading may have one full line of numbers, such as years. Two are data, and a rule is then a total's.
    full = levels[counts > 0.6 * counts.max()]
    feet = [word.box[3] for word in turned if (full < word.box[3]).sum() < 2 and word.box[3] < levels[-1]]
    top = max(feet, default=-np.inf) if len(full) > 2 else -np.inf
    counts[levels < top] = 0
    data = levels[counts > 0]
    rules = rules[bx.between(rules, max(levels[0], top - size), levels[-1])]
    if len(rules) and (full < rules[0]).sum() < 2:
        below = data[data > rules[0]]
        if len(below) or (levels < rules[0]).sum() <= _MOST_LINES_OVER_TEXT:
            rules = rules[rules < below[0]] if len(below) else rules[:1]
            # A title between two rules, under the column heads, opens a section of the body.
            while len(rules) > 1 and all(
                len(line) == 1 for line in lines if rules[-2] < line[0].y < rules[-1]
            ):
                rules = rules[:-1]
            return float(rules[-1])
    above = [line for line in lines if len(data) and line[0].y < data[0]]
    if len(data) > 2 and _lacks_its_label(lines, counts, size):
        return float(data[0]) + size / 3
    # A label that stands alone in the stub opens the body.
    while above and len(above[-1]) == 1 and not numeric[: above[-1][0].box[2]].any():
        above.pop()
    return max(above[-1][0].y + size / 3, top) if 0 < len(above) <= _MOST_LINES else top


def _lacks_its_label(lines: list[list[Word]], counts: Array, size: float) -> bool:
    """Whether the first line of numbers leaves out the first column that nearly all the others fill."""
    first, *others = (line for line, count in zip(lines, counts, strict=True) if count)
    boxes = bx.as_boxes([phrase.box for line in others for phrase in line])
    filled = bx.runs(bx.coverage(boxes, int(boxes[:, 2].max())) > _NEARLY_ALL * len(others))
    level = bx.as_boxes(
        [phrase.box for line in lines if abs(line[0].y - first[0].y) < size for phrase in line]
    )
    labelled = any(phrase.is_text and phrase.box[2] - phrase.box[0] > _UNIT * size for phrase in first)
    return len(filled) > 0 and not labelled and not (bx.x_overlap(level, *filled[0]) > -size).any()


def heading_cells(frame: Framework, entries: list[Word], end: float) -> list[Draft]:
    # A dash that stands alone in a heading is a piece of rule.
    entries = [entry for entry in entries if not entry.is_dash]
    for entry in entries:
        if not entry.vertical:
            widen(frame, entry, entries, end)
    drafts: list[Draft] = []
    for entry in sorted(
        entries, key=lambda each: (np.inf if each.vertical else each.y, -each.x if each.downward else each.x)
    ):
        new = Draft.of(entry)
        above = [draft for draft in drafts if draft.shares_columns(new)]
        if entry.vertical:
            above = [
                d for d in above if min(d.box[3], entry.box[3]) - max(d.box[1], entry.box[1]) > -frame.size
            ]
        nearest = max(above, key=lambda draft: draft.box[3], default=None)
        # A line of numbers, such as strokes or years, is a row of its own. So is a measured value.
        level = [each.is_figures for each in entries if each.y == entry.y]
        numbered = entry.is_figures and sum(level) > max(2, len(level) / 2)
        numbered |= bool(re.fullmatch(r"\d*[.,·]\d+", entry.text.text))
        if nearest and not numbered and _runs_on(frame, nearest, new):
            nearest.entries.append(entry)
            nearest.first, nearest.last = min(nearest.first, new.first), max(nearest.last, new.last)
        else:
            drafts.append(new)
    # Each tier between two wide rules has rows of its own.
    wide = wide_rules(frame.level_rules, frame.box, frame.size).tolist()
    rules = [y for y in wide if not any(draft.box[1] < y < draft.box[3] for draft in drafts)]
    tiers = np.searchsorted(rules, [draft.y for draft in drafts])
    first_row = 0
    for tier in bx.members(tiers):
        first_row = _place_in_rows([drafts[index] for index in tier], first_row, frame.size)
    return drafts


def widen(frame: Framework, entry: Word, entries: list[Word], end: float) -> None:
    """Gives a heading all the columns over which it is boxed, underlined or centred."""
    size, edges = frame.size, frame.edges
    walls = [True, *(bool(s.rule and s.rule.runs_at(entry.y, size)) for s in frame.separators), True]
    level = [
        e for e in entries if e is not entry and min(e.box[3], entry.box[3]) > max(e.box[1], entry.box[1])
    ]
    taken = {column for other in level for column in range(other.first, other.last + 1)}
    first, last = entry.first, entry.last
    while not walls[first] and first - 1 not in taken:
        first -= 1
    while not walls[last + 1] and last + 1 not in taken:
        last += 1

    def is_centred(left: int, right: int) -> bool:
        return abs((edges[left] + edges[right + 1]) / 2 - entry.x) < _CENTRED * size

    under = frame.rules_between(entry.x, entry.y, end - size)
    spans = entry.last > entry.first or len(under) > 0
    boxed = walls[first] and walls[last + 1] and any(walls[1:-1])
    if boxed and (spans or is_centred(first, last)):
        entry.first, entry.last = first, last
    elif len(under) and bx.widths(under).min() < 0.9 * (edges[-1] - edges[0]):
        rule = under[under[:, 1].argmin()]
        covered = [c for c in range(first, last + 1) if rule[0] < (edges[c] + edges[c + 1]) / 2 < rule[2]]
        entry.first, entry.last = min([entry.first, *covered]), max([entry.last, *covered])
    elif spans:
        ranges = product(range(first, entry.first + 1), range(entry.last, last + 1))
        centred = [(right - left, left, right) for left, right in ranges if is_centred(left, right)]
        _, entry.first, entry.last = max(centred, default=(0, entry.first, entry.last))


def _runs_on(frame: Framework, upper: Draft, lower: Draft) -> bool:
    """Whether `lower` is the next line of the cell `upper`."""
    one, other = upper.entries[-1], lower.entries[0]
    if len(frame.rules_between(other.x, min(one.y, other.y), max(one.y, other.y))):
        return False
    if (upper.first, upper.last) == (lower.first, lower.last):
        return not (one.is_figures and other.is_figures)
    centred = abs(one.x - other.x) < _CENTRED * frame.size
    return centred and other.is_text and (lower.last > lower.first or upper.text.endswith("-"))


def _place_in_rows(drafts: list[Draft], first_row: int, size: float) -> int:
    """A cell takes the row below the cells above it, and the room that is free. Returns the next row."""
    drafts.sort(key=lambda draft: draft.box[1])
    feet = {draft: draft.box[3] for draft in drafts if not draft.is_text}
    for _ in range(2):
        for index, draft in enumerate(drafts):
            rows = [other.top + 1 for other in drafts[:index] if other.shares_columns(draft)]
            if draft in feet:
                # A numbered column that a spanning heading just misses belongs with its neighbours.
                rows += [other.top for other, foot in feet.items() if abs(foot - feet[draft]) < size / 2]
            draft.top = max([first_row, *rows])
    height = max((draft.top for draft in drafts), default=0)
    for index, draft in enumerate(drafts):
        below = [other.top - 1 for other in drafts[index + 1 :] if other.shares_columns(draft)]
        draft.bottom = max(draft.top, min([height, *below]))
    return height + 1
