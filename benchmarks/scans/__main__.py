"""Measures the scan reader on the public samples and on synthetic brake pages.

python -m benchmarks.scans SAMPLES [fort-william census elections letterpress typeset speed memory]
"""

import argparse
from collections.abc import Sequence
from itertools import pairwise
from pathlib import Path

from benchmarks.scans import scoring, speed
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


def timing(samples: Path) -> None:
    for name, pattern in (("Fort William", "fort-william/*.jpg"), ("Elections", "elections/*.png")):
        pages = sorted(samples.glob(pattern))
        ours, peer = speed.time_extract(pages), speed.time_tesseract(pages)
        print(
            f"{name}, {len(pages)} pages: {ours.wall:.1f} s ({ours.cpu:.1f} s CPU); "
            f"Tesseract --psm 6 {peer.wall:.1f} s ({peer.cpu:.1f} s CPU); "
            f"ratio {ours.wall / peer.wall:.2f} ({ours.cpu / peer.cpu:.2f} CPU)"
        )


def memory(samples: Path) -> None:
    pages = sorted(samples.glob("fort-william/*.jpg"))
    for count in (20, 200):
        print(f"Peak memory, {count} pages on all threads: {speed.peak_megabytes(pages, count):.0f} MB")


PARTS = {
    "fort-william": fort_william,
    "census": census,
    "elections": elections,
    "letterpress": letterpress,
    "typeset": typeset,
    "speed": timing,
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
    for part in arguments.parts or PARTS:
        PARTS[part](arguments.samples)


if __name__ == "__main__":
    main()
