import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from braketables.repair.slots import Format, Line, Slot
from braketables.repair.splitting import splittings


def split(text, count=3):
    line = Line(1, text, [Slot(f"s{place}", "x", {}, Format((0,), 1000, 4999)) for place in range(count)])
    return [[span and text[span[0] : span[1]] for span in each.spans] for each in splittings(line)]


@given(
    st.lists(st.integers(1000, 4999), min_size=1, max_size=6), st.sampled_from([" ", " | ", "\t", "|", "] "])
)
@settings(max_examples=40)
def test_a_clean_line_splits_into_its_cells(numbers, gap):
    texts = list(map(str, numbers))
    assert split(gap.join(texts), len(texts))[0] == texts


@given(st.one_of(st.text(max_size=60), st.text("0123456789 |,.-—OlT\t", max_size=40)))
@settings(max_examples=80)
def test_any_text_splits_into_stretches_in_order(text):
    line = Line(1, text, [Slot(name, "x", {}, Format((0, 1), 10, 5000)) for name in "abc"])
    found = splittings(line)
    assert found
    for splitting in found:
        ends = [end for span in splitting.spans if span for end in span]
        assert len(splitting.spans) == 3
        assert ends == sorted(ends)
        assert all(0 <= end <= len(text) for end in ends)


@pytest.mark.parametrize(
    ("text", "cells"),
    [
        ("23402335 | 2320", ["2340", "2335", "2320"]),
        ("EE] g = 2340 | 2335 | 2320 v", ["2340", "2335", "2320"]),
        ("2340 | 23 35 | 2320", ["2340", "23 35", "2320"]),
        ("2340 |  | 2320", ["2340", None, "2320"]),
        ("2340 | 2B3D | 2320", ["2340", "2B3D", "2320"]),
    ],
)
def test_damage_is_undone(text, cells):
    assert split(text)[0] == cells


def test_a_missing_cell_may_be_anywhere():
    assert {cells.index(None) for cells in split("2340 2320")[:3]} == {0, 1, 2}


def test_an_endless_line_is_cut_short():
    assert split("2340 2335 2320 " + "x" * 1_000_000)[0] == ["2340", "2335", "2320"]
