"""Choosing what an export holds and where it goes."""

import codecs
import hashlib
from collections.abc import Callable
from enum import StrEnum
from os import PathLike
from pathlib import Path

from braketables.atomic import write_atomically
from braketables.errors import OutputError
from braketables.query.names import invalid, pick
from braketables.query.selection import Names, Selection, select, split_names
from braketables.query.store import Data, open_snapshot
from braketables.rows import to_csv


class ExportFormat(StrEnum):
    CSV = "csv"
    CSV_DE = "csv-de"
    XLSX = "xlsx"
    SQLITE = "sqlite"


_ENDINGS = {
    ".csv": ExportFormat.CSV,
    ".xlsx": ExportFormat.XLSX,
    **dict.fromkeys((".sqlite", ".sqlite3", ".db"), ExportFormat.SQLITE),
}
_DEFAULT_NAMES = {
    ExportFormat.CSV: "braketables-csv",
    ExportFormat.CSV_DE: "braketables-csv-de",
    ExportFormat.XLSX: "braketables.xlsx",
    ExportFormat.SQLITE: "braketables.sqlite",
}
# The start of the SHA-256 of each CSV header of format 1, so that an export of that time can be replaced.
_EARLIER_HEADERS = {
    "brake_rules": "76579a7f0a8f",
    "cells": "c6d847ca2939",
    "cylinder_forces": "69b45864ac78",
    "cylinders": "cbca7b1911a0",
    "lever_dimensions": "7ad496fa0795",
    "piston_forces": "d1ea3f8d6acd",
    "spring_forces": "29d8a07a2a62",
    "tables": "24a836130cec",
    "worked_examples": "bf66f4a24ee3",
}


def export(
    out: str | PathLike[str] | None = None,
    *,
    format: ExportFormat | str | None = None,
    datasets: Names = None,
    trusted: bool = False,
    verbatim: bool = False,
    overwrite: bool = False,
    data: Data = None,
) -> list[Path]:
    """Write the datasets for other programs, and return the files written.

    Args:
        out: A folder for CSV (or a .csv file for one dataset), else a file. The default is named braketables.
        format: csv, csv-de (for German Excel), xlsx or sqlite. By default the ending of `out` decides.
        datasets: The datasets to write; all by default.
        trusted: Only rows that are verified, corrected or inferred.
        verbatim: In CSV, put no apostrophe before text that a spreadsheet would run as a formula.
        overwrite: Replace a file that is not an earlier export.
        data: The dataset folder, or a snapshot.
    """
    chosen = _format(out, format)
    target = Path(_DEFAULT_NAMES[chosen] if out is None else out).expanduser()
    snapshot = open_snapshot(data)
    names = [pick(name, snapshot.names, "dataset", "dataset") for name in split_names(datasets)]
    selections = {name: select(name, trusted=trusted, data=snapshot) for name in names or snapshot.names}
    is_export: Callable[[Path, bytes], bool]
    if chosen is ExportFormat.XLSX:
        from braketables.exports import workbook

        try:
            files = {target: workbook.render(snapshot, selections, trusted=trusted)}
        except OSError as error:
            raise OutputError(
                f"cannot be written: {error.strerror or error}",
                "Its sheets pass through the temporary folder. Make room there, or set TMPDIR to another.",
                target,
            ) from error
        is_export = workbook.is_export
    elif chosen is ExportFormat.SQLITE:
        from braketables.exports import database

        files = {target: database.render(snapshot, selections, trusted=trusted)}
        is_export = database.is_export
    else:
        files = _csv_files(target, selections, german=chosen is ExportFormat.CSV_DE, verbatim=verbatim)
        is_export = _has_same_header
    for path, content in files.items():
        if path.is_dir():
            raise OutputError("this is a folder, and a file is to be written", "Name a file inside it.", path)
        if path.exists() and not path.is_file():
            raise OutputError("this is not a regular file", "Name a file on a disk.", path)
        if not overwrite and path.is_file() and path.stat().st_size and not is_export(path, content):
            remedy = "Choose another --out, or replace it with --overwrite."
            raise OutputError("exists, and is not an earlier export", remedy, path)
    for path, content in files.items():
        write_atomically(path, content)
    return list(files)


def _format(out: str | PathLike[str] | None, format: str | None) -> ExportFormat:
    ending = "" if out is None else Path(out).suffix.lower()
    if format is None:
        if ending and ending not in _ENDINGS and not Path(out or "").is_dir():
            raise invalid(
                "format", f"the ending {ending} names none", f"Give one of {', '.join(ExportFormat)}."
            )
        return _ENDINGS.get(ending, ExportFormat.CSV)
    chosen = ExportFormat(pick(format, list(ExportFormat), "format", "format"))
    if not chosen.startswith(_ENDINGS.get(ending, "")):
        raise invalid("format", f"{chosen} contradicts the ending {ending}", "Change one of the two.")
    return chosen


def _csv_files(
    target: Path, selections: dict[str, Selection], *, german: bool, verbatim: bool
) -> dict[Path, bytes]:
    single = target.suffix.lower() == ".csv"
    if single and len(selections) != 1:
        raise invalid("out", "a CSV file holds one dataset", "Name a folder, or choose one with --dataset.")
    if not single and target.exists() and not target.is_dir():
        raise OutputError("this is a file, and CSV files need a folder", "Name a folder.", target)
    # Excel takes a file for UTF-8 only if it has a byte order mark.
    encoding = "utf-8-sig" if german else "utf-8"
    return {
        target if single else target / f"{name}.csv": to_csv(
            selection.rows(), selection.columns, german=german, verbatim=verbatim
        ).encode(encoding)
        for name, selection in selections.items()
    }


def _has_same_header(path: Path, content: bytes) -> bool:
    def header(start: bytes) -> bytes:
        return start.removeprefix(codecs.BOM_UTF8).partition(b"\n")[0].replace(b";", b",")

    with path.open("rb") as stream:
        found, ours = header(stream.read(4096)), header(content[:4096])
    is_earlier = hashlib.sha256(found).hexdigest().startswith(tuple(_EARLIER_HEADERS.values()))
    return found == ours or (is_earlier and set(found.split(b",")) <= set(ours.split(b",")))
