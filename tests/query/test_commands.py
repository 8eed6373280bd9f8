import csv
import io
import json
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

from braketables.cli.output import print_frame, print_rows
from braketables.schema.fields import DATASETS


def test_json_is_a_list_of_rows_with_the_datasets_columns(run, made):
    code, out, err = run(
        "query", "piston_forces", "--where", "pressure_kgf_cm2=8", "--format", "json", "--data", made
    )
    rows = json.loads(out)
    assert (code, err) == (0, "")
    assert list(rows[0]) == DATASETS["piston_forces"].columns
    assert [row["force_kgf"] for row in rows] == [None, 6200]


def test_options_choose_sort_and_page(run, made):
    options = (
        "--trusted",
        "--columns",
        "cell_id,force_kgf",
        "--sort",
        "-force_kgf",
        "--limit",
        2,
        "--data",
        made,
    )
    _, out, err = run("query", "piston_forces", "stroke_mm__gt=0", *options)
    assert out.split("\n")[2:] == ["f9            6200", "f8            3000", ""]
    assert err == "2 of 4 rows shown.\n"


def test_a_bad_filter_is_a_usage_error(run, made):
    code, out, err = run("query", "piston_forces", "--where", "brake_type=Ksbr", "--data", made)
    assert (code, out) == (2, "")
    assert "Did you mean Kssbr" in err


def test_explain_marks_the_span_and_shows_the_evidence(run, made):
    _, out, _ = run("explain", "T-1:R2C3", "--data", made)
    lines = out.splitlines()
    raw = lines.index("  12 | 5610 | 5505 | 5590")
    assert lines[raw + 1] == " " * lines[raw].index("5505") + "^^^^"
    assert "t-1:r2c3: 5595 (corrected, trusted" in lines[0]
    assert ["sum", "5595", "0.5", "3", "true", "a", "+", "b"] in [line.split() for line in lines]
    assert lines[-1] == "  9 was read as 0."


def test_explain_as_json_lists_the_candidates(run, made):
    document = json.loads(run("explain", "t-1:r2c3", "--format", "json", "--data", made)[1])
    candidates = [(each["value"], each["chosen"], each["as_read"]) for each in document["candidates"]]
    assert candidates == [(5595, True, False), (5605, False, False), (5505, False, True)]
    assert document["relations"][0]["residual"] == 0.5


def test_explain_suggests_a_cell(run, made):
    code, _, err = run("explain", "t-1:r2c4", "--data", made)
    assert code == 2
    assert "Did you mean t-1:r2c3" in err


@pytest.mark.parametrize("command", [("query", "cells"), ("explain", "text/5")])
def test_raw_text_cannot_steer_the_terminal(run, made, command):
    out = run(*command, "--data", made)[1]
    assert r"Kräfte \x1b[2J [red]x" in out
    assert "\x1b" not in out


def test_a_table_aligns_numbers_and_cuts_nothing(capsys):
    print_rows([{"n": 1234567.25, "t": "x" * 300}, {"n": 2}], ["n", "t"], "table")
    assert capsys.readouterr().out.splitlines()[2:] == ["1234567.25  " + "x" * 300, "      2"]


def test_csv_survives_a_round_trip_and_disarms_formulas(capsys):
    print_rows([{"t": text} for text in ('a,"b"\rc\nd', "=1+1", "-3,5")], ["t"], "csv")
    rows = list(csv.reader(io.StringIO(capsys.readouterr().out, newline="")))
    assert rows == [["t"], ['a,"b"\rc\nd'], ["'=1+1"], ["-3,5"]]


def test_a_frames_missing_values_are_null(capsys):
    frame = pd.DataFrame({"a": pd.array([1, None]), "b": [np.nan, 1.5], "c": ["ø", None], "d": [True, False]})
    print_frame(frame, "json")
    out = capsys.readouterr().out
    assert "ø" in out
    assert json.loads(out) == [
        {"a": 1, "b": None, "c": "ø", "d": True},
        {"a": None, "b": 1.5, "c": None, "d": False},
    ]


@pytest.mark.parametrize(
    ("code", "also_absent"),
    [
        ("from braketables.query import piston_forces; piston_forces(cylinder_inch='12 Zoll')", {"pydantic"}),
        (
            "from braketables.cli.app import make_app; "
            "make_app(('query',))(['query', 'cells'], standalone_mode=False)",
            {"pandas"},
        ),
        ("import braketables.physics", {"pandas", "pyarrow", "pydantic"}),
    ],
)
def test_a_query_imports_nothing_heavy(made, monkeypatch, code, also_absent):
    monkeypatch.setenv("BRAKETABLES_DATA", str(made))
    script = f"import sys; {code}; print(*sys.modules, file=sys.stderr)"
    loaded = set(
        subprocess.run(
            [sys.executable, "-c", script], capture_output=True, text=True, check=True
        ).stderr.split()
    )
    heavy = {"great_expectations", "cv2", "onnxruntime", "rapidocr", "pytesseract", "pint", "fastapi"}
    assert "braketables" in loaded
    assert not loaded & (heavy | also_absent)
