"""What declared relations add to the scan reader: python -m benchmarks.fort_william_means SAMPLES

The Fort William pages are scored as read, and again with their printed means declared as relations.
"""

import argparse
from collections import Counter
from dataclasses import replace
from pathlib import Path

from benchmarks.scans.scoring import score_fort_william
from braketables import extract
from braketables.schema.status import TRUSTED


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("samples", type=Path)
    parser.add_argument(
        "--list", action="store_true", help="list the cells that differ from the transcription"
    )
    arguments = parser.parse_args()
    pages = sorted((arguments.samples / "fort-william").glob("*.jpg"))
    result = extract(pages, relations=Path(__file__).with_suffix(".toml"))
    counts: Counter[str] = Counter()
    for page in pages:
        grids, repaired, statuses = [], [], {}
        for grid, table in zip(result.grids, result.tables, strict=True):
            if Path(grid.file) == page:
                cells = [
                    replace(cell, text=shown["text"])
                    for cell, shown in zip(grid.cells, table["cells"], strict=True)
                ]
                statuses |= {
                    id(cell): shown.get("status") for cell, shown in zip(cells, table["cells"], strict=True)
                }
                grids.append(grid)
                repaired.append(replace(grid, cells=cells))
        truth = page.with_suffix(".csv")
        for before, after in zip(
            score_fort_william(grids, truth), score_fort_william(repaired, truth), strict=True
        ):
            status = statuses.get(id(after.cell))
            trusted = status in TRUSTED
            counts.update(
                cells=1,
                read=before.right,
                repaired=after.right,
                trusted=trusted,
                wrong=trusted and not after.right,
            )
            if arguments.list and not (before.right and after.right):
                print(
                    page.name,
                    after.truth,
                    before.cell and (before.cell.text, before.cell.confidence),
                    after.cell and after.cell.text,
                    status,
                )
    cells = counts["cells"]
    print(f"{len(pages)} pages, {cells} hourly cells")
    print(f"Right as read:         {counts['read'] / cells:.2%}")
    print(f"Right with the means:  {counts['repaired'] / cells:.2%}")
    print(f"Trusted:               {counts['trusted'] / cells:.2%}")
    print(f"Trusted, but not as transcribed: {counts['wrong']}")


if __name__ == "__main__":
    main()
