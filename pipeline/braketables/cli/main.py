"""The entry point. A command's module is imported only when that command runs, to keep queries quick."""

import gc
import os
import sys
from importlib import import_module

import typer

from braketables.errors import BrakeTablesError, OutputError

# Each name has a module here (with _ for -) that defines `command`: a function or a Typer group.
COMMANDS = (
    "build",
    "query",
    "explain",
    "extract",
    "fix-text",
    "calc",
    "export",
    "serve",
    "report",
    "add",
    "review",
    "diff",
)


def _show_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"braketables {version('braketables')}")
        raise typer.Exit


def _root(
    version: bool = typer.Option(False, "--version", callback=_show_version, help="Show the version."),
) -> None:
    """Historic railway brake tables, checked against their own arithmetic.

    Example: braketables query piston_forces --where brake_type=Kssbr --trusted
    """


def make_app(names: tuple[str, ...] = COMMANDS) -> typer.Typer:
    """The application with the named commands."""
    app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False)
    app.callback()(_root)
    for name in names:
        command = import_module(f"braketables.cli.{name.replace('-', '_')}").command
        if isinstance(command, typer.Typer):
            app.add_typer(command, name=name)
        else:
            app.command(name)(command)
    return app


def main(arguments: list[str] | None = None) -> None:
    """Run a command and exit with its code."""
    arguments = sys.argv[1:] if arguments is None else arguments
    # Imports and the resolver make millions of small objects, which the collector need not visit so often.
    gc.set_threshold(50_000)
    named = tuple(name for name in arguments[:1] if name in COMMANDS)
    try:
        make_app(named or COMMANDS)(arguments, prog_name="braketables")
    except BrakeTablesError as error:
        print(f"error: {error}", file=sys.stderr)
        sys.exit(error.exit_code)
    except BrokenPipeError:
        # The reader has gone, as with `| head`; keep Python from complaining at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except OSError as error:
        place = f"{error.filename}: " if error.filename else ""
        remedy = "Check the path, its permissions and the free space."
        print(f"error: {place}{error.strerror or error}\n{remedy}", file=sys.stderr)
        sys.exit(OutputError.exit_code)
