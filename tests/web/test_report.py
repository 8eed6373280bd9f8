import html
import json
import re
import subprocess
import sys
from pathlib import Path

import pytest
from fastapi.testclient import TestClient
from markupsafe import Markup

from braketables.errors import OutputError
from braketables.locations import bundled
from braketables.query import open_snapshot
from braketables.schema.fields import DATASETS
from braketables.web.api import create_app
from braketables.web.report import figures, render_site, write_report
from braketables.web.report.book import Book
from braketables.web.report.formulas import typeset
from braketables.web.report.writing import MANIFEST
from tests.query.made_data import write_dataset
from tests.web.sample import HTML, MISPRINT, area


def read(path):
    return path.read_text(encoding="utf-8")


def rows_of(data):
    snapshot = open_snapshot(data)
    return {name: snapshot.table(name).to_pylist() for name in DATASETS}


def test_every_bundled_cell_stands_on_its_tables_page():
    snapshot = open_snapshot(bundled("curated"))
    site = render_site(snapshot)
    for table in Book(snapshot).tables.values():
        shown = re.findall(r'class="cell (\w+)" data-cell="([^"]*)"', site[table.path].decode())
        assert {(status, html.unescape(cell)) for status, cell in shown} == {
            (cell["status"], cell["cell_id"]) for cell in table.rows["cells"]
        }


def test_every_link_leads_to_a_file_of_the_site(site):
    for page in [*site.rglob("*.html"), *site.rglob("*.css")]:
        assert HTML not in read(page)
        for link in re.findall(r'(?:href="|src="|url\()([^"#)]+)', read(page)):
            assert link == "data:," or (page.parent / link).is_file(), (page.name, link)


def test_the_fitted_line_is_the_gross_force_less_the_spring(built):
    book = Book(open_snapshot(built))
    (series,) = figures.of_table(book.tables["forces"], book)[0][1][1].series
    for stroke, force in series.line:
        assert force == pytest.approx(4 * area(255) - 40 - 0.2 * stroke, abs=3)
    assert len(series.line) == 5
    assert [(point.cell, point.y) for point in series.points if point.status == "conflict"] == [
        (MISPRINT, 2240)
    ]


def test_doubts_losses_and_warnings_are_shown(site):
    assert "2240" in read(site / "misprints.html")
    assert "A margin" in read(site / "lost.html")
    assert "no basis for designing or approving a vehicle" in read(site / "index.html")
    for page in ("index.html", "plots.html", "tables/levers.html"):
        assert 'class="synthetic"' in read(site / page)


@pytest.mark.parametrize("suite", ["piston_forces", "tables", "brake_rules", "integrity"])
def test_the_data_docs_show_each_expectation(site, suite):
    expectations = json.loads(read(bundled("expectations") / "suites" / f"{suite}.json"))["expectations"]
    page = html.unescape(read(site / "data-docs" / f"{suite}.html"))
    assert [each["description"] for each in expectations if each["description"] not in page] == []
    assert page.count('aria-label="met"') == len(expectations) + 1


def test_the_data_docs_show_a_failure_as_text(built, tmp_path):
    rows = rows_of(built)
    rows["tables"][0]["sha256"] = HTML
    site = render_site(open_snapshot(write_dataset(tmp_path, rows)))
    assert "✗ Failed" in site["data-docs/index.html"].decode()
    assert "onerror" in site["data-docs/tables.html"].decode()
    assert "<img" not in site["data-docs/tables.html"].decode()


@pytest.mark.parametrize("folder", [bundled("curated"), Path(__file__).parents[1] / "formats/1/curated"])
def test_a_published_dataset_of_either_format_meets_the_suites(folder):
    index = render_site(open_snapshot(folder))["data-docs/index.html"].decode()
    assert index.count("✓ Succeeded") == len(list((bundled("expectations") / "suites").glob("*.json")))


def test_an_empty_dataset_has_a_report(empty):
    site = dict(render_site(open_snapshot(empty)))
    assert b"0 tables" in site["index.html"]
    assert "✗ Failed" not in site["data-docs/index.html"].decode()


def test_many_tables_with_awkward_ids_each_get_a_page(built, tmp_path):
    names = [f"t{number}" for number in range(120)] + ["T1", "tafel-ü", "../up"]
    own = {
        name: [row for row in rows if row["table_id"] == "levers"] for name, rows in rows_of(built).items()
    }
    rows = {name: [row | {"table_id": each} for each in names for row in own[name]] for name in own}
    site = render_site(open_snapshot(write_dataset(tmp_path, rows)))
    pages = {path.lower() for path in site if re.fullmatch(r"tables/[\w-]+\.html", path, re.ASCII)}
    assert len(pages) == len(names)
    assert all(path.encode() in site["index.html"] and b"Block 1" in site[path] for path in pages)


def test_the_first_page_does_not_wait_for_great_expectations(built):
    script = (
        "import sys; from braketables.query import open_snapshot;"
        "from braketables.web.report import render_site;"
        "site = render_site(open_snapshot(sys.argv[1])); site['index.html']; 'data-docs/index.html' in site;"
        "sys.exit('great_expectations' in sys.modules)"
    )
    subprocess.run([sys.executable, "-c", script, str(built)], check=True)


def test_the_service_shows_the_same_site_at_its_root(built, site):
    client = TestClient(create_app(data=built))
    assert client.get("/").content == (site / "index.html").read_bytes()
    for path in json.loads(read(site / MANIFEST))["files"]:
        assert client.get(f"/{path}").content == (site / path).read_bytes(), path


def test_a_new_report_removes_its_own_old_pages_only(built, empty, tmp_path, run):
    out = tmp_path / "site"
    write_report(out, data=built)
    mine, outside = out / "tables" / "notes.html", tmp_path / "outside.txt"
    mine.write_text("mine")
    outside.write_text("mine")
    listed = json.loads(read(out / MANIFEST))["files"]
    (out / MANIFEST).write_text(json.dumps({"files": [*listed, "../outside.txt"]}))
    code, printed, _ = run("report", "--out", str(out), "--data", str(empty))
    assert (code, printed.strip()) == (0, str(out / "index.html"))
    assert list((out / "tables").iterdir()) == [mine]
    assert outside.exists()


def test_a_foreign_file_is_not_overwritten(built, tmp_path):
    (tmp_path / "index.html").write_text("mine")
    with pytest.raises(OutputError, match="no report wrote it"):
        write_report(tmp_path, data=built)
    assert [read(path) for path in tmp_path.iterdir()] == ["mine"]


@pytest.mark.parametrize("text", ["$\\frac{", "$}}^$_", "$$" + "{" * 5000, "$\\unknown{<b>}$", "$a^\\<$"])
def test_damaged_tex_loses_no_cell_and_stays_text(text):
    (line,) = typeset([text, Markup("<cell>")])
    assert "<cell>" in line
    assert set(re.findall(r"</?(\w*)", line)) <= {"cell", "span", "sub", "sup"}
