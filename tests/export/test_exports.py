import csv
import sqlite3
import zipfile
from contextlib import closing

import openpyxl
import pandas as pd
import pytest
from openpyxl.utils.escape import unescape

from braketables import query
from braketables.errors import OutputError, UsageError
from braketables.exports import export
from braketables.schema.fields import DATASETS
from tests.query.made_data import AWKWARD_TEXTS


def raw_texts(file):
    with file.open(encoding="utf-8", newline="") as stream:
        return [row["raw_text"] for row in csv.DictReader(stream) if row["cell_id"].startswith("text/")]


@pytest.mark.parametrize(("format", "dialect"), [("csv", {}), ("csv-de", {"sep": ";", "decimal": ","})])
def test_csv_reads_back_the_same(made, tmp_path, format, dialect):
    written = export(tmp_path, format=format, data=made)
    assert [path.stem for path in written] == list(DATASETS)
    columns = ["row_id", "a_mm", "ratio", "status"]
    read = pd.read_csv(tmp_path / "lever_dimensions.csv", **dialect)[columns]
    pd.testing.assert_frame_equal(read, query.lever_dimensions(columns=columns, data=made), check_dtype=False)


def test_german_csv_has_a_byte_order_mark_and_decimal_commas_in_numbers_only(made, tmp_path):
    (file,) = export(tmp_path / "c.csv", format="csv-de", datasets="cells", data=made)
    assert file.read_bytes().startswith(b"\xef\xbb\xbfcell_id;table_id;")
    assert ";0,99;9 was read as 0.;" in file.read_text(encoding="utf-8")


def test_csv_disarms_formulas_unless_verbatim(made, tmp_path):
    guarded, verbatim = (
        export(tmp_path / f"{each}.csv", datasets="cells", verbatim=each, data=made)[0]
        for each in (False, True)
    )
    assert raw_texts(guarded) == ["'=1+1", "'@SUM(A1)", "'-2+3", *AWKWARD_TEXTS[3:]]
    assert raw_texts(verbatim) == AWKWARD_TEXTS


def test_the_workbook_has_numbers_units_and_statuses(made, tmp_path):
    (file,) = export(tmp_path / "b.xlsx", trusted=True, data=made)
    sheets = pd.read_excel(file, sheet_name=None)
    assert list(sheets) == ["about", *DATASETS, "fields", "statuses"]
    assert list(sheets["piston_forces"]["force_kgf"]) == [1760, 1745, 2900, 3000, 6200]
    assert (
        sheets["fields"].set_index(["dataset", "column"]).loc[("piston_forces", "force_kgf"), "unit"] == "kgf"
    )
    assert list(sheets["statuses"]["trusted"]) == [True] * 3 + [False] * 3


def test_text_stays_text_in_the_workbook(made, tmp_path):
    (file,) = export(tmp_path / "b.xlsx", data=made)
    column = DATASETS["cells"].columns.index("raw_text")
    cells = [row[column] for row in openpyxl.load_workbook(file)["cells"] if row[0].value.startswith("text/")]
    assert [unescape(cell.value) for cell in cells] == AWKWARD_TEXTS
    assert {cell.data_type for cell in cells} == {"s"}
    with zipfile.ZipFile(file) as archive:
        assert not any(b"<f>" in archive.read(name) for name in archive.namelist())


@pytest.mark.parametrize("options", [{}, {"trusted": True}, {"datasets": ["piston_forces"]}])
def test_the_database_is_sound(made, tmp_path, options):
    (file,) = export(tmp_path / "b.db", data=made, **options)
    with closing(sqlite3.connect(file)) as database:
        assert database.execute("PRAGMA integrity_check").fetchall() == [("ok",)]
        assert database.execute("PRAGMA foreign_key_check").fetchall() == []
        joined = "SELECT sum(force_kgf) FROM piston_forces JOIN statuses USING (status) WHERE trusted"
        assert database.execute(joined).fetchone() == (15605,)
        links = {row[2] for row in database.execute("PRAGMA foreign_key_list(piston_forces)")}
    assert links == ({"statuses"} if "datasets" in options else {"statuses", "tables", "cells"})


@pytest.mark.parametrize("format", ["csv", "csv-de", "xlsx", "sqlite"])
def test_an_earlier_export_is_replaced_but_a_users_file_is_not(made, empty, tmp_path, monkeypatch, format):
    monkeypatch.chdir(tmp_path)
    export(format=format, data=empty)
    file = export(format=format, data=made)[-1]
    file.write_text("my notes")
    with pytest.raises(OutputError, match="not an earlier export"):
        export(format=format, data=made)
    assert file.read_text() == "my notes"
    export(format=format, overwrite=True, data=made)
    assert file.stat().st_size > len("my notes")


def test_a_database_that_the_user_added_to_is_kept(made, tmp_path):
    (file,) = export(tmp_path / "b.sqlite", data=made)
    with closing(sqlite3.connect(file)) as database:
        database.execute("CREATE TABLE mine (note)")
    with pytest.raises(OutputError, match="--overwrite"):
        export(file, data=made)


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("a.ods", {}, "names none"),
        ("a.xlsx", {"format": "csv"}, "contradicts"),
        ("a.csv", {}, "holds one dataset"),
        ("a", {"datasets": "cell"}, "Did you mean cells"),
    ],
)
def test_bad_choices_write_nothing(made, tmp_path, name, options, message):
    with pytest.raises(UsageError, match=message):
        export(tmp_path / name, data=made, **options)
    assert not list(tmp_path.iterdir())


def test_the_command_prints_what_it_wrote(run, made, tmp_path):
    assert run("export", "--out", tmp_path / "b.xlsx", "--data", made) == (0, f"{tmp_path / 'b.xlsx'}\n", "")
