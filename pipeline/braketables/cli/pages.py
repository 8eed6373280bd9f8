"""Lists of pages, in words."""

from collections import defaultdict
from collections.abc import Iterable
from itertools import groupby
from pathlib import Path

from braketables.rows import counted

_MOST_FILES = 6


def pages_in_words(pages: Iterable[tuple[str, int | None]]) -> str:
    """Pages by file, as `--pages` takes them.

    >>> pages_in_words([("in/book.pdf", 1), ("in/book.pdf", 2), ("in/book.pdf", 7), ("p9.png", 1)])
    'book.pdf 1-2,7; p9.png'
    """
    by_file = defaultdict(list)
    for file, page in pages:
        by_file[file].append(page or 1)
    parts = []
    for file, numbers in by_file.items():
        runs = (
            [page for _, page in run]
            for _, run in groupby(enumerate(sorted(numbers)), lambda each: each[1] - each[0])
        )
        listed = ",".join(f"{run[0]}-{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs)
        parts.append(Path(file).name + ("" if numbers == [1] else f" {listed}"))
    more = f"; and {counted(len(parts) - _MOST_FILES, 'more file')}" if len(parts) > _MOST_FILES else ""
    return "; ".join(parts[:_MOST_FILES]) + more
