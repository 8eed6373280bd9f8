"""A scanned cell as one reading saw it, and how well it answers to a decision."""

import re
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, replace

from rapidfuzz.distance import Levenshtein

from braketables.kinds.base import Draft
from braketables.read.grid import Box
from braketables.read.passages import Passage
from braketables.repair.resolver import Resolution
from braketables.repair.slots import Text
from braketables.repair.spelling import show, spellings
from braketables.sources.corrections import Correction, Pin
from braketables.sources.rereading.boxes import union

# A runner-up that is more than 1,000 times less likely than the text is no reading of the cell.
_MOST_COST = 7.0
# With fewer digits, every number is one slip away from most others.
_LEAST_DIGITS_TO_RESEMBLE = 3


@dataclass(frozen=True)
class ReadCell:
    id: str
    row: int
    text: str
    box: Box | None
    runners_up: tuple[str, ...] = ()
    row_box: Box | None = None

    def pin(self, sha256: str, page: int) -> Pin | None:
        if not (self.box or self.row_box):
            return None
        return Pin(sha256=sha256, page=page, box=self.box, row_box=None if self.box else self.row_box)


def is_scanned(passage: Passage) -> bool:
    """Whether our reader found this table on a page, be it an image or another program's words and boxes."""
    return passage.grid is not None and any(cell.box for cell in passage.grid.cells)


def with_row_boxes(cells: Iterable[ReadCell]) -> dict[str, ReadCell]:
    """The cells of one table by id."""
    cells = list(cells)
    boxes: dict[int, list[Box]] = defaultdict(list)
    for cell in cells:
        boxes[cell.row] += [cell.box] if cell.box else []
    rows = {row: union(own) for row, own in boxes.items()}
    return {cell.id: replace(cell, row_box=rows[cell.row]) for cell in cells}


def _read_cell(name: str, row: int, text: Text | None) -> ReadCell:
    if text is None:
        return ReadCell(name, row, "", None)
    others = tuple(other.text for other in text.cell.alternatives if other.cost <= _MOST_COST)
    return ReadCell(name, row, text.cell.text.strip(), text.cell.box, others)


def read_cells(draft: Draft, resolution: Resolution | None) -> dict[str, ReadCell]:
    """A table's cells. The resolution is needed where the resolver had to split its lines."""
    return with_row_boxes(
        _read_cell(
            slot.id, draft.places[slot.id].row, resolution.verdicts[slot.id].text if resolution else slot.text
        )
        for slot in draft.slots
        if slot.id in draft.places
    )


def digits(text: str) -> str:
    return re.sub(r"\D", "", text)


def is_negative(text: str) -> bool:
    return text.lstrip().startswith(("-", "−", "–"))


def field_of(cell: str) -> str:
    """The last part of an id without its numbers, which may shift.

    >>> field_of("t:r5:c3"), field_of("t:b1:r7:weight_to"), field_of("t:8in:4at:70mm")
    ('c', 'weight_to', 'mm')
    """
    return re.sub(r"[\d.]", "", cell.rpartition(":")[2])


def text_agrees(text: str, entry: Correction) -> bool:
    """Whether `text` has the digits and the sign that were decided on, or spells the decided value."""
    expect = entry.expect.strip()
    same_digits = digits(text) == digits(expect) != "" and is_negative(text) == is_negative(expect)
    return text == expect or same_digits or any(each.value == entry.value for each in spellings(text))


def may_read_as(cell: ReadCell, entry: Correction) -> bool:
    return any(text_agrees(text, entry) for text in (cell.text, *filter(None, cell.runners_up)))


def known_digits(entry: Correction) -> list[str]:
    """The digits of the text that was decided on, and of the decided value."""
    return [digits(entry.expect), *([] if entry.value is None else [digits(show(entry.value))])]


def resembles(cell: ReadCell, entry: Correction) -> bool:
    """Whether one slip in one digit would make the cell agree."""
    own = digits(cell.text)
    return any(
        len(known) >= _LEAST_DIGITS_TO_RESEMBLE and Levenshtein.distance(own, known, score_cutoff=1) <= 1
        for known in known_digits(entry)
    )


@dataclass(frozen=True)
class Tie:
    """The cell of a decision. Where that is None, `possible` are the cells that it may be meant for."""

    cell: ReadCell | None
    possible: tuple[ReadCell, ...] = ()
