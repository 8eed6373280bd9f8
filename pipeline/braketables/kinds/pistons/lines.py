"""Lays out a piston-force table in running text, whose rows are known: a line of slots for each."""

import math
from collections.abc import Sequence

from braketables.kinds.base import Draft, Place, anchor, as_line
from braketables.kinds.cylinders.model import (
    HEADINGS,
    PER_CYLINDER,
    CellLabels,
    Units,
    make_slot,
    published_labels,
    with_unit,
)
from braketables.kinds.pistons.layout import Column, Layout, Row, RowLabels, columns_of, format_of
from braketables.kinds.pistons.valves import find_reservoir, find_valve
from braketables.read.passages import Passage, TextRow
from braketables.repair.slots import Line, Slot
from braketables.repair.splitting import LONGEST_LINE, splittings, suitability, text_at

# Printed once for a cylinder, in any of its lines or between them.
_SHARED = (*PER_CYLINDER, "valve")


def _printed_columns(layout: Layout, labels: RowLabels) -> list[tuple[int, Column]]:
    return [
        (place, column)
        for place, column in enumerate(columns_of(layout, labels))
        if column.pressure or column.stroke not in labels.blank
    ]


def _bare_slot(column: Column, labels: RowLabels, units: Units) -> Slot:
    if column.field in ("size", "pressure"):
        return anchor(labels.inch if column.field == "size" else labels.pressure or 0)
    return Slot("", column.field, {}, format_of(column, labels, units), optional=column.field in _SHARED)


def trial_line(
    passage: Passage, source: TextRow, layout: Layout, labels: RowLabels, forces: bool = True
) -> Line:
    """A line with the slots that these labels would give it, or with those of the cylinder alone."""
    columns = [
        column
        for _, column in _printed_columns(layout, labels)
        if forces or column.field in ("size", *_SHARED)
    ]
    return as_line(passage, source).holding([_bare_slot(column, labels, layout.units) for column in columns])


def cylinder_blocks(rows: Sequence[Row]) -> list[list[Row]]:
    """The rows of each cylinder: neighbours of one size that differ in pressure or position."""
    blocks: list[list[Row]] = []
    for row in rows:
        last = [each.labels for each in blocks[-1]] if blocks else []
        labels = row.labels
        if last and all(
            (other.inch, other.count, other.short_stroke) == (labels.inch, labels.count, labels.short_stroke)
            and (other.pressure, other.position) != (labels.pressure, labels.position)
            for other in last
        ):
            blocks[-1].append(row)
        else:
            blocks.append([row])
    return blocks


def _homes(draft: Draft, layout: Layout, block: list[Row], taken: set[int]) -> dict[str, TextRow]:
    """The line in which each of a cylinder's shared cells shows best."""
    first, last = block[0].source.number, block[-1].source.number
    lines = [trial_line(draft.passage, row.source, layout, row.labels) for row in block]
    between = [row for row in draft.passage.rows if first < row.number < last and row.number not in taken]
    lines += [trial_line(draft.passage, source, layout, block[0].labels, forces=False) for source in between]
    best = dict.fromkeys(_SHARED, (math.inf, first))
    for line in lines if len(lines) > 1 else ():
        for slot, span in zip(line.slots, splittings(line, most=1)[0].spans, strict=True):
            if span and slot.field in _SHARED:
                found = (suitability(line.text[span[0] : span[1]], slot.format).cost, line.number)
                best[slot.field] = min(best[slot.field], found)
    homes = {field: draft.row(number) for field, (_, number) in best.items()}
    named = [row for row in (*(each.source for each in block), *between) if find_valve(row.text)]
    # The reservoir is printed beside its valve.
    return (
        homes | dict.fromkeys(("valve", "reservoir"), named[0])
        if named and "valve" in layout.columns
        else homes
    )


def _take_valve(line: Line) -> None:
    """Give valve and reservoir the words after the brake code, and search for the rest only beyond it."""
    first = next((slot for slot in line.slots if not slot.anchor), None)
    if not (first and first.field == "valve" and (found := find_valve(line.text))):
        return
    first.text = text_at(line, found[0])
    line.slots = line.slots[line.slots.index(first) + 1 :]
    line.window = (found[1], LONGEST_LINE)
    if line.slots and line.slots[0].field == "reservoir" and (span := find_reservoir(line.text, found[1])):
        reservoir = line.slots[0]
        reservoir.text = text_at(line, span)
        # A stand-in keeps its place, so that a damaged first force does not pass for junk in the margin.
        line.slots[0] = Slot("", "label", {}, reservoir.format, anchor=True)


def _cell_labels(layout: Layout, column: Column, row: RowLabels) -> CellLabels:
    mode = "direct" if column.pressure else "automatic"
    pressure = column.pressure or row.pressure
    return CellLabels(
        row.inch, row.count, row.short_stroke, layout.brake_type, row.position, mode, pressure, column.stroke
    )


def _headings(column: Column, labels: CellLabels, row: RowLabels, units: Units) -> tuple[str, str]:
    """The row's heading and the column's."""
    pressure = with_unit(row.pressure, units["pressure"]) if row.pressure else None
    row_heading = ", ".join(filter(None, [labels.cylinder, pressure, row.position]))
    if column.pressure:
        return row_heading, f"Direct, {with_unit(column.pressure, units['pressure'])}"
    return row_heading, HEADINGS[column.field] if column.stroke is None else with_unit(
        column.stroke, units["stroke"]
    )


def lay_out(draft: Draft, layout: Layout, rows: Sequence[Row]) -> None:
    """Add the slots and lines of `rows` to the draft. The layout must name every unit."""
    units, family = layout.units, layout.family or layout.id
    taken = {row.source.number for row in rows}
    printed_row = 0
    for number, block in enumerate(cylinder_blocks(rows), 1):
        homes = _homes(draft, layout, block, taken)
        lines: dict[int, Line] = {}
        for row in block:
            for place, column in _printed_columns(layout, row.labels):
                source = homes.get(column.field, row.source)
                line = lines.setdefault(source.number, as_line(draft.passage, source).holding([]))
                if column.field in ("size", "pressure"):
                    line.slots.append(_bare_slot(column, row.labels, units))
                elif column.field not in _SHARED or row is block[0]:
                    field, labels = column.field, _cell_labels(layout, column, row.labels)
                    slot = make_slot(
                        draft, field, labels, format_of(column, row.labels, units), units, family, number
                    )
                    where = Place(
                        printed_row,
                        place,
                        *_headings(column, labels, row.labels, units),
                        units[field],
                        source=source,
                        labels=published_labels(field, labels, units),
                    )
                    draft.add(slot, where)
                    if column.pressure or column.stroke not in row.labels.lost:
                        line.slots.append(slot)
                    if row.doubt:
                        draft.doubts[slot.id] = row.doubt
            printed_row += 1
        for line in lines.values():
            _put_in_print_order(line, layout, block[0].labels)
            _take_valve(line)
        draft.lines += lines.values()


def _put_in_print_order(line: Line, layout: Layout, labels: RowLabels) -> None:
    """Shared cells reach a later line before its own size does."""
    size = anchor(labels.inch).format
    if "size" in layout.columns:
        place = next(
            (place for place, slot in enumerate(line.slots) if slot.anchor and slot.format == size), None
        )
        line.slots.insert(0, anchor(labels.inch) if place is None else line.slots.pop(place))
