"""`braketables export`."""

from pathlib import Path
from typing import Annotated

import typer

from braketables.cli.output import DataOption
from braketables.exports import ExportFormat, export
from braketables.terminal import print_text

_OUT = "Folder for CSV, else a file. Default: named braketables, in the current folder."
_FORMAT = "csv-de has semicolons and decimal commas. Default: by the ending of --out, else csv."


def command(
    out: Annotated[Path | None, typer.Option("--out", "-o", metavar="PATH", help=_OUT)] = None,
    format: Annotated[ExportFormat | None, typer.Option(case_sensitive=False, help=_FORMAT)] = None,
    dataset: Annotated[list[str] | None, typer.Option(metavar="NAME", help="Only these datasets.")] = None,
    trusted: Annotated[
        bool, typer.Option("--trusted", help="Only verified, corrected and inferred rows.")
    ] = False,
    verbatim: Annotated[
        bool,
        typer.Option("--verbatim", help="In CSV, put no apostrophe before text that looks like a formula."),
    ] = False,
    overwrite: Annotated[
        bool, typer.Option("--overwrite", help="Replace a file that is no earlier export.")
    ] = False,
    data: DataOption = None,
) -> None:
    """Write the datasets as CSV, an xlsx workbook or SQLite, and print the files' names.

    Example: braketables export --out brakes.xlsx
    """
    written = export(
        out,
        format=format,
        datasets=dataset,
        trusted=trusted,
        verbatim=verbatim,
        overwrite=overwrite,
        data=data,
    )
    print_text("".join(f"{path}\n" for path in written))
