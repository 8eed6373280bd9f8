"""Runs the review page on the loopback address."""

import contextlib
import getpass
import socket
import sys
import threading
import webbrowser
from collections.abc import Iterator
from os import PathLike
from pathlib import Path

import uvicorn

import braketables
from braketables.errors import OutputError
from braketables.locations import default_raw
from braketables.query.names import invalid
from braketables.terminal import page_progress, say
from braketables.web.report.templating import counted
from braketables.web.review.deciding import one_line
from braketables.web.review.routes import create_app
from braketables.web.review.state import ReviewState

_LOOPBACK = "127.0.0.1"
_SWITCH_INTERVAL_S = 0.0005


@contextlib.contextmanager
def _quick_thread_switches() -> Iterator[None]:
    """While the resolver runs, a request waits for the interpreter dozens of times: by default 5 ms each."""
    before = sys.getswitchinterval()
    sys.setswitchinterval(_SWITCH_INTERVAL_S)
    try:
        yield
    finally:
        sys.setswitchinterval(before)


def _reviewer(by: str | None) -> str:
    with contextlib.suppress(ImportError, KeyError, OSError):
        by = getpass.getuser() if by is None else by
    if not (name := one_line(by or "")):
        raise invalid("by", "a decision needs a name", "Give yours with --by NAME.")
    return name


def _refuse_installed(raw: Path) -> None:
    if raw.resolve().is_relative_to(Path(braketables.__file__).resolve().parent):
        raise OutputError(
            "these sources belong to the installed package, where an upgrade would lose your decisions",
            "Copy that folder to ./raw, start your own with `braketables add`, or name one with --raw.",
            raw,
        )


def listen(port: int) -> socket.socket:
    if not 0 <= port <= 65535:
        raise invalid("port", f"{port} is no port", "Give one from 1 to 65535, or 0 for any that is free.")
    try:
        listener = socket.create_server((_LOOPBACK, port))
    except OSError as error:
        raise OutputError(
            f"cannot listen on port {port}: {error.strerror}", "Choose another with --port."
        ) from error
    # Marked as TCP, so that asyncio sends each reply without delay.
    return socket.socket(socket.AF_INET, socket.SOCK_STREAM, socket.IPPROTO_TCP, listener.detach())


def review(
    raw: str | PathLike[str] | None = None,
    *,
    port: int = 0,
    by: str | None = None,
    open_browser: bool = True,
    expectations: str | PathLike[str] | None = None,
) -> None:
    """Serve the review page for the sources in `raw` until interrupted. Its address goes to standard error.

    Decisions are signed with `by`, by default the login name. Port 0 takes any that is free.
    """
    folder, name = default_raw() if raw is None else Path(raw).expanduser(), _reviewer(by)
    _refuse_installed(folder)
    with listen(port) as listener:
        with page_progress() as progress:
            state = ReviewState(
                folder, expectations=Path(expectations) if expectations else None, progress=progress
            )
        say(state.evidence.curation.notices, "note: ")
        address = f"http://{_LOOPBACK}:{listener.getsockname()[1]}/"
        doubtful = counted(sum(map(len, state.doubts.values())), "doubtful cell")
        say([f"Reviewing {doubtful} of {folder} as {name} at {address} (stop with Ctrl+C)"])
        if open_browser:
            # A browser in the terminal would otherwise wait for a server that has not started.
            threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()
        with contextlib.suppress(KeyboardInterrupt), _quick_thread_switches():
            uvicorn.Server(uvicorn.Config(create_app(state, name), log_level="warning")).run([listener])
