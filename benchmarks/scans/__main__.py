"""Measures the scan reader on the public samples and on synthetic brake pages.

python -m benchmarks.scans SAMPLES [PART ...]
"""

import argparse
import math
import tempfile
from collections import Counter
from collections.abc import Callable, Sequence
from functools import partial
from itertools import pairwise
from pathlib import Path

from benchmarks.scans import books, scoring, speed
from benchmarks.scans.scoring import Verdict
from benchmarks.scans.typeset import read_typeset_pages
from braketables.read.files import read_tables
from braketables.read.grid import Grid


def _read(pages: Sequence[Path]) -> dict[Path, list[Grid]]:
    grids = read_tables(pages, use_cache=False).grids
    return {page: [grid for grid in grids if grid.file == str(page)] for page in pages}


def _share(verdicts: Sequence[Verdict]) -> str:
    right = sum(verdict.right for verdict in verdicts)
    return f"{right:,} of {len(verdicts):,} ({right / max(len(verdicts), 1):.2%})"


def fort_william(samples: Path) -> None:
    pages = _read(sorted((samples / "fort-william").glob("*.jpg")))
    scored = {
        page: scoring.score_fort_william(grids, page.with_suffix(".csv")) for page, grids in pages.items()
    }
    verdicts = [verdict for page in scored.values() for verdict in page]
    print(f"Fort William, {len(pages)} pages, hourly cells right and in place: {_share(verdicts)}")
    print(
        "  wrong by page:",
        ", ".join(f"{page.stem} {sum(not v.right for v in own)}" for page, own in scored.items()),
    )
    for low, high in pairwise((0, 0.5, 0.9, 0.99, 2)):
        band = [v for v in verdicts if v.cell and low <= (v.cell.confidence or 0) < high]
        print(f"  confidence {low} to {min(high, 1)}: {_share(band)}")


def census(samples: Path) -> None:
    file = samples / "census" / "pages-1-2.pdf"
    verdicts = scoring.score_census(_read([file])[file], file.with_suffix(".csv"))
    print(f"Census, counts right and in place: {_share(verdicts)}")


def elections(samples: Path) -> None:
    print("Elections, rows whose sum closes and percentages that close (ours, Textract):")
    totals = [0, 0, 0, 0]
    for page, grids in _read(sorted((samples / "elections").glob("*.png"))).items():
        ours = [row for grid in grids for row in grid.rows]
        tables = [page.with_suffix(".csv"), *sorted(page.parent.glob(f"{page.stem}_*.csv"))]
        peer = [row for table in tables if table.exists() for row in scoring.read_csv(table)]
        counts = [
            count(rows) for count in (scoring.closing_sums, scoring.closing_shares) for rows in (ours, peer)
        ]
        totals = [total + count for total, count in zip(totals, counts, strict=True)]
        print("  {:32} sums {:3} {:3}   percentages {:3} {:3}".format(page.stem, *counts))
    print("  {:32} sums {:3} {:3}   percentages {:3} {:3}".format("all", *totals))


def letterpress(samples: Path) -> None:
    verdicts = []
    for page, grids in _read(sorted((samples / "layouts").glob("unruled-*.jpg"))).items():
        # The edition transcribes the rule above a sum as a row.
        truth = [row for row in scoring.read_csv(page.with_suffix(".csv")) if "".join(row).strip("–")]
        found = scoring.in_place(grids, truth)
        verdicts += [verdict for verdict in found if scoring.digits(verdict.truth)]
    print(f"German letterpress, numbers right and in place, commas included: {_share(verdicts)}")


def typeset(_: Path) -> None:
    for wear in ("clean", "light", "heavy"):
        pages = [result.verdicts for result in read_typeset_pages(wear)]
        whole = sum(all(verdict.right for verdict in page) for page in pages)
        share = _share([verdict for page in pages for verdict in page])
        print(f"Synthetic brake pages, {wear}: values {share}; {whole} of {len(pages)} pages without a fault")


def _works(works: Sequence[Path]) -> None:
    total: Counter[str] = Counter()
    for work in works:
        counts: Counter[str] = Counter()
        for page, grids in _read(books.pages_of(work)).items():
            counts.update(books.count(grids, page))
        print(books.summary(work.name, counts), flush=True)
        total.update(counts)
    if len(works) > 1:
        print(books.summary("all", total))


def _tuned_works(samples: Path) -> list[Path]:
    return sorted(
        work for work in (samples / "books").iterdir() if work.is_dir() and work.name not in books.SET_ASIDE
    )


def tuned_books(samples: Path) -> None:
    print("Books that the reader was tuned on:")
    _works(_tuned_works(samples))


def set_aside_books(samples: Path) -> None:
    print("Books that were set aside:")
    _works([samples / "books" / name for name in books.SET_ASIDE])


def faults(samples: Path) -> None:
    print("One page for each known fault:")
    for page, grids in _read(books.pages_of(samples / "faults")).items():
        print(books.summary(f"{page.stem:28}", books.count(grids, page)))


def timing(samples: Path, step: int = 1) -> None:
    print(f"{'Cold cache':24}{'ours s':>8}{'CPU s':>8}{'Tesseract s':>13}{'CPU s':>8}{'ratio':>7}{'CPU':>6}")
    with tempfile.TemporaryDirectory() as folder:
        for name, pages in {
            "Books": [page for work in _tuned_works(samples) for page in books.pages_of(work)][::step],
            "Fort William": sorted(samples.glob("fort-william/*.jpg"))[::step],
            "Elections": sorted(samples.glob("elections/*.png"))[::step],
            "No table": speed.prose_pages(Path(folder), 12 if step > 1 else 40),
        }.items():
            ours, peer = speed.time_extract(pages), speed.time_tesseract(pages)
            print(
                f"{f'{name}, {len(pages)} pages':24}{ours.wall:8.1f}{ours.cpu:8.1f}{peer.wall:13.1f}"
                f"{peer.cpu:8.1f}{ours.wall / peer.wall:7.2f}{ours.cpu / (peer.cpu or math.nan):6.2f}",
                flush=True,
            )


def memory(samples: Path) -> None:
    with tempfile.TemporaryDirectory() as folder:
        pages = books.pages_of(samples / "books" / "agri-chemistry")[:3] + speed.prose_pages(Path(folder), 7)
        pdf = speed.long_pdf(pages, 300, Path(folder) / "book.pdf")
        for count in (30, 300):
            peak, seconds = speed.peak_megabytes(pdf, count)
            print(f"A PDF, {count} pages, three in ten with tables: {peak:.0f} MB, {seconds:.0f} s")


PARTS: dict[str, Callable[[Path], None]] = {
    "books": tuned_books,
    "set-aside": set_aside_books,
    "faults": faults,
    "fort-william": fort_william,
    "census": census,
    "elections": elections,
    "letterpress": letterpress,
    "typeset": typeset,
    "speed": timing,
    "speed-short": partial(timing, step=4),
    "memory": memory,
}


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("samples", type=Path, help="the folder of public samples")
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"any of {', '.join(PARTS)}; by default all")
    arguments = parser.parse_args()
    if not (arguments.samples / "fort-william").is_dir():
        parser.error(f"{arguments.samples} has no folder fort-william")
    if unknown := set(arguments.parts) - set(PARTS):
        parser.error(f"no such part: {', '.join(sorted(unknown))}")
    for part in arguments.parts or [part for part in PARTS if part != "speed-short"]:
        PARTS[part](arguments.samples)


if __name__ == "__main__":
    main()
