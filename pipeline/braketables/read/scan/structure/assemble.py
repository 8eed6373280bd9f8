"""From read pieces to a grid of cells: heading, body and blanks."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from braketables.read.grid import Cell
from braketables.read.scan import boxes as bx
from braketables.read.scan.boxes import Array
from braketables.read.scan.structure.body import body_cells
from braketables.read.scan.structure.drafts import Draft
from braketables.read.scan.structure.heading import heading_cells, heading_end
from braketables.read.scan.structure.layout import Layout
from braketables.read.scan.structure.sifting import by_line, is_table, without_dirt, without_spurious_dividers

_BLANK_CONFIDENCE = 0.98
# A cell that is blank only because its ink could not be read.
_UNREAD_CONFIDENCE = 0.3
# About one printed cell in a few thousand is lost or cut in a way that no recogniser can notice.
_HIGHEST_CONFIDENCE = 0.9995


def assemble(layout: Layout, to_page: Callable[[Array], Array]) -> list[Cell]:
    """The cells in reading order, with boxes mapped by `to_page`; none if this is not a table."""
    inked = bx.as_boxes(
        [p.box for p in layout.pieces if min(p.box[2] - p.box[0], p.box[3] - p.box[1]) > 0.4 * layout.size]
    )
    layout = without_dirt(without_spurious_dividers(layout))
    lines = by_line(layout.pieces)
    if not is_table(layout, lines):
        return []
    end = heading_end(layout, lines)
    drafts = heading_cells(layout, [piece for piece in layout.pieces if piece.y < end], end)
    first_row = max((draft.bottom + 1 for draft in drafts), default=0)
    if body := [line for line in lines if line[0].y >= end]:
        drafts += body_cells(layout, body, first_row)
    drafts, owner = _without_overlaps(drafts, len(layout.dividers) + 1)

    margin = round(0.15 * layout.size)
    boxes = (bx.as_boxes([draft.box for draft in drafts]) + np.array([-1, -1, 1, 1]) * margin).tolist()
    cells = [
        Cell(
            draft.top,
            draft.first,
            draft.text,
            draft.bottom - draft.top + 1,
            draft.last - draft.first + 1,
            round(min(draft.confidence, _HIGHEST_CONFIDENCE), 4),
            draft.alternatives,
        )
        for draft in drafts
    ]
    levels, edges = _row_levels(drafts, len(owner)), layout.edges
    for row, column in np.argwhere(owner < 0).tolist():
        half = round(0.65 * layout.size)
        place = (
            round(edges[column]),
            round(levels[row]) - half,
            round(edges[column + 1]),
            round(levels[row]) + half,
        )
        unread = bx.inside(inked, place).any()
        cells.append(Cell(row, column, "", confidence=_UNREAD_CONFIDENCE if unread else _BLANK_CONFIDENCE))
        boxes.append(place)
    placed = [
        replace(cell, box=tuple(box))
        for cell, box in zip(cells, to_page(np.array(boxes)).tolist(), strict=True)
    ]
    return sorted(placed, key=lambda cell: (cell.row, cell.column))


def _without_overlaps(drafts: list[Draft], columns: int) -> tuple[list[Draft], Array]:
    """Spans give way to other cells. Also returns which draft covers each place, or -1."""
    owner = np.full((max(draft.bottom for draft in drafts) + 1, columns), -1)
    kept: list[Draft] = []
    for draft in sorted(drafts, key=lambda d: (d.bottom - d.top + 1) * (d.last - d.first + 1)):
        if (owner[draft.top : draft.bottom + 1, draft.first : draft.last + 1] >= 0).any():
            free = np.argwhere(owner[draft.top : draft.bottom + 1, draft.first : draft.last + 1] < 0)
            if not len(free):
                kept[owner[draft.top, draft.first]].pieces += draft.pieces
                continue
            draft.top = draft.bottom = draft.top + int(free[0, 0])
            draft.first = draft.last = draft.first + int(free[0, 1])
        owner[draft.top : draft.bottom + 1, draft.first : draft.last + 1] = len(kept)
        kept.append(draft)
    return kept, owner


def _row_levels(drafts: list[Draft], rows: int) -> list[float]:
    seen: list[list[float]] = [[] for _ in range(rows)]
    for draft in sorted(drafts, key=lambda d: d.bottom - d.top):
        for row in range(draft.top, draft.bottom + 1):
            if draft.top == draft.bottom or not seen[row]:
                seen[row].append(draft.pieces[0].y)
    return [float(np.median(levels or [drafts[0].pieces[0].y])) for levels in seen]
