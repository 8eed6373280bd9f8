import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from braketables.read.grid import Cell
from braketables.repair import confusions
from braketables.repair.likelihood import Likelihood
from braketables.repair.slots import Format, Text
from braketables.repair.spelling import fraction_step, spellings


@given(
    st.integers(-(10**11), 10**11),
    st.integers(0, 4),
    st.sampled_from([("", ","), ("", "."), ("", "·"), (".", ","), (",", "."), (" ", ","), ("'", ".")]),
)
def test_a_number_is_read_back_in_every_convention(digits, decimals, marks):
    value = digits / 10**decimals
    text = f"{value:_.{decimals}f}".replace(".", "\0").replace("_", marks[0]).replace("\0", marks[1])
    assert (value, decimals) in spellings(text)


@given(st.text())
def test_no_text_crashes_the_parser(text):
    assert all(math.isfinite(spelling.value) for spelling in spellings(text))


@pytest.mark.parametrize("text", ["", "-", "040", "1,2,3", "12a", "1e5", "nan", "١٢", "1" * 16, "1.25.000"])
def test_these_are_no_numbers(text):
    assert spellings(text) == []


@pytest.mark.parametrize(("decimals", "value"), [(0, 1250), (3, 1.25)])
def test_the_column_settles_one_or_a_thousand(decimals, value):
    assert Likelihood(Text(Cell(0, 0, "1.250"), "typed"), Format((decimals,))).reading == value


@given(st.integers(100, 99999), st.integers(0, 2), st.sampled_from("0123456789OlTDGx"))
def test_a_single_misreading_is_a_candidate_at_its_edit_distance(printed, place, glyph):
    digits = str(printed)
    text = digits[:place] + glyph + digits[place + 1 :]
    numbers, costs = confusions.candidates(text)[len(digits), False]
    assert costs[numbers.index(printed)] == pytest.approx(confusions.misreading_cost(text, digits))


@pytest.mark.parametrize(
    ("text", "value", "step"),
    [
        ("14½", 14.5, 0.5),
        ("14 ½", 14.5, 0.5),
        ("14 1/2", 14.5, 0.5),
        ("19-1/4", 19.25, 0.25),
        ("19¹⁄₄", 19.25, 0.25),
        ("-2⅜", -2.375, 0.125),
        ("¾.", 0.75, 0.25),
        ("5/16", 0.3125, 0.0625),
        ("33⅓", 33.333333, 1 / 3),
        ("22½°", 22.5, 0.5),
        ("15°", 15, None),
        ("1,020E+03", 1020, None),
        ("-4.05e-02", -0.0405, None),
        ("0,785.", 0.785, None),
        ("0,75,", 0.75, None),
    ],
)
def test_fractions_and_marks_have_their_values(text, value, step):
    assert ([each.value for each in spellings(text)], fraction_step(text)) == ([value], step)


@pytest.mark.parametrize(
    "text", ["141/2", "8/3", "1/0", "8/31", "1887/88", "12³", "15°30", "12..", "½½", "1,5½"]
)
def test_these_are_no_fractions(text):
    assert spellings(text) == []
