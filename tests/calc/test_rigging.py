import json

import pytest

from braketables import calc
from braketables.errors import InputError

VEHICLE = """\
tare = "20 t"

[[bogie]]
name = "One"
case = [{ name = "full", piston_force = 1000 }]
lever = [
    { name = "Z", arms = [300, 100], less = 100, efficiency = 0.5 },
    { name = "B", arms = ["20 cm", 100], blocks = 4 },
]
"""


def test_a_chain_gives_block_force_and_percentage():
    (case,) = calc.rigging(text=VEHICLE).cases
    assert (case["ratio"], case["block_force_kgf"], case["tare_percent"]) == (24, 11600, 58)


def test_a_case_can_take_its_force_from_the_dataset(made):
    text = VEHICLE.replace("piston_force = 1000", 'cylinder = "10 Zoll", pressure = "3,6 at", stroke = 100')
    result = calc.rigging(text=text, data=made)
    assert (result.cases[0]["input_force_kgf"], result.status) == (1745, "corrected")


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("less =", "les =", "line 7: unknown key 'les'"),
        ("[300, 100]", "[300, 0]", "line 7: 'arms': 0 is out of range"),
        ('"20 cm"', '"20 kg"', "line 8: .*cannot be converted to mm"),
        ('"B",', '"B", driven_by = "Y",', "driven_by of B is 'Y'"),
        ('"B",', '"B", driven_by = "B",', "not among those before it"),
        ('"B",', '"Z",', "more than one lever named 'Z'"),
        (", blocks = 4", "", "no lever has blocks"),
        ("= 1000", "= 10", "line 5: 10 kgf at the piston does not overcome"),
        ("piston_force = 1000", "cylinder = 10", "line 5: .*either piston_force, or cylinder"),
        ("piston_force = 1000", "cylinder = 11, pressure = 4, stroke = 100", "line 5: cylinder: no force"),
        ('tare = "20 t"', 'removable = [{ name = "oil", weight = 1, at = 0 }]', "need two bogies"),
    ],
)
def test_a_fault_in_the_file_is_named(tmp_path, made, old, new, message):
    file = tmp_path / "car.toml"
    file.write_text(VEHICLE.replace(old, new))
    with pytest.raises(InputError, match=f"car.toml, .*{message}"):
        calc.rigging(file, data=made)


def test_the_template_saved_on_windows_gives_the_example(run, tmp_path):
    file = tmp_path / "railcar.toml"
    file.write_text(run("calc", "rigging", "--template")[1], encoding="utf-16", newline="\r\n")
    own, shipped = (
        json.loads(run("calc", "rigging", each, "--format", "json")[1]) for each in (file, "--example")
    )
    assert own == shipped
    assert len(own["cases"]) == 6


def test_an_empty_file_is_called_empty(tmp_path):
    (tmp_path / "vehicle.toml").write_text("\n")
    with pytest.raises(InputError, match="the file is empty"):
        calc.rigging(file=tmp_path / "vehicle.toml")
