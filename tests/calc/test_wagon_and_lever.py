import pytest

from braketables import calc
from braketables.errors import UsageError
from tests.query.made_data import made_rows, write_dataset


@pytest.fixture
def wagon(made):
    usual = {"weight": "10t", "braked": 80, "piston_force": 2000, "efficiency": 1, "data": made}
    return lambda **given: calc.wagon(**usual | given)


@pytest.mark.parametrize(
    ("given", "broken"),
    [
        ({}, []),
        ({"braked": 90}, []),
        ({"braked": 91}, ["wagon-empty-braked"]),
        ({"piston_force": 1000}, []),
        ({"piston_force": 800}, ["wagon-ratio-without-adjuster"]),
        ({"piston_force": 800, "slack_adjuster": True}, []),
        (
            {"piston_force": 800, "slack_adjuster": True, "railway_owned": True},
            ["wagon-ratio-with-adjuster-railway"],
        ),
        ({"piston_force": 700, "slack_adjuster": True}, ["wagon-ratio-with-adjuster"]),
        ({"loaded_weight": "30t"}, ["wagon-laden-braked"]),
        ({"loaded_weight": "30t", "loaded_braked": 60}, ["wagon-ratio-without-adjuster"]),
        ({"loaded_weight": "20t", "loaded_braked": 60, "changeover_weight": "15t"}, []),
        (
            {"loaded_weight": "20t", "loaded_braked": 60, "changeover_weight": "14t"},
            ["wagon-changeover-braked"],
        ),
        ({"loaded_weight": "15t", "loaded_braked": 85}, ["wagon-changeover-braked"]),
    ],
)
def test_the_limits_are_those_of_the_dataset(wagon, given, broken):
    assert [each.rule_id for each in wagon(**given).violations] == broken


def test_the_changeover_limit_holds_at_the_shortest_stroke(wagon):
    result = wagon(loaded_weight="20t", loaded_braked=60, loaded_piston_force=1600, changeover_weight="15t")
    assert result.changeover_braked_percent == pytest.approx(100)
    assert result.least_changeover_weight_kg == pytest.approx(18750)


def test_unconfirmed_limits_weaken_the_status_and_missing_ones_are_told(wagon, empty):
    assert wagon().status == "unverified"
    assert "Not applied: the dataset has no value for the rule wagon-empty-braked." in wagon(data=empty).notes


def test_si_units_give_the_same(wagon):
    assert wagon(
        weight="98.0665 kN", braked="80 %", piston_force="19.6133kN", efficiency="100%"
    ).ratio == pytest.approx(4)


@pytest.mark.parametrize("spring", [{"rigging_spring": "200 kp"}, {"spring_row": "rig"}])
def test_a_cylinder_and_rigging_spring_stand_for_the_force(wagon, spring):
    result = wagon(piston_force=None, cylinder=10, pressure=3.6, stroke=100, spring_fraction="1/4", **spring)
    assert result.piston_force_kgf == 1745 - 50


def test_the_efficiency_defaults_to_the_middle_of_its_rule(wagon):
    assert wagon(efficiency=None, axles=4).ratio == pytest.approx(5)


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"weight": 14}, "weight: 14 has no unit"),
        ({"weight": "14.000 kg"}, "thousands separator"),
        ({"braked": 0.8}, "has no unit"),
        ({"efficiency": 98}, "out of range"),
        ({"piston_force": 0}, "out of range"),
        ({"cylinder": 10}, "cannot be given together"),
        ({"rigging_spring": 200}, "cylinder: a value is required"),
        ({"loaded_braked": 60}, "loaded_weight: a value is required"),
        ({"loaded_weight": "9t"}, "less than the empty weight"),
        ({"piston_force": None, "cylinder": 10, "stroke": 100, "spring_row": "rig"}, "spring_fraction"),
    ],
)
def test_bad_input_to_wagon_is_named(wagon, given, message):
    with pytest.raises(UsageError, match=message):
        wagon(**given)


@pytest.mark.parametrize(("weight", "a"), [(10, 260), ("11999 kg", 260), ("12t", 265)])
def test_a_class_includes_its_lower_bound_only(made, weight, a):
    result = calc.lever(weight=weight, data=made)
    assert (result.a_mm, result.b_mm) == (a, 520 - a)


def test_several_blocks_are_all_shown_until_one_is_chosen(made):
    result = calc.lever(weight=13.5, brake_type="Kbr", data=made)
    assert result.a_mm is None
    assert [(each["block"], each["a_mm"], each["weight_from_t"]) for each in result.matches] == [
        (1, 265, 12),
        (2, 300, 13),
    ]
    assert calc.lever(weight=13.5, block=2, data=made).a_mm == 300


def test_a_lever_is_not_taken_from_beyond_the_trusted_table(made):
    with pytest.raises(UsageError, match="block 1: 10 to under 16 t"):
        calc.lever(weight=16, data=made)
    with pytest.raises(UsageError, match="not trusted"):
        calc.lever(weight=15, data=made)
    assert calc.lever(weight=15, untrusted=True, data=made).status == "unverified"


def test_arms_for_a_wanted_ratio():
    exact, rounded = (calc.lever(ratio=6, length="52cm", round_to=step) for step in (None, 5))
    assert (exact.a_mm, exact.b_mm, exact.ratio, exact.status) == (312, 208, 6, None)
    assert (rounded.a_mm, rounded.b_mm, rounded.ratio) == (310, 210, 4 * 310 / 210)


def test_a_block_with_a_gap_at_the_weight_is_mentioned(tmp_path):
    rows = made_rows()
    rows["lever_dimensions"][1]["weight_from_t"] = None
    result = calc.lever(weight=13.5, data=write_dataset(tmp_path, rows))
    assert result.a_mm == 300
    assert "Block 1 covers this weight too, but its class is lost." in result.notes
