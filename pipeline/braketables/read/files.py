"""Reading the tables of many files: scans page by page and in parallel, other formats by their readers."""

import re
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Executor, as_completed
from contextlib import ExitStack
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING

from braketables.errors import BrakeTablesError, InputError, UsageError
from braketables.read.grid import Grid
from braketables.read.scan.jobs import NoTableError as NoTableError
from braketables.read.scan.jobs import Outcome, PageJob, content_key, default_cache
from braketables.read.scan.text.tesseract import Tesseract
from braketables.read.workers import MOST_THREADS, cores, page_workers

if TYPE_CHECKING:
    from PIL.Image import Image

SCAN_SUFFIXES = frozenset(
    {".png", ".jpg", ".jpeg", ".jp2", ".j2k", ".jpx", ".jpf", ".tif", ".tiff", ".bmp", ".webp", ".pdf"}
)


@dataclass
class Extraction:
    """The tables in input order, the files and pages that failed, and advice such as what to install."""

    grids: list[Grid] = field(default_factory=list)
    failures: list[BrakeTablesError] = field(default_factory=list)
    notices: list[str] = field(default_factory=list)


def read_tables(
    paths: Iterable[str | Path],
    *,
    pages: str | Iterable[int] | None = None,
    executor: Executor | None = None,
    cache_dir: Path | None = None,
    use_cache: bool = True,
    progress: Callable[[int, int], None] | None = None,
    ocr_timeout: float = 120.0,
    join_pages: bool = False,
) -> Extraction:
    """Read every table in the given files and folders.

    `pages`, such as "1,3-5" or "7-", picks pages of each file. The pages run on `executor`, by default on
    threads, and `progress` is told how many are done and how many there are. A file or page
    that fails is listed in the result and the others go on. `ocr_timeout` is the seconds that Tesseract
    may take for one table. With `join_pages`, a table that runs on to the next page is one grid.
    """
    wanted = _page_ranges(pages)
    tesseract = Tesseract.find(timeout=ocr_timeout)
    cache = Path(cache_dir or default_cache()) / "pages" if use_cache else None
    steps: list[PageJob | Outcome] = []
    for given in [paths] if isinstance(paths, str | Path) else paths:
        try:
            files = _files(Path(given))
        except BrakeTablesError as error:
            steps.append(Outcome(failure=error))
            continue
        for path in files:
            steps += _plan(path, wanted, tesseract, cache)

    result = Extraction(notices=tesseract.lacks() if any(isinstance(s, PageJob) for s in steps) else [])
    for outcome in _run(steps, executor, progress or (lambda done, total: None)):
        result.grids += outcome.grids
        result.failures += [outcome.failure] if outcome.failure else []
        result.notices += [notice for notice in outcome.notices if notice not in result.notices]
    if join_pages:
        from braketables.read import joining

        result.grids = joining.join_pages(result.grids)
    return result


def load_page(path: str | Path, page: int = 1) -> "Image":
    """A page of a scan, in the pixels that its cells' boxes refer to."""
    from braketables.read.scan.page.loading import open_page

    return open_page(Path(path), page)


def _page_ranges(pages: str | Iterable[int] | None) -> list[tuple[int, int | None]]:
    """First and last page of each range; None for "to the end"."""
    if pages is None:
        return [(1, None)]
    ranges: list[tuple[int, int | None]] = []
    for part in pages.split(",") if isinstance(pages, str) else [str(page) for page in pages] or [""]:
        match = re.fullmatch(r"\s*([0-9]{1,9})\s*(?:([-–])\s*([0-9]{1,9})?\s*)?", part)
        first = int(match[1]) if match else 0
        last = first if not match or not match[2] else int(match[3]) if match[3] else None
        if first < 1 or (last is not None and last < first):
            raise UsageError(f"{part.strip()!r} is not a page or a range of pages", "Write pages as 1,3-5.")
        ranges.append((first, last))
    return ranges


def _is_wanted(page: int, wanted: list[tuple[int, int | None]]) -> bool:
    return any(first <= page <= (last or page) for first, last in wanted)


def _files(path: Path) -> list[Path]:
    """The file itself, or a folder's scans with page 2 before page 10; failing those, its other tables."""

    from braketables.read.documents import TABLE_SUFFIXES

    def natural(file: Path) -> list[tuple[int, str]]:
        return [
            (int(run), "") if run.isdecimal() else (-1, run) for run in re.split(r"(\d+)", str(file).lower())
        ]

    try:
        if not path.is_dir():
            if path.is_file():
                return [path]
            raise InputError(
                "is not a regular file" if path.exists() else "no such file or folder",
                "Check the path.",
                path,
            )
        files = sorted(file for file in path.iterdir() if file.is_file() and not file.name.startswith("."))
    except OSError as error:
        raise InputError(
            f"cannot be read: {error.strerror}", "Check the path and its permissions.", path
        ) from error
    found = [file for file in files if file.suffix.lower() in SCAN_SUFFIXES]
    found = found or [file for file in files if file.suffix.lower() in TABLE_SUFFIXES]
    if not found:
        raise InputError(
            "holds no scans", "Give a folder of images or PDFs; its subfolders are not searched.", path
        )
    return sorted(found, key=natural)


def _plan(
    path: Path, wanted: list[tuple[int, int | None]], tesseract: Tesseract, cache: Path | None
) -> Iterator[PageJob | Outcome]:
    """A job for each page of a scan; at once the outcome of any other file, and of a failure."""
    from braketables.read.documents import is_document, read_document
    from braketables.read.scan.page.limits import missing_page
    from braketables.read.scan.page.loading import count_pages

    try:
        if is_document(path):
            found = read_document(path)
            yield Outcome(
                [grid for grid in found.grids if _is_wanted(grid.page, wanted)], notices=found.notes
            )
            return
        count = count_pages(path)
        key = content_key(path, tesseract) if cache else ""
    except BrakeTablesError as error:
        yield Outcome(failure=error)
        return
    for page in (page for page in range(1, count + 1) if _is_wanted(page, wanted)):
        yield PageJob(path, page, tesseract, cache / f"{key}-{page}.json" if cache else None)
    if beyond := [max(first, count + 1) for first, last in wanted if (last or first) > count]:
        yield Outcome(failure=missing_page(path, min(beyond), count))


def _run(
    steps: list[PageJob | Outcome], executor: Executor | None, progress: Callable[[int, int], None]
) -> list[Outcome]:
    outcomes: dict[int, Outcome] = {}
    jobs: dict[int, PageJob] = {}
    for index, step in enumerate(steps):
        if isinstance(step, Outcome):
            outcomes[index] = step
        elif stored := step.cached():
            outcomes[index] = stored
        else:
            jobs[index] = step
    progress(len(outcomes), len(steps))

    with ExitStack() as stack:
        if executor is None and jobs:
            executor, workers = page_workers(len(jobs))
            stack.enter_context(executor)
            # The last pages share out their cells, so that no core waits while they finish.
            for index in list(jobs)[-workers:]:
                jobs[index] = replace(jobs[index], threads=min(cores(), MOST_THREADS))
        futures = {executor.submit(job.run): index for index, job in jobs.items()} if executor else {}
        try:
            for future in as_completed(futures):
                index = futures[future]
                try:
                    outcomes[index] = future.result()
                except Exception as error:
                    outcomes[index] = Outcome(failure=_unexpected(jobs[index], error))
                progress(len(outcomes), len(steps))
        finally:
            for future in futures:
                future.cancel()
    return [outcomes[index] for index in range(len(steps))]


def _unexpected(job: PageJob, error: Exception) -> BrakeTablesError:
    """One page that exhausts the memory or meets a fault must not cost the others."""
    failure = BrakeTablesError(
        f"could not be read: {type(error).__name__}: {error}",
        "Try the page alone. If it fails again, please report it with the page.",
        job.path,
        page=job.page,
    )
    failure.__cause__ = error
    return failure
