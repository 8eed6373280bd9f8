from pathlib import Path
from typing import Annotated

import typer

from braketables.cli.output import Format, FormatOption, print_rows
from braketables.terminal import say


def command(
    old: Annotated[Path, typer.Argument(metavar="OLD", help="Folder of the earlier build.")],
    new: Annotated[Path, typer.Argument(metavar="NEW", help="Folder of the later build.")],
    dataset: Annotated[str | None, typer.Option(metavar="NAME", help="Compare this dataset only.")] = None,
    exit_code: Annotated[bool, typer.Option("--exit-code", help="Exit with 1 if anything changed.")] = False,
    format: FormatOption = Format.TABLE,
) -> None:
    """List the values and statuses that changed between two builds.

    Example: braketables diff curated /tmp/rebuilt --dataset piston_forces
    """
    from braketables.workflows.diff import COLUMNS, diff

    changes = diff(old, new, dataset=dataset)
    if changes or format is not Format.TABLE:
        print_rows(changes, COLUMNS, format)
    say([f"{len(changes)} {'change' if len(changes) == 1 else 'changes'}." if changes else "No changes."])
    raise typer.Exit(int(exit_code and bool(changes)))
