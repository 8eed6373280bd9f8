import json

import pint
import pytest

from braketables import calc
from braketables.errors import UsageError


@pytest.fixture
def force(made):
    return lambda **given: calc.piston_force(
        **{"cylinder": 10, "pressure": 3.6, "stroke": 100} | given, data=made
    )


@pytest.mark.parametrize(
    "pressure", ["3,6 at", "3.6kp/cm²", "3.53 bar", "353 kPa", "51.2 psi", pint.Quantity(3.53, "bar")]
)
def test_a_printed_value_is_given_as_printed(force, pressure):
    result = force(pressure=pressure, stroke="10 cm")
    assert (result.force_kgf, result.basis, result.status) == (1745, "printed", "corrected")
    assert [cell.cell_id for cell in result.cells] == ["f2"]
    assert result["force_n"] == pytest.approx(1745 * 9.80665)
    assert not result.interpolated


def test_between_strokes_it_is_area_times_pressure_less_the_spring(force):
    result = force(stroke=120)
    assert (result.force_kgf, result.basis) == (pytest.approx(500 * 3.6 - 64), "computed")
    assert result.interpolated
    assert any("interpolated" in note for note in result.notes)
    assert result.status == "inferred"
    assert {cell.cell_id for cell in result.cells} == {"area", "s100", "s150"}


def test_an_untrusted_value_is_used_only_on_request(force):
    careful, bold = force(stroke=150), force(stroke=150, untrusted=True)
    assert (careful.force_kgf, careful.basis) == (pytest.approx(1730), "computed")
    assert "unverified and was not used" in careful.notes[0]
    assert (bold.force_kgf, bold.status) == (1111, "unverified")


def test_a_conflict_is_never_used(force):
    assert force(pressure=8, untrusted=True).force_kgf == pytest.approx(3940)


def test_extrapolation_is_refused_or_announced(force):
    with pytest.raises(UsageError, match="stroke: 200 is outside"):
        force(stroke=200)
    beyond = force(stroke=200, extrapolate=True)
    assert (beyond.force_kgf, beyond.extrapolated) == (pytest.approx(1720), True)
    assert force(pressure=12).extrapolated
    assert not force(pressure=5).extrapolated


def test_without_an_area_it_interpolates_between_pressures(force):
    result = force(cylinder=13, short_stroke=True, stroke=85, pressure=5)
    assert (result.force_kgf, result.basis) == (3800, "interpolated")


def test_the_automatic_brake_needs_its_variant(force):
    automatic = {"cylinder": 12, "pressure": None, "stroke": 85}
    with pytest.raises(UsageError, match="Kbr/Kpbr goods; Kbr/Kpbr passenger"):
        force(**automatic)
    with pytest.raises(UsageError, match="not trusted"):
        force(**automatic, position="goods")
    assert force(**automatic, position="goods", untrusted=True).force_kgf == 2650


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"cylinder": 11}, "Sizes for this choice: 10, 12"),
        ({"cylinder": 13}, "short-stroke"),
        ({"pressure": 0.05}, "does not overcome"),
        ({"pressure": 380}, "has no unit"),
        ({"pressure": "3 mm"}, "cannot be converted"),
        ({"stroke": -1}, "out of range"),
        ({"stroke": None}, "stroke: a value is required"),
        ({"table": "t-9"}, "table: there is no table_id"),
    ],
)
def test_bad_input_is_named(force, given, message):
    with pytest.raises(UsageError, match=message):
        force(**given)


def test_the_command_prints_the_same_and_speaks_of_flags(run, made, force):
    arguments = ("calc", "piston-force", "--cylinder", 10, "--pressure", 3.6, "--data", made)
    assert json.loads(run(*arguments, "--stroke", 120, "--format", "json")[1]) == force(stroke=120).to_dict()
    assert "A × p − F = 500 × 3.6 − 64 = 1736 kgf" in run(*arguments, "--stroke", 120)[1]
    code, _, err = run(*arguments, "--stroke", 200)
    assert code == 2
    assert err.startswith("error: --stroke: ")
    assert "set --extrapolate" in err
