import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from braketables.errors import InputError
from braketables.read.grid import Cell
from braketables.repair.relations.binding import bind
from braketables.repair.relations.declarations import DeclaredRelations
from braketables.repair.resolver import resolve
from braketables.repair.slots import Format, Slot, Text
from braketables.repair.steps import printed_step
from tests.repair.helpers import SUM, WHOLE, outcome, relations, slots_of, typed

WEIGHT = 'relation = [{ name = "w", type = "formula", formula = "weight = 3 * area", across = ["table"] }]'
BOOK = """relation = [
    { name = "w", type = "formula", formula = "weight = 3.7 * area", rounded = ["area"], across = ["table"]},
    { name = "length", type = "formula", formula = "length = front + back" },
    { name = "one bore", type = "equal", where = { field = "bore" }, by = ["source", "family", "size"] },
    { name = "steps", type = "step", of = "front" },
]"""


def cell(table, field, text, origin="ocr", source="book", **labels):
    name = ":".join(map(str, [table, field, *labels.values()]))
    labels = {"source": source, "table": table, **labels}
    return Slot(name, field, labels, WHOLE, Text(Cell(0, 0, str(text)), origin))


def bound(declared, slots):
    return [[slot.id for slot in each.slots] for each in bind(relations(declared), slots, {})]


def test_a_cell_with_few_labels_does_not_make_others_answer_for_their_neighbours():
    slots = [
        cell("sizes", "area", 40, kind="grid", size=6),
        cell("note", "area", 99, kind="prose"),
        cell("weights", "weight", 120, kind="grid", size=6),
        cell("weights", "weight", 210, kind="grid", size=8),
    ]
    assert bound(WEIGHT, slots) == [["weights:weight:grid:6", "sizes:area:grid:6"]]


def test_operands_from_elsewhere_come_from_the_table_that_has_them_all():
    slots = [
        cell("other", "area", 7),
        cell("own", "area", 4),
        cell("own", "depth", 5),
        cell("t", "weight", 20),
    ]
    assert bound(WEIGHT.replace("3 *", "depth *"), slots) == [["t:weight", "own:depth", "own:area"]]


def test_the_row_before_is_found_whatever_it_is_called():
    slots = [cell("t", "km", 10 * row, row=row, row_label=name) for row, name in enumerate(["Ash", "Elm"])]
    declared = 'relation = [{ name = "on", type = "formula", formula = "km = previous.km + 10" }]'
    assert bound(declared, slots) == [["t:km:1:Elm", "t:km:0:Ash"]]


def made_table(rng, name, source):
    """A table of one of several shapes, with some of its numbers a little off."""
    origin, exact, slots = rng.choice(["ocr", "typed"]), rng.random() < 0.5, []
    shape = rng.choice(["weights", "weights", "levers", "levers under one length", "bores", "note"])

    def add(field, value, **labels):
        value += rng.choice([1, 30, 500]) * (rng.random() < 0.1)
        slots.append(cell(name, field, value, origin, source, **labels))

    if shape == "levers under one length":
        add("length", 900)
    if shape == "note":
        add("area", 321, family=name)
    for row in range(rng.randint(2, 7) * (shape != "note")):
        number = rng.randint(100, 800)
        if shape == "weights":
            add("area", number, family=name, size=row)
            add("weight", round(3.7 * (number + rng.uniform(-0.5, 0.5) * (not exact))), family=name, size=row)
        elif shape == "bores":
            add("bore", number, row=row)
        else:
            add("front", number, row=row)
            add("back", 900 - number, row=row)
            if shape == "levers":
                add("length", 900, row=row)
    return slots


@given(st.randoms(use_true_random=True), st.sampled_from(["book", "another"]), st.booleans())
@settings(max_examples=30, derandomize=True, deadline=None)
def test_an_unrelated_table_changes_no_verdict(rng, source, comes_first):
    own = made_table(rng, "own", "book")
    others = [slot for name in ("x", "y") for slot in made_table(rng, name, source)]
    alone = resolve(own, relations(BOOK)).verdicts
    together = resolve(others + own if comes_first else own + others, relations(BOOK)).verdicts
    assert {name: together[name] for name in alone} == alone


def test_how_one_author_rounded_says_nothing_of_another_table():
    def table(name, pairs):
        return [
            cell(name, field, value, family=name, size=size)
            for size, pair in enumerate(pairs)
            for field, value in zip(("area", "weight"), pair, strict=True)
        ]

    own, exact = table("own", [(214, 793)]), table("x", [(n, round(3.7 * n)) for n in range(111, 700, 61)])
    alone, together = (resolve(slots, relations(BOOK)).verdicts for slots in (own, own + exact))
    assert {name: together[name] for name in alone} == alone


def test_a_sum_converts_its_parts():
    slots = slots_of([{"a": typed("12"), "b": typed("340"), "total": typed("460")}])
    slots[0].scale = 10
    assert resolve(slots, relations(SUM)).verdicts["total1"].checks[0].expected == 460


def test_whole_numbers_are_no_sign_of_a_step_in_the_decimals():
    whole = [1412, 2590, 3927, 5983, 7944, 1165, 2545, 3574, 4662, 7314, 636, 371]
    assert printed_step([*whole, 1767.5, 679.8], 1, fewest=0) is None
    assert printed_step([5 * each for each in whole], 1, fewest=0) == 5
    assert printed_step([each + 0.5 for each in whole], 1, fewest=0) == 0.5


def declared_in_file(tmp_path, entry):
    path = tmp_path / "mine.toml"
    path.write_text(f'format = 1\n\n[[relation]]\nname = "mine"\n{entry}\n')
    return DeclaredRelations(path).content.relation


@pytest.mark.parametrize(
    ("entry", "texts", "named"),
    [
        ('type = "formula"\nformula = "y = 80 / x"', [typed("4"), typed("0")], "y2, where x2 = 0"),
        ('type = "formula"\nformula = "y = x ** 400"', [typed("1"), typed("40")], "y2, where x2 = 40"),
        ('type = "formula"\nformula = "y = 1 / (x - x)"', ["4", "5"], "y1, where x1 = 4, and for 1 more"),
        ('type = "line"\nof = "y"\nformula = "y / x"', [typed("4"), typed("0")], "x2 = 0"),
    ],
)
def test_a_relation_without_a_value_is_an_error_in_the_relation(tmp_path, entry, texts, named):
    slots = slots_of([{"x": text, "y": typed("20")} for text in texts])
    with pytest.raises(InputError, match=named) as raised:
        resolve(slots, declared_in_file(tmp_path, entry))
    assert (raised.value.file, raised.value.line) == (str(tmp_path / "mine.toml"), 3)


def test_a_misreading_that_divides_by_zero_is_no_error(tmp_path):
    declared = declared_in_file(tmp_path, 'type = "formula"\nformula = "y = 9000 / x"')
    found = resolve(slots_of([{"x": "0", "y": "1000"}, {"x": "8", "y": "1125"}], Format()), declared).verdicts
    assert found["x1"].value == 9
    assert outcome(found["y2"]) == ("verified", 1125)


def test_a_column_with_a_cell_in_another_unit_still_adds_up():
    slots = slots_of([{"a": typed(text)} for text in ("340", "72", "910", "1970")])
    slots[1].scale = 10
    declared = """relation = [
        { name = "down", type = "sum", of = "a", result_row = 4 },
        { name = "up", type = "monotone", of = "a", direction = "rising" },
    ]"""
    checks = resolve(slots, relations(declared)).verdicts["a2"].checks
    assert [(check.name, check.holds) for check in checks] == [("down", True), ("up", True), ("up", True)]
