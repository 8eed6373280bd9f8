"""Grouping a page's marks into phrases, and telling the lines of paragraphs from the rest."""

import re
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from braketables.read.scan import boxes as bx
from braketables.read.scan.boxes import Array
from braketables.read.scan.structure.ink import Ink
from braketables.read.scan.text.line import Line, Text
from braketables.read.scan.text.reader import Reader

# Gaps up to the first are letter spacing. From the second, not even justified prose has them.
_LETTER_GAP, _WIDE_GAP = 0.36, 2.8
# A gap between those parts two phrases at a tab stop: where so many gaps, each so wide, end at one x to
# within so much. Spaces in prose line up by chance, but seldom so often or so widely.
_TAB_STOPS = ((5, 0.0, 0.18), (3, 1.0, 0.2), (2, 1.7, 1.2))
# How far down the next word of a tab stop may stand.
_TAB_REACH = 4
# A table's type may be so much smaller than the page's that its letters are only this high.
_SMALLEST_TYPE = 0.38
# A comma may be as high as those, but is within this width and height.
_COMMA = (0.29, 0.6)
# So may a fat leader dot, up to this size. It fills this share of its box.
_FAT_DOT, _ROUND = 0.52, 0.68
# Narrower marks that stand alone are bits of rule more often than letters, and so are slender ones from the
# first height. Those over the second are drawings.
_HAIRLINE, _TALL, _TALLEST = 0.16, 1.3, 3
# A paragraph has at least this many lines of this width, which end within this distance of each other.
_PARAGRAPH_LINES, _PARAGRAPH_WIDTH, _JUSTIFIED = 3, 11, 0.6
# Tab stops may run on from a table into a few lines of prose, but not into this share of them.
_TABBED = 0.7
# More lines than this are never labels.
_LABEL_LINES = 12
# Lines this wide are a paragraph even if their ends are ragged.
_RAGGED_WIDTH = 32
# The deepest indent of a paragraph, and the most white between its lines.
_INDENT, _LEADING = 4, 1.6
# The next line of prose is no farther down than this many times the distance between the lines so far.
_PITCH_SLACK = 1.2
# Dirt at the sheet's edge is narrower than this. A number out there is read with this confidence, and no
# more labels than so many stand between the rows.
_WIDEST_DIRT, _LEGIBLE, _FEW_LABELS = 4, 0.7, 6
# This much of a phrase shows whether it is words or numbers, and this many phrases show it for a line.
_GLANCE_WIDTH, _GLANCE_COUNT = 6, 6
# Phrases whose centres are closer than this, up or down, are on one line.
SAME_LINE = 0.5


@dataclass(frozen=True)
class Phrases:
    """`prose` marks the phrases that belong to paragraphs."""

    boxes: Array
    prose: Array


def find_phrases(ink: Ink, reader: Reader, is_text: Callable[[Array], Array]) -> Phrases:
    """`is_text` says of boxes whether they look like text."""
    size, step = ink.size, ink.size / 6
    solid = (ink.heights > _SMALLEST_TYPE) & (ink.widths > _HAIRLINE) & (ink.heights < _TALLEST)
    solid &= (ink.heights > _COMMA[1]) | (ink.widths > _COMMA[0])
    solid &= (ink.heights < _TALL) | (ink.widths > _COMMA[0])
    solid &= (np.maximum(ink.widths, ink.heights) > _FAT_DOT) | (
        ink.areas < _ROUND * size**2 * ink.widths * ink.heights
    )
    letters, small = ink.boxes[solid], ink.boxes[~solid & (ink.heights < 1.2)]
    if not len(letters):
        return Phrases(letters, np.zeros(0, dtype=bool))
    # A point, a dash or a hairline widens the letter before it, so that it does not leave a gap in its word.
    before = bx.first_hit(bx.paint(letters, step), step, small[:, 0] + step, small[:, 1], -_LETTER_GAP * size)
    np.maximum.at(letters[:, 2], before[before >= 0], small[before >= 0, 2])
    words = bx.hulls(letters, bx.chain(letters, _LETTER_GAP * size, step, ink.upright_rules))
    loose = bx.chain(words, _WIDE_GAP * size, step, ink.upright_rules)
    tight = bx.chain(words, _WIDE_GAP * size, step, np.vstack([ink.upright_rules, _tab_stops(words, size)]))
    # A stray tab stop does not break a line of a paragraph.
    parts = np.bincount(loose[np.unique(tight, return_index=True)[1]], minlength=loose.max() + 1)
    lines = np.flatnonzero(parts <= 2)
    whole = lines[_is_prose(bx.hulls(words, loose)[lines], size, parts[lines] > 1)]
    boxes = bx.hulls(
        words, np.unique(np.where(np.isin(loose, whole), -1 - loose, tight), return_inverse=True)[1]
    )
    boxes = boxes[~_is_dirt(boxes, ink, is_text(boxes), reader)]
    return Phrases(boxes, _is_prose(boxes, size, np.zeros(len(boxes), dtype=bool)))


def in_lines(boxes: Array, size: float) -> list[Array]:
    """The boxes line by line from the top, each line from the left."""
    y = bx.y_centres(boxes)
    order = np.argsort(y, kind="stable")
    y = y[order]
    lines, start = [], 0
    while start < len(order):
        # Measured from the middle of the line so far, so that stray marks cannot chain two lines.
        end = int(np.searchsorted(y, y[start] + SAME_LINE * size))
        end = int(np.searchsorted(y, y[(start + end) // 2] + SAME_LINE * size))
        line = boxes[order[start:end]]
        lines.append(line[np.argsort(line[:, 0], kind="stable")])
        start = end
    return lines


def word_share(ink: Ink, reader: Reader, phrases: Array) -> float:
    """The share of words, as against numbers, in a sample of the phrases."""
    texts = _glance(ink, reader, phrases)
    legible = [each.text for each in texts if any(map(str.isalnum, each.text))]
    # A glance gives one letter for a whole word. "No. 12" counts as words, and "12 t" as a number.
    words = [bool(re.match(r"\W*[^\W\d]", text)) or sum(map(str.isalpha, text)) > 1 for text in legible]
    return sum(words) / max(len(words), 1)


def _glance(ink: Ink, reader: Reader, phrases: Array) -> list[Text]:
    """A quick reading of the middles of a sample of the phrases."""
    sample = phrases[:: len(phrases) // _GLANCE_COUNT + 1]
    surplus = (bx.widths(sample) - round(_GLANCE_WIDTH * ink.size)).clip(0) // 2
    middles = sample + np.outer(surplus, [1, 0, -1, 0])
    crops = [ink.unruled[top:bottom, left:right] for left, top, right, bottom in middles.tolist()]
    return reader.glance([Line(crop, ink.size, len(crop) / 2) for crop in crops])


def _tab_stops(words: Array, size: float) -> Array:
    """A wall in each gap between words whose left or right side lines up with enough others."""
    step = size / 4
    canvas = bx.paint(words, step)
    walls = []
    for side, outward in ((0, -1), (2, 1)):
        edge = words[:, side]
        beside = bx.first_hit(canvas, step, edge, bx.y_centres(words), outward * _WIDE_GAP * size)
        gap = np.where(beside >= 0, abs(words[beside, 2 - side] - edge) / size, _WIDE_GAP)
        inside = edge - outward * np.minimum(bx.widths(words) / 2, size)
        below = bx.first_hit(canvas.T, step, words[:, 3], inside, _TAB_REACH * size)
        stops = np.zeros(len(words), dtype=bool)
        for count, width, slack in _TAB_STOPS:
            aligned = (below >= 0) & (abs(edge - edge[below]) <= slack * size)
            aligned &= np.minimum(gap, gap[below]) >= width
            group = bx.link(len(words), np.flatnonzero(aligned), below[aligned])
            stops |= np.bincount(group)[group] >= count
        stops &= beside >= 0
        x = (edge[stops] + words[beside[stops], 2 - side]) // 2
        walls.append(np.column_stack([x, words[stops, 1], x, words[stops, 3]]))
    return np.vstack(walls)


def _is_dirt(boxes: Array, ink: Ink, is_text: Array, reader: Reader) -> Array:
    """Which phrases lie to the side of the page's text, in a strip that is neither seen nor read as text."""
    wide = boxes[is_text & (bx.widths(boxes) > _WIDEST_DIRT * ink.size)]
    if len(wide) < _PARAGRAPH_LINES:
        return np.zeros(len(boxes), dtype=bool)
    wide = np.vstack([wide, ink.level_rules])
    # The second outermost, because one blot may be wide.
    dirt = bx.x_overlap(boxes, np.sort(wide[:, 0])[1], np.sort(wide[:, 2])[-2]) <= 0
    strips = bx.runs(bx.coverage(boxes[dirt], int(boxes[:, 2].max())) > 0)
    outside, y = np.flatnonzero(dirt), bx.y_centres(boxes)
    # Specks can pass for single characters, but a whole column of those would be in line with the rows.
    astray = (abs(y[dirt, None] - y[~dirt]) > SAME_LINE * ink.size).all(axis=1)
    astray &= bx.widths(boxes[dirt]) < ink.size
    for strip in bx.members(np.searchsorted(strips[:, 1], boxes[outside, 2])):
        own = outside[strip]
        # To lose a column is worse than to keep dirt, so either the map or a reading can save it.
        kept = np.average(is_text[own], weights=bx.widths(boxes[own]) * bx.heights(boxes[own])) > 0.5
        kept = kept or np.mean([_is_legible(each) for each in _glance(ink, reader, boxes[own])]) > 0.5
        dirt[own] = not kept or (len(own) > _FEW_LABELS and astray[strip].mean() >= 0.5)
    return dirt


def _is_legible(number: Text) -> bool:
    return number.confidence > _LEGIBLE and any(map(str.isdigit, number.text))


def _is_prose(boxes: Array, size: float, tabbed: Array) -> Array:
    is_wide = bx.widths(boxes) > _PARAGRAPH_WIDTH * size
    wide = boxes[is_wide]
    upper, lower = wide[:, None], wide[None]
    ragged = np.minimum.outer(bx.widths(wide), bx.widths(wide)) > _RAGGED_WIDTH * size
    follows = bx.between((lower[..., 1] - upper[..., 3]) / size, -SAME_LINE, _LEADING)
    follows &= abs(upper[..., 0] - lower[..., 0]) < _INDENT * size
    follows &= abs(upper[..., 2] - lower[..., 2]) < np.where(ragged, 2 * _INDENT, _JUSTIFIED) * size
    prose = np.zeros(len(boxes), dtype=bool)
    for own in bx.members(bx.link(len(wide), *np.nonzero(follows))):
        paragraph = bx.hull(wide[own])
        # Two lines will do if they are long and justified, as those of a title seldom are.
        long = bx.widths(wide[own]).min() > _RAGGED_WIDTH * size and np.ptp(wide[own, 2]) < _JUSTIFIED * size
        flush = wide[own[wide[own, 1].argmax()], 0] - paragraph[0] < _JUSTIFIED * size
        if len(own) < _PARAGRAPH_LINES - (long and flush) or tabbed[is_wide][own].mean() > _TABBED:
            continue
        # Long labels may be justified too, but the numbers beside them stand level with their lines.
        beside = (bx.x_overlap(boxes, *paragraph[::2]) < 0) & (bx.y_overlap(boxes, *paragraph[1::2]) > 0)
        y, lines = bx.y_centres(boxes), bx.inside(boxes, paragraph)
        level = abs(y[beside & ~is_wide, None] - y[lines]).min(axis=1) < SAME_LINE * size * 0.7
        if len(level) > 1 and level.mean() > 0.8 and len(own) <= _LABEL_LINES:
            continue
        prose |= _with_neighbours(boxes, lines, size)
    return prose


def _with_neighbours(boxes: Array, lines: Array, size: float) -> Array:
    """A paragraph's `lines`, with its last one and the short paragraphs that follow in the same measure."""
    left, _, right, _ = bx.hull(boxes[lines])
    y, full = bx.y_centres(boxes), abs(boxes[:, 2] - right) < 2 * _JUSTIFIED * size
    flush = abs(boxes[:, 0] - left) < _JUSTIFIED * size
    indented = bx.between(boxes[:, 0], left, left + 2 * _INDENT * size) & full
    wide = np.flatnonzero(lines & (bx.widths(boxes) > _PARAGRAPH_WIDTH * size))
    pitch, last = np.median(np.diff(np.sort(y[wide]))), wide[y[wide].argmax()]
    while True:
        # A short line is prose only if it ends a paragraph.
        fits = indented | (flush & (full | full[last]))
        following = np.flatnonzero(fits & bx.between(y - y[last], pitch / 2, _PITCH_SLACK * pitch))
        if not len(following):
            return lines | bx.inside(boxes, bx.hull(boxes[lines]))
        last = following[0]
        lines[last] = True
