"""One xlsx workbook with a sheet for each dataset."""

import io
import re
import zipfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.comments import Comment
from openpyxl.styles import Font, PatternFill
from openpyxl.utils import get_column_letter

from braketables.errors import OutputError
from braketables.exports.guide import guide
from braketables.query.selection import Selection
from braketables.query.store import Snapshot
from braketables.rows import Row, guard_formula, plain
from braketables.schema.status import TRUSTED, WITHOUT_VALUE, Status

_CREATOR = "braketables"
_MOST_ROWS = 1_048_575
_MOST_CHARACTERS = 32_767
_CUT = " [cut to fit the cell]"
_WIDEST = 60
# XML has no place for control characters. Excel reads _xHHHH_ as one, so that form is escaped as well.
_NEEDS_ESCAPE = re.compile("[\x00-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")
_BOLD = Font(name="Calibri", size=11, bold=True)
_FILLS = {
    str(status): PatternFill(
        "solid", fgColor="C6EFCE" if status in TRUSTED else "FFC7CE" if status in WITHOUT_VALUE else "FFEB9C"
    )
    for status in Status
}


def _cell(sheet: Any, column: str, value: Any) -> Any:
    if not isinstance(value, str):
        return plain(value)
    text = _NEEDS_ESCAPE.sub(lambda found: f"_x{ord(found[0]):04X}_", value)
    if len(text) > _MOST_CHARACTERS:
        text = text[: _MOST_CHARACTERS - len(_CUT)] + _CUT
    cell = WriteOnlyCell(sheet, text)
    # openpyxl would take "=…" for a formula and "#N/A" for an error.
    cell.data_type = "s"
    if guard_formula(value) != value:
        # This keeps it text when someone edits the cell, too.
        cell.quotePrefix = True
    if column == "status" and value in _FILLS:
        cell.fill = _FILLS[value]
    return cell


def _add_sheet(
    book: Workbook, name: str, columns: Sequence[str], rows: Sequence[Row], hints: dict[str, str]
) -> None:
    sheet = book.create_sheet(name)
    sheet.freeze_panes = "A2"
    sheet.auto_filter.ref = f"A1:{get_column_letter(len(columns))}{len(rows) + 1}"
    heading = []
    for number, column in enumerate(columns, start=1):
        longest = max((len(str(row[column])) for row in rows[:200]), default=0)
        widest = 2 * _WIDEST if not hints else _WIDEST
        sheet.column_dimensions[get_column_letter(number)].width = min(
            max(longest, len(column) + 3) + 2, widest
        )
        cell = WriteOnlyCell(sheet, column)
        cell.font = _BOLD
        if hints.get(column):
            cell.comment = Comment(hints[column], _CREATOR, height=100, width=300)
        heading.append(cell)
    sheet.append(heading)
    for row in rows:
        sheet.append([_cell(sheet, column, row[column]) for column in columns])


@contextmanager
def _new_book() -> Iterator[Workbook]:
    book = Workbook(write_only=True)
    book.properties.creator = _CREATOR
    try:
        yield book
    except BaseException:
        # Each sheet streams into a temporary file. Left open, it would fail again, with a traceback, when
        # it is collected. The first try may get no further than ending the rows.
        for sheet in 2 * book.worksheets:
            with suppress(Exception):
                sheet.close()
        raise


def render(snapshot: Snapshot, selections: dict[str, Selection], *, trusted: bool) -> bytes:
    for name, selection in selections.items():
        if len(selection) > _MOST_ROWS:
            raise OutputError(f"{name} has more rows than a sheet can hold", "Export it as SQLite or CSV.")
    explaining = guide(snapshot, selections, trusted=trusted)
    stream = io.BytesIO()
    with _new_book() as book:
        _add_sheet(book, "about", ("topic", "text"), explaining.pop("about"), {})
        for name, selection in selections.items():
            hints = {
                row["column"]: row["description"] + (f"\nUnit: {row['unit']}" if row["unit"] else "")
                for row in explaining["fields"]
                if row["dataset"] == name
            }
            _add_sheet(book, name, selection.columns, selection.rows(), hints)
        for name, rows in explaining.items():
            _add_sheet(book, name, list(rows[0]), rows, {})
        book.save(stream)
    return stream.getvalue()


def is_export(path: Path, content: bytes) -> bool:
    """Whether `path` is a workbook of ours that no spreadsheet program has saved since."""
    try:
        with zipfile.ZipFile(path) as archive, archive.open("docProps/core.xml") as stream:
            properties = stream.read(65536)
    except (zipfile.BadZipFile, KeyError):
        return False
    return f">{_CREATOR}</dc:creator>".encode() in properties and b"lastModifiedBy" not in properties
