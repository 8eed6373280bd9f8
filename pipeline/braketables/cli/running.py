"""Runs a command, and turns each way in which it can fail into a message and an exit code."""

import gc
import io
import os
import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NoReturn

from braketables.errors import BrakeTablesError, OutputError


@contextmanager
def _quiet_interruption() -> Iterator[None]:
    """Ctrl-C stays a KeyboardInterrupt, even if a library being imported makes another error of it."""
    interrupted = False

    def interrupt(*_: object) -> NoReturn:
        nonlocal interrupted
        interrupted = True
        # Extension modules and finalisers print errors through these hooks and do not raise them.
        sys.excepthook = lambda *_: None
        sys.unraisablehook = lambda _: None
        raise KeyboardInterrupt

    # A shell starts its background jobs with SIGINT ignored, and so they must stay.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, interrupt)
    try:
        yield
    except BaseException as error:
        # A command that ends by itself on Ctrl-C, as a server does, keeps its exit code.
        if interrupted and not isinstance(error, SystemExit):
            raise KeyboardInterrupt from None
        raise


def run_command(arguments: list[str] | None) -> None:
    # Imports and the resolver make millions of small objects, which the collector need not visit so often.
    gc.set_threshold(50_000)
    from braketables.cli.app import COMMANDS, make_app

    named = tuple(name for name in (sys.argv[1:] if arguments is None else arguments)[:1] if name in COMMANDS)
    try:
        # Only when given None does Typer expand wildcards on Windows, whose shells leave that to the program.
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


def run_program() -> None:
    """Run the command line, as the only thing that this process does."""
    with _quiet_interruption():
        # Help texts hold signs that a locale such as Windows-1252 lacks.
        if isinstance(sys.stdout, io.TextIOWrapper) and sys.stdout.errors == "strict":
            sys.stdout.reconfigure(errors="backslashreplace")
        run_command(None)
