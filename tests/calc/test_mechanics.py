"""The hanger and the stop, held against statics and motion that are worked out another way."""

import math

import pytest

from braketables import calc
from braketables.errors import UsageError

ARMS = {"a": 600, "b": 300, "c": 60, "friction": 0.25}


def test_a_single_block_needs_more_pull_forward_than_in_reverse():
    result = calc.hanger(**ARMS, block_force=1000)
    assert (result.forward_pull_kgf, result.reverse_pull_kgf) == (525, 475)
    assert [block["vertical_kgf"] for block in result.blocks] == [250, -250]


def test_without_an_arm_for_the_friction_both_directions_are_alike():
    result = calc.hanger(**ARMS | {"c": 0}, pull=500)
    assert result.forward_block_force_kgf == result.reverse_block_force_kgf == 1000


def test_double_blocks_differ_and_push_the_axle():
    result = calc.hanger(**ARMS, pull=525, double=True)
    weak, strong = 1000, 525 * 600 / 285
    assert [block["block_force_kgf"] for block in result.blocks] == pytest.approx(
        [weak, strong, strong, weak]
    )
    assert result.forward_axle_thrust_kgf == pytest.approx(weak - strong)
    inverse = calc.hanger(**ARMS, block_force=(weak + strong) / 2, double=True)
    assert inverse.forward_pull_kgf == inverse.reverse_pull_kgf == pytest.approx(525)


@pytest.mark.parametrize("angle", [0, 12, 30, -20])
def test_an_inclined_hanger_is_in_equilibrium(angle):
    result = calc.hanger(**ARMS, pull=500, angle=angle, level_arms=True)
    normal = complex(math.cos(math.radians(angle)), math.sin(math.radians(angle)))
    block_place, pull_place = complex(60, -300), complex(0, -600)
    for block, sense in zip(result.blocks, (1, -1), strict=True):
        on_block, pull = block["block_force_kgf"] * normal * complex(1, sense * 0.25), -500
        moment = (block_place.conjugate() * on_block).imag + (pull_place.conjugate() * pull).imag
        assert moment == pytest.approx(0, abs=1e-6)
        assert complex(block["horizontal_kgf"], block["vertical_kgf"]) == pytest.approx(on_block + pull)


def test_an_equalising_lever_takes_the_difference_of_the_pulls():
    result = calc.hanger(**ARMS | {"friction": 0}, block_force=1000, second_a=800, second_b=240)
    assert (result.first_pull_kgf, result.second_pull_kgf, result.equaliser_pull_kgf) == (500, 300, 200)


def test_a_block_that_would_jam_is_refused():
    with pytest.raises(UsageError, match="jam"):
        calc.hanger(**ARMS | {"c": 1200}, pull=500)


@pytest.mark.parametrize(
    ("gradient", "slope"), [(0, 0), ("1:200", 0.005), ("-1/100", -0.01), ("−5 ‰", -0.005), ("1%", 0.01)]
)
@pytest.mark.parametrize("final_speed", [0, 36])
def test_a_simulated_train_slows_within_the_distance(gradient, slope, final_speed):
    train = {
        "weight": "100t",
        "speed": 72,
        "final_speed": final_speed,
        "gradient": gradient,
        "resistance": "4 kg/t",
    }
    result = calc.stopping(**train, distance=400)
    speed, way, time = 20, 0, 0
    while speed > final_speed / 3.6:
        speed -= (result.force_n / 100_000 + 9.80665 * (0.004 + slope)) * 0.005
        way, time = way + speed * 0.005, time + 0.005
    assert (way, time) == pytest.approx((400, result.time_s), rel=1e-3)
    assert calc.stopping(**train, force=result.force_kgf).distance_m == pytest.approx(400)


def test_a_train_that_needs_no_brake_is_told_so():
    result = calc.stopping(weight="100t", speed=10, distance="1km", gradient="1:50")
    assert result.force_kgf < 0
    assert "without any brake" in result.notes[0]


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"force": 500, "gradient": "-1:100"}, "does not slow"),
        ({"distance": 400, "final_speed": 80}, "not below the speed"),
        ({"distance": 400, "gradient": 5}, "gradient: 5 is out of range"),
        ({"distance": 400, "gradient": "1:0"}, "not a finite number"),
        ({"distance": 400, "gradient": "2°"}, "cannot be converted"),
        ({}, "distance: a value is required"),
    ],
)
def test_an_impossible_stop_is_refused(given, message):
    with pytest.raises(UsageError, match=message):
        calc.stopping(weight="100t", speed=72, **given)
