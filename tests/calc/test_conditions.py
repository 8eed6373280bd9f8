"""An answer is trusted only if the question's conditions are, and a gap says which kind it is."""

from pathlib import Path

import pytest

from braketables import calc, query
from braketables.calc import Gap, GapError
from braketables.calc.examples import EXAMPLES
from braketables.errors import UsageError
from tests.query.made_data import made_rows, write_dataset

FORMAT_1 = Path(__file__).parents[1] / "formats" / "1" / "curated"


def gap(calculator, **given):
    with pytest.raises(GapError) as caught:
        calculator(**given)
    assert caught.value.gap in str(caught.value)
    return caught.value.gap


def changed(folder, dataset, key, **values):
    rows = made_rows()
    for row in rows[dataset]:
        if key in (None, row.get("row_id")):
            row.update(values)
    return write_dataset(folder, rows)


@pytest.mark.parametrize(
    "asked", [{}, {"brake_type": "Kssbr"}, {"block": 1, "axles": 2}, {"block": 1, "cylinder": 8}]
)
def test_a_block_without_its_heading_is_not_trusted_for_a_coach(made, asked):
    result = calc.lever(weight=11, data=made, **asked)
    assert (result.a_mm, result.status) == (260, "unverified")
    assert "Unknown of block 1" in result.unconfirmed[0]
    assert result.matches[0]["unknown"] == "brake_type axles cylinder_inch"


def test_a_block_that_is_chosen_or_headed_is_trusted(made, tmp_path):
    assert calc.lever(weight=11, block=1, data=made).status == "verified"
    headed = changed(tmp_path, "lever_dimensions", None, brake_type="Kssbr", axles=2, cylinder_inch=10)
    result = calc.lever(weight=11, brake_type="kssbr", axles=2, cylinder=10, data=headed)
    assert (result.status, result.unconfirmed) == ("verified", [])
    assert gap(calc.lever, weight=11, axles=4, data=headed) == Gap.NOT_PRINTED


def test_an_untrusted_block_is_shown_beside_a_trusted_one(tmp_path):
    result = calc.lever(weight=13.5, data=changed(tmp_path, "lever_dimensions", "l300", status="unverified"))
    assert [(each["a_mm"], each["status"]) for each in result.matches] == [
        (265, "corrected"),
        (300, "unverified"),
    ]
    assert result.a_mm is None


@pytest.mark.parametrize("values", [{"status": "unverified"}, {"a_mm": None, "b_mm": None}])
def test_the_first_match_is_a_usable_one(tmp_path, values):
    result = calc.lever(weight=13.5, data=changed(tmp_path, "lever_dimensions", "l265", **values))
    assert len(result.matches) == 2
    assert result.matches[0]["a_mm"] == 300


@pytest.mark.parametrize("given", [{"weight": 11}, {"ratio": 5, "length": 500}])
def test_a_lever_states_the_division_of_the_axle_levers(made, given):
    assert any("1:1" in note for note in calc.lever(**given, data=made).notes)


def test_the_three_gaps_of_a_lever(tmp_path):
    data = changed(tmp_path, "lever_dimensions", "l265", a_mm=None, b_mm=None)
    gaps = [gap(calc.lever, weight=weight, data=data) for weight in (30, 12.5, 15)]
    assert gaps == [Gap.NOT_PRINTED, Gap.LOST, Gap.NOT_TRUSTED]


@pytest.mark.parametrize(
    ("values", "pressure", "expected"),
    [
        ({"status": "unverified"}, 8, Gap.NOT_TRUSTED),
        ({"status": "unverified"}, 6, Gap.NOT_TRUSTED),
        ({"status": "conflict", "force_kgf": None}, 8, Gap.NOT_TRUSTED),
        ({"status": "illegible", "force_kgf": None}, 8, Gap.LOST),
        ({"status": "illegible", "force_kgf": None}, 6, Gap.LOST),
        ({}, 9, Gap.NOT_PRINTED),
    ],
)
def test_the_three_gaps_of_a_force(tmp_path, values, pressure, expected):
    rows = made_rows()
    next(row for row in rows["piston_forces"] if row["cell_id"] == "f9").update(values)
    short = {"cylinder": 13, "short_stroke": True, "stroke": 85}
    assert gap(calc.piston_force, **short, pressure=pressure, data=write_dataset(tmp_path, rows)) == expected


@pytest.mark.parametrize("beyond", [{"stroke": 200, "extrapolate": True}, {"pressure": 12}])
def test_an_extrapolated_force_is_not_trusted(made, beyond):
    result = calc.piston_force(**{"cylinder": 10, "pressure": 3.6, "stroke": 100} | beyond, data=made)
    assert (result.status, len(result.unconfirmed)) == ("unverified", 1)


def test_a_pressure_is_held_against_those_of_the_chosen_brake():
    question = {"cylinder": 12, "stroke": 100, "pressure": 6}
    assert calc.piston_force(**question).status == "inferred"
    assert calc.piston_force(**question, brake_type="Hiksbr").status == "unverified"


def test_a_pressure_is_held_against_those_of_the_chosen_size():
    # Only table 9 has this size, and only other tables have this pressure.
    result = calc.piston_force(cylinder=20, stroke=100, pressure=8)
    assert (result.status, result.extrapolated) == ("unverified", True)
    assert calc.piston_force(cylinder=20, stroke=100, pressure=3).status == "inferred"


def test_a_stroke_beyond_an_untrusted_force_is_not_printed(tmp_path):
    rows = made_rows()
    next(row for row in rows["piston_forces"] if row["cell_id"] == "f9").update(status="unverified")
    question = {"cylinder": 13, "short_stroke": True, "pressure": 8, "data": write_dataset(tmp_path, rows)}
    assert gap(calc.piston_force, **question, stroke=200) == Gap.NOT_PRINTED


@pytest.mark.parametrize(
    ("name", "parts"),
    [
        ('13"k', {"cylinder": 13, "short_stroke": True, "stroke": 85}),
        ("10k", {"cylinder": 10, "short_stroke": True, "stroke": 85}),
        ('2×12"', {"cylinder": 12, "cylinder_count": 2, "stroke": 100}),
        ("2 x 14", {"cylinder": 14, "cylinder_count": 2, "stroke": 100}),
    ],
)
def test_a_cylinder_may_be_named_as_printed(name, parts):
    named = calc.piston_force(cylinder=name, stroke=parts["stroke"], pressure=4, untrusted=True)
    assert named.to_dict() == calc.piston_force(**parts, pressure=4, untrusted=True).to_dict()


def test_a_count_in_a_cylinders_name_is_never_dropped():
    with pytest.raises(UsageError, match="gives the count already"):
        calc.piston_force(cylinder="2x12", cylinder_count=1, stroke=100, pressure=4)
    with pytest.raises(UsageError, match="several cylinders"):
        calc.wagon(weight="14t", braked=80, cylinder="2x12", stroke=100, pressure=4)


def test_a_cylinder_without_a_printed_stroke_is_trusted_only_without_one():
    (row,) = query.select("cylinder_forces", where="row_id=lecture-cylinders:11in").rows()
    plain, stroked = (calc.piston_force(cylinder=11, pressure="3.8 bar", stroke=each) for each in (None, 100))
    assert plain.force_n == stroked.force_n == pytest.approx(row["effective_force_n"])
    assert (plain.basis, plain.status, stroked.status) == ("printed", "verified", "unverified")
    lower = calc.piston_force(cylinder=11, pressure="1.9 bar")
    assert lower.force_n == pytest.approx(row["gross_force_n"] / 2 - row["spring_force_n"], abs=1)
    assert gap(calc.piston_force, cylinder=11, stroke=100, brake_type="Kssbr") == Gap.NOT_PRINTED


@pytest.mark.parametrize(
    ("given", "has_pressure"),
    [
        ({}, True),
        ({"braked": 68}, True),
        ({"braked": 90}, False),
        ({"braked": 130, "kunze_knorr": True}, False),
    ],
)
def test_a_locomotives_pressure_goes_with_the_prescribed_braking_only(given, has_pressure):
    result = calc.locomotive(coupled_weight="50t", **given)
    assert (result.cylinder_pressure_kgf_cm2 is not None) == has_pressure


def test_what_a_brake_can_reach_is_no_binding_limit():
    high, low = (calc.locomotive(coupled_weight="50t", braked=each, kunze_knorr=True) for each in (180, 50))
    assert not high.violations[0].binding
    assert low.violations[0].rule_id == "locomotive-coupled-braked"


def test_the_handbooks_ratio_is_only_advice_to_the_lectures_design():
    assert not calc.design(**EXAMPLES["design"], cylinder=6).violations[0].binding
    assert calc.design(**EXAMPLES["design"], cylinder=6, max_ratio=13).violations[0].binding


def test_a_rigging_spring_is_held_against_its_heading(made):
    wagon = {"weight": "10t", "braked": 80, "efficiency": 1, "cylinder": 10, "pressure": 3.6, "stroke": 100}
    spring = {"spring_row": "rig", "spring_fraction": "1/4"}
    assert "No rigging spring" in calc.wagon(**wagon, data=made).unconfirmed[0]
    assert calc.wagon(**wagon, **spring, data=made).unconfirmed == []
    assert "printed for Hiks" in calc.wagon(**wagon, **spring, brake_type="Kssbr", data=made).unconfirmed[0]


def test_the_force_that_holds_a_speed_downhill():
    train = {"weight": "100t", "speed": 50, "gradient": "-1:100", "resistance": "4kg/t"}
    assert calc.stopping(**train, distance=400).holding_force_kgf == pytest.approx(600)
    assert calc.stopping(**train).force_kgf == pytest.approx(600)
    steady = calc.stopping(**train, final_speed=50, distance=500)
    assert (steady.force_kgf, steady.time_s, steady.deceleration_m_s2) == pytest.approx((600, 36, 0))
    assert calc.stopping(**train | {"gradient": 0}, distance=400).holding_force_kgf is None


def test_a_format_1_dataset_still_answers():
    force = query.select("piston_forces", trusted=True, data=FORMAT_1).rows()[0]
    question = {"cylinder": force["cylinder_inch"], "stroke": force["stroke_mm"], "data": FORMAT_1}
    assert calc.piston_force(**question, pressure=force["pressure_kgf_cm2"]).force_kgf == force["force_kgf"]
    assert calc.piston_force(**question, pressure=force["pressure_kgf_cm2"] + 0.1).basis == "computed"
    lever = query.select("lever_dimensions", trusted=True, data=FORMAT_1).rows()[0]
    assert calc.lever(weight=lever["weight_from_t"], data=FORMAT_1).a_mm == lever["a_mm"]
    with pytest.raises(UsageError, match="not printed"):
        calc.lever(weight=400, data=FORMAT_1)
