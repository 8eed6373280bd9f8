"""`braketables report`."""

from pathlib import Path
from typing import Annotated

import typer

from braketables.cli.output import DataOption
from braketables.terminal import say


def command(
    out: Annotated[Path, typer.Option(metavar="DIR", help="Folder for the site.")] = Path("site"),
    data: DataOption = None,
) -> None:
    """Write the report, a static site that works offline, and print the path of its first page.

    Example: braketables report --out site
    """
    from braketables.web.report import write_report

    first_page = write_report(out, data=data)
    print(first_page)
    say([f"Open {first_page.resolve().as_uri()} in a browser."])
