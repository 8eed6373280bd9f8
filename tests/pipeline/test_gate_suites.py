"""Suites that users write, or that they stored with the first release."""

import json
import shutil
from pathlib import Path

import pytest

import braketables
from braketables.errors import GateError
from braketables.publish.submission import examine
from braketables.workflows.build import submission_of
from braketables.workflows.curate import curate

# Copied from the first release. Between them they name every further column that it gave to suites.
RELEASED = Path(__file__).parent / "released_suites"
SMALL = {"type": "expect_column_values_to_be_between", "kwargs": {"column": "cylinder_inch", "max_value": 8}}


def write_suite(book, file, dataset, *expectations):
    (folder := book.raw.parent / "expectations" / "suites").mkdir(parents=True, exist_ok=True)
    suite = {"name": file, "meta": {"dataset": dataset}, "expectations": expectations}
    (folder / f"{file}.json").write_text(json.dumps(suite))


@pytest.mark.parametrize("severity", ["warning", "info"])
def test_a_lesser_severity_is_a_note(book, cli, severity):
    write_suite(book, "small", "piston_forces", SMALL | {"severity": severity})
    finished = cli("build")
    assert (finished.code, book.out.exists()) == (0, True)
    (note,) = [line for line in finished.err.splitlines() if line.startswith("note: small.json expects")]
    assert f"({severity})" in note
    assert book.cell in note


def test_a_warning_does_not_excuse_a_failure_beside_it(book):
    few = {"type": "expect_table_row_count_to_be_between", "kwargs": {"max_value": 1}, "severity": "critical"}
    write_suite(book, "small", "piston_forces", SMALL | {"severity": "warning"}, few)
    with pytest.raises(GateError, match="row_count") as refusal:
        braketables.build()
    assert "cylinder_inch" not in str(refusal.value)


def test_a_warning_that_cannot_be_worked_out_stops_the_build(book):
    misspelt = SMALL | {"kwargs": {"column": "cylinder_inches", "max_value": 8}, "severity": "warning"}
    write_suite(book, "small", "piston_forces", misspelt)
    with pytest.raises(GateError, match='"cylinder_inches" in BatchData does not exist'):
        braketables.build()


def test_a_dataset_without_rows_is_examined_too(book):
    assert braketables.build().notices == []
    assert len(braketables.lever_dimensions(data=book.out)) == 0
    some = {"type": "expect_table_row_count_to_be_between", "kwargs": {"min_value": 1}}
    write_suite(book, "levers", "lever_dimensions", some)
    with pytest.raises(GateError, match="observed: 0"):
        braketables.build()


def test_a_condition_may_name_other_columns(book):
    condition = {"row_condition": "stroke_mm < 0", "condition_parser": "pandas"}
    write_suite(book, "small", "piston_forces", SMALL | {"kwargs": SMALL["kwargs"] | condition})
    assert braketables.build().notices == []


def test_released_suites_pass_right_rows_and_refuse_wrong_ones(book):
    shutil.copytree(RELEASED, book.raw.parent / "expectations" / "suites")
    submission = submission_of(curate())
    assert examine(submission).notes == []
    submission.datasets["piston_forces"]["force_kgf"][0] = 1234.0
    with pytest.raises(GateError) as refusal:
        examine(submission)
    for complaint in ("the row shows the values of its cells", "force_n is force_kgf × 9.80665"):
        assert f"piston_forces.json expects: {complaint}" in refusal.value.cause


def test_replacing_suites_leaves_the_rows_held_against_their_cells(book):
    write_suite(book, "piston_forces", "piston_forces")
    write_suite(book, "integrity", "integrity")
    submission = submission_of(curate())
    submission.datasets["piston_forces"]["stroke_mm"][0] = 5.0
    with pytest.raises(GateError, match="stroke_mm is 5"):
        examine(submission)


def test_relations_are_worked_out_again_from_the_published_cells(book):
    curation = curate()
    next(cell for cell in curation.rows["cells"] if cell["field"] == "area")["value"] += 10
    with pytest.raises(GateError, match='breaks "area of the bore"'):
        examine(submission_of(curation))
