import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from braketables.repair import resolver
from braketables.repair.resolver import resolve
from braketables.repair.slots import Format
from braketables.schema.status import TRUSTED
from tests.repair.helpers import SUM, outcome, relations, slots_of, typed

DOWN = '{ name = "down", type = "sum", of = ["a", "b", "total"], result_row = %d }'
RATE = 'relation = [{ name = "rate", type = "formula", formula = "rate = 4.1 * speed**2 / way"%s }]'


def resolved(rows, declared=SUM, format=None, proofread=False):
    slots = slots_of(
        [{field: typed(text) for field, text in row.items()} for row in rows], format or Format()
    )
    for slot in slots:
        slot.proofread = proofread
    return resolve(slots, relations(declared)).verdicts


def with_totals(count):
    """`count` rows that add up, a row of totals, and the relations across and down."""
    rng = random.Random(count)
    parts = [(rng.randrange(1000, 8000), rng.randrange(1000, 8000)) for _ in range(count)]
    parts.append(tuple(map(sum, zip(*parts, strict=True))))
    return [{"a": a, "b": b, "total": a + b} for a, b in parts], f"{SUM[:-1]}, {DOWN % (count + 1)}]"


def untrusted(found):
    return {cell for cell, verdict in found.items() if verdict.status not in TRUSTED}


@pytest.fixture
def searched(monkeypatch):
    """The texts for which candidate readings are listed."""
    texts, real = [], resolver.Likelihood
    monkeypatch.setattr(resolver, "Likelihood", lambda text, *rest: texts.append(text) or real(text, *rest))
    return texts


def test_numbers_that_fit_are_verified_without_a_search(searched):
    assert {each.status for each in resolved(*with_totals(300)).values()} == {"verified"}
    assert not searched


@pytest.mark.parametrize("count", [3, 60, 300])
def test_one_slip_is_found_by_its_row_and_column(count, searched):
    rows, declared = with_totals(count)
    right = rows[1]["b"]
    rows[1]["b"] = right + 1000
    found = resolved(rows, declared)
    assert outcome(found["b2"]) == ("corrected", right)
    assert not untrusted(found)
    assert len(searched) <= 12


@pytest.mark.parametrize("count", [3, 60, 300])
def test_slips_that_cancel_in_a_row_are_not_trusted(count):
    rows, declared = with_totals(count)
    rows[1]["a"] += 100
    rows[1]["b"] -= 100
    found = resolved(rows, declared)
    assert {"a2", "b2"} <= untrusted(found)
    assert all(each.value in (each.reading, None) for each in found.values())


@pytest.mark.parametrize("count", [60, 300])
def test_a_long_sum_alone_verifies_its_parts_or_none(count):
    rows, declared = [{"a": row["a"]} for row in with_totals(count)[0]], f"relation = [{DOWN % (count + 1)}]"
    assert not untrusted(resolved(rows, declared))
    rows[7]["a"] += 10
    found = resolved(rows, declared)
    assert untrusted(found) == set(found)
    assert all('"down"' in each.reason for each in found.values())
    assert outcome(found["a8"]) == ("unverified", rows[7]["a"])


def test_the_parts_of_a_long_sum_do_not_each_list_the_others():
    found = resolved(*with_totals(300))
    assert max(len(check.cells) for check in found["a5"].checks) == 3
    assert max(len(check.cells) for check in found["a301"].checks) == 301


@pytest.mark.parametrize(
    ("declared", "why"),
    [
        (RATE % ", loose = true", "only a loose check applies"),
        (RATE % ", relative = 0.3", "not ruled out"),
        ("relation = []", "no independent check applies"),
    ],
)
def test_a_loose_wide_or_absent_check_verifies_nothing(declared, why):
    found = resolved([{"speed": 50, "way": 820, "rate": "12.5"}], declared, Format((0, 1)))["way1"]
    assert outcome(found) == ("unverified", 820)
    assert why in found.reason


def test_an_operand_without_effect_is_not_verified():
    declared = 'relation = [{ name = "least", type = "formula", formula = "c = min(a, b)" }]'
    assert untrusted(resolved([{"a": 120, "b": 870, "c": 120}], declared)) == {"b1"}


@given(st.integers(15, 60), st.integers(100, 999), st.integers(-9, 9))
@settings(max_examples=25, derandomize=True, deadline=None)
def test_a_typed_number_is_never_replaced_by_a_guess(speed, way, off):
    rate = f"{max(4.1 * speed**2 / way + off / 10, 0.1):.1f}"
    found = resolved([{"speed": speed, "way": way, "rate": rate}], RATE % "", Format((0, 1)))
    for verdict in found.values():
        assert verdict.value in (verdict.reading, None) or verdict.status == "corrected"
        if not verdict.checks[0].holds:
            assert verdict.status not in TRUSTED
            assert "check applies" not in verdict.reason


def test_an_operand_that_another_digit_would_mend_keeps_its_reading():
    found = resolved([{"speed": 21, "way": 143, "rate": "12.2"}], RATE % "", Format((0, 1)))
    assert outcome(found["way1"]) == ("unverified", 143)
    assert '"rate"' in found["way1"].reason
    assert outcome(found["rate1"]) == ("conflict", None)


@pytest.mark.parametrize(
    ("damage", "status"), [(lambda n: n + 1000, "conflict"), (lambda n: f"{n}x", "illegible")]
)
def test_a_proofread_number_is_flagged_but_not_repaired(damage, status):
    rows, declared = with_totals(3)
    rows[1]["b"] = damage(rows[1]["b"])
    found = resolved(rows, declared, proofread=True)
    assert outcome(found.pop("b2")) == (status, None)
    assert all(each.value == each.reading for each in found.values())


def test_a_fraction_keeps_its_value_and_its_precision():
    declared = 'relation = [{ name = "third", type = "formula", formula = "b = a / 3" }]'
    found = resolved([{"a": 43, "b": "14½"}, {"a": 42, "b": "14½"}], declared, Format((0, 1)))
    assert found["b1"].checks[0].holds
    assert outcome(found["b2"]) == ("conflict", None)


def test_a_formula_that_often_fails_casts_no_doubt_on_the_typing():
    ways = (143, 157, 166, 171, 189, 204, 218, 233)
    rows = [{"speed": 21, "way": way, "rate": f"{4.1 * 21**2 / (way + 5 * (way % 2)):.1f}"} for way in ways]
    found = resolved(rows, RATE % "", Format((0, 1)))
    assert outcome(found["way1"]) == ("unverified", 143)
    assert found["way1"].confidence > 0.5
    assert outcome(found["rate1"]) == ("conflict", None)
