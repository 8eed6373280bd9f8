import math
from pathlib import Path
from typing import Annotated, Any

import typer

from braketables.cli.output import Format, FormatOption, print_json, print_rows
from braketables.errors import InputError, PartialError, UsageError
from braketables.rows import printable, to_csv, to_table
from braketables.terminal import page_progress, print_text, say

StrokesOption = Annotated[
    str | None, typer.Option(metavar="0,70,...", help="Strokes in mm, where the heading is damaged.")
]
PressuresOption = Annotated[str | None, typer.Option(metavar="8,3.1", help="Pressures in kgf/cm², likewise.")]
PagesOption = Annotated[
    str | None, typer.Option(metavar="1,3-5", help="Pages of a PDF or TIFF. Default: all.")
]

_DOUBT_COLUMNS = ("cell_id", "raw_text", "value", "status", "reason")


def number_list(text: str | None, flag: str) -> list[float]:
    """A list such as 8,3.1. Between semicolons, decimal commas will do: 8;3,1."""
    parts = (text or "").replace(",", ".").split(";") if ";" in (text or "") else (text or "").split(",")
    try:
        numbers = [float(part) for part in parts if part.strip()]
    except ValueError:
        numbers = [math.nan]
    if not all(map(math.isfinite, numbers)):
        raise UsageError(
            f"{flag} {text!r} is no list of numbers", f"Separate them by commas, as in {flag} 8,3.1."
        )
    return numbers


def _print_grids(tables: list[dict[str, Any]], format: Format) -> None:
    for place, table in enumerate(tables):
        columns = [f"c{column}" for column in range(1, max(map(len, table["rows"]), default=0) + 1)]
        rows = [dict(zip(columns, row, strict=True)) for row in table["rows"]]
        print_text("\n" if place else "")
        if format is Format.CSV:
            print_text(to_csv(rows, columns).partition("\n")[2])
        else:
            print_text(f"{printable(table['file'])}, page {table['page']}\n{to_table(rows, columns)}")


def command(
    files: Annotated[
        list[Path], typer.Argument(metavar="FILE...", help="Scans, PDFs, OCR text, spreadsheets or folders.")
    ],
    kind: Annotated[
        str | None,
        typer.Option(
            "--as",
            metavar="KIND",
            help="piston-forces, lever-dimensions, cylinders, cylinder-forces or spring-forces.",
        ),
    ] = None,
    strokes: StrokesOption = None,
    pressures: PressuresOption = None,
    relations: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Check and repair by the relations in this TOML file.")
    ] = None,
    pages: PagesOption = None,
    overlay: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Draw the grid and the doubtful cells on each page.")
    ] = None,
    cache: Annotated[bool, typer.Option(help="Keep what was recognised, so that a run can resume.")] = True,
    format: FormatOption = Format.TABLE,
) -> None:
    """Read the tables in files: as grids, or as checked rows of a dataset.

    Example: braketables extract page.png --as piston-forces --format json
    """
    from braketables.workflows.extract import extract

    with page_progress() as progress:
        result = extract(
            files,
            kind=kind,
            relations=relations,
            strokes=number_list(strokes, "--strokes"),
            pressures=number_list(pressures, "--pressures"),
            pages=pages,
            use_cache=cache,
            progress=progress,
        )
    say(result.notices, "note: ")
    if kind:
        if result.rows or format is Format.JSON:
            print_rows(result.rows, result.columns, format)
    elif format is Format.JSON:
        print_json({"tables": result.tables})
    else:
        _print_grids(result.tables, format)
        doubts = [cell for cell in result.cells if cell["value"] is None or cell["value"] != cell["reading"]]
        if doubts and format is Format.TABLE:
            print_text(f"\n{to_table(doubts, _DOUBT_COLUMNS)}")
    if overlay:
        from braketables.read.overlay import write_overlays

        say(write_overlays(result.grids, overlay), "Drew ")
    say(result.failures, "error: ")
    if result.failures:
        raise typer.Exit((PartialError if (result.rows if kind else result.tables) else InputError).exit_code)
