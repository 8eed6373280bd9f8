"""From read pieces to a grid of cells: drops dirt, refuses what is no table, and fills in the blanks."""

from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from itertools import groupby

import numpy as np

from braketables.read.grid import Cell
from braketables.read.scan import boxes as bx
from braketables.read.scan.body import body_cells
from braketables.read.scan.boxes import Array
from braketables.read.scan.drafts import Draft
from braketables.read.scan.habits import is_figure
from braketables.read.scan.heading import heading_cells, heading_end
from braketables.read.scan.layout import Layout
from braketables.read.scan.pieces import DASHES, DITTO, DOT, Piece

_BLANK_CONFIDENCE = 0.98
# About one printed cell in a few thousand is lost or cut in a way that no recogniser can notice.
_HIGHEST_CONFIDENCE = 0.9995


def assemble(layout: Layout, to_page: Callable[[Array], Array]) -> list[Cell]:
    """The cells in reading order, with boxes mapped by `to_page`; none if this is not a table."""
    layout = _without_dirt(layout)
    lines = _lines(layout.pieces)
    if not _is_table(layout, lines):
        return []
    end = heading_end(layout, lines)
    drafts = heading_cells(layout, [piece for piece in layout.pieces if piece.y < end], end)
    first_row = max((draft.bottom + 1 for draft in drafts), default=0)
    if body := [line for line in lines if line[0].y >= end]:
        drafts += body_cells(layout, body, first_row)
    drafts, owner = _without_overlaps(drafts, len(layout.dividers) + 1)

    margin = round(0.15 * layout.size)
    boxes = [tuple(np.add(draft.box, (-margin, -margin, margin, margin))) for draft in drafts]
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
        cells.append(Cell(row, column, "", confidence=_BLANK_CONFIDENCE))
        boxes.append(
            (
                edges[column],
                levels[row] - 0.65 * layout.size,
                edges[column + 1],
                levels[row] + 0.65 * layout.size,
            )
        )
    placed = [
        replace(cell, box=tuple(box))
        for cell, box in zip(cells, to_page(np.array(boxes)).tolist(), strict=True)
    ]
    return sorted(placed, key=lambda cell: (cell.row, cell.column))


def _lines(pieces: list[Piece]) -> list[list[Piece]]:
    ordered = sorted(pieces, key=lambda piece: (piece.y, piece.first))
    return [list(line) for _, line in groupby(ordered, key=lambda piece: piece.y)]


def _is_text(piece: Piece) -> bool:
    """Whether a piece is legible print, as against a mark or a smudge."""
    characters = sum(character.isalnum() for character in piece.text or "")
    return characters >= 3 or (characters > 0 and piece.confidence > 0.5)


def _is_print(piece: Piece, size: float) -> bool:
    """Whether a piece is clear enough to make a row on its own."""
    characters = sum(character.isalnum() for character in piece.text or "")
    width, height = piece.box[2] - piece.box[0], piece.box[3] - piece.box[1]
    if characters == 1:
        return piece.confidence > 0.9 and 0.6 * size < height < 1.3 * size and width > 0.25 * size
    return characters >= 4 or (characters >= 2 and piece.confidence > 0.6)


def _without_intruders(pieces: list[Piece], size: float) -> list[Piece]:
    """Drops a lone glyph that reaches into a longer or surer text of its column: it cannot be an entry."""
    boxes = bx.as_boxes([piece.box for piece in pieces])
    columns = np.array([(piece.first, piece.last, piece.vertical) for piece in pieces]).reshape(-1, 3)
    weight = np.array([min(len(piece.text or ""), 2) + piece.confidence for piece in pieces])
    kept = []
    for index, piece in enumerate(pieces):
        if len(piece.text or "") == 1:
            rivals = (columns[:, 0] <= piece.last) & (columns[:, 1] >= piece.first) & (columns[:, 2] == 0)
            reach = min(0.25 * size, 0.6 * (piece.box[3] - piece.box[1]))
            if (rivals & (weight > weight[index]) & (bx.y_overlap(boxes, *piece.box[1::2]) > reach)).any():
                continue
        kept.append(piece)
    return kept


def _without_dirt(layout: Layout) -> Layout:
    columns = len(layout.dividers) + 1
    pieces = []
    read = _lines(_without_intruders([piece for piece in layout.pieces if piece.text], layout.size))
    for line in read:
        texts = sum(_is_text(piece) for piece in line)
        dots = sum(piece.text == DOT for piece in line)
        marks = sum(piece.text in (DITTO, *DASHES) for piece in line)
        smudge = len(line) <= max(1, 0.15 * columns) and not any(_is_print(p, layout.size) for p in line)
        if (texts and not smudge) or (
            marks >= max(2, 0.5 * columns) and not _is_crowded(line, read, layout.size)
        ):
            pieces += [piece for piece in line if piece.text != DOT or dots >= max(2, 0.25 * columns)]
    pieces = _without_far_specks(pieces, layout.size)
    _one_kind_of_dash(pieces)
    # Fused ditto marks look like blots; they count where a column has several.
    dittos = Counter(piece.first for piece in pieces if piece.text == DITTO)
    pieces = [p for p in pieces if p.text != DITTO or p.confidence > 0.8 or dittos[p.first] > 1]

    lines = len(_lines(pieces))
    kept = [column for column in range(columns) if _is_column(layout, pieces, column, lines)]
    if len(kept) < 2:
        return replace(layout, pieces=[])
    first, last = kept[0], kept[-1]
    pieces = [piece for piece in pieces if piece.last >= first and piece.first <= last]
    for piece in pieces:
        piece.first, piece.last = max(piece.first, first) - first, min(piece.last, last) - first
    box = (round(layout.edges[first]), layout.box[1], round(layout.edges[last + 1]), layout.box[3])
    return replace(layout, box=box, dividers=layout.dividers[first:last], pieces=pieces)


def _is_crowded(line: list[Piece], lines: list[list[Piece]], size: float) -> bool:
    """Whether a line of marks is too close to text to be a row: it is what is left of a rule."""
    return any(abs(other[0].y - line[0].y) < size and any(map(_is_text, other)) for other in lines)


def _without_far_specks(pieces: list[Piece], size: float) -> list[Piece]:
    """Drops a first or last line of a few single marks that is far from the others."""
    lines = _lines(pieces)
    for end, inner in ((0, 1), (-1, -2)):
        while len(lines) > 2 and len(lines[end]) < 0.5 * len(lines[inner]):
            far = abs(lines[end][0].y - lines[inner][0].y) > 3.5 * size
            if not far or any(len(piece.text or "") > 1 for piece in lines[end]):
                break
            lines.pop(end)
    return [piece for line in lines for piece in line]


def _one_kind_of_dash(pieces: list[Piece]) -> None:
    """The lone dashes of a table are one sort, though their widths scatter."""
    dashes = [piece for piece in pieces if piece.text in DASHES]
    for usual, _ in Counter(piece.text for piece in dashes).most_common(1):
        for piece in dashes:
            piece.text = usual


def _is_column(layout: Layout, pieces: list[Piece], column: int, lines: int) -> bool:
    """Whether an outer column belongs to the table, and is not a margin with a gutter's shadow or a note."""
    own = [piece for piece in pieces if piece.first == piece.last == column]
    clear = [
        p
        for p in own
        if _is_text(p) and p.confidence > 0.8 and (len(p.glyphs) > 1 or p.text not in ("1", "I", "l"))
    ]
    middle = (layout.edges[column] + layout.edges[column + 1]) / 2
    rules = layout.level_rules
    under_rules = (
        (rules[:, 0] < middle) & (rules[:, 2] > middle) & (bx.widths(rules) > 8 * layout.size)
    ).sum() >= 2
    long = sum(len(piece.text or "") > 4 for piece in own)
    dashes = sum(piece.text in DASHES for piece in own)
    if under_rules and (any(len(piece.text or "") > 1 for piece in clear) or long):
        return True
    return len(clear) + long + dashes >= max(0.4 * len(own), min(2, 0.12 * lines), 1)


def _is_table(layout: Layout, lines: list[list[Piece]]) -> bool:
    """Prose with rivers, lists and hatched drawings can line up too; they have no columns of figures."""
    pieces = layout.pieces
    full = [line for line in lines if len(line) > 1]
    if len(full) < 2:
        return False
    clear = [piece for piece in pieces if piece.confidence ** (1 / len(piece.text or " ")) > 0.8]
    if len(clear) < 0.5 * len(pieces) or sum(_is_text(piece) for piece in clear) < 4:
        return False
    ruled = any(len(divider.rules) for divider in layout.dividers) or len(layout.wide_rules) >= 2
    single = [piece for piece in pieces if piece.first == piece.last]
    entries = Counter(piece.first for piece in single)
    figures = Counter(
        piece.first for piece in single if is_figure(piece.text or "") and piece.confidence > 0.5
    )
    numeric = [column for column, count in figures.items() if count >= max(2, 0.5 * entries[column])]
    if ruled:
        return bool(numeric) or len(single) > 0.8 * len(pieces)
    if numeric and numeric != [0]:
        return len(full) >= 3 or len(numeric) >= 2
    filled = len(single) / (len(lines) * (len(layout.dividers) + 1))
    return len(full) >= 4 and filled > 0.85 and np.median([len(piece.text or "") for piece in pieces]) < 18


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
