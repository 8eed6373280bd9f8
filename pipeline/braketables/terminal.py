"""Results on standard output; progress and messages on standard error."""

import errno
import shlex
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager

from braketables.rows import printable


def print_text(text: str) -> None:
    """Write to standard output in UTF-8, whatever the locale is."""
    try:
        sys.stdout.flush()
        if hasattr(sys.stdout, "buffer"):
            sys.stdout.buffer.write(text.encode(errors="backslashreplace"))
        else:
            sys.stdout.write(text)
        sys.stdout.flush()
    except OSError as error:
        # This is how Windows reports a pipe whose reader has gone.
        if sys.platform == "win32" and error.errno == errno.EINVAL:
            raise BrokenPipeError(errno.EPIPE, error.strerror) from error
        raise


def shell_word(word: object) -> str:
    """`word` quoted for this system's shell, for a command that the user is to copy."""
    text = str(word)
    if sys.platform != "win32":
        return shlex.quote(text)
    # cmd.exe knows only double quotes, and a path cannot hold one. Backslashes and ~ need none.
    plain = text.replace("\\", "/").replace("~", "/")
    return text if shlex.quote(plain) == plain and "," not in text else f'"{text}"'


def say(lines: Iterable[object], prefix: str = "") -> None:
    for line in lines:
        print(prefix + "\n".join(map(printable, str(line).split("\n"))), file=sys.stderr)


@contextmanager
def page_progress() -> Iterator[Callable[[int, int], None] | None]:
    """A callback that draws a bar of pages read, if standard error is a terminal."""
    if not sys.stderr.isatty():
        yield None
        return
    from rich.console import Console
    from rich.progress import MofNCompleteColumn, Progress

    columns = (*Progress.get_default_columns(), MofNCompleteColumn())
    with Progress(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
        task = bar.add_task("Reading pages", visible=False)
        yield lambda done, total: bar.update(task, completed=done, total=total, visible=True)
