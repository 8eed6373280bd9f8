"""Reads the sheets of an xlsx workbook into rows."""

import io
import unicodedata
import warnings
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import datetime, time
from typing import Any

from defusedxml.ElementTree import iterparse
from openpyxl import load_workbook
from openpyxl.utils import get_column_letter, range_boundaries

from braketables.errors import BrakeTablesError, InputError
from braketables.read.typed.number_formats import in_full, shown
from braketables.read.typed.tables import Row, check_cells, tidy

MAX_UNPACKED_BYTES = 256 * 2**20

_MOST_NAMED = 8
_TRUE = ("1", "true")


@dataclass
class _Survey:
    """What openpyxl's streaming reader passes over. Lines count from 1, columns from 0."""

    # The line and column at which a merged cell ends, by those at which it starts.
    merges: dict[tuple[int, int], tuple[int, int]] = field(default_factory=dict)
    hidden_lines: set[int] = field(default_factory=set)
    hidden_columns: list[range] = field(default_factory=list)


def sheet_rows(data: bytes, file: str, notes: list[str]) -> dict[int, list[Row]]:
    """The rows of each sheet that is not hidden, by its number from 1. Adds to `notes` what is hidden."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            unpacked = sum(member.file_size for member in archive.infolist())
        if unpacked > MAX_UNPACKED_BYTES:
            cause = f"unpacks to more than the limit of {MAX_UNPACKED_BYTES // 2**20} MiB"
            raise InputError(cause, "Copy the table to a workbook of its own.", file)
        with warnings.catch_warnings():
            # openpyxl warns of styles and extensions that it would not write back.
            warnings.simplefilter("ignore")
            book = load_workbook(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)
            if hidden := [repr(sheet.title) for sheet in book.worksheets if sheet.sheet_state != "visible"]:
                notes.append(f"{file}: hidden sheets were not read: {_listed(hidden)}.")
            return {
                number: _rows(sheet, file, number, notes)
                for number, sheet in enumerate(book.worksheets, 1)
                if sheet.sheet_state == "visible"
            }
    except BrakeTablesError:
        raise
    except Exception as error:
        # A damaged archive fails in zipfile, zlib, the XML parser or openpyxl, each with errors of its own.
        cause = f"not an xlsx workbook, or a damaged one ({str(error) or type(error).__name__})"
        raise InputError(
            cause, "Open it in a spreadsheet program and save it as .xlsx or CSV.", file
        ) from None


def _rows(sheet: Any, file: str, number: int, notes: list[str]) -> list[Row]:
    survey = _survey(sheet, file, number)
    merges = survey.merges
    rounded: list[str] = []
    # The size that a sheet declares is often wrong.
    sheet.reset_dimensions()
    rows: list[Row] = []
    filled_to = visited = 0
    for line, cells in enumerate(sheet.iter_rows(), 1):
        visited += len(cells)
        # Passing an empty place costs far less than reading a cell, but it adds up too.
        check_cells(visited // 20, file)
        texts = {
            column: text
            for column, cell in enumerate(cells)
            if cell.value is not None and (text := _text(cell, rounded))
        }
        if texts:
            own = {column: merges[line, column] for column in texts if (line, column) in merges}
            rows.append(Row(line, texts, after_gap=line > filled_to + 1, merges=own))
            filled_to = max(filled_to, line, *(last for last, _ in own.values()))
    notes += [f"{file}, sheet {sheet.title!r}: {note}" for note in _notes(rows, survey, rounded)]
    return rows


def _listed(names: list[str]) -> str:
    more = len(names) - _MOST_NAMED
    return ", ".join(names[:_MOST_NAMED]) + (f" and {more} more" if more > 0 else "")


def _notes(rows: list[Row], survey: _Survey, rounded: list[str]) -> Iterator[str]:
    """Where what was read is not what the sheet shows, or not all that it holds."""
    if lines := [str(row.line) for row in rows if row.line in survey.hidden_lines]:
        yield f"hidden rows were read like the others: {_listed(lines)}."
    filled = sorted({column for row in rows for column in row.texts})
    if columns := [column for column in filled if any(column in run for run in survey.hidden_columns)]:
        letters = [get_column_letter(column + 1) for column in columns]
        yield f"hidden columns were read like the others: {_listed(letters)}."
    if rounded:
        yield f"numbers were rounded as their format shows them: {_listed(rounded)}."


def _survey(sheet: Any, file: str, number: int) -> _Survey:
    """Also refuses a formula that has no result, which openpyxl would give as an empty cell."""
    survey = _Survey()
    count = line = 0
    # Its other reader knows merges, but makes an object for each place in them, a million for a whole column.
    with sheet._get_source() as source:
        for _, element in iterparse(source):
            space, _, name = element.tag.rpartition("}")
            if name == "c":
                count += 1
                check_cells(count, file)
                has_result = element.findtext(f"{space}}}v") or element.get("t") in ("str", "inlineStr")
                if element.find(f"{space}}}f") is not None and not has_result:
                    raise InputError(
                        f"the formula in {element.get('r')} of sheet '{sheet.title}' has no saved result",
                        "Open the workbook in a spreadsheet program and save it again.",
                        file,
                        page=number,
                    )
            elif name == "mergeCell":
                left, top, right, bottom = range_boundaries(element.get("ref"))
                survey.merges[top or 1, (left or 1) - 1] = (bottom or 2**20, (right or 2**14) - 1)
            elif name == "col" and element.get("hidden") in _TRUE:
                survey.hidden_columns.append(range(int(element.get("min")) - 1, int(element.get("max"))))
            elif name == "row":
                line = int(element.get("r") or line + 1)
                if element.get("hidden") in _TRUE:
                    survey.hidden_lines.add(line)
                element.clear()
    return survey


def _text(cell: Any, rounded: list[str]) -> str:
    """A cell as the sheet shows it. Adds its place to `rounded` if that hides digits."""
    value = cell.value
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, int | float):
        text, is_exact = shown(in_full(value), cell.number_format or "")
        if not is_exact:
            rounded.append(cell.coordinate)
        return text
    if isinstance(value, datetime) and value.time() == time():
        return value.date().isoformat()
    return tidy(unicodedata.normalize("NFC", str(value).replace("_x000D_", "").replace("\r", "")))
