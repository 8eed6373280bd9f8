"""The published dataset, held against the physics with none of the pipeline's own code."""

import math
import re
import tomllib

import numpy as np
import pytest

import braketables
from braketables.locations import bundled
from braketables.schema.status import TRUSTED


def load(name, **options):
    return braketables.load(name, data=bundled("curated"), **options)


def test_trusted_forces_leave_one_straight_spring_per_size():
    bores = load("cylinders").dropna(subset="diameter_mm").groupby("cylinder_inch")["diameter_mm"].first()
    forces = load("piston_forces", trusted=True).dropna(subset="pressure_kgf_cm2").query("not short_stroke")
    assert len(forces) > 200
    for inch, rows in forces.groupby("cylinder_inch"):
        area = math.pi * bores[inch] ** 2 / 400
        spring = round(area, 1 if area < 1000 else 0) * rows["pressure_kgf_cm2"] - rows["force_kgf"]
        line = np.polyval(np.polyfit(rows["stroke_mm"], spring, 1), rows["stroke_mm"])
        assert abs(spring - line).max() < 4


def test_three_quarters_of_the_legible_forces_are_trusted():
    forces = load("piston_forces").query("status != 'illegible'")
    assert forces["status"].isin(TRUSTED).mean() >= 0.75
    assert set(forces["table_id"]) == {f"knorr-{number}" for number in (1, 2, 3, 4, 9)}


def test_the_85_mm_column_belongs_to_short_stroke_cylinders():
    forces = load("piston_forces").query("table_id in ('knorr-1', 'knorr-2') and stroke_mm == 85")
    assert len(forces)
    assert forces["short_stroke"].all()


def test_lever_rows_add_up_and_have_no_invented_heading():
    levers = load("lever_dimensions").dropna(subset="a_mm")
    assert len(levers) >= 20
    assert (levers["a_mm"] + levers["b_mm"] == levers["total_mm"]).all()
    assert levers["brake_type"].isna().all()


def test_steps_agree_with_their_recomputation_unless_in_conflict():
    steps = load("worked_examples").dropna(subset="printed_result")
    printed, recomputed = steps["printed_result"], steps["recomputed_result"]
    agrees = np.isclose(printed, recomputed, rtol=0.011) | (printed == recomputed.round())
    assert agrees[steps["status"] != "conflict"].all()
    assert (steps["status"] == "conflict").any()
    assert (steps["status"] == "corrected").any()


def test_each_cell_stands_where_it_says():
    cells = load("cells").query("raw_text != ''")
    lines = {
        file: (bundled("raw") / file).read_text(encoding="utf-8").split("\n") for file in set(cells["file"])
    }
    for cell in cells.itertuples():
        assert (
            lines[cell.file][int(cell.line) - 1][int(cell.span_start) : int(cell.span_end)] == cell.raw_text
        )


def test_corrections_are_few_and_nothing_is_synthetic():
    assert load("cells")["manual"].mean() <= 0.02
    assert not load("tables")["synthetic"].any()


@pytest.mark.parametrize("folder", ["raw", "expectations"])
def test_no_force_is_typed_into_a_layout_or_suite(folder):
    forces = {f"{force:.0f}" for force in load("piston_forces")["force_kgf"].dropna() if force % 500}
    for path in (path for path in bundled(folder).rglob("*") if path.suffix in (".toml", ".json")):
        text = path.read_text(encoding="utf-8")
        content = str(tomllib.loads(text) | {"description": ""}) if path.suffix == ".toml" else text
        assert not forces & set(re.findall(r"\d+", content)), path


def test_the_models_give_the_trusted_forces_again():
    models = load("cylinder_models", trusted=True, family="knorr").drop(columns="status")
    forces = load("piston_forces", trusted=True).dropna(subset="pressure_kgf_cm2")
    rows = forces.merge(models, on=["cylinder_inch", "short_stroke"])
    assert len(rows) > 200
    spring = rows["spring_preload_kgf"] + rows["spring_rate_kgf_mm"] * rows["stroke_mm"]
    assert abs(rows["area_cm2"] * rows["pressure_kgf_cm2"] - spring - rows["force_kgf"]).max() < 5


def test_one_valve_has_one_reservoir_and_a_larger_valve_a_larger_one():
    cells = load("cells", field=["valve", "reservoir"])
    pairs = cells.pivot(index=["table_id", "row"], columns="field", values="value")
    assert pairs.notna().all(axis=None)
    distinct = pairs.drop_duplicates().sort_values("valve")
    assert distinct["valve"].is_unique
    assert distinct["reservoir"].is_monotonic_increasing
