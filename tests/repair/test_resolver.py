import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from braketables.repair.resolver import resolve
from braketables.repair.slots import Decision, Format, Line
from braketables.schema.status import TRUSTED
from tests.repair.helpers import SUM, outcome, relations, scanned, slots_of, verdicts

CROSS_SUMS = SUM[:-1] + ', { name = "column", type = "sum", of = ["a", "b", "total"], result_row = 4 }]'
LINE = 'relation = [{ name = "line", type = "line", of = "y", against = "row" }]'
pairs = st.lists(st.tuples(st.integers(100, 1500), st.integers(100, 1500)), min_size=3, max_size=3)


def table(parts):
    parts = [*parts, tuple(map(sum, zip(*parts, strict=True)))]
    return [{"a": str(a), "b": str(b), "total": str(a + b)} for a, b in parts]


def with_cell(text):
    rows = table([(1274, 316), (482, 655), (731, 208)])
    rows[0]["a"] = text
    return verdicts(rows, CROSS_SUMS)


@given(pairs)
@settings(max_examples=25)
def test_a_clean_table_is_left_unchanged(parts):
    for verdict in verdicts(table(parts), CROSS_SUMS).values():
        assert outcome(verdict) == ("verified", float(verdict.text.cell.text))


@given(pairs, st.randoms(use_true_random=False), st.sampled_from(["8", "T", "", "11"]))
@settings(max_examples=20)
def test_the_order_of_rows_does_not_matter(parts, rng, damage):
    rows = table(parts)
    rows[0]["b"] = damage + rows[0]["b"][1:]
    slots = slots_of(rows)
    before = resolve(slots, relations(SUM)).verdicts
    rng.shuffle(slots)
    after = resolve(slots, relations(SUM)).verdicts
    assert {cell: outcome(each) for cell, each in after.items()} == {
        cell: outcome(each) for cell, each in before.items()
    }


@given(
    st.lists(st.one_of(st.text(max_size=8), st.text("0123456789,.-Ol ", max_size=20)), min_size=3, max_size=3)
)
@settings(max_examples=60)
def test_no_text_crashes_it_or_breaks_a_relation_in_trust(texts):
    found = verdicts([dict(zip(("a", "b", "total"), texts, strict=True))])
    assert all((each.value is None) == (each.status in ("conflict", "illegible")) for each in found.values())
    if all(each.status in TRUSTED for each in found.values()):
        assert found["a1"].value + found["b1"].value == found["total1"].value


@pytest.mark.parametrize(
    "text", ["1274,", "1214", "12T4", "l274", "1724", "174", "12734", "11274", "12,74", "1284"]
)
def test_each_kind_of_misreading_is_repaired(text):
    found = with_cell(text)
    assert outcome(found.pop("a1")) == ("corrected", 1274)
    assert {each.status for each in found.values()} == {"verified"}


def test_the_formulas_value_is_not_a_reading():
    found = with_cell("1658")
    assert outcome(found["a1"]) == ("conflict", None)
    assert found["a1"].reading == 1658
    assert [check.holds for check in found["a1"].checks] == [False, False]


def test_a_lost_cell_is_inferred_only_from_an_exact_relation():
    assert outcome(with_cell(None)["a1"]) == ("inferred", 1274)
    rows = [{"y": text} for text in ("1200", "1190", None, "1170", "1160", "1150")]
    assert outcome(verdicts(rows, LINE)["y3"]) == ("illegible", None)


def test_two_lost_cells_stay_lost():
    found = verdicts([{"a": None, "b": None, "total": "520"}])
    assert [str(each.status) for each in found.values()] == ["illegible", "illegible", "unverified"]


def test_a_cell_does_not_vouch_for_itself():
    found = verdicts([{"a": "1274", "b": None, "total": "1590"}])
    assert not any(each.status in TRUSTED for each in found.values())
    found = verdicts([{"y": text} for text in ("1200", None, "1180")], LINE)
    assert not any(each.status in TRUSTED for each in found.values())


def test_an_ambiguous_repair_is_not_trusted():
    # 5 read as 6 in either part mends the sum.
    found = verdicts([{"a": "1261", "b": "461", "total": "1712"}])
    assert found["a1"].status not in TRUSTED
    assert found["b1"].status not in TRUSTED


def test_a_line_is_fitted_robustly():
    texts = ["4710", "4697", "4684", "4071", "4658", "4645", "9632", "4619"]
    found = verdicts([{"y": text} for text in texts], LINE)
    assert [each.value for each in found.values()] == [4710 - 13 * step for step in range(8)]


def test_a_loose_relation_guides_but_gives_no_trust():
    loose = LINE.replace('"row" }', '"row", relative = 0.01, loose = true }')
    found = verdicts([{"y": text} for text in ("1855", "1340", "1322", "1310", "1295")], loose)
    assert outcome(found["y1"]) == ("unverified", 1355)
    assert {str(each.status) for each in found.values()} == {"unverified"}


def test_two_equal_misreadings_do_not_outvote_the_arithmetic():
    declared = (
        SUM[:-1]
        + ', { name = "again", type = "equal", where = { field = ["total", "copy"] }, by = ["row"] }]'
    )
    found = verdicts([{"a": "1274", "b": "421", "total": "1605", "copy": "1605"}], declared)
    assert outcome(found["total1"]) == outcome(found["copy1"]) == ("corrected", 1695)


def test_a_lost_decimal_comma_is_restored():
    declared = 'relation = [{ name = "half", type = "formula", formula = "b = a / 2" }]'
    found = verdicts([{"a": "647,4", "b": "3237"}], declared, Format((1,), 100, 999))
    assert outcome(found["b1"]) == ("corrected", 323.7)


def test_a_clearly_printed_number_is_a_conflict_and_a_doubtful_one_is_repaired():
    assert outcome(with_cell(scanned("1214", 0.999, _1274=7.0))["a1"]) == ("conflict", None)
    assert outcome(with_cell(scanned("1214", 0.7, _1274=1.0))["a1"]) == ("corrected", 1274)


def test_a_table_that_is_not_in_steps_is_not_forced_into_them():
    declared = LINE[:-1] + ', { name = "fives", type = "step", of = "y", step = 5 }]'
    texts = [str(4716 - 13 * step) for step in range(8)]
    assert [each.value for each in verdicts([{"y": text} for text in texts], declared).values()] == list(
        map(float, texts)
    )


def test_a_monotone_run_picks_the_reading():
    declared = 'relation = [{ name = "run", type = "monotone", of = "y", direction = "rising" }]'
    found = verdicts([{"y": text} for text in ("1247", "1814", "1427", "1471", "1477")], declared)
    assert outcome(found["y2"]) == ("unverified", 1314)


def test_a_decision_settles_its_neighbours():
    slots = slots_of([{"a": "1261", "b": "461", "total": "1712"}])
    slots[0].decision = Decision("value", "Seen on the page.", "1261", 1261)
    found = resolve(slots, relations(SUM)).verdicts
    assert (found["a1"].manual, found["b1"].value) == (True, 451)


def test_the_relations_place_a_missing_cell():
    slots = slots_of([{"y": None}] * 7, Format((0,), 4000, 5000))
    line = Line(1, "4710 4670 4630 4550 4510 4470", slots)
    found = resolve(slots, relations(LINE), lines=[line]).verdicts
    assert [each.reading for each in found.values()] == [4710, 4670, 4630, None, 4550, 4510, 4470]


def test_a_row_that_may_be_shifted_is_not_trusted():
    slots = slots_of([{"y": None}] * 6, Format((0,), 4000, 5000))
    found = resolve(slots, relations(LINE), lines=[Line(1, "4710 4670 4630 4590 4550", slots)]).verdicts
    assert not any(each.status in TRUSTED for each in found.values())


def test_a_mean_wraps_round_where_leading_digits_are_left_out():
    rng = random.Random(1)
    values = [round(rng.uniform(29.9, 30.1), 3) for _ in range(6)]
    row = {f"c{place}": f"{value % 10:.3f}" for place, value in enumerate([*values, sum(values) / 6], 1)}
    declared = 'relation = [{ name = "mean", type = "mean", of = "c1:c6", result = "c7", modulo = 10 }]'
    found = verdicts([row], declared, Format((3,), 0, 9.999))
    assert all(each.checks[0].holds and each.value == each.reading for each in found.values())


def test_a_line_stays_split_as_it_was_decided():
    slots = slots_of([{"y": None}] * 7, Format((0,), 4000, 5000))
    slots[0].decision = Decision("value", "Seen on the page.", "", 4750)
    line = Line(1, "4710 4670 4630 4550 4510 4470", slots)
    assert resolve(slots, relations(LINE), lines=[line]).verdicts["y1"].text is None


def test_errors_that_cancel_in_a_row_are_not_trusted():
    rows = table([(1274, 316), (482, 655), (731, 208)])
    rows[1] |= {"a": "582", "b": "555"}
    rows[3]["total"] = None
    found = verdicts(
        [{field: text and scanned(text, 0.999) for field, text in row.items()} for row in rows], CROSS_SUMS
    )
    assert not {found["a2"].status, found["b2"].status} & set(TRUSTED)


def test_a_number_that_a_fold_hides_in_part_is_shown_but_not_trusted():
    declared = SUM.replace('"total" }', '"total", tolerance = 0.008 }')
    rows = [{"a": scanned("9·37", 0.6), "b": scanned("0·316", 0.999), "total": scanned("9·753", 0.999)}]
    found = verdicts(rows, declared, Format((3,), 0, 9.999))
    assert outcome(found["a1"]) == ("unverified", 9.437)
