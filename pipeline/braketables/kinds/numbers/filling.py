"""Lays out a table of plain numbers: a slot for each number, and its row in `measurements`."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from braketables.kinds.base import Draft, MisfitError, OtherSubjectError, Place, Record
from braketables.kinds.numbers.formats import Formats
from braketables.kinds.numbers.layout import Layout
from braketables.kinds.numbers.naming import NamedColumn, name_columns
from braketables.kinds.numbers.structure import Structure, find_structure, plain_structure
from braketables.read.grid import Grid
from braketables.repair.relations.constraints import Equation, Printed
from braketables.repair.resolver import Resolution
from braketables.repair.slots import Label, Slot, Text
from braketables.repair.spelling import spellings
from braketables.schema.units import UNITS, Unit, factor, find_unit

# The SI unit of a share, such as a percentage.
_ONE = "1"
_OPEN_MARK = "nothing shows whether its mark parts decimals or thousands"


def fill(draft: Draft, layout: Layout) -> None:
    if (grid := draft.passage.grid) is None:
        raise MisfitError(
            "a table of plain numbers must keep its columns, and these lines are taken as running text",
            "Say with `grid` which of the file's tables it is; `braketables extract` lists them.",
            "file",
        )
    if draft.names_units:
        structure = find_structure(
            grid, layout.heading_rows, [number - 1 for number in layout.columns.values()]
        )
    else:
        structure = plain_structure(grid)
    if not any(structure.numbers.values()):
        raise OtherSubjectError("the table has no column of numbers", "Check the page and the table's index.")
    columns = name_columns(draft, grid, structure, layout)
    _add_cells(draft, grid, structure, columns, Formats(grid, structure.numbers, layout.decimal_mark))
    draft.title = draft.title or " ".join(grid.caption.split())
    draft.found["heading_rows"] = structure.first_row
    if draft.is_trial and structure.heading_rows:
        texts = [cell.text for cell in structure.heading_rows[-1]]
        if 2 * sum(bool(spellings(text)) for text in texts) > len(texts):
            draft.notes.append(
                f"took the row {', '.join(texts[:5])} for a heading. If it is none, lower `heading_rows`"
            )
    draft.audit = lambda resolution: _settle_open_marks(draft, resolution)
    draft.records = lambda resolution: {"measurements": list(_records(draft, resolution))}


def _add_cells(
    draft: Draft, grid: Grid, structure: Structure, columns: Sequence[NamedColumn], formats: Formats
) -> None:
    """Give the draft a slot for each number. Only the places of those that are published have labels."""
    texts, stub = grid.rows, structure.labels.get(0, {})
    row_labels = {
        row: stub.get(row) or next((text.strip() for text in texts[row] if text.strip()), "")
        for row in structure.body
    }
    labels = {
        row: draft.labels(row=row + 1, row_from_end=place, row_label=row_labels[row])
        for place, row in enumerate(structure.body, -len(structure.body))
    }
    shown_labels = _row_labels(structure)
    of_row: dict[int, dict[str, Label | None]] = {
        row: {"row": number, "row_labels": shown_labels[row]} for number, row in enumerate(structure.body, 1)
    }
    for column in columns:
        cells = structure.numbers[column.index]
        format_of, undecided = formats.of_column(cells)
        for cell in cells:
            row, text = cell.row, Text(cell, grid.origin)
            slot = Slot(f"r{row + 1}:{column.field}", column.field, labels[row], format_of[cell.text], text)
            slot.aliases = column.aliases
            symbol, line = column.unit.symbol if column.unit else None, draft.passage.rows[row]
            shown = {**of_row[row], "quantity": column.quantity} if column.quantity else {}
            draft.add(
                slot,
                Place(row, column.index, row_labels[row], column.heading, symbol, source=line, labels=shown),
            )
            if (own := structure.cell_units.get((row, column.index), column.unit)) and own != column.unit:
                _in_own_unit(draft, slot, own, column.unit)
            if cell.text in undecided and draft.names_units:
                draft.doubts[slot.id] = _OPEN_MARK


def _settle_open_marks(draft: Draft, resolution: Resolution) -> None:
    """An equation settles whether 1.250 has decimals or thousands if it holds one way and not the other."""
    open_cells = {cell for cell, doubt in draft.doubts.items() if doubt == _OPEN_MARK}
    if not open_cells:
        return
    verdicts = resolution.verdicts
    taken = {
        cell: Printed(value, verdicts[cell].rounding)
        for cell in draft.places
        if (value := verdicts[cell].value) is not None
    }
    other = taken | {
        cell: Printed(found.value, 0.5 * 10.0**-found.decimals)
        for cell in open_cells & taken.keys()
        if (text := verdicts[cell].text)
        for found in spellings(text.cell.text)
        if found.value != taken[cell].value
    }
    for equation in resolution.constraints:
        if (
            isinstance(equation, Equation)
            and (check := equation.check(taken))
            and check.holds
            and not check.loose
        ):
            rival = equation.check(other)
            for cell in open_cells.intersection(check.cells) if rival and not rival.holds else ():
                draft.doubts.pop(cell, None)
    if texts := [
        text.cell.text for cell in open_cells & draft.doubts.keys() if (text := verdicts[cell].text)
    ]:
        draft.notes.append(f"{min(texts)} may have decimals or thousands. Set `decimal_mark` to say which")


def _in_own_unit(draft: Draft, slot: Slot, own: Unit, usual: Unit | None) -> None:
    """A cell's own unit goes before its column's. Relations see the number in the column's all the same."""
    alike = find_unit(own.symbol, like=usual.symbol) if usual else None
    if alike and usual:
        slot.scale = factor(alike.symbol, usual.symbol)
    else:
        draft.doubts[slot.id] = (
            f"it is followed by what reads as {own.symbol}, which does not suit its column"
        )
    draft.places[slot.id] = replace(draft.places[slot.id], unit=alike.symbol if alike else None)


def _row_labels(structure: Structure) -> Mapping[int, str | None]:
    """Words without a heading that are the same in all rows, as in a sentence with dittos, label none."""
    headed = {cell.column for row in structure.heading_rows for cell in row}
    columns = [
        texts
        for column, texts in structure.labels.items()
        if column in headed or len({texts.get(row) for row in structure.body}) > 1 or len(structure.body) == 1
    ]
    return {
        row: " | ".join(filter(None, (structure.sections.get(row), *(texts.get(row) for texts in columns))))
        or None
        for row in structure.body
    }


def _records(draft: Draft, resolution: Resolution) -> Iterator[Record]:
    published = [(cell_id, place) for cell_id, place in draft.places.items() if place.labels]
    for cell_id, place in sorted(published, key=lambda each: each[1].row):
        verdict, unit = resolution.verdicts[cell_id], UNITS.get(place.unit or "")
        yield {
            "cell_id": cell_id,
            "table_id": draft.layout.id,
            **place.labels,
            "value": verdict.value,
            "unit": unit and unit.symbol,
            "value_si": unit and _in_si(verdict.value, unit),
            "unit_si": unit and (unit.si_unit or _ONE),
            "status": str(verdict.status),
            "confidence": verdict.confidence,
        }


def _in_si(value: float | None, unit: Unit) -> float | None:
    """To 12 digits, which leaves out the noise of binary fractions however small the value is."""
    return None if value is None else float(f"{value * unit.in_si:.12g}")
