from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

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
from braketables.cli.output import Format, FormatOption, print_rows
from braketables.cli.pages import pages_in_words
from braketables.errors import InputError, PartialError
from braketables.rows import counted
from braketables.terminal import page_progress, say, shell_word

if TYPE_CHECKING:
    from braketables.workflows.add import Added

_COLUMNS = ("table_id", "kind", "file", "page", "cells", "trusted")


def _summary(added: "Added") -> Iterator[str]:
    kinds = Counter(table["kind"] for table in added.tables)
    found = ", ".join(f"{count} {kind}" for kind, count in kinds.items())
    tables = counted(kinds.total(), "table") + (f": {found}" if found else "")
    yield f"Read {counted(added.pages, 'page')} and found {tables}."
    if without := added.pages_without_table:
        yield f"Without a table: {counted(len(without), 'page')} ({pages_in_words(without)})."
    if failed := list(dict.fromkeys((str(each.file), each.page) for each in added.failures if each.file)):
        yield f"Failed: {counted(len(failed), 'page')} ({pages_in_words(failed)}); the errors are above."
    yield from (f"Contact sheet: {path}" for path in added.contact_sheets)


def command(
    files: Annotated[
        list[Path], typer.Argument(metavar="FILE...", help="Scans, PDFs, text, spreadsheets or folders.")
    ],
    source: Annotated[str, typer.Option(metavar="NAME", help="The book's folder in raw/, new or existing.")],
    raw: Annotated[Path, typer.Option(metavar="DIR", help="Folder of sources.")] = Path("raw"),
    kind: KindOption = None,
    strokes: StrokesOption = None,
    pressures: PressuresOption = None,
    units: UnitsOption = None,
    relations: RelationsOption = None,
    proofread: ProofreadOption = False,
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
            units=unit_list(units),
            relations=relations,
            proofread=proofread,
            pages=pages,
            title=title,
            rights=rights,
            progress=progress,
        )
    say(added.notices, "note: ")
    if added.tables or format is Format.JSON:
        print_rows(added.tables, [*_COLUMNS, *["problem"] * (format is not Format.TABLE)], format)
    problems = [
        f"{table['table_id']} is commented out in {added.source_file}: {table['problem']}"
        for table in added.tables
        if table["problem"]
    ]
    say([*added.failures, *problems], "error: ")
    say(_summary(added))
    if added.tables:
        flag = "" if raw == Path("raw") else f" --raw {shell_word(str(raw))}"
        say(
            [
                "Next:",
                f"  1. Look over {added.source_file}: title, rights, and each table's headings and units.",
                f"  2. Publish with: braketables build{flag}",
                f"  3. Decide doubtful cells with: braketables review{flag}",
            ]
        )
    if added.failures or problems:
        raise typer.Exit((PartialError if added.tables else InputError).exit_code)
