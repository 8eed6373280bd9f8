import json
import os
import subprocess
import sys

import pytest

import braketables
from braketables.locations import bundled


def test_a_build_repairs_publishes_and_sums_up(book, cli):
    book.edit("table.txt", f"| {book.force.printed} |", f"|1{book.force.printed} |")
    finished = cli("build", "--format", "json")
    assert finished.code == 0
    assert json.loads(finished.out)[-1] | {"verified": 0} == json.loads(finished.out)[0] | {
        "table": "total",
        "verified": 0,
    }
    cell = braketables.explain(book.cell, data=book.out).cell
    assert (cell["value"], cell["status"], cell["file"], cell["line"]) == (
        book.force.value,
        "corrected",
        "made/table.txt",
        4,
    )
    assert (
        cell["raw_line"][cell["span_start"] : cell["span_end"]]
        == cell["raw_text"]
        == f"1{book.force.printed}"
    )


def test_another_process_builds_the_same_bytes_and_fails_the_same_gate(book):
    braketables.build()
    first = book.published()
    command, environment = (
        [sys.executable, "-m", "braketables", "build"],
        os.environ | {"PYTHONHASHSEED": "17"},
    )
    subprocess.run(command, check=True, env=environment, capture_output=True)
    assert book.published() == first
    book.correct(book.force.printed, f"value = {book.force.value + 300}")
    failed = subprocess.run(command, env=environment, capture_output=True, text=True)
    assert failed.returncode == 4
    assert book.cell in failed.stderr
    assert book.published() == first


def test_check_fails_when_the_dataset_is_stale(book, cli):
    assert cli("build", "--check").code == 5
    assert not book.out.exists()
    cli("build")
    assert cli("build", "--check").code == 0
    before = book.published()
    book.edit("table.txt", book.force.printed, f"1{book.force.printed}")
    stale = cli("build", "--check")
    assert (stale.code, book.published()) == (5, before)
    assert "piston_forces.parquet" in stale.err


def test_check_fails_when_a_published_file_was_changed(book, cli):
    cli("build")
    (book.out / "cells.parquet").write_bytes(b"other")
    assert cli("build", "--check").code == 5


def test_a_table_below_its_floor_publishes_nothing(book, cli):
    for row in book.table.rows:
        book.edit("table.txt", f"| {row[5].printed} |", "| 7777 |")
        book.edit("table.txt", f"| {row[7].printed} |", "| 7777 |")
    failed = cli("build")
    assert (failed.code, book.out.exists()) == (4, False)
    assert "made-1" in failed.err
    assert "floor 80%" in failed.err
    assert "least_trusted_share" not in failed.err


@pytest.mark.parametrize(
    ("verdict", "status"), [("misprint = true", "conflict"), ("illegible = true", "illegible")]
)
def test_a_correction_can_flag_a_cell(book, verdict, status):
    book.correct(book.force.printed, verdict)
    assert braketables.build().tables[0]["manual_count"] == 1
    cell = braketables.explain(book.cell, data=book.out).cell
    assert (cell["status"], cell["value"], cell["manual"]) == (status, None, True)


def test_a_correction_can_give_a_value(book):
    book.edit("table.txt", f"| {book.force.printed} |", "| 7777 |")
    book.correct("7777", f"value = {book.force.value}")
    braketables.build()
    cell = braketables.explain(book.cell, data=book.out).cell
    assert (cell["status"], cell["value"]) == ("corrected", book.force.value)
    assert "model" in cell["reason"]


@pytest.mark.parametrize(
    ("name", "old", "new", "line", "cause"),
    [
        ("source.toml", '"table.txt"', '"gone.txt"', 8, "gone.txt is missing"),
        ("source.toml", '"table.txt"', '"../made/table.txt"', 8, "outside"),
        ("source.toml", "synthetic = true", "synthetic = ", 3, "not valid TOML"),
        ("source.toml", "title_lines", "titel_lines", 9, "Did you mean 'title_lines'"),
        ("source.toml", "format = 1", "format = 99", 1, "format"),
        ("source.toml", '"piston-forces"', '"pistons"', 5, "pistons"),
        ("source.toml", "line = 4", "line = 40", 16, "outside table.txt"),
        ("source.toml", "line = 4", "line = 1", 16, "does not hold the forces"),
        ("source.toml", "inch = 10", "inch = 16", 16, "does not hold the forces"),
        ("corrections.toml", 'expect = "', 'expect = "9', 5, "stale correction"),
        ("corrections.toml", ":10in:", ":11in:", 4, "no cell"),
        ("corrections.toml", "misprint = true", "misprint = true\nvalue = 5", 3, "exactly one"),
    ],
)
def test_bad_input_gets_file_line_and_remedy(book, cli, name, old, new, line, cause):
    if name == "corrections.toml":
        book.correct(book.force.printed, "misprint = true")
    book.edit(name, old, new)
    failed = cli("build")
    assert (failed.code, book.out.exists()) == (3, False)
    first, remedy = failed.err.splitlines()[:2]
    assert f"{name}, line {line}: " in first
    assert cause in failed.err
    assert remedy


def test_users_add_relations_and_suites_beside_raw(book, cli):
    own = book.raw.parent / "expectations"
    (own / "suites").mkdir(parents=True)
    relation = """[[relation]]
        name = "mine"
        type = "monotone"
        of = "force"
        direction = "falling"
        along = "stroke"
        by = ["block"]"""
    (own / "mine.toml").write_text(relation)
    assert cli("build").code == 0
    assert "mine" in [each["name"] for each in braketables.explain(book.cell, data=book.out).relations]
    expectation = {
        "type": "expect_column_values_to_be_between",
        "kwargs": {"column": "cylinder_inch", "max_value": 8},
    }
    suite = {"name": "small", "meta": {"dataset": "piston_forces"}, "expectations": [expectation]}
    (own / "suites" / "small.json").write_text(json.dumps(suite))
    failed = cli("build")
    assert failed.code == 4
    assert book.cell in failed.err
    (own / "mine.toml").write_text(relation.replace('"force"', '"forse"'))
    assert "applies to no cell" in cli("build").err


def test_the_frictionless_validator_accepts_the_package(book):
    from frictionless import validate

    braketables.build()
    for folder in (book.out, bundled("curated")):
        report = validate(str(folder / "datapackage.json"))
        assert report.valid, report.flatten(["type", "message"])[:3]


def test_diff_lists_what_changed(book, cli):
    braketables.build(out="old")
    assert braketables.diff("old", "old") == []
    book.correct(book.force.printed, "misprint = true")
    braketables.build(out="new")
    finished = cli("diff", "old", "new", "--dataset", "piston_forces", "--format", "json", "--exit-code")
    assert finished.code == 1
    assert [list(change.values()) for change in json.loads(finished.out)] == [
        ["piston_forces", book.cell, "changed", "force_kgf", book.force.value, None, "verified", "conflict"]
    ]
    book.edit("source.toml", "    { line = 2, inch = 6, pressure = 5 },\n", "")
    braketables.build(out="new")
    assert [each["change"] for each in braketables.diff("old", "new", dataset="cylinders")] == ["removed"]
    assert [each["change"] for each in braketables.diff("new", "old", dataset="cylinders")] == ["added"]
