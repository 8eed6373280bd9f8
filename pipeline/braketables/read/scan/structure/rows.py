"""A table's body: from lines to rows, with wrapped cells and with cells that span rows."""

import re
from collections import defaultdict
from dataclasses import dataclass, field
from itertools import combinations, permutations

import numpy as np

from braketables.read.scan import boxes as bx
from braketables.read.scan.boxes import Array
from braketables.read.scan.structure.cells import Draft
from braketables.read.scan.structure.framework import Framework, wide_rules
from braketables.read.scan.structure.words import Word

# All in pitches, the usual distance from row to row. Lines closer than the first are not two rows. The lines
# of a wrapped cell are no farther apart than the second. A centred cell is within the third of the middle.
_OFFSET, _WRAPPED, _CENTRED = 0.72, 1.25, 0.3
# A table is ruled row by row if it has this many bands between rules, and this share has one line of numbers.
_RULED_BANDS, _MOST_BANDS = 3, 0.7
# A hanging indent is at least this deep, in sizes, under a line that fills this share of its column.
_INDENT, _FULL_LINE = 0.6, 0.75
# What is left where broken rules cross passes for a character, but seldom with this confidence.
_LEGIBLE = 0.8
_UNFINISHED = re.compile(r"([^\W\d]-|,|\b(and|of|or|the|for|und|oder|der|des|mit|für|von))$")


@dataclass(eq=False)
class _Row:
    """`straddling` cells are centred between this row and the next."""

    y: float
    cells: list[Draft]
    straddling: list[Draft] = field(default_factory=list)

    @property
    def columns(self) -> set[int]:
        return {column for cell in self.cells for column in range(cell.first, cell.last + 1)}

    @property
    def extent(self) -> tuple[float, float]:
        """The y of its first and its last line."""
        lines = [entry.y for cell in self.cells for entry in cell.entries]
        return min(lines), max(lines)

    @property
    def only_text(self) -> bool:
        return all(cell.is_text for cell in self.cells)

    def absorb(self, other: "_Row") -> None:
        if len(other.cells) > len(self.cells):
            self.y = other.y
        # A long line of a label reaches over the number that stands beside its other line.
        for label, number in permutations(self.cells + other.cells, 2):
            if label.first < number.first <= label.last and label.is_text and number.entries[0].is_figures:
                label.last = number.first - 1
        for cell in other.cells:
            if host := next((own for own in self.cells if own.shares_columns(cell)), None):
                host.entries = sorted(host.entries + cell.entries, key=lambda entry: entry.y)
            else:
                self.cells.append(cell)
        self.straddling += other.straddling


def body_cells(frame: Framework, lines: list[list[Word]], turned: list[Word], first_row: int) -> list[Draft]:
    """`turned` are vertical labels, which stand beside several rows."""
    pitch = _pitch(lines, frame.size)
    rows = [_Row(line[0].y, [Draft.of(entry) for entry in line]) for line in _without_dirt(lines, pitch)]
    _join_ruled_bands(frame, rows)
    _lift_straddlers(rows, pitch)
    _join_offset_lines(rows, pitch)
    _join_wrapped(frame, rows, pitch)
    drafts = []
    for index, row in enumerate(rows):
        # In a column of differences every entry straddles, and each keeps to the row above it.
        following = [cell for below in rows[index + 1 : index + 2] for cell in below.straddling]
        for cell in row.cells + row.straddling:
            spans = cell in row.straddling and not any(map(cell.shares_columns, following))
            cell.top, cell.bottom = index, min(index + spans, len(rows) - 1)
            drafts.append(cell)
    levels = np.array([row.y for row in rows])
    for entry in turned:
        top, bottom = (int(abs(levels - y).argmin()) for y in entry.box[1::2])
        drafts.append(Draft([entry], entry.first, entry.last, top, bottom))
    columns = [[d for d in drafts if d.first <= column <= d.last] for column in range(len(frame.edges) - 1)]
    _span_braces(frame, columns, levels, pitch)
    _span_groups(frame, columns, levels, np.array([row.extent for row in rows]), pitch)
    for draft in drafts:
        draft.top, draft.bottom = draft.top + first_row, draft.bottom + first_row
    return drafts


def _pitch(lines: list[list[Word]], size: float) -> float:
    """The usual distance from one entry of a column to the next."""
    last: dict[int, float] = {}
    steps = []
    for entry in (entry for line in lines for entry in line):
        if entry.first in last:
            steps.append(entry.y - last[entry.first])
        last[entry.first] = entry.y
    return float(np.percentile(steps, 40)) if steps else 2 * size


def _without_dirt(lines: list[list[Word]], pitch: float) -> list[list[Word]]:
    """Less than a row from an entry of its column, a sign or a lone doubtful character is dirt."""

    def is_legible(entry: Word, line: list[Word]) -> bool:
        lone = len(line) == len(entry.text.text) == 1 and entry.text.confidence < _LEGIBLE
        return (entry.is_figures or entry.is_text) and not lone

    levels = defaultdict(list)
    for entry in (entry for line in lines for entry in line if is_legible(entry, line)):
        levels[entry.first].append(entry.y)

    def is_dirt(entry: Word, line: list[Word]) -> bool:
        near = (abs(y - entry.y) < _OFFSET * pitch for y in levels[entry.first])
        return not is_legible(entry, line) and any(near)

    return [kept for line in lines if (kept := [entry for entry in line if not is_dirt(entry, line)])]


def _lift_straddlers(rows: list[_Row], pitch: float) -> None:
    """A line midway between two others, in columns that they leave free, belongs to both."""
    index = 1
    while index < len(rows) - 1:
        above, row, below = rows[index - 1 : index + 2]
        reach = below.y - above.y
        midway = reach < 2 * _OFFSET * pitch and abs(row.y - (above.y + below.y) / 2) < _CENTRED * reach * 0.7
        if not midway or not above.columns & below.columns or row.columns & (above.columns | below.columns):
            index += 1
        elif above.only_text and below.only_text and len(row.cells) >= len(above.cells):
            row.absorb(above)
            row.absorb(below)
            rows[index - 1 : index + 2] = [row]
        else:
            above.straddling += row.cells
            del rows[index]


def _join_offset_lines(rows: list[_Row], pitch: float) -> None:
    """A typist's entries, or a label of another size, may stand a little off their row."""
    for index in np.argsort(np.diff([row.y for row in rows]), kind="stable").tolist():
        upper, lower = next(row for row in rows[index::-1] if row.cells), rows[index + 1]
        if lower.y - upper.y < _OFFSET * pitch and not upper.columns & lower.columns:
            upper.absorb(lower)
            lower.cells = []
    rows[:] = [row for row in rows if row.cells]


def _join_ruled_bands(frame: Framework, rows: list[_Row]) -> None:
    """In a table that is ruled row by row, all the lines between two rules are one row."""
    rules, levels = wide_rules(frame.level_rules, frame.box, frame.size), np.array([row.y for row in rows])
    # A line on a rule is that of a cell which spans the rows on both sides.
    clear = np.flatnonzero(abs(levels[:, None] - rules).min(axis=1, initial=np.inf) > frame.size / 2)
    bands = [
        [rows[index] for index in clear[own]] for own in bx.members(np.searchsorted(rules, levels[clear]))
    ]

    def is_one_row(band: list[_Row]) -> bool:
        units = 0
        for one, other in combinations((cell for row in band for cell in row.cells), 2):
            if one.shares_columns(other):
                if (one.first, one.last) != (other.first, other.last) or not (one.is_text or other.is_text):
                    return False
                units += one.is_text and not other.is_text
        # A line of units may share its band with the first row.
        return units <= len(band[-1].cells) / 3

    single = list(filter(is_one_row, bands)) if len(bands) >= _RULED_BANDS else []
    if len(single) > _MOST_BANDS * len(bands):
        for first, *others in single:
            for row in others:
                first.absorb(row)
                rows.remove(row)


def _join_wrapped(frame: Framework, rows: list[_Row], pitch: float) -> None:
    cells = [cell for row in rows for cell in row.cells]
    firsts = [cell.first for cell in cells]
    numeric = np.bincount(firsts, [cell.is_text for cell in cells]) < np.bincount(firsts) / 2
    index = 1
    while index < len(rows):
        upper, lower = rows[index - 1 : index + 1]
        shared = [(one, other) for one in upper.cells for other in lower.cells if one.shares_columns(other)]
        parted = any(len(frame.rules_between(cell.entries[0].x, upper.y, lower.y)) for cell in lower.cells)
        parted |= any(numeric[a.first] and not (a.is_text and b.is_text) for a, b in shared)
        if shared and not (parted or upper.straddling) and _continues(frame, upper, lower, shared[0], pitch):
            upper.absorb(rows.pop(index))
        else:
            index += 1


def _continues(frame: Framework, upper: _Row, lower: _Row, cells: tuple[Draft, Draft], pitch: float) -> bool:
    """Whether `lower` goes on with a text that `upper` began. One of them has nothing but text."""
    one, other = cells[0].entries[-1], cells[1].entries[0]
    fewer = min(upper, lower, key=lambda row: len(row.cells))
    sparse = len(fewer.cells) <= len(frame.separators) / 2 or len(upper.cells) != len(lower.cells)
    alone = fewer.only_text or (fewer is lower and cells[0].is_text and len(lower.cells) == 1)
    if (
        not (sparse and alone and one.is_text)
        or other.y - one.y > _WRAPPED * pitch
        or one.text.text[-1] in ":—"
    ):
        return False
    if (one.last > one.first) != (other.last > other.first) and fewer is lower:
        return False
    if _UNFINISHED.search(one.text.text) or (other.text.text[0].islower() and cells[0].text[0].isupper()):
        return True
    if fewer is lower and min(lower.columns) > min(upper.columns):
        return True
    left, right = frame.edges[one.first], frame.edges[one.last + 1]
    hanging = bx.between(np.array(other.box[0] - one.box[0]) / frame.size, _INDENT, 5 * _INDENT)
    return bool(
        fewer is upper
        and len(upper.cells) == 1
        and other.is_text
        and hanging
        and one.box[2] - left > _FULL_LINE * (right - left)
    )


def _span_braces(frame: Framework, columns: list[list[Draft]], levels: Array, pitch: float) -> None:
    """Going outward from a brace, each cell that stands alone at its middle covers the brace's rows."""
    for left, top, right, bottom in frame.braces.tolist():
        rows = np.flatnonzero(bx.between(levels, top, bottom))
        for outward in (columns[::-1], columns) if len(rows) > 1 else ():
            for column in outward:
                own = [draft for draft in column if draft.top <= rows[-1] and draft.bottom >= rows[0]]
                if not own or (own[0].entries[0].x > (left + right) / 2) != (outward is columns):
                    continue
                if len(own) > 1 or abs(own[0].y - (top + bottom) / 2) > 2 * _CENTRED * pitch:
                    break
                own[0].top, own[0].bottom = int(rows[0]), int(rows[-1])


def _span_groups(
    frame: Framework, columns: list[list[Draft]], levels: Array, extents: Array, pitch: float
) -> None:
    """Where a column's rows divide exactly into groups with one cell centred in each, the cells span them."""
    grouping = True
    for index, column in enumerate(columns):
        x = (frame.edges[index] + frame.edges[index + 1]) / 2
        fences = np.sort(bx.y_centres(frame.rules_between(x, -np.inf, np.inf)))
        band = np.searchsorted(fences, levels)
        for rows in bx.members(band):
            own = sorted((d for d in column if rows[0] <= d.top <= rows[-1]), key=lambda draft: draft.top)
            # A ruled box that is divided in other columns.
            boxed = bx.between(bx.y_centres(frame.level_rules), levels[rows[0]], levels[rows[-1]]).any()
            if not own or not (grouping or boxed) or any(draft.first < draft.last for draft in own):
                continue
            if len(own) == 1 and not (boxed or 0 < band[rows[0]] < len(fences)):
                continue
            spans, start = [], int(rows[0])
            for draft in own:
                first = min(start, rows[-1])
                # A label is centred either on its rows' numbers or on all their lines.
                middles = (np.stack([levels[first] + levels, extents[first, 0] + extents[:, 1]])) / 2
                offsets = abs(middles - draft.y).min(axis=0)
                # A cell that has a ruled box to itself need not be centred in it.
                offsets[rows[-1]] *= not (boxed and len(own) == 1 and len(fences) > _RULED_BANDS)
                end = int(offsets.argmin())
                if not start <= draft.top <= end or offsets[end] > _CENTRED * pitch:
                    break
                spans.append((start, end))
                start = end + 1
            if len(spans) == len(own) and start == rows[-1] + 1:
                for draft, span in zip(own, spans, strict=True):
                    draft.top, draft.bottom = span
        # Only the leading columns group the rows. Farther right, a lone number is just that.
        grouping = grouping and any(draft.bottom > draft.top for draft in column)
