"""Lays out the cells of a piston-force table whose rows are known."""

import math
from collections.abc import Sequence

from braketables.kinds.base import Draft, Place, anchor, as_line
from braketables.kinds.pistons.model import Column, Layout, Row, RowLabels, columns_of, format_of
from braketables.read.passages import Passage, TextRow
from braketables.repair.slots import Line, Slot
from braketables.repair.splitting import splittings, suitability

# Printed once for a cylinder, in any of its lines or between them.
SHARED = ("diameter", "area", "reservoir")
_UNITS = {"diameter": "mm", "area": "cm2", "reservoir": "l", "gross": "kgf", "force": "kgf"}
_HEADINGS = {"diameter": "Diameter", "area": "Area", "reservoir": "Reservoir", "gross": "Gross force"}


def _printed_columns(layout: Layout, labels: RowLabels) -> list[tuple[int, Column]]:
    return [
        (place, column)
        for place, column in enumerate(columns_of(layout, labels))
        if column.pressure or column.stroke not in labels.blank
    ]


def _bare_slot(column: Column, labels: RowLabels) -> Slot:
    if column.field in ("size", "pressure"):
        return anchor(labels.inch if column.field == "size" else labels.pressure or 0)
    return Slot("", column.field, {}, format_of(column, labels), optional=column.field in SHARED)


def trial_line(
    passage: Passage, source: TextRow, layout: Layout, labels: RowLabels, forces: bool = True
) -> Line:
    """A line with the slots that these labels would give it, or with those of the cylinder alone."""
    columns = [
        column
        for _, column in _printed_columns(layout, labels)
        if forces or column.field in ("size", *SHARED)
    ]
    return as_line(passage, source).holding([_bare_slot(column, labels) for column in columns])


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
    best = dict.fromkeys(SHARED, (math.inf, first))
    for line in lines if len(lines) > 1 else ():
        for slot, span in zip(line.slots, splittings(line, most=1)[0].spans, strict=True):
            if span and slot.field in SHARED:
                found = (suitability(line.text[span[0] : span[1]], slot.format).cost, line.number)
                best[slot.field] = min(best[slot.field], found)
    return {field: draft.row(number) for field, (_, number) in best.items()}


def cylinder_name(labels: RowLabels) -> str:
    count = f"{labels.count}x" if labels.count > 1 else ""
    return f"{count}{labels.inch:g}in{'-k' if labels.short_stroke else ''}"


def _row_heading(labels: RowLabels) -> str:
    count = f"{labels.count}×" if labels.count > 1 else ""
    size = f'{count}{labels.inch:g}"{"k" if labels.short_stroke else ""}'
    pressure = f"{labels.pressure:g} kgf/cm²" if labels.pressure else None
    return ", ".join(filter(None, [size, pressure, labels.position]))


def _column_heading(column: Column) -> str:
    if column.pressure:
        return f"Direct, {column.pressure:g} kgf/cm²"
    return _HEADINGS.get(column.field) or f"{column.stroke:g} mm"


def _slot(draft: Draft, column: Column, labels: RowLabels, block: int, family: str) -> Slot:
    own = draft.labels(
        family=family,
        block=block,
        cylinder_inch=labels.inch,
        cylinder_count=labels.count,
        short_stroke=labels.short_stroke,
    )
    name: list[str | float | None] = [cylinder_name(labels)]
    if column.field not in SHARED:
        pressure = column.pressure or labels.pressure
        own |= draft.labels(pressure=pressure, position=labels.position)
        name += [labels.position, pressure and f"{pressure:g}at"]
    if column.field == "force":
        own |= draft.labels(mode="direct" if column.pressure else "automatic", stroke=column.stroke)
        name.append("force" if column.stroke is None else f"{column.stroke:g}mm")
    else:
        name.append(column.field)
    cell = ":".join(str(part) for part in name if part)
    return Slot(cell, column.field, own, format_of(column, labels), optional=column.field in SHARED)


def lay_out(draft: Draft, layout: Layout, rows: Sequence[Row]) -> None:
    """Add the slots and lines of `rows` to the draft."""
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
                    line.slots.append(_bare_slot(column, row.labels))
                elif column.field not in SHARED or row is block[0]:
                    heading, unit = _row_heading(row.labels), _UNITS[column.field]
                    where = Place(printed_row, place, heading, _column_heading(column), unit, source=source)
                    line.slots.append(
                        draft.add(_slot(draft, column, row.labels, number, layout.family or layout.id), where)
                    )
                    if row.doubt:
                        draft.doubts[line.slots[-1].id] = row.doubt
            printed_row += 1
        for line in lines.values():
            _put_in_print_order(line, layout, block[0].labels)
        draft.lines += lines.values()


def _put_in_print_order(line: Line, layout: Layout, labels: RowLabels) -> None:
    """Shared cells reach a later line before its own size does."""
    size = anchor(labels.inch).format
    if "size" in layout.columns:
        place = next(
            (place for place, slot in enumerate(line.slots) if slot.anchor and slot.format == size), None
        )
        line.slots.insert(0, anchor(labels.inch) if place is None else line.slots.pop(place))
