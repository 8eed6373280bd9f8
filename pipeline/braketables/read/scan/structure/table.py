"""Reading one table: the steps from a region of the page to its cells."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from braketables.read.grid import Box, Cell
from braketables.read.scan import boxes as bx
from braketables.read.scan.boxes import Array
from braketables.read.scan.page.paper import type_size
from braketables.read.scan.structure.cells import finished
from braketables.read.scan.structure.columns import Separator, find_separators, glance, phrases_of
from braketables.read.scan.structure.entries import doubt_stray_ink, entries_of, settle_leading_points
from braketables.read.scan.structure.framework import Framework, wide_rules
from braketables.read.scan.structure.heading import heading_cells, heading_end, widen
from braketables.read.scan.structure.ink import Ink
from braketables.read.scan.structure.lines import find_levels, line_of_marks, parted_between_lines
from braketables.read.scan.structure.rows import body_cells
from braketables.read.scan.structure.rules import ColumnRule, without_braces, without_column_rules
from braketables.read.scan.structure.vertical import vertical_lines
from braketables.read.scan.structure.words import Word, WordFinder, joined
from braketables.read.scan.text.line import Line, Text
from braketables.read.scan.text.reader import Reader

# No mark of a table's text is taller than this, even if two lines touch.
_TALLEST = 6
# Ink of this area, in square sizes, could be a character.
_CHARACTER_INK = 0.1
# A table without rules or a column of numbers needs this many full rows, of entries this short on average.
_FULL_ROWS, _SHORT_ENTRY = 4, 12
# A column of numbers has this many, read with this confidence at a glance.
_FEWEST_NUMBERS, _LEGIBLE = 2, 0.5

# Gives the texts of a table's entries, from their pictures, their boxes and their quick readings.
Transcribe = Callable[[list[Line], Array, list[Text]], Sequence[Text]]


def read_table(
    page: Ink, box: Box, reader: Reader, transcribe: Transcribe, to_scan: Callable[[Array], Array]
) -> list[Cell]:
    """The cells in `box`, with boxes mapped by `to_scan`; none if what is there is not a table."""
    ink = _within(page, box)
    if not ink.size:
        return []
    ink, braces = without_braces(ink, box)
    turned_ink, turned = ink, vertical_lines(ink, reader)
    while True:
        level = np.setdiff1d(
            np.flatnonzero(turned_ink.heights < _TALLEST), [m for w in turned for m in w.marks]
        )
        ink = turned_ink[level]
        if len(levels := find_levels(ink)) < 2:
            return []
        ink, rules = without_column_rules(ink, levels)
        if len(levels := find_levels(ink)) < 2:
            return []
        ink = parted_between_lines(ink, levels)
        lines, strays = _phrases(ink, levels, rules, braces, reader)
        if len(lines) < 2:
            return []
        flat = [[joined(phrase) for phrase in line] for line in lines]
        end = heading_end(flat, wide_rules(ink.level_rules, box, ink.size), ink.size)
        count = sum(line[0].y < end for line in flat)
        margin = np.median([line[0].box[0] for line in flat[count:]])
        top = flat[count][0].y
        kept = [word for word in turned if word.y < top or word.x < margin]
        if len(kept) == len(turned):
            break
        turned = kept
    if turned and end == -np.inf and min(word.y for word in turned) < top:
        end = top - ink.size / 2
    over = [word for word in turned if word.y < end]
    separators = find_separators(flat[count:], [*flat[:count], over], rules, ink, reader)
    labels = [word for word in turned if word.y >= end]
    if labels and all(separator.x > margin for separator in separators):
        separators.insert(0, Separator(max(word.box[2] for word in labels)))
    frame = Framework(ink.size, box, separators, ink.level_rules, braces)
    entries = [entries_of(line, separators, ink, index < count) for index, line in enumerate(lines)]
    if not _is_table(frame, entries):
        return []
    for word in turned:
        word.first = word.last = sum(separator.x < word.x for separator in separators)
    body = [entry for line in entries[count:] for entry in line]
    settle_leading_points(body, ink)
    doubt_stray_ink(body, strays, braces, ink)

    unread = [entry for line in entries for entry in line if not entry.by_shape]
    pictures = [e.line(ink, e.first if e.y > end and e.first == e.last else None) for e in unread]
    pictures += [word.line(turned_ink) for word in turned]
    unread += turned
    texts = transcribe(pictures, bx.as_boxes([e.box for e in unread]), [e.text for e in unread])
    for entry, text in zip(unread, texts, strict=True):
        entry.text = text
    lost = [entry.box for entry in unread if not _has_content(entry)]
    lost += ink.boxes[strays[ink.areas[strays] > _CHARACTER_INK * ink.size**2]].tolist()

    entries = [kept for line in [*entries, turned] if (kept := [e for e in line if _has_content(e)])]
    heads = [entry for line in entries for entry in line if entry.y < end]
    drafts = heading_cells(frame, heads, end)
    if rows := [line for line in entries if line[0].y >= end and not line[0].vertical]:
        for line in rows:
            # A title in the body.
            if len(line) == 1 and line[0].first > 0 and line[0].is_text:
                widen(frame, line[0], line, -np.inf)
        labels = list(filter(_has_content, labels))
        drafts += body_cells(frame, rows, labels, max((draft.bottom + 1 for draft in drafts), default=0))
    return finished(drafts, frame.edges, bx.as_boxes(lost), ink.size, to_scan) if rows else []


def _within(page: Ink, box: Box) -> Ink:
    """The table's marks and rules, measured in its own type, which is often smaller than the page's."""
    ink = page[bx.inside(page.boxes, box)]
    level, upright = (
        rules[(bx.x_overlap(rules, box[0], box[2]) > 0) & (bx.y_overlap(rules, box[1], box[3]) > -reach)]
        for rules, reach in ((page.level_rules, 2 * page.size), (page.upright_rules, 0))
    )
    # Turned letters, and letters that have run together, would make the type seem larger.
    single = (
        bx.between(ink.widths / ink.heights, 0.3, 1)
        if (ink.widths < ink.heights).mean() > 0.3
        else ink.areas > 0
    )
    return replace(
        ink,
        size=type_size(ink.boxes[single], ink.areas[single], 70),
        level_rules=level,
        upright_rules=upright,
    )


def _phrases(
    ink: Ink, levels: Array, rules: list[ColumnRule], braces: Array, reader: Reader
) -> tuple[list[list[list[Word]]], Array]:
    """The words of each phrase of each line, and the marks that belong to no word and are no leaders."""
    line_of = line_of_marks(ink, levels)
    finder, x = WordFinder(ink, line_of), bx.x_centres(ink.boxes)
    lines = []
    for index, y in enumerate(levels.tolist()):
        walls = [rule.x for rule in rules if rule.runs_at(y, ink.size)]
        walls = sorted(walls + bx.x_centres(braces[bx.y_overlap(braces, y, y) == 0]).tolist())
        own = np.flatnonzero(line_of == index)
        compartments = bx.members(np.searchsorted(walls, x[own]))
        lines.append(([word for part in compartments for word in finder.words(own[part].tolist(), y)], walls))
    glance([word for words, _ in lines for word in words], ink, reader)
    strays = finder.strays + [m for words, _ in lines for w in words if not _has_content(w) for m in w.marks]
    phrases = [phrases_of([w for w in words if _has_content(w)], walls, ink.size) for words, walls in lines]
    return [line for line in phrases if line], np.array(strays, dtype=np.int64)


def _has_content(word: Word) -> bool:
    return bool(word.text.text.strip(" .,·…|"))


def _is_table(frame: Framework, lines: list[list[Word]]) -> bool:
    """Whether the entries are a table, rather than a formula, a drawing's labels or loose prose."""
    rows = [line for line in lines if len(line) > 1]
    if len(rows) < 2:
        return False
    entries = [entry for line in rows for entry in line if entry.first == entry.last]
    columns = len(frame.separators) + 1
    filled = np.bincount([entry.first for entry in entries], minlength=columns)
    legible = [entry.first for entry in entries if entry.is_figures and entry.text.confidence > _LEGIBLE]
    numbers = np.bincount(legible, minlength=columns)
    if (filled >= max(2, len(rows) / 2)).sum() < 2:
        return False
    if ((numbers >= max(_FEWEST_NUMBERS, len(lines) / 4)) & (numbers > filled / 2)).any():
        return True
    if np.median([entry.text.confidence for entry in entries]) < _LEGIBLE / 2:
        return False
    short = np.mean([entry.box[2] - entry.box[0] for entry in entries]) < _SHORT_ENTRY * frame.size
    full = sum(len(line) == columns for line in rows) >= max(_FULL_ROWS, 0.7 * len(lines))
    ruled = any(separator.rule for separator in frame.separators) and len(frame.level_rules) > 0
    return ruled or bool(short and full)
