import shlex
from pathlib import Path
from typing import Annotated

import typer

from braketables.cli.extract import PagesOption, PressuresOption, StrokesOption, number_list
from braketables.cli.output import Format, FormatOption, print_rows
from braketables.errors import InputError, PartialError
from braketables.terminal import page_progress, say

_COLUMNS = ("table_id", "kind", "file", "page", "cells", "trusted")


def command(
    files: Annotated[
        list[Path], typer.Argument(metavar="FILE...", help="Scans, PDFs, OCR text, CSV, TSV or xlsx.")
    ],
    source: Annotated[str, typer.Option(metavar="NAME", help="The book's folder in raw/, new or existing.")],
    raw: Annotated[Path, typer.Option(metavar="DIR", help="Folder of sources.")] = Path("raw"),
    kind: Annotated[
        str | None,
        typer.Option(
            "--as", metavar="KIND", help="piston-forces, lever-dimensions or numbers. Default: guess."
        ),
    ] = None,
    strokes: StrokesOption = None,
    pressures: PressuresOption = None,
    pages: PagesOption = None,
    title: Annotated[str | None, typer.Option(help="Title of a new source.")] = None,
    rights: Annotated[str, typer.Option(help="Rights in a new source.")] = "unknown",
    format: FormatOption = Format.TABLE,
) -> None:
    """Copy files into raw/, find their tables, and describe them in source.toml.

    Example: braketables add page-12.png page-13.png --source knorr-1952
    """
    from braketables.workflows.add import add

    with page_progress() as progress:
        added = add(
            files,
            source,
            raw=raw,
            kind=kind,
            strokes=number_list(strokes, "--strokes"),
            pressures=number_list(pressures, "--pressures"),
            pages=pages,
            title=title,
            rights=rights,
            progress=progress,
        )
    say(added.notices, "note: ")
    if added.tables or format is Format.JSON:
        print_rows(added.tables, [*_COLUMNS, *["problem"] * (format is not Format.TABLE)], format)
    say(added.failures, "error: ")
    problems = [
        f"{table['table_id']} is commented out in {added.source_file}: {table['problem']}"
        for table in added.tables
        if table["problem"]
    ]
    say(problems, "error: ")
    if added.tables:
        flag = "" if raw == Path("raw") else f" --raw {shlex.quote(str(raw))}"
        say(
            [
                "Next:",
                f"  1. Look over {added.source_file}: title, rights, and each table's headings.",
                f"  2. Publish with: braketables build{flag}",
                f"  3. Decide doubtful cells with: braketables review{flag}",
            ]
        )
    if added.failures or problems:
        raise typer.Exit((PartialError if added.tables else InputError).exit_code)
