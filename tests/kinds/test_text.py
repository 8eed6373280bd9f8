import json
import random

import pytest

from benchmarks.repair import run_book
from benchmarks.synthetic import ocr_damage
from braketables import extract
from braketables.locations import bundled
from braketables.schema.status import TRUSTED


def write(tmp_path, table, heading=""):
    title, _, body = table.text().partition("\n")
    path = tmp_path / "Tafel für Tests.txt"
    path.write_text(f"{title}\n{heading}\n{body}", encoding="utf-8")
    return path


def forces(rows):
    return {
        (row["cylinder_inch"], row["pressure_kgf_cm2"], row["stroke_mm"]): row["force_kgf"] for row in rows
    }


def truth(table):
    return {cell.key: cell.value for cell in table.cells if cell.key}


def test_strokes_and_pressures_come_from_the_heading_and_the_arithmetic(tmp_path):
    table = ocr_damage.piston_text(3, (6.5, 2.3))
    result = extract(
        write(tmp_path, table, "Zoll| mm| em? kg " + " | ".join(map(str, table.strokes))),
        kind="piston-forces",
    )
    assert forces(result.rows) == truth(table)
    assert {(row["brake_type"], row["status"]) for row in result.rows} == {("Kssbr", "verified")}


def test_a_damaged_heading_asks_for_the_strokes(tmp_path, cli):
    table = ocr_damage.piston_text(4, (5,))
    path = write(tmp_path, table, "1] 7O | 86 | 100 | 180 | 150")
    refused = cli("extract", path, "--as", "piston-forces")
    assert (refused.code, refused.out) == (3, "")
    assert "--strokes" in refused.err
    assert path.name in refused.err
    strokes = ",".join(map(str, table.strokes))
    done = cli(
        "extract", path, "--as", "piston-forces", "--strokes", strokes, "--pressures", "5", "--format", "json"
    )
    assert forces(json.loads(done.out)) == truth(table)


def test_wrong_labels_do_not_make_trusted_rows(tmp_path):
    table = ocr_damage.piston_text(5, (6.5, 2.3))
    path = write(tmp_path, table)
    result = extract(path, kind="piston-forces", strokes=table.strokes, pressures=(6.5, 2.6))
    assert not result.rows
    assert "2.6" in str(result.failures[0])
    result = extract(path, kind="piston-forces", strokes=(*table.strokes[:-1], table.strokes[-1] + 35))
    assert not any(row["status"] in TRUSTED for row in result.rows if row["stroke_mm"] > table.strokes[-1])


def test_damaged_books_are_restored():
    outcomes = run_book(0.15, seed=7)
    misprints = [each for each in outcomes if each.cell and each.cell.damage == "misprint"]
    others = [each for each in outcomes if each not in misprints]
    damaged = [each for each in others if each.cell.damage not in ("", "missing")]
    assert len(damaged) > 30
    assert sum(each.right for each in damaged) >= 0.95 * len(damaged)
    assert all(each.right for each in others if each.status in TRUSTED)
    assert {each.status for each in misprints} == {"conflict"}


def test_lever_blocks_side_by_side_are_told_apart(tmp_path):
    left, right = ocr_damage.lever_text(1), ocr_damage.lever_text(2)
    count = min(len(left.rows), len(right.rows))
    lines = zip(left.text().splitlines()[1:], right.text().splitlines()[1:], strict=False)
    path = tmp_path / "levers.txt"
    path.write_text("\n".join(map(" | ".join, lines)), encoding="utf-8")
    rows = extract(path, kind="lever-dimensions").rows
    shown = [[row[name] for name in ("weight_from_t", "weight_to_t", "a_mm", "b_mm")] for row in rows]
    assert shown == [[cell.value for cell in row] for table in (left, right) for row in table.rows[:count]]
    assert [row["block"] for row in rows] == [1] * count + [2] * count


def test_a_lost_arm_is_inferred_without_a_printed_total(tmp_path):
    table = ocr_damage.lever_text(3)
    table.title, table.rows[4][3].read = "", ""
    row = extract(write(tmp_path, table), kind="lever-dimensions").rows[4]
    assert (row["b_mm"], row["status"]) == (table.rows[4][3].value, "inferred")


def test_other_tables_and_prose_are_not_taken_for_levers():
    result = extract(bundled("raw") / "knorr" / "table-4.txt", kind="lever-dimensions")
    assert not result.rows
    assert "no row" in str(result.failures[0])


@pytest.mark.parametrize("kind", ["piston-forces", "lever-dimensions"])
@pytest.mark.parametrize("seed", range(3))
def test_noise_gives_nothing_trusted(tmp_path, kind, seed):
    rng = random.Random(seed)
    path = tmp_path / "noise.txt"
    path.write_text(
        "\n".join("".join(rng.choices("0123456789  |,-Ol", k=rng.randrange(40))) for _ in range(10 * seed))
    )
    options = {"strokes": (0, 50, 100, 150), "pressures": (4,)} if kind == "piston-forces" else {}
    assert not any(row["status"] in TRUSTED for row in extract(path, kind=kind, **options).rows)


@pytest.mark.parametrize(
    "flags", [("--as", "wheels"), ("--as", "piston-forces", "--strokes", "a,b"), ("--pressures", "8")]
)
def test_bad_flags_are_named(tmp_path, cli, flags):
    finished = cli("extract", tmp_path / "any.txt", *flags)
    assert finished.code == 2
    assert finished.err.startswith("error: ")


def test_no_cylinder_is_invented_for_rows_at_another_pressure(tmp_path):
    table = ocr_damage.piston_text(5, (6.5, 2.3))
    result = extract(write(tmp_path, table), kind="piston-forces", strokes=table.strokes, pressures=(6.5,))
    assert not result.rows
    assert "--pressures" in str(result.failures[0])


def test_pressures_are_read_where_no_gross_force_is_printed(tmp_path):
    table = ocr_damage.piston_text(6, (7, 2.9))
    for row in table.rows:
        del row[-len(table.strokes) - 1]
    assert forces(extract(write(tmp_path, table), kind="piston-forces", strokes=table.strokes).rows) == truth(
        table
    )


@pytest.mark.parametrize(
    ("change", "word"),
    [(lambda strokes: strokes[1:], "more"), (lambda strokes: (*strokes, 200, 250), "fewer")],
)
def test_a_wrong_count_of_strokes_is_refused(tmp_path, change, word):
    table = ocr_damage.piston_text(6, (7,))
    result = extract(write(tmp_path, table), kind="piston-forces", strokes=change(table.strokes))
    assert f"{word} forces" in str(result.failures[0])


def test_a_second_heading_begins_another_table(tmp_path):
    tables = [ocr_damage.piston_text(seed, (5,)) for seed in (1, 5)]
    assert tables[0].strokes != tables[1].strokes
    parts = [" | ".join(map(str, table.strokes)) + "\n" + table.text().partition("\n")[2] for table in tables]
    (tmp_path / "two.txt").write_text("".join(parts))
    rows = extract(tmp_path / "two.txt", kind="piston-forces").rows
    assert [forces(row for row in rows if row["table_id"] == name) for name in ("two", "two-2")] == list(
        map(truth, tables)
    )
