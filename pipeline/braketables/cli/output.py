"""The options and the printing that all commands share."""

import json
from collections.abc import Iterable, Sequence
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from braketables.rows import Row, plain, to_csv, to_json, to_table
from braketables.terminal import print_text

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

_RENDERERS = {Format.TABLE: to_table, Format.CSV: to_csv, Format.JSON: to_json}


def print_json(document: Any) -> None:
    """Print any JSON document, with null for missing values."""
    print_text(json.dumps(plain(document), ensure_ascii=False, indent=2) + "\n")


def print_rows(rows: Iterable[Row], columns: Sequence[str], format: Format | str) -> None:
    """Print the named columns of `rows`; a key that a row lacks is a missing value."""
    print_text(_RENDERERS[Format(format)](rows, columns))


def print_frame(frame: "pd.DataFrame", format: Format | str) -> None:
    """Print a DataFrame as `print_rows` does, without its index."""
    columns = [str(name) for name in frame.columns]
    rows = (dict(zip(columns, values, strict=True)) for values in frame.itertuples(index=False, name=None))
    print_rows(rows, columns, format)
