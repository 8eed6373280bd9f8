"""A cell in the making, and the finished grid of cells with its blanks."""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from braketables.read.grid import Box, Cell, Reading
from braketables.read.scan import boxes as bx
from braketables.read.scan.boxes import Array
from braketables.read.scan.structure.words import Word

# The confidence that a place is blank: if it has no ink, and if it has ink that could not be read.
_BLANK, _UNREAD = 0.99, 0.3
# The probability that numbers on several lines are rightly one cell.
_STACKED = 0.5
# About one printed cell in a few thousand is lost or cut in a way that nothing can notice.
_HIGHEST_CONFIDENCE = 0.9995
_MOST_ALTERNATIVES = 5
# The room around a cell's text in its box, and half the height of a blank cell's box.
_MARGIN, _BLANK_REACH = 0.15, 0.65
# A dot before a word is dirt, or the last of the leaders.
_SPECK = re.compile(r"^[.,·] ?(?=[^\W\d]{2})")


@dataclass(eq=False)
class Draft:
    """Entries in rows `top` to `bottom` and columns `first` to `last`, both ends included."""

    entries: list[Word]
    first: int
    last: int
    top: int = 0
    bottom: int = 0

    @classmethod
    def of(cls, entry: Word) -> "Draft":
        return cls([entry], entry.first, entry.last)

    @property
    def box(self) -> Box:
        left, top, right, bottom = zip(*(entry.box for entry in self.entries), strict=True)
        return min(left), min(top), max(right), max(bottom)

    @property
    def y(self) -> float:
        return (self.entries[0].y + self.entries[-1].y) / 2

    @property
    def text(self) -> str:
        return join_lines([_SPECK.sub("", entry.text.text) for entry in self.entries])

    @property
    def is_text(self) -> bool:
        return any(entry.is_text for entry in self.entries)

    def shares_columns(self, other: "Draft") -> bool:
        return self.first <= other.last and other.first <= self.last

    def cell(self) -> Cell:
        lines = [entry.text.text for entry in self.entries]
        others = [
            Reading(join_lines([*lines[:index], other.text, *lines[index + 1 :]]), other.cost)
            for index, entry in enumerate(self.entries)
            for other in entry.text.alternatives
        ]
        confidence = math.prod(entry.text.confidence * entry.cut for entry in self.entries)
        # Two numbers in one cell may be two rows.
        if sum(entry.is_figures for entry in self.entries) > 1:
            confidence *= _STACKED
        return Cell(
            self.top,
            self.first,
            self.text,
            self.bottom - self.top + 1,
            self.last - self.first + 1,
            round(min(confidence, _HIGHEST_CONFIDENCE), 4),
            tuple(sorted(others, key=lambda reading: reading.cost)[:_MOST_ALTERNATIVES]),
        )


def join_lines(lines: list[str]) -> str:
    """The lines of a cell as one text, with words that were broken at a line's end whole again.

    >>> join_lines(["Brems-", "zylinder", "Zu-", "und Abgang", "Nord-", "Ost"])
    'Bremszylinder Zu- und Abgang Nord-Ost'
    """
    if len(lines) == 1:
        return lines[0]
    text = re.sub(r"(?<=[^\W\d])[-–]\n(?!(und|oder|u\.)(\s|$))(?=[a-zäöüßæøå])", "", "\n".join(lines))
    return re.sub(r"(?<=[^\W\d]-)\n(?=[A-ZÄÖÜ])", "", text).replace("\n", " ")


def finished(
    drafts: list[Draft], edges: list[float], unread: Array, size: float, to_scan: Callable[[Array], Array]
) -> list[Cell]:
    """A cell for every place, in reading order. `edges` bound the columns; `unread` is ink without a text."""
    drafts, owner = _without_overlaps(drafts, len(edges) - 1)
    cells = [draft.cell() for draft in drafts]
    boxes = [bx.grown(draft.box, _MARGIN * size, _MARGIN * size) for draft in drafts]
    for row, owners in enumerate(owner):
        own = [drafts[index] for index in owners[owners >= 0]] or drafts[:1]
        y = round(np.median([draft.y for draft in own if draft.top == draft.bottom] or [own[0].y]))
        for column in np.flatnonzero(owners < 0).tolist():
            boxes.append(
                bx.grown((round(edges[column]), y, round(edges[column + 1]), y), 0, _BLANK_REACH * size)
            )
            cells.append(
                Cell(row, column, "", confidence=_UNREAD if bx.inside(unread, boxes[-1]).any() else _BLANK)
            )
    placed = zip(cells, to_scan(bx.as_boxes(boxes)).tolist(), strict=True)
    return sorted((replace(cell, box=tuple(box)) for cell, box in placed), key=lambda c: (c.row, c.column))


def _without_overlaps(drafts: list[Draft], columns: int) -> tuple[list[Draft], Array]:
    """Spans give way to other cells. Also returns which draft covers each place, or -1."""
    owner = np.full((max(draft.bottom for draft in drafts) + 1, columns), -1)
    kept: list[Draft] = []
    for draft in sorted(drafts, key=lambda d: (d.bottom - d.top + 1) * (d.last - d.first + 1)):
        taken = owner[draft.top : draft.bottom + 1, draft.first : draft.last + 1] >= 0
        if taken.all():
            kept[owner[draft.top, draft.first]].entries += draft.entries
            continue
        if taken.any():
            down, across = np.argwhere(~taken)[0].tolist()
            draft.top = draft.bottom = draft.top + down
            draft.first = draft.last = draft.first + across
        owner[draft.top : draft.bottom + 1, draft.first : draft.last + 1] = len(kept)
        kept.append(draft)
    return kept, owner
