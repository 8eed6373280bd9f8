from dataclasses import replace

import pytest
from PIL import Image

from benchmarks.synthetic.page import typeset
from benchmarks.synthetic.table import Table
from braketables.read.files import read_tables
from braketables.read.joining import join_pages
from braketables.read.overlay import write_overlays

HEADING = ["Ort", "Hub", "Kraft"]
FIRST = [["Husum", "70", "1250"], ["Eutin", "85", "1190"]]
SECOND = [["Kiel", "100", "975"], ["Plön", "130", "940"]]


def part(rows, page, caption="", file="book.pdf"):
    return replace(Table(rows, caption=caption).grid(), file=file, page=page)


@pytest.mark.parametrize("heading", [[], [HEADING], [["0rt", "Hub", "Kraft."]]])
@pytest.mark.parametrize(
    "caption", ["", "— 18 —", "18 DIE BREMSEN.", "Tafel 4 (Fortsetzung)", "Kolbenkräfte"]
)
def test_a_table_goes_on_without_its_repeated_heading(heading, caption):
    parts = [part([HEADING, *FIRST], 1, "Tafel 4\nKolbenkräfte"), part([*heading, *SECOND], 2, caption)]
    (grid,) = join_pages(parts)
    assert grid.rows == [HEADING, *FIRST, *SECOND]
    assert [cell.as_json().get("page") for cell in grid.cells] == [None] * 9 + [2] * 6


@pytest.mark.parametrize(
    "other",
    [
        part(SECOND, 1),
        part(SECOND, 3),
        part([row[1:] for row in SECOND], 2),
        part([row[::-1] for row in SECOND], 2),
        part([["Wagen", "Achsen", "Last"], *SECOND], 2),
        part([HEADING, *SECOND], 2, "Tafel 5"),
        part([HEADING, *SECOND], 2, "Hebelmaße der Güterwagen"),
        part([HEADING, *SECOND], 2, "Kolbenkräfte bei 5 atm"),
    ],
)
def test_another_table_stays_apart(other):
    parts = [part([HEADING, *FIRST], 1, "Tafel 4\nKolbenkräfte bei 8 atm"), other]
    assert join_pages(parts) == parts


def test_scans_in_separate_files_are_joined_and_each_gets_its_overlay(tmp_path):
    paths = [
        typeset(Table([HEADING, *rows])).save(tmp_path / f"{n}.png") for n, rows in enumerate((FIRST, SECOND))
    ]
    (grid,) = read_tables(paths, use_cache=False, join_pages=True).grids
    assert [row[1:] for row in grid.rows] == [row[1:] for row in (HEADING, *FIRST, *SECOND)]
    overlays = write_overlays([grid], tmp_path / "out")
    assert [path.name for path in overlays] == ["0-page-1-overlay.png", "1-page-1-overlay.png"]
    with Image.open(overlays[1]) as overlay:
        assert len(set(overlay.getpixel(grid.cells[-1].box[:2]))) > 1
