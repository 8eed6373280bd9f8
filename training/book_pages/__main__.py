"""Writes synthetic book pages, each with its truth in a CSV file beside it.

python -m training.book_pages FONTS OUT [--first SEED] [--count N]
"""

import argparse
import csv
import os
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

from PIL import Image
from PIL.PngImagePlugin import PngInfo

from training.book_pages.pages import make_page
from training.fonts import Face, load_faces


def _write_page(faces: list[Face], folder: Path, seed: int) -> None:
    scan, truth = make_page(faces, seed)
    path, label = folder / f"synthetic-{seed}.png", PngInfo()
    label.add_text("Description", "A synthetic page with made-up numbers")
    Image.fromarray(scan.grey).save(path, pnginfo=label, compress_level=3)
    with path.with_suffix(".csv").open("w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows(row for table in truth for row in [*table, []])


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("fonts", type=Path, help="the folder into which the training fonts are fetched")
    parser.add_argument("out", type=Path, help="the folder for the pages")
    parser.add_argument("--first", type=int, default=0, help="the first page's seed")
    parser.add_argument("--count", type=int, default=100, help="how many pages")
    arguments = parser.parse_args()
    arguments.out.mkdir(parents=True, exist_ok=True)
    write = partial(_write_page, load_faces(arguments.fonts), arguments.out)
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        list(pool.map(write, range(arguments.first, arguments.first + arguments.count)))


if __name__ == "__main__":
    main()
