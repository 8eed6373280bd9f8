"""Numbers and units that can be read in two ways."""

import pint
import pytest

from braketables import calc
from braketables.errors import UsageError
from braketables.query.units import to_number

STOP = {"weight": "100t", "speed": 72, "distance": 400}


@pytest.mark.parametrize(
    ("given", "told"),
    [
        ({"weight": "2.500t"}, "'2.500t' was read as 2.5 t. If you meant 2500 t"),
        ({"distance": "1,100 m"}, "'1,100 m' was read as 1.1 m. If you meant 1100 m"),
        ({"distance": "1,100"}, "'1,100' was read as 1.1 m"),
        ({"weight": "120.000 kg"}, "read as 120 kg. If you meant 120000 kg"),
        ({"gradient": "1:5.000"}, "read as 1:5. If you meant 1:5000"),
    ],
)
def test_an_ambiguous_number_is_told_as_it_was_read(given, told):
    assert told in calc.stopping(**STOP | given).notes[0]


@pytest.mark.parametrize(
    "given", [{"distance": "1.25km"}, {"distance": "1 200 m"}, {"distance": 1.125}, {"resistance": "0.004"}]
)
def test_a_plain_number_is_not_remarked_on(given):
    assert not any("was read as" in note for note in calc.stopping(**STOP | given).notes)


def test_an_error_tells_the_reading_that_led_to_it(made):
    with pytest.raises(UsageError, match=r"was read as 1\.2 t"):
        calc.lever(weight="1.200t", data=made)


def test_a_vehicle_file_and_a_filter_tell_it_too(caplog):
    text = 'tare = "20.500 t"\n[[bogie]]\nname = "A"\ncase = [{ name = "a", piston_force = 1000 }]\n'
    text += 'lever = [{ name = "B", arms = [2, 1], blocks = 4 }]'
    assert "read as 20.5 t" in calc.rigging(text=text).notes[0]
    assert to_number("1.200", "mm", "stroke_mm") == 1.2
    assert "read as 1.2 mm" in caplog.text


@pytest.mark.parametrize(
    ("value", "unit", "choice"),
    [
        ("20 tons", "t", "long ton"),
        ("20 Ton", "kg", "short ton"),
        ("20mt", "t", "1000 kg"),
        ("20 cwt", "kg", "112 lb"),
        ("8 lb/ton", "", "long ton"),
    ],
)
def test_a_unit_with_several_meanings_is_refused(value, unit, choice):
    with pytest.raises(UsageError, match=f"several meanings\n.*{choice}"):
        to_number(value, unit, "weight")


@pytest.mark.parametrize(
    ("value", "unit", "expected"),
    [
        ("1 long ton", "kg", 1016.0469088),
        ("1 short_ton", "kg", 907.18474),
        (pint.Quantity(1, "ton"), "kg", 907.18474),
        ("1 metric_ton", "kgf", 1000),
        ("1 stone", "kN", 0.0622751),
        ("1 atm", "bar", 1.01325),
        ("3 atu", "kgf/cm2", 3),
        ("1 knot", "km/h", 1.852),
        ("1 rad", "degree", 57.29578),
        ("5 mm/m", "", 0.005),
        ("0.01 m/m", "", 0.01),
        ("2.24 lb/long ton", "", 0.001),
        ("5 N/kN", "%", 0.5),
        ("9.80665 N/mm", "kgf/mm", 1),
    ],
)
def test_a_unit_with_one_meaning_is_converted(value, unit, expected):
    assert to_number(value, unit, "value") == pytest.approx(expected)
