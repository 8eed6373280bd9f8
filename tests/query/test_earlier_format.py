"""A dataset of format 1 lacks datasets and columns that there are today."""

import json
import sqlite3
from contextlib import closing
from dataclasses import replace
from pathlib import Path

import pyarrow.parquet as pq
import pytest

import braketables
from braketables.publish.folder import publish
from braketables.publish.package import package_files, to_arrow
from braketables.query import open_snapshot, select
from braketables.rows import to_csv
from braketables.schema.fields import DATASETS, Field

OLD = Path(__file__).parents[1] / "formats" / "1" / "curated"


@pytest.fixture(autouse=True)
def _later_registry(monkeypatch):
    """One more dataset and one more column, whatever else has been added since."""
    forces = DATASETS["piston_forces"]
    later = replace(forces, fields=(*forces.fields, Field("later", "boolean", "Added later")))
    monkeypatch.setitem(DATASETS, "piston_forces", later)
    monkeypatch.setitem(DATASETS, "novelties", replace(later, name="novelties"))


def test_every_dataset_has_every_column_and_the_rows_that_were_stored():
    for name, dataset in DATASETS.items():
        file = OLD / f"{name}.parquet"
        stored = pq.read_table(file).to_pylist() if file.exists() else []
        selection = select(name, data=OLD)
        assert set(selection.columns) == set(dataset.columns)
        assert selection.rows() == [dict.fromkeys(dataset.columns) | row for row in stored]


@pytest.mark.parametrize(
    ("query", "lacking"),
    [(["novelties"], "a dataset novelties"), (["piston_forces", "later=no"], "a column later")],
)
def test_an_answer_that_is_empty_for_age_says_so(cli, query, lacking):
    done = cli("query", *query, "--format", "json", "--data", OLD)
    assert (done.code, json.loads(done.out)) == (0, [])
    assert f"was built before there was {lacking}" in done.err


def test_a_cell_is_explained(cli):
    cell = select("cells", data=OLD).rows()[0]
    assert cell["reason"] in cli("explain", cell["cell_id"], "--data", OLD).out


def test_every_export_is_written(tmp_path):
    braketables.export(tmp_path / "old.xlsx", data=OLD)
    braketables.export(tmp_path / "old.db", data=OLD)
    with closing(sqlite3.connect(tmp_path / "old.db")) as database:
        counts = database.execute("SELECT count(*), count(later) FROM piston_forces").fetchone()
    assert counts == (pq.read_table(OLD / "piston_forces.parquet").num_rows, 0)
    assert [path.stem for path in braketables.export(tmp_path / "csv", data=OLD)][-1] == "novelties"


def test_a_csv_export_of_that_time_is_replaced(tmp_path):
    for file in OLD.glob("*.parquet"):
        table = pq.read_table(file)
        (tmp_path / f"{file.stem}.csv").write_bytes(to_csv(table.to_pylist(), table.column_names).encode())
    braketables.export(tmp_path, data=OLD)
    assert "later" in (tmp_path / "piston_forces.csv").read_text(encoding="utf-8").partition("\n")[0]


def test_a_new_column_is_no_change_and_a_new_row_is_one(tmp_path):
    old = open_snapshot(OLD)
    rows = {name: old.table(name).to_pylist() for name in old.names}
    rows["piston_forces"] = [row | {"later": True} for row in rows["piston_forces"]]
    rows["novelties"] = rows["piston_forces"][:1]
    tables = {name: to_arrow(name, each) for name, each in rows.items()}
    nullable = {
        name: table.cast(old.table(name).select(table.column_names).schema) for name, table in tables.items()
    }
    publish(tmp_path / "new", package_files(nullable, []))
    for pair, change in (((OLD, tmp_path / "new"), "added"), ((tmp_path / "new", OLD), "removed")):
        assert [(each["dataset"], each["change"]) for each in braketables.diff(*pair)] == [
            ("novelties", change)
        ]
