"""Reads tables that people typed: CSV, TSV and xlsx here, and plain text and HTML in modules of their own.

A cell's text stays as it was typed. What number it spells is for `repair.spelling` to say.
"""

from os import PathLike

from braketables.errors import InputError
from braketables.read.decode import filled_text, read_bytes
from braketables.read.grid import Grid
from braketables.read.scan.jobs import NoTableError
from braketables.read.typed.delimited import delimited_rows
from braketables.read.typed.tables import tables_in

__all__ = ["TYPED_SUFFIXES", "read_typed"]

TYPED_SUFFIXES = frozenset({".csv", ".tsv", ".tab", ".xlsx", ".xlsm"})

_ZIP, _OLD_OFFICE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


def read_typed(path: str | PathLike[str], notes: list[str] | None = None) -> list[Grid]:
    """The tables in a file, whose content decides how it is read. A file with none is an InputError.

    A grid's `page` is its sheet, and a cell's `line` its line in the file or its row in the sheet.
    What a user should know of the reading, such as that rows are hidden, is added to `notes`.
    """
    data, file = read_bytes(path), str(path)
    if data.startswith(_OLD_OFFICE):
        raise InputError(
            "an old .xls workbook, or one with a password", "Save it as .xlsx without a password.", file
        )
    if data.startswith(_ZIP):
        from braketables.read.typed.workbook import sheet_rows

        sheets = sheet_rows(data, file, [] if notes is None else notes)
    else:
        sheets = {1: delimited_rows(filled_text(data, file), file)}
    grids = [grid for page, rows in sheets.items() for grid in tables_in(rows, file, page)]
    if not grids:
        raise NoTableError(
            "holds no table",
            "A table needs two columns or more; in a text file, separate them by commas, semicolons or tabs.",
            file,
        )
    return grids
