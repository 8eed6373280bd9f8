import atexit
import gc
from pathlib import Path
from typing import Annotated, Any

import typer

from braketables.cli.output import Format, FormatOption, print_rows
from braketables.schema.status import TRUSTED, Status
from braketables.terminal import page_progress, say

RawOption = Annotated[
    Path | None,
    typer.Option("--raw", metavar="DIR", help="Folder of sources. Default: ./raw, or the bundled sources."),
]
ExpectationsOption = Annotated[
    Path | None,
    typer.Option(
        metavar="DIR", help="Further relations and suites. Default: expectations/ beside the raw folder."
    ),
]

_COUNTS = ("cell", *Status, "manual")


def _summary(name: str, tables: list[dict[str, Any]]) -> dict[str, Any]:
    counts = {count: sum(table[f"{count}_count"] for table in tables) for count in _COUNTS}
    trusted = 100 * sum(counts[status] for status in TRUSTED) / max(counts["cell"], 1)
    return {"table": name, "cells": counts.pop("cell"), **counts, "trusted_percent": round(trusted, 1)}


def command(
    raw: RawOption = None,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Dataset folder. Default: ./curated.")
    ] = None,
    check: Annotated[
        bool, typer.Option("--check", help="Write nothing; fail if the dataset is stale.")
    ] = False,
    expectations: ExpectationsOption = None,
    format: FormatOption = Format.TABLE,
) -> None:
    """Rebuild the dataset from the raw sources, and print a summary by table and status.

    Example: braketables build --out /tmp/brakes
    """
    from braketables.workflows.build import build

    # Python would otherwise look through all that the build has made once more, on its way out.
    atexit.register(gc.freeze)
    with page_progress() as progress:
        result = build(raw, out, expectations=expectations, check=check, progress=progress)
    say(result.notices, "note: ")
    total = _summary("total", result.tables)
    print_rows(
        [*(_summary(table["table_id"], [table]) for table in result.tables), total], list(total), format
    )
    share = total["manual"] / max(total["cells"], 1)
    say([f"corrections.toml decides {total['manual']} of {total['cells']} cells ({share:.1%})."])
    say([f"{result.out} is up to date." if check else f"Published to {result.out}."])
