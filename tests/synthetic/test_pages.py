import numpy as np
import pytest
from PIL import Image

from benchmarks.synthetic.brake_pages import FORMS, brake_page, brake_table
from benchmarks.synthetic.fonts import FONTS
from benchmarks.synthetic.page import MARK, typeset
from benchmarks.synthetic.table import Span, Table
from benchmarks.synthetic.wear import Wear, degrade

TABLE = Table([[Span("Zoll", rows=2, vertical=True), Span("Hub", columns=2)], ["0", "70"], ["8", "", "1"]], 2)


def test_spans_keep_their_places():
    assert TABLE.grid().rows == [["Zoll", "Hub", ""], ["", "0", "70"], ["8", "", "1"]]


@pytest.mark.parametrize("font", FONTS)
def test_boxes_hold_their_ink_after_skew(font):
    page = degrade(typeset(TABLE, font=font, rules="none"), Wear(skew=4))
    for cell in page.grid.cells:
        assert (np.asarray(page.image.crop(cell.box)).min() < 128) == bool(cell.text)


def test_a_seed_fixes_the_page():
    first, again, other = (brake_page("one-pressure", seed=seed, size=12)[0].image for seed in (1, 1, 2))
    assert first == again != other


@pytest.mark.parametrize("suffix", ["png", "jpg", "tif"])
def test_files_are_marked_as_synthetic(tmp_path, suffix):
    with Image.open(typeset(TABLE).save(tmp_path / f"page.{suffix}")) as image:
        assert MARK in image.getexif().values()


@pytest.mark.parametrize("form", FORMS)
def test_a_misprint_changes_one_cell(form):
    right, wrong = brake_table(form, seed=3), brake_table(form, seed=3, misprint=True)
    changed = [
        ((index, old.row, old.column), int(old.text), int(new.text))
        for index, (before, after) in enumerate(zip(right.tables, wrong.tables, strict=True))
        for old, new in zip(before.grid().cells, after.grid().cells, strict=True)
        if old != new
    ]
    misprint = wrong.misprint
    assert changed == [(misprint.cell, misprint.right, misprint.printed)]
    assert right.rows[misprint.row][misprint.column] == misprint.right
    assert wrong.rows[misprint.row][misprint.column] is None
