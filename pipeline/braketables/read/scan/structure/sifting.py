"""Once the pieces are read: dropping dirt and stray text, and refusing what is no table."""

import re
from collections import Counter, defaultdict
from dataclasses import replace
from itertools import groupby

import numpy as np

from braketables.read.scan import boxes as bx
from braketables.read.scan.structure.layout import Layout
from braketables.read.scan.structure.pieces import DASHES, DITTO, DOT, Piece
from braketables.read.scan.text.habits import is_figure, is_word

_DITTO_READINGS = re.compile(r"""[nu»«"'“”,]{0,2}|,,|11|77|99|22""")


def by_line(pieces: list[Piece]) -> list[list[Piece]]:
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
    in_line = Counter(piece.y for piece in pieces)
    kept = []
    for index, piece in enumerate(pieces):
        slight = (
            piece.box[2] - piece.box[0] < 0.5 * size
            or not (piece.text or "").isalnum()
            or in_line[piece.y] < 2
        )
        if len(piece.text or "") == 1 and slight:
            rivals = (columns[:, 0] <= piece.last) & (columns[:, 1] >= piece.first) & (columns[:, 2] == 0)
            reach = min(0.25 * size, 0.6 * (piece.box[3] - piece.box[1]))
            if (rivals & (weight > weight[index]) & (bx.y_overlap(boxes, *piece.box[1::2]) > reach)).any():
                continue
        kept.append(piece)
    return kept


def _without_squeezed(pieces: list[Piece], size: float) -> list[Piece]:
    """Drops a mark or smudge that stands closer to an entry of its column than rows do."""
    clear = {piece for piece in pieces if _is_print(piece, size) and not piece.heading}
    levels = defaultdict(list)
    for piece in sorted(clear, key=lambda piece: piece.y):
        levels[piece.first].append(piece.y)
    steps = np.concatenate([[], *(np.diff(own) for own in levels.values())])
    if len(steps) < 4:
        return pieces
    reach = 0.7 * np.percentile(steps, 25)
    return [
        piece
        for piece in pieces
        if piece in clear
        or piece.heading
        or not any(0 < abs(y - piece.y) < reach for y in levels[piece.first])
    ]


def without_spurious_dividers(layout: Layout) -> Layout:
    """Joins the columns on both sides of each white channel that the text shows to be none."""
    for index in range(len(layout.dividers) - 1, -1, -1):
        divider = layout.dividers[index]
        if len(divider.rules) or not _is_spurious(layout, index):
            continue
        pieces: list[Piece] = []
        for piece in (piece for line in by_line(layout.pieces) for piece in line):
            piece.first, piece.last = piece.first - (piece.first > index), piece.last - (piece.last > index)
            if pieces and (pieces[-1].y, pieces[-1].last) == (piece.y, piece.first):
                pieces[-1] = pieces[-1].followed_by(piece)
            else:
                pieces.append(piece)
        layout = replace(layout, dividers=[d for d in layout.dividers if d is not divider], pieces=pieces)
    return layout


def _is_spurious(layout: Layout, index: int) -> bool:
    before, after = (
        [p for p in layout.pieces if p.first == p.last == at and (_is_text(p) or p.text in DASHES)]
        for at in (index, index + 1)
    )
    if not before or not after:
        return 0 < index + (not after) < len(layout.dividers)
    # On a typewriter the space in a label such as "Kbr 10" is as wide as a narrow channel.
    usual = np.median([divider.gap for divider in layout.dividers])
    narrow = layout.dividers[index].gap <= min(1.5 * layout.size, 0.6 * usual)
    return bool(narrow and np.mean([is_word(piece.text or "") for piece in before]) >= 0.8)


def without_dirt(layout: Layout) -> Layout:
    columns = len(layout.dividers) + 1
    pieces = []
    _find_dittos(layout.pieces, layout.size)
    legible = _without_intruders([piece for piece in layout.pieces if piece.text], layout.size)
    read = by_line(_without_squeezed(legible, layout.size))
    for line in read:
        texts = sum(_is_text(piece) for piece in line)
        dots = sum(piece.text == DOT for piece in line)
        marks = sum(piece.text in (DITTO, *DASHES) for piece in line)
        smudge = len(line) <= max(1, 0.15 * columns) and not any(_is_print(p, layout.size) for p in line)
        if (texts and not smudge) or (
            marks >= max(2, 0.5 * columns) and not _is_crowded(line, read, layout.size)
        ):
            pieces += [piece for piece in line if piece.text != DOT or dots >= max(2, 0.25 * columns)]
    pieces = _without_notes(layout, _without_far_specks(pieces, layout.size))
    _one_kind_of_dash(pieces)
    # Fused ditto marks look like blots; they count where they can stand for something.
    figures = bx.as_boxes([piece.box for piece in pieces if _is_text(piece)])
    pieces = [
        p
        for p in pieces
        if p.text != DITTO or p.confidence > 0.8 or _repeats(p, figures, pieces, layout.size)
    ]

    lines = len(by_line(pieces))
    kept = [column for column in range(columns) if _is_column(layout, pieces, column, lines)]
    if len(kept) < 2:
        return replace(layout, pieces=[])
    first, last = kept[0], kept[-1]
    pieces = [piece for piece in pieces if piece.last >= first and piece.first <= last]
    for piece in pieces:
        piece.first, piece.last = max(piece.first, first) - first, min(piece.last, last) - first
    box = (round(layout.edges[first]), layout.box[1], round(layout.edges[last + 1]), layout.box[3])
    return replace(layout, box=box, dividers=layout.dividers[first:last], pieces=pieces)


def _find_dittos(pieces: list[Piece], size: float) -> None:
    """A large ditto mark passes for a letter, and the network has no good name for it."""
    for piece in pieces:
        small = piece.box[3] - piece.box[1] < 0.68 * size and 0.3 * size < piece.box[2] - piece.box[0] < size
        if small and not piece.heading and _DITTO_READINGS.fullmatch(piece.text or ""):
            sure = piece.text == DITTO and piece.confidence > 0.8
            piece.text, piece.confidence, piece.alternatives = DITTO, 0.9 if sure else 0.7, ()


def _repeats(ditto: Piece, texts: bx.Array, pieces: list[Piece], size: float) -> bool:
    above = (bx.x_overlap(texts, ditto.box[0], ditto.box[2]) > 0) & (texts[:, 3] < ditto.box[1])
    close = (above & (texts[:, 3] > ditto.y - 3 * size)).any()
    return bool(
        close or (above.any() and sum(p.text == DITTO and p.first == ditto.first for p in pieces) > 1)
    )


def _is_crowded(line: list[Piece], lines: list[list[Piece]], size: float) -> bool:
    """Whether a line of marks is too close to text to be a row: it is what is left of a rule."""
    return any(abs(other[0].y - line[0].y) < size and any(map(_is_text, other)) for other in lines)


def _without_far_specks(pieces: list[Piece], size: float) -> list[Piece]:
    """Drops a first or last line of a few single marks that is far from the others."""
    lines = by_line(pieces)
    for end, inner in ((0, 1), (-1, -2)):
        while len(lines) > 2 and len(lines[end]) < 0.5 * len(lines[inner]):
            far = abs(lines[end][0].y - lines[inner][0].y) > 3.5 * size
            if not far or any(len(piece.text or "") > 1 for piece in lines[end]):
                break
            lines.pop(end)
    return [piece for line in lines for piece in line]


def _without_notes(layout: Layout, pieces: list[Piece]) -> list[Piece]:
    """Drops the lines of running text at the foot that no rule encloses."""
    lines = by_line(pieces)
    numeric = _numeric_columns(pieces)
    while len(lines) > 2 and not (layout.wide_rules > lines[-1][0].y).any():
        last = lines[-1]
        figures = any(is_figure(piece.text or "") and piece.first == piece.last for piece in last)
        words = [piece for piece in last if is_word(piece.text or "")]
        spans = any(piece.last > piece.first for piece in words)
        misplaced = len(words) > 1 and sum(piece.first in numeric for piece in words) >= 0.5 * len(last)
        if figures or not (spans or misplaced):
            break
        lines.pop()
    return [piece for line in lines for piece in line]


def _one_kind_of_dash(pieces: list[Piece]) -> None:
    """The lone dashes of a table are one sort, though their widths scatter."""
    dashes = [piece for piece in pieces if piece.text in DASHES]
    for usual, _ in Counter(piece.text for piece in dashes).most_common(1):
        for piece in dashes:
            piece.text, piece.confidence = usual, 0.995 if len(dashes) > 2 else piece.confidence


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
    inward = layout.dividers[0 if column == 0 else -1]
    boxed = bx.heights(inward.rules).sum() > 0.25 * (layout.box[3] - layout.box[1]) and column in (
        0,
        len(layout.dividers),
    )
    boxed &= layout.edges[column + 1] - layout.edges[column] > 2.2 * layout.size
    if under_rules and (boxed or any(len(piece.text or "") > 1 for piece in clear) or long):
        return True
    return len(clear) + long + dashes >= max(0.4 * len(own), min(2, 0.12 * lines), 1)


def _numeric_columns(pieces: list[Piece]) -> list[int]:
    single = [piece for piece in pieces if piece.first == piece.last and piece.text not in (DITTO, *DASHES)]
    entries = Counter(piece.first for piece in single)
    figures = Counter(
        piece.first for piece in single if is_figure(piece.text or "") and piece.confidence > 0.5
    )
    return [column for column, count in figures.items() if count >= max(2, 0.5 * entries[column])]


def is_table(layout: Layout, lines: list[list[Piece]]) -> bool:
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
    numeric = _numeric_columns(pieces)
    if ruled:
        return bool(numeric) or len(single) > 0.8 * len(pieces)
    if numeric and numeric != [0]:
        return len(full) >= 3 or len(numeric) >= 2
    filled = len(single) / (len(lines) * (len(layout.dividers) + 1))
    return len(full) >= 4 and filled > 0.85 and np.median([len(piece.text or "") for piece in pieces]) < 18
