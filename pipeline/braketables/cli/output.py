"""The options and the printing that all commands share."""

import json
import os
import sys
from collections.abc import Iterable, Sequence
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from braketables.rows import Row, plain, to_csv, to_json, to_table
from braketables.terminal import print_text, say

if TYPE_CHECKING:
    import pandas as pd


class Format(StrEnum):
    TABLE = "table"
    CSV = "csv"
    JSON = "json"


FormatOption = Annotated[Format, typer.Option("--format", case_sensitive=False, help="Form of the output.")]
DataOption = Annotated[
    Path | None,
    typer.Option(
        "--data",
        metavar="DIR",
        help="Dataset folder. Default: $BRAKETABLES_DATA, ./curated, or the bundled dataset.",
        show_default=False,
    ),
]
AllColumnsOption = Annotated[
    bool, typer.Option("--all-columns", help="In the table format, show every column, not the main ones.")
]


def print_json(document: Any) -> None:
    """Print any JSON document, with null for missing values."""
    print_text(json.dumps(plain(document), ensure_ascii=False, indent=2) + "\n")


def _table(rows: Iterable[Row], columns: Sequence[str]) -> str:
    """Fitted to the terminal or to $COLUMNS. A pipe gets a line to a row, as grep and tail expect."""
    if not (sys.stdout.isatty() or os.environ.get("COLUMNS", "").isdecimal()):
        return to_table(rows, columns)
    # Importing Rich takes a tenth of a query's time, so scripts are spared it.
    from braketables.cli.fitted_table import fitted_table

    return fitted_table(rows, columns)


def print_rows(
    rows: Iterable[Row],
    columns: Sequence[str],
    format: Format | str,
    *,
    main: Sequence[str] = (),
    all_columns: bool = False,
) -> None:
    """Print the named columns of `rows`; a key that a row lacks is a missing value.

    The table format shows only the `main` columns, if any are named, and points to --all-columns. So a
    command that passes `main` takes an `AllColumnsOption`. CSV and JSON always hold every column.
    """
    if Format(format) is not Format.TABLE:
        print_text((to_csv if Format(format) is Format.CSV else to_json)(rows, columns))
        return
    listed = list(rows)
    shown = [name for name in dict.fromkeys(main) if name in columns and not all_columns] or columns
    print_text(_table(listed, shown))
    if listed and len(shown) < len(columns):
        say([f"{len(shown)} of {len(columns)} columns shown; --all-columns shows the rest."])


def print_frame(frame: "pd.DataFrame", format: Format | str) -> None:
    """Print a DataFrame as `print_rows` does, without its index."""
    columns = [str(name) for name in frame.columns]
    rows = (dict(zip(columns, values, strict=True)) for values in frame.itertuples(index=False, name=None))
    print_rows(rows, columns, format)
