"""`braketables explain`."""

from typing import Annotated

import typer

from braketables.cli.output import DataOption, Format, FormatOption, print_json, print_rows
from braketables.query.explanation import explain
from braketables.terminal import print_text


def command(
    cell_id: Annotated[str, typer.Argument(metavar="CELL_ID", help="From a cell_id or cell_ids column.")],
    format: FormatOption = Format.TABLE,
    data: DataOption = None,
) -> None:
    """Show a cell's raw line, its candidates, its relations and why its value won.

    Example: braketables explain knorr-1:12in:100mm
    """
    explanation = explain(cell_id, data=data)
    document = explanation.to_dict()
    if format is Format.JSON:
        print_json(document)
    elif format is Format.CSV:
        print_rows([document], list(document), format)
    else:
        print_text(f"{explanation}\n")
