"""What a layout recovers from a damaged page, on made-up tables."""

import math

import pytest

from braketables import calc
from braketables.calc import Gap, GapError
from braketables.errors import InputError
from braketables.workflows.curate import curate
from tests.query.made_data import write_dataset


def rows_from(tmp_path, lines, *tables):
    folder = tmp_path / "raw" / "made"
    folder.mkdir(parents=True)
    (folder / "page.txt").write_text("\n".join(lines) + "\n", encoding="utf-8")
    entries = "".join(f'[[table]]\nid = "t{n}"\nfile = "page.txt"\n{keys}\n' for n, keys in enumerate(tables))
    (folder / "source.toml").write_text(f'format = 1\ntitle = "Made"\nsynthetic = true\n{entries}', "utf-8")
    return curate(tmp_path / "raw").rows


def test_a_valves_inch_mark_is_no_reservoir(tmp_path):
    lines = ['9" | Kbr 97 33 | Personen-7 | 1640 | 1590 | 1545', '11" Kphri1” | 48 | 2450 | 2380 | 2315']
    layout = """kind = "piston-forces"
        columns = ["size", "valve", "reservoir"]
        strokes = [70, 100, 130]
        rows = [{ line = 1, inch = 9 }, { line = 2, inch = 11 }]"""
    models = rows_from(tmp_path, lines, layout)["cylinder_models"]
    assert [(row["valve_inch"], row["reservoir_l"]) for row in models] == [(9, 33), (11, 48)]
    assert {row["status"] for row in models} == {"unverified"}


def test_a_cell_that_is_declared_lost_takes_no_text(tmp_path):
    layout = """kind = "piston-forces"
        columns = ["size"]
        strokes = [70, 100, 130]
        rows = [{ line = 1, inch = 9, lost = [100] }]"""
    forces = rows_from(tmp_path, ['9" 1640 1545'], layout)["piston_forces"]
    assert [row["force_kgf"] for row in forces] == [1640, None, 1545]


def test_a_model_has_the_spring_of_its_family_alone(tmp_path):
    strokes, area = [0, 40, 80, 120, 160], round(math.pi * 280**2 / 400, 1)

    def line(pressure, preload, rate):
        forces = [5 * round((area * pressure - preload - rate * stroke) / 5) for stroke in strokes]
        return " | ".join(map(str, [11, 280, area, round(area * pressure, 1), *forces])).replace(".", ",")

    def layout(family, number, pressure):
        return f"""kind = "piston-forces"
            family = "{family}"
            columns = ["size", "diameter", "area", "gross"]
            strokes = {strokes}
            rows = [{{ line = {number}, inch = 11, pressure = {pressure} }}]"""

    lines = [line(3, 52, 0.31), line(6, 52, 0.31), line(4, 90, 0.5)]
    rows = rows_from(tmp_path, lines, layout("soft", 1, 3), layout("soft", 2, 6), layout("hard", 3, 4))
    hard, soft = rows["cylinder_models"]
    assert (soft["row_id"], soft["table_ids"]) == ("made:soft:11in", "t0 t1")
    for model, preload, rate in ((soft, 52, 0.31), (hard, 90, 0.5)):
        assert 0.5 < model["spring_preload_uncertainty_kgf"] < 2
        assert model["spring_preload_kgf"] == pytest.approx(
            preload, abs=2 * model["spring_preload_uncertainty_kgf"]
        )
        assert model["spring_rate_kgf_mm"] == pytest.approx(
            rate, abs=2 * model["spring_rate_uncertainty_kgf_mm"]
        )
    data = write_dataset(tmp_path / "curated", rows)
    force = calc.piston_force(cylinder=11, pressure=4, stroke=100, table="t2", data=data).force_kgf
    assert force == pytest.approx(area * 4 - 140, abs=3)


def lever_page():
    """Weights are 14.02 × a/b, cut off to a tenth, so that rounding the constant's value would miss some."""
    weights = {a: math.floor(140.2 * a / (480 - a)) / 10 for a in range(235, 300, 5)}
    lines = [f"{weights[a - 5]}—{weights[a]} | {a} | {480 - a}".replace(".", ",") for a in range(240, 300, 5)]
    return weights, lines


def test_lost_weights_follow_from_the_constant_and_a_last_digit(tmp_path):
    weights, lines = lever_page()
    lines[7:10] = [str(weights[275])[-1], str(weights[280])[-1], "x"]
    layout = f"""kind = "lever-dimensions"
        [[table.blocks]]
        runs = [{list(range(1, 13))}]
        total = "13#1"
        lost_rows = [8, 9, 10]
        last_digits = ["8:0-1", "9:0-1"]"""
    rows = rows_from(tmp_path, [*lines, "a + b = 480 mm"], layout)["lever_dimensions"]
    assert [(row["a_mm"], row["weight_from_t"], row["weight_to_t"]) for row in rows] == [
        (a, weights[a - 5], weights[a]) for a in range(240, 300, 5)
    ]
    assert {row["status"] for row in rows[7:10]} == {"unverified"}
    assert [row["row_id"] for row in rows[6:11]] == [f"t0:b1:r{number}" for number in (7, 10, 11, 12, 8)]


def test_a_lost_row_must_be_in_a_run(tmp_path):
    layout = 'kind = "lever-dimensions"\n[[table.blocks]]\nruns = [[1, 2]]\nlost_rows = [3]'
    with pytest.raises(InputError, match="line 3 is in `lost_rows`"):
        rows_from(tmp_path, lever_page()[1], layout)


def test_a_springs_heading_gives_what_is_legible_in_it(tmp_path):
    lines = ["Feder 7: Vorsp. 45 mm m = aJ3", "KF = 180", "Feder 2: Vorsp. b0 mm m = a/S", "KF = 150"]
    layout = """kind = "rigging-springs"
        entries = [{ force = "2#1", heading = ["1:0-29"] }, { force = "4#1", heading = ["3:0-29"] }]"""
    rows = rows_from(tmp_path, lines, layout)["spring_forces"]
    assert [(row["spring"], row["preload_mm"], row["lever_fraction"]) for row in rows] == [
        ("Feder 7", 45, 1 / 3),
        ("Feder 2", None, None),
    ]
    assert rows[1]["heading_raw"] == lines[2]


def test_a_calculator_knows_a_lost_table_from_one_never_printed(tmp_path):
    rows = rows_from(
        tmp_path,
        ["Hebel für 6achsige Wagen"],
        'kind = "lost"\nwas = "lever-dimensions"\naxles = [6]\nbrake_type = "Wbr"',
        'kind = "lost"\nwas = "piston-forces"\nbrake_type = "Kdbr"',
    )
    assert [(row["kind"], row["wholly_lost"], row["cell_count"]) for row in rows["tables"]] == [
        ("lever-dimensions", True, 0),
        ("piston-forces", True, 0),
    ]
    data = write_dataset(tmp_path / "curated", rows)
    for calculator, question, expected in (
        (calc.lever, {"weight": 30, "axles": 6}, Gap.LOST),
        (calc.lever, {"weight": 30, "axles": 4}, Gap.NOT_PRINTED),
        (calc.piston_force, {"cylinder": 8, "brake_type": "Kdbr"}, Gap.LOST),
        (calc.piston_force, {"cylinder": 8, "brake_type": "Wbr"}, Gap.NOT_PRINTED),
    ):
        with pytest.raises(GapError, match=expected):
            calculator(**question, data=data)


def test_a_lost_table_was_of_a_known_kind(tmp_path):
    with pytest.raises(InputError, match="'levers' is no kind of table"):
        rows_from(tmp_path, ["Hebel"], 'kind = "lost"\nwas = "levers"')
