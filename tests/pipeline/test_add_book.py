from pathlib import Path

import pytest
from PIL import Image

from benchmarks.synthetic.brake_pages import brake_page
from benchmarks.synthetic.page import PROSE, typeset


@pytest.fixture
def prose(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return typeset(PROSE, PROSE, size=24).image


def test_a_book_ends_in_one_summary_and_a_contact_sheet(prose, cli):
    table = brake_page("one-pressure", seed=4, wear="clean")[0].image
    prose.save("book.tif", save_all=True, append_images=[prose, table, prose])
    Path("torn.png").write_bytes(b"\x89PNG\r\n\x1a\n")
    added = cli("add", "book.tif", "torn.png", "--source", "mine")
    assert added.code == 7
    assert added.err.count("error:") == 1
    assert "Read 5 pages and found 1 table: 1 piston-forces." in added.err
    assert "Without a table: 3 pages (book.tif 1-2,4)." in added.err
    assert "Failed: 1 page (torn.png)" in added.err
    with Image.open("raw/_contact-sheets/mine-1.png") as sheet:
        # The table's ink, below the caption.
        assert sheet.convert("L").crop((25, 70, 440, 200)).getextrema()[0] < 100


def test_a_book_without_any_table_is_one_error(prose, cli):
    prose.save("book.tif", save_all=True, append_images=[prose] * 4)
    added = cli("add", "book.tif", "--source", "mine")
    assert (added.code, added.err.count("error:")) == (3, 1)
    assert not Path("raw").exists()
    extracted = cli("extract", "book.tif")
    assert (extracted.code, extracted.err.count("error:")) == (3, 1)
    assert "book.tif 1-5" in extracted.err
