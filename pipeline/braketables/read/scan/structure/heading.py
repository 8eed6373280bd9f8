"""A table's heading: where it ends, and its cells of several lines, rows and columns."""

from itertools import product

import numpy as np

from braketables.read.scan import boxes as bx
from braketables.read.scan.structure.drafts import Draft
from braketables.read.scan.structure.layout import Layout
from braketables.read.scan.structure.pieces import Piece
from braketables.read.scan.text.habits import is_figure, is_word


def heading_end(layout: Layout, lines: list[list[Piece]]) -> float:
    """The level below which the body begins."""
    figures = np.zeros(len(layout.edges))
    entries = np.zeros(len(layout.edges))
    for piece in (piece for line in lines[len(lines) // 3 :] for piece in line):
        figures[piece.first] += is_figure(piece.text or "")
        entries[piece.first] += is_figure(piece.text or "") or is_word(piece.text or "")

    def is_data(line: list[Piece]) -> bool:
        numeric = [p for p in line if figures[p.first] > 0.5 * entries[p.first] and not p.vertical]
        words = sum(is_word(piece.text or "") for piece in numeric)
        numbers = sum(is_figure(piece.text or "") and piece.first == piece.last for piece in numeric)
        return numbers >= min(2, len(line)) and words <= 0.2 * numbers

    widest = max(len(line) for line in lines)
    data = [line[0].y for line in lines if is_data(line) and len(line) > min(1, widest - 2)]
    rules = layout.wide_rules[(layout.wide_rules > lines[0][0].y) & (layout.wide_rules < lines[-1][0].y)]
    full = [line[0].y for line in lines if is_data(line) and len(line) > 0.6 * widest]
    if len(rules) and sum(y < rules[0] for y in full) < 2:
        below = [y for y in data if y > rules[0]]
        if below or sum(line[0].y < rules[0] for line in lines) <= 4:
            return float(_last_head_rule(layout, lines, rules[rules < below[0]] if below else rules[:1]))
    above = [line for line in lines if data and line[0].y < data[0]]
    # A lone entry in the stub opens the body, unless it hangs centred under a heading.
    while above and len(above[-1]) == 1 and above[-1][0].first == 0:
        if any(
            abs(p.middle - above[-1][0].middle) < 0.5 * layout.size for line in above[-3:-1] for p in line
        ):
            break
        above.pop()
    return max(piece.y for piece in above[-1]) + 0.3 * layout.size if 0 < len(above) <= 8 else -np.inf


def _last_head_rule(layout: Layout, lines: list[list[Piece]], rules: bx.Array) -> float:
    """A title between two rules, under the column heads, opens a section of the body."""
    while len(rules) > 1:
        between = [line for line in lines if rules[-2] < line[0].y < rules[-1]]
        if any(len(line) > 1 for line in between):
            break
        rules = rules[:-1]
    return float(rules[-1])


def heading_cells(layout: Layout, pieces: list[Piece], end: float) -> list[Draft]:
    for piece in pieces:
        if not piece.vertical:
            _widen(layout, piece, pieces, end)
    drafts: list[Draft] = []
    for piece in sorted(pieces, key=lambda p: (p.y, p.box[0]) if not p.vertical else (np.inf, p.box[0])):
        new = Draft.of(piece)
        above = [draft for draft in drafts if draft.shares_columns(new)]
        if piece.vertical:
            above = [
                draft
                for draft in above
                if bx.y_overlap(bx.as_boxes([draft.box]), *piece.box[1::2]) > -layout.size
            ]
        nearest = max(above, key=lambda draft: draft.box[3], default=None)
        if nearest and _runs_on(layout, nearest, new):
            nearest.pieces.append(piece)
            nearest.first, nearest.last = min(nearest.first, new.first), max(nearest.last, new.last)
        else:
            drafts.append(new)
    _place_in_rows(layout, drafts)
    return drafts


def _rules_between(layout: Layout, x: float, top: float, bottom: float) -> bx.Array:
    rules = layout.level_rules
    y = bx.y_centres(rules)
    return rules[(y > top) & (y < bottom) & (rules[:, 0] < x) & (rules[:, 2] > x)]


def _widen(layout: Layout, piece: Piece, pieces: list[Piece], end: float) -> None:
    """Gives a heading all the columns over which it is centred or boxed."""
    size, edges = layout.size, layout.edges
    y = np.array([piece.y])
    walls = [True, *(bool(divider.is_ruled_at(y, 0)[0]) for divider in layout.dividers), True]
    beside = [
        p
        for p in pieces
        if p is not piece and min(p.box[3], piece.box[3]) - max(p.box[1], piece.box[1]) > -0.2 * size
    ]
    taken = {column for other in beside for column in range(other.first, other.last + 1)}
    first, last = piece.first, piece.last
    while not walls[first] and first - 1 not in taken:
        first -= 1
    while not walls[last + 1] and last + 1 not in taken:
        last += 1
    under = _rules_between(layout, piece.middle, piece.y, end - 0.8 * size)
    spans = piece.last > piece.first
    boxed = walls[first] and walls[last + 1] and (first, last) != (0, len(edges) - 2) and any(walls[1:-1])
    if boxed and (spans or len(under) or abs((edges[first] + edges[last + 1]) / 2 - piece.middle) < size):
        piece.first, piece.last = first, last
        return
    if not spans and not len(under):
        return
    if len(under) and bx.widths(under).min() < 0.9 * (edges[-1] - edges[0]):
        rule = under[under[:, 1].argmin()]
        covered = [c for c in range(first, last + 1) if rule[0] < (edges[c] + edges[c + 1]) / 2 < rule[2]]
        piece.first, piece.last = min([piece.first, *covered]), max([piece.last, *covered])
        return
    centred = [
        (b - a, a, b)
        for a, b in product(range(first, piece.first + 1), range(piece.last, last + 1))
        if abs((edges[a] + edges[b + 1]) / 2 - piece.middle) < 0.7 * size
    ]
    if centred:
        _, piece.first, piece.last = max(centred)


def _runs_on(layout: Layout, upper: Draft, lower: Draft) -> bool:
    """Whether `lower` is the next line of the cell `upper`."""
    one, other = upper.pieces[-1], lower.pieces[0]
    if len(_rules_between(layout, other.middle, min(one.y, other.y), max(one.y, other.y))):
        return False
    if (upper.first, upper.last) == (lower.first, lower.last):
        return True
    centred = abs(one.middle - other.middle) < layout.size
    return centred and is_word(lower.text) and (lower.last > lower.first or upper.text.endswith("-"))


def _place_in_rows(layout: Layout, drafts: list[Draft]) -> None:
    """A cell takes the row below the cells above it, or that of its neighbours, and the room that is free."""
    drafts.sort(key=lambda draft: draft.box[1])
    figures = {draft: draft.box[3] for draft in drafts if is_figure(draft.text)}
    for _ in range(2):
        for index, draft in enumerate(drafts):
            rows = [other.top + 1 for other in drafts[:index] if other.shares_columns(draft)]
            if draft in figures:
                # A numbered column that a spanning heading just misses belongs with its neighbours.
                rows += [
                    other.top
                    for other, foot in figures.items()
                    if abs(foot - figures[draft]) < 0.5 * layout.size
                ]
            draft.top = max(rows, default=0)
    height = max((draft.top for draft in drafts), default=0)
    for index, draft in enumerate(drafts):
        below = [other.top - 1 for other in drafts[index + 1 :] if other.shares_columns(draft)]
        draft.bottom = max(draft.top, min([height, *below]))
