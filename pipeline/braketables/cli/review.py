"""`braketables review`."""

from typing import Annotated

import typer

from braketables.cli.build import ExpectationsOption, RawOption
from braketables.terminal import say


def command(
    raw: RawOption = None,
    port: Annotated[int, typer.Option(help="Port to listen on; 0 takes any that is free.")] = 0,
    by: Annotated[
        str | None, typer.Option(metavar="NAME", help="Who decides. Default: your login name.")
    ] = None,
    no_browser: Annotated[bool, typer.Option("--no-browser", help="Only print the address.")] = False,
    expectations: ExpectationsOption = None,
) -> None:
    """Decide the doubtful cells on a local page. Each decision goes to corrections.toml at once.

    Example: braketables review --raw raw --port 8001
    """
    from braketables.web.review import review

    review(raw, port=port, by=by, open_browser=not no_browser, expectations=expectations)
    say(["Run `braketables build` to publish the decisions."])
