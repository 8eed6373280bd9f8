"""Reading one table: the steps from a region of the page to its cells."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from braketables.read.grid import Box, Cell
from braketables.read.scan import boxes as bx
from braketables.read.scan.boxes import Array
from braketables.read.scan.structure.cells import Draft, finished
from braketables.read.scan.structure.columns import Separator, find_separators, phrases_of, unit_starts
from braketables.read.scan.structure.entries import entries_of
from braketables.read.scan.structure.framework import Framework, wide_rules
from braketables.read.scan.structure.heading import heading_cells, heading_end, widen
from braketables.read.scan.structure.ink import Ink
from braketables.read.scan.structure.lines import find_levels, line_of_marks, parted_between_lines
from braketables.read.scan.structure.loose_ink import CHARACTER_INK, account_for_ink
from braketables.read.scan.structure.rows import body_cells
from braketables.read.scan.structure.rules import ColumnRule, without_braces, without_column_rules
from braketables.read.scan.structure.table_ink import table_ink
from braketables.read.scan.structure.vertical import part_above, vertical_lines
from braketables.read.scan.structure.words import Word, WordFinder, glance, joined
from braketables.read.scan.text.line import Line, Text
from braketables.read.scan.text.reader import Reader

# No mark of a table's text is taller than this, even if several lines touch.
_TALLEST = 6
# Most digits and letters are wider than this, and most bits of rule are not.
_STOUT = 0.3
# A table without rules or a column of numbers needs this many full rows, of entries this short on average.
_FULL_ROWS, _SHORT_ENTRY = 4, 12
# A column of numbers has this many, read with this confidence at a glance.
_FEWEST_NUMBERS, _LEGIBLE = 2, 0.6

# Gives the texts of a table's entries, from their pictures, their boxes on the scan and their quick readings.
Transcribe = Callable[[list[Line], Array, list[Text]], Sequence[Text]]


@dataclass(frozen=True)
class _Lines:
    """A table's level text: the words of each phrase of each line. The first `heading` lines are its heading.

    `end` is the height at which the heading ends. `strays` are the marks of no word, rule or leader.
    """

    ink: Ink
    rules: list[ColumnRule]
    words: list[list[list[Word]]]
    phrases: list[list[Word]]
    strays: Array
    end: float
    heading: int

    @property
    def margin(self) -> float:
        """The x at which the body's lines begin."""
        return float(np.median([line[0].box[0] for line in self.phrases[self.heading :]]))


def read_table(
    page: Ink,
    box: Box,
    size: float,
    reader: Reader,
    transcribe: Transcribe,
    to_scan: Callable[[Array], Array],
) -> list[Cell]:
    """The cells in `box`, with boxes on the scan; none if what is there is not a table."""
    whole, braces = without_braces(table_ink(page, box, size), box)
    turned = vertical_lines(whole, reader)
    lines = _find_lines(whole, box, turned, braces, reader)
    # In the body, only labels at the margin are turned. Anything else there was a column of digits.
    if lines and (
        wrong := [word for word in turned if word.box[3] > lines.end + whole.size and word.x > lines.margin]
    ):
        kept = (part_above(word, lines.end, whole) if word in wrong else word for word in turned)
        turned = [word for word in kept if word]
        lines = _find_lines(whole, box, turned, braces, reader)
    if not lines:
        return []

    ink = lines.ink
    frame = Framework(ink.size, box, _separators(lines, turned, reader), ink.level_rules, braces)
    entries = [
        entries_of(line, frame.separators, ink, at < lines.heading) for at, line in enumerate(lines.words)
    ]
    if not _is_table(frame, entries, lines.heading):
        return []
    for word in turned:
        word.first = word.last = sum(separator.x < word.x for separator in frame.separators)
    body = [entry for line in entries[lines.heading :] for entry in line]
    account_for_ink(body, [entry for line in entries[: lines.heading] for entry in line], lines.strays, ink)

    unread = [entry for line in [*entries, turned] for entry in line if not entry.by_shape]
    pictures = [
        each.line(whole) if each.vertical else each.line(ink, in_column=each.y > lines.end) for each in unread
    ]
    boxes = bx.as_boxes([bx.grown(entry.box, 2, 2) for entry in unread])
    for entry, text in zip(
        unread, transcribe(pictures, to_scan(boxes), [e.text for e in unread]), strict=True
    ):
        entry.text = text

    lost = [entry.box for entry in unread if not entry.has_content]
    strays = ink[lines.strays]
    lost += strays.boxes[strays.is_letter | (strays.areas > CHARACTER_INK * ink.size**2)].tolist()
    drafts = _arrange(frame, entries, [word for word in turned if word.has_content], lines.end)
    return finished(drafts, frame.edges, bx.as_boxes(lost), ink.size, to_scan) if drafts else []


def _find_lines(ink: Ink, box: Box, turned: list[Word], braces: Array, reader: Reader) -> _Lines | None:
    """None if there are not two lines."""
    ink = ink[
        np.setdiff1d(np.flatnonzero(ink.heights < _TALLEST), [m for word in turned for m in word.marks])
    ]
    # Bits of broken rules would make lines of their own between the real ones.
    if len(levels := find_levels(ink[ink.widths > _STOUT])) < 2:
        return None
    ink, rules = without_column_rules(ink, levels)
    if len(levels := find_levels(ink)) < 2:
        return None
    ink = parted_between_lines(ink, levels)
    line_of = line_of_marks(ink, levels)
    finder, x = WordFinder(ink, line_of), bx.x_centres(ink.boxes)
    found = []
    for index, y in enumerate(levels.tolist()):
        walls = [rule.x for rule in rules if rule.runs_at(y, ink.size)]
        walls = sorted(walls + bx.x_centres(braces[bx.y_overlap(braces, y, y) == 0]).tolist())
        own = np.flatnonzero(line_of == index)
        compartments = bx.members(np.searchsorted(walls, x[own]))
        found.append(([word for part in compartments for word in finder.words(own[part].tolist(), y)], walls))
    every = [word for line, _ in found for word in line]
    glance(every, ink, reader)
    strays = finder.strays + [mark for word in every if not word.has_content for mark in word.marks]
    words = [
        phrases_of([w for w in line if w.has_content], walls + unit_starts(line, below), ink.size)
        for (line, walls), (below, _) in pairwise([*found, ([], [])])
    ]
    words = [
        line
        for line in words
        if not all(word.by_shape for phrase in line for word in phrase) or len(line) > 1
    ]
    if len(words) < 2:
        return None
    phrases = [[joined(phrase) for phrase in line] for line in words]
    end = heading_end(phrases, wide_rules(ink.level_rules, box, ink.size), turned, ink.size)
    heading = sum(line[0].y < end for line in phrases)
    if any(word.y < phrases[heading][0].y for word in turned):
        end = max(end, phrases[heading][0].y - ink.size / 2)
    return _Lines(ink, rules, words, phrases, np.array(strays, dtype=np.int64), end, heading)


def _separators(lines: _Lines, turned: list[Word], reader: Reader) -> list[Separator]:
    heads = [*lines.phrases[: lines.heading], [word for word in turned if word.y < lines.end]]
    separators = find_separators(lines.phrases[lines.heading :], heads, lines.rules, lines.ink, reader)
    labels = [word.box[2] for word in turned if word.y >= lines.end]
    if labels and all(separator.x > lines.margin for separator in separators):
        separators.insert(0, Separator(max(labels)))
    return separators


def _arrange(frame: Framework, lines: list[list[Word]], turned: list[Word], end: float) -> list[Draft]:
    """The cells of the heading and of the body; none if nothing of the body could be read."""
    lines = [kept for line in lines if (kept := [entry for entry in line if entry.has_content])]
    rows = [line for line in lines if line[0].y >= end]
    if not rows:
        return []
    margins = np.array([entry.box[0] for line in rows if len(line) > 1 for entry in line if entry.is_text])
    for first, *others in rows:
        # A title in the body, unless it is flush with the labels.
        if (
            not others
            and first.first > 0
            and first.is_text
            and (abs(margins - first.box[0]) < frame.size / 2).sum() < 2
        ):
            widen(frame, first, [first], -np.inf)
    drafts = heading_cells(
        frame, [entry for line in [*lines, turned] for entry in line if entry.y < end], end
    )
    first_row = max((draft.bottom + 1 for draft in drafts), default=0)
    return drafts + body_cells(frame, rows, [word for word in turned if word.y >= end], first_row)


def _number_columns(lines: list[list[Word]], columns: int) -> int:
    """How many columns hold mostly numbers. Dashes and ditto marks stand in for some."""
    entries = [entry for line in lines if len(line) > 1 for entry in line if entry.first == entry.last]
    legible = [entry for entry in entries if entry.is_figures and entry.text.confidence > _LEGIBLE]
    filled, numbers, fillers = (
        np.bincount([entry.first for entry in chosen], minlength=columns)
        for chosen in (entries, legible, [entry for entry in entries if entry.by_shape])
    )
    enough = (numbers >= _FEWEST_NUMBERS) & (numbers + fillers >= len(lines) / 5)
    return int((enough & (numbers > (filled - fillers) / 2)).sum())


def _is_table(frame: Framework, lines: list[list[Word]], heading: int) -> bool:
    """Whether the entries are a table, rather than a formula, a drawing's labels or loose prose."""
    rows = [line for line in lines if len(line) > 1]
    entries = [entry for line in rows for entry in line if entry.first == entry.last]
    columns = len(frame.separators) + 1
    if (np.bincount([entry.first for entry in entries]) >= max(2, len(rows) / 3)).sum() < 2:
        return False
    # A tall heading may outnumber a short body.
    if _number_columns(lines, columns) or _number_columns(lines[heading:], columns) > 1:
        return True
    if np.median([entry.text.confidence for entry in entries]) < _LEGIBLE:
        return False
    short = np.mean([entry.box[2] - entry.box[0] for entry in entries]) < _SHORT_ENTRY * frame.size
    full = sum(len(line) == columns for line in rows) >= max(_FULL_ROWS, 2 * len(lines) / 3)
    ruled = any(separator.rule for separator in frame.separators) and len(frame.level_rules) > 0
    return ruled or bool(short and full)
