import csv
import json

import pytest

from benchmarks.synthetic.brake_pages import FORMS, brake_page, brake_table
from braketables import extract


def as_expected(rows, brake):
    return [{name: row[name] for name in wanted} for row, wanted in zip(rows, brake.rows, strict=True)]


def write_csv(path, rows, **options):
    with path.open("w", newline="", encoding=options.pop("encoding", "utf-8")) as stream:
        csv.writer(stream, **options).writerows(rows)
    return path


@pytest.mark.parametrize("form", FORMS)
def test_a_typeset_page_gives_every_value(tmp_path, form):
    page, brake = brake_page(form, seed=4)
    page.image.save(tmp_path / "page.png")
    result = extract(tmp_path / "page.png", kind=brake.kind)
    assert not result.failures
    assert as_expected(result.rows, brake) == [pytest.approx(row) for row in brake.rows]


@pytest.mark.parametrize("form", ["two-pressures", "levers-joined"])
def test_a_clearly_printed_misprint_is_a_conflict(tmp_path, form):
    page, brake = brake_page(form, seed=2, misprint=True)
    page.image.save(tmp_path / "page.png")
    rows = extract(tmp_path / "page.png", kind=brake.kind).rows
    assert [place for place, row in enumerate(rows) if row["status"] == "conflict"] == [brake.misprint.row]
    assert rows[brake.misprint.row][brake.misprint.column] is None


def thousands(text, mark):
    whole, comma, fraction = text.partition(",")
    return f"{int(whole):,}".replace(",", mark) + comma + fraction if whole.isdigit() else text


@pytest.mark.parametrize(
    ("change", "options"),
    [
        (str, {}),
        (str.upper, {"delimiter": ";", "encoding": "cp1252"}),
        (lambda text: text.replace(",", "."), {"delimiter": "\t", "encoding": "utf-16"}),
        (lambda text: thousands(text, "."), {"delimiter": ";", "encoding": "utf-8-sig"}),
        (lambda text: thousands(text, " "), {"delimiter": ";"}),
    ],
)
def test_a_typed_table_reads_alike_however_it_was_saved(tmp_path, change, options):
    brake = brake_table("two-pressures", seed=1)
    grid = brake.tables[0].grid()
    rows = [[grid.caption], [], *grid.rows]
    path = write_csv(tmp_path / "typed.csv", [[change(text) for text in row] for row in rows], **options)
    found = extract(path, kind="piston-forces").rows
    assert as_expected(found, brake) == brake.rows
    assert {row["status"] for row in found} == {"verified"}


def test_a_typed_table_needs_no_bores_and_gross_forces(tmp_path):
    brake = brake_table("two-pressures", seed=1)
    rows = [[row[0], row[3], *row[5:]] for row in brake.tables[0].grid().rows[1:]]
    result = extract(write_csv(tmp_path / "typed.csv", rows), kind="piston-forces")
    assert as_expected(result.rows, brake) == [row | {"brake_type": None} for row in brake.rows]
    assert {cell["field"] for cell in result.cells} == {"force"}


VOTES = [
    ["Place", "Men", "Women", "Total"],
    ["Ash", "1,204", "1,311", "2,515"],
    ["Elm", "87O", "902", "1,772"],
    ["Oak", "—", "45", "45"],
    ["Yew", "2,417", "2,388", "4,166"],
    ["All", "4,491", "4,646", "9,137"],
]
RELATIONS = """
[[relation]]
name = "across"
type = "formula"
formula = "total = men + women"

[[relation]]
name = "down"
type = "sum"
of = "c2:c4"
result_row = "All"
"""


def test_declared_relations_check_any_table(tmp_path, cli):
    (tmp_path / "sums.toml").write_text(RELATIONS)
    finished = cli(
        "extract",
        write_csv(tmp_path / "votes.csv", VOTES),
        "--relations",
        tmp_path / "sums.toml",
        "--format",
        "json",
    )
    (table,) = json.loads(finished.out)["tables"]
    statuses = {cell["raw_text"]: cell["status"] for cell in table["cells"] if "status" in cell}
    assert (statuses["87O"], statuses["4,166"], statuses["2,515"]) == ("corrected", "conflict", "verified")
    assert (statuses["2,417"], statuses["9,137"]) == ("verified", "verified")
    assert (table["rows"][2][1], table["rows"][4][3]) == ("870", "4,166")


def test_a_relation_that_applies_to_nothing_is_an_error(tmp_path, cli):
    (tmp_path / "sums.toml").write_text(RELATIONS.replace("women", "wimen"))
    finished = cli("extract", write_csv(tmp_path / "votes.csv", VOTES), "--relations", tmp_path / "sums.toml")
    assert finished.code == 7
    assert "sums.toml, line 2" in finished.err


def test_a_typed_list_with_one_force_a_row(tmp_path):
    brake = brake_table("two-pressures", seed=1)
    names = ["stroke_mm", "force_kgf", "cylinder_inch", "pressure_kgf_cm2"]
    path = write_csv(
        tmp_path / "long.csv", [names, *([row[name] for name in names] for row in reversed(brake.rows))]
    )
    assert as_expected(extract(path, kind="piston-forces").rows, brake) == [
        row | {"brake_type": None} for row in brake.rows
    ]


def test_typed_lever_columns_may_stand_in_any_order(tmp_path):
    wanted = [row for row in brake_table("levers", seed=1).rows if row["block"] == 1]
    names = ["b_mm", "a_mm", "total_mm", "weight_from_t", "weight_to_t"]
    path = write_csv(
        tmp_path / "levers.csv", [names, *([f"{row[name]:g}" for name in names] for row in wanted)]
    )
    found = extract(path, kind="lever-dimensions").rows
    assert [[row[name] for name in names] for row in found] == [
        [row[name] for name in names] for row in wanted
    ]
