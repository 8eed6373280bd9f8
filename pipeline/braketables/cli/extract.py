from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, Any

import typer

from braketables.cli.options import (
    KindOption,
    PagesOption,
    PressuresOption,
    ProofreadOption,
    RelationsOption,
    StrokesOption,
    UnitsOption,
    number_list,
    unit_list,
)
from braketables.cli.output import AllColumnsOption, Format, FormatOption, print_json, print_rows
from braketables.cli.pages import pages_in_words
from braketables.errors import BrakeTablesError, InputError, PartialError
from braketables.read.grid import SURELY_BLANK
from braketables.rows import counted, printable, to_csv, to_table
from braketables.schema.fields import DATASETS
from braketables.schema.status import TRUSTED
from braketables.terminal import page_progress, print_text, say

_DOUBT_COLUMNS = ("cell_id", "raw_text", "value", "status", "reason")
# The confidence from which a reading is sure.
_SURE = 0.99
_DOUBT_MARK = "?"
_MOST_PAGES_LISTED = 3


def _doubtful(table: dict[str, Any]) -> set[tuple[int, int]]:
    """The cells that relations leave untrusted; without relations, those not read with certainty."""
    return {
        (cell["row"], cell["column"])
        for cell in table["cells"]
        if (
            cell["status"] not in TRUSTED
            if "status" in cell
            else cell["confidence"] is not None
            and cell["confidence"] < (_SURE if cell["text"] else SURELY_BLANK)
        )
    }


def _print_grids(tables: list[dict[str, Any]], format: Format) -> None:
    doubts = 0
    for place, table in enumerate(tables):
        columns = [f"c{column}" for column in range(1, max(map(len, table["rows"]), default=0) + 1)]
        rows = [dict(zip(columns, row, strict=True)) for row in table["rows"]]
        doubtful = _doubtful(table)
        doubts += len(doubtful)
        print_text("\n" if place else "")
        if format is Format.CSV:
            print_text(to_csv(rows, columns).partition("\n")[2])
            continue
        for row, column in doubtful:
            rows[row][columns[column]] = f"{rows[row][columns[column]]} {_DOUBT_MARK}".lstrip()
        print_text(f"{printable(table['file'])}, page {table['page']}\n{to_table(rows, columns)}")
    if doubts:
        where = f"marked {_DOUBT_MARK}" if format is Format.TABLE else "which CSV cannot mark"
        say(
            [f"{counted(doubts, 'doubtful cell')}, {where}. --format json gives each one's confidence."],
            "note: ",
        )


def _say_failures(failures: Sequence[BrakeTablesError]) -> None:
    """The prose pages of a book get one line between them."""
    from braketables.read.files import NoTableError

    prose = [(str(each.file), each.page) for each in failures if isinstance(each, NoTableError) and each.page]
    if len(prose) > _MOST_PAGES_LISTED:
        failures = [each for each in failures if not (isinstance(each, NoTableError) and each.page)]
        say([f"no table found on {counted(len(prose), 'page')}: {pages_in_words(prose)}"], "error: ")
    say(failures, "error: ")


def command(
    files: Annotated[
        list[Path], typer.Argument(metavar="FILE...", help="Scans, PDFs, text, spreadsheets or folders.")
    ],
    kind: KindOption = None,
    strokes: StrokesOption = None,
    pressures: PressuresOption = None,
    units: UnitsOption = None,
    relations: RelationsOption = None,
    proofread: ProofreadOption = False,
    pages: PagesOption = None,
    join_pages: Annotated[
        bool, typer.Option("--join-pages", help="Join a scanned table that runs on to the next page.")
    ] = False,
    overlay: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Draw the grid and the doubtful cells on each page.")
    ] = None,
    cache: Annotated[bool, typer.Option(help="Keep what was recognised, so that a run can resume.")] = True,
    format: FormatOption = Format.TABLE,
    all_columns: AllColumnsOption = False,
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
            units=unit_list(units),
            proofread=proofread,
            pages=pages,
            join_pages=join_pages,
            use_cache=cache,
            progress=progress,
        )
    say(result.notices, "note: ")
    if kind:
        if result.rows or format is Format.JSON:
            main = DATASETS[str(result.dataset)].main
            print_rows(result.rows, result.columns, format, main=main, all_columns=all_columns)
        if doubts := sum(row["status"] not in TRUSTED for row in result.rows):
            say([f"not trusted: {doubts} of {counted(len(result.rows), 'row')}; see their status."], "note: ")
    elif format is Format.JSON:
        print_json({"tables": result.tables})
    else:
        _print_grids(result.tables, format)
        changed = [cell for cell in result.cells if cell["value"] is None or cell["value"] != cell["reading"]]
        if changed and format is Format.TABLE:
            print_text("\n")
            print_rows(changed, _DOUBT_COLUMNS, format)
    if overlay:
        from braketables.read.overlay import write_overlays

        say(write_overlays(result.grids, overlay), "Drew ")
    if result.failures:
        _say_failures(result.failures)
        raise typer.Exit((PartialError if (result.rows if kind else result.tables) else InputError).exit_code)
