"""`braketables serve`."""

from typing import Annotated

import typer

from braketables.cli.output import DataOption


def command(
    host: Annotated[
        str, typer.Option(help="Address to listen on; the default is this machine only.")
    ] = "127.0.0.1",
    port: Annotated[int, typer.Option(help="Port to listen on; 0 takes any that is free.")] = 8000,
    access_log: Annotated[bool, typer.Option("--access-log", help="Log each request.")] = False,
    data: DataOption = None,
) -> None:
    """Serve the datasets, the calculators and the report over HTTP, read-only.

    Example: braketables serve --port 8000
    """
    from braketables.web.api import serve

    serve(host=host, port=port, access_log=access_log, data=data)
