"""Ties a decision to the cell that is printed where its pin says."""

from collections.abc import Collection

from braketables.read.grid import Box
from braketables.sources.corrections import Correction, Pin
from braketables.sources.rereading.boxes import edge_distance, overlap
from braketables.sources.rereading.cells import (
    ReadCell,
    Tie,
    digits,
    field_of,
    is_negative,
    known_digits,
    text_agrees,
)

# In heights of a line. No digit or sign is narrower than the first, so such boxes hold the same glyphs.
_SAME_INK = 0.3
# Readers pad their boxes differently, but by less than this.
_SAME_PLACE = 1.0


def _holds_the_same_print(cell: ReadCell, box: Box, entry: Correction) -> bool:
    """For a cell that now reads otherwise. It must not have taken in a digit or a sign beside the old box."""
    distance = edge_distance(box, cell.box or box)
    longer = len(digits(cell.text)) > max(map(len, known_digits(entry)))
    signed = is_negative(cell.text) and not (is_negative(entry.expect) or (entry.value or 0) < 0)
    return distance <= _SAME_INK or (distance <= _SAME_PLACE and not longer and not signed)


def _at(box: Box, entry: Correction, cells: Collection[ReadCell]) -> Tie:
    there = [cell for cell in cells if cell.box and overlap(cell.box, box)]
    # Two fields may share a box, as the weights do in "11,0-11,5".
    own = [cell for cell in there if field_of(cell.id) == field_of(entry.cell)]
    agreeing = [cell for cell in own if text_agrees(cell.text, entry)]
    if len(agreeing) == 1:
        return Tie(agreeing[0])
    if len(own) == 1 and _holds_the_same_print(own[0], box, entry):
        return Tie(own[0])
    return Tie(None, tuple(own or there))


def _in_row(box: Box, entry: Correction, cells: Collection[ReadCell]) -> Tie:
    """For a cell that had no box. Its id ends in the name of its column, which does not shift."""
    column = entry.cell.rpartition(":")[2]
    own = [
        cell
        for cell in cells
        if cell.row_box and overlap(cell.row_box, box) and cell.id.endswith(f":{column}")
    ]
    named = [cell for cell in own if cell.id == entry.cell and cell.row_box == box] or own
    if len(named) == 1 and (not entry.expect or text_agrees(named[0].text, entry)):
        return Tie(named[0])
    return Tie(None, tuple(own))


def tie_by_box(entry: Correction, pin: Pin, cells: Collection[ReadCell]) -> Tie:
    named = [cell for cell in cells if cell.id == entry.cell]
    if pin.box and named and (named[0].box, named[0].text) == (pin.box, entry.expect.strip()):
        return Tie(named[0])
    return _at(pin.box, entry, cells) if pin.box else _in_row(pin.row_box or (0, 0, 0, 0), entry, cells)
