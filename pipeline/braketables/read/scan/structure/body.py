"""A table's body: from lines to rows, with wrapped cells and cells that are centred across rows."""

from dataclasses import dataclass, field

import numpy as np

from braketables.read.scan import boxes as bx
from braketables.read.scan.structure.drafts import Draft
from braketables.read.scan.structure.layout import Layout
from braketables.read.scan.structure.pieces import Piece
from braketables.read.scan.text.habits import is_word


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
    def only_words(self) -> bool:
        return all(is_word(cell.text) for cell in self.cells)

    def absorb(self, other: "_Row") -> None:
        if len(other.cells) > len(self.cells):
            self.y = other.y
        for cell in other.cells:
            host = next((own for own in self.cells if own.shares_columns(cell)), None)
            if host:
                host.pieces = sorted(host.pieces + cell.pieces, key=lambda piece: piece.y)
            else:
                self.cells.append(cell)
        self.straddling += other.straddling

    def can_wrap_into(self, other: "_Row") -> bool:
        """Whether the two rows meet only in cells of words."""
        pairs = [(one, two) for one in self.cells for two in other.cells if one.shares_columns(two)]
        return all(
            (one.first, one.last) == (two.first, two.last) and (is_word(one.text) or is_word(two.text))
            for one, two in pairs
        )


def body_cells(layout: Layout, lines: list[list[Piece]], first_row: int) -> list[Draft]:
    rows = [_Row(line[0].y, [Draft.of(piece) for piece in line]) for line in lines]
    pitch = _pitch(lines, layout.size)
    _lift_straddlers(rows, pitch)
    _join_offset_lines(rows, pitch, layout.size)
    _join_wrapped(layout, rows, pitch)
    drafts = []
    for index, row in enumerate(rows):
        for cell in row.cells + row.straddling:
            cell.top = index
            cell.bottom = min(index + (cell in row.straddling), len(rows) - 1)
            drafts.append(cell)
    _span_ruled_boxes(layout, drafts, np.array([row.y for row in rows]), pitch)
    for draft in drafts:
        draft.top, draft.bottom = draft.top + first_row, draft.bottom + first_row
    return drafts


def _pitch(lines: list[list[Piece]], size: float) -> float:
    """The usual distance from one entry of a column to the next."""
    last: dict[int, float] = {}
    steps = []
    for piece in (piece for line in lines for piece in line):
        if piece.first in last:
            steps.append(piece.y - last[piece.first])
        last[piece.first] = piece.y
    return float(np.percentile(steps, 40)) if steps else 2 * size


def _lift_straddlers(rows: list[_Row], pitch: float) -> None:
    index = 1
    while index < len(rows) - 1:
        above, row, below = rows[index - 1 : index + 2]
        reach = below.y - above.y
        between = reach < 1.5 * pitch and abs(row.y - (above.y + below.y) / 2) < 0.2 * reach
        if between and above.columns & below.columns and not row.columns & (above.columns | below.columns):
            if above.only_words and below.only_words and len(row.cells) >= len(above.cells):
                row.absorb(above)
                row.absorb(below)
                rows[index - 1 : index + 2] = [row]
            else:
                above.straddling += row.cells
                del rows[index]
        else:
            index += 1


def _join_offset_lines(rows: list[_Row], pitch: float, size: float) -> None:
    """A typist's entries, or a label of another size, may stand a little off their row."""
    for index in np.argsort(np.diff([row.y for row in rows]), kind="stable").tolist():
        upper = next(row for row in rows[index::-1] if row.cells)
        lower = rows[index + 1]
        distance = lower.y - upper.y
        if distance < 0.62 * pitch:
            _drop_crowded_marks(upper, lower)
        if distance < 0.6 * size or (distance < 0.62 * pitch and not upper.columns & lower.columns):
            upper.absorb(lower)
            lower.cells = []
    rows[:] = [row for row in rows if row.cells]


def _drop_crowded_marks(upper: _Row, lower: _Row) -> None:
    """A dash or dot half a row from an entry of its column is dirt."""
    for row, other in ((upper, lower), (lower, upper)):
        kept = [c for c in row.cells if any(map(str.isalnum, c.text)) or c.first not in other.columns]
        row.cells = kept or row.cells


def _join_wrapped(layout: Layout, rows: list[_Row], pitch: float) -> None:
    rule_levels = np.sort(bx.y_centres(layout.level_rules))
    bands = np.searchsorted(layout.wide_rules, [row.y for row in rows])
    in_band = dict(zip(rows, np.bincount(bands)[bands].tolist(), strict=True))
    ruled_rows = len(set(bands.tolist())) >= 3
    index = 1
    while index < len(rows):
        upper, lower = rows[index - 1 : index + 1]
        parted = np.searchsorted(rule_levels, upper.y) != np.searchsorted(rule_levels, lower.y)
        shared = [cell for cell in upper.cells if any(cell.shares_columns(other) for other in lower.cells)]
        sparse = min(len(upper.cells), len(lower.cells)) <= 0.5 * (len(layout.dividers) + 1)
        boxed = in_band[upper] <= 3 and len(layout.wide_rules) > 1 and (ruled_rows or sparse)
        broken = (
            len(shared) == 1 and shared[0].text[-1:] == "-" and lower.y - upper.y < 1.2 * pitch and sparse
        )
        if not parted and (boxed or broken) and not upper.straddling and upper.can_wrap_into(lower):
            upper.absorb(rows.pop(index))
        else:
            index += 1


def _span_ruled_boxes(layout: Layout, drafts: list[Draft], levels: bx.Array, pitch: float) -> None:
    """A cell in the middle of a ruled box that holds nothing else covers all the box's rows."""
    rules = layout.level_rules
    y = bx.y_centres(rules)
    for first in sorted({draft.first for draft in drafts}):
        x = (layout.edges[first] + layout.edges[first + 1]) / 2
        fences = np.sort(y[(rules[:, 0] < x) & (rules[:, 2] > x)])
        boxes = np.searchsorted(fences, levels)
        column = [draft for draft in drafts if draft.first <= first <= draft.last]
        held = np.bincount([boxes[draft.top] for draft in column])
        for draft in column:
            box = boxes[draft.top]
            if held[box] != 1 or draft.first != draft.last or not 0 < box < len(fences):
                continue
            own = np.flatnonzero(boxes == box)
            centred = abs((draft.box[1] + draft.box[3]) / 2 - levels[own].mean()) < 0.3 * pitch
            subdivided = ((y > levels[own[0]]) & (y < levels[own[-1]])).any()
            if len(own) > 1 and centred and (subdivided or first == 0):
                draft.top, draft.bottom = int(own[0]), int(own[-1])
