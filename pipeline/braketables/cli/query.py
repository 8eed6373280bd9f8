"""`braketables query`."""

from typing import Annotated

import typer

from braketables.cli.output import AllColumnsOption, DataOption, Format, FormatOption, print_rows
from braketables.query.filters import OPERATORS, conditions
from braketables.query.names import pick
from braketables.query.selection import Selection, select, split_names
from braketables.query.store import Snapshot, open_snapshot
from braketables.schema.fields import DATASETS
from braketables.terminal import say

_WHERE = f"COLUMN=VALUE, or COLUMN__OP=VALUE with OP one of {', '.join(OPERATORS)}. Repeat to narrow."


def _main_columns(selection: Selection, filters: list[str], sort: list[str] | None) -> list[str]:
    """The dataset's main columns, and those that the user sorts by or compares with a bound."""
    main = DATASETS[selection.name].main if selection.name in DATASETS else ()
    compared = [key.partition("__")[0] for key, _ in conditions(filters) if "__" in key]
    asked = [name.lstrip("+-") for name in (*split_names(sort), *compared)]
    return [*main, *(pick(name, selection.columns, "column", "columns") for name in asked)] if main else []


def _lacking(snapshot: Snapshot, name: str, filters: list[str]) -> str | None:
    """The dataset or the filtered column that a build of an earlier format does not have."""
    if name not in snapshot.stored_names:
        return f"a dataset {name}"
    known, stored = snapshot.table(name).column_names, snapshot.stored_table(name).column_names
    filtered = (pick(key.partition("__")[0], known, "column", key) for key, _ in conditions(filters))
    return next((f"a column {column}" for column in filtered if column not in stored), None)


def command(
    dataset: Annotated[str, typer.Argument(metavar="DATASET", help=f"One of {', '.join(DATASETS)}.")],
    more: Annotated[list[str] | None, typer.Argument(metavar="[FILTER]...", help="As --where.")] = None,
    where: Annotated[list[str] | None, typer.Option("--where", "-w", metavar="FILTER", help=_WHERE)] = None,
    trusted: Annotated[
        bool, typer.Option("--trusted", help="Only verified, corrected and inferred rows.")
    ] = False,
    columns: Annotated[list[str] | None, typer.Option(metavar="A,B", help="Columns to show.")] = None,
    all_columns: AllColumnsOption = False,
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
    filters = [*(where or ()), *(more or ())]
    snapshot = open_snapshot(data)
    selection = select(
        dataset,
        where=filters,
        trusted=trusted,
        columns=columns,
        sort=sort,
        limit=limit,
        offset=offset,
        data=snapshot,
    )
    main = () if columns else _main_columns(selection, filters, sort)
    print_rows(selection.rows(), selection.columns, format, main=main, all_columns=all_columns)
    if format is Format.TABLE and not selection.total:
        say(["No row matches."])
    elif format is Format.TABLE and len(selection) < selection.total:
        say([f"{len(selection)} of {selection.total} rows shown."])
    if not selection.total and (lacking := _lacking(snapshot, selection.name, filters)):
        say(
            [f"{snapshot.folder} was built before there was {lacking}. Rebuild it to fill that in."], "note: "
        )
