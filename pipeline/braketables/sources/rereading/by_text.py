"""Ties a decision that has no pin, by its texts and by the shift on which its neighbours agree.

An id such as `b1:r7:a` counts blocks, rows or columns: its *axes*. An *anchor* says by how much the counts
have shifted at its place. It is a decision whose cell is known, or one whose number stands once in the table,
at a shift that another such decision shows too.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass

from braketables.sources.corrections import Correction
from braketables.sources.rereading.cells import (
    ReadCell,
    Tie,
    digits,
    field_of,
    known_digits,
    may_read_as,
    resembles,
)

_COUNT = re.compile(r"(?<=:)([brc])(\d+)(?=:|$)")
# How far a shift may differ from that of the nearest anchors: some lines of heading, or a column or two.
_REACH = {"b": 1, "r": 6, "c": 3}
# A number with fewer digits stands once in a table too often by chance.
_LEAST_DIGITS_OF_ANCHOR = 3
_LEAST_DIGITS_TO_MOVE_ALONE = 4
# So many anchors must agree to pick one of several cells with the same number, or to show a far shift.
_LEAST_UNANIMOUS = 3

Counts = dict[str, int]


@dataclass(frozen=True)
class _Anchor:
    number: str
    place: Counts
    shift: Counts


def _counts(cell: str) -> Counts:
    return {axis: int(count) for axis, count in _COUNT.findall(cell)}


def _pattern(cell: str) -> str:
    return _COUNT.sub(r"\1", cell)


def _shift(entry: Correction, cell: ReadCell) -> Counts:
    now = _counts(cell.id)
    return {axis: now[axis] - count for axis, count in _counts(entry.cell).items() if axis in now}


def _number(entry: Correction) -> str:
    return known_digits(entry)[-1]


def _anchor(entry: Correction, cell: ReadCell) -> _Anchor:
    return _Anchor(_number(entry), _counts(entry.cell), _shift(entry, cell))


def _anchors_by_text(matches: Mapping[Correction, list[ReadCell]]) -> list[_Anchor]:
    found = [_anchor(entry, cells[0]) for entry, cells in matches.items() if len(cells) == 1]
    found = [each for each in found if len(each.number) >= _LEAST_DIGITS_OF_ANCHOR]

    def is_borne_out(anchor: _Anchor) -> bool:
        is_near = all(abs(shift) <= _REACH[axis] for axis, shift in anchor.shift.items())
        agreeing = {each.number for each in found if each.shift == anchor.shift}
        return len(agreeing) >= (2 if is_near else _LEAST_UNANIMOUS)

    return list(filter(is_borne_out, found))


def _shifts_beside(axis: str, place: Counts, anchors: Sequence[_Anchor]) -> tuple[set[int], bool]:
    """The shifts of the nearest anchors before and after a place, and whether it can have no other."""
    # Rows are counted anew in each block.
    usable = [
        each
        for each in anchors
        if axis in each.shift and (axis != "r" or each.place.get("b") == place.get("b"))
    ]
    before = max((each.place[axis] for each in usable if each.place[axis] <= place[axis]), default=None)
    after = min((each.place[axis] for each in usable if each.place[axis] >= place[axis]), default=None)
    nearest = {each.shift[axis] for each in usable if each.place[axis] in (before, after)}
    unanimous = len(usable) >= _LEAST_UNANIMOUS and len({each.shift[axis] for each in usable}) == 1
    return nearest or {0}, unanimous and None not in (before, after)


def _tie(
    entry: Correction,
    cells: Sequence[ReadCell],
    matches: Sequence[ReadCell],
    anchors: Sequence[_Anchor],
    is_distinctive: bool,
) -> Tie:
    """`cells` have ids of the entry's pattern; `matches` are all in the table that may read as it does."""
    place = _counts(entry.cell)
    beside = {axis: _shifts_beside(axis, place, anchors) for axis in place}
    expected, within_reach = [], []
    for cell in cells:
        shift = _shift(entry, cell)
        gaps = {axis: min(abs(shift[axis] - each) for each in beside[axis][0]) for axis in place}
        if all(gap <= (0 if beside[axis][1] else _REACH[axis]) for axis, gap in gaps.items()):
            within_reach.append(cell)
            expected += [] if any(gaps.values()) else [cell]
    # With no anchor, the table may have gained any number of rows.
    matching = [cell for cell in (within_reach if anchors else cells) if cell in matches]
    # The cell itself may have been misread this time.
    rivals = [cell for cell in expected if cell not in matching and resembles(cell, entry)]
    moves_alone = is_distinctive and len(matches) == 1 and not anchors
    if len(matching) == 1 and not rivals and (matching == expected or moves_alone):
        return Tie(matching[0])
    # An id made of labels does not shift, and the text there is but one slip away.
    if not place and rivals and not matches:
        return Tie(rivals[0])
    alike = [] if matching else [cell for cell in within_reach if resembles(cell, entry)]
    return Tie(None, tuple(dict.fromkeys([*(matching or matches), *expected, *alike])))


def tie_by_text(
    entries: Sequence[Correction], cells: Collection[ReadCell], known: Mapping[Correction, ReadCell]
) -> dict[Correction, Tie]:
    """Tie the `entries` of one table. `known` are decisions of the same reading that are tied already."""
    by_pattern, by_field = defaultdict(list), defaultdict(list)
    for cell in cells:
        by_pattern[_pattern(cell.id)].append(cell)
        by_field[field_of(cell.id)].append(cell)
    matches = {
        entry: [cell for cell in by_field[field_of(entry.cell)] if may_read_as(cell, entry)]
        for entry in entries
    }
    anchors = [*(_anchor(entry, cell) for entry, cell in known.items()), *_anchors_by_text(matches)]
    # Where long numbers repeat, the one match may be a twin of a cell that is now lost or misread.
    counts = Counter(digits(cell.text) for cell in cells)
    repeats = any(
        count > 1 and len(number) >= _LEAST_DIGITS_TO_MOVE_ALONE for number, count in counts.items()
    )
    return {
        entry: _tie(
            entry,
            by_pattern[_pattern(entry.cell)],
            matches[entry],
            [each for each in anchors if each.number != _number(entry)],
            len(_number(entry)) >= _LEAST_DIGITS_TO_MOVE_ALONE and not repeats,
        )
        for entry in entries
    }
