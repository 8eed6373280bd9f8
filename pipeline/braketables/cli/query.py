"""`braketables query`."""

import sys
from typing import Annotated

import typer

from braketables.cli.output import DataOption, Format, FormatOption, print_rows
from braketables.query.filters import OPERATORS
from braketables.query.selection import select
from braketables.schema.fields import DATASETS

_WHERE = f"COLUMN=VALUE, or COLUMN__OP=VALUE with OP one of {', '.join(OPERATORS)}. Repeat to narrow."


def command(
    dataset: Annotated[str, typer.Argument(metavar="DATASET", help=f"One of {', '.join(DATASETS)}.")],
    more: Annotated[list[str] | None, typer.Argument(metavar="[FILTER]...", help="As --where.")] = None,
    where: Annotated[list[str] | None, typer.Option("--where", "-w", metavar="FILTER", help=_WHERE)] = None,
    trusted: Annotated[
        bool, typer.Option("--trusted", help="Only verified, corrected and inferred rows.")
    ] = False,
    columns: Annotated[list[str] | None, typer.Option(metavar="A,B", help="Columns to show.")] = None,
    sort: Annotated[
        list[str] | None, typer.Option(metavar="A,-B", help="Columns to sort by, descending after a -.")
    ] = None,
    limit: Annotated[int | None, typer.Option(metavar="N", help="The most rows to show.")] = None,
    offset: Annotated[int, typer.Option(metavar="N", help="Rows to skip.")] = 0,
    format: FormatOption = Format.TABLE,
    data: DataOption = None,
) -> None:
    """Print the rows of a dataset.

    Example: braketables query piston_forces --where brake_type=Kssbr --where stroke_mm__gte=100 --trusted
    """
    selection = select(
        dataset,
        where=[*(where or ()), *(more or ())],
        trusted=trusted,
        columns=columns,
        sort=sort,
        limit=limit,
        offset=offset,
        data=data,
    )
    print_rows(selection.rows(), selection.columns, format)
    if format is Format.TABLE and not selection.total:
        print("No row matches.", file=sys.stderr)
    elif format is Format.TABLE and len(selection) < selection.total:
        print(f"{len(selection)} of {selection.total} rows shown.", file=sys.stderr)
