"""Reads any supported file as passages: OCR text directly, everything else through its grids."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from pathlib import Path

from braketables.errors import BrakeTablesError
from braketables.read.decode import read_text
from braketables.read.passages import Passage, grid_passage, text_passage

Progress = Callable[[int, int], None]

_TEXT_SUFFIXES = ("", ".txt", ".text", ".md", ".ocr")


def is_text(path: Path) -> bool:
    """Whether a file is to be read as lines of OCR text."""
    return path.suffix.lower() in _TEXT_SUFFIXES and not path.is_dir()


class Reader:
    """Reads each page once, and the pages of a build together, so that they run in parallel."""

    def __init__(self, progress: Progress | None = None) -> None:
        self.notices: list[str] = []
        self._progress = progress
        self._pages: dict[tuple[Path, int], list[Passage]] = {}
        self._failures: dict[tuple[Path, int], BrakeTablesError] = {}

    def prefetch(self, wanted: Iterable[tuple[Path, int]]) -> None:
        by_page: dict[int, list[Path]] = defaultdict(list)
        for path, page in dict.fromkeys(wanted):
            if not is_text(path) and (path, page) not in self._pages:
                by_page[page].append(path)
        for page, paths in by_page.items():
            from braketables.read.files import read_tables

            extraction = read_tables(paths, pages=[page], progress=self._progress)
            self.notices += [notice for notice in extraction.notices if notice not in self.notices]
            for path in paths:
                grids = [grid for grid in extraction.grids if Path(grid.file) == path and grid.page == page]
                self._pages[path, page] = [grid_passage(grid) for grid in grids]
            for failure in extraction.failures:
                self._failures[Path(failure.file or paths[0]), page] = failure

    def passages(self, path: Path, page: int) -> list[Passage]:
        """The tables on one page of a file; a text file is one passage."""
        if is_text(path):
            return [text_passage(str(path), read_text(path))]
        self.prefetch([(path, page)])
        if failure := self._failures.get((path, page)):
            raise failure
        return self._pages[path, page]
