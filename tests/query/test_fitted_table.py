import io

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from rich.console import Console

from braketables.cli.fitted_table import fitted_table
from braketables.locations import bundled
from braketables.query import open_snapshot, select
from braketables.rows import number_text, text_width
from braketables.schema.fields import DATASETS

ROWS = [
    {"row_id": "book-1:12in:100mm", "force_kgf": 2605.5, "note": "as read in the second printing"},
    {"row_id": "book-1:2x14in:passenger:100mm", "force_kgf": 12000, "note": None},
]


def fitted(rows, width, **options):
    return fitted_table(rows, list(rows[0]), Console(file=io.StringIO(), width=width, **options))


def test_texts_wrap_at_spaces_and_headings_at_underscores():
    assert fitted(ROWS, 58).splitlines() == [
        "row_id                           force  note",
        "                                   kgf",
        "-----------------------------  -------  ------------------",
        "book-1:12in:100mm               2605.5  as read in the",
        "                                        second printing",
        "book-1:2x14in:passenger:100mm  12000",
    ]


def test_a_long_id_gets_a_line_of_its_own():
    assert fitted(ROWS, 44).splitlines()[-2:] == ["book-1:2x14in:passenger:100mm", " " * 20 + "12000"]


def test_rows_become_records_where_columns_have_no_room():
    assert fitted(ROWS, 27).splitlines()[:6] == [
        "row_id",
        " book-1:12in:100mm",
        "force_kgf  2605.5",
        "note       as read in the",
        "           second printing",
        "",
    ]


words = st.text("abß漢:[]/-1", min_size=1, max_size=24)
rows = st.fixed_dictionaries(
    {
        "cell_id": words,
        "force_kgf": st.integers(-(10**9), 10**9).map(lambda number: number / 100),
        "reason": st.lists(words, max_size=12).map(" ".join),
    }
)


@settings(max_examples=60)
@given(st.lists(rows, min_size=1, max_size=4), st.integers(50, 120))
def test_every_word_and_number_stays_whole_and_within_the_width(rows, width):
    text = fitted(rows, width)
    assert max(map(text_width, text.splitlines())) <= width
    for row in rows:
        assert {row["cell_id"], number_text(row["force_kgf"]), *row["reason"].split()} <= set(text.split())


def test_only_statuses_and_headings_are_coloured(monkeypatch):
    monkeypatch.delenv("NO_COLOR", raising=False)
    row = {"[b]": "[red]x[/red] :smile: \x1b[2J", "status": "conflict"}
    text = fitted([row], 60, force_terminal=True, color_system="standard")
    assert "[b]" in text
    assert text.splitlines()[-1] == "[red]x[/red] :smile: \\x1b[2J  \x1b[31mconflict\x1b[0m"


@pytest.mark.parametrize("name", open_snapshot(bundled("curated")).names)
def test_each_dataset_fits_a_plain_terminal_as_a_table(cli, monkeypatch, name):
    monkeypatch.setenv("COLUMNS", "80")
    out = cli("query", name, "--data", bundled("curated")).out
    assert max(map(text_width, out.splitlines())) <= 80
    assert "\n---" in out
    assert {row[DATASETS[name].key] for row in select(name, data=bundled("curated")).rows()} <= set(
        out.split()
    )


def test_a_pipe_gets_the_main_columns_and_a_line_to_a_row(cli, made, monkeypatch):
    monkeypatch.delenv("COLUMNS", raising=False)
    done = cli("query", "piston_forces", "--data", made)
    lines = done.out.splitlines()
    assert tuple(lines[0].split()) == DATASETS["piston_forces"].main
    assert len(lines) == 2 + len(select("piston_forces", data=made))
    assert "--all-columns" in done.err


def test_all_columns_can_be_asked_for(cli, made):
    done = cli("query", "piston_forces", "--all-columns", "--data", made)
    assert done.out.splitlines()[0].split() == DATASETS["piston_forces"].columns
    assert done.err == ""


def test_what_is_sorted_by_or_compared_is_shown_too(cli, made):
    done = cli("query", "piston_forces", "Pressure-kPa>0", "--sort", "-confidence", "--data", made)
    assert done.out.splitlines()[0].split()[-2:] == ["confidence", "pressure_kpa"]
