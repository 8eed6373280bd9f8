"""Reads the sheets of an xlsx workbook into rows."""

import io
import unicodedata
import warnings
import zipfile
from datetime import datetime, time
from decimal import Decimal
from typing import Any

from defusedxml.ElementTree import iterparse
from openpyxl import load_workbook
from openpyxl.utils import range_boundaries

from braketables.errors import BrakeTablesError, InputError
from braketables.read.typed.tables import Row, check_cells, tidy

MAX_UNPACKED_BYTES = 256 * 2**20

# The line and column at which a merged cell ends, by those at which it starts.
Merges = dict[tuple[int, int], tuple[int, int]]


def sheet_rows(data: bytes, file: str) -> dict[int, list[Row]]:
    """The rows of each sheet that is not hidden, by its number from 1."""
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
            return {
                number: _rows(sheet, file, number)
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


def _rows(sheet: Any, file: str, number: int) -> list[Row]:
    merges = _survey(sheet, file, number)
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
            if cell.value is not None and (text := _text(cell))
        }
        if texts:
            own = {column: merges[line, column] for column in texts if (line, column) in merges}
            rows.append(Row(line, texts, after_gap=line > filled_to + 1, merges=own))
            filled_to = max(filled_to, line, *(last for last, _ in own.values()))
    return rows


def _survey(sheet: Any, file: str, number: int) -> Merges:
    """What openpyxl's streaming reader passes over: merged cells, and formulas that have no result."""
    merges: Merges = {}
    count = 0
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
                merges[top or 1, (left or 1) - 1] = (bottom or 2**20, (right or 2**14) - 1)
            elif name == "row":
                element.clear()
    return merges


def _text(cell: Any) -> str:
    value = cell.value
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, int | float):
        # A spreadsheet keeps 15 digits; what lies beyond them is the noise of binary fractions.
        number = Decimal(f"{value:.15g}")
        is_percentage = cell.number_format.endswith("%") and not cell.number_format.endswith("\\%")
        return f"{(number * 100).normalize():f}%" if is_percentage else f"{number:f}"
    if isinstance(value, datetime) and value.time() == time():
        return value.date().isoformat()
    return tidy(unicodedata.normalize("NFC", str(value).replace("_x000D_", "").replace("\r", "")))
