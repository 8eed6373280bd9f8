"""The sources' own calculations, on the published dataset."""

import pytest

from braketables import calc, query
from braketables.calc.examples import EXAMPLES
from braketables.calc.methods.rigging import example_text
from braketables.errors import UsageError
from braketables.physics import FORMULAS

LECTURE = EXAMPLES["design"] | {"blocks": 8, "block_area": "294 cm²", "round_up": "1 kN"}


def slide_rule(printed):
    """The drawing was worked on a slide rule, which is good to about three parts in a thousand."""
    return pytest.approx(printed, rel=0.003)


def test_the_knorr_wagon():
    empty = {"weight": "14000kg", "braked": "80%", "piston_force": "1710kgf"}
    loaded = {"loaded_weight": "29000kg", "loaded_braked": "65%", "loaded_piston_force": "1655kgf"}
    result = calc.wagon(**empty, **loaded, slack_adjuster=True, railway_owned=True)
    assert (result.efficiency, result.block_force_kgf, result.loaded_block_force_kgf) == (0.98, 11200, 18850)
    assert (round(result.ratio, 1), round(result.loaded_ratio, 1)) == (6.7, 11.6)
    assert result.violations == []


def test_the_lectures_six_steps():
    result = calc.design(**LECTURE)
    assert round(result.deceleration_m_s2, 3) == 0.672
    assert round(result.greatest_deceleration_m_s2, 2) == 1.08
    assert round(result.loaded_mass_factor, 3) == 1.033
    assert (result.required_brake_force_n, result.required_block_force_n) == (28000, 97000)
    assert round(result.block_pressure_n_cm2, 1) == 41.2
    assert (result.cylinder_inch, round(result.effective_force_n), round(result.lever_ratio, 3)) == (
        8,
        11551,
        2.703,
    )
    assert round(result.block_force_n) == 97000
    assert result.adhesion_used == pytest.approx(97000 * 0.29 / (16500 * 9.81), rel=1e-3)
    assert [each.rule_id for each in result.violations] == ["design-adhesion"]


def test_the_lectures_cylinder_table():
    printed = query.select("cylinder_forces", where="table_id=lecture-cylinders").rows()
    assert len(printed) == 5
    for row, worked in zip(printed, calc.design(**LECTURE).cylinders, strict=True):
        assert round(worked["gross_force_n"]) == row["gross_force_n"]
        assert round(worked["effective_force_n"]) == row["effective_force_n"]
        assert round(worked["lever_ratio"], 3) == row["lever_ratio"]
        # The lecture multiplies the rounded k/l by four.
        assert worked["total_ratio"] == pytest.approx(row["total_ratio"], abs=0.002)


def test_a_friction_curve_gives_its_mean_for_the_design_and_its_peak_for_the_adhesion():
    given = LECTURE | {"friction": None, "friction_curve": "0:0,35; 50:0,28; 150:0,22"}
    result = calc.design(**given)
    assert result.mean_friction == pytest.approx(0.29)
    assert result.adhesion_used == pytest.approx(calc.design(**LECTURE).adhesion_used * 0.35 / 0.29)
    short = given | {"friction_curve": {20: 0.3, 100: 0.2}}
    with pytest.raises(UsageError, match="covers 20 to 100 km/h"):
        calc.design(**short)
    held = calc.design(**short, extrapolate=True)
    assert (held.mean_friction, held.extrapolated) == (pytest.approx(0.26), True)


def test_a_design_that_cannot_be_met_says_so():
    with pytest.raises(UsageError, match="before the brake acts"):
        calc.design(**LECTURE | {"distance": 50})
    assert calc.design(**LECTURE | {"distance": 300}).violations[0].rule_id == "design-deceleration"
    assert calc.design(**LECTURE, cylinder=6).violations[0].rule_id == "wagon-ratio-with-adjuster"


def test_the_railcars_force_chain():
    steps = {step.name: step.value for step in calc.rigging(text=example_text()).steps}
    printed = {
        "Engine bogie, direct": {
            "Z8": 4585,
            "Z7": 9400,
            "Z6": 4580,
            "Z5": 2290,
            "Z4": 2034,
            "Bh1": 2610,
            "B1": 2658,
            "Bh2": 2410,
            "B2": 2508,
        },
        "Engine bogie, automatic": {"Z8": 4500, "B1": 2603},
        "Motor bogie, direct": {"Z'8": 4505, "Z'4": 2253, "Z'3": 1126, "Z'1": 1718, "B3": 2843},
        "Motor bogie, automatic": {"Z'8": 4249, "B3": 2682},
    }
    for case, forces in printed.items():
        assert {name: steps[f"{case}: {name}"] for name in forces} == slide_rule(forces)
    # Scaled on the drawing from two results that were already rounded, so its error is doubled.
    assert steps["Engine bogie, automatic: B2"] == pytest.approx(2462, rel=0.006)


def test_the_railcars_summary_and_tare():
    result = calc.rigging(text=example_text())
    assert [round(axle["least_tare_kg"]) for axle in result.axles] == [11556, 11556, 11928, 13090, 13090]
    assert round(result.tare_kg) == 61220
    assert [case["block_force_kgf"] for case in result.cases] == slide_rule(
        [31296, 30672, 17300, 22744, 21456, 17300]
    )
    assert [case["ratio"] for case in result.cases] == pytest.approx(
        [9.07, 9.07, 1280, 9.24, 9.24, 1280], rel=0.004
    )
    assert [case["tare_percent"] for case in result.cases] == slide_rule([51, 50, 28.3, 37.2, 35, 28.3])
    assert [round(total["tare_percent"], 1) for total in result.totals] == [88.2, 85.1]
    direct = [block for block in result.blocks if block["case"] == "direct"]
    assert [block["pressure_kgf_cm2"] for block in direct] == pytest.approx([11.08, 10.5, 11.9], abs=0.1)
    assert [int(block["axle_percent"]) for block in direct] == [92, 84, 86]


def test_the_railcars_piston_forces_are_knorrs():
    for cylinder, direct, automatic in ((14, 3860, 3780), (12, 2760, 2605)):
        assert calc.piston_force(cylinder=cylinder, pressure=4, stroke=100).force_kgf == direct
        assert (
            calc.piston_force(cylinder=cylinder, stroke=100, brake_type="Kbr", untrusted=True).force_kgf
            == automatic
        )


def test_computed_forces_agree_with_every_trusted_printed_one():
    snapshot = query.open_snapshot()
    rows = query.select(
        "piston_forces", where=["pressure_kgf_cm2!=null", "short_stroke=no"], trusted=True, data=snapshot
    ).rows()
    assert len(rows) > 100
    for row in rows:
        # Just off the printed pressure, so that the printed force is not simply looked up.
        pressure = row["pressure_kgf_cm2"] + 0.01
        result = calc.piston_force(
            cylinder=row["cylinder_inch"], pressure=pressure, stroke=row["stroke_mm"], data=snapshot
        )
        area = FORMULAS["piston_area"](25.4 * row["cylinder_inch"])
        assert result.basis == "computed"
        assert result.force_kgf - area * 0.01 == pytest.approx(row["force_kgf"], abs=7.5), row["cell_id"]


def test_the_prussian_percentages():
    result = calc.locomotive(
        coupled_weight="50t", carrying_weight="20t", tender_weight="22t", tender_supplies="28t"
    )
    assert (result.coupled_least_kgf, result.coupled_most_kgf, result.carrying_block_force_kgf) == (
        32500,
        35000,
        10000,
    )
    assert (result.cylinder_pressure_kgf_cm2, result.tender_cylinder_pressure_kgf_cm2) == (3.5, 4)
    assert result.tender_block_force_kgf == 25200


def test_a_tank_engine_counts_half_its_supplies():
    result = calc.locomotive(coupled_weight="60t", tank_supplies="10t", boiler_pressure="12 at")
    assert (result.coupled_most_kgf, result.cylinder_pressure_kgf_cm2) == (pytest.approx(38500), 12)


@pytest.mark.parametrize(
    ("given", "broken"),
    [
        ({"braked": 68, "friction": 0.15}, []),
        ({"braked": 60}, ["locomotive-coupled-braked"]),
        ({"braked": 130}, ["locomotive-coupled-braked"]),
        ({"braked": 130, "kunze_knorr": True}, []),
        ({"braked": 130, "kunze_knorr": True, "friction": 0.2}, ["locomotive-adhesion"]),
        ({"braked": 180, "kunze_knorr": True}, ["locomotive-kunze-knorr-braked"]),
    ],
)
def test_a_locomotives_braking_is_checked(given, broken):
    assert [each.rule_id for each in calc.locomotive(coupled_weight="50t", **given).violations] == broken
