import json
import tomllib
from pathlib import Path

import pytest

import braketables
from benchmarks.synthetic import ocr_damage
from benchmarks.synthetic.brake_pages import brake_page


@pytest.fixture
def levers(book):
    """A text to add, in a folder that has no raw/ yet."""
    book.raw.rename("elsewhere")
    Path("Hebel für 2.txt").write_text(ocr_damage.lever_text(1).text(), encoding="cp1252")
    return Path("Hebel für 2.txt")


def layouts():
    return tomllib.loads(Path("raw/mine/source.toml").read_text(encoding="utf-8")).get("table", [])


def test_a_scan_and_a_text_go_from_add_to_query(levers, cli):
    page, brake = brake_page("two-pressures", seed=4)
    page.image.save("page.png")
    added = cli("add", "page.png", levers, "--source", "mine")
    assert added.code == 0
    assert "braketables build" in added.err
    assert [layout["kind"] for layout in layouts()] == ["piston-forces", "lever-dimensions"]
    assert Path("raw/mine", levers).read_bytes() == levers.read_bytes()
    assert cli("build").code == 0
    rows = json.loads(cli("query", "piston_forces", "--trusted", "--format", "json").out)
    assert [row["force_kgf"] for row in rows] == [row["force_kgf"] for row in brake.rows]
    assert len(braketables.explain(rows[0]["cell_id"]).cell["box"]) == 4


def test_it_never_overwrites(levers, cli):
    cli("add", levers, "--source", "mine")
    source = Path("raw/mine/source.toml")
    before = source.read_text(encoding="utf-8") + "# My own remark"
    source.write_text(before, encoding="utf-8")
    assert "already" in cli("add", levers, "--source", "mine").err
    original = levers.read_bytes()
    levers.write_text(ocr_damage.lever_text(2).text(), encoding="utf-8")
    assert cli("add", levers, "--source", "mine").code == 3
    assert (source.read_text(encoding="utf-8"), Path("raw/mine", levers).read_bytes()) == (before, original)
    assert cli("add", levers.rename("more.txt"), "--source", "mine").code == 0
    assert source.read_text(encoding="utf-8").startswith(before)
    assert len(layouts()) == 2


def test_a_table_with_a_damaged_heading_is_commented_out(levers, cli):
    Path("forces.txt").write_text(ocr_damage.piston_text(1, (5,)).text())
    added = cli("add", "forces.txt", levers, "--source", "mine")
    assert added.code == 7
    assert "strokes" in added.err
    assert [layout["file"] for layout in layouts()] == [levers.name]
    assert cli("build").code == 0


@pytest.mark.parametrize(
    ("file", "source", "code"), [("prose.txt", "mine", 3), ("gone.png", "mine", 3), ("prose.txt", "../up", 2)]
)
def test_nothing_is_written_for_bad_input(levers, cli, file, source, code):
    Path("prose.txt").write_text("No table here.")
    assert cli("add", file, "--source", source).code == code
    assert not Path("raw").exists()
