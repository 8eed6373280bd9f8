"""The commands. A command's module is imported only when that command runs, to keep queries quick."""

from importlib import import_module

import typer

from braketables import distribution
from braketables.terminal import say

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
SLIM_COMMANDS = ("query", "explain", "calc", "export", "diff")

_INSTALLED_TWICE = (
    f"note: {distribution.FULL} and {distribution.SLIM} are both installed, and share their files. "
    "Uninstall both, then install the one that you want."
)


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"braketables {distribution.VERSION}{' (slim)' if distribution.is_slim() else ''}")
        if distribution.installed_twice():
            say([_INSTALLED_TWICE])
        raise typer.Exit


def _root(
    version: bool = typer.Option(False, "--version", callback=_show_version, help="Show the version."),
) -> None:
    """Historic railway brake tables, checked against their own arithmetic.

    Example: braketables query piston_forces --where brake_type=Kssbr --trusted
    """


def _add_stand_in(app: typer.Typer, name: str) -> None:
    """A command that takes any arguments, --help too, and says how to get the real one."""

    @app.command(
        name,
        help="Needs the full package; run it to see how to get that.",
        rich_help_panel="Not in the slim install",
        add_help_option=False,
        context_settings={"allow_extra_args": True, "ignore_unknown_options": True},
    )
    def missing() -> None:
        raise distribution.needs_full(f"`braketables {name}`")


def make_app(names: tuple[str, ...] = COMMANDS) -> typer.Typer:
    """The application with the named commands."""
    app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False)
    app.callback()(_root)
    for name in names:
        if name not in SLIM_COMMANDS and distribution.is_slim():
            _add_stand_in(app, name)
            continue
        command = import_module(f"braketables.cli.{name.replace('-', '_')}").command
        if isinstance(command, typer.Typer):
            app.add_typer(command, name=name)
        else:
            app.command(name)(command)
    return app
