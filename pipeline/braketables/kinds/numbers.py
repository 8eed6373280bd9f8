"""Any other table of numbers. Its columns are the fields c1, c2, ..., or the names given to them."""

import json
import math
import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Any, Literal

from braketables.kinds.base import Count, Draft, MisfitError, Place, Record, TableLayout
from braketables.kinds.kind import Kind, one_table_each
from braketables.read.grid import Cell, Grid, Reading
from braketables.repair.likelihood import spelt_values
from braketables.repair.slots import Format, Slot, Text
from braketables.repair.spelling import DECIMAL_MARKS, spellings
from braketables.schema.status import TRUSTED

_NIL = re.compile(r"[\s—–\-.…·]*")
# Brackets around a number, and a footnote mark or unit after it.
_MARKS = re.compile(r"^[\[(]\s*(?=.*\d)|(?<=\d)\s*[\])%*†‡]+$")
_MOST_DECIMALS = 6
_SURE = 0.95


class Layout(TableLayout):
    kind: Literal["numbers"]
    # Name -> column, counted from 1.
    columns: dict[str, Count] = {}
    decimal_mark: Literal[",", "."] | None = None


def _without_marks(cell: Cell) -> Cell:
    others = tuple(Reading(_MARKS.sub("", other.text), other.cost) for other in cell.alternatives)
    return replace(cell, text=_MARKS.sub("", cell.text.strip()), alternatives=others)


def _looks_numeric(text: str) -> bool:
    digits = sum(map(str.isdigit, text))
    return digits > 0 and digits >= sum(map(str.isalpha, text))


def _body_rows(cells: Sequence[Cell]) -> list[int]:
    """The rows that are mostly numbers, without those at the top that only number the columns."""
    rows: dict[int, list[str]] = defaultdict(list)
    for cell in sorted(cells, key=lambda cell: (cell.row, cell.column)):
        if not _NIL.fullmatch(cell.text):
            rows[cell.row].append(cell.text)
    body = [row for row, texts in rows.items() if 2 * sum(map(_looks_numeric, texts)) >= len(texts)]

    def counts_columns(texts: list[str]) -> bool:
        numbers = [int(text.strip(". ")) for text in texts if text.strip(". ").isdecimal() and len(text) < 6]
        steps = sum(second == first + 1 for first, second in pairwise(numbers))
        return steps >= max(3, 0.6 * len(texts))

    return [row for place, row in enumerate(body) if place > 1 or not counts_columns(rows[row])]


def _decimal_mark(texts: Sequence[str]) -> str | None:
    """The mark that the table's unambiguous numbers use."""
    marks = Counter(
        text[-found[0].decimals - 1]
        for text in texts
        if len(found := spellings(text)) == 1 and found[0].decimals
    )
    return marks.most_common(1)[0][0] if marks else None


def _decimals(texts: Sequence[str], mark: str | None) -> Counter[int]:
    """How often each count of decimals occurs. The mark settles 1.250; without one, the other numbers do."""
    counts = Counter(found[0].decimals for text in texts if len(found := spellings(text)) == 1)
    mostly_three = counts[3] >= counts[0]
    for text in texts:
        if len(spellings(text)) == 2:
            is_decimal = (text[-4] == ",") == (mark == ",") if mark else mostly_three and text[-4] != ","
            counts[3 if is_decimal else 0] += 1
    return counts


def _format(cells: Sequence[Cell], mark: str | None, in_table: Counter[int]) -> Format:
    """A column's usual decimals, and a range that holds its numbers but not one with a stray digit."""
    texts = [cell.text for cell in cells]
    counts = _decimals(texts, mark)
    doubtful = sum((cell.confidence or 1) < _SURE for cell in cells) > 0.75 * len(cells)
    usual = [
        places
        for places, count in counts.items()
        if count >= 0.15 * counts.total() and places <= _MOST_DECIMALS
    ]
    # Where a table keeps to one form, a column that mixes forms or is hard to read is damaged.
    throughout = [
        places
        for places, count in in_table.items()
        if count >= 0.9 * in_table.total() and (counts[places] > 1 or doubtful)
    ]
    format = Format(tuple(sorted(throughout or usual)) or (0,))
    values = [value for text in texts for value in spelt_values(text, format)]
    if len(values) < 8 or len({len(f"{value:.0f}") for value in map(math.floor, values)}) > 1:
        return format
    return Format(
        format.decimals,
        min(0.0, min(values)),
        10.0 ** len(f"{math.floor(max(values)):d}") - 10.0 ** -max(format.decimals),
    )


def _as_name(heading: str) -> str:
    """A heading as a formula can name it: "Total votes" is total_votes."""
    return re.sub(r"\W+", "_", heading.casefold()).strip("_")


def column_names(grid: Grid, layout: Layout) -> dict[int, str]:
    """The field of each column, counted from 0."""
    return {column: f"c{column + 1}" for column in range(grid.shape[1])} | {
        column - 1: name for name, column in layout.columns.items()
    }


def fill(draft: Draft, layout: Layout) -> None:
    if (grid := draft.passage.grid) is None:
        raise MisfitError(
            "a table of plain numbers must be a scan, a CSV file or a workbook",
            "Save the text as CSV or TSV.",
            "file",
        )
    cells = [_without_marks(cell) for cell in grid.cells]
    rows = {row: place for place, row in enumerate(_body_rows(cells))}
    columns: dict[int, list[Cell]] = defaultdict(list)
    for cell in sorted(cells, key=lambda cell: (cell.row, cell.column)):
        if cell.row in rows and not _NIL.fullmatch(cell.text):
            columns[cell.column].append(cell)
    everything = [cell.text for members in columns.values() for cell in members]
    mark = layout.decimal_mark or _decimal_mark(everything)
    in_table = _decimals(everything, mark)
    texts, names = grid.rows, column_names(grid, layout)
    for column, members in sorted(columns.items()):
        if 2 * sum(_looks_numeric(cell.text) for cell in members) < len(members):
            continue
        format = _format(members, mark, in_table)
        above = [texts[row][column] for row in range(min(rows)) if texts[row][column].strip()]
        heading = " ".join(" ".join(above).split()) or None
        for cell in members:
            row_label = next((text.strip() for text in texts[cell.row] if text.strip()), "")
            if not any(map(str.isdigit, cell.text)) and len(cell.text) > 3:
                continue
            own = {
                found.decimals
                for found in spellings(cell.text)
                if grid.origin == "typed" and found.decimals != 3
            }
            labels = draft.labels(
                row=cell.row + 1, row_from_end=rows[cell.row] - len(rows), row_label=row_label
            )
            slot = Slot(
                f"r{cell.row + 1}:{names[column]}", names[column], labels, format, Text(cell, grid.origin)
            )
            if own and max(own) > max(format.decimals):
                slot.format = Format((*format.decimals, max(own)))
            slot.aliases = (f"c{column + 1}", f"c{column - grid.shape[1]}", *map(_as_name, above))
            draft.add(slot, Place(cell.row, column, row_label, heading, source=draft.passage.rows[cell.row]))
    if not draft.slots:
        raise MisfitError("the table has no column of numbers", "Check the page and the table's index.")
    draft.title = draft.title or " ".join(grid.caption.split())


def _reprinted(raw: str, value: float, decimals: int) -> str:
    """A repaired number, written with the marks of the text that it replaces."""
    marks = re.findall(r"(?<=\d)[^\d](?=\d)", raw)
    decimal_mark = marks.pop() if decimals and marks and marks[-1] in DECIMAL_MARKS else "."
    grouping = next((mark for mark in marks if mark in ",. '"), "")
    return f"{value:_.{decimals}f}".replace(".", decimal_mark).replace("_", grouping)


def write_back(table: dict[str, Any], cells: Sequence[Record]) -> None:
    """Put the verdicts into a grid's JSON. `rows` gets each repair; a conflict keeps its text."""
    verdicts = {(cell["row"], cell["column"]): cell for cell in cells}
    for cell in table["cells"]:
        if verdict := verdicts.get((cell["row"], cell["column"])):
            cell["raw_text"] = cell["text"]
            # A guess does not replace a number in the grid; `value` has it.
            guess = verdict["status"] not in TRUSTED and verdict["reading"] is not None
            if verdict["value"] not in (None, verdict["reading"]) and not guess:
                cell["text"] = _reprinted(cell["text"], verdict["value"], verdict["decimals"] or 0)
                table["rows"][cell["row"]][cell["column"]] = cell["text"]
            cell |= {key: verdict[key] for key in ("cell_id", "value", "status", "reason")}
            cell["confidence"] = verdict["confidence"] or 0.0
            cell["relations"] = json.loads(verdict["relations"])


KIND = Kind("numbers", Layout, fill, {"measurements": {}}, one_table_each, takes_any=True)
