"""Reads any supported file as passages: text directly, everything else through its grids."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, field
from pathlib import Path

from braketables.errors import BrakeTablesError
from braketables.read.documents import TEXT_SUFFIXES, read_filled_text
from braketables.read.passages import Passage, grid_passage, text_passage

Progress = Callable[[int, int], None]


def is_text(path: Path) -> bool:
    """Whether a file is to be read as lines of text."""
    return path.suffix.lower() in TEXT_SUFFIXES and not path.is_dir()


@dataclass
class Passages:
    """The tables of some files, in their order, and the files or pages that could not be read."""

    passages: list[Passage] = field(default_factory=list)
    failures: list[BrakeTablesError] = field(default_factory=list)
    notices: list[str] = field(default_factory=list)


def read_passages(
    paths: Sequence[Path],
    *,
    pages: str | Iterable[int] | None = None,
    executor: Executor | None = None,
    use_cache: bool = True,
    progress: Progress | None = None,
) -> Passages:
    """A passage for each text file, and for each table in any other file or folder."""
    read = Passages()
    for path in filter(is_text, paths):
        try:
            read.passages.append(text_passage(str(path), read_filled_text(path)))
        except BrakeTablesError as error:
            read.failures.append(error)
    if others := [path for path in paths if not is_text(path)]:
        from braketables.read.files import read_tables

        found = read_tables(others, pages=pages, executor=executor, use_cache=use_cache, progress=progress)
        read.passages += map(grid_passage, found.grids)
        read.failures += found.failures
        read.notices += found.notices
    order = {path: place for place, path in enumerate(paths)}
    read.passages.sort(key=lambda each: order.get(Path(each.file), order.get(Path(each.file).parent, 0)))
    return read


class Reader:
    """Reads each page once, and the pages of a build together, so that they run in parallel."""

    def __init__(self, wanted: Iterable[tuple[Path, int]], progress: Progress | None = None) -> None:
        self.notices: list[str] = []
        self._passages: dict[tuple[Path, int], list[Passage]] = defaultdict(list)
        self._failures: dict[tuple[Path, int], BrakeTablesError] = {}
        pages_of: dict[Path, set[int]] = defaultdict(set)
        for path, page in wanted:
            pages_of[path].add(page)
        batches: dict[frozenset[int], list[Path]] = defaultdict(list)
        for path, pages in pages_of.items():
            batches[frozenset(pages)].append(path)
        for batch, paths in batches.items():
            read = read_passages(paths, pages=sorted(batch), progress=progress)
            self.notices += [notice for notice in read.notices if notice not in self.notices]
            for passage in read.passages:
                self._passages[Path(passage.file), passage.page or 1].append(passage)
            for failure in read.failures:
                for page in [failure.page] if failure.page else batch:
                    self._failures[Path(failure.file or paths[0]), page] = failure

    def passages(self, path: Path, page: int) -> list[Passage]:
        """The tables on one page of a file; a text file is one passage."""
        if not self._passages[path, page] and (failure := self._failures.get((path, page))):
            raise failure
        return self._passages[path, page]
