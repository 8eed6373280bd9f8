"""Results on standard output; progress and messages on standard error."""

import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager

from braketables.rows import printable


def print_text(text: str) -> None:
    """Write to standard output in UTF-8, whatever the locale is."""
    sys.stdout.flush()
    if hasattr(sys.stdout, "buffer"):
        sys.stdout.buffer.write(text.encode(errors="backslashreplace"))
    else:
        sys.stdout.write(text)
    sys.stdout.flush()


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
